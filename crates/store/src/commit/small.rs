//! Writes a batch of small writes: the relationships, the log entry and the audit events, in one transaction.

use std::sync::{Arc, LazyLock};

use rolegate_core::model::{AuditEvent, Change, Footprint, Outcome, PolicySource, Revision, Time, limits};
use rolegate_core::policy::Policy;
use rolegate_core::rules::Basis;
use sqlx::{Executor, PgConnection};

use super::record::Record;
use super::{rows, side};
use crate::tables::audit::{Packed, Stamp};
use crate::tables::{audit, side_records};
use crate::tenancy::Regrouping;
use crate::{CHANNEL, FORMAT, Session, StoreResult, rls, to_json, with_timeout};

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

impl Session {
    /// Waits for `work`, showing Postgres meanwhile that the holder of its locks is still there.
    pub async fn while_alive<T>(&mut self, work: impl Future<Output = T>) -> StoreResult<T> {
        let mut work = std::pin::pin!(work);
        loop {
            match tokio::time::timeout(std::time::Duration::from_secs(2), &mut work).await {
                Ok(done) => return Ok(done),
                Err(_) => with_timeout(self.connection.execute(sqlx::raw_sql("SELECT 1"))).await.map(drop)?,
            }
        }
    }

    /// Writes the relationships, the custom roles and imported records, which need no revision number.
    pub async fn write_rows(&mut self, batch: &Batch, basis: &Basis) -> StoreResult<()> {
        for records in batch.records.chunk_by(|_, next| next.moves.is_empty()) {
            let moved: Vec<_> = records.iter().flat_map(Record::moved).collect();
            if !moved.is_empty() {
                rows::rename(&mut self.connection, &moved).await?;
            }
            rows::write(&mut self.connection, records, &basis.after, batch.time).await?;
        }
        for regrouping in Regrouping::of(batch, basis) {
            regrouping.store(&mut self.connection).await?;
        }
        for record in &batch.records {
            for part in side_records::in_parts(record, basis.after.policy()) {
                part.restore(&mut self.connection).await?;
            }
        }
        Ok(())
    }

    /// Writes all the rest. Unless the batch changes nothing, the head must be locked, and at `previous`.
    pub async fn write_entry(
        &mut self,
        batch: &Batch,
        encoded: &Encoded,
        previous: Revision,
        revision: Revision,
    ) -> StoreResult<()> {
        let mut changes = batch.records.iter().flat_map(|record| &record.side_changes);
        let waits_briefly = changes.any(side::waits_briefly);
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
                "WITH moved AS (UPDATE rolegate.head SET revision = $20, revision_id = $21
                                WHERE (SELECT true FROM rolegate.head
                                       WHERE revision = $20 - 1 AND revision_id = $22 AND format = {FORMAT} FOR UPDATE SKIP LOCKED)
                                RETURNING set_config('lock_timeout', '15s', true), pg_notify($25, $26)::text),
                      events AS ({} WHERE EXISTS (TABLE moved))
                 INSERT INTO rolegate.log (revision, part, id, previous_id, changes, footprints)
                 SELECT $20, 0, $21, $22, $23, $24 FROM moved",
                audit::INSERT
            )
        });
        let is_plain = |record: &Record| record.side_changes.is_empty() && record.ended.is_empty();
        let ([changes], None, true) = (&encoded.parts[..], &batch.policy, batch.records.iter().all(is_plain)) else {
            return Ok(false);
        };
        let query = audit::bind(sqlx::query(SQL.as_str()), &encoded.events, Stamp::Batch { previous, revision });
        let query = query.bind(revision.number).bind(revision.id).bind(previous.id).bind(changes);
        let query = query.bind(&encoded.footprints).bind(CHANNEL).bind(&*self.origin);
        Ok(with_timeout(query.execute(&mut self.connection)).await?.rows_affected() == 1)
    }

    /// After a transient error from this, and only from this, the outcome is unknown.
    pub async fn commit(&mut self) -> StoreResult<()> {
        with_timeout(self.connection.execute(sqlx::raw_sql("COMMIT"))).await.map(drop)
    }
}

pub(crate) async fn write_entry(
    connection: &mut PgConnection,
    origin: &str,
    batch: &Batch,
    encoded: &Encoded,
    previous: Revision,
    revision: Revision,
) -> StoreResult<()> {
    let stamp = Stamp::Batch { previous, revision };
    for record in &batch.records {
        rows::write_policy(connection, record, batch.time).await?;
        for change in &record.side_changes {
            side::apply(connection, change, batch.time).await?;
        }
        if !record.ended.is_empty() {
            audit::seal(connection, &record.ended, stamp, record.position).await?;
        }
    }
    audit::insert(connection, &encoded.events, stamp).await?;
    if let Some(policy) = &batch.policy {
        rls::refresh(connection, policy).await?;
    }
    // A commit that notifies takes a lock on the whole cluster, so only the first part does.
    let sql = "WITH logged AS (INSERT INTO rolegate.log (revision, part, id, previous_id, changes, footprints)
                               VALUES ($1, $2, $3, $4, $5, $6))
               UPDATE rolegate.head SET revision = $1, revision_id = $3 WHERE $2 = 0 RETURNING pg_notify($7, $8)::text";
    for (part, changes) in (0_i32..).zip(&encoded.parts).filter(|_| revision != previous) {
        let query = sqlx::query(sql).bind(revision.number).bind(part).bind(revision.id).bind(previous.id).bind(changes);
        let query = query.bind((part == 0).then_some(&encoded.footprints)).bind(CHANNEL).bind(origin);
        with_timeout(query.execute(&mut *connection)).await?;
    }
    Ok(())
}
