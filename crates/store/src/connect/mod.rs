//! Connects to the primary, among the hosts of a URL, directly or through a pooler.
//!
//! A pooler may hand each transaction to another session of Postgres, where a statement's name means
//! something else, or nothing. So statements are named only on a connection that is shown to be direct.

mod database;
mod settings;
mod slots;
mod tls;
mod url;

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rolegate_core::model::bounds;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, Executor, PgConnection, PgPool};

pub use self::database::Database;
use self::settings::Probe;
pub use self::settings::Settings;
use self::slots::Slots;
pub use self::slots::{Lease, Slot};
use super::{SHORT_TIMEOUT, StoreError, StoreResult, TIMEOUT, within};

pub const STANDBY: &str = "it is a standby; connect to the primary";

/// A load follows its indexes, whatever the planner believes about a table that has just grown.
pub const LOAD_SETTINGS: &str =
    "SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; SET jit = off;
                                 SET plan_cache_mode = force_generic_plan; SET idle_in_transaction_session_timeout = '5min'";

const POOL_TIMEOUT: Duration = SHORT_TIMEOUT.saturating_mul(2);
const TRUSTED_FOR: Duration = Duration::from_millis(100);

pub struct Connector {
    database: Database,
    current: Mutex<Option<Reached>>,
    sessions: Slots,
    requests: Slots,
    loads: Slots,
}

/// What a pooled connection is for.
#[derive(Clone, Copy)]
pub enum Pool {
    Requests,
    /// Loading tenants must not wait behind other requests.
    Loads,
}

/// The way by which the primary was last reached. All connections take it, so that they see one database.
#[derive(Clone)]
pub struct Reached {
    route: usize,
    pub is_direct: bool,
    settings: Settings,
    pub requests: PgPool,
    loads: PgPool,
}

impl Connector {
    pub fn new(database: Database) -> Arc<Self> {
        Arc::new(Self {
            database,
            current: Mutex::new(None),
            sessions: Slots::new(bounds::OWN_CONNECTIONS),
            requests: Slots::new(bounds::REQUEST_CONNECTIONS),
            loads: Slots::new(bounds::LOAD_CONNECTIONS),
        })
    }

    /// Tries each host in turn, starting with the one that last worked.
    pub async fn connect(&self) -> StoreResult<(PgConnection, Settings, Slot)> {
        let slot = self.sessions.take(TIMEOUT).await?;
        let (first, is_direct) = self.current.lock().as_ref().map_or((0, true), |last| (last.route, last.is_direct));
        let count = self.database.route_count();
        let mut failures = Vec::new();
        for route in (first..count).chain(0..first) {
            match self.connect_by(route, is_direct).await {
                Ok((connection, settings)) => return Ok((connection, settings, slot)),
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
    async fn connect_by(&self, route: usize, is_direct: bool) -> StoreResult<(PgConnection, Settings)> {
        let (mut connection, mut probe, mut options) = self.open(route, is_direct).await?;
        let mut is_named = is_direct;
        if probe.is_direct != is_named {
            is_named = probe.is_direct;
            drop(connection);
            (connection, probe, options) = self.open(route, is_named).await?;
        }
        let flaw = match probe {
            Probe { is_standby: true, .. } => STANDBY,
            Probe { is_read_only: true, .. } if self.database.must_be_writable => "it is read-only",
            Probe { is_direct: false, .. } if is_named => "it answers now directly, and now through a pooler",
            _ => {
                let settings = within(SHORT_TIMEOUT, probe.configure(&mut connection)).await?;
                self.remember(route, is_named, options, settings.clone());
                return Ok((connection, settings));
            }
        };
        Err(StoreError::Unavailable(flaw.to_owned()))
    }

    async fn open(&self, route: usize, is_named: bool) -> StoreResult<(PgConnection, Probe, PgConnectOptions)> {
        let options = self.options(route, is_named)?;
        let open = async {
            let mut connection = options.connect().await?;
            Probe::of(&mut connection).await.map(|probe| (connection, probe))
        };
        within(self.database.timeout, open).await.map(|(connection, probe)| (connection, probe, options))
    }

    fn remember(&self, route: usize, is_direct: bool, options: PgConnectOptions, settings: Settings) {
        match &mut *self.current.lock() {
            Some(last) if (last.route, last.is_direct) == (route, is_direct) => {
                [&last.requests, &last.loads].into_iter().for_each(|pool| pool.set_connect_options(options.clone()));
                last.settings = settings;
            }
            current => {
                let loads =
                    pool(bounds::LOAD_CONNECTIONS, is_direct, options.clone(), is_direct.then_some(LOAD_SETTINGS));
                let requests = pool(bounds::REQUEST_CONNECTIONS, is_direct, options, None);
                *current = Some(Reached { route, is_direct, settings, requests, loads });
            }
        }
    }

    pub async fn reached(&self) -> StoreResult<Reached> {
        if self.current.lock().is_none() {
            self.connect().await?;
        }
        self.current.lock().clone().ok_or_else(|| StoreError::Unavailable("it has not been reached".to_owned()))
    }

    pub async fn lease(&self, kind: Pool) -> StoreResult<(Lease, Settings)> {
        let reached = self.reached().await?;
        let (slots, pool) = match kind {
            Pool::Requests => (&self.requests, &reached.requests),
            Pool::Loads => (&self.loads, &reached.loads),
        };
        let slot = slots.take(POOL_TIMEOUT).await?;
        let connection = match pool.acquire().await.map_err(StoreError::from) {
            // The pool has the password and the certificates as they were.
            Err(StoreError::Unusable(_)) => {
                pool.set_connect_options(self.options(reached.route, reached.is_direct)?);
                pool.acquire().await?
            }
            outcome => outcome?,
        };
        Ok((Lease::new(connection, slot), reached.settings))
    }

    fn options(&self, route: usize, is_named: bool) -> StoreResult<PgConnectOptions> {
        let options = self.database.options(route)?;
        Ok(if is_named { options } else { options.statement_cache_capacity(0) })
    }
}

impl Reached {
    /// A pool of one, apart from the shared one.
    pub fn own_pool(&self) -> PgPool {
        pool(1, self.is_direct, PgConnectOptions::clone(&self.requests.connect_options()), None)
    }
}

/// Its connections are checked as any other, since the name that led to the primary may lead elsewhere later.
fn pool(size: usize, is_named: bool, options: PgConnectOptions, settings: Option<&'static str>) -> PgPool {
    let pool = PgPoolOptions::new().max_connections(size as u32).acquire_timeout(POOL_TIMEOUT);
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
            probe.configure(connection).await?;
            if let Some(settings) = settings {
                connection.execute(sqlx::raw_sql(settings)).await?;
            }
            Ok(())
        })
    });
    pool.connect_lazy_with(options)
}
