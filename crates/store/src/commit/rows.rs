//! Stores relationships, custom roles and policies. None of this needs a revision number.

use hashbrown::HashMap;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, CustomRole, Grant, Object, Terms, Time};
use sqlx::PgConnection;

use super::record::Record;
use super::restrictions::Restrictions;
use crate::tables::moves;
use crate::tenancy::tenant_of;
use crate::{StoreResult, to_json, to_sql, with_timeout};

/// `after` is the graph that the whole batch leaves.
pub(crate) async fn write(
    connection: &mut PgConnection,
    records: &[Record],
    after: &Graph,
    time: Time,
) -> StoreResult<()> {
    // Of several changes to one relationship, only the last leaves a trace in its table.
    let mut last: HashMap<&Grant, Option<(&Terms, &Record)>> = HashMap::new();
    for record in records {
        for change in record.unmoved() {
            match change {
                Change::Write(new) => drop(last.insert(&new.grant, Some((&new.terms, record)))),
                Change::Delete(grant) => drop(last.insert(grant, None)),
                Change::WriteRole(role) => write_role(connection, role, &tenant_of(after, &role.scope)).await?,
                Change::DeleteRole { scope, name } => delete_role(connection, scope, name).await?,
                Change::Move(_) | Change::EndMove(_) => moves::store(connection, change).await?,
                _ => {}
            }
        }
        for restrictions in Restrictions::of(&record.changes, after) {
            restrictions.store(connection).await?;
        }
    }
    let deletes: Vec<&Grant> = last.iter().filter(|(_, new)| new.is_none()).map(|(grant, _)| *grant).collect();
    let writes: Vec<_> =
        last.iter().filter_map(|(grant, new)| new.map(|(terms, record)| (*grant, terms, record))).collect();
    if !deletes.is_empty() {
        delete(connection, &deletes).await?;
    }
    if writes.is_empty() { Ok(()) } else { upsert(connection, &writes, after, time).await }
}

/// Gives rows new identities on the same resources. Each keeps its terms, and its record of who gave it.
pub(crate) async fn rename(connection: &mut PgConnection, moved: &[[&Grant; 2]]) -> StoreResult<()> {
    let sql = "WITH found AS MATERIALIZED (
                   SELECT place, to_relation, to_subject, (SELECT ctid FROM rolegate.relationships
                       WHERE resource = moved.resource AND relation = moved.relation AND subject = moved.subject) AS row
                   FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[])
                       WITH ORDINALITY AS moved (resource, relation, subject, to_relation, to_subject, place)),
               old AS (DELETE FROM rolegate.relationships WHERE ctid = ANY (ARRAY(SELECT row FROM found)) RETURNING ctid AS row, *)
               INSERT INTO rolegate.relationships
               SELECT DISTINCT ON (resource, to_relation, to_subject)
                   resource, to_relation, to_subject, expires_at, condition, granted_by, caller, granted_at, reason, tenant
               FROM old JOIN found USING (row) ORDER BY resource, to_relation, to_subject, place DESC
               ON CONFLICT (resource, relation, subject) DO UPDATE SET
                   expires_at = excluded.expires_at, condition = excluded.condition, granted_by = excluded.granted_by,
                   caller = excluded.caller, reason = excluded.reason, granted_at = excluded.granted_at";
    let query = sqlx::query(sql)
        .persistent(false)
        .bind(column(moved, |[old, _]| old.resource.to_string()))
        .bind(column(moved, |[old, _]| old.relation.to_string()))
        .bind(column(moved, |[old, _]| old.subject.to_string()))
        .bind(column(moved, |[_, new]| new.relation.to_string()))
        .bind(column(moved, |[_, new]| new.subject.to_string()));
    with_timeout(query.execute(connection)).await.map(drop)
}

fn column<T>(rows: &[T], text: impl Fn(&T) -> String) -> Vec<String> {
    rows.iter().map(text).collect()
}

pub(crate) async fn delete(connection: &mut PgConnection, grants: &[&Grant]) -> StoreResult<()> {
    // Found by key one at a time, whatever the planner believes about a table that has just grown. Asked for
    // equal values, it may take the index by subject, and read all of a parent's children for each one.
    let sql = "DELETE FROM rolegate.relationships WHERE ctid = ANY (ARRAY(
                   SELECT (SELECT ctid FROM (
                               SELECT ctid, resource, relation, subject FROM rolegate.relationships
                               WHERE (resource, relation, subject) >= (gone.resource, gone.relation, gone.subject)
                               ORDER BY resource, relation, subject LIMIT 1) AS found
                           WHERE resource = gone.resource AND relation = gone.relation AND subject = gone.subject)
                   FROM unnest($1::text[], $2::text[], $3::text[]) AS gone (resource, relation, subject)))";
    let query = sqlx::query(sql)
        .persistent(false)
        .bind(column(grants, |grant| grant.resource.to_string()))
        .bind(column(grants, |grant| grant.relation.to_string()))
        .bind(column(grants, |grant| grant.subject.to_string()));
    with_timeout(query.execute(connection)).await.map(drop)
}

async fn upsert(
    connection: &mut PgConnection,
    rows: &[(&Grant, &Terms, &Record)],
    after: &Graph,
    time: Time,
) -> StoreResult<()> {
    // With its rows stored, a write waits for what follows, rather than give up its tenant's turn.
    let sql = "WITH stored AS (INSERT INTO rolegate.relationships
                   (resource, relation, subject, expires_at, condition, granted_by, caller, reason, granted_at, tenant)
               SELECT resource, relation, subject, expires_at, condition::json, granted_by, caller, reason, granted_at, tenant
               FROM unnest($1::text[], $2::text[], $3::text[], $4::timestamptz[], $5::text[], $6::text[], $7::text[], $8::text[],
                           $9::timestamptz[], $10::text[])
                   AS new (resource, relation, subject, expires_at, condition, granted_by, caller, reason, granted_at, tenant)
               ON CONFLICT (resource, relation, subject) DO UPDATE SET
                   expires_at = excluded.expires_at, condition = excluded.condition, granted_by = excluded.granted_by,
                   caller = excluded.caller, reason = excluded.reason, granted_at = excluded.granted_at,
                   tenant = excluded.tenant RETURNING 1)
               SELECT set_config('lock_timeout', '15s', true) FROM (SELECT count(*) FROM stored) AS done";
    let conditions: Vec<Option<String>> = rows
        .iter()
        .map(|(_, terms, _)| terms.condition.as_ref().map(to_json).transpose())
        .collect::<StoreResult<_>>()?;
    let grantings: Vec<_> = rows.iter().map(|(grant, _, record)| record.granting(grant, time)).collect();
    let query = sqlx::query(sql)
        .bind(column(rows, |(grant, ..)| grant.resource.to_string()))
        .bind(column(rows, |(grant, ..)| grant.relation.to_string()))
        .bind(column(rows, |(grant, ..)| grant.subject.to_string()))
        .bind(rows.iter().map(|(_, terms, _)| terms.expires_at.map(to_sql)).collect::<Vec<_>>())
        .bind(conditions)
        .bind(column(&grantings, |granting| granting.by.to_string()))
        .bind(column(&grantings, |granting| granting.caller.to_string()))
        .bind(column(&grantings, |granting| granting.reason.to_string()))
        .bind(grantings.iter().map(|granting| to_sql(granting.at)).collect::<Vec<_>>())
        .bind(column(rows, |(grant, ..)| tenant_of(after, &grant.resource)));
    with_timeout(query.execute(connection)).await.map(drop)
}

pub(crate) async fn write_role(connection: &mut PgConnection, role: &CustomRole, tenant: &str) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.custom_roles VALUES ($1, $2, $3, $4, $5, $6)
               ON CONFLICT (scope, name) DO UPDATE SET (resource_type, description, permissions, tenant) = ($3, $4, $5, $6)";
    let query = sqlx::query(sql)
        .bind(role.scope.to_string())
        .bind(role.name.as_str())
        .bind(role.resource_type.as_str())
        .bind(&role.description)
        .bind(&role.permissions)
        .bind(tenant);
    with_timeout(query.execute(connection)).await.map(drop)
}

pub(crate) async fn delete_role(connection: &mut PgConnection, scope: &Object, name: &str) -> StoreResult<()> {
    let query = sqlx::query("DELETE FROM rolegate.custom_roles WHERE scope = $1 AND name = $2");
    with_timeout(query.bind(scope.to_string()).bind(name).execute(connection)).await.map(drop)
}

/// Stores the policy that `record` applies, if any. The head must be locked.
pub(crate) async fn write_policy(connection: &mut PgConnection, record: &Record, time: Time) -> StoreResult<()> {
    let sql = "WITH kept AS (INSERT INTO rolegate.policies VALUES ($1, $2::text::json, $3, $4, $5))
               UPDATE rolegate.head SET policy_version = $1";
    for change in &record.changes {
        let Change::Policy { version, source } = change else { continue };
        let query = sqlx::query(sql).bind(version).bind(to_json(source)?).bind(to_sql(time));
        with_timeout(query.bind(&record.caller).bind(&record.reason).execute(&mut *connection)).await?;
    }
    Ok(())
}
