//! All that a policy's text says, as a set of settings, so that two policies can be compared.
//!
//! It takes every key that it finds, whether or not it knows it, and leaves out only what is listed here as making
//! no difference. So a key that the language gains is compared without a change to this file.

use std::collections::BTreeSet;

use super::condition::ConditionSpec;
use super::expr::{Expr, SubjectSpec};
use super::openfga::{self, ModelFile, TypeBlock};
use super::yaml::{Node, Yaml};
use super::{Diagnostics, Place, Policy, Word};

/// The key of the setting that everything with a name has. No key of the language has a space.
pub const DEFINED_AS: &str = "defined as";

/// The lists whose order makes no difference, beside each of `links`.
const UNORDERED: [&str; 9] = [
    "parent",
    "subjects",
    "implies",
    "aliases",
    "includes",
    "grants",
    "rules.create.creator_gets",
    "rules.custom_roles.types",
    "rules.mask.from",
];

/// The rules that may be written as their `needs` alone.
const SHORT_RULES: [&str; 6] =
    ["rules.create", "rules.remove", "rules.invite", "rules.delete", "rules.move", "rules.custom_roles"];

/// Settings that mean the same as leaving their key out.
const DEFAULTS: [(&str, &[&str]); 6] = [
    (
        "false",
        &[
            "tenant",
            "one_role_each",
            "audited",
            "rules.create.names_owner",
            "rules.create.anonymous",
            "rules.remove.successor",
            "rules.remove.delete_unshared",
            "rules.delete.keep_contents",
        ],
    ),
    ("true", &["leave", "takes_seat", "rules.escalation"]),
    ("0", &["keep"]),
    ("nobody", &["rules.create", "rules.assign", "rules.remove", "rules.invite", "rules.delete"]),
    ("[]", &["parent", "implies", "aliases", "includes", "grants", "rules.create.creator_gets"]),
    ("{}", &["links", "parameters", "rules", "rules.create", "rules.remove", "rules.invite", "rules.delete"]),
];

/// One key's value, or one item of it if it is a list.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting {
    /// What has the key: `tenant`, `tenant#owner`, `condition used_mfa` or `the policy`.
    pub name: String,
    /// Such as `keep` or `rules.delete`.
    pub key: String,
    pub value: String,
}

pub fn condition_name(name: &str) -> String {
    format!("condition {name}")
}

pub fn of(policy: &Policy) -> BTreeSet<Setting> {
    let mut diagnostics = Diagnostics::new(&policy.source.name, &policy.source.text);
    let mut outline = Outline::default();
    if openfga::recognizes(&policy.source) {
        openfga::read_files(&policy.source, &mut diagnostics).iter().for_each(|file| outline.model(file));
    } else if let Some(yaml) = Yaml::parse(&mut diagnostics) {
        outline.policy(&yaml);
    }
    outline.0
}

#[derive(Default)]
struct Outline(BTreeSet<Setting>);

impl Outline {
    fn add(&mut self, name: &str, key: &str, value: &str) {
        if !DEFAULTS.iter().any(|(default, keys)| *default == value && keys.contains(&key)) {
            self.0.insert(Setting { name: name.to_owned(), key: key.to_owned(), value: value.to_owned() });
        }
    }

    fn policy(&mut self, yaml: &Yaml) {
        for (key, value) in meaningful(yaml) {
            match key {
                "types" => value.entries().iter().for_each(|(name, ty)| self.ty(&name.text, ty)),
                "conditions" => value.entries().iter().for_each(|(name, it)| self.condition(&name.text, it)),
                _ => self.key("the policy", key, value),
            }
        }
    }

    fn ty(&mut self, ty: &str, yaml: &Yaml) {
        self.add(ty, DEFINED_AS, "type");
        for (key, value) in meaningful(yaml) {
            match key {
                "roles" => self.members(ty, "role", value),
                "permissions" => self.members(ty, "permission", value),
                _ => self.key(ty, key, value),
            }
        }
    }

    fn members(&mut self, ty: &str, kind: &str, table: &Yaml) {
        for (name, yaml) in table.entries() {
            let name = format!("{ty}#{}", name.text);
            self.add(&name, DEFINED_AS, kind);
            meaningful(yaml).for_each(|(key, value)| self.key(&name, key, value));
        }
    }

    fn condition(&mut self, name: &str, yaml: &Yaml) {
        let name = condition_name(name);
        self.add(&name, DEFINED_AS, "condition");
        for (key, value) in meaningful(yaml) {
            match key {
                // CEL is not our grammar, and a space within its strings counts.
                "when" => self.add(&name, key, text(value).trim()),
                "parameters" => value.entries().iter().for_each(|(it, ty)| self.parameter(&name, it, &text(ty))),
                _ => self.key(&name, key, value),
            }
        }
    }

    fn parameter(&mut self, condition: &str, name: &Word, ty: &str) {
        self.add(condition, &format!("parameters.{}", name.text), &ty.split_whitespace().collect::<String>());
    }

    fn key(&mut self, name: &str, key: &str, yaml: &Yaml) {
        let is_link = key.starts_with("links.");
        match &yaml.node {
            Node::Scalar(value) if value.is_null() && is_link => self.add(name, key, "[]"),
            Node::Scalar(value) if value.is_null() => {}
            Node::List(rules) if key == "rules.move" => rules.iter().for_each(|rule| self.move_rule(name, rule)),
            Node::Map(_) if key == "rules.move" => self.move_rule(name, yaml),
            Node::Scalar(_) => self.add(name, key, &normalized(yaml)),
            Node::List(items) if !items.is_empty() && (is_link || UNORDERED.contains(&key)) => {
                items.iter().for_each(|item| self.add(name, key, &normalized(item)));
            }
            Node::Map(entries) if !entries.is_empty() => {
                for (inner, value) in entries {
                    let is_short = inner.text == "needs" && SHORT_RULES.contains(&key);
                    self.key(name, &if is_short { key.to_owned() } else { format!("{key}.{}", inner.text) }, value);
                }
            }
            Node::List(_) | Node::Map(_) => self.add(name, key, &text(yaml)),
        }
    }

    /// Any one of a type's rules for moving will do, so the keys of each stay together.
    fn move_rule(&mut self, name: &str, rule: &Yaml) {
        let mut own = Self::default();
        rule.entries().iter().for_each(|(key, value)| own.key(name, &key.text, value));
        let value = match &Vec::from_iter(own.0)[..] {
            [] => normalized(rule),
            [only] if only.key == "needs" => only.value.clone(),
            keys => format!("{{{}}}", Vec::from_iter(keys.iter().map(Setting::line)).join(", ")),
        };
        self.add(name, "rules.move", &value);
    }

    /// Each part is taken apart in full, so that one that the parser gains must be dealt with here.
    fn model(&mut self, ModelFile { schema: _, module: _, types, conditions }: &ModelFile) {
        for TypeBlock { name: ty, extends: _, relations } in types {
            self.add(&ty.text, DEFINED_AS, "type");
            for (relation, expr) in relations {
                let name = format!("{}#{}", ty.text, relation.text);
                self.add(&name, DEFINED_AS, "relation");
                self.add(&name, "define", &expr.as_ref().map(sorted).unwrap_or_default());
            }
        }
        for ConditionSpec { name, parameters, body } in conditions {
            let name = condition_name(&name.text);
            self.add(&name, DEFINED_AS, "condition");
            self.add(&name, "when", body.text.trim());
            parameters.iter().for_each(|(parameter, ty)| self.parameter(&name, parameter, &ty.text));
        }
    }
}

impl Setting {
    pub fn line(&self) -> String {
        format!("{}: {}", self.key, self.value)
    }
}

/// The keys of the policy, a type, a role, a permission or a condition, less its description.
fn meaningful(yaml: &Yaml) -> impl Iterator<Item = (&str, &Yaml)> {
    yaml.entries().iter().map(|(key, value)| (key.text.as_str(), value)).filter(|(key, _)| *key != "description")
}

fn text(yaml: &Yaml) -> String {
    yaml.as_str().map_or_else(|| yaml.to_json().to_string(), str::to_owned)
}

/// An expression or a kind of subject in its one spelling, and anything else as it is.
fn normalized(yaml: &Yaml) -> String {
    let word = Word::new(text(yaml), Place::default());
    let mut unreported = Diagnostics::default();
    let expr = Expr::parse(&word, &mut unreported).map(|expr| sorted(&expr));
    expr.or_else(|| SubjectSpec::parse(&word, &mut unreported).map(|spec| subject(&spec))).unwrap_or(word.text)
}

/// With the operands of each `or` and `and` in order, and no needless parentheses.
fn sorted(expr: &Expr) -> String {
    let join = |parts: BTreeSet<String>, word: &str| Vec::from_iter(parts).join(word);
    match expr {
        Expr::Name(_) | Expr::From { .. } => expr.to_string(),
        Expr::Direct(_, specs) => format!("[{}]", join(specs.iter().map(subject).collect(), ", ")),
        Expr::Any(_) => join(operands(expr).into_iter().map(enclosed).collect(), " or "),
        Expr::All(_) => join(operands(expr).into_iter().map(enclosed).collect(), " and "),
        Expr::Except(base, unless) => format!("{} but not {}", enclosed(base), enclosed(unless)),
    }
}

fn enclosed(expr: &Expr) -> String {
    match expr {
        Expr::Any(_) | Expr::All(_) | Expr::Except(..) => format!("({})", sorted(expr)),
        Expr::Name(_) | Expr::From { .. } | Expr::Direct(..) => sorted(expr),
    }
}

/// Those of `a or (b or c)` are `a`, `b` and `c`.
fn operands(expr: &Expr) -> Vec<&Expr> {
    let (Expr::Any(parts) | Expr::All(parts)) = expr else { return vec![expr] };
    let is_alike = |part: &Expr| std::mem::discriminant(part) == std::mem::discriminant(expr);
    parts.iter().flat_map(|part| if is_alike(part) { operands(part) } else { vec![part] }).collect()
}

fn subject(SubjectSpec { ty, set, wildcard, condition }: &SubjectSpec) -> String {
    let set = set.as_ref().map(|set| format!("#{}", set.text)).unwrap_or_default();
    let condition = condition.as_ref().map(|name| format!(" with {}", name.text)).unwrap_or_default();
    format!("{}{set}{}{condition}", ty.text, if *wildcard { ":*" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(text: &str) -> Vec<String> {
        let mut outline = Outline::default();
        outline.policy(&Yaml::parse(&mut Diagnostics::new("policy", text)).unwrap());
        let keys = outline.0.iter().filter(|it| it.key != DEFINED_AS);
        keys.map(|it| format!("{} {}", it.name, it.line())).collect()
    }

    #[test]
    fn a_key_that_the_language_does_not_have_yet_is_kept_whatever_its_value() {
        let text = "
top: 1
conditions: {c: {cached: false}}
types:
  doc:
    steps: [b, a]
    columns: {description: string}
    rules: {share: nobody, sign: {}}
    roles: {reader: {days: 0}}
    permissions: {read: {tags: []}}";
        let wanted = [
            "condition c cached: false",
            "doc columns.description: string",
            "doc rules.share: nobody",
            "doc rules.sign: {}",
            "doc steps: [\"b\",\"a\"]",
            "doc#read tags: []",
            "doc#reader days: 0",
            "the policy top: 1",
        ];
        assert_eq!(settings(text), wanted);
    }
}
