//! Sidecar mode: a replica that follows another Rolegate over gRPC, and has no database.
//!
//! `Watch` brings the changes. Freshness is confirmed apart from it, by asking upstream for its latest
//! revision and waiting to have that, so a stream that is merely delayed cannot pass for a current one.

mod forward;
mod resend;
mod stream;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;

pub use self::forward::forward;
use self::resend::Resending;
use super::client::{Authorized, Target};
use super::{convert, status};
use crate::model::{Error, Reason, Result, Revision};
use crate::replica::{Denial, Denials, History, Replica};
use crate::v1;
use crate::v1::admin_service_client::AdminServiceClient;
use crate::v1::consistency::Requirement;

/// How often freshness is confirmed when nobody asks.
const POLL: Duration = Duration::from_millis(500);
/// How long upstream may be silent. It sends a heartbeat every second.
const PATIENCE: Duration = Duration::from_secs(5);
/// Bytes of denials after which a report is sent. Even of the shortest, that is fewer than a call may have.
const REPORT_BYTES: usize = 256 << 10;

pub struct Upstream {
    target: Target,
    /// The connection, bare and with the sidecar's own token.
    link: ArcSwap<(Resending, Authorized<Resending>)>,
    /// Whether upstream has said that it asks for credentials.
    pub authenticates: Arc<AtomicBool>,
}

impl Upstream {
    pub fn new(target: Target) -> anyhow::Result<Arc<Self>> {
        Ok(Arc::new(Self { link: ArcSwap::from_pointee(Self::dial(&target)?), target, authenticates: Arc::default() }))
    }

    fn dial(target: &Target) -> anyhow::Result<(Resending, Authorized<Resending>)> {
        let endpoint = target
            .endpoint()?
            .http2_keep_alive_interval(PATIENCE)
            .keep_alive_timeout(PATIENCE)
            .keep_alive_while_idle(true);
        let channel = Resending(endpoint.connect_lazy());
        Ok((channel.clone(), target.authorize(channel)?))
    }

    /// Makes a new connection, which may reach another server, with the token and certificates as they now are.
    fn redial(&self) {
        match Self::dial(&self.target) {
            Ok(link) => self.link.store(Arc::new(link)),
            Err(error) => tracing::warn!("keeping the old credentials for upstream: {error:#}"),
        }
    }

    fn client(&self) -> AdminServiceClient<Authorized<Resending>> {
        AdminServiceClient::new(self.link.load().1.clone())
    }

    async fn revision(&self, requirement: Requirement) -> Result<Revision> {
        let request = v1::GetRevisionRequest { consistency: Some(v1::Consistency { requirement: Some(requirement) }) };
        let reply = ask(self.client().get_revision(request)).await?.into_inner();
        self.authenticates.store(reply.authenticates, Ordering::Relaxed);
        Revision::parse(&reply.revision)
    }

    /// Follows upstream and reports denials to it, until dropped.
    pub async fn run(self: Arc<Self>, replica: Arc<Replica>, denials: Arc<Denials>) {
        replica.set_history(self.clone());
        let report = async {
            loop {
                tokio::time::sleep(Denials::INTERVAL).await;
                self.report(&denials).await;
            }
        };
        tokio::join!(stream::follow(&self, &replica), self.confirm(&replica), report);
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
        let (mut published, had) = (replica.subscribe(), replica.current()?.revision);
        let head = self.revision(Requirement::Latest(true)).await?;
        let mut has_head = Some(false);
        let arrived = published.wait_for(|number| {
            has_head = replica.current().map_or(Some(false), |snapshot| snapshot.contains(head));
            *number >= head.number
        });
        tokio::time::timeout(PATIENCE, arrived)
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

    /// Sends the denials that are waiting. Those that cannot be sent are counted as dropped.
    pub async fn report(&self, denials: &Denials) {
        let message = |denial: Denial| v1::Denial {
            time: Some(convert::timestamp(denial.time)),
            subject: denial.subject,
            permission: denial.permission,
            resource: denial.resource,
            caller: denial.caller.to_string(),
            revision: denial.revision.to_string(),
            lineage: Some(v1::Lineage { resources: denial.scopes }),
        };
        let (mut waiting, mut is_down) = (denials.take().into_iter().map(message).peekable(), false);
        while waiting.peek().is_some() {
            let (mut request, mut bytes) = (v1::ReportDenialsRequest::default(), 0);
            while let Some(denial) = waiting.next_if(|_| bytes < REPORT_BYTES) {
                bytes += prost::Message::encoded_len(&denial);
                request.denials.push(denial);
            }
            let count = request.denials.len();
            is_down = is_down || ask(self.client().report_denials(request)).await.is_err();
            denials.count_dropped(if is_down { count } else { 0 });
        }
    }
}

fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::new(Reason::StoreUnavailable, format!("upstream is not available: {cause}"))
}

/// Waits for upstream, keeping the reasons that say what to do next.
async fn ask<T>(call: impl Future<Output = std::result::Result<T, tonic::Status>>) -> Result<T> {
    let reply = tokio::time::timeout(PATIENCE, call)
        .await
        .map_err(|_| unavailable(format_args!("it was silent for {PATIENCE:?}")))?;
    reply.map_err(|failure| match status::reason(&failure) {
        Some(reason @ (Reason::RevisionLost | Reason::RevisionPruned)) => Error::new(reason, failure.message()),
        _ => unavailable(status::describe(&failure)),
    })
}

#[async_trait::async_trait]
impl History for Arc<Upstream> {
    async fn contains(&self, revision: Revision) -> Result<bool> {
        match self.revision(Requirement::AtLeast(revision.to_string())).await {
            Err(error) if error.reason() == Reason::RevisionLost => Ok(false),
            found => found.map(|_| true),
        }
    }
}
