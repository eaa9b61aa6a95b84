//! Reads the whole store at one revision. Relationships come by binary `COPY`, and are parsed in place.

use std::sync::Arc;

use futures_util::TryStreamExt;
use tokio::sync::mpsc;

use super::{EPOCH, Session, StoreError, StoreResult, patiently};
use crate::model::{CustomRole, Object, ObjectRef, PolicySource, Revision, SubjectRef, Terms, Time};

/// What must be known before the relationships can be read.
pub struct Preamble {
    pub revision: Revision,
    pub policy_version: i64,
    pub policy: PolicySource,
    pub roles: Vec<CustomRole>,
}

/// Whole rows in the format of `COPY ... (FORMAT binary)`.
pub struct Rows(Vec<u8>);

impl Session {
    /// Opens the transaction that [`Self::copy_relationships`] ends.
    pub async fn begin_snapshot(&mut self) -> StoreResult<Preamble> {
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = 0";
        patiently(sqlx::raw_sql(begin).execute(&mut self.connection)).await?;
        let sql = "SELECT revision, id, version, source::text FROM rolegate.head JOIN rolegate.policies ON version = policy_version";
        let (number, id, policy_version, source): (i64, i64, i64, String) =
            patiently(sqlx::query_as(sql).fetch_one(&mut self.connection)).await?;

        let sql = "SELECT scope, name, resource_type, description, permissions FROM rolegate.custom_roles";
        let mut rows =
            sqlx::query_as::<_, (String, String, String, String, Vec<String>)>(sql).fetch(&mut self.connection);
        let mut roles = Vec::new();
        while let Some((scope, name, ty, description, permissions)) = patiently(rows.try_next()).await? {
            let scope = Object::parse(&scope).map_err(StoreError::corrupt)?;
            roles.push(CustomRole { scope, name: name.into(), resource_type: ty.into(), description, permissions });
        }
        Ok(Preamble {
            revision: Revision { number, id },
            policy_version,
            policy: serde_json::from_str(&source)?,
            roles,
        })
    }

    /// Sends every relationship to `sink`, unless it stops listening.
    pub async fn copy_relationships(&mut self, sink: mpsc::Sender<Rows>) -> StoreResult<()> {
        const CHUNK: usize = 256 << 10;
        const HEADER: usize = 19;
        let sql = "COPY rolegate.relationships (resource, relation, subject, expires_at, condition) TO STDOUT (FORMAT binary)";
        let mut stream = patiently(self.connection.copy_out_raw(sql)).await?;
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
            let more = patiently(fill).await?;
            sink.send(Rows(chunk)).await.map_err(|_| StoreError::Unavailable("the load was given up".to_owned()))?;
            if !more {
                break;
            }
        }
        drop(stream);
        patiently(sqlx::raw_sql("COMMIT").execute(&mut self.connection)).await.map(drop)
    }
}

impl Rows {
    /// Calls `each` with every row's resource, relation, subject and terms.
    pub fn read(
        &self,
        mut each: impl FnMut(ObjectRef<'_>, &str, SubjectRef<'_>, &Terms) -> crate::model::Result<()>,
    ) -> StoreResult<()> {
        let mut rest = self.0.as_slice();
        while let Some((&[0, 5], fields)) = rest.split_first_chunk() {
            rest = fields;
            let (resource, relation, subject) = (text(&mut rest)?, text(&mut rest)?, text(&mut rest)?);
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
