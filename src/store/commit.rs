//! Writes one revision: the relationships, the log entry and the audit events, in one transaction.

use std::sync::Arc;

use hashbrown::HashMap;
use sqlx::{Executor, PgConnection};

use super::{CHANNEL, Session, StoreError, StoreResult, audit, invites, patiently, rls, to_json, to_sql};
use crate::model::{
    AuditEvent, Change, Grant, InviteChange, Object, Outcome, PolicySource, Revision, Terms, Time, limits,
};
use crate::policy::Policy;

/// The accepted writes of one transaction, and the events of refused ones too.
pub struct Batch {
    pub previous: Revision,
    /// The same as `previous` if nothing changed.
    pub revision: Revision,
    pub time: Time,
    pub records: Vec<Record>,
    pub events: Vec<AuditEvent>,
    /// The new policy, if the batch has one.
    pub policy: Option<Arc<Policy>>,
}

impl Batch {
    /// The revision that gives an `empty` store its policy.
    pub fn first(empty: Revision, source: &PolicySource, time: Time) -> Self {
        let revision = empty.next(rand::random());
        let changes = vec![Change::Policy { version: 1, source: Box::new(source.clone()) }];
        let event = AuditEvent {
            revision: revision.to_string(),
            moment: (revision.number, 0),
            detail: format!("version 1: {}", source.name),
            ..AuditEvent::new(time, "ApplyPolicy", Outcome::Changed, Record::SERVER)
        };
        let record = Record { changes, caller: Record::SERVER.to_owned(), ..Record::default() };
        Self { previous: empty, revision, time, records: vec![record], events: vec![event], policy: None }
    }
}

/// One accepted write.
#[derive(Default)]
pub struct Record {
    pub position: i16,
    pub changes: Vec<Change>,
    pub invite_changes: Vec<InviteChange>,
    pub ended: Vec<Object>,
    pub granted_by: String,
    pub caller: String,
    pub reason: String,
}

impl Record {
    /// The caller of the writes that the server makes by itself.
    pub const SERVER: &str = "rolegate";
}

impl Session {
    /// Begins a transaction and waits for its turn to write. Returns the head, which now cannot move.
    ///
    /// A writer that falls silent loses the lock before those who wait for it give up.
    pub async fn lock_head(&mut self) -> StoreResult<Revision> {
        let sql = "BEGIN ISOLATION LEVEL READ COMMITTED;
                   SET LOCAL idle_in_transaction_session_timeout = '8s';
                   SET LOCAL lock_timeout = '15s';
                   SELECT revision, id FROM rolegate.head FOR UPDATE";
        let rows = patiently(self.connection.fetch_all(sqlx::raw_sql(sql))).await?;
        let row = rows.first().ok_or_else(|| StoreError::corrupt("it has no head"))?;
        let (number, id) = sqlx::FromRow::from_row(row)?;
        Ok(Revision { number, id })
    }

    /// Waits for `work`, showing Postgres meanwhile that the holder of the lock is still there.
    pub async fn while_alive<T>(&mut self, work: impl Future<Output = T>) -> StoreResult<T> {
        let mut work = std::pin::pin!(work);
        loop {
            match tokio::time::timeout(std::time::Duration::from_secs(2), &mut work).await {
                Ok(done) => return Ok(done),
                Err(_) => patiently(self.connection.execute(sqlx::raw_sql("SELECT 1"))).await.map(drop)?,
            }
        }
    }

    pub async fn write(&mut self, batch: &Batch) -> StoreResult<()> {
        write(&mut self.connection, &self.origin, batch).await
    }

    /// After a transient error from this, and only from this, the outcome is unknown.
    pub async fn commit(&mut self) -> StoreResult<()> {
        patiently(self.connection.execute(sqlx::raw_sql("COMMIT"))).await.map(drop)
    }
}

pub(super) async fn write(connection: &mut PgConnection, origin: &str, batch: &Batch) -> StoreResult<()> {
    // Of several changes to one relationship, only the last leaves a trace in its table.
    let mut last: HashMap<&Grant, Option<(&Terms, &Record)>> = HashMap::new();
    for record in &batch.records {
        for change in &record.changes {
            match change {
                Change::Write(new) => drop(last.insert(&new.grant, Some((&new.terms, record)))),
                Change::Delete(grant) => drop(last.insert(grant, None)),
                other => definition(connection, other, record, batch.time).await?,
            }
        }
        for change in &record.invite_changes {
            invites::apply(connection, change, batch.time).await?;
        }
        for ended in record.ended.chunks(limits::BATCH) {
            audit::seal(connection, ended, (batch.revision.number, record.position)).await?;
        }
    }
    let deletes: Vec<&Grant> = last.iter().filter(|(_, new)| new.is_none()).map(|(grant, _)| *grant).collect();
    let writes: Vec<_> =
        last.iter().filter_map(|(grant, new)| new.map(|(terms, record)| (*grant, terms, record))).collect();
    for chunk in deletes.chunks(limits::BATCH) {
        delete(connection, chunk).await?;
    }
    for chunk in writes.chunks(limits::BATCH) {
        upsert(connection, chunk, batch.time).await?;
    }
    audit::insert(connection, &batch.events).await?;
    if let Some(policy) = &batch.policy {
        rls::refresh(connection, policy).await?;
    }
    if batch.revision != batch.previous {
        append_log(connection, origin, batch).await?;
    }
    Ok(())
}

fn column<T>(rows: &[T], text: impl Fn(&T) -> String) -> Vec<String> {
    rows.iter().map(text).collect()
}

async fn delete(connection: &mut PgConnection, grants: &[&Grant]) -> StoreResult<()> {
    // Found by key one at a time, whatever the planner believes about a table that has just grown.
    let sql = "DELETE FROM rolegate.relationships WHERE ctid = ANY (ARRAY(
                   SELECT (SELECT ctid FROM rolegate.relationships
                           WHERE resource = gone.resource AND relation = gone.relation AND subject = gone.subject)
                   FROM unnest($1::text[], $2::text[], $3::text[]) AS gone (resource, relation, subject)))";
    let query = sqlx::query(sql)
        .persistent(false)
        .bind(column(grants, |grant| grant.resource.to_string()))
        .bind(column(grants, |grant| grant.relation.to_string()))
        .bind(column(grants, |grant| grant.subject.to_string()));
    patiently(query.execute(connection)).await.map(drop)
}

async fn upsert(connection: &mut PgConnection, rows: &[(&Grant, &Terms, &Record)], time: Time) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.relationships
                   (resource, relation, subject, expires_at, condition, granted_by, caller, reason, granted_at)
               SELECT resource, relation, subject, expires_at, condition::json, granted_by, caller, reason, $9
               FROM unnest($1::text[], $2::text[], $3::text[], $4::timestamptz[], $5::text[], $6::text[], $7::text[], $8::text[])
                   AS new (resource, relation, subject, expires_at, condition, granted_by, caller, reason)
               ON CONFLICT (resource, relation, subject) DO UPDATE SET
                   expires_at = excluded.expires_at, condition = excluded.condition, granted_by = excluded.granted_by,
                   caller = excluded.caller, reason = excluded.reason, granted_at = excluded.granted_at";
    let conditions: Vec<Option<String>> = rows
        .iter()
        .map(|(_, terms, _)| terms.condition.as_ref().map(to_json).transpose())
        .collect::<StoreResult<_>>()?;
    let query = sqlx::query(sql)
        .bind(column(rows, |(grant, ..)| grant.resource.to_string()))
        .bind(column(rows, |(grant, ..)| grant.relation.to_string()))
        .bind(column(rows, |(grant, ..)| grant.subject.to_string()))
        .bind(rows.iter().map(|(_, terms, _)| terms.expires_at.map(to_sql)).collect::<Vec<_>>())
        .bind(conditions)
        .bind(column(rows, |(.., record)| record.granted_by.clone()))
        .bind(column(rows, |(.., record)| record.caller.clone()))
        .bind(column(rows, |(.., record)| record.reason.clone()))
        .bind(to_sql(time));
    patiently(query.execute(connection)).await.map(drop)
}

/// Stores a change to a custom role or to the policy.
async fn definition(connection: &mut PgConnection, change: &Change, record: &Record, time: Time) -> StoreResult<()> {
    let query = match change {
        Change::WriteRole(role) => sqlx::query(
            "INSERT INTO rolegate.custom_roles VALUES ($1, $2, $3, $4, $5) ON CONFLICT (scope, name) DO UPDATE SET
                 resource_type = excluded.resource_type, description = excluded.description, permissions = excluded.permissions",
        )
        .bind(role.scope.to_string())
        .bind(role.name.as_str())
        .bind(role.resource_type.as_str())
        .bind(&role.description)
        .bind(&role.permissions),
        Change::DeleteRole { scope, name } => {
            sqlx::query("DELETE FROM rolegate.custom_roles WHERE scope = $1 AND name = $2").bind(scope.to_string()).bind(name.as_str())
        }
        Change::Policy { version, source } => sqlx::query(
            "WITH kept AS (INSERT INTO rolegate.policies VALUES ($1, $2::text::json, $3, $4, $5))
             UPDATE rolegate.head SET policy_version = $1",
        )
        .bind(version)
        .bind(to_json(source)?)
        .bind(to_sql(time))
        .bind(&record.caller)
        .bind(&record.reason),
        Change::Write(_) | Change::Delete(_) => return Ok(()),
    };
    patiently(query.execute(connection)).await.map(drop)
}

async fn append_log(connection: &mut PgConnection, origin: &str, batch: &Batch) -> StoreResult<()> {
    // A commit that notifies takes a lock on the whole cluster, so only the first part does.
    let sql = "WITH logged AS (INSERT INTO rolegate.log (revision, part, id, previous_id, changes) VALUES ($1, $2, $3, $4, $5))
               UPDATE rolegate.head SET revision = $1, id = $3 WHERE $2 = 0 RETURNING pg_notify($6, $7)::text";
    let changes: Vec<&Change> = batch.records.iter().flat_map(|record| &record.changes).collect();
    let parts = changes.chunks(limits::DEFAULT_PAGE).chain(changes.is_empty().then_some([].as_slice()));
    for (part, changes) in (0_i32..).zip(parts) {
        let query =
            sqlx::query(sql).bind(batch.revision.number).bind(part).bind(batch.revision.id).bind(batch.previous.id);
        patiently(query.bind(to_json(changes)?).bind(CHANNEL).bind(origin).execute(&mut *connection)).await?;
    }
    Ok(())
}
