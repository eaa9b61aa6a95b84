//! The connection to upstream, and the single calls that a sidecar makes on it.

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use arc_swap::ArcSwap;
use futures_util::{StreamExt, TryFutureExt};
use http::{Request, Response};
use http_body_util::{BodyExt, Full};
use rolegate_client::v1;
use rolegate_client::v1::admin_service_client::AdminServiceClient;
use rolegate_client::v1::consistency::Requirement;
use rolegate_client::v1::decision_service_client::DecisionServiceClient;
use rolegate_core::model::{Change, Error, Reason, Result, Revision, limits};
use rolegate_store::{Entry, FORMAT};
use tonic::Streaming;
use tonic::body::Body;
use tower::ServiceExt;

use super::resend::{Resending, never_connected};
use crate::remote::{Authorized, Target, brief};
use crate::replica::{AllowStore, CheckEvent, Denials, History, Parts};
use crate::wire::{convert, methods, status};

/// How long upstream may be silent. It sends a heartbeat every second.
pub const TIMEOUT: Duration = Duration::from_secs(5);
/// Bytes of checks after which a report is sent. Even of the shortest, that is fewer than a call may have.
const REPORT_BYTES: usize = 256 << 10;
/// Bytes of a stream that upstream may send before the caller has read them.
const STREAM_WINDOW: u32 = 128 << 10;

pub struct Upstream {
    target: Target,
    max_staleness: Duration,
    link: ArcSwap<Link>,
    /// Whether upstream has said that it asks for credentials.
    pub authenticates: Arc<AtomicBool>,
}

/// What is passed on has connections of its own, so that no caller can hold up the sidecar's calls, nor a stream
/// that nobody reads the others'. Each opens at its first use.
struct Link {
    own: Authorized<Resending>,
    calls: Resending,
    streams: Resending,
}

impl Upstream {
    pub fn new(target: Target, max_staleness: Duration) -> anyhow::Result<Arc<Self>> {
        let link = ArcSwap::from_pointee(Self::dial(&target)?);
        Ok(Arc::new(Self { link, target, max_staleness, authenticates: Arc::default() }))
    }

    fn dial(target: &Target) -> anyhow::Result<Link> {
        let endpoint = target
            .endpoint()?
            .http2_keep_alive_interval(TIMEOUT)
            .keep_alive_timeout(TIMEOUT)
            .keep_alive_while_idle(true);
        let for_streams =
            endpoint.clone().initial_stream_window_size(STREAM_WINDOW).initial_connection_window_size(i32::MAX as u32);
        Ok(Link {
            own: target.authorize(Resending(endpoint.connect_lazy()))?,
            calls: Resending(endpoint.connect_lazy()),
            streams: Resending(for_streams.connect_lazy()),
        })
    }

    /// Makes a new connection, which may reach another server, with the token and certificates as they now are.
    pub(super) fn redial(&self) {
        match Self::dial(&self.target) {
            Ok(link) => self.link.store(Arc::new(link)),
            Err(error) => tracing::warn!("keeping the old credentials for upstream: {error:#}"),
        }
    }

    pub(super) fn client(&self) -> AdminServiceClient<Authorized<Resending>> {
        AdminServiceClient::new(self.link.load().own.clone())
    }

    /// On a new connection, so that nothing else queues behind what comes on it.
    pub(super) fn client_apart(&self) -> Result<AdminServiceClient<Authorized<Resending>>> {
        Ok(AdminServiceClient::new(Self::dial(&self.target).map_err(unavailable)?.own))
    }

    pub fn decisions(&self) -> DecisionServiceClient<Authorized<Resending>> {
        DecisionServiceClient::new(self.link.load().own.clone())
    }

    pub(super) async fn revision(&self, requirement: Requirement) -> Result<Revision> {
        let request = v1::GetRevisionRequest {
            consistency: Some(v1::Consistency { requirement: Some(requirement) }),
            outline: true,
            format: FORMAT,
            max_staleness: self.max_staleness.try_into().ok(),
        };
        let reply = ask(self.client().get_revision(request)).await?.into_inner();
        check_peer_format("upstream", reply.format)?;
        self.authenticates.store(reply.authenticates, Ordering::Relaxed);
        Revision::parse(&reply.revision)
    }

    /// Passes a call on as it came, without the sidecar's own token.
    pub async fn pass_on(&self, request: Request<Body>) -> Result<Response<Body>> {
        let may_write = methods::may_write(request.uri().path());
        let is_stream = methods::gives_stream(request.uri().path());
        let link = self.link.load_full();
        let failure = |cause: tonic::Status, may_have_written: bool| {
            let cause = status::describe(&cause);
            if !may_have_written {
                return unavailable(cause);
            }
            let message = format!("upstream is not available: {cause}; a write may or may not have been committed");
            Error::new(Reason::OutcomeUnknown, message)
        };
        let channel = if is_stream { &link.streams } else { &link.calls };
        let response = channel.clone().oneshot(request).await.map_err(|error| {
            let may_have_written = may_write && !never_connected(&error);
            failure(tonic::Status::from_error(error.into()), may_have_written)
        })?;
        if is_stream || response.headers().contains_key(tonic::Status::GRPC_STATUS) {
            return Ok(response);
        }
        // Whole, so that a caller who does not read it leaves nothing waiting on the connection.
        let (head, body) = response.into_parts();
        let body = body.collect().await.map_err(|cause| failure(cause, may_write))?;
        let trailers = body.trailers().cloned();
        Ok(Response::from_parts(head, Body::new(Full::new(body.to_bytes()).with_trailers(ready(trailers.map(Ok))))))
    }

    /// Sends the denials that are waiting. Those that cannot be sent are counted as dropped.
    pub async fn report(&self, denials: &Denials) {
        let mut is_down = false;
        for request in reports(denials.take()) {
            let count = request.denials.len();
            is_down = is_down || ask(self.client().report_denials(request)).await.is_err();
            if is_down {
                denials.count_dropped(count);
            }
        }
    }
}

#[async_trait::async_trait]
impl AllowStore for Upstream {
    async fn store_allows(&self, allows: Vec<CheckEvent>) -> Result<()> {
        for request in reports(allows) {
            ask(self.client().report_denials(request)).await?;
        }
        Ok(())
    }
}

/// Fails unless `peer`, a sidecar or its upstream, has this build's format.
pub fn check_peer_format(peer: &str, format: i32) -> Result<()> {
    if format == FORMAT {
        return Ok(());
    }
    let message = format!("{peer} has format {format}, where {FORMAT} is needed; run the same release everywhere");
    Err(Error::new(Reason::PreconditionFailed, message))
}

/// `events`, in as many requests as they need.
fn reports(events: Vec<CheckEvent>) -> impl Iterator<Item = v1::ReportDenialsRequest> {
    let mut messages = events.into_iter().map(|event| v1::Denial {
        time: Some(convert::timestamp(event.time)),
        subject: event.subject,
        permission: event.permission,
        resource: event.resource,
        caller: event.caller.to_string(),
        revision: event.revision.to_string(),
        lineage: Some(v1::Lineage { resources: event.scopes }),
        allowed: event.is_allowed,
    });
    std::iter::from_fn(move || {
        let mut denials = Vec::new();
        let mut bytes = 0;
        while bytes < REPORT_BYTES
            && denials.len() < limits::BATCH
            && let Some(message) = messages.next()
        {
            bytes += prost::Message::encoded_len(&message);
            denials.push(message);
        }
        (!denials.is_empty()).then_some(v1::ReportDenialsRequest { denials })
    })
}

pub fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::new(Reason::StoreUnavailable, format!("upstream is not available: {cause}"))
}

/// Waits for upstream, keeping the reasons that say what to do next.
pub(super) async fn ask<T>(call: impl Future<Output = std::result::Result<T, tonic::Status>>) -> Result<T> {
    let reply = tokio::time::timeout(TIMEOUT, call)
        .await
        .map_err(|_| unavailable(format_args!("it was silent for {TIMEOUT:?}")))?;
    reply.map_err(|failure| match status::reason(&failure) {
        Some(reason @ (Reason::RevisionLost | Reason::RevisionPruned)) => Error::new(reason, failure.message()),
        _ => unavailable(status::describe(&failure)),
    })
}

pub(super) async fn next(stream: &mut Streaming<v1::WatchResponse>) -> Result<v1::WatchResponse> {
    ask(stream.message()).await?.ok_or_else(|| unavailable("it ended the stream"))
}

#[async_trait::async_trait]
impl History for Arc<Upstream> {
    async fn contains(&self, revision: Revision) -> Result<bool> {
        match self.revision(Requirement::AtLeast(revision.to_string())).await {
            Err(error) if error.reason() == Reason::RevisionLost => Ok(false),
            found => found.map(|_| true),
        }
    }

    fn parts(&self, entry: &Entry) -> Parts<'_> {
        let revision = entry.revision.to_string();
        let after = Revision { number: entry.revision.number - 1, id: entry.previous_id };
        let open = async move {
            let request = v1::WatchRequest { after: after.to_string(), ..Default::default() };
            Ok::<_, Error>(ask(self.client_apart()?.watch(brief(request))).await?.into_inner())
        };
        let read = move |stream: Option<Streaming<v1::WatchResponse>>| {
            let revision = revision.clone();
            let before = after.to_string();
            async move {
                let Some(mut stream) = stream else { return Ok(None) };
                let mut message = next(&mut stream).await?;
                // This connection may lead to a server that has not heard of it yet.
                while message.revision == before {
                    message = next(&mut stream).await?;
                }
                if message.revision != revision {
                    return Err(Error::new(Reason::RevisionLost, format!("upstream no longer has {revision}")));
                }
                let rest = message.incomplete.then_some(stream);
                let part: Box<dyn FnOnce() -> Result<Vec<Change>> + Send> =
                    Box::new(|| message.changes.into_iter().map(convert::change).collect());
                Ok(Some((part, rest)))
            }
        };
        open.map_ok(|stream| futures_util::stream::try_unfold(Some(stream), read)).try_flatten_stream().boxed()
    }
}
