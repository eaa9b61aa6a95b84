//! What a memory budget costs, and what it saves.

use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::SmallRng;
use sqlx::PgConnection;

use crate::data::{self, MILLION, Organization, Set};
use crate::load::{closed_loop, efficiencies};
use crate::report::{RUNS, Report, Target, figure, median, medians};
use crate::rig::{Database, LoadCore, Server, TOKEN};
use crate::rpc;

async fn budgeted(database: &Database, budget: &str, pinned: bool) -> Server {
    Server::rolegate(&["--database-url", &database.url(), "--memory-budget", budget], pinned).await
}

/// On the even set at one million and at ten.
pub async fn on_even_stores(report: &mut Report, small: &Database, large: &Database) {
    let ready = async |database: &Database| {
        let start = Instant::now();
        let _server = budgeted(database, "64MB", false).await;
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut runs = Vec::new();
    for _ in 0..3 * RUNS {
        runs.push([ready(large).await, ready(small).await]);
    }
    let [at_ten, at_one] = medians(&runs);
    report.ratio("Start to ready with a budget, at 10M against 1M", "ms", at_ten, at_one, Some(Target::AtMost(1.5)));
    hits(report, small).await;
    misses(report, large).await;
}

async fn hits(report: &mut Report, database: &Database) {
    let _core = LoadCore::take();
    let ours = budgeted(database, "128MB", true).await;
    let whole = Server::rolegate(&["--database-url", &database.url()], true).await;
    let rng = &mut SmallRng::seed_from_u64(1);
    ours.verify(&Vec::from_iter((0..MILLION).map(|number| Organization::new(number).query(rng)))).await;
    let script = rpc::checks(&Set::Even.of(1).queries(1_000_000));
    let [with, without] = efficiencies([(&ours, &script), (&whole, &script)]).await;
    let name = "`Check` on a tenant in memory, with a budget against without";
    report.ratio(name, "/CPU-s", with, without, Some(Target::AtLeast(0.95)));
}

/// Milliseconds to fetch an organization's rows by their column `tenant`.
async fn select(connection: &mut PgConnection, organization: &Organization) -> f64 {
    let sql = "SELECT resource, relation, subject, expires_at, condition FROM rolegate.relationships
               WHERE tenant = $1 AND tenant <> ''";
    let query = sqlx::query(sql).bind(organization.name("organization", 0));
    let start = Instant::now();
    let rows = query.fetch_all(connection).await.unwrap();
    let taken = start.elapsed();
    assert_eq!(rows.len(), organization.rows().len());
    taken.as_secs_f64() * 1e3
}

/// Each side reads tenants that nothing has read yet. The server's memory is full, so each load also lets one go.
async fn misses(report: &mut Report, database: &Database) {
    const ROUNDS: usize = 1000;
    let mut connection = database.connect("rolegate").await;
    let server = budgeted(database, "16MB", false).await;
    let rng = &mut SmallRng::seed_from_u64(1);
    let mut runs = Vec::new();
    let mut firsts = |from: usize, count: usize| {
        Vec::from_iter((from..from + count).map(|number| Organization::new(number).query(rng)))
    };
    server.verify(&firsts(0, ROUNDS)).await;
    for (round, query) in firsts(ROUNDS, ROUNDS).into_iter().enumerate() {
        let start = Instant::now();
        server.verify(&[query]).await;
        let first = start.elapsed();
        // The server evicts after it has answered, which must not slow the baseline.
        tokio::time::sleep(Duration::from_millis(10)).await;
        let bare = select(&mut connection, &Organization::new(2 * ROUNDS + round)).await;
        runs.push([first.as_secs_f64() * 1e3, bare]);
    }
    let [first, bare] = medians(&runs);
    let name = "The first `Check` on a small tenant, against a `SELECT` of its rows by their tenant";
    report.ratio(name, "ms", first, bare, Some(Target::AtMost(3.0)));

    let script = rpc::checks(&firsts(3 * ROUNDS, 15 * ROUNDS));
    let before = [server.cpu_time(), database.cpu_time()];
    let loads = closed_loop(&server, &script, 64, Duration::from_secs(5)).await;
    let [ours, theirs] = [server.cpu_time() - before[0], database.cpu_time() - before[1]]
        .map(|time| figure(time.as_secs_f64() * 1e3 / loads));
    let size = sqlx::query_scalar(
        "SELECT pg_total_relation_size('rolegate.relationships')::float8 / count(*) FROM rolegate.relationships",
    );
    report.table(format!(
        "| Loads a second | CPU for each, in the server | In Postgres | Bytes a relationship in Postgres |\n|--:|--:|--:|--:|\n\
         | {} | {ours} ms | {theirs} ms | {} |",
        figure(loads / 5.0),
        figure(size.fetch_one(&mut connection).await.unwrap())
    ));
}

/// A server and a sidecar with 64 MB each, on the skewed set at ten million.
pub async fn run(report: &mut Report) {
    const LENGTH: Duration = Duration::from_secs(45);
    let all = Set::Skewed.of(10);
    let database = Database::seeded(data::POLICY, all.rows()).await;
    let nothing = Database::seeded(data::POLICY, std::iter::empty()).await;
    let script = rpc::checks(&all.queries(1_000_000));
    let largest = [all.organizations[0].query(&mut SmallRng::seed_from_u64(1))];
    for name in ["server", "sidecar"] {
        let start = async |database: &Database| match name {
            "server" => (budgeted(database, "64MB", false).await, None),
            _ => {
                let upstream = Server::rolegate(&["--database-url", &database.url()], false).await;
                let args = ["--upstream", &upstream.address, "--upstream-token", TOKEN, "--memory-budget", "64MB"];
                (Server::rolegate(&args, false).await, Some(upstream))
            }
        };
        let empty = start(&nothing).await.0.settled_bytes().await;
        let (server, _upstream) = start(&database).await;
        let ask_the_largest = async {
            tokio::time::sleep(LENGTH / 2).await;
            for _ in 0..20 {
                server.verify(&largest).await;
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        };
        let watch = async {
            let mut ticks = tokio::time::interval(LENGTH / 450);
            let mut samples = Vec::new();
            for _ in 0..450 {
                ticks.tick().await;
                samples.push(server.resident_bytes());
            }
            median(samples.split_off(225))
        };
        let (calls, usual, ()) = tokio::join!(closed_loop(&server, &script, 64, LENGTH), watch, ask_the_largest);
        let [usual, peak] = [usual, server.peak_bytes()].map(|bytes| (bytes - empty) / 1e6);
        let figure_of = format!("Resident memory over empty of a {name} with a 64 MB budget, on the skewed set at 10M");
        report.absolute(&figure_of, "MB", usual, Target::AtMost(96.0));
        report.table(format!(
            "The {name} answered {} calls a second, and its peak was {} MB over empty.",
            figure(calls / LENGTH.as_secs_f64()),
            figure(peak)
        ));
    }
    database.stop().await;
    nothing.stop().await;
}
