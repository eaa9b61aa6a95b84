//! Works out who sent a request that Envoy asks about.
//!
//! The first source that the request has decides. A bad token is never passed over for a weaker source.

use std::path::Path;
use std::sync::Arc;

use envoy_types::pb::envoy::service::auth::v3::AttributeContext;
use http::StatusCode;
use prost::Message;
use serde_json::Value;

use super::file::IdentityFile;
use super::headers::Headers;
use super::jwks::Keys;
use super::token::{self, Complaints, Issuer, Rejection};
use super::verified::{Presented, Verified};
use crate::model::{Context, Object};
use crate::policy::{Diagnostics, Place, Word};
use crate::service::credentials::bearer;
use crate::wire::convert;

/// The status and the words with which a request is turned away.
pub type Denied = (StatusCode, &'static str);

pub struct IdentitySource {
    /// The type of the subjects that it gives.
    pub ty: Word,
    claim: String,
    prefix: String,
    kind: Kind,
}

enum Kind {
    Jwt(Box<Issuer>),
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
                let issuer = Issuer::compile(jwt, folder)
                    .map_err(|error| diagnostics.error(jwt.issuer.place, format_args!("{error:#}")))
                    .ok()?;
                (jwt.ty.as_ref(), jwt.claim.as_ref(), Kind::Jwt(Box::new(issuer)))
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
        let prefix =
            file.jwt.iter().flat_map(|it| &it.prefix).chain(file.envoy_jwt.iter().flat_map(|it| &it.prefix)).next();
        if let Some((prefix, error)) =
            prefix.and_then(|it| Some((it, Object::parse(&format!("id:{}id", it.text)).err()?)))
        {
            diagnostics.error(prefix.place, format_args!("no id can start with this prefix: {error}"));
        }
        let [claim, prefix] = [or(claim, "sub", place), or(prefix, "", place)].map(|word| word.text);
        Some(Self { ty: or(ty, "user", place), claim, prefix, kind })
    }

    fn verifier(&self) -> Option<&Issuer> {
        if let Kind::Jwt(issuer) = &self.kind { Some(issuer) } else { None }
    }

    pub fn keys(&self) -> Option<&Keys> {
        self.verifier().map(|issuer| &issuer.keys)
    }

    pub fn inherit_keys(&mut self, old: &Keys) {
        if let Kind::Jwt(issuer) = &mut self.kind {
            issuer.keys.inherit(old);
        }
    }

    /// Whose tokens it takes, by the name that the file has for them.
    fn issuer(&self) -> Option<&str> {
        match &self.kind {
            Kind::Jwt(issuer) => Some(&issuer.name),
            Kind::EnvoyJwt { key, .. } => Some(key),
            Kind::Spiffe(_) | Kind::Header(_) => None,
        }
    }

    fn identity(&self, id: Option<&str>, claims: Context) -> Result<Arc<Identity>, Denied> {
        let named = |id: &str| Object::parse(&format!("{}:{}{id}", self.ty.text, self.prefix)).ok();
        let identity = id.filter(|id| !id.is_empty()).and_then(named).map(|subject| Identity { subject, claims });
        identity.map(Arc::new).ok_or((StatusCode::UNAUTHORIZED, "the identity names no valid subject"))
    }

    fn claimed(&self, claims: Context, complaints: &Complaints) -> Result<Arc<Identity>, Denied> {
        let id = match claims.get(&self.claim) {
            Some(Value::String(id)) => Some(id.clone()),
            Some(Value::Number(id)) => id.as_i64().map(|id| id.to_string()),
            _ => None,
        };
        self.identity(id.as_deref(), claims)
            .inspect_err(|_| complaints.log("its claim for the subject is missing, or no id"))
    }
}

/// A warning for each two sources of tokens that could give one subject to two people.
pub fn overlaps(sources: &[IdentitySource]) -> Vec<String> {
    let named: Vec<_> = sources.iter().filter_map(|source| Some((source, source.issuer()?))).collect();
    let pairs = named.iter().enumerate().flat_map(|(index, a)| named[index + 1..].iter().map(move |b| (a, b)));
    let overlap = |a: &IdentitySource, b: &IdentitySource| {
        a.ty.text == b.ty.text && (a.prefix.starts_with(&b.prefix) || b.prefix.starts_with(&a.prefix))
    };
    let clashing = pairs.filter(|((a, first), (b, second))| first != second && overlap(a, b));
    let warning = |((source, first), (_, second)): (&(&IdentitySource, &str), &(&IdentitySource, &str))| {
        format!(
            "the issuers {first} and {second} share subjects of the type {}, so either can speak for the other's; \
             give each its own \"prefix\" or \"type\"",
            source.ty.text
        )
    };
    clashing.map(warning).collect()
}

pub async fn identify(
    sources: &[IdentitySource],
    attributes: &AttributeContext,
    headers: &Headers<'_>,
    verified: &Verified<Arc<Identity>>,
    complaints: &Complaints,
) -> Result<Arc<Identity>, Denied> {
    let token = headers.get("authorization").and_then(|header| bearer(header.as_bytes()));
    for source in sources {
        match &source.kind {
            Kind::Jwt(_) => {
                if let Some(token) = token {
                    let keys_version = sources.iter().filter_map(IdentitySource::keys).map(Keys::version).sum();
                    let presented = Presented::new(token, keys_version, jsonwebtoken::get_current_timestamp());
                    if let Some(identity) = verified.recall(&presented) {
                        return Ok(identity);
                    }
                    let (identity, until) = Box::pin(verify(sources, token, complaints)).await?;
                    verified.remember(&presented, identity.clone(), until);
                    return Ok(identity);
                }
            }
            Kind::EnvoyJwt { namespace, key } => {
                if let Some(claims) = verified_by_envoy(attributes, namespace, key) {
                    return source.claimed(claims, complaints);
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
    Err((StatusCode::UNAUTHORIZED, "the request has no identity"))
}

/// Who `token` stands for, and until which second.
async fn verify(
    sources: &[IdentitySource],
    token: &[u8],
    complaints: &Complaints,
) -> Result<(Arc<Identity>, u64), Denied> {
    let issuers: Vec<_> = sources.iter().filter_map(|source| Some((source, source.verifier()?))).collect();
    match token::verify(issuers.into_iter(), token).await {
        Ok((source, claims)) => {
            let until = source.verifier().map_or(0, |issuer| issuer.valid_until(&claims));
            Ok((source.claimed(claims, complaints)?, until))
        }
        Err(Rejection::NoKeysYet) => Err((StatusCode::SERVICE_UNAVAILABLE, "the issuer's keys are unavailable")),
        Err(Rejection::Invalid(cause)) => {
            complaints.log(cause);
            Err((StatusCode::UNAUTHORIZED, "the token is not valid"))
        }
    }
}

fn verified_by_envoy(attributes: &AttributeContext, namespace: &str, key: &str) -> Option<Context> {
    // Envoy's types have a `Struct` of their own, the same on the wire.
    let metadata = attributes.metadata_context.as_ref()?.filter_metadata.get(namespace)?.encode_to_vec();
    match convert::from_struct(prost_types::Struct::decode(metadata.as_slice()).ok()?).ok()?.remove(key)? {
        Value::Object(claims) => Some(claims),
        _ => None,
    }
}
