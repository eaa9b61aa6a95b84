//! Serves `Watch` and `Follow`.

use async_stream::try_stream;
use futures_util::StreamExt;
use rolegate_client::v1;
use rolegate_core::model::{Error, InField, Result, Revision, bounds};
use rolegate_service::service::{Feed, Piece, PieceKind, Service};
use rolegate_service::wire::encode;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;
use tonic::{Request, Streaming};

use super::streaming::{self, consumer_of, take_part};
use crate::gate::FollowerCredentials;

pub type Stream = streaming::Stream<v1::WatchResponse>;

fn after(text: &str) -> Result<Option<Revision>> {
    (!text.is_empty()).then(|| Revision::parse(text)).transpose().field("after")
}

pub async fn watch(
    service: &Service,
    request: Request<v1::WatchRequest>,
    stopping: CancellationToken,
) -> Result<Stream> {
    let credentials = request.extensions().get().cloned();
    let consumer = consumer_of(&request);
    let request = request.into_inner();
    let feed = service.watch(consumer, after(&request.after)?, request.snapshot, request.outline, None).await?;
    Ok(streaming::until(stopping, messages(feed, credentials)))
}

pub async fn follow(
    service: &Service,
    request: Request<Streaming<v1::FollowRequest>>,
    stopping: CancellationToken,
) -> Result<Stream> {
    let credentials = request.extensions().get().cloned();
    let consumer = consumer_of(&request);
    let mut requests = request.into_inner();
    let first = tokio::time::timeout(bounds::BODY_PAUSE, requests.message()).await.ok().and_then(|first| first.ok()?);
    let first = first.ok_or_else(|| Error::invalid("no first message came"))?;
    let wanted_tenants = service.wanted_tenants();
    wanted_tenants.change(&first.add, &first.drop);
    let after = after(&first.after)?;
    let wanted = wanted_tenants.clone();
    // A task of its own, so that the requests are read while the replies wait.
    let listener = AbortOnDropHandle::new(tokio::spawn(async move {
        while let Ok(Some(request)) = requests.message().await {
            wanted.change(&request.add, &request.drop);
        }
    }));
    let feed = service.watch(consumer, after, after.is_none(), true, Some(wanted_tenants)).await?;
    let messages = messages(feed, credentials).inspect(move |_| {
        let _lasts_as_long = &listener;
    });
    Ok(streaming::until(stopping, messages))
}

/// `credentials` are checked before each message, so that a withdrawn one reads nothing more.
fn messages(
    mut feed: Feed,
    credentials: Option<FollowerCredentials>,
) -> impl futures_util::Stream<Item = Result<v1::WatchResponse>> {
    try_stream! {
        loop {
            for message in parts(feed.next().await?) {
                credentials.as_ref().map_or(Ok(()), FollowerCredentials::check)?;
                let is_incomplete = message.incomplete;
                yield message;
                if is_incomplete {
                    tokio::task::yield_now().await;
                }
            }
        }
    }
}

fn parts(piece: Piece<'_>) -> impl Iterator<Item = v1::WatchResponse> {
    let Piece { changes, revision, kind, mut footprints, is_left_out } = piece;
    let mut changes = changes.map(|change| encode::change(&change)).peekable();
    let mut has_more = true;
    std::iter::from_fn(move || {
        let part = has_more.then(|| take_part(&mut changes))?;
        has_more = changes.peek().is_some();
        Some(v1::WatchResponse {
            changes: part,
            revision: revision.to_string(),
            incomplete: has_more || matches!(kind, PieceKind::More | PieceKind::MoreSnapshot),
            snapshot: matches!(kind, PieceKind::Snapshot | PieceKind::MoreSnapshot),
            footprints: footprints.drain(..).map(|it| encode::footprint(&it)).collect(),
            left_out: is_left_out,
        })
    })
}
