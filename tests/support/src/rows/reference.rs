//! A deliberately naive evaluator for a [`Case`], straight from the manual. `None` is an answer that fails.

use super::policy::{Expr, PERMISSIONS};
use super::{Case, Given, Holder, NOW, Row, org_of};

type Answer = Option<bool>;

fn any(answers: impl IntoIterator<Item = Answer>) -> Answer {
    let answers = Vec::from_iter(answers);
    if answers.contains(&Some(true)) { Some(true) } else { (!answers.contains(&None)).then_some(false) }
}

fn not(answer: Answer) -> Answer {
    answer.map(|holds| !holds)
}

fn both(left: Answer, right: Answer) -> Answer {
    not(any([not(left), not(right)]))
}

struct Pass<'a> {
    case: &'a Case,
    user: u32,
    row: &'a Row,
    /// Whether to leave out the roles in the org that has suspended them.
    is_muted: bool,
}

impl Case {
    pub fn reference(&self, user: u32, permission: &str, row: &Row) -> bool {
        let named =
            [row.parent.and_then(|parent| org_of("project", parent)), row.org.filter(|_| self.rules.has_org_field)];
        let is_barred = named.into_iter().flatten().any(|org| self.suspended.contains(&(user, org)));
        !is_barred
            && [false, true]
                .iter()
                .all(|it| Pass { case: self, user, row, is_muted: *it }.leaf(permission) == Some(true))
    }
}

impl Pass<'_> {
    fn given(&self, ty: &str, resource: u32, role: &str) -> Answer {
        let org = self.case.stored_org(ty, resource);
        if self.is_muted && org.is_some_and(|org| self.case.suspended.contains(&(self.user, org))) {
            return Some(false);
        }
        let is_it = |it: &&Given| (it.ty, it.resource, it.role) == (ty, resource, role) && it.expired != Some(true);
        any(self.case.grants.iter().filter(is_it).map(|given| {
            let is_holder = match given.holder {
                Holder::User(user) => Some(user == self.user),
                Holder::Everyone => Some(true),
                Holder::Team(team) => self.given("team", team, "member"),
            };
            both(is_holder, given.limit.map_or(Some(true), |limit| self.row.size.map(|size| size <= limit)))
        }))
    }

    fn on_org(&self, org: Option<u32>, role: &str) -> Answer {
        let roles = [role].into_iter().chain((role == "member").then_some("admin"));
        org.map_or(Some(false), |org| any(roles.map(|role| self.given("org", org, role))))
    }

    fn on_project(&self, project: u32, name: &str) -> Answer {
        match name {
            "viewer" => any([self.given("project", project, name), self.on_org(org_of("project", project), "admin")]),
            "enter" => both(self.on_project(project, "viewer"), not(self.on_project(project, "blocked"))),
            _ => self.given("project", project, name),
        }
    }

    fn holds(&self, expr: &Expr) -> Answer {
        match expr {
            Expr::Leaf(name) => self.leaf(name),
            Expr::Or(sides) => any(sides.iter().map(|side| self.holds(side))),
            Expr::And(sides) => both(self.holds(&sides[0]), self.holds(&sides[1])),
            Expr::ButNot(sides) => both(self.holds(&sides[0]), not(self.holds(&sides[1]))),
        }
    }

    fn leaf(&self, name: &str) -> Answer {
        let Self { case, row, .. } = *self;
        let parents_org = row.parent.and_then(|parent| org_of("project", parent));
        let role = |role: &str| {
            both(self.given("doc", row.id, role), case.rules.requires.map_or(Some(true), |it| self.leaf(it)))
        };
        if let Some(place) = PERMISSIONS.iter().position(|permission| *permission == name) {
            return self.holds(&case.rules.permissions[place]);
        }
        match (name, name.split_once(" from ")) {
            (_, Some((name, "parent"))) => {
                let agrees = !case.rules.has_org_field || row.org == parents_org;
                row.parent.map_or(Some(false), |parent| both(self.on_project(parent, name), agrees.then_some(true)))
            }
            (_, Some((name, "org"))) => self.on_org(if case.rules.has_org_field { row.org } else { parents_org }, name),
            (_, Some((name, _))) => row.team.map_or(Some(false), |team| self.given("team", team, name)),
            ("viewer" | "blocked" | "Noter", _) => role(name),
            ("note", _) => both(role("Noter"), Some(case.stored_org("doc", row.id) == Some(1))),
            ("author", _) => Some(row.author == Some(self.user)),
            ("public", _) => Some(row.public == Some(true)),
            ("archived", _) => Some(row.archived == Some(true)),
            ("has_mfa", _) => Some(case.has_mfa),
            ("is_open", _) => row.status.map(|status| ["open", "review"].contains(&status)),
            ("is_small", _) => row.size.map(|size| size < 10),
            ("is_huge", _) => row.size.map(|size| size > 1 << 53),
            ("is_due", _) => row.due.map(|due| due == NOW || !due.starts_with("2030-01-31T12")),
            ("is_settled", _) => {
                Some(row.status? != "draft" || (case.has_mfa && row.size? >= 100)).filter(|_| row.size.is_some())
            }
            _ => panic!("{name}"),
        }
    }
}
