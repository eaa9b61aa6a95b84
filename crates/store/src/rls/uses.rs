//! What the protected tables need of a policy.
//!
//! The catalogue is the record of what is protected, so a dropped table or a hand-written policy counts too.

use indexmap::IndexSet;
use rolegate_core::model::{Error, Reason, some_of};
use rolegate_core::policy::Policy;
use sqlx::PgConnection;

use super::program::{DELETE_RULE, obstacle};
use super::row_policy::lacks_field;
use super::row_rule::{Rule, listed};
use crate::{StoreError, StoreResult, with_timeout};

/// One call in a table's policy.
pub struct Use {
    table: String,
    permission: String,
    pub ty: String,
    /// What the table has, if it reads fields.
    pub fields: Option<String>,
    /// That of the rule which is written into the table's policy, if one is.
    shape: Option<String>,
}

pub async fn find(connection: &mut PgConnection) -> StoreResult<Vec<Use>> {
    // A call to `allowed` shows its type only when the resource starts with a literal.
    let sql = r"SELECT DISTINCT polrelid::regclass::text, call[2], call[3],
                    CASE WHEN starts_with(call[1], 'row_') THEN call[4] END, CASE WHEN call[1] = 'row_deadline' THEN call[5] END
                FROM pg_policy, regexp_matches(
                    concat(pg_get_expr(polqual, polrelid), ' ', pg_get_expr(polwithcheck, polrelid)),
                    '(?:rolegate\.|[^.[:alnum:]_])(resources|allowed|row_allowed|row_deadline)\(''([^'']*)''::text, \(*''([^'':]*)'
                    '(?:''::text, ''([^'']*)''::text(?:, ''([^'']*))?)?', 'g') AS call
                WHERE EXISTS (SELECT FROM pg_depend JOIN pg_proc ON pg_proc.oid = refobjid AND refclassid = 'pg_proc'::regclass
                              WHERE classid = 'pg_policy'::regclass AND objid = pg_policy.oid
                                  AND pronamespace = 'rolegate'::regnamespace)
                ORDER BY 1, 2";
    let found: Vec<(_, _, _, _, _)> = with_timeout(sqlx::query_as(sql).fetch_all(connection)).await?;
    let named = |(table, permission, ty, fields, shape)| Use { table, permission, ty, fields, shape };
    Ok(found.into_iter().map(named).collect())
}

/// Refuses a policy that lacks what a protected table needs, or that one would not follow.
pub async fn check_tables(connection: &mut PgConnection, policy: &Policy) -> StoreResult<()> {
    let uses = find(connection).await?;
    let fault = |it: &Use| Some(format!("the table {}: {}", it.table, it.check(policy).err()?));
    let broken: IndexSet<String> = uses.iter().filter_map(fault).collect();
    if broken.is_empty() {
        return Ok(());
    }
    let message = format!(
        "row-level security needs what this policy takes away; change the tables first:\n{}",
        some_of(&Vec::from_iter(broken), "\n")
    );
    Err(StoreError::Refused(Error::new(Reason::PolicyConflict, message)))
}

impl Use {
    fn check(&self, policy: &Policy) -> Result<(), String> {
        const WAY_OUT: &str =
            "`rolegate rls protect --row-by-row`, apply the policy, and protect the table again without that flag";
        let ty = policy.type_named(&self.ty).map_err(|error| error.to_string())?;
        // The rule may come and go, but the permission that stands in for it must stay.
        let name = self.permission.strip_prefix(DELETE_RULE).map_or(self.permission.as_str(), str::trim_start);
        let slot = ty.slot_named(name, "permission").map_err(|error| error.to_string())?;
        let Some(fields) = &self.fields else {
            return match (obstacle(policy, slot), Rule::named(policy, ty, name)) {
                (None, _) => Ok(()),
                (Some(obstacle), Ok(_)) => Err(format!("{obstacle}; pass --field to {WAY_OUT}")),
                (Some(obstacle), Err(_)) => Err(obstacle),
            };
        };
        Rule::named(policy, ty, name)?;
        let rule = Rule::named(policy, ty, &self.permission).ok();
        let is_lacking = |(field, is_flag): &(&str, bool)| !fields.split(' ').any(|it| it == listed(field, *is_flag));
        if let Some((field, _)) = rule.iter().flat_map(Rule::needs).find(is_lacking) {
            return Err(format!("{} to {WAY_OUT}", lacks_field(&self.permission, ty, field)));
        }
        if self.shape.is_some() && self.shape != rule.map(|rule| rule.shape()) {
            let name = if name == self.permission { name } else { "DELETE" };
            return Err(format!("its test for {name} would be out of date; run {WAY_OUT}"));
        }
        Ok(())
    }
}
