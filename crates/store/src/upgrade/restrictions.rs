//! 0.2.0 logged a suspension or a limit on seats as a relationship, spelled as it is in files.

use rolegate_core::model::{Change, Restriction};
use sqlx::{AssertSqlSafe, PgConnection};

use crate::tables::audit::Particulars;
use crate::{StoreResult, packing};

/// What a column's bytes become, if they change.
type Rewrite = fn(&[u8]) -> StoreResult<Option<Vec<u8>>>;

pub(super) async fn rewrite(connection: &mut PgConnection) -> StoreResult<()> {
    for table in ["log", "audit"] {
        let read = format!("convert_to(changes, 'UTF8') FROM rolegate.{table} WHERE strpos(changes, '\"#') > 0");
        rewrite_column(connection, &read, &format!("{table} SET changes = convert_from($2, 'UTF8')"), text).await?;
    }
    rewrite_column(connection, "changes FROM rolegate.large_parts", "large_parts SET changes = $2", part).await?;
    rewrite_column(connection, "bundle FROM rolegate.audit WHERE bundle IS NOT NULL", "audit SET bundle = $2", bundle)
        .await
}

async fn rewrite_column(connection: &mut PgConnection, read: &str, write: &str, rewrite: Rewrite) -> StoreResult<()> {
    let declare = format!("DECLARE stored CURSOR FOR SELECT ctid::text, {read}");
    sqlx::raw_sql(AssertSqlSafe(declare)).execute(&mut *connection).await?;
    loop {
        let fetch = sqlx::query_as("FETCH 100 FROM stored").persistent(false);
        let rows: Vec<(String, Vec<u8>)> = fetch.fetch_all(&mut *connection).await?;
        if rows.is_empty() {
            sqlx::raw_sql("CLOSE stored").execute(connection).await?;
            return Ok(());
        }
        for (row, old) in rows {
            let Some(new) = rewrite(&old)? else { continue };
            let sql = AssertSqlSafe(format!("UPDATE rolegate.{write} WHERE ctid = $1::text::tid"));
            sqlx::query(sql).persistent(false).bind(row).bind(new).execute(&mut *connection).await?;
        }
    }
}

fn text(bytes: &[u8]) -> StoreResult<Option<Vec<u8>>> {
    let mut changes: Vec<Change> = serde_json::from_slice(bytes)?;
    Ok(respell(changes.iter_mut()).then(|| serde_json::to_vec(&changes)).transpose()?)
}

fn part(bytes: &[u8]) -> StoreResult<Option<Vec<u8>>> {
    let mut changes: Vec<Change> = packing::unpack(bytes)?;
    respell(changes.iter_mut()).then(|| packing::pack(&changes)).transpose()
}

fn bundle(bytes: &[u8]) -> StoreResult<Option<Vec<u8>>> {
    let mut events: Vec<Particulars> = packing::unpack(bytes)?;
    respell(events.iter_mut().flat_map(|(_, _, changes)| changes)).then(|| packing::pack(&events)).transpose()
}

/// Returns whether any changed.
fn respell<'a>(changes: impl Iterator<Item = &'a mut Change>) -> bool {
    let mut has_changed = false;
    for change in changes {
        let Some(restriction) = change.grant().and_then(Restriction::spelled) else { continue };
        *change = if let Change::Write(_) = change { Change::Impose(restriction) } else { Change::Lift(restriction) };
        has_changed = true;
    }
    has_changed
}
