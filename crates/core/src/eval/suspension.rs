//! A suspended subject has nothing in its tenant, and nothing elsewhere by way of a group there.
//!
//! A suspension only ever takes away. Outside the tenant, an answer must hold both with and without the subject's
//! roles inside it, so that none of them stops counting on the losing side of a `but not`.

use super::{Asker, Evaluator};
use crate::graph::{NodeId, Suspensions};

/// What a subject's suspensions mean on one resource.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SuspensionEffect {
    None,
    Total,
    /// It is suspended elsewhere, and a group there may have a role here.
    Partial,
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn suspension_effect(&self, asker: Asker, node: NodeId) -> SuspensionEffect {
        self.graph.need_restrictions(node);
        match asker.suspensions {
            None => SuspensionEffect::None,
            Some(suspensions) if self.row.is_some() => self.effect_on_row(suspensions, node),
            Some(suspensions) if self.graph.is_covered(suspensions, node) => SuspensionEffect::Total,
            Some(_) if self.graph.has_bridges() => SuspensionEffect::Partial,
            Some(_) => SuspensionEffect::None,
        }
    }

    /// A row lies where its fields say, and they can also name a group in any tenant.
    #[cold]
    fn effect_on_row(&self, suspensions: Suspensions, node: NodeId) -> SuspensionEffect {
        let graph = self.graph;
        let stored = if self.is_placed_by_row() { NodeId::UNKNOWN } else { node };
        let mut places = self.places().map(|(_, ty, id)| graph.lookup(ty, &id)).chain([stored]);
        let is_covered = |place: NodeId| {
            graph.need_restrictions(place);
            graph.is_covered(suspensions, place)
        };
        if places.any(is_covered) { SuspensionEffect::Total } else { SuspensionEffect::Partial }
    }

    /// Whether the asker is suspended where `node` is stored.
    pub fn is_suspended(&self, asker: Asker, node: NodeId) -> bool {
        self.graph.need_restrictions(node);
        asker.suspensions.is_some_and(|suspensions| self.graph.is_covered(suspensions, node))
    }

    /// Whether all that the asker has on `node` is left out of the question in hand.
    #[inline]
    pub(super) fn is_muted(&self, asker: Asker, node: NodeId) -> bool {
        asker.is_muted && self.is_suspended(asker, node)
    }
}
