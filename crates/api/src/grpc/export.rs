//! Serves `ReadStore`.

use futures_util::{StreamExt, TryStreamExt, stream};
use rolegate_client::v1;
use rolegate_core::model::{Error, Result, TransferRow};
use rolegate_service::service::{Export, Service};
use rolegate_service::wire::{convert, encode};
use tokio_util::sync::CancellationToken;
use tonic::Request;

use super::moves;
use super::streaming::{self, take_part};

pub type Stream = streaming::Stream<v1::ReadStoreResponse>;

pub async fn read(
    service: &Service,
    request: Request<v1::ReadStoreRequest>,
    stopping: CancellationToken,
) -> Result<Stream> {
    let request = request.into_inner();
    let tenant = convert::optional(&request.tenant, "tenant", convert::object)?;
    let parts: Vec<_> = request.parts.into_iter().map(moves::part).collect::<Result<_>>()?;
    if tenant.is_none() && !parts.is_empty() {
        return Err(Error::invalid("is empty, and parts are those of a tenant").in_field("tenant"));
    }
    let Export { revision, rows } = service.export(tenant, parts).await?;
    let message = move |rows, last| Ok(v1::ReadStoreResponse { rows, revision: revision.to_string(), last });
    let in_messages = move |chunk: Vec<TransferRow>| {
        let mut rows = chunk.into_iter().map(|row| encode::row(&row));
        let parts = std::iter::repeat_with(move || take_part(&mut rows)).take_while(|part| !part.is_empty());
        stream::iter(parts.map(move |part| message(part, false)))
    };
    // An error ends the stream, so the last message follows only a whole export.
    let messages = rows.map_ok(in_messages).try_flatten().chain(stream::iter([message(Vec::new(), true)]));
    Ok(streaming::until(stopping, messages))
}
