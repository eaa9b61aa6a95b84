//! Interns names as small integers, and frees each when its last edge goes.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::hint::black_box;

use smol_str::SmolStr;

use super::cow::CowArray;
use super::edges::{Edges, NodeId};
use super::order::Order;
use crate::model::{effort, sort_by_id};
use crate::policy::TypeId;

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub ty: TypeId,
    /// Empty while the node is free.
    pub id: SmolStr,
    /// The relationships of which this is the resource; each edge leads to a subject.
    pub subjects: Edges,
    /// The relationships of which this is the subject; each edge leads to a resource.
    pub resources: Edges,
}

#[derive(Clone, Debug, Default)]
pub struct Nodes {
    /// Chunks here are sized so that, with their counts, they fill one of the allocator's size classes.
    nodes: CowArray<Node, 31>,
    /// Ids below this have been given out.
    issued: u32,
    free: imbl::Vector<NodeId>,
    /// An open-addressed table. An entry is 32 bits of the name's hash and its id plus one, or zero.
    table: CowArray<u64, 254>,
    /// The table's size, a power of two, minus one.
    mask: usize,
    /// By type and then id. `None` while a whole graph is being loaded, which sorts once at its end.
    order: Option<Order>,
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
        self.issued as usize - self.free.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        (0..self.issued).take_while(|_| effort::spend(1)).map(NodeId).filter(|node| !self.get(*node).id.is_empty())
    }

    #[inline]
    fn hash(&self, ty: TypeId, id: &str) -> u32 {
        (self.hasher.hash_one((ty.0, id.as_bytes())) >> 32) as u32
    }

    /// The place in the table that has this name, or the empty one where it would go.
    #[inline]
    fn probe(&self, hash: u32, ty: TypeId, id: &str) -> (usize, Option<NodeId>) {
        let mut place = hash as usize & self.mask;
        loop {
            let entry = *self.table.get(place);
            if entry == 0 {
                return (place, None);
            }
            let node = NodeId((entry as u32).wrapping_sub(1));
            if (entry >> 32) as u32 == hash && self.get(node).ty == ty && self.get(node).id == id {
                return (place, Some(node));
            }
            place = (place + 1) & self.mask;
        }
    }

    #[inline]
    pub fn find(&self, ty: TypeId, id: &str) -> Option<NodeId> {
        self.probe(self.hash(ty, id), ty, id).1
    }

    /// [`Self::find`] for a subject and a resource. Nearly every read here misses the cache, so each step is started for
    /// both before either is waited for.
    #[inline]
    pub fn find_both(&self, names: [(TypeId, &str); 2]) -> [Option<NodeId>; 2] {
        let hashes = names.map(|(ty, id)| self.hash(ty, id));
        let likely = hashes.map(|hash| self.likely(hash));
        black_box(likely.map(|node| (node.ty, node.id.len(), node.subjects.len(), node.resources.len())));
        black_box((likely[0].resources.middle(), likely[1].subjects.middle()));
        [0, 1].map(|side| self.probe(hashes[side], names[side].0, names[side].1).1)
    }

    /// The first node whose name has this hash, or an empty one.
    #[inline]
    fn likely(&self, hash: u32) -> &Node {
        let mut entries = (hash as usize..).map(|place| *self.table.get(place & self.mask));
        let entry = entries.find(|entry| *entry == 0 || (entry >> 32) as u32 == hash).unwrap_or(0);
        self.get(NodeId((entry as u32).wrapping_sub(1)))
    }

    /// A long `id` shares its text with the caller's, if that is a [`SmolStr`].
    pub fn intern(&mut self, ty: TypeId, id: impl AsRef<str> + Into<SmolStr>) -> NodeId {
        if self.len() * 8 >= self.mask * 7 {
            self.grow();
        }
        let hash = self.hash(ty, id.as_ref());
        let (place, found) = self.probe(hash, ty, id.as_ref());
        found.unwrap_or_else(|| {
            let node = self.free.pop_back().unwrap_or_else(|| {
                self.issued += 1;
                NodeId(self.issued - 1)
            });
            *self.get_mut(node) = Node { ty, id: id.into(), ..Node::default() };
            *self.table.get_mut(place) = u64::from(hash) << 32 | u64::from(node.0 + 1);
            if let Some(order) = &mut self.order {
                order.insert(node, &by_name(&self.nodes, node));
            }
            node
        })
    }

    /// Puts the names in order, and keeps them so from now on.
    pub fn sort(&mut self) {
        let mut all: Vec<NodeId> = self.ids().collect();
        sort_by_id(&mut all, |node| (self.get(node).ty, &self.get(node).id));
        self.order = Some(Order::from_sorted(&all));
    }

    /// The nodes of a type whose ids come after `id`, in order.
    pub fn after(&self, ty: TypeId, id: &str) -> impl Iterator<Item = NodeId> + use<'_> {
        let compare = |other: NodeId| (self.get(other).ty, self.get(other).id.as_str()).cmp(&(ty, id));
        let later = self.order.as_ref().map(|order| order.after(&compare));
        later.into_iter().flatten().take_while(move |node| self.get(*node).ty == ty && effort::spend(1))
    }

    /// Grows the table ahead of need, so that a throwaway copy of the graph never has to.
    pub fn make_room(&mut self) {
        while self.len() * 8 > self.mask * 6 {
            self.grow();
        }
    }

    fn grow(&mut self) {
        let (old, old_mask) = (std::mem::take(&mut self.table), self.mask);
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
        let Node { ty, id, subjects, resources } = self.get(node);
        if id.is_empty() || !subjects.is_empty() || !resources.is_empty() {
            return;
        }
        let (mut hole, _) = self.probe(self.hash(*ty, id), *ty, id);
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
            order.remove(&by_name(&self.nodes, node));
        }
        *self.get_mut(node) = Node::default();
        self.free.push_back(node);
    }
}

fn by_name(nodes: &CowArray<Node, 31>, node: NodeId) -> impl Fn(NodeId) -> Ordering {
    let name = |node: NodeId| nodes.get(node.0 as usize);
    let sought = name(node);
    move |other| name(other).ty.cmp(&sought.ty).then_with(|| name(other).id.cmp(&sought.id))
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
            nodes.intern(TypeId(0), name(n));
            if let Some(old) = n.checked_sub(400) {
                nodes.free_if_unused(nodes.find(TypeId(0), &name(old)).unwrap());
                assert_eq!(nodes.find(TypeId(0), &name(old)), None);
            }
        }
        assert_eq!((nodes.len(), nodes.issued, nodes.mask), (400, 401, 511));
        assert!(
            nodes.after(TypeId(0), "id49990").map(|it| nodes.get(it).id.to_string()).eq((49_991..50_000).map(name))
        );
        assert_eq!(nodes.find(TypeId(1), &name(49_999)), None);
    }
}
