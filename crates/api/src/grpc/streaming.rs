//! Replies that stream, in messages of a bounded size, only as fast as their consumer reads.

use std::time::Duration;

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use rolegate_core::model::{Error, Reason, Result};
use rolegate_service::replica::produce;
use tokio::sync::mpsc::Sender;
use tonic::Status;

pub type Stream<T> = BoxStream<'static, Result<T, Status>>;

/// How long a consumer may read nothing.
pub const TIMEOUT: Duration = Duration::from_secs(30);
/// Bytes of changes after which a message is sent.
pub const MESSAGE: usize = 128 << 10;

/// What `work` sends, and then its error, if it fails.
///
/// It is a task of its own, so that a consumer that stops reading does not keep its turn and its transaction.
pub fn spawn<T, F>(work: impl FnOnce(Sender<T>) -> F) -> Stream<T>
where
    T: Send + 'static,
    F: Future<Output = Result<()>> + Send + 'static,
{
    produce(2, work).map_err(Status::from).boxed()
}

pub async fn send<T>(sender: &Sender<T>, message: T) -> Result<()> {
    let unread = |_| Error::new(Reason::Overloaded, format!("nothing was read for {TIMEOUT:?}"));
    sender.send_timeout(message, TIMEOUT).await.map_err(unread)
}
