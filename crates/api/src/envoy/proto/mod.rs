//! The code generated from `proto/envoy/ext_authz.proto`.

include!("generated.rs");
