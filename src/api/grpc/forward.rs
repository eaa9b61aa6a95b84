//! Passes a call upstream as it came, with the caller's own token and never the sidecar's.

use std::sync::Arc;

use http::header::AUTHORIZATION;
use http::{HeaderValue, Request, Response};
use tonic::Status;
use tonic::body::Body;

use crate::replica::upstream::Upstream;

pub async fn forward(upstream: Arc<Upstream>, mut request: Request<Body>) -> Response<Body> {
    // The connection may have the sidecar's certificate, which would stand in for a missing token.
    // Upstream never looks at it when there is a token, so a caller with none is given an empty one.
    request.headers_mut().entry(AUTHORIZATION).or_insert(HeaderValue::from_static("Bearer"));
    request.extensions_mut().clear();
    upstream.pass_on(request).await.unwrap_or_else(|error| Status::from(error).into_http())
}
