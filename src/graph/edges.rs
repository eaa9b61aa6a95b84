//! One end of a relationship in eight bytes, and a node's sorted set of them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use imbl::OrdSet;

use crate::model::effort;
use crate::policy::{KindId, RelationId};

/// Meaningful only in the graph that gave it: a freed id is given out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// Stands for a name that the graph does not have. It has no edges.
    pub const UNKNOWN: Self = Self(u32::MAX);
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

/// Most nodes have an edge or two, which need no allocation. A few have very many, and must not be
/// copied or scanned whole.
#[derive(Clone, Debug)]
pub enum Edges {
    Inline(u8, [Edge; 2]),
    Slice(Arc<[Edge]>),
    Tree(Arc<OrdSet<Edge>>),
}

impl Default for Edges {
    fn default() -> Self {
        Self::Inline(0, [Edge::default(); 2])
    }
}

impl Edges {
    const LONGEST_SLICE: usize = 512;

    pub(super) fn from_sorted(edges: &[Edge]) -> Self {
        match *edges {
            [] => Self::default(),
            [only] => Self::Inline(1, [only; 2]),
            [first, second] => Self::Inline(2, [first, second]),
            _ if edges.len() <= Self::LONGEST_SLICE => Self::Slice(edges.into()),
            _ => Self::Tree(Arc::new(edges.iter().copied().collect())),
        }
    }

    #[inline]
    fn flat(&self) -> Result<&[Edge], &OrdSet<Edge>> {
        match self {
            Self::Inline(len, edges) => Ok(&edges[..usize::from(*len).min(2)]),
            Self::Slice(edges) => Ok(edges),
            Self::Tree(tree) => Err(tree),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.flat().map_or_else(OrdSet::len, <[Edge]>::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The edge that a search reads first, unless the set is a large one.
    #[inline]
    pub(super) fn middle(&self) -> Option<Edge> {
        self.flat().ok().and_then(|edges| edges.get(edges.len() / 2)).copied()
    }

    /// The least edge that is not below `from`.
    #[inline]
    fn seek(&self, from: Edge) -> Option<Edge> {
        match self.flat() {
            Ok(edges) => edges.get(edges.partition_point(|edge| *edge < from)).copied(),
            Err(tree) => tree.get_next(&from).copied(),
        }
    }

    /// The stored form of `edge`, which tells whether it has terms.
    #[inline]
    pub fn get(&self, edge: Edge) -> Option<Edge> {
        self.seek(edge.with_terms(false)).filter(|found| *found <= edge.with_terms(true))
    }

    #[inline]
    fn range(&self, range: RangeInclusive<Edge>) -> Iter<'_> {
        match self.flat() {
            Ok(edges) => Iter::Flat(edges[edges.partition_point(|edge| edge < range.start())..].iter(), *range.end()),
            Err(tree) => Iter::Tree(Box::new(tree.range(range).copied())),
        }
    }

    pub fn iter(&self) -> Iter<'_> {
        self.range(Edge(0)..=Edge(u64::MAX))
    }

    pub fn of(&self, relation: RelationId) -> Iter<'_> {
        self.range(Edge::new(relation, KindId(0), NodeId(0)).span(Edge::RELATION))
    }

    #[inline]
    pub fn of_kind(&self, relation: RelationId, kind: KindId) -> Iter<'_> {
        self.range(Edge::new(relation, kind, NodeId(0)).span(Edge::KIND))
    }

    /// Each relation from `first` on that has an edge here, without visiting the edges.
    #[inline]
    pub fn relations_from(&self, first: RelationId) -> impl Iterator<Item = RelationId> {
        let from = |relation: RelationId| self.seek(Edge::new(relation, KindId(0), NodeId(0))).map(Edge::relation);
        std::iter::successors(from(first), move |last| from(RelationId(last.0 + 1)))
    }

    /// Takes out `edge`, whatever its terms, and puts in `new`.
    pub(super) fn replace(&mut self, edge: Edge, new: Option<Edge>) {
        let old = self.get(edge);
        if let Self::Tree(shared) = self {
            let tree = Arc::make_mut(shared);
            old.map(|old| tree.remove(&old));
            new.map(|new| tree.insert(new));
            if tree.len() <= Self::LONGEST_SLICE / 2 {
                *self = Self::from_sorted(&self.iter().collect::<Vec<_>>());
            }
        } else if let Ok(edges) = self.flat() {
            let at = edges.partition_point(|other| *other < edge.with_terms(false));
            let rest = &edges[at + usize::from(old.is_some())..];
            *self = Self::from_sorted(&[&edges[..at], new.as_slice(), rest].concat());
        }
    }
}

/// Every walk of the graph goes through this, so this is where its [`effort`] is counted.
pub enum Iter<'a> {
    /// What is left of a slice, and the last edge wanted.
    Flat(std::slice::Iter<'a, Edge>, Edge),
    Tree(Box<dyn Iterator<Item = Edge> + Send + 'a>),
}

impl Iterator for Iter<'_> {
    type Item = Edge;

    #[inline]
    fn next(&mut self) -> Option<Edge> {
        let edge = match self {
            Self::Flat(edges, last) => edges.next().copied().filter(|edge| edge <= last),
            Self::Tree(edges) => edges.next(),
        };
        edge.filter(|_| effort::spend(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_answers_alike_at_every_size() {
        let edge = |n: u32| Edge::new(RelationId(n % 3), KindId(2047), NodeId(n));
        let mut edges = Edges::default();
        for n in 0..1200 {
            edges.replace(edge(n), Some(edge(n)));
            edges.replace(edge(n), Some(edge(n).with_terms(true)));
            assert_eq!(edges.len(), n as usize + 1);
            assert_eq!(edges.of(RelationId(0)).count(), n as usize / 3 + 1);
            assert!(edges.get(edge(n)).unwrap().has_terms() && edges.get(edge(n + 1)).is_none());
        }
        assert_eq!(edges.relations_from(RelationId(1)).collect::<Vec<_>>(), [RelationId(1), RelationId(2)]);
        for n in 0..1200 {
            assert_eq!(edges.get(edge(n)).map(|edge| (edge.kind(), edge.node())), Some((KindId(2047), NodeId(n))));
            edges.replace(edge(n), None);
        }
        assert!(edges.is_empty());
    }
}
