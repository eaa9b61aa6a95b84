//! Writes whose replies are lost, behind Envoy with the retries that Istio gives every route.

use nix::sys::signal::Signal;
use rolegate_service::remote::Target;

use crate::harness::{
    Client, Link, Postgres, Process, Proxy, Scratch, Server, Value, command, contains, eventually, free_address, json,
};

const REASON: &str = "the reply to this will be lost";

fn socket(address: &str) -> Value {
    let (host, port) = address.split_once(':').unwrap();
    json!({"address": {"socket_address": {"address": host, "port_value": port.parse::<u16>().unwrap()}}})
}

fn cluster(name: &str, addresses: &[&str]) -> Value {
    let endpoints = addresses
        .iter()
        .enumerate()
        .map(|(priority, address)| json!({"priority": priority, "lb_endpoints": [{"endpoint": socket(address)}]}));
    json!({"name": name, "http2_protocol_options": {},
        "load_assignment": {"cluster_name": name, "endpoints": Vec::from_iter(endpoints)}})
}

fn listener(address: &str, host: Value) -> Value {
    let router = "type.googleapis.com/envoy.extensions.filters.http.router.v3.Router";
    let manager = json!({
        "@type": "type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager",
        "stat_prefix": "mesh",
        "route_config": {"virtual_hosts": [host]},
        "http_filters": [{"name": "router", "typed_config": {"@type": router}}],
    });
    let mut listener = socket(address);
    listener["filter_chains"] = json!([{"filters": [{"name": "http", "typed_config": manager}]}]);
    listener
}

/// The caller's proxy, and the proxy of the `first` server. A first attempt goes there, and a retry to the `second`.
async fn mesh(first: &Server, second: &Server, counts_attempts: bool) -> (Client, Process, Scratch) {
    let outbound = free_address();
    let inbound = free_address();
    let other_priority =
        "type.googleapis.com/envoy.extensions.retry.priority.previous_priorities.v3.PreviousPrioritiesConfig";
    let retries = json!({
        "retry_on": "connect-failure,refused-stream,unavailable,cancelled,retriable-status-codes",
        "num_retries": 2,
        "retriable_status_codes": [503],
        "retry_priority": {"name": "other", "typed_config": {"@type": other_priority, "update_frequency": 1}},
    });
    let host =
        |route: Value| json!({"name": "all", "domains": ["*"], "routes": [{"match": {"prefix": "/"}, "route": route}]});
    let mut callers = host(json!({"cluster": "servers", "timeout": "0s", "retry_policy": retries}));
    callers["include_request_attempt_count"] = counts_attempts.into();
    let config = json!({"static_resources": {
        "listeners": [listener(&outbound, callers), listener(&inbound, host(json!({"cluster": "first", "timeout": "0s"})))],
        "clusters": [cluster("servers", &[&inbound, &second.address]), cluster("first", &[&first.address])],
    }});
    let files = Scratch::new();
    let args = ["--disable-hot-restart", "--concurrency", "1", "-c", &files.file("envoy.json", config.to_string())];
    let envoy = Process::spawn(command("envoy").args(args));
    for address in [&inbound, &outbound] {
        let client = Client::to(Target { url: address.clone(), ..Target::default() });
        eventually("Envoy is up", async || client.health("readiness").await == Some(true)).await;
    }
    (Client::to(Target { url: outbound, ..Target::default() }), envoy, files)
}

#[tokio::test]
async fn no_write_is_made_twice_or_called_refused_when_it_was_stored() {
    let postgres = Postgres::start().await;
    let proxy = Proxy::to(&postgres.socket()).await;
    proxy.ambush_only_after(REASON);
    let mut first = Server::on(&proxy.database_url(), &[]).await;
    let second = Server::on(&postgres.url(), &[]).await;
    second.assign("user:o owner tenant:t").await;
    let creation = |id: &str| json!({"actor": "user:o", "resource": format!("tenant:{id}"), "reason": REASON});
    let invitation = |id: &str| json!({"actor": "user:o", "resource": "tenant:t", "request_id": id, "reason": REASON});
    let invitations = async || postgres.count("rolegate.invites").await;

    // The server says that it does not know. Envoy must pass that on, whether or not it numbers its attempts.
    for counts_attempts in [true, false] {
        let (client, _envoy, _files) = mesh(&first, &second, counts_attempts).await;
        let before = invitations().await;
        for (rpc, request) in [("CreateResource", creation(&counts_attempts.to_string())), ("Invite", invitation(""))] {
            first.check_with("user:o owner tenant:t", json!({"latest": true})).await.unwrap();
            proxy.ambush_commit(Link::Cut, true);
            contains(&client.refusal(rpc, request).await, &["UNAVAILABLE (OUTCOME_UNKNOWN)"]);
        }
        assert_eq!(invitations().await, before + 1);
    }

    // The server dies, and its own proxy makes up an UNAVAILABLE. That is retried, and the second server must notice.
    let (client, _envoy, _files) = mesh(&first, &second, true).await;
    let mut outcomes = Vec::new();
    for (rpc, request) in
        [("CreateResource", creation("killed")), ("Invite", invitation("")), ("Invite", invitation("own"))]
    {
        let ambushes = proxy.ambushes();
        proxy.ambush_commit(Link::BlackHole, true);
        let kill = async {
            eventually("the reply is lost", async || proxy.ambushes() > ambushes).await;
            first.restart(Signal::SIGKILL).await;
        };
        outcomes.push(tokio::join!(client.call(rpc, request), kill).0);
    }
    let [created, invited, invited_with_id] = outcomes.try_into().unwrap();
    for refusal in [created, invited].map(Result::unwrap_err) {
        contains(
            &rolegate_service::wire::status::describe(&refusal),
            &["OUTCOME_UNKNOWN", "a proxy sent this write again"],
        );
    }
    assert_ne!(invited_with_id.unwrap()["invite_id"], "");
    assert_eq!(invitations().await, 4);
    assert!(second.check_with("user:o owner tenant:killed", json!({"latest": true})).await.unwrap());
}
