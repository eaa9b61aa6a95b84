//! The changes after a revision, in commit order. A consumer has a position, not a buffer: what follows it comes
//! from memory or from the log, a few parts at a time, so that a large revision is never held whole.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::time::Duration;

use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use rolegate_core::model::{Change, Consistency, Error, Footprint, Reason, Result, Revision, bounds};
use rolegate_store::{Entry, Part};

use super::{Service, WantedTenants};
use crate::replica::budget::{LoadChunk, LoadRequest};
use crate::replica::{Consumer, Snapshot, StreamTurn, Turns, background};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// Entries that are taken from memory at a time.
const AT_ONCE: usize = 64;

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
    /// Of the snapshot: all of it, or its end.
    Snapshot,
    MoreSnapshot,
    More,
    Last,
}

/// What all feeds share.
pub(super) struct Feeds {
    /// A snapshot keeps an old graph in memory while it is sent.
    snapshots: Arc<Turns>,
    /// What is read from the log is one feed's alone.
    log_readers: Arc<Turns>,
    wanted_tenants: Arc<AtomicUsize>,
}

impl Default for Feeds {
    fn default() -> Self {
        let turns = || Turns::new(bounds::BULK_STREAMS);
        Self { snapshots: turns(), log_readers: turns(), wanted_tenants: Arc::default() }
    }
}

pub struct Feed {
    service: Service,
    consumer: Consumer,
    /// While it sends the snapshot, or what it has read from the log.
    turn: Option<Arc<StreamTurn>>,
    /// Kept while it is being sent.
    snapshot: Option<Arc<Snapshot>>,
    /// In its place, from a replica that does not hold it all.
    stored: Option<BoxStream<'static, Result<Vec<Change>>>>,
    wanted_tenants: Option<WantedTenants>,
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
    /// With `wanted_tenants`, the snapshot has only the shared part.
    pub async fn watch(
        &self,
        consumer: Consumer,
        after: Option<Revision>,
        snapshot: bool,
        is_outline: bool,
        wanted_tenants: Option<WantedTenants>,
    ) -> Result<Feed> {
        if after.is_some() && snapshot {
            return Err(Error::invalid("set this or snapshot, not both").in_field("after"));
        }
        let replica = &self.decider.replica;
        let latest = replica.at(after.map_or(Consistency::Latest, Consistency::AtLeast)).await?.revision;
        let mut position = after.unwrap_or(latest);
        let mut turn = None;
        let mut whole = None;
        let mut stored = None;
        if snapshot && (wanted_tenants.is_some() || replica.budget.is_some()) {
            let (revision, changes) = self.storage.tenants()?.snapshot(&consumer, wanted_tenants.is_some()).await?;
            replica.at(Consistency::AtLeast(revision)).await?;
            position = revision;
            stored = Some(changes);
        } else if snapshot {
            turn = Some(self.feeds.snapshots.take(&consumer).await?);
            replica.at(Consistency::Bounded).await?;
            position = whole.insert(replica.whole().await?).revision;
        }
        Ok(Feed {
            service: self.clone(),
            consumer,
            turn,
            snapshot: whole,
            stored,
            wanted_tenants,
            has_begun: false,
            is_outline,
            position,
            next_part: Default::default(),
            ready: Default::default(),
            is_told: false,
        })
    }

    pub fn wanted_tenants(&self) -> WantedTenants {
        WantedTenants::new(self.feeds.wanted_tenants.clone())
    }

    /// Some tenants, for a sidecar with a budget.
    pub async fn read_tenants(
        &self,
        consumer: &Consumer,
        load_request: LoadRequest,
    ) -> Result<BoxStream<'static, Result<LoadChunk>>> {
        self.storage.tenants()?.clone().serve(consumer, LoadRequest { only_tenants: true, ..load_request }).await
    }
}

impl Feed {
    pub async fn next(&mut self) -> Result<Piece<'_>> {
        if !std::mem::replace(&mut self.has_begun, true) && self.snapshot.is_some() {
            let changes = self.snapshot.iter().flat_map(|snapshot| snapshot.graph.dump());
            return Ok(Piece::of(changes, self.position, PieceKind::Snapshot));
        }
        if let Some(stored) = &mut self.stored {
            let changes = stored.try_next().await?;
            let kind = if changes.is_some() { PieceKind::MoreSnapshot } else { PieceKind::Snapshot };
            self.stored.take_if(|_| changes.is_none());
            return Ok(Piece::of(changes.into_iter().flatten(), self.position, kind));
        }
        self.snapshot.take().into_iter().for_each(background::discard);
        if self.ready.is_empty() {
            self.turn = None;
            self.refill().await?;
        }
        let Some(Part { mut entry, mut index, mut is_last }) = self.ready.pop_front() else {
            return Ok(Piece::of(std::iter::empty(), self.position, PieceKind::Last));
        };
        if let Some(parts) = entry.large.filter(|_| !self.is_outline) {
            index = self.next_part;
            is_last = self.next_part + 1 == parts;
            if !is_last {
                self.ready.push_front(Part { entry: entry.clone(), index, is_last });
            }
            self.take_turn_at_the_log().await?;
            let part = self.service.storage.large_part(entry.revision, index).await?.ok_or_else(|| self.pruned())?;
            let changes = tokio::task::spawn_blocking(move || part.unpack()).await.map_err(Error::internal)??;
            entry = Arc::new(Entry { changes, ..Entry::clone(&entry) });
        }
        if (entry.revision.number, index) != (self.position.number + 1, self.next_part) {
            return Err(self.pruned());
        }
        if !entry.follows(self.position) {
            return Err(self.lost());
        }
        (self.position, self.next_part) = if is_last { (entry.revision, 0) } else { (self.position, index + 1) };
        let mut footprints = if self.is_outline { entry.footprints.clone() } else { Vec::new() };
        let is_whole = index == 0 && is_last && entry.large.is_none();
        let kept = match self.wanted_tenants.as_ref().filter(|_| is_whole) {
            Some(wanted_tenants) => wanted_tenants.sift(&mut footprints),
            None => Vec::from_iter(Some(0..entry.changes.len())),
        };
        Ok(Piece {
            revision: entry.revision,
            kind: if is_last { PieceKind::Last } else { PieceKind::More },
            footprints,
            is_left_out: self.is_outline && entry.large.is_some(),
            changes: Box::new(kept.into_iter().flatten().map_while(move |index| entry.changes.get(index).cloned())),
        })
    }

    async fn refill(&mut self) -> Result<()> {
        let replica = &self.service.decider.replica;
        let position = self.position;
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
            self.ready.extend(entries.into_iter().take(AT_ONCE).map(|entry| Part { entry, index: 0, is_last: true }));
            return Ok(());
        }
        let through = snapshot.revision.number;
        drop(snapshot);
        self.take_turn_at_the_log().await?;
        self.ready = self.service.storage.log(position.number + 1, self.next_part, through).await?.into();
        if self.ready.is_empty() { Err(self.pruned()) } else { Ok(()) }
    }

    async fn take_turn_at_the_log(&mut self) -> Result<()> {
        if self.turn.is_none() {
            self.turn = Some(self.service.feeds.log_readers.take(&self.consumer).await?);
        }
        Ok(())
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
