//! Finds the resources of one type by their ids and labels, for an operator.

use super::{Store, StoreResult, limit, patiently};

/// How many resources one search goes through before it returns what it has.
const REACH: i64 = 20_000;

/// The resources that were found, each with its name, and how far the search went if it stopped short of the end.
pub type Sightings = (Vec<(String, String)>, Option<String>);

impl Store {
    /// In the order of their ids, from `after` on. `search` is folded.
    pub async fn search(&self, ty: &str, search: &str, after: &str, most: usize) -> StoreResult<Sightings> {
        // Each step goes from one name to the next in two indexes, so it costs the same however large a tenant is.
        let sql = "WITH RECURSIVE walk (object, steps) AS (
                       SELECT greatest($1 || ':', $2 COLLATE \"C\"), 0::bigint
                       UNION ALL
                       SELECT least(
                           (SELECT min(resource) FROM rolegate.relationships WHERE resource > object AND resource < $1 || ';'),
                           (SELECT min(subject) FROM rolegate.relationships WHERE subject > object AND subject < $1 || ';')), steps + 1
                       FROM walk WHERE object IS NOT NULL AND steps < $4)
                   SELECT object, coalesce(name, ''), is_match, steps = $4 FROM (
                       SELECT walk.*, name, strpos(walk.object, '#') = 0 AND walk.object <> $1 || ':*'
                           AND (strpos(lower(substr(walk.object, CASE WHEN strpos($3, ':') > 0 THEN 1 ELSE length($1) + 2 END)), $3) > 0
                                OR coalesce(strpos(name_key, $3), 0) > 0) AS is_match
                       FROM walk LEFT JOIN LATERAL (SELECT name, name_key FROM rolegate.labels WHERE object = walk.object OFFSET 0) AS label ON true
                       WHERE steps > 0 AND walk.object IS NOT NULL) AS seen
                   WHERE is_match OR steps = $4 LIMIT $5";
        let mut lease = self.lease_for_pages().await?;
        let query =
            sqlx::query_as(sql).persistent(false).bind(ty).bind(after).bind(search).bind(REACH).bind(limit(most));
        let rows: Vec<(String, String, bool, bool)> = patiently(query.fetch_all(&mut *lease)).await?;
        let reached = rows.last().filter(|(.., is_last)| *is_last).map(|(resource, ..)| resource.clone());
        let found =
            rows.into_iter().filter(|(_, _, is_match, _)| *is_match).map(|(resource, name, ..)| (resource, name));
        lease.finish((found.collect(), reached)).await
    }
}
