//! Traces and metrics: what reaches a collector, and what must not.

use std::collections::BTreeSet;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use axum::routing::post;
use bytes::Bytes;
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
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic::transport::{Certificate, Identity, ServerTlsConfig};
use tonic::{Request, Response, Status};

use crate::harness::{
    Authority, Client, Postgres, Scratch, Server, command, contains, eventually, free_address, json, project, run,
};

#[derive(Default)]
struct Collector {
    traces: Mutex<Vec<ExportTraceServiceRequest>>,
    metrics: Mutex<Vec<ExportMetricsServiceRequest>>,
    has_gzip: AtomicBool,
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
    /// Takes OTLP over gRPC and over HTTP, plain or in gzip, at the address returned.
    async fn start(tls: Option<ServerTlsConfig>) -> (Arc<Self>, String) {
        let collector = Arc::new(Self::default());
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let for_traces = collector.clone();
        let for_metrics = collector.clone();
        let address = listener.local_addr().unwrap().to_string();
        let note_encoding = {
            let collector = collector.clone();
            move |request: axum::extract::Request| {
                let is_gzip = |name| request.headers().get(name).is_some_and(|value| value == "gzip");
                collector.has_gzip.fetch_or(is_gzip("grpc-encoding") || is_gzip("content-encoding"), Relaxed);
                std::future::ready(request)
            }
        };
        let router = Routes::new(TraceServiceServer::from_arc(collector.clone()).accept_compressed(Gzip))
            .add_service(MetricsServiceServer::from_arc(collector.clone()).accept_compressed(Gzip))
            .into_axum_router()
            .route("/v1/traces", post(async move |body: Bytes| for_traces.traces.lock().push(unpack(&body))))
            .route("/v1/metrics", post(async move |body: Bytes| for_metrics.metrics.lock().push(unpack(&body))))
            .layer(axum::middleware::map_request(note_encoding));
        let server = tls.into_iter().fold(tonic::transport::Server::builder(), |it, tls| it.tls_config(tls).unwrap());
        let incoming = tokio_stream::wrappers::TcpListenerStream::new(listener);
        tokio::spawn(server.accept_http1(true).serve_with_incoming(Routes::from(router), incoming));
        (collector, address)
    }
}

fn unpack<T: Message + Default>(body: &[u8]) -> T {
    let mut unpacked = Vec::new();
    let is_gzip = flate2::read::GzDecoder::new(body).read_to_end(&mut unpacked).is_ok();
    T::decode(if is_gzip { &unpacked } else { body }).unwrap()
}

#[tokio::test]
async fn a_collector_is_reached_over_tls_and_in_gzip() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let authority = Authority::new(&files, "authority");
    let (certificate, key) = authority.issue(&files, "own", "spiffe://test/collector");
    let pem = |path: &str| std::fs::read(path).unwrap();
    let tls = ServerTlsConfig::new().identity(Identity::from_pem(pem(&certificate), pem(&key)));
    let mutual = tls.clone().client_ca_root(Certificate::from_pem(pem(&authority.file)));
    let by_file = [
        ("OTEL_EXPORTER_OTLP_CERTIFICATE", &*authority.file),
        ("OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE", &certificate),
        ("OTEL_EXPORTER_OTLP_CLIENT_KEY", &key),
        ("OTEL_EXPORTER_OTLP_COMPRESSION", "gzip"),
    ];
    let by_system = [("SSL_CERT_FILE", &*authority.file)];
    for protocol in ["grpc", "http/protobuf"] {
        for (tls, trust) in [(&mutual, &by_file[..]), (&tls, &by_system)] {
            let (collector, address) = Collector::start(Some(tls.clone())).await;
            let url = format!("https://{address}");
            let variables = [
                ("OTEL_EXPORTER_OTLP_ENDPOINT", url.as_str()),
                ("OTEL_EXPORTER_OTLP_PROTOCOL", protocol),
                ("OTEL_BSP_SCHEDULE_DELAY", "100"),
                ("OTEL_METRIC_EXPORT_INTERVAL", "200"),
            ];
            let server =
                Server::launch(&["--database-url", &postgres.url()], &[&variables, trust].concat()).ready().await;
            assert!(!server.allows("user:u owner tenant:t").await);
            let have_arrived = async || !collector.traces.lock().is_empty() && !collector.metrics.lock().is_empty();
            eventually(&format!("spans and metrics arrive by {protocol}"), have_arrived).await;
            assert_eq!(collector.has_gzip.load(Relaxed), trust.len() > 1);
        }
    }
    let absent =
        [("OTEL_EXPORTER_OTLP_ENDPOINT", "https://127.0.0.1:1"), ("OTEL_EXPORTER_OTLP_CERTIFICATE", "absent.pem")];
    Server::refused(&["--database-url", &postgres.url()], &absent).await.error(&["absent.pem"]);
}

#[tokio::test]
async fn a_call_that_times_out_is_counted_under_a_code_that_the_alert_watches() {
    let postgres = Postgres::start().await;
    let ops = free_address();
    let server = Server::on(&postgres.url(), &["--ops-listen", &ops]).await;
    let mut holder = postgres.connect("rolegate").await;
    sqlx::raw_sql("BEGIN; SELECT FROM rolegate.head FOR UPDATE").execute(&mut holder).await.unwrap();
    let request = Client::as_operator("user:o owner tenant:t");
    let grpcurl = [
        "-plaintext",
        "-max-time",
        "3",
        "-d",
        &request.to_string(),
        &server.address,
        "rolegate.v1.AccessService/AssignRole",
    ];
    assert_ne!(run(command("grpcurl").args(grpcurl)).await.code, 0);
    let patience = std::time::Duration::from_millis(500);
    tokio::time::timeout(patience, server.call("RevokeRole", request)).await.unwrap_err();

    let alerts = std::fs::read_to_string(project("deploy/alerts.yaml")).unwrap();
    for (code, method) in [("DEADLINE_EXCEEDED", "AssignRole"), ("CANCELLED", "RevokeRole")] {
        let series = format!("_count{{code=\"{code}\",method=\"rolegate.v1.AccessService/{method}\"}} 1\n");
        eventually(&series, async || {
            reqwest::get(format!("http://{ops}/metrics")).await.unwrap().text().await.unwrap().contains(&series)
        })
        .await;
        contains(&alerts, &[code]);
    }
}

#[tokio::test]
async fn a_collector_gets_the_check_span_under_the_callers_trace_and_no_secret() {
    let postgres = Postgres::start().await;
    let mut instances = BTreeSet::new();
    for protocol in ["grpc", "http/protobuf"] {
        let (collector, address) = Collector::start(None).await;
        let url = format!("http://{address}");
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
        let resources = collector.metrics.lock().clone().into_iter().flat_map(|it| it.resource_metrics);
        let attributes = resources.filter_map(|it| it.resource).flat_map(|it| it.attributes);
        instances.extend(attributes.filter(|it| it.key == "service.instance.id").map(|it| format!("{:?}", it.value)));
    }
    assert_eq!(instances.len(), 2, "one for each process");
}

#[tokio::test]
async fn a_collector_that_never_answers_holds_up_neither_calls_nor_the_exit() {
    let postgres = Postgres::start().await;
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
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
