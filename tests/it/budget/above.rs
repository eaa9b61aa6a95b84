//! Writes above the tenants, on a server that has none of those tenants in memory.

use rolegate_core::model::Reason;
use rolegate_service::wire::status;

use super::{Budgeted, row};
use crate::harness::{Postgres, Scratch, Server, Value, json};

const POLICY: &str = "
types:
  user: {}
  system:
    roles: {staff: {}}
  org:
    tenant: true
    parent: [system]
    roles: {admin: {inherited: staff from parent}, member: {}}
    rules: {assign: admin, invite: admin}
  project:
    parent: [org, system]
    roles: {viewer: {}}
  plan:
    roles: {subscriber: {subjects: [org]}}
";

const ADDRESS: &str = "ann@example.test";

struct Servers {
    whole: Server,
    budgeted: Budgeted,
    _postgres: Postgres,
}

/// Sam is the only staff of a system with two organizations.
async fn start() -> Servers {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let whole = Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", POLICY)]).await;
    let rows = [
        row("user:sam", "staff", "system:main"),
        row("system:main", "parent", "org:a"),
        row("system:main", "parent", "org:b"),
        row("user:ada", "admin", "org:a"),
        row("org:a", "parent", "project:inside"),
        row("system:main", "parent", "project:outside"),
        row("org:a", "subscriber", "plan:pro"),
    ];
    whole.ok("WriteRelationships", json!({"writes": rows})).await;
    let budgeted = Budgeted::start("1MB", &["--database-url", &postgres.url()]).await;
    Servers { whole, budgeted, _postgres: postgres }
}

impl Servers {
    /// Returns its token.
    async fn invite(&self, role: &str, resource: &str) -> Value {
        let request = json!({"as_operator": true, "resource": resource, "role": role, "email": ADDRESS});
        self.whole.ok("Invite", request).await["token"].take()
    }

    async fn accept(&self, token: Value) {
        self.whole.ok("AcceptInvite", json!({"token": token, "subject": "user:ann", "email": ADDRESS})).await;
    }

    /// Why `token` cannot be accepted.
    async fn obstacle(&self, token: &Value) -> Option<Reason> {
        let request = json!({"token": token, "subject": "user:new", "email": ADDRESS, "dry_run": true});
        let refusal = self.whole.call("AcceptInvite", request).await.err()?;
        Some(status::error(&refusal).unwrap().reason())
    }

    /// Expects the system to keep its invitation and its limit on seats through `write`, which leaves it no staff.
    async fn assert_parent_outlives(&self, write: impl AsyncFnOnce(&Server)) {
        let token = self.invite("staff", "system:main").await;
        self.whole.ok("SetSeats", json!({"as_operator": true, "resource": "system:main", "seats": 1})).await;

        write(&self.budgeted).await;
        assert_eq!(self.obstacle(&token).await, None);
        self.whole.assign("user:sue staff system:main").await;
        assert_eq!(self.obstacle(&token).await, Some(Reason::SeatsFull));
    }
}

#[tokio::test]
async fn a_parent_of_tenants_does_not_end_with_its_last_role() {
    let servers = start().await;
    servers.assert_parent_outlives(async |server| drop(server.revoke("user:sam staff system:main").await)).await;
}

#[tokio::test]
async fn a_parent_of_tenants_does_not_end_with_the_only_one_in_memory() {
    let servers = start().await;
    servers.whole.revoke("user:sam staff system:main").await;
    let deletion = json!({"as_operator": true, "resource": "org:b"});
    servers.assert_parent_outlives(async |server| drop(server.ok("DeleteResource", deletion).await)).await;
}

#[tokio::test]
async fn losing_a_role_above_closes_for_good_the_invitations_that_were_sent_by_it() {
    let servers = start().await;
    servers.whole.assign("user:sue staff system:main").await;
    let request = json!({"actor": "user:sam", "resource": "org:a", "role": "member"});
    let token = servers.whole.ok("Invite", request).await["token"].take();

    servers.budgeted.revoke("user:sam staff system:main").await;
    servers.whole.assign("user:sam staff system:main").await;
    assert_eq!(servers.obstacle(&token).await, Some(Reason::InviterLostAuthority));
}

#[tokio::test]
async fn losing_a_role_above_revokes_spare_invitations_only_where_the_address_was_shown() {
    let servers = start().await;
    servers.whole.assign("user:ann staff system:main").await;
    servers.accept(servers.invite("member", "org:a").await).await;
    let beside = servers.invite("viewer", "project:inside").await;
    let elsewhere = servers.invite("admin", "org:b").await;
    let above = servers.invite("staff", "system:main").await;

    servers.budgeted.revoke("user:ann staff system:main").await;
    assert_eq!(servers.obstacle(&beside).await, Some(Reason::InviteRevoked));
    assert_eq!(servers.obstacle(&elsewhere).await, None);
    assert_eq!(servers.obstacle(&above).await, None);
}

#[tokio::test]
async fn an_address_that_was_shown_outside_the_tenants_is_known_everywhere_outside_them() {
    let servers = start().await;
    servers.whole.assign("user:ann staff system:main").await;
    servers.accept(servers.invite("viewer", "project:outside").await).await;
    let above = servers.invite("staff", "system:main").await;

    servers.budgeted.revoke("user:ann staff system:main").await;
    assert_eq!(servers.obstacle(&above).await, Some(Reason::InviteRevoked));
}

#[tokio::test]
async fn losing_a_role_in_a_tenant_loads_no_other_for_its_invitations() {
    let servers = start().await;
    servers.whole.assign("user:ada admin org:b").await;
    servers.whole.ok("Invite", json!({"actor": "user:ada", "resource": "org:b", "role": "member"})).await;

    servers.budgeted.revoke("user:ada admin org:a").await;
    assert_eq!(servers.budgeted.loads().await, 1);
}
