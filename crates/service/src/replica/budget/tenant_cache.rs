//! What the rest of the server asks of a memory budget.

use std::sync::Arc;
use std::time::Duration;

use rolegate_core::graph::Graph;
use rolegate_core::model::{Error, Gap, Gaps, ObjectRef, Reason, Result, TenantKey};
use tokio::sync::{Semaphore, broadcast};

use super::fetch::Fetcher;
use super::load_queues::LoadQueues;
use super::loaded::{Loaded, Purpose};
use super::shared::too_much_shared;
use super::source::Source;
use crate::replica::{Replica, Snapshot};

pub struct TenantCache {
    load_queues: LoadQueues,
    /// Places for a sidecar's loads.
    warming: Arc<Semaphore>,
}

impl TenantCache {
    /// Loads for one request that bring nothing new, after which it is given up.
    const IDLE_ROUNDS: u32 = 16;

    /// `None` if `replica` has no budget.
    pub fn start(replica: &Arc<Replica>, source: Arc<dyn Source>) -> Result<Option<Arc<Self>>> {
        let Some(budget) = replica.budget else { return Ok(None) };
        let load_queues = LoadQueues::start(Fetcher::new(replica.clone(), source, budget)?);
        Ok(Some(Arc::new(Self { load_queues, warming: Arc::new(Semaphore::new(1024)) })))
    }

    /// Keeps the graph within the budget as writes make it grow, until dropped.
    pub async fn run(self: Arc<Self>) {
        const TICK: Duration = Duration::from_millis(100);
        let fetcher = &self.load_queues.fetcher;
        let mut was_outgrown = false;
        for tick in 1_u64.. {
            tokio::time::sleep(TICK).await;
            let Ok(snapshot) = fetcher.replica.current() else { continue };
            let room = fetcher.room(&snapshot);
            let is_over = snapshot.graph.partial().map(|it| it.bytes() - it.shared_bytes() > room.for_tenants());
            let has_tenants = snapshot.graph.policy().has_tenants();
            let shared = snapshot.graph.shared_bytes();
            let is_outgrown = shared > fetcher.budget;
            if is_outgrown && !was_outgrown {
                tracing::error!("{}", too_much_shared(fetcher.budget, shared));
            }
            was_outgrown = is_outgrown;
            drop(snapshot);
            match is_over {
                None if has_tenants => fetcher.replica.give_up(),
                Some(is_over) if is_over || tick % 100 == 0 => drop(fetcher.tidy(None).await),
                _ => {}
            }
        }
    }

    /// Starts to load the tenants of `gaps`, unless too many are waiting.
    pub fn warm(self: &Arc<Self>, gaps: &Gaps) {
        for gap in gaps.iter().filter(|gap| matches!(gap, Gap::Resource(_))) {
            let Ok(place) = self.warming.clone().try_acquire_owned() else { return };
            let this = self.clone();
            let gaps = Arc::new(Gaps::from_iter([gap.clone()]));
            tokio::spawn(async move {
                let _place = place;
                if let Err(error) = this.load_queues.load(gaps, Purpose::Warming).await {
                    tracing::debug!("not loaded: {error}");
                }
            });
        }
    }

    /// Notes that a request about `name` found all that it needed.
    #[inline]
    pub fn touch(&self, graph: &Graph, name: ObjectRef<'_>) {
        self.load_queues.fetcher.eviction.touch(graph, name);
    }

    /// Tells of each tenant as it begins to load.
    pub fn arrivals(&self) -> broadcast::Receiver<TenantKey> {
        self.load_queues.fetcher.arrivals.subscribe()
    }
}

/// The gaps that one request has met so far. They only grow, so it comes to an end however fast tenants are let go.
#[derive(Default)]
pub struct NeededData {
    gaps: Arc<Gaps>,
    idle_rounds: u32,
}

impl NeededData {
    pub fn gaps(&self) -> &Gaps {
        &self.gaps
    }

    pub fn retain(&mut self, keep: impl FnMut(&Gap) -> bool) {
        Arc::make_mut(&mut self.gaps).retain(keep);
    }

    /// Loads for `more`, and again for those before.
    pub async fn load(
        &mut self,
        tenant_cache: &TenantCache,
        more: impl IntoIterator<Item = Gap>,
        purpose: Purpose,
    ) -> Result<Loaded> {
        let known = self.gaps.len();
        Arc::make_mut(&mut self.gaps).extend(more);
        self.idle_rounds = if self.gaps.len() == known { self.idle_rounds + 1 } else { 0 };
        if self.idle_rounds > TenantCache::IDLE_ROUNDS {
            return Err(Error::new(
                Reason::NotReady,
                "the tenants that this needs keep changing as they load; try again",
            ));
        }
        tenant_cache.load_queues.load(self.gaps.clone(), purpose).await
    }

    /// [`Self::load`], for work that needs all of them at once.
    pub async fn fill(
        &mut self,
        tenant_cache: &TenantCache,
        more: impl IntoIterator<Item = Gap>,
        purpose: Purpose,
    ) -> Result<Arc<Snapshot>> {
        self.load(tenant_cache, more, purpose).await?.with_all(self.gaps())
    }
}
