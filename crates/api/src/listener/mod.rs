//! The ports: how they accept connections, and the gRPC services behind them.

mod accept;
mod address;
mod connection;
mod health;
mod peer;
mod services;
mod transport;

pub use self::accept::{Listener, SharedTls};
pub use self::address::Address;
pub use self::health::Health;
pub use self::peer::{Busy, Connections, Peer};
pub use self::services::{Grpc, with_basics};
pub use self::transport::{AnyService, Transport};
