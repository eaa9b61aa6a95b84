//! Verifies a JWT. The client is told only that it is not valid, and the log says why.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use hashbrown::HashMap;
use jsonwebtoken::Validation;
use jsonwebtoken::errors::ErrorKind;
use parking_lot::Mutex;
use rolegate_core::model::{Context, parse_duration};
use serde_json::Value;

use super::file::JwtFile;
use super::jwks::{Keys, Source};

pub struct Issuer {
    pub name: String,
    pub keys: Keys,
    validation: Validation,
    /// The claim that stands in for `aud`, and the values that it may have.
    audience: Option<(String, Vec<String>)>,
}

/// Why a token was not accepted. No text of the token's is in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    Invalid(&'static str),
    /// There is no telling.
    NoKeysYet,
}

impl Issuer {
    /// `folder` is what a `jwks_file` is relative to.
    pub fn compile(file: &JwtFile, folder: &Path) -> anyhow::Result<Self> {
        let source = match (&file.jwks_file, &file.jwks_url) {
            (Some(path), None) => Source::File(folder.join(&path.text)),
            (None, Some(url)) => {
                let url = reqwest::Url::parse(&url.text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
                Source::Url(url.ok_or_else(|| anyhow::anyhow!("jwks_url must be an http:// or https:// URL"))?)
            }
            _ => bail!("a jwt has either \"jwks_file\" or \"jwks_url\""),
        };
        ensure!(!file.audiences.is_empty(), "\"audiences\" is empty, so no token could be valid");
        let audiences: Vec<String> = file.audiences.iter().map(|audience| audience.text.clone()).collect();
        let mut validation = Validation::default();
        validation.set_issuer(&[&file.issuer.text]);
        validation.set_audience(&audiences);
        validation.validate_aud = file.audience_claim.is_none();
        validation.set_required_spec_claims(if validation.validate_aud {
            &["exp", "iss", "aud"]
        } else {
            &["exp", "iss"]
        });
        validation.validate_nbf = true;
        let leeway = file.leeway.as_ref().map(|leeway| parse_duration(&leeway.text)).transpose()?;
        validation.leeway = leeway.unwrap_or_default().as_secs();
        ensure!(validation.leeway <= 3600, "\"leeway\" is over the limit of 1h");
        let audience = file.audience_claim.as_ref().map(|claim| (claim.text.clone(), audiences));
        Ok(Self { name: file.issuer.text.clone(), keys: Keys::new(source)?, validation, audience })
    }

    async fn verify(&self, token: &[u8], header: &jsonwebtoken::Header) -> Result<Context, Rejection> {
        let keys = self.keys.for_token(header).await;
        let mut validation = self.validation.clone();
        validation.algorithms = vec![header.alg];
        let mut rejection =
            if keys.is_empty() { Rejection::NoKeysYet } else { Rejection::Invalid("no key fits its kid and alg") };
        for key in keys.iter().filter(|key| key.fits(header)) {
            match jsonwebtoken::decode::<Context>(token, &key.key, &validation) {
                Ok(verified) if self.is_for_us(&verified.claims) => return Ok(verified.claims),
                Ok(_) => return Err(Rejection::Invalid("its audience_claim is none of the audiences")),
                Err(error) => rejection = Rejection::Invalid(cause(error.kind())),
            }
        }
        Err(rejection)
    }

    /// The last second in which a token that it has verified is valid.
    pub fn valid_until(&self, claims: &Context) -> u64 {
        let expiry = claims.get("exp").and_then(Value::as_f64).unwrap_or(0.0);
        (expiry as u64).saturating_add(self.validation.leeway)
    }

    fn is_for_us(&self, claims: &Context) -> bool {
        let Some((claim, audiences)) = &self.audience else { return true };
        let is_ours = |value: &Value| audiences.iter().any(|audience| value == audience);
        claims.get(claim).is_some_and(|value| value.as_array().map_or(is_ours(value), |all| all.iter().any(is_ours)))
    }
}

/// The claims of `token`, and whatever goes with the first of `issuers` that vouches for it.
pub async fn verify<'a, T>(
    issuers: impl Iterator<Item = (T, &'a Issuer)>,
    token: &[u8],
) -> Result<(T, Context), Rejection> {
    // Read unverified only to choose whose keys to verify it with.
    let unverified = jsonwebtoken::dangerous::insecure_decode::<Context>(token)
        .map_err(|_| Rejection::Invalid("it is no JWT, or its algorithm is not supported, as ES512 is not"))?;
    let mut rejection = Rejection::Invalid("its iss is no issuer of the routes file");
    for (source, issuer) in issuers {
        if unverified.claims.get("iss").is_some_and(|name| *name == issuer.name) {
            match issuer.verify(token, &unverified.header).await {
                Ok(claims) => return Ok((source, claims)),
                Err(cause) if rejection != Rejection::NoKeysYet => rejection = cause,
                Err(_) => {}
            }
        }
    }
    Err(rejection)
}

fn cause(error: &ErrorKind) -> &'static str {
    match error {
        ErrorKind::ExpiredSignature => "it has expired",
        ErrorKind::ImmatureSignature => "its nbf is still to come",
        ErrorKind::InvalidAudience => "its aud is none of the audiences",
        ErrorKind::MissingRequiredClaim(claim) if claim == "aud" => {
            "it has no aud; if another claim names the client, as client_id does for Cognito, set audience_claim"
        }
        ErrorKind::MissingRequiredClaim(_) => "it has no exp",
        ErrorKind::InvalidSignature => "its signature does not fit the key, or that is an RSA key under 2048 bits",
        _ => "its claims or its key cannot be read",
    }
}

/// Logs each cause once a minute at most, since anyone can send a bad token.
#[derive(Default)]
pub struct RejectionLog(Mutex<HashMap<&'static str, Instant>>);

impl RejectionLog {
    pub fn log(&self, cause: &'static str) {
        let mut logged = self.0.lock();
        if logged.get(cause).is_none_or(|when| when.elapsed() > Duration::from_mins(1)) {
            logged.insert(cause, Instant::now());
            tracing::warn!("a token was refused: {cause}");
        }
    }
}
