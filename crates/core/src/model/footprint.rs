//! Which tenants a write changed. The log stores this, so the names here are a format.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::ObjectRef;

/// The first eight bytes of the SHA-256 of `parts`, joined.
pub fn digest(parts: &[&str]) -> i64 {
    let hash = parts.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
    i64::from_be_bytes(std::array::from_fn(|at| hash[at]))
}

/// Stands for an outermost tenant. Two that share a key only wait for each other needlessly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TenantKey(pub i64);

impl TenantKey {
    pub fn of(tenant: ObjectRef<'_>) -> Self {
        Self(digest(&[tenant.ty, ":", tenant.id]))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Footprint {
    /// How many of its revision's changes are this write's.
    pub changes: usize,
    pub tenants: BTreeSet<TenantKey>,
    /// Whether it changed the shared part: the policy, what lies in no tenant, or a tenant that those rest on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shared: bool,
    /// Whether a resource that was there already now lies beneath another tenant, or beneath none.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub regroups: bool,
    /// Only on the way to a sidecar: its changes were not sent, and `changes` is zero.
    #[serde(skip)]
    pub is_left_out: bool,
}
