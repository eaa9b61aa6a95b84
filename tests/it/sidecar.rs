//! A sidecar: a replica that follows another server and has no database.

use nix::sys::signal::Signal;
use rolegate_service::remote::Target;

use crate::harness::{Client, Link, Postgres, Proxy, Scratch, Server, contains, eventually, json, pluck};

#[tokio::test]
async fn it_follows_survives_a_restart_sees_a_revocation_and_turns_not_ready_when_stale() {
    let mut server = Server::alone(&[]).await;
    let first = server.assign("user:o owner tenant:t").await;
    server.assign("user:u analyst tenant:t").await;
    let mut sidecar = Server::launch(&["--upstream", &server.address, "--max-staleness", "2s"], &[]).ready().await;
    assert!(sidecar.check_with("user:u pgp.read tenant:t", json!({"at_least": first})).await.unwrap());

    server.restart(Signal::SIGKILL).await;
    server.revoke("user:u analyst tenant:t").await;
    eventually("it sees the revocation", async || {
        sidecar.check_with("user:u pgp.read tenant:t", json!({})).await.is_ok_and(|allowed| !allowed)
    })
    .await;

    assert_eq!(server.stop(Signal::SIGTERM).await, Some(0));
    eventually("it turns not ready", async || sidecar.health("readiness").await == Some(false)).await;
    assert_eq!(
        sidecar.check_with("user:o owner tenant:t", json!({})).await.unwrap_err().code(),
        tonic::Code::Unavailable
    );
    contains(&sidecar.refusal("AssignRole", Client::as_operator("user:u analyst tenant:t")).await, &["UNAVAILABLE"]);
    assert_eq!(sidecar.health("liveness").await, Some(true));
    server.relaunch();
    sidecar.wait().await;
    assert_eq!(sidecar.process.log().matches("loaded a snapshot").count(), 1, "it resumed instead of starting over");
}

#[tokio::test]
async fn it_keeps_every_consistency_mode_and_follows_roles_conditions_and_policies() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    server.assign("user:o admin tenant:t").await;
    let proxy = Proxy::to(&server.address).await;
    let sidecar = Server::launch(&["--upstream", &proxy.address], &[]).ready().await;
    let role = json!({"as_operator": true, "scope": "tenant:t", "name": "Inviter", "resource_type": "tenant", "permissions": ["account:invite"]});
    sidecar.ok("CreateRole", role).await;
    for round in 0..10 {
        let mode = |revision| if round % 2 == 0 { json!({"at_least": revision}) } else { json!({"latest": true}) };
        assert!(
            sidecar
                .check_with("user:u account:invite tenant:t", mode(server.assign("user:u Inviter tenant:t").await))
                .await
                .unwrap()
        );
        assert!(
            !sidecar
                .check_with("user:u account:invite tenant:t", mode(server.revoke("user:u Inviter tenant:t").await))
                .await
                .unwrap()
        );
    }
    let policy = rolegate_core::policy::builtin::source("workspaces").unwrap().text.replacen(
        "service_account]",
        "service_account, user with after]",
        1,
    ) + "conditions: {after: {parameters: {from: int, hour: int}, when: hour >= from}}";
    sidecar.ok("ApplyPolicy", json!({"policy": {"text": policy}})).await;
    let grant = json!({"as_operator": true, "subject": "user:c", "role": "guest", "resource": "tenant:t", "condition": {"name": "after", "context": {"from": 9}}});
    let revision = sidecar.ok("AssignRole", grant).await["revision"].take();
    for (hour, allowed) in [(8, false), (9, true)] {
        let check = json!({"subject": "user:c", "permission": "guest", "resource": "tenant:t", "context": {"hour": hour}, "consistency": {"at_least": revision}});
        assert_eq!(sidecar.ok("Check", check).await["allowed"], allowed);
    }

    // Cut off, it answers from memory, but promises nothing that it cannot know.
    proxy.set(Link::Cut);
    let unseen = server.assign("user:late guest tenant:t").await;
    assert!(!sidecar.allows("user:late guest tenant:t").await);
    for mode in [json!({"latest": true}), json!({"at_least": unseen})] {
        assert_eq!(
            sidecar.check_with("user:late guest tenant:t", mode).await.unwrap_err().code(),
            tonic::Code::Unavailable
        );
    }
}

#[tokio::test]
async fn on_a_unix_socket_it_forwards_with_the_callers_token_and_reports_its_denials() {
    let server = Server::alone(&["--tokens", "app:write:w-secret,edge:follow:f-secret"]).await;
    let files = Scratch::new();
    let socket = format!("unix:{}", files.path("rolegate.sock"));
    let mut sidecar = Server::launch(
        &[
            "--upstream",
            &server.address,
            "--upstream-token-file",
            &files.file("token", "f-secret\r\n"),
            "--listen",
            &socket,
        ],
        &[],
    );
    sidecar.client = Client::to(Target { url: socket, ..Target::default() });
    sidecar.wait().await;
    sidecar.restart(Signal::SIGKILL).await;

    let create = json!({"actor": "user:o", "resource": "tenant:t"});
    let app = sidecar.with_token("w-secret");
    contains(&sidecar.refusal("CreateResource", create.clone()).await, &["UNAUTHENTICATED"]);
    let revision = app.ok("CreateResource", create.clone()).await["revision"].take();
    contains(&app.refusal("CreateResource", create.clone()).await, &["ALREADY_EXISTS (RESOURCE_EXISTS)"]);
    assert!(!sidecar.check_with("user:x pgp.read tenant:t", json!({"at_least": revision})).await.unwrap());
    let callers = async || pluck(&app.ok("ListAuditEvents", create.clone()).await["events"], "caller");
    eventually("the denial arrives", async || callers().await == ["anonymous via edge", "app", "app"]).await;
}

#[tokio::test]
async fn its_token_rotates_and_a_withdrawn_one_reads_nothing_more() {
    let files = Scratch::new();
    let tokens = |follower: &str| files.file("tokens", format!("ops:admin:root\nedge:follow:{follower}"));
    let server = Server::alone(&["--tokens-file", &tokens("old")]).await;
    let sidecar =
        Server::launch(&["--upstream", &server.address, "--upstream-token-file", &files.file("token", "old")], &[]);
    let sidecar = sidecar.ready().await;
    tokens("new");
    server.process.logs("reloaded the credentials").await;
    server.with_token("root").assign("user:o owner tenant:t").await;
    sidecar.process.logs("the bearer token is not valid; reconnecting").await;
    assert!(!sidecar.allows("user:o owner tenant:t").await);
    files.file("token", "new");
    eventually("it follows again", async || {
        sidecar.check_with("user:o owner tenant:t", json!({"latest": true})).await.is_ok_and(|allowed| allowed)
    })
    .await;
}

#[tokio::test]
async fn its_own_credentials_guard_an_upstream_that_has_none() {
    let server = Server::alone(&[]).await;
    let sidecar =
        Server::launch(&["--upstream", &server.address, "--tokens", "app:write:w,ops:admin:a"], &[]).ready().await;
    let grant = || Client::as_operator("user:o owner tenant:t");
    contains(&sidecar.refusal("AssignRole", grant()).await, &["UNAUTHENTICATED"]);
    contains(&sidecar.with_token("w").refusal("AssignRole", grant()).await, &["PERMISSION_DENIED"]);
    sidecar.with_token("a").ok("AssignRole", grant()).await;
}

#[tokio::test]
async fn after_a_restore_it_never_vouches_for_a_grant_that_was_lost() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    server.assign("user:o owner tenant:t").await;
    postgres.execute("CREATE TABLE earlier AS TABLE rolegate.head").await;
    server.assign("user:ghost analyst tenant:t").await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    let restore = "DELETE FROM rolegate.relationships WHERE subject = 'user:ghost'; DELETE FROM rolegate.head;
        INSERT INTO rolegate.head TABLE earlier; DELETE FROM rolegate.log WHERE revision > (SELECT revision FROM earlier)";
    postgres.execute(restore).await;
    eventually("it has reloaded", async || {
        let answer = sidecar.check_with("user:ghost analyst tenant:t", json!({"latest": true})).await;
        answer.inspect(|allowed| assert!(!allowed)).is_ok()
    })
    .await;
}

#[tokio::test]
async fn a_write_whose_reply_is_lost_on_the_way_back_is_not_said_to_have_changed_nothing() {
    let postgres = Postgres::start().await;
    let to_postgres = Proxy::to(&postgres.socket()).await;
    let upstream = Server::on(&to_postgres.database_url(), &[]).await;
    upstream.assign("user:o owner tenant:t").await;
    let link = Proxy::to(&upstream.address).await;
    let sidecar = Server::launch(&["--upstream", &link.address], &[]).ready().await;
    to_postgres.ambush_commit(Link::Stalled, true);
    let cut = async {
        eventually("it is committed", async || postgres.count("rolegate.relationships").await == 2).await;
        link.set(Link::Cut);
    };
    let (refusal, ()) =
        tokio::join!(sidecar.refusal("AssignRole", Client::as_operator("user:u contact tenant:t")), cut);
    contains(&refusal, &["UNAVAILABLE (OUTCOME_UNKNOWN)"]);
    let read = sidecar.refusal("ListMembers", json!({"as_operator": true, "resource": "tenant:t"})).await;
    contains(&read, &["UNAVAILABLE (STORE_UNAVAILABLE)"]);
}

#[tokio::test]
async fn a_write_that_finds_no_upstream_is_said_to_have_changed_nothing() {
    let postgres = Postgres::start().await;
    let upstream = Server::on(&postgres.url(), &[]).await;
    let sidecar = Server::launch(&["--upstream", &upstream.address], &[]).ready().await;
    drop(upstream);
    // The first may still go out on the old connection.
    eventually("the connection is refused", async || {
        let refusal = sidecar.refusal("AssignRole", Client::as_operator("user:u contact tenant:t")).await;
        refusal.contains("UNAVAILABLE (STORE_UNAVAILABLE)") && refusal.contains("refused")
    })
    .await;
}

#[tokio::test]
async fn it_reads_every_write_that_it_passed_on_with_a_budget_and_without() {
    let server = Server::alone(&[]).await;
    server.assign("user:o owner tenant:t").await;
    let grant = json!({"subject": "user:u", "relation": "analyst", "resource": "tenant:t"});
    for flags in [&[][..], &["--memory-budget", "8MB"]] {
        let sidecar = Server::launch(&[&["--upstream", &server.address], flags].concat(), &[]).ready().await;
        for round in 0..150 {
            sidecar.assign("user:u analyst tenant:t").await;
            assert!(sidecar.allows("user:u pgp.read tenant:t").await, "round {round}");
            let (rpc, request) = match round % 3 {
                0 => ("RevokeRole", Client::as_operator("user:u analyst tenant:t")),
                1 => ("WriteRelationships", json!({"deletes": [grant]})),
                _ => ("DeleteSubject", json!({"subject": "user:u"})),
            };
            sidecar.ok(rpc, request).await;
            assert!(!sidecar.allows("user:u pgp.read tenant:t").await, "{rpc} in round {round}");
        }
        // A large write is applied in the background, after the log has been followed past it.
        let rows: String = (0..5000).map(|n| format!("user:{}-{n},analyst,tenant:t\n", flags.len())).collect();
        sidecar.cli(&["import", &sidecar.files.file("rows.csv", rows)]).await.ok();
        assert!(sidecar.allows(&format!("user:{}-4999 pgp.read tenant:t", flags.len())).await);
    }
}

#[tokio::test]
async fn after_a_write_that_it_cannot_follow_it_answers_nothing_until_it_has_it() {
    let files = Scratch::new();
    let tokens = |follower: &str| files.file("tokens", format!("ops:admin:root\nedge:follow:{follower}"));
    let server = Server::alone(&["--tokens-file", &tokens("first")]).await;
    server.with_token("root").assign("user:o owner tenant:t").await;
    server.with_token("root").assign("user:u analyst tenant:t").await;
    let sidecar = Server::launch(&["--upstream", &server.address, "--upstream-token", "first"], &[]).ready().await;
    tokens("second");
    sidecar.process.logs("the bearer token is not valid; reconnecting").await;
    assert!(sidecar.allows("user:u pgp.read tenant:t").await);

    sidecar.with_token("root").revoke("user:u analyst tenant:t").await;
    let failure = sidecar.check_with("user:u pgp.read tenant:t", json!({})).await.unwrap_err();
    assert_eq!(failure.code(), tonic::Code::Unavailable);
    tokens("first");
    eventually("it answers again", async || {
        sidecar.check_with("user:u pgp.read tenant:t", json!({})).await.inspect(|allowed| assert!(!allowed)).is_ok()
    })
    .await;
}
