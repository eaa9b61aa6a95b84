//! A stream that a task of its own fills, so that reading Postgres and sending go on side by side.

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use rolegate_core::model::{Error, Result};
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::task::AbortOnDropHandle;

/// What `work` sends, and then its error if it has one. It can be `ahead` of its reader by so many, and it ends when the
/// stream is dropped.
pub fn produce<T, F>(ahead: usize, work: impl FnOnce(Sender<T>) -> F) -> BoxStream<'static, Result<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<()>> + Send + 'static,
{
    let (sink, items) = mpsc::channel(ahead);
    let failure = stream::once(AbortOnDropHandle::new(tokio::spawn(work(sink))))
        .filter_map(async |outcome| outcome.map_err(Error::internal).flatten().err().map(Err));
    ReceiverStream::new(items).map(Ok).chain(failure).boxed()
}

/// `items`, which keep `held` until the last has been taken.
pub fn holding<T: 'static>(held: impl Send + 'static, items: BoxStream<'static, T>) -> BoxStream<'static, T> {
    let keep = move |_: &T| {
        let _lasts_as_long = &held;
    };
    items.inspect(keep).boxed()
}
