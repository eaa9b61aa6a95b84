//! How much a server holds for its callers, and for how long. `docs/bounds.md` has the same figures, and a test compares
//! the two. [`super::limits`] has what one request may ask.

use std::time::Duration;

/// For a new connection to finish its TLS handshake, and then to begin a request.
pub const PREFACE: Duration = Duration::from_secs(10);
/// For a connection to take any of what is written to it, and for the reader of a stream to take a message.
pub const UNREAD: Duration = Duration::from_secs(30);
/// For the next request in HTTP/1.1. It is longer than load balancers keep a connection, so that they close it first.
pub const IDLE: Duration = Duration::from_mins(15);
/// For the next byte of a request.
pub const BODY_PAUSE: Duration = Duration::from_secs(10);
/// For all of one message.
pub const BODY: Duration = Duration::from_secs(60);
/// For a call to get the memory or the fresh data that it waits for.
pub const WAIT: Duration = Duration::from_secs(30);

/// Connections of `--ops-listen`.
pub const OPS_CONNECTIONS: usize = 32;
/// Calls at once on one connection.
pub const CALLS_ON_A_CONNECTION: u32 = 1024;
/// The default of `--max-in-flight`.
pub const CALLS: u32 = 4096;
/// The default of `--max-streams`.
pub const STREAMS: usize = 1024;
/// The same on a sidecar, which holds a window of upstream's messages for each.
pub const SIDECAR_STREAMS: usize = 128;
/// Streams by which sidecars fetch tenants and large writes. They are apart, so that those who follow can always keep up.
pub const BRIEF_STREAMS: usize = 128;
/// Files that the console is sending.
pub const DOWNLOADS: usize = 64;
/// Each of the buffers of callers who show no credential.
pub const STRANGER_BYTES: usize = 8_000_000;

/// Writes waiting, for one tenant.
pub const WRITES: usize = 1024;
/// Requests waiting for a thread, or for a connection to Postgres, for one tenant.
pub const REQUESTS: usize = 512;
pub const IMPORTS: usize = 2;
/// For the next message of an import.
pub const IMPORT_PAUSE: Duration = Duration::from_mins(5);
pub const EXPORTS: usize = 2;
/// Streams that are being sent a snapshot from memory, and streams that are being sent the log from Postgres.
pub const BULK_STREAMS: usize = 8;
/// The tenants that all sidecars together may name as wanted. One that names more is sent every write.
pub const WANTED_TENANTS: usize = 1_000_000;

pub const ALLOW_BYTES: usize = 32_000_000;
pub const DENIAL_BYTES: usize = 12_000_000;
/// Under a memory budget, where the subjects who are in very many tenants have their roles.
pub const HOLDING_BYTES: u64 = 4_000_000;
pub const LOG_LINES: usize = 16_384;
/// Tokens of end users that have been verified.
pub const VERIFIED_TOKEN_BYTES: u64 = 16_000_000;

/// Connections to Postgres for requests: one for each read that may run at once, and one more for recording checks.
pub const REQUEST_CONNECTIONS: usize = 5;
pub const LOAD_CONNECTIONS: usize = 6;
/// For the follower, small writes, three long ones, an erasure, four snapshots and two exports.
pub const OWN_CONNECTIONS: usize = 12;
/// With the one that listens for commits.
pub const DATABASE_CONNECTIONS: usize = REQUEST_CONNECTIONS + LOAD_CONNECTIONS + OWN_CONNECTIONS + 1;

/// Each of the buffers of callers: requests that are arriving, requests in flight, and replies that are not yet read.
pub fn buffer_bytes(memory_budget: Option<u64>) -> usize {
    share_of(memory_budget, 4).clamp(16_000_000, 64_000_000)
}

/// The default of `--max-connections`.
pub fn connections(memory_budget: Option<u64>) -> usize {
    share_of(memory_budget, 32_000).clamp(2000, 10_000)
}

fn share_of(memory_budget: Option<u64>, divisor: u64) -> usize {
    memory_budget.and_then(|budget| usize::try_from(budget / divisor).ok()).unwrap_or(usize::MAX)
}
