use std::sync::Arc;

use rolegate_core::eval::{Evaluator, Page, PageRequest, Way};
use rolegate_core::graph::Graph;
use rolegate_core::model::{
    Change, Context, Grant, Object, ObjectRef, PolicySource, Relationship, Restriction, Result, Subject, SubjectRef,
    Time,
};
use rolegate_core::policy::Policy;

/// A graph to ask, with no server.
pub struct World {
    pub graph: Graph,
    pub context: Context,
}

/// From `subject role resource`.
pub fn relationship(text: &str) -> Relationship {
    let [subject, role, resource] = text.split(' ').collect::<Vec<_>>()[..] else { panic!("{text}") };
    Grant::new(&Object::parse(resource).unwrap(), role, Subject::parse(subject).unwrap()).permanent()
}

impl World {
    pub const NOW: i64 = 1_000_000;

    pub fn under(policy: Policy) -> Self {
        Self { graph: Graph::new(Arc::new(policy), 1), context: Context::new() }
    }

    pub fn new<S: AsRef<str>>(policy: &str, grants: impl IntoIterator<Item = S>) -> Self {
        let mut world = Self::under(
            Policy::compile(&PolicySource::new("policy", policy)).unwrap_or_else(|errors| panic!("{errors}")),
        );
        for new in grants.into_iter().map(|grant| relationship(grant.as_ref())) {
            world.graph.apply(&Restriction::spelled(&new.grant).map_or(Change::Write(new), Change::Impose)).unwrap();
        }
        world
    }

    pub fn eval(&self) -> Evaluator<'_> {
        Evaluator::new(&self.graph, Time::from_micros(Self::NOW), &self.context)
    }

    pub fn check(&self, subject: &str, permission: &str, resource: &str) -> Result<bool> {
        self.eval().check(SubjectRef::parse(subject)?, permission, ObjectRef::parse(resource)?)
    }

    pub fn resources(&self, subject: &str, permission: &str, ty: &str) -> Result<Vec<String>> {
        let list =
            |way, page: &_| self.eval().resources_by(way, None, SubjectRef::parse(subject)?, permission, ty, page);
        every_way(list).map(|page| page.entries)
    }

    pub fn subjects(&self, resource: &str, permission: &str, ty: &str) -> Result<Page> {
        every_way(|way, page| self.eval().subjects_by(way, ObjectRef::parse(resource)?, permission, ty, page))
    }
}

/// A whole listing. Where there is one, every way of making it must give the same.
fn every_way(list: impl Fn(Way, &PageRequest) -> Result<Page>) -> Result<Page> {
    let whole = pages(|page| list(Way::Cheapest, page))?;
    for way in [Way::Scan, Way::Walk(0), Way::Walk(1), Way::Walk(2)] {
        assert_eq!(pages(|page| list(way, page)).as_ref(), Ok(&whole), "{way:?}");
    }
    Ok(whole)
}

/// A whole listing, fetched in pages that start small and grow.
fn pages(list: impl Fn(&PageRequest) -> Result<Page>) -> Result<Page> {
    let mut whole = Page::default();
    let mut request = PageRequest { after: None, size: 1 };
    loop {
        let page = list(&request)?;
        assert!(page.entries.len() + page.excluded.len() <= request.size);
        whole.entries.extend(page.entries);
        whole.excluded.extend(page.excluded);
        request = PageRequest { after: page.next, size: request.size * 2 };
        if request.after.is_none() {
            return Ok(whole);
        }
    }
}
