//! Finds a node by the hash of its name: an open-addressed table that is cloned in constant time.

use std::hint::black_box;

use super::NodeId;
use super::cow::CowArray;

/// 32 bits of a name's hash and its node's number plus one, or zero for an empty place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry(u64);

impl Entry {
    pub fn new(hash: u32, node: NodeId) -> Self {
        Self(u64::from(hash) << 32 | u64::from(node.0 + 1))
    }

    #[inline]
    pub fn hash(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// Unknown for an empty place.
    #[inline]
    pub fn node(self) -> NodeId {
        NodeId((self.0 as u32).wrapping_sub(1))
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.0 == 0
    }
}

#[derive(Clone, Debug, Default)]
pub struct NameTable {
    entries: CowArray<Entry, 254>,
    /// Its size, a power of two, minus one.
    mask: usize,
    len: usize,
}

impl NameTable {
    pub fn len(&self) -> usize {
        self.len
    }

    #[cfg(test)]
    pub fn size(&self) -> usize {
        self.mask + 1
    }

    /// Brings the places of `hashes` into the CPU's cache, waiting for them together.
    pub fn read_ahead(&self, hashes: impl Iterator<Item = u32>) {
        Vec::from_iter(hashes).into_iter().for_each(|hash| _ = black_box(self.first(hash)));
    }

    /// The first entry that a search for `hash` reads.
    #[inline]
    pub fn first(&self, hash: u32) -> Entry {
        *self.entries.get(hash as usize & self.mask)
    }

    /// The place and the entry that has `hash` and `is_wanted`, or the empty one where the search ended.
    #[inline]
    fn search(&self, hash: u32, is_wanted: impl Fn(NodeId) -> bool) -> (usize, Entry) {
        let mut place = hash as usize & self.mask;
        loop {
            let entry = *self.entries.get(place);
            if entry.is_empty() || entry.hash() == hash && is_wanted(entry.node()) {
                return (place, entry);
            }
            place = (place + 1) & self.mask;
        }
    }

    #[inline]
    pub fn find(&self, hash: u32, is_wanted: impl Fn(NodeId) -> bool) -> Option<NodeId> {
        let (_, entry) = self.search(hash, is_wanted);
        (!entry.is_empty()).then(|| entry.node())
    }

    /// The first node with this hash, or an unknown one. `entry` is the [`Self::first`] for it.
    #[inline]
    pub fn likely(&self, hash: u32, entry: Entry) -> NodeId {
        if entry.hash() == hash { entry.node() } else { self.search(hash, |_| true).1.node() }
    }

    pub fn insert(&mut self, entry: Entry) {
        if self.len * 8 >= self.mask * 7 {
            self.grow();
        }
        let (place, _) = self.search(entry.hash(), |_| false);
        *self.entries.get_mut(place) = entry;
        self.len += 1;
    }

    /// Returns whether it was there.
    pub fn remove(&mut self, hash: u32, node: NodeId) -> bool {
        let (mut hole, found) = self.search(hash, |other| other == node);
        if found.is_empty() {
            return false;
        }
        // Later entries move back into the hole, so that no tombstones build up under churn.
        let mut place = (hole + 1) & self.mask;
        while let entry @ Entry(1..) = *self.entries.get(place) {
            let home = entry.hash() as usize & self.mask;
            if place.wrapping_sub(home) & self.mask >= place.wrapping_sub(hole) & self.mask {
                *self.entries.get_mut(hole) = entry;
                hole = place;
            }
            place = (place + 1) & self.mask;
        }
        *self.entries.get_mut(hole) = Entry::default();
        self.len -= 1;
        true
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        (0..=self.mask).map(|place| *self.entries.get(place)).filter(|entry| !entry.is_empty())
    }

    /// Grows ahead of need, so that a throwaway copy of the graph never has to.
    pub fn make_room(&mut self) {
        while self.len * 8 > self.mask * 6 {
            self.grow();
        }
    }

    fn grow(&mut self) {
        let larger = Self { mask: (self.mask * 2 + 1).max(255), ..Self::default() };
        std::mem::replace(self, larger).entries().for_each(|entry| self.insert(entry));
    }
}
