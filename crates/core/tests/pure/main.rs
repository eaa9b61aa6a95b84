//! The tests that need no server, in one binary so that they link once: `scripts/test -p rolegate-core`.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod beneath;
mod borrowed_rights;
mod costs;
mod evaluation;
mod growth;
mod policy_changes;
mod reference;
mod rows;
