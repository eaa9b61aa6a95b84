//! The protobuf form of the model, for whatever sends or receives it: adapters, the client and a sidecar.

pub mod convert;
pub mod encode;
pub mod filter;
pub mod json;
pub mod methods;
pub mod moves;
pub mod status;
pub mod transfer;
