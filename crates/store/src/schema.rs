//! Creates or upgrades the schema, and gives a new store its first policy.

use rolegate_core::model::{PolicySource, Revision, Time};
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Connection, PgConnection, SqlStr};

use super::{Batch, Session, StoreError, StoreResult, upgrade, with_timeout};
use crate::commit::small;

/// "rolegate" in ASCII. The lock is held for a transaction, which PgBouncer's pooling allows.
const MIGRATION_LOCK: i64 = 0x726f_6c65_6761_7465;

/// Each file's name, such as `0001_store`, and its text.
const MIGRATIONS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

fn migration((name, sql): &(&str, &'static str)) -> Migration {
    let (version, description) = name.split_once('_').unwrap_or_default();
    let version = version.parse().unwrap_or_default();
    let description = description.replace('_', " ");
    Migration::new(version, description.into(), MigrationType::Simple, SqlStr::from_static(sql), false)
}

impl Session {
    /// Safe to run from several replicas at once: they take turns, and all of it commits or none.
    pub async fn migrate(&mut self, first_policy: Option<&PolicySource>) -> StoreResult<()> {
        let begin = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '5min'";
        let mut transaction = with_timeout(self.connection.begin_with(self.settings.begin(begin))).await?;
        with_timeout(sqlx::query("SELECT pg_advisory_xact_lock($1)").bind(MIGRATION_LOCK).execute(&mut *transaction))
            .await?;
        let facts = "SELECT to_regnamespace('rolegate') IS NOT NULL, current_setting('server_encoding'),
                            current_setting('transaction_read_only') = 'on',
                            current_setting('synchronous_commit') = 'off' OR current_setting('fsync') = 'off'";
        let (has_schema, encoding, is_read_only, is_lossy): (bool, String, bool, bool) =
            with_timeout(sqlx::query_as(facts).fetch_one(&mut *transaction)).await?;
        if !["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
            return Err(StoreError::Unusable(format!("the database's encoding is {encoding}; create one with UTF8")));
        }
        if is_lossy {
            tracing::warn!(
                "Postgres runs with synchronous_commit or fsync off, so a crash can lose acknowledged writes"
            );
        }

        let mut migrator = Migrator::with_migrations(MIGRATIONS.iter().map(migration).collect());
        migrator.set_locking(false).dangerous_set_table_name("rolegate.migrations");
        // Asking to create a schema that exists would need a privilege that its owner may lack.
        if !has_schema {
            migrator.create_schema("rolegate");
        }
        let stored = if has_schema { stored_version(&mut transaction).await? } else { 0 };
        let latest = migrator.iter().map(|migration| migration.version).max().unwrap_or(0);
        if stored > latest {
            return Err(explain(MigrateError::VersionMissing(stored)));
        }
        if is_read_only && stored == latest {
            tracing::warn!("Postgres is read-only, so checks are answered and writes fail");
            return with_timeout(transaction.commit()).await;
        }
        upgrade::step("changing the schema", migrator.run_direct(None, &mut *transaction, false))
            .await
            .map_err(explain)?;
        upgrade::run(&mut transaction, stored).await?;

        let empty = Revision { number: 0, id: rand::random() };
        let create_head =
            sqlx::query("INSERT INTO rolegate.head VALUES (true, 0, $1, 0) ON CONFLICT DO NOTHING").bind(empty.id);
        if let Some(source) = first_policy
            && with_timeout(create_head.execute(&mut *transaction)).await?.rows_affected() == 1
        {
            let batch = Batch::first(source, Time::now());
            let first = empty.next(rand::random());
            small::write_entry(&mut transaction, &self.origin, &batch, &batch.encode()?, empty, first).await?;
        }
        with_timeout(transaction.commit()).await
    }
}

/// The last migration that the store has had, or 0.
async fn stored_version(connection: &mut PgConnection) -> StoreResult<i64> {
    let has_table = sqlx::query_scalar("SELECT to_regclass('rolegate.migrations') IS NOT NULL");
    if !with_timeout::<bool>(has_table.fetch_one(&mut *connection)).await? {
        return Ok(0);
    }
    let last = sqlx::query_scalar("SELECT coalesce(max(version), 0) FROM rolegate.migrations");
    with_timeout(last.fetch_one(connection)).await
}

fn explain(error: MigrateError) -> StoreError {
    match error {
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
        MigrateError::VersionMissing(version) => StoreError::Unusable(format!(
            "the database has schema version {version}, which is newer than Rolegate {} knows; run a newer Rolegate",
            env!("CARGO_PKG_VERSION")
        )),
        other => StoreError::Unusable(format!("the schema cannot be upgraded: {other}")),
    }
}
