//! Three servers and a sidecar on one Postgres, with clients at work while everything is broken in turn.
//!
//! The seed fixes the faults and the clients' choices, though not the system's timing.
//! `CHAOS_SECONDS=300 CHAOS_SEED=7 scripts/test chaos -- --nocapture` is the long run.

mod clients;
mod history;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use self::clients::Workload;
use self::history::{Ending, MAX_STALENESS};
use crate::harness::{Client, Link, Postgres, Proxy, Server, eventually, json, setting, strings};

const POLICY: &str = "
types:
  user:
  tenant:
    roles: {owner: {keep: 1}, member: , guest: }
    rules: {create: {needs: anyone, creator_gets: [owner]}, assign: owner, invite: owner}
";

struct Cluster {
    /// The sidecar is last.
    servers: Vec<Server>,
    /// What each server reaches its store through.
    links: Vec<Proxy>,
    postgres: Postgres,
}

impl Cluster {
    async fn start() -> Self {
        let (postgres, staleness) = (Postgres::start().await, format!("--max-staleness={}s", MAX_STALENESS.as_secs()));
        let (mut servers, mut links) = (Vec::<Server>::new(), Vec::new());
        for _ in 0..3 {
            links.push(Proxy::to(&postgres.socket()).await);
            servers.push(Server::on(&links.last().unwrap().database_url(), &[&staleness]).await);
        }
        servers[0].ok("ApplyPolicy", json!({"policy": {"text": POLICY}})).await;
        links.push(Proxy::to(&servers[0].address).await);
        servers.push(Server::launch(&["--upstream", &links[3].address, &staleness], &[]).ready().await);
        let cluster = Self { servers, links, postgres };
        cluster.settle().await;
        cluster
    }

    async fn settle(&self) {
        for server in &self.servers {
            eventually("each is current", async || {
                server.check_with("user:x owner tenant:x", json!({"latest": true})).await.is_ok()
            })
            .await;
        }
    }

    /// Does one kind of harm, mends it, and returns its name.
    async fn harm(&mut self, rng: &mut StdRng, kind: usize) -> &'static str {
        let (victim, pause) = (rng.random_range(0..4), Duration::from_millis(rng.random_range(100..1200)));
        let outage = async |link: Link, length: Duration| {
            self.links[victim].set(link);
            tokio::time::sleep(length).await;
            self.links[victim].set(Link::Open);
        };
        match kind {
            0 => {
                self.servers[victim].stop(Signal::SIGKILL).await;
                tokio::time::sleep(pause).await;
                self.servers[victim].relaunch();
            }
            1 => {
                self.postgres.cluster.signal(*[Signal::SIGQUIT, Signal::SIGINT].choose(rng).unwrap()).await;
                self.postgres.cluster.start().await.unwrap();
            }
            2 => outage(Link::Cut, pause).await,
            3 => outage(Link::Stalled, MAX_STALENESS + pause).await,
            4 => outage(Link::BlackHole, pause).await,
            _ => self.links[victim % 3]
                .ambush_commit(if rng.random_bool(0.8) { Link::Cut } else { Link::BlackHole }, kind == 5),
        }
        ["SIGKILL", "Postgres restart", "cut", "stall", "black hole", "reply to COMMIT lost", "COMMIT lost"][kind]
    }

    async fn ending(&self) -> Ending {
        let texts = async |sql: &str| self.postgres.texts(sql).await;
        let stored: BTreeSet<String> =
            texts("SELECT concat_ws(' ', subject, relation, resource) FROM rolegate.relationships")
                .await
                .into_iter()
                .collect();
        let changes = |table: &str| {
            format!(
                "SELECT change::text FROM {table}, jsonb_array_elements(changes::jsonb) AS change WHERE NOT change ? 'policy' ORDER BY 1"
            )
        };
        let mut replicas = Vec::new();
        for server in &self.servers {
            let mut held = BTreeSet::new();
            for (tenant, role) in
                clients::tenants().flat_map(|tenant| ["owner", "member", "guest"].map(|role| (tenant.clone(), role)))
            {
                let subjects = server
                    .all(
                        "ListSubjects",
                        json!({"resource": tenant, "permission": role, "subject_type": "user"}),
                        "subjects",
                    )
                    .await;
                held.extend(strings(&subjects).into_iter().map(|subject| format!("{subject} {role} {tenant}")));
            }
            replicas.push(held);
        }
        Ending {
            stored,
            replicas,
            logged: texts(&changes("rolegate.log")).await,
            audited: texts(&changes("rolegate.audit")).await,
        }
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn nothing_is_lost_and_nothing_wrongly_allowed_under_faults() {
    let (seed, length) = (setting("CHAOS_SEED", 1), Duration::from_secs(setting("CHAOS_SECONDS", 20)));
    let mut cluster = Cluster::start().await;
    let clients: Vec<Client> = cluster.servers.iter().map(|server| server.client.clone()).collect();
    let (workload, end) = (Workload::prepare(clients).await, Instant::now() + length);
    let mut faults = BTreeMap::<&str, usize>::new();
    let nemesis = async {
        let rng = &mut StdRng::seed_from_u64(seed);
        // Each kind once, then any.
        for round in 0.. {
            tokio::time::sleep(Duration::from_millis(rng.random_range(200..1200))).await;
            if round >= 7 && Instant::now() > end {
                break;
            }
            let kind = if round < 7 { 6 - round } else { rng.random_range(0..7) };
            *faults.entry(cluster.harm(rng, kind).await).or_default() += 1;
        }
        workload.stop();
    };
    tokio::join!(nemesis, join_all((0..16).map(|client| workload.run(seed * 100 + client))));

    // A write still on its way when its caller gave up lands before one that follows it through the same server.
    for server in &cluster.servers {
        eventually("each writes again", async || {
            server.call("AssignRole", Client::as_operator("user:last member tenant:0")).await.is_ok()
        })
        .await;
    }
    cluster.settle().await;
    let history = workload.into_history();
    let violations = history.violations(&cluster.ending().await);
    println!("{}; faults: {faults:?}; violations: {}", history.summary(), violations.len());
    assert!(violations.is_empty(), "{:#?}", &violations[..violations.len().min(20)]);
    assert!(history.is_telling(), "too little happened to show anything: {}", history.summary());
}
