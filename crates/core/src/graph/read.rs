//! Finds names, and gives their edges. Nothing else reads the nodes for a question, so this is where gaps show.

use super::{Edges, Graph, Id, Iter, NodeId};
use crate::model::{Gap, ObjectRef, effort, gaps};
use crate::policy::{RelationId, TypeId};

impl Graph {
    #[inline]
    pub fn ty(&self, node: NodeId) -> TypeId {
        self.nodes.get(node).ty()
    }

    #[inline]
    pub fn id(&self, node: NodeId) -> Id<'_> {
        self.nodes.get(node).id()
    }

    /// The relationships of which `node` is the resource. Each edge leads to a subject.
    #[inline]
    pub fn subjects(&self, node: NodeId) -> Edges<'_> {
        let edges = self.nodes.get(node).subjects();
        if self.partial.is_some() && edges.is_empty() {
            self.need_rows_of(node);
        }
        edges
    }

    /// The relationships of which `node`, or a set on it, is the subject. Each edge leads to a resource.
    #[inline]
    pub fn resources(&self, node: NodeId) -> Edges<'_> {
        if self.partial.is_some() {
            self.need_holdings(node, None);
        }
        self.nodes.get(node).resources()
    }

    /// [`Self::resources`], for an answer that needs all their tenants at once, and cannot take them in turns.
    pub fn resources_together(&self, node: NodeId) -> Edges<'_> {
        let (edges, lacking) = gaps::noting(|| self.resources(node));
        for gap in lacking.into_iter().flat_map(|lacking| *lacking) {
            gaps::note(if let Gap::Tenant(tenant) = gap { Gap::Resource(tenant) } else { gap });
        }
        edges
    }

    /// [`Self::resources`], for one who looks among them only for `resource` and what lies in its tenant.
    #[inline]
    pub fn resources_near(&self, node: NodeId, resource: NodeId) -> Edges<'_> {
        if self.partial.is_some() {
            self.subjects(resource);
        }
        self.nodes.get(node).resources()
    }

    /// Those of [`Self::resources`] that point at `node` by `link`.
    pub fn linked(&self, node: NodeId, link: RelationId) -> Iter<'_> {
        if self.partial.is_some() {
            self.need_holdings(node, Some(link));
        }
        self.nodes.get(node).resources().of(link)
    }

    /// By type, and then by id.
    pub fn sort_by_name(&self, nodes: &mut [NodeId]) {
        self.nodes.sort_by_name(nodes);
    }

    /// All of them, unless the graph is [`Self::focused`].
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        if self.partial.is_some() && self.focus.is_none() {
            gaps::note(Gap::Everything);
        }
        let focus = self.focus.iter().flat_map(|focus| focus.iter().copied()).take_while(|_| effort::spend(1));
        let all = (self.partial.is_none() && self.focus.is_none()).then(|| self.nodes.ids());
        all.into_iter().flatten().chain(focus.filter(|node| !self.nodes.get(*node).is_free()))
    }

    /// The names in memory of a type whose ids come after `id`, in order.
    pub fn nodes_after(&self, ty: TypeId, id: &str) -> impl Iterator<Item = NodeId> + use<'_> {
        self.nodes.after(ty, id)
    }

    /// The node of that name, or [`NodeId::UNKNOWN`] if no relationship has it.
    #[inline]
    pub fn lookup(&self, ty: TypeId, id: &str) -> NodeId {
        self.nodes.find(ty, id).unwrap_or_else(|| self.unknown(ty, id))
    }

    /// [`Self::lookup`], for one who goes on only to [`Self::resources_near`].
    #[inline]
    pub fn lookup_holder(&self, ty: TypeId, id: &str) -> NodeId {
        self.nodes.find(ty, id).unwrap_or(NodeId::UNKNOWN)
    }

    /// [`Self::lookup_holder`] and [`Self::lookup`], faster than one after the other.
    #[inline]
    pub fn lookup_both(&self, holder: (TypeId, &str), (ty, id): (TypeId, &str)) -> [NodeId; 2] {
        let [holder, resource] = self.find_both(holder, (ty, id));
        [holder.unwrap_or(NodeId::UNKNOWN), resource.unwrap_or_else(|| self.unknown(ty, id))]
    }

    #[inline]
    fn unknown(&self, ty: TypeId, id: &str) -> NodeId {
        if self.partial.is_some() {
            self.need_name(ty, id);
        }
        NodeId::UNKNOWN
    }

    pub fn find(&self, object: ObjectRef<'_>) -> NodeId {
        self.policy.find_type(object.ty).map_or(NodeId::UNKNOWN, |ty| self.lookup(ty.id, object.id))
    }

    /// Whether `node` has a relationship of its own here.
    #[inline]
    pub fn has_rows(&self, node: NodeId) -> bool {
        !self.nodes.get(node).subjects().is_empty()
    }
}
