//! Ids in an order that their owner defines: a B-tree that is cloned in constant time.
//!
//! The general persistent sets would need a copy of each name as its key. This takes four bytes for each.

use std::cmp::Ordering;
use std::sync::Arc;

use super::NodeId;

const WIDEST: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Order(Arc<Page>);

/// A leaf has no `children`. In any other page, each id is the first one beneath the child at its place.
#[derive(Clone, Debug, Default)]
struct Page {
    ids: Vec<NodeId>,
    children: Vec<Arc<Page>>,
}

/// How an id compares with the one that is sought.
type Compare<'a> = &'a dyn Fn(NodeId) -> Ordering;

impl Order {
    pub fn from_sorted(ids: &[NodeId]) -> Self {
        let leaf = |ids: &[NodeId]| Arc::new(Page { ids: ids.to_vec(), children: Vec::new() });
        let mut level: Vec<Arc<Page>> = ids.chunks(WIDEST).map(leaf).collect();
        while level.len() > 1 {
            level = level.chunks(WIDEST).map(|children| Arc::new(Page::over(children.to_vec()))).collect();
        }
        Self(level.pop().unwrap_or_default())
    }

    pub fn insert(&mut self, id: NodeId, compare: Compare<'_>) {
        if let Some(upper) = Arc::make_mut(&mut self.0).insert(id, compare) {
            self.0 = Arc::new(Page::over(vec![self.0.clone(), Arc::new(upper)]));
        }
    }

    pub fn remove(&mut self, compare: Compare<'_>) {
        Arc::make_mut(&mut self.0).remove(compare);
        while let [only] = self.0.children.as_slice() {
            self.0 = only.clone();
        }
    }

    /// The ids that are greater than the one sought.
    pub fn after(&self, compare: Compare<'_>) -> impl Iterator<Item = NodeId> + use<'_> {
        let (mut page, mut path) = (&*self.0, Vec::new());
        while let Some(child) = page.children.get(page.child_for(compare)) {
            path.push(page.children[page.child_for(compare) + 1..].iter());
            page = child;
        }
        let mut leaf = page.ids[page.rank(compare)..].iter();
        std::iter::from_fn(move || {
            while leaf.len() == 0 {
                match path.last_mut()?.next() {
                    Some(page) if page.children.is_empty() => leaf = page.ids.iter(),
                    Some(page) => path.push(page.children.iter()),
                    None => drop(path.pop()),
                }
            }
            leaf.next().copied()
        })
    }
}

impl Page {
    fn over(children: Vec<Arc<Self>>) -> Self {
        Self { ids: children.iter().filter_map(|child| child.ids.first().copied()).collect(), children }
    }

    /// How many ids here are not greater than the one sought.
    fn rank(&self, compare: Compare<'_>) -> usize {
        self.ids.partition_point(|id| compare(*id).is_le())
    }

    fn child_for(&self, compare: Compare<'_>) -> usize {
        self.rank(compare).saturating_sub(1)
    }

    /// Returns the upper half, if the page had to split.
    fn insert(&mut self, id: NodeId, compare: Compare<'_>) -> Option<Self> {
        let rank = self.rank(compare);
        let at = rank.saturating_sub(1);
        match self.children.get_mut(at).map(|child| Arc::make_mut(child).insert(id, compare)) {
            None => self.ids.insert(rank, id),
            Some(upper) => {
                self.ids[at] = if rank == 0 { id } else { self.ids[at] };
                if let Some(upper) = upper {
                    self.ids.insert(at + 1, upper.ids[0]);
                    self.children.insert(at + 1, Arc::new(upper));
                }
            }
        }
        (self.ids.len() > WIDEST).then(|| {
            let children = self.children.split_off(self.children.len().min(WIDEST / 2));
            let upper = Self { ids: self.ids.split_off(WIDEST / 2), children };
            self.ids.shrink_to(WIDEST);
            upper
        })
    }

    fn remove(&mut self, compare: Compare<'_>) {
        let at = self.child_for(compare);
        let Some(child) = self.children.get_mut(at).map(Arc::make_mut) else {
            if self.ids.get(at).is_some_and(|id| compare(*id).is_eq()) {
                self.ids.remove(at);
            }
            return;
        };
        child.remove(compare);
        self.ids[at] = child.ids.first().copied().unwrap_or(NodeId::UNKNOWN);
        // Pages that have grown thin join, so that the size of the tree follows what is in it.
        let size = child.ids.len();
        if size == 0 || at > 0 && size + self.children[at - 1].ids.len() <= WIDEST / 2 {
            self.ids.remove(at);
            let Self { ids, children } = Arc::unwrap_or_clone(self.children.remove(at));
            if size > 0 {
                let lower = Arc::make_mut(&mut self.children[at - 1]);
                lower.ids.extend(ids);
                lower.children.extend(children);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_agrees_with_a_plain_set_as_it_grows_and_empties() {
        let mut plain: BTreeSet<NodeId> = (0..5000).map(|n| NodeId(4 * n + 7)).collect();
        let mut order = Order::from_sorted(&plain.iter().copied().collect::<Vec<_>>());
        let (first, rng) = (order.clone(), &mut StdRng::seed_from_u64(1));
        let random = (0..40_000).map(|_| NodeId(rng.random_range(1..30_000))).collect::<Vec<_>>();
        let emptying = (0..30_000).map(|n| NodeId(n * 7919 % 30_000));
        for (round, id) in random.into_iter().chain(emptying).enumerate() {
            let compare = |other: NodeId| other.cmp(&id);
            if plain.remove(&id) || round >= 40_000 {
                order.remove(&compare);
            } else {
                plain.insert(id);
                order.insert(id, &compare);
            }
            let most = if round % 5000 == 0 { usize::MAX } else { 3 };
            assert!(order.after(&compare).take(most).eq(plain.range(NodeId(id.0 + 1)..).copied().take(most)));
        }
        assert!(order.0.ids.is_empty() && order.0.children.is_empty());
        assert_eq!(first.after(&|_| Ordering::Greater).count(), 5000);
    }
}
