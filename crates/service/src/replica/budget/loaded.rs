//! What a load is for, how much it may take, and what came of it.

use std::sync::Arc;

use bytesize::ByteSize;
use hashbrown::HashMap;
use rolegate_core::model::{Error, Gap, Object, Reason, Result};

use crate::replica::Snapshot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Decision,
    /// It never waits for its turn to look up an unknown id, since the write costs more than that.
    Write,
    /// A sidecar's, for which nobody waits.
    Warming,
    /// A pass over every tenant, which leaves none of them in memory.
    Survey,
}

/// How a budget is shared out.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub budget: u64,
    pub shared: u64,
}

impl Room {
    /// What a request that needs several tenants at once may always take, beside the budget.
    const LEAST_EXTRA: u64 = 64_000_000;

    /// However large the shared part has grown, some tenants can still be served.
    fn left(self) -> u64 {
        self.budget.saturating_sub(self.shared).max(self.budget / 8)
    }

    pub fn for_mentions(self) -> u64 {
        self.left() / 16
    }

    pub fn for_tenants(self) -> u64 {
        self.left() - self.for_mentions()
    }

    pub fn for_one_tenant(self, purpose: Purpose) -> u64 {
        if purpose == Purpose::Survey { self.extra() } else { self.left() / 8 * 7 }
    }

    /// What a tenant counts for in the cache. While tenants come and go, parts of the graph are there twice, and the
    /// allocator's pages have holes. Little comes and goes beside one that nearly fills the budget.
    pub fn charge(self, bytes: u64) -> u64 {
        let most = self.for_one_tenant(Purpose::Decision);
        let ample = bytes + bytes / 3;
        if bytes <= most { ample.min(most) } else { ample }
    }

    pub fn extra(self) -> u64 {
        self.budget.max(Self::LEAST_EXTRA)
    }

    /// The budget under which a tenant of so many bytes would fit.
    pub fn needed_for(self, bytes: u64) -> String {
        ample(self.shared + bytes / 7 * 8)
    }
}

/// A size as `--memory-budget` takes it, a little above `bytes`.
pub fn ample(bytes: u64) -> String {
    let bytes = bytes + bytes / 32 + 16;
    if bytes < 10_000_000 { format!("{}KB", bytes.div_ceil(1000)) } else { format!("{}MB", bytes.div_ceil(1_000_000)) }
}

pub fn shown(bytes: u64) -> String {
    ByteSize(bytes).display().si().to_string()
}

#[derive(Clone)]
pub struct Loaded {
    /// At least as fresh as the replica was when it was asked.
    pub snapshot: Arc<Snapshot>,
    pub(super) room: Room,
    /// The resources whose tenants can never be held, with the bytes of those.
    pub(super) too_large: Arc<HashMap<Object, u64>>,
    /// Whether some that were asked for are left out, because the others take all that one request may.
    pub is_full: bool,
}

impl Loaded {
    /// Why no load will fill `gap`, if that is so.
    pub fn refusal(&self, gap: &Gap) -> Option<Error> {
        let (Gap::Resource(name) | Gap::Tenant(name)) = gap else { return None };
        let message = format!(
            "this needs a tenant that does not fit the server's --memory-budget of {}; it needs {}",
            shown(self.room.budget),
            self.room.needed_for(*self.too_large.get(name)?)
        );
        Some(Error::new(Reason::OverBudget, message))
    }

    pub fn too_wide(&self) -> Error {
        let message = format!(
            "this needs more than {} of tenants at once; send it to a server with a larger --memory-budget, or do it a few tenants at a time",
            shown(self.room.extra())
        );
        Error::new(Reason::OverBudget, message)
    }

    /// The snapshot, unless something that is needed for `gaps` was left out.
    pub fn with_all<'a>(self, gaps: impl IntoIterator<Item = &'a Gap>) -> Result<Arc<Snapshot>> {
        let refusal = gaps.into_iter().find_map(|gap| self.refusal(gap));
        refusal.or_else(|| self.is_full.then(|| self.too_wide())).map_or(Ok(self.snapshot), Err)
    }
}
