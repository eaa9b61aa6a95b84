//! What `--http-listen` serves: Connect, AuthZEN and the console, each at its own paths.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::response::{IntoResponse, Redirect};
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http::{Request, Response, header};
use rolegate_api::gate::{GateLayer, Gated, Protocol};
use rolegate_api::listener::Grpc;
use rolegate_api::{authzen, connect, paths, site};
use rolegate_service::service::Decider;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tower::{Layer, Service};

use crate::console;
use crate::console::Console;

#[derive(Clone)]
pub struct Web {
    grpc: Grpc,
    authzen: Gated<Routes>,
    console: Arc<Console>,
    /// Whether it may be reached from other machines with no credentials.
    is_insecure: bool,
}

impl Web {
    pub fn new(console: Console, grpc: Grpc, decider: Arc<Decider>, is_insecure: bool) -> Self {
        let routes = Routes::from(authzen::router(decider, console.site.clone())).prepare();
        let authzen = GateLayer(console.gate.clone(), Protocol::Json).layer(routes);
        Self { grpc, authzen, console: Arc::new(console), is_insecure }
    }

    /// With no credentials, any web page could be an admin here, by pointing a name of its own at this address.
    fn may_be_rebound(&self, request: &Request<Body>) -> bool {
        let path = request.uri().path();
        // AuthZEN's clients have always been free to use any name. A browser's `POST` has an origin, and theirs has none.
        let is_guarded =
            paths::is_rpc(path) || paths::is_console(path) || request.headers().contains_key(header::ORIGIN);
        is_guarded && self.console.gate.credentials.load().is_open() && !self.console.site.is_addressed_by(request)
    }

    /// A proxy can open a loopback port to everyone, with no flag here that says so. A gateway that asks by AuthZEN may
    /// pass on the headers of the request that it asks about, so that is left alone.
    fn is_exposed_by_proxy(&self, request: &Request<Body>) -> bool {
        let path = request.uri().path();
        (paths::is_rpc(path) || paths::is_console(path))
            && !self.is_insecure
            && self.console.gate.credentials.load().is_open()
            && !site::forwarded_for(request.headers()).all(site::is_loopback)
    }
}

impl Service<Request<Body>> for Web {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let request = self.console.site.unmount(request);
        if self.may_be_rebound(&request) {
            let message = "this server has no credentials, so it answers only to its own host names; \
                           use its IP address, or add the name with --http-host";
            return std::future::ready(Ok(connect::refusal(&Status::permission_denied(message)))).boxed();
        }
        if self.is_exposed_by_proxy(&request) {
            let message = "this server has no credentials, so it answers no proxy that speaks for another machine; \
                           start it with --tokens-file";
            return std::future::ready(Ok(connect::refusal(&Status::permission_denied(message)))).boxed();
        }
        match request.uri().path() {
            path if paths::is_rpc(path) => {
                connect::call(self.console.gate.clone(), self.grpc.clone(), request).map(Ok).boxed()
            }
            path if paths::is_console(path) => {
                let console = self.console.clone();
                let pages = tower::service_fn(move |request| console::serve(console.clone(), request).map(Ok).boxed());
                GateLayer(self.console.gate.clone(), Protocol::Pages).layer(pages).call(request)
            }
            "/" if request.headers().get(header::ACCEPT).is_some_and(|it| it.as_bytes().starts_with(b"text/html")) => {
                std::future::ready(Ok(Redirect::to(&format!("{}/", self.console.base()))
                    .into_response()
                    .map(Body::new)))
                .boxed()
            }
            _ => self.authzen.call(request),
        }
    }
}
