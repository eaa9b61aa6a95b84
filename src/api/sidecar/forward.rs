//! Passes a call upstream as it came, with the caller's own token and never the sidecar's.

use std::sync::Arc;

use http::header::AUTHORIZATION;
use http::{HeaderValue, Request, Response};
use tonic::Status;
use tonic::body::Body;
use tower::ServiceExt;

use super::{Upstream, unavailable};
use crate::api::status;

pub async fn forward(upstream: Arc<Upstream>, mut request: Request<Body>) -> Response<Body> {
    // The connection may have the sidecar's certificate, which would stand in for a missing token.
    // Upstream never looks at it when there is a token, so a caller with none is given an empty one.
    request.headers_mut().entry(AUTHORIZATION).or_insert(HeaderValue::from_static("Bearer"));
    request.extensions_mut().clear();
    let channel = upstream.link.load().0.clone();
    channel.oneshot(request).await.unwrap_or_else(|error| {
        let cause = status::describe(&Status::from_error(error.into()));
        Status::from(unavailable(format_args!("{cause}; a write may or may not have been committed"))).into_http()
    })
}
