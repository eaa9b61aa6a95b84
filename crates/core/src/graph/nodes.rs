//! Interns names as small integers, and frees each when its last edge goes.

use super::cow::CowArray;
use super::edges::{Edges, NodeId};
use super::ends::{Ends, Side};
use super::id::{Id, Name};
use super::name_order::{NameOrder, sort_by_name};
use super::name_table::{Entry, NameTable};
use crate::model::effort;
use crate::policy::TypeId;

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Blank while the node is free.
    name: Name,
    pub ends: Ends,
}

const _: () = assert!(size_of::<Node>() == 48);

impl Node {
    #[inline]
    pub fn ty(&self) -> TypeId {
        self.name.ty()
    }

    #[inline]
    pub fn id(&self) -> Id<'_> {
        self.name.id()
    }

    #[inline]
    pub fn subjects(&self) -> Edges<'_> {
        self.ends.on(Side::Subjects)
    }

    #[inline]
    pub fn resources(&self) -> Edges<'_> {
        self.ends.on(Side::Resources)
    }

    pub fn is_free(&self) -> bool {
        self.name.is_blank()
    }
}

/// Chunks are sized so that, with their counts, they fill one of the allocator's size classes.
pub const CHUNK: u32 = 42;

/// Past so many, most chunks of the table have been copied anyway.
const MOST_ARRIVALS: usize = 768;

#[derive(Clone, Debug, Default)]
pub struct Nodes {
    nodes: CowArray<Node, { CHUNK as usize }>,
    /// Ids below this have been given out.
    issued: u32,
    /// The place after the last one that was filled, which is likely to be free too.
    next: u32,
    /// What the long ids take.
    extra_bytes: u64,
    /// The chunks in which a node has been freed. The first is filled first, so that a tenant's names lie together.
    roomy: imbl::OrdSet<u32>,
    pub(super) table: NameTable,
    /// The names that a load has just brought. Each would copy a chunk of `table`, so that waits for
    /// [`Self::list_arrivals`], when the request that needed them has been answered.
    arrivals: NameTable,
    /// By type and then id. `None` while a whole graph is being loaded, which sorts once at its end.
    order: Option<NameOrder>,
    /// Random for each graph, because names come from outside.
    hasher: foldhash::quality::RandomState,
}

impl Nodes {
    #[inline]
    pub fn get(&self, node: NodeId) -> &Node {
        self.nodes.get(node.0 as usize)
    }

    pub fn get_mut(&mut self, node: NodeId) -> &mut Node {
        self.nodes.get_mut(node.0 as usize)
    }

    pub fn len(&self) -> usize {
        self.table.len() + self.arrivals.len()
    }

    pub fn extra_bytes(&self) -> u64 {
        self.extra_bytes
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        (0..self.issued).take_while(|_| effort::spend(1)).map(NodeId).filter(|node| !self.get(*node).is_free())
    }

    #[inline]
    pub(super) fn hash(&self, ty: TypeId, id: Id<'_>) -> u32 {
        (id.hashed(ty, &self.hasher) >> 32) as u32
    }

    #[inline]
    pub fn find(&self, ty: TypeId, id: &str) -> Option<NodeId> {
        self.find_id(ty, Id::of(id))
    }

    #[inline]
    pub(super) fn find_id(&self, ty: TypeId, id: Id<'_>) -> Option<NodeId> {
        self.find_hashed(self.hash(ty, id), ty, id)
    }

    #[inline]
    fn find_hashed(&self, hash: u32, ty: TypeId, id: Id<'_>) -> Option<NodeId> {
        let is_wanted = |node: NodeId| self.get(node).ty() == ty && self.get(node).id() == id;
        match self.table.find(hash, is_wanted) {
            None if self.arrivals.len() > 0 => self.arrivals.find(hash, is_wanted),
            found => found,
        }
    }

    pub fn intern(&mut self, ty: TypeId, id: &str) -> NodeId {
        let id = Id::of(id);
        let hash = self.hash(ty, id);
        self.find_hashed(hash, ty, id).unwrap_or_else(|| {
            let node = self.free_place();
            self.next = node.0 + 1;
            *self.get_mut(node) = Node { name: Name::new(ty, id), ends: Ends::default() };
            let is_loading = self.order.as_ref().is_some_and(NameOrder::is_loading);
            let may_wait = is_loading && self.arrivals.len() < MOST_ARRIVALS;
            let table = if may_wait { &mut self.arrivals } else { &mut self.table };
            table.insert(Entry::new(hash, node));
            self.extra_bytes += id.extra_bytes();
            if let Some(order) = &mut self.order {
                order.insert(&self.nodes, node);
            }
            node
        })
    }

    pub fn list_arrivals(&mut self) {
        let arrivals: Vec<Entry> = std::mem::take(&mut self.arrivals).entries().collect();
        self.table.read_ahead(arrivals.iter().map(|entry| entry.hash()));
        arrivals.into_iter().for_each(|entry| self.table.insert(entry));
    }

    fn places_in(&self, chunk: u32) -> impl Iterator<Item = NodeId> + use<> {
        (chunk * CHUNK..self.issued.min((chunk + 1) * CHUNK)).map(NodeId)
    }

    fn free_place(&mut self) -> NodeId {
        if self.next < self.issued && !self.next.is_multiple_of(CHUNK) && self.get(NodeId(self.next)).is_free() {
            return NodeId(self.next);
        }
        while let Some(chunk) = self.roomy.get_min().copied() {
            match self.places_in(chunk).find(|node| self.get(*node).is_free()) {
                Some(node) => return node,
                None => self.roomy.remove(&chunk),
            };
        }
        self.issued += 1;
        NodeId(self.issued - 1)
    }

    /// Before a tenant's names are added, and then [`Self::sort`].
    pub fn begin_load(&mut self) {
        if let Some(order) = &mut self.order {
            order.begin_load(&self.nodes);
        }
    }

    /// Puts the names in order, and keeps them so from now on.
    pub fn sort(&mut self) {
        if let Some(order) = &mut self.order {
            return order.end_load();
        }
        let mut all: Vec<NodeId> = self.ids().collect();
        self.sort_by_name(&mut all);
        self.order = Some(NameOrder::from_sorted(&all));
    }

    pub fn sort_by_name(&self, nodes: &mut [NodeId]) {
        sort_by_name(&self.nodes, nodes);
    }

    /// The nodes of a type whose ids come after `id`, in order.
    pub fn after(&self, ty: TypeId, id: &str) -> impl Iterator<Item = NodeId> + use<'_> {
        let later = self.order.as_ref().map(|order| order.after(&self.nodes, ty, Id::of(id)));
        later.into_iter().flatten().take_while(move |node| self.get(*node).ty() == ty && effort::spend(1))
    }

    pub fn free_if_unused(&mut self, node: NodeId) {
        if !self.get(node).is_free() && self.get(node).ends.is_empty() {
            self.unlist(node);
            self.vacate(node.0 / CHUNK, &[node]);
        }
    }

    /// Frees distinct `nodes` with their edges. No node that stays may have an edge to one of them.
    pub fn free_all(&mut self, mut nodes: Vec<NodeId>) {
        // Many are found faster by name. Sorting all at once would take half as much memory as the nodes do.
        for batch in nodes.chunks_mut(1 << 16) {
            if batch.len() > 1 << 10 {
                self.sort_by_name(batch);
            }
            for few in batch.chunks(256) {
                self.table.read_ahead(few.iter().map(|node| self.hash(self.get(*node).ty(), self.get(*node).id())));
                few.iter().for_each(|node| self.unlist(*node));
            }
        }
        nodes.sort_unstable();
        nodes.chunk_by(|a, b| a.0 / CHUNK == b.0 / CHUNK).for_each(|run| self.vacate(run[0].0 / CHUNK, run));
    }

    /// Takes a name out of the table and the order.
    fn unlist(&mut self, node: NodeId) {
        let named = self.nodes.get(node.0 as usize);
        let hash = self.hash(named.ty(), named.id());
        self.extra_bytes -= named.id().extra_bytes();
        if !self.table.remove(hash, node) {
            self.arrivals.remove(hash, node);
        }
        if let Some(order) = &mut self.order {
            order.remove(&self.nodes, node);
        }
    }

    /// Blanks some `nodes` of one chunk. If they are its last, it is given back without being copied.
    fn vacate(&mut self, chunk: u32, nodes: &[NodeId]) {
        if self.places_in(chunk).all(|other| nodes.contains(&other) || self.get(other).is_free()) {
            self.nodes.clear_chunk(chunk as usize);
        } else {
            nodes.iter().for_each(|node| *self.get_mut(*node) = Node::default());
        }
        if !self.roomy.contains(&chunk) {
            self.roomy.insert(chunk);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn churn_reuses_ids_and_keeps_every_live_name_findable() {
        let mut nodes = Nodes::default();
        nodes.sort();
        let name = |n: usize| format!("id{n}");
        for n in 0..50_000 {
            nodes.intern(TypeId(0), &name(n));
            if let Some(old) = n.checked_sub(400) {
                nodes.free_if_unused(nodes.find(TypeId(0), &name(old)).unwrap());
                assert_eq!(nodes.find(TypeId(0), &name(old)), None);
            }
        }
        assert_eq!((nodes.len(), nodes.issued, nodes.table.size()), (400, 401, 512));
        assert!(nodes.after(TypeId(0), "id49990").map(|it| nodes.get(it).id().text()).eq((49_991..50_000).map(name)));
        assert_eq!(nodes.find(TypeId(1), &name(49_999)), None);
    }

    #[test]
    fn names_come_in_order_however_they_were_added() {
        let mut nodes = Nodes::default();
        nodes.sort();
        let mut plain = std::collections::BTreeSet::new();
        for round in 0..90_000_u64 {
            let name = format!("{:05}", round * round % 99_991);
            let node = nodes.intern(TypeId(0), &name);
            if !plain.insert(name.clone()) && round % 2 == 0 {
                plain.remove(&name);
                nodes.free_if_unused(node);
            }
            if round % 3001 == 0 {
                nodes.sort();
                assert!(nodes.after(TypeId(0), "").map(|node| nodes.get(node).id().text()).eq(&plain));
                assert!(plain.iter().all(|name| nodes.find(TypeId(0), name).is_some()) && nodes.len() == plain.len());
                if round % 3 > 0 {
                    nodes.begin_load();
                }
                if round % 4 == 0 {
                    nodes.list_arrivals();
                }
            }
        }
    }

    #[test]
    fn freeing_many_leaves_their_neighbours_and_older_copies_alone() {
        const COUNT: u32 = 70_000;
        let name = |n: u32| format!("id{n:05}");
        let stays = |n: &u32| n.is_multiple_of(1000);
        let mut nodes = Nodes::default();
        (0..COUNT).for_each(|n| assert_eq!(nodes.intern(TypeId(0), &name(n)), NodeId(n)));
        nodes.sort();
        let before = nodes.clone();
        nodes.free_all((0..COUNT).rev().filter(|n| !stays(n)).map(NodeId).collect());

        for n in 0..COUNT {
            let found = [&before, &nodes].map(|it| it.find(TypeId(0), &name(n)));
            assert_eq!(found, [Some(NodeId(n)), stays(&n).then_some(NodeId(n))]);
        }
        let left = Vec::from_iter((0..COUNT).filter(stays).map(NodeId));
        assert!(nodes.ids().eq(left.clone()) && nodes.after(TypeId(0), "").eq(left));
        assert_eq!((nodes.len(), nodes.intern(TypeId(0), "new")), (70, NodeId(1)));
    }
}
