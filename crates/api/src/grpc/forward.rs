//! Passes a call upstream as it came, with the caller's own token and never the sidecar's. A write is acknowledged only
//! once the sidecar's own checks are sure to reflect it.

use std::sync::Arc;

use http::header::AUTHORIZATION;
use http::{HeaderValue, Request, Response};
use rolegate_service::replica::Replica;
use rolegate_service::replica::upstream::Upstream;
use rolegate_service::wire::methods;
use tonic::Status;
use tonic::body::Body;

pub async fn forward(upstream: Arc<Upstream>, replica: Arc<Replica>, mut request: Request<Body>) -> Response<Body> {
    // The connection may have the sidecar's certificate, which would stand in for a missing token.
    // Upstream never looks at it when there is a token, so a caller with none is given an empty one.
    request.headers_mut().entry(AUTHORIZATION).or_insert(HeaderValue::from_static("Bearer"));
    request.extensions_mut().clear();
    let may_write = methods::may_write(request.uri().path());
    let response = upstream.pass_on(request).await.unwrap_or_else(|error| Status::from(error).into_http());
    // A write's reply begins only once it is committed. A failure has its status in the headers, and a success after them.
    if may_write && response.headers().get(Status::GRPC_STATUS).is_none_or(|code| code == "0") {
        replica.follow_own_write().await;
    }
    response
}
