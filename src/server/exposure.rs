//! Whether the flags say that other machines can reach this server, directly or through a proxy.

use rolegate_api::site::is_loopback;

use super::config::Config;

/// The first flag that says so, in words for a message.
pub fn exposure(config: &Config) -> Option<String> {
    let mut addresses = std::iter::once(&config.listen).chain(&config.http_listen);
    if let Some(address) = addresses.find(|address| !address.is_local()) {
        return Some(format!("{address} is not a loopback address"));
    }
    let is_local = |url: &String| url.parse::<http::Uri>().is_ok_and(|url| url.host().is_some_and(is_loopback));
    if let Some(url) = config.http_public_url.as_ref().filter(|url| !is_local(url)) {
        return Some(format!("--http-public-url {url} is not a loopback address"));
    }
    let name = config.http_host.iter().find(|name| !is_loopback(name))?;
    Some(format!("--http-host {name} is not a loopback name"))
}
