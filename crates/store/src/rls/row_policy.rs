//! Writes the tests of a table whose columns are fields.
//!
//! A test has two halves. The first lets Postgres find rows by its indexes, and passes every row that may be allowed.
//! The second decides: it asks `rolegate.row_allowed` about a statement's first rows, so that a lookup builds no
//! large set, and tests the rest against sets that are each built once, when a row first needs them.

use indexmap::IndexMap;
use rolegate_core::model::{Error, hint, quoted};
use rolegate_core::policy::{FieldKind, Policy, Type};

use super::columns::{Column, Columns};
use super::row_rule::{ID, Kind, Rule, Test, listed};
use super::{Protect, literal};
use crate::{StoreError, StoreResult};

pub const FUNCTIONS: &str = "rolegate.row_allowed, rolegate.row_ids, rolegate.row_deadline, rolegate.row_fits";

/// How a table's policy decides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Deciding {
    /// With the rule written into it, which a new policy must leave as it is.
    BySets,
    /// Only through functions. That follows any new policy, and is slow on many rows.
    RowByRow,
}

pub struct RowTable<'a> {
    policy: &'a Policy,
    ty: &'a Type,
    deciding: Deciding,
    /// By field, and under [`ID`].
    columns: IndexMap<&'a str, Column>,
}

fn refused(message: String) -> StoreError {
    StoreError::Refused(Error::invalid(message).in_field("--field"))
}

impl<'a> RowTable<'a> {
    pub fn new(
        policy: &'a Policy,
        ty: &'a Type,
        request: &'a Protect,
        table: &Columns,
        deciding: Deciding,
    ) -> StoreResult<Self> {
        let mut columns = IndexMap::new();
        for (field, column) in &request.fields {
            let is_a_name = field != ID && field.chars().all(|it| it.is_ascii_alphanumeric() || "_-.".contains(it));
            let is_flag = match policy.find_field(ty.id, field).map(|field| policy[field].kind) {
                Some(FieldKind::String | FieldKind::Int | FieldKind::Timestamp) => {
                    return Err(refused(format!(
                        "only conditions read {field}, and SQL cannot evaluate them; leave it out"
                    )));
                }
                Some(kind) => Some(kind == FieldKind::Flag),
                // The next policy may have it.
                None if deciding == Deciding::RowByRow && is_a_name => None,
                None => {
                    let hint = hint(field, policy.fields_of(ty.id).map(|(_, field)| field.name.as_str()));
                    return Err(refused(format!("{} is no field of {}{hint}", quoted(field), ty.name)));
                }
            };
            if columns.insert(field.as_str(), table.find(column, is_flag)?).is_some() {
                return Err(refused(format!("the field {field} is given twice")));
            }
        }
        columns.insert(ID, table.find(&request.column, Some(false))?);
        // The smallest sets first: the subject itself, the few ancestors, and what is shared with it.
        columns.sort_by_cached_key(|name, _| match policy.find_field(ty.id, name).map(|field| policy[field].kind) {
            Some(FieldKind::Link(target)) if policy[target].sorted.is_empty() => 0,
            Some(FieldKind::Ancestor(_)) => 1,
            None => 2,
            _ => 3,
        });
        Ok(Self { policy, ty, deciding, columns })
    }

    /// Passes the stored rows on which the subject has `permission`.
    pub fn test(&self, permission: &str) -> StoreResult<String> {
        let question = self.question(permission);
        let ids = self.columns.iter().filter(|(_, column)| !column.is_flag());
        let by_index = ids.map(|(field, column)| among(column, &ids_of(&question, &format!("column {field}"))));
        Ok(format!("(({})\n    AND {})", Vec::from_iter(by_index).join("\n        OR "), self.decision(permission)?))
    }

    /// Passes the rows that a subject with `permission` may write.
    pub fn test_of_new_row(&self, permission: &str) -> StoreResult<String> {
        Ok(format!("({}\n    AND {})", self.decision(permission)?, self.fits()))
    }

    /// Says so if `permission` lets someone put a row where they have no role.
    pub fn warning(&self, command: &str, permission: &str) -> Option<String> {
        let rule = Rule::named(self.policy, self.ty, permission).ok()?;
        let places = rule.places();
        let is_place = |field: &str| field != ID && places.iter().any(|(place, _)| *place == field);
        let (place, _) = places.iter().find(|(field, _)| *field != ID)?;
        let is_free = rule.may_allow_without(&rule.logic, &|test| is_place(test.field));
        is_free.then(|| {
            format!(
                "{permission} can hold whatever a row's {place} is, so {command} can put a row where the subject has \
                 no role; use a permission that always needs one there, or keep the role from writing that column"
            )
        })
    }

    fn question(&self, permission: &str) -> String {
        let fields = self.columns.iter().filter(|(field, _)| **field != ID);
        let fields = Vec::from_iter(fields.map(|(field, column)| listed(field, column.is_flag())));
        format!("{}, {}, {}", literal(permission), literal(&self.ty.name), literal(&fields.join(" ")))
    }

    /// The row, as the functions take it.
    fn row(&self) -> String {
        let entry = |(field, column): (&&str, &Column)| {
            let cast = if column.is_flag() { "boolean" } else { "text" };
            format!("{}, {}::{cast}", literal(field), column.sql)
        };
        let entries = Vec::from_iter(self.columns.iter().map(entry));
        // A function takes at most a hundred arguments.
        let objects = entries.chunks(50).map(|some| format!("pg_catalog.jsonb_build_object({})", some.join(", ")));
        Vec::from_iter(objects).join(" || ")
    }

    fn fits(&self) -> String {
        format!("rolegate.row_fits({}, {})", literal(&self.ty.name), self.row())
    }

    fn decision(&self, permission: &str) -> StoreResult<String> {
        let question = self.question(permission);
        let one_row = format!("rolegate.row_allowed({question}, {})", self.row());
        // Only a delete rule gets here undecidable, and the function then raises the reason.
        let Ok(rule) = Rule::named(self.policy, self.ty, permission) else { return Ok(one_row) };
        if let Some((field, _)) = rule.needs().into_iter().find(|(field, _)| !self.columns.contains_key(field)) {
            return Err(refused(lacks_field(permission, self.ty, field)));
        }
        if self.deciding == Deciding::RowByRow {
            return Ok(one_row);
        }
        let by_sets = |part: &str| {
            let test =
                |number: usize| self.passes(&rule.tests[number], &ids_of(&question, &format!("{part} {number}")));
            rule.logic.write(["NOT ", " AND ", "\n            OR "], &test)
        };
        // A suspension bars its own tenant. Elsewhere, a row must pass both with and without the roles that it mutes.
        let outside = |(field, _): (&str, _)| {
            format!("NOT ({})", within(&self.columns[field], &ids_of(&question, &format!("barred {field}")), &[]))
        };
        let if_suspended =
            rule.places().into_iter().map(outside).chain(rule.roles_take_away().then(|| by_sets("unmuted")));
        Ok(format!(
            "CASE WHEN pg_catalog.clock_timestamp() < (SELECT rolegate.row_deadline({question}, {}))\n        \
             THEN {one_row}\n        \
             ELSE {}\n            AND (NOT EXISTS (SELECT FROM {}) OR {}) END",
            literal(&rule.shape()),
            by_sets("test"),
            ids_of(&question, "suspended"),
            Vec::from_iter(if_suspended).join("\n            AND "),
        ))
    }

    /// Never null, so that it can be negated. The table has every field that `test` reads.
    fn passes(&self, test: &Test<'_>, ids: &str) -> String {
        let column = &self.columns[test.field];
        let ancestors = Vec::from_iter(test.ancestors.iter().map(|field| &self.columns[field]));
        match test.kind {
            Kind::Flag => format!("{} IS TRUE", column.sql),
            Kind::Named | Kind::Ancestor => format!("({}) IS TRUE", among(column, ids)),
            _ if test.must_fit() => format!("{} AND {}", within(column, ids, &ancestors), self.fits()),
            Kind::Follows | Kind::Stored => within(column, ids, &ancestors),
        }
    }
}

pub fn lacks_field(permission: &str, ty: &Type, field: &str) -> String {
    let name = if permission.starts_with('#') { "the delete rule" } else { permission };
    format!("{name} on {} needs the field {field}; pass --field {field}=COLUMN", ty.name)
}

fn ids_of(question: &str, part: &str) -> String {
    format!("rolegate.row_ids({question}, {}) AS found", literal(part))
}

/// By an array, which an index can use.
fn among(column: &Column, ids: &str) -> String {
    format!("{} = ANY (ARRAY(SELECT {} FROM {ids}))", column.sql, column.value_of("found.id"))
}

/// By a hash table, for large sets. Neither side has a null, which would make Postgres search all of it.
fn within(column: &Column, ids: &str, ancestors: &[&Column]) -> String {
    let mut ours = vec![column.sql.clone()];
    let mut stored = vec![column.value_of("found.id")];
    for (number, ancestor) in (1..).zip(ancestors) {
        let filler = ancestor.filler();
        let id = format!("found.ancestors[{number}]");
        ours.extend([format!("{} IS NULL", ancestor.sql), format!("coalesce({}, {filler})", ancestor.sql)]);
        stored.extend([format!("{id} IS NULL"), ancestor.value_of(&format!("coalesce({id}, {filler})"))]);
    }
    let stored = Vec::from_iter(stored.iter().enumerate().map(|(number, value)| format!("{value} AS value_{number}")));
    format!(
        "{} IS NOT NULL AND ({}) IN (SELECT * FROM (SELECT {} FROM {ids} OFFSET 0) AS typed WHERE ROW(typed.*) IS NOT NULL)",
        column.sql,
        ours.join(", "),
        stored.join(", "),
    )
}
