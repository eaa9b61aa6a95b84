//! Decides what stays in memory, by S3-FIFO: a newcomer must be used again before it can push out those that are.
//!
//! The graph is the truth about what is there. These caches only advise, and are set right whenever the two may differ.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use quick_cache::sync::Cache;
use quick_cache::{DefaultHashBuilder, Lifecycle, OptionsBuilder, Weighter};
use rolegate_core::graph::{Graph, Id, Mentions, NodeId, PartialGraph};
use rolegate_core::model::{Error, Object, ObjectRef, Result};

use super::loaded::Room;

/// A job that goes through all the tenants may make a few calls about each, and those must not count as use.
const IGNORED_USES: u8 = 4;

struct Item {
    name: Object,
    bytes: u64,
    uses: AtomicU8,
    /// Room is being kept for it, while it loads.
    is_reserved: bool,
}

#[derive(Clone, Default)]
struct Evicted(Arc<Mutex<Vec<Object>>>);

impl Weighter<u64, Arc<Item>> for Evicted {
    fn weight(&self, _: &u64, item: &Arc<Item>) -> u64 {
        item.bytes
    }
}

impl Lifecycle<u64, Arc<Item>> for Evicted {
    type RequestState = ();

    fn is_pinned(&self, _: &u64, item: &Arc<Item>) -> bool {
        item.is_reserved
    }

    fn on_evict(&self, (): &mut (), _: u64, item: Arc<Item>) {
        self.0.lock().push(item.name.clone());
    }
}

/// One cache, by the hash of each name.
struct NameCache {
    items: Cache<u64, Arc<Item>, Evicted, DefaultHashBuilder, Evicted>,
    evicted: Evicted,
    hasher: foldhash::quality::RandomState,
}

impl NameCache {
    /// Newcomers have what is left by `proven`, the share for those that were used again. None may be larger than that.
    fn new(bytes: u64, usual_item: u64, proven: f64) -> Result<Self> {
        let evicted = Evicted::default();
        let count = (bytes / usual_item).clamp(64, 1 << 20) as usize;
        let options = OptionsBuilder::new()
            .shards(1)
            .estimated_items_capacity(count)
            .weight_capacity(bytes)
            .hot_allocation(proven)
            .build();
        let items = Cache::with_options(
            options.map_err(Error::internal)?,
            evicted.clone(),
            Default::default(),
            evicted.clone(),
        );
        Ok(Self { items, evicted, hasher: Default::default() })
    }

    fn key(&self, name: &Object) -> u64 {
        self.hasher.hash_one((name.ty.as_str(), Id::of(&name.id)))
    }

    #[inline]
    fn touch(&self, ty: &str, id: Id<'_>) {
        let key = self.hasher.hash_one((ty, id));
        let is_new =
            |item: Arc<Item>| item.uses.load(Relaxed) < IGNORED_USES && item.uses.fetch_add(1, Relaxed) < IGNORED_USES;
        if self.items.peek(&key).map(is_new) == Some(false) {
            self.items.get(&key);
        }
    }

    fn put(&self, name: &Object, bytes: u64, is_reserved: bool) {
        let key = self.key(name);
        let name = name.clone();
        match self.items.peek(&key) {
            None => self.items.insert(key, Arc::new(Item { name, bytes, uses: 0.into(), is_reserved })),
            Some(old) if (old.bytes, old.is_reserved) == (bytes, is_reserved) => {}
            // Writes are no sign of use here, since every replica follows them.
            Some(old) => {
                let item = Item { name, bytes, uses: old.uses.load(Relaxed).into(), is_reserved };
                self.items.replace(key, Arc::new(item), true).ok();
            }
        }
    }

    fn resize(&self, bytes: u64) {
        if self.items.capacity() != bytes.max(1) {
            self.items.set_capacity(bytes.max(1));
        }
    }

    /// Those that it has let go, and not taken back since.
    fn evicted(&self) -> Vec<Object> {
        let mut names = std::mem::take(&mut *self.evicted.0.lock());
        names.retain(|name| !self.items.contains_key(&self.key(name)));
        names
    }
}

/// What a load adds.
#[derive(Default)]
pub struct Additions {
    pub tenants: Vec<Object>,
    pub mentions: Vec<(Object, Mentions)>,
    /// A large tenant that is about to load, with its bytes.
    pub reserved: Option<(Object, u64)>,
    /// Whether anything else may differ between the caches and the graph.
    pub is_in_doubt: bool,
}

pub struct Eviction {
    budget: u64,
    tenants: NameCache,
    mentions: NameCache,
}

impl Eviction {
    pub fn new(budget: u64) -> Result<Self> {
        Ok(Self {
            budget,
            tenants: NameCache::new(budget, 30_000, 0.95)?,
            mentions: NameCache::new(budget, 16 * 600, 0.75)?,
        })
    }

    /// Notes that a request about `name` found all that it needed.
    #[inline]
    pub fn touch(&self, graph: &Graph, name: ObjectRef<'_>) {
        let node = graph.policy().find_type(name.ty).map_or(NodeId::UNKNOWN, |ty| graph.lookup_holder(ty.id, name.id));
        match graph.partial().and_then(|partial| partial.top_name(node)) {
            Some((ty, id)) => self.tenants.touch(ty, id),
            None => self.mentions.touch(name.ty, Id::of(name.id)),
        }
    }

    /// Gives up the room that was kept for `top`, unless it has arrived.
    pub fn release(&self, top: &Object) {
        self.tenants.items.remove_if(&self.tenants.key(top), |item| item.is_reserved);
    }

    /// Takes in `additions`, whose tenants are in `partial` already, and cuts that down to the budget.
    pub fn arrange(&self, partial: &mut PartialGraph, additions: Additions) {
        let room = Room { budget: self.budget, shared: partial.shared_bytes() };
        self.tenants.resize(room.for_tenants());
        self.mentions.resize(room.for_mentions());
        if additions.is_in_doubt {
            self.tenants.items.retain(|_, item| item.is_reserved || partial.bytes_of(&item.name).is_some());
            self.mentions.items.retain(|_, item| partial.mentions().contains_key(&item.name));
            partial.tenants().for_each(|(top, bytes)| self.tenants.put(top, room.charge(bytes), false));
            partial.mentions().iter().for_each(|(name, it)| self.mentions.put(name, it.bytes(name), false));
        }
        for top in &additions.tenants {
            partial.bytes_of(top).into_iter().for_each(|bytes| self.tenants.put(top, room.charge(bytes), false));
        }
        additions.reserved.iter().for_each(|(top, bytes)| self.tenants.put(top, room.charge(*bytes), true));
        for (name, mentions) in additions.mentions {
            self.mentions.put(&name, mentions.bytes(&name), false);
            partial.learn(name, mentions);
        }
        self.tenants.evicted().iter().for_each(|top| partial.evict(top));
        self.mentions.evicted().iter().for_each(|name| partial.forget(name));
        partial.finish_grafts();
    }
}
