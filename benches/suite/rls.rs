//! A query under row-level security, against the same query with a hand-written join.

use std::time::Instant;

use rolegate_core::policy::builtin;
use rolegate_store::Store;
use rolegate_store::rls::Protect;
use sqlx::PgConnection;

use crate::data;
use crate::report::{RUNS, Report, Target, median, medians};
use crate::rig::Database;

const TENANTS: usize = 10_000;
const SETUP: &str = "
    CREATE ROLE app LOGIN;
    CREATE TABLE members AS SELECT subject, split_part(resource, ':', 2) COLLATE \"default\" AS tenant, relation AS role FROM rolegate.relationships;
    CREATE INDEX ON members (subject);
    CREATE TABLE routes AS SELECT n AS id, tenant, md5(tenant || n) AS name
        FROM generate_series(1, 100) AS n, members WHERE role = 'owner' ORDER BY n;
    CREATE INDEX routes_by_tenant ON routes (tenant);
    GRANT SELECT ON routes TO app;
    ANALYZE";
const PROTECTED: &str = "SELECT count(name) FROM routes";
const JOINED: &str = "SELECT count(name) FROM routes JOIN members USING (tenant)
                      WHERE subject = current_setting('rolegate.subject') AND role IN ('owner', 'operator', 'analyst', 'auditor')";

/// The median milliseconds of `sql`, over a thousand users who each see a hundred rows.
async fn time(connection: &mut PgConnection, sql: &'static str) -> f64 {
    let mut times = Vec::new();
    for user in 0..1000 {
        let subject = data::name("user", user * 7919 % TENANTS * 10 + user % 10);
        sqlx::query("SELECT set_config('rolegate.subject', $1, false)")
            .bind(subject)
            .execute(&mut *connection)
            .await
            .unwrap();
        let start = Instant::now();
        assert_eq!(sqlx::query_scalar::<_, i64>(sql).fetch_one(&mut *connection).await.unwrap(), 100);
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    median(times)
}

pub async fn run(report: &mut Report) {
    let member = |n: usize| {
        [
            data::name("tenant", n / 10),
            if n.is_multiple_of(10) { "owner" } else { "analyst" }.to_owned(),
            data::name("user", n),
        ]
    };
    let database =
        Database::seeded(&builtin::source("tenant-roles").unwrap().text, (0..TENANTS * 10).map(member)).await;
    let mut owner = database.connect("rolegate").await;
    sqlx::raw_sql(SETUP).execute(&mut owner).await.unwrap();
    let [table, resource_type, column, read, write, role] =
        ["routes", "tenant", "tenant", "routing.read", "routing.manage", "app"].map(str::to_owned);
    let mut session = Store::new(database.cluster.options()).session().await.unwrap();
    let protect = Protect {
        table,
        resource_type,
        column,
        read,
        write,
        insert: None,
        update: None,
        delete: None,
        role,
        fields: Vec::new(),
    };
    session.protect(&protect, true).await.unwrap();

    let mut app = database.connect("app").await;
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        runs.push([time(&mut app, PROTECTED).await, time(&mut owner, JOINED).await]);
    }
    let plan: Vec<String> =
        sqlx::query_scalar("EXPLAIN ANALYZE SELECT count(name) FROM routes").fetch_all(&mut app).await.unwrap();
    let calls: Vec<&String> = plan.iter().filter(|line| line.contains("Function Scan on resources")).collect();
    assert!(
        matches!(calls[..], [once] if once.ends_with("loops=1)")) && plan.concat().contains("routes_by_tenant"),
        "{plan:#?}"
    );
    let [protected, joined] = medians(&runs);
    report.ratio(
        "A query under row-level security, against a hand-written join",
        "ms",
        protected,
        joined,
        Some(Target::AtMost(2_f64.max(1.0 + 1.0 / joined))),
    );
    database.stop().await;
}
