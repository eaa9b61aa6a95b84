//! Writes a batch of small writes: the relationships, the log entry and the audit events, in one transaction.

use std::sync::{Arc, LazyLock};

use hashbrown::HashMap;
use sqlx::{Executor, PgConnection};

use super::audit::{self, Packed, Stamp};
use super::{CHANNEL, Session, StoreResult, invites, patiently, rls, to_json, to_sql};
use crate::model::{
    AuditEvent, Change, Footprint, Grant, InviteChange, Object, Outcome, PolicySource, Revision, Terms, Time, limits,
};
use crate::policy::Policy;
use crate::rules::audit::Trail;

/// The writes of one transaction, refused ones too. It has no revision until the head is locked.
pub struct Batch {
    pub time: Time,
    pub records: Vec<Record>,
    /// The new policy, if the batch has one.
    pub policy: Option<Arc<Policy>>,
}

/// The rows of a small batch's log entry and audit events, made before the head is locked.
pub struct Encoded {
    events: Vec<Packed>,
    parts: Vec<String>,
    footprints: String,
}

impl Batch {
    /// Gives an empty store its policy.
    pub fn first(source: &PolicySource, time: Time) -> Self {
        let changes = vec![Change::Policy { version: 1, source: Box::new(source.clone()) }];
        let event = AuditEvent {
            moment: (0, 0),
            detail: format!("version 1: {}", source.name),
            ..AuditEvent::new(time, "ApplyPolicy", Outcome::Changed, Record::SERVER)
        };
        let footprint = Some(Footprint { changes: 1, shared: true, ..Footprint::default() });
        let record = Record {
            changes,
            footprint,
            trail: Some(event.into()),
            caller: Record::SERVER.to_owned(),
            ..Record::default()
        };
        Self { time, records: vec![record], policy: None }
    }

    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.records.iter().flat_map(|record| &record.changes)
    }

    pub(super) fn suspends(&self) -> bool {
        self.records.iter().any(|record| record.suspends)
    }

    /// One for each write that needs a revision.
    pub fn footprints(&self) -> Vec<Footprint> {
        self.records.iter().filter_map(|record| record.footprint.clone()).collect()
    }

    pub fn encode(&self) -> StoreResult<Encoded> {
        let trails = self.records.iter().filter_map(|record| Some((record.trail.as_ref()?, &record.changes)));
        let changes: Vec<&Change> = self.changes().collect();
        let parts = changes.chunks(limits::DEFAULT_PAGE).chain(changes.is_empty().then_some([].as_slice()));
        Ok(Encoded {
            events: trails.flat_map(|(trail, changes)| audit::pack(trail, changes)).collect::<StoreResult<_>>()?,
            parts: parts.map(to_json).collect::<StoreResult<_>>()?,
            footprints: to_json(&self.footprints())?,
        })
    }
}

/// What one write leaves.
#[derive(Default)]
pub struct Record {
    pub position: i16,
    pub changes: Vec<Change>,
    pub invite_changes: Vec<InviteChange>,
    pub ended: Vec<Object>,
    /// Whether it has a new suspension, which is found out before the head is locked.
    pub suspends: bool,
    /// `None` if it needs no revision.
    pub footprint: Option<Footprint>,
    pub trail: Option<Trail>,
    pub granted_by: String,
    pub caller: String,
    pub reason: String,
}

impl Record {
    /// The caller of the writes that the server makes by itself.
    pub const SERVER: &str = "rolegate";
}

impl Session {
    /// Waits for `work`, showing Postgres meanwhile that the holder of its locks is still there.
    pub async fn while_alive<T>(&mut self, work: impl Future<Output = T>) -> StoreResult<T> {
        let mut work = std::pin::pin!(work);
        loop {
            match tokio::time::timeout(std::time::Duration::from_secs(2), &mut work).await {
                Ok(done) => return Ok(done),
                Err(_) => patiently(self.connection.execute(sqlx::raw_sql("SELECT 1"))).await.map(drop)?,
            }
        }
    }

    /// Writes the relationships and the custom roles, which need no revision number.
    pub async fn write_rows(&mut self, batch: &Batch) -> StoreResult<()> {
        // Of several changes to one relationship, only the last leaves a trace in its table.
        let mut last: HashMap<&Grant, Option<(&Terms, &Record)>> = HashMap::new();
        for record in &batch.records {
            for change in &record.changes {
                match change {
                    Change::Write(new) => drop(last.insert(&new.grant, Some((&new.terms, record)))),
                    Change::Delete(grant) => drop(last.insert(grant, None)),
                    Change::Policy { .. } => {}
                    role => definition(&mut self.connection, role, record, batch.time).await?,
                }
            }
        }
        let deletes: Vec<&Grant> = last.iter().filter(|(_, new)| new.is_none()).map(|(grant, _)| *grant).collect();
        let writes: Vec<_> =
            last.iter().filter_map(|(grant, new)| new.map(|(terms, record)| (*grant, terms, record))).collect();
        if !deletes.is_empty() {
            delete(&mut self.connection, &deletes).await?;
        }
        if writes.is_empty() { Ok(()) } else { upsert(&mut self.connection, &writes, batch.time).await }
    }

    /// Writes all the rest. Unless the batch changes nothing, the head must be locked, and at `previous`.
    pub async fn write_entry(
        &mut self,
        batch: &Batch,
        encoded: &Encoded,
        previous: Revision,
        revision: Revision,
    ) -> StoreResult<()> {
        let mut changes = batch.records.iter().flat_map(|record| &record.invite_changes);
        let waits_briefly = changes.any(|change| matches!(change, InviteChange::Erase { .. }));
        let written = write_entry(&mut self.connection, &self.origin, batch, encoded, previous, revision).await;
        written.map_err(|error| if waits_briefly { error } else { error.timed_out() })
    }

    /// Locks the head and writes all the rest in one statement, if the batch is a plain one, and the head is free
    /// and still at `previous`. Otherwise it does nothing, and returns false.
    pub async fn try_entry(
        &mut self,
        batch: &Batch,
        encoded: &Encoded,
        previous: Revision,
        revision: Revision,
    ) -> StoreResult<bool> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            format!(
                "WITH moved AS (UPDATE rolegate.head SET revision = $20, id = $21
                                WHERE (SELECT true FROM rolegate.head WHERE revision = $20 - 1 AND id = $22 FOR UPDATE SKIP LOCKED)
                                RETURNING set_config('lock_timeout', '15s', true), pg_notify($25, $26)::text),
                      events AS ({} WHERE EXISTS (TABLE moved))
                 INSERT INTO rolegate.log (revision, part, id, previous_id, changes, footprints)
                 SELECT $20, 0, $21, $22, $23, $24 FROM moved",
                audit::INSERT
            )
        });
        let is_plain =
            |record: &Record| record.invite_changes.is_empty() && record.ended.is_empty() && !record.suspends;
        let ([changes], None, true) = (&encoded.parts[..], &batch.policy, batch.records.iter().all(is_plain)) else {
            return Ok(false);
        };
        let query = audit::bind(sqlx::query(SQL.as_str()), &encoded.events, Stamp::Batch { previous, revision });
        let query = query.bind(revision.number).bind(revision.id).bind(previous.id).bind(changes);
        let query = query.bind(&encoded.footprints).bind(CHANNEL).bind(&*self.origin);
        Ok(patiently(query.execute(&mut self.connection)).await?.rows_affected() == 1)
    }

    /// After a transient error from this, and only from this, the outcome is unknown.
    pub async fn commit(&mut self) -> StoreResult<()> {
        patiently(self.connection.execute(sqlx::raw_sql("COMMIT"))).await.map(drop)
    }
}

pub(super) async fn write_entry(
    connection: &mut PgConnection,
    origin: &str,
    batch: &Batch,
    encoded: &Encoded,
    previous: Revision,
    revision: Revision,
) -> StoreResult<()> {
    let stamp = Stamp::Batch { previous, revision };
    for record in &batch.records {
        for change in record.changes.iter().filter(|change| matches!(change, Change::Policy { .. })) {
            definition(connection, change, record, batch.time).await?;
        }
        for change in &record.invite_changes {
            invites::apply(connection, change, batch.time).await?;
        }
        if !record.ended.is_empty() {
            audit::seal(connection, &record.ended, stamp, record.position).await?;
        }
    }
    audit::insert(connection, &encoded.events, stamp).await?;
    if let Some(policy) = &batch.policy {
        rls::refresh(connection, policy).await?;
    }
    if batch.suspends() {
        rls::know_suspensions(connection).await?;
    }
    // A commit that notifies takes a lock on the whole cluster, so only the first part does.
    let sql = "WITH logged AS (INSERT INTO rolegate.log (revision, part, id, previous_id, changes, footprints)
                               VALUES ($1, $2, $3, $4, $5, $6))
               UPDATE rolegate.head SET revision = $1, id = $3 WHERE $2 = 0 RETURNING pg_notify($7, $8)::text";
    for (part, changes) in (0_i32..).zip(&encoded.parts).filter(|_| revision != previous) {
        let query = sqlx::query(sql).bind(revision.number).bind(part).bind(revision.id).bind(previous.id).bind(changes);
        let query = query.bind((part == 0).then_some(&encoded.footprints)).bind(CHANNEL).bind(origin);
        patiently(query.execute(&mut *connection)).await?;
    }
    Ok(())
}

fn column<T>(rows: &[T], text: impl Fn(&T) -> String) -> Vec<String> {
    rows.iter().map(text).collect()
}

pub(super) async fn delete(connection: &mut PgConnection, grants: &[&Grant]) -> StoreResult<()> {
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
    // With its rows stored, a write waits for what follows, rather than give up its tenant's turn.
    let sql = "WITH stored AS (INSERT INTO rolegate.relationships
                   (resource, relation, subject, expires_at, condition, granted_by, caller, reason, granted_at)
               SELECT resource, relation, subject, expires_at, condition::json, granted_by, caller, reason, $9
               FROM unnest($1::text[], $2::text[], $3::text[], $4::timestamptz[], $5::text[], $6::text[], $7::text[], $8::text[])
                   AS new (resource, relation, subject, expires_at, condition, granted_by, caller, reason)
               ON CONFLICT (resource, relation, subject) DO UPDATE SET
                   expires_at = excluded.expires_at, condition = excluded.condition, granted_by = excluded.granted_by,
                   caller = excluded.caller, reason = excluded.reason, granted_at = excluded.granted_at RETURNING 1)
               SELECT set_config('lock_timeout', '15s', true) FROM (SELECT count(*) FROM stored) AS done";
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
pub(super) async fn definition(
    connection: &mut PgConnection,
    change: &Change,
    record: &Record,
    time: Time,
) -> StoreResult<()> {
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
