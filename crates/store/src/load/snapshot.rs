//! Reads the whole store, or its shared part, at one revision. For a replica that holds everything, the
//! relationships come by binary `COPY`, and are parsed in place.

use std::sync::Arc;

use futures_util::stream::BoxStream;
use futures_util::{Stream, TryStreamExt};
use rolegate_core::model::{Change, Grant, ObjectRef, PolicySource, Revision, Subject, SubjectRef, Terms, Time};
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};
use tokio::sync::mpsc;

use crate::{EPOCH, Session, StoreError, StoreResult, columns, from_sql, with_timeout};

/// The columns that [`changes`] reads, from `rolegate.relationships`, and from [`OTHERS`].
pub(crate) const AS_RELATIONSHIP: &str = "resource, relation, subject, expires_at, condition::text";
pub(crate) const AS_OTHER: &str = "NULL::text, NULL::text, NULL::text, NULL::timestamptz, change::text";

/// Whether a row is of the tenant `$1`. The second test lets a generic plan use the partial index.
pub(crate) const IS_OWN: &str = "tenant = $1 AND tenant <> ''";

/// All that a graph has but relationships, each as the change that makes it. What names no resource has an empty one.
pub(crate) const OTHERS: &str = "(
    SELECT tenant, scope, json_build_object('write_role', to_json(role)) FROM rolegate.custom_roles AS role
    UNION ALL
    SELECT tenant, resource, json_build_object('impose', json_build_object(
        'suspension', json_build_object('subject', subject, 'resource', nullif(resource, '')))) FROM rolegate.suspensions
    UNION ALL
    SELECT tenant, resource, json_build_object('impose', json_build_object('seat_limit', to_json(seat_limit)))
    FROM rolegate.seat_limits AS seat_limit
    UNION ALL
    SELECT '', '', json_build_object('move', to_json(tenant_move)) FROM rolegate.tenant_moves AS tenant_move
) AS others (tenant, resource, change)";

/// What must be known before the relationships can be read.
pub struct Preamble {
    pub revision: Revision,
    pub policy_version: i64,
    pub policy: PolicySource,
}

/// Whole rows in the format of `COPY ... (FORMAT binary)`.
pub struct Rows(Vec<u8>);

impl Session {
    /// Opens the transaction that [`Self::copy_relationships`] or [`Self::send_changes`] ends.
    pub async fn begin_snapshot(&mut self) -> StoreResult<Preamble> {
        let begin =
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = '5min'";
        with_timeout(sqlx::raw_sql(self.settings.begin(begin)).execute(&mut self.connection)).await?;
        let sql = "SELECT revision, revision_id, version, source::text FROM rolegate.head JOIN rolegate.policies ON version = policy_version";
        let (number, id, policy_version, source): (i64, i64, i64, String) =
            with_timeout(sqlx::query_as(sql).fetch_one(&mut self.connection)).await?;
        Ok(Preamble { revision: Revision { number, id }, policy_version, policy: serde_json::from_str(&source)? })
    }

    /// All but the relationships.
    pub async fn others(&mut self) -> StoreResult<Vec<Change>> {
        let sql = AssertSqlSafe(format!("SELECT {AS_OTHER} FROM {OTHERS}"));
        changes(sqlx::query(sql).fetch(&mut self.connection)).try_concat().await
    }

    /// Sends a graph to `sink`, with its relationships last: all of it, or all but what is on other `types` of resource.
    pub async fn send_changes(
        &mut self,
        types: Option<Vec<String>>,
        sink: &mpsc::Sender<Vec<Change>>,
    ) -> StoreResult<()> {
        for (columns, table) in [(AS_OTHER, OTHERS), (AS_RELATIONSHIP, "rolegate.relationships")] {
            let all = format!("SELECT {columns} FROM {table}");
            // ";" follows ":".
            let of_types = format!(
                "{all} WHERE resource = '' UNION ALL SELECT found.* FROM unnest($1::text[]) AS type,
                 LATERAL ({all} WHERE resource > type || ':' AND resource < type || ';' ORDER BY resource OFFSET 0) AS found"
            );
            let query = match &types {
                None => sqlx::query(AssertSqlSafe(all)),
                Some(types) => {
                    let plan = sqlx::raw_sql(
                        "SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off; SET LOCAL jit = off",
                    );
                    with_timeout(plan.execute(&mut self.connection)).await?;
                    sqlx::query(AssertSqlSafe(of_types)).bind(types)
                }
            };
            let mut chunks = std::pin::pin!(changes(query.persistent(false).fetch(&mut self.connection)));
            while let Some(chunk) = chunks.try_next().await? {
                sink.send(chunk).await.map_err(|_| given_up())?;
            }
        }
        self.commit().await
    }

    /// Sends every relationship to `sink`, unless it stops listening.
    pub async fn copy_relationships(&mut self, sink: mpsc::Sender<Rows>) -> StoreResult<()> {
        const CHUNK: usize = 256 << 10;
        const HEADER: usize = 19;
        let sql = "COPY rolegate.relationships (resource, relation, subject, expires_at, condition) TO STDOUT (FORMAT binary)";
        let mut stream = with_timeout(self.connection.copy_out_raw(sql)).await?;
        let mut skip = HEADER;
        loop {
            // Postgres sends a row in each message, so a chunk ends where a row does.
            let mut chunk = Vec::with_capacity(CHUNK + CHUNK / 8);
            let fill = async {
                while chunk.len() < CHUNK {
                    let Some(row) = stream.try_next().await? else { return Ok(false) };
                    chunk.extend_from_slice(row.get(std::mem::take(&mut skip)..).unwrap_or_default());
                }
                Ok(true)
            };
            let more = with_timeout(fill).await?;
            sink.send(Rows(chunk)).await.map_err(|_| given_up())?;
            if !more {
                break;
            }
        }
        drop(stream);
        self.commit().await
    }
}

pub(crate) fn given_up() -> StoreError {
    StoreError::Unavailable("the load was given up".to_owned())
}

/// What `rows` write, some hundreds at a time.
pub(crate) fn changes(rows: BoxStream<'_, sqlx::Result<PgRow>>) -> impl Stream<Item = StoreResult<Vec<Change>>> {
    const CHUNK: usize = 1000;
    /// Of conditions and custom roles, which may each take tens of kilobytes.
    const JSON_BYTES: usize = 128 << 10;
    futures_util::stream::try_unfold(Some(rows), |rows| async move {
        let Some(mut rows) = rows else { return Ok(None) };
        let mut chunk = Vec::new();
        let fill = async {
            let mut bytes = 0;
            while chunk.len() < CHUNK && bytes < JSON_BYTES {
                let Some(row) = rows.try_next().await? else { return Ok(false) };
                bytes += row.try_get_unchecked::<Option<&[u8]>, _>(4)?.map_or(0, <[u8]>::len);
                chunk.push(change(&row));
            }
            Ok(true)
        };
        let has_more = with_timeout(fill).await?;
        Ok(Some((chunk.into_iter().collect::<StoreResult<_>>()?, has_more.then_some(rows))))
    })
}

pub(crate) fn change(row: &PgRow) -> StoreResult<Change> {
    let Some(resource) = row.try_get_unchecked(0)? else { return Ok(serde_json::from_str(row.try_get_unchecked(4)?)?) };
    let grant = Grant {
        resource: columns::object(resource)?,
        relation: row.try_get_unchecked::<&str, _>(1)?.into(),
        subject: Subject::parse(row.try_get_unchecked(2)?).map_err(StoreError::corrupt)?,
    };
    Ok(Change::Write(grant.on(terms(row)?)))
}

pub(crate) fn terms(row: &PgRow) -> StoreResult<Terms> {
    let expires_at = row.try_get_unchecked::<Option<_>, _>(3)?.map(from_sql);
    let condition = row.try_get_unchecked::<Option<&str>, _>(4)?.map(serde_json::from_str).transpose()?;
    Ok(Terms { expires_at, condition: condition.map(Arc::new) })
}

impl Rows {
    /// Calls `each` with every row's resource, relation, subject and terms.
    pub fn read(
        &self,
        mut each: impl FnMut(ObjectRef<'_>, &str, SubjectRef<'_>, &Terms) -> rolegate_core::model::Result<()>,
    ) -> StoreResult<()> {
        let mut rest = self.0.as_slice();
        while let Some((&[0, 5], fields)) = rest.split_first_chunk() {
            rest = fields;
            let resource = text(&mut rest)?;
            let relation = text(&mut rest)?;
            let subject = text(&mut rest)?;
            let expiry = field(&mut rest)?.map(|bytes| bytes.try_into().map_err(StoreError::corrupt)).transpose()?;
            let terms = Terms {
                expires_at: expiry.map(|bytes| Time::from_micros(i64::from_be_bytes(bytes).saturating_add(EPOCH))),
                condition: field(&mut rest)?.map(serde_json::from_slice).transpose()?.map(Arc::new),
            };
            // Leaving out a row that cannot be read might lift a block, so it stops the load.
            (ObjectRef::parse(resource))
                .and_then(|object| each(object, relation, SubjectRef::parse(subject)?, &terms))
                .map_err(|error| {
                    StoreError::corrupt(format_args!("({resource:?}, {relation:?}, {subject:?}): {error}"))
                })?;
        }
        if matches!(rest, [] | [0xFF, 0xFF]) { Ok(()) } else { Err(cut_short()) }
    }
}

#[inline]
fn field<'a>(rest: &mut &'a [u8]) -> StoreResult<Option<&'a [u8]>> {
    let (length, after) = rest.split_first_chunk().ok_or_else(cut_short)?;
    *rest = after;
    let Ok(length) = usize::try_from(i32::from_be_bytes(*length)) else { return Ok(None) };
    rest.split_off(..length).map(Some).ok_or_else(cut_short)
}

#[inline]
fn text<'a>(rest: &mut &'a [u8]) -> StoreResult<&'a str> {
    str::from_utf8(field(rest)?.unwrap_or_default()).map_err(StoreError::corrupt)
}

fn cut_short() -> StoreError {
    StoreError::Unavailable("its COPY stream was malformed".to_owned())
}
