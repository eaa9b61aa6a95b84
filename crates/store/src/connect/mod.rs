//! Connects to the primary, among the hosts of a URL, directly or through a pooler.
//!
//! A pooler may hand each transaction to another session of Postgres, where a statement's name means
//! something else, or nothing. So statements are named only on a connection that is shown to be direct.

mod database;
mod tls;
mod url;

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, Executor, FromRow, PgConnection, PgPool};

pub use self::database::Database;
use super::{SHORT_TIMEOUT, StoreError, StoreResult, within};
use crate::columns::from_columns;

pub const STANDBY: &str = "it is a standby; connect to the primary";

/// A load follows its indexes, whatever the planner believes about a table that has just grown.
pub const LOAD_SETTINGS: &str =
    "SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; SET jit = off;
                                 SET plan_cache_mode = force_generic_plan; SET statement_timeout = 0";

const TRUSTED_FOR: Duration = Duration::from_millis(100);

pub struct Connector {
    database: Database,
    current: Mutex<Option<Reached>>,
}

/// The way by which the primary was last reached. All connections take it, so that they see one database.
#[derive(Clone)]
pub struct Reached {
    route: usize,
    pub is_direct: bool,
    pub pool: PgPool,
    /// For loading tenants, which must not wait behind other requests.
    pub loads: PgPool,
}

/// What a new connection turned out to be.
struct Probe {
    is_standby: bool,
    is_read_only: bool,
    is_direct: bool,
}

from_columns!(Probe { is_standby, is_read_only, is_direct });

impl Probe {
    /// Postgres marks the settings that came with its session's start-up. A pooler starts its sessions
    /// before it knows whom they will serve, and passes a client's settings on later, by `SET`.
    async fn of(connection: &mut PgConnection) -> sqlx::Result<Self> {
        let sql =
            "SELECT pg_is_in_recovery() AS is_standby, current_setting('transaction_read_only') = 'on' AS is_read_only,
                          bool_and(source = 'client') AS is_direct
                   FROM pg_settings WHERE name IN ('application_name', 'client_encoding', 'DateStyle', 'TimeZone')";
        Self::from_row(&connection.fetch_one(sqlx::raw_sql(sql)).await?)
    }
}

impl Connector {
    pub fn new(database: Database) -> Arc<Self> {
        Arc::new(Self { database, current: Mutex::new(None) })
    }

    /// Tries each host in turn, starting with the one that last worked.
    pub async fn connect(&self) -> StoreResult<PgConnection> {
        let (first, is_direct) = self.current.lock().as_ref().map_or((0, true), |last| (last.route, last.is_direct));
        let count = self.database.route_count();
        let mut failures = Vec::new();
        for route in (first..count).chain(0..first) {
            match self.connect_by(route, is_direct).await {
                Ok(connection) => return Ok(connection),
                Err(error) if count == 1 => return Err(error),
                Err(error) => failures.push((self.database.describe(route), error)),
            }
        }
        let causes: Vec<String> = failures.iter().map(|(host, error)| format!("{host}: {error}")).collect();
        let causes = format!("no host leads to a primary ({})", causes.join("; "));
        let is_transient = failures.iter().all(|(_, error)| error.is_transient());
        Err(if is_transient { StoreError::Unavailable(causes) } else { StoreError::Unusable(causes) })
    }

    /// `is_direct` is a guess. A wrong one costs a second connection.
    async fn connect_by(&self, route: usize, is_direct: bool) -> StoreResult<PgConnection> {
        let (mut connection, mut probe, mut options) = self.open(route, is_direct).await?;
        let mut is_named = is_direct;
        if probe.is_direct != is_named {
            is_named = probe.is_direct;
            (connection, probe, options) = self.open(route, is_named).await?;
        }
        let flaw = match probe {
            Probe { is_standby: true, .. } => STANDBY,
            Probe { is_read_only: true, .. } if self.database.must_be_writable => "it is read-only",
            Probe { is_direct: false, .. } if is_named => "it answers now directly, and now through a pooler",
            _ => {
                self.remember(route, is_named, options);
                return Ok(connection);
            }
        };
        Err(StoreError::Unavailable(flaw.to_owned()))
    }

    async fn open(&self, route: usize, is_named: bool) -> StoreResult<(PgConnection, Probe, PgConnectOptions)> {
        let options = self.database.options(route)?;
        let options = if is_named { options } else { options.statement_cache_capacity(0) };
        let open = async {
            let mut connection = options.connect().await?;
            Probe::of(&mut connection).await.map(|probe| (connection, probe))
        };
        within(self.database.timeout, open).await.map(|(connection, probe)| (connection, probe, options))
    }

    fn remember(&self, route: usize, is_direct: bool, options: PgConnectOptions) {
        match &mut *self.current.lock() {
            Some(last) if (last.route, last.is_direct) == (route, is_direct) => {
                [&last.pool, &last.loads].into_iter().for_each(|pool| pool.set_connect_options(options.clone()));
            }
            current => {
                let loads = pool(6, is_direct, options.clone(), is_direct.then_some(LOAD_SETTINGS));
                let pool = pool(4, is_direct, options, None);
                *current = Some(Reached { route, is_direct, pool, loads });
            }
        }
    }

    pub async fn reached(&self) -> StoreResult<Reached> {
        if self.current.lock().is_none() {
            self.connect().await?;
        }
        self.current.lock().clone().ok_or_else(|| StoreError::Unavailable("it has not been reached".to_owned()))
    }
}

impl Reached {
    /// A pool of one, apart from the shared one.
    pub fn own_pool(&self) -> PgPool {
        pool(1, self.is_direct, PgConnectOptions::clone(&self.pool.connect_options()), None)
    }
}

/// Its connections are checked as any other, since the name that led to the primary may lead elsewhere later.
fn pool(size: u32, is_named: bool, options: PgConnectOptions, settings: Option<&'static str>) -> PgPool {
    let pool = PgPoolOptions::new().max_connections(size).acquire_timeout(SHORT_TIMEOUT * 2);
    // A trip to Postgres is a tenth of a small tenant's load, so a connection that has just been used is not tested.
    let pool = pool.test_before_acquire(false).before_acquire(|connection, about| {
        Box::pin(async move {
            if about.idle_for > TRUSTED_FOR {
                connection.ping().await?;
            }
            Ok(true)
        })
    });
    let pool = pool.after_connect(move |connection, _| {
        Box::pin(async move {
            let probe = Probe::of(connection).await?;
            if probe.is_standby || (is_named && !probe.is_direct) {
                return Err(sqlx::Error::Protocol("the host now leads to a standby or a pooler".to_owned()));
            }
            if let Some(settings) = settings {
                connection.execute(sqlx::raw_sql(settings)).await?;
            }
            Ok(())
        })
    });
    pool.connect_lazy_with(options)
}
