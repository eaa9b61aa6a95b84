//! Keeps the column `tenant` true. The parent links decide it, and it is [`Graph::top`] of a row's resource.
//!
//! A write gives its own rows their tenant. Two rare writes also change that of rows which are there already: one that
//! puts a resource beneath another tenant, and a policy that cuts the store into other tenants. Those follow the stored
//! links, after their own rows are written. Any write that overlaps one of them is judged again, so none is missed.

use std::time::Duration;

use indexmap::IndexSet;
use rolegate_core::graph::{Graph, is_placing};
use rolegate_core::model::{Change, Object, gaps};
use rolegate_core::policy::{Policy, Type};
use rolegate_core::rules::Basis;
use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, PgConnection, Postgres};

use crate::commit::small::Batch;
use crate::{StoreResult, within};

/// How long one statement may take to go through a tenant, or through all of them.
const TIMEOUT: Duration = Duration::from_hours(2);
/// Resources in one statement.
const AT_ONCE: usize = 4000;

/// The tables that have the column, each with the one that names its resource.
pub(crate) const TABLES: [(&str, &str); 6] = [
    ("relationships", "resource"),
    ("custom_roles", "scope"),
    ("suspensions", "resource"),
    ("seat_limits", "resource"),
    ("invites", "resource"),
    ("removals", "resource"),
];

/// Whether a row is the link from a resource to a parent that can lie in a tenant too.
pub(crate) const IS_LINK: &str =
    "relation = 'parent' AND split_part(resource, ':', 1) = ANY ($2) AND split_part(subject, ':', 1) = ANY ($1)";

/// The names of some types. A statement that is made by [`Self::query`] has them as its first three parameters.
pub(crate) struct Layout {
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
            let types = policy.types_as_written().filter(|ty| ty.is_tenanted && is_wanted(ty));
            types.map(|ty| ty.name.to_string()).collect()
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

/// The column's value for the rows of `resource`, which `graph` has in memory.
pub(crate) fn tenant_of(graph: &Graph, resource: &Object) -> String {
    let top = gaps::ignoring(|| graph.top(graph.find(resource.view())));
    top.map(|top| graph.object(top).to_string()).unwrap_or_default()
}

/// A query for each tenant, twice: as a resource, and as its own tenant.
pub(crate) fn all_tenants() -> String {
    format!(
        "SELECT name, name FROM (
             SELECT resource FROM rolegate.relationships WHERE split_part(resource, ':', 1) = ANY ($1) AND NOT ({IS_LINK})
             UNION SELECT subject FROM rolegate.relationships WHERE {IS_LINK}
             EXCEPT SELECT resource FROM rolegate.relationships WHERE {IS_LINK}) AS tenants (name)"
    )
}

/// A table `placed (name, tenant)`. It has the rows of `roots`, and all that lies beneath each, with the same tenant.
pub(crate) fn placed(roots: &str) -> String {
    format!(
        "WITH RECURSIVE placed (name, tenant) AS (
             SELECT name COLLATE \"C\", tenant COLLATE \"C\" FROM ({roots}) AS roots (name, tenant)
             UNION ALL
             SELECT resource, tenant FROM placed, LATERAL (
                 SELECT resource FROM rolegate.relationships WHERE subject = name AND {IS_LINK} OFFSET 0) AS child
             WHERE split_part(name, ':', 1) = ANY ($3))"
    )
}

/// Rows that are there already, and get another tenant.
pub(crate) struct Regrouping {
    layout: Layout,
    /// Resources with their new tenants, which is also that of all beneath them. `None` for the whole store.
    roots: Option<Vec<(String, String)>>,
}

impl Regrouping {
    /// Those that `batch` needs. It nearly always needs none.
    pub fn of(batch: &Batch, Basis { before, after, .. }: &Basis) -> Vec<Self> {
        let regrouping = |roots| Self { layout: Layout::of(after.policy()), roots };
        if batch.policy.is_some() && !before.policy().has_same_tenants(after.policy()) {
            return vec![regrouping(None)];
        }
        if !batch.records.iter().filter_map(|record| record.footprint.as_ref()).any(|footprint| footprint.regroups) {
            return Vec::new();
        }
        let links = batch.changes().filter_map(Change::grant).filter(|grant| is_placing(after.policy(), grant));
        let mut roots = Vec::new();
        for resource in links.map(|link| &link.resource).collect::<IndexSet<&Object>>() {
            let old = tenant_of(before, resource);
            let new = tenant_of(after, resource);
            if !old.is_empty() && !new.is_empty() && old != new {
                roots.push((resource.to_string(), new));
            }
        }
        roots.chunks(AT_ONCE).map(|some| regrouping(Some(some.to_vec()))).collect()
    }

    pub async fn store(self, connection: &mut PgConnection) -> StoreResult<()> {
        let is_whole_store = self.roots.is_none();
        let roots =
            if is_whole_store { all_tenants() } else { "SELECT * FROM unnest($4::text[], $5::text[])".to_owned() };
        let update = |(table, resource): &(&str, &str)| {
            format!(
                ", {table} AS (UPDATE rolegate.{table} AS old SET tenant = placed.tenant FROM placed
                               WHERE {resource} = placed.name AND old.tenant <> placed.tenant)"
            )
        };
        let sql = format!("{} {} SELECT", placed(&roots), String::from_iter(TABLES.iter().map(update)));
        let (names, tenants): (Vec<String>, Vec<String>) = self.roots.into_iter().flatten().unzip();
        let query = self.layout.query(&sql).persistent(false).bind(names).bind(tenants);
        within(TIMEOUT, query.execute(&mut *connection)).await?;
        for (table, resource) in TABLES.iter().filter(|_| is_whole_store) {
            let sql = format!(
                "UPDATE rolegate.{table} SET tenant = '' WHERE tenant <> '' AND split_part({resource}, ':', 1) <> ALL ($1)"
            );
            within(TIMEOUT, self.layout.query(&sql).persistent(false).execute(&mut *connection)).await?;
        }
        Ok(())
    }
}
