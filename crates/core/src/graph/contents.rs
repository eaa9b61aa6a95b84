//! All of a small tenant, on its way into a graph. Each name is kept once, so that it is weighed and looked up once.

use std::ops::Range;

use hashbrown::HashMap;
use smol_str::SmolStr;

use super::weight::{self, SizeEstimate};
use crate::model::{Change, Grant, ObjectRef, SubjectRef, Terms};

#[derive(Debug, Default)]
pub struct Contents {
    /// All but the relationships.
    pub(super) others: Vec<Change>,
    pub(super) rows: Vec<Row>,
    /// The type of each name, and where its id lies in `ids`.
    names: Vec<(SmolStr, Range<usize>)>,
    ids: String,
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

#[derive(Default)]
pub struct ContentsBuilder<'a> {
    contents: Contents,
    places: HashMap<ObjectRef<'a>, usize>,
}

impl<'a> ContentsBuilder<'a> {
    pub fn reserve(&mut self, relationships: usize) {
        self.places.reserve(relationships / 2);
        self.contents.rows.reserve(relationships);
    }

    /// Anything but a relationship.
    pub fn add(&mut self, change: Change) {
        self.contents.others.push(change);
    }

    pub fn write(&mut self, resource: ObjectRef<'a>, relation: &str, subject: SubjectRef<'a>, terms: Terms) {
        let set = subject.set.map(Into::into);
        let resource = self.place(resource);
        let subject = self.place(subject.object);
        self.contents.rows.push(Row { resource, relation: relation.into(), subject, set, terms });
    }

    fn place(&mut self, name: ObjectRef<'a>) -> usize {
        let Contents { names, ids, .. } = &mut self.contents;
        *self.places.entry(name).or_insert_with(|| {
            names.push((name.ty.into(), ids.len()..ids.len() + name.id.len()));
            ids.push_str(name.id);
            names.len() - 1
        })
    }

    pub fn finish(self) -> Contents {
        self.contents
    }
}

impl Contents {
    pub(super) fn names(&self) -> Vec<ObjectRef<'_>> {
        self.names.iter().map(|(ty, id)| ObjectRef { ty, id: &self.ids[id.clone()] }).collect()
    }

    /// What it will take in a graph.
    pub fn bytes(&self) -> u64 {
        let mut others = SizeEstimate::default();
        self.others.iter().for_each(|change| others.add(change));
        let rows = self.rows.iter().map(|row| weight::of_relationship(row.set.is_some(), Some(&row.terms)));
        let names = self.names().into_iter().map(|name| weight::of_name(name.id));
        others.bytes() + rows.chain(names).sum::<u64>()
    }

    pub fn to_changes(&self) -> Vec<Change> {
        let names = self.names();
        let writes = self.rows.iter().map(|row| {
            let subject = SubjectRef { object: names[row.subject], set: row.set.as_deref() };
            let grant = Grant::new(&names[row.resource].to_owned(), &row.relation, subject.to_owned());
            Change::Write(grant.on(row.terms.clone()))
        });
        self.others.iter().cloned().chain(writes).collect()
    }
}
