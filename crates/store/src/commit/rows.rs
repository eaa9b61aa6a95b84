//! Stores relationships, custom roles and policies. None of this needs a revision number.

use hashbrown::HashMap;
use rolegate_core::model::{Change, Grant, Terms, Time};
use sqlx::PgConnection;

use super::record::Record;
use crate::{StoreResult, to_json, to_sql, with_timeout};

pub(crate) async fn write(connection: &mut PgConnection, records: &[Record], time: Time) -> StoreResult<()> {
    // Of several changes to one relationship, only the last leaves a trace in its table.
    let mut last: HashMap<&Grant, Option<(&Terms, &Record)>> = HashMap::new();
    for record in records {
        for change in record.unmoved() {
            match change {
                Change::Write(new) => drop(last.insert(&new.grant, Some((&new.terms, record)))),
                Change::Delete(grant) => drop(last.insert(grant, None)),
                Change::Policy { .. } => {}
                role => definition(connection, role, record, time).await?,
            }
        }
    }
    let deletes: Vec<&Grant> = last.iter().filter(|(_, new)| new.is_none()).map(|(grant, _)| *grant).collect();
    let writes: Vec<_> =
        last.iter().filter_map(|(grant, new)| new.map(|(terms, record)| (*grant, terms, record))).collect();
    if !deletes.is_empty() {
        delete(connection, &deletes).await?;
    }
    if writes.is_empty() { Ok(()) } else { upsert(connection, &writes, time).await }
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
                   resource, to_relation, to_subject, expires_at, condition, granted_by, caller, granted_at, reason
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
    // Found by key one at a time, whatever the planner believes about a table that has just grown.
    let sql = "DELETE FROM rolegate.relationships WHERE ctid = ANY (ARRAY(
                   SELECT (SELECT ctid FROM rolegate.relationships
                           WHERE resource = gone.resource AND relation = gone.relation AND subject = gone.subject)
                   FROM unnest($1::text[], $2::text[], $3::text[]) AS gone (resource, relation, subject)))";
    let query = sqlx::query(sql)
        .persistent(false)
        .bind(column(grants, |grant| grant.resource.to_string()))
        .bind(column(grants, |grant| grant.relation.to_string()))
        .bind(column(grants, |grant| grant.subject.to_string()));
    with_timeout(query.execute(connection)).await.map(drop)
}

async fn upsert(connection: &mut PgConnection, rows: &[(&Grant, &Terms, &Record)], time: Time) -> StoreResult<()> {
    // With its rows stored, a write waits for what follows, rather than give up its tenant's turn.
    let sql = "WITH stored AS (INSERT INTO rolegate.relationships
                   (resource, relation, subject, expires_at, condition, granted_by, caller, reason, granted_at)
               SELECT resource, relation, subject, expires_at, condition::json, granted_by, caller, reason, granted_at
               FROM unnest($1::text[], $2::text[], $3::text[], $4::timestamptz[], $5::text[], $6::text[], $7::text[], $8::text[],
                           $9::timestamptz[])
                   AS new (resource, relation, subject, expires_at, condition, granted_by, caller, reason, granted_at)
               ON CONFLICT (resource, relation, subject) DO UPDATE SET
                   expires_at = excluded.expires_at, condition = excluded.condition, granted_by = excluded.granted_by,
                   caller = excluded.caller, reason = excluded.reason, granted_at = excluded.granted_at RETURNING 1)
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
        .bind(grantings.iter().map(|granting| to_sql(granting.at)).collect::<Vec<_>>());
    with_timeout(query.execute(connection)).await.map(drop)
}

/// Stores a change to a custom role or to the policy.
pub(crate) async fn definition(
    connection: &mut PgConnection,
    change: &Change,
    record: &Record,
    time: Time,
) -> StoreResult<()> {
    let query = match change {
        Change::WriteRole(role) => sqlx::query(
            "INSERT INTO rolegate.custom_roles VALUES ($1, $2, $3, $4, $5) ON CONFLICT (scope, name) DO UPDATE SET
                 resource_type = excluded.resource_type, description = excluded.description, permissions = excluded.permissions",
        )
        .bind(role.scope.to_string())
        .bind(role.name.as_str())
        .bind(role.resource_type.as_str())
        .bind(&role.description)
        .bind(&role.permissions),
        Change::DeleteRole { scope, name } => {
            sqlx::query("DELETE FROM rolegate.custom_roles WHERE scope = $1 AND name = $2").bind(scope.to_string()).bind(name.as_str())
        }
        Change::Policy { version, source } => sqlx::query(
            "WITH kept AS (INSERT INTO rolegate.policies VALUES ($1, $2::text::json, $3, $4, $5))
             UPDATE rolegate.head SET policy_version = $1",
        )
        .bind(version)
        .bind(to_json(source)?)
        .bind(to_sql(time))
        .bind(&record.caller)
        .bind(&record.reason),
        Change::Write(_) | Change::Delete(_) => return Ok(()),
    };
    with_timeout(query.execute(connection)).await.map(drop)
}
