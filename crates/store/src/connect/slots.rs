//! Bounds the backends that a server has in Postgres, those of queries that were given up included.
//!
//! A query is given up by closing its connection. Postgres looks for that every [`CHECK_INTERVAL`], and then ends the
//! query. Until it has surely done so, the connection's slot is not used again.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use scopeguard::ScopeGuard;
use sqlx::pool::PoolConnection;
use sqlx::{Connection, Executor, PgConnection, Postgres};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};

use crate::{StoreError, StoreResult, with_timeout};

pub const CHECK_INTERVAL: Duration = Duration::from_millis(25);
const LINGER: Duration = Duration::from_millis(150);

pub struct Slots {
    free: Arc<Semaphore>,
    count: usize,
}

/// Free again a moment after it is dropped.
pub struct Slot(Option<OwnedSemaphorePermit>);

impl Slots {
    pub fn new(count: usize) -> Self {
        Self { free: Arc::new(Semaphore::new(count)), count }
    }

    pub async fn take(&self, patience: Duration) -> StoreResult<Slot> {
        let permit = timeout(patience, self.free.clone().acquire_owned()).await.ok().and_then(Result::ok);
        let busy = || StoreError::Unavailable(format!("all {} connections for this kind of work are busy", self.count));
        permit.map(|permit| Slot(Some(permit))).ok_or_else(busy)
    }
}

impl Slot {
    /// For a connection on which nothing is running.
    fn free_now(mut self) {
        self.0 = None;
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        if let (Some(permit), Ok(runtime)) = (self.0.take(), Handle::try_current()) {
            runtime.spawn(async move {
                sleep(LINGER).await;
                drop(permit);
            });
        }
    }
}

type Leased = (PoolConnection<Postgres>, Slot);

/// A pooled connection, which goes back to the pool only if its work finished.
pub struct Lease(ScopeGuard<Leased, fn(Leased)>);

impl Lease {
    pub fn new(connection: PoolConnection<Postgres>, slot: Slot) -> Self {
        Self(scopeguard::guard((connection, slot), abandon))
    }

    /// Commits its transaction.
    pub async fn finish<T>(mut self, value: T) -> StoreResult<T> {
        with_timeout(self.execute(sqlx::raw_sql("COMMIT"))).await?;
        self.give_back();
        Ok(value)
    }

    /// For work that needed no transaction.
    pub fn give_back(self) {
        let (connection, slot) = ScopeGuard::into_inner(self.0);
        drop(connection);
        slot.free_now();
    }
}

/// Most statements end by themselves in a moment, and impatient callers must not keep the slots idle.
fn abandon((connection, slot): Leased) {
    let mut connection = connection.detach();
    let Ok(runtime) = Handle::try_current() else { return };
    runtime.spawn(async move {
        if matches!(timeout(CHECK_INTERVAL, connection.ping()).await, Ok(Ok(()))) {
            timeout(CHECK_INTERVAL, connection.close()).await.ok();
            slot.free_now();
        }
    });
}

impl Deref for Lease {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.0.0
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.0.0
    }
}
