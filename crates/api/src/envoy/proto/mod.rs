//! The code generated from `proto/envoy/ext_authz.proto`.

include!("generated.rs");

pub const DESCRIPTORS: &[u8] = include_bytes!("descriptors.binpb");
