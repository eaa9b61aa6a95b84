//! Durable writes: how many a second, and how soon other replicas have them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::Message;
use rolegate::v1;
use rolegate::v1::access_service_client::AccessServiceClient;
use rolegate::v1::decision_service_client::DecisionServiceClient;

use crate::data::{self, Set};
use crate::load::{Script, closed_loop};
use crate::report::{RUNS, Report, Target, medians, percentile};
use crate::rig::{Database, Server, TOKEN};

pub const CLIENTS: usize = 32;
const SECONDS: u64 = 4;

pub fn assignments(requests: impl Iterator<Item = v1::AssignRoleRequest>) -> Arc<Script> {
    let has_revision = |_, reply: &[u8]| !v1::AssignRoleResponse::decode(reply).unwrap().revision.is_empty();
    Script::new("/rolegate.v1.AccessService/AssignRole", requests, has_revision)
}

pub async fn throughput(report: &mut Report) {
    let data = Set::Even.of(1);
    let database = Database::seeded(data::POLICY, data.rows()).await;
    let server = Server::rolegate(&["--database-url", &database.url()], false).await;
    let mut connection = database.connect("rolegate").await;
    sqlx::raw_sql("CREATE TABLE inserts (id bigserial PRIMARY KEY, resource text, relation text, subject text)")
        .execute(&mut connection)
        .await
        .unwrap();
    let insert = database.folder.path().join("insert.sql");
    let [project, user] = ["project", "user"].map(|ty| data::name(ty, 0).replace(':', "/"));
    std::fs::write(
        &insert,
        format!("INSERT INTO inserts (resource, relation, subject) VALUES ('{project}', 'viewer', '{user}');"),
    )
    .unwrap();
    let script = assignments((0..500_000).map(|number| data.newcomer(number)));

    let mut runs = Vec::new();
    let mut written = 0.0;
    for _ in 0..RUNS {
        let mut pgbench = database.tool("pgbench");
        pgbench.args([
            "--no-vacuum",
            "--protocol=prepared",
            "--jobs=2",
            &format!("--client={CLIENTS}"),
            &format!("--time={SECONDS}"),
            "--file",
        ]);
        let output = String::from_utf8(pgbench.arg(&insert).arg(database.url()).output().unwrap().stdout).unwrap();
        let inserts: f64 =
            output.lines().find_map(|line| line.strip_prefix("tps = ")?.split(' ').next()?.parse().ok()).unwrap();
        let start = Instant::now();
        let calls = closed_loop(&server, &script, CLIENTS, Duration::from_secs(SECONDS)).await;
        runs.push([calls / start.elapsed().as_secs_f64(), inserts]);
        written += calls;
    }
    let stored = sqlx::query_scalar("SELECT count(*)::float8 FROM rolegate.relationships WHERE granted_by <> ''");
    assert_eq!(stored.fetch_one(&mut connection).await.ok(), Some(written));
    let [ours, theirs] = medians(&runs);
    report.ratio(
        "`AssignRole` from 32 clients, against pgbench inserts",
        "/s",
        ours,
        theirs,
        Some(Target::AtLeast(0.4)),
    );
    drop(server);
    database.stop().await;
}

pub async fn propagation(report: &mut Report) {
    let data = Set::Even.of(1);
    let database = Database::seeded(data::POLICY, data.rows()).await;
    let source = ["--database-url", &database.url()];
    let writer = Server::rolegate(&source, false).await;
    let replica = Server::rolegate(&source, false).await;
    // The longer way round: the sidecar follows the replica that did not take the write.
    let sidecar = Server::rolegate(&["--upstream", &replica.address, "--upstream-token", TOKEN], false).await;
    let mut access = AccessServiceClient::new(writer.channel());
    let mut numbers = 0..;
    for (name, follower) in [("another replica", &replica), ("its sidecar", &sidecar)] {
        let mut decisions = DecisionServiceClient::new(follower.channel());
        let mut delays = Vec::new();
        for write in numbers.by_ref().take(2000).map(|number| data.newcomer(number)) {
            let check = v1::CheckRequest {
                subject: write.subject.clone(),
                permission: "view".into(),
                resource: write.resource.clone(),
                ..Default::default()
            };
            access.assign_role(write).await.unwrap();
            let replied = Instant::now();
            while !decisions.check(check.clone()).await.unwrap().into_inner().allowed() {
                assert!(replied.elapsed() < Duration::from_secs(10), "a write never arrived");
            }
            delays.push(replied.elapsed().as_secs_f64() * 1e3);
        }
        report.absolute(
            &format!("p99 from a write's reply to its effect on {name}"),
            "ms",
            percentile(delays, 0.99),
            Target::AtMost(25.0),
        );
    }
    drop((writer, replica, sidecar));
    database.stop().await;
}
