//! Refuses a database role that row-level security would not hold.

use rolegate_core::model::{Error, quoted, some_of};
use sqlx::PgConnection;
use sqlx::postgres::types::Oid;

use crate::{StoreError, StoreResult, with_timeout};

/// `replaced` names the table's policies that are about to be dropped.
pub async fn refuse_any(
    connection: &mut PgConnection,
    table: Oid,
    role: Oid,
    role_name: &str,
    replaced: &[String],
) -> StoreResult<()> {
    let query = sqlx::query_scalar(include_str!("loopholes.sql")).bind(role).bind(table).bind(replaced);
    let loopholes: Vec<String> = with_timeout(query.fetch_all(connection)).await?;
    if loopholes.is_empty() {
        return Ok(());
    }
    Err(StoreError::Refused(Error::invalid(format!(
        "the role {} could bypass row-level security, so nothing was changed; close each way, or connect the \
         application as another role:\n{}",
        quoted(role_name),
        some_of(&loopholes, "\n")
    ))))
}
