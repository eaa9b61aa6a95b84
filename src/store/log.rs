//! Reads the head and the change log.

use futures_util::TryStreamExt;
use sqlx::{AssertSqlSafe, Executor, FromRow};

use super::connect::STANDBY;
use super::{PROMPT, Session, Store, StoreError, StoreResult, patiently, within};
use crate::model::{Change, Revision};

/// One revision's changes.
#[derive(Clone, Debug)]
pub struct Entry {
    pub revision: Revision,
    /// The id of the revision before, which a follower must be at.
    pub previous_id: i64,
    pub changes: Vec<Change>,
}

/// Some of one revision's changes, as the log stores them.
pub struct Part {
    pub entry: Entry,
    pub index: i32,
    pub is_last: bool,
}

impl Entry {
    pub fn follows(&self, previous: Revision) -> bool {
        self.revision.number == previous.number + 1 && self.previous_id == previous.id
    }
}

impl Session {
    /// The latest committed revision. A standby cannot know it, so one is refused.
    pub async fn head(&mut self) -> StoreResult<Revision> {
        let query = sqlx::raw_sql("SELECT revision, id, pg_is_in_recovery() FROM rolegate.head");
        match FromRow::from_row(&within(PROMPT, self.connection.fetch_one(query)).await?)? {
            (number, id, false) => Ok(Revision { number, id }),
            (_, _, true) => Err(StoreError::Unavailable(STANDBY.to_owned())),
        }
    }

    /// The entries after `after` and up to `through`, as far as they have not been pruned.
    pub async fn entries(&mut self, after: i64, through: i64) -> StoreResult<Vec<Entry>> {
        // With the numbers written in, it is one message, and so needs no transaction around it.
        let sql = format!(
            "SELECT revision, id, previous_id, changes FROM rolegate.log
             WHERE revision > {after} AND revision <= {through} ORDER BY revision, part"
        );
        let mut rows = self.connection.fetch(sqlx::raw_sql(AssertSqlSafe(sql)));
        let mut entries: Vec<Entry> = Vec::new();
        while let Some(row) = patiently(rows.try_next()).await? {
            let (number, id, previous_id, json): (i64, i64, i64, String) = FromRow::from_row(&row)?;
            let mut changes: Vec<Change> = serde_json::from_str(&json)?;
            match entries.last_mut() {
                Some(last) if last.revision.number == number => last.changes.append(&mut changes),
                _ => entries.push(Entry { revision: Revision { number, id }, previous_id, changes }),
            }
        }
        Ok(entries)
    }
}

impl Store {
    /// The next few parts of the log, from the part `index` of the revision `from`, up to the revision `through`.
    pub async fn log(&self, from: i64, index: i32, through: i64) -> StoreResult<Vec<Part>> {
        let sql = "SELECT revision, id, previous_id, changes, part,
                       NOT EXISTS (SELECT FROM rolegate.log AS next WHERE next.revision = log.revision AND next.part = log.part + 1)
                   FROM rolegate.log WHERE (revision, part) >= ($1, $2) AND revision <= $3 ORDER BY revision, part LIMIT 32";
        let mut lease = self.lease().await?;
        let rows: Vec<(i64, i64, i64, String, i32, bool)> =
            patiently(sqlx::query_as(sql).bind(from).bind(index).bind(through).fetch_all(&mut *lease)).await?;
        let parts = lease.finish(rows).await?.into_iter().map(|(number, id, previous_id, json, index, is_last)| {
            let entry = Entry { revision: Revision { number, id }, previous_id, changes: serde_json::from_str(&json)? };
            Ok(Part { entry, index, is_last })
        });
        parts.collect()
    }

    /// The id of the revision with this number, unless the log no longer says.
    pub async fn revision_id(&self, number: i64) -> StoreResult<Option<i64>> {
        let mut lease = self.lease().await?;
        let sql = "SELECT CASE revision WHEN $1 THEN id ELSE previous_id END FROM rolegate.log
                   WHERE revision IN ($1, $1 + 1) AND part = 0 LIMIT 1";
        let id = patiently(sqlx::query_scalar(sql).bind(number).fetch_optional(&mut *lease)).await?;
        lease.finish(id).await
    }
}
