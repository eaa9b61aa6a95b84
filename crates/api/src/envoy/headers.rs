//! The headers of the request that Envoy asks about.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::proto::HttpRequest;

/// A request's headers, from whichever of its two fields Envoy filled.
pub struct Headers<'a>(HashMap<&'a str, Cow<'a, str>>);

impl<'a> Headers<'a> {
    pub fn of(request: &'a HttpRequest) -> Self {
        let mut headers: HashMap<&str, Cow<'_, str>> =
            request.headers.iter().map(|(name, value)| (name.as_str(), value.into())).collect();
        for header in request.header_map.iter().flat_map(|map| &map.headers) {
            // Bytes that are not text become a character that no name may have.
            let value = if header.raw_value.is_empty() {
                &header.value
            } else {
                str::from_utf8(&header.raw_value).unwrap_or("\0")
            };
            headers
                .entry(&header.key)
                .and_modify(|earlier| *earlier = format!("{earlier},{value}").into())
                .or_insert(value.into());
        }
        Self(headers)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(AsRef::as_ref)
    }

    /// Repeated headers arrive joined by commas, and the service behind may read either of them.
    pub fn single(&self, name: &str) -> Option<&str> {
        self.get(name).filter(|value| !value.contains(','))
    }
}
