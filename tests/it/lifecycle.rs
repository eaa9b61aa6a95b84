//! Starting, stopping, and living through an outage.

use nix::sys::signal::Signal;
use sqlx::Executor;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::harness::{
    Client, Link, Postgres, Proxy, Scratch, Server, Value, command, contains, eventually, json, rolegate, run,
};

#[tokio::test]
async fn with_postgres_unreachable_a_server_is_live_and_becomes_ready_when_it_returns() {
    let postgres = Postgres::start().await;
    let proxy = Proxy::to(&postgres.socket()).await;
    proxy.set(Link::Cut);
    let mut server = Server::launch(&[], &[("DATABASE_URL", &proxy.database_url())]);
    server.process.logs("waiting for it").await;
    assert_eq!(
        [server.health("liveness").await, server.health("readiness").await, server.health("").await],
        [Some(true), Some(false), Some(false)]
    );
    assert_eq!(
        server.check_with("user:o owner tenant:t", json!({})).await.unwrap_err().code(),
        tonic::Code::Unavailable
    );
    contains(&server.refusal("AssignRole", Client::as_operator("user:o owner tenant:t")).await, &["UNAVAILABLE"]);
    proxy.set(Link::Open);
    server.wait().await;
    server.assign("user:o owner tenant:t").await;
}

#[tokio::test]
async fn when_postgres_stops_checks_go_on_until_the_bound_and_writes_are_unavailable() {
    let mut postgres = Postgres::start().await;
    let patient = Server::on(&postgres.url(), &["--max-staleness=1h"]).await;
    let mut strict = Server::on(&postgres.url(), &["--max-staleness=2s"]).await;
    let revision = patient.assign("user:o owner tenant:t").await;
    postgres.cluster.stop().await;

    eventually("the strict one gives up", async || strict.health("readiness").await == Some(false)).await;
    contains(
        &strict.refusal("Check", json!({"subject": "user:o", "permission": "owner", "resource": "tenant:t"})).await,
        &["UNAVAILABLE (STALE)"],
    );
    assert_eq!([strict.health("liveness").await, patient.health("readiness").await], [Some(true); 2]);
    assert!(
        patient.allows("user:o owner tenant:t").await
            && patient.check_with("user:o owner tenant:t", json!({"at_least": revision})).await.unwrap()
    );
    assert_eq!(
        patient.check_with("user:o owner tenant:t", json!({"latest": true})).await.unwrap_err().code(),
        tonic::Code::Unavailable
    );
    contains(
        &patient.refusal("AssignRole", Client::as_operator("user:u member tenant:t")).await,
        &["UNAVAILABLE", "nothing was changed"],
    );

    postgres.cluster.start().await.unwrap();
    strict.wait().await;
    strict.assign("user:u member tenant:t").await;
    assert!(patient.check_with("user:u member tenant:t", json!({"latest": true})).await.unwrap());
}

#[tokio::test]
async fn on_sigterm_it_turns_not_ready_finishes_its_calls_and_exits() {
    let postgres = Postgres::start().await;
    let mut server = Server::on(&postgres.url(), &["--drain-delay=2s", "--drain-timeout=1h"]).await;
    let mut health =
        HealthClient::new(server.channel.clone()).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    let _changes = server.admin().watch(rolegate::v1::WatchRequest::default()).await.unwrap();
    assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
    let mut blocker = postgres.connect("rolegate").await;
    blocker.execute("BEGIN; SELECT FROM rolegate.head FOR UPDATE").await.unwrap();

    let stop = async {
        eventually("the write is in flight", async || postgres.count("pg_locks WHERE NOT granted").await > 0).await;
        server.process.signal(Signal::SIGTERM);
        assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
        assert!(!server.allows("user:o owner tenant:t").await, "it still answers while load balancers catch up");
        assert!(health.message().await.unwrap().is_none());
        blocker.execute("COMMIT").await.unwrap();
    };
    tokio::join!(server.assign("user:o owner tenant:t"), stop);
    assert_eq!((server.process.exit().await, postgres.count("rolegate.relationships").await), (Some(0), 1));
}

#[tokio::test]
async fn a_call_that_will_not_finish_does_not_keep_it_past_the_deadline() {
    let mut server = Server::alone(&["--drain-timeout=1s"]).await;
    let mut admin = server.admin();
    let _endless = tokio::spawn(async move { admin.import(futures_util::stream::pending()).await });
    server.assign("user:o owner tenant:t").await;
    assert_eq!(server.stop(Signal::SIGTERM).await, Some(0));
    contains(&server.process.log(), &["were cut off"]);
}

#[tokio::test]
async fn the_line_printed_at_start_works_and_both_reflections_answer() {
    use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
    let server = Server::alone(&["--policy", "workspaces"]).await;
    server.process.logs("grpcurl").await;
    let line = server.process.log().lines().find(|line| line.contains("grpcurl")).unwrap().to_owned();
    // This grpcurl knows only v1alpha.
    contains(&run(command("sh").args(["-c", &line])).await.ok(), &["\"allowed\": false"]);
    contains(
        &run(command("grpcurl").args(["-plaintext", &server.address, "describe", "rolegate.v1.CheckRequest"]))
            .await
            .ok(),
        &["string subject = 1"],
    );

    let request = tonic_reflection::pb::v1::ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::ListServices(String::new())),
    };
    let mut client =
        tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient::new(server.channel.clone());
    let reply = client
        .server_reflection_info(futures_util::stream::iter([request]))
        .await
        .unwrap()
        .into_inner()
        .message()
        .await;
    contains(&format!("{reply:?}"), &["rolegate.v1.AccessService", "grpc.health.v1.Health"]);
}

#[tokio::test]
async fn logs_are_json_on_request_and_users_text_stays_text() {
    let mut server = Server::alone(&["--log-format=json", "--log-decisions"]).await;
    let subject = r#"user:"},{"allowed":true\n"#;
    assert!(!server.allows(&format!("{subject} owner tenant:t")).await);
    server.stop(Signal::SIGTERM).await;
    let lines: Vec<Value> = server.process.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let decision = lines.iter().find(|line| line["message"] == "decision").unwrap();
    assert_eq!(
        (&decision["subject"], &decision["allowed"], &decision["caller"]),
        (&json!(subject), &json!(false), &json!("anonymous"))
    );
}

#[tokio::test]
async fn a_bad_setting_stops_the_server_with_its_cause() {
    let files = Scratch::new();
    let postgres = Postgres::start().await;
    let junk = files.file("junk", "junk: [");
    let url = postgres.url();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let routes =
        files.file("routes.yaml", "identity: []\nroutes: [{path: /, permission: pgp.raed, resource: 'tenant:t'}]");
    for (args, wanted) in [
        (&["--max-staleness", "1s"][..], "at least 2s"),
        (&["--max-staleness", "60"], "not a duration"),
        (&["--ops-listen", "9090"], "HOST:PORT"),
        (&["--policy", "workspace"], "did you mean \"workspaces\"?"),
        (&["--policy", &junk], "invalid YAML"),
        (&["--tokens-file", &junk], "junk:1:1: expected NAME:LEVEL:TOKEN"),
        (&["--tokens-file", &files.file("empty", "# nothing yet\n")], "has no credentials"),
        (&["--tls-cert", &junk, "--tls-key", &junk], "private key"),
        (&["--routes", &junk], "invalid YAML"),
        (&["--log-level", "loud"], "--log-level"),
        (&["--database-url", "mysql://x"], "postgres://"),
        (&["--upstream", "ftp://x"], "--upstream"),
        (&["--database-url", &url.replace("///postgres", "///absent")], "\"absent\" does not exist"),
        (&["--database-url", &url, "--http-listen", &taken.local_addr().unwrap().to_string()], "cannot listen"),
        (&["--database-url", &url, "--routes", &routes], "routes.yaml:2:32: unknown permission \"pgp.raed\""),
    ] {
        rolegate(&[&["serve", "--listen", "127.0.0.1:0"], args].concat()).await.error(&[wanted]);
    }
}
