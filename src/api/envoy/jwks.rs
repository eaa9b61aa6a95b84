//! The keys of a JWT issuer, from a file or a URL, kept current as they rotate.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use arc_swap::ArcSwap;
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk, PublicKeyUse};
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Header};

use crate::files;
use crate::model::limits;

/// How often a URL is fetched anyway, so that a withdrawn key stops working.
const REFRESH: Duration = Duration::from_mins(5);
/// The least time between two fetches, so that made-up key ids cannot turn into traffic.
const PAUSE: Duration = Duration::from_secs(2);

pub enum Source {
    File(PathBuf),
    Url(reqwest::Url),
}

pub struct Key {
    id: Option<String>,
    /// The one algorithm that the key is for, if it says.
    algorithm: Option<String>,
    pub key: DecodingKey,
}

impl Key {
    pub fn fits(&self, header: &Header) -> bool {
        let family = self.key.family().algorithms().contains(&header.alg);
        let named = header.kid.is_none() || self.id.is_none() || header.kid == self.id;
        family && named && self.algorithm.as_ref().is_none_or(|only| *only == format!("{:?}", header.alg))
    }
}

pub struct Keys {
    source: Source,
    keys: ArcSwap<Vec<Key>>,
    /// When the source was last tried, and whether that worked.
    tried: tokio::sync::Mutex<Option<(Instant, bool)>>,
}

impl Keys {
    /// A file is read now. A URL is not, since an issuer that is down must not keep the server from starting.
    pub fn new(source: Source) -> anyhow::Result<Self> {
        let keys = if let Source::File(path) = &source { parse(&files::read_text(path)?, true)? } else { Vec::new() };
        Ok(Self { source, keys: ArcSwap::from_pointee(keys), tried: None.into() })
    }

    pub fn inherit(&self, old: &Self) {
        if matches!((&self.source, &old.source), (Source::Url(new), Source::Url(old)) if new == old) {
            self.keys.store(old.keys.load_full());
        }
    }

    /// The keys, fetched again first if none of them fits `header`.
    pub async fn for_token(&self, header: &Header) -> Arc<Vec<Key>> {
        if !self.keys.load().iter().any(|key| key.fits(header)) {
            self.refresh(PAUSE).await;
        }
        self.keys.load_full()
    }

    /// Reads the source again if that is due.
    pub async fn maintain(&self) {
        let is_settled =
            matches!(self.source, Source::Url(_)) && self.tried.lock().await.is_some_and(|(_, worked)| worked);
        self.refresh(if is_settled { REFRESH } else { PAUSE }).await;
    }

    async fn refresh(&self, older_than: Duration) {
        let mut tried = self.tried.lock().await;
        if tried.is_some_and(|(when, _)| when.elapsed() < older_than) {
            return;
        }
        // Noted first, so that a caller who gives up midway still counts as a try.
        let before = tried.replace((Instant::now(), false));
        let keys = match &self.source {
            Source::File(path) => files::read_text(path).and_then(|text| parse(&text, true)),
            Source::Url(url) => fetch(url).await.and_then(|text| parse(&text, false)),
        };
        *tried = Some((Instant::now(), keys.is_ok()));
        match keys {
            Ok(keys) => self.keys.store(Arc::new(keys)),
            Err(error) if before.is_none_or(|(_, worked)| worked) => {
                tracing::warn!("the JWKS cannot be read, so its last keys stay: {error:#}")
            }
            Err(_) => {}
        }
    }
}

async fn fetch(url: &reqwest::Url) -> anyhow::Result<String> {
    let client =
        reqwest::Client::builder().timeout(Duration::from_secs(3)).https_only(url.scheme() == "https").build()?;
    let mut response = client.get(url.clone()).send().await?.error_for_status()?;
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        body.extend_from_slice(&chunk);
        limits::at_most(body.len(), limits::MESSAGE_BYTES, "bytes")?;
    }
    Ok(String::from_utf8(body)?)
}

/// Takes the keys that are for signatures and of a known kind. A shared secret counts only from a file,
/// since anyone who can fetch the URL would know it.
fn parse(text: &str, allow_secrets: bool) -> anyhow::Result<Vec<Key>> {
    let set: serde_json::Value = serde_json::from_str(text).context("the JWKS is not JSON")?;
    let usable = |json: &serde_json::Value| {
        let jwk: Jwk = serde_json::from_value(json.clone()).ok()?;
        let key =
            DecodingKey::from_jwk(&jwk).ok().filter(|key| allow_secrets || key.family() != AlgorithmFamily::Hmac)?;
        let signs = jwk.common.public_key_use.is_none_or(|usage| usage == PublicKeyUse::Signature)
            && !matches!(jwk.algorithm, AlgorithmParameters::Other(_));
        signs.then(|| Key { id: jwk.common.key_id, algorithm: json["alg"].as_str().map(str::to_owned), key })
    };
    let keys: Vec<Key> = set["keys"].as_array().into_iter().flatten().filter_map(usable).collect();
    if keys.is_empty() {
        bail!("the JWKS has no signing key under \"keys\"");
    }
    Ok(keys)
}
