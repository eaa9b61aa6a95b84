//! Small values in an order that their owner defines: a B-tree that is cloned in constant time.
//!
//! The general persistent sets would need a copy of each name as its key, and are half empty when built in order.
//! This takes little more than the values do.

use std::cmp::Ordering;
use std::sync::Arc;

const WIDEST: usize = 64;

/// Each `compare` says how a value compares with the one that is sought.
#[derive(Clone, Debug)]
pub struct Order<T>(Arc<Page<T>>);

/// A leaf has no `children`. In any other page, each value is the first one beneath the child at its place.
#[derive(Clone, Debug)]
struct Page<T> {
    values: Vec<T>,
    children: Vec<Arc<Page<T>>>,
}

impl<T: Copy + PartialEq> Order<T> {
    pub fn from_sorted(values: &[T]) -> Self {
        let leaf = |values: &[T]| Arc::new(Page { values: values.to_vec(), children: Vec::new() });
        let mut level: Vec<Arc<Page<T>>> = values.chunks(WIDEST).map(leaf).collect();
        while level.len() > 1 {
            level = level.chunks(WIDEST).map(|children| Arc::new(Page::over(children.to_vec()))).collect();
        }
        Self(level.pop().unwrap_or_else(|| leaf(&[])))
    }

    pub fn insert(&mut self, value: T, compare: &impl Fn(T) -> Ordering) {
        if let Some(upper) = Arc::make_mut(&mut self.0).insert(value, compare) {
            self.0 = Arc::new(Page::over(vec![self.0.clone(), Arc::new(upper)]));
        }
    }

    /// Returns whether it was there.
    pub fn remove(&mut self, value: T, compare: &impl Fn(T) -> Ordering) -> bool {
        let was_there = Arc::make_mut(&mut self.0).remove(value, compare);
        while let [only] = self.0.children.as_slice() {
            self.0 = only.clone();
        }
        was_there
    }

    /// The values that are greater than the one sought.
    pub fn after(&self, compare: &impl Fn(T) -> Ordering) -> After<'_, T> {
        let mut page = &*self.0;
        let mut path = Vec::new();
        while let Some([child, later @ ..]) = page.children.get(page.child_for(compare)..) {
            path.push(later.iter());
            page = child;
        }
        After { leaf: page.values[page.rank(compare)..].iter(), path }
    }

    /// The first of [`Self::after`], with no allocation.
    pub fn first_after(&self, compare: &impl Fn(T) -> Ordering) -> Option<T> {
        let mut page = &*self.0;
        let mut least = None;
        loop {
            let rank = page.rank(compare);
            least = page.values.get(rank).copied().or(least);
            match rank.checked_sub(1).and_then(|at| page.children.get(at)) {
                Some(child) => page = child,
                None => return least,
            }
        }
    }
}

pub struct After<'a, T> {
    leaf: std::slice::Iter<'a, T>,
    path: Vec<std::slice::Iter<'a, Arc<Page<T>>>>,
}

impl<T: Copy + Ord> After<'_, T> {
    /// How many are left up to `last`, counted a leaf at a time.
    pub fn count_to(mut self, last: T) -> usize {
        let mut count = 0;
        while self.next().is_some_and(|first| first <= last) {
            let rest = std::mem::take(&mut self.leaf).as_slice();
            count += 1 + if rest.last().is_none_or(|it| *it <= last) {
                rest.len()
            } else {
                rest.partition_point(|it| *it <= last)
            };
        }
        count
    }
}

impl<T: Copy> Iterator for After<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        while self.leaf.len() == 0 {
            match self.path.last_mut()?.next() {
                Some(page) if page.children.is_empty() => self.leaf = page.values.iter(),
                Some(page) => self.path.push(page.children.iter()),
                None => drop(self.path.pop()),
            }
        }
        self.leaf.next().copied()
    }
}

impl<T: Copy + PartialEq> Page<T> {
    fn over(children: Vec<Arc<Self>>) -> Self {
        Self { values: children.iter().filter_map(|child| child.values.first().copied()).collect(), children }
    }

    /// How many values here are not greater than the one sought.
    fn rank(&self, compare: &impl Fn(T) -> Ordering) -> usize {
        self.values.partition_point(|value| compare(*value).is_le())
    }

    fn child_for(&self, compare: &impl Fn(T) -> Ordering) -> usize {
        self.rank(compare).saturating_sub(1)
    }

    /// Returns the upper half, if the page had to split.
    fn insert(&mut self, value: T, compare: &impl Fn(T) -> Ordering) -> Option<Self> {
        let rank = self.rank(compare);
        let at = rank.saturating_sub(1);
        match self.children.get_mut(at).map(|child| Arc::make_mut(child).insert(value, compare)) {
            None => {
                // Doubling would leave most leaves with more room than a leaf can use.
                self.values.reserve_exact(if self.values.len() == self.values.capacity() { 8 } else { 0 });
                self.values.insert(rank, value);
            }
            Some(upper) => {
                self.values[at] = if rank == 0 { value } else { self.values[at] };
                if let Some(upper) = upper {
                    self.values.insert(at + 1, upper.values[0]);
                    self.children.insert(at + 1, Arc::new(upper));
                }
            }
        }
        (self.values.len() > WIDEST).then(|| {
            let children = self.children.split_off(self.children.len().min(WIDEST / 2));
            let upper = Self { values: self.values.split_off(WIDEST / 2), children };
            self.values = self.values.clone();
            upper
        })
    }

    fn remove(&mut self, value: T, compare: &impl Fn(T) -> Ordering) -> bool {
        // A comparison may have to fetch a name, which costs more than a look at the whole leaf.
        if self.children.is_empty() {
            let place = self.values.iter().position(|other| *other == value);
            return place.map(|place| self.values.remove(place)).is_some();
        }
        let at = self.child_for(compare);
        let child = Arc::make_mut(&mut self.children[at]);
        let was_there = child.remove(value, compare);
        self.values[at] = child.values.first().copied().unwrap_or(self.values[at]);
        // Pages that have grown thin join, so that the size of the tree follows what is in it.
        let size = child.values.len();
        if size == 0 || at > 0 && size + self.children[at - 1].values.len() <= WIDEST / 2 {
            self.values.remove(at);
            let Self { values, children } = Arc::unwrap_or_clone(self.children.remove(at));
            if size > 0 {
                let lower = Arc::make_mut(&mut self.children[at - 1]);
                lower.values.extend(values);
                lower.children.extend(children);
            }
        }
        was_there
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::graph::NodeId;

    #[test]
    fn it_agrees_with_a_plain_set_as_it_grows_and_empties() {
        let mut plain: BTreeSet<NodeId> = (0..5000).map(|n| NodeId(4 * n + 7)).collect();
        let mut order = Order::from_sorted(&plain.iter().copied().collect::<Vec<_>>());
        let first = order.clone();
        let rng = &mut StdRng::seed_from_u64(1);
        let random = (0..40_000).map(|_| NodeId(rng.random_range(1..30_000))).collect::<Vec<_>>();
        let emptying = (0..30_000).map(|n| NodeId(n * 7919 % 30_000));
        for (round, id) in random.into_iter().chain(emptying).enumerate() {
            let compare = |other: NodeId| other.cmp(&id);
            let was_there = plain.remove(&id);
            if was_there || round >= 40_000 {
                assert_eq!(order.remove(id, &compare), was_there);
            } else {
                plain.insert(id);
                order.insert(id, &compare);
            }
            assert_eq!(order.first_after(&compare), order.after(&compare).next());
            let most = if round % 5000 == 0 { usize::MAX } else { 3 };
            assert!(order.after(&compare).take(most).eq(plain.range(NodeId(id.0 + 1)..).copied().take(most)));
        }
        assert!(order.0.values.is_empty() && order.0.children.is_empty());
        assert_eq!(first.after(&|_| Ordering::Greater).count(), 5000);
    }
}
