//! Labels in Postgres. Only listings read them.

use std::ops::RangeInclusive;

use futures_util::{StreamExt, TryStreamExt, stream};
use hashbrown::HashMap;
use rolegate_core::model::label::LabelKey;
use rolegate_core::model::{Label, Object, Search, StoredLabel, Within};
use sqlx::PgConnection;

use crate::{SCAN, Store, StoreResult, with_timeout, within};

/// Enough to be worth a statement, and so few that a huge tenant gives its connection back every few tens of milliseconds.
const KEYS_AT_ONCE: RangeInclusive<usize> = 1000..=10_000;

/// Folding can make a text longer, and both keys must fit in one entry of an index.
const KEY_BYTES: usize = 700;

pub(crate) fn text_key(text: &str) -> String {
    let mut key = Search::fold(text);
    key.truncate(key.floor_char_boundary(KEY_BYTES));
    key
}

fn key(object: &Object) -> i64 {
    LabelKey::of(&object.ty, &object.id).0
}

/// Matches any text that has `part` in it.
pub(crate) fn like(part: &str) -> String {
    format!("%{}%", part.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
}

pub(crate) async fn set(connection: &mut PgConnection, labels: &[Label], within: Option<&Object>) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.labels (object, place, name, email, name_key, email_key, key, is_learned)
               SELECT new.object, $7, coalesce(new.name, old.name, ''), coalesce(new.email, old.email, ''),
                      coalesce(new.name_key, old.name_key, ''), coalesce(new.email_key, old.email_key, ''), new.key,
                      new.email IS NULL AND old.is_learned IS TRUE
               FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[], $6::bigint[])
                   AS new (object, name, email, name_key, email_key, key)
               LEFT JOIN LATERAL (SELECT * FROM rolegate.labels WHERE object = new.object AND place = $7 OFFSET 0) AS old ON true
               ON CONFLICT (object, place) DO UPDATE SET (name, email, name_key, email_key, is_learned)
                   = (excluded.name, excluded.email, excluded.name_key, excluded.email_key, excluded.is_learned)
               WHERE (labels.name, labels.email, labels.is_learned) <> (excluded.name, excluded.email, excluded.is_learned)";
    let columns: [fn(&Label) -> Option<String>; 5] = [
        |label| Some(label.object.to_string()),
        |label| label.name.clone(),
        |label| label.email.clone(),
        |label| label.name.as_deref().map(text_key),
        |label| label.email.as_deref().map(text_key),
    ];
    let query = sqlx::query(sql).persistent(false);
    let query = columns.into_iter().fold(query, |query, it| query.bind(labels.iter().map(it).collect::<Vec<_>>()));
    let query = query.bind(labels.iter().map(|label| key(&label.object)).collect::<Vec<_>>());
    with_timeout(query.bind(within.map(Object::to_string).unwrap_or_default()).execute(&mut *connection)).await?;

    let addressed: Vec<String> =
        labels.iter().filter(|it| within.is_none() && it.email.is_some()).map(|it| it.object.to_string()).collect();
    let unlearn = "UPDATE rolegate.labels SET email = '', email_key = '', is_learned = false WHERE object = ANY ($1) AND is_learned";
    with_timeout(sqlx::query(unlearn).persistent(false).bind(addressed).execute(&mut *connection)).await?;
    let all: Vec<String> = labels.iter().map(|label| label.object.to_string()).collect();
    let tidy = "DELETE FROM rolegate.labels WHERE object = ANY ($1) AND name = '' AND email = ''";
    with_timeout(sqlx::query(tidy).persistent(false).bind(all).execute(connection)).await.map(drop)
}

pub(crate) async fn learn_address(
    connection: &mut PgConnection,
    subject: &Object,
    email: &str,
    within: &Object,
) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.labels (object, place, name, email, name_key, email_key, key, is_learned)
               SELECT $1, $2, '', $3, '', $4, $5, true
               WHERE NOT EXISTS (SELECT FROM rolegate.labels WHERE object = $1 AND place IN ('', $2) AND email <> '')
               ON CONFLICT (object, place) DO UPDATE SET email = $3, email_key = $4, is_learned = true";
    let query = sqlx::query(sql).bind(subject.to_string()).bind(within.to_string()).bind(email);
    with_timeout(query.bind(text_key(email)).bind(key(subject)).execute(connection)).await.map(drop)
}

/// Stores labels that showed everywhere in the cell that `tenant` comes from. `rows` is JSON. Where this cell has another
/// label, its other tenants keep that, and the new one shows only in `tenant`.
pub(crate) async fn adopt(connection: &mut PgConnection, rows: &str, tenant: &Object) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.labels AS old (object, place, name, email, name_key, email_key, key)
               SELECT object, CASE WHEN (SELECT (name, email) <> (new.name, new.email) FROM rolegate.labels
                                         WHERE object = new.object AND place = '') THEN $2 ELSE '' END,
                      name, email, name_key, email_key, key
               FROM json_populate_recordset(NULL::rolegate.labels, $1::text::json) AS new
               ON CONFLICT (object, place) DO UPDATE SET
                   name = CASE old.name WHEN '' THEN excluded.name ELSE old.name END,
                   name_key = CASE old.name WHEN '' THEN excluded.name_key ELSE old.name_key END,
                   email = CASE old.email WHEN '' THEN excluded.email ELSE old.email END,
                   email_key = CASE old.email WHEN '' THEN excluded.email_key ELSE old.email_key END";
    with_timeout(sqlx::query(sql).persistent(false).bind(rows).bind(tenant.to_string()).execute(connection))
        .await
        .map(drop)
}

/// Deletes the labels of resources that have gone. The place beside each keeps the name that it had there.
pub(crate) async fn retire(connection: &mut PgConnection, things: &[(Object, Option<Object>)]) -> StoreResult<()> {
    let sql = "WITH gone AS (DELETE FROM rolegate.labels WHERE object = ANY ($1) RETURNING object, place, name)
               INSERT INTO rolegate.former_names
               SELECT DISTINCT ON (object) lay_in, object, name FROM gone JOIN unnest($1::text[], $2::text[]) AS thing (id, lay_in) ON id = object
               WHERE name <> '' AND lay_in IS NOT NULL AND place IN ('', lay_in) ORDER BY object, place DESC
               ON CONFLICT (place, resource) DO UPDATE SET name = excluded.name";
    let objects: Vec<String> = things.iter().map(|(object, _)| object.to_string()).collect();
    let places: Vec<Option<String>> = things.iter().map(|(_, place)| place.as_ref().map(Object::to_string)).collect();
    with_timeout(sqlx::query(sql).persistent(false).bind(objects).bind(places).execute(connection)).await.map(drop)
}

/// Makes the keys anew, of the labels whose name or address is like `pattern`.
pub(crate) async fn refold(connection: &mut PgConnection, pattern: &str) -> StoreResult<()> {
    let read = "SELECT object, place, name, email FROM rolegate.labels WHERE (object, place) > ($1, $2)
                AND (name LIKE $3 OR email LIKE $3) ORDER BY object, place LIMIT 10000";
    let write = "UPDATE rolegate.labels SET name_key = new.name_key, email_key = new.email_key
                 FROM unnest($1::text[], $2::text[], $3::text[], $4::text[]) AS new (object, place, name_key, email_key)
                 WHERE (labels.object, labels.place) = (new.object, new.place)
                   AND (labels.name_key, labels.email_key) <> (new.name_key, new.email_key)";
    let mut after = (String::new(), String::new());
    loop {
        let query = sqlx::query_as(read).persistent(false).bind(&after.0).bind(&after.1).bind(pattern);
        let rows: Vec<(String, String, String, String)> = within(SCAN, query.fetch_all(&mut *connection)).await?;
        let Some((object, place, ..)) = rows.last() else { return Ok(()) };
        after = (object.clone(), place.clone());
        let (objects, places, names, emails): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = rows
            .into_iter()
            .map(|(object, place, name, email)| (object, place, text_key(&name), text_key(&email)))
            .collect();
        let query = sqlx::query(write).persistent(false).bind(objects).bind(places).bind(names).bind(emails);
        within(SCAN, query.execute(&mut *connection)).await?;
    }
}

impl Store {
    /// The folded labels that show `within`, of those of `keys` that have one and, with a `search`, a word of it there.
    pub async fn folded_labels(
        &self,
        keys: Vec<LabelKey>,
        within: &Within,
        search: Option<&Search>,
    ) -> StoreResult<HashMap<LabelKey, StoredLabel>> {
        // Inside a subquery, the planner does not weigh each key. The index has every column that is named here.
        let sql = "SELECT coalesce(array_agg(key), '{}'), coalesce(array_agg(array_position($2, place)), '{}'),
                          coalesce(array_agg(name_key), '{}'), coalesce(array_agg(email_key), '{}')
                   FROM (SELECT key, place, name_key, email_key,
                                bool_or($3::text[] IS NULL OR name_key LIKE ANY ($3) OR email_key LIKE ANY ($3))
                                    OVER (PARTITION BY key) AS has_a_word
                         FROM rolegate.labels WHERE key = ANY ((SELECT $1::bigint[])::bigint[]) AND place || '' = ANY ($2)) AS shown
                   WHERE has_a_word";
        let words: Option<Vec<String>> = search.map(|search| search.words().iter().map(|word| like(word)).collect());
        let mut keys = Vec::from_iter(keys.into_iter().map(|key| key.0));
        keys.sort_unstable();
        keys.dedup();
        let read = async |some: Vec<i64>| {
            let mut lease = self.lease_for_pages().await?;
            let query = sqlx::query_as(sql).persistent(false).bind(some).bind(within.places()).bind(&words);
            let row: (Vec<i64>, Vec<i32>, Vec<String>, Vec<String>) =
                with_timeout(query.fetch_one(&mut *lease)).await?;
            let (keys, distances, names, emails) = lease.finish(row).await?;
            let stored_labels = names.into_iter().zip(emails).map(|(name, email)| StoredLabel { name, email });
            StoreResult::Ok(Vec::from_iter(
                distances.into_iter().zip(keys.into_iter().map(LabelKey).zip(stored_labels)),
            ))
        };
        // Nearly all the time goes into descending the index, so a second connection halves it. It must be a spare one.
        let pool = &self.connector.reached().await?.requests;
        let connections = if pool.size() as usize <= pool.num_idle() + 1 { 2 } else { 1 };
        let size = keys.len().div_ceil(connections).clamp(*KEYS_AT_ONCE.start(), *KEYS_AT_ONCE.end());
        let parts: Vec<Vec<i64>> = keys.chunks(size).map(<[i64]>::to_vec).collect();
        let mut rows = stream::iter(parts).map(read).buffer_unordered(connections).try_concat().await?;
        rows.sort_by_key(|(distance, _)| *distance);
        let mut labels: HashMap<LabelKey, StoredLabel> = HashMap::with_capacity(rows.len());
        for (_, (key, stored_label)) in rows {
            labels.entry(key).and_modify(|nearer| nearer.fill_from(&stored_label)).or_insert(stored_label);
        }
        Ok(labels)
    }

    /// Those of the labels that are `wanted`, each by its object and its place, that are stored.
    pub async fn labels(&self, wanted: Vec<(String, String)>) -> StoreResult<HashMap<(String, String), StoredLabel>> {
        let sql = "SELECT found.* FROM unnest($1::text[], $2::text[]) AS wanted (object, place), LATERAL (
                       SELECT object, place, name, email FROM rolegate.labels
                       WHERE object = wanted.object AND place = wanted.place OFFSET 0) AS found";
        let (objects, places): (Vec<String>, Vec<String>) = wanted.into_iter().unzip();
        let mut lease = self.lease_for_pages().await?;
        let rows: Vec<(String, String, String, String)> =
            with_timeout(sqlx::query_as(sql).bind(objects).bind(places).fetch_all(&mut *lease)).await?;
        let entry = |(object, place, name, email)| ((object, place), StoredLabel { name, email });
        lease.finish(rows.into_iter().map(entry).collect()).await
    }

    /// What those of `resources` that were deleted from `place` were last called.
    pub async fn former_names(&self, place: &str, resources: &[String]) -> StoreResult<HashMap<String, String>> {
        let sql = "SELECT resource, name FROM rolegate.former_names WHERE place = $1 AND resource = ANY ($2)";
        let mut lease = self.lease_for_pages().await?;
        let rows: Vec<(String, String)> =
            with_timeout(sqlx::query_as(sql).bind(place).bind(resources).fetch_all(&mut *lease)).await?;
        lease.finish(rows.into_iter().collect()).await
    }
}
