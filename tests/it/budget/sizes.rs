//! Requests that load only some of the tenants that they could, and what ids of other shapes take.

use super::{Store, name, org, row, tenant};
use crate::harness::{Postgres, Scratch, Server, contains, json, pluck, project};

#[tokio::test]
async fn a_page_of_memberships_loads_only_its_own_tenants() {
    const TENANTS: usize = 300;
    // A role in each tenant, or a place in a group that has roles there.
    let joins = (0..TENANTS).map(|n| match n % 3 {
        0 => row("user:busy", "member", &name("group", n, 0)),
        _ => row("user:busy", "admin", &org(n)),
    });
    let store = Store::of((0..TENANTS).flat_map(|n| tenant(n, 2)).chain(joins)).await;
    let server = store.server("64MB").await;
    let request = json!({"actor": "user:busy", "subject": "user:busy", "page_size": 20});
    let first = server.ok("ListMemberships", request.clone()).await;
    assert_eq!(pluck(&first["memberships"], "resource").len(), 20);
    assert!(server.loads().await <= 25, "{} tenants were loaded", server.loads().await);

    let as_operator = json!({"as_operator": true, "subject": "user:busy", "page_size": 7, "resource_type": "group"});
    let as_auditor = json!({"actor": "user:root", "subject": "user:busy", "within": "system:main", "page_size": 33});
    let as_neighbour = json!({"actor": name("user", 1, 0), "subject": "user:busy", "within": org(1), "page_size": 5});
    for round in 0..2 {
        for request in [&request, &as_operator, &as_auditor, &as_neighbour] {
            let expected = store.whole.all("ListMemberships", request.clone(), "memberships").await;
            assert_eq!(server.all("ListMemberships", request.clone(), "memberships").await, expected, "{request}");
        }
        // What was remembered of the subject must not hide a new role, or a new share of their group.
        let share = row(&format!("{}#member", name("group", 0, 0)), "viewer", &name("doc", 0, 50 + round));
        let parent = row(&org(0), "parent", &name("doc", 0, 50 + round));
        store.write(vec![row("user:busy", "admin", &org(TENANTS + round)), parent, share]).await;
        store.whole.revoke(&format!("user:busy admin {}", org(1 + round))).await;
    }
}

#[tokio::test]
async fn the_budget_that_the_manual_advises_holds_all_tenants_whatever_their_ids() {
    const TENANTS: usize = 40;
    const EACH: usize = 500;
    let page = std::fs::read_to_string(project("docs/memory.md")).unwrap();
    type Shape = fn(usize) -> String;
    let shapes: [(&str, Shape); 3] = [
        ("UUIDs", |n| uuid::Uuid::from_u128(n as u128).to_string()),
        ("ULIDs", |n| format!("01ARZ3NDEKTSV4RR{n:010}")),
        ("Addresses", |n| format!("first.lastname{n:08}@mail.example.test")),
    ];
    for (shape, id) in shapes {
        let advice = page.lines().find(|line| line.starts_with(&format!("| {shape}"))).unwrap();
        // Each user is in two relationships, and then in one.
        for (cell, uses) in advice.split('|').skip(2).zip([2, 1]) {
            let bytes: usize = cell.trim().parse().unwrap();
            let user = |number: usize| format!("user:{}", id(number / uses));
            let place = |number: usize| format!("org:{}", id(number / EACH));
            let role = |number: usize| ["admin", "reviewer"][number % uses];
            let store = Store::of((0..TENANTS * EACH).map(|n| row(&user(n), role(n), &place(n)))).await;
            let server = store.server(&format!("{}KB", TENANTS * EACH * bytes / 1000)).await;
            for number in (0..3 * TENANTS).map(|n| n % TENANTS * EACH) {
                assert!(server.allows(&format!("{} admin {}", user(number), place(number))).await);
            }
            server.comes_to_hold(TENANTS as u64).await;
            assert_eq!(server.loads().await, TENANTS as u64, "{shape}, at {bytes} bytes");
        }
    }
}

const SHARES: &str = "
types:
  user: {}
  plan: {roles: {subscriber: {subjects: [org#member]}}}
  platform: {roles: {boss: {}, staff: {subjects: [user, group#member]}}, rules: {assign: boss}}
  org: {tenant: true, parent: [platform], roles: {member: {inherited: staff from parent}}, permissions: {see: {when: member}}}
  group: {parent: [org], roles: {member: {includes: []}, lead: {}}}
  doc: {parent: [org], roles: {viewer: {subjects: [user, group#member], inherited: member from parent}}}";

/// A server with no budget that has `grants`, and one with a budget that has loaded no tenant.
async fn with_and_without(grants: impl IntoIterator<Item = impl AsRef<str>>) -> (Postgres, Server, Server) {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let whole = Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", SHARES)]).await;
    let rows: String = grants.into_iter().map(|grant| grant.as_ref().replace(' ', ",") + "\n").collect();
    whole.cli(&["import", &files.file("rows.csv", rows)]).await.ok();
    let budgeted = Server::on(&postgres.url(), &["--memory-budget", "64MB"]).await;
    (postgres, whole, budgeted)
}

#[tokio::test]
async fn within_loads_a_tenant_that_is_in_memory_only_as_a_subject() {
    let grants =
        ["user:ann member org:a", "user:ann member org:b", "org:a parent doc:1", "org:a#member subscriber plan:p"];
    let (_postgres, _whole, server) = with_and_without(grants).await;
    assert!(server.allows("user:ann member org:b").await);
    let request = json!({"subject": "user:ann", "permission": "viewer", "resource_type": "doc", "within": "org:a"});
    assert_eq!(server.ok("ListResources", request).await["resources"], json!(["doc:1"]));
}

#[tokio::test]
async fn memberships_through_a_group_that_lies_in_no_tenant_are_all_listed() {
    let shares = (10..40).map(|n| format!("group:loose#member viewer doc:{n}"));
    let (_postgres, _whole, server) = with_and_without(shares.chain(["user:bob member group:loose".to_owned()])).await;
    let request = json!({"as_operator": true, "subject": "user:bob", "resource_type": "doc", "page_size": 5});
    assert_eq!(pluck(&server.all("ListMemberships", request, "memberships").await, "resource").len(), 30);
}

#[tokio::test]
async fn a_suspension_in_a_tenant_that_is_not_in_memory_binds_a_grant_above_it() {
    let grants =
        ["user:max boss platform:p", "user:max staff platform:p", "platform:p parent org:a", "user:o member org:a"];
    let (_postgres, whole, server) = with_and_without(grants).await;
    let grant =
        json!({"actor": "user:max", "subject": "user:ann", "role": "staff", "resource": "platform:p", "dry_run": true});
    server.ok("AssignRole", grant.clone()).await;
    whole.ok("SuspendMember", json!({"as_operator": true, "subject": "user:max", "resource": "org:a"})).await;
    for server in [whole, server] {
        contains(&server.refusal("AssignRole", grant.clone()).await, &["ESCALATION", "some org inside a tenant"]);
    }
}

#[tokio::test]
async fn a_dry_run_follows_a_rename_in_another_tenants_group_and_counts_a_person_once() {
    let grants = [
        "platform:p parent org:a",
        "org:b parent group:g",
        "group:g#member staff platform:p",
        "user:lee member group:g",
        "user:lee member org:c",
    ];
    let (_postgres, whole, budgeted) = with_and_without(grants).await;
    let renamed =
        SHARES.replace("member: {includes: []}", "crew: {renamed_from: member}").replace("group#member", "group#crew");
    let personal = SHARES.replace("user: {}", "user: {permissions: {view: {when: self}}}");
    for server in [whole, budgeted] {
        for within in ["", "org:a"] {
            let reply =
                server.ok("ApplyPolicy", json!({"policy": {"text": renamed}, "dry_run": true, "within": within})).await;
            assert_eq!(reply["changes"], json!([]), "{within}");
        }
        let reply = server.ok("ApplyPolicy", json!({"policy": {"text": personal}, "dry_run": true})).await;
        assert_eq!(pluck(&reply["totals"], "gains"), ["1"]);
    }
}
