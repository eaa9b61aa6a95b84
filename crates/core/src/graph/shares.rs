//! Where each set's grants lie: how many of each role it holds beneath each parent. A guard can then judge a
//! group's thousands of shares by the few places that they are in.

use imbl::OrdMap;

use super::{Edge, NodeId};
use crate::policy::{KindId, RelationId};

/// By the set's own resource, and an edge that leads to the parent, or to [`NodeId::UNKNOWN`] if there is none.
#[derive(Clone, Debug, Default)]
pub struct Shares {
    counts: OrdMap<(NodeId, Edge), u32>,
    pub(super) total: u64,
}

impl Shares {
    /// `edge` leads from a resource beneath `parent` to a set.
    pub(super) fn count(&mut self, parent: Option<NodeId>, edge: Edge, is_added: bool) {
        let key = (edge.node(), edge.towards(parent.unwrap_or(NodeId::UNKNOWN)).with_terms(false));
        tally(&mut self.counts, key, is_added);
        self.total = self.total.saturating_add_signed(if is_added { 1 } else { -1 });
    }

    /// The parents beneath which the set of this `kind` on `holder` has `role`, each with how often.
    pub fn of(&self, holder: NodeId, role: RelationId, kind: KindId) -> impl Iterator<Item = (NodeId, u32)> {
        let key = |parent: NodeId| (holder, Edge::new(role, kind, parent));
        self.counts.range(key(NodeId(0))..=key(NodeId::UNKNOWN)).map(|((_, edge), count)| (edge.node(), *count))
    }
}

/// Counts `key` once more or once less. One that has no count is left out.
pub(super) fn tally<K: Ord + Clone>(counts: &mut OrdMap<K, u32>, key: K, is_added: bool) {
    match (counts.get(&key).copied().unwrap_or(0), is_added) {
        (count, true) => counts.insert(key, count + 1),
        (0 | 1, false) => counts.remove(&key),
        (count, false) => counts.insert(key, count - 1),
    };
}
