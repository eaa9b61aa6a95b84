//! What an actor may read, and what they could do about it.

pub mod dry_runs;
pub mod read;
mod role_classes;
pub mod visibility;
