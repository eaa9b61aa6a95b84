//! All the SQL: the schema, the log, snapshots, invitations, audit, row-level security, and the
//! embedded server.
//!
//! Users' text reaches Postgres only as bound parameters. Every wait has a limit, and a connection that
//! ran into one is closed rather than reused, so that a silent network cannot hold anything for good.

mod audit;
mod commit;
pub mod embedded;
mod error;
mod invites;
mod log;
mod prune;
mod read;
pub mod rls;
mod schema;
mod snapshot;

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use chrono::{DateTime, Utc};
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{ConnectOptions, PgConnection, PgPool, Postgres};

pub use self::commit::{Batch, Record};
pub use self::error::{StoreError, StoreResult};
pub use self::invites::{Found, Wanted};
pub use self::log::{Entry, Part};
pub use self::prune::Retention;
pub use self::read::{PolicyVersion, RelationshipFilter};
pub use self::snapshot::{Preamble, Rows};
use crate::model::Time;

/// How long a small statement, or one row of a stream, may take.
const PATIENCE: Duration = Duration::from_secs(20);
/// How long connecting, or reading the head, may take. Short, so that a dead link is soon replaced.
const PROMPT: Duration = Duration::from_secs(3);
/// The channel on which commits are announced. The payload only says which process committed.
const CHANNEL: &str = "rolegate";

#[derive(Clone)]
pub struct Store {
    options: PgConnectOptions,
    /// For reads that serve a request. The follower and the writer have a [`Session`] each.
    pool: PgPool,
    origin: String,
}

/// A connection that one task keeps.
pub struct Session {
    connection: PgConnection,
    origin: String,
}

impl Store {
    /// Reads a `postgres://` URL. Nothing is connected yet.
    pub fn parse_url(url: &str) -> StoreResult<PgConnectOptions> {
        if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
            return Err(StoreError::Unusable("the database URL must start with postgres://".to_owned()));
        }
        url.parse().map_err(|error| StoreError::Unusable(format!("the database URL is not valid: {error}")))
    }

    pub fn new(options: PgConnectOptions) -> Self {
        let name = options.get_application_name().unwrap_or("rolegate").to_owned();
        // PgBouncer refuses start-up parameters that it does not know.
        let options = options.application_name(&name).extra_float_digits(None).disable_statement_logging();
        let pool =
            PgPoolOptions::new().max_connections(4).acquire_timeout(PROMPT * 2).connect_lazy_with(options.clone());
        Self { options, pool, origin: format!("{:016x}", rand::random::<u64>()) }
    }

    pub async fn session(&self) -> StoreResult<Session> {
        Ok(Session { connection: within(PROMPT * 2, self.options.connect()).await?, origin: self.origin.clone() })
    }

    async fn lease(&self) -> StoreResult<Lease> {
        Ok(Lease { connection: self.pool.acquire().await?, finished: false })
    }

    /// Calls `on_commit` whenever another process may have committed, until the connection fails.
    pub async fn listen(&self, on_commit: impl Fn()) -> StoreResult<()> {
        let pool =
            PgPoolOptions::new().max_connections(1).acquire_timeout(PROMPT * 2).connect_lazy_with(self.options.clone());
        let mut listener = PgListener::connect_with(&pool).await?;
        listener.eager_reconnect(false);
        within(PROMPT, listener.listen(CHANNEL)).await?;
        loop {
            match tokio::time::timeout(PATIENCE, listener.try_recv()).await {
                Ok(received) => match received? {
                    Some(notice) if notice.payload() == self.origin => {}
                    Some(_) => on_commit(),
                    None => return Ok(()),
                },
                Err(_) => within(PROMPT, sqlx::raw_sql("SELECT 1").execute(&mut listener)).await.map(drop)?,
            }
        }
    }
}

/// A pooled connection that goes back to the pool only if its work finished.
struct Lease {
    connection: PoolConnection<Postgres>,
    finished: bool,
}

impl Lease {
    fn finish<T>(mut self, value: T) -> T {
        self.finished = true;
        value
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if !self.finished {
            self.connection.close_on_drop();
        }
    }
}

impl Deref for Lease {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.connection
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.connection
    }
}

async fn within<T>(limit: Duration, work: impl Future<Output = sqlx::Result<T>>) -> StoreResult<T> {
    Ok(tokio::time::timeout(limit, work).await.map_err(|_| StoreError::Silent(limit))??)
}

async fn patiently<T>(work: impl Future<Output = sqlx::Result<T>>) -> StoreResult<T> {
    within(PATIENCE, work).await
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
