//! What each contender is put through while it runs alone.

use std::sync::Arc;
use std::time::Duration;

use super::Contender;
use super::listers::Lister;
use crate::data::{Data, Query};
use crate::load::{IN_FLIGHT, Script, closed_loop, each_once, open_loop, per_second};
use crate::report::{RUNS, median, percentile};
use crate::rig::{Database, LoadCore, Server};

const TURN: Duration = Duration::from_secs(2);
/// The longest that either peer keeps an answer. After that, their caches are as full as they get.
const WARMING: Duration = Duration::from_secs(10);
const WRITES_A_SECOND: f64 = 200.0;
/// More than a trial makes.
pub const WRITES: usize = 200_000;

pub struct Workload<'a> {
    data: &'a Data,
    queries: Vec<Query>,
    pub listers: Vec<Lister>,
}

pub struct Figures {
    /// Checks for each CPU-second: in a new process, once it has run a while, and on a few that come again and again.
    pub cold: f64,
    pub warm: f64,
    pub repeated: f64,
    /// The rest are for each second on the clock.
    pub first_listings: f64,
    pub repeated_listings: f64,
    pub under_load: Vec<UnderLoad>,
}

pub struct UnderLoad {
    /// Checks a second.
    pub rate: f64,
    /// In milliseconds.
    pub p99: f64,
}

async fn median_of(mut run: impl AsyncFnMut() -> f64) -> f64 {
    let mut figures = Vec::new();
    for _ in 0..RUNS {
        figures.push(run().await);
    }
    median(figures)
}

impl<'a> Workload<'a> {
    pub fn new(data: &'a Data) -> Self {
        Self { data, queries: data.queries(1_000_000), listers: Lister::all(data, 41) }
    }

    /// Latency is measured at each of `rates` or, with none, at half of what the contender can do.
    pub async fn trial(&self, contender: &impl Contender, database: &Database, rates: &[f64]) -> Figures {
        let checks = contender.checks(&self.queries);
        let few = contender.checks(&self.queries[..100]);
        let writes = contender.writes((0..WRITES).map(|number| self.data.newcomer(number)));
        let _core = LoadCore::take();
        let at_start = database.cpu_time();
        let server = contender.start().await;
        let cpu_time = || server.cpu_time() + database.cpu_time();
        let per_cpu_second = async |script: &Arc<Script>| {
            let before = cpu_time();
            closed_loop(&server, script, IN_FLIGHT, TURN).await / (cpu_time() - before).as_secs_f64()
        };

        // What the process did before it was ready counts too, which for Rolegate is loading everything.
        let cold = closed_loop(&server, &checks, IN_FLIGHT, WARMING).await / (cpu_time() - at_start).as_secs_f64();
        closed_loop(&server, &checks, IN_FLIGHT, WARMING).await;
        let warm = median_of(async || per_cpu_second(&checks).await).await;
        closed_loop(&server, &few, IN_FLIGHT, TURN).await;
        let repeated = median_of(async || per_cpu_second(&few).await).await;

        let first_listings = 1e3 / median(each_once(&server, &contender.listings(&self.listers), 1).await);
        let again = contender.listings(&vec![self.listers[0].clone(); self.listers.len()]);
        let repeated_listings = 1e3 / median(each_once(&server, &again, 1).await);

        let under_load = under_load(&server, &checks, &writes, rates).await;
        Figures { cold, warm, repeated, first_listings, repeated_listings, under_load }
    }
}

async fn under_load(server: &Server, checks: &Arc<Script>, writes: &Arc<Script>, rates: &[f64]) -> Vec<UnderLoad> {
    let write_for = async |length: Duration| open_loop(server, writes, WRITES_A_SECOND, length).await;
    let mut rates = rates.to_vec();
    let mut figures = Vec::new();
    if rates.is_empty() {
        let capacity = async || tokio::join!(per_second(server, checks, IN_FLIGHT, TURN), write_for(TURN)).0;
        rates.push(median_of(capacity).await / 2.0);
    }
    for rate in rates {
        let run = async || tokio::join!(open_loop(server, checks, rate, 2 * TURN), write_for(2 * TURN)).0;
        figures.push(UnderLoad { rate, p99: median_of(async || percentile(run().await, 0.99)).await / 1e3 });
    }
    figures
}
