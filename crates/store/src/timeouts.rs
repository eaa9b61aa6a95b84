//! Every wait for Postgres has a limit.

use std::time::Duration;

use crate::{StoreError, StoreResult};

/// How long a small statement, or one row of a stream, may take.
pub const TIMEOUT: Duration = Duration::from_secs(20);
/// How long connecting, or reading the head, may take. Short, so that a dead link is soon replaced.
pub const SHORT_TIMEOUT: Duration = Duration::from_secs(3);
/// How long a scan may go without finding a row.
pub const SCAN: Duration = Duration::from_mins(30);

pub async fn within<T>(limit: Duration, work: impl Future<Output = sqlx::Result<T>>) -> StoreResult<T> {
    Ok(tokio::time::timeout(limit, work).await.map_err(|_| StoreError::Silent(limit))??)
}

pub async fn with_timeout<T>(work: impl Future<Output = sqlx::Result<T>>) -> StoreResult<T> {
    within(TIMEOUT, work).await
}
