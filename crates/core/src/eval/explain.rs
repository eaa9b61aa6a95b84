//! Says why a check came out as it did.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::circuit::{Circuit, GateId, Op, ROOT, Via};
use super::row::Target;
use super::solver::Solver;
use super::suspension::SuspensionEffect;
use super::{Asker, Evaluator, Goal, Rows};
use crate::graph::NodeId;
use crate::model::{Grant, Object, ObjectRef, Relationship, Result, SubjectRef, Time, Truth, some_of};
use crate::policy::{Needs, RelationId, Term, Type};

#[derive(Debug, Default)]
pub struct Explanation {
    pub allowed: bool,
    /// All of the below, in a sentence or two.
    pub summary: String,
    /// The relationships that allowed, from the subject to the resource. A field that names something stands as one.
    pub path: Vec<Relationship>,
    /// The flags of the row that allowed.
    pub flags: Vec<String>,
    /// Relationships that would allow, had they not expired.
    pub expired: Vec<Relationship>,
    /// Relationships that deny, through a `but not`.
    pub blocked_by: Vec<Relationship>,
    /// Requirements and conditions that were not met, where the rest was.
    pub missing: Vec<String>,
    /// Roles that would allow if the subject were given them, there or above.
    pub allowing_roles: Vec<(Object, String)>,
}

impl Evaluator<'_> {
    /// Entries in each list. An explanation is for a person to read.
    const MOST: usize = 300;

    /// For the subject to read, so it names custom roles only where they may list them.
    pub fn explain(&self, subject: SubjectRef<'_>, permission: &str, resource: ObjectRef<'_>) -> Result<Explanation> {
        let asker = self.asker(subject)?;
        let lists_roles = |node: NodeId| {
            self.graph.type_of(node).rules.listing_roles().any(|needs| match needs {
                Needs::Slot(slot) => Truth::from(self.with_rows(Rows::Unseen).holds(asker, node, slot)).is_certain(),
                other => other == Needs::Anyone,
            })
        };
        self.explain_to(subject, permission, resource, |node| {
            lists_roles(node) || self.graph.custom_scope(node).is_some_and(lists_roles)
        })
    }

    /// For a reader who `lists_roles` on some resources.
    pub fn explain_to(
        &self,
        subject: SubjectRef<'_>,
        permission: &str,
        resource: ObjectRef<'_>,
        lists_roles: impl Fn(NodeId) -> bool,
    ) -> Result<Explanation> {
        let (asker, ty, node, goal) = self.question(subject, permission, resource)?;
        let eval = &self.about(node, ty.id);
        let circuit = Solver::circuit(eval, asker, node, goal);
        let is_suspended = eval.suspension_effect(asker, node) == SuspensionEffect::Total;
        let is_hindered = || asker.suspensions.is_some() && circuit.answer() != Ok(false);
        let obstacle = if (is_suspended || is_hindered()) && !self.decide(asker, node, goal)? {
            Some(format!("the end of the suspension of {subject}"))
        } else {
            let is_estranged = self.is_anothers_record(asker, node) && circuit.answer() != Ok(false);
            (is_estranged && self.is_estranged(node)).then(|| format!("that {resource} belongs to this tenant alone"))
        };
        if let Some(obstacle) = obstacle {
            let why = Explanation { missing: vec![obstacle], ..Default::default() };
            return Ok(Explanation {
                summary: why.tell(format!("{subject} lacks {permission} on {resource}."), false),
                ..why
            });
        }
        let mut why = Explanation { allowed: circuit.answer()?, ..Explanation::default() };
        if why.allowed {
            (why.path, why.flags) = eval.derivation(&circuit, ROOT, resource);
        } else {
            eval.near_misses(&circuit, asker, resource, &mut why);
            let timeless = Solver::circuit(&Evaluator { now: Time::DAWN, ..*eval }, asker, node, goal);
            (why.expired, _) = eval.derivation(&timeless, ROOT, resource);
            why.expired.retain(|relationship| relationship.terms.has_expired(self.now));
            why.allowing_roles = eval.allowing_roles(subject, permission, resource, ty, lists_roles);
        }
        let verb = if why.allowed { "has" } else { "lacks" };
        let is_unknown = node == NodeId::UNKNOWN && ty.fields.is_empty();
        why.summary = why.tell(format!("{subject} {verb} {permission} on {resource}."), is_unknown);
        Ok(why)
    }

    /// The relationships on which a true gate rests, and the flags of the row of `resource`.
    fn derivation(&self, circuit: &Circuit, gate: GateId, resource: ObjectRef<'_>) -> (Vec<Relationship>, Vec<String>) {
        let mut seen = FixedBitSet::with_capacity(circuit.gates.len());
        let mut pending: Vec<GateId> = Some(gate).filter(|gate| circuit.sure.contains(*gate)).into_iter().collect();
        let mut edges = indexmap::IndexSet::new();
        while let Some(id) = pending.pop() {
            let gate = &circuit.gates[id];
            let inputs = match gate.op {
                _ if seen.put(id) => &[],
                Op::Any => &gate.inputs[circuit.cause[id]..=circuit.cause[id]],
                Op::All => &gate.inputs[..],
                _ => &[],
            };
            edges.extend(inputs.iter().filter_map(|input| input.via));
            pending.extend(inputs.iter().map(|input| input.gate));
        }
        let mut relationships = Vec::new();
        let mut flags = Vec::new();
        for via in edges.into_iter().rev().take(Self::MOST) {
            match via {
                Via::Relationship(node, edge) => relationships.push(self.graph.relationship(node, edge)),
                Via::Field(id) => {
                    let field = &self.policy()[id];
                    if let (Some(ty), Target::Id(named)) = (field.kind.target(), self.target(id)) {
                        let named = Object { ty: self.policy()[ty].name.clone(), id: named.into() };
                        relationships.push(Grant::new(&resource.to_owned(), &field.name, named).permanent());
                    } else {
                        flags.push(field.name.to_string());
                    }
                }
            }
        }
        (relationships, flags)
    }

    /// Looks among the false gates for those that were nearly true.
    fn near_misses(&self, circuit: &Circuit, asker: Asker, resource: ObjectRef<'_>, why: &mut Explanation) {
        let is_true = |gate: GateId| circuit.sure.contains(gate);
        let mut missing = indexmap::IndexSet::new();
        for gate in circuit.reachable(|gate| !is_true(gate)).into_iter().map(|gate| &circuit.gates[gate]) {
            if let Some((node, Goal::Slot(slot))) = gate.goal {
                missing.extend(self.unmet_conditions(asker, node, &self.policy()[slot].plan));
            }
            if !matches!(gate.op, Op::All) || !gate.inputs.first().is_some_and(|first| is_true(first.gate)) {
                continue;
            }
            for unmet in gate.inputs.iter().filter(|input| !is_true(input.gate)).map(|input| &circuit.gates[input.gate])
            {
                match (&unmet.op, unmet.goal) {
                    (Op::Not, _) => {
                        for block in &unmet.inputs {
                            let (relationships, flags) = self.derivation(circuit, block.gate, resource);
                            // A condition leaves nothing else to show.
                            let goal = circuit.gates[block.gate].goal.filter(|_| relationships.is_empty());
                            let name = goal.filter(|_| flags.is_empty() && self.row.is_some()).and_then(|(_, goal)| {
                                if let Goal::Slot(slot) = goal {
                                    Some(self.policy()[slot].name.to_string())
                                } else {
                                    None
                                }
                            });
                            missing
                                .extend(flags.into_iter().chain(name).map(|it| format!("that {resource} is not {it}")));
                            why.blocked_by.extend(relationships);
                        }
                    }
                    (_, Some((_, Goal::Slot(slot)))) if unmet.is_on_row => {
                        missing.insert(format!("{} on {resource}", self.policy()[slot].name));
                    }
                    (_, Some((node, Goal::Slot(slot)))) => {
                        missing.insert(format!("{} on {}", self.policy()[slot].name, self.graph.object(node)));
                    }
                    _ => {}
                }
            }
        }
        let mut seen = HashSet::new();
        why.blocked_by.retain(|block| seen.len() < Self::MOST && seen.insert(block.grant.clone()));
        why.missing = missing.into_iter().take(Self::MOST).collect();
    }

    fn unmet_conditions(&self, asker: Asker, node: NodeId, plan: &[Term]) -> Vec<String> {
        let relations =
            plan.iter().filter_map(|term| if let Term::Direct(relation) = term { Some(*relation) } else { None });
        let edges =
            relations.flat_map(|relation| self.own_edges(asker, node, relation, &self.policy()[relation].subjects));
        let unmet = edges
            .flatten()
            .filter(|edge| self.certainty(node, *edge).is_some() && self.counts(node, *edge) == Ok(false));
        unmet
            .map(|edge| self.graph.relationship(node, edge))
            .filter_map(|unmet| {
                Some(format!("the condition {}, under which {}", unmet.terms.condition?.name, unmet.grant))
            })
            .collect()
    }

    /// Tries each role of the resource and of its nearest ancestors on a copy of the graph.
    fn allowing_roles(
        &self,
        subject: SubjectRef<'_>,
        permission: &str,
        resource: ObjectRef<'_>,
        ty: &Type,
        lists_roles: impl Fn(NodeId) -> bool,
    ) -> Vec<(Object, String)> {
        let graph = self.graph;
        let stored = graph.lineage(graph.find(resource)).skip(1).filter(|_| !self.is_placed_by_row());
        let named = self.places().flat_map(|(_, ty, id)| graph.lineage(graph.lookup(ty, &id)));
        let above: indexmap::IndexSet<NodeId> = named.chain(stored).collect();
        let above = above.into_iter().map(|node| (graph.object(node), graph.type_of(node)));
        let trials = std::iter::once((resource.to_owned(), ty)).chain(above).flat_map(|(place, ty)| {
            let node = graph.find(place.view());
            let mut custom: Vec<RelationId> = graph.custom_roles_at(node).map(|role| role.relation).collect();
            if !custom.is_empty() && !lists_roles(node) {
                custom.clear();
            }
            custom.sort_by_cached_key(|role| graph.relation_name(*role));
            ty.roles
                .iter()
                .copied()
                .chain(custom)
                .map(move |role| Grant::new(&place, &graph.relation_name(role), subject.to_owned()))
        });
        let allows = |grant: &Grant| {
            let mut trial = graph.clone();
            trial.write(&grant.clone().permanent()).is_ok()
                && Evaluator { graph: &trial, ..*self }.check(subject, permission, resource) == Ok(true)
        };
        trials.take(Self::MOST).filter(allows).map(|grant| (grant.resource, grant.relation.to_string())).collect()
    }
}

impl Explanation {
    fn tell(&self, verdict: String, unknown: bool) -> String {
        let facts =
            |list: &[Relationship]| list.iter().map(|relationship| relationship.grant.to_string()).collect::<Vec<_>>();
        let expired = self.expired.iter().map(|old| format!("{} (until {})", old.grant, old.terms.end())).collect();
        let roles = self.allowing_roles.iter().map(|(resource, role)| format!("{role} on {resource}")).collect();
        let parts: [(&str, Vec<String>); 5] = [
            (
                "Because",
                facts(&self.path).into_iter().chain(self.flags.iter().map(|it| format!("it is {it}"))).collect(),
            ),
            ("Blocked because", facts(&self.blocked_by)),
            ("Expired", expired),
            ("Missing", self.missing.clone()),
            ("Roles that would allow", roles),
        ];
        let mut text = verdict;
        if unknown && !self.allowed {
            text += " The resource is unknown.";
        }
        for (title, items) in parts.iter().filter(|(_, items)| !items.is_empty()) {
            text += &format!(" {title}: {}.", some_of(items, "; "));
        }
        text
    }
}
