//! All of a small tenant, on its way into a graph. Each name is kept once, so that it is weighed and looked up once.

use indexmap::{Equivalent, IndexSet};
use smol_str::SmolStr;

use super::weight::{self, SizeEstimate};
use crate::model::{Change, Grant, Object, ObjectRef, Subject, SubjectRef, Terms};

#[derive(Debug, Default)]
pub struct Contents {
    /// All but the relationships.
    pub others: Vec<Change>,
    pub(super) names: IndexSet<Object, foldhash::fast::RandomState>,
    pub(super) rows: Vec<Row>,
}

/// A relationship, whose two ends are places in [`Contents::names`].
#[derive(Debug)]
pub(super) struct Row {
    pub resource: usize,
    pub relation: SmolStr,
    pub subject: usize,
    pub set: Option<SmolStr>,
    pub terms: Terms,
}

impl Equivalent<Object> for ObjectRef<'_> {
    fn equivalent(&self, other: &Object) -> bool {
        *self == other.view()
    }
}

impl Contents {
    pub fn reserve(&mut self, relationships: usize) {
        self.names.reserve(relationships);
        self.rows.reserve(relationships);
    }

    pub fn add(&mut self, resource: ObjectRef<'_>, relation: &str, subject: SubjectRef<'_>, terms: Terms) {
        let set = subject.set.map(Into::into);
        let resource = self.place(resource);
        let subject = self.place(subject.object);
        self.rows.push(Row { resource, relation: relation.into(), subject, set, terms });
    }

    fn place(&mut self, name: ObjectRef<'_>) -> usize {
        self.names.get_index_of(&name).unwrap_or_else(|| self.names.insert_full(name.to_owned()).0)
    }

    /// What it will take in a graph.
    pub fn bytes(&self) -> u64 {
        let mut others = SizeEstimate::default();
        self.others.iter().for_each(|change| others.add(change));
        let rows = self.rows.iter().map(|row| weight::of_relationship(row.set.is_some(), Some(&row.terms)));
        let names = self.names.iter().map(|name| weight::of_name(&name.id));
        others.bytes() + rows.chain(names).sum::<u64>()
    }

    pub fn into_changes(self) -> Vec<Change> {
        let Self { mut others, names, rows } = self;
        others.extend(rows.into_iter().map(|Row { resource, relation, subject, set, terms }| {
            let subject = Subject { object: names[subject].clone(), set };
            Change::Write(Grant { resource: names[resource].clone(), relation, subject }.on(terms))
        }));
        others
    }
}
