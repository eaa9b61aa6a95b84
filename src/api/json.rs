//! Errors as HTTP statuses with JSON bodies.

use axum::Json;
use axum::response::{IntoResponse, Response};
use http::{HeaderMap, StatusCode, header};
use serde_json::{Value, json};

use crate::model::{Code, Error};

pub const REQUEST_ID: &str = "x-request-id";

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
        .find(|(code, _)| *code == crate::wire::status::code(error))
        .map_or(StatusCode::INTERNAL_SERVER_ERROR, |(_, status)| *status)
}

pub fn echo(id: Option<http::HeaderValue>, mut response: Response) -> Response {
    id.map(|id| response.headers_mut().insert(REQUEST_ID, id));
    response
}

/// The reply to a request that the gate turns away.
pub fn refusal(error: &Error, headers: &HeaderMap) -> Response {
    echo(headers.get(REQUEST_ID).cloned(), error.clone().into_response())
}

pub fn describe(error: &Error) -> Value {
    json!({"error": {"status": status_of(error).as_u16(), "reason": error.reason().name(), "message": error.to_string()}})
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let challenge =
            (self.code() == Code::Unauthenticated).then_some([(header::WWW_AUTHENTICATE, "Bearer realm=\"rolegate\"")]);
        (status_of(&self), challenge, Json(describe(&self))).into_response()
    }
}
