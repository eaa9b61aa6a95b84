//! Reads a request's bytes as they come, within their deadlines and their room.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::FutureExt;
use http_body_util::BodyExt;
use rolegate_core::model::{Error, Reason, Result, bounds};
use tokio::time::{Instant, timeout_at};
use tokio_util::sync::CancellationToken;
use tonic::body::Body;

use super::room::{CALL_BYTES, Room, Ticket};

/// gRPC puts a flag and a length before each message.
pub const PREFIX_BYTES: usize = 5;

/// A peer that sends less at a time is dripping, and counts as stalled.
const PROGRESS_BYTES: usize = 1000;
/// What a call was measured to take while it waits here, beside its message.
const WAITING_BYTES: usize = 10_000;

pub struct Arrival {
    body: Body,
    room: Arc<Room>,
    /// Of one message.
    pub most_bytes: usize,
    bytes: Vec<u8>,
    /// What came with the last message, and belongs to the next.
    rest: Bytes,
    /// Only a message that is large or late has one.
    stay: Option<Stay>,
}

struct Stay {
    ticket: Ticket,
    end: CancellationToken,
    deadline: Instant,
}

pub struct Message {
    pub is_compressed: bool,
    pub bytes: Bytes,
}

fn cut_short() -> Error {
    Error::invalid("the request is cut short")
}

impl Arrival {
    pub fn new(body: Body, room: Arc<Room>, most_bytes: usize) -> Self {
        Self { body, room, most_bytes, bytes: Vec::new(), rest: Bytes::new(), stay: None }
    }

    pub fn too_large(&self) -> Error {
        Error::over_limit(format!("the message is over the limit of {} bytes", self.most_bytes))
    }

    /// All of a body that is one message with no prefix.
    pub async fn whole(&mut self) -> Result<Bytes> {
        if self.fill(self.most_bytes + 1).await? {
            return Err(self.too_large());
        }
        Ok(std::mem::take(&mut self.bytes).into())
    }

    /// The message of a gRPC call that takes one.
    pub async fn only_message(&mut self) -> Result<Message> {
        let message = self.message().await?.ok_or_else(|| Error::invalid("the request has no message"))?;
        if self.fill(1).await? {
            return Err(Error::invalid("the request has more than one message"));
        }
        Ok(message)
    }

    /// The next message of a stream, which may take any time to begin.
    pub async fn next_message(&mut self) -> Result<Option<Message>> {
        self.stay = None;
        while self.rest.is_empty() {
            let Some(frame) = self.body.frame().await else { return Ok(None) };
            self.rest = frame.map_err(|_| cut_short())?.into_data().unwrap_or_default();
        }
        self.message().await
    }

    async fn message(&mut self) -> Result<Option<Message>> {
        self.fill(PREFIX_BYTES).await?;
        let (flag, length) = match self.bytes[..] {
            [] => return Ok(None),
            [flag, a, b, c, d] => (flag, u32::from_be_bytes([a, b, c, d]) as usize),
            _ => return Err(cut_short()),
        };
        if length > self.most_bytes {
            return Err(self.too_large());
        }
        self.bytes.clear();
        if !self.fill(length).await? {
            return Err(cut_short());
        }
        Ok(Some(Message { is_compressed: flag != 0, bytes: std::mem::take(&mut self.bytes).into() }))
    }

    /// Reads until it has `length` bytes. False if the body ends first.
    async fn fill(&mut self, length: usize) -> Result<bool> {
        loop {
            let part = self.rest.split_to(self.rest.len().min(length - self.bytes.len()));
            let needed = self.bytes.len() + part.len();
            if needed > self.bytes.capacity() {
                // A length that was only announced takes no memory.
                let capacity = length.min(2 * needed);
                self.bytes.reserve_exact(capacity - self.bytes.len());
                self.hold(capacity);
            }
            self.bytes.extend_from_slice(&part);
            if needed == length {
                return Ok(true);
            }
            let frame = match self.body.frame().now_or_never() {
                Some(frame) => frame,
                None => Box::pin(self.late_frame()).await?,
            };
            let Some(frame) = frame else { return Ok(false) };
            self.rest = frame.map_err(|_| cut_short())?.into_data().unwrap_or_default();
            if let Some(stay) = self.stay.as_ref().filter(|_| self.rest.len() >= PROGRESS_BYTES) {
                stay.ticket.note_progress(Some(Instant::now().into_std()));
            }
        }
    }

    async fn late_frame(&mut self) -> Result<Option<Result<http_body::Frame<Bytes>, tonic::Status>>> {
        let stay = self.stay();
        let end = stay.end.clone();
        let deadline = stay.deadline.min(Instant::now() + bounds::BODY_PAUSE);
        let frame = timeout_at(deadline, end.run_until_cancelled(self.body.frame())).await.map_err(|_| {
            Error::over_limit(format!(
                "the request did not arrive in time: the limit is {:?} with no byte, and {:?} for a message",
                bounds::BODY_PAUSE,
                bounds::BODY
            ))
        })?;
        frame.ok_or_else(|| self.crowded_out())
    }

    /// Notes that the message now takes `bytes`.
    pub fn hold(&mut self, bytes: usize) {
        if bytes > CALL_BYTES {
            self.stay().ticket.resize(WAITING_BYTES + bytes);
        }
    }

    /// Waits for something other than the message's bytes, which stay in the room meanwhile.
    pub async fn wait<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        self.stay().ticket.note_progress(None);
        let end = self.stay().end.clone();
        let done = tokio::time::timeout(bounds::WAIT, end.run_until_cancelled(work)).await;
        done.ok().flatten().ok_or_else(|| self.crowded_out())
    }

    /// Leaves the room, since the message now counts elsewhere.
    pub fn leave(&mut self) {
        self.stay = None;
    }

    fn stay(&mut self) -> &Stay {
        self.stay.get_or_insert_with(|| {
            let end = CancellationToken::new();
            let ticket = self.room.enter(WAITING_BYTES + self.bytes.capacity(), end.clone());
            Stay { ticket, end, deadline: Instant::now() + bounds::BODY }
        })
    }

    fn crowded_out(&self) -> Error {
        let most = self.room.most_bytes;
        let message = format!("requests that have not begun fill their limit of {most} bytes; try again later");
        Error::new(Reason::Overloaded, message)
    }
}
