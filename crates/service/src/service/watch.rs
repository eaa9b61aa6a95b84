//! The changes after a revision, in commit order. A consumer has a position, not a buffer: what follows it comes
//! from memory or from the log, a few parts at a time, so that a large revision is never held whole.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use hashbrown::HashSet;
use parking_lot::Mutex;
use rolegate_core::model::{Change, Consistency, Error, Footprint, Reason, Result, Revision, TenantKey};
use rolegate_store::{Entry, Part};

use super::Service;
use crate::replica::budget::{LoadChunk, LoadRequest};
use crate::replica::{Snapshot, background};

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
    /// Of the snapshot: all of it, or its end.
    Snapshot,
    MoreSnapshot,
    More,
    Last,
}

/// The tenants whose changes a sidecar with a budget wants. It checks for itself that it got all that it needs.
#[derive(Clone, Default)]
pub struct WantedTenants(Arc<Mutex<HashSet<TenantKey>>>);

impl WantedTenants {
    const MOST: usize = 1 << 20;

    pub fn change(&self, add: &[i64], drop: &[i64]) {
        let mut keys = self.0.lock();
        drop.iter().for_each(|key| _ = keys.remove(&TenantKey(*key)));
        let room = Self::MOST - keys.len();
        keys.extend(add.iter().take(room).copied().map(TenantKey));
    }

    /// Leaves out of a whole `entry` the writes that are all in other tenants.
    fn sift(&self, entry: &mut Entry) {
        let keys = self.0.lock();
        let mut changes = std::mem::take(&mut entry.changes).into_iter();
        for write in &mut entry.footprints {
            let own: Vec<Change> = changes.by_ref().take(write.changes).collect();
            if write.shared || write.tenants.is_empty() || write.tenants.iter().any(|key| keys.contains(key)) {
                entry.changes.extend(own);
            } else {
                write.changes = 0;
                write.is_left_out = true;
            }
        }
        entry.changes.extend(changes);
    }
}

pub struct Feed {
    service: Service,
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
        after: Option<Revision>,
        snapshot: bool,
        is_outline: bool,
        wanted_tenants: Option<WantedTenants>,
    ) -> Result<Feed> {
        if after.is_some() && snapshot {
            return Err(Error::invalid("set this or snapshot, not both").in_field("after"));
        }
        let replica = &self.decider.replica;
        let mut first = replica.at(after.map_or(Consistency::Latest, Consistency::AtLeast)).await?;
        let mut position = after;
        let mut stored = None;
        if snapshot && (wanted_tenants.is_some() || replica.budget.is_some()) {
            let (revision, changes) = self.storage.tenants()?.snapshot(wanted_tenants.is_some()).await?;
            replica.at(Consistency::AtLeast(revision)).await?;
            position = Some(revision);
            stored = Some(changes);
        } else if snapshot && first.lag.is_some() {
            first = replica.whole().await?;
        }
        let position = position.unwrap_or(first.revision);
        let snapshot = (snapshot && stored.is_none()).then_some(first);
        let service = self.clone();
        Ok(Feed {
            service,
            snapshot,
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

    /// Some tenants, for a sidecar with a budget.
    pub async fn read_tenants(&self, load_request: LoadRequest) -> Result<BoxStream<'static, Result<LoadChunk>>> {
        self.storage.tenants()?.clone().serve(LoadRequest { only_tenants: true, ..load_request }).await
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
            let part = self.service.storage.large_part(entry.revision, index).await?.ok_or_else(|| self.pruned())?;
            entry.changes = tokio::task::spawn_blocking(move || part.unpack()).await.map_err(Error::internal)??;
        }
        if (entry.revision.number, index) != (self.position.number + 1, self.next_part) {
            return Err(self.pruned());
        }
        if !entry.follows(self.position) {
            return Err(self.lost());
        }
        (self.position, self.next_part) = if is_last { (entry.revision, 0) } else { (self.position, index + 1) };
        if let Some(wanted_tenants) =
            self.wanted_tenants.as_ref().filter(|_| index == 0 && is_last && entry.large.is_none())
        {
            wanted_tenants.sift(&mut entry);
        }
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
            self.ready.extend(entries.into_iter().map(|it| Part { entry: (*it).clone(), index: 0, is_last: true }));
            return Ok(());
        }
        self.ready =
            self.service.storage.log(position.number + 1, self.next_part, snapshot.revision.number).await?.into();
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
