//! What a large store costs: time to become ready, and memory.

use std::process::Stdio;
use std::time::{Duration, Instant};

use rolegate::v1;
use rolegate::v1::admin_service_client::AdminServiceClient;
use rolegate::v1::decision_service_client::DecisionServiceClient;

use crate::data::{self, MILLION};
use crate::report::{RUNS, Report, Target, medians};
use crate::rig::{Database, Server};

/// Time for the allocator to give back what loading used.
const SETTLE: Duration = Duration::from_secs(3);

pub async fn run(report: &mut Report) {
    for (millions, name) in [(0, ""), (1, "1M"), (10, "10M")] {
        let database = Database::seeded(data::POLICY, data::rows(millions * MILLION)).await;
        let mut runs = Vec::new();
        for _ in 0..RUNS {
            let start = Instant::now();
            let sql = "COPY rolegate.relationships (resource, relation, subject, expires_at, condition) TO STDOUT";
            assert!(
                database
                    .tool("psql")
                    .args(["--command", sql, &database.url()])
                    .stdout(Stdio::null())
                    .status()
                    .unwrap()
                    .success()
            );
            let (copy, start) = (start.elapsed(), Instant::now());
            let server = Server::rolegate(&["--database-url", &database.url()], false).await;
            let ready = start.elapsed();
            verify(&server, millions).await;
            tokio::time::sleep(SETTLE).await;
            runs.push([ready.as_secs_f64(), copy.as_secs_f64(), server.resident_bytes()]);
        }
        let [ready, copy, bytes] = medians(&runs);
        if millions > 0 {
            report.ratio(
                &format!("Start to ready at {name}, against a bare `COPY`"),
                "s",
                ready,
                copy,
                Some(Target::AtMost(5.0)),
            );
        }
        match millions {
            0 => {
                report.absolute("Resident memory when empty", "MB", bytes / 1e6, Target::AtMost(30.0));
                churn(report, &database).await;
            }
            1 => report.absolute("Resident memory at 1M", "MB", bytes / 1e6, Target::AtMost(150.0)),
            _ => report.absolute(
                "Resident memory at 10M, for each relationship",
                "B",
                bytes / 1e7,
                Target::AtMost(100.0),
            ),
        }
        database.stop().await;
    }
}

async fn verify(server: &Server, millions: usize) {
    let mut client = DecisionServiceClient::new(server.channel());
    for query in data::queries(millions * MILLION, 200 * millions.min(1)) {
        let request = v1::CheckRequest {
            subject: query.subject,
            permission: "view".into(),
            resource: query.resource,
            ..Default::default()
        };
        assert_eq!(client.check(request).await.unwrap().into_inner().allowed, Some(query.allowed));
    }
}

/// Writes and deletes relationships between ids that are never used again.
async fn churn(report: &mut Report, database: &Database) {
    let server = Server::rolegate(&["--database-url", &database.url()], false).await;
    let (mut client, mut resident) = (AdminServiceClient::new(server.channel()), Vec::new());
    for round in 1..=500 {
        let member = |n| v1::Relationship {
            resource: format!("group:{round:020}-{n:020}"),
            relation: "member".into(),
            subject: format!("user:{round:020}-{n:020}"),
            ..Default::default()
        };
        let relationships: Vec<v1::Relationship> = (0..1000).map(member).collect();
        client
            .write_relationships(v1::WriteRelationshipsRequest { writes: relationships.clone(), ..Default::default() })
            .await
            .unwrap();
        client
            .write_relationships(v1::WriteRelationshipsRequest { deletes: relationships, ..Default::default() })
            .await
            .unwrap();
        resident.push(server.resident_bytes() / 1e6);
    }
    let around = |round: usize| crate::report::median(resident[round - 20..round].iter().copied());
    report.ratio(
        "Resident memory after 1,000,000 ids came and went, against 200,000",
        "MB",
        around(500),
        around(100),
        None,
    );
}
