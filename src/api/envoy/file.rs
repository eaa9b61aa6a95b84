//! The shape of a routes file.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::policy::Word;

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct RoutesFile {
    /// Tried in order. The first that the request has decides.
    pub identity: Vec<IdentityFile>,
    pub subject_header: Option<Word>,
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
    pub jwks_file: Option<Word>,
    pub jwks_url: Option<Word>,
    /// How far apart the issuer's clock and ours may be.
    pub leeway: Option<Word>,
    pub claim: Option<Word>,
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
