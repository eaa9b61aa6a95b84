//! The tower layer in front of every listener: it authenticates, sheds load, and measures.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::task::{Context, Poll};

use arc_swap::ArcSwap;
use axum::response::IntoResponse;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http::request::Parts;
use http::{HeaderMap, Request, Response};
use rolegate_core::model::{Error, Reason, Result, gaps, limits};
use rolegate_service::service::credentials::{Caller, Credentials, Level, bearer};
use tonic::Status;
use tonic::body::Body;
use tower::{Layer, Service};

use super::failures::Failures;
use super::metrics::{Call, Metrics};
use super::paths::{level_for, needs_store};
use super::{failures, json, paths, site};

/// What the listener knows about a connection.
#[derive(Clone, Debug, Default)]
pub struct Peer {
    /// `None` on a Unix socket.
    pub address: Option<IpAddr>,
    /// From a verified client certificate.
    pub spiffe_id: Option<Arc<str>>,
}

pub struct Gate {
    pub credentials: ArcSwap<Credentials>,
    failures: Failures,
    metrics: Arc<Metrics>,
    /// On a sidecar, whether upstream authenticates the calls that are passed to it.
    upstream_authenticates: Option<Arc<AtomicBool>>,
    /// Calls, and then pages of the console. Anyone can ask for a page, so those must not take the calls' room.
    in_flight: [AtomicUsize; 2],
    max_in_flight: usize,
}

/// Takes a request apart into its caller, whom the gate put there, and its message.
#[inline]
pub fn caller_of<T>(request: tonic::Request<T>) -> Result<(Caller, T)> {
    let (_, mut extensions, message) = request.into_parts();
    Ok((extensions.remove().ok_or_else(|| Error::internal("a request did not pass the gate"))?, message))
}

/// What a follower showed, so that a call that lasts can be checked again.
#[derive(Clone)]
pub struct FollowerCredentials {
    gate: Arc<Gate>,
    token: Option<http::HeaderValue>,
    peer: Peer,
}

impl FollowerCredentials {
    pub fn check(&self) -> Result<()> {
        let credentials = self.gate.credentials.load();
        let token = self.token.as_ref().map(http::HeaderValue::as_bytes);
        credentials.identify(token, self.peer.spiffe_id.as_deref())?.require(Level::Follow, "this call")
    }

    pub fn was_needed(&self) -> bool {
        !self.gate.credentials.load().is_open()
    }
}

/// A place among the calls in flight, given up when dropped. A call that is still in it then had no reply.
struct InFlight {
    gate: Arc<Gate>,
    call: Option<Call>,
    is_page: bool,
}

impl InFlight {
    #[inline]
    fn leave(mut self, response: &Response<Body>) {
        self.call.take().into_iter().for_each(|call| self.gate.metrics.end(call, response));
    }
}

impl Drop for InFlight {
    fn drop(&mut self) {
        self.gate.in_flight[usize::from(self.is_page)].fetch_sub(1, Relaxed);
        self.call.take().into_iter().for_each(|call| self.gate.metrics.abandon(call));
    }
}

impl Gate {
    pub fn new(
        credentials: Credentials,
        metrics: Arc<Metrics>,
        upstream_authenticates: Option<Arc<AtomicBool>>,
        max_in_flight: usize,
    ) -> Arc<Self> {
        Arc::new(Self {
            credentials: ArcSwap::from_pointee(credentials),
            failures: Failures::default(),
            metrics,
            upstream_authenticates,
            in_flight: Default::default(),
            max_in_flight,
        })
    }

    /// The admin whose `token` was typed into the console's form.
    pub async fn sign_in(&self, request: &Parts, token: &str) -> Result<Caller> {
        let address = request.extensions.get::<Peer>().and_then(|peer| peer.address);
        let client = site::forwarded_for(&request.headers).last().and_then(site::ip_address);
        let attempt = || {
            let caller = self.credentials.load().identify(Some(format!("Bearer {token}").as_bytes()), None)?.clone();
            caller.require(Level::Admin, "signing in").map(|()| caller)
        };
        self.failures.sign_in(address, client, attempt).await
    }

    /// Counts a call that was refused with `error`, and returns whether the refusal is to be held back.
    fn count_failure<B>(&self, request: &Request<B>, error: &Error) -> bool {
        let address = request.extensions().get::<Peer>().and_then(|peer| peer.address);
        let token = request.headers().get(http::header::AUTHORIZATION).and_then(|header| bearer(header.as_bytes()));
        error.reason() == Reason::Unauthenticated && token.is_some_and(|token| self.failures.count_call(address, token))
    }

    /// An upstream that only this machine can reach may have short tokens, which a sidecar must not open to guessing.
    fn check_passed_on<B>(&self, request: &Request<B>) -> Result<()> {
        let token = request.headers().get(http::header::AUTHORIZATION).and_then(|header| bearer(header.as_bytes()));
        if token.is_some_and(|token| self.credentials.load().is_too_short(token)) {
            let message = "the bearer token is too short for a sidecar that can be reached beyond loopback";
            return Err(Error::new(Reason::Unauthenticated, message));
        }
        Ok(())
    }

    /// Only a page of the console needs no `level`.
    #[inline]
    fn admit<B>(self: &Arc<Self>, request: &mut Request<B>, level: Option<Level>) -> Result<InFlight> {
        let is_page = level.is_none();
        let level = match self.upstream_authenticates.as_ref().filter(|_| needs_store(request.uri().path())) {
            None => level,
            Some(authenticates) if authenticates.load(Relaxed) => {
                self.check_passed_on(request)?;
                None
            }
            // To an upstream with no credentials, everyone who gets through is an admin.
            Some(_) => Some(Level::Admin),
        };
        if level == Some(Level::Follow) {
            let token = request.headers().get(http::header::AUTHORIZATION).cloned();
            let peer = request.extensions().get::<Peer>().cloned().unwrap_or_default();
            request.extensions_mut().insert(FollowerCredentials { gate: self.clone(), token, peer });
        }
        if let Some(level) = level {
            let credentials = self.credentials.load();
            let token = request.headers().get(http::header::AUTHORIZATION).map(http::HeaderValue::as_bytes);
            let caller = credentials
                .identify(token, request.extensions().get::<Peer>().and_then(|peer| peer.spiffe_id.as_deref()))?;
            caller.require(level, "this call")?;
            request.extensions_mut().insert(caller.clone());
        }
        let before = self.in_flight[usize::from(is_page)].fetch_add(1, Relaxed);
        let in_flight = InFlight { gate: self.clone(), call: None, is_page };
        // Envoy may be set to take a gRPC error for an allow, so its calls, which are all short, are not shed.
        if before >= self.max_in_flight && request.uri().path() != paths::ENVOY {
            return Err(Error::new(
                Reason::Overloaded,
                format!("{} calls are in flight already; try again later", self.max_in_flight),
            ));
        }
        Ok(in_flight)
    }
}

/// How a listener's errors are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Grpc,
    Json,
    /// The console, which has sessions in place of credentials. It is only measured, and shed.
    Pages,
}

impl Protocol {
    fn refusal(self, error: Error, headers: &HeaderMap) -> Response<Body> {
        match self {
            Self::Grpc => Status::from(error).into_http(),
            Self::Json => json::refusal(&error, headers).map(Body::new),
            Self::Pages => (json::status_of(&error), error.to_string()).into_response().map(Body::new),
        }
    }

    /// What is sent in place of `response`. There had been so many `strays` when its call began.
    #[inline]
    fn finish(self, response: Response<Body>, strays: u64) -> Response<Body> {
        if gaps::strays() != strays {
            let error = Error::internal("the answer may rest on a tenant that was not in memory, so it is withheld");
            return self.refusal(error, &HeaderMap::new());
        }
        if self == Self::Grpc { restate_bad_message(response) } else { response }
    }
}

#[derive(Clone)]
pub struct GateLayer(pub Arc<Gate>, pub Protocol);

impl<S> Layer<S> for GateLayer {
    type Service = Gated<S>;

    fn layer(&self, inner: S) -> Gated<S> {
        Gated { gate: self.0.clone(), protocol: self.1, inner }
    }
}

#[derive(Clone)]
pub struct Gated<S> {
    gate: Arc<Gate>,
    protocol: Protocol,
    inner: S,
}

impl<S> Service<Request<Body>> for Gated<S>
where
    S: Service<Request<Body>, Response = Response<Body>, Error: Send + 'static, Future: Send + 'static>,
{
    type Response = Response<Body>;
    type Error = S::Error;
    type Future = BoxFuture<'static, std::result::Result<Response<Body>, S::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<std::result::Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        let protocol = self.protocol;
        let (path, level) = match (protocol, level_for(request.uri().path())) {
            (Protocol::Pages, _) => (paths::CONSOLE, None),
            (_, None) => return self.inner.call(request).boxed(),
            (_, level) => (request.uri().path(), level),
        };
        let call = self.gate.metrics.begin(path, request.headers());
        let mut in_flight = match self.gate.admit(&mut request, level) {
            Ok(in_flight) => in_flight,
            Err(error) => {
                let is_held_back = self.gate.count_failure(&request, &error);
                let response = protocol.refusal(error, request.headers());
                self.gate.metrics.end(call, &response);
                return Box::pin(async move {
                    if is_held_back {
                        tokio::time::sleep(failures::PAUSE).await;
                    }
                    Ok(response)
                });
            }
        };
        in_flight.call = Some(call);
        let strays = gaps::strays();
        let finish = move |response: Response<Body>| {
            let response = protocol.finish(response, strays);
            in_flight.leave(&response);
            response
        };
        self.inner.call(request).map(|outcome| outcome.map(finish)).boxed()
    }
}

/// tonic has codes of its own for a message that is too large, or that does not unpack. Here they are bad
/// input like any other.
#[inline]
fn restate_bad_message(response: Response<Body>) -> Response<Body> {
    let Some(code) = response.headers().get(Status::GRPC_STATUS) else { return response };
    let message = response.headers().get(Status::GRPC_MESSAGE);
    let is_about_gzip = message.is_some_and(|text| text.as_bytes().starts_with(b"Error%20decompressing"));
    let error = match (tonic::Code::from_bytes(code.as_bytes()), is_about_gzip) {
        (tonic::Code::OutOfRange, _) | (tonic::Code::ResourceExhausted, true) => message_too_large(),
        (tonic::Code::Internal, true) => bad_gzip(),
        _ => return response,
    };
    Status::from(error).into_http()
}

pub(super) fn message_too_large() -> Error {
    Error::over_limit(format!("the message is over the limit of {} bytes (4 MiB)", limits::MESSAGE_BYTES))
}

pub(super) fn bad_gzip() -> Error {
    Error::invalid("the message is not valid gzip")
}

#[cfg(test)]
mod tests {
    use rolegate_core::model::Gap;

    use super::*;

    #[test]
    fn an_answer_is_withheld_if_a_gap_was_met_outside_its_wrapper() {
        let before = gaps::strays();
        let answer = |protocol: Protocol| protocol.finish(Response::new(Body::empty()), before);
        gaps::ignoring(|| gaps::note(Gap::Everything));
        assert!(Status::from_header_map(answer(Protocol::Grpc).headers()).is_none());

        std::thread::spawn(|| gaps::note(Gap::Everything)).join().ok();
        assert_eq!(Status::from_header_map(answer(Protocol::Grpc).headers()).unwrap().code(), tonic::Code::Internal);
        assert!([Protocol::Json, Protocol::Pages].iter().all(|protocol| answer(*protocol).status().is_server_error()));
    }
}
