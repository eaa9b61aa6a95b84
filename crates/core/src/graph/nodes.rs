//! Interns names as small integers, and frees each when its last edge goes.

use super::cow::CowArray;
use super::edges::{Edges, NodeId};
use super::ends::{Ends, Side};
use super::id::{Id, Name};
use super::name_order::{NameOrder, sort_by_name};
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

#[derive(Clone, Debug, Default)]
pub struct Nodes {
    nodes: CowArray<Node, { CHUNK as usize }>,
    /// Ids below this have been given out.
    issued: u32,
    /// The place after the last one that was filled, which is likely to be free too.
    next: u32,
    len: usize,
    /// What the long ids take.
    extra_bytes: u64,
    /// The chunks in which a node has been freed. The first is filled first, so that a tenant's names lie together.
    roomy: imbl::OrdSet<u32>,
    /// An open-addressed table. An entry is 32 bits of the name's hash and its id plus one, or zero.
    table: CowArray<u64, 254>,
    /// The table's size, a power of two, minus one.
    mask: usize,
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
        self.len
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

    /// The place in the table that has this name, or the empty one where it would go.
    #[inline]
    fn probe(&self, hash: u32, ty: TypeId, id: Id<'_>) -> (usize, Option<NodeId>) {
        let mut place = hash as usize & self.mask;
        loop {
            let entry = *self.table.get(place);
            if entry == 0 {
                return (place, None);
            }
            let node = NodeId((entry as u32).wrapping_sub(1));
            if (entry >> 32) as u32 == hash && self.get(node).ty() == ty && self.get(node).id() == id {
                return (place, Some(node));
            }
            place = (place + 1) & self.mask;
        }
    }

    #[inline]
    pub fn find(&self, ty: TypeId, id: &str) -> Option<NodeId> {
        self.find_id(ty, Id::of(id))
    }

    #[inline]
    pub(super) fn find_id(&self, ty: TypeId, id: Id<'_>) -> Option<NodeId> {
        self.probe(self.hash(ty, id), ty, id).1
    }

    #[inline]
    pub(super) fn entry(&self, place: usize) -> u64 {
        *self.table.get(place & self.mask)
    }

    /// The first node whose name has this hash, or an unknown one. `entry` is the one at the hash's own place.
    #[inline]
    pub(super) fn likely(&self, hash: u32, mut entry: u64) -> NodeId {
        let mut place = hash as usize;
        while entry != 0 && (entry >> 32) as u32 != hash {
            place += 1;
            entry = self.entry(place);
        }
        NodeId((entry as u32).wrapping_sub(1))
    }

    pub fn intern(&mut self, ty: TypeId, id: &str) -> NodeId {
        if self.len * 8 >= self.mask * 7 {
            self.grow();
        }
        let id = Id::of(id);
        let hash = self.hash(ty, id);
        let (place, found) = self.probe(hash, ty, id);
        found.unwrap_or_else(|| {
            let node = self.free_place();
            self.next = node.0 + 1;
            *self.get_mut(node) = Node { name: Name::new(ty, id), ends: Ends::default() };
            *self.table.get_mut(place) = u64::from(hash) << 32 | u64::from(node.0 + 1);
            self.len += 1;
            self.extra_bytes += id.extra_bytes();
            if let Some(order) = &mut self.order {
                order.insert(&self.nodes, node);
            }
            node
        })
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

    /// Grows the table ahead of need, so that a throwaway copy of the graph never has to.
    pub fn make_room(&mut self) {
        while self.len() * 8 > self.mask * 6 {
            self.grow();
        }
    }

    fn grow(&mut self) {
        let old = std::mem::take(&mut self.table);
        let old_mask = self.mask;
        self.mask = (self.mask * 2 + 1).max(255);
        for entry in (0..=old_mask).map(|place| *old.get(place)).filter(|entry| *entry != 0) {
            let mut place = (entry >> 32) as usize & self.mask;
            while *self.table.get(place) != 0 {
                place = (place + 1) & self.mask;
            }
            *self.table.get_mut(place) = entry;
        }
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
                // Their places in the table are waited for together.
                let hashes = Vec::from_iter(few.iter().map(|it| self.hash(self.get(*it).ty(), self.get(*it).id())));
                hashes.iter().for_each(|hash| _ = std::hint::black_box(self.entry(*hash as usize)));
                few.iter().for_each(|node| self.unlist(*node));
            }
        }
        nodes.sort_unstable();
        nodes.chunk_by(|a, b| a.0 / CHUNK == b.0 / CHUNK).for_each(|run| self.vacate(run[0].0 / CHUNK, run));
    }

    /// Takes a name out of the table and the order.
    fn unlist(&mut self, node: NodeId) {
        let name = self.get(node).name.clone();
        let ty = name.ty();
        let id = name.id();
        let (mut hole, _) = self.probe(self.hash(ty, id), ty, id);
        // Later entries move back into the hole, so that no tombstones build up under churn.
        let mut place = (hole + 1) & self.mask;
        while let entry @ 1.. = *self.table.get(place) {
            let home = (entry >> 32) as usize & self.mask;
            if place.wrapping_sub(home) & self.mask >= place.wrapping_sub(hole) & self.mask {
                *self.table.get_mut(hole) = entry;
                hole = place;
            }
            place = (place + 1) & self.mask;
        }
        *self.table.get_mut(hole) = 0;
        if let Some(order) = &mut self.order {
            order.remove(&self.nodes, node);
        }
        self.len -= 1;
        self.extra_bytes -= id.extra_bytes();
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
        assert_eq!((nodes.len(), nodes.issued, nodes.mask), (400, 401, 511));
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
                if round % 3 > 0 {
                    nodes.begin_load();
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
