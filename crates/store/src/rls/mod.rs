//! Row-level security: the policy as SQL functions, and the table policies that call them.

mod columns;
mod deleting;
mod loopholes;
mod program;
mod protect;
mod row_policy;
mod row_program;
mod row_rule;
mod uses;

use rolegate_core::model::{PolicySource, limits};
use rolegate_core::policy::Policy;
use sqlx::{AssertSqlSafe, Executor, PgConnection, Row};

pub use self::program::obstacle;
pub use self::protect::{Protect, Protection};
pub use self::row_policy::Deciding;
use self::uses::check_tables;
use super::{Hold, Session, Store, StoreError, StoreResult, with_timeout};

impl Session {
    /// Creates the functions from the running policy, which it returns.
    pub async fn install_rls(&mut self) -> StoreResult<Policy> {
        let policy = self.lock_policy().await?;
        install(&mut self.connection, &policy, None).await?;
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
    if is_installed(connection).await? { install(connection, policy, None).await } else { Ok(()) }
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
    install(connection, policy, None).await
}

/// `row_type` is that of a table which is about to read fields, even if the policy has none for it yet.
async fn install(connection: &mut PgConnection, policy: &Policy, row_type: Option<&str>) -> StoreResult<()> {
    let uses = uses::find(connection).await?;
    let in_use = uses.iter().filter(|it| it.fields.is_some()).map(|it| it.ty.as_str());
    let row_types: Vec<&str> = in_use.chain(row_type).collect();
    let sql = [
        lookup_function("rules_for", &program::compile(policy)),
        lookup_function("row_rules_for", &row_program::compile(policy, &row_types)),
        include_str!("rows.sql").to_owned(),
        // Last, since it ends by giving all of them their owner.
        include_str!("functions.sql").replace("{DEPTH}", &limits::DEPTH.to_string()),
    ];
    with_timeout(connection.execute(sqlx::raw_sql(AssertSqlSafe(sql.join("\n"))))).await.map(drop)
}

/// SQL that makes a function which looks up a key in `table`.
fn lookup_function(name: &str, table: &serde_json::Value) -> String {
    let body = format!("BEGIN RETURN {}::jsonb -> key; END", literal(&table.to_string()));
    format!(
        "CREATE OR REPLACE FUNCTION rolegate.{name}(key text) RETURNS jsonb
         LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS {};",
        literal(&body)
    )
}

/// `text` as a string constant, whatever `standard_conforming_strings` is.
fn literal(text: &str) -> String {
    let quoted = text.replace('\'', "''");
    if text.contains('\\') { format!("E'{}'", quoted.replace('\\', "\\\\")) } else { format!("'{quoted}'") }
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
