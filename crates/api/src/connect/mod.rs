//! Every unary RPC by the Connect protocol: a `POST` of one message, in JSON or protobuf.
//!
//! It knows no RPC by name. Each call becomes the same call in gRPC, passes the same gate, and goes to the services
//! that it was given. So credentials, limits, metrics and refusals cannot differ from gRPC's.

mod reply;
mod request;

use std::sync::{Arc, LazyLock};

use hashbrown::HashMap;
use http::{Method, Request, Response, StatusCode, header};
use prost_reflect::MethodDescriptor;
use rolegate_core::model::{hint, quoted};
use rolegate_service::wire::methods;
use tonic::Status;
use tonic::body::Body;
use tower::{Layer, Service};

pub use self::reply::refusal;
pub use self::request::Envelope;
use self::request::Format;
use super::gate::{Gate, GateLayer, Inner, NO_RETRY, Protocol};
use crate::listener::Peer;

static METHODS: LazyLock<HashMap<String, MethodDescriptor>> =
    LazyLock::new(|| methods::all().map(|method| (methods::path(&method), method)).collect());

/// Answers `request` by way of `grpc`.
pub async fn call(gate: Arc<Gate>, grpc: impl Inner + Clone, request: Request<Body>) -> Response<Body> {
    let (method, format) = match route(&request) {
        Ok(found) => found,
        Err(response) => return *response,
    };
    let envelope = match Envelope::read(request.headers(), method, format) {
        Ok(envelope) => envelope,
        Err(status) => return refusal(&status),
    };
    let peer: Peer = request.extensions().get().cloned().unwrap_or_default();
    let may_write = methods::may_write(request.uri().path());
    let answer = GateLayer(gate.clone(), Protocol::Connect(envelope)).layer(grpc).call(envelope.as_grpc(request));
    let Ok(response) = answer.await;
    let no_retry = response.headers().get(NO_RETRY).cloned();
    let reply = reply::message(response, method.output(), format).await;
    reply.and_then(|reply| Ok(gate.count_unread(&peer, reply, !may_write)?)).unwrap_or_else(|status| {
        let mut refusal = refusal(&status);
        refusal.headers_mut().extend(no_retry.map(|value| (NO_RETRY, value)));
        refusal
    })
}

/// What the protocol answers with a status of HTTP's own, before there is any call.
fn route(request: &Request<Body>) -> Result<(&'static MethodDescriptor, Format), Box<Response<Body>>> {
    let refuse = |code: StatusCode, message: String, advice: Option<(header::HeaderName, &'static str)>| {
        let mut response = refusal(&Status::unimplemented(message));
        *response.status_mut() = code;
        response.headers_mut().extend(advice.map(|(name, value)| (name, header::HeaderValue::from_static(value))));
        Box::new(response)
    };
    let path = request.uri().path();
    let Some(method) = METHODS.get(path) else {
        let known = || METHODS.keys().map(String::as_str);
        let elsewhere = known().find(|other| other.rsplit('/').next() == path.rsplit('/').next());
        let message = format!("no RPC is at {}{}", quoted(path), hint(elsewhere.unwrap_or(path), known()));
        return Err(refuse(StatusCode::NOT_FOUND, message, None));
    };
    if method.is_client_streaming() || method.is_server_streaming() {
        let message = format!("{} streams, so it is served only over gRPC, on --listen", method.name());
        let in_stream = reply::end_of_stream(request.headers(), &Status::unimplemented(&message)).map(Box::new);
        return Err(in_stream.unwrap_or_else(|| refuse(StatusCode::NOT_IMPLEMENTED, message, None)));
    }
    if request.method() != Method::POST {
        return Err(refuse(StatusCode::METHOD_NOT_ALLOWED, "a call is a POST".into(), Some((header::ALLOW, "POST"))));
    }
    // A page on another site can send only a form or plain text without asking first, and neither is taken.
    let format = Format::of(request.headers()).ok_or_else(|| {
        let advice = (header::HeaderName::from_static("accept-post"), "application/json, application/proto");
        let message = "Content-Type must be application/json or application/proto".to_owned();
        refuse(StatusCode::UNSUPPORTED_MEDIA_TYPE, message, Some(advice))
    })?;
    Ok((method, format))
}
