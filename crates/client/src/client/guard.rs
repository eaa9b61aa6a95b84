//! A tower layer that lets a request through only if Rolegate allows it.

use std::task::{Context, Poll};

use futures_util::future::BoxFuture;
use http::request::Parts;
use http::{Request, Response, StatusCode, header};
use tonic::server::NamedService;
use tonic::{Code, Status};
use tower::{Layer, Service};

use super::checks::{Client, question};
use super::error::Error;
use crate::v1::CheckRequest;

/// What a request needs in order to be served.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Need {
    /// That this check is allowed.
    Check(Box<CheckRequest>),
    /// A user, where it has none. It is refused with 401.
    SignIn,
    /// Anyone may, with no check.
    Public,
    /// An id that parses as the handler parses it, where it has none. It is refused with 400.
    Malformed,
}

impl Need {
    /// That the subject has the permission on the resource.
    pub fn permission(subject: impl Into<String>, permission: impl Into<String>, resource: impl Into<String>) -> Self {
        Self::Check(Box::new(question(subject.into(), permission.into(), resource.into())))
    }
}

impl Client {
    /// A layer for axum or tonic. `need` gets a copy of each request's head, and says what the request needs.
    ///
    /// A denial is 403, an outage 503, a malformed id 400, and any other error 500. A gRPC call gets the matching code.
    pub fn guard<F, N>(&self, need: F) -> GuardLayer<F>
    where
        F: Fn(Parts) -> N,
        N: Future<Output = Need>,
    {
        GuardLayer { client: self.clone(), need }
    }
}

/// Made by [`Client::guard`].
#[derive(Clone, Debug)]
pub struct GuardLayer<F> {
    client: Client,
    need: F,
}

impl<S, F: Clone> Layer<S> for GuardLayer<F> {
    type Service = Guard<S, F>;

    fn layer(&self, inner: S) -> Self::Service {
        Guard { inner, layer: self.clone() }
    }
}

/// A service behind a [`GuardLayer`].
#[derive(Clone, Debug)]
pub struct Guard<S, F> {
    inner: S,
    layer: GuardLayer<F>,
}

impl<S: NamedService, F> NamedService for Guard<S, F> {
    const NAME: &str = S::NAME;
}

impl<S, F, N, In, Out> Service<Request<In>> for Guard<S, F>
where
    S: Service<Request<In>, Response = Response<Out>, Future: Send> + Clone + Send + 'static,
    F: Fn(Parts) -> N,
    N: Future<Output = Need> + Send + 'static,
    In: Send + 'static,
    Out: Default,
{
    type Response = S::Response;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<S::Response, S::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        let (head, body) = request.into_parts();
        let client = self.layer.client.with_headers(&head.headers);
        let need = (self.layer.need)(head.clone());
        // It is this one that is ready, and not its clone.
        let clone = self.inner.clone();
        let mut inner = std::mem::replace(&mut self.inner, clone);
        Box::pin(async move {
            match admit(&client, need.await).await {
                Ok(()) => inner.call(Request::from_parts(head, body)).await,
                Err(refusal) => Ok(refusal.reply_to(&head)),
            }
        })
    }
}

/// It says nothing of the cause, which may name what the caller must not see.
struct Refusal(StatusCode, Code, &'static str);

const MALFORMED: Refusal = Refusal(StatusCode::BAD_REQUEST, Code::InvalidArgument, "malformed id");

async fn admit(client: &Client, need: Need) -> Result<(), Refusal> {
    match need {
        Need::Public => Ok(()),
        Need::Malformed => Err(MALFORMED),
        // That would be a set, which no suspension or requirement applies to.
        Need::Check(check) if check.subject.contains('#') => Err(MALFORMED),
        Need::Check(check) if !check.subject.is_empty() => match client.check_with(*check).await? {
            true => Ok(()),
            false => Err(Refusal(StatusCode::FORBIDDEN, Code::PermissionDenied, "permission denied")),
        },
        Need::Check(_) | Need::SignIn => Err(Refusal(StatusCode::UNAUTHORIZED, Code::Unauthenticated, "not signed in")),
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        if matches!(error.field(), Some("subject" | "resource")) && error.reason() != "UNKNOWN_NAME" {
            return MALFORMED;
        }
        tracing::error!(%error, "a request was refused, since its check failed");
        match error.is_outage() {
            true => Self(StatusCode::SERVICE_UNAVAILABLE, Code::Unavailable, "authorization is unavailable"),
            false => Self(StatusCode::INTERNAL_SERVER_ERROR, Code::Internal, "authorization failed"),
        }
    }
}

impl Refusal {
    fn reply_to<Out: Default>(self, head: &Parts) -> Response<Out> {
        let Self(status, code, message) = self;
        // gRPC refuses with the HTTP status 200, so only what is a gRPC call in every way is answered so.
        let is_grpc = head.version == http::Version::HTTP_2
            && head.method == http::Method::POST
            && head.headers.get(header::CONTENT_TYPE).is_some_and(|it| it.as_bytes().starts_with(b"application/grpc"));
        if is_grpc {
            return Status::new(code, message).into_http();
        }
        let mut response = Response::default();
        *response.status_mut() = status;
        response
    }
}
