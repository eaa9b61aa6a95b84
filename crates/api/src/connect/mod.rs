//! Every unary RPC by the Connect protocol: a `POST` of one message, in JSON or protobuf.
//!
//! It knows no RPC by name. Each call becomes the same call in gRPC, passes the same gate, and goes to the services
//! that it was given. So credentials, limits, metrics and refusals cannot differ from gRPC's.

mod reply;
mod request;

use std::convert::Infallible;
use std::sync::{Arc, LazyLock};

use futures_util::future::BoxFuture;
use hashbrown::HashMap;
use http::{Method, Request, Response, StatusCode, header};
use prost_reflect::MethodDescriptor;
use rolegate_core::model::{hint, quoted};
use rolegate_service::wire::methods;
use tonic::Status;
use tonic::body::Body;
use tower::{Layer, Service, ServiceExt};

pub use self::reply::refusal;
use self::request::{Envelope, Format};
use super::gate::{Gate, GateLayer, Protocol};

static METHODS: LazyLock<HashMap<String, MethodDescriptor>> =
    LazyLock::new(|| methods::all().map(|method| (methods::path(&method), method)).collect());

/// Answers `request` by way of `grpc`.
pub async fn call<S>(gate: Arc<Gate>, grpc: S, request: Request<Body>) -> Response<Body>
where
    S: Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send> + Clone + Send + 'static,
{
    let (method, format) = match route(&request) {
        Ok(found) => found,
        Err(response) => return *response,
    };
    let envelope = match Envelope::read(request.headers(), format) {
        Ok(envelope) => envelope,
        Err(status) => return refusal(&status),
    };
    // The body is read behind the gate, so that a stranger cannot make the server hold one.
    let translate = tower::service_fn(move |request: Request<Body>| {
        let grpc = grpc.clone();
        let answer: BoxFuture<'static, Result<Response<Body>, Infallible>> = Box::pin(async move {
            let (head, body) = request.into_parts();
            match envelope.frame(method.input(), body).await {
                Ok(frame) => grpc.oneshot(Request::from_parts(head, frame)).await,
                Err(error) => Ok(Status::from(error).into_http()),
            }
        });
        answer
    });
    let sent = GateLayer(gate, Protocol::Grpc).layer(translate).call(envelope.as_grpc(request));
    let answer = async {
        let Ok(response) = sent.await;
        reply::message(response, method.output(), format).await
    };
    let late = "no reply within Connect-Timeout-Ms; a write may or may not have been committed";
    let outcome = match envelope.timeout {
        Some(limit) => {
            tokio::time::timeout(limit, answer).await.unwrap_or_else(|_| Err(Status::deadline_exceeded(late)))
        }
        None => answer.await,
    };
    outcome.unwrap_or_else(|status| refusal(&status))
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
        return Err(refuse(StatusCode::NOT_IMPLEMENTED, message, None));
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
