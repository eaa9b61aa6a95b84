//! One large tenant on the `workspaces` policy, beside a tenant of 20 users. Every id is a UUID.

use rolegate::v1;
use rolegate::v1::admin_service_client::AdminServiceClient;
use rolegate_core::policy::builtin;
use serde_json::Value;

use crate::data::Row;
pub use crate::data::name;
use crate::rig::{Database, Server};

/// The cases of the two tenants that are compared.
pub const SIZES: [usize; 2] = [100_000, 1_000_000];

pub fn policy() -> String {
    builtin::source("workspaces").unwrap().text
}

pub fn row(resource: String, relation: &str, subject: String) -> Row {
    [resource, relation.to_owned(), subject]
}

/// User 0 is the admin. Case `n` lies in workspace `n / 1000`.
#[derive(Clone, Copy)]
pub struct Tenant {
    pub cases: usize,
    pub users: usize,
}

impl Tenant {
    pub const SMALL: Self = Self { cases: 2000, users: 20 };

    pub fn of(cases: usize) -> Self {
        Self { cases, users: cases / 20 }
    }

    pub fn name(self, ty: &str, number: usize) -> String {
        name(ty, (self.cases, number))
    }

    pub fn id(self) -> String {
        self.name("tenant", 0)
    }

    pub fn rows(self) -> impl Iterator<Item = Row> {
        let name = move |ty: &str, number: usize| self.name(ty, number);
        let groups = self.cases / 2000;
        let users = (0..self.users).flat_map(move |n| {
            let role = if n == 0 { "admin" } else { "guest" };
            [row(self.id(), role, name("user", n)), row(name("group", n % groups), "member", name("user", n))]
        });
        let workspaces = (0..2 * groups).flat_map(move |n| {
            [
                row(name("workspace", n), "parent", self.id()),
                row(name("workspace", n), "viewer", name("group", n / 2) + "#member"),
            ]
        });
        // In no helpful order: each workspace's cases are spread over the whole file.
        let cases = (0..self.cases).map(move |n| n * 7919 % self.cases);
        (users.chain((0..groups).map(move |n| row(name("group", n), "parent", self.id()))).chain(workspaces))
            .chain(cases.map(move |n| row(name("case", n), "parent", name("workspace", n / 1000))))
    }
}

/// An import, ready to send.
#[derive(Clone)]
pub struct Upload(Vec<v1::ImportRequest>, u64);

impl Upload {
    pub fn of(rows: impl Iterator<Item = Row>) -> Self {
        let message = |[resource, relation, subject]: Row| {
            let kind = v1::change::Kind::Write(v1::Relationship { resource, relation, subject, ..Default::default() });
            v1::ImportRow { change: Some(v1::Change { kind: Some(kind), ..Default::default() }), ..Default::default() }
        };
        let mut rows = rows.map(message).peekable();
        let mut parts = Vec::new();
        let mut count = 0;
        while rows.peek().is_some() {
            let part: Vec<_> = rows.by_ref().take(2000).collect();
            count += part.len() as u64;
            parts.push(v1::ImportRequest { rows: part, last: rows.peek().is_none(), ..Default::default() });
        }
        Self(parts, count)
    }

    /// On a thread of its own, so that it holds up no other client's clock.
    pub async fn send(self, server: &Server) {
        let Self(parts, count) = self;
        let reply =
            server.apart(async |channel| AdminServiceClient::new(channel).import(tokio_stream::iter(parts)).await);
        assert_eq!(reply.await.unwrap().into_inner().relationships, count);
    }
}

/// A store with the small tenant, and a server on it.
pub async fn store() -> (Database, Server) {
    let database = Database::seeded(&policy(), std::iter::empty()).await;
    let server = Server::rolegate(&["--database-url", &database.url()], false).await;
    Upload::of(Tenant::SMALL.rows()).send(&server).await;
    (database, server)
}

/// Every case that the admin of `tenant` can view, page by page.
pub async fn list_all(server: &Server, tenant: Tenant) {
    let list = async move |channel| {
        let mut client = v1::decision_service_client::DecisionServiceClient::new(channel);
        let subject = tenant.name("user", 0);
        let permission = "case.view".into();
        let resource_type = "case".into();
        let mut request = v1::ListResourcesRequest { subject, permission, resource_type, ..Default::default() };
        let mut count = 0;
        loop {
            let page = client.list_resources(request.clone()).await.unwrap().into_inner();
            count += page.resources.len();
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                return count;
            }
        }
    };
    assert_eq!(server.apart(list).await, tenant.cases);
}

/// Reads every page of a listing, which must have `expected` entries in `field`.
pub async fn all_pages(server: &Server, rpc: &str, mut request: Value, field: &str, expected: usize) {
    let mut count = 0;
    loop {
        let mut page = server.ok(rpc, request.clone()).await;
        count += page[field].as_array().unwrap().len();
        request["page_token"] = page["next_page_token"].take();
        if request["page_token"] == "" {
            return assert_eq!(count, expected, "{rpc}");
        }
    }
}
