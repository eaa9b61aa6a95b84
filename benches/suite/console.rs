//! The console's first Members page, in a tenant of 100,000 and in one of 1,000.

use rolegate_core::policy::builtin;
use serde_json::{Value, json};

use crate::data::Row;
use crate::large::{name, row};
use crate::members::{Tenant, label, time};
use crate::report::{Report, Target, medians};
use crate::rig::{Database, Server, free_address};

const TENANTS: [Tenant; 2] = [Tenant { first: 0, size: 1000 }, Tenant { first: 1000, size: 100_000 }];

/// The medians for each tenant, as its first member sees it. Both have a limit on seats.
async fn pages(policy: &str, ty: &str, rows: impl Iterator<Item = Row>) -> [f64; 2] {
    let database = Database::seeded(&builtin::source(policy).unwrap().text, rows).await;
    let address = free_address();
    let server = Server::rolegate(&["--database-url", &database.url(), "--http-listen", &address], false).await;
    for first in (0..101_000).step_by(1000) {
        server.ok("SetLabels", json!({"labels": (first..first + 1000).map(label).collect::<Value>()})).await;
    }
    sqlx::raw_sql("VACUUM ANALYZE").execute(&mut database.connect("rolegate").await).await.unwrap();
    let client = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none()).build().unwrap();
    let mut cookies = Vec::new();
    for tenant in TENANTS {
        let resource = name(ty, tenant.first);
        server.ok("SetSeats", json!({"as_operator": true, "resource": resource, "seats": 200_000})).await;
        let session = server.ok("CreateSession", json!({"actor": tenant.user(0), "resource": resource})).await;
        let entered = client.get(session["url"].as_str().unwrap()).send().await.unwrap();
        cookies.push(entered.headers()["set-cookie"].to_str().unwrap().split(';').next().unwrap().to_owned());
    }
    let page = async |which: usize, total: &str| {
        let request = client.get(format!("http://{address}/console/members"));
        let mut body = String::new();
        let time = time(async {
            body = request.header("cookie", &cookies[which]).send().await.unwrap().text().await.unwrap()
        })
        .await;
        assert!(
            body.contains(&format!("1–50 of {total}<"))
                && body.contains(&format!("<strong>{total}</strong> of 200,000 seats"))
        );
        assert!(body.matches("@example.com").count() == 50 && body.matches(">Suspend<").count() >= 49);
        time
    };
    let mut runs = Vec::new();
    for _ in 0..201 {
        runs.push([page(0, "1,000").await, page(1, "100,000").await]);
    }
    drop(server);
    database.stop().await;
    medians(&runs)
}

pub async fn run(report: &mut Report) {
    let [small, large] = pages("workspaces", "tenant", TENANTS.into_iter().flat_map(Tenant::rows)).await;
    let figure = "The console's first Members page, at 100,000 against 1,000";
    report.ratio(figure, "ms", large, small, Some(Target::AtMost(3.0)));

    let organization = |tenant: Tenant| {
        let role = |n: usize| if n < 10 { "org_admin" } else { "org_viewer" };
        (0..tenant.size).map(move |n| row(name("organization", tenant.first), role(n), tenant.user(n)))
    };
    let [small, large] = pages("incidents-team", "organization", TENANTS.into_iter().flat_map(organization)).await;
    report.ratio("The same, where a member can have several roles", "ms", large, small, Some(Target::AtMost(3.0)));
}
