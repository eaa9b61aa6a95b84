//! What calls leave in OpenTelemetry: a latency, counters and, if traces are exported, a span.
//!
//! Every label comes from a fixed list, so no id, path or token can get into one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use http::{HeaderMap, Response};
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

/// A call being measured. If it is dropped before its end, it had no reply: its caller went away.
pub struct Call<'a> {
    metrics: &'a Metrics,
    method: Arc<str>,
    span: Option<Box<Span>>,
    started: Instant,
    timeout: Option<Duration>,
    code: Option<tonic::Code>,
}

/// Put on a reply that succeeds as a call, but says that the server could not do its job.
#[derive(Clone, Copy)]
pub struct CountAs(pub tonic::Code);

/// A request's `grpc-timeout`.
#[inline]
pub fn timeout(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get("grpc-timeout")?.to_str().ok()?;
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_hours(1),
        "M" => Duration::from_mins(1),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok()?)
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
    pub fn begin(&self, path: &str, headers: &HeaderMap) -> Call<'_> {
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
        Call { metrics: self, method, span, started: Instant::now(), timeout: timeout(headers), code: None }
    }
}

impl Call<'_> {
    #[inline]
    pub fn end<B>(mut self, response: &Response<B>) {
        // A gRPC call that succeeds has its status in the trailers, which are still to come.
        self.code = Some(match response.headers().get(tonic::Status::GRPC_STATUS) {
            Some(code) => tonic::Code::from_bytes(code.as_bytes()),
            None => response.extensions().get().map_or_else(|| json::code_of(response.status()), |CountAs(code)| *code),
        });
    }
}

impl Drop for Call<'_> {
    #[inline]
    fn drop(&mut self) {
        use tonic::Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
        let seconds = self.started.elapsed().as_secs_f64();
        // A client's clock starts before ours, so it gives up a little before its deadline is reached here.
        let is_overdue = || self.timeout.is_some_and(|timeout| seconds + 0.02 >= 0.9 * timeout.as_secs_f64());
        let code = self.code.unwrap_or_else(|| if is_overdue() { DeadlineExceeded } else { Cancelled });
        let name = status::code_name(code);
        let labels = [KeyValue::new("code", name), KeyValue::new("method", self.method.clone())];
        self.metrics.latency.record(seconds, &labels);
        if let Some(span) = &mut self.span {
            span.set_attribute(KeyValue::new("rpc.grpc.status_code", i64::from(i32::from(code))));
            if matches!(code, Internal | Unavailable | Unknown | DeadlineExceeded) {
                span.set_status(Status::error(name));
            }
            span.end();
        }
    }
}
