//! Writes and reads a large write. Nearly all of it is stored before the head is locked, under its revision's
//! random id. The lock is then held only to give that id a number.

use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, CustomRole, Grant, Object, Relationship, Revision, SideChange, Time, limits};
use rolegate_core::rules::Basis;
use smol_str::SmolStr;
use sqlx::PgConnection;

use super::record::Record;
use super::restrictions::Restrictions;
use super::small::Batch;
use super::{rows, side};
use crate::tables::audit::{Packed, Stamp};
use crate::tables::side_records::SideRecords;
use crate::tables::{audit, moves, side_records};
use crate::tenancy::{Regrouping, tenant_of};
use crate::{CHANNEL, Session, Store, StoreResult, packing, rls, to_json, with_timeout};

/// Rows in one statement. It keeps each short, so that the work can be given up.
const ROWS: usize = 4000;
const CHANGES_IN_A_PART: usize = limits::DEFAULT_PAGE;

/// One statement's worth.
pub struct BulkStatement(Work);

enum Work {
    /// With its tenant.
    WriteRole(Box<CustomRole>, String),
    DeleteRole(Object, SmolStr),
    Rename(Vec<[Grant; 2]>),
    Delete(Vec<Grant>),
    /// In the binary format of `COPY`.
    Insert(Vec<u8>),
    Move(Change),
    Restrict(Restrictions),
    Regroup(Regrouping),
    Log(i32, Vec<u8>),
    Events(Vec<Packed>),
    /// With the position of the step that ended them.
    Endings(Vec<Object>, i16),
    Side(SideChange),
    Restore(SideRecords),
}

impl Batch {
    pub fn is_large(&self) -> bool {
        self.change_count() > CHANGES_IN_A_PART
    }

    pub fn part_count(&self) -> i32 {
        i32::try_from(self.change_count().div_ceil(CHANGES_IN_A_PART)).unwrap_or(i32::MAX)
    }

    fn change_count(&self) -> usize {
        self.records.iter().map(|record| record.changes.len()).sum()
    }

    /// Those that are stored with the bulk, or the others, which are few and wait for the head's lock. Whatever
    /// follows a new invitation waits with it, since it may delete or close it.
    fn side_changes(&self, are_bulky: bool) -> impl Iterator<Item = &SideChange> {
        let mut has_invited = false;
        self.records.iter().flat_map(|record| &record.side_changes).filter(move |change| {
            has_invited |= matches!(change, SideChange::Create(_));
            let is_long = matches!(change, SideChange::Drop(_) | SideChange::Remove(_) | SideChange::Unlabel(_));
            (is_long && !has_invited) == are_bulky
        })
    }

    /// Hands `sink` the statements for this write. It takes long, and does no I/O.
    pub fn bulk(&self, basis: &Basis, mut sink: impl FnMut(BulkStatement) -> StoreResult<()>) -> StoreResult<()> {
        let mut send = |work: Work| sink(BulkStatement(work));
        for (index, record) in self.records.iter().enumerate() {
            let is_on_before = index == 0 && record.moves.is_empty();
            record.bulk(
                |grant| !is_on_before || basis.before.locate(grant).is_some(),
                &basis.after,
                self.time,
                &mut send,
            )?;
        }
        Regrouping::of(self, basis).into_iter().try_for_each(|regrouping| send(Work::Regroup(regrouping)))?;
        let mut changes = self.changes();
        for part in 0..self.part_count() {
            send(Work::Log(part, packing::pack(&changes.by_ref().take(CHANGES_IN_A_PART).collect::<Vec<_>>())?))?;
        }
        for change in self.side_changes(true) {
            let parts: Vec<SideChange> = match change {
                SideChange::Drop(all) => all.chunks(ROWS).map(|some| SideChange::Drop(some.to_vec())).collect(),
                SideChange::Unlabel(all) => all.chunks(ROWS).map(|some| SideChange::Unlabel(some.to_vec())).collect(),
                SideChange::Remove(all) => all.chunks(ROWS).map(|some| SideChange::Remove(some.to_vec())).collect(),
                _ => Vec::new(),
            };
            parts.into_iter().try_for_each(|part| send(Work::Side(part)))?;
        }
        Ok(())
    }
}

impl Record {
    /// Its rows, audit events and endings.
    fn bulk(
        &self,
        may_be_stored: impl Fn(&Grant) -> bool,
        after: &Graph,
        time: Time,
        send: &mut impl FnMut(Work) -> StoreResult<()>,
    ) -> StoreResult<()> {
        for change in &self.changes {
            match change {
                Change::WriteRole(role) => send(Work::WriteRole(role.clone(), tenant_of(after, &role.scope)))?,
                Change::DeleteRole { scope, name } => send(Work::DeleteRole(scope.clone(), name.clone()))?,
                Change::Move(_) | Change::EndMove(_) => send(Work::Move(change.clone()))?,
                _ => {}
            }
        }
        Restrictions::of(&self.changes, after).into_iter().try_for_each(|some| send(Work::Restrict(some)))?;
        let mut moved = self.moved().map(|pair| pair.map(Grant::clone)).peekable();
        while moved.peek().is_some() {
            send(Work::Rename(moved.by_ref().take(ROWS).collect()))?;
        }

        // In the order of the table's key, which is much faster. Only the last change to each row counts.
        let mut rows: Vec<&Change> = self.unmoved().rev().filter(|change| change.grant().is_some()).collect();
        rows.sort_by_key(|change| change.grant());
        rows.dedup_by(|a, b| a.grant() == b.grant());
        for rows in rows.chunks(ROWS) {
            let stored = rows.iter().filter_map(|change| change.grant()).filter(|grant| may_be_stored(grant));
            let stored: Vec<Grant> = stored.cloned().collect();
            let new: Vec<_> =
                rows.iter().filter_map(|it| if let Change::Write(new) = it { Some(new) } else { None }).collect();
            (!stored.is_empty()).then(|| send(Work::Delete(stored))).transpose()?;
            (!new.is_empty()).then(|| send(Work::Insert(self.copy_data(&new, after, time)?))).transpose()?;
        }
        drop(rows);
        side_records::in_parts(self, after.policy()).try_for_each(|records| send(Work::Restore(records)))?;

        let mut events = self.trail.iter().flat_map(|trail| audit::pack(trail, &self.changes)).peekable();
        while events.peek().is_some() {
            send(Work::Events(events.by_ref().take(32).collect::<StoreResult<_>>()?))?;
        }
        self.ended.chunks(ROWS).try_for_each(|ended| send(Work::Endings(ended.to_vec(), self.position)))
    }

    fn copy_data(&self, rows: &[&Relationship], after: &Graph, time: Time) -> StoreResult<Vec<u8>> {
        let stamp = |time: Time| time.micros().saturating_sub(crate::EPOCH).to_be_bytes();
        let mut data = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0".to_vec();
        for Relationship { grant, terms } in rows {
            let resource = grant.resource.to_string();
            let subject = grant.subject.to_string();
            let expiry = terms.expires_at.map(stamp);
            let condition = terms.condition.as_ref().map(to_json).transpose()?;
            let granting = self.granting(grant, time);
            let granted_at = stamp(granting.at);
            let tenant = tenant_of(after, &grant.resource);
            let texts = [
                &tenant,
                &resource,
                grant.relation.as_str(),
                &subject,
                &granting.by,
                &granting.caller,
                &granting.reason,
            ];
            let others = [
                Some(granted_at.as_slice()),
                expiry.as_ref().map(<[u8; 8]>::as_slice),
                condition.as_deref().map(str::as_bytes),
            ];
            data.extend(10_i16.to_be_bytes());
            for field in texts.map(|text| Some(text.as_bytes())).into_iter().chain(others) {
                data.extend(field.map_or(-1, |bytes| bytes.len() as i32).to_be_bytes());
                data.extend_from_slice(field.unwrap_or_default());
            }
        }
        data.extend((-1_i16).to_be_bytes());
        Ok(data)
    }
}

async fn insert(connection: &mut PgConnection, data: Vec<u8>) -> sqlx::Result<()> {
    let sql = "COPY rolegate.relationships
                   (tenant, resource, relation, subject, granted_by, caller, reason, granted_at, expires_at, condition)
               FROM STDIN (FORMAT binary)";
    let mut copy = connection.copy_in_raw(sql).await?;
    copy.send(data).await?;
    copy.finish().await.map(drop)
}

impl Session {
    /// Stores some of the large write with this `id`.
    pub async fn write_bulk(&mut self, id: i64, BulkStatement(work): BulkStatement, time: Time) -> StoreResult<()> {
        let connection = &mut self.connection;
        match work {
            Work::WriteRole(role, tenant) => rows::write_role(connection, &role, &tenant).await,
            Work::DeleteRole(scope, name) => rows::delete_role(connection, &scope, &name).await,
            Work::Rename(moved) => {
                rows::rename(connection, &moved.iter().map(<[Grant; 2]>::each_ref).collect::<Vec<_>>()).await
            }
            Work::Delete(grants) => rows::delete(connection, &grants.iter().collect::<Vec<_>>()).await,
            Work::Insert(data) => with_timeout(insert(connection, data)).await,
            Work::Move(change) => moves::store(connection, &change).await,
            Work::Restrict(restrictions) => restrictions.store(connection).await,
            Work::Regroup(regrouping) => regrouping.store(connection).await,
            Work::Log(part, changes) => {
                let query = sqlx::query("INSERT INTO rolegate.large_parts VALUES ($1, $2, $3)");
                with_timeout(query.bind(id).bind(part).bind(changes).execute(connection)).await.map(drop)
            }
            Work::Events(rows) => audit::insert(connection, &rows, Stamp::Large(id)).await,
            Work::Endings(resources, position) => audit::seal(connection, &resources, Stamp::Large(id), position).await,
            Work::Side(change) => side::run(connection, &change, time).await,
            Work::Restore(records) => records.restore(connection).await,
        }
    }

    /// Gives a large write its revision. The head must be locked, and at `previous`.
    pub async fn write_large_entry(
        &mut self,
        batch: &Batch,
        previous: Revision,
        revision: Revision,
    ) -> StoreResult<()> {
        let connection = &mut self.connection;
        let parts = batch.part_count();
        for change in batch.side_changes(false) {
            side::apply(connection, change, batch.time).await?;
        }
        if let Some(policy) = &batch.policy {
            for record in &batch.records {
                rows::write_policy(connection, record, batch.time).await?;
            }
            rls::refresh(connection, policy).await?;
        }
        let sql = "WITH numbered AS (INSERT INTO rolegate.large_writes VALUES ($2, $1, clock_timestamp())),
                   logged AS (INSERT INTO rolegate.log (revision, part, id, previous_id, committed_at, changes, large_parts, footprints)
                              VALUES ($1, 0, $2, $3, clock_timestamp(), '[]', $4, $5))
                   UPDATE rolegate.head SET revision = $1, revision_id = $2 RETURNING pg_notify($6, $7)::text";
        let query = sqlx::query(sql).bind(revision.number).bind(revision.id).bind(previous.id).bind(parts);
        let query = query.bind(to_json(&batch.footprints())?).bind(CHANNEL).bind(&self.origin);
        with_timeout(query.execute(connection)).await.map(drop)
    }
}

/// Some changes of a large write, still packed.
pub struct LargePart(Vec<u8>);

impl LargePart {
    pub fn unpack(&self) -> StoreResult<Vec<Change>> {
        packing::unpack(&self.0)
    }
}

impl Store {
    /// One part of the large write at `revision`, unless it has been pruned.
    pub async fn large_part(&self, revision: Revision, part: i32) -> StoreResult<Option<LargePart>> {
        let mut lease = self.lease().await?;
        let query = sqlx::query_scalar("SELECT changes FROM rolegate.large_parts WHERE large = $1 AND part = $2");
        let found = with_timeout(query.bind(revision.id).bind(part).fetch_optional(&mut *lease)).await?;
        lease.finish(found.map(LargePart)).await
    }
}
