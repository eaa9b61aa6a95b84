//! Where a resource lies: its parent, what is beneath it, its tenant, and the custom roles that reach it.

use super::{DefinedRole, Edge, Graph, NodeId};
use crate::model::{Grant, Object, Subject, Within, effort};
use crate::policy::{RelationId, SlotId, Type, TypeId};

impl Graph {
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        let link = self.policy.types.get(self.ty(node).index())?.parent?;
        self.subjects(node).of(link).next().map(|edge| edge.node())
    }

    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let links = self.type_of(node).children.iter();
        links.flat_map(move |link| self.linked(node, *link)).map(|edge| edge.node())
    }

    /// A resource exists while it has a relationship of its own or is a parent.
    pub fn exists(&self, node: NodeId) -> bool {
        let has_child = || {
            let links = &self.type_of(node).children;
            let edges = self.nodes.get(node).resources();
            let has_child = links.iter().any(|link| edges.of(*link).next().is_some());
            (!has_child && self.partial.is_some()).then(|| self.need_a_child(node));
            has_child
        };
        node != NodeId::UNKNOWN && (!self.subjects(node).is_empty() || has_child())
    }

    /// [`Self::exists`], by name.
    pub fn has_resource(&self, resource: &Object) -> bool {
        self.exists(self.find(resource.view()))
    }

    /// `node`, its parent, and so on up. A loop, which only a graph not yet checked can have, is cut short.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let mut marked = node;
        let mut steps = 0_usize;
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
        self.subtree_where(root, |_, _| true)
    }

    /// [`Self::subtree`], going only from a parent of one type to the children of another for which `enter` holds.
    pub fn subtree_where(&self, root: NodeId, enter: impl Fn(TypeId, &Type) -> bool) -> Vec<NodeId> {
        // An `IndexSet` would take three times the memory.
        let mut found = vec![root];
        let mut seen = hashbrown::HashSet::<NodeId>::from_iter([root]);
        let mut next = 0;
        while let Some(node) = found.get(next).copied() {
            let links = self.type_of(node).children.iter();
            let links = links.filter(|link| enter(self.ty(node), &self.policy[self.policy[**link].ty]));
            let children = links.flat_map(|link| self.linked(node, *link)).map(|edge| edge.node());
            found.extend(children.filter(|child| seen.insert(*child)));
            next += 1;
        }
        found
    }

    /// The roles that exactly `subject` is given on `root` and beneath it, expired or not, in no particular order.
    /// It costs what the subject holds anywhere, or what lies beneath, whichever is less.
    pub fn held_within(&self, subject: &Subject, root: NodeId) -> Vec<(NodeId, Edge)> {
        let is_wide = || self.policy.has_beneath(self.ty(root), |below| below.is_tenanted);
        let is_wide = self.partial.is_some() && root != NodeId::UNKNOWN && !self.type_of(root).is_tenanted && is_wide();
        let holder = if is_wide {
            self.find(subject.object.view())
        } else {
            self.locate_subject(subject).map_or(NodeId::UNKNOWN, |it| it.1)
        };
        let edges = if is_wide { self.resources(holder) } else { self.resources_near(holder, root) };
        let Some(kind) = self.policy.find_kind(subject.view()).filter(|_| root != NodeId::UNKNOWN) else {
            return Vec::new();
        };
        let from_subject = || {
            let roles = edges.iter().filter(|edge| edge.kind() == kind && !self.policy.is_link(edge.relation()));
            let roles = roles.filter(|edge| self.lineage(edge.node()).any(|above| above == root));
            roles.map(|edge| (edge.node(), edge.towards(holder))).collect()
        };
        // Going down from above the tenants would bring them all into memory.
        if is_wide {
            return from_subject();
        }
        let on = |node: NodeId| self.grants_to(node, subject).into_iter().map(move |edge| (node, edge));
        let from_root = || self.subtree(root).into_iter().flat_map(on).collect();
        let round = |steps| effort::within(steps, from_subject).or_else(|| effort::within(steps, from_root));
        effort::by_turns(1024, round).unwrap_or_default()
    }

    /// The first resource of type `ty` from `node` up.
    pub fn nearest(&self, node: NodeId, ty: TypeId) -> Option<NodeId> {
        self.lineage(node).find(|above| self.ty(*above) == ty)
    }

    pub fn tenant(&self, node: NodeId) -> Option<NodeId> {
        self.lineage(node).find(|node| self.type_of(*node).is_tenant)
    }

    /// The places that have their own labels for `node`, nearest first: its tenants or, with none, its topmost ancestor.
    pub fn label_places(&self, node: NodeId) -> Vec<NodeId> {
        let tenants: Vec<NodeId> = self.lineage(node).filter(|above| self.type_of(*above).is_tenant).collect();
        if tenants.is_empty() { self.lineage(node).last().into_iter().collect() } else { tenants }
    }

    pub fn within(&self, node: NodeId) -> Within {
        Within::new(self.label_places(node).into_iter().map(|place| self.object(place)))
    }

    /// This graph with a new resource of type `ty` that has nothing of its own, as far beneath `above` as it must lie.
    pub fn with_bare_descendant(&self, above: NodeId, ty: TypeId) -> Option<(Self, NodeId)> {
        let policy = self.policy();
        let way = policy.way_down(self.ty(above), ty)?;
        let mut graph = self.clone();
        let mut parent = self.object(above);
        for (index, ty) in way.into_iter().enumerate() {
            let child = Object::imaginary(&policy[ty].name, index);
            graph.write(&Grant::new(&child, "parent", parent).permanent()).ok()?;
            parent = child;
        }
        let node = graph.find(parent.view());
        Some((graph, node))
    }

    /// The resource that defines the custom roles of `node`.
    pub fn custom_scope(&self, node: NodeId) -> Option<NodeId> {
        self.nearest(node, self.type_of(node).custom_scope?)
    }

    pub fn custom_role(&self, node: NodeId, relation: RelationId) -> Option<&DefinedRole> {
        self.roles.get(&self.object(self.custom_scope(node)?), relation).filter(|role| role.ty == self.ty(node))
    }

    /// The slots in which a grant of `role` on `node` lands, before any requirement is met.
    pub fn direct_slots(&self, node: NodeId, role: RelationId) -> Vec<SlotId> {
        match self.policy.relations.get(role.index()) {
            Some(role) => vec![role.direct],
            None => self.custom_role(node, role).map(|role| role.permissions.clone()).unwrap_or_default(),
        }
    }

    pub fn custom_role_named(&self, node: NodeId, name: &str) -> Option<&DefinedRole> {
        let scope = self.custom_scope(Some(node).filter(|node| *node != NodeId::UNKNOWN)?)?;
        self.roles.named(&self.object(scope), name).filter(|role| role.ty == self.ty(node))
    }

    /// The custom roles that can be assigned on `node`.
    pub fn custom_roles_at(&self, node: NodeId) -> impl Iterator<Item = &DefinedRole> {
        let defined = self.custom_scope(node).into_iter().flat_map(|scope| self.roles.in_scope(&self.object(scope)));
        defined.filter(move |role| role.ty == self.ty(node))
    }

    /// The custom roles that someone is assigned on `node`.
    #[inline]
    pub fn custom_roles_used(&self, node: NodeId) -> impl Iterator<Item = &DefinedRole> {
        let used = self.subjects(node).relations_from(RelationId::FIRST_CUSTOM);
        used.filter_map(move |relation| self.custom_role(node, relation))
    }
}
