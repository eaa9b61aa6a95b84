//! What a large store costs: time to become ready, and memory.

use std::process::Stdio;
use std::time::Instant;

use rolegate::v1;
use rolegate::v1::admin_service_client::AdminServiceClient;

use crate::budget;
use crate::data::{self, MILLION, Organization, Set};
use crate::large::{self, SIZES, Tenant};
use crate::report::{RUNS, Report, Target, medians};
use crate::rig::{Database, Server};

pub async fn run(report: &mut Report) {
    let nothing = Database::seeded(data::POLICY, std::iter::empty()).await;
    let [.., empty] = start(&nothing, 0).await;
    report.absolute("Resident memory when empty", "MB", empty / 1e6, Target::AtMost(30.0));
    churn(report, &nothing).await;
    nothing.stop().await;

    let mut stores = Vec::new();
    for millions in [1, 10] {
        let database = Database::seeded(data::POLICY, Set::Even.of(millions).rows()).await;
        let [ready, copy, bytes] = start(&database, millions).await;
        let name = format!("Start to ready at {millions}M, against a bare `COPY`");
        report.ratio(&name, "s", ready, copy, Some(Target::AtMost(5.0)));
        let each = bytes / (millions * MILLION * Organization::new(0).rows().len()) as f64;
        match millions {
            1 => report.absolute("Resident memory at 1M", "MB", bytes / 1e6, Target::AtMost(150.0)),
            _ => report.absolute("Resident memory at 10M, for each relationship", "B", each, Target::AtMost(60.0)),
        }
        stores.push(database);
    }
    budget::on_even_stores(report, &stores[0], &stores[1]).await;
    for database in stores {
        database.stop().await;
    }

    let tenant = Tenant::of(SIZES[1]);
    let database = Database::seeded(&large::policy(), tenant.rows()).await;
    let [.., bytes] = start(&database, 0).await;
    let each = (bytes - empty) / tenant.rows().count() as f64;
    report.absolute("Memory over empty for each relationship, in one large tenant", "B", each, Target::AtMost(100.0));
    database.stop().await;
}

/// Seconds until a server is ready, seconds for a bare `COPY`, and resident bytes. `millions` of the even set are verified.
async fn start(database: &Database, millions: usize) -> [f64; 3] {
    let queries = Set::Even.of(millions.max(1)).queries(200 * millions.min(1));
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        let sql = "COPY rolegate.relationships (resource, relation, subject, expires_at, condition) TO STDOUT";
        let mut psql = database.tool("psql");
        let start = Instant::now();
        assert!(psql.args(["--command", sql, &database.url()]).stdout(Stdio::null()).status().unwrap().success());
        let copy = start.elapsed();
        let start = Instant::now();
        let server = Server::rolegate(&["--database-url", &database.url()], false).await;
        let ready = start.elapsed();
        server.verify(&queries).await;
        runs.push([ready.as_secs_f64(), copy.as_secs_f64(), server.settled_bytes().await]);
    }
    medians(&runs)
}

/// Writes and deletes relationships between ids that are never used again.
async fn churn(report: &mut Report, database: &Database) {
    let server = Server::rolegate(&["--database-url", &database.url()], false).await;
    let mut client = AdminServiceClient::new(server.channel());
    let mut resident = Vec::new();
    for round in 1..=500 {
        let member = |n| v1::Relationship {
            resource: data::name("group", (round, n)),
            relation: "member".into(),
            subject: data::name("user", (round, n)),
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
