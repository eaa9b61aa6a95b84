//! The settings that come from files: credentials, certificates and routes.
//!
//! A bad file stops the server at start. Later, it is reported once and the old value stays. Files are
//! compared by content each second, which also sees the link swaps by which Kubernetes updates them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::ensure;
use arc_swap::ArcSwapOption;
use rolegate_api::envoy;
use rolegate_api::gate::Gate;
use rolegate_api::listener::SharedTls;
use rolegate_service::replica::Replica;
use rolegate_service::service::credentials::Credentials;
use rolegate_store::files;
use secrecy::ExposeSecret;

use super::config::Config;
use super::exposure::exposure;
use super::tls;

const INTERVAL: Duration = Duration::from_secs(1);

pub fn credentials(config: &Config) -> anyhow::Result<Credentials> {
    let security = &config.security;
    let is_exposed = exposure(config).is_some();
    if security.tokens.is_none() && security.tokens_file.is_none() {
        return Ok(Credentials::open().exposed(is_exposed));
    }
    let mut credentials = Credentials::default().exposed(is_exposed);
    if let Some(tokens) = &security.tokens {
        credentials.add("ROLEGATE_TOKENS", tokens.expose_secret())?;
    }
    if let Some(path) = &security.tokens_file {
        credentials.add(&path.display().to_string(), &files::read_text(path)?)?;
    }
    ensure!(
        !credentials.has_spiffe_ids() || security.tls_client_ca.is_some(),
        "a SPIFFE id as a credential needs --tls-client-ca"
    );
    Ok(credentials)
}

pub fn routes(config: &Config) -> anyhow::Result<Option<Arc<envoy::Config>>> {
    config.routes.as_ref().map(|path| Ok(Arc::new(envoy::Config::parse(path, &files::read_text(path)?)?))).transpose()
}

/// Runs until dropped.
pub async fn keep_current(
    config: &Config,
    gate: &Gate,
    tls: Option<&SharedTls>,
    ext_authz: &ArcSwapOption<envoy::Config>,
    replica: &Replica,
) {
    let security = &config.security;
    let credentials = watch(
        "credentials",
        [&security.tokens_file],
        || 0,
        || credentials(config).map(|new| gate.credentials.store(Arc::new(new))),
    );
    let certificates = watch(
        "certificates",
        [&security.tls_cert, &security.tls_key, &security.tls_client_ca],
        || 0,
        || tls::load(security).map(|new| new.zip(tls).into_iter().for_each(|(new, tls)| tls.store(Arc::new(new)))),
    );
    // Routes and a policy may arrive in either order, so the routes are tried again under each new policy.
    let policy_version = || replica.current().map_or(0, |snapshot| snapshot.graph.policy_version());
    let routes = watch("routes", [&config.routes], policy_version, || {
        let mut new = routes(config)?;
        new.as_ref()
            .zip(replica.current().ok())
            .map(|(new, snapshot)| new.check_against(snapshot.graph.policy()))
            .transpose()?;
        new.iter_mut().filter_map(Arc::get_mut).zip(&*ext_authz.load()).for_each(|(new, old)| new.inherit_keys(old));
        ext_authz.store(new);
        Ok(())
    });
    let keys = async {
        while let Some(config) = ext_authz.load_full() {
            config.maintain().await;
            tokio::time::sleep(INTERVAL).await;
        }
    };
    tokio::join!(credentials, certificates, routes, keys, std::future::pending::<()>());
}

/// Reloads when the files change, or `version` does.
async fn watch<const N: usize>(
    what: &str,
    paths: [&Option<PathBuf>; N],
    version: impl Fn() -> i64,
    reload: impl Fn() -> anyhow::Result<()>,
) {
    let read =
        || paths.iter().copied().flatten().map(|path| (files::read_text(path).ok(), version())).collect::<Vec<_>>();
    let mut loaded = read();
    while !loaded.is_empty() {
        tokio::time::sleep(INTERVAL).await;
        let now = read();
        if now == loaded {
            continue;
        }
        // A file that is still being written could be valid and yet incomplete.
        tokio::time::sleep(INTERVAL / 10).await;
        if read() == now {
            match reload() {
                Ok(()) => tracing::info!("reloaded the {what}"),
                Err(error) => tracing::error!("keeping the old {what}: {error:#}"),
            }
            loaded = now;
        }
    }
}
