//! Loads wait in three queues, one at a time in each, so that none waits behind another of a slower kind.
//!
//! | Queue | For |
//! |---|---|
//! | Quick | Requests with a few gaps. All that are waiting share one load |
//! | Wide | A request with many, or about a subject with very many relationships |
//! | Large | A request that needs a large tenant, for which room is made first |

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;
use rolegate_core::model::{Code, Error, Gap, Gaps, Object, Reason, Result};
use tokio::sync::{Mutex, mpsc, oneshot};
use tokio::time::Instant;

use super::fetch::{Fetched, Fetcher};
use super::loaded::{Loaded, Purpose};
use super::source::{Large, LoadRequest};
use crate::replica::Snapshot;

const QUICK_GAPS: usize = 16;
const BATCH_GAPS: usize = 1024;
const BATCH_BYTES: u64 = 1_000_000;

struct Waiter {
    gaps: Arc<Gaps>,
    purpose: Purpose,
    /// `None` sends it to a slower queue.
    reply: oneshot::Sender<Result<Option<Arc<Fetched>>>>,
}

/// Spaces out the loads that find nothing, after a burst. Those who come meanwhile share the next.
struct Throttle(Instant);

impl Throttle {
    const BURST: u32 = 32;

    fn interval(purpose: Purpose) -> Duration {
        Duration::from_millis(if purpose == Purpose::Warming { 100 } else { 10 })
    }

    async fn wait(&self, purpose: Purpose) {
        let early =
            self.0.saturating_duration_since(Instant::now()).saturating_sub(Self::BURST * Self::interval(purpose));
        if !early.is_zero() && matches!(purpose, Purpose::Decision | Purpose::Warming) {
            tokio::time::sleep(early).await;
        }
    }

    fn count(&mut self, purpose: Purpose, outcome: Result<&Fetched, &Error>) {
        if outcome.map_or(true, |it| it.was_in_vain) && matches!(purpose, Purpose::Decision | Purpose::Warming) {
            self.0 = self.0.max(Instant::now()) + Self::interval(purpose);
        }
    }
}

pub struct LoadQueues {
    pub fetcher: Arc<Fetcher>,
    quick: mpsc::Sender<Waiter>,
    wide: Mutex<Throttle>,
    large: Arc<Mutex<()>>,
}

impl LoadQueues {
    /// Its task runs until it is dropped.
    pub fn start(fetcher: Arc<Fetcher>) -> Self {
        let (quick, waiters) = mpsc::channel(BATCH_GAPS);
        tokio::spawn(run_quick(fetcher.clone(), waiters));
        Self { fetcher, quick, wide: Mutex::new(Throttle(Instant::now())), large: Arc::default() }
    }

    /// A snapshot in which as many of `gaps` are filled as can be.
    pub async fn load(&self, gaps: Arc<Gaps>, purpose: Purpose) -> Result<Loaded> {
        let fetched = match self.quickly(&gaps, purpose).await? {
            Some(fetched) => fetched,
            None => {
                let mut throttle = self.wide.lock().await;
                throttle.wait(purpose).await;
                let fetched = fetch_all(&self.fetcher, &gaps, false, purpose).await;
                throttle.count(purpose, fetched.as_ref());
                Arc::new(fetched?)
            }
        };
        if purpose == Purpose::Write {
            self.fetcher.settled().await;
        }
        let most = fetched.room.for_one_tenant(purpose);
        let may_fit = |it: &&Large| it.bytes.is_none_or(|bytes| bytes <= most) && is_asked_for(it, &gaps);
        let Some(large) = fetched.large.iter().find(may_fit).filter(|_| fetched.bytes < fetched.room.extra()).cloned()
        else {
            return Ok(conclude(&fetched, &gaps, purpose));
        };
        drop(fetched);
        self.slowly(gaps, large, purpose).await
    }

    async fn quickly(&self, gaps: &Arc<Gaps>, purpose: Purpose) -> Result<Option<Arc<Fetched>>> {
        if gaps.len() > QUICK_GAPS || purpose == Purpose::Survey {
            return Ok(None);
        }
        let (reply, outcome) = oneshot::channel();
        self.quick.send(Waiter { gaps: gaps.clone(), purpose, reply }).await.map_err(|_| stopping())?;
        outcome.await.map_err(|_| stopping())?
    }

    /// Once it has begun, it goes on without its caller, whose deadline may be too short for any one attempt.
    async fn slowly(&self, gaps: Arc<Gaps>, large: Large, purpose: Purpose) -> Result<Loaded> {
        let fetcher = self.fetcher.clone();
        let mut bytes_added = self.fetcher.bytes_added.subscribe();
        let mut turn = std::pin::pin!(self.large.clone().lock_owned());
        let turn = loop {
            let snapshot = fetcher.replica.current()?;
            if gaps.iter().all(|gap| fills(&snapshot, gap)) {
                let room = fetcher.room(&snapshot);
                let too_large = Arc::default();
                return Ok(Loaded { snapshot, room, too_large, is_full: false });
            }
            drop(snapshot);
            tokio::select! {
                biased;
                turn = &mut turn => break turn,
                () = std::future::ready(()), if purpose == Purpose::Warming => {
                    return Err(Error::new(Reason::Overloaded, "another large tenant is loading"));
                }
                _ = bytes_added.changed() => {}
            }
        };
        let load = async move {
            let _turn = turn;
            let fetched = async {
                make_room(&fetcher, &large, purpose).await?;
                fetch_all(&fetcher, &gaps, true, purpose).await
            };
            let fetched = fetched.await;
            fetcher.settled().await;
            fetcher.eviction.release(&large.top);
            fetched.map(|fetched| conclude(&fetched, &gaps, purpose))
        };
        tokio::spawn(load).await.map_err(Error::internal)?
    }
}

/// Lets others go before a large tenant comes, so that memory never holds both.
async fn make_room(fetcher: &Arc<Fetcher>, Large { top, bytes, .. }: &Large, purpose: Purpose) -> Result<()> {
    let room = fetcher.room(&*fetcher.replica.current()?);
    match if bytes.is_some() { *bytes } else { fetcher.weigh(top).await? } {
        Some(bytes) if bytes > room.for_one_tenant(purpose) => {
            tracing::warn!("{top} does not fit --memory-budget, and needs {}", room.needed_for(bytes));
        }
        Some(bytes) if purpose != Purpose::Survey => fetcher.tidy(Some((top.clone(), bytes))).await?,
        _ => {}
    }
    Ok(())
}

async fn fetch_all(fetcher: &Arc<Fetcher>, gaps: &Gaps, with_large: bool, purpose: Purpose) -> Result<Fetched> {
    let reservation = fetcher.extra_memory.reserve().await?;
    let max_total_bytes = fetcher.room(&*fetcher.replica.current()?).extra();
    let load_request = LoadRequest { with_large, max_total_bytes, ..LoadRequest::default() };
    let fetched = fetcher.fetch(&Vec::from_iter(gaps), &load_request, purpose).await?;
    let snapshot = Arc::new(Arc::unwrap_or_clone(fetched.snapshot).with_reservation(reservation.keep(fetched.bytes)));
    Ok(Fetched { snapshot, ..fetched })
}

fn fills(snapshot: &Snapshot, gap: &Gap) -> bool {
    snapshot.graph.partial().is_none_or(|partial| partial.fills(gap))
}

fn is_asked_for(large: &Large, gaps: &Gaps) -> bool {
    let is_gap =
        |name: &Object| gaps.contains(&Gap::Resource(name.clone())) || gaps.contains(&Gap::Tenant(name.clone()));
    large.resources.iter().any(is_gap)
}

fn conclude(fetched: &Fetched, gaps: &Gaps, purpose: Purpose) -> Loaded {
    let room = fetched.room;
    let mut too_large = HashMap::new();
    let mut is_full = fetched.bytes >= fetched.room.extra();
    for large in fetched.large.iter().filter(|it| is_asked_for(it, gaps)) {
        match large.bytes.filter(|bytes| *bytes > room.for_one_tenant(purpose)) {
            Some(bytes) => too_large.extend(large.resources.iter().map(|name| (name.clone(), bytes))),
            None => is_full = true,
        }
    }
    let mut loaded =
        Loaded { snapshot: fetched.snapshot.clone(), room, too_large: Arc::new(too_large), is_full: false };
    loaded.is_full = is_full && gaps.iter().any(|gap| !fills(&loaded.snapshot, gap) && loaded.refusal(gap).is_none());
    loaded
}

async fn run_quick(fetcher: Arc<Fetcher>, mut receiver: mpsc::Receiver<Waiter>) {
    let mut waiting = VecDeque::<Waiter>::new();
    let mut throttle = Throttle(Instant::now());
    loop {
        if waiting.is_empty() {
            let Some(first) = receiver.recv().await else { return };
            waiting.push_back(first);
        }
        let purpose = waiting.front().map_or(Purpose::Decision, |first| first.purpose);
        throttle.wait(purpose).await;
        waiting.extend(std::iter::from_fn(|| receiver.try_recv().ok()));
        waiting.retain(|waiter| !waiter.reply.is_closed());
        let count = waiting
            .iter()
            .scan(0, |gaps, it| Some(std::mem::replace(gaps, *gaps + it.gaps.len())))
            .take_while(|gaps| *gaps < BATCH_GAPS)
            .count();
        let batch: Vec<Waiter> = waiting.drain(..count).collect();
        let gaps: indexmap::IndexSet<&Gap> = batch.iter().flat_map(|waiter| waiter.gaps.iter()).collect();
        let load_request = LoadRequest {
            is_quick: true,
            max_total_bytes: BATCH_BYTES.min(fetcher.budget.div_ceil(2)),
            ..LoadRequest::default()
        };
        let fetched = fetcher.fetch(&Vec::from_iter(gaps), &load_request, purpose).await.map(Arc::new);
        throttle.count(purpose, fetched.as_deref());

        let is_served = |fetched: &Fetched, gaps: &Gaps| {
            let is_large = |gap: &Gap| {
                let (Gap::Resource(name) | Gap::Tenant(name)) = gap else { return false };
                fetched.large.iter().any(|large| large.resources.contains(name))
            };
            fetched.bytes < load_request.max_total_bytes
                || gaps.iter().all(|gap| fills(&fetched.snapshot, gap) || is_large(gap))
        };
        let is_crowded = |fetched: &Fetched, gaps: &Gaps| {
            gaps.iter().any(|gap| matches!(gap, Gap::Mentions(_)) && !fills(&fetched.snapshot, gap))
        };
        for (place, waiter) in batch.into_iter().enumerate().rev() {
            match &fetched {
                Ok(fetched) if is_crowded(fetched, &waiter.gaps) => drop(waiter.reply.send(Ok(None))),
                Ok(fetched) if is_served(fetched, &waiter.gaps) => drop(waiter.reply.send(Ok(Some(fetched.clone())))),
                // The first had the batch to itself.
                Ok(_) if place == 0 => drop(waiter.reply.send(Ok(None))),
                Ok(_) => waiting.push_front(waiter),
                Err(error) if error.code() == Code::Unavailable => drop(waiter.reply.send(Err(error.clone()))),
                // It may be about only one of them.
                Err(_) => drop(waiter.reply.send(Ok(None))),
            }
        }
        // Those who came meanwhile would each wait as long to be told the same.
        if let Some(error) = fetched.err().filter(|error| error.code() == Code::Unavailable) {
            waiting.drain(..).for_each(|waiter| drop(waiter.reply.send(Err(error.clone()))));
        }
    }
}

fn stopping() -> Error {
    Error::new(Reason::NotReady, "the server is stopping; try another")
}
