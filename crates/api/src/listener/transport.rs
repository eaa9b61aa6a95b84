//! Runs a listener. Nothing public here is generic, so that the code under every call is compiled in this crate.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http::{Request, Response};
use tokio_util::sync::CancellationToken;
use tonic::body::Body;
use tonic::transport::Server;
use tower::Service;
use tower::util::BoxCloneService;

use super::accept::{Listener, SharedTls};
use super::services::Grpc;
use crate::gate::Gated;

pub type AnyService = BoxCloneService<Request<Body>, Response<Body>, Infallible>;

/// How a listener's connections are carried.
#[derive(Default)]
pub struct Transport {
    pub tls: Option<SharedTls>,
    pub http1: bool,
    /// After this, a client is asked to connect again. Its calls in flight go on.
    pub max_age: Option<Duration>,
}

/// Each serves until `stopping`, and then until the calls in flight have finished.
impl Listener {
    pub fn serve_grpc(
        self,
        transport: Transport,
        grpc: Gated<Grpc>,
        stopping: CancellationToken,
    ) -> BoxFuture<'static, ()> {
        serve(self, transport, grpc, stopping).boxed()
    }

    pub fn serve(
        self,
        transport: Transport,
        service: AnyService,
        stopping: CancellationToken,
    ) -> BoxFuture<'static, ()> {
        serve(self, transport, service, stopping).boxed()
    }
}

async fn serve<S>(listener: Listener, transport: Transport, service: S, stopping: CancellationToken)
where
    S: Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send> + Clone + Send + 'static,
{
    let Transport { tls, http1, max_age } = transport;
    let server = (max_age.into_iter().fold(Server::builder(), Server::max_connection_age))
        .accept_http1(http1)
        .max_concurrent_streams(1024)
        .http2_keepalive_interval(Some(Duration::from_secs(30)))
        .http2_keepalive_timeout(Some(Duration::from_secs(20)));
    if let Err(error) =
        server.serve_with_incoming_shutdown(service, listener.incoming(tls), stopping.cancelled_owned()).await
    {
        tracing::error!("a listener failed: {error}");
    }
}
