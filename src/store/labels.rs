//! Labels in Postgres. Only listings read them.

use hashbrown::HashMap;
use sqlx::Postgres;
use sqlx::postgres::PgArguments;
use sqlx::query::Query;

use super::{Store, StoreResult, patiently};
use crate::model::label::{fold, sort_key};
use crate::model::{Caption, Label, Object};

type Statement = Query<'static, Postgres, PgArguments>;

pub(super) fn set(labels: &[Label]) -> Statement {
    let sql = "INSERT INTO rolegate.labels
               SELECT new.object, coalesce(new.name, old.name, ''), coalesce(new.email, old.email, ''),
                      coalesce(new.name_key, old.name_key, ''), coalesce(new.email_key, old.email_key, ''),
                      CASE WHEN new.name IS NULL THEN old.sort_key ELSE new.sort_key END
               FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[], $6::text[])
                   AS new (object, name, email, name_key, email_key, sort_key)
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
        |label| sort_key(label.name.as_deref()?),
    ];
    let query = sqlx::query(sql).persistent(false);
    columns.into_iter().fold(query, |query, column| query.bind(labels.iter().map(column).collect::<Vec<_>>()))
}

pub(super) fn learn_address(subject: &Object, email: &str) -> Statement {
    let sql = "INSERT INTO rolegate.labels VALUES ($1, '', $2, '', $3)
               ON CONFLICT (object) DO UPDATE SET email = $2, email_key = $3 WHERE labels.email = ''";
    sqlx::query(sql).bind(subject.to_string()).bind(email.to_owned()).bind(fold(email))
}

pub(super) fn delete(objects: &[Object]) -> Statement {
    let query = sqlx::query("DELETE FROM rolegate.labels WHERE object = ANY ($1)").persistent(false);
    query.bind(objects.iter().map(Object::to_string).collect::<Vec<_>>())
}

impl Store {
    /// The labels of those of `names` that have one.
    pub async fn labels(&self, names: &[String]) -> StoreResult<HashMap<String, Caption>> {
        let mut lease = self.lease_for_pages().await?;
        let query =
            sqlx::query_as("SELECT object, name, email FROM rolegate.labels WHERE object = ANY ($1)").bind(names);
        let rows: Vec<(String, String, String)> = patiently(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows.into_iter().map(|(object, name, email)| (object, Caption { name, email })).collect()).await
    }
}
