//! Puts tenants into a [`PartialGraph`] and takes them out, each one whole.
//!
//! Here a *tenant* is a [`Graph::top`] with all that lies beneath it. That also covers a resource which could lie in
//! a real tenant, and has been put in none.

use std::sync::Arc;

use smol_str::SmolStr;

use super::ends::{Ends, Side};
use super::{Edge, Graph, Id, Loader, Mentions, NodeId, PartialGraph, weight};
use crate::model::{Gap, Object, Result, TenantKey, WILDCARD};
use crate::policy::TypeId;

impl Mentions {
    pub fn bytes(&self, name: &Object) -> u64 {
        let of_name = |name: &Object| 64 + (name.ty.len() + name.id.len()) as u64;
        weight::ENTRY + 2 * of_name(name) + self.tenants.iter().map(of_name).sum::<u64>()
    }
}

impl PartialGraph {
    /// `shared` has the relationships and the custom roles of the types that cannot lie in a tenant.
    pub fn of(shared: Graph, shared_bytes: u64) -> Self {
        Self {
            graph: shared,
            tenants: Default::default(),
            mentions: Default::default(),
            role_names: Default::default(),
            shared_bytes,
            tenant_bytes: Default::default(),
        }
    }

    pub fn into_graph(mut self) -> Graph {
        self.graph.settle();
        Graph { partial: Some(Arc::new(self.clone())), ..self.graph }
    }

    pub fn shared_bytes(&self) -> u64 {
        self.shared_bytes
    }

    pub fn bytes(&self) -> u64 {
        self.shared_bytes + self.tenant_bytes
    }

    /// Each with its bytes.
    pub fn tenants(&self) -> impl ExactSizeIterator<Item = (&Object, u64)> {
        self.tenants.iter().map(|((_, top), bytes)| (top, *bytes))
    }

    pub fn bytes_of(&self, top: &Object) -> Option<u64> {
        self.tenants.get(&key(top)).copied()
    }

    /// The keys under which the log tells of the tenants here.
    pub fn keys(&self) -> impl Iterator<Item = TenantKey> {
        self.tenants.keys().map(|(key, _)| *key)
    }

    pub fn mentions(&self) -> &imbl::HashMap<Object, Mentions> {
        &self.mentions
    }

    /// The tenant that `name` is in, if that is here.
    pub fn top_of(&self, name: &Object) -> Option<Object> {
        self.graph.top(self.graph.find(name.view())).map(|top| self.graph.object(top))
    }

    /// The type and the id of the tenant that `node` is in, if that is here.
    #[inline]
    pub fn top_name(&self, node: NodeId) -> Option<(&str, Id<'_>)> {
        self.graph.top(node).map(|top| (self.graph.type_of(top).name.as_str(), self.graph.id(top)))
    }

    /// Whether all the relationships and the children of this resource are here, which may be none.
    pub(super) fn has_rows_of(&self, name: &Object) -> bool {
        let graph = &self.graph;
        let Some(ty) = graph.policy.find_type(&name.ty).filter(|ty| ty.is_tenanted) else { return true };
        graph.exists(graph.lookup(ty.id, &name.id))
            || name.is_imaginary()
            || name.id == WILDCARD
            || self.mentions.get(name).is_some_and(|it| !it.may_exist)
    }

    pub fn fills(&self, gap: &Gap) -> bool {
        match gap {
            Gap::Resource(name) | Gap::Tenant(name) => self.has_rows_of(name),
            Gap::Mentions(name) => self.mentions.contains_key(name),
            Gap::RoleName(name) => self.role_names.contains(name),
            Gap::Everything => true,
        }
    }

    /// Adds a tenant that is not here. `fill` gives the loader all of it, as it is at this graph's revision, and
    /// returns its bytes.
    pub fn graft(mut self, top: &Object, fill: impl FnOnce(&mut Loader) -> Result<u64>) -> Result<Self> {
        self.graph.nodes.begin_load();
        let mut loader = Loader::onto(self.graph);
        let bytes = fill(&mut loader)?;
        self.graph = loader.finish();
        self.tenants.insert(key(top), bytes);
        self.tenant_bytes += bytes;
        Ok(self)
    }

    /// Does what [`Self::graft`] has put off. Until then, its names take a little longer to find.
    pub fn finish_grafts(&mut self) {
        self.graph.nodes.list_arrivals();
    }

    pub fn evict(&mut self, top: &Object) {
        if let Some(bytes) = self.tenants.remove(&key(top)) {
            self.tenant_bytes -= bytes;
            self.graph.drop_subtree(self.graph.find(top.view()));
        }
    }

    pub fn learn(&mut self, name: Object, mentions: Mentions) {
        self.mentions.insert(name, mentions);
    }

    pub fn forget(&mut self, name: &Object) {
        self.mentions.remove(name);
    }

    /// Notes for which `types` some tenant defines the custom role `name`, and how many names the store has.
    /// The log does not keep this true, so it is only for one request.
    pub fn learn_role(&mut self, name: SmolStr, types: &[SmolStr], names_in_store: usize) -> Result<()> {
        let types: Vec<TypeId> = types.iter().filter_map(|ty| Some(self.graph.policy.find_type(ty)?.id)).collect();
        self.graph.roles.assume(&name, &types, names_in_store)?;
        self.role_names.insert(name);
        Ok(())
    }
}

pub(super) fn key(top: &Object) -> (TenantKey, Object) {
    (TenantKey::of(top.view()), top.clone())
}

impl Graph {
    /// The outermost resource at or above `node` whose type can lie in a tenant, if `node` exists and is of such a type.
    #[inline]
    pub fn top(&self, node: NodeId) -> Option<NodeId> {
        self.lineage(node).take_while(|above| self.type_of(*above).is_tenanted).last().filter(|_| self.exists(node))
    }

    /// The same graph, whose [`Self::nodes`] are only those of the tenants of `names` and, if wanted, the shared part.
    #[must_use]
    pub fn focused(&self, names: &[Object], with_shared: bool) -> Self {
        let tops: indexmap::IndexSet<NodeId> = names.iter().filter_map(|it| self.top(self.find(it.view()))).collect();
        let mut focus: indexmap::IndexSet<NodeId> = tops.into_iter().flat_map(|top| self.subtree(top)).collect();
        let shared = self.policy.types_as_written().filter(|ty| with_shared && !ty.is_tenanted);
        let shared = shared.flat_map(|ty| self.nodes_after(ty.id, ""));
        focus.extend(shared.filter(|node| self.has_rows(*node)));
        // A name that is only a subject has no tenant, so it goes with those that mention it.
        let subjects: Vec<NodeId> = focus.iter().flat_map(|it| self.subjects(*it).iter()).map(|it| it.node()).collect();
        focus.extend(subjects.into_iter().filter(|node| !self.has_rows(*node)));
        Self { focus: Some(focus.into_iter().collect()), ..self.clone() }
    }

    /// For names that were deleted and written again, and so may have other nodes than they had.
    pub fn keep_in_focus(&mut self, names: &[Object]) {
        let Some(focus) = self.focus.as_ref().filter(|_| !names.is_empty()) else { return };
        let nodes = names.iter().map(|name| self.find(name.view())).filter(|node| *node != NodeId::UNKNOWN);
        self.focus = Some(focus.iter().copied().chain(nodes).collect::<indexmap::IndexSet<_>>().into_iter().collect());
    }

    /// Takes out the relationships, the restrictions and the custom roles of `top` and of all beneath it, much faster than one by one.
    ///
    /// Readers still have the graph as it was, so a write to a node copies its chunk. Only nodes that stay are written:
    /// otherwise a large tenant would be in memory twice as it left.
    fn drop_subtree(&mut self, top: NodeId) {
        let mut inside = self.lineage(top).next().map(|top| self.subtree(top)).unwrap_or_default();
        inside.sort_unstable();
        let is_inside = |edge: &Edge| inside.binary_search(&edge.node()).is_ok();
        let mut outside = Vec::new();
        let mut unused = Vec::new();
        let restricted: Vec<bool> =
            self.policy.types.iter().map(|ty| self.restrictions.are_on_type(&ty.name)).collect();
        for node in inside.iter().copied() {
            if restricted[self.ty(node).index()] {
                self.restrictions
                    .on(&self.object(node))
                    .iter()
                    .for_each(|restriction| self.restrictions.remove(restriction));
            }
            let parent = self.parent(node);
            parent.map(|parent| self.marks.remove(&(parent, node)));
            for edge in self.subjects(node).to_vec() {
                self.len -= 1;
                if edge.has_terms() {
                    self.terms.remove(node, edge);
                }
                if self.policy[edge.kind()].set.is_some() {
                    self.shares.count(parent, edge, false);
                }
                outside.extend((!is_inside(&edge)).then_some((edge.node(), edge.towards(node))));
            }
            if self.policy.scopes.contains(&self.ty(node)) {
                self.roles.remove_scope(&self.object(node));
            }
        }
        outside.sort_unstable();
        for run in outside.chunk_by(|a, b| a.0 == b.0) {
            let node = run[0].0;
            let edges = Vec::from_iter(run.iter().map(|(_, edge)| *edge));
            if !self.has_rows(node) && self.nodes.get(node).resources().len() == edges.len() {
                unused.push(node);
            } else {
                self.nodes.get_mut(node).ends.remove(Side::Resources, &edges);
            }
        }
        drop(outside);
        for node in inside.iter().copied() {
            let mut left = self.nodes.get(node).resources().to_vec();
            left.retain(|edge| !is_inside(edge));
            if left.is_empty() {
                unused.push(node);
            } else {
                self.nodes.get_mut(node).ends = Ends::from_sorted(&[], &left);
            }
        }
        self.nodes.free_all(unused);
    }
}
