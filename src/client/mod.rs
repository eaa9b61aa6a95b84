#![doc = include_str!("README.md")]

mod batching;
mod builder;
mod calls;
mod checks;
mod error;
mod freshness;
mod guard;
mod lists;
mod metadata;
mod sending;

pub use tonic::Code;
pub use tonic::transport::{Certificate, ClientTlsConfig, Identity};

pub use self::builder::{Builder, ConfigError};
pub use self::checks::Client;
pub use self::error::Error;
pub use self::guard::{Guard, GuardLayer, Need};
pub use self::lists::{Child, Entries, Subject};
#[cfg(feature = "server")]
pub(crate) use self::{
    builder::{bearer, endpoint},
    error::{is_refusal, is_timeout},
};
