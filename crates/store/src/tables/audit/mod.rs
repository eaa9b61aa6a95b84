//! The audit trail in Postgres. A trigger keeps its index, as rows are added and pruned.

mod period;
mod purge;
mod read;
mod rows;
mod transfer;

use rolegate_core::model::{AuditEvent, Object, Outcome, Revision, limits};
use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{PgConnection, Postgres};

pub use self::rows::{Key, Packed, Particulars, pack};
pub(crate) use self::transfer::{TenantEvents, restore};
use crate::{Store, StoreResult, to_sql, with_timeout};

/// When a write happened among the others.
#[derive(Clone, Copy)]
pub enum Stamp {
    /// The event says so itself.
    Own,
    /// In a batch that led from one revision to the other, or made none if they are the same.
    Batch { previous: Revision, revision: Revision },
    /// In the large write with this id, whose number is not known yet.
    Large(i64),
}

impl Stamp {
    /// The text of the event's revision, and its moment. A position of `i16::MAX` lies before the batch's first change.
    pub fn of(self, event: &AuditEvent) -> (String, (i64, i16)) {
        match self {
            Self::Own | Self::Large(_) => (event.revision.clone(), event.moment),
            Self::Batch { previous, revision } => {
                let number = if event.moment.1 == i16::MAX { previous.number } else { revision.number };
                let text = if event.outcome == Outcome::Changed { revision.to_string() } else { String::new() };
                (text, (number, event.moment.1))
            }
        }
    }

    fn large(self) -> Option<i64> {
        if let Self::Large(id) = self { Some(id) } else { None }
    }
}

impl Store {
    /// Records events that belong to no write.
    pub async fn record(&self, events: Vec<AuditEvent>) -> StoreResult<()> {
        /// In one statement. An event of a deep folder has a hundred scopes.
        const SCOPE_BYTES: usize = 256 << 10;
        let mut lease = self.lease().await?;
        let mut events = events.into_iter().peekable();
        while events.peek().is_some() {
            let mut rows = Vec::new();
            let mut bytes = 0;
            while let Some(event) = events.next_if(|_| rows.len() < 256 && bytes < SCOPE_BYTES) {
                bytes += event.scopes.iter().map(String::len).sum::<usize>();
                rows.push(Packed::single(event)?);
            }
            insert(&mut lease, &rows, Stamp::Own).await?;
        }
        lease.finish(()).await
    }
}

/// No name has a line break in it, so one can join the scopes.
pub(crate) const INSERT: &str = "
    INSERT INTO rolegate.audit (large, time, at_revision, at_position, revision, changes, bundle, index_keys, scopes,
                                action, outcome, actor, caller, resource, subject, role, reason, refusal, detail)
    SELECT $1, a, b, c, d, e, f, g::bigint[], string_to_array(h, E'\\n'), i, j, k, l, m, n, o, p, q, r
    FROM unnest($2::timestamptz[], $3::bigint[], $4::smallint[], $5::text[], $6::text[], $7::bytea[], $8::text[],
                $9::text[], $10::text[], $11::text[], $12::text[], $13::text[], $14::text[], $15::text[],
                $16::text[], $17::text[], $18::text[], $19::text[])
        AS new (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)";

type Statement<'a> = Query<'a, Postgres, PgArguments>;

pub(crate) async fn insert(connection: &mut PgConnection, rows: &[Packed], stamp: Stamp) -> StoreResult<()> {
    for rows in rows.chunks(limits::DEFAULT_PAGE) {
        with_timeout(bind(sqlx::query(INSERT), rows, stamp).execute(&mut *connection)).await?;
    }
    Ok(())
}

/// Gives `query` the parameters of [`INSERT`].
pub(crate) fn bind<'a>(query: Statement<'a>, rows: &[Packed], stamp: Stamp) -> Statement<'a> {
    let texts: [fn(&AuditEvent) -> &str; 10] = [
        |event| &event.action,
        |event| event.outcome.name(),
        |event| &event.actor,
        |event| &event.caller,
        |event| &event.resource,
        |event| &event.subject,
        |event| &event.role,
        |event| &event.reason,
        |event| &event.refusal,
        |event| &event.detail,
    ];
    let events = || rows.iter().map(|row| &row.event);
    let (revisions, (numbers, positions)): (Vec<_>, (Vec<_>, Vec<_>)) = events().map(|it| stamp.of(it)).unzip();
    let query = query
        .bind(stamp.large())
        .bind(events().map(|event| to_sql(event.time)).collect::<Vec<_>>())
        .bind(numbers)
        .bind(positions)
        .bind(revisions)
        .bind(rows.iter().map(|row| row.changes.as_str()).collect::<Vec<_>>())
        .bind(rows.iter().map(|row| row.bundle.as_deref()).collect::<Vec<_>>())
        .bind(rows.iter().map(|row| format!("{:?}", row.keys)).collect::<Vec<_>>())
        .bind(events().map(|event| event.scopes.join("\n")).collect::<Vec<_>>());
    texts.into_iter().fold(query, |query, text| query.bind(events().map(text).collect::<Vec<_>>()))
}

/// Hides what happened to these resources until now from later ones of the same names.
pub(crate) async fn seal(
    connection: &mut PgConnection,
    resources: &[Object],
    stamp: Stamp,
    position: i16,
) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.endings SELECT unnest($1::text[]), $2, $3, $4
               ON CONFLICT (resource) DO UPDATE SET at_revision = $2, at_position = $3, large = $4";
    let number = if let Stamp::Batch { revision, .. } = stamp { revision.number } else { 0 };
    let names: Vec<String> = resources.iter().map(Object::to_string).collect();
    let query = sqlx::query(sql).bind(names).bind(number).bind(position).bind(stamp.large());
    with_timeout(query.execute(connection)).await.map(drop)
}
