//! Turns a Connect request into a gRPC one.

use std::time::Duration;

use bytes::Bytes;
use http::{HeaderMap, HeaderValue, Request, Version, header};
use prost::Message;
use prost_reflect::MethodDescriptor;
use rolegate_core::model::{Error, Result};
use rolegate_service::wire::json;
use tonic::Status;
use tonic::body::Body;

use crate::gate::ATTEMPT;
use crate::json::is_of_type;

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
    method: &'static MethodDescriptor,
    format: Format,
    pub is_gzip: bool,
    timeout: Option<Duration>,
}

impl Envelope {
    pub fn read(headers: &HeaderMap, method: &'static MethodDescriptor, format: Format) -> Result<Self, Status> {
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
        Ok(Self { method, format, is_gzip, timeout })
    }

    /// `request` with gRPC's headers. A sidecar passes them on, so those that concern only this connection are left out.
    pub fn as_grpc(self, mut request: Request<Body>) -> Request<Body> {
        let is_kept = |name: &str| {
            ["authorization", "traceparent", "tracestate", ATTEMPT].contains(&name) || name.starts_with("x-rolegate-")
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

    pub fn is_json(self) -> bool {
        self.format == Format::Json
    }

    pub fn to_protobuf(self, json: &[u8]) -> Result<Bytes> {
        let mut text = serde_json::Deserializer::from_slice(json.strip_prefix(b"\xef\xbb\xbf").unwrap_or(json));
        let message = json::read(self.method.input(), &mut text)?;
        text.end().map_err(|error| Error::invalid(error.to_string()))?;
        Ok(message.encode_to_vec().into())
    }
}
