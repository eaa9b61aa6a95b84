//! What the console is given when the server starts.

use std::sync::Arc;

use anyhow::ensure;
use rolegate_api::gate::Gate;
use rolegate_api::paths;
use rolegate_api::site::Site;
use rolegate_service::service::Service;

pub struct Console {
    /// `None` on a sidecar, which has no console.
    pub service: Option<Service>,
    pub gate: Arc<Gate>,
    pub site: Arc<Site>,
    pub invite_url: Option<InviteUrl>,
}

impl Console {
    /// The path of its pages as a browser sees it, with no final slash.
    pub fn base(&self) -> String {
        format!("{}{}", self.site.path, paths::CONSOLE)
    }
}

/// The application's own page for accepting an invitation, with a place for the token.
#[derive(Clone, Debug)]
pub struct InviteUrl(String);

impl InviteUrl {
    const PLACE: &str = "{token}";

    pub fn with(&self, token: &str) -> String {
        self.0.replace(Self::PLACE, token)
    }
}

impl std::str::FromStr for InviteUrl {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let uri = text.replace(Self::PLACE, "token").parse::<http::Uri>().ok();
        let is_web = uri.is_some_and(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        ensure!(
            is_web && text.contains(Self::PLACE),
            "expected a URL with {{token}} in it, such as https://example.com/join?token={{token}}"
        );
        Ok(Self(text.to_owned()))
    }
}
