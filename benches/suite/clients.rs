//! Checks from the Rust and Go clients with batching on, against a tonic handler that does nothing.

use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rolegate::client::Client;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, Command};
use tokio::task::JoinSet;

use crate::data::{self, Query, Set};
use crate::load::{IN_FLIGHT, efficiency_for};
use crate::report::{Report, Target, medians};
use crate::rig::{Database, LoadCore, Server, TOKEN};
use crate::rpc::Bench;

const TURN: Duration = Duration::from_millis(200);

#[derive(Clone)]
struct Callers {
    client: Client,
    queries: Arc<Vec<Query>>,
    made: Arc<AtomicUsize>,
}

impl Callers {
    fn new(bench: &Bench, is_batching: bool) -> Self {
        let client = Client::builder(&bench.rolegate.address).token(TOKEN).batching(is_batching).build().unwrap();
        Self { client, queries: bench.queries.clone(), made: Arc::default() }
    }

    async fn check(&self) {
        let query = &self.queries[self.made.fetch_add(1, Relaxed) % self.queries.len()];
        assert_eq!(self.client.check(&query.subject, "view", &query.resource).await.unwrap(), query.allowed);
    }

    async fn turn(&self) -> usize {
        let before = self.made.load(Relaxed);
        let end = Instant::now() + TURN;
        let call = |callers: Self| async move {
            while Instant::now() < end {
                callers.check().await;
            }
        };
        (0..IN_FLIGHT).map(|_| call(self.clone())).collect::<JoinSet<()>>().join_all().await;
        self.made.load(Relaxed) - before
    }

    async fn microseconds_alone(&self) -> f64 {
        let start = Instant::now();
        self.check().await;
        start.elapsed().as_secs_f64() * 1e6
    }
}

/// The same callers in Go, unless there is no Go.
struct GoCallers(Child);

impl GoCallers {
    async fn start(bench: &Bench, database: &Database) -> Option<Self> {
        let program = database.folder.path().join("load");
        let file = database.folder.path().join("queries");
        let mut build = Command::new("go");
        build.args(["build", "-trimpath", "-o"]).arg(&program).arg("./test/load");
        assert!(build.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/clients/go")).status().await.ok()?.success());
        let line = |query: &Query| format!("{} {} {}\n", query.subject, query.resource, query.allowed);
        std::fs::write(&file, bench.queries.iter().rev().map(line).collect::<String>()).unwrap();
        let mut load = Command::new(program);
        load.args([&bench.rolegate.address, TOKEN, &IN_FLIGHT.to_string()]).arg(file);
        Some(Self(load.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap()))
    }

    async fn turn(&mut self) -> usize {
        let order = format!("{}\n", TURN.as_millis());
        let mut count = String::new();
        self.0.stdin.as_mut().unwrap().write_all(order.as_bytes()).await.unwrap();
        BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut count).await.unwrap();
        count.trim().parse().unwrap()
    }
}

async fn per_cpu_second(server: &Server, turn: impl Future<Output = usize>) -> f64 {
    let before = server.cpu_time();
    turn.await as f64 / (server.cpu_time() - before).as_secs_f64()
}

pub async fn run(report: &mut Report) {
    let data = Set::Even.of(1);
    let database = Database::seeded(data::POLICY, data.rows()).await;
    let core = LoadCore::take();
    let bench = Bench::start(&database, &data, &[]).await;
    let rust = Callers::new(&bench, true);
    let mut go = GoCallers::start(&bench, &database).await;
    let mut runs = Vec::new();
    for _ in 0..100 {
        runs.push([
            per_cpu_second(&bench.rolegate, rust.turn()).await,
            if let Some(go) = &mut go { per_cpu_second(&bench.rolegate, go.turn()).await } else { f64::NAN },
            efficiency_for(&bench.empty, &bench.nothings, TURN).await,
        ]);
    }
    let [from_rust, from_go, empty] = medians(&runs);
    let target = Some(Target::AtLeast(3.0));
    report.ratio(
        "Checks from 64 callers in Rust with batching, against the empty handler's calls",
        "/CPU-s",
        from_rust,
        empty,
        target,
    );
    match go {
        Some(_) => report.ratio("The same from Go", "/CPU-s", from_go, empty, target),
        None => report.skipped("The same from Go", "`go` is not on `PATH`"),
    }

    let plain = Callers::new(&bench, false);
    let mut pairs = Vec::new();
    for _ in 0..10_000 {
        pairs.push([rust.microseconds_alone().await, plain.microseconds_alone().await]);
    }
    let [with, without] = medians(&pairs);
    report.ratio("A lone check in Rust with batching, against one without", "µs", with, without, None);
    drop((bench, core));
    database.stop().await;
}
