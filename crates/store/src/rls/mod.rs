//! Row-level security: the policy as SQL functions, and the table policies that call them.

mod deleting;
mod loopholes;
mod program;
mod protect;

use rolegate_core::model::{Error, PolicySource, Reason, limits, some_of};
use rolegate_core::policy::Policy;
use sqlx::{AssertSqlSafe, Executor, PgConnection, Row};

pub use self::program::obstacle;
pub use self::protect::{Protect, Protection};
use super::{Hold, Session, Store, StoreError, StoreResult, with_timeout};

impl Session {
    /// Creates the functions from the running policy, which it returns.
    pub async fn install_rls(&mut self) -> StoreResult<Policy> {
        let policy = self.lock_policy().await?;
        install(&mut self.connection, &policy).await?;
        self.commit().await.map(|()| policy)
    }

    /// Begins a transaction in which the policy cannot change, and returns it.
    async fn lock_policy(&mut self) -> StoreResult<Policy> {
        let exists = self.connection.fetch_one(sqlx::raw_sql("SELECT to_regclass('rolegate.head') IS NOT NULL"));
        if !with_timeout(exists).await?.try_get::<bool, _>(0)? {
            let message = "this database has no Rolegate store; run `rolegate serve --database-url` against it first";
            return Err(StoreError::Unusable(message.to_owned()));
        }
        self.migrate(None).await?;
        self.begin_long(&Default::default(), Hold::Tenants).await?;
        self.lock_head().await?;
        running_policy(&mut self.connection).await
    }
}

async fn running_policy(connection: &mut PgConnection) -> StoreResult<Policy> {
    let sql = "SELECT source::text FROM rolegate.head JOIN rolegate.policies ON version = policy_version";
    let source: String = with_timeout(sqlx::query_scalar(sql).fetch_one(connection)).await?;
    Policy::reopen(&serde_json::from_str::<PolicySource>(&source)?).map_err(StoreError::corrupt)
}

/// Replaces the functions of an earlier release, if they are installed.
pub(super) async fn renew(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    if is_installed(connection).await? { install(connection, policy).await } else { Ok(()) }
}

async fn is_installed(connection: &mut PgConnection) -> StoreResult<bool> {
    with_timeout(
        sqlx::query_scalar("SELECT to_regprocedure('rolegate.resources(text, text)') IS NOT NULL")
            .fetch_one(connection),
    )
    .await
}

impl Store {
    /// Refuses a policy that lacks what a protected table needs.
    pub async fn check_rls(&self, policy: &Policy) -> StoreResult<()> {
        let mut lease = self.lease().await?;
        check_tables(&mut lease, policy).await?;
        lease.finish(()).await
    }
}

/// Regenerates the functions for a new policy, if they are installed, unless a table needs what it lacks.
pub(super) async fn refresh(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    if !is_installed(connection).await? {
        return Ok(());
    }
    check_tables(connection, policy).await?;
    install(connection, policy).await
}

async fn check_tables(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    // The catalogue is the record of what is protected, so a dropped table or a hand-written policy counts too.
    // A call to `allowed` shows its type only when the resource starts with a literal.
    let sql = r"SELECT DISTINCT polrelid::regclass::text, call[1], call[2]
                FROM pg_policy, regexp_matches(
                    concat(pg_get_expr(polqual, polrelid), ' ', pg_get_expr(polwithcheck, polrelid)),
                    '(?:rolegate\.|[^.[:alnum:]_])(?:resources|allowed)\(''([^'']*)''::text, \(*''([^'':]*)', 'g') AS call
                WHERE EXISTS (SELECT FROM pg_depend JOIN pg_proc ON pg_proc.oid = refobjid AND refclassid = 'pg_proc'::regclass
                              WHERE classid = 'pg_policy'::regclass AND objid = pg_policy.oid
                                  AND pronamespace = 'rolegate'::regnamespace)
                ORDER BY 1, 2";
    let uses: Vec<(String, String, String)> = with_timeout(sqlx::query_as(sql).fetch_all(&mut *connection)).await?;
    let broken = uses.iter().filter_map(|(table, permission, ty)| {
        // The rule may come and go, but the permission that stands in for it must stay.
        let permission = permission.strip_prefix(program::DELETE_RULE).map_or(permission.as_str(), str::trim_start);
        Some(format!("the table {table}: {}", check(policy, ty, permission).err()?))
    });
    let broken: Vec<String> = broken.collect();
    if !broken.is_empty() {
        let message = format!(
            "row-level security needs what this policy takes away; change the tables first:\n{}",
            some_of(&broken, "\n")
        );
        return Err(StoreError::Refused(Error::new(Reason::PolicyConflict, message)));
    }
    Ok(())
}

/// Refuses a permission that the policy lacks, or that SQL cannot decide.
fn check(policy: &Policy, ty: &str, permission: &str) -> rolegate_core::model::Result<()> {
    let slot = policy.type_named(ty)?.slot_named(permission, "permission")?;
    program::obstacle(policy, slot).map_or(Ok(()), |obstacle| Err(Error::invalid(obstacle)))
}

async fn install(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    let body = format!("BEGIN RETURN {}::jsonb -> key; END", literal(&program::compile(policy).to_string()));
    let sql = format!(
        "CREATE OR REPLACE FUNCTION rolegate.rules_for(key text) RETURNS jsonb
         LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS {};\n{}",
        literal(&body),
        include_str!("functions.sql").replace("{DEPTH}", &limits::DEPTH.to_string()),
    );
    with_timeout(connection.execute(sqlx::raw_sql(AssertSqlSafe(sql)))).await.map(drop)
}

/// `text` as a string constant, whatever `standard_conforming_strings` is.
fn literal(text: &str) -> String {
    let quoted = text.replace('\'', "''");
    if text.contains('\\') { format!("E'{}'", quoted.replace('\\', "\\\\")) } else { format!("'{quoted}'") }
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
