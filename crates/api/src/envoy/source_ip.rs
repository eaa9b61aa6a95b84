//! The client's address, for conditions.

use std::net::{IpAddr, SocketAddr};

use super::headers::Headers;
use super::proto::AttributeContext;

/// Envoy's peer or, behind `trusted_hops` proxies, the peer that the outermost of them wrote down. Whatever
/// comes before that in the header is the client's own word. A header that is too short gives no address.
pub fn find(attributes: &AttributeContext, headers: &Headers<'_>, trusted_hops: usize) -> Option<String> {
    let Some(position) = trusted_hops.checked_sub(1) else {
        let socket = attributes.source.as_ref()?.address.as_ref()?.socket_address.as_ref()?;
        return Some(socket.address.clone());
    };
    let entry = headers.get("x-forwarded-for")?.rsplit(',').nth(position)?.trim();
    let address = entry.parse::<IpAddr>().or_else(|_| entry.parse::<SocketAddr>().map(|socket| socket.ip()));
    address.ok().map(|address| address.to_string())
}
