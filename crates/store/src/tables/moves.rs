//! The moves of tenants, and how long a replica may go on answering without hearing of one.

use std::time::Duration;

use rolegate_core::model::Change;
use sqlx::PgConnection;

use crate::{Store, StoreResult, to_json, with_timeout};

/// Stores `change`, if it is about a move.
pub(crate) async fn store(connection: &mut PgConnection, change: &Change) -> StoreResult<()> {
    let query = match change {
        Change::Move(tenant_move) => sqlx::query(
            "INSERT INTO rolegate.tenant_moves SELECT * FROM json_populate_record(NULL::rolegate.tenant_moves, $1::text::json)
             ON CONFLICT (tenant) DO UPDATE SET (id, stage, destination) = (excluded.id, excluded.stage, excluded.destination)",
        )
        .bind(to_json(tenant_move)?),
        Change::EndMove(tenant) => sqlx::query("DELETE FROM rolegate.tenant_moves WHERE tenant = $1").bind(tenant.to_string()),
        _ => return Ok(()),
    };
    with_timeout(query.persistent(false).execute(connection)).await.map(drop)
}

impl Store {
    /// How often a server must repeat [`Self::note_staleness`].
    pub const STALENESS_INTERVAL: Duration = Duration::from_secs(20);

    /// Notes that a replica with this `--max-staleness` is fresh now.
    pub async fn note_staleness(&self, most: Duration) -> StoreResult<()> {
        let mut lease = self.begin("BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off").await?;
        let sql = "INSERT INTO rolegate.staleness VALUES ($1, now()) ON CONFLICT (milliseconds) DO UPDATE SET seen_at = now()";
        let milliseconds = i64::try_from(most.as_millis()).unwrap_or(i64::MAX);
        with_timeout(sqlx::query(sql).persistent(false).bind(milliseconds).execute(&mut *lease)).await?;
        lease.finish(()).await
    }

    /// How many transactions have begun since the oldest snapshot in this database was taken. Until that ends, Postgres
    /// keeps every version of the head.
    pub async fn oldest_snapshot_age(&self) -> StoreResult<i64> {
        let sql = "SELECT coalesce(max(greatest(age(backend_xmin), age(backend_xid))), 0)::bigint
                   FROM pg_stat_activity WHERE datname = current_database() AND usesysid IS NOT NULL";
        let mut lease = self.lease().await?;
        let age = with_timeout(sqlx::query_scalar(sql).persistent(false).fetch_one(&mut *lease)).await?;
        lease.finish(age).await
    }

    /// The longest `--max-staleness` of any replica that may still be answering.
    pub async fn longest_staleness(&self) -> StoreResult<Duration> {
        let sql = "SELECT coalesce(max(milliseconds), 0) FROM rolegate.staleness
                   WHERE extract(epoch FROM now() - seen_at) < milliseconds / 1000 + $1";
        let slack = 3 * Self::STALENESS_INTERVAL.as_secs().cast_signed();
        let mut lease = self.lease().await?;
        let longest: i64 =
            with_timeout(sqlx::query_scalar(sql).persistent(false).bind(slack).fetch_one(&mut *lease)).await?;
        lease.finish(Duration::from_millis(longest.unsigned_abs())).await
    }
}
