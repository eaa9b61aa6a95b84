//! This process's copy of the store: how it follows the log, how fresh it is, and how writes are committed.
//!
//! A [`Replica`] publishes immutable [`Snapshot`]s. Readers take one without locking. A follower (of
//! Postgres, or of another server in [`upstream`]) advances it, and confirms each time that it has
//! every write committed up to some instant. All three consistency modes rest on those confirmations.

pub mod aside;
mod clock;
mod denials;
mod follower;
pub mod huge_pages;
mod janitor;
mod judge;
mod ledger;
mod memory;
mod postgres;
pub mod queues;
mod snapshot;
pub mod upstream;
mod writer;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use tokio::sync::{Notify, watch};

pub use self::clock::Clock;
pub use self::denials::{Denial, Denials};
pub use self::follower::{Follower, load};
pub use self::janitor::keep_house;
pub use self::judge::wanted_invites;
pub use self::ledger::{Ledger, Receipt};
pub use self::memory::MemoryLedger;
pub use self::postgres::PostgresLedger;
pub use self::snapshot::{Snapshot, follow};
use crate::model::{Consistency, Error, Reason, Result, Revision};

/// Knows revisions older than a snapshot remembers.
#[async_trait::async_trait]
pub trait History: Send + Sync {
    /// False only if `revision` is known to have been lost.
    async fn contains(&self, revision: Revision) -> Result<bool>;
}

/// The follower's latest attempt: when it began, and how it ended.
type Attempt = Option<(Instant, Result<()>)>;

pub struct Replica {
    pub clock: Clock,
    current: ArcSwapOption<Snapshot>,
    /// The number of the current snapshot. Writing to it also orders those who publish.
    published: watch::Sender<i64>,
    attempts: watch::Sender<Attempt>,
    wanted: Notify,
    born: Instant,
    /// Microseconds after `born` up to which every write is known to be here.
    confirmed: AtomicU64,
    /// `None` for a replica that is its own store.
    max_staleness: Option<Duration>,
    /// Set while the snapshot is known to hold writes that the store has lost.
    diverged: AtomicBool,
    history: OnceLock<Box<dyn History>>,
    /// Held by the writer through a commit and by the follower through a reload, so that neither undoes the other.
    rebuilding: tokio::sync::Mutex<()>,
}

impl Replica {
    /// How long a call waits for the follower, unless its own deadline is sooner.
    const PATIENCE: Duration = Duration::from_secs(30);

    pub fn new(clock: Clock, max_staleness: Option<Duration>) -> Arc<Self> {
        Arc::new(Self {
            clock,
            current: ArcSwapOption::empty(),
            published: watch::Sender::new(0),
            attempts: watch::Sender::new(None),
            wanted: Notify::new(),
            born: Instant::now(),
            confirmed: AtomicU64::new(0),
            max_staleness,
            diverged: AtomicBool::new(false),
            history: OnceLock::new(),
            rebuilding: tokio::sync::Mutex::new(()),
        })
    }

    /// The latest snapshot, however stale.
    #[inline]
    pub fn current(&self) -> Result<Arc<Snapshot>> {
        self.current
            .load_full()
            .ok_or_else(|| Error::new(Reason::NotReady, "the server has not loaded its relationships yet; try again"))
    }

    /// How long ago this replica last knew that it had every write.
    #[inline]
    pub fn staleness(&self) -> Duration {
        self.born.elapsed().saturating_sub(Duration::from_micros(self.confirmed.load(Ordering::Acquire)))
    }

    /// The snapshot, if it may be answered from without waiting.
    #[inline]
    pub fn fresh(&self) -> Result<Arc<Snapshot>> {
        // Read before the snapshot, so that the snapshot is at least as new as these say.
        let (staleness, diverged) = (self.staleness(), self.diverged.load(Ordering::Acquire));
        let snapshot = self.current()?;
        match self.max_staleness {
            _ if diverged => Err(Error::new(
                Reason::NotReady,
                "the store lost recent writes, and this replica is reloading; try again",
            )),
            Some(most) if staleness > most => Err(Error::new(
                Reason::Stale,
                format!(
                    "this replica has been out of touch for {}s, past its --max-staleness of {most:?}; try another",
                    staleness.as_secs()
                ),
            )),
            _ => Ok(snapshot),
        }
    }

    pub async fn at(&self, consistency: Consistency) -> Result<Arc<Snapshot>> {
        let wanted = match (consistency, self.fresh()) {
            (Consistency::Bounded, Ok(snapshot)) => return Ok(snapshot),
            (Consistency::Bounded, Err(error)) if !self.diverged.load(Ordering::Acquire) => return Err(error),
            (Consistency::AtLeast(wanted), Ok(snapshot)) if snapshot.contains(wanted) == Some(true) => {
                return Ok(snapshot);
            }
            (Consistency::AtLeast(wanted), _) => wanted,
            _ => return self.latest().await,
        };
        // A revision is committed before anyone hears of it, so one look at the head is decisive.
        let snapshot = self.latest().await?;
        let is_ours = match (snapshot.contains(wanted), self.history.get()) {
            (Some(is_ours), _) => is_ours,
            (None, Some(history)) => history.contains(wanted).await?,
            (None, None) => true,
        };
        if !is_ours {
            let message = format!(
                "the revision {wanted} is not in this store's history: it was lost in a failover or a restore; repeat the write"
            );
            return Err(Error::new(Reason::RevisionLost, message));
        }
        snapshot.vouch_for(wanted);
        Ok(snapshot)
    }

    /// Waits for a look at the head that begins after now. Callers who wait together share it.
    pub async fn latest(&self) -> Result<Arc<Snapshot>> {
        self.current()?;
        if self.max_staleness.is_some() {
            let (asked, mut attempts) = (Instant::now(), self.attempts.subscribe());
            self.wake_follower();
            let attempt = attempts.wait_for(|attempt| attempt.as_ref().is_some_and(|(began, _)| *began > asked));
            let outcome =
                tokio::time::timeout(Self::PATIENCE, attempt).await.ok().and_then(|attempt| attempt.ok()?.clone());
            outcome.map_or_else(
                || Err(Error::new(Reason::Stale, "this replica is still catching up; try again")),
                |(_, outcome)| outcome,
            )?;
        }
        self.current()
    }

    /// Tells of each new snapshot.
    pub fn subscribe(&self) -> watch::Receiver<i64> {
        self.published.subscribe()
    }

    pub fn wake_follower(&self) {
        self.wanted.notify_one();
    }

    /// For a follower: returns when someone wants a look at the head, or after `interval`.
    pub async fn idle(&self, interval: Duration) {
        tokio::time::timeout(interval, self.wanted.notified()).await.ok();
    }

    /// For a follower: reports a look at the head that began at `began`.
    pub fn report(&self, began: Instant, outcome: Result<()>) {
        if outcome.is_ok() {
            let micros = u64::try_from(began.saturating_duration_since(self.born).as_micros()).unwrap_or(u64::MAX);
            self.confirmed.fetch_max(micros, Ordering::Release);
            self.diverged.store(false, Ordering::Release);
        }
        self.attempts.send_replace(Some((began, outcome)));
    }

    /// For a follower: the snapshot holds writes that the store has lost. Checks wait until the next good report.
    pub fn diverge(&self) {
        if !self.diverged.swap(true, Ordering::AcqRel) {
            tracing::warn!(
                "the store has lost writes that this replica had, as after a failover or a restore; reloading"
            );
        }
    }

    pub fn set_history(&self, history: impl History + 'static) {
        self.history.get_or_init(|| Box::new(history));
    }

    /// Makes `snapshot` current, unless a later one already is.
    pub fn advance(&self, snapshot: Arc<Snapshot>) {
        huge_pages::consider(snapshot.graph.relationship_count());
        self.published.send_if_modified(|number| {
            let is_newer = snapshot.revision.number > *number;
            if is_newer {
                *number = snapshot.revision.number;
                self.current.store(Some(snapshot));
            }
            is_newer
        });
    }

    /// Makes `snapshot` current, whatever was before.
    pub fn replace(&self, snapshot: Snapshot) {
        self.published.send_modify(|number| {
            *number = snapshot.revision.number;
            retire(self.current.swap(Some(Arc::new(snapshot))));
        });
    }
}

/// Freeing a whole graph takes long, so a thread of its own does it, once the checks that use it are done.
fn retire(old: Option<Arc<Snapshot>>) {
    let Some(old) = old else { return };
    let free = move || {
        std::thread::sleep(Duration::from_millis(100));
        drop(old);
    };
    std::thread::Builder::new().name("retire".to_owned()).spawn(free).ok();
}
