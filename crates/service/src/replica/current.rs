//! The current snapshot, and how fresh it is known to be.

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use futures_util::stream::BoxStream;
use parking_lot::Mutex;
use rolegate_core::model::{Change, Consistency, Error, Reason, Result, Revision, bounds};
use rolegate_store::Entry;
use tokio::sync::{Notify, watch};

use super::log_subscription::LogSubscriptions;
use super::snapshot::weight;
use super::{Allows, Clock, Snapshot, background, huge_pages};

/// The changes of a large write, some at a time. Each part takes a while to unpack.
pub type Parts<'a> = BoxStream<'a, Result<Box<dyn FnOnce() -> Result<Vec<Change>> + Send>>>;

/// Knows what a snapshot does not keep.
#[async_trait::async_trait]
pub trait History: Send + Sync {
    /// False if `revision` was lost, and `REVISION_PRUNED` if that can no longer be told.
    async fn contains(&self, revision: Revision) -> Result<bool>;
    /// The changes of a large `entry`.
    fn parts(&self, entry: &Entry) -> Parts<'_>;
}

/// The follower's latest attempt: when it began, and how it ended.
type Attempt = Option<(Instant, Result<()>)>;

pub struct Replica {
    pub clock: Clock,
    pub allows: Allows,
    current: ArcSwapOption<Snapshot>,
    /// The number of the current snapshot. Writing to it also orders those who publish.
    published: watch::Sender<i64>,
    attempts: watch::Sender<Attempt>,
    wanted: Notify,
    born: Instant,
    /// Microseconds after `born` up to which every write is known to be here.
    confirmed: AtomicU64,
    /// Likewise, when the last write that this replica passed on was known to be committed.
    passed_on: AtomicU64,
    /// The same for the last that was acknowledged before it was here. Checks wait until `confirmed` has passed it.
    awaited: AtomicU64,
    /// `None` for a replica that is its own store.
    pub(super) max_staleness: Option<Duration>,
    /// The longest of the sidecars that have asked how fresh they are, since it was last taken.
    sidecars_staleness: Mutex<Duration>,
    /// Set while the snapshot is known to hold writes that the store has lost.
    diverged: AtomicBool,
    /// Set when only loading afresh can bring the snapshot on.
    is_stuck: AtomicBool,
    /// The bytes that its graph may take.
    pub budget: Option<u64>,
    pub tenant_loads: AtomicU64,
    /// As Postgres last gave it.
    pub oldest_snapshot_age: AtomicI64,
    pub(super) log_subscriptions: LogSubscriptions,
    pub(super) history: OnceLock<Box<dyn History>>,
    /// Shared by writers through a commit, and held by the follower through a reload, so that neither undoes the other.
    pub(super) rebuilding: Arc<tokio::sync::RwLock<()>>,
}

impl Replica {
    /// How long a call waits for the follower, unless its own deadline is sooner.
    const TIMEOUT: Duration = bounds::WAIT;

    pub fn new(clock: Clock, max_staleness: Option<Duration>) -> Arc<Self> {
        Self::within(None, clock, max_staleness)
    }

    pub fn within(budget: Option<u64>, clock: Clock, max_staleness: Option<Duration>) -> Arc<Self> {
        Arc::new(Self {
            budget,
            tenant_loads: AtomicU64::new(0),
            oldest_snapshot_age: AtomicI64::new(0),
            log_subscriptions: LogSubscriptions::default(),
            clock,
            allows: Allows::default(),
            current: ArcSwapOption::empty(),
            published: watch::Sender::new(0),
            attempts: watch::Sender::new(None),
            wanted: Notify::new(),
            born: Instant::now(),
            confirmed: AtomicU64::new(0),
            passed_on: AtomicU64::new(0),
            awaited: AtomicU64::new(0),
            max_staleness,
            sidecars_staleness: Mutex::default(),
            diverged: AtomicBool::new(false),
            is_stuck: AtomicBool::new(false),
            history: OnceLock::new(),
            rebuilding: Arc::default(),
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

    /// Notes the `--max-staleness` of a sidecar that is about to be told that it is fresh.
    pub fn note_sidecar(&self, max_staleness: Duration) {
        let mut longest = self.sidecars_staleness.lock();
        *longest = max_staleness.max(*longest);
    }

    /// The longest `--max-staleness` of this replica, and of the sidecars that were noted since the last call.
    pub(super) fn take_longest_staleness(&self) -> Duration {
        std::mem::take(&mut *self.sidecars_staleness.lock()).max(self.max_staleness.unwrap_or_default())
    }

    fn micros(&self, instant: Instant) -> u64 {
        u64::try_from(instant.saturating_duration_since(self.born).as_micros()).unwrap_or(u64::MAX)
    }

    #[inline]
    fn lacks_own_write(&self) -> bool {
        self.awaited.load(Ordering::Acquire) > self.confirmed.load(Ordering::Acquire)
    }

    /// For a sidecar, before it acknowledges a write that it passed on. Every later check reflects that write, or fails.
    pub async fn follow_own_write(&self) {
        /// After this the write is acknowledged all the same, since it is committed, and checks wait in its place.
        const WAIT: Duration = Duration::from_secs(2);
        let committed = self.micros(Instant::now());
        self.passed_on.fetch_max(committed, Ordering::AcqRel);
        if !matches!(tokio::time::timeout(WAIT, self.latest()).await, Ok(Ok(_))) {
            self.awaited.fetch_max(committed, Ordering::AcqRel);
        }
    }

    /// The snapshot, if it may be answered from without waiting.
    #[inline]
    pub fn fresh(&self) -> Result<Arc<Snapshot>> {
        // Read before the snapshot, so that the snapshot is at least as new as these say.
        let staleness = self.staleness();
        let diverged = self.diverged.load(Ordering::Acquire);
        let lacks_own_write = self.lacks_own_write();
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
            _ if lacks_own_write => {
                Err(Error::new(Reason::NotReady, "this sidecar has not yet got a write that it passed on; try again"))
            }
            _ => Ok(snapshot),
        }
    }

    /// The snapshot may lag for some tenants: see [`Self::narrow`].
    pub async fn at(&self, consistency: Consistency) -> Result<Arc<Snapshot>> {
        let wanted = match (consistency, self.fresh()) {
            (Consistency::Bounded, Ok(snapshot)) => return Ok(snapshot),
            (Consistency::Bounded, Err(error)) if error.reason() == Reason::Stale => return Err(error),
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
            let asked = Instant::now();
            let mut attempts = self.attempts.subscribe();
            self.wake_follower();
            let attempt = attempts.wait_for(|attempt| attempt.as_ref().is_some_and(|(began, _)| *began > asked));
            let outcome =
                tokio::time::timeout(Self::TIMEOUT, attempt).await.ok().and_then(|attempt| attempt.ok()?.clone());
            outcome.map_or_else(
                || Err(Error::new(Reason::Stale, "this replica is still catching up; try again")),
                |(_, outcome)| outcome,
            )?;
        }
        self.current()
    }

    /// From a `snapshot` that [`Self::at`] gave, one that is as fresh as was asked for these resources or, if there
    /// are none, for all. It waits if a large write to their tenant has still to be applied.
    pub async fn narrow(
        &self,
        mut snapshot: Arc<Snapshot>,
        consistency: Consistency,
        resources: &[&str],
    ) -> Result<Arc<Snapshot>> {
        let wanted = match consistency {
            Consistency::Bounded => 0,
            Consistency::AtLeast(revision) => revision.number,
            Consistency::Latest => snapshot.revision.number,
        };
        let mut published = self.subscribe();
        let deadline = tokio::time::Instant::now() + Self::TIMEOUT;
        let stale =
            || Error::new(Reason::Stale, "this replica is still applying a large write; try again, or try another");
        published.mark_changed();
        while let Some(lag) = &snapshot.lag {
            let is_too_old = lag.since().zip(self.max_staleness).is_some_and(|(since, most)| since.elapsed() > most);
            // A write that was passed on may be the large one, or wait behind it.
            let may_lack_own = lag.since().is_some_and(|it| self.micros(it) < self.passed_on.load(Ordering::Acquire));
            match lag.state_for(&snapshot.state(), resources) {
                Some(state) if state.revision == snapshot.revision => break,
                Some(_) if is_too_old && consistency == Consistency::Bounded => return Err(stale()),
                Some(state) if state.revision.number >= wanted && !is_too_old && !may_lack_own => {
                    return Ok(Arc::new(Snapshot::new(state.graph, state.revision)));
                }
                _ => tokio::time::timeout_at(deadline, published.changed())
                    .await
                    .map_err(|_| stale())?
                    .map_err(Error::internal)?,
            }
            // A reload may have taken the revision away meanwhile.
            snapshot =
                self.at(if consistency == Consistency::Latest { Consistency::Bounded } else { consistency }).await?;
        }
        Ok(snapshot)
    }

    /// Returns when a look at the head that begins after now has failed.
    pub(super) async fn next_failure(&self) -> Error {
        let asked = Instant::now();
        let mut attempts = self.attempts.subscribe();
        loop {
            match attempts.borrow_and_update().clone() {
                Some((began, Err(error))) if began > asked => return error,
                Some((_, Err(_))) => self.wake_follower(),
                _ => {}
            }
            attempts.changed().await.ok();
        }
    }

    /// Waits for a snapshot that lacks nothing, however stale.
    pub async fn whole(&self) -> Result<Arc<Snapshot>> {
        let mut published = self.subscribe();
        loop {
            match self.current()? {
                snapshot if snapshot.lag.is_none() => return Ok(snapshot),
                _ => published.changed().await.map_err(Error::internal)?,
            }
        }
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
            self.confirmed.fetch_max(self.micros(began), Ordering::Release);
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

    /// Asks the follower to load afresh.
    pub(super) fn give_up(&self) {
        self.is_stuck.store(true, Ordering::Release);
        self.wake_follower();
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.is_stuck.load(Ordering::Acquire)
    }

    /// Applies those of `entries` that are new here. `None` if they do not continue the snapshot.
    pub async fn append(&self, entries: &[Arc<Entry>]) -> Result<Option<Arc<Snapshot>>> {
        /// More than this would hold up the calls on this thread.
        const LIGHT: usize = 128;
        let seen = self.born + Duration::from_micros(self.confirmed.load(Ordering::Acquire));
        loop {
            let base = self.current()?;
            let new = &entries[entries.partition_point(|entry| entry.revision.number <= base.revision.number)..];
            let may_evict = || base.graph.partial().is_some() && new.iter().any(|entry| entry.may_evict());
            let next = match new.iter().map(|entry| weight(entry)).sum::<usize>() {
                0 => return Ok(Some(base)),
                1..=LIGHT if !may_evict() => base.follow(new, seen),
                _ => {
                    let base = base.clone();
                    let new = new.to_vec();
                    tokio::task::spawn_blocking(move || base.follow(&new, seen)).await.map_err(Error::internal)?
                }
            };
            let Some(next) = next?.map(Arc::new) else { return Ok(None) };
            if self.succeed(&base, next.clone()) {
                return Ok(Some(next));
            }
        }
    }

    /// Makes `next` current, if `base` still is.
    pub fn succeed(&self, base: &Arc<Snapshot>, next: Arc<Snapshot>) -> bool {
        huge_pages::consider(next.graph.relationship_count());
        let mut is_current = false;
        self.published.send_if_modified(|number| {
            is_current = self.current.load().as_ref().is_some_and(|current| Arc::ptr_eq(current, base));
            // A tenant that comes or goes is no news to those who wait for a revision.
            let is_news = next.graph.partial().is_none() || next.revision != base.revision;
            if is_current {
                self.log_subscriptions.feed(|| next.since(base.revision.number).unwrap_or_default());
                *number = next.revision.number;
                self.current.store(Some(next));
            }
            is_current && is_news
        });
        is_current
    }

    /// Makes `snapshot` current, whatever was before.
    pub fn replace(&self, snapshot: Snapshot) {
        self.published.send_modify(|number| {
            *number = snapshot.revision.number;
            self.current.swap(Some(Arc::new(snapshot))).into_iter().for_each(background::discard);
            self.is_stuck.store(false, Ordering::Release);
        });
    }
}
