//! All of a small tenant. Its relationships come joined into few rows, since sending a row costs more than finding it,
//! and they are parsed in place. No name has a line break.

use rolegate_core::model::{Change, Error, Grant, ObjectRef, Result, SubjectRef, Terms};
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::snapshot::{AS_OTHER, AS_RELATIONSHIP, IS_OWN, OTHERS, change, terms};
use crate::StoreResult;

#[derive(Debug, Default)]
pub struct Contents {
    /// All but the relationships.
    pub others: Vec<Change>,
    /// Lines of resources, of relations and of subjects, which all have the same terms.
    groups: Vec<([String; 3], Terms)>,
}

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

impl Contents {
    /// From the rows of [`query`], unless they have more than `most` changes.
    pub(super) fn of(rows: Vec<PgRow>, most: usize) -> StoreResult<Option<Self>> {
        let mut contents = Self::default();
        for row in rows {
            match row.try_get(0)? {
                Some(resources) => contents.groups.push(([resources, row.try_get(1)?, row.try_get(2)?], terms(&row)?)),
                None => contents.others.push(change(&row)?),
            }
        }
        let relationships: usize = contents.groups.iter().map(|([_, relations, _], _)| relations.lines().count()).sum();
        Ok((contents.others.len() + relationships <= most).then_some(contents))
    }

    /// Calls `each` with every relationship's resource, relation, subject and terms.
    pub fn read(&self, mut each: impl FnMut(ObjectRef<'_>, &str, SubjectRef<'_>, &Terms) -> Result<()>) -> Result<()> {
        let corrupt = |error: Error| Error::internal(format!("a stored name cannot be read: {error}"));
        for (columns, terms) in &self.groups {
            let [resources, mut relations, mut subjects] = columns.each_ref().map(|column| column.split('\n'));
            for resource in resources {
                let subject = SubjectRef::parse(subjects.next().unwrap_or_default()).map_err(corrupt)?;
                each(
                    ObjectRef::parse(resource).map_err(corrupt)?,
                    relations.next().unwrap_or_default(),
                    subject,
                    terms,
                )?;
            }
            if relations.chain(subjects).next().is_some() {
                return Err(Error::internal("a stored name has a line break"));
            }
        }
        Ok(())
    }

    pub fn to_changes(&self) -> Result<Vec<Change>> {
        let mut changes = self.others.clone();
        self.read(|resource, relation, subject, terms| {
            let grant = Grant { resource: resource.to_owned(), relation: relation.into(), subject: subject.to_owned() };
            changes.push(Change::Write(grant.on(terms.clone())));
            Ok(())
        })?;
        Ok(changes)
    }
}
