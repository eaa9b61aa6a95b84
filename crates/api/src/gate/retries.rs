//! Keeps a mesh from repeating a write, or from hiding that one may have been committed.
//!
//! By default Istio has Envoy send a call again when its reply is `UNAVAILABLE`. The caller sees only the last reply.

use http::{HeaderMap, HeaderName, HeaderValue, Response};
use rolegate_core::model::{Error, Reason};

/// Envoy numbers its attempts in this, from 1.
pub const ATTEMPT: &str = "x-envoy-attempt-count";
/// Envoy sends no call again whose reply has this.
pub const NO_RETRY: HeaderName = HeaderName::from_static("x-envoy-ratelimited");

/// Whether a proxy has sent this call before. It may have got no reply, or one that another proxy made up.
pub fn is_repeat(headers: &HeaderMap) -> bool {
    headers.get(ATTEMPT).and_then(|count| count.to_str().ok()?.parse::<u32>().ok()).is_some_and(|count| count > 1)
}

pub fn forbid<B>(response: &mut Response<B>) {
    response.headers_mut().insert(NO_RETRY, HeaderValue::from_static("true"));
}

/// For a repeat of a write. That this attempt changed nothing says nothing of the one before.
pub fn in_doubt(cause: impl std::fmt::Display) -> Error {
    let message = format!("a proxy sent this write again, and its first attempt may have been committed; {cause}");
    Error::new(Reason::OutcomeUnknown, message)
}

/// For a repeat that nothing makes safe.
pub fn not_repeated() -> Error {
    in_doubt("it was not made again, so check or repeat it")
}
