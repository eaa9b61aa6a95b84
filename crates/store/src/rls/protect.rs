//! Puts one of the application's tables under row-level security.
//!
//! Names are looked up in the catalogue as parameters, and quoted wherever they are written into SQL.

use rolegate_core::model::{Error, InField, hint, quoted};
use rolegate_core::policy::{Policy, Type};
use sha2::{Digest, Sha256};
use sqlx::postgres::types::Oid;
use sqlx::{AssertSqlSafe, Executor, PgConnection};

use super::columns::Columns;
use super::deleting::{Row, deleting};
use super::program::{condition_obstacle, obstacle};
use super::row_policy::{self, Deciding, RowTable, lacks_field};
use super::row_rule::Rule;
use super::{identifier, install, is_installed, literal, loopholes};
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
    /// Each field of the type, and the column that has it.
    pub fields: Vec<(String, String)>,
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
        self.protect_deciding(request, Deciding::BySets, apply).await
    }

    /// [`Self::protect`], with a choice of how a table that has fields decides.
    pub async fn protect_deciding(
        &mut self,
        request: &Protect,
        deciding: Deciding,
        apply: bool,
    ) -> StoreResult<Protection> {
        let has_fields = !request.fields.is_empty();
        let policy = self.lock_policy().await?;
        let connection = &mut self.connection;
        let ty = &request.resource_type;
        let resource_type = policy.type_named(ty).field("--type").map_err(StoreError::Refused)?;
        let overrides = [("--insert", &request.insert), ("--update", &request.update), ("--delete", &request.delete)];
        let given = overrides.into_iter().filter_map(|(flag, permission)| Some((flag, permission.as_ref()?)));
        for (flag, permission) in given.chain([("--read", &request.read), ("--write", &request.write)]) {
            check(&policy, resource_type, permission, has_fields).field(flag).map_err(StoreError::Refused)?;
        }
        let (oid, table) = find_table(connection, &request.table).await?;
        let columns = Columns::of(connection, oid).await?;
        let id = columns.find(&request.column, Some(false))?;
        let rows =
            has_fields.then(|| RowTable::new(&policy, resource_type, request, &columns, deciding)).transpose()?;
        let role = find_role(connection, &request.role).await?;
        let replaced = ["SELECT", "INSERT", "UPDATE", "DELETE"].map(|command| policy_name(command, &request.role));
        loopholes::refuse_any(connection, oid, role, &request.role, &replaced).await?;
        let row = Row::of(connection, oid, &request.column, resource_type).await?;
        let obstacle = if has_fields { condition_obstacle } else { obstacle };
        let deleting = deleting(&policy, resource_type, row, &request.write, request.delete.as_deref(), obstacle);
        let mut warnings = Vec::from_iter(deleting.note);

        let role = identifier(&request.role);
        let test = |permission: &str| match &rows {
            Some(rows) => rows.test(permission),
            // A subquery with no outer reference runs once per statement, and `= ANY` of an array can use an index.
            None => Ok(format!(
                "({} = ANY (ARRAY(SELECT {} FROM rolegate.resources({}, {}) AS id)))",
                id.sql,
                id.value_of("id"),
                literal(permission),
                literal(ty)
            )),
        };
        let test_of_new_row =
            |permission: &str| rows.as_ref().map_or_else(|| test(permission), |rows| rows.test_of_new_row(permission));
        let inserting = request.insert.as_ref().unwrap_or(&request.write);
        let updating = request.update.as_ref().unwrap_or(&request.write);
        let read = test(&request.read)?;
        let insert = test_of_new_row(inserting)?;
        let update = test(updating)?;
        let updated = test_of_new_row(updating)?;
        let delete = deleting.needs.iter().map(|need| test(need)).collect::<StoreResult<Vec<_>>>()?.join(" AND ");
        let mut functions = "rolegate.allowed(text, text), rolegate.resources(text, text)".to_owned();
        if let Some(rows) = &rows {
            functions += &format!(", {}", row_policy::FUNCTIONS);
            warnings.extend(rows.warning("INSERT", inserting));
            warnings.extend(rows.warning("UPDATE", updating));
        }
        let mut sql = format!(
            "GRANT USAGE ON SCHEMA rolegate TO {role};\n\
             GRANT EXECUTE ON FUNCTION {functions} TO {role};\n\
             ALTER TABLE {table} ENABLE ROW LEVEL SECURITY;\n\
             ALTER TABLE {table} FORCE ROW LEVEL SECURITY;\n"
        );
        for (command, clauses) in [
            ("SELECT", format!("USING {read}")),
            ("INSERT", format!("WITH CHECK {insert}")),
            ("UPDATE", format!("USING {update}\n    WITH CHECK {updated}")),
            ("DELETE", format!("USING ({delete})")),
        ] {
            let name = identifier(&policy_name(command, &request.role));
            sql += &format!(
                "DROP POLICY IF EXISTS {name} ON {table};\nCREATE POLICY {name} ON {table} FOR {command} TO {role}\n    {clauses};\n"
            );
        }

        if apply {
            // Even if they are there: a restore without privileges leaves every function open to everyone.
            install(connection, &policy, has_fields.then_some(ty.as_str())).await?;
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

/// Refuses a permission that the policy lacks, or that SQL cannot decide.
fn check(policy: &Policy, ty: &Type, permission: &str, has_fields: bool) -> rolegate_core::model::Result<()> {
    let slot = ty.slot_named(permission, "permission")?;
    if has_fields {
        return Rule::named(policy, ty, permission).map(drop).map_err(Error::invalid);
    }
    let field = policy.fields_read(slot).first().map(|field| lacks_field(permission, ty, &policy[*field].name));
    condition_obstacle(policy, slot).or(field).map_or(Ok(()), |obstacle| Err(Error::invalid(obstacle)))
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

pub(super) fn unknown(what: &str, name: &str, known: &[String]) -> StoreError {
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

async fn find_role(connection: &mut PgConnection, name: &str) -> StoreResult<Oid> {
    let roles: Vec<(Oid, String)> =
        with_timeout(sqlx::query_as("SELECT oid, rolname::text FROM pg_roles").fetch_all(connection)).await?;
    if let Some((oid, _)) = roles.iter().find(|(_, role)| role == name) {
        return Ok(*oid);
    }
    let known: Vec<String> = roles.into_iter().map(|(_, role)| role).filter(|role| !role.starts_with("pg_")).collect();
    Err(unknown("database role", name, &known))
}
