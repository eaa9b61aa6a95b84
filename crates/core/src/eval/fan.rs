//! Goes through the groups or links that one resource has under one relation.
//!
//! A folder may be shared with ten thousand groups, while the subject is in five. So after the first few, and again at
//! each power of four, a walk from the subject's end gets a budget like the work done so far. If it ends within that,
//! only the edges that it met are left to visit. The cost is then a small multiple of the cheaper end's.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::drivers::DrivingOperands;
use super::outward::Outward;
use super::{Asker, Evaluator, Goal};
use crate::graph::{Edge, Iter, NodeId};
use crate::model::{WILDCARD, effort, gaps};
use crate::policy::{KindId, RelationId, SlotId};

/// Edges that are visited before the other end is tried.
const FEW: u64 = 16;
/// The steps of a walk that take about as long as a visit to one edge.
const STEPS_FOR_AN_EDGE: u64 = 4;

/// The subjects of one kind that `node` has under `relation`, on each of which `slot` is asked about.
#[derive(Clone, Copy)]
pub(super) struct Fan {
    pub node: NodeId,
    pub relation: RelationId,
    pub kind: KindId,
    pub slot: SlotId,
}

#[inline]
fn is_turn(visited: u64) -> bool {
    visited >= FEW && visited.is_power_of_two() && visited.ilog2().is_multiple_of(2)
}

impl Evaluator<'_> {
    /// Visits the edges of `fan` in order, but may leave out some on which `asker` cannot have the slot.
    #[inline]
    pub(super) fn each_edge<B>(
        &self,
        fan: Fan,
        asker: Asker,
        mut visit: impl FnMut(Edge) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        for (visited, edge) in (0..).zip(self.all_edges(fan)) {
            if is_turn(visited)
                && let Some(shortlist) = self.shortlist(asker, fan, visited)
            {
                return shortlist.into_iter().filter(|it| *it >= edge).try_for_each(visit);
            }
            visit(edge)?;
        }
        ControlFlow::Continue(())
    }

    /// The same edges, for work that can fail on one that does not matter, as past the limit on depth. What is left
    /// out here does not depend on which come first.
    pub(super) fn edges_for(&self, fan: Fan, asker: Option<Asker>) -> SmallVec<[Edge; 4]> {
        let mut edges = SmallVec::new();
        for (visited, edge) in (0..).zip(self.all_edges(fan)) {
            if let Some(shortlist) = asker.filter(|_| is_turn(visited)).and_then(|it| self.shortlist(it, fan, visited))
            {
                return shortlist.into();
            }
            edges.push(edge);
        }
        edges
    }

    #[inline]
    fn all_edges(&self, fan: Fan) -> Iter<'_> {
        self.graph.subjects(fan.node).of_kind(fan.relation, fan.kind)
    }

    /// The edges on which `asker` may have the slot, if a walk that costs about as much as `visited` edges can tell.
    #[cold]
    fn shortlist(&self, asker: Asker, fan: Fan, visited: u64) -> Option<Vec<Edge>> {
        let graph = self.graph;
        let policy = self.policy();
        let goal = Goal::Slot(fan.slot);
        // In a future, a slot can hold with no relationship to show for it. Under a budget, the walk sees only the
        // tenants in memory, which will do if nothing here rests on another.
        if self.future.is_some() || gaps::without(|| graph.has_sources_of(fan.node)) != Ok(true) {
            return None;
        }
        let everyone = Some(graph.lookup_holder(asker.ty, WILDCARD));
        let walk =
            || Outward::walk(self, asker, everyone, (&policy[policy[fan.slot].ty], goal), &DrivingOperands::default());
        let places = gaps::ignoring(|| effort::within(visited * STEPS_FOR_AN_EDGE, walk))?
            .into_keys()
            .filter(|(_, held)| *held == goal);
        let edges = graph.subjects(fan.node);
        let mut found: Vec<Edge> =
            places.filter_map(|(it, _)| edges.get(Edge::new(fan.relation, fan.kind, it))).collect();
        found.sort_unstable();
        Some(found)
    }
}
