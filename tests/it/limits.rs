//! Each limit works at its value and is refused just past it; and what is over capacity is shed.

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use prost::Message;
use rolegate::v1;
use rolegate::v1::access_service_client::AccessServiceClient;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use sqlx::Executor;

use crate::harness::{Client, Postgres, Server, Value, contains, eventually, json};

async fn at_and_past(server: &Server, rpc: &str, limit: usize, request: impl Fn(usize) -> Value) -> Value {
    contains(
        &server.refusal(rpc, request(limit + 1)).await,
        &["INVALID_ARGUMENT (OVER_LIMIT)", &format!("limit of {limit}")],
    );
    server.ok(rpc, request(limit)).await
}

#[tokio::test]
async fn each_limit_works_at_its_value_and_is_refused_past_it() {
    let server = Server::alone(&[]).await;
    // Random, so that Postgres cannot compress the two longest ids into its index.
    let id = |bytes: usize| (0..bytes).map(|_| char::from(rand::random_range(b'a'..=b'z'))).collect::<String>();
    at_and_past(&server, "AssignRole", 1024, |n| {
        Client::as_operator(&format!("user:{} owner tenant:{}", id(n), id(n)))
    })
    .await;
    at_and_past(
        &server,
        "CreateResource",
        4096,
        |n| json!({"actor": "user:o", "resource": "tenant:t", "reason": id(n)}),
    )
    .await;

    // Ten thousand rows of nine columns are also more than a statement could bind one by one.
    let relationships = |n: usize| {
        (0..n)
            .map(|n| json!({"resource": "tenant:t", "relation": "contact", "subject": format!("user:{n}")}))
            .collect::<Vec<_>>()
    };
    at_and_past(&server, "WriteRelationships", 10_000, |n| json!({"writes": relationships(n)})).await;
    let check = |n: usize| json!({"subject": format!("user:{n}"), "permission": "contact", "resource": "tenant:t"});
    let batch =
        at_and_past(&server, "BatchCheck", 10_000, |n| json!({"checks": (0..n).map(check).collect::<Vec<_>>()})).await;
    assert!(batch["results"] == json!(vec![json!({"allowed": true}); 10_000]));
    let listing =
        |n: usize| json!({"resource": "tenant:t", "permission": "portal.read", "subject_type": "user", "page_size": n});
    for (page, size) in [
        (at_and_past(&server, "ListSubjects", 10_000, listing).await, 10_000),
        (server.ok("ListSubjects", listing(0)).await, 1000),
    ] {
        assert!(page["subjects"].as_array().unwrap().len() == size && page["next_page_token"] != "");
    }

    let text = rolegate_core::policy::builtin::source("tenant-roles").unwrap().text;
    let policy = |bytes: usize| json!({"policy": {"text": format!("{text}#{}", " ".repeat(bytes - text.len() - 1))}});
    contains(&server.refusal("ApplyPolicy", policy((1 << 20) + 1)).await, &["INVALID_ARGUMENT", "limit of 1048576"]);
    server.ok("ApplyPolicy", policy(1 << 20)).await;

    let message = |padding: usize| {
        let context = Some(rolegate_service::wire::convert::to_struct(
            json!({"padding": " ".repeat(padding)}).as_object().unwrap(),
        ));
        v1::CheckRequest {
            subject: "user:o".into(),
            permission: "owner".into(),
            resource: "tenant:t".into(),
            context,
            ..Default::default()
        }
    };
    let fits = 4_000_000 + (4 << 20) - message(4_000_000).encoded_len();
    let mut client = DecisionServiceClient::new(server.channel.clone());
    assert!(client.check(message(fits)).await.unwrap().into_inner().allowed());
    contains(
        &rolegate_service::wire::status::describe(&client.check(message(fits + 1)).await.unwrap_err()),
        &["INVALID_ARGUMENT", "4194304"],
    );
}

#[tokio::test]
async fn a_page_of_long_ids_ends_early_and_says_so() {
    let server = Server::alone(&[]).await;
    let rows: String = (0..5000).map(|n| format!("user:{n:01024},owner,tenant:t\n")).collect();
    server.cli(&["import", &server.files.file("rows.csv", rows)]).await.ok();
    for (rpc, field, request) in [
        (
            "ListSubjects",
            "subjects",
            json!({"resource": "tenant:t", "permission": "owner", "subject_type": "user", "page_size": 10_000}),
        ),
        ("ListMembers", "members", json!({"as_operator": true, "resource": "tenant:t", "page_size": 10_000})),
    ] {
        assert_eq!(server.all(rpc, request, field).await.as_array().unwrap().len(), 5000);
    }
    let events = server.all("ListAuditEvents", json!({"as_operator": true, "resource": "tenant:t"}), "events").await;
    assert_eq!(
        events.as_array().unwrap().iter().map(|event| event["changes"].as_array().unwrap().len()).sum::<usize>(),
        5000
    );
}

#[tokio::test]
async fn a_member_or_a_tenant_with_100_000_resources_beneath_goes_at_once() {
    let postgres = Postgres::start().await;
    Server::on(&postgres.url(), &["--policy", "workspaces"]).await;
    let seed = "INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
                VALUES ('tenant:t', 'tenant:t', 'admin', 'user:o'), ('tenant:t', 'tenant:t', 'guest', 'user:m');
                INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
                SELECT 'tenant:t', 'workspace:' || n, relation, subject
                FROM generate_series(1, 100000) AS n, (VALUES ('parent', 'tenant:t'), ('viewer', 'user:m')) AS each (relation, subject)";
    postgres.execute(seed).await;
    let a = Server::on(&postgres.url(), &[]).await;
    let b = Server::on(&postgres.url(), &[]).await;
    for (rpc, request, subject, left) in [
        ("RemoveMember", json!({"actor": "user:o", "subject": "user:m", "resource": "tenant:t"}), "user:m", 100_001),
        ("DeleteResource", json!({"as_operator": true, "resource": "tenant:t"}), "user:o", 0),
    ] {
        let checks = [1, 50_000, 100_000]
            .map(|n| json!({"subject": subject, "permission": "table:view", "resource": format!("workspace:{n}")}));
        let all_or_nothing = eventually("the other replica has it", async || {
            let results = b.ok("BatchCheck", json!({"checks": checks})).await["results"].take();
            assert!(results[0] == results[1] && results[1] == results[2]);
            results[0]["allowed"] == false
        });
        tokio::join!(a.ok(rpc, request), all_or_nothing);
        assert_eq!(postgres.count("rolegate.relationships").await, left);
    }
}

#[tokio::test]
async fn excess_is_refused_while_health_answers_and_what_was_taken_completes() {
    // Once against the limit on calls in flight, and once against the queue of writes.
    for (flag, sent, cause) in
        [("--max-in-flight=8", 40, "in flight"), ("--max-in-flight=4096", 1500, "writes are waiting")]
    {
        let postgres = Postgres::start().await;
        let server = Server::on(&postgres.url(), &[flag]).await;
        server.assign("user:o owner tenant:t").await;
        let mut blocker = postgres.connect("rolegate").await;
        blocker.execute("BEGIN; SELECT FROM rolegate.head FOR UPDATE").await.unwrap();
        let clients = [(); 4].map(|()| Client::to(server.target.clone()));
        let mut calls: FuturesUnordered<_> = (0..sent)
            .map(|n| clients[n % 4].call("AssignRole", Client::as_operator(&format!("user:{n} contact tenant:t"))))
            .collect();
        contains(
            &rolegate_service::wire::status::describe(&calls.next().await.unwrap().unwrap_err()),
            &["RESOURCE_EXHAUSTED", cause],
        );
        assert_eq!([server.health("liveness").await, server.health("readiness").await], [Some(true); 2]);
        assert!(server.check_with("user:o owner tenant:t", json!({"latest": true})).await.unwrap());
        blocker.execute("COMMIT").await.unwrap();
        let outcomes: Vec<_> = calls.collect().await;
        assert!(outcomes.iter().all(|outcome| {
            outcome.as_ref().err().is_none_or(|refusal| refusal.code() == tonic::Code::ResourceExhausted)
        }));
        assert_eq!(
            postgres.count("rolegate.relationships WHERE relation = 'contact'").await,
            outcomes.iter().flatten().count()
        );
    }
}

#[tokio::test]
async fn a_write_whose_deadline_passes_while_it_waits_is_never_run() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let mut blocker = postgres.connect("rolegate").await;
    blocker.execute("BEGIN; SELECT FROM rolegate.head FOR UPDATE").await.unwrap();
    let late = async {
        eventually("the first write waits", async || postgres.count("pg_locks WHERE NOT granted").await > 0).await;
        let mut request = tonic::Request::new(v1::CreateResourceRequest {
            actor: "user:late".into(),
            resource: "tenant:late".into(),
            ..Default::default()
        });
        request.set_timeout(std::time::Duration::from_millis(100));
        assert!(AccessServiceClient::new(server.channel.clone()).create_resource(request).await.is_err());
        assert_eq!(server.health("").await, Some(true));
        blocker.execute("COMMIT").await.unwrap();
    };
    tokio::join!(server.assign("user:o owner tenant:t"), late);
    server.assign("user:next owner tenant:t").await;
    assert!(!server.allows("user:late owner tenant:late").await);
}

#[tokio::test]
async fn nobody_buries_a_shared_folder_past_the_depth_limit() {
    let server = Server::alone(&["--policy", "shared-vault"]).await;
    let mut rows =
        "user:ada,admin,instance:i\nuser:dan,user,instance:i\ninstance:i,parent,folder:0\nuser:dan,owner,folder:0
instance:i,parent,folder:shared\nuser:ada,owner,folder:shared\nuser:dan,read,folder:shared
folder:shared,parent,secret:s\nuser:ada,owner,secret:s\n"
            .to_owned();
    rows.extend((1..255).map(|n| format!("folder:{},parent,folder:{n}\nuser:dan,owner,folder:{n}\n", n - 1)));
    server.cli(&["import", &server.files.file("rows.csv", rows)]).await.ok();
    let into = |folder: &str| json!({"actor": "user:dan", "resource": "folder:shared", "parent": folder});
    contains(&server.refusal("MoveResource", into("folder:254")).await, &["limit of 256"]);
    server.ok("MoveResource", into("folder:253")).await;
    assert!(server.allows("user:ada secret.view secret:s").await);
}
