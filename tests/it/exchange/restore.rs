//! An export, imported into an empty store, loses nothing.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;

use super::{import, sample, sorted_rows};
use crate::harness::{BINARY, Postgres, Server, Value, command, contains, json, pluck, project, run};

async fn restored(release: &str) -> Postgres {
    let postgres = Postgres::start().await;
    let dump = project(&format!("tests/stores/{release}.sql"));
    run(postgres.tool("psql").args(["--quiet", "--set=ON_ERROR_STOP=1", &postgres.url(), "--file"]).arg(dump))
        .await
        .ok();
    postgres
}

async fn assert_same_listings(source: &Server, copy: &Server) {
    let relationships = source.all("ReadRelationships", json!({}), "relationships").await;
    assert_eq!(copy.all("ReadRelationships", json!({}), "relationships").await, relationships);
    let resources: BTreeSet<String> = pluck(&relationships, "resource").into_iter().collect();
    for resource in resources.iter().filter(|resource| !resource.starts_with('*')) {
        for (rpc, place, field) in [
            ("ListMembers", "resource", "members"),
            ("ListInvites", "resource", "invites"),
            ("ListRoles", "scope", "roles"),
        ] {
            let request = json!({"as_operator": true, place: resource, "page_size": 10_000});
            let list = async |server: &Server| {
                server
                    .call(rpc, request.clone())
                    .await
                    .map(|mut page| page[field].take())
                    .map_err(|status| status.code())
            };
            let wanted = list(source).await;
            assert!(wanted.is_ok() || rpc == "ListRoles", "{rpc} {resource}");
            assert_eq!(list(copy).await, wanted, "{rpc} {resource}");
        }
    }
}

/// Those of the calls that are recorded with the store of a release which do not need its history.
fn recorded_calls(release: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(project(&format!("tests/stores/{release}.json"))).unwrap();
    let mut calls: Vec<Value> = serde_json::from_str(&text).unwrap();
    calls.retain(|call| call["rpc"] != "ListAuditEvents" && call["rpc"] != "GetPolicy");
    calls.iter_mut().for_each(|call| drop(call["request"].as_object_mut().unwrap().remove("consistency")));
    calls
}

async fn assert_as_recorded(server: &Server, call: &Value) {
    let rpc = call["rpc"].as_str().unwrap();
    if let Some(reason) = call["refused"].as_str() {
        return contains(&server.refusal(rpc, call["request"].clone()).await, &[reason]);
    }
    let reply = server.ok(rpc, call["request"].clone()).await;
    for (pointer, wanted) in call["expect"].as_object().unwrap() {
        assert_eq!(reply.pointer(pointer), Some(wanted), "{call}");
    }
}

#[tokio::test]
async fn a_large_store_comes_back_field_for_field_and_its_invitations_work() {
    let postgres = restored("0.2.0").await;
    let source = Server::on(&postgres.url(), &[]).await;
    let export = source.cli(&["export"]).await.ok();
    assert!(!export.contains("rgi_"));
    for flags in [&[][..], &["--memory-budget", "10MB"]] {
        let copy = Server::alone(flags).await;
        import(&copy, &export, &["--with-policy"]).await.ok();
        assert_same_listings(&source, &copy).await;
        assert_eq!(sorted_rows(&copy.cli(&["export"]).await.ok()), sorted_rows(&export));
        for call in recorded_calls("0.2.0") {
            assert_as_recorded(&copy, &call).await;
        }
    }
}

#[tokio::test]
async fn an_export_in_the_first_format_still_imports() {
    for release in ["0.1.0", "0.2.0"] {
        let server = Server::alone(&[]).await;
        let reply = server.cli(&["import", &sample(&format!("export-{release}.jsonl")), "--with-policy"]).await;
        contains(&reply.stderr, &["no labels, invitations"]);
        reply.ok();
        let checks: Vec<Value> =
            recorded_calls(release).into_iter().take_while(|call| call["rpc"] == "Check").collect();
        assert!(checks.len() > 10);
        for call in checks {
            assert_as_recorded(&server, &call).await;
        }
        if release == "0.2.0" {
            let reply = server.cli(&["import", &sample("export-0.2.0.csv"), "--restore"]).await;
            contains(&reply.ok(), &["imported 0 relationships"]);
        }
    }
}

fn as_olga(mut request: Value) -> Value {
    request["actor"] = "user:olga".into();
    request["resource"] = "tenant:t".into();
    request
}

async fn invite(server: &Server, request: Value) -> Value {
    server.ok("Invite", as_olga(request)).await
}

fn acceptance(invitation: &Value, name: &str) -> Value {
    json!({"token": invitation["token"], "subject": format!("user:{name}"), "email": format!("{name}@example.com")})
}

#[tokio::test]
async fn whoever_was_kept_out_stays_out() {
    let source = Server::alone(&["--policy", "workspaces"]).await;
    source.ok("CreateResource", as_olga(json!({}))).await;
    let link = invite(&source, json!({"role": "guest", "unlimited_uses": true, "reason": "open day"})).await;
    source.ok("AcceptInvite", acceptance(&link, "ann")).await;
    let before_removal = invite(&source, json!({"role": "builder", "email": "bo@example.com"})).await;
    source.assign("user:bo guest tenant:t").await;
    for subject in ["user:ann", "user:bo"] {
        source.ok("RemoveMember", as_olga(json!({"subject": subject}))).await;
    }
    let after_removal =
        invite(&source, json!({"role": "guest", "email": "bo@example.com", "role_expires_in": "3600s"})).await;
    let for_cy = invite(&source, json!({"role": "guest", "email": "cy@example.com"})).await;
    let for_di = invite(&source, json!({"role": "guest", "email": "di@example.com"})).await;
    let declined = invite(&source, json!({"role": "guest", "email": "ed@example.com"})).await;
    source.ok("DeclineInvite", json!({"invite_id": declined["invite_id"], "email": "ed@example.com"})).await;
    let accepted = invite(&source, json!({"role": "guest", "email": "flo@example.com"})).await;
    source.ok("AcceptInvite", acceptance(&accepted, "flo")).await;
    source
        .ok("SetLabels", json!({"labels": [{"object": "user:olga", "name": "Olga", "email": "o@example.com"}]}))
        .await;
    source.ok("SetLabels", json!({"within": "tenant:t", "labels": [{"object": "user:olga", "name": "Ólga B."}]})).await;
    let gone = |actor: &str| json!({"actor": actor, "resource": "tenant:gone"});
    source.ok("CreateResource", gone("user:gus")).await;
    source.ok("SetSeats", json!({"as_operator": true, "resource": "tenant:gone", "seats": 2})).await;
    source.ok("DeleteResource", json!({"as_operator": true, "resource": "tenant:gone"})).await;

    let export = source.cli(&["export"]).await.ok();
    assert!([&link, &before_removal, &after_removal].iter().all(|it| !export.contains(it["token"].as_str().unwrap())));
    let copy = Server::alone(&["--policy", "workspaces"]).await;
    import(&copy, &export, &["--dry-run"]).await.ok();
    contains(&copy.refusal("AcceptInvite", acceptance(&link, "new")).await, &["INVITE_NOT_FOUND"]);
    import(&copy, &export, &[]).await.ok();
    assert_same_listings(&source, &copy).await;
    contains(&copy.refusal("AcceptInvite", acceptance(&link, "ann")).await, &["INVITE_"]);
    contains(&copy.refusal("AcceptInvite", acceptance(&before_removal, "bo")).await, &["INVITE_REVOKED"]);
    copy.ok("AcceptInvite", acceptance(&after_removal, "bo")).await;
    copy.ok("AcceptInvite", acceptance(&link, "new")).await;
    assert_eq!(copy.ok("GetInvite", json!({"token": declined["token"]})).await["unusable_reason"], "INVITE_DECLINED");
    assert_eq!(
        pluck(&copy.all("ListMembers", as_olga(json!({"search": "olga b"})), "members").await, "name"),
        ["Ólga B."]
    );
    copy.refusal("CreateResource", gone("user:stranger")).await;
    copy.ok("CreateResource", gone("user:gus")).await;
    assert_eq!(copy.ok("ListMembers", gone("user:gus")).await["seats"], 2);

    // What happens in the copy comes after all that was imported, and importing again undoes none of it.
    copy.assign("user:cy guest tenant:t").await;
    copy.ok("RemoveMember", as_olga(json!({"subject": "user:cy"}))).await;
    copy.ok("RevokeInvite", json!({"actor": "user:olga", "invite_id": for_di["invite_id"]})).await;
    import(&copy, &export, &[]).await.ok();
    contains(&copy.refusal("AcceptInvite", acceptance(&for_cy, "cy")).await, &["INVITE_REVOKED"]);
    contains(&copy.refusal("AcceptInvite", acceptance(&for_di, "di")).await, &["INVITE_REVOKED"]);
    contains(&copy.refusal("AcceptInvite", acceptance(&after_removal, "other")).await, &["INVITE_USED_UP"]);

    // Of two sendings, the later one counts, in whatever order they are imported.
    let pending = invite(&source, json!({"role": "guest", "email": "hal@example.com"})).await;
    let earlier = source.cli(&["export"]).await.ok();
    let resent = source.ok("ResendInvite", json!({"actor": "user:olga", "invite_id": pending["invite_id"]})).await;
    let later = source.cli(&["export"]).await.ok();
    for file in [&earlier, &later, &earlier] {
        import(&copy, file, &[]).await.ok();
    }
    contains(&copy.refusal("AcceptInvite", acceptance(&pending, "hal")).await, &["INVITE_NOT_FOUND"]);
    copy.ok("AcceptInvite", acceptance(&resent, "hal")).await;

    let invitation = export.lines().find(|line| line.starts_with(r#"{"invitation":"#)).unwrap();
    import(&copy, &invitation.replace("tenant:t", "tenant:free"), &[]).await.error(&["line 1", "does not exist"]);
    import(&copy, &invitation.replace("revoked", "revokd"), &[]).await.error(&["line 1", "unknown field"]);
    let mut unaddressed: Value = serde_json::from_str(invitation).unwrap();
    unaddressed["invitation"].as_object_mut().unwrap().remove("email");
    import(&copy, &unaddressed.to_string(), &[]).await.error(&["line 1", "missing field `email`"]);
}

#[tokio::test]
async fn an_export_is_of_one_revision_while_others_write() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    server.ok("CreateResource", as_olga(json!({}))).await;
    let link = invite(&server, json!({"role": "guest", "unlimited_uses": true})).await;
    let joining = async {
        for number in 0..100 {
            server.ok("AcceptInvite", acceptance(&link, &number.to_string())).await;
        }
    };
    let exporting = async {
        for _ in 0..8 {
            let export = server.cli(&["export"]).await.ok();
            let rows: Vec<Value> = export.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
            let guests = rows.iter().filter(|row| row["role"] == "guest").count();
            assert_eq!(rows.iter().filter(|row| row["invitation_use"].is_object()).count(), guests);
            assert_eq!(rows.iter().find_map(|row| row["invitation"]["uses"].as_u64()), Some(guests as u64));
        }
    };
    tokio::join!(joining, exporting);
}

#[tokio::test]
async fn only_an_admin_exports_addresses_and_only_its_owner_reads_the_file() {
    const ADMIN: &str = "admin-secret-0123456789";
    const FOLLOWER: &str = "follow-secret-0123456789";
    let tokens = format!("ops:admin:{ADMIN},sidecar:follow:{FOLLOWER}");
    let server = Server::alone(&["--policy", "workspaces", "--tokens", &tokens]).await;
    let admin = server.with_token(ADMIN);
    admin.ok("CreateResource", as_olga(json!({"reason": "private"}))).await;
    admin.ok("Invite", as_olga(json!({"role": "guest", "email": "private@example.com"}))).await;

    let file = server.files.file("all.jsonl", "an earlier export");
    server.cli(&["export", "--output", &file, "--token", FOLLOWER]).await.error(&["--relationships-only"]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "an earlier export");
    for flag in ["--relationships-only", "--format=csv"] {
        let part = server.cli(&["export", flag, "--token", FOLLOWER]).await.ok();
        assert!(part.contains("user:olga") && !part.contains("private"), "{part}");
    }

    server.cli(&["export", "--output", &file, "--token", ADMIN]).await.ok();
    let redirected = server.files.path("redirected");
    let script = r#"umask 022; "$0" export --endpoint "$1" --token "$2" > "$3""#;
    run(command("sh").args(["-c", script, BINARY, &server.address, ADMIN, &redirected])).await.ok();
    for path in [file, redirected] {
        contains(&std::fs::read_to_string(&path).unwrap(), &["private@example.com"]);
        assert_eq!(std::fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[tokio::test]
async fn an_export_first_finishes_an_erasure_that_was_interrupted() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--policy", "workspaces"]).await;
    server.ok("CreateResource", as_olga(json!({"reason": "asked by Ann Smith"}))).await;
    let note = "INSERT INTO rolegate.erasures (subject, erased_at, names, addresses, places)
                VALUES ('user:ann', now(), ARRAY['Ann Smith'], '{}', ARRAY['tenant:t'])";
    postgres.execute(note).await;
    let export = server.cli(&["export"]).await.ok();
    assert!(export.contains("asked by") && !export.contains("Ann Smith"), "{export}");
}

/// A new table must be exported, or be named here with the reason why not.
#[tokio::test]
async fn every_table_is_exported_or_left_out_on_purpose() {
    let exported = [
        "custom_roles",
        "relationships",
        "suspensions",
        "seat_limits",
        "policies",
        "labels",
        "invites",
        "invite_uses",
        "removals",
        "deleted_tenants",
        "former_names",
        "tenant_moves",
    ];
    let history = ["head", "log", "large_writes", "large_parts", "migrations", "revision_ids", "start_policy"];
    let audit_log = ["audit", "audit_index", "endings"];
    let short_lived = ["requests", "console_sessions", "erasures", "staleness"];
    let postgres = Postgres::start().await;
    let _server = Server::on(&postgres.url(), &[]).await;
    let mut tables = postgres.texts("SELECT tablename::text FROM pg_tables WHERE schemaname = 'rolegate'").await;
    let known = [&exported[..], &history, &audit_log, &short_lived].concat();
    tables.retain(|table| !known.contains(&table.as_str()));
    assert_eq!(tables, [""; 0]);
}
