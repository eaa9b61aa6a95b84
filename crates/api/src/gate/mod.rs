//! What every call passes, on every listener: it authenticates, bounds what a caller can cost, and measures.

mod arrival;
mod call;
mod intake;
mod replies;
mod retries;
mod room;
mod shapes;
mod streams;

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::task::{Context, Poll};
use std::time::Duration;

use arc_swap::ArcSwap;
use axum::response::IntoResponse;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http::request::Parts;
use http::{HeaderValue, Request, Response};
use rolegate_core::model::{Error, Reason, Result, bounds};
use rolegate_service::service::credentials::{Caller, Credentials, Level, bearer};
use tokio::sync::Semaphore;
use tonic::Status;
use tonic::body::Body;
use tower::{Layer, Service};

pub use self::call::Inner;
use self::intake::Memory;
pub(crate) use self::intake::framed;
use self::replies::Counted;
pub(crate) use self::retries::{ATTEMPT, NO_RETRY};
use self::room::Room;
use self::streams::Streams;
use super::connect::Envelope;
use super::failures::Failures;
use super::metrics::Metrics;
use super::paths::needs_store;
use super::{json, site};
use crate::listener::Peer;

/// How much a server takes on at once.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub calls: usize,
    pub streams: usize,
    pub connections: usize,
    pub buffer_bytes: usize,
}

impl Default for Capacity {
    fn default() -> Self {
        Self {
            calls: bounds::CALLS as usize,
            streams: bounds::STREAMS,
            connections: bounds::connections(None),
            buffer_bytes: bounds::buffer_bytes(None),
        }
    }
}

/// What is held for one kind of caller.
struct Buffers {
    arriving: Arc<Room>,
    in_flight: Arc<Memory>,
    unread: Arc<Room>,
    streams: Arc<Streams>,
}

impl Buffers {
    fn new(bytes: usize, streams: Arc<Streams>) -> Self {
        Self {
            arriving: Room::new(bytes, Duration::ZERO),
            in_flight: Memory::new(bytes),
            // A reader that keeps up must not lose its connection for asking much at once.
            unread: Room::new(bytes, Duration::from_secs(1)),
            streams,
        }
    }
}

/// Calls in flight. Each kind has its own places, so that none can shut another out.
#[derive(Default)]
struct Counts {
    decisions: AtomicUsize,
    pages: AtomicUsize,
    others: AtomicUsize,
}

pub struct Gate {
    pub credentials: ArcSwap<Credentials>,
    failures: Failures,
    /// Places for refusals that are held back.
    held_back: Semaphore,
    metrics: Arc<Metrics>,
    /// On a sidecar, whether upstream authenticates the calls that are passed to it.
    upstream_authenticates: Option<Arc<AtomicBool>>,
    in_flight: Counts,
    max_in_flight: usize,
    callers: Buffers,
    /// For what needs no credential: the console, health and reflection.
    strangers: Buffers,
    /// Decisions never wait for memory that a write holds.
    decisions: Arc<Memory>,
    downloads: Arc<Streams>,
    brief_streams: Arc<Streams>,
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

/// A place among the calls in flight, given up when dropped.
struct InFlight<'a>(&'a AtomicUsize);

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl Gate {
    pub fn new(
        credentials: Credentials,
        metrics: Arc<Metrics>,
        upstream_authenticates: Option<Arc<AtomicBool>>,
        capacity: Capacity,
    ) -> Arc<Self> {
        Arc::new(Self {
            credentials: ArcSwap::from_pointee(credentials),
            failures: Failures::default(),
            held_back: Semaphore::new(bounds::CALLS as usize),
            metrics,
            upstream_authenticates,
            in_flight: Counts::default(),
            max_in_flight: capacity.calls,
            callers: Buffers::new(capacity.buffer_bytes, Streams::new(capacity.streams, "streams (--max-streams)")),
            strangers: Buffers::new(
                bounds::STRANGER_BYTES,
                Streams::new(capacity.connections, "streams of health and reflection"),
            ),
            decisions: Memory::new(capacity.buffer_bytes),
            downloads: Streams::new(bounds::DOWNLOADS, "downloads"),
            brief_streams: Streams::new(bounds::BRIEF_STREAMS, "streams of tenants and large writes"),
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
    fn count_failure(&self, request: &Parts, error: &Error) -> bool {
        let address = request.extensions.get::<Peer>().and_then(|peer| peer.address);
        let token = request.headers.get(http::header::AUTHORIZATION).and_then(|header| bearer(header.as_bytes()));
        error.reason() == Reason::Unauthenticated && token.is_some_and(|token| self.failures.count_call(address, token))
    }

    /// An upstream that only this machine can reach may have short tokens, which a sidecar must not open to guessing.
    fn check_passed_on(&self, request: &Parts) -> Result<()> {
        let token = request.headers.get(http::header::AUTHORIZATION).and_then(|header| bearer(header.as_bytes()));
        if token.is_some_and(|token| self.credentials.load().is_too_short(token)) {
            let message = "the bearer token is too short for a sidecar that can be reached beyond loopback";
            return Err(Error::new(Reason::Unauthenticated, message));
        }
        Ok(())
    }

    /// Puts its caller into `request`, if that needs a `level`.
    #[inline]
    fn authenticate(self: &Arc<Self>, request: &mut Parts, level: Option<Level>) -> Result<()> {
        let level = match self.upstream_authenticates.as_ref().filter(|_| needs_store(request.uri.path())) {
            None => level,
            Some(authenticates) if authenticates.load(Relaxed) => return self.check_passed_on(request),
            // To an upstream with no credentials, everyone who gets through is an admin.
            Some(_) => Some(Level::Admin),
        };
        let Some(level) = level else { return Ok(()) };
        let token = request.headers.get(http::header::AUTHORIZATION);
        let peer = request.extensions.get::<Peer>();
        let credentials = self.credentials.load();
        let caller =
            credentials.identify(token.map(HeaderValue::as_bytes), peer.and_then(|peer| peer.spiffe_id.as_deref()))?;
        caller.require(level, "this call")?;
        if level == Level::Follow {
            let peer = peer.cloned().unwrap_or_default();
            request.extensions.insert(FollowerCredentials { gate: self.clone(), token: token.cloned(), peer });
        }
        request.extensions.insert(caller.clone());
        Ok(())
    }

    #[inline]
    fn admit<'a>(&self, count: &'a AtomicUsize) -> Result<InFlight<'a>> {
        let before = count.fetch_add(1, Relaxed);
        let in_flight = InFlight(count);
        if before >= self.max_in_flight {
            let message = format!("{} calls are in flight already; try again later", self.max_in_flight);
            return Err(Error::new(Reason::Overloaded, message));
        }
        Ok(in_flight)
    }

    /// Counts a reply that was made outside the gate, in one piece, among those that are not yet read.
    pub(crate) fn count_unread(&self, peer: &Peer, reply: Response<Body>, may_refuse: bool) -> Result<Response<Body>> {
        let room = &self.callers.unread;
        let bytes = http_body::Body::size_hint(reply.body()).lower();
        Counted::check_room(room, if may_refuse { usize::try_from(bytes).unwrap_or(usize::MAX) } else { 0 })?;
        Ok(reply
            .map(|body| Body::new(Counted { body, room: room.clone(), hang_up: peer.hang_up(), may_refuse: false })))
    }
}

/// How a listener's requests and errors are written.
#[derive(Clone, Copy)]
pub enum Protocol {
    Grpc,
    /// The request is Connect's. The service, and whoever reads the reply, speak gRPC.
    Connect(Envelope),
    Json,
    /// The console, which has sessions in place of credentials.
    Pages,
}

impl Protocol {
    fn is_grpc(self) -> bool {
        matches!(self, Self::Grpc | Self::Connect(_))
    }

    fn refusal(self, error: Error, request_id: Option<HeaderValue>) -> Response<Body> {
        match self {
            Self::Grpc | Self::Connect(_) => Status::from(error).into_http(),
            Self::Json => json::refusal(error, request_id).map(Body::new),
            Self::Pages => (json::status_of(&error), error.to_string()).into_response().map(Body::new),
        }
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

impl<S: Inner + Clone> Service<Request<Body>> for Gated<S> {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, std::result::Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<std::result::Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        call::answer(self.gate.clone(), self.protocol, self.inner.clone(), request).map(Ok).boxed()
    }
}

#[cfg(test)]
mod tests {
    use rolegate_core::model::{Gap, gaps};

    use super::*;
    use crate::paths;

    #[tokio::test]
    async fn an_answer_is_withheld_if_a_gap_was_met_outside_its_wrapper() {
        let gate = Gate::new(Credentials::open(), Metrics::discarded(), None, Capacity::default());
        let answer = async |protocol: Protocol, path: &str, work: fn()| {
            let inner = tower::service_fn(move |_| async move {
                work();
                Ok(Response::new(Body::empty()))
            });
            let request = Request::post(path).body(Body::new(http_body_util::Full::new(framed(&[])))).unwrap();
            call::answer(gate.clone(), protocol, inner, request).await
        };
        let check = "/rolegate.v1.DecisionService/Check";
        let watched = || gaps::ignoring(|| gaps::note(Gap::Everything));
        assert!(Status::from_header_map(answer(Protocol::Grpc, check, watched).await.headers()).is_none());

        let stray = || drop(std::thread::spawn(|| gaps::note(Gap::Everything)).join());
        let withheld = answer(Protocol::Grpc, check, stray).await;
        assert_eq!(Status::from_header_map(withheld.headers()).unwrap().code(), tonic::Code::Internal);
        assert!(answer(Protocol::Json, paths::AUTHZEN[0], stray).await.status().is_server_error());
        assert!(answer(Protocol::Pages, paths::CONSOLE, stray).await.status().is_server_error());
    }
}
