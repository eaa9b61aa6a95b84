//! The integration tests, in one binary so that they link once. Each starts what it needs: Postgres,
//! servers, Envoy. A missing tool fails the test that needs it.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod harness;

mod audit;
mod audited;
mod authzen;
mod bad_input;
mod budget;
mod cases;
mod chaos;
mod clients;
mod command_line;
mod connect;
mod console;
mod credentials;
mod database_url;
mod decisions;
mod deploy;
mod embedded;
mod envoy;
mod exchange;
mod format;
mod governance;
mod large_numbers;
mod large_writes;
mod lifecycle;
mod limits;
mod manual;
mod members;
mod openfga;
mod policies;
mod policy_changes;
mod pooling;
mod random;
mod released;
mod replication;
mod restores;
mod rls;
mod rows;
mod sidecar;
mod staying_up;
mod storage;
mod telemetry;
mod tenants;
mod tokens;
mod transport;
mod upgrade;
