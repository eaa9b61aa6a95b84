//! Deletes what has outlived its use, a little at a time. Any number of replicas may do so at once.

use std::time::Duration;

use futures_util::TryStreamExt;
use rolegate_core::model::{Change, Grant, Time, limits};
use sqlx::AssertSqlSafe;

use crate::load::log::IDS_IN_A_ROW;
use crate::load::snapshot::{AS_RELATIONSHIP, changes};
use crate::{Store, StoreResult, limit, to_sql, with_timeout};

/// How long each kind of thing is kept.
#[derive(Clone, Copy, Debug)]
pub struct Retention {
    pub log: Duration,
    /// After a relationship's expiry.
    pub expired: Duration,
    /// After an invitation expired, was revoked or was used up.
    pub invites: Duration,
    /// Denied checks.
    pub denials: Duration,
    /// Changes and refused writes. `None` keeps them for good.
    pub audit: Option<Duration>,
}

impl Store {
    /// Some relationships that expired by `cutoff`, after the first `skip`, oldest first.
    pub async fn expired(&self, cutoff: Time, skip: usize) -> StoreResult<Vec<Grant>> {
        let sql = format!(
            "SELECT {AS_RELATIONSHIP} FROM rolegate.relationships WHERE expires_at <= $1 ORDER BY expires_at OFFSET $2 LIMIT 2000"
        );
        let mut lease = self.lease_for_pages().await?;
        let query = sqlx::query(AssertSqlSafe(sql)).bind(to_sql(cutoff.max(Time::from_micros(0)))).bind(limit(skip));
        let found: Vec<Change> = changes(query.fetch(&mut *lease)).try_concat().await?;
        lease.finish(found.iter().filter_map(Change::grant).cloned().collect()).await
    }

    /// Prunes all but relationships, which go through the log like any other change.
    pub async fn prune(&self, retention: Retention, now: Time) -> StoreResult<()> {
        // The log loses whole revisions, and only its oldest, so that what remains has no gaps. Each entry leaves the id of
        // the revision before it. So every revision is named by the next one's entry, by what that left, or by the head.
        let log = format!(
            "WITH pruned AS (
                 DELETE FROM rolegate.log WHERE revision <= (
                     SELECT max(revision) FROM (SELECT revision, committed_at FROM rolegate.log ORDER BY revision LIMIT 5000) AS oldest
                     WHERE committed_at < $1)
                 RETURNING revision, part, previous_id)
             INSERT INTO rolegate.revision_ids SELECT min(revision) - 1, array_agg(previous_id ORDER BY revision)
             FROM (SELECT *, revision - row_number() OVER (ORDER BY revision) AS run FROM pruned WHERE part = 0) AS numbered
             GROUP BY run, revision / {IDS_IN_A_ROW}"
        );
        let large = "DELETE FROM rolegate.large_parts WHERE ctid = ANY (ARRAY(
                         SELECT part.ctid FROM rolegate.large_parts AS part JOIN rolegate.large_writes ON id = large
                         WHERE committed_at < $1 LIMIT 500))";
        let invites = "DELETE FROM rolegate.invites WHERE id = ANY (ARRAY(
                           SELECT id FROM rolegate.invites WHERE least(closed_at, expires_at) < $1 LIMIT 5000 FOR UPDATE SKIP LOCKED))";
        let removals = "DELETE FROM rolegate.removals WHERE ctid = ANY (ARRAY(
                            SELECT ctid FROM rolegate.removals WHERE serial < (
                                SELECT coalesce(min(serial), 9223372036854775807) FROM rolegate.invites
                                WHERE closed_at IS NULL AND expires_at > $1)
                            LIMIT 5000 FOR UPDATE SKIP LOCKED))";
        let denials = "DELETE FROM rolegate.audit WHERE number = ANY (ARRAY(
                           SELECT number FROM rolegate.audit WHERE outcome = 'denied' AND time < $1 LIMIT 5000 FOR UPDATE SKIP LOCKED))";
        let audit = "DELETE FROM rolegate.audit WHERE number = ANY (ARRAY(
                         SELECT number FROM (SELECT number, time FROM rolegate.audit WHERE outcome <> 'denied' ORDER BY number LIMIT 500) AS oldest
                         WHERE time < $1))";
        let requests = "DELETE FROM rolegate.requests WHERE key = ANY (ARRAY(
                            SELECT key FROM rolegate.requests WHERE time < $1 LIMIT 5000 FOR UPDATE SKIP LOCKED))";
        let sessions = "DELETE FROM rolegate.console_sessions WHERE token_hash = ANY (ARRAY(
                            SELECT token_hash FROM rolegate.console_sessions WHERE expires_at < $1 LIMIT 5000 FOR UPDATE SKIP LOCKED))";
        let jobs = [
            (sessions, Some(Duration::ZERO)),
            (requests, Some(limits::REQUEST_ID_LIFE)),
            (log.as_str(), Some(retention.log)),
            (large, Some(retention.log)),
            (invites, Some(retention.invites)),
            (removals, Some(retention.invites)),
            (denials, Some(retention.denials)),
            (audit, retention.audit),
        ];
        for (sql, cutoff) in
            jobs.into_iter().filter_map(|(sql, age)| Some((sql, to_sql(now.minus(age?).max(Time::from_micros(0))))))
        {
            loop {
                let mut lease = self.lease().await?;
                let query = sqlx::query(AssertSqlSafe(sql)).persistent(false).bind(cutoff);
                let done = with_timeout(query.execute(&mut *lease)).await?;
                if lease.finish(done).await?.rows_affected() == 0 {
                    break;
                }
            }
        }
        Ok(())
    }
}
