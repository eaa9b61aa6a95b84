//! Replies that stream. A message is made only when the one before it has been taken, so a stream has no queue.

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt, stream};
use prost::Message;
use rolegate_core::model::{Error, Reason, Result};
use rolegate_service::replica::Consumer;
use tokio_util::sync::CancellationToken;
use tonic::{Request, Status};

pub type Stream<T> = BoxStream<'static, Result<T, Status>>;

/// Bytes of entries after which a message is sent.
const MESSAGE_BYTES: usize = 32 << 10;

/// Whom the gate watches while the reply to `request` streams.
pub fn consumer_of<T>(request: &Request<T>) -> Consumer {
    request.extensions().get().cloned().unwrap_or_default()
}

/// As many of `entries` as fill a message.
pub fn take_part<T: Message>(entries: &mut impl Iterator<Item = T>) -> Vec<T> {
    let mut part = Vec::new();
    let mut bytes = 0;
    while bytes < MESSAGE_BYTES
        && let Some(entry) = entries.next()
    {
        bytes += entry.encoded_len();
        part.push(entry);
    }
    part
}

/// `messages`, or an error as soon as the server is `stopping`.
pub fn until<T: Send + 'static>(
    stopping: CancellationToken,
    messages: impl futures_util::Stream<Item = Result<T>> + Send + 'static,
) -> Stream<T> {
    let next = move |mut messages: BoxStream<'static, Result<T>>| {
        let stopping = stopping.clone();
        async move {
            let stopped = || Error::new(Reason::NotReady, "the server is stopping; try another");
            let message = stopping.run_until_cancelled(messages.try_next()).await.ok_or_else(stopped)??;
            Ok::<_, Status>(message.map(|message| (message, messages)))
        }
    };
    stream::try_unfold(messages.boxed(), next).boxed()
}
