//! Reads some tenants at one revision, for a replica that does not hold them all.
//!
//! A lookup has its key in an array and asks for its index's order, so that no other index will do, whatever the planner
//! believes about a table that has just grown.

use std::sync::LazyLock;

use futures_util::Stream;
use hashbrown::HashMap;
use rolegate_core::graph::{Contents, Graph};
use rolegate_core::model::{Change, Object, Revision, Subject, limits};
use rolegate_core::policy::Policy;
use smol_str::SmolStr;
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, PgConnection, Row};

use super::contents;
use super::snapshot::{AS_OTHER, AS_RELATIONSHIP, IS_OWN, OTHERS, changes};
use crate::connect::LOAD_SETTINGS;
use crate::tenancy::{IS_LINK, Layout};
use crate::{Lease, Pool, Store, StoreError, StoreResult, columns, limit, with_timeout};

/// Names in one statement.
const NAMES: usize = 4000;

/// The tenants of the rows in which `name`, or a set on it, is a subject. "$" follows "#".
const HELD: &str =
    "(SELECT tenant FROM rolegate.relationships WHERE subject = ANY (ARRAY[name]) ORDER BY subject OFFSET 0)
     UNION ALL (SELECT tenant FROM rolegate.relationships
                WHERE subject > name || '#' AND subject < name || '$' ORDER BY subject OFFSET 0)
     UNION ALL SELECT tenant FROM rolegate.suspensions WHERE subject = name";

/// The head and, for each of the names `$4` that exists in a tenant, a row with that tenant.
/// With no link, a resource is a tenant itself, if it has a relationship or a child.
static LOCATE: LazyLock<String> = LazyLock::new(|| {
    format!(
        "SELECT name, tenant, revision, revision_id, policy_version,
                (SELECT coalesce(max(revision), 0) FROM rolegate.large_writes) AS last_large
         FROM rolegate.head LEFT JOIN (unnest($4::text[]) AS name CROSS JOIN LATERAL (
             (SELECT tenant FROM rolegate.relationships WHERE resource = ANY (ARRAY[name]) AND {IS_LINK} ORDER BY resource LIMIT 1)
             UNION ALL (SELECT name FROM rolegate.relationships WHERE resource = ANY (ARRAY[name]) ORDER BY resource LIMIT 1)
             UNION ALL (SELECT name FROM rolegate.relationships WHERE subject = ANY (ARRAY[name]) AND {IS_LINK} ORDER BY subject LIMIT 1)
             LIMIT 1) AS found) ON true"
    )
});

/// A transaction that sees the store at `revision`.
pub struct Reading {
    lease: Lease,
    layout: Layout,
    pub revision: Revision,
    /// What it reads means something only if this is the version of the policy that it was given.
    pub policy_version: i64,
    /// The number of the latest large write.
    pub last_large: i64,
}

pub struct Holding {
    pub resource: String,
    /// Empty in the shared part.
    pub tenant: String,
}

/// All of one small tenant.
pub struct SmallTenant {
    pub revision: Revision,
    pub name: Object,
    pub contents: Contents,
}

impl Store {
    /// The tenant of `resource` in one trip, where [`Self::reading`] takes three. `None` if there is none, if it has more
    /// than `most` changes, if the policy is no longer that of `graph`, or behind a pooler.
    pub async fn small_tenant(
        &self,
        graph: &Graph,
        resource: &Object,
        most: usize,
    ) -> StoreResult<Option<SmallTenant>> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            format!(
                "SELECT contents.*, located.* FROM ({}) AS located, LATERAL ({}) AS contents WHERE policy_version = $6",
                *LOCATE,
                contents::query("located.tenant", "$5")
            )
        });
        let reached = self.connector.reached().await?;
        let layout = Layout::of(graph.policy());
        if !reached.is_direct || !layout.is_tenanted(resource) {
            return Ok(None);
        }
        let query = layout.query(&SQL).bind([resource.to_string()]).bind(limit(most + 1)).bind(graph.policy_version());
        let (mut lease, _) = self.connector.lease(Pool::Loads).await?;
        let rows = with_timeout(query.fetch_all(&mut *lease)).await?;
        lease.give_back();
        let Some(first) = rows.first() else { return Ok(None) };
        let revision = Revision { number: first.try_get("revision")?, id: first.try_get("revision_id")? };
        let name = columns::object(first.try_get("tenant")?)?;
        Ok(contents::parse(&rows, most)?.map(|contents| SmallTenant { revision, name, contents }))
    }

    /// Also gives the tenant of each of `names` that exists in one.
    pub async fn reading(&self, policy: &Policy, names: &[&Object]) -> StoreResult<(Reading, HashMap<Object, Object>)> {
        static BEGIN: LazyLock<String> = LazyLock::new(|| {
            format!("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {}", LOAD_SETTINGS.replace("SET", "SET LOCAL"))
        });
        let mut lease = self.begin_in(Pool::Loads, &BEGIN).await?;
        let layout = Layout::of(policy);
        let names: Vec<&Object> = names.iter().copied().filter(|name| layout.is_tenanted(name)).collect();
        let (first, rest) = names.split_at(names.len().min(NAMES));
        let (rows, pairs) = look_up(&mut lease, &layout, &LOCATE, first).await?;
        let head = rows.first().ok_or_else(|| StoreError::corrupt("it has no head"))?;
        let mut reading = Reading {
            lease,
            layout,
            revision: Revision { number: head.try_get("revision")?, id: head.try_get("revision_id")? },
            policy_version: head.try_get("policy_version")?,
            last_large: head.try_get("last_large")?,
        };
        let tenants = pairs.into_iter().chain(reading.pairs(&LOCATE, rest).await?).collect();
        Ok((reading, tenants))
    }

    /// The resources on which `subject` has a role, and those on which a set on any of these has one, and so on. They are
    /// in the order of their names, and unless there are `most` of them, they are all.
    pub async fn holdings(&self, subject: &Subject, policy: &Policy, most: usize) -> StoreResult<Vec<Holding>> {
        let sql = "WITH RECURSIVE held (resource, tenant) AS (
                       SELECT resource, tenant FROM rolegate.relationships WHERE subject = $1
                       UNION
                       SELECT next.* FROM held, LATERAL (
                           SELECT resource, tenant FROM rolegate.relationships
                           WHERE subject > held.resource || '#' AND subject < held.resource || '$' OFFSET 0) AS next
                       WHERE split_part(held.resource, ':', 1) = ANY ($2))
                   SELECT * FROM held LIMIT $3";
        let groups = policy.kinds.iter().filter(|kind| kind.set.is_some()).map(|kind| policy[kind.ty].name.as_str());
        let query = sqlx::query_as(sql).persistent(false).bind(subject.to_string()).bind(Vec::from_iter(groups));
        let mut lease = self.lease_for_pages().await?;
        let mut rows: Vec<(String, String)> = with_timeout(query.bind(limit(most)).fetch_all(&mut *lease)).await?;
        rows.sort_unstable();
        lease.finish(rows.into_iter().map(|(resource, tenant)| Holding { resource, tenant }).collect()).await
    }

    /// The next few tenants, in the order of their names. One that changes meanwhile may be missed.
    pub async fn tenants_after(&self, last: Option<&Object>, most: usize) -> StoreResult<Vec<Object>> {
        let sql = "WITH RECURSIVE walk (name) AS (
                       SELECT $1 COLLATE \"C\"
                       UNION ALL
                       SELECT (SELECT min(tenant) FROM rolegate.relationships WHERE tenant > name AND tenant <> '')
                       FROM walk WHERE name IS NOT NULL)
                   SELECT name FROM walk WHERE name > $1 LIMIT $2";
        let query = sqlx::query_scalar(sql).bind(last.map(Object::to_string).unwrap_or_default()).bind(limit(most));
        let mut lease = self.lease_for_pages().await?;
        let names: Vec<String> = with_timeout(query.fetch_all(&mut *lease)).await?;
        lease.finish(names).await?.iter().map(|name| columns::object(name)).collect()
    }
}

/// Runs `sql` on `names`. Each of its rows starts with a name and a tenant, or with nulls.
async fn look_up(
    connection: &mut PgConnection,
    layout: &Layout,
    sql: &str,
    names: &[&Object],
) -> StoreResult<(Vec<PgRow>, Vec<(Object, Object)>)> {
    // A name may be a wildcard, which does not parse as an object.
    let by_text: HashMap<String, &Object> = names.iter().map(|name| (name.to_string(), *name)).collect();
    let query = layout.query(sql).bind(Vec::from_iter(by_text.keys().map(String::as_str)));
    let rows = with_timeout(query.fetch_all(connection)).await?;
    let mut pairs = Vec::new();
    for row in &rows {
        let Some(name) = row.try_get::<Option<&str>, _>(0)? else { continue };
        let name = by_text.get(name).ok_or_else(|| StoreError::corrupt("a stray name"))?;
        pairs.push(((*name).clone(), columns::object(row.try_get(1)?)?));
    }
    Ok((rows, pairs))
}

impl Reading {
    pub async fn finish(self) -> StoreResult<()> {
        self.lease.finish(()).await
    }

    async fn pairs(&mut self, sql: &str, names: &[&Object]) -> StoreResult<Vec<(Object, Object)>> {
        let mut pairs = Vec::new();
        for names in names.chunks(NAMES) {
            pairs.extend(look_up(&mut self.lease, &self.layout, sql, names).await?.1);
        }
        Ok(pairs)
    }

    /// Those of `names` that are, with the sets on them, the subject of more than `most` relationships.
    pub async fn crowded(&mut self, names: &[&Object], most: usize) -> StoreResult<Vec<Object>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let sql = format!(
            "SELECT (SELECT true FROM ({HELD}) AS held OFFSET $2 LIMIT 1) IS NOT NULL
                           FROM unnest($1::text[]) WITH ORDINALITY AS names (name, place) ORDER BY place"
        );
        let query =
            sqlx::query_scalar(AssertSqlSafe(sql)).bind(names.iter().map(ToString::to_string).collect::<Vec<_>>());
        let verdicts: Vec<bool> = with_timeout(query.bind(limit(most)).fetch_all(&mut *self.lease)).await?;
        Ok(names.iter().zip(verdicts).filter(|(_, is_crowded)| *is_crowded).map(|(name, _)| (*name).clone()).collect())
    }

    /// For each of `names` that has any, the tenants in which it, or a set on it, is a subject.
    pub async fn mentions(&mut self, names: &[&Object]) -> StoreResult<HashMap<Object, Vec<Object>>> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            format!(
                "SELECT DISTINCT name, tenant FROM unnest($4::text[]) AS name, LATERAL ({HELD}) AS held WHERE tenant <> ''"
            )
        });
        let mut found: HashMap<Object, Vec<Object>> = HashMap::new();
        self.pairs(&SQL, names).await?.into_iter().for_each(|(name, top)| found.entry(name).or_default().push(top));
        found.values_mut().for_each(|tops| tops.sort_unstable());
        Ok(found)
    }

    /// The types for which any scope defines each of `names`, and how many names there are if that is near the limit.
    pub async fn role_names(&mut self, names: &[SmolStr]) -> StoreResult<(Vec<Vec<SmolStr>>, usize)> {
        let sql = "SELECT ARRAY(SELECT DISTINCT resource_type FROM rolegate.custom_roles WHERE name = wanted),
                          (SELECT count(DISTINCT name) FROM rolegate.custom_roles
                           WHERE (SELECT reltuples > $2 FROM pg_class WHERE oid = 'rolegate.custom_roles'::regclass))
                   FROM unnest($1::text[]) WITH ORDINALITY AS names (wanted, place) ORDER BY place";
        let query = sqlx::query_as(sql).bind(names.iter().map(SmolStr::as_str).collect::<Vec<_>>());
        let rows: Vec<(Vec<String>, i64)> =
            with_timeout(query.bind(limit(limits::CUSTOM_ROLE_NAMES / 2)).fetch_all(&mut *self.lease)).await?;
        let count = rows.first().and_then(|(_, count)| usize::try_from(*count).ok()).unwrap_or(0);
        Ok((rows.into_iter().map(|(types, _)| types.into_iter().map(Into::into).collect()).collect(), count))
    }

    /// The changes that make a tenant. Each custom role comes before those who hold it.
    /// The stream must be read to its end.
    pub fn contents(&mut self, tenant: &Object) -> impl Stream<Item = StoreResult<Vec<Change>>> + use<'_> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            format!(
                "SELECT {AS_OTHER} FROM {OTHERS} WHERE {IS_OWN}
                 UNION ALL SELECT {AS_RELATIONSHIP} FROM rolegate.relationships WHERE {IS_OWN}"
            )
        });
        changes(sqlx::query(SQL.as_str()).bind(tenant.to_string()).fetch(&mut *self.lease))
    }

    /// For each of `tenants`, all of [`Self::contents`], unless they are more than `most`.
    pub async fn small_contents(&mut self, tenants: &[&Object], most: usize) -> StoreResult<Vec<Option<Contents>>> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            format!(
                "SELECT contents.*, name FROM unnest($1::text[]) AS name, LATERAL ({}) AS contents",
                contents::query("name", "$2")
            )
        });
        let names: Vec<String> = tenants.iter().map(ToString::to_string).collect();
        let query = sqlx::query(SQL.as_str()).bind(&names).bind(limit(most + 1));
        let mut rows: HashMap<String, Vec<PgRow>> = HashMap::new();
        for row in with_timeout(query.fetch_all(&mut *self.lease)).await? {
            rows.entry(row.try_get("name")?).or_default().push(row);
        }
        names.iter().map(|name| contents::parse(&rows.remove(name).unwrap_or_default(), most)).collect()
    }
}
