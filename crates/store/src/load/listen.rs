//! Hears of other processes' commits, where the connection allows it.

use sqlx::postgres::PgListener;
use sqlx::{Executor, PgConnection, Row};

use crate::{CHANNEL, SHORT_TIMEOUT, Store, StoreResult, TIMEOUT, within};

impl Store {
    /// Calls `on_commit` whenever another process may have committed, until the connection fails.
    pub async fn listen(&self, on_commit: impl Fn()) -> StoreResult<()> {
        let reached = self.connector.reached().await?;
        let pool = reached.own_pool();
        if !reached.is_direct {
            let mut own = pool.acquire().await?;
            let mut other = reached.requests.acquire().await?;
            if !within(SHORT_TIMEOUT, keep_their_sessions(&mut own, &mut other)).await? {
                // A `LISTEN` would stay behind in a session that others go on to use.
                drop((own, other, pool));
                tracing::info!("the database is behind a pooler in transaction mode, so commits are polled for");
                return std::future::pending().await;
            }
        }
        let mut listener = PgListener::connect_with(&pool).await?;
        listener.eager_reconnect(false);
        within(SHORT_TIMEOUT, listener.listen(CHANNEL)).await?;
        loop {
            match tokio::time::timeout(TIMEOUT, listener.try_recv()).await {
                Ok(received) => match received? {
                    Some(notice) if notice.payload() == self.origin => {}
                    Some(_) => on_commit(),
                    None => return Ok(()),
                },
                Err(_) => within(SHORT_TIMEOUT, sqlx::raw_sql("SELECT 1").execute(&mut listener)).await.map(drop)?,
            }
        }
    }
}

/// Whether a pooler gives each of two connections a session of its own. One that pools transactions shows
/// itself whether it takes its sessions by turns or prefers the last one used.
async fn keep_their_sessions(first: &mut PgConnection, second: &mut PgConnection) -> sqlx::Result<bool> {
    async fn session(connection: &mut PgConnection) -> sqlx::Result<i32> {
        connection.fetch_one(sqlx::raw_sql("SELECT pg_backend_pid()")).await?.try_get(0)
    }
    let own = session(first).await?;
    let again = session(first).await?;
    let other = session(second).await?;
    Ok(own == again && own != other && own == session(first).await?)
}
