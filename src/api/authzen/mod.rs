//! The OpenID AuthZEN Authorization API 1.0: JSON over HTTP, for gateways and curl.
//!
//! An entity's `type` and `id` are those of a subject or resource, and an action's `name` is a permission.

mod messages;
mod mount;
mod search;

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{FromRequest, Request, State};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use http::{HeaderMap, StatusCode, header};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::messages::{Evaluations, Query, Semantic};
pub use self::mount::Mount;
use super::credentials::Caller;
use super::decider::Decider;
use crate::model::{Code, Error, InField, Reason, Result, limits};
use crate::replica::Consistency;

pub const PATHS: [&str; 5] = [
    "/access/v1/evaluation",
    "/access/v1/evaluations",
    "/access/v1/search/subject",
    "/access/v1/search/resource",
    "/access/v1/search/action",
];

const REQUEST_ID: &str = "x-request-id";

const STATUSES: [(tonic::Code, StatusCode); 8] = [
    (tonic::Code::Ok, StatusCode::OK),
    (tonic::Code::InvalidArgument, StatusCode::BAD_REQUEST),
    (tonic::Code::FailedPrecondition, StatusCode::BAD_REQUEST),
    (tonic::Code::Unauthenticated, StatusCode::UNAUTHORIZED),
    (tonic::Code::PermissionDenied, StatusCode::FORBIDDEN),
    (tonic::Code::NotFound, StatusCode::NOT_FOUND),
    (tonic::Code::ResourceExhausted, StatusCode::TOO_MANY_REQUESTS),
    (tonic::Code::Unavailable, StatusCode::SERVICE_UNAVAILABLE),
];

#[inline]
pub fn code_of(status: StatusCode) -> tonic::Code {
    STATUSES.iter().find(|(_, known)| *known == status).map_or(tonic::Code::Unknown, |(code, _)| *code)
}

fn status_of(error: &Error) -> StatusCode {
    STATUSES
        .iter()
        .find(|(code, _)| *code == super::status::code(error))
        .map_or(StatusCode::INTERNAL_SERVER_ERROR, |(_, status)| *status)
}

/// `public_url` is the address that clients use, if the request does not show it.
pub fn router(decider: Arc<Decider>, public_url: Option<String>, is_tls: bool) -> Router {
    let [one, many, subjects, resources, actions] = PATHS;
    let metadata = async move |request: Request| {
        let host = request
            .uri()
            .authority()
            .map(http::uri::Authority::as_str)
            .or_else(|| request.headers().get(header::HOST)?.to_str().ok());
        let base = public_url
            .unwrap_or_else(|| format!("{}://{}", if is_tls { "https" } else { "http" }, host.unwrap_or("localhost")));
        let base = base.trim_end_matches('/');
        Json(json!({
            "policy_decision_point": base,
            "access_evaluation_endpoint": format!("{base}{one}"),
            "access_evaluations_endpoint": format!("{base}{many}"),
            "search_subject_endpoint": format!("{base}{subjects}"),
            "search_resource_endpoint": format!("{base}{resources}"),
            "search_action_endpoint": format!("{base}{actions}"),
        }))
    };
    Router::new()
        .route(one, post(evaluation))
        .route(many, post(evaluations))
        .route(subjects, post(search::subjects))
        .route(resources, post(search::resources))
        .route(actions, post(search::actions))
        .route(mount::METADATA, get(metadata))
        .layer(axum::extract::DefaultBodyLimit::max(limits::MESSAGE_BYTES))
        .layer(axum::middleware::from_fn(async |request: Request, next: axum::middleware::Next| {
            let id = request.headers().get(REQUEST_ID).cloned();
            echo(id, next.run(request).await)
        }))
        .with_state(decider)
}

fn echo(id: Option<http::HeaderValue>, mut response: Response) -> Response {
    id.map(|id| response.headers_mut().insert(REQUEST_ID, id));
    response
}

/// The reply to a request that the gate turns away.
pub fn refusal(error: &Error, headers: &HeaderMap) -> Response {
    echo(headers.get(REQUEST_ID).cloned(), error.clone().into_response())
}

fn describe(error: &Error) -> Value {
    json!({"error": {"status": status_of(error).as_u16(), "reason": error.reason().name(), "message": error.to_string()}})
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let challenge =
            (self.code() == Code::Unauthenticated).then_some([(header::WWW_AUTHENTICATE, "Bearer realm=\"rolegate\"")]);
        (status_of(&self), challenge, Json(describe(&self))).into_response()
    }
}

/// A JSON body. The standard wants 400 for every way in which one can be wrong.
struct Body<T>(T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Error;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        let media =
            request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
        if !media.is_some_and(|media| media.trim().eq_ignore_ascii_case("application/json")) {
            return Err(Error::invalid("must be application/json").in_field("Content-Type"));
        }
        let unread = |_| {
            Error::over_limit(format!("the body is cut short, or over the limit of {} bytes", limits::MESSAGE_BYTES))
        };
        let bytes = Bytes::from_request(request, state).await.map_err(unread)?;
        let json: serde_json::Map<String, Value> = serde_json::from_slice(&bytes)
            .map_err(|error| Error::invalid(format!("the body is not a JSON object: {error}")))?;
        serde_path_to_error::deserialize(Value::Object(json))
            .map(Self)
            .map_err(|error| Error::invalid(error.inner().to_string()).in_field(error.path()))
    }
}

/// An error is never just `false`: it comes with its cause.
fn decision(answer: &Result<bool>) -> Value {
    match answer {
        Ok(allowed) => json!({"decision": allowed}),
        Err(error) => json!({"decision": false, "context": describe(error)}),
    }
}

async fn evaluation(
    State(decider): State<Arc<Decider>>,
    Extension(caller): Extension<Caller>,
    Body(query): Body<Query>,
) -> Result<Json<Value>> {
    let question = query.question(&Query::default())?;
    let view = decider.view(Consistency::Bounded, Default::default(), Vec::new()).await?;
    match decider.check(&caller, view, question).await {
        // A request is well formed though the policy lacks its action, or a condition needs a property that it
        // lacks. So the standard wants a decision.
        Err(error) if ![Reason::UnknownName, Reason::ConditionFailed].contains(&error.reason()) => Err(error),
        answer => Ok(Json(decision(&answer))),
    }
}

async fn evaluations(
    state: State<Arc<Decider>>,
    caller: Extension<Caller>,
    Body(batch): Body<Evaluations>,
) -> Result<Json<Value>> {
    let Evaluations { defaults, evaluations: items, options } = batch;
    if items.is_empty() {
        return evaluation(state, caller, Body(defaults)).await;
    }
    limits::at_most(items.len(), limits::BATCH, "entries").field("evaluations")?;
    // Each item gets a copy of the defaults that it does not replace, which must not multiply without bound.
    limits::at_most(
        defaults.weight().saturating_mul(items.len()),
        16 * limits::MESSAGE_BYTES,
        "bytes of defaults, over all items,",
    )?;
    let until = match options.evaluations_semantic {
        Semantic::ExecuteAll => None,
        Semantic::DenyOnFirstDeny => Some(false),
        Semantic::PermitOnFirstPermit => Some(true),
    };
    let question = |item: &Query| item.question(&defaults);
    let view = state.view(Consistency::Bounded, Default::default(), Vec::new()).await?;
    let answers = state.check_all(&caller, view, items.iter().map(question).collect(), until).await?;
    Ok(Json(json!({"evaluations": answers.iter().map(decision).collect::<Vec<_>>()})))
}
