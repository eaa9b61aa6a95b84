//! Turns a gRPC reply into a Connect one.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use bytes::Bytes;
use http::{HeaderMap, HeaderValue, Response, StatusCode, header};
use http_body_util::{BodyExt, Full};
use prost::Message;
use prost_reflect::{DynamicMessage, MessageDescriptor, SerializeOptions};
use rolegate_service::wire::status::code_name;
use serde_json::{Value, json};
use tonic::body::Body;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::request::Format;
use crate::gate::framed;
use crate::json::{CHALLENGE, http_status, is_of_type};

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
fn describe(status: &Status) -> Value {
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
    json!({"code": code, "message": status.message(), "details": details})
}

/// The refusal of a streaming request, if `headers` are those of one. Its client looks for an error only in the stream.
pub fn end_of_stream(headers: &HeaderMap, status: &Status) -> Option<Response<Body>> {
    const IS_LAST: u8 = 2;
    let media =
        ["application/connect+json", "application/connect+proto"].into_iter().find(|it| is_of_type(headers, it))?;
    let mut frame = framed(json!({"error": describe(status)}).to_string().as_bytes()).to_vec();
    frame[0] = IS_LAST;
    let mut response = Response::new(Body::new(Full::new(Bytes::from(frame))));
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media));
    Some(response)
}

pub fn refusal(status: &Status) -> Response<Body> {
    let mut response = respond(http_status(status.code()), Format::Json, describe(status).to_string().into());
    if status.code() == Code::Unauthenticated {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(CHALLENGE));
    }
    response
}
