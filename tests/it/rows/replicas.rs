//! Servers and sidecars, with and without a budget, give the filters and the answers that the whole graph does.

use rolegate::v1;
use rolegate_core::model::{Change, Time};
use rolegate_service::wire::{convert, encode, filter};
use test_support::Witness;
use test_support::rows::{Case, PERMISSIONS, Spelling, USERS, rows};

use super::POLICY;
use crate::budget::Budgeted;
use crate::harness::{Postgres, Scratch, Server, Value, json, project, setting};

async fn import(server: &Server, changes: &[Change]) {
    let rows = changes.iter().map(|change| v1::ImportRow {
        change: Some(encode::change(change)),
        restored: true,
        ..Default::default()
    });
    let request = v1::ImportRequest { rows: rows.collect(), last: true, ..Default::default() };
    server.admin().import(tokio_stream::iter([request])).await.unwrap();
}

#[tokio::test]
async fn the_law_holds_on_every_kind_of_replica() {
    let rows = rows(40);
    for seed in 0..setting("SEEDS", 3) {
        let case = Case::generate(seed, Spelling::ALL[seed as usize % 3], &rows);
        let _witness = Witness(format!("seed {seed}\n{}", case.describe()));
        let world = case.world();
        let postgres = Postgres::start().await;
        let files = Scratch::new();
        let whole = Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", case.rules.text())]).await;
        import(&whole, &case.changes(Time::now().micros() - 1_000_000)).await;
        let context = Some(convert::to_struct(&case.context()));
        for source in [["--database-url", &postgres.url()], ["--upstream", &whole.address]] {
            for user in USERS {
                // Each starts with nothing in memory, and so must find out where the user is suspended.
                let budgeted = Budgeted::start("200MB", &source).await;
                let subject = case.spelling.name("user", user);
                let org = case.spelling.name("org", 1 + user % 2);
                let asked = PERMISSIONS.into_iter().flat_map(|it| [(it, Some(org.as_str())), (it, None)]);
                for (server, (permission, within)) in asked.flat_map(|it| [(&*budgeted, it), (&whole, it)]) {
                    let request = v1::PlanFilterRequest {
                        subject: subject.clone(),
                        permission: permission.to_owned(),
                        resource_type: "doc".to_owned(),
                        within: within.unwrap_or_default().to_owned(),
                        context: context.clone(),
                        consistency: None,
                    };
                    let planned = server.decisions().plan_filter(request).await.unwrap().into_inner().filter;
                    let wanted = filter::encode(case.filter(&world, &subject, permission, within).unwrap());
                    assert_eq!(planned, Some(wanted), "{user} {permission} {within:?} on {source:?}");
                }
                let budgeted = Budgeted::start("200MB", &source).await;
                let check = |row| {
                    let resource = case.spelling.name("doc", rows[row as usize].id);
                    json!({"subject": subject, "permission": "p2", "resource": resource, "row": case.values(&rows[row as usize])})
                };
                let checks: Vec<Value> = (0..40_u32).map(check).collect();
                let reply = budgeted.ok("BatchCheck", json!({"checks": checks, "context": case.context()})).await;
                for (row, result) in rows.iter().zip(reply["results"].as_array().unwrap()) {
                    assert_eq!(result["allowed"] == true, case.reference(user, "p2", row), "{user} {row:?}: {result}");
                }
            }
        }
    }
}

#[tokio::test]
async fn tenants_that_do_not_fit_together_take_turns_and_within_loads_only_one() {
    let postgres = Postgres::start().await;
    let whole = Server::on(&postgres.url(), &["--policy", project(POLICY).to_str().unwrap()]).await;
    let write = |subject: String, relation: &str, resource: String| json!({"subject": subject, "relation": relation, "resource": resource});
    for org in 0..12 {
        let members = (0..1500).map(|user| write(format!("user:{org}-{user}"), "member", format!("org:{org}")));
        let own = [
            write(format!("org:{org}"), "parent", format!("project:{org}")),
            write("user:ann".to_owned(), "viewer", format!("project:{org}")),
        ];
        whole.ok("WriteRelationships", json!({"writes": members.chain(own).collect::<Vec<_>>()})).await;
    }
    whole.ok("SuspendMember", json!({"as_operator": true, "subject": "user:ann", "resource": "org:7"})).await;
    let budgeted = Budgeted::start("1MB", &["--database-url", &postgres.url()]).await;
    let sidecar = Budgeted::start("1MB", &["--upstream", &budgeted.address]).await;
    let plan = async |server: &Server, within: &str| {
        let request =
            json!({"subject": "user:ann", "permission": "doc.read", "resource_type": "document", "within": within});
        server.ok("PlanFilter", request).await["filter"].take()
    };
    assert_eq!(plan(&budgeted, "org:3").await, plan(&whole, "org:3").await);
    assert_eq!(budgeted.loads().await, 1);
    let wanted = plan(&whole, "").await;
    assert_eq!(wanted["all_of"]["filters"][0]["not"]["test"]["values"], json!(["7"]), "{wanted}");
    assert_eq!([plan(&budgeted, "").await, plan(&sidecar, "").await], [wanted.clone(), wanted]);
    assert!(budgeted.metric("rolegate_tenants_resident").await < 12);

    // Her suspension is in no tenant that it holds, and the row does not say where it lies.
    let fresh = Budgeted::start("200MB", &["--database-url", &postgres.url()]).await;
    let check =
        json!({"subject": "user:ann", "permission": "doc.read", "resource": "document:1", "row": {"author": "ann"}});
    assert!(fresh.refusal("Check", check).await.contains("MISSING_CONTEXT"));
}
