//! The tenants that are on their way to or from another cell, or have left.
//!
//! One that has left keeps only the parent links inside it, until it is purged. So its resources can still be told from
//! unknown ones, and nothing can allow by them.

use indexmap::IndexSet;

use super::{Graph, NodeId};
use crate::model::{Object, ObjectRef, Relationship, Result, TenantKey, TenantMove, Time};

impl Graph {
    pub fn moves(&self) -> &imbl::OrdMap<TenantKey, TenantMove> {
        &self.moves
    }

    pub fn move_of(&self, tenant: &Object) -> Option<&TenantMove> {
        (!self.moves.is_empty()).then(|| self.moves.get(&TenantKey::of(tenant.view())))?
    }

    /// Fails if the resource, which is `node`, is or lies in a tenant that has left, or has not quite arrived.
    #[inline]
    pub fn require_here(&self, resource: ObjectRef<'_>, node: NodeId) -> Result<()> {
        if self.moves.is_empty() { Ok(()) } else { self.require_not_moved(resource, node) }
    }

    #[cold]
    fn require_not_moved(&self, resource: ObjectRef<'_>, node: NodeId) -> Result<()> {
        let tenant = self.home_of(node).tenant().unwrap_or_else(|| TenantKey::of(resource));
        self.moves.get(&tenant).filter(|it| !it.is_answered()).map_or(Ok(()), |it| Err(it.refusal()))
    }

    /// [`Self::require_here`], for a listing.
    #[inline]
    pub fn is_here(&self, node: NodeId) -> bool {
        let tenant_move = || self.moves.get(&self.home_of(node).tenant()?);
        self.moves.is_empty() || tenant_move().is_none_or(TenantMove::is_answered)
    }

    /// The relationships outside `tenant` that may take something away inside it, with the links that lead to them.
    pub fn blocks_outside(&self, tenant: &Object, now: Time) -> Vec<Relationship> {
        let top = self.find(tenant.view());
        let mut nodes: IndexSet<NodeId> = self.exists(top).then(|| self.subtree(top)).into_iter().flatten().collect();
        let inside = nodes.len();
        let mut found = Vec::new();
        let mut has_block = false;
        let mut place = 0;
        while let Some(node) = nodes.get_index(place).copied() {
            for edge in self.subjects(node).iter().filter(|edge| !self.has_expired(node, *edge, now)) {
                let is_link = self.policy.is_link(edge.relation());
                let is_block = !is_link && self.policy.is_block(edge.relation());
                if is_link || (is_block && self.policy[edge.kind()].set.is_some()) {
                    nodes.insert(edge.node());
                }
                if place >= inside && (is_link || is_block) {
                    found.push(self.relationship(node, edge));
                    has_block |= is_block;
                }
            }
            place += 1;
        }
        if has_block { found } else { Vec::new() }
    }
}
