//! What it costs to store an allow before answering it.

use std::time::Duration;

use crate::data::{self, Query, Set};
use crate::load::{IN_FLIGHT, per_second};
use crate::report::{RUNS, Report, medians};
use crate::rig::{Database, Server, TOKEN};
use crate::rpc::{checks, checks_of};

const TURN: Duration = Duration::from_secs(2);

pub async fn run(report: &mut Report) {
    let plain = "permissions: {view: {when: view from parent}}";
    let policy =
        data::POLICY.replace(plain, "permissions: {view: {when: view from parent}, open: {when: view, audited: true}}");
    let data = Set::Even.of(1);
    let database = Database::seeded(&policy, data.rows()).await;
    let server = Server::rolegate(&["--database-url", &database.url()], false).await;
    let sidecar = Server::rolegate(&["--upstream", &server.address, "--upstream-token", TOKEN], false).await;
    let allowed: Vec<Query> = data.queries(20_000).into_iter().filter(|query| query.allowed).collect();
    let plain = checks(&allowed);
    let audited = checks_of("open", &allowed);

    for (replica, place) in [(&server, "on a server"), (&sidecar, "through a sidecar")] {
        for (in_flight, load) in [(1, "alone".to_owned()), (IN_FLIGHT, format!("with {IN_FLIGHT} in flight"))] {
            let mut runs = Vec::new();
            for _ in 0..RUNS {
                let audited = per_second(replica, &audited, in_flight, TURN).await;
                let plain = per_second(replica, &plain, in_flight, TURN).await;
                runs.push([audited, plain].map(|rate| in_flight as f64 * 1e6 / rate));
            }
            let [audited, plain] = medians(&runs);
            report.ratio(
                &format!("An audited `Check` {place}, {load}, against a plain one"),
                "µs",
                audited,
                plain,
                None,
            );
        }
    }

    let count = sqlx::query_scalar("SELECT count(*) FROM rolegate.audit WHERE outcome = 'allowed'");
    let stored: i64 = count.fetch_one(&mut database.connect("rolegate").await).await.unwrap();
    assert_eq!(usize::try_from(stored).unwrap(), audited.calls(), "each allow has one event");
    drop((sidecar, server));
    database.stop().await;
}
