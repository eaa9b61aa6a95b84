//! Starts the reads of a check before they are needed.
//!
//! In a large graph nearly every read misses the CPU's cache, and waiting for memory is most of a check's time. The
//! resource has a chain of four: its place in the table, its node, its parent's node, and that one's edges. The subject
//! has a chain of three. A chain cannot be shortened, but several can be waited for at once.

use std::hint::black_box;

use super::name_table::Entry;
use super::nodes::Node;
use super::{Graph, Id, NodeId};
use crate::model::ObjectRef;
use crate::policy::TypeId;

/// With fewer names than this, a graph stays in the cache anyway.
const LARGE: usize = 20_000;

/// A name that is being looked for.
#[derive(Clone, Copy)]
struct Key<'a> {
    ty: TypeId,
    id: Id<'a>,
    hash: u32,
}

/// Reads both its ends, since a node may lie across two lines of the cache.
#[inline(always)]
fn touch(node: &Node) -> (TypeId, bool) {
    (node.ty(), node.ends.is_empty())
}

impl Graph {
    /// The nodes of a subject and of a resource, with their two chains side by side.
    #[inline]
    pub(super) fn find_both(&self, subject: (TypeId, &str), resource: (TypeId, &str)) -> [Option<NodeId>; 2] {
        let all = &self.nodes;
        let subject = self.key(subject);
        let resource = self.key(resource);
        let entries = black_box([all.table.first(subject.hash), all.table.first(resource.hash)]);
        let likely = [all.table.likely(subject.hash, entries[0]), all.table.likely(resource.hash, entries[1])];
        let nodes = [all.get(likely[0]), all.get(likely[1])];
        black_box((touch(nodes[0]), touch(nodes[1])));
        black_box((nodes[0].resources().middle(), self.above(resource.ty, nodes[1]).subjects().middle()));
        let confirm = |Key { ty, id, .. }: Key<'_>, side: usize| match nodes[side] {
            node if node.ty() == ty && node.id() == id && !node.is_free() => Some(likely[side]),
            _ => all.find_id(ty, id),
        };
        [confirm(subject, 0), confirm(resource, 1)]
    }

    /// Brings into the cache what checks that name these will read, one link of all their chains at a time.
    pub fn read_ahead<'a>(&self, names: impl Iterator<Item = ObjectRef<'a>>) {
        if self.nodes.len() < LARGE {
            return;
        }
        let all = &self.nodes;
        let keys = self.keys(names);
        let entries: Vec<Entry> = keys.iter().map(|key| all.table.first(key.hash)).collect();
        let mut nodes: Vec<&Node> =
            keys.iter().zip(entries).map(|(key, it)| all.get(all.table.likely(key.hash, it))).collect();
        nodes.iter().for_each(|node| _ = black_box(touch(node)));
        for (node, key) in nodes.iter_mut().zip(&keys) {
            black_box(node.resources().middle());
            *node = self.above(key.ty, node);
        }
        nodes.iter().for_each(|node| _ = black_box(touch(node)));
        nodes.iter().for_each(|node| _ = black_box(node.subjects().middle()));
    }

    /// Brings into the cache only the places in the table, for names that are about to be added.
    pub(super) fn read_places_ahead<'a>(&self, names: impl Iterator<Item = ObjectRef<'a>>) {
        self.nodes.table.read_ahead(self.keys(names).iter().map(|key| key.hash));
    }

    fn keys<'a>(&self, names: impl Iterator<Item = ObjectRef<'a>>) -> Vec<Key<'a>> {
        names.filter_map(|name| Some(self.key((self.policy.find_type(name.ty)?.id, name.id)))).collect()
    }

    #[inline(always)]
    fn key<'a>(&self, (ty, id): (TypeId, &'a str)) -> Key<'a> {
        let id = Id::of(id);
        Key { ty, id, hash: self.nodes.hash(ty, id) }
    }

    /// The parent of `node` if that is quickly found, and otherwise `node` itself.
    #[inline(always)]
    fn above<'a>(&'a self, ty: TypeId, node: &'a Node) -> &'a Node {
        self.policy[ty].parent.and_then(|link| node.subjects().early(link)).map_or(node, |it| self.nodes.get(it))
    }
}
