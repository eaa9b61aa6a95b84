//! The shape of a routes file.

use rolegate_core::policy::Word;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct RoutesFile {
    /// Tried in order. The first that the request has decides.
    pub identity: Vec<IdentityFile>,
    pub subject_header: Option<Word>,
    /// How many entries at the end of `x-forwarded-for` were written by proxies of your own. If it is left out,
    /// conditions get no `source_ip`.
    pub trusted_hops: Option<u16>,
    pub routes: Vec<RouteFile>,
}

/// Exactly one of these.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct IdentityFile {
    pub jwt: Option<JwtFile>,
    pub envoy_jwt: Option<EnvoyJwtFile>,
    pub spiffe: Option<SpiffeFile>,
    pub trusted_header: Option<HeaderFile>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct JwtFile {
    pub issuer: Word,
    pub audiences: Vec<Word>,
    /// The claim that must be among the audiences, if not `aud`.
    pub audience_claim: Option<Word>,
    pub jwks_file: Option<Word>,
    pub jwks_url: Option<Word>,
    /// How far apart the issuer's clock and ours may be.
    pub leeway: Option<Word>,
    pub claim: Option<Word>,
    /// Put before the claim to make the id, so that two issuers' subjects stay apart.
    pub prefix: Option<Word>,
    #[serde(rename = "type")]
    pub ty: Option<Word>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct EnvoyJwtFile {
    /// The provider's `payload_in_metadata`.
    pub key: Word,
    pub namespace: Option<Word>,
    pub claim: Option<Word>,
    /// Put before the claim to make the id, so that two issuers' subjects stay apart.
    pub prefix: Option<Word>,
    #[serde(rename = "type")]
    pub ty: Option<Word>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct SpiffeFile {
    pub trust_domain: Word,
    #[serde(rename = "type")]
    pub ty: Word,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct HeaderFile {
    pub name: Word,
    /// Put before the value to make the id, so that its subjects stay apart from another source's.
    pub prefix: Option<Word>,
    #[serde(rename = "type")]
    pub ty: Option<Word>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct RouteFile {
    /// Any method, if left out.
    pub methods: Option<Vec<Word>>,
    pub path: Option<Word>,
    /// `package.Service/Method`, or `package.Service/*`.
    pub grpc: Option<Word>,
    pub permission: Option<Word>,
    pub resource: Option<Word>,
    /// Allowed with no identity and no check.
    #[serde(default)]
    pub public: bool,
}
