//! Goes through the groups or links that one resource has under one relation.
//!
//! A folder may be shared with ten thousand groups, while the subject is in five. So after the first few, and again at
//! every fourth power, a walk from the subject's end gets a budget like the work done so far. If it ends within that,
//! only the edges that it met are left to visit. The cost is then a small multiple of the cheaper end's.

use std::ops::ControlFlow;

use super::drivers::Drivers;
use super::outward::Outward;
use super::{Asker, Evaluator, Goal};
use crate::graph::{Edge, NodeId};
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

impl Evaluator<'_> {
    /// Visits the edges of `fan` in order. Given an asker, it may leave out those on which that cannot have the slot.
    #[inline]
    pub(super) fn each_edge<B>(
        &self,
        fan: Fan,
        asker: Option<Asker>,
        mut visit: impl FnMut(Edge) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut turn = FEW;
        for (visited, edge) in (0..).zip(self.graph.subjects(fan.node).of_kind(fan.relation, fan.kind)) {
            if visited == turn {
                match asker.and_then(|asker| self.shortlist(asker, fan, visited * STEPS_FOR_AN_EDGE)) {
                    Some(shortlist) => return shortlist.into_iter().filter(|it| *it >= edge).try_for_each(visit),
                    None => turn *= 4,
                }
            }
            visit(edge)?;
        }
        ControlFlow::Continue(())
    }

    /// The edges on which `asker` may have the slot, if a walk of `steps` can tell.
    #[cold]
    fn shortlist(&self, asker: Asker, fan: Fan, steps: u64) -> Option<Vec<Edge>> {
        let (graph, policy, goal) = (self.graph, self.policy(), Goal::Slot(fan.slot));
        // In a future, a slot can hold with no relationship to show for it. Under a budget, the walk sees only the
        // tenants in memory, which will do if nothing here rests on another.
        if self.future.is_some() || gaps::without(|| graph.has_sources_of(fan.node)) != Ok(true) {
            return None;
        }
        let everyone = Some(graph.lookup_holder(asker.ty, WILDCARD));
        let walk = || Outward::walk(self, asker, everyone, (&policy[policy[fan.slot].ty], goal), &Drivers::default());
        let places = gaps::ignoring(|| effort::within(steps, walk))?.into_keys().filter(|(_, held)| *held == goal);
        let edges = graph.subjects(fan.node);
        let mut found: Vec<Edge> =
            places.filter_map(|(it, _)| edges.get(Edge::new(fan.relation, fan.kind, it))).collect();
        found.sort_unstable();
        Some(found)
    }
}
