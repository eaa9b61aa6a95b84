//! `rolegate serve`: checks the configuration, wires the parts together, and shuts them down in order.
//!
//! The ports open before the store is reached, so a server that waits for Postgres is live but not ready.

mod allocator;
mod backend;
mod banner;
mod capacity;
mod config;
mod exposure;
mod ops;
mod otlp;
mod reload;
mod start_policy;
mod telemetry;
mod tls;
mod web;

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{bail, ensure};
use arc_swap::{ArcSwap, ArcSwapOption};
use futures_util::future::OptionFuture;
use rolegate_api::gate::{Gate, GateLayer, Protocol};
use rolegate_api::grpc;
use rolegate_api::listener::{AnyService, Connections, Grpc, Health, Listener, Transport};
use rolegate_api::site::Site;
use rolegate_core::model::bounds;
use rolegate_service::replica::{Clock, Denials, Replica};
use rolegate_service::service::Decider;
use rolegate_store::files;
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tower::Layer;

pub(crate) use self::allocator::restart_if_small;
use self::backend::Backend;
pub use self::backend::database_url;
pub use self::config::Config;
use self::config::LogFormat;
use self::telemetry::Telemetry;
use self::web::Web;
use crate::console::Console;

pub async fn run(config: Config) -> anyhow::Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    // Files are reloaded by themselves, but the customary signal for it must not kill the server.
    let _hang_up = signal(SignalKind::hangup())?;
    let policy = config.policy.as_deref().map(files::policy).transpose()?;
    let credentials = reload::credentials(&config)?;
    let tls = tls::load(&config.security)?.map(|tls| Arc::new(ArcSwap::from_pointee(tls)));
    let ext_authz = Arc::new(ArcSwapOption::new(reload::routes(&config)?));
    if let Some(cause) = exposure::exposure(&config) {
        ensure!(
            !credentials.is_open() || config.security.insecure,
            "{cause}, and with no credentials anyone who reaches it would be an admin; \
             pass --tokens-file, set ROLEGATE_TOKENS, or pass --insecure"
        );
    }

    let replica = Replica::within(config.memory_budget, Clock::System, Some(config.max_staleness));
    let denials = Denials::new(config.records.denials_per_second);
    let telemetry = Telemetry::start(&config.records, replica.clone(), denials.clone())?;
    let mut backend = Backend::open(&config, &replica, &denials).await?;
    let decider = Decider::new(
        replica.clone(),
        denials.clone(),
        telemetry.metrics.counters.clone(),
        config.records.log_decisions,
        backend.misses(),
    )?;
    let upstream = if let Backend::Upstream(upstream, _) = &backend { Some(upstream.clone()) } else { None };
    let capacity = capacity::capacity(&config)?;
    let gate = Gate::new(
        credentials,
        telemetry.metrics.clone(),
        upstream.as_ref().map(|upstream| upstream.authenticates.clone()),
        capacity,
    );
    let health = Health::new().await;
    let stopping = CancellationToken::new();
    let mut listeners = JoinSet::new();
    let mut tasks = JoinSet::new();

    let main = Listener::bind(&config.listen, "--listen").await?;
    let web = OptionFuture::from(config.http_listen.as_ref().map(|it| Listener::bind(it, "--http-listen")))
        .await
        .transpose()?;
    let site = Arc::new(Site::new(config.http_public_url.as_deref(), tls.is_some(), &config.http_host));
    let console_url = site.public_url.clone().or_else(|| web.as_ref()?.address.url(tls.is_some()));
    let service = backend.service(&decider);
    let own_console = console_url.clone().filter(|_| service.is_some() && web.is_some());
    let stored = service.clone().map(|it| grpc::store_services(it, console_url.clone(), stopping.clone()));
    let address = main.address.clone();
    let grpc = Grpc::new(&decider, upstream, stored, &health, ext_authz.clone())?;
    tracing::info!("gRPC is on {address}");
    let connections = Connections::new(capacity.connections);
    let transport = |http1: bool| Transport {
        connections: connections.clone(),
        tls: tls.clone(),
        http1,
        max_age: config.max_connection_age,
    };
    let gated = GateLayer(gate.clone(), Protocol::Grpc).layer(grpc.clone());
    listeners.spawn(main.serve_grpc(transport(false), gated, stopping.clone()));
    if let Some(listener) = web {
        tracing::info!("HTTP is on {}", listener.address);
        let console = Console { service, gate: gate.clone(), site, invite_url: config.invite_url.clone() };
        let web = AnyService::new(Web::new(console, grpc, decider, config.security.insecure));
        listeners.spawn(listener.serve(transport(true), web, stopping.clone()));
    }
    if let Some(address) = &config.ops_listen {
        let listener = Listener::bind(address, "--ops-listen").await?;
        tracing::info!("health and /metrics are on {}", listener.address);
        let ops = ops::service(&health, telemetry.registry.clone())?;
        let connections = Connections::new(bounds::OPS_CONNECTIONS);
        let transport = Transport { connections, tls: None, http1: true, max_age: None };
        listeners.spawn(listener.serve(transport, ops, stopping.clone()));
    }

    tasks.spawn(allocator::give_back());
    let work = async {
        backend.start(&config, policy, &replica, &denials, &mut tasks).await?;
        let policy = replica.current()?.graph.shared_policy();
        for (_, flaw) in policy.conditions.iter().flat_map(|condition| condition.flaws()) {
            tracing::warn!("the stored policy has a flaw, so checks that reach it fail: {flaw}");
        }
        ext_authz.load_full().map(|routes| routes.check_against(&policy)).transpose()?;
        if config.records.log_format == LogFormat::Text {
            writeln!(std::io::stdout(), "{}", banner::banner(&config, &address, own_console.as_deref(), &policy)).ok();
        }
        tokio::select! {
            () = health.track(&replica) => Ok(()),
            failed = backend.supervise() => failed,
            _ = tasks.join_next() => bail!("a background task failed"),
        }
    };
    let outcome = tokio::select! {
        failed = work => failed.map(|()| Duration::ZERO),
        () = reload::keep_current(&config, &gate, tls.as_ref(), &ext_authz, &replica) => Ok(Duration::ZERO),
        _ = listeners.join_next() => Err(anyhow::anyhow!("a listener failed")),
        _ = terminate.recv() => Ok(config.drain_delay),
        _ = interrupt.recv() => Ok(Duration::ZERO),
    };

    tracing::info!("draining");
    health.set_ready(false).await;
    tokio::time::sleep(*outcome.as_ref().unwrap_or(&Duration::ZERO)).await;
    stopping.cancel();
    health.close().await;
    if tokio::time::timeout(config.drain_timeout, listeners.join_all()).await.is_err() {
        tracing::warn!("some calls had not finished after --drain-timeout, and were cut off");
    }
    backend.flush(&denials).await;
    tasks.shutdown().await;
    backend.stop().await;
    telemetry.stop().await;
    outcome.map(drop)
}
