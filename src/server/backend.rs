//! Where a server's relationships come from: its own Postgres, a shared one, or another Rolegate.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use rolegate_api::grpc::UpstreamRelay;
use rolegate_core::policy::{Policy, builtin};
use rolegate_service::replica::budget::TenantCache;
use rolegate_service::replica::upstream::Upstream;
use rolegate_service::replica::{Denials, Follower, PostgresStorage, Replica, maintain};
use rolegate_service::service::{Decider, MissHandling, Service};
use rolegate_store::embedded::Embedded;
use rolegate_store::{Database, Store};
use secrecy::ExposeSecret;
use tokio::task::JoinSet;

use super::config::Config;
use super::start_policy;

pub enum Backend {
    Postgres { storage: Arc<PostgresStorage>, embedded: Option<Box<Embedded>> },
    Upstream(Arc<Upstream>, Option<Arc<TenantCache>>),
}

/// `./rolegate-data`, or the user's own data folder where the current one cannot be written.
fn default_data_dir() -> PathBuf {
    let here = Path::new("rolegate-data");
    let is_usable = here.exists() || nix::unistd::access(".", nix::unistd::AccessFlags::W_OK).is_ok();
    std::env::home_dir()
        .filter(|_| !is_usable)
        .map_or_else(|| here.to_owned(), |home| home.join(".local/share/rolegate"))
}

/// `--database-url`, or else the variable that most platforms set.
pub fn database_url(flag: Option<&secrecy::SecretString>) -> Option<String> {
    flag.map(|url| url.expose_secret().to_owned())
        .or_else(|| std::env::var("DATABASE_URL").ok().filter(|url| !url.is_empty()))
}

impl Backend {
    /// Checks the settings and takes the data folder. Nothing is connected yet.
    pub async fn open(config: &Config, replica: &Arc<Replica>, denials: &Arc<Denials>) -> anyhow::Result<Self> {
        if let Some(target) = config.sidecar.target() {
            let upstream = Upstream::new(target, config.max_staleness).context("--upstream")?;
            return Ok(Self::Upstream(upstream.clone(), TenantCache::start(replica, upstream)?));
        }
        let (database, embedded) =
            match database_url(config.database_url.as_ref()).filter(|_| config.data_dir.is_none()) {
                Some(url) => (Database::parse(&url, config.database_password_file.clone())?, None),
                None => {
                    let embedded = Embedded::open(&config.data_dir.clone().unwrap_or_else(default_data_dir))?;
                    (embedded.options().into(), Some(Box::new(embedded)))
                }
            };
        Ok(Self::Postgres {
            storage: PostgresStorage::start(Store::new(database), replica.clone(), denials.clone())?,
            embedded,
        })
    }

    /// The calls that need a store, unless they are passed upstream.
    pub fn service(&self, decider: &Arc<Decider>) -> Option<Service> {
        let Self::Postgres { storage, .. } = self else { return None };
        Some(Service::new(decider.clone(), storage.clone()))
    }

    /// Under a memory budget.
    pub fn misses(&self) -> Option<MissHandling> {
        match self {
            Self::Postgres { storage, .. } => {
                Some(MissHandling { tenant_cache: storage.tenant_cache.clone()?, relay: None })
            }
            Self::Upstream(upstream, tenant_cache) => Some(MissHandling {
                tenant_cache: tenant_cache.clone()?,
                relay: Some(Box::new(UpstreamRelay(upstream.clone()))),
            }),
        }
    }

    /// Returns once the replica is loaded. What keeps it so goes into `tasks`.
    pub async fn start(
        &mut self,
        config: &Config,
        policy: Option<Policy>,
        replica: &Arc<Replica>,
        denials: &Arc<Denials>,
        tasks: &mut JoinSet<()>,
    ) -> anyhow::Result<()> {
        self.misses().map(|misses| tasks.spawn(misses.tenant_cache.run()));
        let (storage, embedded) = match self {
            Self::Postgres { storage, embedded } => (storage, embedded),
            Self::Upstream(upstream, tenant_cache) => {
                tasks.spawn(upstream.clone().run(replica.clone(), denials.clone(), tenant_cache.clone()));
                while replica.latest().await.is_err() {
                    tokio::time::sleep(Duration::from_millis(10)).await;
                }
                return Ok(());
            }
        };
        if let Some(embedded) = embedded {
            embedded.start().await?;
            tracing::info!("the embedded Postgres is in {}", embedded.home().display());
        }
        let first =
            policy.as_ref().map(|policy| policy.source.clone()).or_else(|| builtin::source(builtin::default_name()));
        let follower =
            Follower::start(storage.store().clone(), replica.clone(), &first.context("the default policy is missing")?)
                .await?;
        tasks.spawn(follower.run());
        tasks.spawn(maintain(
            storage.clone(),
            replica.clone(),
            config.records.retention(),
            config.records.prune_interval,
        ));

        if let Some(given) = policy.map(Arc::new) {
            if embedded.is_some() {
                start_policy::apply_if_changed(&given, replica, storage).await?;
            }
            start_policy::warn_if_unused(&given, replica.current()?.graph.policy());
        }
        Ok(())
    }

    /// Starts the embedded Postgres again whenever it dies. Returns only if that fails.
    pub async fn supervise(&mut self) -> anyhow::Result<()> {
        let Self::Postgres { embedded: Some(embedded), .. } = self else { return std::future::pending().await };
        loop {
            embedded.exited().await;
            tracing::error!("the embedded Postgres stopped; starting it again");
            tokio::time::sleep(Duration::from_millis(500)).await;
            embedded.start().await?;
        }
    }

    /// Hands over the denials that are still waiting, if that is quick.
    pub async fn flush(&self, denials: &Denials) {
        let flush = async {
            match self {
                Self::Postgres { storage, .. } => storage.flush_denials().await,
                Self::Upstream(upstream, _) => upstream.report(denials).await,
            }
        };
        tokio::time::timeout(Duration::from_secs(1), flush).await.ok();
    }

    pub async fn stop(self) {
        if let Self::Postgres { embedded: Some(mut embedded), .. } = self {
            embedded.stop().await;
        }
    }
}
