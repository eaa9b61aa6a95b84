//! Very many tenants, and ids of other shapes.

use super::{Store, name, org, row, tenant};
use crate::harness::{json, pluck, project};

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
