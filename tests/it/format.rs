//! A process works only with a store and with peers of its own format.

use rolegate_store::FORMAT;

use crate::harness::{Client, Postgres, Server, contains, eventually, json};

#[tokio::test]
async fn once_the_store_has_another_format_a_server_writes_nothing_and_it_and_its_sidecar_stop_answering() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--max-staleness=2s"]).await;
    server.assign("user:o owner tenant:t").await;
    let sidecar = Server::launch(&["--upstream", &server.address, "--max-staleness=2s"], &[]).ready().await;
    assert!(sidecar.allows("user:o owner tenant:t").await);

    postgres.execute("UPDATE rolegate.head SET format = format + 1").await;
    let refusal = server.refusal("AssignRole", Client::as_operator("user:late owner tenant:t")).await;
    contains(&refusal, &[&format!("the store has format {}", FORMAT + 1), "nothing was changed"]);
    assert_eq!(postgres.count("rolegate.relationships").await, 1);
    for replica in [&server, &sidecar] {
        let is_silent = async || replica.check_with("user:o owner tenant:t", json!({})).await.is_err();
        eventually("it stops answering", is_silent).await;
    }
    server.process.logs("run the same release everywhere").await;
}

#[tokio::test]
async fn a_sidecar_of_another_format_is_never_told_that_it_is_fresh() {
    let server = Server::alone(&[]).await;
    for format in [0, FORMAT + 1] {
        let refusal = server.refusal("GetRevision", json!({"outline": true, "format": format})).await;
        contains(&refusal, &["FAILED_PRECONDITION", &format!("the sidecar has format {format}")]);
    }
    assert_eq!(server.ok("GetRevision", json!({"outline": true, "format": FORMAT})).await["format"], FORMAT);
}
