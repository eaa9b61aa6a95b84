//! Peers that stop halfway, and a server that is paused.

use std::time::Duration;

use futures_util::future::join_all;
use futures_util::stream::{FuturesUnordered, StreamExt};
use nix::sys::signal::Signal;
use prost::Message;
use rolegate::v1;
use rolegate_service::wire::status;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tonic::Code;

use super::raw::{CHECK, Connection, WATCH, outcome, plain, prefix};
use crate::harness::{Client, Postgres, Server, contains, eventually, free_address, json};

/// Only there to end a test that has failed.
const PATIENCE: Duration = Duration::from_secs(90);

fn check() -> bytes::Bytes {
    let request = v1::CheckRequest {
        subject: "user:o".into(),
        permission: "owner".into(),
        resource: "tenant:t".into(),
        ..Default::default()
    };
    plain(&request.encode_to_vec())
}

#[tokio::test]
async fn a_peer_that_stops_halfway_is_given_up_on_every_port() {
    let http = free_address();
    let ops = free_address();
    let server = Server::alone(&["--http-listen", &http, "--ops-listen", &ops]).await;
    let head =
        "POST /rolegate.v1.DecisionService/Check HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\n";
    let half_body = format!("{head}content-length: 100\r\n\r\n{{");
    let starts = [
        (&server.address, ""),
        (&server.address, "PRI * "),
        (&ops, ""),
        (&http, ""),
        (&http, head),
        (&http, &half_body),
    ];
    let closed = starts.map(async |(address, start)| {
        let mut socket = TcpStream::connect(address).await.unwrap();
        socket.write_all(start.as_bytes()).await.unwrap();
        socket.read_to_end(&mut Vec::new()).await.ok();
    });
    let connection = Connection::to(&server.address).await.unwrap();
    let (reply, _body) = connection.send(CHECK, prefix(false, 100).into(), false).await.unwrap();
    let (_, refusal) = timeout(PATIENCE, async { tokio::join!(join_all(closed), outcome(reply)) }).await.unwrap();
    contains(&status::describe(&refusal.unwrap()), &["did not arrive in time", "10s"]);
    assert_eq!(connection.call(CHECK, check()).await.unwrap().code(), Code::Ok);
}

#[tokio::test]
async fn a_new_connection_or_stream_takes_the_place_of_one_that_is_spare() {
    let server = Server::alone(&["--max-connections", "16", "--max-streams", "4"]).await;
    let greedy = Connection::to(&server.address).await.unwrap();
    let mut streams = Vec::new();
    for _ in 0..4 {
        let (reply, _) = greedy.send(WATCH, plain(&[]), true).await.unwrap();
        streams.push(reply.await.unwrap());
    }
    let refusal = greedy.call(WATCH, plain(&[])).await.unwrap();
    contains(&status::describe(&refusal), &["OVERLOADED", "limit of 4 streams (--max-streams)"]);

    let _idle = join_all((0..40).map(|_| Connection::to(&server.address))).await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    sidecar.assign("user:o owner tenant:t").await;
    assert!(!greedy.is_closed());
    server.process.logs("the limit of 16 connections is reached").await;
}

#[tokio::test]
async fn a_sidecar_that_has_the_last_stream_still_gets_a_large_write() {
    let server = Server::alone(&["--max-streams", "1"]).await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    let rows: String = (0..3000).map(|n| format!("user:{n},owner,tenant:t\n")).collect();
    server.cli(&["import", &server.files.file("rows.csv", rows)]).await.ok();
    eventually("it has the import", async || sidecar.allows("user:2999 owner tenant:t").await).await;
}

#[tokio::test]
async fn calls_that_wait_leave_some_connections_for_checks() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--max-connections", "16"]).await;
    let mut lock = postgres.connect("rolegate").await;
    sqlx::raw_sql("BEGIN; SELECT FROM rolegate.head FOR UPDATE").execute(&mut lock).await.unwrap();
    let write = async |_| {
        Client::to(server.target.clone()).refusal("AssignRole", Client::as_operator("user:o owner tenant:t")).await
    };
    let mut writes: FuturesUnordered<_> = (0..15).map(write).collect();
    contains(&writes.next().await.unwrap(), &["OVERLOADED", "14 connections have calls in flight"]);
    assert!(!Client::to(server.target.clone()).allows("user:o owner tenant:t").await);
}

#[tokio::test]
async fn a_large_request_gets_past_many_small_ones_that_have_stalled() {
    let server = Server::alone(&["--memory-budget", "64MB"]).await;
    let mut stalled = Vec::new();
    for _ in 0..4 {
        let connection = Connection::to(&server.address).await.unwrap();
        let calls = join_all((0..395).map(|_| connection.send(CHECK, prefix(false, 100).into(), false))).await;
        assert_eq!(connection.call(CHECK, check()).await.unwrap().code(), Code::Ok);
        stalled.push((connection, calls));
    }
    sleep(Duration::from_millis(500)).await;
    let check = json!({"subject": format!("user:{:0100}", 1), "permission": "owner", "resource": "tenant:t"});
    server.ok("BatchCheck", json!({"checks": vec![check; 10_000]})).await;
}

#[tokio::test]
async fn a_connection_outlives_the_calls_that_were_given_up_while_the_server_was_paused() {
    let server = Server::alone(&[]).await;
    let connection = Connection::to(&server.address).await.unwrap();
    assert_eq!(connection.call(CHECK, check()).await.unwrap().code(), Code::Ok);
    server.process.signal(Signal::SIGSTOP);
    let state = || std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    eventually("it is paused", async || state().contains("(stopped)")).await;
    for _ in 0..3 {
        let calls = (0..500).map(|_| timeout(Duration::from_millis(100), connection.call(CHECK, check())));
        assert!(join_all(calls).await.iter().all(Result::is_err));
    }
    sleep(Duration::from_millis(100)).await;
    server.process.signal(Signal::SIGCONT);
    assert_eq!(connection.call(CHECK, check()).await.unwrap().code(), Code::Ok);
}
