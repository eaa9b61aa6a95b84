//! What the clients do, and the record that they keep.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate::model::Reason;
use rolegate::wire::status;

use super::history::{History, Mode, Outcome, Read, USES, Write};
use crate::harness::{Client, Value, json};

const PATIENCE: Duration = Duration::from_millis(1500);

pub fn tenants() -> impl Iterator<Item = String> {
    (0..4).map(|n| format!("tenant:{n}"))
}

pub struct Workload {
    servers: Vec<Client>,
    history: Mutex<History>,
    /// The invitations made so far, with their tenants.
    invites: Mutex<Vec<(String, Value)>>,
    names: AtomicUsize,
    stopped: AtomicBool,
}

impl Workload {
    pub async fn prepare(servers: Vec<Client>) -> Self {
        for tenant in tenants() {
            servers[0].assign(&format!("user:x owner {tenant}")).await;
        }
        Self { servers, history: Mutex::default(), invites: Mutex::default(), names: 0.into(), stopped: false.into() }
    }

    pub fn stop(&self) {
        self.stopped.store(true, SeqCst);
    }

    pub fn into_history(self) -> History {
        self.history.into_inner()
    }

    pub async fn run(&self, seed: u64) {
        let rng = &mut StdRng::seed_from_u64(seed);
        while !self.stopped.load(SeqCst) {
            let tenant = format!("tenant:{}", rng.random_range(0..4));
            match rng.random_range(0..10) {
                0..4 => self.grant_and_revoke(rng, &tenant).await,
                4 => self.step_down(rng, &tenant).await,
                5 => self.accept(rng, &tenant).await,
                _ => {
                    let recent: Vec<String> = self.history.lock().grants.keys().rev().take(40).cloned().collect();
                    let grant = recent.choose(rng).cloned();
                    self.read(rng, grant, None).await;
                }
            }
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    }

    async fn write(&self, server: usize, rpc: &str, request: Value) -> (Write, Value) {
        let began = Instant::now();
        let (outcome, reply) = match tokio::time::timeout(PATIENCE, self.servers[server].call(rpc, request)).await {
            Ok(Ok(reply)) => (Outcome::Acknowledged, reply),
            // Only the server's own word that nothing changed makes a failure certain.
            Ok(Err(refusal)) if status::reason(&refusal).is_some_and(|reason| reason != Reason::OutcomeUnknown) => {
                (Outcome::Refused, Value::Null)
            }
            _ => (Outcome::Unknown, Value::Null),
        };
        *self.history.lock().writes.entry(outcome).or_default() += 1;
        (Write { began, ended: Instant::now(), outcome }, reply)
    }

    /// Each grant is given once and taken at most once, so that any answer about it can be placed in time.
    async fn grant_and_revoke(&self, rng: &mut StdRng, tenant: &str) {
        let (user, is_forbidden) = (format!("user:{:09}", self.names.fetch_add(1, SeqCst)), rng.random_bool(0.1));
        let grant = format!("{user} member {tenant}");
        let request = if is_forbidden {
            json!({"actor": user, "subject": user, "role": "member", "resource": tenant})
        } else {
            Client::as_operator(&grant)
        };
        let (given, reply) = self.write(rng.random_range(0..4), "AssignRole", request).await;
        self.history.lock().grants.insert(grant.clone(), (given, None));
        self.read(rng, Some(grant.clone()), reply["revision"].as_str()).await;
        if given.outcome == Outcome::Acknowledged && rng.random_bool(0.7) {
            let (taken, reply) = self.write(rng.random_range(0..4), "RevokeRole", Client::as_operator(&grant)).await;
            self.history.lock().grants.insert(grant.clone(), (given, Some(taken)));
            self.read(rng, Some(grant), reply["revision"].as_str()).await;
        }
    }

    async fn read(&self, rng: &mut StdRng, grant: Option<String>, revision: Option<&str>) {
        let Some(grant) = grant else { return };
        let (mode, consistency) = match (rng.random_range(0..3), revision) {
            (0, Some(revision)) => (Mode::AtLeast, json!({"at_least": revision})),
            (1, _) => (Mode::Latest, json!({"latest": true})),
            _ => (Mode::Default, json!({})),
        };
        let (server, began) = (rng.random_range(0..4), Instant::now());
        let answer = tokio::time::timeout(PATIENCE, self.servers[server].check_with(&grant, consistency)).await;
        let mut history = self.history.lock();
        match answer {
            Ok(Ok(allowed)) => history.reads.push(Read { grant, mode, server, began, ended: Instant::now(), allowed }),
            Ok(Err(refusal)) if status::reason(&refusal) == Some(Reason::RevisionLost) => {
                history.lost_revisions.push(grant)
            }
            _ => history.failed_reads += 1,
        }
    }

    async fn step_down(&self, rng: &mut StdRng, tenant: &str) {
        let owner = |user: &str| Client::as_operator(&format!("{user} owner {tenant}"));
        let (a, b) = (rng.random_range(0..4), rng.random_range(0..4));
        tokio::join!(self.write(a, "AssignRole", owner("user:x")), self.write(b, "AssignRole", owner("user:y")));
        tokio::join!(self.write(a, "RevokeRole", owner("user:x")), self.write(b, "RevokeRole", owner("user:y")));
        let owners = self.servers[a]
            .call("ListSubjects", json!({"resource": tenant, "permission": "owner", "subject_type": "user"}));
        if tokio::time::timeout(PATIENCE, owners)
            .await
            .is_ok_and(|reply| reply.is_ok_and(|reply| reply["subjects"] == json!([])))
        {
            self.history.lock().ownerless.push(tenant.to_owned());
        }
    }

    async fn accept(&self, rng: &mut StdRng, tenant: &str) {
        if rng.random_bool(0.4) {
            let request = json!({"as_operator": true, "resource": tenant, "role": "guest", "max_uses": USES});
            let (_, reply) = self.write(rng.random_range(0..4), "Invite", request).await;
            self.invites.lock().extend(reply.get("token").map(|token| (tenant.to_owned(), token.clone())));
        }
        let Some((number, (tenant, token))) = self.invites.lock().iter().cloned().enumerate().next_back() else {
            return;
        };
        let accept = async |server: usize| {
            let user = format!("user:+{number}-{}", self.names.fetch_add(1, SeqCst));
            let (accepted, _) = self.write(server, "AcceptInvite", json!({"token": token, "subject": user})).await;
            self.history.lock().grants.insert(format!("{user} guest {tenant}"), (accepted, None));
        };
        futures_util::future::join_all((0..4).map(accept)).await;
    }
}
