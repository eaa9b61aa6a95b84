//! Works out who sent a request that Envoy asks about.
//!
//! The first source that the request has decides. A bad token is never passed over for a weaker source.

use std::path::Path;
use std::sync::Arc;

use http::StatusCode;
use prost_types::value::Kind as ValueKind;
use rolegate_core::model::numbers::has_inexact;
use rolegate_core::model::{Context, Object};
use rolegate_core::policy::{Diagnostics, Place, Word};
use rolegate_service::service::credentials::bearer;

use super::file::IdentityFile;
use super::headers::Headers;
use super::jwks::Keys;
use super::proto::AttributeContext;
use super::token::{Issuer, Rejection, RejectionLog};
use super::verified::{PresentedToken, Verified};
use super::{claims, token};

/// The status and the words with which a request is turned away.
pub type Denied = (StatusCode, &'static str);

pub struct IdentitySource {
    /// The type of the subjects that it gives.
    pub ty: Word,
    claim: String,
    prefix: String,
    kind: Kind,
    place: Place,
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
    /// `None` if a condition would see one of them rounded. A condition that reads any of them then fails.
    pub claims: Option<Context>,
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
        let prefix = (file.jwt.iter().flat_map(|it| &it.prefix))
            .chain(file.envoy_jwt.iter().flat_map(|it| &it.prefix))
            .chain(file.trusted_header.iter().flat_map(|it| &it.prefix))
            .next();
        if let Some((prefix, error)) =
            prefix.and_then(|it| Some((it, Object::parse(&format!("id:{}id", it.text)).err()?)))
        {
            diagnostics.error(prefix.place, format_args!("no id can start with this prefix: {error}"));
        }
        let [claim, prefix] = [or(claim, "sub", place), or(prefix, "", place)].map(|word| word.text);
        Some(Self { ty: or(ty, "user", place), claim, prefix, kind, place })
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

    /// Who chooses its ids. Two sources with the same origin mean the same person by the same id.
    fn origin(&self) -> String {
        match &self.kind {
            Kind::Jwt(issuer) => format!("the claim {:?} of the issuer {:?}", self.claim, issuer.name),
            Kind::EnvoyJwt { namespace, key } => format!("the claim {:?} under {key:?} in {namespace:?}", self.claim),
            Kind::Spiffe(start) => format!("the peers in {start:?}"),
            Kind::Header(name) => format!("the header {name:?}"),
        }
    }

    /// What all its ids start with.
    fn start(&self) -> &str {
        if let Kind::Spiffe(start) = &self.kind { start } else { &self.prefix }
    }

    /// Whether it could give someone the subject that `other` gives to someone else.
    fn overlaps(&self, other: &Self) -> bool {
        let can_meet = self.start().starts_with(other.start()) || other.start().starts_with(self.start());
        let is_same = self.origin() == other.origin() && self.prefix == other.prefix;
        self.ty.text == other.ty.text && can_meet && !is_same
    }

    fn identity(&self, id: Option<&str>, claims: Context) -> Result<Arc<Identity>, Denied> {
        let named = |id: &str| Object::parse(&format!("{}:{}{id}", self.ty.text, self.prefix)).ok();
        let claims = (!claims.values().any(has_inexact)).then_some(claims);
        let identity = id.filter(|id| !id.is_empty()).and_then(named).map(|subject| Identity { subject, claims });
        identity.map(Arc::new).ok_or((StatusCode::UNAUTHORIZED, "the identity names no valid subject"))
    }

    fn claimed(&self, claims: Context, rejection_log: &RejectionLog) -> Result<Arc<Identity>, Denied> {
        let claim = claims.get(&self.claim);
        let id = claim.and_then(claims::id);
        let cause = if id.is_none() && claim.is_some_and(has_inexact) {
            "its claim for the subject is a number that may have been rounded; have its issuer send it as text"
        } else {
            "its claim for the subject is missing, or no id"
        };
        self.identity(id.as_deref(), claims).inspect_err(|_| rejection_log.log(cause))
    }
}

/// Reports each source that could give one subject to another person than an earlier source does.
pub fn refuse_overlaps(sources: &[IdentitySource], diagnostics: &mut Diagnostics) {
    for (index, source) in sources.iter().enumerate() {
        if let Some(earlier) = sources.iter().take(index).find(|earlier| earlier.overlaps(source)) {
            diagnostics.error(
                source.place,
                format_args!(
                    "{} and {} share subjects of the type {}, so either could speak for the other's; give each its \
                     own \"type\", or a \"prefix\" that does not begin the other's",
                    earlier.origin(),
                    source.origin(),
                    source.ty.text
                ),
            );
        }
    }
}

pub async fn identify(
    sources: &[IdentitySource],
    attributes: &AttributeContext,
    headers: &Headers<'_>,
    verified: &Verified<Arc<Identity>>,
    rejection_log: &RejectionLog,
) -> Result<Arc<Identity>, Denied> {
    let token = headers.get("authorization").and_then(|header| bearer(header.as_bytes()));
    for source in sources {
        match &source.kind {
            Kind::Jwt(_) => {
                if let Some(token) = token {
                    let keys_version = sources.iter().filter_map(IdentitySource::keys).map(Keys::version).sum();
                    let presented = PresentedToken::new(token, keys_version, jsonwebtoken::get_current_timestamp());
                    if let Some(identity) = verified.recall(&presented) {
                        return Ok(identity);
                    }
                    let (identity, until) = Box::pin(verify(sources, token, rejection_log)).await?;
                    verified.remember(&presented, identity.clone(), until);
                    return Ok(identity);
                }
            }
            Kind::EnvoyJwt { namespace, key } => {
                if let Some(claims) = verified_by_envoy(attributes, namespace, key) {
                    return source.claimed(claims, rejection_log);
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
    rejection_log: &RejectionLog,
) -> Result<(Arc<Identity>, u64), Denied> {
    let issuers: Vec<_> = sources.iter().filter_map(|source| Some((source, source.verifier()?))).collect();
    match token::verify(issuers.into_iter(), token).await {
        Ok((source, claims)) => {
            let until = source.verifier().map_or(0, |issuer| issuer.valid_until(&claims));
            Ok((source.claimed(claims, rejection_log)?, until))
        }
        Err(Rejection::NoKeysYet) => Err((StatusCode::SERVICE_UNAVAILABLE, "the issuer's keys are unavailable")),
        Err(Rejection::Invalid(cause)) => {
            rejection_log.log(cause);
            Err((StatusCode::UNAUTHORIZED, "the token is not valid"))
        }
    }
}

fn verified_by_envoy(attributes: &AttributeContext, namespace: &str, key: &str) -> Option<Context> {
    let payload = attributes.metadata_context.as_ref()?.filter_metadata.get(namespace)?.fields.get(key)?;
    // Whatever else is there names nobody, and must not let a weaker source decide.
    Some(if let Some(ValueKind::StructValue(claims)) = &payload.kind {
        claims::from_envoy(claims)
    } else {
        Context::new()
    })
}
