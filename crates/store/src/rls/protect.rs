//! Puts one of the application's tables under row-level security.
//!
//! Names are looked up in the catalogue as parameters, and quoted wherever they are written into SQL.

use rolegate_core::model::{Error, InField, hint, quoted};
use sha2::{Digest, Sha256};
use sqlx::postgres::types::Oid;
use sqlx::{AssertSqlSafe, Executor, PgConnection};

use super::deleting::{Row, deleting};
use super::{check, identifier, install, is_installed, literal, loopholes};
use crate::{Session, StoreError, StoreResult, with_timeout};

#[derive(Clone, Debug)]
pub struct Protect {
    /// `table` or `schema.table`, exactly as the catalogue spells it, or as SQL would.
    pub table: String,
    pub resource_type: String,
    /// The column that has the resource's id.
    pub column: String,
    pub read: String,
    pub write: String,
    /// Each of these takes the place of `write` for one command. Deleting a resource's own row follows its rule.
    pub insert: Option<String>,
    pub update: Option<String>,
    pub delete: Option<String>,
    pub role: String,
}

#[derive(Debug)]
pub struct Protection {
    pub sql: String,
    /// What the user may not expect.
    pub warnings: Vec<String>,
}

impl Session {
    /// Works out the statements and, if `apply`, runs them: all or none.
    pub async fn protect(&mut self, request: &Protect, apply: bool) -> StoreResult<Protection> {
        let policy = self.lock_policy().await?;
        let connection = &mut self.connection;
        let ty = &request.resource_type;
        let resource_type = policy.type_named(ty).field("--type").map_err(StoreError::Refused)?;
        let overrides = [("--insert", &request.insert), ("--update", &request.update), ("--delete", &request.delete)];
        let given = overrides.into_iter().filter_map(|(flag, permission)| Some((flag, permission.as_ref()?)));
        for (flag, permission) in given.chain([("--read", &request.read), ("--write", &request.write)]) {
            check(&policy, ty, permission).field(flag).map_err(StoreError::Refused)?;
        }
        let (oid, table) = find_table(connection, &request.table).await?;
        let id = id_as_column(connection, oid, &request.column).await?;
        let role = find_role(connection, &request.role).await?;
        let replaced = ["SELECT", "INSERT", "UPDATE", "DELETE"].map(|command| policy_name(command, &request.role));
        loopholes::refuse_any(connection, oid, role, &request.role, &replaced).await?;
        let row = Row::of(connection, oid, &request.column, resource_type).await?;
        let deleting = deleting(&policy, resource_type, row, &request.write, request.delete.as_deref());
        let mut warnings = Vec::from_iter(deleting.note);

        let column = identifier(&request.column);
        let role = identifier(&request.role);
        // A subquery with no outer reference runs once per statement, and `= ANY` of an array can use an index.
        let test = |permission: &str| {
            format!(
                "({column} = ANY (ARRAY(SELECT {id} FROM rolegate.resources({}, {}) AS id)))",
                literal(permission),
                literal(ty)
            )
        };
        let insert = test(request.insert.as_ref().unwrap_or(&request.write));
        let update = test(request.update.as_ref().unwrap_or(&request.write));
        let delete = deleting.needs.iter().map(|need| test(need)).collect::<Vec<_>>().join(" AND ");
        let read = test(&request.read);
        let mut sql = format!(
            "GRANT USAGE ON SCHEMA rolegate TO {role};\n\
             GRANT EXECUTE ON FUNCTION rolegate.allowed(text, text), rolegate.resources(text, text) TO {role};\n\
             ALTER TABLE {table} ENABLE ROW LEVEL SECURITY;\n\
             ALTER TABLE {table} FORCE ROW LEVEL SECURITY;\n"
        );
        for (command, clauses) in [
            ("SELECT", format!("USING {read}")),
            ("INSERT", format!("WITH CHECK {insert}")),
            ("UPDATE", format!("USING {update}\n    WITH CHECK {update}")),
            ("DELETE", format!("USING ({delete})")),
        ] {
            let name = identifier(&policy_name(command, &request.role));
            sql += &format!(
                "DROP POLICY IF EXISTS {name} ON {table};\nCREATE POLICY {name} ON {table} FOR {command} TO {role}\n    {clauses};\n"
            );
        }

        if apply {
            // Even if they are there: a restore without privileges leaves every function open to everyone.
            install(connection, &policy).await?;
            // Rolegate's writes wait while this does, so it must not wait long for the table.
            with_timeout(
                connection.execute(sqlx::raw_sql(AssertSqlSafe(format!("SET LOCAL lock_timeout = '5s';\n{sql}")))),
            )
            .await?;
        } else if !is_installed(connection).await? {
            warnings.push("the functions are not installed; run `rolegate rls install` before this SQL".to_owned());
        }
        self.commit().await.map(|()| Protection { sql, warnings })
    }
}

/// One for each role, so that several can share a table. Postgres cuts a name at 63 bytes.
fn policy_name(command: &str, role: &str) -> String {
    let name = format!("rolegate_{}_{role}", command.to_lowercase());
    if name.len() <= 63 {
        return name;
    }
    let digest: String = Sha256::digest(role).iter().take(8).map(|byte| format!("{byte:02x}")).collect();
    format!("{}_{digest}", &name[..name.floor_char_boundary(46)])
}

fn unknown(what: &str, name: &str, known: &[String]) -> StoreError {
    StoreError::Refused(Error::unknown(format!(
        "unknown {what} {}{}",
        quoted(name),
        hint(name, known.iter().map(String::as_str))
    )))
}

/// The table's id, and its name ready for SQL.
async fn find_table(connection: &mut PgConnection, name: &str) -> StoreResult<(Oid, String)> {
    let sql = "SELECT c.oid, nspname::text, relname::text, pg_table_is_visible(c.oid), quote_ident(nspname), quote_ident(relname)
               FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
               WHERE relkind IN ('r', 'p') AND nspname NOT IN ('rolegate', 'pg_catalog', 'information_schema')";
    let tables: Vec<(Oid, String, String, bool, String, String)> =
        with_timeout(sqlx::query_as(sql).fetch_all(connection)).await?;
    let is_called =
        |schema: &str, table: &str, visible: bool| (visible && table == name) || format!("{schema}.{table}") == name;
    let exact = tables.iter().find(|(_, schema, table, visible, ..)| is_called(schema, table, *visible));
    let found = exact.or_else(|| tables.iter().find(|(.., visible, schema, table)| is_called(schema, table, *visible)));
    found.map(|(oid, schema, table, ..)| (*oid, format!("{}.{}", identifier(schema), identifier(table)))).ok_or_else(
        || {
            let shown = tables.iter().map(
                |(_, schema, table, visible, ..)| if *visible { table.clone() } else { format!("{schema}.{table}") },
            );
            unknown("table", name, &shown.collect::<Vec<_>>())
        },
    )
}

/// SQL that turns the text `id` into the column's type. An id that is not how Postgres would print such a
/// value becomes NULL: it matches no row, and raises no error.
async fn id_as_column(connection: &mut PgConnection, table: Oid, column: &str) -> StoreResult<&'static str> {
    let sql = "SELECT attname::text, format_type(coalesce(nullif(typbasetype, 0), atttypid), NULL), coalesce(collisdeterministic, true)
               FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid LEFT JOIN pg_collation ON pg_collation.oid = attcollation
               WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped";
    let columns: Vec<(String, String, bool)> =
        with_timeout(sqlx::query_as(sql).bind(table).fetch_all(connection)).await?;
    let Some((_, ty, is_exact)) = columns.iter().find(|(name, ..)| name == column) else {
        return Err(unknown("column", column, &columns.into_iter().map(|(name, ..)| name).collect::<Vec<_>>()));
    };
    match ty.as_str() {
        "text" | "character varying" if *is_exact => Ok("id"),
        "uuid" => Ok("CASE WHEN id ~ '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN id::uuid END"),
        "smallint" | "integer" | "bigint" => Ok("CASE WHEN id ~ '^(0|-?[1-9][0-9]{0,18})$' THEN \
             CASE WHEN id::numeric BETWEEN -9223372036854775808 AND 9223372036854775807 THEN id::bigint END END"),
        _ => Err(StoreError::Refused(Error::invalid(format!(
            "the column {} is {ty}{}; it must be text that compares exactly, a uuid or an integer",
            quoted(column),
            if *is_exact { "" } else { " with a nondeterministic collation" },
        )))),
    }
}

async fn find_role(connection: &mut PgConnection, name: &str) -> StoreResult<Oid> {
    let roles: Vec<(Oid, String)> =
        with_timeout(sqlx::query_as("SELECT oid, rolname::text FROM pg_roles").fetch_all(connection)).await?;
    if let Some((oid, _)) = roles.iter().find(|(_, role)| role == name) {
        return Ok(*oid);
    }
    let known: Vec<String> = roles.into_iter().map(|(_, role)| role).filter(|role| !role.starts_with("pg_")).collect();
    Err(unknown("database role", name, &known))
}
