//! A revision from before a restore is told from the one that took its number, however long ago that was.

use nix::sys::signal::Signal;
use rolegate::v1;
use rolegate_service::wire::status;

use crate::harness::{Client, Postgres, Scratch, Server, Value, eventually, json, project, run};

const FORGETFUL: [&str; 3] = ["--prune-interval=1s", "--keep-log=0s", "--keep-audit=0s"];

async fn restore(dump: &str) -> Postgres {
    let postgres = Postgres::start().await;
    run(postgres.tool("psql").args(["--quiet", "--set=ON_ERROR_STOP=1", "--file", dump, &postgres.url()])).await.ok();
    postgres
}

fn reason(failure: &tonic::Status) -> &'static str {
    status::reason(failure).unwrap().name()
}

/// The reason for which a check `at_least` that revision fails, or `OK`.
async fn verdict(replica: &Client, question: &str, revision: &Value) -> &'static str {
    replica.check_with(question, json!({"at_least": revision})).await.map_or_else(|it| reason(&it), |_| "OK")
}

#[tokio::test]
async fn a_lost_revision_is_refused_and_a_kept_one_accepted_after_pruning_and_a_restart() {
    let files = Scratch::new();
    let old = Postgres::start().await;
    let server = Server::on(&old.url(), &[]).await;
    let mut kept = vec![server.assign("user:o owner tenant:t").await, server.assign("user:u analyst tenant:t").await];
    let dump = files.file("dump.sql", run(old.tool("pg_dump").args(["--schema=rolegate", &old.url()])).await.ok());
    let lost = server.revoke("user:u analyst tenant:t").await;

    let new = restore(&dump).await;
    let mut server = Server::on(&new.url(), &FORGETFUL).await;
    for number in 0..150 {
        kept.push(server.assign(&format!("user:{number} contact tenant:t")).await);
        if number == 70 {
            let rows: String = (0..2000).map(|n| format!("user:{n},owner,tenant:large\n")).collect();
            server.cli(&["import", &files.file("rows.csv", rows)]).await.ok();
            kept.push(server.ok("GetRevision", json!({})).await["revision"].take());
        }
    }
    eventually("the log is pruned", async || new.count("rolegate.log").await == 0).await;
    server.restart(Signal::SIGKILL).await;

    let question = "user:u pgp.read tenant:t";
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    let small = Server::launch(&["--upstream", &server.address, "--memory-budget=8MB"], &[]).ready().await;
    for replica in [&sidecar, &small, &server] {
        assert_eq!(verdict(replica, question, &lost).await, "REVISION_LOST");
        let request = v1::WatchRequest { after: lost.as_str().unwrap().to_owned(), ..Default::default() };
        assert_eq!(reason(&replica.admin().watch(request).await.unwrap_err()), "REVISION_LOST");
        for revision in &kept {
            assert_eq!(verdict(replica, question, revision).await, "OK", "{revision}");
        }
    }

    new.execute("DELETE FROM rolegate.revision_ids").await;
    for replica in [&sidecar, &small, &server] {
        assert_eq!(verdict(replica, question, &lost).await, "REVISION_PRUNED");
    }
}

#[tokio::test]
async fn revisions_that_an_earlier_release_pruned_are_known_from_its_audit_log() {
    for release in ["0.1.0", "0.2.0"] {
        let postgres = restore(project(&format!("tests/stores/{release}.sql")).to_str().unwrap()).await;
        let named = "SELECT DISTINCT revision || '.' || lpad(to_hex(id), 16, '0') FROM rolegate.log WHERE part = 0";
        let revisions = postgres.texts(named).await;
        assert!(revisions.len() > 10);
        postgres.execute("DELETE FROM rolegate.log; DELETE FROM rolegate.audit WHERE at_revision = 5").await;
        let server = Server::on(&postgres.url(), &[]).await;
        let question = "user:ada org.manage org:acme";
        for revision in revisions {
            let expected = if revision.starts_with("5.") { "REVISION_PRUNED" } else { "OK" };
            assert_eq!(verdict(&server, question, &json!(revision)).await, expected, "{revision} of {release}");
        }
        assert_eq!(verdict(&server, question, &json!("6.0123456789abcdef")).await, "REVISION_LOST");
    }
}
