//! Finds the resources of one type by their ids and labels, for an operator.

use rolegate_core::model::{Object, Search, StoredLabel};

use super::labels::like;
use crate::{Store, StoreResult, limit, with_timeout};

/// How many resources one search goes through before it returns what it has.
const REACH: i64 = 20_000;
/// How often it goes on, if too few of the candidates that Postgres found were matches.
const ROUNDS: usize = 8;

/// The resources that were found, each with its name, and how far the search went if it stopped short of the end.
pub type SearchResults = (Vec<(String, String)>, Option<String>);

impl Store {
    /// In the order of their ids, from `after` on. A resource goes by the name that it has for itself, or everywhere.
    pub async fn search(
        &self,
        ty: &str,
        search: Option<&Search>,
        after: &str,
        most: usize,
    ) -> StoreResult<SearchResults> {
        // Each step goes from one name to the next in two indexes, so it costs the same however large a tenant is.
        // Postgres cannot fold an id that is not ASCII, so those are all sent.
        let sql = "WITH RECURSIVE walk (object, steps) AS (
                       SELECT greatest($1 || ':', $2 COLLATE \"C\"), 0::bigint
                       UNION ALL
                       SELECT least(
                           (SELECT min(resource) FROM rolegate.relationships WHERE resource > object AND resource < $1 || ';'),
                           (SELECT min(subject) FROM rolegate.relationships WHERE subject > object AND subject < $1 || ';')), steps + 1
                       FROM walk WHERE object IS NOT NULL AND steps < $4)
                   SELECT object, coalesce(name, ''), steps = $4
                   FROM walk LEFT JOIN LATERAL (
                       SELECT name, name_key FROM rolegate.labels
                       WHERE labels.object = walk.object AND place IN ('', walk.object) AND name <> '' ORDER BY place DESC LIMIT 1
                   ) AS label ON true
                   WHERE steps > 0 AND object IS NOT NULL AND (steps = $4 OR object ~ '[^ -~]'
                       OR concat(lower(object), ' ', name_key) LIKE ALL ($3))
                   LIMIT $5";
        let words: Vec<String> = search.into_iter().flat_map(Search::words).map(|word| like(word)).collect();
        let mut found = Vec::new();
        let mut after = after.to_owned();
        for _ in 0..ROUNDS {
            let mut lease = self.lease_for_pages().await?;
            let query = sqlx::query_as(sql).persistent(false).bind(ty).bind(&after).bind(&words);
            let rows: Vec<(String, String, bool)> =
                with_timeout(query.bind(REACH).bind(limit(most)).fetch_all(&mut *lease)).await?;
            let rows = lease.finish(rows).await?;
            let is_cut_short = rows.len() == most;
            let last = rows.last().map(|(resource, _, is_at_reach)| (resource.clone(), *is_at_reach));
            let is_match = |resource: &str, name: &str| {
                let stored_label = StoredLabel { name: name.to_owned(), ..StoredLabel::default() };
                Object::parse(resource)
                    .is_ok_and(|object| search.is_none_or(|search| search.finds(&object, &stored_label)))
            };
            found.extend(rows.into_iter().map(|(id, name, _)| (id, name)).filter(|(id, name)| is_match(id, name)));
            match last {
                Some((reached, true)) => return Ok((found, Some(reached))),
                Some((reached, false)) if is_cut_short => after = reached,
                _ => return Ok((found, None)),
            }
            if found.len() >= most {
                break;
            }
        }
        Ok((found, Some(after)))
    }
}
