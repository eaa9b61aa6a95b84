//! The audit log.

pub mod filter;
mod list;
pub mod sentences;

pub use self::list::page;
