//! `--memory-budget`: what is loaded and let go, and that no answer shows it.
//!
//! `BUDGET=200MB scripts/test FILTER` gives every server in any other test a budget too.

mod above;
mod answers;
mod loading;
mod mesh;
mod policies;
mod sidecar;
mod sizes;
mod tenancy;

use std::ops::Deref;

use crate::harness::{Postgres, Scratch, Server, Value, command, eventually, free_address, json, run};

const POLICY: &str = "
types:
  user: {}
  system:
    roles: {auditor: {}}
    rules: {audit: auditor, list_members: auditor}
  org:
    tenant: true
    parent: [system]
    roles: {admin: {}, reviewer: {inherited: auditor from parent}}
    rules: {assign: admin, audit: reviewer, list_members: admin or reviewer, custom_roles: {needs: admin, types: [doc]}}
  group:
    parent: [org]
    roles: {member: {}}
  doc:
    parent: [org]
    roles: {viewer: {subjects: [user, group#member, user with listed, user with foreign], grants: [comment]}, blocked: {}}
    permissions: {view: {when: (viewer or admin from parent or reviewer from parent) but not blocked}, comment: {}}
conditions:
  listed: {parameters: {numbers: list<int>}, when: size(numbers) > 0}
  foreign: {parameters: {account: any}, when: 'account != 9007199254740993.0'}
";

/// A UUID that the same numbers always give again.
fn name(ty: &str, tenant: usize, number: usize) -> String {
    let mixed =
        (tenant as u128 * 1_000_003 + number as u128 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
    format!("{ty}:{}", uuid::Uuid::from_u128(mixed))
}

fn org(tenant: usize) -> String {
    name("org", tenant, 0)
}

fn row(subject: &str, relation: &str, resource: &str) -> Value {
    json!({"subject": subject, "relation": relation, "resource": resource})
}

/// User 0 is its admin. User 1 views every document through a group, but is blocked from the first.
fn tenant(tenant: usize, documents: usize) -> Vec<Value> {
    let [admin, member, group] = [name("user", tenant, 0), name("user", tenant, 1), name("group", tenant, 0)];
    let mut rows = vec![
        row("system:main", "parent", &org(tenant)),
        row(&admin, "admin", &org(tenant)),
        row(&org(tenant), "parent", &group),
        row(&member, "member", &group),
        row(&member, "blocked", &name("doc", tenant, 0)),
    ];
    for document in (0..documents).map(|number| name("doc", tenant, number)) {
        rows.extend([row(&org(tenant), "parent", &document), row(&format!("{group}#member"), "viewer", &document)]);
    }
    rows
}

/// Whether user 1 views a document of their tenant, which is so of all but the first.
fn views(tenant: usize, document: usize) -> String {
    format!("{} view {}", name("user", tenant, 1), name("doc", tenant, document))
}

/// A server with no budget, and its database.
struct Store {
    whole: Server,
    postgres: Postgres,
}

impl Store {
    async fn of(rows: impl IntoIterator<Item = Value>) -> Self {
        let postgres = Postgres::start().await;
        let files = Scratch::new();
        let whole = Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", POLICY)]).await;
        let store = Self { whole, postgres };
        store.write(rows.into_iter().chain([row("user:root", "auditor", "system:main")]).collect()).await;
        store
    }

    async fn write(&self, rows: Vec<Value>) -> Value {
        let mut revision = Value::Null;
        for rows in rows.chunks(10_000) {
            revision = self.whole.ok("WriteRelationships", json!({"writes": rows})).await["revision"].take();
        }
        revision
    }

    async fn server(&self, budget: &str) -> Budgeted {
        Budgeted::start(budget, &["--database-url", &self.postgres.url()]).await
    }
}

pub struct Budgeted {
    pub server: Server,
    ops: String,
}

impl Budgeted {
    pub async fn start(budget: &str, args: &[&str]) -> Self {
        let ops = free_address();
        let args = [&["--memory-budget", budget, "--ops-listen", &ops], args].concat();
        Self { server: Server::launch(&args, &[]).ready().await, ops }
    }

    pub async fn metric(&self, name: &str) -> u64 {
        let url = format!("http://{}/metrics", self.ops);
        let text = run(command("curl").args(["--silent", "--noproxy", "*", &url])).await.ok();
        let line = text.lines().find(|line| line.split(['{', ' ']).next() == Some(name));
        line.unwrap_or_else(|| panic!("no {name} in {text}")).rsplit(' ').next().unwrap().parse().unwrap()
    }

    pub async fn loads(&self) -> u64 {
        self.metric("rolegate_tenant_loads_total").await
    }

    /// A tenant is counted a moment after the answer that it was loaded for.
    async fn comes_to_hold(&self, tenants: u64) {
        eventually("it holds so many tenants", async || self.resident().await == tenants).await;
    }

    async fn resident(&self) -> u64 {
        self.metric("rolegate_tenants_resident").await
    }
}

impl Deref for Budgeted {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}

/// A reply or a refusal, with no revision.
async fn outcome(server: &Server, rpc: &str, request: &Value) -> Value {
    match server.call(rpc, request.clone()).await {
        Ok(mut reply) => {
            reply.as_object_mut().unwrap().remove("revision");
            reply
        }
        Err(refusal) => rolegate_service::wire::status::describe(&refusal).into(),
    }
}

/// The reply to an AuthZEN request.
async fn post(address: &str, path: &str, body: &Value) -> String {
    let url = format!("http://{address}/access/v1/{path}");
    let body = body.to_string();
    run(command("curl").args(["--silent", "--noproxy", "*", "--json", &body, &url])).await.ok()
}

fn entity(name: String) -> Value {
    name.split_once(':').map(|(ty, id)| json!({"type": ty, "id": id})).unwrap()
}
