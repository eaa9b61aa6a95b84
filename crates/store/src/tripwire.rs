//! Stops 0.1.0 servers at a suspension.
//!
//! Such a server cannot load one. Left at that, it would go on allowing from memory until `--max-staleness`. But it stops
//! answering at once if the next entry of the log does not follow its own revision. So each recent revision gets a part
//! numbered -1, which that release reads first, and which follows nothing. Later releases read from part 0.

use rolegate_core::model::Revision;
use sqlx::PgConnection;

use super::{StoreResult, with_timeout};

/// How far behind a server may be, and still meet one.
const REACH: i64 = 256;

/// For the transaction that commits `revision`.
pub(super) async fn lay(connection: &mut PgConnection, revision: Revision) -> StoreResult<()> {
    let sql = "INSERT INTO rolegate.log (revision, part, id, previous_id, changes)
               SELECT generate_series(greatest($1 - $2, 2), $1), -1, 0, 0, '[]' ON CONFLICT DO NOTHING";
    with_timeout(sqlx::query(sql).bind(revision.number).bind(REACH).execute(connection)).await.map(drop)
}
