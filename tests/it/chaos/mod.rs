//! Three servers and a sidecar on one Postgres, with clients at work while everything is broken in turn.
//!
//! The seed fixes the faults and the clients' choices, though not the system's timing.
//! `CHAOS_SECONDS` and `CHAOS_SEED` set the length and the seed. `docs/operations.md` has the long run.

mod clients;
mod history;
mod members;
mod order;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate::v1;
use rolegate_core::model::{Change, Grant};
use rolegate_service::wire::convert;

use self::clients::Workload;
use self::history::{Ending, History, MAX_STALENESS};
use self::order::Step;
use crate::harness::{Client, Link, Postgres, Proxy, Server, eventually, json, setting, strings};

struct Cluster {
    /// The sidecar is last.
    servers: Vec<Server>,
    /// What each server reaches its store through.
    links: Vec<Proxy>,
    postgres: Postgres,
    /// Guests in each tenant from the start, so that a budget holds only a few.
    padding: usize,
}

impl Cluster {
    /// With a `budget`, only the third server holds everything.
    async fn start(budget: Option<&str>) -> Self {
        let budget =
            |number: usize| Vec::from_iter(budget.filter(|_| number != 2).map(|it| ("ROLEGATE_MEMORY_BUDGET", it)));
        let postgres = Postgres::start().await;
        let staleness = format!("--max-staleness={}s", MAX_STALENESS.as_secs());
        let mut servers = Vec::<Server>::new();
        let mut links = Vec::new();
        for number in 0..3 {
            links.push(Proxy::to(&postgres.socket()).await);
            servers.push(
                Server::launch(&["--database-url", &links[number].database_url(), &staleness], &budget(number))
                    .ready()
                    .await,
            );
        }
        servers[0].ok("ApplyPolicy", json!({"policy": {"text": clients::policy(false)}})).await;
        links.push(Proxy::to(&servers[1].address).await);
        servers.push(Server::launch(&["--upstream", &links[3].address, &staleness], &budget(3)).ready().await);
        let cluster = Self { servers, links, postgres, padding: if budget(0).is_empty() { 0 } else { 300 } };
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
        let victim = rng.random_range(0..4);
        let pause = Duration::from_millis(rng.random_range(100..1200));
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
        let rows = "SELECT concat_ws(' ', subject, relation, resource) FROM rolegate.relationships
                    UNION ALL SELECT subject || ' #suspended ' || resource FROM rolegate.suspensions
                    UNION ALL SELECT '*:' || seats || ' #seats ' || resource FROM rolegate.seat_limits";
        let stored: BTreeSet<String> = texts(rows).await.into_iter().collect();
        let mut replicas = Vec::new();
        let resources: BTreeSet<&str> = stored.iter().filter_map(|grant| grant.rsplit(' ').next()).collect();
        for server in &self.servers {
            let mut held = BTreeSet::new();
            for resource in &resources {
                let asks: &[_] = match resource.split(':').next().unwrap() {
                    "system" => &[("admin", "user")],
                    "folder" => &[("reader", "user"), ("parent", "tenant")],
                    "group" => &[("member", "user"), ("parent", "tenant")],
                    "board" => &[("viewer", "group#member"), ("parent", "tenant")],
                    _ => &[
                        (members::CUSTOM_ROLE, "user"),
                        ("owner", "user"),
                        ("member", "user"),
                        ("guest", "user"),
                        ("extra", "user"),
                        ("parent", "system"),
                    ],
                };
                for (role, ty) in asks {
                    let request = json!({"resource": resource, "permission": role, "subject_type": ty, "page_size": 10_000,
                                         "consistency": {"latest": true}});
                    let found =
                        server.call("ListSubjects", request).await.map_or(Vec::new(), |it| strings(&it["subjects"]));
                    held.extend(found.into_iter().map(|subject| format!("{subject} {role} {resource}")));
                }
            }
            replicas.push(held);
        }
        Ending { logged: self.log().await, audited: self.audited().await, stored, replicas }
    }

    async fn log(&self) -> Vec<Step> {
        let after = self
            .postgres
            .texts("SELECT '1.' || lpad(to_hex(id), 16, '0') FROM rolegate.log WHERE revision = 1")
            .await
            .remove(0);
        let head = self.servers[2].ok("GetRevision", json!({"consistency": {"latest": true}})).await;
        let mut stream =
            self.servers[2].admin().watch(v1::WatchRequest { after, ..Default::default() }).await.unwrap().into_inner();
        let mut log = Vec::new();
        loop {
            let message = stream.message().await.unwrap().unwrap();
            log.extend(message.changes.into_iter().filter_map(step));
            if message.revision == head["revision"] && !message.incomplete {
                return log;
            }
        }
    }

    async fn audited(&self) -> Vec<Step> {
        let mut client = v1::access_service_client::AccessServiceClient::new(self.servers[2].channel.clone());
        let mut request =
            v1::ListAuditEventsRequest { as_operator: true, outcome: "changed".into(), ..Default::default() };
        let mut steps = Vec::new();
        loop {
            let page = client.list_audit_events(request.clone()).await.unwrap().into_inner();
            steps.extend(page.events.into_iter().flat_map(|event| event.changes).filter_map(step));
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                return steps;
            }
        }
    }

    /// Lets the clients work until `meanwhile` ends. Returns their history, and what is wrong with it.
    async fn run(mut self, seed: u64, meanwhile: impl AsyncFnOnce(&mut Self, &Workload)) -> (History, Vec<String>) {
        let clients = self.servers.iter().map(|server| server.client.clone()).collect();
        let workload = Workload::prepare(clients, self.padding).await;
        let nemesis = async {
            meanwhile(&mut self, &workload).await;
            workload.stop();
        };
        tokio::join!(nemesis, join_all((0..16).map(|client| workload.run(seed * 100 + client))));

        // A write still on its way when its caller gave up lands before one that follows it through the same server.
        for server in &self.servers {
            eventually("each writes again", async || {
                server.call("AssignRole", Client::as_operator("user:last member tenant:0")).await.is_ok()
            })
            .await;
        }
        eventually("no write is left", async || self.postgres.count("pg_locks WHERE locktype = 'advisory'").await == 0)
            .await;
        self.settle().await;
        let mut history = workload.into_history();
        history.large_writes = self.postgres.count("rolegate.large_writes").await;
        let violations = history.violations(&self.ending().await);
        (history, violations)
    }
}

fn step(change: v1::Change) -> Option<Step> {
    let text = |grant: &Grant| format!("{} {} {}", grant.subject, grant.relation, grant.resource);
    Some(match convert::change(change).unwrap() {
        Change::Write(new) => Step::Write(text(&new.grant)),
        Change::Delete(grant) => Step::Delete(text(&grant)),
        Change::Impose(restriction) => Step::Write(text(&restriction.spelling())),
        Change::Lift(restriction) => Step::Delete(text(&restriction.spelling())),
        Change::Policy { source, .. } => Step::Policy(source.text.contains("extra")),
        _ => return None,
    })
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn nothing_is_lost_and_nothing_wrongly_allowed_under_faults() {
    withstand(None).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn nor_under_a_budget_so_small_that_tenants_come_and_go() {
    withstand(Some("300KB")).await;
}

async fn withstand(budget: Option<&str>) {
    let seed = setting("CHAOS_SEED", 1);
    let length = Duration::from_secs(setting("CHAOS_SECONDS", 20));
    let mut faults = BTreeMap::<&str, usize>::new();
    let nemesis = async |cluster: &mut Cluster, workload: &Workload| {
        let end = Instant::now() + length;
        let rng = &mut StdRng::seed_from_u64(seed);
        // Each kind once, then any. A slow machine gets longer to do every kind of write.
        for round in 0.. {
            tokio::time::sleep(Duration::from_millis(rng.random_range(200..1200))).await;
            if round >= 7 && Instant::now() > end + Duration::from_mins(if workload.is_telling() { 0 } else { 3 }) {
                break;
            }
            let kind = if round < 7 { 6 - round } else { rng.random_range(0..7) };
            *faults.entry(cluster.harm(rng, kind).await).or_default() += 1;
        }
    };
    let (history, violations) = Cluster::start(budget).await.run(seed, nemesis).await;
    println!("{}; faults: {faults:?}; violations: {}", history.summary(), violations.len());
    assert!(violations.is_empty(), "{:#?}", &violations[..violations.len().min(20)]);
    assert!(history.large_writes > 0, "no write took the way of a large one");
    assert!(history.is_telling(), "too little happened to show anything: {}", history.summary());
}

/// The log says that no write touched any tenant, so the check under the head's lock finds nothing wrong.
///
/// Changes of policy are spared. A grant could otherwise outlive its role, and no server opens such a store to be checked.
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn it_catches_writes_that_were_not_checked_against_the_current_data() {
    let plant = r#"CREATE FUNCTION blind() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            NEW.footprints := regexp_replace(NEW.footprints, '"tenants":[^}]*', '"tenants":[]', 'g'); RETURN NEW; END $$;
        CREATE TRIGGER blind BEFORE INSERT ON rolegate.log FOR EACH ROW WHEN (NEW.changes NOT ILIKE '%"policy"%')
            EXECUTE FUNCTION blind()"#;
    for seed in 1..=10 {
        let cluster = Cluster::start(None).await;
        cluster.postgres.execute(plant).await;
        let (_, violations) = cluster.run(seed, async |_, _| tokio::time::sleep(Duration::from_secs(8)).await).await;
        if violations.iter().any(|violation| violation.starts_with("judged on old data")) {
            return;
        }
    }
    panic!("the planted bug was not found");
}
