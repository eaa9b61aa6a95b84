//! A page of a resource's members, with their labels. By role it follows the table's key. A search or another order
//! goes through that resource's rows, and no others.

use sqlx::{Postgres, QueryBuilder};

use super::read::Row;
use super::{Store, StoreResult, limit, patiently, to_sql};
use crate::model::label::other_cases;
use crate::model::{Caption, Grant, Listed, Member, MemberOrder, Place, Roster};

#[derive(sqlx::FromRow)]
struct Line {
    #[sqlx(flatten)]
    row: Row,
    name: Option<String>,
    email: Option<String>,
    found: i64,
}

type Sql = QueryBuilder<Postgres>;

const ID: &str = "substr(subject, strpos(subject, ':') + 1)";
/// A set has the label of its group.
const LABEL: &str = " LEFT JOIN LATERAL (SELECT * FROM rolegate.labels WHERE object = split_part(subject, '#', 1) OFFSET 0) AS label ON true";

/// The resource's rows that pass every filter but the search.
fn rows(sql: &mut Sql, roster: &Roster) {
    // As an array it still counts in the order, which then only the table's key can give.
    sql.push("SELECT * FROM rolegate.relationships WHERE resource = ANY (ARRAY[")
        .push_bind(roster.resource.to_string())
        .push("])");
    match &roster.roles {
        Some(roles) => sql.push(" AND relation = ANY (").push_bind(roles).push(")"),
        None => {
            sql.push(" AND NOT starts_with(relation, '#') AND relation <> ALL (").push_bind(&roster.links).push(")")
        }
    };
    roster.subject.iter().for_each(|subject| _ = sql.push(" AND subject = ").push_bind(subject.to_string()));
    sql.push(" AND (expires_at IS NULL OR expires_at > ").push_bind(to_sql(roster.now)).push(")");
}

fn search(sql: &mut Sql, roster: &Roster, text: &str) {
    // In this collation `lower` knows only ASCII.
    let (id, (from, to)) = (if roster.searches_type() { "subject" } else { ID }, other_cases(text));
    sql.push(" WHERE strpos(name_key, ")
        .push_bind(text)
        .push(") > 0 OR strpos(email_key, ")
        .push_bind(text)
        .push(") > 0");
    sql.push(format_args!(" OR strpos(lower({id}), ")).push_bind(text).push(") > 0");
    if !from.is_empty() {
        sql.push(format_args!(" OR (octet_length(subject) > length(subject) AND strpos(translate(lower({id}), "));
        sql.push_bind(from).push(", ").push_bind(to).push("), ").push_bind(text).push(") > 0)");
    }
}

fn after(sql: &mut Sql, order: MemberOrder, place: &Place) {
    let [first, role, subject] = &place.parts;
    match (order, place.time().map(to_sql)) {
        (MemberOrder::Name, _) => sql.push(" AND (place, relation, subject) > (").push_bind(first).push(", "),
        (MemberOrder::Newest, time) => {
            sql.push(" AND granted_at <= ").push_bind(time).push(" AND (granted_at < ").push_bind(time);
            sql.push(", relation, subject) > (false, ")
        }
        (MemberOrder::Role, _) => sql.push(" AND (relation, subject) > ("),
    };
    sql.push_bind(role).push(", ").push_bind(subject).push(")");
}

fn query(roster: &Roster, most: usize) -> Sql {
    let (mut sql, order) = (Sql::new(""), roster.order);
    let by = match order {
        MemberOrder::Role => "resource, relation, subject",
        MemberOrder::Name => "place, relation, subject",
        MemberOrder::Newest => "granted_at DESC, relation, subject",
    };
    let needs_every_label = roster.search.is_some() || order == MemberOrder::Name;
    if needs_every_label {
        let found = if roster.search.is_some() { "count(*) OVER ()" } else { "0::bigint" };
        sql.push(format_args!("SELECT * FROM (SELECT own.*, name, email, coalesce(sort_key, lower({ID})) AS place, {found} AS found FROM ("));
        rows(&mut sql, roster);
        sql.push(format_args!(" OFFSET 0) AS own{LABEL}"));
        roster.search.iter().for_each(|text| search(&mut sql, roster, text));
        sql.push(") AS lines WHERE true");
    } else {
        sql.push("SELECT own.*, name, email, 0::bigint AS found FROM (");
        rows(&mut sql, roster);
    }
    roster.after.iter().for_each(|place| after(&mut sql, order, place));
    sql.push(format_args!(" ORDER BY {by} LIMIT ")).push_bind(limit(most));
    if !needs_every_label {
        sql.push(format_args!(") AS own{LABEL} ORDER BY {by}"));
    }
    sql
}

impl Store {
    /// The grants on the resource itself. With a search, also how many it finds in all, unless the page is empty.
    pub async fn members(&self, roster: &Roster, most: usize) -> StoreResult<(Vec<Listed>, usize)> {
        let (mut lease, mut sql) = (self.lease_for_pages().await?, query(roster, most));
        let lines: Vec<Line> = patiently(sql.build_query_as().persistent(false).fetch_all(&mut *lease)).await?;
        let found = lines.first().and_then(|line| usize::try_from(line.found).ok()).unwrap_or(0);
        let listed = |Line { row, name, email, .. }| {
            let caption = Caption { name: name.unwrap_or_default(), email: email.unwrap_or_default() };
            Ok(Listed { member: row.into_member()?, via: None, caption })
        };
        Ok((lease.finish(lines).await?.into_iter().map(listed).collect::<StoreResult<_>>()?, found))
    }

    /// The records of those of `grants` that are stored.
    pub async fn records(&self, grants: &[&Grant]) -> StoreResult<Vec<Member>> {
        let sql = "SELECT found.* FROM unnest($1::text[], $2::text[], $3::text[]) AS wanted (resource, relation, subject), LATERAL (
                       SELECT * FROM rolegate.relationships
                       WHERE resource = wanted.resource AND relation = wanted.relation AND subject = wanted.subject OFFSET 0) AS found";
        let columns: [fn(&&Grant) -> String; 3] =
            [|it| it.resource.to_string(), |it| it.relation.to_string(), |it| it.subject.to_string()];
        let query = columns
            .into_iter()
            .fold(sqlx::query_as(sql), |query, it| query.bind(grants.iter().map(it).collect::<Vec<_>>()));
        let mut lease = self.lease_for_pages().await?;
        let rows: Vec<Row> = patiently(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.into_iter().map(Row::into_member).collect()
    }
}
