//! Rolegate is an authorization service. This crate has these parts:
//!
//! | Feature | Adds |
//! |---|---|
//! | None | [`v1`], the code generated from the protos |
//! | `client` | The module `client`, which makes a check one line. A service that calls Rolegate wants this alone |
//! | `sqlx` | `client`, and binding a filter's parameters for sqlx |
//! | `server`, the default | The server and its command line |
//!
//! The generated client can also be used by itself:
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
//! Messages gain fields over time, so build them with `..Default::default()`. Services gain methods, so a mock that
//! implements one of their server traits must follow. The modules that these docs leave out belong to the server, and
//! may change in any release.

#[cfg(feature = "client")]
pub use rolegate_client::client;
pub use rolegate_client::v1;

#[cfg(feature = "server")]
#[doc(hidden)]
pub mod cases;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod console;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod exchange;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod server;
