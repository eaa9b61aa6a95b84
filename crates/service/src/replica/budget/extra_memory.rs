//! Bounds the memory that requests hold beside the budget, for the tenants that they need all at once.

use std::sync::Arc;

use rolegate_core::model::{Error, Reason, Result, bounds};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Bytes for each permit. Less than this is not counted.
const UNIT: u64 = 1_000_000;

/// Has room for two requests that each take the most that one may.
pub struct ExtraMemory {
    free: Arc<Semaphore>,
    most_each: u32,
}

pub struct Reservation(OwnedSemaphorePermit);

impl ExtraMemory {
    pub fn new(most_each: u64) -> Self {
        let most_each = u32::try_from(most_each / UNIT).unwrap_or(u32::MAX).min(u32::MAX / 16);
        Self { free: Arc::new(Semaphore::new(2 * most_each as usize)), most_each }
    }

    /// Waits until there is room for the most that a load may bring.
    pub async fn reserve(&self) -> Result<Reservation> {
        let busy = |_| Error::new(Reason::Overloaded, "other requests hold too many tenants at once; try again");
        let permit = tokio::time::timeout(bounds::WAIT, self.free.clone().acquire_many_owned(self.most_each));
        permit.await.map_err(busy)?.map(Reservation).map_err(Error::internal)
    }
}

impl Reservation {
    /// Gives back all but `bytes`.
    pub fn keep(mut self, bytes: u64) -> OwnedSemaphorePermit {
        usize::try_from(bytes / UNIT).ok().and_then(|units| self.0.split(units)).unwrap_or(self.0)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_load_waits_until_the_others_hold_no_more_than_one_may() {
        let extra_memory = ExtraMemory::new(64 * UNIT);
        let mut held = Vec::new();
        for bytes in [UNIT / 2, 30 * UNIT, 34 * UNIT, 500 * UNIT] {
            held.push(extra_memory.reserve().now_or_never().unwrap().unwrap().keep(bytes));
        }
        drop(held.remove(1));
        assert!(extra_memory.reserve().now_or_never().is_none());
        held.pop();
        assert!(extra_memory.reserve().now_or_never().is_some());
    }
}
