//! The parts of migrations that SQL alone cannot do. They run after all the files, in the same transaction.

mod restrictions;

use std::time::{Duration, Instant};

use rolegate_core::model::PolicySource;
use rolegate_core::policy::Policy;
use sqlx::{AssertSqlSafe, PgConnection};

use super::{Session, StoreError, StoreResult, rls};
use crate::tables::labels;
use crate::tenancy::{Layout, TABLES, all_tenants, placed};

/// An address that was learned from an invitation showed in every tenant. It goes back to those whose invitations, or
/// whose events, show that the person accepted there.
const RETURN_ADDRESSES: &str = "
    WITH RECURSIVE lineage (invite, resource, scopes) AS (
        SELECT id, resource, ARRAY[resource] FROM rolegate.invites WHERE email IS NOT NULL AND uses > 0
        UNION ALL
        SELECT invite, link.subject, scopes || link.subject
        FROM lineage JOIN rolegate.relationships AS link USING (resource)
        WHERE relation = 'parent' AND link.subject <> ALL (scopes)),
    whole AS (SELECT DISTINCT ON (invite) invite, scopes FROM lineage ORDER BY invite, cardinality(scopes) DESC),
    accepted (subject, email, scopes, at_revision) AS (
        SELECT subject, email, scopes, NULL::bigint
        FROM whole JOIN rolegate.invite_uses USING (invite) JOIN rolegate.invites ON id = invite
        UNION ALL
        SELECT subject COLLATE \"C\", split_part(detail, ' ', 4), scopes, at_revision FROM rolegate.audit
        WHERE action = 'AcceptInvite' AND outcome = 'changed' AND split_part(detail, ' ', 3) = 'to' AND scopes <> '{}'),
    placed AS (
        SELECT subject, email, at_revision, coalesce(
            (SELECT scope FROM unnest(scopes) AS scope WHERE split_part(scope, ':', 1) = ANY ($1) LIMIT 1),
            scopes[cardinality(scopes)]) AS place
        FROM accepted),
    learned AS (
        UPDATE rolegate.labels SET email = '' FROM placed
        WHERE object = subject AND lower(placed.email) IN (lower(labels.email), email_key) RETURNING object, key)
    INSERT INTO rolegate.labels (object, place, name, email, name_key, email_key, key, is_learned)
    SELECT object, place, '', email, '', '', key, true FROM learned JOIN placed ON subject = object
    WHERE NOT EXISTS (SELECT FROM rolegate.endings WHERE resource = place AND endings.at_revision >= placed.at_revision)
    ON CONFLICT DO NOTHING";

/// Who owned a tenant that an earlier release deleted is not on record, so its id is for operators only.
const RESERVE_TENANTS: &str = "INSERT INTO rolegate.deleted_tenants
    SELECT resource, '{}' FROM rolegate.endings WHERE split_part(resource, ':', 1) = ANY ($1)";

/// `stored` is the last migration that the store had before, or 0.
pub(super) async fn run(connection: &mut PgConnection, stored: i64) -> StoreResult<()> {
    if stored < 9 {
        index_old_events(connection).await?;
    }
    if stored < 10
        && let Some(policy) = running_policy(connection).await?
    {
        if stored < 7 {
            apply_tenant_rules(connection, &policy).await?;
        }
        store_tenants(connection, &policy).await?;
        step("rewriting the suspensions in the logs", restrictions::rewrite(connection)).await?;
        rls::renew(connection, &policy).await?;
    }
    Ok(())
}

/// Waits for a step that may take minutes, and shows in the log that it goes on.
pub(super) async fn step<T>(what: &str, work: impl Future<Output = T>) -> T {
    let began = Instant::now();
    let mut work = std::pin::pin!(work);
    let mut pause = Duration::from_secs(1);
    loop {
        if let Ok(done) = tokio::time::timeout(pause, &mut work).await {
            return done;
        }
        tracing::info!("upgrading: {what}, for {} s so far", began.elapsed().as_secs());
        pause = Duration::from_secs(10);
    }
}

/// A new store has none.
async fn running_policy(connection: &mut PgConnection) -> StoreResult<Option<Policy>> {
    let sql = "SELECT source::text FROM rolegate.policies JOIN rolegate.head ON version = policy_version";
    let Some(source) = sqlx::query_scalar::<_, String>(sql).fetch_optional(connection).await? else {
        return Ok(None);
    };
    Policy::reopen(&serde_json::from_str::<PolicySource>(&source)?).map(Some).map_err(StoreError::corrupt)
}

/// Gives every row its tenant. It writes the tables anew, which is several times as fast as an update.
async fn store_tenants(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    if !policy.has_tenants() {
        return Ok(());
    }
    let create = "SET LOCAL work_mem = '64MB'; SET LOCAL maintenance_work_mem = '256MB'; SET LOCAL jit = off;
                  CREATE UNLOGGED TABLE rolegate.placed (name text COLLATE \"C\", tenant text COLLATE \"C\")";
    sqlx::raw_sql(create).execute(&mut *connection).await?;
    let layout = Layout::of(policy);
    let fill = format!("{} INSERT INTO rolegate.placed TABLE placed ORDER BY name", placed(&all_tenants()));
    let fill = layout.query(&fill).persistent(false).execute(&mut *connection);
    let resources = step("finding the tenant of each resource", fill).await?.rows_affected();
    let alter = |(table, resource): &(&str, &str)| {
        format!(
            "ALTER TABLE rolegate.{table} ALTER tenant TYPE text COLLATE \"C\" USING coalesce(rolegate.place_of({resource}), '');"
        )
    };
    let rewrite = format!(
        "CREATE INDEX ON rolegate.placed (name) INCLUDE (tenant);
         ANALYZE rolegate.placed;
         CREATE FUNCTION rolegate.place_of(text) RETURNS text LANGUAGE sql STABLE AS 'SELECT tenant FROM rolegate.placed WHERE name = $1';
         {}
         DROP FUNCTION rolegate.place_of;
         DROP TABLE rolegate.placed;
         ANALYZE rolegate.relationships",
        String::from_iter(TABLES.iter().map(alter))
    );
    let what = format!("storing the tenant on the rows of {resources} resources");
    step(&what, sqlx::raw_sql(AssertSqlSafe(rewrite)).execute(connection)).await?;
    Ok(())
}

impl Session {
    /// For relationships that were copied straight into their table, as the benchmark's are.
    pub async fn store_tenants(&mut self) -> StoreResult<()> {
        sqlx::raw_sql("BEGIN").execute(&mut self.connection).await?;
        if let Some(policy) = running_policy(&mut self.connection).await? {
            store_tenants(&mut self.connection, &policy).await?;
        }
        self.commit().await
    }
}

/// Those of 0.1.0, as far as 0.2.0 has not done it. It takes minutes for millions, so it shows progress.
async fn index_old_events(connection: &mut PgConnection) -> StoreResult<()> {
    const STEP: i64 = 100_000;
    let sql = "INSERT INTO rolegate.audit_index
               SELECT key, number FROM rolegate.audit, rolegate.audit_keys(scopes, resource, subject, actor, changes) AS key
               WHERE number >= $1 AND number < $2";
    let range = "SELECT (SELECT coalesce(min(number), below) FROM rolegate.audit), below
                 FROM (SELECT coalesce(max(below), 0) AS below FROM rolegate.audit_backlog) AS backlog";
    let (first, end): (i64, i64) = sqlx::query_as(range).persistent(false).fetch_one(&mut *connection).await?;
    for from in (first..end).step_by(STEP as usize) {
        tracing::info!("upgrading: {} of about {} old audit events are indexed", from - first, end - first);
        sqlx::query(sql).persistent(false).bind(from).bind(end.min(from + STEP)).execute(&mut *connection).await?;
    }
    sqlx::raw_sql("DROP TABLE rolegate.audit_backlog").execute(connection).await?;
    Ok(())
}

/// This needs the policy, and Rolegate's rules for text.
async fn apply_tenant_rules(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    for sql in [RETURN_ADDRESSES, RESERVE_TENANTS] {
        sqlx::query(sql).persistent(false).bind(policy.tenant_types()).execute(&mut *connection).await?;
    }
    sqlx::raw_sql("DELETE FROM rolegate.labels WHERE name = '' AND email = ''").execute(&mut *connection).await?;
    labels::refold(connection, "%").await
}
