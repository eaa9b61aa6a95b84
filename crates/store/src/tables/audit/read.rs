//! Reads the audit trail. SQL finds the rows that may matter, and [`AuditFilter::show`] decides.

use std::ops::Range;

use futures_util::TryStreamExt;
use hashbrown::HashMap;
use rolegate_core::model::{AuditEvent, AuditFilter, Outcome, Revision, limits};
use sqlx::postgres::PgRow;
use sqlx::{PgConnection, Postgres, QueryBuilder, Row};

use super::period;
use super::rows::{Key, Particulars};
use crate::{Lease, Store, StoreError, StoreResult, from_sql, limit, packing, to_sql, with_timeout};

/// Selects what [`events`] reads.
pub(super) const ROWS: &str = "
    SELECT number, time, audit.revision, coalesce(write.revision, at_revision) AS at_revision, at_position, action,
           outcome, actor, caller, resource, scopes, subject, role, reason, refusal, detail, changes, large, bundle
    FROM rolegate.audit LEFT JOIN rolegate.large_writes AS write ON id = large";

/// Newest first.
pub(super) fn events(row: &PgRow) -> StoreResult<impl DoubleEndedIterator<Item = AuditEvent> + use<>> {
    let particulars: Vec<Particulars> = match row.try_get("bundle")? {
        Some(bundle) => packing::unpack(bundle)?,
        None => {
            vec![(row.try_get("resource")?, row.try_get("scopes")?, serde_json::from_str(row.try_get("changes")?)?)]
        }
    };
    let outcome: &str = row.try_get("outcome")?;
    let outcome = Outcome::named(outcome).ok_or_else(|| StoreError::corrupt(outcome))?;
    let at_revision = row.try_get("at_revision")?;
    let revision = match row.try_get("large")? {
        Some(id) => Revision { number: at_revision, id }.to_string(),
        None => row.try_get("revision")?,
    };
    let headline = AuditEvent {
        id: row.try_get("number")?,
        revision,
        moment: (at_revision, row.try_get("at_position")?),
        actor: row.try_get("actor")?,
        subject: row.try_get("subject")?,
        role: row.try_get("role")?,
        reason: row.try_get("reason")?,
        refusal: row.try_get("refusal")?,
        detail: row.try_get("detail")?,
        ..AuditEvent::new(from_sql(row.try_get("time")?), row.try_get("action")?, outcome, row.try_get("caller")?)
    };
    Ok(particulars.into_iter().enumerate().rev().map(move |(place, (resource, scopes, changes))| AuditEvent {
        id: headline.id + limit(place),
        resource,
        scopes,
        changes,
        ..headline.clone()
    }))
}

/// An index that lists, in order, all the rows that pass one filter.
#[derive(Clone, PartialEq)]
enum Index<'a> {
    All,
    Key(i64),
    Column(&'static str, &'a str),
}

impl Index<'_> {
    /// Selects its rows among `numbers`, newest first.
    fn select(&self, sql: &mut QueryBuilder<Postgres>, numbers: &Range<i64>) {
        match self {
            Self::All => sql.push("SELECT number FROM rolegate.audit WHERE"),
            Self::Key(key) => sql.push(format_args!("SELECT number FROM rolegate.audit_index WHERE key = '{key}' AND")),
            // As a list, with its own order, so that no other index will do.
            Self::Column(name, value) => sql
                .push(format_args!("SELECT number FROM rolegate.audit WHERE {name} COLLATE \"C\" = ANY (ARRAY["))
                .push_bind(*value)
                .push("]) AND"),
        };
        let first =
            if let Self::Column(name, _) = self { format!("{name} COLLATE \"C\" DESC,") } else { String::new() };
        sql.push(format_args!(
            " number >= {} AND number < {} ORDER BY {first} number DESC",
            numbers.start, numbers.end
        ));
    }
}

struct Search<'a> {
    filter: &'a AuditFilter,
    /// When each resource that matters last ceased to exist.
    endings: HashMap<String, (i64, i16)>,
    /// The numbers of the rows that are still to be looked at.
    numbers: Range<i64>,
    most: usize,
    found: Vec<AuditEvent>,
    bytes: usize,
    scope_bytes: usize,
}

pub(super) async fn endings(
    connection: &mut PgConnection,
    names: Vec<&String>,
) -> StoreResult<HashMap<String, (i64, i16)>> {
    let sql = "SELECT resource, greatest(at_revision, revision), CASE WHEN revision > at_revision THEN 0::smallint ELSE at_position END
               FROM rolegate.endings LEFT JOIN rolegate.large_writes ON id = large WHERE resource = ANY ($1)";
    let ended: Vec<(String, i64, i16)> = with_timeout(sqlx::query_as(sql).bind(names).fetch_all(connection)).await?;
    Ok(ended.into_iter().map(|(resource, number, position)| (resource, (number, position))).collect())
}

impl Store {
    /// When each of `names` last ceased to exist, if it ever did.
    pub async fn endings(&self, names: &[String]) -> StoreResult<HashMap<String, (i64, i16)>> {
        let mut lease = self.lease_for_pages().await?;
        let found = endings(&mut lease, names.iter().collect()).await?;
        lease.finish(found).await
    }

    /// Newest first. Stops early, one event past what a page can carry, if they are large.
    pub async fn audit(&self, filter: &AuditFilter, most: usize) -> StoreResult<Vec<AuditEvent>> {
        let mut lease = self.lease_for_pages().await?;
        let names: Vec<&String> =
            filter.resource.iter().chain(filter.reader_limits.iter().flat_map(|it| &it.open)).collect();
        let endings = endings(&mut lease, names).await?;
        let mut numbers = period::numbers(&mut lease, filter.since, filter.until).await?;
        numbers.end = numbers.end.min(filter.before_id.unwrap_or(i64::MAX));
        let mut search = Search { filter, endings, numbers, most, found: Vec::new(), bytes: 0, scope_bytes: 0 };
        search.run(lease).await?;
        Ok(search.found)
    }
}

impl<'a> Search<'a> {
    /// Entries of an index that are gone through before it is asked again which is the sparsest.
    const LONGEST_WINDOW: usize = 1 << 15;

    fn is_full(&self) -> bool {
        self.found.len() >= self.most || (self.is_heavy() && self.found.len() > 2)
    }

    fn is_heavy(&self) -> bool {
        self.bytes > limits::PAGE_BYTES || self.scope_bytes > AuditFilter::SCOPE_BYTES
    }

    async fn run(&mut self, mut lease: Lease) -> StoreResult<()> {
        // A row may have one event or hundreds, so a few are tried first.
        let mut wanted = 4;
        let mut window = 512;
        while !self.is_full() && !self.numbers.is_empty() {
            let (index, start) = self.sparsest(&mut lease, window).await?;
            let mut sql = self.query(&index, start, wanted);
            let mut count = 0;
            let had = self.found.len();
            let mut rows = sql.build().persistent(false).fetch(&mut *lease);
            while let Some(row) = with_timeout(rows.try_next()).await? {
                if self.is_heavy() && self.is_full() {
                    return Ok(());
                }
                count += 1;
                self.take(row).await?;
            }
            if count < wanted && !self.is_full() {
                self.numbers.end = start;
                window = (2 * window).min(Self::LONGEST_WINDOW);
            }
            let gained = self.found.len() - had;
            let lacking = self.most.saturating_sub(self.found.len());
            wanted = (lacking * wanted).div_ceil(gained.max(1)).clamp(4, (16 * wanted).min(limits::BATCH));
        }
        lease.finish(()).await
    }

    async fn take(&mut self, row: PgRow) -> StoreResult<()> {
        if self.is_full() {
            return Ok(());
        }
        self.numbers.end = row.try_get("number")?;
        if row.try_get::<Option<&[u8]>, _>("bundle")?.is_some() {
            tokio::task::yield_now().await;
        }
        for event in events(&row)? {
            if let Some(mut event) =
                self.filter.show(event, |name| self.endings.get(name).copied()).filter(|_| !self.is_full())
            {
                if !self.filter.with_scopes {
                    event.scopes = Vec::new();
                }
                self.scope_bytes += event.scope_bytes();
                self.bytes += event.least_bytes();
                self.found.push(event);
            }
        }
        Ok(())
    }

    fn indexes(&self) -> Vec<Index<'a>> {
        let filter = self.filter;
        let named = [(Key::Resource, &filter.resource), (Key::Subject, &filter.subject), (Key::Actor, &filter.actor)];
        let keys = named.into_iter().filter_map(|(key, name)| Some(Index::Key(key.of(name.as_ref()?))));
        let columns = [("action", filter.action.as_deref()), ("outcome", filter.outcome.map(Outcome::name))];
        keys.chain(columns.into_iter().filter_map(|(name, value)| Some(Index::Column(name, value?)))).collect()
    }

    /// The index whose next `window` entries reach furthest back, and the number that they reach. So the filter that
    /// matches least sets the cost.
    async fn sparsest(&self, connection: &mut PgConnection, window: usize) -> StoreResult<(Index<'a>, i64)> {
        let mut indexes = self.indexes();
        if indexes.len() < 2 {
            return Ok((indexes.pop().unwrap_or(Index::All), self.numbers.start));
        }
        let mut sql = QueryBuilder::new("SELECT ARRAY[");
        for (place, index) in indexes.iter().enumerate() {
            index.select(sql.push(if place == 0 { "(" } else { ", (" }), &self.numbers);
            sql.push(format_args!(" OFFSET {window} LIMIT 1)"));
        }
        let query = sql.push("]").build_query_scalar::<Vec<Option<i64>>>().persistent(false);
        let reaches = with_timeout(query.fetch_one(connection)).await?;
        let (index, reach) =
            indexes.into_iter().zip(reaches).min_by_key(|(_, reach)| *reach).unwrap_or((Index::All, None));
        Ok((index, reach.unwrap_or(self.numbers.start)))
    }

    /// At most `most` rows of `index`, from the number `start` on.
    fn query(&self, index: &Index<'_>, start: i64, most: usize) -> QueryBuilder<Postgres> {
        let mut sql = QueryBuilder::new("SELECT event.* FROM (");
        index.select(&mut sql, &(start..self.numbers.end));
        sql.push(format_args!(" OFFSET 0) AS candidate, LATERAL ({ROWS} WHERE number = candidate.number"));
        for other in self.indexes().iter().filter(|other| *other != index) {
            if let Index::Key(key) = other {
                sql.push(format_args!(
                    " AND EXISTS (SELECT FROM rolegate.audit_index WHERE key = '{key}' AND number = candidate.number)"
                ));
            }
        }
        self.narrow(&mut sql);
        sql.push(" OFFSET 0) AS event LIMIT ").push_bind(limit(most));
        sql
    }

    /// Spares the rows that are certain not to show from being sent.
    fn narrow(&self, sql: &mut QueryBuilder<Postgres>) {
        let filter = self.filter;
        let outcome = filter.outcome.map(|outcome| outcome.name().to_owned());
        for (column, value) in [("actor", &filter.actor), ("action", &filter.action), ("outcome", &outcome)] {
            value.as_ref().map(|value| sql.push(format_args!(" AND {column} = ")).push_bind(value));
        }
        filter.since.map(|time| sql.push(" AND time >= ").push_bind(to_sql(time)));
        filter.until.map(|time| sql.push(" AND time < ").push_bind(to_sql(time)));
        if let Some((ended, _)) =
            filter.resource.as_ref().and_then(|it| self.endings.get(it)).filter(|_| !filter.earlier_lives)
        {
            sql.push(" AND coalesce(write.revision, at_revision) >= ").push_bind(ended);
        }
        if let Some(reader_limits) = &filter.reader_limits {
            sql.push(" AND (actor = ").push_bind(&reader_limits.reader);
            sql.push(" OR NOT EXISTS (SELECT FROM unnest(scopes) AS scope WHERE split_part(scope, ':', 1) = ANY (");
            sql.push_bind(&reader_limits.tenant_types).push(") AND scope <> ALL (").push_bind(&reader_limits.open);
            sql.push(") AND (split_part(scope, '#', 1) <> resource OR strpos(changes, '\"parent\"') = 0)))");
        }
    }
}
