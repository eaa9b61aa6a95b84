//! Logs, metrics and traces. None of them can hold up a call: each has a bounded queue and its own thread.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Context;
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Meter, MeterProvider};
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::trace::SdkTracerProvider;
use rolegate_api::metrics::Metrics;
use rolegate_core::graph::{Graph, PartialGraph};
use rolegate_core::model::bounds;
use rolegate_service::replica::{Denials, Replica};
use tracing_appender::non_blocking::{ErrorCounter, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::EnvFilter;

use super::config::{LogFormat, Records};
use super::otlp;
use super::otlp::variable;

/// How long a collector may hold up the exit.
const FAREWELL: Duration = Duration::from_secs(1);

pub struct Telemetry {
    pub metrics: Arc<Metrics>,
    pub registry: prometheus::Registry,
    meters: SdkMeterProvider,
    tracers: Option<SdkTracerProvider>,
    _logs: WorkerGuard,
}

impl Telemetry {
    pub fn start(records: &Records, replica: Arc<Replica>, denials: Arc<Denials>) -> anyhow::Result<Self> {
        let (logs, lost_lines) = start_logs(records)?;
        let has_name = variable("OTEL_SERVICE_NAME").is_some()
            || variable("OTEL_RESOURCE_ATTRIBUTES").is_some_and(|all| all.contains("service.name="));
        let resource = Resource::builder().with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")));
        let resource = match variable("OTEL_RESOURCE_ATTRIBUTES") {
            Some(all) if all.contains("service.instance.id=") => resource,
            _ => resource.with_attribute(KeyValue::new("service.instance.id", uuid::Uuid::new_v4().to_string())),
        };
        let resource = if has_name { resource.build() } else { resource.with_service_name("rolegate").build() };

        let registry = prometheus::Registry::new();
        let scraped =
            opentelemetry_prometheus::exporter().with_registry(registry.clone()).scope_info_enabled(false).build()?;
        let mut meters = SdkMeterProvider::builder().with_resource(resource.clone()).with_reader(scraped);
        if let Some(exporter) = otlp::metrics().context("the OTEL_* variables are not valid")? {
            meters = meters.with_periodic_exporter(exporter);
        }
        let spans = otlp::spans().context("the OTEL_* variables are not valid")?;
        let tracers =
            spans.map(|spans| SdkTracerProvider::builder().with_resource(resource).with_batch_exporter(spans).build());
        let meters = meters.build();
        let meter = meters.meter("rolegate");
        observe(&meter, replica, denials, lost_lines);
        let metrics = Metrics::new(&meter, tracers.as_ref().map(|tracers| tracers.tracer("rolegate")));
        Ok(Self { metrics, registry, meters, tracers, _logs: logs })
    }

    /// Sends what is still queued, if the collector is quick about it.
    pub async fn stop(self) {
        let meters = self.meters.clone();
        let tracers = self.tracers.clone();
        let spans = tokio::task::spawn_blocking(move || tracers.map(|tracers| tracers.shutdown()));
        let metrics = tokio::task::spawn_blocking(move || meters.shutdown());
        if tokio::time::timeout(FAREWELL, async { tokio::join!(spans, metrics) }).await.is_err() {
            tracing::warn!("the collector did not take the last spans and metrics in time");
        }
    }
}

fn start_logs(records: &Records) -> anyhow::Result<(WorkerGuard, ErrorCounter)> {
    // The libraries that carry requests would log their headers, and with them tokens, if allowed to. sqlx
    // would log a line of the password file that it cannot read.
    let quiet = "h2=warn,hyper=warn,hyper_util=warn,tower=warn,tonic=warn,sqlx=warn,sqlx_postgres::options=off,rustls=warn,reqwest=warn,opentelemetry=warn,opentelemetry_sdk=warn";
    let is_level =
        |part: &str| part.contains('=') || part.trim().parse::<tracing::level_filters::LevelFilter>().is_ok();
    let filter = EnvFilter::try_new(format!("{},rolegate::decision=info,{quiet}", records.log_level)).ok();
    let filter = filter
        .filter(|_| records.log_level.split(',').all(is_level))
        .context("--log-level must be error, warn, info, debug or trace, or a filter")?;
    let (writer, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(bounds::LOG_LINES).finish(std::io::stderr());
    let lost = writer.error_counter();
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(writer);
    let has_colour = std::io::stderr().is_terminal() && variable("NO_COLOR").is_none();
    match records.log_format {
        LogFormat::Text => logs.with_target(false).with_ansi(has_colour).try_init(),
        LogFormat::Json => logs.json().flatten_event(true).try_init(),
    }
    .map_err(anyhow::Error::from_boxed)?;
    Ok((guard, lost))
}

/// The figures that are read when metrics are collected, at no cost in between.
fn observe(meter: &Meter, replica: Arc<Replica>, denials: Arc<Denials>, lost_lines: ErrorCounter) {
    type Read = fn(&rolegate_service::replica::Snapshot) -> i64;
    let sizes: [(&str, &str, Read); 5] = [
        ("rolegate.graph.relationships", "Relationships in memory", |it| {
            i64::try_from(it.graph.relationship_count()).unwrap_or(i64::MAX)
        }),
        ("rolegate.graph.names", "Subjects and resources in memory", |it| {
            i64::try_from(it.graph.name_count()).unwrap_or(i64::MAX)
        }),
        ("rolegate.tenants.resident", "Tenants in memory, under a memory budget", |it| {
            it.graph.partial().map_or(0, |partial| i64::try_from(partial.tenants().len()).unwrap_or(i64::MAX))
        }),
        ("rolegate.replica.revision", "The number of this replica's revision", |it| it.revision.number),
        ("rolegate.policy.version", "The version of the running policy", |it| it.graph.policy_version()),
    ];
    for (name, description, read) in sizes {
        let replica = replica.clone();
        (meter.i64_observable_gauge(name).with_description(description))
            .with_callback(move |gauge| {
                replica.current().into_iter().for_each(|snapshot| gauge.observe(read(&snapshot), &[]))
            })
            .build();
    }
    let budgeted = replica.clone();
    (meter.u64_observable_gauge("rolegate.budget.used_bytes"))
        .with_description("What the shared part and the tenants in memory count against the budget")
        .with_callback(move |gauge| {
            let used = |graph: &Graph| graph.partial().map_or_else(|| graph.bytes(), PartialGraph::bytes);
            gauge.observe(budgeted.budget.and(budgeted.current().ok()).map_or(0, |it| used(&it.graph)), &[]);
        })
        .build();
    let watcher = replica.clone();
    (meter.i64_observable_gauge("rolegate.database.oldest_snapshot_age"))
        .with_description("Transactions since the oldest snapshot in the database was taken")
        .with_callback(move |gauge| gauge.observe(watcher.oldest_snapshot_age.load(Relaxed), &[]))
        .build();
    let loader = replica.clone();
    (meter.u64_observable_counter("rolegate.tenant.loads").with_description("Tenants loaded, under a memory budget"))
        .with_callback(move |counter| counter.observe(loader.tenant_loads.load(Relaxed), &[]))
        .build();
    (meter.f64_observable_gauge("rolegate.replica.lag").with_unit("s"))
        .with_description("Time since this replica last knew that it had every write")
        .with_callback(move |gauge| gauge.observe(replica.staleness().as_secs_f64(), &[]))
        .build();
    (meter.u64_observable_counter("rolegate.log.dropped").with_description("Entries dropped to keep a log bounded"))
        .with_callback(move |counter| {
            counter.observe(denials.dropped(), &[KeyValue::new("log", "denials")]);
            counter.observe(lost_lines.dropped_lines() as u64, &[KeyValue::new("log", "lines")]);
        })
        .build();
}
