//! A running Rolegate, less its ports: the copy of the store, and what each call means.

pub mod remote;
pub mod replica;
pub mod service;
pub mod wire;
