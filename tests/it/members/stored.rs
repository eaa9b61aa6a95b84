//! What is exported, what was stored by 0.1.0, and what must be stored nowhere.

use super::{OWNER, TENANT, allows_now, as_owner, create_tenant, fill, user};
use crate::harness::{
    BINARY, Client, Postgres, Scratch, Server, Value, command, contains, eventually, json, pluck, project, run,
};

#[tokio::test]
async fn suspensions_seats_and_a_kept_role_survive_an_export() {
    let server = Server::alone(&[]).await;
    create_tenant(&server).await;
    fill(&server, "analyst", (0..3).map(user)).await;
    server.ok("SuspendMember", as_owner(json!({"subject": user(0)}))).await;
    server.ok("SuspendMember", json!({"as_operator": true, "subject": user(1)})).await;
    let loan = json!({"subject": user(2), "role": "operator", "expires_in": "3600s", "keep_current": true});
    server.ok("AssignRole", as_owner(loan)).await;
    server.ok("SetSeats", json!({"as_operator": true, "resource": TENANT, "seats": 3})).await;
    for name in ["all.csv", "all.jsonl"] {
        let file = server.files.path(name);
        let copy = Server::alone(&[]).await;
        server.cli(&["export", "--output", &file]).await.ok();
        copy.cli(&["import", &file]).await.ok();
        contains(&copy.cli(&["import", &file]).await.ok(), &["imported 0 relationships"]);
        assert!(!allows_now(&copy, &user(0), "pgp.read").await && !allows_now(&copy, &user(1), "pgp.read").await);
        assert!(allows_now(&copy, &user(2), "analyst").await && allows_now(&copy, &user(2), "operator").await);
        contains(
            &copy.refusal("AssignRole", as_owner(json!({"subject": user(3), "role": "contact"}))).await,
            &["SEATS_FULL"],
        );
        copy.ok("ReinstateMember", as_owner(json!({"subject": user(0)}))).await;
        assert!(allows_now(&copy, &user(0), "pgp.read").await, "{name}");
    }
}

#[tokio::test]
async fn an_anonymous_reporter_is_in_no_table_and_no_log() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--policy", "incidents-team", "--log-decisions"]).await;
    for grant in ["user:o org_admin organization:a", "organization:a parent event:e", "user:whistler reporter event:e"]
    {
        server.assign(grant).await;
    }
    let dump = async || run(postgres.tool("pg_dump").args(["--schema=rolegate", &postgres.url()])).await.ok();
    let before = dump().await.matches("whistler").count();
    let report = |id: &str| json!({"resource": id, "parent": "event:e", "anonymous": true});
    let mut single = report("incident:1");
    single["actor"] = json!("user:whistler");
    single["request_id"] = json!("r");
    server.ok("CreateResource", single).await;
    let batch = json!({"actor": "user:whistler", "steps": [{"create_resource": report("incident:2")}]});
    server.ok("BatchWrite", batch.clone()).await;
    contains(&server.refusal("BatchWrite", batch).await, &["RESOURCE_EXISTS"]);

    let events = server.ok("ListAuditEvents", json!({"as_operator": true, "resource": "event:e"})).await;
    assert_eq!(pluck(&events["events"], "action")[..3], ["CreateResource"; 3]);
    assert_eq!(dump().await.matches("whistler").count(), before);
    assert!(!server.process.log().contains("whistler"));
}

#[tokio::test]
async fn a_store_made_under_a_built_in_policy_of_the_first_release_takes_the_new_one() {
    let vault = ["user:o admin instance:i", "user:o owner secret:s", "instance:i parent secret:s"];
    let incidents = [
        "user:o org_admin organization:a",
        "organization:a parent event:e",
        "event:e parent incident:i",
        "user:r author incident:i",
    ];
    for (name, rows, question) in [
        ("tenant-roles", &["user:o owner tenant:t"][..], "user:o roles.manage tenant:t"),
        ("workspaces", &["user:o admin tenant:t", "tenant:t parent workspace:w"], "user:o owner workspace:w"),
        ("shared-vault", &vault, "user:o secret.view secret:s"),
        ("incidents-team", &incidents, "user:r incident.view incident:i"),
        ("incidents-assigned", &incidents, "user:r incident.view incident:i"),
    ] {
        let old = project(&format!("tests/released/0.1.0-policies/{name}.yaml"));
        let server = Server::alone(&["--policy", old.to_str().unwrap()]).await;
        let row = |text: &&str| {
            let words: Vec<&str> = text.split(' ').collect();
            json!({"subject": words[0], "relation": words[1], "resource": words[2]})
        };
        server.ok("WriteRelationships", json!({"writes": rows.iter().map(row).collect::<Vec<Value>>()})).await;
        server.cli(&["policy", "apply", name]).await.ok();
        assert!(server.allows(question).await, "{name}");
        // No role of the old policy loses a permission.
        let diff = run(command(BINARY).args(["policy", "diff"]).arg(&old).arg(name)).await.stdout;
        let is_loss = |line: &str| line.starts_with("  - ") && !line.starts_with("  - right to ");
        assert!(!diff.lines().any(is_loss) && !diff.contains("(removed)"), "{name}: {diff}");
    }
}

#[tokio::test]
async fn the_first_releases_sql_functions_are_replaced_by_the_upgrade() {
    let postgres = Postgres::start().await;
    let dump = project("tests/stores/0.1.0.sql");
    run(postgres.tool("psql").args(["-v", "ON_ERROR_STOP=1", &postgres.url(), "-f"]).arg(dump)).await.ok();
    let server = Server::on(&postgres.url(), &[]).await;
    let is_allowed = async || {
        let ask = "SELECT rolegate.allowed('org.manage', 'org:acme')::text FROM set_config('rolegate.subject', 'user:ada', true)";
        postgres.texts(ask).await == ["true"]
    };
    assert!(is_allowed().await);
    let ada = json!({"as_operator": true, "subject": "user:ada", "resource": "org:acme"});
    server.ok("SuspendMember", ada.clone()).await;
    assert!(!is_allowed().await);
    server.ok("ReinstateMember", ada).await;
    assert!(is_allowed().await);
}

#[tokio::test]
async fn a_policy_renames_a_role_of_many_holders_and_keeps_who_granted_it() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let other = Server::on(&postgres.url(), &[]).await;
    create_tenant(&server).await;
    fill(&server, "contact", (1..3000).map(user)).await;
    server.ok("AssignRole", as_owner(json!({"subject": user(0), "role": "contact", "reason": "why"}))).await;
    let invite = server.ok("Invite", as_owner(json!({"role": "contact"}))).await;
    let listed = async || other.ok("ListMembers", as_owner(json!({"subject": user(0)}))).await["members"][0].take();
    let before = listed().await;

    let text = rolegate_core::policy::builtin::source("tenant-roles").unwrap().text;
    let text = text.replace("      contact:\n", "      outsider:\n        renamed_from: contact\n");
    let file = server.files.file("next.yaml", text.replace("See PGP settings", "{audited: true}"));
    let diff = run(command(BINARY).args(["policy", "diff", "tenant-roles", &file])).await.ok();
    assert_eq!(diff, "tenant#outsider (renamed from contact)\ntenant#pgp.read (now audited)\n");
    contains(&server.cli(&["policy", "apply", &file, "--dry-run"]).await.ok(), &["nobody would gain or lose"]);
    server.cli(&["policy", "apply", &file]).await.ok();
    assert!(allows_now(&other, &user(2999), "outsider").await);
    assert_eq!(postgres.count("rolegate.relationships WHERE relation = 'outsider'").await, 3000);
    let after = listed().await;
    assert_eq!((&after["role"], &after["granted_by"]), (&json!("outsider"), &json!(OWNER)));
    assert_eq!((&after["granted_at"], &after["reason"]), (&before["granted_at"], &before["reason"]));
    assert_eq!(
        other.ok("AcceptInvite", json!({"token": invite["token"], "subject": user(3000)})).await["role"],
        "outsider"
    );
}

#[tokio::test]
async fn a_renamed_grant_outlives_the_dead_one_whose_name_it_takes_and_no_live_one_is_dropped() {
    let conditions = "conditions: {mfa: {parameters: {mfa: bool}, when: mfa}}";
    let files = Scratch::new();
    let policy =
        |roles: &str| format!("{conditions}\ntypes: {{user: {{}}, tenant: {{tenant: true, roles: {{{roles}}}}}}}");
    let old = files.file("old.yaml", policy("reader: {}, viewer: {subjects: [user with mfa]}"));
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--policy", &old]).await;
    let give = async |role: &str, terms: Value| {
        let mut request = Client::as_operator(&format!("user:ann {role} tenant:t"));
        request.as_object_mut().unwrap().extend(terms.as_object().unwrap().clone());
        server.ok("AssignRole", request).await
    };
    give("reader", json!({"expires_in": "3600s"})).await;
    give("viewer", json!({"condition": {"name": "mfa"}})).await;
    let merged = json!({"policy": {"text": policy("viewer: {renamed_from: reader, subjects: [user, user with mfa]}")}});
    contains(&server.refusal("ApplyPolicy", merged).await, &["POLICY_CONFLICT", "on different terms"]);

    give("viewer", json!({"condition": {"name": "mfa"}, "expires_in": "0.5s"})).await;
    let renamed = json!({"policy": {"text": policy("viewer: {renamed_from: reader}")}});
    eventually("it has expired", async || server.call("ApplyPolicy", renamed.clone()).await.is_ok()).await;
    assert!(Server::on(&postgres.url(), &[]).await.allows("user:ann viewer tenant:t").await);
}

#[tokio::test]
async fn a_suspension_in_a_tenant_that_is_not_in_memory_still_takes_what_is_ones_own() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--policy", "shared-vault"]).await;
    for grant in ["user:o admin instance:a", "user:bo admin instance:b", "instance:a parent user:bo"] {
        server.assign(grant).await;
    }
    server.ok("SuspendMember", json!({"actor": "user:o", "subject": "user:bo", "resource": "instance:a"})).await;
    let budgeted = Server::on(&postgres.url(), &["--memory-budget", "16MB"]).await;
    assert!(budgeted.allows("user:bo users.view instance:b").await);
    assert!(!budgeted.allows("user:bo user.rename user:bo").await);
}
