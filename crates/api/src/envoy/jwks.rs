//! The keys of a JWT issuer, from a file or a URL, kept current as they rotate.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use arc_swap::ArcSwap;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::jwk::{AlgorithmParameters, EllipticCurve, Jwk, PublicKeyUse};
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Header};
use rolegate_core::model::{limits, quoted};
use rolegate_store::files;
use serde_json::Value;
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;

/// How often a URL is fetched anyway, so that a withdrawn key stops working.
const REFRESH: Duration = Duration::from_mins(5);
/// The least time between two fetches, so that made-up key ids cannot turn into traffic.
const PAUSE: Duration = Duration::from_secs(2);
/// How long a fetch may take.
const TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone, PartialEq)]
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

/// What one reading of the source gave.
#[derive(Default)]
struct KeySet {
    keys: Arc<Vec<Key>>,
    digest: [u8; 32],
    /// How many times it has changed.
    version: u64,
}

impl KeySet {
    fn followed_by(&self, text: &str, keys: Arc<Vec<Key>>) -> Self {
        let digest = Sha256::digest(text).into();
        Self { keys, digest, version: self.version + u64::from(digest != self.digest) }
    }
}

pub struct Keys {
    source: Source,
    current: Arc<ArcSwap<KeySet>>,
    /// Locked while the source is being read.
    last: Arc<Mutex<Attempt>>,
}

#[derive(Default)]
struct Attempt {
    ended: Option<Instant>,
    worked: bool,
    /// What was logged, so that it is not logged again.
    complaints: Vec<String>,
}

impl Keys {
    /// A file is read now. A URL is not, since an issuer that is down must not keep the server from starting.
    pub fn new(source: Source) -> anyhow::Result<Self> {
        let mut current = KeySet::default();
        if let Source::File(path) = &source {
            let text = files::read_text(path)?;
            current = current.followed_by(&text, Arc::new(parse(&text, true)?.0));
        }
        Ok(Self { source, current: Arc::new(ArcSwap::from_pointee(current)), last: Arc::default() })
    }

    /// Grows whenever the keys change.
    pub fn version(&self) -> u64 {
        self.current.load().version
    }

    /// Shares the keys of `old`, and so gets those that it is still fetching.
    pub fn inherit(&mut self, old: &Self) {
        if matches!(self.source, Source::Url(_)) && self.source == old.source {
            self.current = old.current.clone();
        }
    }

    /// The keys, fetched again first if none of them fits `header`. There are none until a fetch has worked.
    pub async fn for_token(&self, header: &Header) -> Arc<Vec<Key>> {
        if !self.current.load().keys.iter().any(|key| key.fits(header)) {
            self.refresh(|_| PAUSE).await;
        }
        self.current.load().keys.clone()
    }

    /// Reads the source again if that is due.
    pub async fn maintain(&self) {
        self.refresh(|last| if last.worked && matches!(self.source, Source::Url(_)) { REFRESH } else { PAUSE }).await;
    }

    async fn refresh(&self, interval: impl Fn(&Attempt) -> Duration) {
        let mut last = self.last.clone().lock_owned().await;
        if last.ended.is_some_and(|when| when.elapsed() < interval(&last)) {
            return;
        }
        let source = self.source.clone();
        let current = self.current.clone();
        // A task of its own, since Envoy may give up on a request sooner than a slow issuer answers.
        let read = tokio::spawn(async move {
            let text = match &source {
                Source::File(path) => files::read_text(path),
                Source::Url(url) => fetch(url).await,
            };
            let found = text.and_then(|text| Ok((parse(&text, matches!(source, Source::File(_)))?, text)));
            let worked = found.is_ok();
            let complaints = match found {
                Ok(((usable, complaints), text)) => {
                    let usable = Arc::new(usable);
                    current.rcu(|old| old.followed_by(&text, usable.clone()));
                    complaints
                }
                Err(error) => vec![format!("the JWKS cannot be read, so its last keys stay: {error:#}")],
            };
            for complaint in complaints.iter().filter(|complaint| !last.complaints.contains(complaint)) {
                tracing::warn!("{complaint}");
            }
            *last = Attempt { ended: Some(Instant::now()), worked, complaints };
        });
        read.await.ok();
    }
}

async fn fetch(url: &reqwest::Url) -> anyhow::Result<String> {
    let client = reqwest::Client::builder().timeout(TIMEOUT).https_only(url.scheme() == "https").build()?;
    // Its query may have a secret.
    let unnamed = |error: reqwest::Error| {
        anyhow::Error::new(error.without_url()).context(url.origin().ascii_serialization() + url.path())
    };
    let mut response =
        client.get(url.clone()).send().await.and_then(reqwest::Response::error_for_status).map_err(unnamed)?;
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(unnamed)? {
        body.extend_from_slice(&chunk);
        limits::at_most(body.len(), limits::MESSAGE_BYTES, "bytes")?;
    }
    Ok(String::from_utf8(body)?)
}

/// The keys that are for signatures, and why each of those that cannot be used was left out.
fn parse(text: &str, allow_secrets: bool) -> anyhow::Result<(Vec<Key>, Vec<String>)> {
    let set: Value = serde_json::from_str(text).context("the JWKS is not JSON")?;
    let mut keys = Vec::new();
    let mut complaints = Vec::new();
    for json in set["keys"].as_array().into_iter().flatten() {
        match signing_key(json, allow_secrets) {
            Ok(key) => keys.extend(key),
            Err(cause) => {
                let id = quoted(json["kid"].as_str().unwrap_or_default());
                complaints.push(format!("the key {id} of a JWKS is left out: {cause:#}"));
            }
        }
    }
    if keys.is_empty() {
        bail!(
            "the JWKS has no signing key under \"keys\"{}",
            complaints.first().map_or(String::new(), |it| format!("; {it}"))
        );
    }
    Ok((keys, complaints))
}

/// A shared secret counts only from a file, since anyone who can fetch the URL would know it.
fn signing_key(json: &Value, allow_secrets: bool) -> anyhow::Result<Option<Key>> {
    let mut jwk: Jwk = serde_json::from_value(json.clone())?;
    if jwk.common.public_key_use.as_ref().is_some_and(|usage| *usage != PublicKeyUse::Signature) {
        return Ok(None);
    }
    match &mut jwk.algorithm {
        AlgorithmParameters::RSA(rsa) => (rsa.n, rsa.e) = (unpadded(&rsa.n)?, unpadded(&rsa.e)?),
        AlgorithmParameters::EllipticCurve(ec) if ec.curve == EllipticCurve::P521 => bail!("ES512 is not supported"),
        AlgorithmParameters::Other(_) => bail!("its type is not supported, or a field is missing"),
        _ => {}
    }
    let key = DecodingKey::from_jwk(&jwk)?;
    ensure!(allow_secrets || key.family() != AlgorithmFamily::Hmac, "a shared secret counts only in a jwks_file");
    Ok(Some(Key { id: jwk.common.key_id, algorithm: json["alg"].as_str().map(str::to_owned), key }))
}

/// A number as the standard writes it. Some issuers add a zero byte for its sign, or use plain base64.
fn unpadded(number: &str) -> anyhow::Result<String> {
    let bytes = URL_SAFE_NO_PAD.decode(number.trim_end_matches('=').replace('+', "-").replace('/', "_"))?;
    Ok(URL_SAFE_NO_PAD.encode(&bytes[bytes.iter().take_while(|byte| **byte == 0).count()..]))
}
