//! The policies that ship inside the binary: every file in `policies/`, listed by `build.rs`.

use crate::model::PolicySource;

const POLICIES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The policy of a new store when none is named.
pub fn default_name() -> &'static str {
    include_str!("../../policies/DEFAULT").trim()
}

pub fn names() -> impl Iterator<Item = &'static str> {
    POLICIES.iter().map(|(name, _)| *name)
}

pub fn source(name: &str) -> Option<PolicySource> {
    POLICIES.iter().find(|(known, _)| *known == name).map(|(name, text)| PolicySource::new(*name, *text))
}
