//! The nodes in the order of their names.
//!
//! Each step of a search by name misses the CPU's cache, and under a memory budget most tenants leave soon after they
//! came. So the names that a load brings are at first only noted, and are sorted when a listing asks or when they stay.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use super::NodeId;
use super::cow::CowArray;
use super::id::Id;
use super::nodes::{CHUNK, Node};
use super::order::Order;
use crate::policy::TypeId;

type AllNodes = CowArray<Node, { CHUNK as usize }>;

/// Sorting so many takes a few milliseconds.
const MOST_NOTED: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct NameOrder {
    by_name: Order<NodeId>,
    /// In the order of their numbers.
    noted: Order<NodeId>,
    noted_count: usize,
    noted_by_name: Arc<OnceLock<Vec<NodeId>>>,
    is_loading: bool,
}

impl NameOrder {
    pub fn from_sorted(nodes: &[NodeId]) -> Self {
        Self {
            by_name: Order::from_sorted(nodes),
            noted: Order::from_sorted(&[]),
            noted_count: 0,
            noted_by_name: Arc::default(),
            is_loading: false,
        }
    }

    pub fn begin_load(&mut self, all: &AllNodes) {
        if self.noted_count > MOST_NOTED * 3 / 4 {
            for node in self.noted_by_name(all).to_vec() {
                self.by_name.insert(node, &against(all, node));
            }
            self.noted = Order::from_sorted(&[]);
            self.noted_count = 0;
        }
        self.noted_by_name = Arc::default();
        self.is_loading = true;
    }

    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    pub fn end_load(&mut self) {
        self.is_loading = false;
    }

    pub fn insert(&mut self, all: &AllNodes, node: NodeId) {
        if self.is_loading && self.noted_count < MOST_NOTED {
            self.noted.insert(node, &|other: NodeId| other.cmp(&node));
            self.noted_count += 1;
        } else {
            self.by_name.insert(node, &against(all, node));
        }
    }

    pub fn remove(&mut self, all: &AllNodes, node: NodeId) {
        if self.noted_count > 0 && self.noted.remove(node, &|other: NodeId| other.cmp(&node)) {
            self.noted_count -= 1;
            Arc::make_mut(&mut self.noted_by_name).take();
        } else {
            self.by_name.remove(node, &against(all, node));
        }
    }

    fn noted_by_name(&self, all: &AllNodes) -> &[NodeId] {
        self.noted_by_name.get_or_init(|| {
            let mut nodes: Vec<NodeId> = self.noted.after(&|_| Ordering::Greater).collect();
            sort_by_name(all, &mut nodes);
            nodes
        })
    }

    /// Those whose names come after this one.
    pub fn after<'a>(&'a self, all: &'a AllNodes, ty: TypeId, id: Id<'_>) -> impl Iterator<Item = NodeId> + use<'a> {
        let compare = against_name(all, ty, id);
        let noted = self.noted_by_name(all);
        let mut noted = noted[noted.partition_point(|node| compare(*node).is_le())..].iter().copied().peekable();
        let mut others = self.by_name.after(&compare).peekable();
        std::iter::from_fn(move || match (others.peek(), noted.peek()) {
            (Some(other), Some(first)) if against(all, *first)(*other).is_gt() => noted.next(),
            (Some(_), _) => others.next(),
            (None, _) => noted.next(),
        })
    }
}

pub fn sort_by_name(all: &AllNodes, nodes: &mut [NodeId]) {
    let key = |node: &NodeId| {
        let named = all.get(node.0 as usize);
        ((named.ty(), named.id().prefix()), *node)
    };
    let mut keys: Vec<_> = nodes.iter().map(key).collect();
    keys.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| against(all, b.1)(a.1)));
    nodes.iter_mut().zip(keys).for_each(|(place, (_, node))| *place = node);
}

fn against(all: &AllNodes, node: NodeId) -> impl Fn(NodeId) -> Ordering {
    let node = all.get(node.0 as usize);
    against_name(all, node.ty(), node.id())
}

fn against_name(all: &AllNodes, ty: TypeId, id: Id<'_>) -> impl Fn(NodeId) -> Ordering {
    move |other| {
        let other = all.get(other.0 as usize);
        other.ty().cmp(&ty).then_with(|| other.id().cmp(&id))
    }
}
