//! Where a subject may have a role, by resource and with its tenant, so that a page of those loads only its own tenants.

use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use rolegate_core::model::{Change, Result, Revision, Subject, bounds};
use rolegate_store::{Holding, Store};

use crate::replica::Snapshot;

/// With more, as when a group has that many shares, all the subject's tenants are loaded instead.
const MOST: usize = 50_000;
/// Fewer are read anew for each page.
const WORTH_KEEPING: usize = 100;

#[derive(Clone)]
struct Known {
    holdings: Arc<[Holding]>,
    /// They were read no earlier, and no write up to it has added to them.
    revision: Revision,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<Subject, Known> for ByBytes {
    fn weight(&self, _: &Subject, known: &Known) -> u64 {
        known.holdings.iter().map(|it| (size_of::<Holding>() + it.resource.len() + it.tenant.len()) as u64).sum()
    }
}

pub struct Holdings(Cache<Subject, Known, ByBytes>);

impl Default for Holdings {
    fn default() -> Self {
        Self(Cache::with_weighter(16, bounds::HOLDING_BYTES, ByBytes))
    }
}

impl Known {
    fn has_all_at(&self, snapshot: &Snapshot, subject: &Subject) -> bool {
        let may_add = |change: &Change| match change {
            Change::Write(new) => new.grant.subject.set.is_some() || new.grant.subject.object == subject.object,
            other => matches!(other, Change::Policy { .. }),
        };
        let entries = snapshot.since(self.revision.number).filter(|_| snapshot.contains(self.revision) == Some(true));
        entries.is_some_and(|entries| entries.iter().all(|it| !it.may_evict() && !it.changes.iter().any(may_add)))
    }
}

impl Holdings {
    /// All that `subject` has at `snapshot`, but for what has been taken since, and perhaps more. `None` if too many.
    pub async fn of(&self, store: &Store, snapshot: &Snapshot, subject: &Subject) -> Result<Option<Arc<[Holding]>>> {
        let holdings = match self.0.get(subject).filter(|known| known.has_all_at(snapshot, subject)) {
            Some(known) => known.holdings,
            None => store.holdings(subject, snapshot.graph.policy(), MOST + 1).await?.into(),
        };
        if (WORTH_KEEPING..=MOST).contains(&holdings.len()) {
            self.0.insert(subject.clone(), Known { holdings: holdings.clone(), revision: snapshot.revision });
        }
        Ok((holdings.len() <= MOST).then_some(holdings))
    }
}
