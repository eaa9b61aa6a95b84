//! The audit trail in Postgres.

use chrono::{DateTime, Utc};
use futures_util::TryStreamExt;
use sqlx::{PgConnection, Postgres, QueryBuilder};

use super::{Store, StoreError, StoreResult, from_sql, limit, patiently, to_json, to_sql};
use crate::model::{AuditEvent, AuditFilter, Object, Outcome, limits};

#[derive(sqlx::FromRow)]
struct Row {
    id: i64,
    time: DateTime<Utc>,
    revision: String,
    at_revision: i64,
    at_position: i16,
    action: String,
    outcome: String,
    actor: String,
    caller: String,
    resource: String,
    subject: String,
    role: String,
    reason: String,
    refusal: String,
    detail: String,
    changes: String,
    /// Whether it lies in a tenant that is closed to the reader.
    is_veiled: bool,
}

impl Row {
    fn into_event(self) -> StoreResult<AuditEvent> {
        Ok(AuditEvent {
            id: self.id,
            time: from_sql(self.time),
            revision: self.revision,
            moment: (self.at_revision, self.at_position),
            action: self.action,
            outcome: Outcome::named(&self.outcome).ok_or_else(|| StoreError::corrupt(&self.outcome))?,
            actor: self.actor,
            caller: self.caller,
            resource: self.resource,
            scopes: Vec::new(),
            subject: self.subject,
            role: self.role,
            reason: self.reason,
            refusal: self.refusal,
            detail: self.detail,
            changes: serde_json::from_str(&self.changes)?,
        })
    }
}

impl Store {
    /// Records events that belong to no write.
    pub async fn record(&self, events: &[AuditEvent]) -> StoreResult<()> {
        let mut lease = self.lease().await?;
        insert(&mut lease, events).await?;
        lease.finish(()).await
    }

    /// Newest first. Stops early, one event past what a page can carry, if they are large.
    pub async fn audit(&self, filter: &AuditFilter, most: usize) -> StoreResult<Vec<AuditEvent>> {
        let mut sql = query(filter, most)?;
        let mut lease = self.lease().await?;
        let mut rows = sql.build_query_as::<Row>().persistent(false).fetch(&mut *lease);
        let (mut events, mut bytes) = (Vec::new(), 0);
        while let Some(row) = patiently(rows.try_next()).await? {
            // JSON is at most six times the size of what it encodes, so a page is full by then.
            if bytes > 6 * limits::MESSAGE_BYTES && events.len() > 1 {
                return Ok(events);
            }
            bytes += row.changes.len() + row.reason.len();
            let veil = filter.veil.as_ref().filter(|_| row.is_veiled);
            let mut event = row.into_event()?;
            veil.into_iter().for_each(|veil| veil.cover(&mut event));
            events.push(event);
        }
        drop(rows);
        lease.finish(events).await
    }
}

/// Followed by a resource and a closing parenthesis, this is true unless that resource has ended since the event.
const SAME_LIFE: &str = "NOT EXISTS (SELECT FROM rolegate.endings AS ended
    WHERE (ended.at_revision, ended.at_position) >= (audit.at_revision, audit.at_position) AND ended.resource = ";

/// Adds a test for whether the event writes or deletes a relationship whose `field` has this value.
fn changes_one(sql: &mut QueryBuilder<Postgres>, field: &str, value: &str) -> StoreResult<()> {
    // The search in the text spares most rows from being parsed.
    sql.push("CASE WHEN strpos(changes, ").push_bind(to_json(value)?).push(") > 0 THEN changes::jsonb @> ANY (");
    let patterns = ["write", "delete"].map(|kind| serde_json::json!([{kind: {field: value}}]).to_string());
    sql.push_bind(patterns).push("::text[]::jsonb[]) ELSE false END");
    Ok(())
}

/// The parts about `closed` say in SQL what [`crate::model::Veil`] says.
fn query(filter: &AuditFilter, most: usize) -> StoreResult<QueryBuilder<Postgres>> {
    let mut sql = QueryBuilder::new(
        "SELECT id, time, revision, at_revision, at_position, action, outcome, actor, caller, resource, subject, role,
                reason, refusal, detail, changes, closed <> '{}' AS is_veiled FROM rolegate.audit, LATERAL (SELECT ",
    );
    match &filter.veil {
        None => drop(sql.push("'{}'::text[] AS closed, false AS is_own) AS veil WHERE true")),
        Some(veil) => {
            sql.push("ARRAY(SELECT scope FROM unnest(scopes) AS scope WHERE split_part(scope, ':', 1) = ANY (");
            sql.push_bind(&veil.tenant_types).push(") AND NOT (scope = ANY (").push_bind(&veil.open);
            sql.push(format_args!(") AND {SAME_LIFE}scope))) AS closed, actor = ")).push_bind(&veil.reader);
            sql.push(" AS is_own) AS veil WHERE (closed = '{}' OR is_own OR closed = ARRAY[resource] AND ");
            changes_one(&mut sql, "relation", "parent")?;
            sql.push(")");
        }
    }
    if let Some(resource) = &filter.resource {
        sql.push(" AND (scopes @> ARRAY[").push_bind(resource).push("]");
        if filter.earlier_lives {
            sql.push(" OR (scopes = '{}' OR outcome <> 'changed') AND resource = ").push_bind(resource).push(")");
        } else {
            sql.push(") AND ").push(SAME_LIFE).push_bind(resource).push(")");
        }
    }
    if let Some(subject) = &filter.subject {
        sql.push(" AND (subject = ").push_bind(subject).push(" OR ");
        changes_one(&mut sql, "subject", subject)?;
        sql.push(" AND (closed = '{}' OR action = 'CreateResource' OR is_own AND action <> 'DeleteResource'))");
    }
    let outcome = filter.outcome.map(|outcome| outcome.name().to_owned());
    for (column, value) in [("actor", &filter.actor), ("action", &filter.action), ("outcome", &outcome)] {
        value.as_ref().map(|value| sql.push(format_args!(" AND {column} = ")).push_bind(value));
    }
    filter.since.map(|time| sql.push(" AND time >= ").push_bind(to_sql(time)));
    filter.until.map(|time| sql.push(" AND time < ").push_bind(to_sql(time)));
    filter.before_id.map(|id| sql.push(" AND id < ").push_bind(id));
    sql.push(" ORDER BY id DESC LIMIT ").push_bind(limit(most));
    Ok(sql)
}

pub(super) async fn insert(connection: &mut PgConnection, events: &[AuditEvent]) -> StoreResult<()> {
    // No name has a line break in it, so one can join the scopes.
    let sql = "INSERT INTO rolegate.audit (time, at_revision, at_position, changes, scopes, revision, action, outcome,
                                           actor, caller, resource, subject, role, reason, refusal, detail)
               SELECT a, b, c, d, string_to_array(e, E'\\n'), f, g, h, i, j, k, l, m, n, o, p
               FROM unnest($1::timestamptz[], $2::bigint[], $3::smallint[], $4::text[], $5::text[], $6::text[], $7::text[],
                           $8::text[], $9::text[], $10::text[], $11::text[], $12::text[], $13::text[], $14::text[],
                           $15::text[], $16::text[]) AS new (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)";
    let texts: [fn(&AuditEvent) -> &str; 11] = [
        |event| &event.revision,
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
    for events in events.chunks(limits::DEFAULT_PAGE) {
        let mut query = sqlx::query(sql)
            .bind(events.iter().map(|event| to_sql(event.time)).collect::<Vec<_>>())
            .bind(events.iter().map(|event| event.moment.0).collect::<Vec<_>>())
            .bind(events.iter().map(|event| event.moment.1).collect::<Vec<_>>())
            .bind(events.iter().map(|event| to_json(&event.changes)).collect::<StoreResult<Vec<_>>>()?)
            .bind(events.iter().map(|event| event.scopes.join("\n")).collect::<Vec<_>>());
        for text in texts {
            query = query.bind(events.iter().map(text).collect::<Vec<_>>());
        }
        patiently(query.execute(&mut *connection)).await?;
    }
    Ok(())
}

/// Hides what happened to these resources until `moment` from later ones of the same names.
pub(super) async fn seal(connection: &mut PgConnection, resources: &[Object], moment: (i64, i16)) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.endings SELECT unnest($1::text[]), $2, $3
               ON CONFLICT (resource) DO UPDATE SET at_revision = $2, at_position = $3";
    let names: Vec<String> = resources.iter().map(Object::to_string).collect();
    patiently(sqlx::query(sql).bind(names).bind(moment.0).bind(moment.1).execute(connection)).await.map(drop)
}
