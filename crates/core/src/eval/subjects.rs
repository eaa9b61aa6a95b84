//! Lists the subjects that have a permission on a resource. The walk goes inwards from the resource.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::circuit::{Op, TRUE, Via};
use super::drivers::DrivingOperands;
use super::page::{Verdict, Walk};
use super::solver::Solver;
use super::ways::{Way, Ways};
use super::{Asker, Evaluator, Goal, Page, PageRequest};
use crate::graph::{Id, NodeId, Suspensions};
use crate::model::{InField, ObjectRef, Restriction, Result, WILDCARD};
use crate::policy::{KindId, Policy, RelationId, SlotId, Subjects, Term, TypeId};

/// Which subjects to list: `user`, or `group#member`.
#[derive(Clone, Copy, Debug)]
pub struct SubjectFilter {
    pub ty: TypeId,
    pub set: Option<SlotId>,
}

impl SubjectFilter {
    pub fn parse(policy: &Policy, text: &str) -> Result<Self> {
        let (ty, set) = text.split_once('#').map_or((text, None), |(ty, set)| (ty, Some(set)));
        let ty = policy.type_named(ty)?;
        Ok(Self { ty: ty.id, set: set.map(|set| ty.slot_named(set, "role")).transpose()? })
    }

    fn asker(self, node: NodeId) -> Asker {
        Asker { set: self.set, ..Asker::named(self.ty, node) }
    }
}

impl Evaluator<'_> {
    /// When everyone is allowed, the page has the wildcard, those who are also allowed by name, and in
    /// `excluded` those who are not allowed after all.
    pub fn subjects(
        &self,
        resource: ObjectRef<'_>,
        permission: &str,
        subject_type: &str,
        page: &PageRequest,
    ) -> Result<Page> {
        self.subjects_by(Way::Cheapest, resource, permission, subject_type, page)
    }

    pub fn subjects_by(
        &self,
        way: Way,
        resource: ObjectRef<'_>,
        permission: &str,
        subject_type: &str,
        page: &PageRequest,
    ) -> Result<Page> {
        let ty = self.policy().type_named(resource.ty).field("resource")?;
        let node = self.graph.lookup(ty.id, resource.id);
        self.graph.require_here(resource, node)?;
        self.admit_row(None, ty, node)?;
        let goal = self.goal(None, ty, node, permission)?;
        let filter = SubjectFilter::parse(self.policy(), subject_type).field("subject_type")?;
        if !ty.fields.is_empty() {
            return self.about(node, ty.id).subjects_of_row((resource, ty, node), goal, filter, page);
        }
        let wildcard = Some(self.graph.lookup_holder(filter.ty, WILDCARD))
            .filter(|it| *it != NodeId::UNKNOWN && filter.set.is_none());
        let id =
            |subject: NodeId| if subject == NodeId::UNKNOWN { Id::of(resource.id) } else { self.graph.id(subject) };
        let set = filter.set.map(|set| format!("#{}", self.policy()[set].name)).unwrap_or_default();
        let name = |id: &str| [&self.policy()[filter.ty].name, ":", id, &set].concat();
        let restrictions = self.graph.restrictions();
        let suspensions = |id: &str| restrictions.suspensions(ObjectRef { ty: &self.policy()[filter.ty].name, id });
        let may_be_suspended = restrictions.has_suspensions() && filter.set.is_none();
        // One whom the graph has only as suspended has no node, and so goes by its suspensions alone.
        let candidate = |subject: NodeId, sure: bool| {
            (id(subject), (subject, may_be_suspended.then(|| id(subject).with_text(suspensions)).flatten(), sure))
        };
        let allows = |subject: NodeId| self.decide(filter.asker(subject), node, goal);
        let judge = |(subject, suspensions, sure): (NodeId, Option<Suspensions>, bool), everyone: bool| {
            let asker = Asker { suspensions, ..filter.asker(subject) };
            let sure = sure && suspensions.is_none() && !ty.is_record;
            let is_named = || Some(subject) == wildcard || self.is_named(asker, node, goal);
            Ok(match sure || self.decide(asker, node, goal)? {
                true if sure || !everyone || is_named() => Verdict::Listed,
                false if everyone => Verdict::Excluded,
                _ => Verdict::Absent,
            })
        };
        let walk = |drivers: &DrivingOperands| {
            let mut found = self.walk_in(node, goal, filter, Some(drivers));
            let mut everyone = false;
            // A wildcard stands for people whom only the other sides name.
            if let Some(wildcard) = wildcard.filter(|wildcard| found.contains_key(wildcard)) {
                found = self.candidates(node, goal, filter);
                everyone = allows(wildcard)?;
            }
            let suspended = if everyone { self.suspended_around(node, filter.ty) } else { BTreeSet::new() };
            let suspended = suspended.into_iter().filter_map(|id| {
                let subject = self.graph.lookup_holder(filter.ty, id);
                (!found.contains_key(&subject)).then(|| (Id::of(id), (subject, suspensions(id), false)))
            });
            let all = found.iter().map(|(subject, sure)| candidate(*subject, *sure)).chain(suspended);
            page.fill(all, name, |it| judge(it, everyone))
        };
        let scan = || {
            let everyone = wildcard.map_or(Ok(false), allows).ok()?;
            // Neither an unknown resource, nor one that is named by being itself, has a relationship to show for it.
            if node == NodeId::UNKNOWN || (everyone && ty.id == filter.ty) || !self.graph.has_sources_of(node) {
                return None;
            }
            if everyone && may_be_suspended {
                return None;
            }
            let names = self.graph.nodes_after(filter.ty, page.after.as_deref().unwrap_or_default());
            let names = names.filter(|it| filter.set.is_none() || !id(*it).is_wildcard());
            page.fill_in_order(names.map(|it| candidate(it, false)), name, |it| judge(it, everyone)).ok()
        };
        let others = || DrivingOperands::others(self.policy(), ty, goal, filter.set.is_some());
        Ways { walk: &walk, usual: DrivingOperands::default(), others: &others, scan: &scan }.list(way, page)
    }

    /// The ids of type `ty` whose suspensions may bear on `node`.
    pub(super) fn suspended_around(&self, node: NodeId, ty: TypeId) -> BTreeSet<&str> {
        let graph = self.graph;
        let restrictions = graph.restrictions();
        let places = graph.lineage(node).map(|above| graph.object(above)).chain([Restriction::everywhere()]);
        let elsewhere = graph.has_bridges().then(|| restrictions.all_suspended()).into_iter().flatten();
        let subjects = places.flat_map(|place| restrictions.suspended_on(place)).chain(elsewhere);
        subjects.filter(|it| it.ty == self.policy()[ty].name).map(|it| it.id.as_str()).collect()
    }

    /// Every subject for whom the answer may differ from a stranger's, and whether it is surely allowed.
    pub fn candidates(&self, node: NodeId, goal: Goal, filter: SubjectFilter) -> HashMap<NodeId, bool> {
        self.walk_in(node, goal, filter, None)
    }

    fn walk_in(
        &self,
        node: NodeId,
        goal: Goal,
        filter: SubjectFilter,
        drivers: Option<&DrivingOperands>,
    ) -> HashMap<NodeId, bool> {
        let mut inward = Inward { eval: self, filter, drivers, walk: Walk::new(), found: HashMap::new() };
        inward.walk.stay((node, goal), true);
        while let Some(((node, goal), sure)) = inward.walk.advance() {
            inward.expand(node, goal, sure);
        }
        inward.found
    }

    /// Whether an allowed subject's own relationships play a part, besides the wildcard's.
    pub(super) fn is_named(&self, asker: Asker, node: NodeId, goal: Goal) -> bool {
        let circuit = Solver::circuit(self, asker, node, goal);
        let holding =
            circuit.reachable(|gate| circuit.sure.contains(gate) && !matches!(circuit.gates[gate].op, Op::Not));
        let mut inputs = holding.into_iter().flat_map(|gate| &circuit.gates[gate].inputs);
        let is_theirs = |via: Via| match via {
            Via::Relationship(_, edge) => edge.node() == asker.node,
            Via::Field(field) => self.policy()[field].kind.target().is_some(),
        };
        inputs.any(|input| input.gate == TRUE && input.via.is_some_and(is_theirs))
    }
}

struct Inward<'e, 'a> {
    eval: &'e Evaluator<'a>,
    filter: SubjectFilter,
    /// With these, it walks one side of each `and`, and no `but not`.
    drivers: Option<&'e DrivingOperands>,
    walk: Walk<(NodeId, Goal)>,
    found: HashMap<NodeId, bool>,
}

impl Inward<'_, '_> {
    fn expand(&mut self, node: NodeId, goal: Goal, sure: bool) {
        let eval = self.eval;
        let policy = self.eval.policy();
        let slot = match goal {
            Goal::Slot(slot) => &policy[slot],
            Goal::Custom(relation) => {
                let ty = eval.graph.type_of(node);
                self.reach_unsurely(node, ty.gate.filter(|_| self.drivers.is_none()).as_slice());
                return self.direct(node, relation, &ty.custom_subjects, sure && ty.gate.is_none());
            }
        };
        if eval.is_within(self.filter.asker(node), node, slot) {
            self.note(node, sure);
        }
        for term in &slot.plan {
            match term {
                Term::Direct(relation) => self.direct(node, *relation, &policy[*relation].subjects, sure),
                Term::From(link, targets) => {
                    targets.iter().for_each(|(ty, slot)| self.through(node, *link, ty.kind(), *slot, sure));
                }
                Term::Slot(slot) | Term::Ancestor { climb: slot, .. } => {
                    self.walk.stay((node, Goal::Slot(*slot)), sure)
                }
                Term::All(parts) if self.drivers.is_some() => {
                    self.reach_unsurely(node, self.drivers.and_then(|it| it.of(parts)).as_slice())
                }
                Term::All(parts) => self.reach_unsurely(node, parts),
                Term::Except(base, _) if self.drivers.is_some() => self.reach_unsurely(node, &[*base]),
                Term::Except(base, unless) => self.reach_unsurely(node, &[*base, *unless]),
                Term::Oneself if slot.ty == self.filter.ty && self.filter.asker(node).is(node) => self.note(node, sure),
                Term::Oneself | Term::Condition { .. } | Term::IsSet | Term::Flag(_) => {}
            }
        }
        for role in slot.customizable.then(|| eval.custom_givers(node, slot)).into_iter().flatten() {
            self.walk.stay((node, Goal::Custom(role.relation)), sure);
        }
    }

    fn note(&mut self, subject: NodeId, sure: bool) {
        *self.found.entry(subject).or_default() |= sure;
    }

    fn reach_unsurely(&mut self, node: NodeId, slots: &[SlotId]) {
        slots.iter().for_each(|slot| self.walk.stay((node, Goal::Slot(*slot)), false));
    }

    fn direct(&mut self, node: NodeId, relation: RelationId, subjects: &Subjects, sure: bool) {
        if self.filter.set.is_none() {
            for edge in self.eval.graph.subjects(node).of_kind(relation, self.filter.ty.kind()) {
                if let Some(certain) = self.eval.certainty(node, edge) {
                    self.note(edge.node(), sure && certain);
                }
            }
        }
        subjects.sets.iter().for_each(|(kind, set)| self.through(node, relation, *kind, *set, sure));
    }

    fn through(&mut self, node: NodeId, relation: RelationId, kind: KindId, slot: SlotId, sure: bool) {
        for edge in self.eval.graph.subjects(node).of_kind(relation, kind) {
            if let Some(certain) = self.eval.certainty(node, edge) {
                self.walk.hop((edge.node(), Goal::Slot(slot)), sure && certain);
            }
        }
    }
}
