//! The messages, clients and servers of the package `rolegate.v1`.

#![allow(clippy::large_enum_variant, reason = "generated")]

mod codec;

include!("generated.rs");
