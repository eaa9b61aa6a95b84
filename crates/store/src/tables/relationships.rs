//! Reads what replicas do not keep in memory: who granted what, and earlier policies.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rolegate_core::model::{Grant, Member, PolicySource, Subject, Terms, Time};
use sqlx::postgres::PgRow;
use sqlx::{Postgres, QueryBuilder, Row};

use crate::columns::object;
use crate::{Session, Store, StoreError, StoreResult, from_sql, limit, with_timeout};

/// Which relationships to read. `None` matches everything.
#[derive(Clone, Debug, Default)]
pub struct RelationshipFilter {
    pub resource: Option<String>,
    pub resource_type: Option<String>,
    pub relation: Option<String>,
    pub subject: Option<String>,
    /// The resource, relation and subject of the last one already read.
    pub after: Option<[String; 3]>,
}

#[derive(Clone, Debug)]
pub struct PolicyVersion {
    pub version: i64,
    pub name: String,
    pub applied_at: Time,
    pub caller: String,
    pub reason: String,
}

pub(crate) fn member(row: &PgRow) -> StoreResult<Member> {
    let resource = object(row.try_get("resource")?)?;
    let subject = Subject::parse(row.try_get("subject")?).map_err(StoreError::corrupt)?;
    let grant = Grant::new(&resource, row.try_get("relation")?, subject);
    let expires_at = row.try_get::<Option<DateTime<Utc>>, _>("expires_at")?.map(from_sql);
    let condition: Option<serde_json::Value> = row.try_get("condition")?;
    let condition = condition.map(serde_json::from_value).transpose()?.map(Arc::new);
    Ok(Member {
        relationship: grant.on(Terms { expires_at, condition }),
        granted_by: row.try_get("granted_by")?,
        caller: row.try_get("caller")?,
        granted_at: from_sql(row.try_get("granted_at")?),
        reason: row.try_get("reason")?,
    })
}

#[derive(Clone, Copy)]
enum Way {
    /// Through the table in order, for at most so many rows.
    Table(Option<usize>),
    /// Through all the rows of one subject.
    Subject,
}

fn query(filter: &RelationshipFilter, way: Way, most: usize) -> QueryBuilder<Postgres> {
    let mut sql = QueryBuilder::new("SELECT * FROM (SELECT * FROM rolegate.relationships WHERE true");
    let test = |sql: &mut QueryBuilder<Postgres>, test: &str, value: Option<&String>| {
        value.map(|value| sql.push(format_args!(" AND {test} ")).push_bind(value));
    };
    if let Way::Subject = way {
        test(&mut sql, "subject =", filter.subject.as_ref());
        sql.push(" ORDER BY subject, relation OFFSET 0) AS of_subject WHERE true");
    }
    // Postgres starts a scan at only one of its lower bounds, so it is given only the one that counts.
    // ";" follows ":", so those two bound the names of one type.
    let bound = |mark: char| filter.resource_type.as_ref().map(|ty| format!("{ty}{mark}"));
    match (&filter.resource, &filter.after) {
        (Some(resource), after) => {
            // As an array it still counts in the order, which then only the table's key can give.
            sql.push(" AND resource = ANY (ARRAY[").push_bind(resource).push("])");
            test(&mut sql, "relation =", filter.relation.as_ref());
            match after {
                Some([_, _, subject]) if filter.relation.is_some() => test(&mut sql, "subject >", Some(subject)),
                Some([_, relation, subject]) => drop(
                    sql.push(" AND (relation, subject) > (")
                        .push_bind(relation)
                        .push(", ")
                        .push_bind(subject)
                        .push(")"),
                ),
                None => {}
            }
        }
        (None, Some([resource, relation, subject])) => {
            sql.push(" AND (resource, relation, subject) > (").push_bind(resource);
            sql.push(", ").push_bind(relation).push(", ").push_bind(subject).push(")");
        }
        (None, None) => test(&mut sql, "resource >=", bound(':').as_ref()),
    }
    test(&mut sql, "resource <", bound(';').as_ref());
    if let Way::Table(budget) = way {
        test(&mut sql, "subject =", filter.subject.as_ref().filter(|_| budget.is_none()));
        sql.push(" ORDER BY resource, relation, subject LIMIT ")
            .push_bind(budget.map(limit))
            .push(") AS in_order WHERE true");
    }
    test(&mut sql, "resource >=", bound(':').as_ref());
    test(&mut sql, "relation =", filter.relation.as_ref());
    test(&mut sql, "subject =", filter.subject.as_ref());
    sql.push(" ORDER BY resource, relation, subject LIMIT ").push_bind(limit(most));
    sql
}

impl Session {
    /// Those of `names` that some relationship has, as its resource, its subject or a set, or that are suspended.
    pub async fn in_use(&mut self, names: Vec<String>) -> StoreResult<Vec<String>> {
        let sql = "SELECT name FROM unnest($1::text[]) AS name
                   WHERE (SELECT resource FROM rolegate.relationships WHERE resource >= name ORDER BY resource LIMIT 1) = name
                      OR (SELECT subject FROM rolegate.relationships WHERE subject >= name ORDER BY subject LIMIT 1) = name
                      OR starts_with((SELECT subject FROM rolegate.relationships WHERE subject > name || '#' ORDER BY subject LIMIT 1), name || '#')
                      OR EXISTS (SELECT FROM rolegate.suspensions WHERE subject = name)";
        with_timeout(sqlx::query_scalar(sql).persistent(false).bind(names).fetch_all(&mut self.connection)).await
    }
}

impl Store {
    /// By resource, relation and subject.
    pub async fn relationships(&self, filter: &RelationshipFilter, most: usize) -> StoreResult<Vec<Member>> {
        let mut lease = self.lease_for_pages().await?;
        // One subject's rows are not indexed in order. If it has many, going through the table finds a page sooner.
        let mut budget = 4 * most + 256;
        let mut way = Way::Table(None);
        let rows = loop {
            if let (Some(subject), None) = (&filter.subject, &filter.resource) {
                let sql = "SELECT count(*) FROM (SELECT FROM rolegate.relationships WHERE subject = $1 ORDER BY subject, relation LIMIT $2) AS some_rows";
                let count = sqlx::query_scalar::<_, i64>(sql).bind(subject).bind(limit(budget));
                let is_few = with_timeout(count.fetch_one(&mut *lease)).await? < limit(budget);
                way = if is_few { Way::Subject } else { Way::Table(Some(budget)) };
            }
            let mut sql = query(filter, way, most);
            let rows = with_timeout(sql.build().persistent(false).fetch_all(&mut *lease)).await?;
            if rows.len() == most || !matches!(way, Way::Table(Some(_))) {
                break rows;
            }
            budget *= 4;
        };
        lease.finish(rows).await?.iter().map(member).collect()
    }

    /// Newest first.
    pub async fn policy_versions(&self, most: usize) -> StoreResult<Vec<PolicyVersion>> {
        let sql = "SELECT version, source ->> 'name', applied_at, caller, reason FROM rolegate.policies ORDER BY version DESC LIMIT $1";
        let mut lease = self.lease().await?;
        let rows: Vec<(i64, String, DateTime<Utc>, String, String)> =
            with_timeout(sqlx::query_as(sql).bind(limit(most)).fetch_all(&mut *lease)).await?;
        let version = |(version, name, time, caller, reason)| PolicyVersion {
            version,
            name,
            applied_at: from_sql(time),
            caller,
            reason,
        };
        Ok(lease.finish(rows).await?.into_iter().map(version).collect())
    }

    pub async fn policy(&self, version: i64) -> StoreResult<Option<PolicySource>> {
        let mut lease = self.lease().await?;
        let query = sqlx::query_scalar("SELECT source::text FROM rolegate.policies WHERE version = $1").bind(version);
        let source: Option<String> = with_timeout(query.fetch_optional(&mut *lease)).await?;
        Ok(lease.finish(source).await?.as_deref().map(serde_json::from_str).transpose()?)
    }
}
