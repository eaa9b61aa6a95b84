//! What calls leave in OpenTelemetry: a latency, counters and, if traces are exported, a span.
//!
//! Every label comes from a fixed list, so no id, path or token can get into one.

use std::sync::Arc;
use std::time::Instant;

use hashbrown::HashMap;
use http::{HeaderMap, HeaderValue, Response};
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Histogram, Meter};
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::{Span as _, SpanKind, Status, Tracer as _};
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::{SdkTracer, Span};
use rolegate_service::service::Counters;
use rolegate_service::wire::{methods, status};

use super::{json, paths};

const LATENCY_BOUNDS: [f64; 14] =
    [0.000_025, 0.000_05, 0.000_1, 0.000_25, 0.000_5, 0.001, 0.002_5, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10.0];

pub struct Metrics {
    pub counters: Counters,
    /// The label of each known path.
    methods: HashMap<String, Arc<str>>,
    latency: Histogram<f64>,
    tracer: Option<SdkTracer>,
}

/// A call being measured.
pub struct Call {
    method: Arc<str>,
    span: Option<Box<Span>>,
    started: Instant,
    /// Its `grpc-timeout`.
    timeout: Option<HeaderValue>,
}

/// Put on a reply that succeeds as a call, but says that the server could not do its job.
#[derive(Clone, Copy)]
pub struct CountAs(pub tonic::Code);

impl Call {
    /// A client's clock starts before ours, so it gives up a little before its deadline is reached here.
    fn is_overdue(&self) -> bool {
        let timeout = || {
            let text = self.timeout.as_ref()?.to_str().ok()?;
            let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
            let units = [("H", 3600.0), ("M", 60.0), ("S", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9)];
            Some(f64::from(count.parse::<u32>().ok()?) * units.into_iter().find(|(name, _)| *name == unit)?.1)
        };
        timeout().is_some_and(|seconds| self.started.elapsed().as_secs_f64() + 0.02 >= 0.9 * seconds)
    }
}

impl Metrics {
    pub fn new(meter: &Meter, tracer: Option<SdkTracer>) -> Arc<Self> {
        let grpc = methods::all().map(|method| methods::path(&method)).chain([paths::ENVOY.to_owned()]);
        let paths = grpc.chain(paths::AUTHZEN.into_iter().chain([paths::CONSOLE]).map(str::to_owned));
        Arc::new(Self {
            counters: Counters::new(meter),
            methods: paths.map(|path| (path.clone(), path.trim_start_matches('/').into())).collect(),
            latency: (meter.f64_histogram("rolegate.request.duration").with_unit("s"))
                .with_description("Time from a request's headers to its reply's")
                .with_boundaries(LATENCY_BOUNDS.to_vec())
                .build(),
            tracer,
        })
    }

    /// Metrics that go nowhere.
    pub fn discarded() -> Arc<Self> {
        use opentelemetry::metrics::MeterProvider;
        Self::new(&opentelemetry::metrics::noop::NoopMeterProvider::new().meter("rolegate"), None)
    }

    #[inline]
    pub fn begin(&self, path: &str, headers: &HeaderMap) -> Call {
        let method = self.methods.get(path).cloned().unwrap_or_else(|| "other".into());
        let span = self.tracer.as_ref().map(|tracer| {
            let parent = TraceContextPropagator::new().extract(&opentelemetry_http::HeaderExtractor(headers));
            let attributes = match method.split_once('/').filter(|(service, _)| service.contains('.')) {
                Some((service, name)) => {
                    vec![
                        KeyValue::new("rpc.system", "grpc"),
                        KeyValue::new("rpc.service", service.to_owned()),
                        KeyValue::new("rpc.method", name.to_owned()),
                    ]
                }
                None => vec![KeyValue::new("http.route", format!("/{method}"))],
            };
            let span = tracer.span_builder(method.to_string()).with_kind(SpanKind::Server).with_attributes(attributes);
            Box::new(span.start_with_context(tracer, &parent))
        });
        Call { method, span, started: Instant::now(), timeout: headers.get("grpc-timeout").cloned() }
    }

    #[inline]
    pub fn end<B>(&self, call: Call, response: &Response<B>) {
        // A gRPC call that succeeds has its status in the trailers, which are still to come.
        let code = match response.headers().get(tonic::Status::GRPC_STATUS) {
            Some(code) => tonic::Code::from_bytes(code.as_bytes()),
            None => response.extensions().get().map_or_else(|| json::code_of(response.status()), |CountAs(code)| *code),
        };
        self.record(call, code);
    }

    /// For a call that ended with no reply: its time ran out, or its caller went away.
    pub fn abandon(&self, call: Call) {
        let code = if call.is_overdue() { tonic::Code::DeadlineExceeded } else { tonic::Code::Cancelled };
        self.record(call, code);
    }

    #[inline]
    fn record(&self, call: Call, code: tonic::Code) {
        let name = status::code_name(code);
        self.latency.record(
            call.started.elapsed().as_secs_f64(),
            &[KeyValue::new("code", name), KeyValue::new("method", call.method)],
        );
        if let Some(mut span) = call.span {
            span.set_attribute(KeyValue::new("rpc.grpc.status_code", i64::from(i32::from(code))));
            use tonic::Code::{DeadlineExceeded, Internal, Unavailable, Unknown};
            if matches!(code, Internal | Unavailable | Unknown | DeadlineExceeded) {
                span.set_status(Status::error(name));
            }
            span.end();
        }
    }
}
