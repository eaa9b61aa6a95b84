//! Says why a check came out as it did.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::solver::{Circuit, GateId, Op, ROOT, Solver};
use super::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::{Grant, Object, ObjectRef, Relationship, Result, SubjectRef, Time, Truth, some_of};
use crate::policy::{Needs, RelationId, Term, Type};

#[derive(Debug, Default)]
pub struct Explanation {
    pub allowed: bool,
    /// All of the below, in a sentence or two.
    pub summary: String,
    /// The relationships that allowed, from the subject to the resource.
    pub path: Vec<Relationship>,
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
                Needs::Slot(slot) => Truth::from(self.holds(asker, node, slot)).is_certain(),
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
        let circuit = Solver::circuit(self, asker, node, goal);
        let is_hindered = || asker.suspensions.is_some() && circuit.answer() != Ok(false);
        let obstacle = if (self.is_suspended(asker, node) || is_hindered()) && !self.decide(asker, node, goal)? {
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
            why.path = self.derivation(&circuit, ROOT);
        } else {
            self.near_misses(&circuit, asker, &mut why);
            let timeless = Solver::circuit(&Evaluator { now: Time::DAWN, ..*self }, asker, node, goal);
            why.expired = self.derivation(&timeless, ROOT);
            why.expired.retain(|relationship| relationship.terms.has_expired(self.now));
            why.allowing_roles = self.allowing_roles(subject, permission, resource, ty, lists_roles);
        }
        let verb = if why.allowed { "has" } else { "lacks" };
        why.summary = why.tell(format!("{subject} {verb} {permission} on {resource}."), node == NodeId::UNKNOWN);
        Ok(why)
    }

    /// The relationships on which a true gate rests.
    fn derivation(&self, circuit: &Circuit, gate: GateId) -> Vec<Relationship> {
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
        edges.into_iter().rev().take(Self::MOST).map(|(node, edge)| self.graph.relationship(node, edge)).collect()
    }

    /// Looks among the false gates for those that were nearly true.
    fn near_misses(&self, circuit: &Circuit, asker: Asker, why: &mut Explanation) {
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
                    (Op::Not, _) => why
                        .blocked_by
                        .extend(unmet.inputs.iter().flat_map(|block| self.derivation(circuit, block.gate))),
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
        let above = graph.lineage(graph.find(resource)).skip(1).map(|node| (graph.object(node), graph.type_of(node)));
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
            ("Because", facts(&self.path)),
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
