//! Assembles the gRPC services.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use arc_swap::ArcSwapOption;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http::{Request, Response};
use rolegate_service::replica::Replica;
use rolegate_service::replica::upstream::Upstream;
use rolegate_service::service::Decider;
use tonic::body::Body;
use tonic::service::Routes;
use tower::Service;

use super::health::Health;
use crate::envoy::ExtAuthz;
use crate::envoy::proto::authorization_server::AuthorizationServer;
use crate::grpc::DecisionServer;
use crate::{envoy, grpc, paths};

/// Health and reflection, which every gRPC listener has.
pub fn with_basics(routes: Routes, health: &Health, descriptors: &'static [u8]) -> anyhow::Result<Routes> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(descriptors)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            // So that grpcurl can print the details of a refusal.
            .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
    };
    Ok(routes
        .add_service(health.service())
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?))
}

/// The main listener's services. Decisions skip the general router, whose cost would show on a check.
#[derive(Clone)]
pub struct Grpc {
    decisions: DecisionServer,
    ext_authz: AuthorizationServer<ExtAuthz>,
    upstream: Option<Arc<Upstream>>,
    replica: Arc<Replica>,
    others: Arc<Routes>,
}

impl Grpc {
    /// `stored` has the services that need a store, unless upstream does.
    pub fn new(
        decider: &Arc<Decider>,
        upstream: Option<Arc<Upstream>>,
        stored: Option<Routes>,
        health: &Health,
        ext_authz: Arc<ArcSwapOption<envoy::Config>>,
    ) -> anyhow::Result<Self> {
        let others = with_basics(stored.unwrap_or_default(), health, rolegate_client::DESCRIPTORS)?;
        Ok(Self {
            decisions: grpc::decision_service(decider.clone()),
            ext_authz: ExtAuthz::service(decider.clone(), ext_authz),
            upstream,
            replica: decider.replica.clone(),
            others: Arc::new(others.prepare()),
        })
    }
}

impl Service<Request<Body>> for Grpc {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        match (request.uri().path(), &self.upstream) {
            (path, _) if path.starts_with("/rolegate.v1.DecisionService/") => self.decisions.call(request),
            (paths::ENVOY, _) => self.ext_authz.call(request),
            (path, Some(upstream)) if paths::needs_store(path) => {
                grpc::forward::forward(upstream.clone(), self.replica.clone(), request).map(Ok).boxed()
            }
            _ => Routes::clone(&self.others).call(request).boxed(),
        }
    }
}
