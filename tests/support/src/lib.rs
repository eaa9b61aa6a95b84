//! Graphs to ask, random policies and writes, and a naive evaluator to compare with.

pub mod generator;
pub mod model;
pub mod reference;
pub mod rows;
mod world;

use std::path::{Path, PathBuf};

pub use serde_json::{Value, json};
pub use world::{World, relationship};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// A number from the environment, for runs longer than CI's.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[track_caller]
pub fn contains(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

/// Prints the model if the test fails while it is alive.
pub struct Witness(pub String);

impl Drop for Witness {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}
