//! What gRPC's own clients and load balancers expect of a server.

use rolegate::v1;
use rolegate::v1::access_service_client::AccessServiceClient;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate_service::remote::Target;
use rolegate_service::wire::status;
use tonic::codec::CompressionEncoding::Gzip;

use crate::harness::{Client, Proxy, Server, contains, eventually, json};

#[tokio::test]
async fn a_request_in_gzip_is_taken_up_to_the_same_limit() {
    let server = Server::alone(&[]).await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    let create =
        v1::CreateResourceRequest { actor: "user:o".into(), resource: "tenant:t".into(), ..Default::default() };
    AccessServiceClient::new(sidecar.channel.clone()).send_compressed(Gzip).create_resource(create).await.unwrap();

    let mut decisions = DecisionServiceClient::new(server.channel.clone()).send_compressed(Gzip);
    let check = |subject: String| v1::CheckRequest {
        subject,
        permission: "owner".into(),
        resource: "tenant:t".into(),
        ..Default::default()
    };
    assert!(decisions.check(check("user:o".into())).await.unwrap().into_inner().allowed());
    let bomb = decisions.check(check("x".repeat(20 << 20))).await.unwrap_err();
    contains(&status::describe(&bomb), &["INVALID_ARGUMENT (OVER_LIMIT)", "4194304"]);
}

#[tokio::test]
async fn each_service_has_its_health_by_name() {
    let waiting = Server::launch(&["--upstream", &crate::harness::free_address()], &[]);
    let server = Server::alone(&[]).await;
    eventually("it is live", async || waiting.health("liveness").await == Some(true)).await;
    let own = rolegate_service::wire::methods::all().map(|method| method.parent_service().full_name().to_owned());
    for name in own.chain(["envoy.service.auth.v3.Authorization".to_owned()]) {
        assert_eq!([server.health(&name).await, waiting.health(&name).await], [Some(true), Some(false)], "{name}");
    }
}

#[tokio::test]
async fn with_a_maximum_age_an_old_client_reaches_a_new_replica_and_its_stream_goes_on() {
    let old = Server::alone(&["--max-connection-age", "1s"]).await;
    let new = Server::alone(&[]).await;
    new.assign("user:o owner tenant:new").await;
    let service = Proxy::to(&old.address).await;
    let client = Client::to(Target { url: service.address.clone(), ..Target::default() });
    let mut stream = client.admin().watch(v1::WatchRequest::default()).await.unwrap().into_inner();
    service.retarget(&new.address);
    eventually("the client moves", async || {
        client.check_with("user:o owner tenant:new", json!({})).await.is_ok_and(|allowed| allowed)
    })
    .await;
    let revision = old.assign("user:o owner tenant:old").await;
    while stream.message().await.unwrap().unwrap().revision != revision {}
}

#[tokio::test]
async fn a_sidecar_does_not_notice_when_its_connection_is_retired() {
    let server = Server::alone(&["--max-connection-age", "1s"]).await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    let start = std::time::Instant::now();
    // Several at once, so that some call is always in flight on the old connection.
    let write = async |writer: usize| {
        for round in (0..).take_while(|_| start.elapsed().as_secs() < 4) {
            // A creation that was done twice would fail.
            sidecar
                .ok("CreateResource", json!({"actor": "user:o", "resource": format!("tenant:{writer}-{round}")}))
                .await;
        }
    };
    futures_util::future::join_all((0..4).map(write)).await;
    assert!(!sidecar.process.log().contains("upstream is not available"), "{}", sidecar.process.log());
}
