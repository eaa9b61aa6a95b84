//! The changes after a revision, in commit order. A consumer has a position, not a buffer: what follows it comes
//! from memory or from the log, a few parts at a time, so that a large revision is never held whole.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::Service;
use crate::model::{Change, Consistency, Error, Footprint, Reason, Result, Revision};
use crate::replica::{Snapshot, aside};
use crate::store::Part;

const HEARTBEAT: Duration = Duration::from_secs(1);

/// Some changes of one revision. With none, it is a heartbeat.
pub struct Piece<'a> {
    pub changes: Box<dyn Iterator<Item = Change> + Send + 'a>,
    pub revision: Revision,
    pub kind: PieceKind,
    /// For an outline: the writes of the revision, and whether its changes are left out.
    pub footprints: Vec<Footprint>,
    pub is_left_out: bool,
}

impl<'a> Piece<'a> {
    fn of(changes: impl Iterator<Item = Change> + Send + 'a, revision: Revision, kind: PieceKind) -> Self {
        Self { changes: Box::new(changes), revision, kind, footprints: Vec::new(), is_left_out: false }
    }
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
    is_outline: bool,
    /// The last revision given whole, and the part of the next that is due.
    position: Revision,
    next_part: i32,
    ready: VecDeque<Part>,
    /// Whether the consumer has been told all that there was, so that the next piece may wait.
    is_told: bool,
}

impl Service {
    /// The revision that every tenant has here. For an outline, the one that the log has been followed to.
    pub async fn revision(&self, consistency: Consistency, is_outline: bool) -> Result<String> {
        let replica = &self.decider.replica;
        let snapshot = replica.at(consistency).await?;
        Ok(if is_outline { snapshot } else { replica.narrow(snapshot, consistency, &[]).await? }.token.clone())
    }

    /// Starts `after` a revision, or else at the latest: with everything so far, if a `snapshot` is wanted.
    /// An outline has only the footprints of a large write.
    pub async fn watch(&self, after: Option<Revision>, snapshot: bool, is_outline: bool) -> Result<Feed> {
        if after.is_some() && snapshot {
            return Err(Error::invalid("set this or snapshot, not both").in_field("after"));
        }
        let replica = &self.decider.replica;
        let mut first = replica.at(after.map_or(Consistency::Latest, Consistency::AtLeast)).await?;
        if snapshot && first.lag.is_some() {
            first = replica.whole().await?;
        }
        let (position, snapshot) = (after.unwrap_or(first.revision), snapshot.then_some(first));
        let (has_begun, next_part, ready, is_told) = Default::default();
        Ok(Feed { service: self.clone(), snapshot, has_begun, is_outline, position, next_part, ready, is_told })
    }
}

impl Feed {
    pub async fn next(&mut self) -> Result<Piece<'_>> {
        if !std::mem::replace(&mut self.has_begun, true) && self.snapshot.is_some() {
            let changes = self.snapshot.iter().flat_map(|snapshot| snapshot.graph.dump());
            return Ok(Piece::of(changes, self.position, PieceKind::Snapshot));
        }
        self.snapshot.take().into_iter().for_each(aside::discard);
        if self.ready.is_empty() {
            self.refill().await?;
        }
        let Some(Part { mut entry, mut index, mut is_last }) = self.ready.pop_front() else {
            return Ok(Piece::of(std::iter::empty(), self.position, PieceKind::Last));
        };
        if let Some(parts) = entry.large.filter(|_| !self.is_outline) {
            (index, is_last) = (self.next_part, self.next_part + 1 == parts);
            if !is_last {
                self.ready.push_front(Part { entry: entry.clone(), index, is_last });
            }
            let part = self.service.ledger.large_part(entry.revision, index).await?.ok_or_else(|| self.pruned())?;
            entry.changes = tokio::task::spawn_blocking(move || part.unpack()).await.map_err(Error::internal)??;
        }
        if (entry.revision.number, index) != (self.position.number + 1, self.next_part) {
            return Err(self.pruned());
        }
        if !entry.follows(self.position) {
            return Err(self.lost());
        }
        (self.position, self.next_part) = if is_last { (entry.revision, 0) } else { (self.position, index + 1) };
        let piece = Piece::of(
            entry.changes.into_iter(),
            entry.revision,
            if is_last { PieceKind::Last } else { PieceKind::More },
        );
        Ok(if self.is_outline {
            Piece { footprints: entry.footprints, is_left_out: entry.large.is_some(), ..piece }
        } else {
            piece
        })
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
