//! What a small tenant notices while a tenant of a million is imported, listed and deleted, and the policy changes.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::large::{self, SIZES, Tenant, Upload, name};
use crate::report::{Report, Target, percentile};
use crate::rig::{Server, TOKEN};

const SMALL: Tenant = Tenant::SMALL;

/// The first takes the large writes, and the last is a sidecar of the second.
struct Cluster([Server; 3]);

/// Milliseconds.
#[derive(Default)]
struct Noticed {
    writes: Vec<f64>,
    latest: Vec<f64>,
    checks: Vec<f64>,
}

async fn timed(times: &mut Vec<f64>, server: &Server, rpc: &str, request: Value) -> Value {
    let start = Instant::now();
    let reply = server.ok(rpc, request).await;
    times.push(start.elapsed().as_secs_f64() * 1e3);
    reply
}

impl Cluster {
    /// The small tenant's admin creates cases through each server in turn, and sees each at once through the others.
    /// Default checks come every two milliseconds, and are timed from when they were due.
    async fn during(&self, phase: &str, work: impl Future) -> Noticed {
        let is_over = Cell::new(false);
        let admin = SMALL.name("user", 0);
        let mut writes = Default::default();
        let mut latest = Default::default();
        let mut checks = Default::default();
        let write = async {
            for n in (0_usize..).take_while(|_| !is_over.get()) {
                let case = name("case", (phase, n));
                let create = json!({"actor": admin, "resource": case, "parent": SMALL.name("workspace", 0)});
                timed(&mut writes, &self.0[n % 2], "CreateResource", create).await;
                let share =
                    json!({"actor": admin, "resource": case, "role": "shared_with", "subject": SMALL.name("user", 1)});
                timed(&mut writes, &self.0[1 - n % 2], "AssignRole", share).await;
                let check = json!({"subject": SMALL.name("user", 1), "permission": "shared_with", "resource": case,
                                   "consistency": {"latest": true}});
                for server in [&self.0[n % 2], &self.0[2]] {
                    assert_eq!(timed(&mut latest, server, "Check", check.clone()).await["allowed"], true);
                }
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        };
        let check = async {
            let start = tokio::time::Instant::now();
            let mut calls = futures_util::stream::FuturesUnordered::new();
            for n in (0_u32..).take_while(|_| !is_over.get()) {
                let due = start + Duration::from_millis(2) * n;
                while let Ok(Some(time)) = tokio::time::timeout_at(due, futures_util::StreamExt::next(&mut calls)).await
                {
                    Vec::push(&mut checks, time);
                }
                tokio::time::sleep_until(due).await;
                let request = json!({"subject": admin, "permission": "case.view", "resource": SMALL.name("case", n as usize % SMALL.cases)});
                calls.push(async move {
                    assert_eq!(self.0[n as usize % 2].ok("Check", request).await["allowed"], true);
                    due.elapsed().as_secs_f64() * 1e3
                });
            }
        };
        let work = async {
            work.await;
            is_over.set(true);
        };
        tokio::join!(write, check, work);
        Noticed { writes, latest, checks }
    }

    /// Waits until every replica has the large tenant as it now is.
    async fn settle(&self, large: Tenant, exists: bool) {
        for server in &self.0 {
            let check = json!({"subject": large.name("user", 0), "permission": "admin", "resource": large.id(), "consistency": {"latest": true}});
            loop {
                match server.call("Check", check.clone()).await {
                    Err(status) if status.code() == tonic::Code::Unavailable => {}
                    reply => break assert_eq!(reply.unwrap()["allowed"], exists),
                }
            }
        }
    }
}

/// Keeps every core busy with other work for ten seconds.
async fn busy_cores() {
    let is_over = Arc::new(AtomicBool::new(false));
    for is_over in std::iter::repeat_n(is_over.clone(), std::thread::available_parallelism().unwrap().into()) {
        std::thread::spawn(move || while !is_over.load(Relaxed) {});
    }
    tokio::time::sleep(Duration::from_secs(10)).await;
    is_over.store(true, Relaxed);
}

pub async fn run(report: &mut Report) {
    let (database, first) = large::store().await;
    let large = Tenant::of(SIZES[1]);
    let second = Server::rolegate(&["--database-url", &database.url()], false).await;
    let sidecar = Server::rolegate(&["--upstream", &second.address, "--upstream-token", TOKEN], false).await;
    let cluster = Cluster([first, second, sidecar]);
    let upload = Upload::of(large.rows());
    let [first, ..] = &cluster.0;

    let mut baseline = cluster.during("before", busy_cores()).await.checks;
    let import = async {
        upload.send(first).await;
        cluster.settle(large, true).await;
    };
    let list = futures_util::future::join_all((0..4).map(|_| large::list_all(first, large)));
    // Each puts a type and a role ahead of all others, and so checks every relationship.
    let apply = async {
        for n in 0..3 {
            let text =
                large::policy().replace("types:\n", &format!("types:\n  extra{n}: {{roles: {{first: {{}}}}}}\n"));
            first.ok("ApplyPolicy", json!({"policy": {"text": text}})).await;
            cluster.settle(large, true).await;
        }
    };
    let delete = async {
        first.ok("DeleteResource", json!({"as_operator": true, "resource": large.id()})).await;
        cluster.settle(large, false).await;
    };
    let phases = [
        ("a tenant of a million is imported", cluster.during("import", import).await),
        ("it is listed", cluster.during("list", list).await),
        ("a policy is applied", cluster.during("apply", apply).await),
        ("it is deleted", cluster.during("delete", delete).await),
    ];
    baseline.append(&mut cluster.during("after", busy_cores()).await.checks);
    let baseline = percentile(baseline, 0.99);
    for (phase, Noticed { writes, latest, checks }) in phases {
        let slowest = Target::AtMost(250.0);
        report.absolute(
            &format!("A small tenant's slowest write while {phase}"),
            "ms",
            percentile(writes, 1.0),
            slowest,
        );
        report.absolute(
            "Its slowest `latest` check on another replica or a sidecar",
            "ms",
            percentile(latest, 1.0),
            slowest,
        );
        report.ratio(
            "Its p99 for `Check`, against that beside busy cores",
            "ms",
            percentile(checks, 0.99),
            baseline,
            Some(Target::AtMost(2.0)),
        );
    }
    drop(cluster);
    database.stop().await;
}
