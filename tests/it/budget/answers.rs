use std::collections::BTreeSet;

use super::{Budgeted, Store, entity, name, org, outcome, post, row, tenant};
use crate::harness::{Postgres, Server, Value, eventually, free_address, json, pluck, strings};

fn questions() -> Vec<(&'static str, Value)> {
    let member = name("user", 3, 1);
    let document = name("doc", 3, 1);
    let check = |subject: &str, permission: &str, resource: &str| json!({"subject": subject, "permission": permission, "resource": resource});
    let with = |mut request: Value, field: &str, value: Value| {
        request[field] = value;
        request
    };
    let list =
        |subject: &str, permission: &str| json!({"subject": subject, "permission": permission, "resource_type": "doc"});
    let placed = json!([row(&org(4), "parent", "doc:new")]);
    let crossing = json!([row(&format!("{}#member", name("group", 3, 0)), "viewer", &name("doc", 5, 1))]);
    let mut all: Vec<_> = [
        check(&member, "view", &document),
        check(&member, "view", &name("doc", 3, 0)),
        check(&member, "view", &name("doc", 6, 1)),
        check(&member, "veiw", &name("doc", 7, 1)),
        check("user:root", "view", &name("doc", 8, 1)),
        check("user:wide", "Commenter", &name("doc", 9, 1)),
        check("user:wide", "Commenter", "doc:none"),
        check(&member, "Commenter", "doc:none"),
        check("user:nobody", "Commenter", "doc:none"),
        check("user:nobody", "Nothing", "doc:none"),
        check("user:nobody", "Not\0hing", "doc:none"),
        check("user:loose", "view", "doc:loose"),
        check(&member, "view", "doc:none"),
        with(check(&name("user", 4, 0), "view", "doc:new"), "contextual_relationships", placed.clone()),
        with(check(&member, "view", &name("doc", 5, 1)), "contextual_relationships", crossing),
    ]
    .into_iter()
    .flat_map(|check| [("Check", check.clone()), ("Check", with(check, "explain", true.into()))])
    .collect();
    let batch: Vec<Value> = (0..30).map(|n| check("user:wide", "view", &name("doc", n, n % 3))).collect();
    all.extend([
        ("BatchCheck", json!({"checks": batch})),
        ("ListPermissions", json!({"subject": "user:wide", "resource": name("doc", 9, 1)})),
        ("ListSubjects", json!({"resource": name("doc", 10, 0), "permission": "view", "subject_type": "user"})),
        ("ListSubjects", json!({"resource": "doc:loose", "permission": "view", "subject_type": "user"})),
        ("ListResources", list(&member, "view")),
        ("ListResources", list("user:loose", "view")),
        ("ListResources", list("user:wide", "view")),
        ("ListResources", with(list("user:root", "view"), "page_size", 7.into())),
        ("ListResources", with(list(&name("user", 4, 0), "view"), "contextual_relationships", placed)),
        ("ListResources", list("user:wide", "Commenter")),
        ("ListResources", list(&member, "Commenter")),
        ("ListResources", list("user:nobody", "Commenter")),
        ("ListResources", list("user:wide", "Not\0hing")),
        ("ListResources", list("user:*", "view")),
        ("ListMembers", json!({"actor": name("user", 11, 0), "resource": org(11)})),
        ("ListMembers", json!({"actor": name("user", 11, 0), "resource": org(12)})),
        ("ListRoles", json!({"as_operator": true, "scope": org(9)})),
        (
            "ListAuditEvents",
            json!({"actor": "user:root", "resource": "system:main", "outcome": "changed", "page_size": 40}),
        ),
        ("DeleteSubject", json!({"subject": "user:wide", "dry_run": true})),
        ("CreateResource", json!({"as_operator": true, "resource": document, "parent": org(13), "dry_run": true})),
        ("WriteRelationships", json!({"deletes": [row("user:x", "Commenter", &name("doc", 14, 1))], "dry_run": true})),
    ]);
    all
}

#[tokio::test]
async fn every_call_answers_alike_with_a_budget_and_without_on_servers_and_sidecars() {
    let wide = (0..25).map(|n| row("user:wide", "viewer", &name("doc", n, 2)));
    let loose = [row("group:loose#member", "viewer", "doc:loose"), row("user:loose", "member", "group:loose")];
    let store = Store::of((0..30).flat_map(|n| tenant(n, 4)).chain(wide).chain(loose)).await;
    let role = json!({"as_operator": true, "scope": org(9), "name": "Commenter", "resource_type": "doc", "permissions": ["comment"]});
    store.whole.ok("CreateRole", role).await;
    store.whole.assign(&format!("user:wide Commenter {}", name("doc", 9, 1))).await;

    let url = store.postgres.url();
    let http = [(); 3].map(|()| free_address());
    let whole = Server::on(&url, &["--http-listen", &http[0]]).await;
    let server = Budgeted::start("8KB", &["--database-url", &url, "--http-listen", &http[1]]).await;
    let sidecar = Budgeted::start("8KB", &["--upstream", &server.address, "--http-listen", &http[2]]).await;
    for (rpc, request) in [questions(), questions()].concat() {
        let wanted = outcome(&whole, rpc, &request).await;
        for other in [&server, &sidecar, &sidecar] {
            assert_eq!(outcome(other, rpc, &request).await, wanted, "{rpc} {request}");
        }
    }
    for (number, path) in
        ["evaluation", "evaluations", "search/subject", "search/resource", "search/action"].into_iter().enumerate()
    {
        let resource = |n| entity(name("doc", 15 + n, 2));
        let body = json!({"subject": entity("user:wide".into()), "action": {"name": "view"}, "resource": resource(number),
                          "evaluations": [{"resource": resource(6)}, {"resource": resource(12)}], "page": {"limit": 5}});
        let wanted = post(&http[0], path, &body).await;
        assert!(wanted.contains("true") || wanted.contains("\"results\":[{"), "{wanted}");
        assert_eq!([post(&http[2], path, &body).await, post(&http[1], path, &body).await], [wanted.as_str(); 2]);
    }
    let export = async |server: &Server| {
        let text = server.cli(&["export", "--format", "jsonl"]).await.ok();
        text.lines().map(str::to_owned).collect::<BTreeSet<_>>()
    };
    let wanted = export(&whole).await;
    assert!(wanted.len() > 400 && export(&server).await == wanted && export(&sidecar).await == wanted);
    assert!(server.loads().await > 100 && server.resident().await < 8);
    eventually("the sidecar has loaded some", async || sidecar.loads().await > 10).await;

    // One with no budget can follow one that has.
    let follower = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    assert!(follower.allows(&format!("user:wide view {}", name("doc", 20, 2))).await);
}

#[tokio::test]
async fn every_spelling_of_a_uuid_is_its_own_id_and_comes_back_as_it_was() {
    let uuid = "0f8fad5b-d9cb-469f-a165-70867728950e";
    let ids = [
        uuid.to_owned(),
        uuid.to_uppercase(),
        uuid.replace('-', ""),
        uuid.replacen('f', "F", 1),
        format!("{uuid}0"),
        "0f8".into(),
    ];
    let [documents, users] = ["doc", "user"].map(|ty| ids.iter().map(|id| format!("{ty}:{id}")).collect::<Vec<_>>());
    let rows =
        documents.iter().zip(&users).flat_map(|(doc, user)| [row(&org(0), "parent", doc), row(user, "viewer", doc)]);
    let store = Store::of(rows.chain(tenant(0, 1))).await;
    for server in [&store.whole, &store.server("1MB").await.server] {
        for (user, document) in users.iter().flat_map(|user| documents.iter().map(move |document| (user, document))) {
            assert_eq!(server.allows(&format!("{user} viewer {document}")).await, user[5..] == document[4..]);
        }
        let request = json!({"subject": "user:root", "permission": "view", "resource_type": "doc", "page_size": 2});
        let sorted: BTreeSet<String> = documents.iter().cloned().chain([name("doc", 0, 0)]).collect();
        assert_eq!(strings(&server.all("ListResources", request, "resources").await), Vec::from_iter(sorted));
    }
}

/// Each tenant counts for 10 MB, so the eight are more than one request may hold at once.
#[tokio::test]
async fn tenants_that_do_not_fit_together_take_turns() {
    let store = Store::of((0..9).flat_map(|n| tenant(n, 3))).await;
    for number in 0..9 {
        let heavy = |user: usize| {
            let mut row = row(&name("user", number, 5 + user), "viewer", &name("doc", number, 2));
            row["condition"] = json!({"name": "listed", "context": {"numbers": vec![1; 15_000]}});
            row
        };
        store.write((0..21).map(heavy).collect()).await;
    }
    let server = store.server("12MB").await;
    let request = json!({"subject": "user:root", "permission": "view", "resource_type": "doc", "page_size": 15});
    let wanted = store.whole.all("ListResources", request.clone(), "resources").await;
    assert_eq!((server.all("ListResources", request, "resources").await, strings(&wanted).len()), (wanted, 27));

    let check = |n: usize| json!({"subject": name("user", n / 2, 1), "permission": "view", "resource": name("doc", n / 2, n % 2)});
    let request = json!({"checks": (0..18).map(check).collect::<Vec<_>>()});
    assert_eq!(outcome(&server, "BatchCheck", &request).await, outcome(&store.whole, "BatchCheck", &request).await);

    let request = json!({"as_operator": true, "resource": "system:main"});
    crate::harness::contains(&server.refusal("DeleteResource", request).await, &["OVER_BUDGET", "more than 64.0 MB"]);
    let members = server.ok("ListMembers", json!({"as_operator": true, "resource": org(7)})).await;
    assert_eq!(pluck(&members["members"], "subject"), [name("user", 7, 0)]);
}

#[tokio::test]
async fn a_listing_loads_no_tenant_just_because_it_has_something_public() {
    let postgres = Postgres::start().await;
    let whole = Server::on(&postgres.url(), &["--policy", "incidents-assigned"]).await;
    for (tenant, incidents) in [(0, 2), (1, 2), (2, 600)] {
        let [organization, event] = ["organization", "event"].map(|ty| name(ty, tenant, 0));
        let mut rows = vec![
            row(&name("user", tenant, 0), "org_admin", &organization),
            row(&organization, "parent", &event),
            row(&name("user", tenant, 1), "responder", &event),
            row("user:*", "public", &name("incident", tenant, 0)),
        ];
        rows.extend((0..incidents).map(|number| row(&event, "parent", &name("incident", tenant, number))));
        whole.ok("WriteRelationships", json!({"writes": rows})).await;
    }
    let server = Budgeted::start("30KB", &["--database-url", &postgres.url()]).await;
    for (ty, permission) in [("incident", "incident.view"), ("event", "incidents.create")] {
        let request = json!({"subject": name("user", 0, 1), "permission": permission, "resource_type": ty});
        assert_eq!(strings(&server.ok("ListResources", request).await["resources"]), [name(ty, 0, 0)]);
    }
    assert_eq!(server.loads().await, 1);
}

#[tokio::test]
async fn a_subject_with_very_many_relationships_is_listed_whole() {
    let shared = (1..2500).map(|n| row("user:bot", "viewer", &name("doc", n % 2, n / 2)));
    let store = Store::of([tenant(0, 1250), tenant(1, 1250)].concat().into_iter().chain(shared)).await;
    let request = json!({"subject": "user:bot", "permission": "view", "resource_type": "doc"});
    assert_eq!(strings(&store.server("2MB").await.all("ListResources", request, "resources").await).len(), 2499);
}

/// The ban comes through the last of many groups. Where that one is outside the tenants, it rests on a group in another.
#[tokio::test]
async fn a_ban_through_one_of_many_groups_holds_whichever_tenants_are_in_memory() {
    let policy = "types: {user: {}, org: {tenant: true}, group: {parent: [org], roles: {member: {}}},
        club: {roles: {member: {subjects: [group#member]}}},
        doc: {parent: [org], roles: {viewer: {}, banned: {subjects: [group#member, club#member]}},
              permissions: {view: {when: viewer but not banned}}}}";
    let postgres = Postgres::start().await;
    let whole = Server::on(&postgres.url(), &[]).await;
    whole.ok("ApplyPolicy", json!({"policy": {"text": policy}})).await;
    let mut rows = vec![row("org:a", "parent", "doc:d"), row("org:b", "parent", "group:far")];
    for n in 0..100 {
        rows.push(row("org:a", "parent", &format!("group:{n}")));
        rows.extend(["group", "club"].map(|ty| row(&format!("{ty}:{n}#member"), "banned", "doc:d")));
    }
    rows.extend(["user:near", "user:far", "user:free"].map(|user| row(user, "viewer", "doc:d")));
    rows.extend([row("user:near", "member", "group:99"), row("user:far", "member", "group:far")]);
    whole.ok("WriteRelationships", json!({"writes": rows})).await;
    for is_bridged in [false, true] {
        if is_bridged {
            whole.ok("WriteRelationships", json!({"writes": [row("group:far#member", "member", "club:99")]})).await;
        }
        let server = Budgeted::start("1MB", &["--database-url", &postgres.url()]).await;
        for (user, allowed) in [("far", !is_bridged), ("near", false), ("free", true)] {
            assert_eq!(server.allows(&format!("user:{user} view doc:d")).await, allowed, "{user}");
        }
    }
}

#[tokio::test]
async fn memberships_within_a_resource_count_the_groups_that_are_not_loaded_with_it() {
    let policy = "types: {user: {}, org: {tenant: true}, group: {parent: [org], roles: {member: {}}},
        club: {roles: {member: {subjects: [group#member]}}},
        doc: {parent: [org], roles: {viewer: {subjects: [group#member, club#member]}}}}";
    let in_no_tenant = vec![row("user:ann", "member", "group:loose"), row("group:loose#member", "viewer", "doc:loose")];
    let by_way_of_a_club = vec![
        row("org:a", "parent", "doc:d"),
        row("org:b", "parent", "group:far"),
        row("user:ann", "member", "group:far"),
        row("group:far#member", "member", "club:c"),
        row("club:c#member", "viewer", "doc:d"),
    ];
    let postgres = Postgres::start().await;
    let whole = Server::on(&postgres.url(), &[]).await;
    whole.ok("ApplyPolicy", json!({"policy": {"text": policy}})).await;
    for (rows, within, via) in [(in_no_tenant, "doc:loose", "group:loose"), (by_way_of_a_club, "org:a", "club:c")] {
        whole.ok("WriteRelationships", json!({"writes": rows})).await;
        let server = Budgeted::start("1MB", &["--database-url", &postgres.url()]).await;
        let request = json!({"as_operator": true, "subject": "user:ann", "within": within});
        assert_eq!(pluck(&server.ok("ListMemberships", request).await["memberships"], "via"), [via]);
    }
}
