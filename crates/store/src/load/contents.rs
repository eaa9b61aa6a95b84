//! Reads all of a small tenant. Its relationships come joined into few rows, since sending a row costs more than
//! finding it. No name has a line break.

use rolegate_core::graph::{Contents, ContentsBuilder};
use rolegate_core::model::{ObjectRef, SubjectRef};
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::snapshot::{AS_OTHER, AS_RELATIONSHIP, IS_OWN, OTHERS, change, terms};
use crate::{StoreError, StoreResult};

/// A query for some of a tenant's contents.
pub(super) fn query(tenant: &str, most: &str) -> String {
    let is_own = IS_OWN.replace("$1", tenant);
    format!(
        "(SELECT {AS_OTHER} FROM {OTHERS} WHERE {is_own} LIMIT {most})
         UNION ALL
         SELECT string_agg(resource, E'\\n'), string_agg(relation, E'\\n'), string_agg(subject, E'\\n'), expires_at, condition
         FROM (SELECT {AS_RELATIONSHIP} FROM rolegate.relationships WHERE {is_own} LIMIT {most}) AS own
         GROUP BY expires_at, condition"
    )
}

/// From the rows of [`query`], unless they have more than `most` changes.
pub(super) fn parse(rows: &[PgRow], most: usize) -> StoreResult<Option<Contents>> {
    let mut contents = ContentsBuilder::default();
    let mut count = 0;
    for row in rows {
        let relations = row.try_get::<Option<&str>, _>(1)?.map(lines);
        count += relations.as_ref().map_or(1, Vec::len);
        match relations {
            _ if count > most => return Ok(None),
            Some(relations) => add_relationships(&mut contents, row, &relations)?,
            None => contents.add(change(row)?),
        }
    }
    Ok(Some(contents.finish()))
}

fn add_relationships<'a>(contents: &mut ContentsBuilder<'a>, row: &'a PgRow, relations: &[&str]) -> StoreResult<()> {
    let resources = lines(row.try_get(0)?);
    let subjects = lines(row.try_get(2)?);
    if resources.len() != relations.len() || subjects.len() != relations.len() {
        return Err(StoreError::corrupt("a name has a line break"));
    }
    let terms = terms(row)?;
    contents.reserve(relations.len());
    for ((resource, relation), subject) in resources.into_iter().zip(relations).zip(subjects) {
        let resource = ObjectRef::parse(resource).map_err(StoreError::corrupt)?;
        let subject = SubjectRef::parse(subject).map_err(StoreError::corrupt)?;
        contents.write(resource, relation, subject, terms.clone());
    }
    Ok(())
}

/// `str::split` is slow on so many short lines.
fn lines(text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
        lines.push(&text[start..end]);
        start = end + 1;
    }
    lines
}
