//! What small and long writes have in common: how an attempt catches up, commits and fails.

use std::sync::Arc;

use rolegate_core::model::{Error, Reason, Revision, gaps};
use rolegate_core::rules;
use rolegate_core::rules::{Invites, Write};
use rolegate_store::{Entry, Session, Store, StoreError};

use crate::replica::budget::{StoredTenants, TenantCache};
use crate::replica::follower::{Extension, extend};
use crate::replica::judge::Judged;
use crate::replica::{Receipt, Replica, Snapshot};

#[derive(Clone)]
pub struct WriteContext {
    pub store: Store,
    pub replica: Arc<Replica>,
    pub tenants: Arc<StoredTenants>,
    /// Under a memory budget.
    pub tenant_cache: Option<Arc<TenantCache>>,
}

pub enum Failure {
    /// Nothing was committed.
    Store(StoreError),
    /// The replica must reload before it can write.
    Behind,
    /// Another write changed what this one was judged on.
    Overtaken,
    /// The head moved while every tenant was surveyed, though the others were to wait. Only its own lock will do.
    HeadMoved,
    Final(Error),
}

pub type Attempt<T> = Result<T, Failure>;

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Final(error)
    }
}

pub fn outcome_unknown(cause: impl std::fmt::Display) -> Error {
    Error::new(
        Reason::OutcomeUnknown,
        format!("{cause}; the write may or may not have been committed, so check or repeat it"),
    )
}

/// Fails unless what was `judged` on `base` would be judged the same on `later`.
pub fn confirm(judged: &Judged, base: &Snapshot, later: &Snapshot) -> Attempt<()> {
    let basis = &judged.basis;
    let entries = later.since(base.revision.number).ok_or(Failure::Overtaken)?;
    let upsets = |entry: &Arc<Entry>| {
        entry.large.is_some() || basis.is_upset_by(&entry.footprints) || basis.shares_a_name_with(&entry.changes)
    };
    if entries.iter().any(upsets) { Err(Failure::Overtaken) } else { Ok(()) }
}

pub async fn commit(session: &mut Session) -> Attempt<()> {
    session.commit().await.map_err(|error| match error {
        StoreError::Rejected(_) => Failure::Store(error),
        error => Failure::Final(outcome_unknown(error)),
    })
}

impl WriteContext {
    pub fn tenant_cache(&self) -> Result<&TenantCache, Error> {
        self.tenant_cache.as_deref().ok_or_else(|| Error::internal("a graph with no budget has gaps"))
    }

    /// A snapshot that has `head`. `base` is one from before that was read.
    pub async fn catch_up(&self, session: &mut Session, base: &Snapshot, head: Revision) -> Attempt<Arc<Snapshot>> {
        let Extension::Done(snapshot) = extend(&self.replica, session, base, head).await? else {
            return Err(Failure::Behind);
        };
        Ok(snapshot)
    }

    /// Makes the replica reflect an entry that it has just committed.
    pub async fn reflect(&self, entry: Arc<Entry>) -> Attempt<()> {
        if !matches!(self.replica.append(&[entry]).await, Ok(Some(_))) {
            self.replica.give_up();
            return Err(outcome_unknown("this replica is reloading").into());
        }
        Ok(())
    }

    /// What the callers of `writes` are told of a failure.
    pub async fn conclude(&self, failure: Failure, writes: &[&Write]) -> Result<Receipt, Error> {
        Err(match (failure, writes, self.replica.current()) {
            (Failure::Store(StoreError::Refused(error)), [write], Ok(base)) => {
                let now = self.replica.clock.now();
                let trail = gaps::ignoring(|| {
                    rules::audit::trail(&base.graph, &Invites::default(), write, Err(&error), &[], now)
                });
                self.store.record(trail.into_iter().map(|trail| trail.headline).collect()).await.ok();
                error
            }
            (Failure::Store(error), ..) => {
                tracing::warn!(writes = writes.len(), "a write failed: {error}");
                error.into()
            }
            (Failure::Behind, ..) => {
                Error::new(Reason::NotReady, "this replica is reloading; nothing was changed, so try again")
            }
            (Failure::Overtaken | Failure::HeadMoved, ..) => Error::new(
                Reason::Overloaded,
                "other writes kept changing what this one rests on; nothing was changed, so try again",
            ),
            (Failure::Final(error), ..) => error,
        })
    }
}
