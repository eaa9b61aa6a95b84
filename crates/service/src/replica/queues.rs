//! A queue for each tenant, so that none can take all the places, or all the turns.

use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, Result, TenantKey};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Whose work it is. What belongs to no tenant shares one queue.
pub type QueueKey = Option<TenantKey>;

#[derive(Clone, Copy)]
pub struct Bounds {
    /// What waits, for a message: "writes".
    pub what: &'static str,
    /// Places for one tenant. All together have [`Queues::TENANTS`] times as many.
    pub places: usize,
    /// How many may run at once, for one tenant and for all.
    pub turns: (usize, usize),
}

pub struct Queues {
    bounds: Bounds,
    turns: Arc<Semaphore>,
    taken: Mutex<Taken>,
}

#[derive(Default)]
struct Taken {
    total: usize,
    /// Each tenant's places, and its turns.
    queues: HashMap<QueueKey, (usize, Arc<Semaphore>)>,
}

/// A place in a queue, given up when dropped.
pub struct Place {
    queues: Arc<Queues>,
    queue: QueueKey,
    turns: Arc<Semaphore>,
}

/// Leave to run, until it is dropped.
pub struct Turn {
    _permits: [OwnedSemaphorePermit; 2],
}

impl Queues {
    pub const TENANTS: usize = 4;

    pub fn new(bounds: Bounds) -> Arc<Self> {
        Arc::new(Self { bounds, turns: Arc::new(Semaphore::new(bounds.turns.1)), taken: Mutex::default() })
    }

    pub fn join(self: &Arc<Self>, queue: QueueKey) -> Result<Place> {
        let Bounds { what, places, turns } = self.bounds;
        let mut taken = self.taken.lock();
        let own = taken.queues.get(&queue).map_or(0, |(own, _)| *own);
        if own >= places || taken.total >= Self::TENANTS * places {
            let count = if own >= places { own } else { taken.total };
            let message = format!("{count} {what} are waiting already; nothing was changed, so try again later");
            return Err(Error::new(Reason::Overloaded, message));
        }
        taken.total += 1;
        let (own, turns) = taken.queues.entry(queue).or_insert_with(|| (0, Arc::new(Semaphore::new(turns.0))));
        *own += 1;
        Ok(Place { queues: self.clone(), queue, turns: turns.clone() })
    }
}

impl Place {
    /// Only a few of a tenant's own get as far as the common queue, so another's is never far from its front.
    pub async fn turn(&self) -> Result<Turn> {
        let own = self.turns.clone().acquire_owned().await.map_err(Error::internal)?;
        Ok(Turn { _permits: [own, self.queues.turns.clone().acquire_owned().await.map_err(Error::internal)?] })
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut taken = self.queues.taken.lock();
        taken.total -= 1;
        if let Some((own @ 2.., turns)) = taken.queues.remove(&self.queue) {
            taken.queues.insert(self.queue, (own - 1, turns));
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn one_tenant_takes_neither_every_place_nor_every_turn() {
        let queues = Queues::new(Bounds { what: "jobs", places: 5, turns: (2, 3) });
        let greedy = Some(TenantKey(1));
        let modest = Some(TenantKey(2));
        let places: Vec<Place> = std::iter::repeat_with(|| queues.join(greedy)).map_while(Result::ok).collect();
        let turns: Vec<_> = places.iter().filter_map(|place| place.turn().now_or_never()).collect();
        assert_eq!((places.len(), turns.len()), (5, 2));
        assert!(queues.join(modest).unwrap().turn().now_or_never().is_some());

        let others: Vec<Place> = (3..).map(|key| queues.join(Some(TenantKey(key)))).map_while(Result::ok).collect();
        assert_eq!(others.len(), 15);
        drop((places, turns, others));
        assert!(queues.taken.lock().queues.is_empty());
    }
}
