//! The benchmark's data, from a seed: organizations of 500 relationships each, and questions with known answers.

use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rolegate::graph::{Graph, Loader};
use rolegate::model::{ObjectRef, PolicySource, SubjectRef, Terms};
use rolegate::policy::Policy;

pub const POLICY: &str = "
types:
  user: {}
  group:
    roles: {member: {}}
  organization:
    tenant: true
    roles: {admin: {}}
  project:
    parent: [organization]
    roles: {viewer: {subjects: [user, group#member]}}
    permissions: {view: {when: viewer or admin from parent}}
    rules: {assign: admin from parent}
  document:
    parent: [project]
    roles: {owner: {grants: [view]}}
    permissions: {view: {when: view from parent}}
";

/// Organizations in one million relationships.
pub const MILLION: usize = 2000;
const USERS: usize = 50;
const GROUPS: usize = 5;
pub const DOCUMENTS: usize = 200;

/// A resource, a relation and a subject.
pub type Row = [String; 3];

pub struct Organization {
    pub number: usize,
    /// The users and the groups that view each project.
    projects: Vec<(Vec<usize>, Vec<usize>)>,
    /// Each document's project and owner.
    documents: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub struct Query {
    pub subject: String,
    pub resource: String,
    pub allowed: bool,
}

impl Organization {
    pub fn new(number: usize) -> Self {
        let rng = &mut SmallRng::seed_from_u64(number as u64);
        let projects = (0..8).map(|_| (sample(rng, USERS, 3).into_vec(), sample(rng, GROUPS, 2).into_vec())).collect();
        Self {
            number,
            projects,
            documents: (0..DOCUMENTS).map(|_| (rng.random_range(0..8), rng.random_range(0..USERS))).collect(),
        }
    }

    /// Of one length at every scale, so that scales differ in nothing else.
    pub fn name(&self, ty: &str, index: usize) -> String {
        format!("{ty}:{:05}-{index:03}", self.number)
    }

    /// The first two users are the admins.
    pub fn allows(&self, user: usize, document: usize) -> bool {
        let (project, owner) = self.documents[document];
        user < 2
            || user == owner
            || self.projects[project].0.contains(&user)
            || self.projects[project].1.contains(&(user % GROUPS))
    }

    pub fn rows(&self) -> Vec<Row> {
        let (user, mut rows) = (|index: usize| self.name("user", index), Vec::new());
        let mut add = |ty: &str, index: usize, relation: &str, subject: String| {
            rows.push([self.name(ty, index), relation.to_owned(), subject])
        };
        (0..2).for_each(|admin| add("organization", 0, "admin", user(admin)));
        (0..USERS).for_each(|member| add("group", member % GROUPS, "member", user(member)));
        for (project, (users, groups)) in self.projects.iter().enumerate() {
            add("project", project, "parent", self.name("organization", 0));
            users.iter().for_each(|viewer| add("project", project, "viewer", user(*viewer)));
            groups.iter().for_each(|group| add("project", project, "viewer", self.name("group", *group) + "#member"));
        }
        for (document, (project, owner)) in self.documents.iter().enumerate() {
            add("document", document, "parent", self.name("project", *project));
            add("document", document, "owner", user(*owner));
        }
        assert_eq!(rows.len(), 500);
        rows
    }
}

pub fn rows(organizations: usize) -> impl Iterator<Item = Row> {
    (0..organizations).flat_map(|number| Organization::new(number).rows())
}

/// Uniformly random documents, each with a user of the same organization.
pub fn queries(organizations: usize, count: usize) -> Vec<Query> {
    let (all, rng): (Vec<Organization>, _) =
        ((0..organizations).map(Organization::new).collect(), &mut SmallRng::seed_from_u64(1));
    let query = |_| {
        let (organization, user, document) =
            (&all[rng.random_range(0..organizations)], rng.random_range(0..USERS), rng.random_range(0..DOCUMENTS));
        Query {
            subject: organization.name("user", user),
            resource: organization.name("document", document),
            allowed: organization.allows(user, document),
        }
    };
    (0..count).map(query).collect()
}

pub fn graph(policy: &str, rows: impl Iterator<Item = Row>) -> Graph {
    let mut loader = Loader::new(Arc::new(Policy::compile(&PolicySource::new("benchmark", policy)).unwrap()), 1);
    for [resource, relation, subject] in rows {
        loader
            .write(
                ObjectRef::parse(&resource).unwrap(),
                &relation,
                SubjectRef::parse(&subject).unwrap(),
                &Terms::default(),
            )
            .unwrap();
    }
    loader.finish()
}
