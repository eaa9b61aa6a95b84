//! A suspended subject has nothing in its tenant, and nothing elsewhere by way of a group there.
//!
//! A suspension only ever takes away. Outside the tenant, an answer must hold both with and without the subject's
//! roles inside it, so that none of them stops counting on the losing side of a `but not`.

use super::{Asker, Evaluator};
use crate::graph::NodeId;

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
            Some(suspensions) if self.graph.is_covered(suspensions, node) => SuspensionEffect::Total,
            Some(_) if self.graph.has_bridges() => SuspensionEffect::Partial,
            Some(_) => SuspensionEffect::None,
        }
    }

    pub fn is_suspended(&self, asker: Asker, node: NodeId) -> bool {
        self.suspension_effect(asker, node) == SuspensionEffect::Total
    }

    /// Whether all that the asker has on `node` is left out of the question in hand.
    #[inline]
    pub(super) fn is_muted(&self, asker: Asker, node: NodeId) -> bool {
        asker.is_muted && self.is_suspended(asker, node)
    }
}
