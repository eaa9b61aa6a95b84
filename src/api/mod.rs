//! The adapters: gRPC, Envoy and AuthZEN. Each parses, calls and converts, behind one [`gate`] and with
//! one mapping of errors ([`status`]).

mod access;
mod admin;
pub mod authzen;
pub mod client;
pub mod codec;
pub mod convert;
pub mod credentials;
mod decider;
mod decision;
pub mod dynamic;
pub mod envoy;
pub mod gate;
pub mod metrics;
mod paging;
mod records;
pub mod sidecar;
pub mod status;
mod watch;
mod workers;
mod writes;

use std::sync::Arc;

use tonic::service::Routes;

use self::codec::receiving;
pub use self::decider::Decider;
use self::writes::Writes;
use crate::replica::Ledger;
use crate::v1::access_service_server::AccessServiceServer;
use crate::v1::admin_service_server::AdminServiceServer;
use crate::v1::decision_service_server::DecisionServiceServer;

/// The compiled protos, with their comments.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

pub type DecisionServer = DecisionServiceServer<Decider>;

pub fn decision_service(decider: Arc<Decider>) -> DecisionServer {
    receiving!(DecisionServiceServer::from_arc(decider))
}

/// The services that need a store. `stopping` ends every `Watch`.
pub fn store_services(
    decider: Arc<Decider>,
    ledger: Arc<dyn Ledger>,
    stopping: tokio_util::sync::CancellationToken,
) -> Routes {
    let writes = Writes { decider, ledger };
    Routes::new(receiving!(AccessServiceServer::new(access::Access(writes.clone()))))
        .add_service(receiving!(AdminServiceServer::new(admin::Admin::new(writes, stopping))))
}
