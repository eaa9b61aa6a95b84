//! Works out who sent a request that Envoy asks about.
//!
//! The first source that the request has decides. A bad token is never passed over for a weaker source.

use std::path::Path;

use envoy_types::pb::envoy::service::auth::v3::AttributeContext;
use jsonwebtoken::Validation;
use prost::Message;
use serde_json::Value;

use super::Headers;
use super::file::{IdentityFile, JwtFile};
use super::jwks::{Keys, Source};
use crate::api::convert;
use crate::api::credentials::bearer;
use crate::model::{Context, Object, parse_duration};
use crate::policy::{Diagnostics, Place, Word};

pub struct IdentitySource {
    /// The type of the subjects that it gives.
    pub ty: Word,
    claim: String,
    kind: Kind,
}

enum Kind {
    Jwt {
        issuer: String,
        validation: Box<Validation>,
        keys: Keys,
    },
    EnvoyJwt {
        namespace: String,
        key: String,
    },
    /// What every accepted id starts with.
    Spiffe(String),
    Header(String),
}

pub struct Identity {
    pub subject: Object,
    pub claims: Context,
}

fn or(word: Option<&Word>, default: &str, place: Place) -> Word {
    word.cloned().unwrap_or_else(|| Word::new(default, place))
}

impl IdentitySource {
    /// `folder` is what a `jwks_file` is relative to.
    pub fn compile(file: &IdentityFile, folder: &Path, place: Place, diagnostics: &mut Diagnostics) -> Option<Self> {
        let (ty, claim, kind) = match (&file.jwt, &file.envoy_jwt, &file.spiffe, &file.trusted_header) {
            (Some(jwt), None, None, None) => {
                let kind = jwt_kind(jwt, folder)
                    .map_err(|error| diagnostics.error(jwt.issuer.place, format_args!("{error:#}")))
                    .ok()?;
                (jwt.ty.as_ref(), jwt.claim.as_ref(), kind)
            }
            (None, Some(envoy), None, None) => {
                let namespace = or(envoy.namespace.as_ref(), "envoy.filters.http.jwt_authn", place).text;
                (envoy.ty.as_ref(), envoy.claim.as_ref(), Kind::EnvoyJwt { namespace, key: envoy.key.text.clone() })
            }
            (None, None, Some(spiffe), None) => {
                let domain = spiffe.trust_domain.text.trim_start_matches("spiffe://").trim_end_matches('/');
                (Some(&spiffe.ty), None, Kind::Spiffe(format!("spiffe://{domain}/")))
            }
            (None, None, None, Some(header)) => {
                (header.ty.as_ref(), None, Kind::Header(header.name.text.to_ascii_lowercase()))
            }
            _ => {
                diagnostics.error(place, "each identity has exactly one of jwt, envoy_jwt, spiffe and trusted_header");
                return None;
            }
        };
        Some(Self { ty: or(ty, "user", place), claim: or(claim, "sub", place).text, kind })
    }

    pub fn keys(&self) -> Option<&Keys> {
        if let Kind::Jwt { keys, .. } = &self.kind { Some(keys) } else { None }
    }

    fn identity(&self, id: Option<&str>, claims: Context) -> Result<Identity, &'static str> {
        let subject = id.and_then(|id| Object::parse(&format!("{}:{id}", self.ty.text)).ok());
        subject.map(|subject| Identity { subject, claims }).ok_or("the identity names no valid subject")
    }

    fn claimed(&self, claims: Context) -> Result<Identity, &'static str> {
        let id = match claims.get(&self.claim) {
            Some(Value::String(id)) => Some(id.clone()),
            Some(Value::Number(id)) => id.as_i64().map(|id| id.to_string()),
            _ => None,
        };
        self.identity(id.as_deref(), claims)
    }
}

fn jwt_kind(file: &JwtFile, folder: &Path) -> anyhow::Result<Kind> {
    let source = match (&file.jwks_file, &file.jwks_url) {
        (Some(path), None) => Source::File(folder.join(&path.text)),
        (None, Some(url)) => {
            let url = reqwest::Url::parse(&url.text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
            Source::Url(url.ok_or_else(|| anyhow::anyhow!("jwks_url must be an http:// or https:// URL"))?)
        }
        _ => anyhow::bail!("a jwt has either \"jwks_file\" or \"jwks_url\""),
    };
    anyhow::ensure!(!file.audiences.is_empty(), "\"audiences\" is empty, so no token could be valid");
    let mut validation = Validation::default();
    validation.set_required_spec_claims(&["exp", "iss", "aud"]);
    validation.set_issuer(&[&file.issuer.text]);
    validation.set_audience(&file.audiences.iter().map(|audience| &audience.text).collect::<Vec<_>>());
    validation.validate_nbf = true;
    validation.leeway = file
        .leeway
        .as_ref()
        .map(|leeway| parse_duration(&leeway.text))
        .transpose()?
        .map_or(0, |leeway| leeway.as_secs());
    anyhow::ensure!(validation.leeway <= 3600, "\"leeway\" is over the limit of 1h");
    Ok(Kind::Jwt { issuer: file.issuer.text.clone(), validation: Box::new(validation), keys: Keys::new(source)? })
}

/// `Err` says why the request is unauthorized.
pub async fn identify(
    sources: &[IdentitySource],
    attributes: &AttributeContext,
    headers: &Headers<'_>,
) -> Result<Identity, &'static str> {
    let token = headers.get("authorization").and_then(|header| bearer(header.as_bytes()));
    for source in sources {
        match &source.kind {
            Kind::Jwt { .. } => {
                if let Some(token) = token {
                    return verify(sources, token).await;
                }
            }
            Kind::EnvoyJwt { namespace, key } => {
                if let Some(claims) = verified_by_envoy(attributes, namespace, key) {
                    return source.claimed(claims);
                }
            }
            Kind::Spiffe(prefix) => {
                if let Some(peer) = attributes.source.as_ref().filter(|peer| peer.principal.starts_with(prefix)) {
                    return source.identity(Some(&peer.principal), Context::new());
                }
            }
            Kind::Header(name) => {
                if headers.get(name).is_some() {
                    return source.identity(headers.single(name), Context::new());
                }
            }
        }
    }
    Err("the request has no identity")
}

async fn verify(sources: &[IdentitySource], token: &[u8]) -> Result<Identity, &'static str> {
    const INVALID: &str = "the token is not valid";
    // Read unverified only to choose whose keys to verify it with.
    let unverified = jsonwebtoken::dangerous::insecure_decode::<Context>(token).map_err(|_| INVALID)?;
    for source in sources {
        let Kind::Jwt { issuer, validation, keys } = &source.kind else { continue };
        if unverified.claims.get("iss").and_then(Value::as_str) != Some(issuer) {
            continue;
        }
        let mut validation = validation.clone();
        validation.algorithms = vec![unverified.header.alg];
        let keys = keys.for_token(&unverified.header).await;
        let mut fitting = keys.iter().filter(|key| key.fits(&unverified.header));
        if let Some(verified) =
            fitting.find_map(|key| jsonwebtoken::decode::<Context>(token, &key.key, &validation).ok())
        {
            return source.claimed(verified.claims);
        }
    }
    Err(INVALID)
}

fn verified_by_envoy(attributes: &AttributeContext, namespace: &str, key: &str) -> Option<Context> {
    // Envoy's types have a `Struct` of their own, the same on the wire.
    let metadata = attributes.metadata_context.as_ref()?.filter_metadata.get(namespace)?.encode_to_vec();
    match convert::from_struct(prost_types::Struct::decode(metadata.as_slice()).ok()?).ok()?.remove(key)? {
        Value::Object(claims) => Some(claims),
        _ => None,
    }
}
