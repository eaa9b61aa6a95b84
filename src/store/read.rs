//! Reads what replicas do not keep in memory: who granted what, and earlier policies.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use sqlx::{Postgres, QueryBuilder};

use super::{Store, StoreError, StoreResult, from_sql, limit, patiently, to_sql};
use crate::model::{Grant, Member, Object, PolicySource, Subject, Terms, Time};

/// Which relationships to read. `None` matches everything.
#[derive(Clone, Debug, Default)]
pub struct RelationshipFilter {
    pub resource: Option<String>,
    pub resource_type: Option<String>,
    pub relation: Option<String>,
    pub subject: Option<String>,
    pub except_relations: Vec<String>,
    pub unexpired_at: Option<Time>,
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

#[derive(sqlx::FromRow)]
struct Row {
    resource: String,
    relation: String,
    subject: String,
    expires_at: Option<DateTime<Utc>>,
    condition: Option<serde_json::Value>,
    granted_by: String,
    caller: String,
    granted_at: DateTime<Utc>,
    reason: String,
}

impl Row {
    fn into_member(self) -> StoreResult<Member> {
        let resource = Object::parse(&self.resource).map_err(StoreError::corrupt)?;
        let grant = Grant::new(&resource, &self.relation, Subject::parse(&self.subject).map_err(StoreError::corrupt)?);
        let condition = self.condition.map(serde_json::from_value).transpose()?.map(Arc::new);
        Ok(Member {
            relationship: grant.on(Terms { expires_at: self.expires_at.map(from_sql), condition }),
            granted_by: self.granted_by,
            caller: self.caller,
            granted_at: from_sql(self.granted_at),
            reason: self.reason,
        })
    }
}

impl Store {
    /// By resource, relation and subject.
    pub async fn relationships(&self, filter: &RelationshipFilter, most: usize) -> StoreResult<Vec<Member>> {
        let mut sql = QueryBuilder::<Postgres>::new("SELECT * FROM rolegate.relationships WHERE relation <> ALL (");
        sql.push_bind(&filter.except_relations).push(")");
        // ";" follows ":", so these bound the names of one type.
        let bound = |mark: char| filter.resource_type.as_ref().map(|ty| format!("{ty}{mark}"));
        let (first, past) = (bound(':'), bound(';'));
        for (test, value) in [
            ("resource =", &filter.resource),
            ("resource >=", &first),
            ("resource <", &past),
            ("relation =", &filter.relation),
            ("subject =", &filter.subject),
        ] {
            value.as_ref().map(|value| sql.push(format_args!(" AND {test} ")).push_bind(value));
        }
        filter
            .unexpired_at
            .map(|now| sql.push(" AND (expires_at IS NULL OR expires_at > ").push_bind(to_sql(now)).push(")"));
        if let Some([resource, relation, subject]) = &filter.after {
            sql.push(" AND (resource, relation, subject) > (").push_bind(resource);
            sql.push(", ").push_bind(relation).push(", ").push_bind(subject).push(")");
        }
        sql.push(" ORDER BY resource, relation, subject LIMIT ").push_bind(limit(most));
        let mut lease = self.lease().await?;
        let rows: Vec<Row> = patiently(sql.build_query_as().persistent(false).fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.into_iter().map(Row::into_member).collect()
    }

    /// Newest first.
    pub async fn policy_versions(&self, most: usize) -> StoreResult<Vec<PolicyVersion>> {
        let sql = "SELECT version, source ->> 'name', applied_at, caller, reason FROM rolegate.policies ORDER BY version DESC LIMIT $1";
        let mut lease = self.lease().await?;
        let rows: Vec<(i64, String, DateTime<Utc>, String, String)> =
            patiently(sqlx::query_as(sql).bind(limit(most)).fetch_all(&mut *lease)).await?;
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
        let source: Option<String> = patiently(query.fetch_optional(&mut *lease)).await?;
        Ok(lease.finish(source).await?.as_deref().map(serde_json::from_str).transpose()?)
    }
}
