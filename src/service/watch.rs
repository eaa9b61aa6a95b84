//! The changes after a revision, in commit order. A consumer has a position, not a buffer: what follows it comes
//! from memory or from the log, a few parts at a time, so that a large revision is never held whole.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::Service;
use crate::model::{Change, Consistency, Error, Reason, Result, Revision};
use crate::replica::Snapshot;
use crate::store::Part;

const HEARTBEAT: Duration = Duration::from_secs(1);

/// Some changes of one revision. With none, it is a heartbeat.
pub struct Piece<'a> {
    pub changes: Box<dyn Iterator<Item = Change> + Send + 'a>,
    pub revision: Revision,
    pub kind: PieceKind,
}

/// What a piece is to its revision.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PieceKind {
    Snapshot,
    More,
    Last,
}

pub struct Feed {
    service: Service,
    /// Kept while it is being sent.
    snapshot: Option<Arc<Snapshot>>,
    has_begun: bool,
    /// The last revision given whole, and the part of the next that is due.
    position: Revision,
    next_part: i32,
    ready: VecDeque<Part>,
    /// Whether the consumer has been told all that there was, so that the next piece may wait.
    is_told: bool,
}

impl Service {
    /// Starts `after` a revision, or else at the latest: with everything so far, if a `snapshot` is wanted.
    pub async fn watch(&self, after: Option<Revision>, snapshot: bool) -> Result<Feed> {
        if after.is_some() && snapshot {
            return Err(Error::invalid("set this or snapshot, not both").in_field("after"));
        }
        let first = self.decider.replica.at(after.map_or(Consistency::Latest, Consistency::AtLeast)).await?;
        let (position, snapshot) = (after.unwrap_or(first.revision), snapshot.then_some(first));
        let (has_begun, next_part, ready, is_told) = Default::default();
        Ok(Feed { service: self.clone(), snapshot, has_begun, position, next_part, ready, is_told })
    }
}

impl Feed {
    pub async fn next(&mut self) -> Result<Piece<'_>> {
        if !std::mem::replace(&mut self.has_begun, true) && self.snapshot.is_some() {
            let changes = Box::new(self.snapshot.iter().flat_map(|snapshot| snapshot.graph.dump()));
            return Ok(Piece { changes, revision: self.position, kind: PieceKind::Snapshot });
        }
        self.snapshot = None;
        if self.ready.is_empty() {
            self.refill().await?;
        }
        let Some(Part { entry, index, is_last }) = self.ready.pop_front() else {
            return Ok(Piece { changes: Box::new(std::iter::empty()), revision: self.position, kind: PieceKind::Last });
        };
        if (entry.revision.number, index) != (self.position.number + 1, self.next_part) {
            return Err(self.pruned());
        }
        if !entry.follows(self.position) {
            return Err(self.lost());
        }
        (self.position, self.next_part) = if is_last { (entry.revision, 0) } else { (self.position, index + 1) };
        let kind = if is_last { PieceKind::Last } else { PieceKind::More };
        Ok(Piece { changes: Box::new(entry.changes.into_iter()), revision: entry.revision, kind })
    }

    async fn refill(&mut self) -> Result<()> {
        let (replica, position) = (&self.service.decider.replica, self.position);
        if std::mem::replace(&mut self.is_told, true) {
            let mut published = replica.subscribe();
            if *published.borrow() == position.number {
                tokio::time::timeout(HEARTBEAT, published.changed()).await.ok();
            }
        }
        // A stale replica stops feeding, so that its consumers move to another.
        let snapshot = replica.at(Consistency::Bounded).await?;
        if snapshot.contains(position) == Some(false) {
            return Err(self.lost());
        }
        if let Some(entries) = snapshot.since(position.number).filter(|_| self.next_part == 0) {
            self.ready.extend(entries.into_iter().map(|it| Part { entry: (*it).clone(), index: 0, is_last: true }));
            return Ok(());
        }
        self.ready =
            self.service.ledger.log(position.number + 1, self.next_part, snapshot.revision.number).await?.into();
        if self.ready.is_empty() { Err(self.pruned()) } else { Ok(()) }
    }

    fn lost(&self) -> Error {
        let message = format!("the revision {} was lost in a failover or a restore; take a snapshot", self.position);
        Error::new(Reason::RevisionLost, message)
    }

    fn pruned(&self) -> Error {
        let message = format!("the log no longer reaches back to {}; take a snapshot", self.position);
        Error::new(Reason::RevisionPruned, message)
    }
}
