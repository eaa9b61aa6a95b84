//! This process's copy of the store: how it follows the log, how fresh it is, and how writes are committed.
//!
//! A [`Replica`] publishes immutable [`Snapshot`]s. Readers take one without locking. A follower (of
//! Postgres, or of another server in [`upstream`]) advances it, and confirms each time that it has
//! every write committed up to some instant. All three consistency modes rest on those confirmations.

mod absorb;
mod allows;
pub mod background;
pub mod budget;
mod check_event;
mod clock;
mod current;
mod denials;
mod follower;
pub mod huge_pages;
mod judge;
mod lag;
mod log_subscription;
mod maintenance;
mod memory;
mod memory_labels;
mod postgres;
mod producer;
pub mod queues;
mod snapshot;
mod storage;
mod turns;
pub mod upstream;
mod writer;

pub use self::allows::{AllowStore, Allows};
pub use self::check_event::{CheckEvent, Share};
pub use self::clock::Clock;
pub use self::current::{History, Parts, Replica};
pub use self::denials::Denials;
pub use self::follower::Follower;
pub use self::judge::wanted_invites;
pub use self::maintenance::maintain;
pub use self::memory::MemoryStorage;
pub use self::postgres::PostgresStorage;
pub use self::producer::{holding, produce};
pub use self::snapshot::Snapshot;
pub use self::storage::{Receipt, Step, Storage};
pub use self::turns::{Consumer, StreamTurn, Turns};
