//! Reads what replicas keep in memory: the whole store or some tenants, and then the log.

pub mod contents;
pub mod export;
pub mod listen;
pub mod log;
pub mod snapshot;
pub mod tenants;
