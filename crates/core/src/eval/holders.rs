//! Who holds a role on a resource by way of a group or another resource, and on the strength of which grant.

use hashbrown::HashMap;
use indexmap::{IndexMap, IndexSet};

use super::{Evaluator, Goal};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Terms, Time, Truth, effort};
use crate::policy::{RelationId, Subjects, Term};

/// A role that somebody has on a resource, other than by a grant to them there.
#[derive(Clone, Copy)]
pub struct Inherited {
    /// The stored grant: on another resource, or to a group.
    pub grant: (NodeId, Edge),
    /// Who is in that group, if it stands for one of them.
    pub member: Option<NodeId>,
    /// When the first relationship on the way expires.
    pub end: Time,
    /// What it amounts to on the resource.
    pub gives: RelationId,
}

impl Inherited {
    /// A grant on `node` itself, in the same form.
    pub fn direct(graph: &Graph, node: NodeId, edge: Edge) -> Self {
        let end = graph.terms(node, edge).map_or(Time::FOREVER, Terms::end);
        Self { grant: (node, edge), member: None, end, gives: edge.relation() }
    }
}

#[derive(Default)]
pub struct Holders {
    /// The roles whose grants on the resource itself amount to one of those asked about.
    pub direct: IndexSet<RelationId>,
    pub inherited: Vec<Inherited>,
}

/// The grants that a walk has found, each with the latest end of a way to it.
type Grounds = IndexMap<(NodeId, Edge), Time>;

impl Evaluator<'_> {
    /// Those who hold any of `roles` on `node`, or would if reinstated or in some context. Its ancestors
    /// are looked into, but groups and other resources only if `may_open` holds for them.
    pub fn holders(&self, node: NodeId, roles: &[RelationId], may_open: impl Fn(NodeId) -> bool) -> Holders {
        let graph = self.graph.unrestricted();
        let policy = self.policy();
        let eval = Evaluator::without_context(&graph, self.now);
        let mut direct = IndexSet::new();
        let mut groups = HashMap::new();
        let mut found: IndexMap<((NodeId, Edge), Option<NodeId>), Inherited> = IndexMap::new();
        let may_enter = |place: NodeId| graph.lineage(node).any(|above| above == place) || may_open(place);
        for gives in roles.iter().copied() {
            let goal = Goal::role(policy, gives);
            let mut note = |grant: (NodeId, Edge), member: Option<NodeId>, end: Time| {
                let subject = member.map_or_else(|| graph.subject(grant.1), |member| graph.object(member).into());
                let holds = eval.asker(subject.view()).and_then(|asker| eval.decide(asker, node, goal));
                if Truth::from(holds).is_possible() {
                    let new = Inherited { grant, member, end, gives };
                    let known = found.entry((grant, member)).or_insert(new);
                    *known = if policy.includes(gives, known.gives) { new } else { *known };
                }
            };
            for (grant @ (place, edge), end) in
                eval.grounds(node, goal, Some(&mut direct), &may_enter).into_iter().take_while(|_| effort::spend(1))
            {
                if place != node {
                    note(grant, None, end);
                }
                if let Some(set) = policy[edge.kind()].set {
                    let members = groups
                        .entry((edge.node(), set))
                        .or_insert_with(|| eval.people(edge.node(), Goal::Slot(set), &may_open));
                    members
                        .iter()
                        .take_while(|_| effort::spend(1))
                        .for_each(|(member, own_end)| note(grant, Some(*member), end.min(*own_end)));
                }
            }
        }
        Holders { direct, inherited: found.into_values().collect() }
    }

    /// Whoever may be in `set` on `group`, each with the latest end of a way in.
    pub fn people(&self, group: NodeId, set: Goal, may_open: &impl Fn(NodeId) -> bool) -> IndexMap<NodeId, Time> {
        let mut people = IndexMap::new();
        for ((_, edge), end) in self.grounds(group, set, None, may_open) {
            let latest = people.entry(edge.node()).or_insert(end);
            *latest = end.max(*latest);
        }
        people
    }

    /// The grants on which `goal` on `start` may rest. Without `direct`, it goes through sets. With it, it stops at them,
    /// and notes there the roles of `start` itself, whose other holders it leaves out.
    fn grounds(
        &self,
        start: NodeId,
        goal: Goal,
        mut direct: Option<&mut IndexSet<RelationId>>,
        may_open: &impl Fn(NodeId) -> bool,
    ) -> Grounds {
        let graph = self.graph;
        let policy = self.policy();
        let mut grounds = Grounds::new();
        let mut reached = HashMap::new();
        let mut pending = vec![(start, goal, Time::FOREVER)];
        while let Some((node, goal, end)) = pending.pop().filter(|_| effort::spend(2)) {
            if reached.get(&(node, goal)).is_some_and(|known| *known >= end) || !may_open(node) {
                continue;
            }
            reached.insert((node, goal), end);
            let live = |edge: Edge| {
                let end = graph.terms(node, edge).map_or(end, |terms| terms.end().min(end));
                (end > self.now).then_some((edge, end))
            };
            let edges = graph.subjects(node);
            let mut roles = Vec::<(RelationId, &Subjects)>::new();
            match goal {
                Goal::Custom(role) => roles.push((role, &graph.type_of(node).custom_subjects)),
                Goal::Slot(slot) => {
                    let custom = self.custom_givers(node, &policy[slot]).map(|role| Goal::Custom(role.relation));
                    pending.extend(custom.map(|role| (node, role, end)));
                    for term in &policy[slot].plan {
                        match term {
                            Term::Direct(role) if !policy.is_link(*role) => {
                                roles.push((*role, &policy[*role].subjects))
                            }
                            Term::From(link, targets) => targets.iter().for_each(|(ty, slot)| {
                                let targets = edges.of_kind(*link, ty.kind()).filter_map(live);
                                pending.extend(targets.map(|(edge, end)| (edge.node(), Goal::Slot(*slot), end)));
                            }),
                            Term::All(parts) => {
                                pending.extend(parts.first().map(|first| (node, Goal::Slot(*first), end)))
                            }
                            Term::Slot(base) | Term::Except(base, _) | Term::Ancestor { climb: base, .. } => {
                                pending.push((node, Goal::Slot(*base), end))
                            }
                            Term::Direct(_) | Term::Oneself | Term::Condition { .. } | Term::IsSet | Term::Flag(_) => {}
                        }
                    }
                }
            }
            for (role, subjects) in roles {
                let mut own = direct.as_deref_mut().filter(|_| node == start);
                own.iter_mut().for_each(|direct| _ = direct.insert(role));
                let sets = subjects.sets.iter().flat_map(|(kind, _)| edges.of_kind(role, *kind));
                let only_sets = own.is_some();
                let all = (!only_sets).then(|| edges.of(role)).into_iter().flatten();
                let given = all.chain(sets.filter(|_| only_sets)).take_while(|_| effort::spend(1));
                for (edge, end) in given.filter_map(live) {
                    match policy[edge.kind()].set.filter(|_| direct.is_none()) {
                        Some(set) => pending.push((edge.node(), Goal::Slot(set), end)),
                        None => {
                            _ = grounds.entry((node, edge)).and_modify(|known| *known = end.max(*known)).or_insert(end)
                        }
                    }
                }
            }
        }
        grounds
    }
}
