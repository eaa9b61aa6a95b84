//! A policy's dry run on a store whose pairs are too many to list.

use rolegate::v1;

use crate::harness::{Postgres, Scratch, Server, Value, contains, eventually, json};

const POLICY: &str = "
types:
  user: {}
  org: {tenant: true, roles: {admin: {}, member: {}}}
  doc:
    parent: [org]
    roles: {banned: {}}
    permissions: {view: {when: admin from parent}}";

/// `org:1` has 2,000 members and as many documents, and `org:2` half as many. Each is banned from one document.
const SEED: &str = "
INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
SELECT 'org:' || t, resource, relation, subject
FROM generate_series(1, 2) AS t, generate_series(1, 2000 / t) AS n, format('%s-%s', t, n) AS id, LATERAL (VALUES
  ('org:' || t, 'member', 'user:' || id), ('doc:' || id, 'parent', 'org:' || t), ('doc:' || id, 'banned', 'user:' || id)
) AS each (resource, relation, subject)";

fn opened() -> String {
    POLICY.replace("admin from parent", "member from parent but not banned")
}

async fn store() -> Postgres {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", POLICY)]).await;
    postgres.execute(SEED).await;
    postgres
}

#[tokio::test]
async fn it_gives_exact_totals_and_a_few_examples_and_can_be_kept_to_a_tenant() {
    let postgres = store().await;
    for budget in [&[][..], &["--memory-budget", "64MB"]] {
        let server = Server::on(&postgres.url(), budget).await;
        for (within, gains) in [("", 2000 * 1999 + 1000 * 999), ("org:2", 1000 * 999)] {
            let request = json!({"policy": {"text": opened()}, "dry_run": true, "within": within});
            let reply = server.ok("ApplyPolicy", request).await;
            let [total] = &reply["totals"].as_array().unwrap()[..] else { panic!("{}", reply["totals"]) };
            let figures = ["resource_type", "name", "gains", "loses"].map(|field| total[field].as_str().unwrap());
            assert_eq!(figures, ["doc", "view", &gains.to_string(), "0"]);
            assert_eq!((total["examples"].as_array().unwrap().len(), &reply["more_changes"]), (3, &Value::Bool(true)));
        }
        let file = server.files.file("new.yaml", opened());
        let printed = server.cli(&["policy", "apply", &file, "--dry-run", "--within", "org:2"]).await.ok();
        contains(&printed, &["doc\tview\t999000\t0\tuser:2-", "nothing was changed"]);
        for (more, cause) in [
            (json!({"within": "org:2"}), "only for a dry run"),
            (json!({"within": "doc:2-1", "dry_run": true}), "tenant"),
            (json!({"within": "org:3", "dry_run": true}), "org:3"),
        ] {
            let mut request = more;
            request["policy"] = json!({"text": opened()});
            contains(&server.refusal("ApplyPolicy", request).await, &["within", cause]);
        }
        assert!(!server.allows("user:1-1 view doc:1-2").await);
    }
}

#[tokio::test]
async fn it_reports_progress_and_stops_when_its_caller_goes() {
    let postgres = store().await;
    let server = Server::on(&postgres.url(), &["--memory-budget", "64MB"]).await;
    let policy = Some(v1::PolicySource { text: opened(), ..Default::default() });
    let request = v1::ReadPolicyImpactRequest { policy, ..Default::default() };
    let open = async || server.admin().read_policy_impact(request.clone()).await.unwrap().into_inner();

    let mut lock = postgres.connect("rolegate").await;
    sqlx::raw_sql("BEGIN; LOCK rolegate.relationships").execute(&mut lock).await.unwrap();
    let mut abandoned = open().await;
    assert_eq!(abandoned.message().await.unwrap().unwrap().result, None);
    let waiting = async || postgres.count("pg_locks WHERE NOT granted").await;
    eventually("it waits for Postgres", async || waiting().await > 0).await;
    drop(abandoned);
    eventually("it has stopped", async || waiting().await == 0).await;
    drop(lock);

    let mut replies = open().await;
    let mut last = v1::ReadPolicyImpactResponse::default();
    while let Some(reply) = replies.message().await.unwrap() {
        last = reply;
    }
    assert_eq!((last.compared, last.found, last.result.unwrap().totals.len()), (3000, 3000, 1));
}
