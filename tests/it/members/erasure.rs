//! After `DeleteSubject`, the database has none of that person's names or addresses, packed or not.

use super::{OWNER, TENANT, as_owner, create_tenant, user};
use crate::harness::{Postgres, Scratch, Server, Value, contains, eventually, json, pluck, run};

const POLICY: &str = "
conditions:
  signed_in_as: {parameters: {mail: string, login: string}, when: mail == login}
types:
  user: {}
  tenant:
    tenant: true
    subjects: [user, user with signed_in_as]
    roles: {owner: {keep: 1, includes: [member]}, member: {}}
    rules: {create: {needs: anyone, creator_gets: [owner]}, assign: owner, invite: owner, remove: owner, audit: owner}
  doc:
    parent: [tenant]
    subjects: [user, user with signed_in_as]
    roles: {reader: {}}
    rules: {create: owner from parent, assign: owner from parent, delete: owner from parent, escalation: false}
";

/// A part of each name and address, in lower case.
const TRACES: [&str; 8] =
    ["zq@second", "zephyrine", "quillfeather", "zéphyrine", "zq@work", "zq@home", "zq@old", "dr. q"];

/// The whole store as text, with what is packed laid open.
async fn contents(postgres: &Postgres) -> String {
    let mut text = run(postgres.tool("pg_dump").args(["--schema=rolegate", &postgres.url()])).await.ok();
    let packed = "SELECT encode(bundle, 'hex') FROM rolegate.audit WHERE bundle IS NOT NULL
                  UNION ALL SELECT encode(changes, 'hex') FROM rolegate.large_parts";
    for hex in postgres.texts(packed).await {
        let byte = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
        text += &String::from_utf8(lz4_flex::block::decompress_size_prepended(&bytes).unwrap()).unwrap();
    }
    text.to_lowercase()
}

#[tokio::test]
async fn no_name_or_address_is_left_and_the_events_stay() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let server = Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", POLICY)]).await;
    let zq = user(0);
    create_tenant(&server).await;
    server.ok("CreateResource", json!({"actor": OWNER, "resource": "tenant:other"})).await;
    let labels = json!([
        {"object": zq, "name": "Zéphyrine Quillfeather", "email": "zq@home.test"},
        {"object": user(1), "name": "Bo", "email": "bo@work.test"},
    ]);
    server.ok("SetLabels", json!({"labels": labels})).await;
    server.ok("SetLabels", json!({"within": "tenant:other", "labels": [{"object": zq, "name": "Dr. Q"}]})).await;

    for (tenant, email) in [(TENANT, "ZQ@work.test"), ("tenant:other", "zq@old.test")] {
        let reason = "hiring ZÉPHYRINE QUILLFEATHER";
        let invite = json!({"actor": OWNER, "resource": tenant, "role": "member", "email": email, "reason": reason});
        let token = server.ok("Invite", invite).await["token"].take();
        server.ok("AcceptInvite", json!({"token": token, "subject": zq, "email": email})).await;
    }
    server.ok("Invite", as_owner(json!({"role": "owner", "email": "zq@home.test", "request_id": "r"}))).await;
    server
        .refusal("Invite", json!({"actor": user(1), "resource": TENANT, "role": "member", "email": "zq@home.test"}))
        .await;
    let cover = json!({"subject": user(1), "role": "member", "reason": "covers for Dr. Q (zq@work.test), asked by Bo"});
    let refused = server.ok("Invite", as_owner(json!({"role": "member", "email": "zq@second.test"}))).await;
    server.refusal("AcceptInvite", json!({"token": refused["token"], "subject": zq, "email": "zq@second.test"})).await;
    server.ok("AssignRole", as_owner(cover)).await;
    server
        .ok("RemoveMember", json!({"actor": OWNER, "subject": zq, "resource": "tenant:other", "reason": "Dr. Q left"}))
        .await;

    let condition = json!({"name": "signed_in_as", "context": {"mail": "zq@work.test"}});
    let doc = |n: usize| {
        [
            json!({"resource": format!("doc:{n}"), "relation": "parent", "subject": TENANT}),
            json!({"resource": format!("doc:{n}"), "relation": "reader", "subject": zq, "condition": condition}),
        ]
    };
    for docs in [0..1, 1..50, 50..900] {
        server.ok("WriteRelationships", json!({"writes": docs.flat_map(doc).collect::<Vec<Value>>()})).await;
    }
    server.ok("SetLabels", json!({"labels": [{"object": "doc:0", "name": "Review of Zéphyrine Quillfeather"}]})).await;
    let thing = json!({"object": "doc:1", "name": "By Quillfeather, Zephyrine", "email": "zq@home.test"});
    server.ok("SetLabels", json!({"labels": [thing]})).await;
    server.ok("DeleteResource", json!({"actor": OWNER, "resource": "doc:0"})).await;
    assert!(postgres.count("rolegate.audit WHERE bundle IS NOT NULL").await > 0);
    assert!(postgres.count("rolegate.large_parts").await > 0);
    contains(&contents(&postgres).await, &TRACES);
    let events =
        async || server.all("ListAuditEvents", json!({"as_operator": true, "page_size": 1000}), "events").await;
    let before = pluck(&events().await, "id");

    server.ok("DeleteSubject", json!({"subject": zq, "reason": "Zéphyrine Quillfeather asked"})).await;
    let left = contents(&postgres).await;
    for trace in TRACES {
        let line = left.lines().find(|line| line.contains(trace));
        assert_eq!(line.map(|line| line.chars().take(400).collect::<String>()), None, "{trace}");
    }
    contains(&left, &["bo@work.test", "covers for [erased] ([erased]), asked by bo", &zq]);
    assert!(pluck(&events().await, "id").ends_with(&before));
    assert!(Server::on(&postgres.url(), &[]).await.allows(&format!("{} member {TENANT}", user(1))).await);
}

#[tokio::test]
async fn an_erasure_that_was_interrupted_is_finished_later() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--prune-interval=1s"]).await;
    create_tenant(&server).await;
    server
        .ok("AssignRole", as_owner(json!({"subject": user(0), "role": "member", "reason": "for zq@work.test"})))
        .await;
    let note = "INSERT INTO rolegate.erasures (subject, erased_at, names, addresses, places)
                VALUES ('user:zq', now() - interval '50 minutes', '{}', '{zq@work.test}', '{}')";
    postgres.execute(note).await;
    eventually("it is finished", async || postgres.count("rolegate.erasures").await == 0).await;
    assert!(!contents(&postgres).await.contains("zq@work"));
}
