//! The RPCs, as the protos describe them.

use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, MethodDescriptor};
use rolegate_client::DESCRIPTORS;

static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).unwrap_or_default());

/// Every RPC of the three services.
pub fn all() -> impl Iterator<Item = MethodDescriptor> {
    POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>())
}

/// The RPCs that do not stream.
pub fn unary() -> impl Iterator<Item = MethodDescriptor> {
    all().filter(|method| !method.is_client_streaming() && !method.is_server_streaming())
}

pub fn path(method: &MethodDescriptor) -> String {
    format!("/{}/{}", method.parent_service().full_name(), method.name())
}

pub fn gives_stream(path: &str) -> bool {
    static PATHS: LazyLock<Vec<String>> =
        LazyLock::new(|| all().filter(MethodDescriptor::is_server_streaming).map(|it| self::path(&it)).collect());
    PATHS.iter().any(|known| known == path)
}

/// Whether the call at `path` may change the store. One whose verb is not known here may.
pub fn may_write(path: &str) -> bool {
    const READING: [&str; 8] = ["Check", "BatchCheck", "Get", "List", "Plan", "Read", "Watch", "Follow"];
    let name = path.rsplit('/').next().unwrap_or_default();
    !READING.iter().any(|verb| name.starts_with(verb))
}
