//! The audit log and access reviews.

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use crate::harness::{Postgres, Scratch, Server, Value, contains, eventually, json, pluck};

/// `action outcome resource` of each event.
async fn events(server: &Server, request: Value) -> Vec<String> {
    let events = server.all("ListAuditEvents", request, "events").await;
    events
        .as_array()
        .unwrap()
        .iter()
        .map(|event| ["action", "outcome", "resource"].map(|field| event[field].as_str().unwrap()).join(" "))
        .collect()
}

async fn workspace() -> Server {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    server.ok("CreateResource", json!({"actor": "user:adm", "resource": "tenant:t"})).await;
    server.ok("CreateResource", json!({"actor": "user:adm", "resource": "workspace:w", "parent": "tenant:t"})).await;
    server.ok("CreateResource", json!({"actor": "user:other", "resource": "tenant:other"})).await;
    server
}

#[tokio::test]
async fn changes_refusals_and_denials_are_recorded_with_who_and_why() {
    let server = workspace().await;
    let grant = |actor: &str, dry_run: bool| json!({"actor": actor, "subject": "user:u", "role": "viewer", "resource": "workspace:w", "reason": "ticket 7'; --\n", "dry_run": dry_run});
    server.ok("AssignRole", grant("user:adm", true)).await;
    let revision = server.ok("AssignRole", grant("user:adm", false)).await["revision"].take();
    server.refusal("AssignRole", grant("user:u", false)).await;
    assert!(
        !server.allows("user:u table:edit workspace:w").await && server.allows("user:adm table:edit workspace:w").await
    );

    let log = server
        .ok("ListAuditEvents", json!({"actor": "user:adm", "resource": "tenant:t", "subject": "user:u"}))
        .await["events"]
        .take();
    assert_eq!(pluck(&log, "outcome"), ["denied", "refused", "changed"]);
    assert_eq!(
        (pluck(&log, "role"), pluck(&log, "actor")),
        (
            ["table:edit", "viewer", "viewer"].map(String::from).into(),
            ["", "user:u", "user:adm"].map(String::from).into()
        )
    );
    assert_eq!(
        (&log[1]["refusal"], &log[2]["reason"], &log[2]["revision"]),
        (&json!("MISSING_PERMISSION"), &json!("ticket 7'; --\n"), &revision)
    );
    assert_eq!(
        log[2]["changes"][0]["write"],
        json!({"resource": "workspace:w", "relation": "viewer", "subject": "user:u"})
    );

    let filtered = async |mut filter: Value| {
        filter.as_object_mut().unwrap().extend([
            ("actor".into(), json!("user:adm")),
            ("resource".into(), json!("tenant:t")),
            ("page_size".into(), json!(1)),
        ]);
        events(&server, filter).await
    };
    assert_eq!(
        filtered(json!({"action": "CreateResource"})).await,
        ["CreateResource changed workspace:w", "CreateResource changed tenant:t"]
    );
    assert_eq!(filtered(json!({"filter_actor": "user:u"})).await, ["AssignRole refused workspace:w"]);
    assert_eq!(
        filtered(json!({"since": log[2]["time"], "until": log[1]["time"]})).await,
        ["AssignRole changed workspace:w"]
    );
    contains(
        &server.refusal("ListAuditEvents", json!({"actor": "user:other", "resource": "workspace:w"})).await,
        &["MISSING_PERMISSION"],
    );
}

#[tokio::test]
async fn a_reused_id_has_no_history_but_its_parent_and_operators_keep_it() {
    let server = workspace().await;
    server.ok("DeleteResource", json!({"actor": "user:adm", "resource": "workspace:w"})).await;
    assert!(!server.allows("user:between owner workspace:w").await);
    server.ok("ListAuditEvents", json!({"as_operator": true})).await;
    server
        .ok("CreateResource", json!({"actor": "user:other", "resource": "workspace:w", "parent": "tenant:other"}))
        .await;
    assert_eq!(
        events(&server, json!({"actor": "user:other", "resource": "workspace:w"})).await,
        ["CreateResource changed workspace:w"]
    );
    assert_eq!(
        events(&server, json!({"actor": "user:adm", "resource": "tenant:t"})).await[0],
        "DeleteResource changed workspace:w"
    );
    assert_eq!(events(&server, json!({"as_operator": true, "resource": "workspace:w"})).await.len(), 4);
}

#[tokio::test]
async fn an_access_review_shows_who_gave_what_when_why_and_until_when() {
    let server = workspace().await;
    let invite = server
        .ok("Invite", json!({"actor": "user:adm", "resource": "workspace:w", "role": "viewer", "reason": "new hire"}))
        .await;
    server.ok("AcceptInvite", json!({"token": invite["token"], "subject": "user:new"})).await;
    server.ok("AssignRole", json!({"as_operator": true, "subject": "user:tem", "role": "contributor", "resource": "workspace:w", "expires_at": "2999-01-01T00:00:00Z"})).await;
    let members = server
        .all("ListMembers", json!({"actor": "user:adm", "resource": "workspace:w", "page_size": 1}), "members")
        .await;
    assert_eq!(
        (pluck(&members, "subject"), pluck(&members, "granted_by")),
        (
            ["user:tem", "user:adm", "user:new"].map(String::from).into(),
            ["", "user:adm", "user:adm"].map(String::from).into()
        )
    );
    assert_eq!(
        (&members[0]["expires_at"], &members[2]["reason"]),
        (&json!("2999-01-01T00:00:00Z"), &json!("new hire"))
    );
    assert!(members[2]["granted_at"].as_str() > Some("2020"));
    contains(
        &server.refusal("ListMembers", json!({"actor": "user:new", "resource": "workspace:w"})).await,
        &["MISSING_PERMISSION"],
    );

    let invites =
        server.ok("ListInvites", json!({"actor": "user:adm", "resource": "workspace:w"})).await["invites"].take();
    assert_eq!((&invites[0]["uses"], &invites[0]["unusable_reason"]), (&json!(1), &json!("INVITE_USED_UP")));
    assert!(!invites.to_string().contains(invite["token"].as_str().unwrap()));
}

#[tokio::test]
async fn roles_come_with_their_catalogue() {
    let server = workspace().await;
    let role = json!({"actor": "user:adm", "scope": "tenant:t", "name": "Case boss", "resource_type": "workspace", "permissions": ["case_management:admin", "tables:view"]});
    server.ok("CreateRole", role).await;
    let request = json!({"actor": "user:adm", "scope": "tenant:t", "page_size": 4});
    let roles = server.all("ListRoles", request.clone(), "roles").await;
    assert_eq!(
        pluck(&roles, "name"),
        ["admin", "builder", "consumer", "guest", "owner", "contributor", "viewer", "case_guest", "Case boss"]
    );
    assert_eq!(
        roles[8]["permissions"],
        json!([
            "case_management:admin",
            "case_management:close_case",
            "case_management:delete",
            "case_management:edit",
            "table:view"
        ])
    );
    let catalogue = server.all("ListRoles", request, "permissions").await;
    assert!(pluck(&catalogue, "description").iter().filter(|description| !description.is_empty()).count() == 34);
    contains(
        &server.refusal("ListRoles", json!({"actor": "user:other", "scope": "tenant:t"})).await,
        &["MISSING_PERMISSION"],
    );
}

async fn conference() -> Server {
    let server = Server::alone(&["--policy", "incidents-team"]).await;
    server.assign("user:sys system_admin system:s").await;
    for (rpc, request) in [
        (
            "CreateResource",
            json!({"actor": "user:sys", "resource": "organization:o", "parent": "system:s", "owner": "user:org"}),
        ),
        ("CreateResource", json!({"actor": "user:org", "resource": "event:e", "parent": "organization:o"})),
        (
            "AssignRole",
            json!({"actor": "user:org", "subject": "user:rep", "role": "org_viewer", "resource": "organization:o"}),
        ),
        ("AssignRole", json!({"actor": "user:org", "subject": "user:rep", "role": "reporter", "resource": "event:e"})),
        ("CreateResource", json!({"actor": "user:rep", "resource": "incident:7", "parent": "event:e"})),
    ] {
        server.ok(rpc, request).await;
    }
    server
}

#[tokio::test]
async fn above_a_tenant_only_its_coming_and_going_and_ones_own_actions_show() {
    let server = conference().await;
    server
        .ok("CreateResource", json!({"actor": "user:sys", "resource": "event:own", "parent": "organization:o"}))
        .await;
    assert!(!server.allows("user:rep incident.delete incident:7").await);
    let above = json!({"actor": "user:sys", "resource": "system:s", "page_size": 1});
    let own =
        ["CreateResource changed event:own", "CreateResource changed organization:o", "AssignRole changed system:s"];
    assert_eq!(events(&server, above.clone()).await, own);

    // The organization's own rule lets its admins in, from wherever they ask.
    server.assign("user:org system_admin system:s").await;
    let both = json!({"actor": "user:org", "resource": "system:s", "subject": "user:rep"});
    assert_eq!(events(&server, both.clone()).await.len(), 4);

    server.ok("DeleteResource", json!({"as_operator": true, "resource": "organization:o"})).await;
    let seen = server.all("ListAuditEvents", above.clone(), "events").await;
    assert_eq!(
        events(&server, above).await[..2],
        ["DeleteResource changed organization:o", "AssignRole changed system:s"]
    );
    assert!(!seen.to_string().contains("user:rep"), "{seen}");
    let about_reporter = json!({"actor": "user:sys", "resource": "system:s", "subject": "user:rep"});
    assert_eq!(events(&server, about_reporter.clone()).await, [""; 0]);

    // Nor does a new organization of the same name open the old one.
    let again = json!({"as_operator": true, "resource": "organization:o", "parent": "system:s", "owner": "user:sys"});
    server.ok("CreateResource", again).await;
    assert_eq!(events(&server, about_reporter).await, [""; 0]);
}

#[tokio::test]
async fn a_denial_stays_with_the_tenant_that_had_the_resource_when_it_was_decided() {
    let server = workspace().await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    let place = |actor: &str, tenant: &str| json!({"actor": actor, "resource": "workspace:w", "parent": tenant});
    let decided = server.ok("GetRevision", json!({})).await["revision"].take();
    // Denials are written four times a second, so of a few rounds, most reuse the id before that.
    for round in 0..4 {
        for replica in [&server, &sidecar] {
            let question = format!("user:{round} owner workspace:w");
            assert!(!replica.check_with(&question, json!({"latest": true})).await.unwrap());
        }
        server.ok("DeleteResource", json!({"actor": "user:adm", "resource": "workspace:w"})).await;
        server.ok("CreateResource", place("user:other", "tenant:other")).await;
        eventually("both denials are written", async || {
            let log =
                server.ok("ListAuditEvents", json!({"as_operator": true, "subject": format!("user:{round}")})).await;
            log["events"].as_array().unwrap().len() == 2
        })
        .await;
        // A report that does not say where the resource lay must not be put where it lies now.
        let late =
            json!({"subject": "user:late", "permission": "owner", "resource": "workspace:w", "revision": decided});
        server.ok("ReportDenials", json!({"denials": [late]})).await;
        server.ok("ListAuditEvents", json!({"as_operator": true})).await;
        server.ok("DeleteResource", json!({"actor": "user:other", "resource": "workspace:w"})).await;
        server.ok("CreateResource", place("user:adm", "tenant:t")).await;
    }
    let denials = |actor: &str, tenant: &str| json!({"actor": actor, "resource": tenant, "outcome": "denied"});
    assert_eq!(events(&server, denials("user:other", "tenant:other")).await, [""; 0]);
    assert_eq!(events(&server, denials("user:adm", "tenant:t")).await.len(), 8);
}

#[tokio::test]
async fn a_refused_creation_is_logged_under_the_parent_that_was_named() {
    let server = workspace().await;
    let taken =
        json!({"actor": "user:other", "resource": "workspace:w", "parent": "tenant:other", "reason": "private"});
    contains(&server.refusal("CreateResource", taken).await, &["RESOURCE_EXISTS"]);
    server.refusal("CreateResource", json!({"actor": "user:other", "resource": "tenant:t"})).await;
    let refused = |actor: &str, tenant: &str| json!({"actor": actor, "resource": tenant, "outcome": "refused"});
    assert_eq!(events(&server, refused("user:adm", "tenant:t")).await, [""; 0]);
    assert_eq!(events(&server, refused("user:other", "tenant:other")).await, ["CreateResource refused workspace:w"]);
}

#[tokio::test]
async fn a_refusal_tells_a_stranger_nothing_that_is_stored() {
    let server = workspace().await;
    let role = json!({"actor": "user:adm", "scope": "tenant:t", "name": "Layoffs", "resource_type": "workspace", "permissions": ["table:view"]});
    server.ok("CreateRole", role).await;
    server.assign("user:guest viewer workspace:w").await;
    let refusals = async |actor: &str, name: &str| {
        let grant = json!({"actor": actor, "subject": "user:x", "role": name, "resource": "workspace:w"});
        let delete = json!({"actor": actor, "scope": "tenant:t", "name": name});
        let all = [server.refusal("AssignRole", grant).await, server.refusal("DeleteRole", delete).await];
        all.join("\n").replace(&format!("{name} "), "")
    };
    assert_eq!(refusals("user:other", "Layoff").await, refusals("user:other", "Layoffs").await);
    assert!(!refusals("user:guest", "Layoff").await.contains("Layoffs"));
    assert_eq!(refusals("user:adm", "Layoff").await.matches("did you mean \"Layoffs\"?").count(), 2);

    let log = async |resource: &str| {
        let refusal = server.refusal("ListAuditEvents", json!({"actor": "user:other", "resource": resource})).await;
        refusal.replace(resource, "")
    };
    assert_eq!(log("workspace:w").await, log("workspace:absent").await);
}

#[tokio::test]
async fn by_subject_comes_every_event_that_changed_its_grants() {
    let server = workspace().await;
    let csv =
        server.files.file("rows.csv", "subject,role,resource\nuser:u,builder,tenant:t\nuser:u2,guest,tenant:other\n");
    server.cli(&["import", &csv]).await.ok();
    let raw = json!({"resource": "workspace:w", "relation": "viewer", "subject": "user:u"});
    server.ok("WriteRelationships", json!({"writes": [raw]})).await;
    server.ok("CreateResource", json!({"actor": "user:u", "resource": "workspace:own", "parent": "tenant:t"})).await;
    server.ok("DeleteResource", json!({"actor": "user:adm", "resource": "workspace:w"})).await;
    assert_eq!(
        events(&server, json!({"as_operator": true, "subject": "user:u"})).await,
        [
            "DeleteResource changed workspace:w",
            "CreateResource changed workspace:own",
            "WriteRelationships changed workspace:w",
            "Import changed tenant:t",
        ]
    );

    let invite = json!({"actor": "user:adm", "resource": "tenant:t", "role": "guest", "email": "new@example.test"});
    server.ok("Invite", invite).await;
    let log = server.ok("ListAuditEvents", json!({"actor": "user:adm", "resource": "tenant:t"})).await;
    contains(log["events"][0]["detail"].as_str().unwrap(), &["to new@example.test"]);
}

#[tokio::test]
async fn a_page_by_time_or_by_a_rare_action_has_just_the_events_that_match() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    for number in 0..600 {
        let grant = format!("user:{} owner tenant:{}", number / 2, number % 2);
        server.assign(&grant).await;
        if number % 148 == 2 {
            server.revoke(&grant).await;
        }
    }
    // Over ten days, and only roughly in the order of their numbers, as when clocks differ.
    let spread = "UPDATE rolegate.audit SET time = '2026-01-01Z'::timestamptz
                      + (number / 256 * 1440.25 + number / 256 * 7919 % 100000) * interval '1 s'";
    postgres.execute(spread).await;
    let list = async |mut request: Value| {
        request["as_operator"] = true.into();
        request["resource"] = "tenant:0".into();
        server.all("ListAuditEvents", request, "events").await.as_array().unwrap().clone()
    };
    let all = list(json!({})).await;
    let time = |event: &Value| rolegate_core::model::Time::parse(event["time"].as_str().unwrap()).unwrap();
    let rng = &mut StdRng::seed_from_u64(1);
    for round in 0..60 {
        let mut ends = [(); 2].map(|()| all.choose(rng).unwrap());
        ends.sort_by_key(|event| time(event));
        let since = Some(ends[0]).filter(|_| round % 5 != 0);
        let until = Some(ends[1]).filter(|_| round % 7 != 0);
        let action = ["", "RevokeRole", "AssignRole"][round % 3];
        let matches = |event: &&Value| {
            since.is_none_or(|since| time(event) >= time(since))
                && until.is_none_or(|until| time(event) < time(until))
                && (action.is_empty() || event["action"] == action)
        };
        let [since, until] = [since, until].map(|end| end.map(|event| &event["time"]));
        let request = json!({"since": since, "until": until, "action": action, "page_size": 40});
        assert!(list(request.clone()).await.iter().eq(all.iter().filter(matches)), "{request}");
    }
}

/// Each event there has 80 kB of ancestors, so the server reads them a few at a time.
#[tokio::test]
async fn a_page_is_whole_deep_in_folders_that_have_a_rule_of_their_own() {
    let policy = "types: {user: {}, org: {tenant: true, roles: {admin: {}}, rules: {audit: admin}},
        folder: {parent: [org, folder], roles: {reader: {}, admin: {inherited: admin from parent}}, rules: {audit: admin}}}";
    let files = Scratch::new();
    let server = Server::alone(&["--policy", &files.file("policy.yaml", policy)]).await;
    let place = |depth: usize| if depth == 0 { "org:o".to_owned() } else { format!("folder:{depth:0800}") };
    let links =
        (0..100).map(|depth| json!({"subject": place(depth), "relation": "parent", "resource": place(depth + 1)}));
    server.assign("user:o admin org:o").await;
    server.ok("WriteRelationships", json!({"writes": Vec::from_iter(links)})).await;
    for number in 0..60 {
        server.assign(&format!("user:{number} reader {}", place(100))).await;
    }
    let request = json!({"actor": "user:o", "resource": "org:o", "action": "AssignRole", "page_size": 50});
    assert_eq!(pluck(&server.ok("ListAuditEvents", request.clone()).await["events"], "subject").len(), 50);
    assert_eq!(events(&server, request).await.len(), 61);
}
