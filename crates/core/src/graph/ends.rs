//! Both sides of a node's edges, in 24 bytes.
//!
//! Most nodes have an edge or two, which need no allocation. A few have very many, and must not be copied whole.

use std::sync::Arc;

use super::edges::{Edge, Edges, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The relationships of which the node is the resource; each edge leads to a subject.
    Subjects,
    /// The relationships of which the node is the subject; each edge leads to a resource.
    Resources,
}

/// Where both sides lie together, the first number is how many edges are of [`Side::Subjects`].
#[derive(Clone, Debug)]
pub enum Ends {
    Inline(u8, u8, [Edge; 2]),
    Together(u16, Arc<[Edge]>),
    Apart(Arc<[Half; 2]>),
}

#[derive(Clone, Debug)]
pub enum Half {
    Flat(Arc<[Edge]>),
    Tree(Tree),
}

const LONGEST_SLICE: usize = 512;

impl Default for Ends {
    fn default() -> Self {
        Self::Inline(0, 0, [Edge::default(); 2])
    }
}

impl Ends {
    pub fn from_sorted(subjects: &[Edge], resources: &[Edge]) -> Self {
        let split = subjects.len();
        let len = subjects.len() + resources.len();
        let mut all = subjects.iter().chain(resources).copied();
        match len {
            0..=2 => Self::Inline(split as u8, len as u8, std::array::from_fn(|_| all.next().unwrap_or_default())),
            3..=LONGEST_SLICE => Self::Together(split as u16, all.collect()),
            _ => Self::Apart(Arc::new([subjects, resources].map(Half::from_sorted))),
        }
    }

    #[inline]
    pub fn on(&self, side: Side) -> Edges<'_> {
        let (split, edges) = match self {
            Self::Inline(split, len, edges) => (usize::from(*split), &edges[..usize::from(*len).min(2)]),
            Self::Together(split, edges) => (usize::from(*split), &**edges),
            Self::Apart(halves) => return halves[side as usize].edges(),
        };
        let (subjects, resources) = edges.split_at(split.min(edges.len()));
        Edges::Flat(if side == Side::Subjects { subjects } else { resources })
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Inline(_, 0, _))
    }

    /// Puts sorted `edges` in place of all that are on `side`.
    fn set(&mut self, side: Side, edges: &[Edge]) {
        *self = match side {
            Side::Subjects => Self::from_sorted(edges, &self.on(Side::Resources).to_vec()),
            Side::Resources => Self::from_sorted(&self.on(Side::Subjects).to_vec(), edges),
        };
    }

    /// Whether changing `edges` one by one is cheaper than building the whole anew.
    fn dwarfs(&self, edges: &[Edge]) -> bool {
        self.on(Side::Subjects).len() + self.on(Side::Resources).len() > 8 * edges.len() + LONGEST_SLICE
    }

    /// Takes out sorted `edges`.
    pub fn remove(&mut self, side: Side, edges: &[Edge]) {
        if self.dwarfs(edges) {
            return edges.iter().for_each(|edge| self.replace(side, *edge, None));
        }
        let mut left = self.on(side).to_vec();
        left.retain(|edge| edges.binary_search(edge).is_err());
        self.set(side, &left);
    }

    /// Adds sorted `edges`, none of which is here.
    pub fn extend(&mut self, side: Side, edges: &[Edge]) {
        if self.dwarfs(edges) {
            return edges.iter().for_each(|edge| self.replace(side, *edge, Some(*edge)));
        } else if self.on(side).is_empty() {
            return self.set(side, edges);
        }
        let mut all = self.on(side).to_vec();
        all.extend(edges);
        all.sort();
        self.set(side, &all);
    }

    /// Takes out `edge`, whatever its terms, and puts in `new`.
    pub fn replace(&mut self, side: Side, edge: Edge, new: Option<Edge>) {
        let old = self.on(side).get(edge);
        let edited = |edges: &[Edge]| {
            let at = edges.partition_point(|other| *other < edge.with_terms(false));
            [&edges[..at], new.as_slice(), &edges[at + usize::from(old.is_some())..]].concat()
        };
        let Self::Apart(halves) = self else {
            if let Edges::Flat(edges) = self.on(side) {
                self.set(side, &edited(edges));
            }
            return;
        };
        match &mut Arc::make_mut(halves)[side as usize] {
            Half::Tree(tree) => tree.replace(old, new),
            half @ Half::Flat(_) => *half = Half::from_sorted(&edited(&half.edges().to_vec())),
        }
        if self.on(side).len() + self.on(side.other()).len() <= LONGEST_SLICE / 2 {
            self.set(side, &self.on(side).to_vec());
        }
    }
}

impl Side {
    fn other(self) -> Self {
        if self == Self::Subjects { Self::Resources } else { Self::Subjects }
    }
}

impl Half {
    fn from_sorted(edges: &[Edge]) -> Self {
        if edges.len() <= LONGEST_SLICE { Self::Flat(edges.into()) } else { Self::Tree(Tree::from_sorted(edges)) }
    }

    #[inline]
    fn edges(&self) -> Edges<'_> {
        match self {
            Self::Flat(edges) => Edges::Flat(edges),
            Self::Tree(tree) => Edges::Tree(tree),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::NodeId;
    use crate::policy::{KindId, RelationId};

    #[test]
    fn a_set_answers_alike_at_every_size() {
        let edge = |n: u32| Edge::new(RelationId(n % 3), KindId(2047), NodeId(n));
        for side in [Side::Subjects, Side::Resources] {
            let mut ends = Ends::default();
            ends.extend(side.other(), &[edge(1)]);
            for n in 0..1200 {
                ends.extend(side, &[edge(n)]);
                ends.replace(side, edge(n), Some(edge(n).with_terms(true)));
                let edges = ends.on(side);
                assert_eq!(edges.len(), n as usize + 1);
                assert_eq!(edges.of(RelationId(0)).count(), n as usize / 3 + 1);
                assert!(edges.get(edge(n)).unwrap().has_terms() && edges.get(edge(n + 1)).is_none());
            }
            assert!(ends.on(side).relations_from(RelationId(1)).eq([RelationId(1), RelationId(2)]));
            for n in 0..1200 {
                let found = ends.on(side).get(edge(n));
                assert_eq!(found.map(|edge| (edge.kind(), edge.node())), Some((KindId(2047), NodeId(n))));
                ends.replace(side, edge(n), None);
                assert_eq!(ends.on(side.other()).to_vec(), [edge(1)]);
            }
            ends.replace(side.other(), edge(1), None);
            assert!(ends.is_empty());
        }
    }
}
