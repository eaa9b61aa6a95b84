//! What a new connection turns out to be, and the settings that all our statements run under.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, Executor, FromRow, PgConnection};

use super::slots::CHECK_INTERVAL;
use crate::columns::from_columns;

/// So that Postgres ends the sessions of a server that has vanished within a minute, and not in hours.
const KEEPALIVES: &str =
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;";

pub struct Probe {
    pub is_standby: bool,
    pub is_read_only: bool,
    pub is_direct: bool,
    has_transaction_timeout: bool,
}

from_columns!(Probe { is_standby, is_read_only, is_direct, has_transaction_timeout });

/// What has to go before the statements of each transaction. On a direct connection it is empty.
#[derive(Clone, Default)]
pub struct Settings(Arc<str>);

impl Settings {
    /// For statements with no parameters that may run outside a transaction.
    pub fn before(&self, sql: &str) -> AssertSqlSafe<String> {
        AssertSqlSafe([&self.0, sql].concat())
    }

    /// `sql` is a `BEGIN`, and what follows it. A pooler's session gets the settings in between.
    pub fn begin(&self, sql: &str) -> AssertSqlSafe<String> {
        let (begin, rest) = sql.split_once(';').unwrap_or((sql, ""));
        AssertSqlSafe([begin, ";", &self.0, rest].concat())
    }
}

impl Probe {
    /// Postgres marks the settings that came with its session's start-up. A pooler starts its sessions
    /// before it knows whom they will serve, and passes a client's settings on later, by `SET`.
    pub async fn of(connection: &mut PgConnection) -> sqlx::Result<Self> {
        let sql = "SET LOCAL statement_timeout = 0;
                   SELECT pg_is_in_recovery() AS is_standby, current_setting('transaction_read_only') = 'on' AS is_read_only,
                          current_setting('transaction_timeout', true) IS NOT NULL AS has_transaction_timeout,
                          bool_and(source = 'client') AS is_direct
                   FROM pg_settings WHERE name IN ('application_name', 'client_encoding', 'DateStyle', 'TimeZone')";
        Self::from_row(&connection.fetch_one(sqlx::raw_sql(sql)).await?)
    }

    /// Every wait has a limit of ours, so those of the role are lifted: they would fail a migration or a load for ever.
    /// And Postgres is to end a statement whose connection we have closed.
    pub async fn configure(&self, connection: &mut PgConnection) -> sqlx::Result<Settings> {
        let set = if self.is_direct { "SET" } else { "SET LOCAL" };
        let mut base = format!("{set} statement_timeout = 0;");
        if self.has_transaction_timeout {
            base += &format!("{set} transaction_timeout = 0;");
        }
        if self.is_direct {
            base += KEEPALIVES;
        }
        let mut sql = format!("{base}{set} client_connection_check_interval = {};", CHECK_INTERVAL.as_millis());
        let mut run = async |sql: &str| connection.execute(sqlx::raw_sql(AssertSqlSafe(format!("{sql} SELECT")))).await;
        match run(&sql).await {
            // Postgres cannot watch its clients on Windows, or on macOS before version 15.
            Err(sqlx::Error::Database(_)) => {
                run(&base).await?;
                sql = base;
            }
            Err(error) => return Err(error),
            Ok(_) => {}
        }
        Ok(if self.is_direct { Settings::default() } else { Settings(sql.into()) })
    }
}
