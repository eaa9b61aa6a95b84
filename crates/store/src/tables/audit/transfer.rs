//! A tenant's audit events, as the records of an export, and back.

use hashbrown::HashSet;
use indexmap::IndexSet;
use rolegate_core::model::{AuditEvent, ENDED, EventRecord, Object, Outcome, SideRecord, TransferRow, digest};
use sqlx::{AssertSqlSafe, PgConnection};

use super::read::{ROWS, endings, events};
use super::{Key, Packed, Stamp, insert};
use crate::{StoreResult, to_json, to_sql, with_timeout};

/// A record takes no further event once it has this many bytes of changes.
const RECORD_BYTES: usize = 128 << 10;

/// A key that every imported row has.
const IMPORTED: i64 = 0;

/// Reads the events in a tenant's log, oldest first.
pub(crate) struct TenantEvents {
    tenant: String,
    outcomes: Vec<&'static str>,
    after: i64,
}

impl TenantEvents {
    pub fn new(tenant: &Object, outcomes: &[Outcome]) -> Self {
        Self { tenant: tenant.to_string(), outcomes: outcomes.iter().map(|it| it.name()).collect(), after: 0 }
    }

    /// The next few, which may be none, or `None` at the end.
    pub async fn next(&mut self, connection: &mut PgConnection) -> StoreResult<Option<Vec<TransferRow>>> {
        let page = "SELECT number FROM rolegate.audit_index WHERE key = $1 AND number > $2 ORDER BY number LIMIT 100";
        let query = sqlx::query_scalar(page).bind(Key::Resource.of(&self.tenant)).bind(self.after);
        let numbers: Vec<i64> = with_timeout(query.fetch_all(&mut *connection)).await?;
        let Some(last) = numbers.last() else { return Ok(None) };
        self.after = *last;
        let sql = AssertSqlSafe(format!("{ROWS} WHERE number = ANY ($1) AND outcome = ANY ($2) ORDER BY number"));
        let query = sqlx::query(sql).bind(numbers).bind(&self.outcomes);
        let rows = with_timeout(query.fetch_all(&mut *connection)).await?;
        let rows: Vec<Vec<AuditEvent>> =
            rows.into_iter().map(|row| Ok(events(&row)?.rev().collect())).collect::<StoreResult<_>>()?;
        let scopes: IndexSet<&String> = rows.iter().flatten().flat_map(|event| &event.scopes).collect();
        let endings = endings(connection, Vec::from_iter(scopes)).await?;

        let mut records = Vec::new();
        for mut events in rows {
            for event in &mut events {
                let has_ended = |scope: &&mut String| endings.get(*scope).is_some_and(|ended| *ended >= event.moment);
                event.scopes.iter_mut().filter(has_ended).for_each(|scope| scope.push_str(ENDED));
            }
            events.retain(|event| event.scopes.contains(&self.tenant));
            records.append(&mut join(events)?);
        }
        Ok(Some(records.into_iter().map(|record| TransferRow::Record(SideRecord::Audit(Box::new(record)))).collect()))
    }
}

/// The events of one row, in as few records as have room for them.
fn join(events: Vec<AuditEvent>) -> StoreResult<Vec<EventRecord>> {
    let mut records: Vec<EventRecord> = Vec::new();
    let mut bytes = 0;
    for event in events {
        let own_bytes = to_json(&event.changes)?.len();
        let mut record = EventRecord::from(event);
        bytes += own_bytes;
        match records.last_mut().filter(|_| bytes < RECORD_BYTES) {
            Some(last) => last.events.append(&mut record.events),
            None => {
                records.push(record);
                bytes = own_bytes;
            }
        }
    }
    Ok(records)
}

/// The key under which a record is found once it has been imported.
fn origin(record: &EventRecord) -> i64 {
    digest(&["o", &record.id.0.to_string(), " ", &record.time.micros().to_string()])
}

/// Stores those of `records` that were neither imported before nor exported from this very store.
pub(crate) async fn restore(
    connection: &mut PgConnection,
    records: &[&EventRecord],
    tenant_types: &[String],
) -> StoreResult<()> {
    if records.is_empty() {
        return Ok(());
    }
    let sql = "SELECT revision, ARRAY(
                   SELECT origin FROM unnest($1::bigint[], $2::bigint[], $3::timestamptz[]) AS new (origin, id, made_at)
                   WHERE (SELECT time FROM rolegate.audit
                          WHERE number = (SELECT number FROM rolegate.audit_index WHERE key = origin ORDER BY number LIMIT 1)) = made_at
                      OR (SELECT time = made_at AND NOT coalesce($4 = ANY (index_keys), false)
                          FROM rolegate.audit WHERE number <= new.id ORDER BY number DESC LIMIT 1))
               FROM rolegate.head";
    let query = sqlx::query_as(sql)
        .persistent(false)
        .bind(Vec::from_iter(records.iter().map(|record| origin(record))))
        .bind(Vec::from_iter(records.iter().map(|record| record.id.0)))
        .bind(Vec::from_iter(records.iter().map(|record| to_sql(record.time))))
        .bind(IMPORTED);
    let (head, known): (i64, Vec<i64>) = with_timeout(query.fetch_one(&mut *connection)).await?;
    let known: HashSet<i64> = known.into_iter().collect();

    let is_tenant = |scope: &&String| tenant_types.iter().any(|ty| scope.split(':').next() == Some(ty));
    let mut rows = Vec::new();
    for record in records.iter().filter(|record| !known.contains(&origin(record))) {
        let events = record.events_after(head);
        let tenants: IndexSet<&String> = events.iter().flat_map(|event| &event.scopes).filter(is_tenant).collect();
        let mut row = match &events[..] {
            [] => continue,
            [only] => Packed::single(only.clone())?,
            [first, ..] => Packed::bundle(first, tenants.into_iter().cloned().collect(), &events)?,
        };
        row.keys.extend([origin(record), IMPORTED]);
        rows.push(row);
    }
    insert(connection, &rows, Stamp::Own).await
}
