//! Several servers on one Postgres: what reaches whom, and who wins a race.

use std::collections::BTreeSet;

use futures_util::future::join_all;
use rolegate::v1;
use rolegate_service::wire::status;
use sqlx::Executor;

use crate::harness::{Client, Link, Postgres, Proxy, Scratch, Server, Value, contains, eventually, json};

/// Two servers, started at once on an empty database, with a tenant that `user:o` owns.
async fn pair(postgres: &Postgres) -> (Server, Server) {
    let url = postgres.url();
    let (a, b) = tokio::join!(Server::on(&url, &[]), Server::on(&url, &[]));
    a.assign("user:o owner tenant:t").await;
    (a, b)
}

fn reasons(outcomes: &[Result<Value, tonic::Status>]) -> Vec<&'static str> {
    let mut reasons: Vec<_> = outcomes
        .iter()
        .map(|outcome| outcome.as_ref().map_or_else(|refusal| status::reason(refusal).unwrap().name(), |_| "OK"))
        .collect();
    reasons.sort_unstable();
    reasons
}

#[tokio::test]
async fn replicas_that_start_together_migrate_once() {
    let postgres = Postgres::start().await;
    let url = postgres.url();
    let _servers = join_all((0..6).map(|_| Server::on(&url, &[]))).await;
    assert_eq!((postgres.count("rolegate.policies").await, postgres.count("rolegate.log").await), (1, 1));
    assert_eq!(postgres.count("pg_tables WHERE schemaname = 'public'").await, 0);
}

#[tokio::test]
async fn a_revocation_through_one_server_reaches_the_other_in_every_mode() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    for round in 0..20 {
        let mode = |revision| if round % 2 == 0 { json!({"at_least": revision}) } else { json!({"latest": true}) };
        assert!(
            b.check_with("user:u pgp.read tenant:t", mode(a.assign("user:u analyst tenant:t").await)).await.unwrap()
        );
        assert!(
            !b.check_with("user:u pgp.read tenant:t", mode(a.revoke("user:u analyst tenant:t").await)).await.unwrap()
        );
        assert!(!a.allows("user:u pgp.read tenant:t").await);
    }
    b.assign("user:u analyst tenant:t").await;
    a.revoke("user:u analyst tenant:t").await;
    eventually("the default mode sees it", async || !b.allows("user:u pgp.read tenant:t").await).await;
}

#[tokio::test]
async fn a_revocation_arrives_with_listen_killed_or_unavailable() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    let proxy = Proxy::to(&postgres.socket()).await;
    proxy.refuse_listen();
    let deaf = Server::on(&proxy.database_url(), &[]).await;
    for given_revision in [false, true] {
        let granted = a.assign("user:u analyst tenant:t").await;
        for server in [&b, &deaf] {
            assert!(server.check_with("user:u pgp.read tenant:t", json!({"at_least": granted})).await.unwrap());
        }
        let kill = "(SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query LIKE 'LISTEN%') AS killed";
        eventually("a listener is killed", async || postgres.count(kill).await > 0).await;
        let revoked = a.revoke("user:u analyst tenant:t").await;
        for server in [&b, &deaf] {
            assert!(
                !given_revision
                    || !server.check_with("user:u pgp.read tenant:t", json!({"at_least": revoked})).await.unwrap()
            );
            eventually("polling sees it", async || !server.allows("user:u pgp.read tenant:t").await).await;
        }
    }
}

#[tokio::test]
async fn of_two_owners_stepping_down_at_once_exactly_one_succeeds() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    for round in 0..20 {
        let tenant = format!("tenant:{round}");
        a.assign(&format!("user:x owner {tenant}")).await;
        b.assign(&format!("user:y owner {tenant}")).await;
        let leave = |user: &str| json!({"actor": user, "subject": user, "role": "owner", "resource": tenant});
        let outcomes = join_all([a.call("RevokeRole", leave("user:x")), b.call("RevokeRole", leave("user:y"))]).await;
        assert_eq!(reasons(&outcomes), ["LAST_HOLDER", "OK"]);
    }
}

#[tokio::test]
async fn of_fifty_simultaneous_accepts_of_a_single_use_invitation_exactly_one_succeeds() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    let token = a.ok("Invite", json!({"actor": "user:o", "resource": "tenant:t"})).await["token"].take();
    let accept =
        |n: usize| [&a, &b][n % 2].call("AcceptInvite", json!({"token": token, "subject": format!("user:{n}")}));
    assert_eq!(reasons(&join_all((0..50).map(accept)).await), [vec!["INVITE_USED_UP"; 49], vec!["OK"]].concat());
    assert_eq!(postgres.count("rolegate.relationships WHERE relation = 'member'").await, 1);
}

#[tokio::test]
async fn an_accept_that_races_a_revocation_gives_the_role_only_if_it_came_first() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    for round in 0..20 {
        let invite = a.ok("Invite", json!({"actor": "user:o", "resource": "tenant:t"})).await;
        let user = format!("user:{round}");
        let (accepted, revoked) = tokio::join!(
            a.call("AcceptInvite", json!({"token": invite["token"], "subject": user})),
            b.ok("RevokeInvite", json!({"actor": "user:o", "invite_id": invite["invite_id"]})),
        );
        let holds =
            b.check_with(&format!("{user} member tenant:t"), json!({"at_least": revoked["revision"]})).await.unwrap();
        assert_eq!(reasons(&[accepted]), [if holds { "OK" } else { "INVITE_REVOKED" }]);
    }
}

#[tokio::test]
async fn revocations_in_parallel_all_take_effect_everywhere() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    let grants: Vec<String> = (0..40).map(|n| format!("user:{n} analyst tenant:t")).collect();
    join_all(grants.iter().map(|grant| a.assign(grant))).await;
    join_all(grants.iter().zip([&a, &b].into_iter().cycle()).map(|(grant, server)| server.revoke(grant))).await;
    for server in [&a, &b] {
        let request = json!({"resource": "tenant:t", "permission": "pgp.read", "subject_type": "user", "consistency": {"latest": true}});
        assert_eq!(server.ok("ListSubjects", request).await["subjects"], json!(["user:o"]));
    }
}

async fn watch(client: &Client, after: &Value) -> Result<tonic::Streaming<v1::WatchResponse>, tonic::Status> {
    Ok(client
        .admin()
        .watch(v1::WatchRequest { after: after.as_str().unwrap().to_owned(), ..Default::default() })
        .await?
        .into_inner())
}

/// The subjects of the next `count` writes.
async fn written(stream: &mut tonic::Streaming<v1::WatchResponse>, count: usize) -> Vec<String> {
    let mut subjects = Vec::new();
    while subjects.len() < count {
        let changes = stream.message().await.unwrap().unwrap().changes.into_iter();
        subjects.extend(changes.filter_map(|change| {
            if let Some(v1::change::Kind::Write(new)) = change.kind { Some(new.subject) } else { None }
        }));
    }
    subjects
}

#[tokio::test]
async fn a_stalled_transaction_is_seen_once_and_in_commit_order() {
    let postgres = Postgres::start().await;
    let (a, b) = pair(&postgres).await;
    let start = a.assign("user:zero contact tenant:t").await;
    let mut live = watch(&b, &start).await.unwrap();
    let mut blocker = postgres.connect("rolegate").await;
    blocker.execute("BEGIN; LOCK rolegate.audit").await.unwrap();
    let waiting = async |count| {
        eventually("writes wait", async || postgres.count("pg_locks WHERE NOT granted").await >= count).await
    };
    let later = async {
        waiting(1).await;
        b.assign("user:second contact tenant:t").await
    };
    let release = async {
        waiting(2).await;
        assert!(!a.check_with("user:first contact tenant:t", json!({"latest": true})).await.unwrap());
        blocker.execute("COMMIT").await.unwrap();
    };
    tokio::join!(a.assign("user:first contact tenant:t"), later, release);
    a.assign("user:third contact tenant:t").await;

    // A server that starts now has none of these in memory, and reads them from the log.
    let late = Server::on(&postgres.url(), &[]).await;
    let mut resumed = watch(&late, &start).await.unwrap();
    for stream in [&mut live, &mut resumed] {
        assert_eq!(written(stream, 3).await, ["user:first", "user:second", "user:third"]);
        assert!(stream.message().await.unwrap().unwrap().changes.is_empty(), "a heartbeat follows");
    }
}

#[tokio::test]
async fn a_watcher_that_stops_reading_is_disconnected_and_can_resume() {
    let server = Server::alone(&[]).await;
    let start = server.assign("user:o owner tenant:t").await;
    let small_window = server.target.endpoint().unwrap().initial_stream_window_size(1 << 14).connect_lazy();
    let slow = Client { channel: server.target.authorize(small_window).unwrap(), target: server.target.clone() };
    let mut stream = watch(&slow, &start).await.unwrap();
    let rows: String = (0..4000).map(|n| format!("user:{n:01000},contact,tenant:t\n")).collect();
    server.cli(&["import", &server.files.file("rows.csv", rows)]).await.ok();
    server.process.logs("nothing was read for 30s").await;
    let refusal = loop {
        match stream.message().await {
            Ok(message) => assert!(message.is_some_and(|message| message.incomplete || message.changes.is_empty())),
            Err(refusal) => break refusal,
        }
    };
    contains(&status::describe(&refusal), &["RESOURCE_EXHAUSTED", "nothing was read for 30s"]);
    assert_eq!(
        written(&mut watch(&server, &start).await.unwrap(), 4000).await.into_iter().collect::<BTreeSet<_>>().len(),
        4000
    );
}

#[tokio::test]
async fn checks_are_never_wrong_while_the_graph_reloads_or_the_policy_changes() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let proxy = Proxy::to(&postgres.socket()).await;
    let a = Server::on(&postgres.url(), &[]).await;
    let b = Server::on(&proxy.database_url(), &[]).await;
    let rows: String = (0..2000).map(|n| format!("user:o,owner,tenant:{n}\nuser:c,contact,tenant:{n}\n")).collect();
    a.cli(&["import", &files.file("rows.csv", rows)]).await.ok();
    b.ok("GetRevision", json!({"consistency": {"latest": true}})).await;
    // A type and a role ahead of the others renumber everything.
    let text = rolegate_core::policy::builtin::source("tenant-roles").unwrap().text;
    let shifted = text.replace("types:\n", "types:\n  extra: {roles: {first: {}}}\n");
    let upheaval = async {
        for policy in [&shifted, &text, &shifted] {
            a.ok("ApplyPolicy", json!({"policy": {"text": policy}})).await;
            b.ok("GetRevision", json!({"consistency": {"latest": true}})).await;
            proxy.set(Link::Cut);
            a.assign("user:missed contact tenant:0").await;
            postgres.execute("DELETE FROM rolegate.log").await;
            let last = a.assign("user:seen contact tenant:0").await;
            proxy.set(Link::Open);
            eventually("it has reloaded", async || {
                b.check_with("user:missed contact tenant:0", json!({"at_least": last}))
                    .await
                    .is_ok_and(|allowed| allowed)
            })
            .await;
        }
    };
    let checks = async {
        for n in (0..2000).cycle() {
            assert!(
                b.allows(&format!("user:o billing.manage tenant:{n}")).await
                    && !b.allows(&format!("user:c billing.manage tenant:{n}")).await
            );
        }
    };
    tokio::select! { () = upheaval => {}, () = checks => {} }
    assert!(b.process.log().matches("loaded in").count() >= 2);
}

#[tokio::test]
async fn after_a_failover_that_lost_commits_replicas_drop_the_grants_that_vanished() {
    let mut primary = Postgres::start().await;
    let service = Proxy::to(&primary.socket()).await;
    let replication = Proxy::to(&primary.socket()).await;
    let a = Server::on(&service.database_url(), &[]).await;
    let b = Server::on(&service.database_url(), &[]).await;
    let sidecar = Server::launch(&["--upstream", &a.address], &[]).ready().await;
    let standby = Postgres::standby(&replication.database_url()).await;
    let kept = a.assign("user:o owner tenant:t").await;
    eventually("the standby streams", async || standby.count("rolegate.relationships").await == 1).await;

    replication.set(Link::Cut);
    let lost = a.assign("user:lost analyst tenant:t").await;
    for server in [&b, &sidecar] {
        assert!(server.check_with("user:lost pgp.read tenant:t", json!({"at_least": lost})).await.unwrap());
    }
    primary.cluster.signal(nix::sys::signal::Signal::SIGQUIT).await;
    service.retarget(&standby.socket());
    contains(&a.refusal("GetRevision", json!({"consistency": {"latest": true}})).await, &["UNAVAILABLE", "standby"]);
    service.set(Link::Cut);
    standby.execute("SELECT pg_promote()").await;
    // The lost revision's number is used again before the old replicas look.
    let newcomer = Server::on(&standby.url(), &[]).await;
    let reused = newcomer.assign("user:new analyst tenant:t").await;
    assert_eq!(reused.as_str().unwrap().split('.').next(), lost.as_str().unwrap().split('.').next());
    service.set(Link::Open);

    for server in [&a, &b, &sidecar] {
        eventually("the grant is gone", async || {
            server.check_with("user:lost pgp.read tenant:t", json!({})).await.is_ok_and(|allowed| !allowed)
        })
        .await;
        assert!(server.check_with("user:new pgp.read tenant:t", json!({"at_least": kept})).await.unwrap());
        contains(
            &status::describe(
                &server.check_with("user:o owner tenant:t", json!({"at_least": lost})).await.unwrap_err(),
            ),
            &["FAILED_PRECONDITION (REVISION_LOST)"],
        );
        server.assign("user:after contact tenant:t").await;
    }
}

#[tokio::test]
async fn a_revision_too_large_for_memory_is_watched_from_the_log_and_completes_once() {
    let server = Server::alone(&[]).await;
    let before = server.assign("user:o owner tenant:t").await;
    let rows: String = (0..40_000).map(|n| format!("user:{n},member,tenant:t\n")).collect();
    server.cli(&["import", &server.files.file("rows.csv", rows)]).await.ok();
    let mut stream = watch(&server, &before).await.unwrap();
    let mut count = 0;
    while count < 40_000 {
        let message = stream.message().await.unwrap().unwrap();
        count += message.changes.len();
        assert_eq!(message.incomplete, count < 40_000);
    }
    server.assign("user:next member tenant:t").await;
    assert_eq!(written(&mut stream, 1).await, ["user:next"]);
}
