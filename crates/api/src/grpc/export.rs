//! Serves `ReadStore`, in messages of a bounded size, only as fast as its consumer reads.

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use prost::Message;
use rolegate_client::v1;
use rolegate_core::model::{Error, Reason, Result};
use rolegate_service::service::{Export, Service};
use rolegate_service::wire::{convert, encode};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::moves;
use super::watch::{MESSAGE, TIMEOUT};

pub type Stream = BoxStream<'static, std::result::Result<v1::ReadStoreResponse, Status>>;

pub async fn read(service: &Service, request: v1::ReadStoreRequest, stopping: CancellationToken) -> Result<Stream> {
    let tenant = convert::optional(&request.tenant, "tenant", convert::object)?;
    let parts: Vec<_> = request.parts.into_iter().map(moves::part).collect::<Result<_>>()?;
    if tenant.is_none() && !parts.is_empty() {
        return Err(Error::invalid("is empty, and parts are those of a tenant").in_field("tenant"));
    }
    let export = service.export(tenant, parts).await?;
    let (sender, messages) = mpsc::channel(2);
    // A task of its own, so that a consumer that stops reading does not keep its turn and its transaction.
    let sending = tokio::spawn(async move {
        let stopped = || Err(Error::new(Reason::NotReady, "the server is stopping; export again from another"));
        stopping.run_until_cancelled(send(export, sender)).await.unwrap_or_else(stopped)
    });
    let failure = futures_util::stream::once(sending)
        .filter_map(async |outcome| outcome.map_err(Error::internal).flatten().err().map(|error| Err(error.into())));
    Ok(ReceiverStream::new(messages).map(Ok).chain(failure).boxed())
}

async fn send(Export { revision, mut rows }: Export, sender: mpsc::Sender<v1::ReadStoreResponse>) -> Result<()> {
    let unread = |_| Error::new(Reason::Overloaded, format!("nothing was read for {TIMEOUT:?}"));
    let message = |rows, last| v1::ReadStoreResponse { rows, revision: revision.to_string(), last };
    let mut part = Vec::new();
    let mut bytes = 0;
    while let Some(chunk) = rows.try_next().await? {
        for row in &chunk {
            let row = encode::row(row);
            bytes += row.encoded_len();
            part.push(row);
            if bytes >= MESSAGE {
                bytes = 0;
                sender.send_timeout(message(std::mem::take(&mut part), false), TIMEOUT).await.map_err(unread)?;
            }
        }
    }
    sender.send_timeout(message(part, true), TIMEOUT).await.map_err(unread)
}
