//! Erases a tenant's audit events, a few at a time, with no lock held.

use rolegate_core::model::{Change, Object};
use sqlx::Row;

use super::Key;
use super::read::{ROWS, events};
use crate::{Store, StoreResult, with_timeout};

/// The checks and refusals on the resources `$1` while they did not exist, which are in no tenant's log.
const DELETE_UNPLACED: &str = "
    DELETE FROM rolegate.audit WHERE scopes = '{}' AND outcome <> 'changed' AND resource = ANY ($1)
        AND number = ANY (ARRAY(SELECT number FROM rolegate.audit_index WHERE key = ANY ($2)))";

/// What was kept of the resources `$1` only for their events. Their keys are `$2`.
const FORGET: &str = "
    WITH unused AS (SELECT name FROM unnest($1::text[], $2::bigint[]) AS names (name, wanted)
                    WHERE (SELECT number FROM rolegate.audit_index WHERE key = wanted ORDER BY number LIMIT 1) IS NULL),
         owners AS (UPDATE rolegate.deleted_tenants SET owners = '{}' WHERE resource = ANY (ARRAY(TABLE unused))),
         sessions AS (DELETE FROM rolegate.console_sessions WHERE resource IN (TABLE unused))
    DELETE FROM rolegate.endings WHERE resource = ANY (ARRAY(TABLE unused))";

impl Store {
    /// The number of the newest row of the audit log.
    pub async fn last_event(&self) -> StoreResult<i64> {
        let mut lease = self.lease().await?;
        let query = sqlx::query_scalar("SELECT coalesce(max(number), 0) FROM rolegate.audit");
        let last = with_timeout(query.fetch_one(&mut *lease)).await?;
        lease.finish(last).await
    }

    /// Deletes the events in and about `tenant`, up to the row `last`. Returns how many they were.
    pub async fn purge_events(&self, tenant: &Object, last: i64) -> StoreResult<u64> {
        let tenant = tenant.to_string();
        let sql = format!(
            "{ROWS} WHERE number = ANY (ARRAY(
                 SELECT number FROM rolegate.audit_index WHERE key = $1 AND number > $2 AND number <= $3 ORDER BY number LIMIT 100))
             ORDER BY number"
        );
        let is_unlinking = |change: &Change| matches!(change, Change::Delete(grant) if grant.relation == "parent");
        let mut after = 0;
        let mut count = 0;
        loop {
            let mut lease = self.lease_for_pages().await?;
            let query = sqlx::query(sqlx::AssertSqlSafe(sql.clone())).bind(Key::Resource.of(&tenant));
            let rows = with_timeout(query.bind(after).bind(last).fetch_all(&mut *lease)).await?;
            let newest = rows.last().map(|row| row.try_get::<i64, _>("number")).transpose()?;
            let mut numbers = Vec::new();
            let mut names = vec![tenant.clone()];
            let mut unlinked = Vec::new();
            for row in rows {
                let number: i64 = row.try_get("number")?;
                for event in events(&row)?.filter(|event| event.goes_with(&tenant)) {
                    numbers.push(number);
                    if event.changes.iter().any(is_unlinking) {
                        unlinked.push(event.resource.clone());
                    }
                    names.push(event.resource);
                    count += 1;
                }
            }
            numbers.dedup();
            let delete = sqlx::query("DELETE FROM rolegate.audit WHERE number = ANY ($1)").bind(numbers);
            with_timeout(delete.execute(&mut *lease)).await?;
            for (sql, names) in [(DELETE_UNPLACED, unlinked), (FORGET, names)] {
                let keys: Vec<i64> = names.iter().map(|name| Key::Resource.of(name)).collect();
                with_timeout(sqlx::query(sql).persistent(false).bind(&names).bind(&keys).execute(&mut *lease)).await?;
            }
            lease.finish(()).await?;
            let Some(newest) = newest else { return Ok(count) };
            after = newest;
        }
    }
}
