//! Takes a request in whole before its call begins: unpacks it, weighs it, and waits until there is memory for it.

use std::io::Read;
use std::sync::{Arc, OnceLock};

use bytes::{BufMut, Bytes, BytesMut};
use futures_util::{TryStreamExt, stream};
use http_body::Frame;
use http_body_util::StreamBody;
use rolegate_core::model::{Error, Result, limits};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;
use tonic::body::Body;

use super::arrival::{Arrival, Message, PREFIX_BYTES};
use super::room::CALL_BYTES;
use super::shapes::Method;
use crate::connect::Envelope;

/// Bytes that are unpacked or converted on the calling thread.
const FEW_BYTES: usize = 16 << 10;
/// What a value of JSON, or a field of a form, takes while it is read.
const VALUE_BYTES: usize = 128;

/// How many larger ones are worked on at once.
static LARGE: Semaphore = Semaphore::const_new(2);

/// Memory for the requests of calls in flight. Small ones have their own, so that they never wait behind a large one.
pub struct Memory {
    bytes: usize,
    small: Arc<Semaphore>,
    large: Arc<Semaphore>,
}

/// A request's part of [`Memory`]. Most are too small to count.
pub type Reservation = Option<OwnedSemaphorePermit>;

impl Memory {
    const SMALL_REQUEST_BYTES: usize = 256 << 10;

    pub fn new(bytes: usize) -> Arc<Self> {
        Arc::new(Self { bytes, small: Arc::new(Semaphore::new(bytes / 4)), large: Arc::new(Semaphore::new(bytes)) })
    }
}

pub struct Intake {
    pub arrival: Arrival,
    pub memory: Arc<Memory>,
}

/// `message` as gRPC carries it.
pub fn framed(message: &[u8]) -> Bytes {
    let mut frame = BytesMut::with_capacity(PREFIX_BYTES + message.len());
    frame.put_u8(0);
    frame.put_u32(u32::try_from(message.len()).unwrap_or(u32::MAX));
    frame.put(message);
    frame.freeze()
}

impl Intake {
    /// The message of a gRPC call that takes one.
    pub async fn grpc(&mut self, method: &Method) -> Result<(Bytes, Reservation)> {
        let message = self.arrival.only_message().await?;
        self.protobuf(method, message).await
    }

    /// The message of a Connect call, in protobuf.
    pub async fn connect(&mut self, method: &Method, envelope: Envelope) -> Result<(Bytes, Reservation)> {
        let bytes = self.arrival.whole().await?;
        let mut bytes = self.unpack(Message { is_compressed: envelope.is_gzip && !bytes.is_empty(), bytes }).await?;
        if envelope.is_json() {
            let reservation = self.reserve(weigh_json(&bytes)?).await?;
            let is_large = bytes.len() > FEW_BYTES;
            let convert = move || {
                let _reservation = reservation;
                envelope.to_protobuf(&bytes)
            };
            bytes = if is_large { self.apart(convert).await? } else { convert()? };
            self.arrival.hold(bytes.len());
        }
        if bytes.len() > self.arrival.most_bytes {
            return Err(self.arrival.too_large());
        }
        self.protobuf(method, Message { is_compressed: false, bytes }).await
    }

    pub async fn json(&mut self) -> Result<(Bytes, Reservation)> {
        let bytes = self.arrival.whole().await?;
        let reservation = self.reserve(weigh_json(&bytes)?).await?;
        Ok((bytes, reservation))
    }

    pub async fn form(&mut self) -> Result<(Bytes, Reservation)> {
        let bytes = self.arrival.whole().await?;
        let fields = bytes.iter().filter(|byte| **byte == b'&').count();
        limits::at_most(fields, limits::BATCH, "fields in the form")?;
        let reservation = self.reserve(2 * bytes.len() + fields * VALUE_BYTES).await?;
        Ok((bytes, reservation))
    }

    /// The body of a gRPC call that takes a stream, whose messages are taken in as they are asked for.
    /// A refusal ends it, and is also left in `refusal`, since a sidecar cannot pass one on.
    pub fn stream(self, method: &'static Method, refusal: Arc<OnceLock<Error>>) -> Body {
        let next = async move |(mut intake, last): (Self, Reservation)| {
            drop(last);
            let Some(message) = intake.arrival.next_message().await? else { return Ok(None) };
            let (bytes, reservation) = intake.protobuf(method, message).await?;
            intake.arrival.leave();
            Ok(Some((Frame::data(framed(&bytes)), (intake, reservation))))
        };
        let frames = stream::try_unfold((self, None), next);
        Body::new(StreamBody::new(
            frames.map_err(move |error: Error| Status::from(refusal.get_or_init(|| error).clone())),
        ))
    }

    async fn protobuf(&mut self, method: &Method, message: Message) -> Result<(Bytes, Reservation)> {
        let bytes = self.unpack(message).await?;
        let reservation = self.reserve(method.weigh(&bytes)?).await?;
        Ok((bytes, reservation))
    }

    async fn unpack(&mut self, Message { is_compressed, bytes }: Message) -> Result<Bytes> {
        if !is_compressed {
            return Ok(bytes);
        }
        let most = self.arrival.most_bytes;
        let mut plain = gunzip(&bytes, FEW_BYTES, Vec::new())?;
        if plain.len() > FEW_BYTES {
            // The allocator takes back a thread's memory when that thread next runs, which a helper thread may never do.
            let space = Vec::with_capacity(most + 1);
            plain = Box::pin(self.apart(move || gunzip(&bytes, most, space))).await?;
        }
        if plain.len() > most {
            return Err(self.arrival.too_large());
        }
        self.arrival.hold(plain.len());
        Ok(plain)
    }

    /// Runs `work` where it holds up no other call.
    async fn apart(&mut self, work: impl FnOnce() -> Result<Bytes> + Send + 'static) -> Result<Bytes> {
        let turn = self.arrival.wait(LARGE.acquire()).await?.map_err(Error::internal)?;
        let work = move || {
            let _turn = turn;
            work()
        };
        tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
    }

    async fn reserve(&mut self, bytes: usize) -> Result<Reservation> {
        let memory = match bytes {
            ..=CALL_BYTES => return Ok(None),
            _ if bytes <= Memory::SMALL_REQUEST_BYTES => self.memory.small.clone(),
            _ => self.memory.large.clone(),
        };
        let permits = u32::try_from(bytes.min(self.memory.bytes)).map_err(Error::internal)?;
        let reservation = Box::pin(self.arrival.wait(memory.acquire_many_owned(permits))).await?;
        reservation.map(Some).map_err(Error::internal)
    }
}

/// Stops one byte past `most`.
fn gunzip(bytes: &[u8], most: usize, mut plain: Vec<u8>) -> Result<Bytes> {
    let mut reader = flate2::read::MultiGzDecoder::new(bytes).take(most as u64 + 1);
    reader.read_to_end(&mut plain).map_err(|_| Error::invalid("the message is not valid gzip"))?;
    plain.shrink_to_fit();
    Ok(plain.into())
}

/// It counts commas and opening brackets outside strings, which is about how many values there are.
fn weigh_json(json: &[u8]) -> Result<usize> {
    let mut is_text = false;
    let mut is_escaped = false;
    let mut values = 0;
    for byte in json {
        is_text ^= *byte == b'"' && !is_escaped;
        is_escaped = *byte == b'\\' && !is_escaped;
        values += usize::from(!is_text && matches!(byte, b',' | b'[' | b'{'));
    }
    limits::at_most(values, limits::JSON_VALUES, "values in the JSON")?;
    Ok(2 * json.len() + values * VALUE_BYTES)
}
