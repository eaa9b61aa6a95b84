//! Serves `Watch` and `Follow`, in messages of a bounded size, only as fast as its consumer reads.

use std::convert::Infallible;

use prost::Message;
use rolegate_client::v1;
use rolegate_core::model::{Error, InField, Reason, Result, Revision};
use rolegate_service::service::{Feed, Piece, PieceKind, Service, WantedTenants};
use rolegate_service::wire::encode;
use tokio::sync::mpsc;
use tokio::sync::mpsc::error::SendTimeoutError;
use tokio_util::sync::CancellationToken;
use tonic::Streaming;

use super::streaming::{self, MESSAGE, TIMEOUT};
use crate::gate::FollowerCredentials;

pub type Stream = streaming::Stream<v1::WatchResponse>;

fn after(text: &str) -> Result<Option<Revision>> {
    (!text.is_empty()).then(|| Revision::parse(text)).transpose().field("after")
}

pub async fn watch(
    service: &Service,
    request: v1::WatchRequest,
    credentials: Option<FollowerCredentials>,
    stopping: CancellationToken,
) -> Result<Stream> {
    let feed = service.watch(after(&request.after)?, request.snapshot, request.outline, None).await?;
    Ok(start(feed, credentials, stopping, std::future::pending()))
}

pub async fn follow(
    service: &Service,
    mut requests: Streaming<v1::FollowRequest>,
    credentials: Option<FollowerCredentials>,
    stopping: CancellationToken,
) -> Result<Stream> {
    let first = tokio::time::timeout(TIMEOUT, requests.message()).await.ok().and_then(|first| first.ok()?);
    let first = first.ok_or_else(|| Error::invalid("no first message came"))?;
    let wanted_tenants = WantedTenants::default();
    wanted_tenants.change(&first.add, &first.drop);
    let after = after(&first.after)?;
    let feed = service.watch(after, after.is_none(), true, Some(wanted_tenants.clone())).await?;
    let listen = async move {
        while let Ok(Some(request)) = requests.message().await {
            wanted_tenants.change(&request.add, &request.drop);
        }
        std::future::pending().await
    };
    Ok(start(feed, credentials, stopping, listen))
}

/// `beside` runs for as long as the feed does.
fn start(
    feed: Feed,
    credentials: Option<FollowerCredentials>,
    stopping: CancellationToken,
    beside: impl Future<Output = Infallible> + Send + 'static,
) -> Stream {
    streaming::spawn(async move |sender| {
        let consumer = Consumer { credentials, sender };
        let serve = async {
            tokio::select! {
                ended = consumer.serve(feed) => ended,
                never = beside => Ok(never),
            }
        };
        let outcome = stopping.run_until_cancelled(serve).await;
        let stopped = || Error::new(Reason::NotReady, "the server is stopping; resume from another");
        Err(outcome.and_then(Result::err).unwrap_or_else(stopped))
    })
}

struct Consumer {
    /// Checked before each message, so that a withdrawn credential reads nothing more.
    credentials: Option<FollowerCredentials>,
    sender: mpsc::Sender<v1::WatchResponse>,
}

impl Consumer {
    async fn serve(&self, mut feed: Feed) -> Result<Infallible> {
        loop {
            self.send(feed.next().await?).await?;
        }
    }

    async fn send(&self, Piece { mut changes, revision, kind, mut footprints, is_left_out }: Piece<'_>) -> Result<()> {
        let mut next = changes.next();
        loop {
            let mut part = Vec::new();
            let mut bytes = 0;
            while let Some(change) = next.take_if(|_| bytes < MESSAGE) {
                let change = encode::change(&change);
                bytes += change.encoded_len();
                part.push(change);
                next = changes.next();
            }
            self.credentials.as_ref().map_or(Ok(()), FollowerCredentials::check)?;
            let incomplete = next.is_some() || matches!(kind, PieceKind::More | PieceKind::MoreSnapshot);
            let snapshot = matches!(kind, PieceKind::Snapshot | PieceKind::MoreSnapshot);
            let footprints = footprints.drain(..).map(|it| encode::footprint(&it)).collect();
            let message = v1::WatchResponse {
                changes: part,
                revision: revision.to_string(),
                incomplete,
                snapshot,
                footprints,
                left_out: is_left_out,
            };
            self.sender.send_timeout(message, TIMEOUT).await.map_err(|failure| {
                if matches!(failure, SendTimeoutError::Timeout(_)) {
                    tracing::warn!("a watcher read nothing for {TIMEOUT:?}, and was disconnected");
                }
                Error::new(
                    Reason::Overloaded,
                    format!("nothing was read for {TIMEOUT:?}; resume from the last complete revision"),
                )
            })?;
            if next.is_none() {
                return Ok(());
            }
            tokio::task::yield_now().await;
        }
    }
}
