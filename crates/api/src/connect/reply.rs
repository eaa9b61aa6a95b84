//! Turns a gRPC reply into a Connect one.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use bytes::Bytes;
use http::{HeaderValue, Response, StatusCode, header};
use http_body_util::{BodyExt, Full};
use prost::Message;
use prost_reflect::{DynamicMessage, MessageDescriptor, SerializeOptions};
use rolegate_service::wire::status::code_name;
use serde_json::{Value, json};
use tonic::body::Body;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::request::Format;
use crate::json::{CHALLENGE, http_status};

fn respond(status: StatusCode, format: Format, body: Bytes) -> Response<Body> {
    let mut response = Response::new(Body::new(Full::new(body)));
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(format.media_type()));
    response
}

/// The one message of `response`, which is of the kind `output`.
pub async fn message(
    response: Response<Body>,
    output: MessageDescriptor,
    format: Format,
) -> Result<Response<Body>, Status> {
    // Only what a sidecar gets from a proxy in front of its upstream can be anything but gRPC.
    let broken = || Status::unavailable("upstream's reply is not gRPC's; a write may or may not have been committed");
    let (head, body) = response.into_parts();
    let body = body.collect().await?;
    let status = Status::from_header_map(body.trailers().unwrap_or(&head.headers)).ok_or_else(broken)?;
    if status.code() != Code::Ok {
        return Err(status);
    }
    let frame = body.to_bytes();
    let mut message = frame.slice_ref(frame.get(5..).ok_or_else(broken)?);
    if format == Format::Json {
        let mut text = Vec::new();
        let options = SerializeOptions::new().skip_default_fields(false);
        let decoded = DynamicMessage::decode(output, message).map_err(|_| broken())?;
        let written = decoded.serialize_with_options(&mut serde_json::Serializer::new(&mut text), &options);
        message = written.map(|()| text.into()).map_err(|error| Status::internal(error.to_string()))?;
    }
    Ok(respond(StatusCode::OK, format, message))
}

/// An error is JSON, whatever the request was. Its `ErrorInfo` is also spelled out, for those who have no protobuf.
pub fn refusal(status: &Status) -> Response<Body> {
    let info = status.get_details_error_info();
    let details = tonic_types::Status::decode(status.details()).unwrap_or_default().details;
    let detail = |any: prost_types::Any| {
        let name = any.type_url.rsplit('/').next().unwrap_or_default();
        let mut detail = json!({"type": name, "value": STANDARD_NO_PAD.encode(&any.value)});
        if let Some(info) = info.as_ref().filter(|_| name == "google.rpc.ErrorInfo") {
            detail["debug"] = json!({"reason": info.reason, "domain": info.domain, "metadata": info.metadata});
        }
        detail
    };
    let code = code_name(status.code()).to_ascii_lowercase().replace("cancelled", "canceled");
    let details: Vec<Value> = details.into_iter().map(detail).collect();
    let body = json!({"code": code, "message": status.message(), "details": details});
    let mut response = respond(http_status(status.code()), Format::Json, body.to_string().into());
    if status.code() == Code::Unauthenticated {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(CHALLENGE));
    }
    response
}
