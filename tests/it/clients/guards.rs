//! The scenario from outside a guarded server, through an outage.

use nix::sys::signal::Signal;
use rolegate_core::model::Reason;
use rolegate_service::remote::Target;
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use super::answers::TRACE;
use super::spy::Fault;
use super::stage::{ORG, Stage, grant};
use crate::harness::{Value, eventually, free_address, json};

/// A driver's servers. Both take the user from a header, and need a permission on a document.
#[derive(Clone)]
struct Shop {
    http: String,
    grpc: Option<String>,
}

impl Shop {
    async fn open(stage: &mut Stage, options: Value) -> Self {
        let http = free_address();
        let grpc = free_address();
        stage.connect(options).await;
        stage.driver.ok("serve", json!({"http": http, "grpc": grpc})).await;
        let shop = Self { http, grpc: stage.language.guards_grpc().then_some(grpc) };
        for address in [&shop.http].into_iter().chain(&shop.grpc) {
            eventually("the shop listens", async || tokio::net::TcpStream::connect(address).await.is_ok()).await;
        }
        shop
    }

    async fn get(&self, user: &str, path: &str) -> u16 {
        let request = reqwest::Client::new().get(format!("http://{}/{path}", self.http));
        let request = request.header("traceparent", TRACE).header("x-rolegate-tenant", ORG);
        let reply = if user.is_empty() { request } else { request.header("x-user", user) }.send().await.unwrap();
        let status = reply.status().as_u16();
        let text = reply.text().await.unwrap();
        assert_eq!(text == "served", status == 200, "{status}: {text}");
        assert!(!["did you mean", "127.0.0.1", "planned"].iter().any(|cause| text.contains(cause)), "{text}");
        status
    }

    /// The codes of a unary call and of a stream, if the language has such a guard.
    async fn call(&self, user: &str, permission: &str, resource: &str) -> Option<[Code; 2]> {
        let endpoint = Target { url: self.grpc.clone()?, ..Target::default() }.endpoint().unwrap();
        let mut client = HealthClient::new(endpoint.connect_lazy());
        let request = || {
            let mut request = tonic::Request::new(HealthCheckRequest::default());
            // The guard must not take this for its own deadline.
            request.set_timeout(std::time::Duration::from_secs(60));
            let headers =
                [("x-user", user), ("x-permission", permission), ("x-resource", resource), ("traceparent", TRACE)];
            headers
                .into_iter()
                .for_each(|(name, value)| drop(request.metadata_mut().insert(name, value.parse().unwrap())));
            request
        };
        let replies = [client.check(request()).await.map(drop), client.watch(request()).await.map(drop)];
        Some(replies.map(|reply| reply.map_or_else(|status| status.code(), |()| Code::Ok)))
    }

    async fn expect(&self, user: &str, permission: &str, id: &str, status: u16, code: Code) {
        let path = format!("{permission}/{}", id.replace('#', "%23"));
        assert_eq!(self.get(user, &path).await, status, "{user} {path}");
        if let Some(codes) = self.call(user, permission, &format!("doc:{id}")).await {
            assert_eq!(codes, [code; 2], "{user} {path}");
        }
    }
}

pub async fn let_through_only_what_is_allowed(stage: &mut Stage) {
    let shop = Shop::open(stage, json!({})).await;
    shop.expect("user:ann", "read", "1", 200, Code::Ok).await;
    let calls = stage.spy.calls();
    assert!(
        calls.iter().all(|call| call.header("traceparent") == TRACE) && calls[0].header("x-rolegate-tenant") == ORG
    );
    assert_eq!(shop.get("user:ann", "read/Zo%C3%AB%20%E6%9D%8E").await, 200);
    shop.expect("user:stranger", "read", "1", 403, Code::PermissionDenied).await;
    shop.expect("", "read", "1", 401, Code::Unauthenticated).await;
    shop.expect("user:ann", "read", "1#reader", 400, Code::InvalidArgument).await;
    shop.expect("doc:1#reader", "read", "1", 400, Code::InvalidArgument).await;
    shop.expect("user:", "read", "1", 400, Code::InvalidArgument).await;
    shop.expect("user:ann", "read", &"x".repeat(2000), 400, Code::InvalidArgument).await;
    shop.expect("user:ann", "raed", "1", 500, Code::Internal).await;
    assert!(shop.call("", "none", "").await.is_none_or(|codes| codes == [Code::Ok; 2]));
    // The shop's own token is no concern of its users'.
    for (reason, status) in [(Reason::Unauthenticated, 500), (Reason::LevelTooLow, 500), (Reason::OverBudget, 503)] {
        stage.spy.plan([Fault::Refuse(reason)]);
        assert_eq!(shop.get("user:ann", "read/1").await, status, "{reason:?}");
    }

    let hasty = Shop::open(stage, json!({"timeout_ms": 300})).await;
    stage.spy.plan([Fault::Hang, Fault::Hang, Fault::Hang]);
    hasty.expect("user:ann", "read", "1", 503, Code::Unavailable).await;

    if stage.language.batches() {
        let shop = Shop::open(stage, json!({"batching": true})).await;
        stage.spy.plan([Fault::Hang]);
        let first = shop.clone();
        let stuck = tokio::spawn(async move { first.get("user:ann", "read/1").await });
        eventually("the first batch is stuck", async || !stage.spy.calls().is_empty()).await;
        assert_eq!((shop.get("user:ann", "read/3").await, stuck.is_finished()), (200, false));
        stuck.abort();
    }

    let shop = Shop::open(stage, json!({"endpoint": stage.server.address})).await;
    shop.expect("user:ann", "read", "1", 200, Code::Ok).await;
    stage.server.stop(Signal::SIGKILL).await;
    for user in ["user:ann", "user:stranger"] {
        shop.expect(user, "read", "1", 503, Code::Unavailable).await;
        assert_eq!(stage.check(&format!("{user} read doc:1")).await, "unavailable");
    }
    let unsent = stage.driver.reply("assign", grant("user:gil reader doc:1", json!({}))).await;
    assert_eq!(super::driver::summary(&unsent), "unavailable", "with no connection, there is no doubt: {unsent}");
    stage.server.relaunch();
    eventually("the same client is answered again", async || shop.get("user:ann", "read/1").await == 200).await;
    shop.expect("user:gil", "read", "1", 403, Code::PermissionDenied).await;
}
