//! The paths that are served, and the credential that each needs.
//!
//! A path is open only if it is listed here, and one that is not listed at all needs `admin`. So a new
//! RPC cannot be left unguarded by being forgotten.

use rolegate_service::service::credentials::Level;

pub const ENVOY: &str = "/envoy.service.auth.v3.Authorization/Check";

pub const AUTHZEN: [&str; 5] = [
    "/access/v1/evaluation",
    "/access/v1/evaluations",
    "/access/v1/search/subject",
    "/access/v1/search/resource",
    "/access/v1/search/action",
];

pub const AUTHZEN_METADATA: &str = "/.well-known/authzen-configuration";

pub const CONSOLE: &str = "/console";

/// Where a session's link leads, beneath [`CONSOLE`].
pub const CONSOLE_ENTRY: &str = "/enter";

pub fn is_rpc(path: &str) -> bool {
    path.starts_with("/rolegate.v1.")
}

pub fn is_console(path: &str) -> bool {
    path.strip_prefix(CONSOLE).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The level that a path needs; `None` for an open one.
#[inline]
pub fn level_for(path: &str) -> Option<Level> {
    let (service, method) = path.rsplit_once('/').unwrap_or_default();
    match (service, method) {
        (
            "/rolegate.v1.DecisionService"
            | "/envoy.service.auth.v3.Authorization"
            | "/access/v1"
            | "/access/v1/search",
            _,
        ) => Some(Level::Check),
        ("/rolegate.v1.AccessService", _) => Some(Level::Write),
        ("/rolegate.v1.AdminService", "Watch" | "Follow" | "ReadTenants" | "GetRevision" | "ReportDenials") => {
            Some(Level::Follow)
        }
        (
            "/grpc.health.v1.Health"
            | "/grpc.reflection.v1.ServerReflection"
            | "/grpc.reflection.v1alpha.ServerReflection",
            _,
        )
        | ("/.well-known", "authzen-configuration") => None,
        _ => Some(Level::Admin),
    }
}

pub fn needs_store(path: &str) -> bool {
    path.starts_with("/rolegate.v1.AccessService/") || path.starts_with("/rolegate.v1.AdminService/")
}
