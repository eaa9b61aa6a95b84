//! The audit log and access reviews.

use crate::harness::{Server, Value, contains, json, pluck};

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
