//! Reads the head and the change log.

use std::sync::Arc;

use futures_util::TryStreamExt;
use rolegate_core::model::{Change, Footprint, Revision};
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Executor, FromRow, Row};

use crate::connect::STANDBY;
use crate::{SHORT_TIMEOUT, Session, Store, StoreError, StoreResult, with_timeout, within};

/// One revision's changes.
#[derive(Clone, Debug)]
pub struct Entry {
    pub revision: Revision,
    /// The id of the revision before, which a follower must be at.
    pub previous_id: i64,
    /// Empty for a large write.
    pub changes: Vec<Change>,
    /// One for each write, in order.
    pub footprints: Vec<Footprint>,
    /// For a large write, how many parts its changes are in. They are fetched apart.
    pub large: Option<i32>,
}

/// The most revisions in one row of `rolegate.revision_ids`.
pub(crate) const IDS_IN_A_ROW: i64 = 128;

/// With only those changes that are in this row of the log.
fn entry(row: &PgRow) -> StoreResult<Entry> {
    let footprints: Option<&str> = row.try_get("footprints")?;
    Ok(Entry {
        revision: Revision { number: row.try_get("revision")?, id: row.try_get("id")? },
        previous_id: row.try_get("previous_id")?,
        changes: serde_json::from_str(row.try_get("changes")?)?,
        footprints: footprints.map(serde_json::from_str).transpose()?.unwrap_or_default(),
        large: row.try_get("large_parts")?,
    })
}

fn part(row: &PgRow) -> StoreResult<Part> {
    Ok(Part { entry: Arc::new(entry(row)?), index: row.try_get("part")?, is_last: row.try_get("is_last")? })
}

/// Some of one revision's changes, as the log stores them.
pub struct Part {
    pub entry: Arc<Entry>,
    pub index: i32,
    pub is_last: bool,
}

impl Entry {
    pub fn follows(&self, previous: Revision) -> bool {
        self.revision.number == previous.number + 1 && self.previous_id == previous.id
    }

    /// Whether a replica with a memory budget may have to let a tenant go, rather than apply this.
    pub fn may_evict(&self) -> bool {
        self.large.is_some() || self.footprints.iter().any(|it| it.regroups || it.is_left_out)
    }
}

impl Session {
    /// The latest committed revision. A standby cannot know it, so one is refused.
    pub async fn head(&mut self) -> StoreResult<Revision> {
        let query = sqlx::raw_sql(
            self.settings.before("SELECT revision, revision_id, format, pg_is_in_recovery() FROM rolegate.head"),
        );
        match FromRow::from_row(&within(SHORT_TIMEOUT, self.connection.fetch_one(query)).await?)? {
            (number, id, format, false) => StoreError::check_format(format).map(|()| Revision { number, id }),
            (_, _, _, true) => Err(StoreError::Unavailable(STANDBY.to_owned())),
        }
    }

    /// The entries after `after` and up to `through`, as far as they have not been pruned.
    pub async fn entries(&mut self, after: i64, through: i64) -> StoreResult<Vec<Entry>> {
        // With the numbers written in, it is one message, and so needs no transaction around it.
        let sql = format!(
            "SELECT * FROM rolegate.log WHERE revision > {after} AND revision <= {through} ORDER BY revision, part"
        );
        let mut rows = self.connection.fetch(sqlx::raw_sql(self.settings.before(&sql)));
        let mut entries: Vec<Entry> = Vec::new();
        while let Some(row) = with_timeout(rows.try_next()).await? {
            let mut entry = entry(&row)?;
            match entries.last_mut() {
                Some(last) if last.revision == entry.revision => last.changes.append(&mut entry.changes),
                _ => entries.push(entry),
            }
        }
        Ok(entries)
    }
}

impl Store {
    /// The next few parts of the log, from the part `index` of the revision `from`, up to the revision `through`.
    pub async fn log(&self, from: i64, index: i32, through: i64) -> StoreResult<Vec<Part>> {
        let sql =
            "SELECT *, NOT EXISTS (SELECT FROM rolegate.log WHERE revision = entry.revision AND part = entry.part + 1) AS is_last
             FROM (SELECT *, sum(octet_length(changes)) OVER (ORDER BY revision, part) - octet_length(changes) AS bytes_before
                   FROM (SELECT * FROM rolegate.log WHERE (revision, part) >= ($1, $2) AND revision <= $3
                         ORDER BY revision, part LIMIT 32) AS next) AS entry
             WHERE bytes_before < 262144 ORDER BY revision, part";
        let mut lease = self.lease().await?;
        let query = sqlx::query(sql).bind(from).bind(index).bind(through);
        let rows = with_timeout(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.iter().map(part).collect()
    }

    /// The id of the revision with this number, from the log or from what pruning has kept of it.
    pub async fn revision_id(&self, number: i64) -> StoreResult<Option<i64>> {
        let mut lease = self.lease().await?;
        let sql = format!(
            "SELECT CASE revision WHEN $1 THEN id ELSE previous_id END FROM rolegate.log WHERE revision IN ($1, $1 + 1) AND part = 0
             UNION ALL SELECT ids[$1 - first + 1] FROM rolegate.revision_ids
             WHERE first BETWEEN $1 - {IDS_IN_A_ROW} AND $1 AND $1 - first < cardinality(ids) LIMIT 1"
        );
        let id = with_timeout(sqlx::query_scalar(AssertSqlSafe(sql)).bind(number).fetch_optional(&mut *lease)).await?;
        lease.finish(id).await
    }
}
