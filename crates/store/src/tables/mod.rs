//! What is read from Postgres on each request, and the upkeep of those tables.

pub mod audit;
pub mod erasure;
pub mod invites;
pub mod labels;
pub mod members;
pub mod moves;
pub mod prune;
pub mod relationships;
pub mod search;
pub mod sessions;
pub mod side_records;
pub mod start_policy;
