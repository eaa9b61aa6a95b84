//! Runs a listener. Nothing public here is generic, so that the code under every call is compiled in this crate.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, OptionFuture};
use http::{Request, Response};
use hyper::body::Incoming;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use parking_lot::Mutex;
use rolegate_core::model::bounds;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tonic::body::Body;
use tower::BoxError;
use tower::util::BoxCloneService;

use super::accept::{Listener, SharedTls, handshake};
use super::connection::{Connection, Io};
use super::peer::{Activity, Connections, Peer};
use super::services::Grpc;
use crate::gate::{Gated, Inner};

/// What the HTTP library may hold of one reply beside the part that it is at. HTTP/1 gets half, which also bounds
/// the headers of a request.
const BUFFER_BYTES: usize = 64 << 10;

/// What a peer may send of one call before we have taken it. Its connection may send twice that, so that an import which
/// waits holds up no other call.
const WINDOW_BYTES: u32 = 256 << 10;

pub type AnyService = BoxCloneService<Request<Body>, Response<Body>, Infallible>;

/// How a listener's connections are carried.
pub struct Transport {
    pub connections: Arc<Connections>,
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

impl Transport {
    fn builder(&self) -> Builder<TokioExecutor> {
        let mut builder = Builder::new(TokioExecutor::new());
        builder.http1().timer(TokioTimer::new()).header_read_timeout(bounds::IDLE).max_buf_size(BUFFER_BYTES / 2);
        builder
            .http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(bounds::CALLS_ON_A_CONNECTION)
            .initial_stream_window_size(WINDOW_BYTES)
            .initial_connection_window_size(2 * WINDOW_BYTES)
            .max_send_buf_size(BUFFER_BYTES)
            // Every call that a client gives up on while this process is paused is such a reset.
            .max_pending_accept_reset_streams(16 * bounds::CALLS_ON_A_CONNECTION as usize)
            .keep_alive_interval(Duration::from_secs(30))
            .keep_alive_timeout(Duration::from_secs(20));
        if self.http1 { builder } else { builder.http2_only() }
    }

    async fn carry(
        &self,
        mut io: Box<dyn Io>,
        mut peer: Peer,
        activity: Arc<Activity>,
        service: impl Inner,
        stopping: &CancellationToken,
    ) -> Result<(), BoxError> {
        if let Some(tls) = &self.tls {
            let Some(secured) =
                stopping.run_until_cancelled(timeout(bounds::PREFACE, handshake(io, &mut peer, tls))).await
            else {
                return Ok(());
            };
            io = secured??;
        }
        peer.activity = Some(activity.clone());
        let service = Mutex::new(service);
        let answer = hyper::service::service_fn(|mut request: Request<Incoming>| {
            activity.has_begun.store(true, Relaxed);
            request.extensions_mut().insert(peer.clone());
            service.lock().call(request.map(Body::new))
        });
        let builder = self.builder();
        let connection = builder.serve_connection(TokioIo::new(Connection::new(io, activity.clone())), answer);
        let mut connection = std::pin::pin!(connection);
        let is_silent = || !activity.has_begun.load(Relaxed);
        let silent = async {
            sleep(bounds::PREFACE).await;
            if !is_silent() {
                std::future::pending::<()>().await;
            }
        };
        tokio::select! {
            biased;
            ended = &mut connection => return ended,
            () = silent => return Err("it sent no request".into()),
            Some(()) = OptionFuture::from(self.max_age.map(sleep)) => {}
            () = stopping.cancelled() => {}
        }
        connection.as_mut().graceful_shutdown();
        if is_silent() { timeout(Duration::from_secs(1), connection).await? } else { connection.await }
    }
}

async fn serve(listener: Listener, transport: Transport, service: impl Inner + Clone, stopping: CancellationToken) {
    let transport = Arc::new(transport);
    let tasks = TaskTracker::new();
    while let Some((io, peer)) = stopping.run_until_cancelled(listener.accept()).await {
        let Some(place) = transport.connections.admit().await else { continue };
        let transport = transport.clone();
        let service = service.clone();
        let stopping = stopping.child_token();
        tasks.spawn(async move {
            let carry = transport.carry(io, peer, place.activity.clone(), service, &stopping);
            if let Some(Err(error)) = place.activity.hang_up.run_until_cancelled(carry).await {
                tracing::debug!("a connection failed: {error}");
            }
            drop(place);
        });
    }
    drop(listener);
    tasks.close();
    tasks.wait().await;
}
