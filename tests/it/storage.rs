//! What is stored stays stored, and what fails leaves nothing.

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use rolegate::v1;
use rolegate_service::wire::status;

use crate::harness::{
    Client, Link, Postgres, Proxy, Server, Value, contains, eventually, json, pluck, project, rolegate, run,
};
use crate::released::RELEASES;

fn writes(subjects: impl Iterator<Item = String>) -> Value {
    json!({"writes": subjects.map(|subject| json!({"resource": "tenant:t", "relation": "contact", "subject": subject})).collect::<Vec<_>>()})
}

#[tokio::test]
async fn a_row_that_postgres_rejects_changes_nothing_and_spares_the_writes_beside_it() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    server.assign("user:o owner tenant:t").await;
    postgres.execute("ALTER TABLE rolegate.relationships ADD CHECK (subject <> 'user:777')").await;
    contains(
        &server.refusal("WriteRelationships", writes((0..1000).map(|n| format!("user:{n}")))).await,
        &["INTERNAL", "nothing was changed"],
    );
    assert!(!server.allows("user:1 contact tenant:t").await);
    assert_eq!(postgres.count("rolegate.relationships").await, 1);

    let outcomes = join_all(
        (760..790).map(|n| server.call("AssignRole", Client::as_operator(&format!("user:{n} contact tenant:t")))),
    )
    .await;
    assert_eq!(
        outcomes
            .iter()
            .enumerate()
            .filter(|(_, outcome)| outcome.is_err())
            .map(|(index, _)| 760 + index)
            .collect::<Vec<_>>(),
        [777]
    );
    assert_eq!(postgres.count("rolegate.relationships").await, 30);
}

#[tokio::test]
async fn a_write_whose_reply_is_lost_says_so_and_is_followed_anyway() {
    let postgres = Postgres::start().await;
    let proxy = Proxy::to(&postgres.socket()).await;
    let server = Server::on(&proxy.database_url(), &[]).await;
    server.assign("user:o owner tenant:t").await;
    for (user, delivered) in [("user:landed", true), ("user:dropped", false)] {
        proxy.ambush_commit(Link::Cut, delivered);
        contains(
            &server.refusal("AssignRole", Client::as_operator(&format!("{user} contact tenant:t"))).await,
            &["UNAVAILABLE (OUTCOME_UNKNOWN)"],
        );
        assert_eq!(
            server.check_with(&format!("{user} contact tenant:t"), json!({"latest": true})).await.unwrap(),
            delivered
        );
    }
}

#[tokio::test]
async fn a_writer_that_falls_silent_with_the_lock_does_not_stop_the_others() {
    let postgres = Postgres::start().await;
    let proxy = Proxy::to(&postgres.socket()).await;
    let silent = Server::on(&proxy.database_url(), &[]).await;
    let other = Server::on(&postgres.url(), &[]).await;
    proxy.ambush_commit(Link::BlackHole, false);
    let others_write = async {
        eventually("the commit is swallowed", async || proxy.ambushes() == 1).await;
        other.assign("user:second owner tenant:t").await
    };
    tokio::select! {
        _ = others_write => assert!(!other.allows("user:first owner tenant:t").await),
        outcome = silent.call("AssignRole", Client::as_operator("user:first owner tenant:t")) => panic!("{outcome:?}"),
    }
}

#[tokio::test]
async fn pruning_follows_its_schedule_and_changes_no_answer() {
    let postgres = Postgres::start().await;
    let brief = ["--prune-interval=1s", "--keep-log=0s", "--keep-expired=0s", "--keep-invites=0s", "--keep-denials=2s"];
    let mut server = Server::on(&postgres.url(), &brief).await;
    let long_ago = server.assign("user:o owner tenant:quiet").await;
    server.assign("user:o owner tenant:t").await;
    server.ok("AssignRole", json!({"actor": "user:o", "subject": "user:tem", "role": "analyst", "resource": "tenant:t", "expires_in": "1s"})).await;
    server.ok("Invite", json!({"actor": "user:o", "resource": "tenant:t", "expires_in": "1s"})).await;
    let alive = server.ok("Invite", json!({"actor": "user:o", "resource": "tenant:t"})).await;
    assert!(!server.allows("user:x owner tenant:t").await);
    assert_eq!(
        pluck(
            &server.ok("ListAuditEvents", json!({"as_operator": true, "outcome": "denied"})).await["events"],
            "subject"
        ),
        ["user:x"]
    );

    for (rows, left) in [("relationships", 2), ("log", 0), ("invites", 1), ("audit WHERE outcome = 'denied'", 0)] {
        eventually(&format!("{rows} is pruned"), async || postgres.count(&format!("rolegate.{rows}")).await == left)
            .await;
    }
    let actions = pluck(&server.ok("ListAuditEvents", json!({"as_operator": true})).await["events"], "action");
    assert_eq!(actions, ["Prune", "Invite", "Invite", "AssignRole", "AssignRole", "AssignRole", "ApplyPolicy"]);
    server.restart(Signal::SIGKILL).await;
    assert!(server.check_with("user:o billing.manage tenant:quiet", json!({"at_least": long_ago})).await.unwrap());
    server.ok("AcceptInvite", json!({"token": alive["token"], "subject": "user:new"})).await;
    let mut stream = server
        .admin()
        .watch(v1::WatchRequest { after: long_ago.as_str().unwrap().into(), ..Default::default() })
        .await
        .unwrap()
        .into_inner();
    contains(&status::describe(&stream.message().await.unwrap_err()), &["REVISION_PRUNED"]);

    let _forgetful = Server::on(&postgres.url(), &["--prune-interval=1s", "--keep-audit=0s"]).await;
    eventually("the audit log is pruned when asked", async || postgres.count("rolegate.audit").await == 0).await;
}

async fn restore(dump: &str) -> Postgres {
    let postgres = Postgres::start().await;
    run(postgres.tool("psql").args(["--quiet", "--set=ON_ERROR_STOP=1", "--file", dump, &postgres.url()])).await.ok();
    postgres
}

#[tokio::test]
async fn a_dump_restored_into_a_new_cluster_gives_the_same_answers_and_takes_writes() {
    let old = Postgres::start().await;
    let server = Server::on(&old.url(), &[]).await;
    let revision = server.assign("user:o owner tenant:t").await;
    let invite = server.ok("Invite", json!({"actor": "user:o", "resource": "tenant:t"})).await;
    let dump =
        server.files.file("dump.sql", run(old.tool("pg_dump").args(["--schema=rolegate", &old.url()])).await.ok());
    let after_the_dump = server.assign("user:late analyst tenant:t").await;

    let new = restore(&dump).await;
    let server = Server::on(&new.url(), &[]).await;
    assert!(server.check_with("user:o billing.manage tenant:t", json!({"at_least": revision})).await.unwrap());
    server.ok("AcceptInvite", json!({"token": invite["token"], "subject": "user:new"})).await;
    assert!(server.allows("user:new member tenant:t").await);
    assert_eq!(
        server.check_with("user:late analyst tenant:t", json!({"at_least": after_the_dump})).await.unwrap_err().code(),
        tonic::Code::FailedPrecondition
    );
}

#[tokio::test]
async fn a_schema_newer_than_the_binary_is_refused() {
    let postgres = Postgres::start().await;
    Server::on(&postgres.url(), &[]).await;
    postgres.execute("INSERT INTO rolegate.migrations VALUES (9999, 'from the future', now(), true, '', 0)").await;
    rolegate(&["serve", "--listen", "127.0.0.1:0", "--database-url", &postgres.url()])
        .await
        .error(&["schema version 9999", "run a newer Rolegate"]);
}

/// Every release must keep this passing, with the dumps as they are.
#[tokio::test]
async fn the_store_of_each_release_opens_whole_with_a_budget_and_without() {
    for release in RELEASES {
        opens_whole(release, &[]).await;
        opens_whole(release, &["--memory-budget", "10MB"]).await;
    }
}

async fn opens_whole(release: &str, flags: &[&str]) {
    let file = |kind: &str| project(&format!("tests/stores/{release}.{kind}"));
    let postgres = restore(file("sql").to_str().unwrap()).await;
    let server = Server::on(&postgres.url(), flags).await;
    let expected: Value = serde_json::from_str(&std::fs::read_to_string(file("json")).unwrap()).unwrap();
    for case in expected.as_array().unwrap() {
        let rpc = case["rpc"].as_str().unwrap();
        let request = case["request"].clone();
        if let Some(reason) = case["refused"].as_str() {
            contains(&server.refusal(rpc, request).await, &[reason]);
            continue;
        }
        let reply = server.ok(rpc, request).await;
        for (pointer, want) in case["expect"].as_object().unwrap() {
            assert_eq!(reply.pointer(pointer), Some(want), "{case}");
        }
    }
    let mut app = postgres.connect("rolegate").await;
    sqlx::raw_sql("SET rolegate.subject = 'user:ada'").execute(&mut app).await.unwrap();
    assert!(
        sqlx::query_scalar::<_, bool>("SELECT rolegate.allowed('org.manage', 'org:acme')")
            .fetch_one(&mut app)
            .await
            .unwrap()
    );

    // The log still replays, from the first revision on.
    let first =
        postgres.texts("SELECT '1.' || lpad(to_hex(id), 16, '0') FROM rolegate.log WHERE revision = 1").await.remove(0);
    let mut stream =
        server.admin().watch(v1::WatchRequest { after: first, ..Default::default() }).await.unwrap().into_inner();
    let head = server.ok("GetRevision", json!({})).await;
    while stream.message().await.unwrap().unwrap().revision != head["revision"] {}
}

#[tokio::test]
async fn the_first_releases_audit_events_are_indexed_by_the_upgrade() {
    let postgres = restore(project("tests/stores/0.1.0.sql").to_str().unwrap()).await;
    let server = Server::on(&postgres.url(), &[]).await;
    server.process.logs("old audit events are indexed").await;
    let keys = "rolegate.audit, rolegate.audit_keys(scopes, resource, subject, actor, changes)";
    assert_eq!(postgres.count("rolegate.audit_index").await, postgres.count(keys).await);
    assert_eq!(postgres.count("pg_indexes WHERE indexname = 'audit_by_scope'").await, 0);
    server.assign("user:new admin org:acme").await;
    let read = async || {
        let mut lists = Vec::new();
        for mut request in [
            json!({}),
            json!({"resource": "org:acme"}),
            json!({"subject": "user:ada"}),
            json!({"filter_actor": "user:ada"}),
        ] {
            request["as_operator"] = true.into();
            request["page_size"] = 3.into();
            lists.push(pluck(&server.all("ListAuditEvents", request, "events").await, "id"));
        }
        lists
    };
    let indexed = read().await;
    assert!(indexed.iter().all(|ids| !ids.is_empty()) && indexed[0].len() == postgres.count("rolegate.audit").await);
}

#[tokio::test]
async fn a_write_whose_caller_gave_up_while_it_waited_for_the_lock_is_not_committed() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let mut holder = postgres.connect("rolegate").await;
    sqlx::raw_sql("BEGIN; SELECT FROM rolegate.head FOR UPDATE").execute(&mut holder).await.unwrap();
    let late = server.cli(&["assign", "user:late", "owner", "tenant:t", "--as-operator", "--timeout", "1s"]).await;
    late.error(&["DEADLINE_EXCEEDED", "may or may not"]);
    server.health("liveness").await;
    drop(holder);
    server.assign("user:o owner tenant:t").await;
    assert!(!server.allows("user:late owner tenant:t").await);
}

#[tokio::test]
async fn a_removal_in_the_first_release_closes_the_invitations_that_it_left_open() {
    let postgres = restore(project("tests/stores/0.1.0.sql").to_str().unwrap()).await;
    // The dump has an open invitation for ann@example.test.
    let removal = |subject: &str, after: &str| {
        format!(
            "INSERT INTO rolegate.audit (time, revision, at_revision, at_position, action, outcome, actor, caller, resource,
                                         scopes, subject, role, reason, refusal, detail, changes)
             SELECT max(created_at) + '{after}', '', 1, 0, 'RemoveMember', 'changed', 'user:ada', '', 'org:acme', '{{org:acme}}',
                    '{subject}', '', '', '', '', '[]' FROM rolegate.invites WHERE email_key = 'ann@example.test'"
        )
    };
    postgres.execute(&removal("user:since", "1 ms")).await;
    postgres.execute(&removal("user:before", "-1 ms")).await;
    let server = Server::on(&postgres.url(), &[]).await;
    let accept = |subject: &str| json!({"token": "rgi_Jqp1ZYpRe86FRz4RySLQE4IE1p3iElMHtrOzMLENz-o", "subject": subject, "email": "ann@example.test"});
    contains(&server.refusal("AcceptInvite", accept("user:since")).await, &["INVITE_REVOKED"]);
    server.ok("AcceptInvite", accept("user:before")).await;
}

#[tokio::test]
async fn a_removal_is_kept_for_as_long_as_an_older_invitation_is_open() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--prune-interval=1s", "--keep-invites=0s"]).await;
    for grant in ["user:o owner tenant:t", "user:early contact tenant:t", "user:ann contact tenant:t"] {
        server.assign(grant).await;
    }
    server.revoke("user:early contact tenant:t").await;
    let invite =
        server.ok("Invite", json!({"actor": "user:o", "resource": "tenant:t", "email": "ann@example.test"})).await;
    server.revoke("user:ann contact tenant:t").await;
    eventually("the earlier removal is pruned", async || postgres.count("rolegate.removals").await == 1).await;
    let accept = json!({"token": invite["token"], "subject": "user:ann", "email": "ann@example.test"});
    contains(&server.refusal("AcceptInvite", accept).await, &["INVITE_REVOKED"]);
    server.ok("RevokeInvite", json!({"actor": "user:o", "invite_id": invite["invite_id"]})).await;
    eventually("the other is pruned", async || postgres.count("rolegate.removals").await == 0).await;
}
