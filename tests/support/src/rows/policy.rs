//! The random part of a policy with fields: what its documents' permissions and roles ask.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

pub const PERMISSIONS: [&str; 3] = ["p0", "p1", "p2"];

/// Each rests on a relationship or names the subject.
const WAYS: [&str; 13] = [
    "viewer",
    "blocked",
    "note",
    "author",
    "author",
    "viewer from parent",
    "viewer from parent",
    "enter from parent",
    "blocked from parent",
    "member from org",
    "admin from org",
    "approver from org",
    "member from team",
];
const TESTS: [&str; 9] =
    ["public", "archived", "archived", "is_open", "is_small", "is_settled", "is_due", "is_huge", "has_mfa"];

#[derive(Clone, Debug)]
pub enum Expr {
    Leaf(&'static str),
    Or(Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    ButNot(Box<[Expr; 2]>),
}

impl Expr {
    /// `earlier` are the permissions that it may name. Only a grounded one may allow.
    fn generate(rng: &mut StdRng, depth: u32, is_grounded: bool, earlier: &[&'static str]) -> Self {
        let kind = if depth == 0 { 0 } else { rng.random_range(0..7) };
        let mut sides = |second_is_grounded: bool| {
            Box::new([is_grounded, second_is_grounded].map(|it| Self::generate(rng, depth - 1, it, earlier)))
        };
        match kind {
            1 | 2 => Self::Or(sides(is_grounded)),
            3 | 4 => Self::And(sides(false)),
            5 | 6 => Self::ButNot(sides(false)),
            _ if !is_grounded && rng.random_bool(0.6) => Self::Leaf(TESTS.choose(rng).unwrap()),
            _ => Self::Leaf([&WAYS[..], earlier].concat().choose(rng).unwrap()),
        }
    }

    fn text(&self) -> String {
        let (word, sides) = match self {
            Self::Leaf(name) => return (*name).to_owned(),
            Self::Or(sides) => ("or", sides),
            Self::And(sides) => ("and", sides),
            Self::ButNot(sides) => ("but not", sides),
        };
        format!("({} {word} {})", sides[0].text(), sides[1].text())
    }
}

#[derive(Debug)]
pub struct Rules {
    pub permissions: [Expr; 3],
    /// What the roles on a document require.
    pub requires: Option<&'static str>,
    pub has_org_field: bool,
}

impl Rules {
    pub fn generate(rng: &mut StdRng) -> Self {
        Self {
            permissions: [0, 1, 2].map(|place| Expr::generate(rng, 1 + place as u32, true, &PERMISSIONS[..place])),
            requires: *[None, None, Some("member from org"), Some("public"), Some("is_open")].choose(rng).unwrap(),
            has_org_field: rng.random(),
        }
    }

    pub fn text(&self) -> String {
        let [first, second, third] = self.permissions.each_ref().map(Expr::text);
        let org = if self.has_org_field { "org: org, " } else { "" };
        let requires = self.requires.map(|requires| format!("requires: {requires}")).unwrap_or_default();
        format!(
            "conditions:
  under: {{parameters: {{size: int, limit: int}}, when: size <= limit}}
  is_open: {{parameters: {{status: string}}, when: \"status in ['open', 'review']\"}}
  is_small: {{parameters: {{size: int}}, when: 10 > size}}
  is_huge: {{parameters: {{size: int}}, when: size > 9007199254740992}}
  is_settled: {{parameters: {{status: string, size: int, mfa: bool}}, when: \"status != 'draft' || (mfa && !(size < 100))\"}}
  is_due: {{parameters: {{due: timestamp, now: timestamp}}, when: now >= due}}
  has_mfa: {{parameters: {{mfa: bool}}, when: mfa}}
types:
  user: {{}}
  org:
    tenant: true
    roles: {{member: {{}}, admin: {{includes: [member]}}, approver: {{subjects: [user with under]}}}}
    rules: {{assign: anyone, custom_roles: {{needs: admin, types: [doc]}}}}
  team:
    parent: [org]
    roles: {{member: {{}}}}
    rules: {{assign: anyone}}
  project:
    parent: [org]
    roles:
      viewer: {{subjects: [user, 'user:*', team#member, user with under], inherited: admin from parent}}
      blocked: {{subjects: [user, team#member]}}
    permissions: {{enter: {{when: viewer but not blocked}}}}
    rules: {{assign: anyone}}
  doc:
    parent: [project]
    fields: {{parent: project, {org}author: user, team: team, public: bool, archived: bool, status: string, size: int, due: timestamp}}
    subjects: [user, team#member]
    {requires}
    roles:
      viewer: {{subjects: [user, 'user:*', team#member, user with under]}}
      blocked: {{}}
    permissions:
      note: {{}}
      tag: {{}}
      p0: {{when: {first}}}
      p1: {{when: {second}}}
      p2: {{when: {third}}}
    rules: {{assign: anyone}}
"
        )
    }
}
