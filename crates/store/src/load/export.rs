//! Reads all that an export carries, in one transaction and a few rows at a time.

use std::time::Duration;

use futures_util::TryStreamExt;
use rolegate_core::model::{Object, Origin, Outcome, RowDetails, TenantPart, TransferRow};
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};
use tokio::sync::mpsc::Sender;

use super::snapshot::{AS_OTHER, AS_RELATIONSHIP, IS_OWN, OTHERS, change, given_up};
use crate::tables::audit::{Key, TenantEvents};
use crate::tables::side_records::{LABELS, TABLES, Table};
use crate::{Session, StoreResult, from_sql, with_timeout, within};

/// Few, since a row may have tens of kilobytes of context.
const ROWS_AT_ONCE: usize = 250;
/// Before its first row, a query may have to go through a whole tenant.
const TIMEOUT: Duration = Duration::from_mins(5);

/// Workers would mix the parts of a `UNION ALL`.
const SETTINGS: &str = "SET LOCAL TimeZone = 'UTC'; SET LOCAL bytea_output = 'hex';
                        SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL jit = off";

/// What [`Table::of_tenant`] selects by: the tenant's resources, those above it, and everyone whom it names.
const NAMES: &str = "
    WITH RECURSIVE rows AS (SELECT * FROM rolegate.relationships WHERE tenant = $1 AND tenant <> ''),
    own (name) AS (SELECT resource FROM rows UNION SELECT $1),
    above (name) AS (
        SELECT $1 COLLATE \"C\"
        UNION SELECT subject FROM above JOIN rolegate.relationships ON resource = name AND relation = 'parent'),
    events AS (SELECT actor, subject, resource FROM rolegate.audit_index JOIN rolegate.audit USING (number)
               WHERE key = $2 AND outcome = 'changed'),
    named (name) AS (
        TABLE own UNION SELECT unnest(ARRAY[split_part(subject, '#', 1), granted_by]) FROM rows
        UNION SELECT unnest(ARRAY[actor, subject]) FROM events)";

impl Session {
    /// Whether the snapshot falls inside a `DeleteSubject`, whose person may still be named in some reasons.
    pub async fn is_erasing(&mut self) -> StoreResult<bool> {
        let query = sqlx::query_scalar("SELECT EXISTS (TABLE rolegate.erasures)").persistent(false);
        with_timeout(query.fetch_one(&mut self.connection)).await
    }

    /// Sends all but the policy and the audit log to `sink`, and ends the transaction that [`Self::begin_snapshot`] opened.
    pub async fn send_export(&mut self, sink: &Sender<Vec<TransferRow>>) -> StoreResult<()> {
        with_timeout(sqlx::raw_sql(SETTINGS).execute(&mut self.connection)).await?;
        self.send_graph("true", None, sink).await?;
        for table in &TABLES {
            self.send_records(table, &format!("TABLE rolegate.{}", table.name), None, sink).await?;
        }
        self.commit().await
    }

    /// [`Self::send_export`], for some `parts` of one tenant.
    pub async fn send_tenant(
        &mut self,
        tenant: &Object,
        parts: &[TenantPart],
        sink: &Sender<Vec<TransferRow>>,
    ) -> StoreResult<()> {
        with_timeout(sqlx::raw_sql(SETTINGS).execute(&mut self.connection)).await?;
        if parts.contains(&TenantPart::Graph) {
            self.send_graph(IS_OWN, Some(tenant), sink).await?;
        }
        let suspensions =
            format!("SELECT {AS_OTHER} FROM {OTHERS} WHERE resource = '' AND change -> 'impose' IS NOT NULL");
        if parts.contains(&TenantPart::People) {
            let sql = format!("{NAMES} {suspensions} AND change #>> '{{impose,suspension,subject}}' IN (TABLE named)");
            self.send_rows(sql, Some(tenant), other, sink).await?;
            let sql = format!("{NAMES} SELECT * FROM rolegate.labels WHERE object IN (TABLE named) AND place = ''");
            self.send_records(&LABELS, &sql, Some(tenant), sink).await?;
        }
        if parts.contains(&TenantPart::Strangers) {
            let sql = format!(
                "{suspensions} AND (EXISTS (SELECT FROM rolegate.relationships WHERE {IS_OWN} AND subject LIKE '%:*')
                                    OR EXISTS (SELECT FROM rolegate.invites WHERE {IS_OWN} AND closed_at IS NULL))"
            );
            self.send_rows(sql, Some(tenant), other, sink).await?;
        }
        for table in TABLES.iter().filter(|_| parts.contains(&TenantPart::Records)) {
            self.send_records(table, &format!("{NAMES} {}", table.of_tenant), Some(tenant), sink).await?;
        }
        let mut outcomes = Vec::new();
        if parts.contains(&TenantPart::ChangeEvents) {
            outcomes.push(Outcome::Changed);
        }
        if parts.contains(&TenantPart::OtherEvents) {
            outcomes.extend([Outcome::Refused, Outcome::Denied, Outcome::Allowed]);
        }
        let mut events = TenantEvents::new(tenant, &outcomes);
        while !outcomes.is_empty()
            && let Some(rows) = events.next(&mut self.connection).await?
        {
            sink.send(rows).await.map_err(|_| given_up())?;
        }
        self.commit().await
    }

    async fn send_graph(
        &mut self,
        test: &str,
        tenant: Option<&Object>,
        sink: &Sender<Vec<TransferRow>>,
    ) -> StoreResult<()> {
        self.send_rows(format!("SELECT {AS_OTHER} FROM {OTHERS} WHERE {test}"), tenant, other, sink).await?;
        let sql = format!(
            "SELECT {AS_RELATIONSHIP}, granted_by, granted_at, caller, reason FROM rolegate.relationships WHERE {test}"
        );
        self.send_rows(sql, tenant, relationship, sink).await
    }

    async fn send_records(
        &mut self,
        table: &Table,
        rows: &str,
        tenant: Option<&Object>,
        sink: &Sender<Vec<TransferRow>>,
    ) -> StoreResult<()> {
        let sql = format!("SELECT row_to_json(stored)::text FROM ({rows}) AS stored");
        self.send_rows(sql, tenant, |row| table.record(row.try_get(0)?).map(TransferRow::Record), sink).await
    }

    /// `sql` has the tenant as `$1`, and its key in the audit log as `$2`.
    async fn send_rows(
        &mut self,
        sql: String,
        tenant: Option<&Object>,
        read: impl Fn(&PgRow) -> StoreResult<TransferRow>,
        sink: &Sender<Vec<TransferRow>>,
    ) -> StoreResult<()> {
        let tenant = tenant.map(Object::to_string).unwrap_or_default();
        let query = sqlx::query(AssertSqlSafe(sql)).persistent(false).bind(&tenant).bind(Key::Resource.of(&tenant));
        let mut chunks = query.fetch(&mut self.connection).try_chunks(ROWS_AT_ONCE).map_err(|error| error.1);
        while let Some(chunk) = within(TIMEOUT, chunks.try_next()).await? {
            let chunk = chunk.iter().map(&read).collect::<StoreResult<_>>()?;
            sink.send(chunk).await.map_err(|_| given_up())?;
        }
        Ok(())
    }
}

fn other(row: &PgRow) -> StoreResult<TransferRow> {
    Ok(TransferRow::Change(change(row)?, RowDetails { is_restored: true, ..RowDetails::default() }))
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
