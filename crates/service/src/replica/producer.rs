//! A stream that a task of its own fills, so that the task can time out while nobody reads.

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use rolegate_core::model::{Error, Result};
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;

/// What `work` sends, and then its error if it has one. It can be `ahead` of its reader by so many.
pub fn produce<T, F>(ahead: usize, work: impl FnOnce(Sender<T>) -> F) -> BoxStream<'static, Result<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<()>> + Send + 'static,
{
    let (sink, items) = mpsc::channel(ahead);
    let failure = stream::once(tokio::spawn(work(sink)))
        .filter_map(async |outcome| outcome.map_err(Error::internal).flatten().err().map(Err));
    ReceiverStream::new(items).map(Ok).chain(failure).boxed()
}
