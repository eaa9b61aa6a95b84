//! The tenants whose changes a sidecar with a budget wants. It checks for itself that it got all that it needs.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashSet;
use parking_lot::Mutex;
use rolegate_core::model::{Footprint, TenantKey, bounds};

#[derive(Clone)]
pub struct WantedTenants(Arc<Mutex<Keys>>);

struct Keys {
    /// `None` once they were too many. It is then sent every write.
    keys: Option<HashSet<TenantKey>>,
    /// Of all sidecars together.
    total: Arc<AtomicUsize>,
}

impl Drop for Keys {
    fn drop(&mut self) {
        self.total.fetch_sub(self.keys.as_ref().map_or(0, HashSet::len), Relaxed);
    }
}

impl WantedTenants {
    pub(super) fn new(total: Arc<AtomicUsize>) -> Self {
        Self(Arc::new(Mutex::new(Keys { keys: Some(HashSet::new()), total })))
    }

    pub fn change(&self, add: &[i64], drop: &[i64]) {
        let Keys { keys: wanted, total } = &mut *self.0.lock();
        let Some(mut keys) = wanted.take() else { return };
        total.fetch_sub(keys.len(), Relaxed);
        drop.iter().for_each(|key| _ = keys.remove(&TenantKey(*key)));
        keys.extend(add.iter().copied().map(TenantKey));
        keys.shrink_to(2 * keys.len());
        let with_these = |others: usize| Some(others + keys.len()).filter(|all| *all <= bounds::WANTED_TENANTS);
        if total.try_update(Relaxed, Relaxed, with_these).is_ok() {
            *wanted = Some(keys);
        }
    }

    /// Marks those of a revision's `writes` that are all in other tenants. Returns where the changes of the rest are.
    pub(super) fn sift(&self, writes: &mut [Footprint]) -> Vec<Range<usize>> {
        let wanted = self.0.lock();
        let is_wanted = |key: &TenantKey| wanted.keys.as_ref().is_none_or(|keys| keys.contains(key));
        let mut kept = Vec::new();
        let mut start = 0;
        for write in writes {
            let own = start..start + write.changes;
            start = own.end;
            if write.shared || write.tenants.is_empty() || write.tenants.iter().any(is_wanted) {
                kept.push(own);
            } else {
                write.changes = 0;
                write.is_left_out = true;
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sidecar_that_names_too_many_is_sent_everything_and_takes_no_room() {
        let total = Arc::new(AtomicUsize::new(bounds::WANTED_TENANTS - 3));
        let [modest, greedy] = [(); 2].map(|()| WantedTenants::new(total.clone()));
        modest.change(&[1, 2], &[]);
        greedy.change(&[1, 2], &[]);
        let write = |key| Footprint { changes: 2, tenants: [TenantKey(key)].into(), ..Footprint::default() };
        assert_eq!(modest.sift(&mut [write(9), write(2), write(1)]), [2..4, 4..6]);
        assert_eq!(greedy.sift(&mut [write(9), write(2)]), [0..2, 2..4]);
        drop((modest, greedy));
        assert_eq!(total.load(Relaxed), bounds::WANTED_TENANTS - 3);
    }
}
