//! Where a graph that holds only some tenants notices that it cannot answer, and notes a [`Gap`].
//!
//! What is known is always judged on the [`PartialGraph`] as it was loaded, since a draft's changes teach nothing about
//! the store.

use super::{Graph, NodeId, PartialGraph};
use crate::model::{Gap, Object, ObjectRef, check_name, gaps};
use crate::policy::{RelationId, Type, TypeId};

impl Graph {
    /// The name of `node` and its stored type, if this graph may lack something about it.
    fn partly_known(&self, node: NodeId) -> Option<(&PartialGraph, Object, &Type)> {
        let partial = self.partial.as_deref().filter(|_| !self.nodes.get(node).is_free())?;
        let ty = partial.graph.policy.find_type(&self.type_of(node).name)?;
        Some((partial, self.object(node), ty)).filter(|(_, name, _)| !name.is_imaginary())
    }

    /// For a node that has no relationship of its own here.
    #[cold]
    pub(super) fn need_rows_of(&self, node: NodeId) {
        self.partly_known(node).into_iter().for_each(|(_, name, _)| self.need_rows(&name));
    }

    pub(super) fn need_rows(&self, name: &Object) {
        if self.partial.as_ref().is_some_and(|partial| !partial.has_rows_of(name)) {
            gaps::note(Gap::Resource(name.clone()));
        }
    }

    /// For a name that is not here: whether some other tenant has it.
    #[cold]
    pub(super) fn need_name(&self, ty: TypeId, id: &str) {
        let (Some(partial), name) = (&self.partial, ObjectRef { ty: &self.policy[ty].name, id }.to_owned()) else {
            return;
        };
        if !partial.has_rows_of(&name) {
            gaps::note(Gap::Resource(name));
        } else if !partial.knows_enough_of(&name) {
            partial.need_a_mention(name);
        }
    }

    /// For a resource above the tenants that has no child here.
    #[cold]
    pub(super) fn need_a_child(&self, node: NodeId) {
        if let Some((partial, name, ty)) = self.partly_known(node)
            && !ty.is_tenanted
            && ty.children.iter().any(|link| partial.graph.policy[partial.graph.policy[*link].ty].is_tenanted)
        {
            partial.need_a_mention(name);
        }
    }

    /// For all that `node` holds, or only for what points at it by `link`.
    #[cold]
    pub(super) fn need_holdings(&self, node: NodeId, link: Option<RelationId>) {
        let Some(stored) = self.partial.as_ref().map(|partial| &partial.graph) else { return };
        let is_same_policy = stored.policy_version == self.policy_version;
        let link = link.filter(|_| is_same_policy);
        if link.is_some_and(|link| self.policy.is_parent(link)) && self.type_of(node).is_tenanted {
            self.subjects(node);
            return;
        }
        let is_near = link.is_some_and(|link| !self.policy[self.policy[link].ty].is_tenanted);
        let Some((partial, name, ty)) = self.partly_known(node).filter(|(.., ty)| ty.is_named_in_tenants && !is_near)
        else {
            return;
        };
        // No set and no link leads into a tenant from another.
        if ty.is_tenanted && (!ty.holds_roles || link.is_some_and(|link| self.policy.is_link(link))) {
            if !partial.has_rows_of(&name) {
                return gaps::note(Gap::Resource(name));
            } else if stored.tenant(stored.find(name.view())).is_some() {
                return;
            }
        }
        partial.need_every_mention(name, self);
    }

    /// For a name that no custom role here has.
    #[cold]
    pub(super) fn need_role_name(&self, ty: TypeId, name: &str) {
        let is_of_tenants = self.policy[ty].custom_scope.is_some_and(|scope| self.policy[scope].is_tenanted);
        let is_unknown = self.partial.as_ref().is_some_and(|partial| !partial.role_names.contains(name));
        if is_of_tenants && is_unknown && check_name(name).is_ok() {
            gaps::note(Gap::RoleName(name.into()));
        }
    }

    /// Whether all that a walk outward from `holder` can reach is here, with no need to walk.
    pub fn has_reach_of(&self, holder: NodeId) -> bool {
        let Some(partial) = &self.partial else { return true };
        let Ok(edges) = gaps::without(|| self.resources(holder)) else { return false };
        let is_tenant = |top: &Object| self.policy.find_type(&top.ty).is_some_and(|ty| ty.is_tenant);
        let mentions = (holder != NodeId::UNKNOWN).then(|| partial.mentions.get(&self.object(holder))).flatten();
        let is_inside = |relation: RelationId| match relation.is_custom() {
            true => self.policy.types_as_written().all(|ty| ty.custom_scope.is_none() || ty.is_tenanted),
            false => self.policy[self.policy[relation].ty].is_tenanted,
        };
        self.bridged.is_empty()
            && mentions.is_none_or(|it| it.tenants.iter().all(is_tenant))
            && edges.relations_from(RelationId(0)).all(is_inside)
    }

    /// Whether all that a walk inward from `resource` can reach is here, with no need to walk.
    pub fn has_sources_of(&self, resource: NodeId) -> bool {
        let is_closed = || match self.tenant(resource) {
            Some(tenant) => self.top(tenant).is_some_and(|top| self.type_of(top).is_tenant),
            None => !self.type_of(resource).is_tenanted,
        };
        self.partial.is_none() || (self.bridged.is_empty() && is_closed())
    }
}

impl PartialGraph {
    /// For a name that a draft lacks. If the draft itself took its last relationship here, other tenants may still have
    /// some. That matters only for a resource outside the tenants, which lives on in its children and its sets.
    fn knows_enough_of(&self, name: &Object) -> bool {
        let graph = &self.graph;
        let node = graph.find(name.view());
        let is_outside = || graph.exists(node) && graph.tenant(node).is_none();
        name.is_imaginary() || (node != NodeId::UNKNOWN && !is_outside())
    }

    fn absent_tenants(&self, name: Object) -> impl Iterator<Item = &Object> {
        let is_named = self.graph.policy.find_type(&name.ty).is_some_and(|ty| ty.is_named_in_tenants);
        let mentions = self.mentions.get(&name);
        if is_named && mentions.is_none() {
            gaps::note(Gap::Mentions(name));
        }
        mentions.into_iter().flat_map(|it| &*it.tenants).filter(|top| !self.has_rows_of(top))
    }

    fn need_a_mention(&self, name: Object) {
        self.absent_tenants(name).take(1).for_each(|top| gaps::note(Gap::Resource(top.clone())));
    }

    /// `draft` may have more in its shared part, such as a request's contextual relationships.
    fn need_every_mention(&self, name: Object, draft: &Graph) {
        let graph = &self.graph;
        let mut absent = self.absent_tenants(name).cloned().peekable();
        // A way from one tenant to another leads through the shared part, so those on it cannot be taken in turns.
        if absent.peek().is_some() {
            let bridged = [graph, draft].into_iter().flat_map(|it| it.bridged.keys().map(|target| it.object(*target)));
            bridged.filter(|target| !self.has_rows_of(target)).for_each(|target| gaps::note(Gap::Resource(target)));
        }
        for top in absent {
            let is_tenant = graph.policy.find_type(&top.ty).is_some_and(|ty| ty.is_tenant);
            gaps::note(if is_tenant { Gap::Tenant(top) } else { Gap::Resource(top) });
        }
    }
}
