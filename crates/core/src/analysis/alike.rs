//! Groups the resources that differ only in the subjects that they name, such as the documents of one project.

use std::cell::RefCell;

use hashbrown::{HashMap, HashSet};
use indexmap::IndexMap;

use super::classes::condition_of;
use crate::eval::Evaluator;
use crate::graph::{Edge, NodeId};
use crate::model::reachable;
use crate::policy::{RelationId, TypeId};

pub struct Group {
    pub resources: Vec<NodeId>,
    /// Those that most groups have come first.
    pub sources: Vec<NodeId>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    ty: TypeId,
    /// Its parent, links, groups and wildcards, each with its condition.
    edges: Vec<(Edge, Option<String>)>,
    /// Under each policy, whether it is the record of someone who does not belong to its tenant alone.
    is_estranged: [bool; 2],
    /// Set if it has suspensions or custom roles of its own.
    alone: Option<NodeId>,
}

struct Grouper<'a> {
    evaluators: [Evaluator<'a>; 2],
    /// The parent links, and the relations after a `from`, of either policy. A graph's next policy keeps their numbers.
    followed: HashSet<RelationId>,
}

impl Grouper<'_> {
    fn leads_on(&self, edge: Edge) -> bool {
        self.evaluators[0].graph.policy()[edge.kind()].set.is_some() || self.followed.contains(&edge.relation())
    }

    fn key(&self, node: NodeId) -> Key {
        let Evaluator { graph, now, .. } = self.evaluators[0];
        let ty = graph.type_of(node);
        let is_estranged = self.evaluators.map(|eval| {
            eval.graph.policy().find_type(&ty.name).is_some_and(|ty| ty.is_record)
                && eval.is_estranged(eval.graph.find(graph.object(node).view()))
        });
        let is_shared = |edge: &Edge| self.leads_on(*edge) || graph.id(edge.node()).is_wildcard();
        let edges = graph.subjects(node).iter().filter(|edge| is_shared(edge) && !graph.has_expired(node, *edge, now));
        let edges = edges.map(|edge| (edge, condition_of(graph, node, edge))).collect();
        let defines_roles = ty.custom_scope == Some(ty.id) && graph.custom_roles_used(node).next().is_some();
        let restrictions = graph.restrictions();
        let suspends = restrictions.has_suspensions() && restrictions.suspended_on(graph.object(node)).next().is_some();
        Key { ty: ty.id, edges, is_estranged, alone: (defines_roles || suspends).then_some(node) }
    }
}

/// `resources` are those of the first evaluator's graph. Groups that start with the same sources are side by side.
pub fn groups(evaluators: [Evaluator<'_>; 2], resources: impl Iterator<Item = NodeId>) -> Vec<Group> {
    let graph = evaluators[0].graph;
    let followed = evaluators.iter().flat_map(|eval| eval.graph.policy().followed_links()).collect();
    let grouper = Grouper { evaluators, followed };
    let mut by_key = IndexMap::<Key, Vec<NodeId>>::new();
    resources.for_each(|node| by_key.entry(grouper.key(node)).or_default().push(node));

    let onward = RefCell::new(HashMap::<NodeId, Vec<NodeId>>::new());
    let mut uses = HashMap::<NodeId, usize>::new();
    let mut groups = Vec::new();
    for (key, mut resources) in by_key {
        let targets = |node: NodeId| graph.subjects(node).iter().filter(|it| grouper.leads_on(*it)).map(|it| it.node());
        let first = key.edges.iter().filter(|(edge, _)| grouper.leads_on(*edge)).map(|(edge, _)| edge.node());
        let sources =
            reachable(first, |node| onward.borrow_mut().entry(node).or_insert_with(|| targets(node).collect()).clone());
        sources.iter().for_each(|node| *uses.entry(*node).or_default() += 1);
        // One that is its own source is like no other.
        let looped: Vec<NodeId> = resources.extract_if(.., |node| sources.contains(node)).collect();
        let sources = Vec::from_iter(sources);
        groups.extend(looped.into_iter().map(|node| Group { resources: vec![node], sources: sources.clone() }));
        groups.push(Group { resources, sources });
    }
    for group in &mut groups {
        group.sources.sort_by_cached_key(|node| (std::cmp::Reverse(uses.get(node)), *node));
    }
    groups.sort_by(|a, b| a.sources.cmp(&b.sources));
    groups
}
