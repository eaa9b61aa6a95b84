//! Compiles a policy to the table of rules that the functions of `rows.sql` run.

use indexmap::IndexMap;
use rolegate_core::policy::{Needs, Policy, Type};
use serde_json::{Map, Value, json};

use super::program::{DELETE_RULE, for_leaves};
use super::row_rule::{Kind, Rule, Test, listed};

/// For the types that have fields, and those in `more`. `TYPE` says where a row lies, `TYPE NAME` has a rule or
/// `{"error": ...}`, and `TYPE NAME / PART` has what `rolegate.row_ids` needs for that part.
pub fn compile(policy: &Policy, more: &[&str]) -> Value {
    let mut table = Map::new();
    for ty in policy.types_as_written().filter(|ty| !ty.fields.is_empty() || more.contains(&ty.name.as_str())) {
        table.insert(ty.name.to_string(), layout(policy, ty));
        let delete = (ty.rules.delete != Needs::Anyone).then_some(DELETE_RULE);
        for name in ty.names().chain(delete) {
            let key = format!("{} {name}", ty.name);
            match Rule::named(policy, ty, name) {
                Ok(rule) => {
                    table.extend(parts(&rule).into_iter().map(|(part, rules)| (format!("{key} / {part}"), rules)));
                    table.insert(key.clone(), whole(&rule, &key));
                }
                Err(error) => drop(table.insert(key, json!({"error": error}))),
            }
        }
    }
    table.into()
}

fn layout(policy: &Policy, ty: &Type) -> Value {
    let fields = policy.fields_of(ty.id).filter(|(_, field)| field.kind.is_place());
    let places = fields.map(|(id, field)| json!({"field": field.name, "type": policy.field_kind_name(id)}));
    let tenants = policy.types.iter().filter(|ty| ty.is_tenant).map(|ty| &ty.name);
    json!({"places": Vec::from_iter(places), "tenants": Vec::from_iter(tenants)})
}

/// What decides on one row: all of the tests, with one program between them.
fn whole(rule: &Rule<'_>, key: &str) -> Value {
    let policy = rule.policy;
    let (program, goals) = for_leaves(policy, rule.ty.id, rule.tests.iter().map(|test| test.leaf));
    let describe = |(test, fact): (&Test<'_>, Option<usize>)| {
        let kind = match test.kind {
            Kind::Flag => "flag",
            Kind::Named => "named",
            Kind::Ancestor | Kind::Follows | Kind::Stored => "fact",
        };
        json!({
            "kind": kind,
            "field": test.field,
            "type": policy[test.target].name,
            "fact": fact,
            "is_sure": test.is_sure,
            "must_fit": test.must_fit(),
            "ancestors": test.ancestors,
        })
    };
    let places = rule.places().into_iter().map(|(field, ty)| json!({"field": field, "type": policy[ty].name}));
    json!({
        "key": key,
        "shape": rule.shape(),
        "needs": Vec::from_iter(rule.needs().into_iter().map(|(field, is_flag)| listed(field, is_flag))),
        "rule": rule.path(),
        "tests": Vec::from_iter(rule.tests.iter().zip(goals).map(describe)),
        "program": program,
        "places": Vec::from_iter(places),
        "is_record": rule.ty.is_record,
    })
}

fn parts(rule: &Rule<'_>) -> Vec<(String, Value)> {
    let policy = rule.policy;
    let mut parts = Vec::new();
    for (number, test) in rule.tests.iter().enumerate().filter(|(_, test)| test.kind != Kind::Flag) {
        parts.push((format!("test {number}"), ids_passing(rule, &[test], &test.ancestors)));
    }
    let mut by_field = IndexMap::<&str, Vec<&Test<'_>>>::new();
    for test in rule.allowing(&rule.logic).unwrap_or_default() {
        by_field.entry(test.field).or_default().push(test);
    }
    for (field, tests) in by_field {
        parts.push((format!("column {field}"), ids_passing(rule, &tests, &[])));
    }
    for (field, ty) in rule.places() {
        let way = Vec::from_iter(policy.ancestor_types(ty).into_iter().map(|above| &policy[above].name));
        parts.push((format!("barred {field}"), json!({"type": policy[ty].name, "way": way})));
    }
    parts
}

/// Finds the ids that pass any of `tests`, which are of one field. The facts below `goals` are the answer.
fn ids_passing(rule: &Rule<'_>, tests: &[&Test<'_>], ancestors: &[&str]) -> Value {
    let policy = rule.policy;
    let (program, facts) = for_leaves(policy, rule.ty.id, tests.iter().map(|test| test.leaf));
    let goals = facts.into_iter().flatten().max().map(|last| last + 1);
    json!({
        "type": tests.first().map(|test| &policy[test.target].name),
        "is_named": tests.iter().any(|test| test.kind == Kind::Named),
        "is_sure": tests.iter().all(|test| test.is_sure),
        "program": goals.map(|_| program),
        "goals": goals,
        "ancestors": ancestors,
    })
}
