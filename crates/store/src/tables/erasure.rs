//! Finishes `DeleteSubject`. The write deletes what is filed under the person, and leaves a note of their names and
//! addresses. Those are then struck from all free text, which takes a scan of it, and so is done with no lock held.
//! The note goes last, so whatever is interrupted is taken up again.

use chrono::{DateTime, Utc};
use futures_util::TryStreamExt;
use rolegate_core::model::{Change, Erasure, Invite, Object, Time};
use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Executor, PgConnection, Postgres};

use super::audit::{Key, Particulars};
use super::labels;
use super::labels::like;
use crate::columns::from_columns;
use crate::{SCAN, Session, Store, StoreError, StoreResult, columns, packing, to_json, to_sql, with_timeout, within};

/// Whether the resource in `column` lies in one of the places `$2`.
fn lies_there(column: &str) -> String {
    format!(
        "EXISTS (WITH RECURSIVE lineage (above) AS (
             SELECT found.{column} UNION
             SELECT link.subject FROM lineage JOIN rolegate.relationships AS link ON link.resource = above AND link.relation = 'parent')
         SELECT FROM lineage WHERE above = ANY ($2))"
    )
}

/// A column of free text. Its tests are SQL, in which `$1` is the person, `$2` their places, `$3` their addresses and `$5`
/// the time of the erasure.
struct Column {
    table: &'static str,
    name: &'static str,
    /// Whether a row is to be searched at all.
    is_searched: &'static str,
    /// Whether it is about the person or a tenant of theirs, so that a name there is theirs.
    is_near: String,
}

fn columns() -> [Column; 8] {
    let column =
        |table, name, is_searched, is_near: &str| Column { table, name, is_searched, is_near: is_near.to_owned() };
    // They may have signed up again since.
    let is_earlier = "time < $5::timestamptz + interval '1 hour'";
    // Another account keeps its own name and address.
    let is_a_thing = "split_part(object, ':', 1) <> split_part($1, ':', 1)";
    [
        column(
            "audit",
            "reason",
            is_earlier,
            "$1 IN (subject, actor) OR scopes && $2 OR resource = '' AND bundle IS NULL OR scopes = '{}' OR detail ILIKE ANY ($3)",
        ),
        column("audit", "detail", is_earlier, "false"),
        column("relationships", "reason", "true", &format!("granted_by = $1 OR {}", lies_there("resource"))),
        column("invites", "reason", "true", &lies_there("resource")),
        column("former_names", "name", "true", "place = ANY ($2)"),
        column("policies", "reason", "true", "true"),
        column("labels", "name", is_a_thing, &lies_there("object")),
        column("labels", "email", is_a_thing, "false"),
    ]
}

/// The events under the keys `$1`, which are a person's as a subject and as an actor.
const OWN_EVENTS: &str =
    "rolegate.audit WHERE number = ANY (ARRAY(SELECT number FROM rolegate.audit_index WHERE key = ANY ($1)))";

pub(crate) fn begin(subject: &Object, addresses: &[String], now: Time) -> Query<'static, Postgres, PgArguments> {
    let sql = "WITH labels AS (DELETE FROM rolegate.labels WHERE object = $1 RETURNING name, place),
                    used AS (DELETE FROM rolegate.invite_uses WHERE subject = $1),
                    invites AS (DELETE FROM rolegate.invites WHERE inviter = $1 OR email_key = ANY ($3) RETURNING resource),
                    owned AS (UPDATE rolegate.deleted_tenants SET owners = array_remove(owners, $1) WHERE $1 = ANY (owners))
               INSERT INTO rolegate.erasures (subject, erased_at, names, addresses, places)
               VALUES ($1, $4, ARRAY(SELECT name FROM labels WHERE name <> ''), $2, 
                       ARRAY(SELECT place FROM labels WHERE place <> '' UNION SELECT resource FROM invites))";
    let folded: Vec<String> = addresses.iter().map(|address| Invite::fold_email(address)).collect();
    sqlx::query(sql).persistent(false).bind(subject.to_string()).bind(addresses.to_vec()).bind(folded).bind(to_sql(now))
}

struct Note {
    id: i64,
    subject: String,
    erased_at: DateTime<Utc>,
    names: Vec<String>,
    addresses: Vec<String>,
    places: Vec<String>,
}

from_columns!(Note { id, subject, erased_at, names, addresses, places });

struct EventRow {
    changes: String,
    bundle: Option<Vec<u8>>,
    at_revision: i64,
    large: Option<i64>,
}

from_columns!(EventRow { changes, bundle, at_revision, large });

/// What Postgres looks for in lower case, whatever its locale: the longest run of ASCII in each of `terms`.
fn patterns(terms: &[String]) -> Vec<String> {
    let run = |term: &String| {
        let longest = term.split(|letter: char| !letter.is_ascii()).max_by_key(|run| run.len());
        like(&longest.unwrap_or_default().to_ascii_lowercase())
    };
    terms.iter().map(run).collect()
}

/// A statement with parameters runs only in a transaction.
async fn transaction<T>(
    Session { connection, settings, .. }: &mut Session,
    work: impl AsyncFnOnce(&mut PgConnection) -> StoreResult<T>,
) -> StoreResult<T> {
    let begin = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL jit = off";
    with_timeout(connection.execute(sqlx::raw_sql(settings.begin(begin)))).await?;
    let done = work(connection).await?;
    with_timeout(connection.execute(sqlx::raw_sql("COMMIT"))).await.map(|_| done)
}

impl Store {
    /// Finishes the erasures of `subject` or, with none, those that were begun before `begun_by`.
    pub async fn finish_erasures(
        &self,
        subject: Option<String>,
        begun_by: Time,
        tenant_types: Vec<String>,
    ) -> StoreResult<()> {
        let sql = "SELECT * FROM rolegate.erasures WHERE coalesce(subject = $1, erased_at < $2) ORDER BY id LIMIT 1";
        loop {
            let _alone = self.erasing.lock().await;
            let mut lease = self.lease().await?;
            let query = sqlx::query_as(sql).persistent(false).bind(&subject).bind(to_sql(begun_by));
            let note: Option<Note> = with_timeout(query.fetch_optional(&mut *lease)).await?;
            let Some(note) = lease.finish(note).await? else { return Ok(()) };
            note.finish(&mut self.session().await?, &tenant_types).await?;
        }
    }
}

impl Note {
    fn keys(&self) -> [i64; 2] {
        [Key::Subject, Key::Actor].map(|key| key.of(&self.subject))
    }

    async fn finish(mut self, session: &mut Session, tenant_types: &[String]) -> StoreResult<()> {
        transaction(session, async |connection| self.complete(connection, tenant_types).await).await?;
        if !self.names.is_empty() || !self.addresses.is_empty() {
            let subject = columns::object(&self.subject)?;
            let erasure = Erasure::new(subject, &self.names, &self.addresses).map_err(StoreError::corrupt)?;
            for column in columns() {
                while !self.strike_column(session, &erasure, &column).await? {}
            }
            transaction(session, async |connection| labels::refold(connection, "%[erased]%").await).await?;
            transaction(session, async |connection| self.strike_contexts(connection, &erasure).await).await?;
        }
        let done = sqlx::query("DELETE FROM rolegate.erasures WHERE id = $1").persistent(false).bind(self.id);
        transaction(session, async |connection| with_timeout(done.execute(connection)).await.map(drop)).await
    }

    /// Adds what only the audit log still knows: the addresses at which the person accepted, and their tenants.
    async fn complete(&mut self, connection: &mut PgConnection, tenant_types: &[String]) -> StoreResult<()> {
        let sql = format!(
            "WITH own AS (SELECT action, detail, scopes, outcome, refusal FROM {OWN_EVENTS}),
                  -- These refusals come only once the address has been found to be theirs.
                  accepted AS (SELECT rtrim(substring(detail FROM 'invitation \\S+ to (\\S+)$'), ')') AS address FROM own
                               WHERE action = 'AcceptInvite'
                                 AND (outcome = 'changed' OR refusal IN ('ALREADY_MEMBER', 'SEATS_FULL', 'NOT_ELIGIBLE')))
             UPDATE rolegate.erasures SET
                 addresses = ARRAY(SELECT unnest(addresses) UNION SELECT address FROM accepted WHERE address LIKE '%@%'),
                 places = ARRAY(SELECT unnest(places) COLLATE \"C\" UNION SELECT scope FROM own, unnest(scopes) AS scope
                                WHERE outcome = 'changed' AND (split_part(scope, ':', 1) = ANY ($2) OR $2 = '{{}}'))
             WHERE id = $3 RETURNING *"
        );
        let query = sqlx::query_as(AssertSqlSafe(sql)).persistent(false).bind(self.keys());
        if let Some(whole) =
            within(SCAN, query.bind(tenant_types).bind(self.id).fetch_optional(&mut *connection)).await?
        {
            *self = whole;
        }
        let folded: Vec<String> = self.addresses.iter().map(|address| Invite::fold_email(address)).collect();
        let query = sqlx::query("DELETE FROM rolegate.invites WHERE email_key = ANY ($1) AND created_at <= $2");
        with_timeout(query.persistent(false).bind(folded).bind(self.erased_at).execute(connection)).await.map(drop)
    }

    /// Returns false if a row was changed by another meanwhile, and so may have been missed.
    async fn strike_column(
        &self,
        session: &mut Session,
        erasure: &Erasure,
        Column { table, name: column, is_searched, is_near }: &Column,
    ) -> StoreResult<bool> {
        let find = format!(
            "SELECT row, text, is_near FROM (
                 SELECT ctid::text AS row, {column} AS text, {is_near} AS is_near FROM rolegate.{table} AS found
                 WHERE {column} <> '' AND {is_searched} AND lower({column} COLLATE \"C\") LIKE ANY ($3::text[] || $4::text[]) OFFSET 0) AS candidate
             WHERE (is_near OR lower(text COLLATE \"C\") LIKE ANY ($3)) AND $1::text <> '' AND $2::text[] IS NOT NULL
                 AND $5::timestamptz IS NOT NULL"
        );
        let query = sqlx::query_as(AssertSqlSafe(find)).persistent(false).bind(&self.subject).bind(&self.places);
        let query =
            query.bind(patterns(&self.addresses)).bind(patterns(&Erasure::spellings(&self.names))).bind(self.erased_at);
        let scan = async |connection: &mut PgConnection| {
            let mut rows = query.fetch(connection);
            let mut edits: Vec<(String, String, String)> = Vec::new();
            while let Some((row, old, is_near)) =
                within::<Option<(String, String, bool)>>(SCAN, rows.try_next()).await?
            {
                let mut new = old.clone();
                if erasure.strike(&mut new, is_near) {
                    edits.push((row, old, new));
                }
            }
            Ok(edits)
        };
        let mut is_whole = true;
        for edits in transaction(session, scan).await?.chunks(500) {
            let edit = format!(
                "UPDATE rolegate.{table} SET {column} = new FROM unnest($1::text[], $2::text[], $3::text[]) AS edit (row, old, new)
                 WHERE ctid = ANY ($1::text[]::tid[]) AND ctid = row::tid AND {column} = old"
            );
            let (rows, old, new): (Vec<_>, Vec<_>, Vec<_>) = edits.iter().cloned().collect();
            let query = sqlx::query(AssertSqlSafe(edit)).persistent(false).bind(rows).bind(old).bind(new);
            let done = transaction(session, async |connection| with_timeout(query.execute(connection)).await).await?;
            is_whole &= done.rows_affected() == edits.len() as u64;
        }
        Ok(is_whole)
    }

    /// The contexts of the person's own grants are in their events, packed or not, and in the log of changes.
    async fn strike_contexts(&self, connection: &mut PgConnection, erasure: &Erasure) -> StoreResult<()> {
        let sql =
            format!("SELECT number FROM {OWN_EVENTS} AND (bundle IS NOT NULL OR strpos(changes, '\"context\"') > 0)");
        let query = sqlx::query_scalar(AssertSqlSafe(sql)).persistent(false).bind(self.keys());
        for number in within::<Vec<i64>>(SCAN, query.fetch_all(&mut *connection)).await? {
            let read = sqlx::query_as(
                "SELECT changes, bundle, at_revision, large FROM rolegate.audit WHERE number = $1 FOR UPDATE",
            );
            let row: Option<EventRow> =
                with_timeout(read.persistent(false).bind(number).fetch_optional(&mut *connection)).await?;
            let Some(EventRow { changes, bundle, at_revision, large }) = row else { continue };
            let mut changes: Vec<Change> = serde_json::from_str(&changes)?;
            let mut bundle: Option<Vec<Particulars>> = bundle.as_deref().map(packing::unpack).transpose()?;
            let mut has_changed = erasure.strike_changes(&mut changes);
            for (_, _, changes) in bundle.iter_mut().flatten() {
                has_changed |= erasure.strike_changes(changes);
            }
            if has_changed {
                let write = sqlx::query("UPDATE rolegate.audit SET changes = $2, bundle = $3 WHERE number = $1");
                let write = write.persistent(false).bind(number).bind(to_json(&changes)?);
                with_timeout(write.bind(bundle.as_ref().map(packing::pack).transpose()?).execute(&mut *connection))
                    .await?;
                strike_log(connection, erasure, at_revision, large).await?;
            }
        }
        Ok(())
    }
}

/// A replica that has still to read these changes goes on to the erasure, which deletes the grants.
async fn strike_log(
    connection: &mut PgConnection,
    erasure: &Erasure,
    revision: i64,
    large: Option<i64>,
) -> StoreResult<()> {
    let (read, write) = match large {
        Some(_) => (
            "SELECT changes FROM rolegate.large_parts WHERE large = $1 AND part = $2 FOR UPDATE",
            "UPDATE rolegate.large_parts SET changes = $3 WHERE large = $1 AND part = $2",
        ),
        None => (
            "SELECT convert_to(changes, 'UTF8') FROM rolegate.log WHERE revision = $1 AND part = $2 FOR UPDATE",
            "UPDATE rolegate.log SET changes = convert_from($3, 'UTF8') WHERE revision = $1 AND part = $2",
        ),
    };
    let entry = large.unwrap_or(revision);
    for part in 0_i32.. {
        let query = sqlx::query_scalar::<_, Vec<u8>>(read).persistent(false).bind(entry).bind(part);
        let Some(bytes) = with_timeout(query.fetch_optional(&mut *connection)).await? else { break };
        let mut changes: Vec<Change> =
            if large.is_some() { packing::unpack(&bytes)? } else { serde_json::from_slice(&bytes)? };
        if erasure.strike_changes(&mut changes) {
            let bytes = if large.is_some() { packing::pack(&changes)? } else { serde_json::to_vec(&changes)? };
            with_timeout(
                sqlx::query(write).persistent(false).bind(entry).bind(part).bind(bytes).execute(&mut *connection),
            )
            .await?;
        }
    }
    Ok(())
}
