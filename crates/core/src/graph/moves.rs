//! The tenants that are on their way to or from another cell, or have left.
//!
//! One that has left keeps only the parent links inside it, until it is purged. So its resources can still be told from
//! unknown ones, and nothing can allow by them.

use super::{Graph, NodeId};
use crate::model::{Object, ObjectRef, Result, TenantKey, TenantMove};

impl Graph {
    pub fn moves(&self) -> &imbl::OrdMap<TenantKey, TenantMove> {
        &self.moves
    }

    pub fn move_of(&self, tenant: &Object) -> Option<&TenantMove> {
        (!self.moves.is_empty()).then(|| self.moves.get(&TenantKey::of(tenant.view())))?
    }

    /// Fails if the resource, which is `node`, is or lies in a tenant that has left.
    #[inline]
    pub fn require_here(&self, resource: ObjectRef<'_>, node: NodeId) -> Result<()> {
        if self.moves.is_empty() { Ok(()) } else { self.require_not_moved(resource, node) }
    }

    #[cold]
    fn require_not_moved(&self, resource: ObjectRef<'_>, node: NodeId) -> Result<()> {
        let tenant = self.home_of(node).tenant().unwrap_or_else(|| TenantKey::of(resource));
        self.moves.get(&tenant).filter(|it| it.has_left()).map_or(Ok(()), |it| Err(it.refusal()))
    }
}
