//! A replica with a memory budget holds the shared part and the tenants in use.
//!
//! Work that meets a gap asks the [`Keeper`], which gives it a snapshot of its own with that gap filled. The same
//! tenants then go on the [`shelf`] for others. That step may be lost or undone at any time, which costs only another load.

mod fetch;
mod keeper;
mod lanes;
mod loaded;
mod overdraft;
mod sample;
mod shared;
mod shelf;
mod source;
mod stored;
mod survey;

pub use self::keeper::{Keeper, Quest};
pub use self::loaded::{Loaded, Purpose};
pub use self::sample::is_sampled;
pub use self::shared::{SharedPart, shared_types};
pub use self::source::{Errand, Large, Parcel, Source};
pub use self::stored::StoredTenants;
pub use self::survey::{Findings, Survey};
