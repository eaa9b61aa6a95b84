//! Postgres's tables are locked, and callers keep asking and giving up.

use std::cell::Cell;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use rolegate::v1;
use rolegate_core::model::bounds;
use sqlx::{AssertSqlSafe, Executor};
use tokio::time::{sleep, timeout};

use crate::harness::{Client, Postgres, Server, Value, eventually, json, setting};

const CALLERS: usize = 24;
const LOCK: &str = "BEGIN; DO $$ BEGIN
  EXECUTE (SELECT 'LOCK ' || string_agg('rolegate.' || tablename, ',') FROM pg_tables WHERE schemaname = 'rolegate' AND WHICH);
END $$";
const BACKENDS: &str = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'locked'";

/// One for each kind of work that has connections of its own.
fn calls(number: usize) -> [(&'static str, Value); 8] {
    let tenant = format!("tenant:{}", number % CALLERS);
    let check = json!({"subject": "user:o", "permission": "owner", "resource": tenant});
    let mut latest = check.clone();
    latest["consistency"] = json!({"latest": true});
    [
        ("Check", check),
        ("Check", latest),
        ("AssignRole", Client::as_operator(&format!("user:w{number} owner {tenant}"))),
        ("ListAuditEvents", json!({"as_operator": true, "resource": tenant})),
        ("ListMembers", json!({"as_operator": true, "resource": tenant})),
        ("ListInvites", json!({"as_operator": true, "resource": tenant})),
        ("DeleteSubject", json!({"subject": format!("user:gone{number}")})),
        ("ReadRelationships", json!({"resource": tenant})),
    ]
}

async fn ask_everything(client: &Client, number: usize) {
    let unary = calls(number).map(async |(rpc, request)| client.call(rpc, request).await.ok());
    let snapshot = async {
        let request = v1::WatchRequest { snapshot: true, ..Default::default() };
        client.admin().watch(request).await?.into_inner().message().await
    };
    let export =
        async { client.admin().read_store(v1::ReadStoreRequest::default()).await?.into_inner().message().await };
    drop(tokio::join!(join_all(unary), snapshot, export));
}

/// `which` is a condition on `tablename`.
async fn outlast_a_lock(which: &str) {
    let postgres = Postgres::start().await;
    let writes =
        (0..CALLERS).map(|n| json!({"resource": format!("tenant:{n}"), "relation": "owner", "subject": "user:o"}));
    Server::on(&postgres.url(), &[]).await.ok("WriteRelationships", json!({"writes": Vec::from_iter(writes)})).await;
    let server = Server::on(&format!("{}&application_name=locked", postgres.url()), &["--memory-budget", "64MB"]).await;
    let mut watcher = postgres.connect("rolegate").await;
    let mut lock = postgres.connect("rolegate").await;
    lock.execute(AssertSqlSafe(LOCK.replace("WHICH", which))).await.unwrap();

    let is_locked = Cell::new(true);
    // Some give up at once, and some outlast the server's own deadlines.
    let caller = async |number: usize| {
        let patience = Duration::from_millis([20, 200, 1000, 20_000][number % 4]);
        while is_locked.get() {
            tokio::join!(timeout(patience, ask_everything(&server, number)), sleep(Duration::from_millis(200))).0.ok();
        }
    };
    let mut most = 0;
    let count = async {
        let until = Instant::now() + Duration::from_secs(setting("LOCK_SECONDS", 8));
        while Instant::now() < until {
            most = most.max(sqlx::query_scalar::<_, i64>(BACKENDS).fetch_one(&mut watcher).await.unwrap());
            sleep(Duration::from_millis(10)).await;
        }
        lock.execute("COMMIT").await.unwrap();
        is_locked.set(false);
        let unlocked = Instant::now();
        let recovered = calls(CALLERS).map(async |(rpc, request)| {
            eventually(rpc, async || server.call(rpc, request.clone()).await.is_ok()).await;
        });
        timeout(Duration::from_secs(90), join_all(recovered)).await.unwrap();
        unlocked.elapsed()
    };
    let (recovery, _) = tokio::join!(count, join_all((0..CALLERS).map(caller)));
    println!("{most} backends at most; every kind of call worked {recovery:?} after the unlock");
    assert!((5..=bounds::DATABASE_CONNECTIONS).contains(&most.try_into().unwrap()), "{most} backends");
}

#[tokio::test]
async fn with_every_table_locked_a_server_has_no_more_backends_than_stated_and_recovers() {
    outlast_a_lock("true").await;
}

/// The server then stays fresh, so calls get further before they are stuck.
#[tokio::test]
async fn with_all_but_the_log_locked_it_is_the_same() {
    outlast_a_lock("tablename NOT IN ('head', 'log')").await;
}

#[tokio::test]
async fn an_erasure_whose_caller_has_gone_is_finished() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let people =
        Vec::from_iter((0..20).map(|n| json!({"object": format!("user:{n}"), "name": format!("Name{n} Surname")})));
    server.ok("SetLabels", json!({"labels": people})).await;
    let mut lock = postgres.connect("rolegate").await;
    lock.execute("BEGIN; LOCK rolegate.policies IN ACCESS EXCLUSIVE MODE").await.unwrap();
    let erasures = join_all(people.iter().map(|it| server.call("DeleteSubject", json!({"subject": it["object"]}))));
    tokio::select! {
        outcomes = erasures => panic!("{outcomes:?}"),
        () = eventually("all are begun", async || postgres.count("rolegate.erasures").await == 20) => {}
    }
    lock.execute("COMMIT").await.unwrap();
    eventually("all are finished", async || postgres.count("rolegate.erasures").await == 0).await;
}
