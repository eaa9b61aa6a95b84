//! Gathers the log as a replica follows it, for work that began at one revision and must end at the latest.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rolegate_core::model::Revision;
use rolegate_store::Entry;

type Gathered = Mutex<Vec<Arc<Entry>>>;

#[derive(Default)]
pub struct LogSubscriptions(Mutex<Vec<Weak<Gathered>>>);

/// It gathers until it is dropped.
#[derive(Clone)]
pub struct LogSubscription(Arc<Gathered>);

impl LogSubscriptions {
    pub fn open(&self) -> LogSubscription {
        let subscription = Arc::default();
        let mut subscriptions = self.0.lock();
        subscriptions.retain(|subscription| subscription.strong_count() > 0);
        subscriptions.push(Arc::downgrade(&subscription));
        LogSubscription(subscription)
    }

    /// `entries` is called only if a subscription is open.
    pub fn feed(&self, entries: impl Fn() -> Vec<Arc<Entry>>) {
        self.0.lock().iter().filter_map(Weak::upgrade).for_each(|subscription| subscription.lock().extend(entries()));
    }
}

impl LogSubscription {
    /// The entries that lead from one revision to the other, unless the replica got there by some other way.
    pub fn between(&self, from: Revision, to: Revision) -> Option<Vec<Arc<Entry>>> {
        let mut gathered = self.0.lock();
        gathered.retain(|entry| entry.revision.number > from.number);
        let entries: Vec<_> = gathered.iter().take_while(|entry| entry.revision.number <= to.number).cloned().collect();
        let last = entries.iter().try_fold(from, |at, entry| entry.follows(at).then_some(entry.revision))?;
        (last == to).then_some(entries)
    }
}
