//! Where the HTTP listener is, as its clients see it: its host names, its path, and whether it is behind TLS.

use std::net::{IpAddr, SocketAddr};

use http::uri::Authority;
use http::{HeaderMap, Request, Uri, header};

use super::paths;

#[derive(Debug, Default)]
pub struct Site {
    pub public_url: Option<String>,
    /// The path of the public URL, with no final slash.
    pub path: String,
    /// Whether this listener has TLS itself.
    pub is_tls: bool,
    names: Vec<String>,
}

/// The host and port that a request was sent to.
pub fn authority<B>(request: &Request<B>) -> Option<&str> {
    request.uri().authority().map(Authority::as_str).or_else(|| request.headers().get(header::HOST)?.to_str().ok())
}

fn host(authority: &str) -> Option<String> {
    Some(authority.parse::<Authority>().ok()?.host().trim_end_matches('.').to_ascii_lowercase())
}

/// Whether a host, with or without its port, can only be this machine.
pub fn is_loopback(authority: &str) -> bool {
    let is_localhost = |host: String| host == "localhost" || host.ends_with(".localhost");
    ip_address(authority).is_some_and(|ip| ip.to_canonical().is_loopback()) || host(authority).is_some_and(is_localhost)
}

/// With or without brackets and a port.
pub fn ip_address(text: &str) -> Option<IpAddr> {
    text.trim_matches(['[', ']']).parse().ok().or_else(|| Some(text.parse::<SocketAddr>().ok()?.ip()))
}

/// Whom proxies say that they passed a request on for. The last is the word of the nearest proxy.
pub fn forwarded_for(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let entries = |name: &'static str| {
        let lines = headers.get_all(name).into_iter().map(|line| line.to_str().unwrap_or("unknown"));
        lines.flat_map(|line| line.split([',', ';'])).map(str::trim)
    };
    let standard = entries("forwarded").filter_map(|pair| pair.split_once('='));
    let standard =
        standard.filter(|(key, _)| key.eq_ignore_ascii_case("for")).map(|(_, value)| value.trim_matches('"'));
    standard.chain(entries("x-real-ip")).chain(entries("x-forwarded-for"))
}

impl Site {
    pub fn new(public_url: Option<&str>, is_tls: bool, names: &[String]) -> Self {
        let uri = public_url.and_then(|url| url.parse::<Uri>().ok()).unwrap_or_default();
        let names = names.iter().map(String::as_str).chain(uri.host()).chain(["localhost"]);
        Self {
            public_url: public_url.map(|url| url.trim_end_matches('/').to_owned()),
            path: uri.path().trim_end_matches('/').to_owned(),
            is_tls,
            names: names.filter_map(host).collect(),
        }
    }

    /// Whether a request was sent to a name that no stranger could have pointed here. An IP address is no name.
    pub fn is_addressed_by<B>(&self, request: &Request<B>) -> bool {
        let is_own =
            |host: String| host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok() || self.names.contains(&host);
        authority(request).and_then(host).is_some_and(is_own)
    }

    /// The same request, as if it had been sent to the root, since a proxy may or may not take the public path off.
    /// AuthZEN's metadata is where the standard puts it, with that path after it.
    pub fn unmount<B>(&self, mut request: Request<B>) -> Request<B> {
        let path = request.uri().path();
        let is_served = |bare: &&str| paths::AUTHZEN.contains(bare) || paths::is_rpc(bare) || paths::is_console(bare);
        let bare = match path.strip_prefix(paths::AUTHZEN_METADATA) {
            Some(rest) => Some(paths::AUTHZEN_METADATA).filter(|_| rest.trim_end_matches('/') == self.path),
            None => path.strip_prefix(&self.path).filter(is_served),
        };
        if let Some(bare) = bare.filter(|bare| *bare != path) {
            let mut parts = request.uri().clone().into_parts();
            let query = request.uri().query();
            parts.path_and_query = query.map_or(bare.to_owned(), |query| format!("{bare}?{query}")).parse().ok();
            *request.uri_mut() = Uri::from_parts(parts).unwrap_or_default();
        }
        request
    }
}
