//! Follows the log past a large write, which takes seconds to apply.
//!
//! Its tenants stay as they were, and so does every tenant that a later write shares with them. All the others move
//! on. Meanwhile the large write is applied in the background, and what came after it is applied again on top.

use std::sync::Arc;
use std::time::Instant;

use imbl::{HashMap, HashSet, Vector};
use rolegate_core::graph::{Graph, Home};
use rolegate_core::model::{Change, Footprint, Object, ObjectRef, Result, Revision, TenantKey};
use rolegate_core::rules::Claim;
use rolegate_store::Entry;

/// A graph, and the revision at which it is true.
#[derive(Clone, Debug)]
pub struct State {
    pub graph: Graph,
    pub revision: Revision,
}

/// An entry, and an instant at which it had not been committed.
pub type Seen = (Arc<Entry>, Instant);

/// What a graph lacks of the revision that it is at.
#[derive(Clone, Debug)]
pub struct Lag {
    /// The last state that had everything.
    pub whole: State,
    /// Every entry since, starting with a large one.
    pub backlog: Vector<Seen>,
    /// The tenants that were left behind, each with the last state that is true for it.
    behind: HashMap<TenantKey, State>,
    /// The tenants that have moved on since `whole`, even if they were left behind later.
    moved: HashSet<TenantKey>,
    /// Set once an entry could not be told apart by tenant. The graph stays at this revision.
    halted: Option<Revision>,
    /// Whether the shared part has moved on, so that the graph mixes two times for those left behind.
    is_mixed: bool,
}

/// Takes `state` to the revision of `entry`, leaving out what has to wait.
pub fn advance(state: &mut State, lag: &mut Option<Lag>, (entry, seen): &Seen) -> Result<()> {
    if lag.is_none() && entry.large.is_none() {
        entry.changes.iter().try_for_each(|change| state.graph.apply(change))?;
    } else {
        let lag = lag.get_or_insert_with(|| Lag {
            whole: state.clone(),
            backlog: Default::default(),
            behind: Default::default(),
            moved: Default::default(),
            halted: Default::default(),
            is_mixed: false,
        });
        lag.backlog.push_back((entry.clone(), *seen));
        if lag.halted.is_none() {
            match lag.pass(state, entry) {
                Some(graph) => state.graph = graph,
                None => lag.halted = Some(state.revision),
            }
        }
    }
    state.revision = entry.revision;
    Ok(())
}

impl Lag {
    /// The graph with those writes of `entry` that need not wait, or `None` if everything must.
    fn pass(&mut self, state: &State, entry: &Entry) -> Option<Graph> {
        let mut graph = state.graph.clone();
        let mut rest = entry.changes.as_slice();
        for footprint in &entry.footprints {
            let must_wait = entry.large.is_some() || footprint.tenants.iter().any(|it| self.behind.contains_key(it));
            let changes = if entry.large.is_some() { &[] } else { rest.split_off(..footprint.changes)? };
            match (!must_wait).then(|| apply(&graph, footprint, changes)).flatten() {
                Some(next) => {
                    graph = next;
                    self.is_mixed = self.is_mixed || footprint.shared;
                    self.moved.extend(footprint.tenants.iter().copied());
                }
                None if footprint.shared => return None,
                None => footprint.tenants.iter().for_each(|tenant| {
                    self.behind.entry(*tenant).or_insert_with(|| state.clone());
                }),
            }
        }
        rest.is_empty().then_some(graph)
    }

    /// The instant up to which every tenant is known to be current.
    pub fn since(&self) -> Option<Instant> {
        self.backlog.front().map(|(_, seen)| *seen)
    }

    /// Whether a write must wait until nothing is left behind. If not, its free ids may still have been taken.
    pub fn holds_back(&self, claim: &Claim) -> bool {
        self.halted.is_some() || claim.everything || claim.tenants.iter().any(|it| self.behind.contains_key(it))
    }

    /// The newest state that is true for these resources or, if there are none, for all. For all tenants, or
    /// for what does not exist, it may reflect more than the revision that it names.
    pub fn state_for(&self, ahead: &State, resources: &[&str]) -> Option<State> {
        let graph = &ahead.graph;
        // An answer about a person's record rests on their roles in any tenant.
        let is_record = |resource: ObjectRef<'_>| graph.policy().find_type(resource.ty).is_some_and(|ty| ty.is_record);
        if resources.iter().any(|name| ObjectRef::parse(name).is_ok_and(is_record)) {
            return (self.moved.is_empty() && !self.is_mixed).then(|| self.whole.clone());
        }
        let home = |name: &&str| ObjectRef::parse(name).map_or(Home::Shared, |resource| graph.home(resource));
        let homes: hashbrown::HashSet<Home<'_>> = resources.iter().map(home).collect();
        let behind: Vec<&State> = homes.iter().filter_map(|home| self.behind.get(&home.tenant()?)).collect();
        let revision = match behind[..] {
            [own] if homes.len() == 1 => return Some(own.clone()),
            [] if !homes.is_empty() && !homes.contains(&Home::Nowhere) => self.halted.unwrap_or(ahead.revision),
            // What does not exist may have been deleted a moment ago, or be in the large write.
            [] if !homes.is_empty() => self.whole.revision,
            _ if self.is_mixed => return None,
            // A batch is answered at one revision.
            _ if homes.iter().filter_map(|home| home.tenant()).any(|it| self.moved.contains(&it)) => return None,
            _ => self.whole.revision,
        };
        Some(State { graph: graph.clone(), revision })
    }
}

/// `graph` with one write's changes, unless they rest on something that was left out.
fn apply(graph: &Graph, footprint: &Footprint, changes: &[Change]) -> Option<Graph> {
    // An id may be free by now, and still in use here by a tenant that was left behind.
    let is_own_name = |name: &Object| graph.home(name.view()).tenant().is_none_or(|it| footprint.tenants.contains(&it));
    let is_own = |change: &Change| match change.grant() {
        Some(grant) => is_own_name(&grant.resource) && (!graph.binds(grant) || is_own_name(&grant.subject.object)),
        None => !matches!(change, Change::Policy { .. }) && change.resource().is_none_or(is_own_name),
    };
    let mut next = changes.iter().all(is_own).then(|| graph.clone())?;
    changes.iter().try_for_each(|change| next.apply(change)).ok().map(|()| next)
}
