//! A whole tenant: `export --tenant`, `tenant move` and `tenant purge`.

mod crashes;
mod moving;
mod purging;

use std::ops::Deref;

use crate::harness::{Output, Postgres, Scratch, Server, Value, json, run};

const POLICY: &str = "
types:
  user: {}
  staff: {roles: {member: {}}}
  system: {roles: {admin: {subjects: [user, group#member]}, banned: {}}}
  org:
    tenant: true
    parent: [system]
    roles: {owner: {keep: 1, grants: [manage, comment]}, member: {}}
    permissions: {manage: {when: admin from parent}, comment: {}, enter: {when: member but not banned from parent}}
    rules:
      escalation: false
      create: {needs: anyone, creator_gets: [owner]}
      assign: manage
      invite: manage
      remove: manage
      delete: manage
      audit: manage
      list_members: manage
      custom_roles: {needs: manage, types: [org]}
  group: {parent: [org], roles: {member: {}}}
  doc:
    parent: [org]
    roles: {viewer: {subjects: [user, group#member]}, blocked: {subjects: [user, staff#member]}}
    permissions: {view: {when: (viewer or manage from parent) but not blocked, audited: true}}
  note:
    parent: [org]
    roles: {author: {}}
    rules: {create: {needs: member from parent, creator_gets: [author]}, delete: author, audit: author}
";

const ACME: &str = "org:acme";

struct Cell {
    server: Server,
    postgres: Postgres,
}

impl Cell {
    async fn start(flags: &[&str]) -> Self {
        let postgres = Postgres::start().await;
        let files = Scratch::new();
        let policy = files.file("policy.yaml", POLICY);
        let server = Server::on(&postgres.url(), &[&["--policy", &policy, "--max-staleness=2s"], flags].concat()).await;
        server.assign("user:root admin system:main").await;
        server
            .ok("CreateResource", json!({"actor": "user:nora", "resource": "org:other", "parent": "system:main"}))
            .await;
        Self { server, postgres }
    }

    /// Each of `rows` is `subject relation resource`.
    async fn write(&self, rows: impl IntoIterator<Item = impl AsRef<str>>) {
        let row = |row: &str| {
            let [subject, relation, resource] = Vec::from_iter(row.split(' ')).try_into().unwrap();
            json!({"subject": subject, "relation": relation, "resource": resource})
        };
        let rows: Vec<Value> = rows.into_iter().map(|text| row(text.as_ref())).collect();
        for rows in rows.chunks(10_000) {
            self.ok("WriteRelationships", json!({"writes": rows})).await;
        }
    }

    async fn move_to(&self, new: &Self, flags: &[&str]) -> Output {
        self.cli(&[&["tenant", "move", ACME, "--to", &new.address], flags].concat()).await
    }

    /// All but the log of changes, which is kept for the replicas until it is pruned.
    async fn dump(&self) -> String {
        let flags = ["--schema=rolegate", "--exclude-table=rolegate.log", "--data-only", &self.postgres.url()];
        run(self.postgres.tool("pg_dump").args(flags)).await.ok()
    }

    /// What the tenant's people see of it. An event's id is its place in one cell's log, so that is left out.
    async fn screens(&self) -> Vec<Value> {
        let mut screens = Vec::new();
        for (rpc, mut request, field) in [
            ("ListMembers", json!({"as_operator": true, "resource": ACME}), "members"),
            ("ListMembers", json!({"as_operator": true, "resource": "doc:plan"}), "members"),
            ("ListChildren", json!({"as_operator": true, "resource": ACME}), "resources"),
            ("ListRoles", json!({"as_operator": true, "scope": ACME}), "roles"),
            ("ListInvites", json!({"as_operator": true, "resource": ACME}), "invites"),
            ("ListAuditEvents", json!({"actor": "user:olga", "resource": ACME}), "events"),
            ("ListAuditEvents", json!({"actor": "user:olga", "resource": ACME, "subject": "user:ann"}), "events"),
            ("ListAuditEvents", json!({"actor": "user:bo", "resource": "note:diary"}), "events"),
            ("ListAuditEvents", json!({"as_operator": true, "resource": "note:diary", "outcome": "changed"}), "events"),
        ] {
            request["page_size"] = 10_000.into();
            let mut list = self.all(rpc, request, field).await;
            let entries = list.as_array_mut().unwrap();
            assert!(!entries.is_empty(), "{rpc}");
            entries.iter_mut().filter(|_| field == "events").for_each(|event| event["id"] = Value::Null);
            screens.push(list);
        }
        screens
    }
}

impl Deref for Cell {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}

/// Gives `cell` a tenant with some of everything. Returns the token of a link that Cy was removed after.
async fn fill(cell: &Cell, documents: usize) -> String {
    let by_olga = async |rpc: &str, mut request: Value| {
        request["actor"] = "user:olga".into();
        request["reason"] = "a secret reason".into();
        cell.ok(rpc, request).await
    };
    by_olga("CreateResource", json!({"resource": ACME, "parent": "system:main"})).await;
    by_olga("CreateRole", json!({"scope": ACME, "name": "Critic", "resource_type": "org", "permissions": ["comment"]}))
        .await;
    for user in ["user:ann", "user:bo", "user:cy", "user:dee", "user:gus"] {
        by_olga("AssignRole", json!({"subject": user, "role": "member", "resource": ACME})).await;
    }
    by_olga("AssignRole", json!({"subject": "user:ann", "role": "Critic", "resource": ACME, "expires_in": "86400s"}))
        .await;
    cell.write(["org:acme parent group:eng", "user:ann member group:eng", "user:gus member group:eng"]).await;
    cell.write(["org:acme parent doc:plan", "group:eng#member viewer doc:plan", "user:bo blocked doc:plan"]).await;
    let id =
        |number: usize| uuid::Uuid::from_u128((number as u128).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835));
    let rows = |number| [format!("{ACME} parent doc:{}", id(number)), format!("user:ann viewer doc:{}", id(number))];
    cell.write((0..documents).flat_map(rows)).await;

    let link = by_olga("Invite", json!({"resource": ACME, "role": "member", "unlimited_uses": true})).await;
    by_olga("Invite", json!({"resource": ACME, "role": "Critic", "email": "eve@secret.test"})).await;
    by_olga("RemoveMember", json!({"subject": "user:cy", "resource": ACME})).await;
    by_olga("SuspendMember", json!({"subject": "user:dee", "resource": ACME})).await;
    cell.ok("SuspendMember", json!({"as_operator": true, "subject": "user:gus"})).await;
    cell.ok("SetSeats", json!({"as_operator": true, "resource": ACME, "seats": 100_000})).await;
    let labels = json!([{"object": "user:ann", "name": "Ann"}, {"object": "doc:plan", "name": "A secret plan"}]);
    cell.ok("SetLabels", json!({"labels": labels})).await;
    cell.ok("SetLabels", json!({"within": ACME, "labels": [{"object": "user:bo", "email": "bo@secret.test"}]})).await;

    // Bo's note has the id of one that Ann deleted, and he must not read its log.
    cell.ok("CreateResource", json!({"actor": "user:ann", "resource": "note:diary", "parent": ACME})).await;
    cell.ok("SetLabels", json!({"labels": [{"object": "note:diary", "name": "A secret diary"}]})).await;
    cell.ok("DeleteResource", json!({"actor": "user:ann", "resource": "note:diary"})).await;
    assert!(!cell.allows("user:ann author note:diary").await);
    cell.ok("CreateResource", json!({"actor": "user:bo", "resource": "note:diary", "parent": ACME})).await;
    cell.refusal("RemoveMember", json!({"actor": "user:ann", "subject": "user:olga", "resource": ACME})).await;
    assert!(cell.allows("user:ann view doc:plan").await && !cell.allows("user:gus view doc:plan").await);
    link["token"].as_str().unwrap().to_owned()
}
