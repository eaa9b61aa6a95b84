//! Commits writes. One task takes all that are waiting, and commits them in one transaction.
//!
//! It locks the head, catches up to it, and only then runs the rules, so every guard sees every earlier
//! write of every replica. The task is not the caller's, so a cancelled call leaves nothing half done.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, oneshot};

use super::follower::{Extension, extend};
use super::judge::{Judged, judge, wanted_invites};
use super::{Receipt, Replica, Snapshot};
use crate::model::{Error, Reason, Result};
use crate::rules::{self, Invites, Write};
use crate::store::{Session, Store, StoreError};

/// Writes that may wait. More are refused.
const QUEUE: usize = 1024;
/// Writes in one transaction.
const GROUP: usize = 256;
/// With this many callers at work, those just answered are likely to be back at once. Waiting for them
/// for up to [`LINGER`] makes one commit where there would be two.
const CROWD: usize = 8;
const LINGER: Duration = Duration::from_millis(1);

struct Job {
    write: Arc<Write>,
    reply: oneshot::Sender<Result<Receipt>>,
}

#[derive(Clone)]
pub struct Queue(mpsc::Sender<Job>);

impl Queue {
    /// Starts the writer, which runs until every `Queue` is dropped.
    pub fn start(store: Store, replica: Arc<Replica>) -> Self {
        let (sender, receiver) = mpsc::channel(QUEUE);
        tokio::spawn(Writer { store, replica, session: None }.run(receiver));
        Self(sender)
    }

    pub async fn submit(&self, write: Write) -> Result<Receipt> {
        let (reply, outcome) = oneshot::channel();
        let full = |_| {
            Error::new(
                Reason::Overloaded,
                format!("{QUEUE} writes are waiting already; nothing was changed, so try again later"),
            )
        };
        self.0.try_send(Job { write: Arc::new(write), reply }).map_err(full)?;
        outcome.await.unwrap_or_else(|_| Err(outcome_unknown("the server is stopping")))
    }
}

fn outcome_unknown(cause: impl std::fmt::Display) -> Error {
    Error::new(
        Reason::OutcomeUnknown,
        format!("{cause}; the write may or may not have been committed, so check or repeat it"),
    )
}

enum Failure {
    /// Nothing was committed.
    Store(StoreError),
    /// The replica must reload before it can write.
    Behind,
    Final(Error),
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

struct Writer {
    store: Store,
    replica: Arc<Replica>,
    /// Only ever between transactions: after any failure it is dropped, which rolls back.
    session: Option<Session>,
}

impl Writer {
    async fn run(mut self, mut receiver: mpsc::Receiver<Job>) {
        let (mut waiting, mut expected) = (Vec::new(), 0);
        while receiver.recv_many(&mut waiting, GROUP).await > 0 {
            if expected >= CROWD {
                let gather = async {
                    while let room @ 1.. = expected.min(GROUP).saturating_sub(waiting.len())
                        && receiver.recv_many(&mut waiting, room).await > 0
                    {}
                };
                tokio::time::timeout(LINGER, gather).await.ok();
            }
            let taken = waiting.len();
            let mut groups = vec![std::mem::take(&mut waiting)];
            while let Some(mut jobs) = groups.pop() {
                jobs.retain(|job| !job.reply.is_closed());
                let outcomes = match self.commit_patiently(&mut jobs).await {
                    Ok(outcomes) => outcomes,
                    // One write that Postgres will not have must not take the others with it.
                    Err(Failure::Store(StoreError::Rejected(_) | StoreError::Refused(_) | StoreError::Unusable(_)))
                        if jobs.len() > 1 =>
                    {
                        groups.extend(jobs.into_iter().rev().map(|job| vec![job]));
                        continue;
                    }
                    Err(failure) => vec![Err(self.conclude(failure, &jobs).await); jobs.len()],
                };
                for (job, outcome) in jobs.into_iter().zip(outcomes) {
                    job.reply.send(outcome).ok();
                }
            }
            expected = taken + receiver.len();
        }
    }

    async fn conclude(&self, failure: Failure, jobs: &[Job]) -> Error {
        match (failure, jobs, self.replica.current()) {
            (Failure::Store(StoreError::Refused(error)), [Job { write, .. }], Ok(base)) => {
                let events = rules::audit::events(
                    &base.graph,
                    &Invites::default(),
                    write,
                    &Err(error.clone()),
                    self.replica.clock.now(),
                );
                self.store.record(&events).await.ok();
                error
            }
            (Failure::Store(error), ..) => {
                tracing::warn!(writes = jobs.len(), "a write failed: {error}");
                error.into()
            }
            (Failure::Behind, ..) => {
                Error::new(Reason::NotReady, "this replica is reloading; nothing was changed, so try again")
            }
            (Failure::Final(error), ..) => error,
        }
    }

    /// Tries once more where the first failure says nothing about the second.
    async fn commit_patiently(&mut self, jobs: &mut Vec<Job>) -> Result<Vec<Result<Receipt>>, Failure> {
        if jobs.is_empty() {
            return Ok(Vec::new());
        }
        let was_connected = self.session.is_some();
        match self.commit(jobs).await {
            Err(Failure::Store(StoreError::Unavailable(_))) if was_connected => {}
            Err(Failure::Behind) => drop(self.replica.latest().await.map_err(Failure::Final)?),
            outcome => return outcome,
        }
        self.commit(jobs).await
    }

    async fn commit(&mut self, jobs: &mut Vec<Job>) -> Result<Vec<Result<Receipt>>, Failure> {
        let _alone = self.replica.rebuilding.lock().await;
        let base = self.replica.current().map_err(Failure::Final)?;
        let mut session = match self.session.take() {
            Some(session) => session,
            None => self.store.session().await?,
        };
        let head = session.lock_head().await?;
        let Extension::Done(base) = extend(&mut session, base, head).await? else { return Err(Failure::Behind) };
        self.replica.advance(base.clone());

        // The lock may have taken long. A write whose caller has given up could undo what they did next.
        jobs.retain(|job| !job.reply.is_closed());
        let writes: Vec<Arc<Write>> = jobs.iter().map(|job| job.write.clone()).collect();
        let mut wanted = wanted_invites(writes.iter().map(Arc::as_ref));
        let judged: Judged = loop {
            let mut invites = Invites::from(session.invites(&wanted).await?).with_links_only_to(&wanted.linked);
            let (now, from, writes) = (self.replica.clock.now(), base.clone(), writes.clone());
            let rules =
                tokio::task::spawn_blocking(move || judge(&from, &mut invites, writes.iter().map(Arc::as_ref), now));
            let judged = session.while_alive(rules).await?.map_err(|error| Failure::Final(Error::internal(error)))?;
            // Each round reads links that none before it did.
            match judged.lacking() {
                lacking if lacking.is_empty() => break judged,
                lacking => wanted.linked.extend(lacking),
            }
        };
        session.write(&judged.batch).await?;
        session.commit().await.map_err(|error| match error {
            StoreError::Rejected(_) => Failure::Store(error),
            error => Failure::Final(outcome_unknown(error)),
        })?;
        self.session = Some(session);

        let (next, outcomes): (Option<Snapshot>, _) = judged.committed(&base);
        next.into_iter().for_each(|next| self.replica.advance(Arc::new(next)));
        Ok(outcomes)
    }
}
