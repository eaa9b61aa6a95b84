//! Errors as HTTP statuses with JSON bodies.

use axum::Json;
use axum::response::{IntoResponse, Response};
use http::{HeaderMap, StatusCode, header};
use rolegate_core::model::{Error, Reason};
use serde_json::{Value, json};
use tonic::Code;

pub const REQUEST_ID: &str = "x-request-id";

/// What a 401 asks for.
pub const CHALLENGE: &str = "Bearer realm=\"rolegate\"";

/// Whether the `Content-Type` is `media`, whatever its parameters.
pub fn is_of_type(headers: &HeaderMap, media: &str) -> bool {
    let given = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
    given.is_some_and(|given| given.trim().eq_ignore_ascii_case(media))
}

pub fn http_status(code: Code) -> StatusCode {
    match code {
        Code::InvalidArgument | Code::FailedPrecondition | Code::OutOfRange => StatusCode::BAD_REQUEST,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::AlreadyExists | Code::Aborted => StatusCode::CONFLICT,
        Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
        Code::Cancelled => StatusCode::from_u16(499).unwrap_or(StatusCode::BAD_REQUEST),
        Code::Unimplemented => StatusCode::NOT_IMPLEMENTED,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        Code::DeadlineExceeded => StatusCode::GATEWAY_TIMEOUT,
        Code::Ok | Code::Unknown | Code::Internal | Code::DataLoss => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

/// For a reply that does not say.
#[inline]
pub fn code_of(status: StatusCode) -> Code {
    const CODES: [Code; 7] = [
        Code::InvalidArgument,
        Code::Unauthenticated,
        Code::PermissionDenied,
        Code::NotFound,
        Code::AlreadyExists,
        Code::ResourceExhausted,
        Code::Unavailable,
    ];
    if status.is_success() || status.is_redirection() {
        return Code::Ok;
    }
    CODES.into_iter().find(|code| http_status(*code) == status).unwrap_or(Code::Unknown)
}

pub fn status_of(error: &Error) -> StatusCode {
    http_status(error.code().into())
}

pub fn echo(id: Option<http::HeaderValue>, mut response: Response) -> Response {
    id.map(|id| response.headers_mut().insert(REQUEST_ID, id));
    response
}

/// The reply to a request that the gate turns away.
pub fn refusal(error: Error, request_id: Option<http::HeaderValue>) -> Response {
    echo(request_id, ErrorReply(error).into_response())
}

pub fn describe(error: &Error) -> Value {
    json!({"error": {"status": status_of(error).as_u16(), "reason": error.reason().name(), "message": error.to_string()}})
}

/// What a handler of JSON answers.
pub type Reply = Result<Json<Value>, ErrorReply>;

pub struct ErrorReply(Error);

impl From<Error> for ErrorReply {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for ErrorReply {
    fn into_response(self) -> Response {
        let Self(error) = self;
        let challenge = (error.reason() == Reason::Unauthenticated).then_some([(header::WWW_AUTHENTICATE, CHALLENGE)]);
        (status_of(&error), challenge, Json(describe(&error))).into_response()
    }
}
