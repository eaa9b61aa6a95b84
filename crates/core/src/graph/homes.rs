//! Which part of the store a resource is in. No set and no link crosses from one tenant to another, so a question
//! about a resource needs only its outermost tenant and the shared part.

use hashbrown::HashSet;

use super::shares::tally;
use super::{Edge, Graph, Id, NodeId};
use crate::model::{Grant, Object, ObjectRef, TenantKey, gaps};

const MOST_BRIDGED: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home<'a> {
    /// It does not exist.
    Nowhere,
    /// It lies in no tenant.
    Shared,
    /// By its type and its id.
    Tenant(&'a str, Id<'a>),
}

impl Home<'_> {
    pub fn tenant(self) -> Option<TenantKey> {
        let Self::Tenant(ty, id) = self else { return None };
        Some(id.with_text(|id| TenantKey::of(ObjectRef { ty, id })))
    }
}

impl Graph {
    pub fn home(&self, resource: ObjectRef<'_>) -> Home<'_> {
        self.home_of(self.find(resource))
    }

    pub fn home_of(&self, node: NodeId) -> Home<'_> {
        match self.lineage(node).filter(|above| self.type_of(*above).is_tenant).last() {
            _ if !self.exists(node) => Home::Nowhere,
            Some(top) => Home::Tenant(&self.type_of(top).name, self.id(top)),
            None => Home::Shared,
        }
    }

    /// Whether `other` lies in no tenant, or in one that `node` lies in too.
    pub fn is_near(&self, other: NodeId, node: NodeId) -> bool {
        self.tenant(other).is_none_or(|tenant| self.lineage(node).any(|above| above == tenant))
    }

    /// Whether the subject of `grant` counts for what it has in turn, as a set or the target of a link does.
    pub fn binds(&self, grant: &Grant) -> bool {
        grant.subject.set.is_some()
            || self.policy.relation_of(grant).is_some_and(|relation| self.policy.is_link(relation))
    }

    /// Whether the shared part may rest on `tenant`, as it does when a group there holds a role above the tenants.
    /// Where there are so many such groups that it would take long to tell, it may.
    pub fn is_exposed(&self, tenant: Home<'_>) -> bool {
        self.bridged.len() > MOST_BRIDGED || self.bridges_into(tenant).next().is_some()
    }

    /// The groups and the targets of links in `tenant` that the shared part rests on.
    pub fn bridges_into(&self, tenant: Home<'_>) -> impl Iterator<Item = NodeId> {
        // `tenant` is in memory, so a group that is not lies in another.
        self.bridged.keys().copied().filter(move |target| gaps::ignoring(|| self.home_of(*target)) == tenant)
    }

    /// The groups and the targets of links, in any tenant, that the shared part rests on.
    pub fn bridges(&self) -> impl Iterator<Item = Object> {
        self.bridged.keys().map(|target| self.object(*target))
    }

    /// Whether anything outside the tenants rests on a group or a link inside one.
    pub fn has_bridges(&self) -> bool {
        !self.bridged.is_empty()
    }

    /// Notes that `edge` of `resource` has come or gone, if it can lead from the shared part into a tenant.
    pub(super) fn count_bridge(&mut self, resource: NodeId, edge: Edge, is_added: bool) {
        let policy = &self.policy;
        // Under a policy that is still being checked, a kind may be unknown.
        let Some(kind) = policy.kinds.get(edge.kind().index()) else { return };
        if policy.bridges.contains(&(self.ty(resource), kind.ty))
            && (kind.set.is_some() || policy.is_link(edge.relation()))
        {
            tally(&mut self.bridged, edge.node(), is_added);
        }
    }

    pub(super) fn count_all_bridges(&mut self) {
        self.bridged.clear();
        let graph = self.clone();
        for ty in graph.policy.bridges.iter().map(|(above, _)| *above).collect::<HashSet<_>>() {
            for node in graph.nodes_after(ty, "").filter(|node| graph.has_rows(*node)) {
                graph.subjects(node).iter().for_each(|edge| self.count_bridge(node, edge, true));
            }
        }
    }
}
