//! Turns a Connect request into a gRPC one.

use std::io::Read;
use std::time::Duration;

use bytes::{BufMut, Bytes, BytesMut};
use http::{HeaderMap, HeaderValue, Request, Version, header};
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use prost::Message;
use prost_reflect::MessageDescriptor;
use rolegate_core::model::{Error, Result, limits};
use rolegate_service::wire::json;
use tokio::sync::Semaphore;
use tonic::Status;
use tonic::body::Body;

use crate::gate::{bad_gzip, message_too_large};
use crate::json::is_of_type;

/// Bytes of JSON that are read on the calling thread.
const FEW_BYTES: usize = 16 << 10;

/// How many larger ones are read at once.
static LARGE: Semaphore = Semaphore::const_new(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Proto,
}

impl Format {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Proto => "application/proto",
        }
    }

    pub fn of(headers: &HeaderMap) -> Option<Self> {
        [Self::Json, Self::Proto].into_iter().find(|format| is_of_type(headers, format.media_type()))
    }
}

/// What a request's headers say of its body and its deadline.
#[derive(Clone, Copy)]
pub struct Envelope {
    format: Format,
    is_gzip: bool,
    pub timeout: Option<Duration>,
}

impl Envelope {
    pub fn read(headers: &HeaderMap, format: Format) -> Result<Self, Status> {
        let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        if text("connect-protocol-version").is_some_and(|version| version != "1") {
            return Err(Error::invalid("must be 1").in_field("Connect-Protocol-Version").into());
        }
        let is_gzip = match text("content-encoding").map(str::to_ascii_lowercase).as_deref() {
            None | Some("identity") => false,
            Some("gzip") => true,
            Some(_) => return Err(Status::unimplemented("Content-Encoding must be gzip or identity")),
        };
        let milliseconds = |text: &str| {
            let count = text.parse().ok().filter(|_| text.len() <= 10);
            count.ok_or_else(|| Error::invalid("is not a number of at most 10 digits").in_field("Connect-Timeout-Ms"))
        };
        let timeout = text("connect-timeout-ms").map(milliseconds).transpose()?.map(Duration::from_millis);
        Ok(Self { format, is_gzip, timeout })
    }

    /// `request` with gRPC's headers. A sidecar passes them on, so those that concern only this connection are left out.
    pub fn as_grpc(self, mut request: Request<Body>) -> Request<Body> {
        let is_kept = |name: &str| {
            ["authorization", "traceparent", "tracestate"].contains(&name) || name.starts_with("x-rolegate-")
        };
        let kept = request.headers().iter().filter(|(name, _)| is_kept(name.as_str()));
        let mut headers: HeaderMap = kept.map(|(name, value)| (name.clone(), value.clone())).collect();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        headers.insert(header::TE, HeaderValue::from_static("trailers"));
        // gRPC has room for eight digits, which is more than a day.
        let timeout = self.timeout.map(|timeout| format!("{}m", timeout.as_millis().min(99_999_999)));
        timeout.and_then(|text| text.parse().ok()).map(|value| headers.insert("grpc-timeout", value));
        *request.headers_mut() = headers;
        *request.version_mut() = Version::HTTP_2;
        request
    }

    /// Reads `body` as a message of the kind `input`, and frames it for gRPC.
    pub async fn frame(self, input: MessageDescriptor, body: Body) -> Result<Body> {
        let unread = |error: tower::BoxError| {
            if error.is::<LengthLimitError>() { message_too_large() } else { Error::invalid("the body is cut short") }
        };
        let bytes = Limited::new(body, limits::MESSAGE_BYTES).collect().await.map_err(unread)?.to_bytes();
        let message = if self.is_gzip || bytes.len() > FEW_BYTES {
            let turn = LARGE.acquire().await.map_err(Error::internal)?;
            let read = move || {
                let _turn = turn;
                self.protobuf(input, bytes)
            };
            tokio::task::spawn_blocking(read).await.map_err(Error::internal)??
        } else {
            self.protobuf(input, bytes)?
        };
        let mut frame = BytesMut::with_capacity(5 + message.len());
        frame.put_u8(0);
        frame.put_u32(u32::try_from(message.len()).map_err(|_| message_too_large())?);
        frame.put(message);
        Ok(Body::new(Full::new(frame.freeze())))
    }

    fn protobuf(self, input: MessageDescriptor, mut bytes: Bytes) -> Result<Bytes> {
        if self.is_gzip && !bytes.is_empty() {
            let mut plain = Vec::new();
            let mut reader = flate2::read::MultiGzDecoder::new(&bytes[..]).take(limits::MESSAGE_BYTES as u64 + 1);
            reader.read_to_end(&mut plain).map_err(|_| bad_gzip())?;
            bytes =
                Some(plain).filter(|plain| plain.len() <= limits::MESSAGE_BYTES).ok_or_else(message_too_large)?.into();
        }
        if self.format == Format::Proto {
            return Ok(bytes);
        }
        limits::at_most(values(&bytes), limits::JSON_VALUES, "values in the JSON")?;
        let mut text = serde_json::Deserializer::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes));
        let message = json::read(input, &mut text)?;
        text.end().map_err(|error| Error::invalid(error.to_string()))?;
        Ok(message.encode_to_vec().into())
    }
}

/// About how many values `json` has: its commas and opening brackets, outside strings.
fn values(json: &[u8]) -> usize {
    let mut is_text = false;
    let mut is_escaped = false;
    let starts_one = |byte: &&u8| {
        is_text ^= **byte == b'"' && !is_escaped;
        is_escaped = **byte == b'\\' && !is_escaped;
        !is_text && matches!(byte, b',' | b'[' | b'{')
    };
    json.iter().filter(starts_one).count()
}
