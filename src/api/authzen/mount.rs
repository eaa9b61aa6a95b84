//! Serves the API beneath the path of its public URL as well as at the root, since a proxy may or may not
//! take that path off. The metadata is where the standard puts it: after `/.well-known/authzen-configuration`.

use std::sync::Arc;

use http::{Request, Uri};

pub const METADATA: &str = "/.well-known/authzen-configuration";

/// The path of the public URL, with no final slash.
#[derive(Clone)]
pub struct Mount(Arc<str>);

impl Mount {
    pub fn of(public_url: Option<&str>) -> Self {
        let uri = public_url.and_then(|url| url.parse::<Uri>().ok());
        Self(uri.as_ref().map_or("", |uri| uri.path().trim_end_matches('/')).into())
    }

    /// The same request, as if it had been sent to the root.
    pub fn strip<B>(&self, mut request: Request<B>) -> Request<B> {
        let path = request.uri().path();
        let bare = match path.strip_prefix(METADATA) {
            Some(rest) => Some(METADATA).filter(|_| rest.trim_end_matches('/') == &*self.0),
            None => crate::api::paths::AUTHZEN.into_iter().find(|bare| path.strip_prefix(&*self.0) == Some(bare)),
        };
        if let Some(bare) = bare.filter(|bare| *bare != path) {
            let mut parts = request.uri().clone().into_parts();
            parts.path_and_query = Some(http::uri::PathAndQuery::from_static(bare));
            *request.uri_mut() = Uri::from_parts(parts).unwrap_or_default();
        }
        request
    }
}
