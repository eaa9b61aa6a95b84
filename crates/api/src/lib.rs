//! The adapters: gRPC, Connect, Envoy and AuthZEN. Each parses, calls [`rolegate_service::service`] and converts, behind one
//! [`gate`]. None imports another.

pub mod authzen;
pub mod connect;
pub mod envoy;
mod failures;
pub mod gate;
pub mod grpc;
pub mod json;
pub mod listener;
pub mod metrics;
pub mod paths;
pub mod site;
