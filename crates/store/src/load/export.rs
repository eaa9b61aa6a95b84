//! Reads all that an export carries, in one transaction and a few rows at a time.

use futures_util::TryStreamExt;
use rolegate_core::model::{Origin, RowDetails, TransferRow};
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};
use tokio::sync::mpsc::Sender;

use super::snapshot::{AS_OTHER, AS_RELATIONSHIP, OTHERS, change, given_up};
use crate::tables::side_records::TABLES;
use crate::{Session, StoreResult, from_sql, with_timeout};

/// Few, since a row may have tens of kilobytes of context.
const ROWS_AT_ONCE: usize = 250;

impl Session {
    /// Whether the snapshot falls inside a `DeleteSubject`, whose person may still be named in some reasons.
    pub async fn is_erasing(&mut self) -> StoreResult<bool> {
        let query = sqlx::query_scalar("SELECT EXISTS (TABLE rolegate.erasures)").persistent(false);
        with_timeout(query.fetch_one(&mut self.connection)).await
    }

    /// Sends all but the policy to `sink`, and ends the transaction that [`Self::begin_snapshot`] opened.
    pub async fn send_export(&mut self, sink: &Sender<Vec<TransferRow>>) -> StoreResult<()> {
        let settings = sqlx::raw_sql("SET LOCAL TimeZone = 'UTC'; SET LOCAL bytea_output = 'hex'");
        with_timeout(settings.execute(&mut self.connection)).await?;
        let restored = || RowDetails { is_restored: true, ..RowDetails::default() };
        let others = format!("SELECT {AS_OTHER} FROM {OTHERS}");
        self.send_rows(others, |row| Ok(TransferRow::Change(change(row)?, restored())), sink).await?;
        let relationships =
            format!("SELECT {AS_RELATIONSHIP}, granted_by, granted_at, caller, reason FROM rolegate.relationships");
        self.send_rows(relationships, relationship, sink).await?;
        for table in &TABLES {
            let sql = format!("SELECT row_to_json(stored)::text FROM rolegate.{} AS stored", table.name);
            self.send_rows(sql, |row| table.record(row.try_get(0)?).map(TransferRow::Record), sink).await?;
        }
        self.commit().await
    }

    async fn send_rows(
        &mut self,
        sql: String,
        read: impl Fn(&PgRow) -> StoreResult<TransferRow>,
        sink: &Sender<Vec<TransferRow>>,
    ) -> StoreResult<()> {
        let rows = sqlx::query(AssertSqlSafe(sql)).persistent(false).fetch(&mut self.connection);
        let mut chunks = rows.try_chunks(ROWS_AT_ONCE).map_err(|error| error.1);
        while let Some(chunk) = with_timeout(chunks.try_next()).await? {
            let chunk = chunk.iter().map(&read).collect::<StoreResult<_>>()?;
            sink.send(chunk).await.map_err(|_| given_up())?;
        }
        Ok(())
    }
}

fn relationship(row: &PgRow) -> StoreResult<TransferRow> {
    let origin = Origin {
        granted_by: row.try_get("granted_by")?,
        granted_at: Some(from_sql(row.try_get("granted_at")?)),
        caller: row.try_get("caller")?,
        reason: row.try_get("reason")?,
    };
    Ok(TransferRow::Change(change(row)?, RowDetails { origin, is_restored: true, ..RowDetails::default() }))
}
