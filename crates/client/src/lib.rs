//! The protos as Rust, and the client. Programs get both from the crate `rolegate`.

#[cfg(feature = "client")]
pub mod client;
pub mod v1;

/// The compiled protos, with their comments.
pub const DESCRIPTORS: &[u8] = include_bytes!("v1/descriptors.binpb");
