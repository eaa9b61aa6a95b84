//! Envoy's `ext_authz` v3 service.
//!
//! Envoy takes an empty reply for an allow, and may be set to take a gRPC error for one too. So every
//! way out of here is a reply that says which it is.

mod claims;
mod file;
mod headers;
mod identity;
mod jwks;
pub mod proto;
mod routes;
mod source_ip;
mod token;
mod verified;

use std::path::Path;
use std::sync::Arc;

use crate::gate::framed;
use arc_swap::ArcSwapOption;
use http::StatusCode;
use http_body_util::{BodyExt, Full};
use prost::Message;
use rolegate_core::model::{Code, Consistency, Context, Error, Object};
use rolegate_core::policy::yaml::Yaml;
use rolegate_core::policy::{Diagnostics, Policy, shape};
use rolegate_service::service::{Caller, Decider, Question};
use tonic::body::Body;
use tonic::{Request, Response, Status};

use self::headers::Headers;
use self::identity::{Denied, Identity, IdentitySource};
use self::proto::authorization_server::{Authorization, AuthorizationServer};
use self::proto::check_response::HttpResponse;
use self::proto::{
    AttributeContext, CheckRequest, CheckResponse, DeniedHttpResponse, HeaderAppendAction, HeaderValue,
    HeaderValueOption, HttpRequest, HttpStatus, OkHttpResponse, RpcStatus,
};
pub use self::routes::decode as decode_path;
use self::routes::{Need, Routes};
use self::token::RejectionLog;
use self::verified::Verified;
use super::gate::caller_of;
use super::metrics::CountAs;

/// A routes file, compiled.
pub struct Config {
    identity: Vec<IdentitySource>,
    subject_header: String,
    /// Unless the file says, nobody knows whether Envoy's peer is the client or a gateway.
    trusted_hops: Option<usize>,
    routes: Routes,
    verified: Verified<Arc<Identity>>,
    rejection_log: RejectionLog,
    /// Empty, but able to place later findings in the file.
    diagnostics: Diagnostics,
}

impl Config {
    pub fn parse(path: &Path, text: &str) -> Result<Self, Diagnostics> {
        let mut diagnostics = Diagnostics::new(&path.display().to_string(), text);
        let Some(yaml) = Yaml::parse(&mut diagnostics) else { return Err(diagnostics) };
        let Some(file) = shape::read::<file::RoutesFile>(&yaml, &mut diagnostics) else { return Err(diagnostics) };
        let places = yaml.get("identity").into_iter().flat_map(Yaml::items);
        let folder = path.parent().unwrap_or(Path::new(""));
        let sources = file
            .identity
            .iter()
            .zip(places)
            .filter_map(|(source, at)| IdentitySource::compile(source, folder, at.place, &mut diagnostics));
        let identity: Vec<_> = sources.collect();
        identity::refuse_overlaps(&identity, &mut diagnostics);
        if let Some(name) = file.subject_header.as_ref().filter(|name| http::HeaderName::try_from(&name.text).is_err())
        {
            diagnostics.error(name.place, "is not a valid header name");
        }
        let subject_header =
            file.subject_header.map_or_else(|| "x-rolegate-subject".to_owned(), |name| name.text.to_ascii_lowercase());
        let routes = Routes::compile(&file.routes, &mut diagnostics);
        if diagnostics.is_empty() {
            let trusted_hops = file.trusted_hops.map(usize::from);
            let verified = Verified::default();
            let rejection_log = RejectionLog::default();
            Ok(Self { identity, subject_header, trusted_hops, routes, verified, rejection_log, diagnostics })
        } else {
            Err(diagnostics)
        }
    }

    /// Refuses types and permissions that `policy` lacks.
    pub fn check_against(&self, policy: &Policy) -> Result<(), Diagnostics> {
        let mut diagnostics = self.diagnostics.clone();
        for ty in self.identity.iter().map(|source| &source.ty) {
            policy.type_named(&ty.text).map_err(|error| diagnostics.error(ty.place, error)).ok();
        }
        for rule in self.routes.rules.iter().flatten() {
            let ty = policy
                .type_named(&rule.resource_type.text)
                .map_err(|error| diagnostics.error(rule.resource_type.place, error));
            ty.and_then(|ty| {
                ty.slot_named(&rule.permission.text, "permission")
                    .map_err(|error| diagnostics.error(rule.permission.place, error))
            })
            .ok();
        }
        if diagnostics.is_empty() { Ok(()) } else { Err(diagnostics) }
    }

    /// Starts with the keys that `old` has fetched, since their issuer may be out of reach.
    pub fn inherit_keys(&mut self, old: &Self) {
        for source in &mut self.identity {
            old.identity.iter().filter_map(IdentitySource::keys).for_each(|old| source.inherit_keys(old));
        }
    }

    /// Fetches the keys that are due.
    pub async fn maintain(&self) {
        futures_util::future::join_all(self.identity.iter().filter_map(IdentitySource::keys).map(jwks::Keys::maintain))
            .await;
    }
}

pub struct ExtAuthz {
    decider: Arc<Decider>,
    /// With no routes file, everything is denied.
    config: Arc<ArcSwapOption<Config>>,
}

impl ExtAuthz {
    pub fn service(decider: Arc<Decider>, config: Arc<ArcSwapOption<Config>>) -> AuthorizationServer<Self> {
        AuthorizationServer::new(Self { decider, config })
    }

    /// Returns the subject, unless the route is public.
    async fn judge(
        &self,
        config: &Config,
        caller: &Caller,
        attributes: &AttributeContext,
    ) -> Result<Option<Object>, Denied> {
        let request = attributes
            .request
            .as_ref()
            .and_then(|request| request.http.as_ref())
            .ok_or((StatusCode::FORBIDDEN, "not an HTTP request"))?;
        let headers = Headers::of(request);
        let Need::Permission(permission, resource) =
            config.routes.find(&request.method, &request.path, &headers).map_err(|why| (StatusCode::FORBIDDEN, why))?
        else {
            return Ok(None);
        };
        let identity =
            identity::identify(&config.identity, attributes, &headers, &config.verified, &config.rejection_log).await?;
        let source_ip = || source_ip::find(attributes, &headers, config.trusted_hops?);
        let context = self.context(request, identity.claims.as_ref(), source_ip);
        let question = Question {
            subject: identity.subject.to_string(),
            permission: permission.to_owned(),
            resource,
            context: Context::new(),
            row: Context::new(),
        };
        let answer = async {
            let view = self.decider.view(Consistency::Bounded, &[&question.resource], context, Vec::new()).await?;
            self.decider.check(caller, view, question).await.map(|answer| answer.value)
        };
        match answer.await {
            Ok(true) => Ok(Some(identity.subject.clone())),
            Ok(false) => Err((StatusCode::FORBIDDEN, "permission denied")),
            Err(error) if matches!(error.code(), Code::Unavailable | Code::ResourceExhausted) => {
                Err((StatusCode::SERVICE_UNAVAILABLE, "authorization is unavailable"))
            }
            Err(error) => {
                let advice = advice(&error.to_string(), config, &identity);
                tracing::warn!("a request from Envoy could not be checked, and was denied: {error}{advice}");
                Err((StatusCode::FORBIDDEN, "the request could not be checked"))
            }
        }
    }

    /// What conditions may refer to.
    fn context(
        &self,
        request: &HttpRequest,
        claims: Option<&Context>,
        source_ip: impl Fn() -> Option<String>,
    ) -> Context {
        let mut context = Context::new();
        if self.decider.replica.current().is_ok_and(|snapshot| !snapshot.graph.policy().conditions.is_empty()) {
            context.extend(claims.map(|claims| ("claims".to_owned(), claims.clone().into())));
            context.insert("method".to_owned(), request.method.clone().into());
            context.insert("current_time".to_owned(), self.decider.replica.clock.now().to_string().into());
            context.extend(source_ip().map(|address| ("source_ip".to_owned(), address.into())));
        }
        context
    }
}

/// Why the value that `error` misses was kept from the conditions, if it was.
fn advice(error: &str, config: &Config, identity: &Identity) -> &'static str {
    if error.contains("source_ip") && config.trusted_hops.is_none() {
        "; there is no source_ip until the routes file has trusted_hops, which is 0 if clients connect to Envoy itself"
    } else if error.contains("claims") && identity.claims.is_none() {
        "; the token has a number of 2^53 or more, which would be rounded; have its issuer send it as text"
    } else {
        ""
    }
}

#[tonic::async_trait]
impl Authorization for ExtAuthz {
    async fn check(&self, request: Request<CheckRequest>) -> Result<Response<CheckResponse>, Status> {
        let (Ok((caller, request)), Some(config)) = (caller_of(request), self.config.load_full()) else {
            return Ok(Response::new(deny((StatusCode::FORBIDDEN, "the server has no routes file"))));
        };
        let judged = self.judge(&config, &caller, &request.attributes.unwrap_or_default()).await;
        let is_unavailable = matches!(judged, Err((StatusCode::SERVICE_UNAVAILABLE, _)));
        let mut response = Response::new(judged.map_or_else(deny, |subject| allow(&config.subject_header, subject)));
        if is_unavailable {
            response.extensions_mut().insert(CountAs(tonic::Code::Unavailable));
        }
        Ok(response)
    }
}

/// For a call that the gate turns away, though its caller is known.
pub(crate) fn refusal(error: &Error) -> http::Response<Body> {
    let (denied, code) = match error.code() {
        Code::InvalidArgument => ((StatusCode::FORBIDDEN, "the request could not be checked"), error.code().into()),
        _ => ((StatusCode::SERVICE_UNAVAILABLE, "authorization is unavailable"), tonic::Code::Unavailable),
    };
    let mut trailers = http::HeaderMap::new();
    trailers.insert(Status::GRPC_STATUS, 0.into());
    let body = Full::new(framed(&deny(denied).encode_to_vec())).with_trailers(std::future::ready(Some(Ok(trailers))));
    let mut response = http::Response::new(Body::new(body));
    response.headers_mut().insert(http::header::CONTENT_TYPE, http::HeaderValue::from_static("application/grpc"));
    response.extensions_mut().insert(CountAs(code));
    response
}

fn overwrite(name: &str, value: String) -> HeaderValueOption {
    let header = Some(HeaderValue { key: name.to_owned(), value, ..HeaderValue::default() });
    HeaderValueOption { header, append_action: HeaderAppendAction::OverwriteIfExistsOrAdd.into() }
}

fn reply(code: tonic::Code, message: &str, http: HttpResponse) -> CheckResponse {
    let status = RpcStatus { code: code.into(), message: message.to_owned() };
    CheckResponse { status: Some(status), http_response: Some(http) }
}

/// The client's own subject header never gets through: it is replaced or, on a public route, removed.
fn allow(header: &str, subject: Option<Object>) -> CheckResponse {
    let ok = match subject {
        Some(subject) => {
            OkHttpResponse { headers: vec![overwrite(header, subject.into())], ..OkHttpResponse::default() }
        }
        None => OkHttpResponse { headers_to_remove: vec![header.to_owned()], ..OkHttpResponse::default() },
    };
    reply(tonic::Code::Ok, "", HttpResponse::OkResponse(ok))
}

fn deny((status, why): Denied) -> CheckResponse {
    let challenge = (status == StatusCode::UNAUTHORIZED).then(|| overwrite("www-authenticate", "Bearer".to_owned()));
    let denied = DeniedHttpResponse {
        status: Some(HttpStatus { code: status.as_u16().into() }),
        headers: challenge.into_iter().collect(),
        body: format!("{why}\n"),
    };
    reply(super::json::code_of(status), why, HttpResponse::DeniedResponse(denied))
}
