//! `import --sync`: what it removes, what it leaves alone, and what it refuses.

mod large;
mod pipes;
mod refusals;

use super::import;
use crate::harness::{Output, Postgres, Scratch, Server, Value, contains, json};

const POLICY: &str = "
types:
  user: {}
  system:
    roles: {auditor: {}}
  org:
    tenant: true
    parent: [system]
    roles: {owner: {keep: 1}, member: {}}
    rules: {assign: owner, invite: owner or member, audit: owner, escalation: {unless: owner}}
  team:
    parent: [org, area]
    roles: {member: {}, lead: {eligible: member}}
  area:
    parent: [org, area]
    roles: {member: {inherited: member from parent}}
  folder:
    parent: [project, folder]
    roles: {editor: {}, member: {}}
    rules: {delete: {needs: editor, keep_contents: true}}
  project:
    parent: [area]
    subjects: [user, team#member]
    roles: {owner: {keep: 1}, member: {inherited: member from parent}}
  doc:
    parent: [project, folder]
    roles: {viewer: {}, approver: {eligible: member from parent}}
";

/// Each row is `subject role resource`.
const STORED: [&str; 18] = [
    "system:s parent org:o",
    "user:olga owner org:o",
    "user:ann member org:o",
    "org:o parent area:east",
    "org:o parent area:west",
    "user:eve member area:east",
    "user:wes member area:west",
    "area:east parent project:a",
    "area:east parent project:b",
    "user:olga owner project:a",
    "user:olga owner project:b",
    "user:bo member project:b",
    "project:b parent doc:d",
    "user:di viewer doc:d",
    "system:s parent org:other",
    "user:oz owner org:other",
    "org:other parent area:far",
    "user:fay member area:far",
];

fn sheet(rows: &[impl AsRef<str>]) -> String {
    let rows: String = rows.iter().map(|row| row.as_ref().replace(' ', ",") + "\n").collect();
    format!("subject,role,resource,expires_at\n{rows}")
}

struct Store {
    server: Server,
    postgres: Postgres,
}

impl Store {
    async fn start() -> Self {
        let postgres = Postgres::start().await;
        let files = Scratch::new();
        let server = Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", POLICY)]).await;
        let store = Self { server, postgres };
        store.add(&STORED).await;
        store
    }

    async fn add(&self, rows: &[impl AsRef<str>]) {
        import(&self.server, &sheet(rows), &[]).await.ok();
    }

    async fn sync(&self, within: &str, rows: &[impl AsRef<str>], flags: &[&str]) -> Output {
        import(&self.server, &sheet(rows), &[&["--sync", "--within", within], flags].concat()).await
    }

    /// What Postgres has, in order.
    async fn rows(&self) -> Vec<String> {
        let listed = self.server.all("ReadRelationships", json!({"page_size": 1000}), "relationships").await;
        let row = |it: &Value| ["subject", "relation", "resource"].map(|key| it[key].as_str().unwrap()).join(" ");
        let mut rows: Vec<String> = listed.as_array().unwrap().iter().map(row).collect();
        rows.sort();
        rows
    }

    /// Asserts that Postgres has [`STORED`], but for these.
    async fn differs_by(&self, added: &[&str], removed: &[&str]) {
        let mut wanted: Vec<&str> = STORED.into_iter().filter(|row| !removed.contains(row)).collect();
        wanted.extend(added);
        wanted.sort_unstable();
        assert_eq!(self.rows().await, wanted);
    }

    async fn revision(&self) -> Value {
        self.server.ok("GetRevision", json!({})).await["revision"].take()
    }
}

#[tokio::test]
async fn a_role_is_named_for_one_type_and_a_repeat_makes_no_revision() {
    let store = Store::start().await;
    let rows = ["user:eve member area:east", "user:new member area:west"];
    assert_eq!(
        store.sync("org:o", &rows, &[]).await.ok(),
        "synced org:o: 1 added, 0 changed, 1 removed, 1 unchanged\n"
    );
    store.differs_by(&["user:new member area:west"], &["user:wes member area:west"]).await;
    assert!(!store.server.allows("user:wes member area:west").await);

    let revision = store.revision().await;
    contains(&store.sync("org:o", &rows, &[]).await.ok(), &["0 added, 0 changed, 0 removed, 2 unchanged"]);
    assert_eq!(store.revision().await, revision);
}

#[tokio::test]
async fn a_moved_project_gets_its_new_parent_and_keeps_what_it_has() {
    let store = Store::start().await;
    store.sync("org:o", &["area:east parent project:a", "area:west parent project:b"], &[]).await.ok();
    store.differs_by(&["area:west parent project:b"], &["area:east parent project:b"]).await;
    assert!(store.server.allows("user:wes member project:b").await);
    assert!(!store.server.allows("user:eve member project:b").await);
}

#[tokio::test]
async fn a_project_that_the_file_lacks_is_deleted_as_its_own_call_would() {
    let store = Store::start().await;
    store.sync("org:o", &["area:east parent project:a"], &["--reason", "nightly"]).await.ok();
    assert!(!store.server.allows("user:bo member project:b").await);
    assert!(!store.server.allows("user:di viewer doc:d").await);
    let synced = store.rows().await;

    let listing = json!({"actor": "user:olga", "resource": "org:o", "action": "Import"});
    let events = store.server.all("ListAuditEvents", listing, "events").await;
    let events: Vec<&Value> = events.as_array().unwrap().iter().filter(|it| it["reason"] == "nightly").collect();
    assert_eq!(events.len(), 2);
    contains(&json!(events).to_string(), &["sync within org:o", "delete", "user:bo", "user:di"]);

    store.add(&STORED).await;
    store.server.ok("DeleteResource", json!({"as_operator": true, "resource": "project:b"})).await;
    assert_eq!(store.rows().await, synced);
}

#[tokio::test]
async fn what_moves_out_of_a_deleted_resource_stays() {
    let store = Store::start().await;
    let rows = ["org:o parent area:west", "area:west parent project:a", "area:west parent project:b"];
    contains(&store.sync("org:o", &rows, &[]).await.ok(), &["1 resources deleted"]);
    let east = [STORED[3], STORED[5], STORED[7], STORED[8]];
    store.differs_by(&rows[1..], &east).await;
}

#[tokio::test]
async fn a_deleted_team_loses_its_roles_and_a_folder_that_keeps_its_contents_leaves_them() {
    let store = Store::start().await;
    let stays = ["org:o parent team:stays", "project:a parent folder:stays"];
    let team = ["org:o parent team:t", "user:tim member team:t", "team:t#member member project:a"];
    let folders = ["folder:stays parent folder:f", "folder:f parent folder:g", "folder:g parent doc:kept"];
    store.add(&[&stays[..], &team, &folders].concat()).await;
    contains(&store.sync("org:o", &stays, &[]).await.ok(), &["1 added", "6 removed", "3 resources deleted"]);
    store.differs_by(&[stays[0], stays[1], "folder:stays parent doc:kept"], &[]).await;
}

#[tokio::test]
async fn the_resource_itself_keeps_its_parent() {
    let store = Store::start().await;
    store.add(&["area:east parent area:old"]).await;
    store.sync("area:east", &["area:east parent area:new"], &[]).await.ok();
    store.sync("area:east", &["org:o parent area:east", "area:east parent area:new"], &[]).await.ok();
    store.differs_by(&["area:east parent area:new"], &[]).await;
}

#[tokio::test]
async fn a_dry_run_shows_the_drift_and_changes_nothing() {
    let store = Store::start().await;
    let rows = ["area:east parent project:a", "user:ann member org:o 2999-01-31", "user:cy member org:o"];
    let shown = [
        "delete doc:d",
        "delete project:b",
        "remove project:b parent doc:d",
        "remove user:di viewer doc:d",
        "remove user:bo member project:b",
        "remove user:olga owner project:b",
        "remove area:east parent project:b",
        "change user:ann member org:o 2999-01-31T00:00:00Z",
        "add user:cy member org:o",
        "would sync org:o: 1 added, 1 changed, 5 removed, 1 unchanged; 2 resources deleted\n",
    ];
    assert_eq!(store.sync("org:o", &rows, &["--dry-run"]).await.ok().replace('\t', " "), shown.join("\n"));

    let reply: Value = serde_json::from_str(&store.sync("org:o", &rows, &["--dry-run", "--json"]).await.ok()).unwrap();
    let counts = ["added", "changed", "removed", "deleted", "not_listed"].map(|key| &reply[key]);
    assert_eq!(json!(counts), json!([1, 1, 5, 2, 0]));
    assert_eq!(reply["deleted_resources"], json!(["doc:d", "project:b"]));
    let removal = json!({"change": "remove", "subject": "user:di", "role": "viewer", "resource": "doc:d"});
    assert_eq!(reply["drift"][1], removal);
    assert_eq!([&reply["drift"][5]["change"], &reply["drift"][5]["expires_at"]], ["change", "2999-01-31T00:00:00Z"]);
    store.differs_by(&[], &[]).await;
}

/// Ben joins by one invitation, has a spare one, and sends one. After `sync`, none of them nor an older link is of use.
async fn assert_ben_is_barred_by(store: &Store, sync: impl AsyncFnOnce()) {
    let server = &store.server;
    let invite = async |actor: &str, email: &str| {
        let request = json!({"actor": actor, "resource": "org:o", "role": "member", "email": email});
        server.ok("Invite", request).await["token"].take()
    };
    let accept =
        |token: &Value, subject: &str| json!({"token": token, "subject": subject, "email": "ben@example.test"});
    let used = invite("user:olga", "ben@example.test").await;
    let spare = invite("user:olga", "ben@example.test").await;
    let link = invite("user:olga", "").await;
    server.ok("AcceptInvite", accept(&used, "user:ben")).await;
    let sent = invite("user:ben", "").await;
    sync().await;
    contains(&server.refusal("AcceptInvite", accept(&link, "user:ben")).await, &["INVITE_REVOKED"]);
    contains(&server.refusal("AcceptInvite", accept(&spare, "user:ben2")).await, &["INVITE_REVOKED"]);
    server.assign("user:ben member org:o").await;
    assert_eq!(server.ok("GetInvite", json!({"token": sent})).await["invite"]["usable"], false);
    server.ok("AcceptInvite", accept(&link, "user:cy")).await;
}

#[tokio::test]
async fn whoever_is_taken_off_is_barred_from_earlier_invitations() {
    let store = Store::start().await;
    assert_ben_is_barred_by(&store, async || drop(store.sync("org:o", &["user:ann member org:o"], &[]).await.ok()))
        .await;
}
