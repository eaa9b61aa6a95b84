//! What a reply holds until it is read, and what becomes of a stream that is not.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::HeaderMap;
use http_body::{Frame, SizeHint};
use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, bounds};
use rolegate_service::replica::Consumer;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;
use tonic::body::Body;

use super::room::{CALL_BYTES, Room, Ticket};
use super::streams::Place;
use crate::listener::Busy;

/// A smaller reply is sent even when the room is full.
const LARGE_BYTES: usize = 64 << 10;
/// How often a stream that waits for its reader is looked at.
const TICK: Duration = Duration::from_millis(500);
/// A reader that takes less than this in a tick, and so makes the stream wait for nearly all of it, is slow.
const PACE_BYTES: usize = 32 << 10;

type Polled = Poll<Option<Result<Frame<Bytes>, Status>>>;

/// A body whose bytes count in a room until they are written to the socket.
pub struct Counted {
    pub body: Body,
    pub room: Arc<Room>,
    /// Closes the connection, since nothing else takes back what the HTTP library has been handed.
    pub hang_up: CancellationToken,
    /// Whether it may be replaced by an error. That is so for a gRPC reply that is not a write's, before its first byte.
    pub may_refuse: bool,
}

struct CountedBytes {
    bytes: Bytes,
    _ticket: Ticket,
}

impl AsRef<[u8]> for CountedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// The end of a gRPC reply.
fn trailers(error: Error) -> Result<Frame<Bytes>, Status> {
    let mut trailers = HeaderMap::new();
    Status::from(error).add_header(&mut trailers).map(|()| Frame::trailers(trailers))
}

impl Counted {
    /// Refuses a reply of so many bytes, if those before it are not being read.
    pub fn check_room(room: &Room, bytes: usize) -> Result<(), Error> {
        if bytes < LARGE_BYTES || !room.is_full() {
            return Ok(());
        }
        let most = room.most_bytes;
        let message = format!("replies that are not yet read fill their limit of {most} bytes; try again later");
        Err(Error::new(Reason::Overloaded, message))
    }
}

impl http_body::Body for Counted {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled {
        let bytes = match ready!(Pin::new(&mut self.body).poll_frame(context)).map(|it| it.map(Frame::into_data)) {
            Some(Ok(Ok(bytes))) => bytes,
            Some(Ok(Err(other))) => return Poll::Ready(Some(Ok(other))),
            Some(Err(status)) => return Poll::Ready(Some(Err(status))),
            None => return Poll::Ready(None),
        };
        if std::mem::take(&mut self.may_refuse)
            && let Err(error) = Self::check_room(&self.room, bytes.len())
        {
            self.body = Body::empty();
            return Poll::Ready(Some(trailers(error)));
        }
        let _ticket = self.room.enter(CALL_BYTES + bytes.len(), self.hang_up.clone());
        Poll::Ready(Some(Ok(Frame::data(Bytes::from_owner(CountedBytes { bytes, _ticket })))))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// A streaming body that is dropped, with all that it holds, when it loses its place or its reader stops reading.
/// The HTTP library would keep it for as long as the connection lasts.
pub struct Watched {
    shared: Arc<Shared>,
    is_grpc: bool,
    _watchdog: AbortOnDropHandle<()>,
}

struct Shared {
    state: Mutex<State>,
    handed_over: Notify,
}

struct State {
    body: Body,
    /// Why the body was dropped.
    ending: Option<Error>,
    waker: Waker,
    /// Since when it has not been asked for more.
    unread_since: Option<Instant>,
    /// In this tick: for how long it was not asked for more, and what it handed over.
    waited: Duration,
    bytes: usize,
}

impl Watched {
    pub fn new(body: Body, place: Place, busy: Option<Busy>, consumer: Consumer, is_grpc: bool) -> Self {
        let waker = Waker::noop().clone();
        let state = State { body, ending: None, waker, unread_since: None, waited: Duration::ZERO, bytes: 0 };
        let shared = Arc::new(Shared { state: Mutex::new(state), handed_over: Notify::new() });
        let watched = shared.clone();
        let watchdog = tokio::spawn(async move {
            let _busy = busy;
            let error = tokio::select! {
                error = place.lost() => error,
                error = watched.neglected(&consumer) => error,
            };
            tracing::warn!("a stream was ended: {error}");
            let mut state = watched.state.lock();
            state.body = Body::empty();
            state.ending = Some(error);
            state.waker.wake_by_ref();
        });
        Self { shared, is_grpc, _watchdog: AbortOnDropHandle::new(watchdog) }
    }
}

impl Shared {
    /// Returns once the reader has read nothing for long, or reads slowly while others wait for its turn.
    async fn neglected(&self, consumer: &Consumer) -> Error {
        let mut slow_ticks = 0;
        loop {
            if self.state.lock().unread_since.is_none() {
                self.handed_over.notified().await;
            }
            tokio::time::sleep(TICK).await;
            let mut state = self.state.lock();
            let unread_for = state.unread_since.map_or(Duration::ZERO, |since| since.elapsed());
            let waited = std::mem::take(&mut state.waited) + unread_for;
            let is_slow = std::mem::take(&mut state.bytes) < PACE_BYTES && waited > TICK.mul_f64(0.8);
            slow_ticks = if is_slow { slow_ticks + 1 } else { 0 };
            if unread_for >= bounds::UNREAD {
                return Error::new(Reason::Overloaded, format!("nothing was read for {:?}", bounds::UNREAD));
            }
            if slow_ticks >= 2 && consumer.keeps_others_waiting() {
                let pace = 2 * PACE_BYTES;
                let message = format!("under {pace} bytes were read in a second, while others waited for their turn");
                return Error::new(Reason::Overloaded, message);
            }
        }
    }
}

impl http_body::Body for Watched {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled {
        let mut state = self.shared.state.lock();
        if let Some(error) = state.ending.take() {
            return Poll::Ready(Some(if self.is_grpc { trailers(error) } else { Err(error.into()) }));
        }
        if let Some(since) = state.unread_since.take() {
            state.waited += since.elapsed();
        }
        state.waker.clone_from(context.waker());
        let frame = ready!(Pin::new(&mut state.body).poll_frame(context));
        state.bytes += frame.iter().flatten().filter_map(Frame::data_ref).map(Bytes::len).sum::<usize>();
        state.unread_since = Some(Instant::now());
        self.shared.handed_over.notify_one();
        Poll::Ready(frame)
    }
}
