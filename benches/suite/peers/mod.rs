//! Rolegate beside OpenFGA and SpiceDB: one Postgres, the same relationships, and the same questions.
//!
//! Each of the three goes through the same [`trial`], alone, so that all of Postgres's time is its own. Then
//! they write by turns.

mod listers;
mod openfga;
mod ours;
mod spicedb;
mod trial;
mod writers;

use std::sync::Arc;

use self::listers::Lister;
use self::openfga::OpenFga;
use self::ours::Rolegate;
use self::spicedb::SpiceDb;
use self::trial::{Figures, Workload};
use self::writers::Writer;
use crate::data::{self, Data, Query, Row, SETS};
use crate::load::Script;
use crate::report::Report;
use crate::report::Target::{self, AtLeast, AtMost};
use crate::rig::{Database, Server, is_on_path};
use crate::writes::CLIENTS;

/// All three stores fit in Postgres's buffers, and no checkpoint falls into a run. SpiceDB's schema cache needs the last.
const POSTGRES: [&str; 5] = [
    "shared_buffers = '4GB'",
    "max_wal_size = '16GB'",
    "checkpoint_timeout = '1h'",
    "random_page_cost = 1.1",
    "track_commit_timestamp = on",
];

/// A system that has the data, and the requests that it understands.
trait Contender {
    /// A new process, with empty caches.
    async fn start(&self) -> Server;
    fn checks(&self, queries: &[Query]) -> Arc<Script>;
    fn listings(&self, listers: &[Lister]) -> Arc<Script>;
    /// Each request writes one relationship.
    fn writes(&self, requests: impl Iterator<Item = rolegate::v1::AssignRoleRequest>) -> Arc<Script>;
}

pub async fn run(report: &mut Report) {
    let missing: Vec<&str> = ["openfga", "spicedb"].into_iter().filter(|program| !is_on_path(program)).collect();
    for program in &missing {
        report.skipped(&format!("Against `{program}`"), &format!("`{program}` is not on `PATH`"));
    }
    for data in SETS.into_iter().filter(|_| missing.len() < 2).map(|set| set.of(1)) {
        let workload = Workload::new(&data);
        let rows: Vec<Row> = data.rows().chain(workload.listers.iter().flat_map(|it| it.rows.clone())).collect();
        let mut database = Database::seeded(data::POLICY, rows.iter().cloned()).await;
        database.configure(&POSTGRES).await;
        let openfga = if is_on_path("openfga") { Some(OpenFga::load(&database, &rows).await) } else { None };
        let spicedb = if is_on_path("spicedb") { Some(SpiceDb::load(&database, &rows).await) } else { None };
        let rolegate = Rolegate { url: database.url() };
        let mut theirs = Vec::new();
        if let Some(openfga) = &openfga {
            theirs.push(("OpenFGA", workload.trial(openfga, &database, &[]).await));
        }
        if let Some(spicedb) = &spicedb {
            theirs.push(("SpiceDB", workload.trial(spicedb, &database, &[]).await));
        }
        let rates: Vec<f64> = theirs.iter().map(|(_, figures)| figures.under_load[0].rate).collect();
        compare(report, &data, &workload.trial(&rolegate, &database, &rates).await, &theirs);

        let mut writers = vec![Writer::start(&rolegate, &data).await];
        if let Some(openfga) = &openfga {
            writers.push(Writer::start(openfga, &data).await);
        }
        if let Some(spicedb) = &spicedb {
            writers.push(Writer::start(spicedb, &data).await);
        }
        compare_writes(report, &data, &writers, &Vec::from_iter(theirs.iter().map(|(peer, _)| *peer))).await;
        drop(writers);
        database.stop().await;
    }
}

fn compare(report: &mut Report, data: &Data, ours: &Figures, theirs: &[(&str, Figures)]) {
    type Line = (&'static str, &'static str, fn(&Figures) -> f64, Target);
    let lines: [Line; 5] = [
        ("`Check` with Postgres's time, cold", "/CPU-s", |it| it.cold, AtLeast(30.0)),
        ("`Check` with Postgres's time, warm", "/CPU-s", |it| it.warm, AtLeast(30.0)),
        ("`Check` with Postgres's time, 100 questions repeated", "/CPU-s", |it| it.repeated, AtLeast(30.0)),
        ("Listing 1,000 resources, cold", "/s", |it| it.first_listings, AtLeast(10.0)),
        ("Listing 1,000 resources, warm", "/s", |it| it.repeated_listings, AtLeast(10.0)),
    ];
    for (name, unit, read, target) in lines {
        let baselines: Vec<(&str, f64)> = theirs.iter().map(|(peer, figures)| (*peer, read(figures))).collect();
        report.against_best(&data.title(name), unit, read(ours), &baselines, target);
    }
    for (ours, (peer, theirs)) in ours.under_load.iter().zip(theirs) {
        let name = data.title(&format!("p99 of `Check` during writes, at {:.0} calls a second", ours.rate));
        report.against_best(&name, "ms", ours.p99, &[(peer, theirs.under_load[0].p99)], AtMost(0.2));
    }
}

/// The first of `writers` is ours, and the rest are the `peers`.
async fn compare_writes(report: &mut Report, data: &Data, writers: &[Writer], peers: &[&str]) {
    for (name, clients) in [("Durable writes from one client", 1), ("Durable writes from 32 clients", CLIENTS)] {
        let rates = writers::by_turns(writers, clients).await;
        let baselines: Vec<(&str, f64)> = peers.iter().copied().zip(rates[1..].iter().copied()).collect();
        report.against_best(&data.title(name), "/s", rates[0], &baselines, AtLeast(1.0));
    }
}
