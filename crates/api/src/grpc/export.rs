//! Serves `ReadStore`, in messages of a bounded size, only as fast as its consumer reads.

use futures_util::TryStreamExt;
use prost::Message;
use rolegate_client::v1;
use rolegate_core::model::{Error, Reason, Result};
use rolegate_service::service::{Export, Service};
use rolegate_service::wire::{convert, encode};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use super::moves;
use super::streaming::{self, MESSAGE};

pub type Stream = streaming::Stream<v1::ReadStoreResponse>;

pub async fn read(service: &Service, request: v1::ReadStoreRequest, stopping: CancellationToken) -> Result<Stream> {
    let tenant = convert::optional(&request.tenant, "tenant", convert::object)?;
    let parts: Vec<_> = request.parts.into_iter().map(moves::part).collect::<Result<_>>()?;
    if tenant.is_none() && !parts.is_empty() {
        return Err(Error::invalid("is empty, and parts are those of a tenant").in_field("tenant"));
    }
    let export = service.export(tenant, parts).await?;
    let stopped = || Err(Error::new(Reason::NotReady, "the server is stopping; export again from another"));
    Ok(streaming::spawn(async move |sender| {
        stopping.run_until_cancelled(send(export, sender)).await.unwrap_or_else(stopped)
    }))
}

async fn send(Export { revision, mut rows }: Export, sender: mpsc::Sender<v1::ReadStoreResponse>) -> Result<()> {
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
                streaming::send(&sender, message(std::mem::take(&mut part), false)).await?;
            }
        }
    }
    streaming::send(&sender, message(part, true)).await
}
