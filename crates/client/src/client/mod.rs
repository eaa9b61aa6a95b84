#![doc = include_str!("../../README.md")]

mod batching;
mod builder;
mod calls;
mod checks;
mod condition;
mod error;
mod fields;
mod freshness;
mod guard;
mod lists;
mod metadata;
mod sending;

pub use tonic::Code;
pub use tonic::transport::{Certificate, ClientTlsConfig, Identity};

pub use self::builder::{Builder, ConfigError};
pub use self::checks::Client;
pub use self::condition::{Condition, FieldsError, Parameter};
pub use self::error::Error;
pub use self::fields::Fields;
pub use self::guard::{Guard, GuardLayer, Need};
pub use self::lists::{Child, Entries, Subject};

/// For Rolegate's other crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::builder::{bearer, endpoint};
    pub use super::error::{is_refusal, is_timeout};
}
