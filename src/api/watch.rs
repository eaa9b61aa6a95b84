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

use super::gate::Pass;
use super::writes::Writes;
use crate::model::{Change, Error, InField, Reason, Result, Revision};
use crate::replica::{Consistency, Snapshot};
use crate::store::Part;
use crate::v1;

pub type Stream = BoxStream<'static, std::result::Result<v1::WatchResponse, Status>>;

const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long a consumer may read nothing.
const PATIENCE: Duration = Duration::from_secs(30);
/// Bytes of changes after which a message is sent.
const MESSAGE: usize = 128 << 10;

pub async fn start(
    writes: Writes,
    request: v1::WatchRequest,
    pass: Option<Pass>,
    stopping: CancellationToken,
) -> Result<Stream> {
    let after = (!request.after.is_empty()).then(|| Revision::parse(&request.after)).transpose().field("after")?;
    if after.is_some() && request.snapshot {
        return Err(Error::invalid("set this or snapshot, not both").in_field("after"));
    }
    let first = writes.decider.replica.at(after.map_or(Consistency::Latest, Consistency::AtLeast)).await?;
    let ((sender, messages), (finish, ending)) = (mpsc::channel(2), oneshot::channel());
    let mut feed = Feed { writes, pass, sender, position: after.unwrap_or(first.revision) };
    tokio::spawn(async move {
        let outcome = stopping.run_until_cancelled(feed.run(request.snapshot.then_some(first))).await;
        let stopped = || Error::new(Reason::NotReady, "the server is stopping; resume from another");
        finish.send(outcome.and_then(Result::err).unwrap_or_else(stopped)).ok();
    });
    let ending = futures_util::stream::once(ending).map(|error| Err(error.unwrap_or_else(Error::internal).into()));
    Ok(ReceiverStream::new(messages).map(Ok).chain(ending).boxed())
}

/// What a run of changes is to its revision.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Snapshot,
    More,
    Last,
}

struct Feed {
    writes: Writes,
    /// Checked before each message, so that a withdrawn credential reads nothing more.
    pass: Option<Pass>,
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
            self.send(&mut snapshot.graph.dump(), snapshot.revision, Kind::Snapshot).await?;
        }
        loop {
            published.mark_unchanged();
            // A stale replica stops feeding, so that its consumers move to another.
            let snapshot = replica.at(Consistency::Bounded).await?;
            if snapshot.contains(self.position) == Some(false) {
                return Err(self.lost());
            }
            match snapshot.since(self.position.number) {
                Some(entries) if entries.is_empty() => {
                    self.send(&mut std::iter::empty(), self.position, Kind::Last).await?
                }
                Some(entries) => {
                    for entry in &entries {
                        self.send(&mut entry.changes.iter().cloned(), entry.revision, Kind::Last).await?;
                    }
                }
                None => self.send_from_log(snapshot.revision.number).await?,
            }
            drop(snapshot);
            if *published.borrow() == self.position.number {
                tokio::time::timeout(HEARTBEAT, published.changed()).await.ok();
            }
        }
    }

    fn lost(&self) -> Error {
        let message = format!("the revision {} was lost in a failover or a restore; take a snapshot", self.position);
        Error::new(Reason::RevisionLost, message)
    }

    /// Sends the log up to `through` a few parts at a time, so that a large revision is never held whole.
    async fn send_from_log(&mut self, through: i64) -> Result<()> {
        let pruned = |position: Revision| {
            Error::new(Reason::RevisionPruned, format!("the log no longer reaches back to {position}; take a snapshot"))
        };
        let mut next_part = 0;
        while self.position.number < through {
            let parts = self.writes.ledger.log(self.position.number + 1, next_part, through).await?;
            if parts.is_empty() {
                return Err(pruned(self.position));
            }
            for Part { entry, index, is_last } in parts {
                if (entry.revision.number, index) != (self.position.number + 1, next_part) {
                    return Err(pruned(self.position));
                }
                if !entry.follows(self.position) {
                    return Err(self.lost());
                }
                self.send(
                    &mut entry.changes.into_iter(),
                    entry.revision,
                    if is_last { Kind::Last } else { Kind::More },
                )
                .await?;
                next_part = if is_last { 0 } else { index + 1 };
            }
        }
        Ok(())
    }

    async fn send(
        &mut self,
        changes: &mut (dyn Iterator<Item = Change> + Send),
        revision: Revision,
        kind: Kind,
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
            self.pass.as_ref().map_or(Ok(()), Pass::check)?;
            let (incomplete, snapshot) = (next.is_some() || kind == Kind::More, kind == Kind::Snapshot);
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
            }
            if next.is_none() {
                return Ok(());
            }
            tokio::task::yield_now().await;
        }
    }
}
