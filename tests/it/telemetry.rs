//! Traces and metrics: what reaches a collector, and what must not.

use std::sync::Arc;

use nix::sys::signal::Signal;
use opentelemetry_proto::tonic::collector::metrics::v1::metrics_service_server::{
    MetricsService, MetricsServiceServer,
};
use opentelemetry_proto::tonic::collector::metrics::v1::{ExportMetricsServiceRequest, ExportMetricsServiceResponse};
use opentelemetry_proto::tonic::collector::trace::v1::trace_service_server::{TraceService, TraceServiceServer};
use opentelemetry_proto::tonic::collector::trace::v1::{ExportTraceServiceRequest, ExportTraceServiceResponse};
use parking_lot::Mutex;
use prost::Message;
use rolegate::v1::CheckRequest;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use tonic::{Request, Response, Status};

use crate::harness::{Client, Postgres, Server, contains, eventually, free_address, json, project};

#[derive(Default)]
struct Collector {
    traces: Mutex<Vec<ExportTraceServiceRequest>>,
    metrics: Mutex<Vec<ExportMetricsServiceRequest>>,
}

#[tonic::async_trait]
impl TraceService for Collector {
    async fn export(
        &self,
        request: Request<ExportTraceServiceRequest>,
    ) -> Result<Response<ExportTraceServiceResponse>, Status> {
        self.traces.lock().push(request.into_inner());
        Ok(Response::new(Default::default()))
    }
}

#[tonic::async_trait]
impl MetricsService for Collector {
    async fn export(
        &self,
        request: Request<ExportMetricsServiceRequest>,
    ) -> Result<Response<ExportMetricsServiceResponse>, Status> {
        self.metrics.lock().push(request.into_inner());
        Ok(Response::new(Default::default()))
    }
}

impl Collector {
    /// Takes OTLP over gRPC and over HTTP, at the URL returned.
    async fn start() -> (Arc<Self>, String) {
        let (collector, listener) =
            (Arc::new(Self::default()), tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap());
        let (for_traces, for_metrics, url) =
            (collector.clone(), collector.clone(), format!("http://{}", listener.local_addr().unwrap()));
        let router = tonic::service::Routes::new(TraceServiceServer::from_arc(collector.clone()))
            .add_service(MetricsServiceServer::from_arc(collector.clone()))
            .into_axum_router()
            .route(
                "/v1/traces",
                axum::routing::post(async move |body: bytes::Bytes| {
                    for_traces.traces.lock().push(Message::decode(body).unwrap())
                }),
            )
            .route(
                "/v1/metrics",
                axum::routing::post(async move |body: bytes::Bytes| {
                    for_metrics.metrics.lock().push(Message::decode(body).unwrap())
                }),
            );
        tokio::spawn(axum::serve(listener, router).into_future());
        (collector, url)
    }
}

#[tokio::test]
async fn a_collector_gets_the_check_span_under_the_callers_trace_and_no_secret() {
    let postgres = Postgres::start().await;
    for protocol in ["grpc", "http/protobuf"] {
        let (collector, url) = Collector::start().await;
        let variables = [
            ("OTEL_EXPORTER_OTLP_ENDPOINT", url.as_str()),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", protocol),
            ("OTEL_BSP_SCHEDULE_DELAY", "100"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "200"),
            ("ROLEGATE_TOKENS", "app:admin:t0p-secret"),
        ];
        let mut server =
            Server::launch(&["--database-url", &postgres.url(), "--log-level", "trace", "--log-decisions"], &variables)
                .ready()
                .await;
        let app = server.with_token("t0p-secret");
        app.assign("user:private-id owner tenant:t").await;
        let invite = app.ok("Invite", json!({"as_operator": true, "resource": "tenant:t"})).await["token"].take();
        app.refusal("AcceptInvite", json!({"token": invite, "subject": "user:private-id"})).await;
        let mut request = Request::new(CheckRequest {
            subject: "user:private-id".into(),
            permission: "owner".into(),
            resource: "tenant:t".into(),
            ..Default::default()
        });
        request
            .metadata_mut()
            .insert("traceparent", format!("00-{}-{}-01", "ab".repeat(16), "cd".repeat(8)).parse().unwrap());
        DecisionServiceClient::new(app.channel.clone()).check(request).await.unwrap();

        let spans = || {
            collector
                .traces
                .lock()
                .clone()
                .into_iter()
                .flat_map(|it| it.resource_spans)
                .flat_map(|it| it.scope_spans)
                .flat_map(|it| it.spans)
        };
        let check = || spans().find(|span| span.name == "rolegate.v1.DecisionService/Check");
        eventually("the span arrives", async || check().is_some()).await;
        assert_eq!(check().map(|span| (span.trace_id, span.parent_span_id)), Some((vec![0xab; 16], vec![0xcd; 8])));
        eventually("metrics arrive", async || format!("{:?}", collector.metrics.lock()).contains("rolegate.refusals"))
            .await;
        assert_eq!(server.stop(Signal::SIGTERM).await, Some(0));

        let exported = format!("{:?} {:?}", collector.traces.lock(), collector.metrics.lock());
        assert!(!exported.contains("private-id"));
        let stored = postgres
            .texts("SELECT a::text FROM rolegate.audit AS a UNION ALL SELECT i::text FROM rolegate.invites AS i")
            .await
            .concat();
        for text in [exported, server.process.log(), stored] {
            assert!(!text.contains("t0p-secret") && !text.contains(invite.as_str().unwrap()));
        }
    }
}

#[tokio::test]
async fn a_collector_that_never_answers_holds_up_neither_calls_nor_the_exit() {
    let (postgres, silent) = (Postgres::start().await, std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("http://{}", silent.local_addr().unwrap());
    let variables = [
        ("OTEL_EXPORTER_OTLP_ENDPOINT", url.as_str()),
        ("OTEL_EXPORTER_OTLP_TIMEOUT", "3600000"),
        ("OTEL_BSP_MAX_QUEUE_SIZE", "16"),
    ];
    let mut server = Server::launch(&["--database-url", &postgres.url()], &variables).ready().await;
    for _ in 0..200 {
        assert!(!server.allows("user:u owner tenant:t").await);
    }
    assert_eq!(server.stop(Signal::SIGTERM).await, Some(0));
}

#[tokio::test]
async fn metrics_count_what_happened_and_have_every_series_that_the_alerts_use() {
    let ops = free_address();
    let server = Server::alone(&["--ops-listen", &ops, "--denials-per-second", "1"]).await;
    server.assign("user:private-id owner tenant:t").await;
    server.refusal("RevokeRole", Client::as_operator("user:private-id owner tenant:t")).await;
    assert!(server.allows("user:private-id owner tenant:t").await);
    let checks = vec![json!({"subject": "user:x", "permission": "owner", "resource": "tenant:t"}); 6000];
    for _ in 0..2 {
        server.ok("BatchCheck", json!({"checks": checks})).await;
    }
    let text = reqwest::get(format!("http://{ops}/metrics")).await.unwrap().text().await.unwrap();
    contains(
        &text,
        &[
            "rolegate_decisions_total{result=\"allowed\"} 1\n",
            "rolegate_decisions_total{result=\"denied\"} 12000\n",
            "rolegate_refusals_total{reason=\"LAST_HOLDER\"} 1\n",
            "rolegate_graph_relationships 1\n",
            "rolegate_request_duration_seconds_count{code=\"FAILED_PRECONDITION\",method=\"rolegate.v1.AccessService/RevokeRole\"} 1\n",
        ],
    );
    let dropped: usize = text
        .lines()
        .find_map(|line| line.strip_prefix("rolegate_log_dropped_total{log=\"denials\"} "))
        .unwrap()
        .parse()
        .unwrap();
    let kept = server
        .all("ListAuditEvents", json!({"as_operator": true, "outcome": "denied", "page_size": 10_000}), "events")
        .await;
    assert!(dropped > 0 && dropped + kept.as_array().unwrap().len() == 12_000);
    assert!(!text.contains("private-id"));

    let alerts = std::fs::read_to_string(project("deploy/alerts.yaml")).unwrap();
    let series: Vec<&str> = alerts
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| word.starts_with("rolegate_"))
        .collect();
    assert!(series.len() > 5);
    contains(&text, &series);
}
