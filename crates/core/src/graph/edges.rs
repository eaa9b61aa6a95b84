//! One end of a relationship in eight bytes, and a node's sorted set of them.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::order::{After, Order};
use crate::model::effort;
use crate::policy::{KindId, RelationId};

/// Meaningful only in the graph that gave it: a freed id is given out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// Stands for a name that the graph does not have. It has no edges.
    pub const UNKNOWN: Self = Self(u32::MAX);

    pub fn number(self) -> u32 {
        self.0
    }
}

/// From the high bits down: the relation, the kind of subject, the node at the other end, and whether
/// the relationship has terms. So sorted edges of one relation and kind lie together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge(u64);

impl Edge {
    const NODE: u32 = 1;
    const KIND: u32 = Self::NODE + 32;
    const RELATION: u32 = Self::KIND + crate::model::limits::SUBJECT_KINDS.ilog2();

    #[inline]
    pub fn new(relation: RelationId, kind: KindId, node: NodeId) -> Self {
        Self(
            u64::from(relation.0) << Self::RELATION | u64::from(kind.0) << Self::KIND | u64::from(node.0) << Self::NODE,
        )
    }

    pub fn relation(self) -> RelationId {
        RelationId((self.0 >> Self::RELATION) as u32)
    }

    pub fn kind(self) -> KindId {
        KindId(((self.0 & ((1 << Self::RELATION) - 1)) >> Self::KIND) as u32)
    }

    pub fn node(self) -> NodeId {
        NodeId((self.0 >> Self::NODE) as u32)
    }

    pub fn has_terms(self) -> bool {
        self.0 & 1 == 1
    }

    #[must_use]
    pub fn with_terms(self, has_terms: bool) -> Self {
        Self(self.0 & !1 | u64::from(has_terms))
    }

    /// The same relationship, seen from its other end.
    #[must_use]
    pub fn towards(self, node: NodeId) -> Self {
        Self::new(self.relation(), self.kind(), node).with_terms(self.has_terms())
    }

    /// Every edge that agrees with this one above its lowest `bits`.
    fn span(self, bits: u32) -> RangeInclusive<Self> {
        Self(self.0 >> bits << bits)..=Self(self.0 | ((1 << bits) - 1))
    }
}

const _: () = {
    use crate::model::limits::{CUSTOM_ROLE_NAMES, RELATIONS};
    assert!(RELATIONS + CUSTOM_ROLE_NAMES < 1 << (64 - Edge::RELATION));
};

/// A set too large to be copied whole when one edge changes.
#[derive(Clone, Debug)]
pub struct Tree {
    order: Order<Edge>,
    len: usize,
}

impl Tree {
    pub(super) fn from_sorted(edges: &[Edge]) -> Self {
        Self { order: Order::from_sorted(edges), len: edges.len() }
    }

    pub(super) fn replace(&mut self, old: Option<Edge>, new: Option<Edge>) {
        if let Some(old) = old {
            self.order.remove(old, &|other: Edge| other.cmp(&old));
        }
        new.into_iter().for_each(|new| self.order.insert(new, &|other: Edge| other.cmp(&new)));
        self.len = self.len + usize::from(new.is_some()) - usize::from(old.is_some());
    }
}

fn just_below(from: Edge) -> impl Fn(Edge) -> Ordering {
    move |other| other.cmp(&from).then(Ordering::Greater)
}

/// The edges on one side of a node, in order.
#[derive(Clone, Copy, Debug)]
pub enum Edges<'a> {
    Flat(&'a [Edge]),
    Tree(&'a Tree),
}

impl<'a> Edges<'a> {
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Flat(edges) => edges.len(),
            Self::Tree(tree) => tree.len,
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The edge that a search reads first, unless the set is a large one.
    #[inline]
    pub(super) fn middle(self) -> Option<Edge> {
        if let Self::Flat(edges) = self { edges.get(edges.len() / 2).copied() } else { None }
    }

    /// Where `relation` leads, if it is among the first few edges. Only a hint of what will be read next.
    #[inline]
    pub(super) fn early(self, relation: RelationId) -> Option<NodeId> {
        let Self::Flat(edges) = self else { return None };
        edges.iter().take(8).find(|edge| edge.relation() == relation).map(|edge| edge.node())
    }

    /// The least edge that is not below `from`.
    #[inline]
    fn seek(self, from: Edge) -> Option<Edge> {
        match self {
            Self::Flat(edges) => edges.get(edges.partition_point(|edge| *edge < from)).copied(),
            Self::Tree(tree) => tree.order.first_after(&just_below(from)),
        }
    }

    /// All of them, however little [`effort`] is left.
    pub(super) fn to_vec(self) -> Vec<Edge> {
        match self {
            Self::Flat(edges) => edges.to_vec(),
            Self::Tree(tree) => tree.order.after(&just_below(Edge(0))).collect(),
        }
    }

    /// The stored form of `edge`, which tells whether it has terms.
    #[inline]
    pub fn get(self, edge: Edge) -> Option<Edge> {
        self.seek(edge.with_terms(false)).filter(|found| *found <= edge.with_terms(true))
    }

    #[inline]
    fn range(self, range: RangeInclusive<Edge>) -> Iter<'a> {
        let (first, last) = range.into_inner();
        match self {
            Self::Flat(edges) => Iter::Flat(edges[edges.partition_point(|edge| *edge < first)..].iter(), last),
            Self::Tree(tree) => Iter::Tree(Box::new(tree.order.after(&just_below(first))), last),
        }
    }

    pub fn iter(self) -> Iter<'a> {
        self.range(Edge(0)..=Edge(u64::MAX))
    }

    pub fn of(self, relation: RelationId) -> Iter<'a> {
        self.range(Edge::new(relation, KindId(0), NodeId(0)).span(Edge::RELATION))
    }

    #[inline]
    pub fn of_kind(self, relation: RelationId, kind: KindId) -> Iter<'a> {
        self.range(Edge::new(relation, kind, NodeId(0)).span(Edge::KIND))
    }

    /// Each relation from `first` on that has an edge here, without visiting the edges.
    #[inline]
    pub fn relations_from(self, first: RelationId) -> impl Iterator<Item = RelationId> + use<'a> {
        let from = move |relation: RelationId| self.seek(Edge::new(relation, KindId(0), NodeId(0))).map(Edge::relation);
        std::iter::successors(from(first), move |last| from(RelationId(last.0 + 1)))
    }
}

/// What is left of a set, and the last edge wanted. Every walk of the graph goes through this, so this is where its
/// [`effort`] is counted.
pub enum Iter<'a> {
    Flat(std::slice::Iter<'a, Edge>, Edge),
    Tree(Box<After<'a, Edge>>, Edge),
}

impl Iter<'_> {
    /// The same as `count`, for a small part of the effort.
    pub(super) fn len(self) -> usize {
        let len = match self {
            Self::Flat(edges, last) => edges.as_slice().partition_point(|edge| *edge <= last),
            Self::Tree(edges, last) => edges.count_to(last),
        };
        effort::spend(len as u64 / 64);
        len
    }
}

impl Iterator for Iter<'_> {
    type Item = Edge;

    #[inline]
    fn next(&mut self) -> Option<Edge> {
        let edge = match self {
            Self::Flat(edges, last) => edges.next().copied().filter(|edge| edge <= last),
            Self::Tree(edges, last) => edges.next().filter(|edge| edge <= last),
        };
        edge.filter(|_| effort::spend(1))
    }
}
