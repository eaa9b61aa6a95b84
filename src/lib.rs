//! Rolegate is an authorization service. This crate is its server and command line, and exports the
//! generated gRPC client in [`v1`]:
//!
//! ```no_run
//! use rolegate::v1::CheckRequest;
//! use rolegate::v1::decision_service_client::DecisionServiceClient;
//!
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let mut client = DecisionServiceClient::connect("http://127.0.0.1:50051").await?;
//! let request = CheckRequest {
//!     subject: "user:ann".into(),
//!     permission: "billing.manage".into(),
//!     resource: "tenant:acme".into(),
//!     ..CheckRequest::default()
//! };
//! let allowed: bool = client.check(request).await?.into_inner().allowed();
//! # Ok(())
//! # }
//! ```
//!
//! Messages gain fields over time, so build them with `..Default::default()`.

pub mod v1;

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod api;
#[doc(hidden)]
pub mod cases;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod console;
#[doc(hidden)]
pub mod eval;
#[doc(hidden)]
pub mod exchange;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod policy;
#[doc(hidden)]
pub mod remote;
#[doc(hidden)]
pub mod replica;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod server;
#[doc(hidden)]
pub mod service;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod wire;
