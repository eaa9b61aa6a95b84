//! A policy's [`RowRule`], as plain logic over tests of one column each.
//!
//! The rules of `rows.sql` and a table's own policy are both written from this, so they decide alike.

use indexmap::IndexSet;
use rolegate_core::policy::{Bound, FieldId, FieldKind, Leaf, Needs, Policy, RowRule, SlotId, Type, TypeId};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::program::{DELETE_RULE, condition_obstacle, negates};

/// The name under which a row has the resource's own id.
pub const ID: &str = "id";

pub struct Rule<'a> {
    pub policy: &'a Policy,
    pub ty: &'a Type,
    pub logic: Logic,
    pub tests: Vec<Test<'a>>,
}

pub enum Logic {
    Constant(bool),
    Any(Vec<Self>),
    All(Vec<Self>),
    Not(Box<Self>),
    /// By its place in [`Rule::tests`].
    Test(usize),
}

/// In the order of what they cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Flag,
    /// The field names the subject.
    Named,
    /// The subject has something on the ancestor that the field names.
    Ancestor,
    /// It has something on the parent, or on whatever else the field names.
    Follows,
    /// It has something that is stored on the row's id.
    Stored,
}

pub struct Test<'a> {
    pub leaf: Leaf,
    pub kind: Kind,
    pub field: &'a str,
    /// The type of what the field names.
    pub target: TypeId,
    /// Whether it can allow. Otherwise it takes away, and then what is only possible counts too.
    pub is_sure: bool,
    /// The fields that must name the stored ancestors of what this one names. Each is called after its type.
    pub ancestors: Vec<&'a str>,
}

impl<'a> Rule<'a> {
    /// For a permission as `rolegate.resources` takes it. The error says why SQL cannot decide it.
    pub fn named(policy: &'a Policy, ty: &'a Type, permission: &str) -> Result<Self, String> {
        let stand_in = permission.strip_prefix(DELETE_RULE).map(str::trim_start);
        let slot = match (stand_in, ty.rules.delete) {
            (Some(_), Needs::Slot(slot)) => slot,
            (Some(_), Needs::Operator) => {
                return Ok(Self { policy, ty, logic: Logic::Constant(false), tests: Vec::new() });
            }
            _ => ty.slot_named(stand_in.unwrap_or(permission), "permission").map_err(|error| error.to_string())?,
        };
        Self::of(policy, slot)
    }

    fn of(policy: &'a Policy, slot: SlotId) -> Result<Self, String> {
        if let Some(obstacle) = condition_obstacle(policy, slot) {
            return Err(obstacle);
        }
        let reading = policy.reading(slot).map_err(|error| format!("{}: {error}", policy[slot].name))?;
        let ty = &policy[policy[slot].ty];
        let mut rule = Self { policy, ty, logic: Logic::Constant(false), tests: Vec::new() };
        rule.logic = rule.translate(&reading.rule, &reading.leaves, Bound::Sure);
        if rule.allowing(&rule.logic).is_none() {
            return Err(format!("{} on {} can hold on a row that names nothing", policy[slot].name, ty.name));
        }
        Ok(rule)
    }

    fn translate(&mut self, rule: &RowRule, leaves: &IndexSet<Leaf>, bound: Bound) -> Logic {
        match rule {
            RowRule::Any(parts) | RowRule::All(parts) => {
                let parts = parts.iter().map(|part| self.translate(part, leaves, bound)).collect();
                self.join(parts, matches!(rule, RowRule::Any(_)))
            }
            RowRule::Except(sides) => {
                let base = self.translate(&sides[0], leaves, bound);
                let unless = match self.translate(&sides[1], leaves, bound.opposite()) {
                    Logic::Constant(value) => Logic::Constant(!value),
                    unless => Logic::Not(Box::new(unless)),
                };
                self.join(vec![base, unless], false)
            }
            RowRule::Undecided => Logic::Constant(bound == Bound::Possible),
            RowRule::Leaf(leaf) => self.add_test(leaves[*leaf], bound),
        }
    }

    /// Without constants, and with the cheapest part first.
    fn join(&self, parts: Vec<Logic>, is_any: bool) -> Logic {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Logic::Constant(value) if value == is_any => return part,
                Logic::Constant(_) => {}
                Logic::Any(inner) if is_any => kept.extend(inner),
                Logic::All(inner) if !is_any => kept.extend(inner),
                _ => kept.push(part),
            }
        }
        kept.sort_by_key(|part| self.cost(part));
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Logic::Constant(!is_any)),
            _ if is_any => Logic::Any(kept),
            _ => Logic::All(kept),
        }
    }

    fn cost(&self, logic: &Logic) -> Option<Kind> {
        match logic {
            Logic::Constant(_) => None,
            Logic::Any(parts) | Logic::All(parts) => parts.iter().filter_map(|part| self.cost(part)).max(),
            Logic::Not(inner) => self.cost(inner),
            Logic::Test(test) => Some(self.tests[*test].kind),
        }
    }

    fn add_test(&mut self, leaf: Leaf, bound: Bound) -> Logic {
        let policy = self.policy;
        let is_sure = bound == Bound::Sure;
        let (kind, field) = match leaf {
            Leaf::Flag(field) => (Kind::Flag, Some(field)),
            Leaf::Named(field) => (Kind::Named, Some(field)),
            Leaf::Follows(field, _) if self.is_ancestor(field) => (Kind::Ancestor, Some(field)),
            Leaf::Follows(field, _) => (Kind::Follows, Some(field)),
            Leaf::Granted(_) | Leaf::CustomGiving(_) | Leaf::Linked(..) | Leaf::Oneself => (Kind::Stored, None),
            // The subject is never a set.
            Leaf::IsSet | Leaf::Within(_) => return Logic::Constant(false),
            // Neither is in a rule that gets this far. If one were, it would allow nothing.
            Leaf::Condition(_) | Leaf::CustomNamed(_) => return Logic::Constant(!is_sure),
        };
        if let Some(known) = self.tests.iter().position(|test| test.leaf == leaf && test.is_sure == is_sure) {
            return Logic::Test(known);
        }
        let must_agree = is_sure && kind == Kind::Follows && field == policy.parent_field(self.ty.id);
        let ancestors = policy.fields_of(self.ty.id).filter(|(id, _)| must_agree && self.is_ancestor(*id));
        let ancestors = ancestors.map(|(_, field)| field.name.as_str()).collect();
        let target = field.and_then(|field| policy[field].kind.target()).unwrap_or(self.ty.id);
        let field = field.map_or(ID, |field| policy[field].name.as_str());
        self.tests.push(Test { leaf, kind, field, target, is_sure, ancestors });
        Logic::Test(self.tests.len() - 1)
    }

    fn is_ancestor(&self, field: FieldId) -> bool {
        matches!(self.policy[field].kind, FieldKind::Ancestor(_))
    }

    /// Tests of ids, one of which every row that `logic` allows must pass.
    pub fn allowing(&self, logic: &Logic) -> Option<Vec<&Test<'a>>> {
        match logic {
            Logic::Constant(false) => Some(Vec::new()),
            Logic::Constant(true) | Logic::Not(_) => None,
            Logic::Any(parts) => {
                let each: Option<Vec<_>> = parts.iter().map(|part| self.allowing(part)).collect();
                Some(each?.concat())
            }
            Logic::All(parts) => {
                let is_wide = |tests: &Vec<&Test<'_>>| tests.iter().any(|test| test.kind == Kind::Ancestor);
                parts.iter().filter_map(|part| self.allowing(part)).min_by_key(is_wide)
            }
            Logic::Test(test) => Some(&self.tests[*test]).filter(|test| test.kind != Kind::Flag).map(|test| vec![test]),
        }
    }

    /// Whether `logic` may allow a row that passes none of the tests that `is_left_out` picks.
    pub fn may_allow_without(&self, logic: &Logic, is_left_out: &dyn Fn(&Test<'_>) -> bool) -> bool {
        match logic {
            Logic::Constant(value) => *value,
            Logic::Any(parts) => parts.iter().any(|part| self.may_allow_without(part, is_left_out)),
            Logic::All(parts) => parts.iter().all(|part| self.may_allow_without(part, is_left_out)),
            Logic::Not(_) => true,
            Logic::Test(test) => !is_left_out(&self.tests[*test]),
        }
    }

    /// The fields that say where a row lies, with the types that they name. With no parent field, its id does too.
    pub fn places(&self) -> Vec<(&'a str, TypeId)> {
        let fields = self.policy.fields_of(self.ty.id).filter(|(_, field)| field.kind.is_place());
        let named = fields.filter_map(|(_, field)| Some((field.name.as_str(), field.kind.target()?)));
        let itself = self.policy.parent_field(self.ty.id).is_none().then_some((ID, self.ty.id));
        named.chain(itself).collect()
    }

    /// The fields that a table must have, each with whether it is a flag. A suspension needs all of the places.
    pub fn needs(&self) -> IndexSet<(&'a str, bool)> {
        let tested = self.tests.iter().map(|test| (test.field, test.kind == Kind::Flag));
        let places = self.places().into_iter().map(|(field, _)| (field, false));
        tested.chain(places).filter(|(field, _)| *field != ID).collect()
    }

    /// Whether a subject can have less with a role than without it.
    pub fn roles_take_away(&self) -> bool {
        let mut by_roles = self.tests.iter().filter(|test| test.kind > Kind::Named);
        by_roles.any(|test| !test.is_sure || negates(self.policy, self.ty.id, test.leaf))
    }

    /// The logic as a JSON path, over an array with the numbers of the tests that a row passes.
    pub fn path(&self) -> String {
        self.logic.write(["!", " && ", " || "], &|test| format!("$[*] == {test}"))
    }

    /// A digest of all that a table's policy takes from the rule. Who has which role is no part of it.
    pub fn shape(&self) -> String {
        let tests = self.tests.iter().map(|test| json!([test.kind as u8, test.field, test.is_sure, test.ancestors]));
        let places: Vec<&str> = self.places().into_iter().map(|(field, _)| field).collect();
        let whole = json!([self.path(), Vec::from_iter(tests), places, self.roles_take_away()]);
        Sha256::digest(whole.to_string()).iter().take(12).map(|byte| format!("{byte:02x}")).collect()
    }
}

impl Test<'_> {
    /// Whether it counts only on a row that lies where its roles are stored.
    pub fn must_fit(&self) -> bool {
        self.is_sure && self.kind == Kind::Stored
    }
}

impl Logic {
    /// `words` are a language's not, and, or.
    pub fn write(&self, words: [&str; 3], test: &dyn Fn(usize) -> String) -> String {
        let [not, and, or] = words;
        let each = |parts: &[Self]| Vec::from_iter(parts.iter().map(|part| part.write(words, test)));
        match self {
            Self::Constant(value) => format!("(1 {} 0)", if *value { ">" } else { "<" }),
            Self::Any(parts) => format!("({})", each(parts).join(or)),
            Self::All(parts) => format!("({})", each(parts).join(and)),
            Self::Not(inner) => format!("({not}{})", inner.write(words, test)),
            Self::Test(number) => format!("({})", test(*number)),
        }
    }
}

/// A field as the functions' argument `fields` lists it.
pub fn listed(field: &str, is_flag: bool) -> String {
    format!("{field}:{}", if is_flag { "bool" } else { "id" })
}
