//! Finds tenants by following parent links, up from a resource and down from the top.
//!
//! No row says which tenant it is in. The links are the truth, so nothing can go stale when a resource is attached
//! or the policy changes.
//!
//! Each lookup has its key in an array and asks for its index's order, so that no other index will do, whatever the
//! planner believes about a table that has just grown.

use rolegate_core::model::Object;
use rolegate_core::policy::{Policy, Type};
use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Postgres, Row};

use crate::{Store, StoreError, StoreResult, with_timeout};

/// The names of some types. Each statement here takes them as its first three parameters.
pub struct Layout {
    /// Those that are a tenant or can lie in one.
    tenanted: Vec<String>,
    /// Those of them that have a parent link.
    placed: Vec<String>,
    /// Those of them that can be a parent.
    parents: Vec<String>,
}

impl Layout {
    pub fn of(policy: &Policy) -> Self {
        let names = |is_wanted: fn(&Type) -> bool| {
            policy
                .types_as_written()
                .filter(|ty| ty.is_tenanted && is_wanted(ty))
                .map(|ty| ty.name.to_string())
                .collect()
        };
        Self {
            tenanted: names(|_| true),
            placed: names(|ty| ty.parent.is_some()),
            parents: names(|ty| !ty.children.is_empty()),
        }
    }

    pub fn is_tenanted(&self, name: &Object) -> bool {
        self.tenanted.iter().any(|ty| *ty == name.ty)
    }

    pub fn query(&self, sql: &str) -> Query<'_, Postgres, PgArguments> {
        sqlx::query(AssertSqlSafe(sql.to_owned())).bind(&self.tenanted).bind(&self.placed).bind(&self.parents)
    }
}

pub fn is_tenanted(name: &str) -> String {
    format!("split_part({name}, ':', 1) = ANY ($1)")
}

/// The parent of `name`, if that can lie in a tenant too.
fn parent_of(name: &str) -> String {
    format!(
        "(SELECT subject FROM rolegate.relationships
          WHERE resource = ANY (ARRAY[{name}]) AND relation = 'parent' AND split_part({name}, ':', 1) = ANY ($2) AND {}
          ORDER BY resource LIMIT 1)",
        is_tenanted("subject")
    )
}

fn children_of(name: &str) -> String {
    format!(
        "SELECT resource FROM rolegate.relationships
         WHERE subject = ANY (ARRAY[{name}]) AND relation = 'parent' AND split_part({name}, ':', 1) = ANY ($3)
           AND split_part(resource, ':', 1) = ANY ($2) ORDER BY subject"
    )
}

fn has_rows(name: &str) -> String {
    format!(
        "(SELECT true FROM rolegate.relationships WHERE resource = ANY (ARRAY[{name}]) ORDER BY resource LIMIT 1) IS NOT NULL"
    )
}

pub fn exists(name: &str) -> String {
    format!("({} OR ({} LIMIT 1) IS NOT NULL)", has_rows(name), children_of(name))
}

/// A table `tops (name, top)`, from the rows of `start`, each a name and a resource.
pub fn tops(start: &str) -> String {
    format!(
        "WITH RECURSIVE up (name, top, above) AS (
             SELECT name, NULL::text COLLATE \"C\", resource COLLATE \"C\" FROM ({start}) AS start (name, resource)
             UNION SELECT name, above, {} FROM up WHERE above IS NOT NULL),
         tops AS (SELECT name, top FROM up WHERE above IS NULL)",
        parent_of("above")
    )
}

/// A table `subtree (name)`, with each parent before its children.
pub fn subtree(top: &str) -> String {
    format!(
        "WITH RECURSIVE subtree (name) AS (
             SELECT {top}::text COLLATE \"C\"
             UNION ALL SELECT resource FROM subtree, LATERAL ({} OFFSET 0) AS child WHERE split_part(name, ':', 1) = ANY ($3))",
        children_of("name")
    )
}

/// How far a pass over all the tenants has come.
#[derive(Default)]
pub struct Cursor {
    /// Counts the types twice: first those with relationships of their own are found, and then those with only children.
    stage: usize,
    after: Option<String>,
}

impl Store {
    /// The next few tenants, which may be none, or `None` at the end. One that changes meanwhile may be missed.
    pub async fn tenants(&self, policy: &Policy, cursor: &mut Cursor) -> StoreResult<Option<Vec<Object>>> {
        let layout = Layout::of(policy);
        let Some(ty) = layout.tenanted.iter().chain(&layout.parents).nth(cursor.stage) else { return Ok(None) };
        let (column, is_top) = match cursor.stage < layout.tenanted.len() {
            true => ("resource", format!("CASE WHEN NOT is_placed THEN {} IS NULL END", parent_of("name"))),
            false => ("subject", format!("CASE WHEN NOT {} THEN {} END", has_rows("name"), exists("name"))),
        };
        let sql = format!(
            "WITH page AS (SELECT {column} AS name, relation = 'parent' AND split_part(resource, ':', 1) = ANY ($2) AND {} AS is_placed
                           FROM rolegate.relationships WHERE {column} > $4 AND {column} < $5 ORDER BY {column} LIMIT 20000),
                  names AS MATERIALIZED (SELECT name, bool_or(is_placed) AS is_placed FROM page GROUP BY name)
             SELECT (SELECT max(name) FROM names), ARRAY(SELECT name FROM names WHERE {is_top}), $3::text[]",
            is_tenanted("subject")
        );
        let (mut lease, after) =
            (self.lease_for_pages().await?, cursor.after.take().unwrap_or_else(|| format!("{ty}:")));
        let query = layout.query(&sql).persistent(false).bind(after).bind(format!("{ty};"));
        let row = with_timeout(query.fetch_one(&mut *lease)).await?;
        cursor.after = row.try_get(0)?;
        cursor.stage += usize::from(cursor.after.is_none());
        let tops = lease.finish(row).await?.try_get::<Vec<String>, _>(1)?;
        tops.iter().map(|top| Object::parse(top).map_err(StoreError::corrupt)).collect::<StoreResult<_>>().map(Some)
    }
}
