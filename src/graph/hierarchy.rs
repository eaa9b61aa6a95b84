//! Where a resource lies: its parent, what is beneath it, its tenant, and the custom roles that reach it.

use super::{DefinedRole, Graph, NodeId};
use crate::policy::RelationId;

impl Graph {
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        let link = self.policy.types.get(self.node(node).ty.index())?.parent?;
        self.node(node).subjects.of(link).next().map(|edge| edge.node())
    }

    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let links = self.type_of(node).children.iter();
        links.flat_map(move |link| self.node(node).resources.of(*link)).map(|edge| edge.node())
    }

    /// A resource exists while it has a relationship of its own or is a parent.
    pub fn exists(&self, node: NodeId) -> bool {
        node != NodeId::UNKNOWN && (!self.node(node).subjects.is_empty() || self.children(node).next().is_some())
    }

    /// `node`, its parent, and so on up. A loop, which only a graph not yet checked can have, is cut short.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let (mut marked, mut steps) = (node, 0_usize);
        std::iter::successors(Some(node).filter(|node| *node != NodeId::UNKNOWN), move |node| {
            steps += 1;
            if steps.is_power_of_two() {
                marked = *node;
            }
            self.parent(*node).filter(|parent| *parent != marked)
        })
    }

    /// `root` and everything beneath it, each parent before its children.
    pub fn subtree(&self, root: NodeId) -> Vec<NodeId> {
        self.subtree_where(root, |_| true)
    }

    /// [`Self::subtree`], leaving out the children that `enter` refuses and all beneath them.
    pub fn subtree_where(&self, root: NodeId, enter: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let mut found = indexmap::IndexSet::from([root]);
        let mut next = 0;
        while let Some(node) = found.get_index(next).copied() {
            found.extend(self.children(node).filter(|child| enter(*child)));
            next += 1;
        }
        found.into_iter().collect()
    }

    pub fn tenant(&self, node: NodeId) -> Option<NodeId> {
        self.lineage(node).find(|node| self.type_of(*node).is_tenant)
    }

    /// The resource that defines the custom roles of `node`.
    pub fn custom_scope(&self, node: NodeId) -> Option<NodeId> {
        let scope = self.type_of(node).custom_scope?;
        self.lineage(node).find(|above| self.node(*above).ty == scope)
    }

    pub fn custom_role(&self, node: NodeId, relation: RelationId) -> Option<&DefinedRole> {
        self.roles.get(&self.object(self.custom_scope(node)?), relation).filter(|role| role.ty == self.node(node).ty)
    }

    /// The custom roles that can be assigned on `node`.
    pub fn custom_roles_at(&self, node: NodeId) -> impl Iterator<Item = &DefinedRole> {
        let defined = self.custom_scope(node).into_iter().flat_map(|scope| self.roles.in_scope(&self.object(scope)));
        defined.filter(move |role| role.ty == self.node(node).ty)
    }

    /// The custom roles that someone is assigned on `node`.
    #[inline]
    pub fn custom_roles_used(&self, node: NodeId) -> impl Iterator<Item = &DefinedRole> {
        let used = self.node(node).subjects.relations_from(RelationId::FIRST_CUSTOM);
        used.filter_map(move |relation| self.custom_role(node, relation))
    }
}
