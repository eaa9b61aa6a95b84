//! All the SQL: the schema, the log, snapshots, invitations, audit, row-level security, and the
//! embedded server.
//!
//! Users' text reaches Postgres only as bound parameters. Every wait has a limit, and a connection that
//! ran into one is closed rather than reused, so that a silent network cannot hold anything for good.
//!
//! Behind a pooler, a statement with parameters runs only inside a transaction. sqlx sends its text and its values apart, and
//! between transactions a pooler may pass the values to a session that holds somebody else's text.

mod columns;
mod commit;
mod connect;
pub mod embedded;
mod error;
pub mod files;
mod load;
mod packing;
pub mod rls;
mod schema;
mod tables;
mod tenancy;
mod timeouts;
mod upgrade;

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rolegate_core::model::Time;
use sqlx::{Executor, PgConnection};

pub use self::connect::Database;
use self::connect::{Connector, Lease, Pool, Settings, Slot};
pub use self::error::{StoreError, StoreResult};
pub use crate::commit::large::{BulkStatement, LargePart};
pub use crate::commit::locks::{Busy, Hold};
pub use crate::commit::record::Record;
pub use crate::commit::small::{Batch, Encoded};
pub use crate::load::log::{Entry, Part};
pub use crate::load::snapshot::{Preamble, Rows};
pub use crate::load::tenants::{Holding, Reading, SmallTenant};
pub use crate::tables::audit::Stamp;
pub use crate::tables::invites::{Found, Wanted};
pub use crate::tables::prune::Retention;
pub use crate::tables::relationships::{PolicyVersion, RelationshipFilter};
pub use crate::tables::search::SearchResults;
pub use crate::tables::sessions::SessionUse;
use crate::timeouts::{SCAN, SHORT_TIMEOUT, TIMEOUT, with_timeout, within};

/// Names the schema, and what a sidecar and its server say to each other. A process works only with its own.
pub const FORMAT: i32 = 3;

/// The channel on which commits are announced. The payload only says which process committed.
const CHANNEL: &str = "rolegate";

/// Postgres counts microseconds from the year 2000.
const EPOCH: i64 = 946_684_800_000_000;

#[derive(Clone)]
pub struct Store {
    connector: Arc<Connector>,
    /// An erasure keeps a connection while it scans, so they go one at a time.
    erasing: Arc<tokio::sync::Mutex<()>>,
    origin: String,
}

/// A connection that one task keeps.
pub struct Session {
    connection: PgConnection,
    settings: Settings,
    origin: String,
    _slot: Slot,
}

impl Store {
    pub fn new(database: impl Into<Database>) -> Self {
        Self {
            connector: Connector::new(database.into()),
            erasing: Arc::default(),
            origin: format!("{:016x}", rand::random::<u64>()),
        }
    }

    pub async fn session(&self) -> StoreResult<Session> {
        let (connection, settings, _slot) = self.connector.connect().await?;
        Ok(Session { connection, settings, origin: self.origin.clone(), _slot })
    }

    /// For work that serves a request. The follower and the writer have a [`Session`] each.
    async fn lease(&self) -> StoreResult<Lease> {
        self.begin("BEGIN ISOLATION LEVEL READ COMMITTED").await
    }

    /// Its statements follow an index, whatever the planner believes about a table that has just grown.
    async fn lease_for_pages(&self) -> StoreResult<Lease> {
        let sql =
            "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;
                   SET LOCAL enable_sort = off; SET LOCAL jit = off";
        self.begin(sql).await
    }

    async fn begin(&self, sql: &str) -> StoreResult<Lease> {
        self.begin_in(Pool::Requests, sql).await
    }

    async fn begin_in(&self, pool: Pool, sql: &str) -> StoreResult<Lease> {
        let (mut lease, settings) = self.connector.lease(pool).await?;
        with_timeout(lease.execute(sqlx::raw_sql(settings.begin(sql)))).await?;
        Ok(lease)
    }
}

fn to_sql(time: Time) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(time.micros()).unwrap_or_default()
}

fn from_sql(time: DateTime<Utc>) -> Time {
    Time::from_micros(time.timestamp_micros())
}

fn to_json(value: &(impl serde::Serialize + ?Sized)) -> StoreResult<String> {
    Ok(serde_json::to_string(value)?)
}

fn limit(count: usize) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}
