use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use tonic::Code;

use super::{Budgeted, Store, entity, name, org, post, row, tenant, views};
use crate::harness::{Client, Link, Postgres, Proxy, Scratch, Server, contains, eventually, free_address, json};

/// The size at the end of a message, or of its first part.
fn size_named(message: &str) -> String {
    message.split("needs ").last().unwrap().split([';', '\n']).next().unwrap().to_owned()
}

#[tokio::test]
async fn a_bad_budget_stops_the_server_and_one_that_is_too_small_names_what_is_needed() {
    for budget in ["lots", "0", "-5MB", "12 parsecs", "", "1e3", "99999999PB"] {
        Server::refused(&[&format!("--memory-budget={budget}")], &[])
            .await
            .error(&["--memory-budget", "such as 256MB"]);
    }
    let store =
        Store::of((0..3000).map(|n| row(&name("user", 0, n), "auditor", "system:main")).chain(tenant(1, 2))).await;
    for source in [["--database-url", &store.postgres.url()], ["--upstream", &store.whole.address]] {
        let small = Budgeted::start("100KB", &source).await;
        assert!(small.allows(&format!("{} auditor system:main", name("user", 0, 7))).await);
        assert!(small.allows(&views(1, 1)).await);
        small.process.logs("--memory-budget is 100.0 kB").await;
        let needed = size_named(small.process.log().lines().rfind(|line| line.contains("in no tenant needs")).unwrap());
        assert!(!Budgeted::start(&needed, &source).await.process.log().contains("ERROR"));
    }
}

#[tokio::test]
async fn with_no_tenants_a_write_past_the_budget_is_refused_and_a_restart_works() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let policy = files.file("policy.yaml", "types: {user: {}, doc: {roles: {viewer: {}}}}");
    let mut server = Budgeted::start("300KB", &["--database-url", &postgres.url(), "--policy", &policy]).await;
    let rows =
        |batch: usize| Vec::from_iter((0..200).map(|n| row(&name("user", batch, n), "viewer", &name("doc", batch, n))));
    let mut batches = 0;
    while server.call("WriteRelationships", json!({"writes": rows(batches)})).await.is_ok() {
        batches += 1;
        assert!(batches < 30, "nothing is refused");
    }
    let refusal = server.refusal("WriteRelationships", json!({"writes": rows(batches)})).await;
    contains(&refusal, &["OVER_BUDGET", "--memory-budget is 300.0 kB"]);
    assert!((200_000..=300_000).contains(&server.metric("rolegate_budget_used_bytes").await));
    let export = server.cli(&["export"]).await.ok();
    let import = Budgeted::start("100KB", &["--data-dir", &files.path("empty")]).await;
    import.cli(&["import", "--with-policy", &files.file("all.jsonl", export)]).await.error(&["OVER_BUDGET"]);
    assert_eq!(postgres.count("rolegate.relationships").await, 200 * batches);

    server.server.restart(Signal::SIGKILL).await;
    assert!(server.allows(&format!("{} viewer {}", name("user", 0, 1), name("doc", 0, 1))).await);
    for batch in 0..batches {
        server.ok("WriteRelationships", json!({"deletes": rows(batch)})).await;
    }
    server.ok("WriteRelationships", json!({"writes": rows(batches)})).await;
}

#[tokio::test]
async fn tenants_load_on_first_use_and_neither_a_scan_nor_a_flood_pushes_out_those_in_use() {
    let store = Store::of((0..150).flat_map(|n| tenant(n, 20))).await;
    let server = store.server("100KB").await;
    assert_eq!((server.resident().await, server.metric("rolegate_graph_relationships").await), (0, 1));
    let answers = join_all((0..20).map(|n| views(0, n)).map(async |it| server.allows(&it).await)).await;
    assert!(!answers[0] && answers[1..].iter().all(|allowed| *allowed));
    server.comes_to_hold(1).await;
    assert_eq!(server.loads().await, 1);

    let scan = async || {
        for (number, document) in (10..150).flat_map(|number| [(number, 0), (number, 1), (number, 2)]) {
            assert_eq!(server.allows(&views(number, document)).await, document > 0);
        }
    };
    let work = async || {
        for number in (0..100).map(|n| n % 10) {
            assert!(server.allows(&views(number, 1)).await);
        }
    };
    scan().await;
    work().await;
    work().await;
    scan().await;
    for number in 0..400 {
        assert!(!server.allows(&views(1000 + number, 1)).await);
    }
    let before = server.loads().await;
    work().await;
    assert_eq!(server.loads().await, before);
    assert!(before > 250 && server.metric("rolegate_budget_used_bytes").await <= 100_000);
}

#[tokio::test]
async fn writes_keep_a_tenant_fresh_and_the_graph_within_its_budget() {
    let store = Store::of((0..4).flat_map(|n| tenant(n, 20))).await;
    let server = store.server("60KB").await;
    for number in 0..4 {
        assert!(server.allows(&views(number, 1)).await);
    }
    let block = format!("{} blocked {}", name("user", 0, 1), name("doc", 0, 1));
    assert!(!server.check_with(&views(0, 1), json!({"at_least": store.whole.assign(&block).await})).await.unwrap());
    store.whole.revoke(&block).await;
    assert!(server.check_with(&views(0, 1), json!({"latest": true})).await.unwrap());
    assert_eq!(server.loads().await, 4);

    store
        .write(
            (0..4).flat_map(|n| (0..200).map(move |user| row(&name("user", n, 5 + user), "admin", &org(n)))).collect(),
        )
        .await;
    eventually("some are let go", async || server.resident().await < 4).await;
    assert!(server.metric("rolegate_budget_used_bytes").await <= 60_000);
}

#[tokio::test]
async fn a_miss_with_postgres_away_is_unavailable_and_tenants_in_memory_go_on() {
    let store = Store::of((0..3).flat_map(|n| tenant(n, 5))).await;
    let link = Proxy::to(&store.postgres.socket()).await;
    let http = free_address();
    let server = Budgeted::start("1MB", &["--database-url", &link.database_url(), "--http-listen", &http]).await;
    assert!(server.allows(&views(0, 1)).await);
    link.set(Link::Cut);
    let items = [0, 1].map(|n| json!({"subject": entity(name("user", n, 1)), "resource": entity(name("doc", n, 1))}));
    let reply = post(&http, "evaluations", &json!({"action": {"name": "view"}, "evaluations": items})).await;
    assert!(reply.contains("STORE_UNAVAILABLE") && !reply.contains("decision"), "{reply}");
    for fault in [Link::Cut, Link::Stalled] {
        link.set(fault);
        for question in [views(1, 1), views(77, 1)] {
            assert_eq!(server.check_with(&question, json!({})).await.unwrap_err().code(), Code::Unavailable);
        }
        let listing = json!({"subject": name("user", 0, 1), "permission": "view", "resource_type": "doc"});
        contains(&server.refusal("ListResources", listing).await, &["UNAVAILABLE"]);
        assert!(server.allows(&views(0, 2)).await && !server.allows(&views(0, 0)).await);
        assert!(!server.allows(&format!("user:stranger view {}", name("doc", 0, 1))).await);
        let check = |n| json!({"subject": name("user", n, 1), "permission": "view", "resource": name("doc", n, 1)});
        let results = server.ok("BatchCheck", json!({"checks": [check(1), check(0)]})).await["results"].take();
        assert_eq!(
            (&results[0]["error"]["reason"], &results[1]["allowed"]),
            (&json!("STORE_UNAVAILABLE"), &json!(true))
        );
    }
    link.set(Link::Open);
    eventually("it loads again", async || server.check_with(&views(1, 1), json!({})).await.is_ok_and(|it| it)).await;
}

#[tokio::test]
async fn unknown_ids_cost_few_queries_and_are_unknown_only_until_they_are_created() {
    let store = Store::of((0..20).flat_map(|n| tenant(n, 5))).await;
    store.postgres.execute("ALTER SYSTEM SET log_statement = 'all'").await;
    store.postgres.execute("SELECT pg_reload_conf()").await;
    let queries = || {
        let log = std::fs::read_to_string(store.postgres.cluster.home().join("postgres.log")).unwrap();
        log.matches("REPEATABLE READ READ ONLY; SET LOCAL enable_seqscan").count()
    };
    let server = store.server("200KB").await;
    let began = Instant::now();
    let flood = async |caller: usize| {
        for number in 0..60 {
            assert!(!server.allows(&views(1000 + caller, number)).await);
        }
    };
    let real = async {
        for number in 0..20 {
            assert!(server.allows(&views(number, 1)).await);
        }
    };
    tokio::join!(join_all((0..64).map(flood)), real);
    // A hundred a second find nothing, after a burst.
    let allowed = 20 + 40 + (began.elapsed().as_secs_f64() * 100.0) as usize;
    assert!((1..allowed.min(64 * 60 / 4)).contains(&queries()), "{} of {allowed}", queries());
    server.comes_to_hold(20).await;

    assert!(!server.allows(&views(500, 1)).await && !server.allows(&views(0, 9)).await);
    let before = queries();
    assert!(!server.allows(&views(500, 1)).await && !server.allows(&views(0, 9)).await);
    assert_eq!(queries(), before);
    let revision = store.write([tenant(500, 2), tenant(0, 10)].concat()).await;
    for question in [views(500, 1), views(0, 9)] {
        assert!(server.check_with(&question, json!({"at_least": revision})).await.unwrap());
    }
}

#[tokio::test]
async fn a_tenant_that_is_too_large_is_refused_with_its_size_and_harms_no_other() {
    let store = Store::of([tenant(0, 6000), tenant(1, 900), tenant(2, 5)].concat()).await;
    let server = store.server("100KB").await;
    assert!(server.allows(&views(2, 1)).await);
    for number in [0, 1] {
        let refusal = server.check_with(&views(number, 1), json!({})).await.unwrap_err();
        assert_eq!(refusal.code(), Code::ResourceExhausted);
        let grant = Client::as_operator(&format!("user:new admin {}", org(number)));
        contains(&server.refusal("AssignRole", grant).await, &["RESOURCE_EXHAUSTED (OVER_BUDGET)", "100.0 kB"]);
        let roomy = store.server(&size_named(refusal.message())).await;
        assert!(roomy.allows(&views(number, 1)).await && roomy.allows(&views(number, 2)).await);
        roomy.comes_to_hold(1).await;
        assert_eq!(roomy.loads().await, 1);
    }
    let check = |n| json!({"subject": name("user", n, 1), "permission": "view", "resource": name("doc", n, 1)});
    let results = server.ok("BatchCheck", json!({"checks": [check(0), check(2)]})).await["results"].take();
    assert_eq!((&results[0]["error"]["reason"], &results[1]["allowed"]), (&json!("OVER_BUDGET"), &json!(true)));
    assert_eq!(server.loads().await, 1);
}

#[tokio::test]
async fn a_tenant_that_is_written_attached_or_deleted_while_it_loads_is_never_half_there() {
    let store = Store::of([tenant(0, 5200), tenant(1, 5200)].concat()).await;
    let server = store.server("1.3MB").await;
    let is_done = AtomicBool::new(false);
    let rival = async {
        while !is_done.load(SeqCst) {
            assert!(server.allows(&views(1, 1)).await && !server.allows(&views(0, 0)).await);
        }
    };
    let writer = async {
        for round in 0..6 {
            let document = name("doc", 0, 9000 + round);
            let user = name("user", 0, 0);
            let whole = &store.whole;
            let expect = async |user: &str, revision, wanted: bool| {
                let answer = server.check_with(&format!("{user} view {document}"), json!({"at_least": revision})).await;
                assert_eq!(answer.unwrap(), wanted, "round {round}");
            };
            // The block is written first, so the resource comes to the tenant with something of its own.
            whole.assign(&format!("{user} blocked {document}")).await;
            expect(&user, store.write(vec![row(&org(0), "parent", &document)]).await, false).await;
            expect(&user, whole.revoke(&format!("{user} blocked {document}")).await, true).await;
            let deleted = whole.ok("DeleteResource", json!({"as_operator": true, "resource": document})).await;
            expect(&user, deleted["revision"].clone(), false).await;
        }
        is_done.store(true, SeqCst);
    };
    tokio::join!(rival, writer);
    assert!(server.loads().await > 10);
    let both =
        [0, 1].map(|n| json!({"subject": name("user", n, 1), "permission": "view", "resource": name("doc", n, 1)}));
    let results = server.ok("BatchCheck", json!({"checks": both})).await["results"].take();
    assert_eq!(results, json!([{"allowed": true}, {"allowed": true}]));
    let deleted = server.ok("DeleteResource", json!({"as_operator": true, "resource": org(0)})).await;
    assert!(!server.check_with(&views(0, 1), json!({"at_least": deleted["revision"]})).await.unwrap());
}

#[tokio::test]
async fn expired_relationships_are_pruned_from_tenants_that_are_not_in_memory() {
    let store = Store::of((0..3).flat_map(|n| tenant(n, 2))).await;
    for number in 0..3 {
        let mut grant = Client::as_operator(&format!("user:brief admin {}", org(number)));
        grant["expires_in"] = "1s".into();
        store.whole.ok("AssignRole", grant).await;
    }
    let args = ["--database-url", &store.postgres.url(), "--prune-interval", "1s", "--keep-expired", "0s"];
    let _server = Budgeted::start("1MB", &args).await;
    let left = async || store.postgres.count("rolegate.relationships WHERE subject = 'user:brief'").await;
    eventually("they are pruned", async || left().await == 0).await;
}

#[tokio::test]
async fn a_load_that_finds_the_wanted_revision_lost_says_so() {
    let store = Store::of((0..2).flat_map(|n| tenant(n, 2))).await;
    let link = Proxy::to(&store.postgres.socket()).await;
    let server = Budgeted::start("1MB", &["--database-url", &link.database_url()]).await;
    let wanted = json!({"at_least": store.whole.assign(&format!("user:new admin {}", org(0))).await});
    assert!(server.check_with(&views(0, 1), wanted.clone()).await.unwrap());
    link.set(Link::Stalled);
    let failover = async {
        let sql = "UPDATE rolegate.log SET id = id # 1 WHERE revision = (SELECT revision FROM rolegate.head);
                   UPDATE rolegate.head SET revision_id = revision_id # 1";
        store.postgres.execute(sql).await;
        tokio::time::sleep(Duration::from_millis(200)).await;
        link.set(Link::Open);
    };
    let question = views(1, 1);
    let (answer, ()) = tokio::join!(server.check_with(&question, wanted), failover);
    contains(&rolegate_service::wire::status::describe(&answer.unwrap_err()), &["REVISION_LOST"]);
}
