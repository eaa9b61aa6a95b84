//! Brings the audit events of 0.1.0 into the index, newest first and a little at a time, so that an upgrade need
//! not wait for it. Any number of servers may take turns at it.

use sqlx::Executor;

use crate::{Store, StoreResult, with_timeout};

impl Store {
    /// Returns whether there is more to do.
    pub async fn index_old_events(&self) -> StoreResult<bool> {
        let mut lease = self.lease_for_pages().await?;
        let sql = "SELECT below FROM rolegate.audit_backlog FOR UPDATE";
        let Some(below) = with_timeout(sqlx::query_scalar::<_, i64>(sql).fetch_optional(&mut *lease)).await? else {
            return lease.finish(false).await;
        };
        if below <= 1 {
            let sql = "SET LOCAL lock_timeout = '100ms';
                       DROP INDEX IF EXISTS rolegate.audit_by_scope, rolegate.audit_of_unknown_resources;
                       DELETE FROM rolegate.audit_backlog";
            with_timeout(lease.execute(sqlx::raw_sql(sql))).await?;
            return lease.finish(false).await;
        }
        let sql = "WITH events AS (SELECT * FROM rolegate.audit WHERE number < $1 ORDER BY number DESC LIMIT 2000),
                   indexed AS (INSERT INTO rolegate.audit_index
                               SELECT key, number FROM events, rolegate.audit_keys(scopes, resource, subject, actor, changes) AS key)
                   UPDATE rolegate.audit_backlog SET below = (SELECT coalesce(min(number), 0) FROM events)";
        with_timeout(sqlx::query(sql).bind(below).execute(&mut *lease)).await?;
        lease.finish(true).await
    }
}
