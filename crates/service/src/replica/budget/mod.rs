//! A replica with a memory budget holds the shared part and the tenants in use.
//!
//! Work that meets a gap asks the [`TenantCache`], which gives it a snapshot of its own with that gap filled. The same
//! tenants then stay for others, until [`eviction`]. That step may be lost or undone at any time, which costs only
//! another load.

mod eviction;
mod extra_memory;
mod fetch;
mod holdings;
mod load_queues;
mod loaded;
mod sample;
mod shared;
mod source;
mod stored;
mod survey;
mod tenant_cache;

pub use self::loaded::{Loaded, Purpose};
pub use self::sample::is_sampled;
pub use self::shared::{build_shared, check_growth, shared_types};
pub use self::source::{Large, LoadChunk, LoadRequest, Source};
pub use self::stored::StoredTenants;
pub use self::survey::{Findings, Survey};
pub use self::tenant_cache::{NeededData, TenantCache};
