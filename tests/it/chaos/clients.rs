//! What the clients do, and the record that they keep.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate_core::model::Reason;
use rolegate_service::wire::status;

use super::history::{History, Mode, Outcome, Read, USES, Write};
use super::members;
use super::members::CUSTOM_ROLE;
use crate::harness::{Client, Value, json};

const TIMEOUT: Duration = Duration::from_millis(1500);

pub const TENANTS: usize = 24;
/// The first few tenants get half of all the work.
pub const BUSY: usize = 3;
/// Enough to make a write a large one.
const READERS: usize = 1250;

pub fn policy(has_extra: bool) -> String {
    let extra = if has_extra { "extra: , " } else { "" };
    format!(
        "
types:
  user:
  system:
    roles: {{admin: }}
  tenant:
    tenant: true
    parent: [system]
    roles: {{{extra}owner: {{keep: 1}}, member: , guest: }}
    permissions: {{help: }}
    rules: {{assign: admin from parent, escalation: false, custom_roles: {{needs: owner, types: [tenant]}}}}
  group:
    parent: [tenant]
    roles: {{member: }}
  board:
    parent: [tenant]
    roles: {{viewer: {{subjects: [group#member]}}}}
  folder:
    parent: [tenant]
    roles: {{reader: }}
    rules: {{delete: admin from system, escalation: false}}
"
    )
}

pub fn row(subject: &str, relation: &str, resource: &str) -> Value {
    json!({"subject": subject, "relation": relation, "resource": resource})
}

pub struct Workload {
    pub servers: Vec<Client>,
    pub history: Mutex<History>,
    /// The invitations made so far, with their tenants.
    invites: Mutex<Vec<(String, Value)>>,
    names: AtomicUsize,
    stopped: AtomicBool,
}

impl Workload {
    pub async fn prepare(servers: Vec<Client>, padding: usize) -> Self {
        let rows = |n: usize| {
            [("user:x", "owner"), ("system:s", "parent")].map(|(it, role)| row(it, role, &format!("tenant:{n}")))
        };
        servers[0].ok("WriteRelationships", json!({"writes": (0..TENANTS).flat_map(rows).collect::<Vec<_>>()})).await;
        for tenant in (0..TENANTS).filter(|_| padding > 0).map(|n| format!("tenant:{n}")) {
            let guests: Vec<Value> = (0..padding).map(|n| row(&format!("user:idle{n}"), "guest", &tenant)).collect();
            servers[2].ok("WriteRelationships", json!({"writes": guests})).await;
        }
        members::prepare(&servers[2]).await;
        let history = Mutex::new(History::default());
        Self { servers, history, invites: Mutex::default(), names: 0.into(), stopped: false.into() }
    }

    pub fn stop(&self) {
        self.stopped.store(true, SeqCst);
    }

    pub fn is_telling(&self) -> bool {
        self.history.lock().is_telling()
    }

    pub fn into_history(self) -> History {
        self.history.into_inner()
    }

    pub async fn run(&self, seed: u64) {
        let rng = &mut StdRng::seed_from_u64(seed);
        while !self.stopped.load(SeqCst) {
            // A few tenants are busy, and the rest are not.
            let among = if rng.random() { BUSY } else { TENANTS };
            let tenant = format!("tenant:{}", rng.random_range(0..among));
            match rng.random_range(0..15) {
                // One client makes large writes, and one changes the policy, as often as each can.
                _ if seed.is_multiple_of(100) => self.fill_and_delete(rng, &tenant).await,
                _ if seed % 100 == 1 => self.change_policy(rng, &tenant).await,
                10 if rng.random() => self.act_from_above(rng, &tenant).await,
                10 => self.claim_an_id(rng).await,
                11 => self.join_a_group(rng).await,
                12 => self.suspend(rng, &tenant).await,
                13 => self.send_a_batch_twice(rng, &tenant).await,
                14 => self.compete_for_seats(rng).await,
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

    pub async fn write(&self, server: usize, rpc: &str, request: Value) -> (Write, Value) {
        let began = Instant::now();
        let is_large = request["writes"].as_array().is_some_and(|it| it.len() > READERS);
        let patience = if is_large { 4 * TIMEOUT } else { TIMEOUT };
        let (outcome, reply) = match tokio::time::timeout(patience, self.servers[server].call(rpc, request)).await {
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
        let user = self.new_user();
        let is_forbidden = rng.random_bool(0.1);
        let role = if rng.random_bool(0.2) { CUSTOM_ROLE } else { "member" };
        let grant = format!("{user} {role} {tenant}");
        let mut request = if is_forbidden {
            json!({"actor": user, "subject": user, "role": role, "resource": tenant})
        } else {
            Client::as_operator(&grant)
        };
        request["expires_in"] = rng.random_bool(0.2).then_some("86400s").into();
        if self.give(rng, &grant, request).await && rng.random_bool(0.7) {
            self.take(rng, &grant, "RevokeRole", Client::as_operator(&grant)).await;
        }
    }

    /// Returns whether it was acknowledged, as [`Self::take`] does.
    pub async fn give(&self, rng: &mut StdRng, grant: &str, request: Value) -> bool {
        let (given, reply) = self.write(rng.random_range(0..4), "AssignRole", request).await;
        self.history.lock().grants.insert(grant.to_owned(), (given, None));
        self.read(rng, Some(grant.to_owned()), reply["revision"].as_str()).await;
        given.outcome == Outcome::Acknowledged
    }

    pub async fn take(&self, rng: &mut StdRng, grant: &str, rpc: &str, request: Value) -> bool {
        let (taken, reply) = self.write(rng.random_range(0..4), rpc, request).await;
        self.history.lock().grants.get_mut(grant).unwrap().1 = Some(taken);
        self.read(rng, Some(grant.to_owned()), reply["revision"].as_str()).await;
        taken.outcome == Outcome::Acknowledged
    }

    /// Later ones sort last.
    pub fn new_user(&self) -> String {
        format!("user:{}", uuid::Uuid::from_u128(self.fresh() as u128))
    }

    fn fresh(&self) -> usize {
        self.names.fetch_add(1, SeqCst)
    }

    pub fn count(&self, feat: &'static str) {
        *self.history.lock().feats.entry(feat).or_default() += 1;
    }

    async fn feat(&self, name: &'static str, server: usize, rpc: &str, request: Value) -> (Write, Value) {
        let (write, reply) = self.write(server, rpc, request).await;
        if write.outcome == Outcome::Acknowledged {
            self.count(name);
        }
        (write, reply)
    }

    /// Makes `actor` a system admin, and takes that away again at about the time of `act`.
    async fn as_passing_admin(&self, rng: &mut StdRng, actor: &str, most_millis: u64, act: impl Future) {
        let admin = Client::as_operator(&format!("user:{actor} admin system:s"));
        self.feat("above the tenants", rng.random_range(0..4), "AssignRole", admin.clone()).await;
        let server = rng.random_range(0..4);
        let pause = Duration::from_millis(rng.random_range(0..most_millis));
        let revoke = async {
            tokio::time::sleep(pause).await;
            self.write(server, "RevokeRole", admin).await
        };
        tokio::join!(act, revoke);
    }

    async fn act_from_above(&self, rng: &mut StdRng, tenant: &str) {
        let actor = self.fresh().to_string();
        let request = json!({"actor": format!("user:{actor}"), "subject": format!("user:by~{actor}"), "role": "member", "resource": tenant});
        let server = rng.random_range(0..4);
        self.as_passing_admin(rng, &actor, 5, self.write(server, "AssignRole", request)).await;
    }

    async fn fill_and_delete(&self, rng: &mut StdRng, tenant: &str) {
        let actor = self.fresh().to_string();
        let folder = format!("folder:by~{actor}");
        let witness = self.new_user();
        let readers = (0..READERS).map(|n| row(&format!("user:r{n}"), "reader", &folder));
        let rows: Vec<Value> =
            readers.chain([row(tenant, "parent", &folder), row(&witness, "member", tenant)]).collect();
        let (filled, reply) =
            self.feat("large", rng.random_range(0..4), "WriteRelationships", json!({"writes": rows})).await;
        let grant = format!("{witness} member {tenant}");
        self.history.lock().grants.insert(grant.clone(), (filled, None));
        for _ in 0..3 {
            self.read(rng, Some(grant.clone()), reply["revision"].as_str()).await;
        }
        let request = json!({"actor": format!("user:{actor}"), "resource": folder});
        // The first try races the loss of the right.
        let delete = self.write(rng.random_range(0..4), "DeleteResource", request.clone());
        self.as_passing_admin(rng, &actor, 400, delete).await;
        // Folders that stayed would take their tenant past a budget, in a long run.
        let reader = format!("user:r0 reader {folder}");
        let is_gone = async || {
            let check = self.servers[2].check_with(&reader, json!({"latest": true}));
            matches!(tokio::time::timeout(TIMEOUT, check).await, Ok(Ok(false)))
        };
        while !self.stopped.load(SeqCst) && !is_gone().await {
            let delete = self.write(2, "DeleteResource", request.clone());
            self.as_passing_admin(rng, &actor, 1500, delete).await;
        }
    }

    /// Drops a role from the policy while it is being given.
    async fn change_policy(&self, rng: &mut StdRng, tenant: &str) {
        let apply = |server: usize, has_extra: bool| {
            self.feat("policy", server, "ApplyPolicy", json!({"policy": {"text": policy(has_extra)}}))
        };
        apply(rng.random_range(0..4), true).await;
        let give = self.write(
            rng.random_range(0..4),
            "AssignRole",
            Client::as_operator(&format!("user:extra extra {tenant}")),
        );
        tokio::join!(apply(rng.random_range(0..4), false), give);
        self.write(rng.random_range(0..4), "DeleteSubject", json!({"subject": "user:extra"})).await;
        tokio::time::sleep(Duration::from_millis(500)).await;
    }

    /// Two tenants want the same id.
    async fn claim_an_id(&self, rng: &mut StdRng) {
        let folder = format!("folder:{}", self.fresh());
        let first = rng.random_range(0..TENANTS);
        let create = |n: usize| {
            let request = json!({"as_operator": true, "resource": folder, "parent": format!("tenant:{}", n % TENANTS)});
            self.feat("contested id", n % 4, "CreateResource", request)
        };
        tokio::join!(create(first), create(first + 1));
    }

    pub async fn read(&self, rng: &mut StdRng, grant: Option<String>, revision: Option<&str>) {
        let Some(grant) = grant else { return };
        let (mode, consistency) = match (rng.random_range(0..3), revision) {
            (0, Some(revision)) => (Mode::AtLeast, json!({"at_least": revision})),
            (1, _) => (Mode::Latest, json!({"latest": true})),
            _ => (Mode::Default, json!({})),
        };
        let server = rng.random_range(0..4);
        let began = Instant::now();
        let question = members::question_about(&grant);
        let answer = tokio::time::timeout(TIMEOUT, self.servers[server].check_with(&question, consistency)).await;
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
        let a = rng.random_range(0..4);
        let b = rng.random_range(0..4);
        tokio::join!(self.write(a, "AssignRole", owner("user:x")), self.write(b, "AssignRole", owner("user:y")));
        tokio::join!(self.write(a, "RevokeRole", owner("user:x")), self.write(b, "RevokeRole", owner("user:y")));
        let owners = self.servers[a]
            .call("ListSubjects", json!({"resource": tenant, "permission": "owner", "subject_type": "user"}));
        if tokio::time::timeout(TIMEOUT, owners)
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
