//! An accepted connection, which gathers the replies that are ready together into one write.
//!
//! A write to a socket costs more than a whole check. Left alone, the runtime runs a connection's task as soon as one
//! call has a reply, so that sixteen calls which came in one packet leave in sixteen. Here the first reply to what was
//! read leaves at once, and so a lone call never waits. A further write first lets the other tasks that are ready
//! take their turn, which is when the rest of the replies are made. No timer is involved.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, ready};

use rolegate_core::model::bounds;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::Sleep;

use super::peer::Activity;

/// The bytes with which an HTTP/2 client begins.
const PREFACE_BYTES: usize = 24;

pub trait Io: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Io for T {}

pub(super) struct Connection {
    io: Box<dyn Io>,
    activity: Arc<Activity>,
    /// The first bytes, until there are enough to be HTTP/2's preface.
    first_bytes: Vec<u8>,
    /// Whether something has been read, or a turn given up, since the last write.
    may_write: bool,
    /// While the peer takes nothing, when to give up on it.
    stalled_until: Option<Pin<Box<Sleep>>>,
}

impl Connection {
    pub fn new(io: Box<dyn Io>, activity: Arc<Activity>) -> Self {
        Self { io, activity, first_bytes: Vec::new(), may_write: true, stalled_until: None }
    }

    /// From the preface on, HTTP/2's pings find out whether the peer is still there.
    #[cold]
    fn note_first_bytes(&mut self, bytes: &[u8]) {
        self.first_bytes.extend(bytes.iter().take(PREFACE_BYTES - self.first_bytes.len()));
        if self.first_bytes.len() == PREFACE_BYTES && self.first_bytes.starts_with(b"PRI ") {
            self.activity.has_begun.store(true, Relaxed);
        }
    }

    fn write(
        &mut self,
        context: &mut Context<'_>,
        write: impl FnOnce(Pin<&mut dyn Io>, &mut Context<'_>) -> Poll<io::Result<usize>>,
    ) -> Poll<io::Result<usize>> {
        if !std::mem::replace(&mut self.may_write, true) {
            // A task that wakes itself goes to the back of the queue.
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        let Poll::Ready(written) = write(Pin::new(&mut *self.io), context) else {
            let deadline = self.stalled_until.get_or_insert_with(|| Box::pin(tokio::time::sleep(bounds::UNREAD)));
            ready!(deadline.as_mut().poll(context));
            return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
        };
        self.stalled_until = None;
        self.may_write = false;
        Poll::Ready(written)
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let had = buffer.filled().len();
        let read = Pin::new(&mut self.io).poll_read(context, buffer);
        if self.first_bytes.len() < PREFACE_BYTES {
            self.note_first_bytes(&buffer.filled()[had..]);
        }
        self.may_write |= read.is_ready();
        read
    }
}

impl AsyncWrite for Connection {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.write(context, |io, context| io.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.write(context, |io, context| io.poll_write_vectored(context, slices))
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::poll;
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;
    use crate::listener::Connections;

    #[tokio::test]
    async fn the_first_reply_leaves_at_once_and_a_further_one_waits_for_a_turn() {
        let (ours, mut theirs) = tokio::io::duplex(64);
        let place = Connections::new(1).admit().await.unwrap();
        let mut connection = Connection::new(Box::new(ours), place.activity.clone());
        for _ in 0..2 {
            theirs.write_u8(0).await.unwrap();
            connection.read_u8().await.unwrap();
            assert!(poll!(Box::pin(connection.write_all(b"a"))).is_ready());
            let mut further = Box::pin(connection.write_all(b"b"));
            assert!(poll!(&mut further).is_pending() && poll!(&mut further).is_ready());
            connection.write_all(b"c").await.unwrap();
            let mut replies = [0; 3];
            theirs.read_exact(&mut replies).await.unwrap();
            assert_eq!(&replies, b"abc");
        }
    }
}
