//! How the command line, case files and a sidecar call a server.

pub mod dynamic;
mod target;

pub use self::target::{Authorized, Target};
