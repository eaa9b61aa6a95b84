//! The graph at one revision, with enough recent history to recognise revisions and to feed `Watch`.

use std::sync::Arc;
use std::time::Instant;

use hashbrown::HashSet;
use imbl::Vector;
use parking_lot::Mutex;
use rolegate_core::graph::{Graph, PartialGraph};
use rolegate_core::model::{Change, Result, Revision};
use rolegate_store::Entry;
use tokio::sync::OwnedSemaphorePermit;

use super::lag;
use super::lag::{Lag, State};

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub graph: Graph,
    pub revision: Revision,
    /// `revision` as replies carry it.
    pub token: String,
    /// What the graph lacks of `revision`, while a large write is being applied in the background.
    pub lag: Option<Box<Lag>>,
    /// The ids of the latest revisions, ending with this one.
    ids: Vector<i64>,
    /// The latest entries, ending with this revision's, and what they weigh.
    recent: Vector<Arc<Entry>>,
    recent_weight: usize,
    /// Older revisions that the store has confirmed. Shared with earlier and later snapshots, until a reload.
    vouched: Arc<Mutex<HashSet<Revision>>>,
    /// Stands for the memory of the tenants that were loaded for one request, until that lets them go.
    _reservation: Option<Arc<OwnedSemaphorePermit>>,
}

impl Snapshot {
    const IDS: usize = 1 << 16;
    const RECENT_WEIGHT: usize = 1 << 13;

    pub fn new(graph: Graph, revision: Revision) -> Self {
        Self {
            graph,
            revision,
            token: revision.to_string(),
            lag: None,
            ids: Vector::unit(revision.id),
            recent: Default::default(),
            recent_weight: Default::default(),
            vouched: Default::default(),
            _reservation: None,
        }
    }

    #[must_use]
    pub(super) fn with_reservation(self, reservation: OwnedSemaphorePermit) -> Self {
        Self { _reservation: Some(Arc::new(reservation)), ..self }
    }

    /// Whether this snapshot reflects `revision`; `None` if it is too old to tell.
    pub fn contains(&self, revision: Revision) -> Option<bool> {
        let Ok(age) = usize::try_from(self.revision.number - revision.number) else { return Some(false) };
        match self.ids.len().checked_sub(age + 1) {
            Some(index) => Some(self.ids.get(index) == Some(&revision.id)),
            None => self.vouched.lock().contains(&revision).then_some(true),
        }
    }

    pub(super) fn vouch_for(&self, revision: Revision) {
        let mut vouched = self.vouched.lock();
        if vouched.len() >= Self::IDS {
            vouched.clear();
        }
        vouched.insert(revision);
    }

    /// The entries after revision `number`, if all of them are still in memory.
    pub fn since(&self, number: i64) -> Option<Vec<Arc<Entry>>> {
        let count = usize::try_from(self.revision.number - number).ok()?;
        Some(self.recent.skip(self.recent.len().checked_sub(count)?).into_iter().collect())
    }

    pub fn state(&self) -> State {
        State { graph: self.graph.clone(), revision: self.revision }
    }

    /// This snapshot with `entries` applied, or `None` if it has to be loaded afresh. At `seen`, none had been committed.
    pub fn follow(&self, entries: &[Arc<Entry>], seen: Instant) -> Result<Option<Self>> {
        let mut next = self.clone();
        for entry in entries {
            if !entry.follows(next.revision) {
                return Ok(None);
            }
            next.record(entry.clone());
        }
        if let Some(partial) = self.graph.partial() {
            return Ok(advance(partial.clone(), entries)?.map(|partial| next.with(partial.into_graph(), None)));
        }
        // A sidecar with a budget holds everything until the policy gains tenants, and is then sent only some writes.
        if entries.iter().flat_map(|entry| &entry.footprints).any(|write| write.is_left_out) {
            return Ok(None);
        }
        let mut state = self.state();
        let mut lag = self.lag.as_deref().cloned();
        entries.iter().try_for_each(|entry| lag::advance(&mut state, &mut lag, &(entry.clone(), seen)))?;
        Ok(Some(next.with(state.graph, lag)))
    }

    /// The next snapshot, whose graph already has the entry's changes.
    pub fn then(&self, graph: Graph, entry: Arc<Entry>) -> Self {
        let mut next = self.clone();
        next.record(entry);
        next.with(graph, None)
    }

    /// The same revision, with another graph.
    #[must_use]
    pub fn with(self, mut graph: Graph, lag: Option<Lag>) -> Self {
        graph.settle();
        Self { graph, lag: lag.map(Box::new), ..self }
    }

    fn record(&mut self, entry: Arc<Entry>) {
        self.revision = entry.revision;
        self.token = entry.revision.to_string();
        self.ids.push_back(entry.revision.id);
        if self.ids.len() > Self::IDS {
            self.ids.pop_front();
        }
        self.recent_weight += weight(&entry);
        self.recent.push_back(entry);
        while self.recent_weight > Self::RECENT_WEIGHT {
            self.recent_weight -= self.recent.pop_front().map_or(self.recent_weight, |old| weight(&old));
        }
    }
}

/// `partial` after `entries`, unless it has to be loaded afresh.
pub fn advance(mut partial: PartialGraph, entries: &[Arc<Entry>]) -> Result<Option<PartialGraph>> {
    for entry in entries {
        if !partial.follow(&entry.changes, &entry.footprints, entry.large.is_some())? {
            return Ok(None);
        }
    }
    Ok(Some(partial))
}

/// Roughly what an entry costs to keep or to apply, in ordinary changes.
pub fn weight(entry: &Entry) -> usize {
    let one = |change: &Change| match change {
        Change::Policy { .. } => Snapshot::RECENT_WEIGHT / 2,
        Change::Write(new) if new.terms.condition.is_some() => 8,
        _ => 1,
    };
    1 + entry.changes.iter().map(one).sum::<usize>()
}
