//! A page of a resource's members. By role it follows the table's key. The newest are found among
//! that resource's rows, and no others.

use rolegate_core::model::{Grant, Member, MemberOrder, MemberSelection};
use sqlx::{Postgres, QueryBuilder};

use super::relationships::member;
use crate::{Store, StoreResult, limit, to_sql, with_timeout};

type Sql = QueryBuilder<Postgres>;

/// The resource's rows that pass every filter.
fn rows(sql: &mut Sql, selection: &MemberSelection) {
    // As an array it still counts in the order, which then only the table's key can give.
    sql.push("SELECT * FROM rolegate.relationships WHERE resource = ANY (ARRAY[")
        .push_bind(selection.resource.to_string())
        .push("])");
    match &selection.roles {
        Some(roles) => sql.push(" AND relation = ANY (").push_bind(roles).push(")"),
        None => sql.push(" AND relation <> ALL (").push_bind(&selection.links).push(")"),
    };
    selection.subject.iter().for_each(|subject| _ = sql.push(" AND subject = ").push_bind(subject.to_string()));
    sql.push(" AND (expires_at IS NULL OR expires_at > ").push_bind(to_sql(selection.now)).push(")");
}

fn query(selection: &MemberSelection, most: usize) -> Sql {
    let mut sql = Sql::new("");
    let is_newest = selection.order == MemberOrder::Newest;
    rows(&mut sql, selection);
    if let Some(place) = &selection.after {
        if is_newest {
            let time = place.time().map(to_sql);
            sql.push(" AND granted_at <= ").push_bind(time).push(" AND (granted_at < ").push_bind(time);
            sql.push(", relation, subject) > (false, ");
        } else {
            sql.push(" AND (relation, subject) > (");
        }
        sql.push_bind(&place.parts[1]).push(", ").push_bind(&place.parts[2]).push(")");
    }
    let by = if is_newest { "granted_at DESC, relation, subject" } else { "resource, relation, subject" };
    sql.push(format_args!(" ORDER BY {by} LIMIT ")).push_bind(limit(most));
    sql
}

impl Store {
    /// The grants on the resource itself. The order is not [`MemberOrder::Name`].
    pub async fn members(&self, selection: &MemberSelection, most: usize) -> StoreResult<Vec<Member>> {
        let mut lease = self.lease_for_pages().await?;
        let mut sql = query(selection, most);
        let rows = with_timeout(sql.build().persistent(false).fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.iter().map(member).collect()
    }

    /// The records of those of `grants` that are stored.
    pub async fn records(&self, grants: &[&Grant]) -> StoreResult<Vec<Member>> {
        if grants.is_empty() {
            return Ok(Vec::new());
        }
        let sql = "SELECT found.* FROM unnest($1::text[], $2::text[], $3::text[]) AS wanted (resource, relation, subject), LATERAL (
                       SELECT * FROM rolegate.relationships
                       WHERE resource = wanted.resource AND relation = wanted.relation AND subject = wanted.subject OFFSET 0) AS found";
        let query = sqlx::query(sql)
            .bind(Vec::from_iter(grants.iter().map(|grant| grant.resource.to_string())))
            .bind(Vec::from_iter(grants.iter().map(|grant| grant.relation.to_string())))
            .bind(Vec::from_iter(grants.iter().map(|grant| grant.subject.to_string())));
        let mut lease = self.lease_for_pages().await?;
        let rows = with_timeout(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.iter().map(member).collect()
    }
}
