//! Sends a call again if upstream never took it, as happens on a connection that it has just retired.

use std::error::Error as _;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http::{Request, Response};
use http_body::Frame;
use parking_lot::Mutex;
use rolegate_client::client::internal::is_refusal;
use rolegate_core::model::limits;
use tonic::Status;
use tonic::body::Body;
use tonic::transport::{Channel, Error};
use tower::{Service, ServiceExt};

#[derive(Clone)]
pub struct Resending(pub Channel);

impl Service<Request<Body>> for Resending {
    type Response = Response<Body>;
    type Error = Error;
    type Future = BoxFuture<'static, Result<Response<Body>, Error>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Error>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let channel = self.0.clone();
        let (head, body) = request.into_parts();
        Box::pin(async move {
            let recorded = Arc::new(Mutex::new(RecordedBody { rest: body, attempt: 1, ..RecordedBody::default() }));
            loop {
                let body =
                    Body::new(ReplayedBody { recorded: recorded.clone(), attempt: recorded.lock().attempt, at: 0 });
                match channel.clone().oneshot(Request::from_parts(head.clone(), body)).await {
                    // The channel takes a moment to find that it needs a new connection.
                    Err(error) if recorded.lock().rewind(&error) => tokio::time::sleep(Duration::from_millis(1)).await,
                    reply => return reply,
                }
            }
        })
    }
}

/// Whether the call that failed with `error` found no upstream to connect to.
pub fn never_connected(error: &Error) -> bool {
    causes(error).any(|cause| cause.is::<tonic::ConnectError>())
}

fn causes(error: &Error) -> impl Iterator<Item = &(dyn std::error::Error + 'static)> {
    std::iter::successors(error.source(), |cause| (*cause).source())
}

/// A request's body, with what has been read of it.
#[derive(Default)]
struct RecordedBody {
    rest: Body,
    /// Kept only while `bytes` is within the size of one message.
    read: Vec<Bytes>,
    bytes: usize,
    attempt: u8,
    /// Whether this attempt has begun to send the body. Upstream acts on no call before it has the message.
    is_playing: bool,
}

impl RecordedBody {
    const MOST_ATTEMPTS: u8 = 5;

    /// Whether the call that failed with `error` is certain to have done nothing, and is worth sending again.
    fn rewind(&mut self, error: &Error) -> bool {
        let was_refused = causes(error).filter_map(|cause| cause.downcast_ref()).any(is_refusal);
        let was_unsent = !self.is_playing && !never_connected(error);
        self.attempt += 1;
        self.is_playing = false;
        (was_unsent || was_refused) && self.attempt <= Self::MOST_ATTEMPTS && self.bytes <= limits::MESSAGE_BYTES
    }
}

struct ReplayedBody {
    recorded: Arc<Mutex<RecordedBody>>,
    attempt: u8,
    at: usize,
}

impl http_body::Body for ReplayedBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let Self { recorded, attempt, at } = self.get_mut();
        let mut recorded = recorded.lock();
        if recorded.attempt != *attempt {
            return Poll::Ready(Some(Err(Status::cancelled("the call was sent again"))));
        }
        recorded.is_playing = true;
        if let Some(data) = recorded.read.get(*at) {
            *at += 1;
            return Poll::Ready(Some(Ok(Frame::data(data.clone()))));
        }
        let frame = ready!(Pin::new(&mut recorded.rest).poll_frame(context));
        if let Some(data) = frame.as_ref().and_then(|frame| frame.as_ref().ok()?.data_ref()) {
            recorded.bytes += data.len();
            if recorded.bytes <= limits::MESSAGE_BYTES {
                recorded.read.push(data.clone());
                *at += 1;
            }
        }
        Poll::Ready(frame)
    }
}
