//! Whether an actor may make a write. Operators skip these.

pub mod authority;
pub mod borrowed_rights;
pub mod dormant_roles;
pub mod escalation;
pub mod id_reuse;
pub mod kept_roles;
pub mod moving_tenants;
pub mod role_privacy;
pub mod takeable_roles;
pub mod transfer;
mod woken_beneath;
