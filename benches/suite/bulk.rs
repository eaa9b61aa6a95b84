//! Work that is long by nature, at two sizes: it should take time in proportion.

use std::sync::Arc;
use std::time::Instant;

use futures_util::TryStreamExt;
use rolegate_core::analysis::lint::lint;
use rolegate_core::model::PolicySource;
use rolegate_core::policy::Policy;
use serde_json::json;

use crate::large;
use crate::large::{SIZES, Tenant, Upload, all_pages};
use crate::report::{RUNS, Report, Target, medians};
use crate::rig::{Database, Server};

const LINEAR: Option<Target> = Some(Target::AtMost(13.0));
/// Each takes a minute or more.
const LONG_RUNS: usize = 3;

async fn seconds(work: impl Future) -> f64 {
    let start = Instant::now();
    work.await;
    start.elapsed().as_secs_f64()
}

/// Seconds to `COPY` the relationships of `from` into an empty store.
async fn bare_copy(from: &Database) -> f64 {
    let mut source = from.connect("rolegate").await;
    let mut data = Vec::new();
    // In no helpful order, as an import's rows come.
    let sql = "COPY (SELECT * FROM rolegate.relationships ORDER BY md5(resource)) TO STDOUT";
    let mut rows = source.copy_out_raw(sql).await.unwrap();
    while let Some(row) = rows.try_next().await.unwrap() {
        data.extend_from_slice(&row);
    }
    let empty = Database::seeded(&large::policy(), std::iter::empty()).await;
    let mut target = empty.connect("rolegate").await;
    let taken = seconds(async {
        let mut copy = target.copy_in_raw("COPY rolegate.relationships FROM STDIN").await.unwrap();
        copy.read_from(data.as_slice()).await.unwrap();
        copy.finish().await.unwrap()
    })
    .await;
    empty.stop().await;
    taken
}

/// The figures that [`run`] names, in its order.
async fn one_run(tenant: Tenant) -> [f64; 7] {
    let (database, server) = large::store().await;
    let upload = Upload::of(tenant.rows());
    let empty = server.resident_bytes();
    let import = seconds(upload.send(&server)).await;
    let peak = server.peak_bytes() - empty;
    let sql =
        "SELECT (pg_total_relation_size('rolegate.audit') + pg_total_relation_size('rolegate.audit_index'))::float8,
                      pg_total_relation_size('rolegate.relationships')::float8";
    let (audit, recorded): (f64, f64) =
        sqlx::query_as(sql).fetch_one(&mut database.connect("rolegate").await).await.unwrap();

    let fresh = Server::rolegate(&["--database-url", &database.url()], false).await;
    let held = fresh.settled_bytes().await - empty;
    drop(fresh);
    let copy = bare_copy(&database).await;
    let delete = seconds(server.ok("DeleteResource", json!({"as_operator": true, "resource": tenant.id()}))).await;
    all_pages(&server, "ReadRelationships", json!({}), "relationships", Tenant::SMALL.rows().count()).await;
    drop(server);
    database.stop().await;
    [import, delete, copy, peak / 1e6, held / 1e6, audit / 1e6, recorded / 1e6]
}

/// Seconds to compile and lint a policy of this many types, each inheriting from the tenant.
fn lint_time(types: usize) -> f64 {
    let ty = |n: usize| {
        format!(
            "  t{n}:\n    parent: [tenant]\n    requires: member from parent\n    permissions: {{view: See, edit: Change}}\n    \
             roles: {{editor: {{inherited: admin from parent, grants: [view, edit]}}, viewer: {{grants: [view]}}}}\n    \
             rules: {{assign: edit, invite: edit}}\n"
        )
    };
    let tenant = "types:\n  user: {}\n  tenant:\n    tenant: true\n    roles: {admin: {includes: [member]}, member: {}}\n    \
                  rules: {assign: admin, remove: admin}\n";
    let source = PolicySource::new("wide", tenant.to_owned() + &(0..types).map(ty).collect::<String>());
    let start = Instant::now();
    assert!(lint(&Arc::new(Policy::compile(&source).unwrap())).is_empty());
    start.elapsed().as_secs_f64()
}

pub async fn run(report: &mut Report) {
    let [few, many] = medians(&[(); RUNS].map(|()| [50, 500].map(lint_time)));
    report.ratio("`policy lint` of 500 types, against 50", "ms", many * 1e3, few * 1e3, LINEAR);

    let mut runs = [Vec::new(), Vec::new()];
    for _ in 0..LONG_RUNS {
        for (runs, cases) in runs.iter_mut().zip(SIZES) {
            runs.push(one_run(Tenant::of(cases)).await);
        }
    }
    let [small, large] = runs.map(|runs| medians(&runs));
    for (at, name) in ["Import", "Deleting the tenant"].into_iter().enumerate() {
        report.ratio(&format!("{name}, at ten times the tenant"), "s", large[at], small[at], LINEAR);
    }
    let [import, .., copy, peak, held, audit, recorded] = large;
    report.ratio("Import of 1.1M rows, against a bare `COPY`", "s", import, copy, Some(Target::AtMost(4.0)));
    report.ratio("Its peak memory, against what the rows then take", "MB", peak, held, Some(Target::AtMost(3.0)));
    report.ratio(
        "Its audit log, against the relationships in Postgres",
        "MB",
        audit,
        recorded,
        Some(Target::AtMost(1.0)),
    );
}
