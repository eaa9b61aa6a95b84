use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::{Budgeted, POLICY, Store, name, org, outcome, row, tenant, views};
use crate::harness::{Client, Server, Value, contains, eventually, json};

fn change(from: &str, to: &str) -> Value {
    assert!(POLICY.contains(from));
    json!({"policy": {"text": POLICY.replace(from, to)}})
}

#[tokio::test]
async fn a_new_policy_is_held_against_tenants_that_are_not_in_memory() {
    // A tenant with nothing but a child, and a resource in none.
    let odd = [
        row("org:bare", "parent", "group:only"),
        row("user:m", "member", "group:only"),
        row("user:l", "blocked", "doc:loose"),
    ];
    let store = Store::of((0..300).flat_map(|n| tenant(n, 1)).chain(odd)).await;
    let server = store.server("8KB").await;

    let mut wider = change("but not blocked}", "}, edit: {when: blocked}");
    wider["dry_run"] = true.into();
    let wanted = outcome(&store.whole, "ApplyPolicy", &wider).await;
    assert_eq!(wanted["changes"].as_array().unwrap().len(), 301);
    assert_eq!(outcome(&server, "ApplyPolicy", &wider).await, wanted);

    let without_reviewers =
        POLICY.replace("reviewer: {inherited: auditor from parent}", "reviewer: {subjects: [system]}");
    let kept = POLICY.replace("roles: {admin: {}", "roles: {admin: {keep: 1}");
    store.whole.assign(&format!("user:r reviewer {}", org(217))).await;
    for (text, culprit) in [(&without_reviewers, org(217)), (&kept, "org:bare".to_owned())] {
        for dry_run in [true, false] {
            let request = json!({"policy": {"text": text}, "dry_run": dry_run});
            let refusal = server.refusal("ApplyPolicy", request.clone()).await;
            contains(&refusal, &["POLICY_CONFLICT", &culprit]);
            assert_eq!(refusal, store.whole.refusal("ApplyPolicy", request).await);
        }
    }

    // Once it has expired, the relationship in the way goes with the change.
    let mut brief = Client::as_operator(&format!("user:r reviewer {}", org(217)));
    brief["expires_in"] = "0.2s".into();
    store.whole.ok("AssignRole", brief).await;
    eventually("it expires", async || !store.whole.allows(&format!("user:r reviewer {}", org(217))).await).await;
    assert_eq!(server.ok("ApplyPolicy", json!({"policy": {"text": without_reviewers}})).await["version"], "2");
    assert_eq!(store.postgres.count("rolegate.relationships WHERE subject = 'user:r'").await, 0);
    assert!(!server.allows(&format!("user:root view {}", name("doc", 5, 0))).await);
}

#[tokio::test]
async fn what_is_written_while_the_tenants_are_looked_at_is_looked_at_too() {
    let store = Store::of((0..300).flat_map(|n| tenant(n, 1))).await;
    let server = store.server("8KB").await;
    let is_done = AtomicBool::new(false);
    let narrow = change("reviewer: {inherited: auditor from parent}", "reviewer: {subjects: [system]}");
    let apply = async {
        let outcome = server.call("ApplyPolicy", narrow).await;
        is_done.store(true, SeqCst);
        outcome
    };
    let write = async {
        eventually("the survey has begun", async || server.loads().await > 100 || is_done.load(SeqCst)).await;
        let rows: Vec<Value> = (0..300).step_by(30).map(|n| row("user:late", "reviewer", &org(n))).collect();
        store.whole.call("WriteRelationships", json!({"writes": rows})).await
    };
    let (applied, written) = tokio::join!(apply, write);
    assert!(applied.is_ok() != written.is_ok(), "{applied:?} {written:?}");
}

#[tokio::test]
async fn a_policy_may_change_where_tenants_begin_or_have_none() {
    let store = Store::of((0..6).flat_map(|n| tenant(n, 3))).await;
    let server = store.server("1MB").await;
    let sidecar = Budgeted::start("1MB", &["--upstream", &server.address]).await;
    let stages = [
        (change("    tenant: true\n", ""), 67),
        (change("roles: {auditor: {}}", "tenant: true\n    roles: {auditor: {}}"), 0),
        (change("member: {}", "member: {}, lead: {}"), 1),
    ];
    for (round, (request, shared)) in stages.into_iter().enumerate() {
        let writer: &Server = if round == 1 { &store.whole } else { &server };
        let revision = writer.ok("ApplyPolicy", request).await["revision"].take();
        for replica in [&server, &sidecar] {
            eventually("it holds the new shared part", async || {
                replica.metric("rolegate_graph_relationships").await == shared
            })
            .await;
        }
        for (replica, number) in [&server, &sidecar].into_iter().flat_map(|it| (0..6).map(move |n| (it, n))) {
            assert!(replica.check_with(&views(number, 1), json!({"at_least": revision})).await.unwrap());
            assert!(!replica.allows(&views(number, 0)).await);
        }
        eventually("the sidecar has loaded them", async || sidecar.metric("rolegate_graph_relationships").await == 67)
            .await;
    }
}

#[tokio::test]
async fn a_sidecar_misses_no_write_that_follows_a_policys_first_tenant() {
    let store = Store::of(tenant(0, 9)).await;
    let sidecar = Budgeted::start("1MB", &["--upstream", &store.whole.address]).await;
    for document in 1..9 {
        let revision = store.whole.ok("ApplyPolicy", change("    tenant: true\n", "")).await["revision"].take();
        assert!(sidecar.check_with(&views(0, document), json!({"at_least": revision})).await.unwrap());
        store.whole.ok("ApplyPolicy", json!({"policy": {"text": POLICY}})).await;
        let block = format!("{} blocked {}", name("user", 0, 1), name("doc", 0, document));
        let revision = store.whole.assign(&block).await;
        assert!(!sidecar.check_with(&views(0, document), json!({"at_least": revision})).await.unwrap());
    }
}

#[tokio::test]
async fn a_policy_that_would_leave_no_room_for_tenants_is_refused_with_the_size() {
    let store = Store::of((0..20).flat_map(|n| tenant(n, 20))).await;
    let server = store.server("20KB").await;
    for dry_run in [true, false] {
        let mut request = change("    tenant: true\n", "");
        request["dry_run"] = dry_run.into();
        contains(&server.refusal("ApplyPolicy", request).await, &["OVER_BUDGET", "all that lies in no tenant needs"]);
    }
    assert!(server.allows(&views(3, 1)).await);
}

#[tokio::test]
async fn an_expired_grant_goes_with_the_change_that_cuts_it_off_from_its_custom_role() {
    let nested = |folder: &str| {
        let types = format!("  folder:\n    {folder}\n  doc:\n    parent: [org, folder]");
        change("  doc:\n    parent: [org]", &types)
    };
    let store = Store::of(tenant(0, 1)).await;
    store.whole.ok("ApplyPolicy", nested("parent: [org]")).await;
    let role = json!({"as_operator": true, "scope": org(0), "name": "critic", "resource_type": "doc", "permissions": ["comment"]});
    store.whole.ok("CreateRole", role).await;
    store.write(vec![row(&org(0), "parent", "folder:f"), row("folder:f", "parent", "doc:d")]).await;
    let budgeted = store.server("1MB").await;

    for server in [&store.whole, &budgeted] {
        let mut brief = Client::as_operator("user:c critic doc:d");
        brief["expires_in"] = "0.5s".into();
        server.ok("AssignRole", brief).await;
        eventually("it expires", async || !server.allows("user:c comment doc:d").await).await;
        server.ok("ApplyPolicy", nested("links: {parent: [org]}")).await;
        assert_eq!(store.postgres.count("rolegate.relationships WHERE subject = 'user:c'").await, 0);
        server.ok("ApplyPolicy", nested("parent: [org]")).await;
    }
}
