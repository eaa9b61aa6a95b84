//! Users who may each view exactly a thousand documents.

use crate::data::{self, Data, Organization, Row};

const LISTED: usize = 1000;

#[derive(Clone)]
pub struct Lister {
    pub subject: String,
    /// They make it an admin of a few organizations, which no other lister has.
    pub rows: Vec<Row>,
    /// The ids, in order.
    documents: Vec<String>,
}

impl Lister {
    pub fn all(data: &Data, count: usize) -> Vec<Self> {
        let mut unused = Vec::from_iter(&data.organizations);
        (0..count).map(|number| Self::new(data::name("user", ("lister", number)), &mut unused)).collect()
    }

    /// Takes organizations out of `unused`, which has the largest first.
    fn new(subject: String, unused: &mut Vec<&Organization>) -> Self {
        const FEWEST: usize = 10;
        let mut rows = Vec::new();
        let mut documents = Vec::new();
        while documents.len() < LISTED {
            let left = LISTED - documents.len();
            let fits = |size: usize| size == left || size + FEWEST <= left;
            let organization = unused.remove(unused.iter().position(|it| fits(it.documents().len())).unwrap());
            rows.push([organization.name("organization", 0), "admin".to_owned(), subject.clone()]);
            documents.extend(organization.documents().map(|name| name.replace("document:", "")));
        }
        documents.sort_unstable();
        Self { subject, rows, documents }
    }

    /// Whether `listed` is its documents, in any order, and with or without their type.
    pub fn is_shown(&self, listed: &[String]) -> bool {
        let mut ids: Vec<&str> = listed.iter().map(|name| name.trim_start_matches("document:")).collect();
        ids.sort_unstable();
        ids == self.documents
    }
}
