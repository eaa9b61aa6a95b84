//! Keeps a replica up to date with Postgres.
//!
//! Polling is the guarantee; a notification only makes the next poll come sooner.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use rolegate_core::graph::{Graph, Loader};
use rolegate_core::model::{Change, Error, PolicySource, Reason, Result, Revision};
use rolegate_core::policy::Policy;
use rolegate_store::{Entry, Preamble, Rows, Session, Store, StoreError, StoreResult};
use tokio::sync::mpsc;

use super::budget::{build_shared, shared_types};
use super::{History, Parts, Replica, Snapshot, huge_pages};

const POLL: Duration = Duration::from_millis(250);
/// Further behind than this, loading afresh is cheaper than reading the log.
const FURTHEST: i64 = 200_000;
/// Revisions of the log that are held in memory at a time.
const STEP: i64 = 128;

pub struct Follower {
    store: Store,
    replica: Arc<Replica>,
    session: Option<Session>,
}

impl Follower {
    /// Migrates and loads, waiting for as long as Postgres is merely unavailable.
    pub async fn start(store: Store, replica: Arc<Replica>, first_policy: &PolicySource) -> StoreResult<Self> {
        replica.set_history(store.clone());
        let mut this = Self { store, replica, session: None };
        let mut complained: Option<Instant> = None;
        loop {
            let began = Instant::now();
            let attempt = async {
                let mut session = this.store.session().await?;
                session.migrate(Some(first_policy)).await?;
                this.replica.replace(load(&mut session, &this.replica).await?);
                StoreResult::Ok(session)
            };
            match attempt.await {
                Ok(session) => {
                    this.session = Some(session);
                    this.replica.report(began, Ok(()));
                    // A long load is already a little stale.
                    this.poll().await.ok();
                    return Ok(this);
                }
                Err(error) if !error.is_transient() => return Err(error),
                Err(error) if complained.is_none_or(|last| last.elapsed() > Duration::from_secs(10)) => {
                    tracing::warn!("{error}; waiting for it");
                    complained = Some(began);
                }
                Err(_) => {}
            }
            tokio::time::sleep(POLL).await;
        }
    }

    pub async fn run(mut self) {
        let store = self.store.clone();
        let replica = self.replica.clone();
        let listen = async {
            loop {
                if let Err(error) = store.listen(|| replica.wake_follower()).await {
                    tracing::debug!("not listening for commits, only polling: {error}");
                    tokio::time::sleep(POLL * 4).await;
                }
                replica.wake_follower();
            }
        };
        let poll = async {
            let mut in_touch = true;
            loop {
                replica.idle(POLL).await;
                let outcome = self.poll().await;
                match (&outcome, in_touch) {
                    (Err(error), true) => tracing::warn!("{error}; answering from memory until --max-staleness"),
                    (Ok(()), false) => tracing::info!("back in touch with Postgres"),
                    _ => {}
                }
                in_touch = outcome.is_ok();
                if !in_touch {
                    // Callers who want the latest must not turn a failure into a storm of connections.
                    tokio::time::sleep(POLL / 5).await;
                }
            }
        };
        tokio::join!(listen, poll, replica.absorb());
    }

    async fn poll(&mut self) -> Result<(), String> {
        let began = Instant::now();
        let was_connected = self.session.is_some();
        let mut outcome = self.catch_up().await;
        // A connection that died while idle says nothing about Postgres now.
        if was_connected && outcome.is_err() {
            outcome = self.catch_up().await;
        }
        let cause = outcome.as_ref().map_err(ToString::to_string).copied();
        self.replica.report(began, outcome.map_err(Into::into));
        cause
    }

    /// Reads the head, and returns once the replica has it.
    async fn catch_up(&mut self) -> StoreResult<()> {
        let mut session = match self.session.take() {
            Some(session) => session,
            None => self.store.session().await?,
        };
        loop {
            let base = self.replica.current().map_err(StoreError::Refused)?;
            let head = session.head().await?;
            match extend(&self.replica, &mut session, &base, head).await? {
                Extension::Done(_) if !self.replica.is_stuck() => {}
                broken => {
                    if matches!(broken, Extension::Diverged) {
                        self.replica.diverge();
                    }
                    let _alone = self.replica.rebuilding.write().await;
                    self.replica.replace(load(&mut session, &self.replica).await?);
                    break;
                }
            }
            // The writer may have published meanwhile, and across a failover not on top of this head.
            if self.replica.current().is_ok_and(|now| now.contains(head) != Some(false)) {
                break;
            }
        }
        self.session = Some(session);
        Ok(())
    }
}

pub enum Extension {
    Done(Arc<Snapshot>),
    /// The store's history is not the one that the snapshot came from.
    Diverged,
    /// The log no longer reaches back to the snapshot, or is too long.
    OutOfReach,
}

/// Brings the replica up to `head`, or past it, through the log. `base` is a snapshot from before `head` was read.
pub async fn extend(
    replica: &Replica,
    session: &mut Session,
    base: &Snapshot,
    head: Revision,
) -> StoreResult<Extension> {
    let current = replica.current().map_err(StoreError::Refused)?;
    let from = current.revision;
    if head.number <= from.number {
        let has_head = head.number >= base.revision.number && current.contains(head) != Some(false);
        return Ok(if has_head { Extension::Done(current) } else { Extension::Diverged });
    }
    if head.number - from.number > FURTHEST {
        return Ok(Extension::OutOfReach);
    }
    let mut reached = from;
    loop {
        let through = head.number.min(reached.number + STEP);
        let entries: Vec<Arc<Entry>> =
            session.entries(reached.number, through).await?.into_iter().map(Arc::new).collect();
        if entries.first().is_some_and(|first| first.revision.number == reached.number + 1 && !first.follows(reached)) {
            return Ok(Extension::Diverged);
        }
        let next = session.while_alive(replica.append(&entries)).await?.unwrap_or_else(|error| {
            tracing::error!("the log does not apply, so the replica reloads: {error}");
            None
        });
        match next {
            Some(next) if next.contains(head) == Some(true) => return Ok(Extension::Done(next)),
            Some(next) if (through..head.number).contains(&next.revision.number) => reached = next.revision,
            _ => return Ok(Extension::OutOfReach),
        }
    }
}

/// Builds what `replica` starts from. One thread reads from Postgres while another indexes.
async fn load(session: &mut Session, replica: &Replica) -> StoreResult<Snapshot> {
    let began = Instant::now();
    let Preamble { revision, policy_version, policy } = session.begin_snapshot().await?;
    let compiled = tokio::task::spawn_blocking(move || Policy::reopen(&policy)).await.map_err(StoreError::corrupt)?;
    let policy = Arc::new(compiled.map_err(StoreError::corrupt)?);
    let graph = match replica.budget {
        None => load_whole(session, Loader::new(policy, policy_version)).await?,
        Some(budget) => {
            let types = shared_types(&policy);
            let (sink, mut chunks) = mpsc::channel(4);
            let changes = std::iter::from_fn(move || chunks.blocking_recv()).flatten().map(Ok);
            let index = tokio::task::spawn_blocking(move || build_shared(budget, policy, policy_version, changes));
            let sent = session.send_changes(types, &sink).await;
            drop(sink);
            let graph = index.await.map_err(StoreError::corrupt)?.map_err(StoreError::corrupt)?;
            sent.map(|()| graph)?
        }
    };
    tracing::info!(
        relationships = graph.relationship_count(),
        revision = revision.number,
        "loaded in {:.2?}",
        began.elapsed()
    );
    Ok(Snapshot::new(graph, revision))
}

async fn load_whole(session: &mut Session, mut loader: Loader) -> StoreResult<Graph> {
    let others = session.others().await?;
    let (sink, mut chunks) = mpsc::channel::<Rows>(8);
    let index = tokio::task::spawn_blocking(move || {
        others.iter().try_for_each(|change| loader.add(change)).map_err(StoreError::corrupt)?;
        while let Some(rows) = chunks.blocking_recv() {
            rows.read(|resource, relation, subject, terms| loader.write(resource, relation, subject, terms))?;
            huge_pages::consider(loader.relationship_count());
        }
        StoreResult::Ok(loader.finish())
    });
    let copied = session.copy_relationships(sink).await;
    let graph = index.await.map_err(StoreError::corrupt)??;
    copied.map(|()| graph)
}

#[async_trait::async_trait]
impl History for Store {
    async fn contains(&self, revision: Revision) -> Result<bool> {
        let id = self.revision_id(revision.number).await?.ok_or_else(|| {
            let message =
                format!("this store can no longer tell whether it has the revision {revision}; ask for latest");
            Error::new(Reason::RevisionPruned, message)
        })?;
        Ok(id == revision.id)
    }

    fn parts(&self, entry: &Entry) -> Parts<'_> {
        let revision = entry.revision;
        let fetch = move |index: i32| async move {
            let pruned = || Error::new(Reason::RevisionPruned, format!("the log no longer has {revision}"));
            let part = self.large_part(revision, index).await?.ok_or_else(pruned)?;
            Ok(Box::new(move || Ok(part.unpack()?)) as Box<dyn FnOnce() -> Result<Vec<Change>> + Send>)
        };
        futures_util::stream::iter(0..entry.large.unwrap_or(0)).then(fetch).boxed()
    }
}
