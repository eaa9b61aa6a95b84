//! Sidecar mode: a replica that follows another Rolegate over gRPC, and has no database.
//!
//! `Watch` brings the changes. Freshness is confirmed apart from it, by asking upstream for its latest
//! revision and waiting to have that, so a stream that is merely delayed cannot pass for a current one.

mod link;
mod resend;
mod stream;
mod tenants;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rolegate_client::v1::consistency::Requirement;
use rolegate_core::model::{Error, Reason, Result};

pub use self::link::{TIMEOUT, Upstream, check_peer_format, unavailable};
use crate::replica::budget::TenantCache;
use crate::replica::{Denials, Replica};

/// How often freshness is confirmed when nobody asks.
const POLL: Duration = Duration::from_millis(500);

impl Upstream {
    /// Follows upstream and reports denials to it, until dropped.
    pub async fn run(
        self: Arc<Self>,
        replica: Arc<Replica>,
        denials: Arc<Denials>,
        tenant_cache: Option<Arc<TenantCache>>,
    ) {
        replica.set_history(self.clone());
        replica.allows.set_store(self.clone());
        let report = async {
            loop {
                tokio::time::sleep(Denials::INTERVAL).await;
                self.report(&denials).await;
            }
        };
        tokio::join!(
            stream::follow(&self, &replica, tenant_cache.as_deref()),
            self.confirm(&replica),
            replica.absorb(),
            report
        );
    }

    async fn confirm(&self, replica: &Replica) {
        replica.subscribe().wait_for(|_| replica.current().is_ok()).await.ok();
        let mut in_touch = true;
        loop {
            let began = Instant::now();
            let outcome = match self.catch_up(replica).await {
                Ok(false) => continue,
                outcome => outcome.map(drop),
            };
            if let (Err(error), true) = (&outcome, in_touch) {
                tracing::warn!("{error}; answering from memory until --max-staleness");
            }
            in_touch = outcome.is_ok();
            // Any failure here is the link's, whatever upstream calls it.
            replica.report(began, outcome.map_err(|error| Error::new(Reason::StoreUnavailable, error.to_string())));
            if !in_touch {
                // The stream will not do this if it is on an older connection, to a server that is well.
                self.redial();
                tokio::time::sleep(POLL / 10).await;
            }
            replica.idle(POLL).await;
        }
    }

    /// Reads upstream's head, and waits to have it. False if a new snapshot has made that impossible to tell.
    async fn catch_up(&self, replica: &Replica) -> Result<bool> {
        let mut published = replica.subscribe();
        let had = replica.current()?.revision;
        let head = self.revision(Requirement::Latest(true)).await?;
        let mut has_head = Some(false);
        let arrived = published.wait_for(|number| {
            has_head = replica.current().map_or(Some(false), |snapshot| snapshot.contains(head));
            *number >= head.number
        });
        tokio::time::timeout(TIMEOUT, arrived)
            .await
            .map(drop)
            .map_err(|_| unavailable("its changes have not arrived"))?;
        // The head is never behind what was here before it was asked for, unless history has changed.
        if head.number < had.number || has_head == Some(false) {
            if replica.current()?.contains(had) == Some(true) {
                replica.diverge();
            }
            return Err(unavailable("it has lost writes that this sidecar had"));
        }
        Ok(has_head.is_some())
    }
}
