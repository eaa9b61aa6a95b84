//! Who may delete a row of a protected table.
//!
//! Deleting a row that is a resource is deleting the resource, so it needs what the policy's `delete` rule needs.
//! The table's policy names the rule, and not its present meaning, so that it follows a change of policy.

use rolegate_core::policy::{Needs, Policy, SlotId, Type};
use sqlx::PgConnection;
use sqlx::postgres::types::Oid;

use super::program::DELETE_RULE;
use crate::{StoreResult, with_timeout};

/// What a row is to the resource that its column names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Row {
    IsResource,
    /// One of many that belong to it, as a tenant's routes do.
    IsPart,
    /// Taken for the resource, unless `--delete` says who may delete it.
    Unknown,
}

pub struct Deleting {
    /// The subject needs each of these, as `rolegate.resources` takes them.
    pub needs: Vec<String>,
    /// What the user may not expect.
    pub note: Option<String>,
}

impl Row {
    pub async fn of(connection: &mut PgConnection, table: Oid, column: &str, ty: &Type) -> StoreResult<Self> {
        let sql = "SELECT relname::text,
                       EXISTS (SELECT FROM pg_index WHERE indrelid = $1 AND indisunique AND indnkeyatts = 1 AND indkey[0] = attnum),
                       EXISTS (SELECT FROM pg_constraint WHERE conrelid = $1 AND contype = 'f' AND conkey = ARRAY[attnum])
                   FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid WHERE pg_class.oid = $1 AND attname::text = $2";
        let query = sqlx::query_as(sql).bind(table).bind(column);
        let (name, is_unique, is_foreign_key): (String, bool, bool) = with_timeout(query.fetch_one(connection)).await?;
        let is_named_for_type = [ty.name.to_string(), format!("{}s", ty.name)].contains(&name.to_lowercase());
        Ok(if is_unique || column.eq_ignore_ascii_case("id") || is_named_for_type {
            Self::IsResource
        } else if is_foreign_key || ty.is_tenant {
            Self::IsPart
        } else {
            Self::Unknown
        })
    }
}

/// `write` and `delete` are the permissions of the flags of those names. `obstacle` says what the table cannot decide.
pub fn deleting(
    policy: &Policy,
    ty: &Type,
    row: Row,
    write: &str,
    delete: Option<&str>,
    obstacle: fn(&Policy, SlotId) -> Option<String>,
) -> Deleting {
    let asked = delete.unwrap_or(write);
    let by_rule = format!("{DELETE_RULE} {asked}");
    let has_rule = ty.rules.delete != Needs::Operator;
    let needs = match (row, delete) {
        (Row::IsResource | Row::Unknown, None) => vec![by_rule],
        (Row::IsResource, Some(_)) if has_rule => vec![asked.to_owned(), by_rule],
        // An OpenFGA model has no rules, so there `--delete` is the only way to say it.
        _ => return Deleting { needs: vec![asked.to_owned()], note: None },
    };
    let name = &ty.name;
    let note = match ty.rules.delete {
        Needs::Anyone => None,
        Needs::Operator => {
            Some(format!("nobody may DELETE rows, since {name} has no delete rule; add one, or pass --delete"))
        }
        Needs::Slot(rule) => match obstacle(policy, rule) {
            Some(obstacle) => Some(format!("nobody may DELETE rows, since {obstacle}")),
            None => (row == Row::Unknown).then(|| {
                format!(
                    "each row is taken for one {name}, so DELETE needs {}; if it is only a part of one, pass --delete",
                    policy[rule].name
                )
            }),
        },
    };
    Deleting { needs, note }
}
