//! Labels in Postgres. Only listings read them.

use std::ops::RangeInclusive;

use futures_util::{StreamExt, TryStreamExt, stream};
use hashbrown::HashMap;
use sqlx::Postgres;
use sqlx::postgres::PgArguments;
use sqlx::query::Query;

use super::{Store, StoreResult, patiently};
use crate::model::label::{LabelKey, fold, sort_key};
use crate::model::{Caption, Label, Object};

/// Enough to be worth a statement, and so few that a huge tenant gives its connection back every few tens of milliseconds.
const KEYS_AT_ONCE: RangeInclusive<usize> = 1000..=10_000;

type Statement = Query<'static, Postgres, PgArguments>;

pub(super) fn set(labels: &[Label]) -> Statement {
    let sql = "INSERT INTO rolegate.labels
               SELECT new.object, coalesce(new.name, old.name, ''), coalesce(new.email, old.email, ''),
                      coalesce(new.name_key, old.name_key, ''), coalesce(new.email_key, old.email_key, ''),
                      coalesce(new.sort_key, old.sort_key, ''), new.key
               FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::bigint[])
                   AS new (object, name, email, name_key, email_key, sort_key, key)
               LEFT JOIN LATERAL (SELECT * FROM rolegate.labels WHERE object = new.object OFFSET 0) AS old ON true
               ON CONFLICT (object) DO UPDATE SET (name, email, name_key, email_key, sort_key)
                   = (excluded.name, excluded.email, excluded.name_key, excluded.email_key, excluded.sort_key)
               WHERE (labels.name, labels.email) <> (excluded.name, excluded.email)";
    let columns: [fn(&Label) -> Option<String>; 6] = [
        |label| Some(label.object.to_string()),
        |label| label.name.clone(),
        |label| label.email.clone(),
        |label| label.name.as_deref().map(fold),
        |label| label.email.as_deref().map(fold),
        |label| label.name.as_deref().map(sort_key),
    ];
    let query = sqlx::query(sql).persistent(false);
    let query = columns.into_iter().fold(query, |query, it| query.bind(labels.iter().map(it).collect::<Vec<_>>()));
    query.bind(labels.iter().map(|label| key(&label.object)).collect::<Vec<_>>())
}

fn key(object: &Object) -> i64 {
    LabelKey::of(&object.ty, &object.id).0
}

pub(super) fn learn_address(subject: &Object, email: &str) -> Statement {
    let sql = "INSERT INTO rolegate.labels VALUES ($1, '', $2, '', $3, '', $4)
               ON CONFLICT (object) DO UPDATE SET email = $2, email_key = $3 WHERE labels.email = ''";
    sqlx::query(sql).bind(subject.to_string()).bind(email.to_owned()).bind(fold(email)).bind(key(subject))
}

pub(super) fn delete(objects: &[Object]) -> Statement {
    let query = sqlx::query("DELETE FROM rolegate.labels WHERE object = ANY ($1)").persistent(false);
    query.bind(objects.iter().map(Object::to_string).collect::<Vec<_>>())
}

impl Store {
    /// Of those of `keys` that have a label and, with a `search`, have that in it.
    pub async fn sort_keys(&self, keys: Vec<LabelKey>, search: Option<&str>) -> StoreResult<Vec<(LabelKey, String)>> {
        // Inside a subquery, the planner does not weigh each key. The index has every column that is named here.
        let sql = "SELECT coalesce(array_agg(key), '{}'), coalesce(array_agg(sort_key), '{}') FROM rolegate.labels
                   WHERE key = ANY ((SELECT $1::bigint[])::bigint[])
                       AND ($2::text IS NULL OR strpos(name_key, $2) > 0 OR strpos(email_key, $2) > 0)";
        let mut keys = Vec::from_iter(keys.into_iter().map(|key| key.0));
        keys.sort_unstable();
        keys.dedup();
        let read = async |some: Vec<i64>| {
            let mut lease = self.lease_for_pages().await?;
            let query = sqlx::query_as(sql).persistent(false).bind(some).bind(search);
            let row: (Vec<i64>, Vec<String>) = patiently(query.fetch_one(&mut *lease)).await?;
            let (keys, sort_keys) = lease.finish(row).await?;
            StoreResult::Ok(Vec::from_iter(keys.into_iter().map(LabelKey).zip(sort_keys)))
        };
        // Nearly all the time goes into descending the index, so a second connection halves it. It must be a spare one.
        let pool = &self.connector.reached().await?.pool;
        let lanes = if pool.size() as usize <= pool.num_idle() + 1 { 2 } else { 1 };
        let size = keys.len().div_ceil(lanes).clamp(*KEYS_AT_ONCE.start(), *KEYS_AT_ONCE.end());
        let parts: Vec<Vec<i64>> = keys.chunks(size).map(<[i64]>::to_vec).collect();
        stream::iter(parts).map(read).buffer_unordered(lanes).try_concat().await
    }

    /// The labels of those of `names` that have one.
    pub async fn labels(&self, names: &[String]) -> StoreResult<HashMap<String, Caption>> {
        let mut lease = self.lease_for_pages().await?;
        let query =
            sqlx::query_as("SELECT object, name, email FROM rolegate.labels WHERE object = ANY ($1)").bind(names);
        let rows: Vec<(String, String, String)> = patiently(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows.into_iter().map(|(object, name, email)| (object, Caption { name, email })).collect()).await
    }
}
