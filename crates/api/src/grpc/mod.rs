//! The three services of `rolegate.v1`.

mod access;
mod admin;
mod batch;
mod commands;
mod decision;
mod export;
pub mod forward;
mod imports;
mod moves;
mod policies;
mod queries;
mod records;
mod relay;
mod shared_fields;
mod streaming;
mod tenants;
mod watch;

use std::sync::Arc;

use rolegate_client::v1::access_service_server::AccessServiceServer;
use rolegate_client::v1::admin_service_server::AdminServiceServer;
use rolegate_client::v1::decision_service_server::DecisionServiceServer;
use rolegate_service::service::{Decider, Service};
use tonic::service::Routes;

pub use self::relay::UpstreamRelay;

pub type DecisionServer = DecisionServiceServer<decision::Decisions>;

pub fn decision_service(decider: Arc<Decider>) -> DecisionServer {
    DecisionServiceServer::new(decision::Decisions { decider })
}

/// The services that need a store. Sessions' links lead to `console_url`, and `stopping` ends every `Watch`.
pub fn store_services(
    service: Service,
    console_url: Option<String>,
    stopping: tokio_util::sync::CancellationToken,
) -> Routes {
    Routes::new(AccessServiceServer::new(access::Access { service: service.clone(), console_url }))
        .add_service(AdminServiceServer::new(admin::Admin { service, stopping }))
}
