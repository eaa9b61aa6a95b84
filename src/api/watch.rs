//! Serves `Watch`. Each consumer has a position, not a buffer: it is sent what follows from memory or
//! from the log, only as fast as it reads.

use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use prost::Message;
use tokio::sync::mpsc::error::SendTimeoutError;
use tokio::sync::{mpsc, oneshot};
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::writes::Writes;
use crate::model::{Change, Error, InField, Reason, Result, Revision};
use crate::replica::{Consistency, Snapshot};
use crate::store::Entry;
use crate::v1;

pub type Stream = BoxStream<'static, std::result::Result<v1::WatchResponse, Status>>;

const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long a consumer may read nothing.
const PATIENCE: Duration = Duration::from_secs(30);
/// Bytes of changes after which a message is sent.
const MESSAGE: usize = 128 << 10;
/// Revisions read from the log at once.
const STRIDE: i64 = 256;

pub async fn start(writes: Writes, request: v1::WatchRequest, stopping: CancellationToken) -> Result<Stream> {
    let after = (!request.after.is_empty()).then(|| Revision::parse(&request.after)).transpose().field("after")?;
    if after.is_some() && request.snapshot {
        return Err(Error::invalid("set this or snapshot, not both").in_field("after"));
    }
    let first = writes.decider.replica.at(after.map_or(Consistency::Latest, Consistency::AtLeast)).await?;
    let ((sender, messages), (finish, ending)) = (mpsc::channel(2), oneshot::channel());
    let mut feed = Feed { writes, sender, position: after.unwrap_or(first.revision) };
    tokio::spawn(async move {
        let outcome = stopping.run_until_cancelled(feed.run(request.snapshot.then_some(first))).await;
        let stopped = || Error::new(Reason::NotReady, "the server is stopping; resume from another");
        finish.send(outcome.and_then(Result::err).unwrap_or_else(stopped)).ok();
    });
    let ending = futures_util::stream::once(ending).map(|error| Err(error.unwrap_or_else(Error::internal).into()));
    Ok(ReceiverStream::new(messages).map(Ok).chain(ending).boxed())
}

struct Feed {
    writes: Writes,
    sender: mpsc::Sender<v1::WatchResponse>,
    /// The last revision sent whole.
    position: Revision,
}

impl Feed {
    /// Returns only with an error.
    async fn run(&mut self, snapshot: Option<Arc<Snapshot>>) -> Result<()> {
        let replica = self.writes.decider.replica.clone();
        let mut published = replica.subscribe();
        if let Some(snapshot) = snapshot {
            self.send(&mut snapshot.graph.dump(), snapshot.revision, true).await?;
        }
        loop {
            published.mark_unchanged();
            // A stale replica stops feeding, so that its consumers move to another.
            let entries = self.next_entries(&*replica.at(Consistency::Bounded).await?).await?;
            for entry in &entries {
                self.send(&mut entry.changes.iter().cloned(), entry.revision, false).await?;
            }
            if entries.is_empty() {
                self.send(&mut std::iter::empty(), self.position, false).await?;
            }
            if *published.borrow() == self.position.number {
                tokio::time::timeout(HEARTBEAT, published.changed()).await.ok();
            }
        }
    }

    async fn next_entries(&self, snapshot: &Snapshot) -> Result<Vec<Arc<Entry>>> {
        let position = self.position;
        let lost = || {
            Error::new(
                Reason::RevisionLost,
                format!("the revision {position} was lost in a failover or a restore; take a snapshot"),
            )
        };
        if snapshot.contains(position) == Some(false) {
            return Err(lost());
        }
        if let Some(entries) = snapshot.since(position.number) {
            return Ok(entries);
        }
        let entries =
            self.writes.ledger.entries(position.number, snapshot.revision.number.min(position.number + STRIDE)).await?;
        match entries.first() {
            Some(first) if first.follows(position) => Ok(entries.into_iter().map(Arc::new).collect()),
            Some(first) if first.revision.number == position.number + 1 => Err(lost()),
            _ => Err(Error::new(
                Reason::RevisionPruned,
                format!("the log no longer reaches back to {position}; take a snapshot"),
            )),
        }
    }

    async fn send(
        &mut self,
        changes: &mut (dyn Iterator<Item = Change> + Send),
        revision: Revision,
        snapshot: bool,
    ) -> Result<()> {
        let mut next = changes.next();
        loop {
            let (mut part, mut bytes) = (Vec::new(), 0);
            while let Some(change) = next.take_if(|_| bytes < MESSAGE) {
                let change = v1::Change::from(&change);
                bytes += change.encoded_len();
                part.push(change);
                next = changes.next();
            }
            let incomplete = next.is_some();
            let message = v1::WatchResponse { changes: part, revision: revision.to_string(), incomplete, snapshot };
            self.sender.send_timeout(message, PATIENCE).await.map_err(|failure| {
                if matches!(failure, SendTimeoutError::Timeout(_)) {
                    tracing::warn!("a watcher read nothing for {PATIENCE:?}, and was disconnected");
                }
                Error::new(
                    Reason::Overloaded,
                    format!("nothing was read for {PATIENCE:?}; resume from the last complete revision"),
                )
            })?;
            if !incomplete {
                self.position = revision;
                return Ok(());
            }
            tokio::task::yield_now().await;
        }
    }
}
