//! Finds, for each leaf of a rule, the rows on which it may hold.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::outcome::Outcome;
use super::{Group, Outcomes};
use crate::eval::drivers::DrivingOperands;
use crate::eval::outward::Outward;
use crate::eval::{Asker, Evaluator, Goal};
use crate::graph::{Edge, NodeId};
use crate::model::filter::{ID, Scalar};
use crate::model::{Filter, ObjectRef, Result, SubjectRef, WILDCARD};
use crate::policy::{Field, FieldId, FieldKind, KindId, Leaf, Reading, RelationId, SlotId, Subjects, Type};

pub(super) struct Finder<'f, 'a> {
    pub eval: &'f Evaluator<'a>,
    pub subject: SubjectRef<'f>,
    pub asker: Asker,
    pub ty: &'a Type,
    pub reading: &'f Reading,
    pub within: Option<(ObjectRef<'f>, NodeId)>,
}

/// Where the walk from the subject has come, and whether the goal is sure there.
struct Reach {
    places: HashMap<(NodeId, Goal), bool>,
    everyone: Option<NodeId>,
}

/// The stored ancestors that a row's fields must agree with.
type Ancestors = SmallVec<[(FieldId, Option<NodeId>); 2]>;

/// Ids, sorted by how a leaf comes out on them.
#[derive(Default)]
struct Sorter(HashMap<(Outcomes, Ancestors), Vec<SmolStr>>);

impl Sorter {
    fn add(&mut self, id: SmolStr, outcomes: Outcomes, ancestors: Ancestors) {
        if outcomes != [Outcome::NO, Outcome::NO] {
            self.0.entry((outcomes, ancestors)).or_default().push(id);
        }
    }
}

impl<'f, 'a> Finder<'f, 'a> {
    pub fn new(
        eval: &'f Evaluator<'a>,
        subject: SubjectRef<'f>,
        asker: Asker,
        ty: &'a Type,
        reading: &'f Reading,
        within: Option<(ObjectRef<'f>, NodeId)>,
    ) -> Self {
        Self { eval, subject, asker: eval.everywhere(asker, subject), ty, reading, within }
    }

    pub fn leaves(&self) -> Result<Vec<Vec<Group>>> {
        let reach = self.walk();
        self.reading.leaves.iter().map(|leaf| self.leaf(*leaf, &reach)).collect()
    }

    /// Who may be given what `leaf` is, if it is a role.
    fn holders(&self, leaf: Leaf) -> Option<&'a Subjects> {
        match leaf {
            Leaf::Granted(relation) => Some(&self.eval.policy()[relation].subjects),
            Leaf::CustomGiving(_) | Leaf::CustomNamed(_) => Some(&self.ty.custom_subjects),
            _ => None,
        }
    }

    /// It goes as far as the sets and the targets of the leaves, and so not into what lies beneath those.
    fn walk(&self) -> Reach {
        let eval = self.eval;
        let policy = eval.policy();
        let drivers = DrivingOperands::default();
        let holders = || self.reading.leaves.iter().filter_map(|leaf| self.holders(*leaf));
        let targets = self.reading.leaves.iter().filter_map(|leaf| match leaf {
            Leaf::Linked(_, slot) | Leaf::Follows(_, slot) => Some(*slot),
            _ => None,
        });
        let mut matters = FixedBitSet::with_capacity(policy.slots.len());
        for slot in targets.chain(holders().flat_map(|it| &it.sets).map(|(_, set)| *set)) {
            if !matters.contains(slot.index()) {
                matters.union_with(&drivers.route(policy, &policy[policy[slot].ty], Goal::Slot(slot)));
            }
        }
        let takes_everyone = holders().any(|it| it.has_wildcard) || eval.takes_everyone(self.asker.ty, &matters);
        let everyone = (self.asker.set.is_none() && takes_everyone).then(|| eval.graph.lookup(self.asker.ty, WILDCARD));
        // Under a memory budget, this also brings in the tenants that have only suspended them.
        eval.graph.resources(self.asker.node);
        Reach { places: Outward::walk_to(eval, self.asker, everyone, matters, &drivers), everyone }
    }

    fn leaf(&self, leaf: Leaf, reach: &Reach) -> Result<Vec<Group>> {
        let eval = self.eval;
        let policy = eval.policy();
        let asker = self.asker;
        let whole = |rows: Filter, outcome: Outcome| {
            vec![Group { rows, agreeing: Filter::ALWAYS, outcomes: [outcome.clone(), outcome] }]
        };
        let own_id = || SmolStr::new(self.subject.object.id);
        let is_one = asker.set.is_none() && !self.subject.is_wildcard();
        let mut ids = Sorter::default();
        match leaf {
            Leaf::Named(field) if is_one && policy[field].kind.target() == Some(asker.ty) => {
                return Ok(whole(Filter::among(&policy[field].name, [Scalar::Text(own_id())]), Outcome::YES));
            }
            Leaf::Flag(field) => return Ok(whole(Filter::among(&policy[field].name, [Scalar::True]), Outcome::YES)),
            Leaf::Condition(id) => return Ok(whole(Filter::ALWAYS, eval.outcome_of_condition(id, None)?)),
            Leaf::IsSet if asker.set.is_some() => return Ok(whole(Filter::ALWAYS, Outcome::YES)),
            Leaf::Follows(field, slot) => return self.follow(&policy[field], slot, reach),
            Leaf::Oneself if is_one && asker.ty == self.ty.id && asker.is(asker.node) && self.counts(asker.node) => {
                ids.add(own_id(), [Outcome::YES, Outcome::YES], Ancestors::new());
            }
            Leaf::Within(slot) if eval.is_within(asker, asker.node, &policy[slot]) && self.counts(asker.node) => {
                ids.add(own_id(), [Outcome::YES, Outcome::YES], Ancestors::new());
            }
            Leaf::Named(_) | Leaf::IsSet | Leaf::Oneself | Leaf::Within(_) => return Ok(Vec::new()),
            Leaf::Linked(link, slot) => {
                for (target, outcomes) in self.held(slot, reach)? {
                    let edges = eval.graph.linked(target, link).filter(|it| it.kind() == policy[slot].ty.kind());
                    for edge in edges {
                        self.add_stored(&mut ids, target, edge, &outcomes, false)?;
                    }
                }
            }
            Leaf::Granted(_) | Leaf::CustomGiving(_) | Leaf::CustomNamed(_) => self.add_roles(&mut ids, leaf, reach)?,
        }
        Ok(self.groups(ID, ids, true))
    }

    /// The resources on which the subject may have `slot`.
    fn held(&self, slot: SlotId, reach: &Reach) -> Result<Vec<(NodeId, Outcomes)>> {
        let eval = self.eval;
        let asker = self.asker;
        let mut found = Vec::new();
        for ((node, goal), is_sure) in &reach.places {
            if *goal != Goal::Slot(slot) || *node == NodeId::UNKNOWN {
                continue;
            }
            let plain = if *is_sure { Outcome::YES } else { eval.outcome_at(asker, *node, slot)? };
            let muted = match asker.suspensions {
                None => plain.clone(),
                Some(_) if eval.is_suspended(asker, *node) => Outcome::NO,
                Some(_) => eval.outcome_at(Asker { is_muted: true, ..asker }, *node, slot)?,
            };
            found.push((*node, [plain, muted]));
        }
        Ok(found)
    }

    fn follow(&self, field: &Field, slot: SlotId, reach: &Reach) -> Result<Vec<Group>> {
        let graph = self.eval.graph;
        let is_parent = matches!(field.kind, FieldKind::Parent(_));
        let mut ids = Sorter::default();
        for (node, outcomes) in self.held(slot, reach)? {
            if !field.kind.is_place() || (graph.is_here(node) && self.is_near(node)) {
                let ancestors = if is_parent { self.ancestors(node, |_| true) } else { Ancestors::new() };
                ids.add(graph.id(node).text(), outcomes, ancestors);
            }
        }
        Ok(self.groups(&field.name, ids, false))
    }

    /// Adds the resources on which the subject, everyone, or a set of theirs is given the role that `leaf` is.
    fn add_roles(&self, ids: &mut Sorter, leaf: Leaf, reach: &Reach) -> Result<()> {
        let Some(subjects) = self.holders(leaf) else { return Ok(()) };
        let own = [Some(self.asker.node), reach.everyone.filter(|_| subjects.has_wildcard)];
        for holder in own.into_iter().flatten().filter(|_| self.asker.set.is_none()) {
            self.add_holdings(ids, leaf, (holder, self.asker.ty.kind()), &[Outcome::YES, Outcome::YES])?;
        }
        for (kind, set) in &subjects.sets {
            for (group, outcomes) in self.held(*set, reach)? {
                self.add_holdings(ids, leaf, (group, *kind), &outcomes)?;
            }
        }
        Ok(())
    }

    fn add_holdings(&self, ids: &mut Sorter, leaf: Leaf, holder: (NodeId, KindId), outcomes: &Outcomes) -> Result<()> {
        let graph = self.eval.graph;
        let (holder, kind) = holder;
        let edges = graph.resources(holder);
        let roles: SmallVec<[RelationId; 2]> = match leaf {
            Leaf::Granted(role) | Leaf::CustomNamed(role) => [role].into_iter().collect(),
            _ => edges.relations_from(RelationId::FIRST_CUSTOM).collect(),
        };
        for edge in roles.into_iter().flat_map(|role| edges.of_kind(role, kind)) {
            let custom = || graph.custom_role(edge.node(), edge.relation());
            let gives = match leaf {
                _ if graph.ty(edge.node()) != self.ty.id => false,
                Leaf::CustomGiving(slot) => custom().is_some_and(|it| it.gives.contains(graph.policy()[slot].bit)),
                _ => true,
            };
            if gives {
                self.add_stored(ids, holder, edge, outcomes, true)?;
            }
        }
        Ok(())
    }

    /// Adds the resource at the far end of `edge` from `holder`.
    fn add_stored(&self, ids: &mut Sorter, holder: NodeId, edge: Edge, held: &Outcomes, is_role: bool) -> Result<()> {
        let eval = self.eval;
        let graph = eval.graph;
        let node = edge.node();
        if !self.counts(node) {
            return Ok(());
        }
        let mut outcomes = held.clone();
        if edge.has_terms() {
            let counts = eval.outcome_of(eval.counts(node, edge.towards(holder)))?;
            outcomes = outcomes.map(|outcome| outcome.and(&counts));
        }
        if is_role && eval.is_suspended(self.asker, node) {
            outcomes[1] = Outcome::NO;
        }
        // A row cannot take its roles into another tenant.
        let ancestors = self.ancestors(node, |ty| is_role && ty.is_tenant && graph.tenant(node).is_some());
        ids.add(graph.id(node).text(), outcomes, ancestors);
        Ok(())
    }

    /// What is stored above `node`, for the row's fields that name an ancestor whose type `is_wanted`.
    fn ancestors(&self, node: NodeId, is_wanted: impl Fn(&Type) -> bool) -> Ancestors {
        let policy = self.eval.policy();
        let stored = |(id, field): (FieldId, &Field)| match field.kind {
            FieldKind::Ancestor(ty) if is_wanted(&policy[ty]) => Some((id, self.eval.graph.nearest(node, ty))),
            _ => None,
        };
        policy.fields_of(self.ty.id).filter_map(stored).collect()
    }

    /// In the order of their least ids, so that the same data gives the same filter.
    fn groups(&self, field: &str, ids: Sorter, null_agrees: bool) -> Vec<Group> {
        let graph = self.eval.graph;
        let agrees = |(field, ancestor): (FieldId, Option<NodeId>)| {
            let stored = ancestor.map_or(Scalar::Null, |ancestor| Scalar::Text(graph.id(ancestor).text()));
            Filter::among(&graph.policy()[field].name, [stored].into_iter().chain(null_agrees.then_some(Scalar::Null)))
        };
        let mut sorted = Vec::from_iter(ids.0);
        sorted.sort_by_cached_key(|(_, ids)| ids.iter().min().cloned());
        let group = |((outcomes, ancestors), ids): ((Outcomes, Ancestors), Vec<SmolStr>)| Group {
            rows: Filter::among(field, ids.into_iter().map(Scalar::Text)),
            agreeing: Filter::all(ancestors.into_iter().map(agrees)),
            outcomes,
        };
        sorted.into_iter().map(group).collect()
    }
}
