//! A deliberately naive evaluator: strings, whole-world passes, and no cleverness to get wrong.

use std::collections::BTreeSet;

use super::model::{Expr, IDS, Model, Relation, Tuple};

/// Each is `resource#relation`.
type Facts = BTreeSet<String>;

pub struct Reference {
    sure: Facts,
    possible: Facts,
}

struct Pass<'a> {
    model: &'a Model,
    subject: &'a str,
    /// The request's value for the condition's parameter.
    lit: Option<bool>,
}

impl Pass<'_> {
    /// `hopeful` is what a condition with no value counts as.
    fn counts(&self, tuple: &Tuple, hopeful: bool) -> bool {
        tuple.expired != Some(true) && tuple.flag.is_none_or(|stored| stored.or(self.lit).unwrap_or(hopeful))
    }

    /// Under `but not`, the sides change places: what counts is what holds on the `other` view.
    fn holds(
        &self,
        expr: &Expr,
        relation: &Relation,
        resource: &str,
        facts: &Facts,
        other: &Facts,
        hopeful: bool,
    ) -> bool {
        let stored = |name: &'static str| {
            self.model
                .tuples
                .iter()
                .filter(move |it| it.resource == resource && it.relation == name && self.counts(it, hopeful))
        };
        let part = |part: &Expr| self.holds(part, relation, resource, facts, other, hopeful);
        let is_user = self.subject.starts_with("user:");
        match expr {
            Expr::Direct => stored(relation.name).any(|it| {
                it.subject == self.subject || (it.subject == "user:*" && is_user) || facts.contains(&it.subject)
            }),
            Expr::Name(name) => facts.contains(&format!("{resource}#{name}")),
            Expr::From(name) => stored("link").any(|link| facts.contains(&format!("{}#{name}", link.subject))),
            Expr::Or(left, right) => part(left) || part(right),
            Expr::And(left, right) => part(left) && part(right),
            Expr::ButNot(left, right) => {
                part(left) && !other.contains(&format!("{resource}#{}{right:?}", relation.name))
            }
        }
    }

    /// Adds facts until there are no more to add. What stands after a `but not` is a fact of its own.
    fn least(&self, other: &Facts, hopeful: bool) -> Facts {
        fn excluded(expr: &Expr) -> Vec<&Expr> {
            match expr {
                Expr::ButNot(left, right) => [excluded(left), excluded(right), vec![right]].concat(),
                Expr::Or(left, right) | Expr::And(left, right) => [excluded(left), excluded(right)].concat(),
                _ => Vec::new(),
            }
        }
        let mut facts: Facts = self.subject.contains('#').then(|| self.subject.to_owned()).into_iter().collect();
        loop {
            let before = facts.len();
            for (relation, resource) in
                self.model.relations.iter().flat_map(|it| IDS.map(|id| (it, format!("{}:{id}", it.ty))))
            {
                let parts = excluded(&relation.expr).into_iter().map(|part| (part, format!("{part:?}")));
                for (expr, suffix) in parts.chain([(&relation.expr, String::new())]) {
                    if self.holds(expr, relation, &resource, &facts, other, hopeful) {
                        facts.insert(format!("{resource}#{}{suffix}", relation.name));
                    }
                }
            }
            if facts.len() == before {
                return facts;
            }
        }
    }
}

impl Reference {
    pub fn of(model: &Model, subject: &str, lit: Option<bool>) -> Self {
        let pass = Pass { model, subject, lit };
        let mut sure = Facts::new();
        loop {
            let possible = pass.least(&sure, true);
            let next = pass.least(&possible, false);
            if next == sure {
                return Self { sure, possible };
            }
            sure = next;
        }
    }

    /// `None` where the rules settle nothing: a cycle through `but not`, or a condition with no value.
    pub fn answer(&self, relation: &str, resource: &str) -> Option<bool> {
        let fact = format!("{resource}#{relation}");
        (self.sure.contains(&fact) || !self.possible.contains(&fact)).then(|| self.sure.contains(&fact))
    }
}
