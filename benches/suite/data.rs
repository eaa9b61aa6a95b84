//! The benchmark's data, from a seed: organizations in which every id is a UUID, and questions with known answers.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rand::distr::weighted::WeightedIndex;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rolegate::v1::{AssignRoleRequest, CheckRequest};
use rolegate_core::graph::{Graph, Loader};
use rolegate_core::model::{ObjectRef, PolicySource, SubjectRef, Terms};
use rolegate_core::policy::Policy;

pub const POLICY: &str = "
types:
  user: {}
  group:
    parent: [organization]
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
pub const DOCUMENTS: usize = 200;
/// The relationships of a small one, short of its groups' five parent links.
const SMALL: usize = 500;

/// A resource, a relation and a subject.
pub type Row = [String; 3];

pub struct Organization {
    pub number: usize,
    users: usize,
    groups: usize,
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

/// A random UUID that `key` always gives again, as the id of a `ty`.
pub fn name(ty: &str, key: impl Hash) -> String {
    let mut seed = DefaultHasher::new();
    (ty, key).hash(&mut seed);
    format!("{ty}:{}", uuid::Builder::from_random_bytes(SmallRng::seed_from_u64(seed.finish()).random()).into_uuid())
}

impl Query {
    pub fn request(&self) -> CheckRequest {
        let subject = self.subject.clone();
        let resource = self.resource.clone();
        CheckRequest { subject, permission: "view".into(), resource, ..Default::default() }
    }
}

pub fn answers(queries: &[Query]) -> Vec<bool> {
    queries.iter().map(|query| query.allowed).collect()
}

impl Organization {
    pub fn new(number: usize) -> Self {
        Self::of_size(number, SMALL)
    }

    /// With about `size` relationships, in the proportions of a small one.
    fn of_size(number: usize, size: usize) -> Self {
        let users = (size / 10).max(3);
        let groups = (size / 100).max(2);
        let projects = (8 * size / SMALL).max(1);
        let rng = &mut SmallRng::seed_from_u64(number as u64);
        Self {
            number,
            users,
            groups,
            projects: (0..projects)
                .map(|_| (sample(rng, users, 3).into_vec(), sample(rng, groups, 2).into_vec()))
                .collect(),
            documents: (0..2 * size / 5).map(|_| (rng.random_range(0..projects), rng.random_range(0..users))).collect(),
        }
    }

    pub fn name(&self, ty: &str, index: usize) -> String {
        name(ty, (self.number, index))
    }

    pub fn documents(&self) -> impl ExactSizeIterator<Item = String> {
        (0..self.documents.len()).map(|document| self.name("document", document))
    }

    pub fn any_user(&self, rng: &mut SmallRng) -> usize {
        rng.random_range(0..self.users)
    }

    /// About a random document, and a random user.
    pub fn query(&self, rng: &mut SmallRng) -> Query {
        self.query_by(self.any_user(rng), rng)
    }

    pub fn query_by(&self, user: usize, rng: &mut SmallRng) -> Query {
        let document = rng.random_range(0..self.documents.len());
        Query {
            subject: self.name("user", user),
            resource: self.name("document", document),
            allowed: self.allows(user, document),
        }
    }

    /// An admin gives a new user a role on a project, which takes the permission and escalation guards.
    pub fn newcomer(&self, number: usize) -> AssignRoleRequest {
        AssignRoleRequest {
            actor: self.name("user", 0),
            subject: name("user", number),
            role: "viewer".into(),
            resource: self.name("project", number / MILLION % self.projects.len()),
            ..Default::default()
        }
    }

    /// The first two users are the admins.
    pub fn allows(&self, user: usize, document: usize) -> bool {
        let (project, owner) = self.documents[document];
        user < 2
            || user == owner
            || self.projects[project].0.contains(&user)
            || self.projects[project].1.contains(&(user % self.groups))
    }

    pub fn rows(&self) -> Vec<Row> {
        let user = |index: usize| self.name("user", index);
        let mut rows = Vec::new();
        let mut add = |ty: &str, index: usize, relation: &str, subject: String| {
            rows.push([self.name(ty, index), relation.to_owned(), subject])
        };
        (0..2).for_each(|admin| add("organization", 0, "admin", user(admin)));
        (0..self.groups).for_each(|group| add("group", group, "parent", self.name("organization", 0)));
        (0..self.users).for_each(|member| add("group", member % self.groups, "member", user(member)));
        for (project, (users, groups)) in self.projects.iter().enumerate() {
            add("project", project, "parent", self.name("organization", 0));
            users.iter().for_each(|viewer| add("project", project, "viewer", user(*viewer)));
            groups.iter().for_each(|group| add("project", project, "viewer", self.name("group", *group) + "#member"));
        }
        for (document, (project, owner)) in self.documents.iter().enumerate() {
            add("document", document, "parent", self.name("project", *project));
            add("document", document, "owner", user(*owner));
        }
        rows
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Set {
    /// Small organizations only, all asked about alike.
    Even,
    /// Sizes by Zipf's law, the largest first and a tenth of the whole. Questions pick an organization by Zipf's law
    /// too, apart from its size.
    Skewed,
}

pub const SETS: [Set; 2] = [Set::Even, Set::Skewed];

/// One of the sets, at some size.
pub struct Data {
    set: Set,
    pub organizations: Vec<Organization>,
}

impl Set {
    pub fn of(self, millions: usize) -> Data {
        let whole = millions * MILLION * SMALL;
        let mut total = 0;
        let size = |rank: usize| if self == Self::Even { SMALL } else { whole / 10 / rank };
        let sizes = (1..).map(size).take_while(|size| {
            total += size;
            total <= whole
        });
        Data { set: self, organizations: sizes.enumerate().map(|(n, size)| Organization::of_size(n, size)).collect() }
    }
}

impl Data {
    /// The name of a figure on this set.
    pub fn title(&self, figure: &str) -> String {
        format!("{figure} ({})", if self.set == Set::Even { "even" } else { "skewed" })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.organizations.iter().flat_map(Organization::rows)
    }

    /// What `make` gives for each of `count` organizations, picked as the set's questions pick them.
    pub fn pick<'a, T>(&'a self, count: usize, make: impl Fn(&'a Organization, &mut SmallRng) -> T) -> Vec<T> {
        let mut ranked = Vec::from_iter(&self.organizations);
        let rng = &mut SmallRng::seed_from_u64(1);
        ranked.shuffle(rng);
        let weight = |rank: usize| if self.set == Set::Even { 1.0 } else { 1.0 / rank as f64 };
        let by_rank = WeightedIndex::new((1..=ranked.len()).map(weight)).unwrap();
        (0..count).map(|_| make(ranked[rng.sample(&by_rank)], rng)).collect()
    }

    pub fn queries(&self, count: usize) -> Vec<Query> {
        self.pick(count, Organization::query)
    }

    /// Consecutive numbers fall in different organizations.
    pub fn newcomer(&self, number: usize) -> AssignRoleRequest {
        self.organizations[number.wrapping_mul(7919) % self.organizations.len()].newcomer(number)
    }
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
