//! The way of one call through the gate: in, through its service, and out.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::task::Poll;

use bytes::Bytes;
use http::request::Parts;
use http::{HeaderValue, Method, Request, Response};
use http_body::Body as _;
use http_body_util::Full;
use rolegate_core::model::{Error, Reason, Result, gaps, limits};
use rolegate_service::remote::BRIEF;
use rolegate_service::replica::Consumer;
use rolegate_service::service::credentials::Level;
use rolegate_service::wire::{methods, status};
use tonic::body::Body;
use tonic::{Code, Status};
use tower::{Service, ServiceExt};

use super::arrival::Arrival;
use super::intake::{Intake, Reservation, framed};
use super::replies::{Counted, Watched};
use super::{Buffers, Gate, Protocol, retries, shapes};
use crate::listener::{Busy, Peer};
use crate::{failures, json, paths};

/// What the gate lets calls through to.
pub trait Inner:
    Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send> + Send + 'static
{
}

impl<S> Inner for S where
    S: Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send> + Send + 'static
{
}

struct Call<'a> {
    gate: &'a Gate,
    protocol: Protocol,
    level: Option<Level>,
    method: Option<&'static shapes::Method>,
    peer: Peer,
    may_write: bool,
    /// Whether it may write, and a proxy has sent it before.
    is_repeat: bool,
}

pub async fn answer(gate: Arc<Gate>, protocol: Protocol, inner: impl Inner, request: Request<Body>) -> Response<Body> {
    let (mut head, body) = request.into_parts();
    let is_page = matches!(protocol, Protocol::Pages);
    let path = if is_page { paths::CONSOLE } else { head.uri.path() };
    let level = if is_page { None } else { paths::level_for(path) };
    let may_write = match level {
        Some(Level::Write | Level::Admin) => paths::needs_store(path) && methods::may_write(path),
        _ => is_page && head.method == Method::POST,
    };
    let call = Call {
        gate: &gate,
        protocol,
        level,
        method: shapes::method(path).filter(|_| protocol.is_grpc()),
        peer: head.extensions.get().cloned().unwrap_or_default(),
        may_write,
        is_repeat: may_write && retries::is_repeat(&head.headers),
    };
    let is_envoy = path == paths::ENVOY;
    let measured = (is_page || level.is_some()).then(|| gate.metrics.begin(path, &head.headers));
    let request_id = matches!(protocol, Protocol::Json).then(|| head.headers.get(json::REQUEST_ID).cloned()).flatten();
    let timeout = crate::metrics::timeout(&head.headers);

    let mut response = if let Err(error) = gate.authenticate(&mut head, level) {
        let is_held_back = gate.count_failure(&head, &error);
        drop((head, body));
        // Only so many may wait, since each keeps a task.
        if let Some(_waiting) = is_held_back.then(|| gate.held_back.try_acquire().ok()).flatten() {
            tokio::time::sleep(failures::PAUSE).await;
        }
        protocol.refusal(error, request_id)
    } else {
        let run = call.run(inner, head, body);
        let outcome = match timeout {
            Some(timeout) => tokio::time::timeout(timeout, run).await,
            None => Ok(run.await),
        };
        match outcome {
            Ok(Ok(response)) => response,
            Ok(Err(error)) if is_envoy => crate::envoy::refusal(&error),
            Ok(Err(error)) => protocol.refusal(error, request_id),
            Err(_) => {
                Status::deadline_exceeded("no reply in time; a write may or may not have been committed").into_http()
            }
        }
    };
    if call.may_write {
        response = call.guard_against_retries(response);
    }
    measured.into_iter().for_each(|measured| measured.end(&response));
    response
}

impl Call<'_> {
    fn buffers(&self) -> &Buffers {
        if self.level.is_some() { &self.gate.callers } else { &self.gate.strangers }
    }

    async fn run(&self, inner: impl Inner, mut head: Parts, body: Body) -> Result<Response<Body>> {
        let is_grpc = self.protocol.is_grpc();
        if is_grpc && let Some(refusal) = take_encoding(&mut head) {
            return Ok(refusal);
        }
        let refusal = self.method.filter(|method| method.takes_stream).map(|_| Arc::new(OnceLock::new()));
        let (body, _reservation) = self.take_in(&head, body, refusal.as_ref()).await?;
        let strays = gaps::strays();
        let request = Request::from_parts(head, body);
        let response = if self.method.is_some_and(|method| method.gives_stream) {
            Box::pin(self.open_stream(inner, request)).await?
        } else {
            self.call_once(inner, request).await?
        };
        if let Some(error) = refusal.as_deref().and_then(OnceLock::get) {
            return Err(error.clone());
        }
        let is_probe = is_grpc && self.level.is_none();
        if gaps::strays() != strays && !is_probe {
            return Err(Error::internal("the answer may rest on a tenant that was not in memory, so it is withheld"));
        }
        self.send_out(response)
    }

    async fn take_in(
        &self,
        head: &Parts,
        body: Body,
        refusal: Option<&Arc<OnceLock<Error>>>,
    ) -> Result<(Body, Reservation)> {
        let buffers = self.buffers();
        let is_decision = self.level == Some(Level::Check);
        let most_bytes = match (self.protocol, self.method) {
            (Protocol::Pages, _) => limits::FORM_BYTES,
            // A stream keeps a buffer as large as its largest message.
            (_, Some(method)) if method.takes_stream && method.gives_stream => limits::SMALL_MESSAGE_BYTES,
            _ if self.level.is_none() => limits::SMALL_MESSAGE_BYTES,
            _ => limits::MESSAGE_BYTES,
        };
        let mut intake = Intake {
            arrival: Arrival::new(body, buffers.arriving.clone(), most_bytes),
            memory: if is_decision { &self.gate.decisions } else { &buffers.in_flight }.clone(),
        };
        let (bytes, reservation) = match (self.protocol, self.method, refusal) {
            (_, Some(_), Some(_)) if self.is_repeat => return Err(retries::not_repeated()),
            (_, Some(method), Some(refusal)) => return Ok((intake.stream(method, refusal.clone()), None)),
            (Protocol::Connect(envelope), Some(method), _) => Box::pin(intake.connect(method, envelope)).await?,
            (_, Some(method), _) => intake.grpc(method).await?,
            (Protocol::Json, ..) => Box::pin(intake.json()).await?,
            (Protocol::Pages, ..) if head.method == Method::POST => Box::pin(intake.form()).await?,
            _ => return Ok((Body::empty(), None)),
        };
        let is_safe = |method: &shapes::Method| ["request_id", "dry_run"].iter().any(|name| method.sets(&bytes, name));
        if self.is_repeat && !self.method.is_some_and(is_safe) {
            return Err(retries::not_repeated());
        }
        Ok((Body::new(Full::<Bytes>::new(if self.method.is_some() { framed(&bytes) } else { bytes })), reservation))
    }

    async fn call_once(&self, inner: impl Inner, request: Request<Body>) -> Result<Response<Body>> {
        let busy = self.level.and_then(|_| self.peer.begin_call());
        let mut reply = pin!(inner.oneshot(request));
        let in_flight = &self.gate.in_flight;
        let count = match self.level {
            None if matches!(self.protocol, Protocol::Pages) => Some(&in_flight.pages),
            // A probe must get its answer.
            None => None,
            // So must a decision that has nothing to wait for, however many others are waiting.
            Some(Level::Check) => match futures_util::poll!(&mut reply) {
                Poll::Ready(Ok(response)) => return Ok(response),
                Poll::Pending => Some(&in_flight.decisions),
            },
            Some(_) => Some(&in_flight.others),
        };
        busy.as_ref().map(Busy::may_wait).transpose()?;
        let _place = count.map(|count| self.gate.admit(count)).transpose()?;
        let Ok(response) = reply.await;
        Ok(response)
    }

    /// A stream has its place from the start, so one that waits for its turn takes no room from other calls.
    async fn open_stream(&self, inner: impl Inner, mut request: Request<Body>) -> Result<Response<Body>> {
        let is_brief = self.level.is_some() && request.headers().contains_key(BRIEF);
        let streams = if is_brief { &self.gate.brief_streams } else { &self.buffers().streams };
        let busy = self.level.and_then(|_| self.peer.begin_call());
        busy.as_ref().map(Busy::may_wait).transpose()?;
        let place = streams.join(self.peer.connection())?;
        let consumer = Consumer::default();
        request.extensions_mut().insert(consumer.clone());
        let response = tokio::select! {
            Ok(response) = inner.oneshot(request) => response,
            error = place.lost() => return Err(error),
        };
        if response.body().is_end_stream() {
            return Ok(response);
        }
        Ok(response.map(|body| Body::new(Watched::new(body, place, busy, consumer, true))))
    }

    fn send_out(&self, mut response: Response<Body>) -> Result<Response<Body>> {
        let room = &self.buffers().unread;
        let is_grpc = self.protocol.is_grpc();
        let is_stream = self.method.is_some_and(|method| method.gives_stream);
        match response.body().size_hint().exact() {
            // Connect has yet to turn it into a reply of its own.
            _ if response.body().is_end_stream() || matches!(self.protocol, Protocol::Connect(_)) => {
                return Ok(response);
            }
            _ if is_grpc || self.may_write => {}
            Some(bytes) => Counted::check_room(room, usize::try_from(bytes).unwrap_or(usize::MAX))?,
            None => {
                let place = self.gate.downloads.join(self.peer.connection())?;
                let watch = |body| Watched::new(body, place, self.peer.begin_call(), Consumer::default(), false);
                response = response.map(|body| Body::new(watch(body)));
            }
        }
        let hang_up = self.peer.hang_up();
        let may_refuse = is_grpc && !is_stream && !self.may_write;
        Ok(response.map(|body| Body::new(Counted { body, room: room.clone(), hang_up, may_refuse })))
    }

    fn guard_against_retries(&self, mut response: Response<Body>) -> Response<Body> {
        let failure = Status::from_header_map(response.headers()).filter(|status| status.code() != Code::Ok);
        if let Some(failure) = failure.as_ref().filter(|_| self.is_repeat)
            && matches!(failure.code(), Code::Unavailable | Code::ResourceExhausted | Code::Internal)
            && status::reason(failure) != Some(Reason::OutcomeUnknown)
        {
            let cause = status::reason(failure).map_or("an error", Reason::name);
            response = Status::from(retries::in_doubt(format_args!("this one met {cause}, so repeat it"))).into_http();
        }
        if failure.is_some() || response.status().is_server_error() {
            retries::forbid(&mut response);
        }
        response
    }
}

/// The gate unpacks messages, so the services see plain ones. Returns the refusal of any packing but gzip.
fn take_encoding(head: &mut Parts) -> Option<Response<Body>> {
    head.headers.remove("grpc-encoding").filter(|encoding| encoding != "gzip" && encoding != "identity")?;
    let mut refusal = Status::unimplemented("grpc-encoding must be gzip or identity").into_http();
    refusal.headers_mut().insert("grpc-accept-encoding", HeaderValue::from_static("gzip,identity"));
    Some(refusal)
}
