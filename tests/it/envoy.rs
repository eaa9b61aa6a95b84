//! `ext_authz`: behind a real Envoy, and called directly for what Envoy's example does not use.

use std::sync::Arc;

use base64::Engine;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use nix::sys::signal::Signal;
use parking_lot::Mutex;
use prost_types::value::Kind;
use rolegate_api::envoy::proto::authorization_client::AuthorizationClient;
use rolegate_api::envoy::proto::check_response::HttpResponse;
use rolegate_api::envoy::proto::{
    AttributeContext, CheckRequest, HeaderMap, HeaderValue, HttpRequest, Metadata, Peer, Request,
};

use crate::harness::{
    Client, Process, Scratch, Server, Value, as_windows_saves, command, eventually, free_address, json, project,
    rolegate, run,
};

pub struct Issuer {
    key: rcgen::KeyPair,
    id: &'static str,
}

impl Issuer {
    pub fn new(id: &'static str) -> Self {
        Self { key: rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap(), id }
    }

    pub fn jwks(&self) -> String {
        let coordinate = |range| {
            base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(self.key.public_key_raw().get(range).unwrap())
        };
        json!({"keys": [{"kty": "EC", "crv": "P-256", "kid": self.id, "x": coordinate(1..33), "y": coordinate(33..65)}]}).to_string()
    }

    /// An `authorization` header, with `changes` to a valid token's claims. Null removes one.
    pub fn bearer(&self, subject: &str, changes: Value) -> String {
        let mut claims =
            json!({"iss": "https://login.example.com", "aud": "shop", "sub": subject, "exp": now() + 3600})
                .as_object()
                .unwrap()
                .clone();
        claims.extend(changes.as_object().unwrap().clone());
        claims.retain(|_, value| !value.is_null());
        let header = Header { kid: Some(self.id.to_owned()), ..Header::new(Algorithm::ES256) };
        format!(
            "Bearer {}",
            jsonwebtoken::encode(&header, &claims, &EncodingKey::from_ec_der(&self.key.serialize_der())).unwrap()
        )
    }
}

fn now() -> u64 {
    jsonwebtoken::get_current_timestamp()
}

pub async fn serve_http(router: axum::Router) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    tokio::spawn(axum::serve(listener, router).into_future());
    address
}

fn example(name: &str) -> String {
    std::fs::read_to_string(project("deploy/envoy").join(name)).unwrap()
}

/// A real Envoy, in front of a backend that answers with the subject that it was told of.
pub struct Envoy {
    pub address: String,
    _process: Process,
    _files: Scratch,
}

impl Envoy {
    /// Runs the example configuration as `adapt` changes it. `/healthz` must be public.
    pub async fn before(server: &Server, adapt: impl Fn(String) -> String) -> Self {
        let echo = async |headers: http::HeaderMap| {
            format!("{:?}", headers.get_all("x-rolegate-subject").iter().collect::<Vec<_>>())
        };
        Self::between(server, &serve_http(axum::Router::new().fallback(echo)).await, adapt).await
    }

    pub async fn between(server: &Server, backend: &str, adapt: impl Fn(String) -> String) -> Self {
        let files = Scratch::new();
        let address = free_address();
        let mut config = adapt(example("envoy.yaml"));
        for (port, address) in [("10000", &*address), ("8080", backend), ("50051", &server.address)] {
            let own = address.split_once(':').unwrap().1;
            config = config.replace(&format!("port_value: {port}}}"), &format!("port_value: {own} }}"));
        }
        let args = ["--disable-hot-restart", "--concurrency", "1", "-c", &files.file("envoy.yaml", config)];
        let envoy = Self { address, _process: Process::spawn(command("envoy").args(args)), _files: files };
        eventually("Envoy is up", async || envoy.send("/healthz", &[]).await == "[]").await;
        envoy
    }

    /// The backend's answer, or else the status. `options` are curl's.
    pub async fn send(&self, path: &str, options: &[&str]) -> String {
        let mut curl = command("curl");
        curl.args(["--silent", "--noproxy", "*", "--path-as-is", "--write-out", " %{http_code}"]).args(options);
        let output = run(curl.arg(format!("http://{}{path}", self.address))).await.stdout;
        let (body, status) = output.rsplit_once(' ').unwrap();
        if status == "200" { body.to_owned() } else { status.to_owned() }
    }
}

#[tokio::test]
async fn envoy_with_the_example_configuration_enforces_the_policy() {
    let files = Scratch::new();
    let issuer = Issuer::new("k");
    files.file("jwks.json", issuer.jwks());
    let mut server = Server::alone(&["--routes", &files.file("routes.yaml", example("routes.yaml"))]).await;
    server.assign("user:olga owner tenant:a").await;
    server.assign("user:ann analyst tenant:a").await;
    let envoy = Envoy::before(&server, |config| config).await;
    let send = async |method: &str, path: &str, headers: &[&str]| {
        let headers = headers.iter().flat_map(|header| ["--header", header]);
        envoy.send(path, &headers.chain(["--request", method]).collect::<Vec<_>>()).await
    };

    let token = |user: &str, changes| format!("authorization: {}", issuer.bearer(user, changes));
    let ann = token("ann", json!({}));
    let olga = token("olga", json!({}));
    let spoof = "x-rolegate-subject: user:olga";
    assert_eq!(send("GET", "/tenants/a/routes/1?next=/../b", &[&ann]).await, r#"["user:ann"]"#);
    assert_eq!(send("GET", "/tenants/a/routes/1", &[&ann, spoof, spoof]).await, r#"["user:ann"]"#);
    assert_eq!(send("GET", "/healthz", &[spoof]).await, "[]");
    assert_eq!(send("POST", "/shop.v1.Billing/Pay", &[&olga, "x-tenant: a"]).await, r#"["user:olga"]"#);
    assert_eq!(send("POST", "/shop.v1.Billing/Pay", &[&olga, "x-tenant: a", "x-tenant: b"]).await, "403");
    assert_eq!(send("PUT", "/tenants/a/routes/1", &[&ann]).await, "403");
    assert_eq!(send("GET", "/tenants/a/routes/1", &[&ann, "x-http-method-override: DELETE"]).await, "403");
    for path in [
        "/tenants/b/routes/1",
        "/elsewhere",
        "/tenants/a/routes/../../b/routes/1",
        "/tenants/a/routes//1",
        "/tenants/a/routes/..%2F..%2Fb",
        "/tenants/a/routes/%2e%2e/x",
        "/healthz/../tenants/b/routes/1",
    ] {
        assert_eq!(send("GET", path, &[&ann]).await, "403", "{path}");
    }
    let forged = format!("authorization: {}", Issuer::new("k").bearer("ann", json!({})));
    let flaws = [
        json!({"exp": now() - 5}),
        json!({"exp": null}),
        json!({"nbf": now() + 600}),
        json!({"aud": "other"}),
        json!({"aud": null}),
        json!({"iss": "other"}),
        json!({"sub": "*"}),
    ];
    for header in flaws.into_iter().map(|flaw| token("ann", flaw)).chain([
        forged,
        spoof.to_owned(),
        "authorization: Bearer x".to_owned(),
    ]) {
        assert_eq!(send("GET", "/tenants/a/routes/1", &[&header]).await, "401", "{header}");
    }

    server.revoke("user:ann analyst tenant:a").await;
    assert_eq!(send("GET", "/tenants/a/routes/1", &[&ann]).await, "403");
    server.stop(Signal::SIGKILL).await;
    assert_eq!(send("GET", "/tenants/a/routes/1", &[&olga]).await, "503");
}

pub fn get(path: &str, headers: &[(&str, &str)]) -> AttributeContext {
    let headers = headers.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())).collect();
    let http = HttpRequest { method: "GET".into(), path: path.into(), headers, ..Default::default() };
    AttributeContext { request: Some(Request { http: Some(http) }), ..Default::default() }
}

/// The subject sent upstream, or the HTTP status of the denial.
pub async fn judge(server: &Server, attributes: AttributeContext) -> String {
    let reply = AuthorizationClient::new(server.channel.clone())
        .check(CheckRequest { attributes: Some(attributes) })
        .await
        .unwrap()
        .into_inner();
    match (reply.status.unwrap().code, reply.http_response.unwrap()) {
        (0, HttpResponse::OkResponse(ok)) => {
            ok.headers.into_iter().map(|header| header.header.unwrap().value).collect()
        }
        (1.., HttpResponse::DeniedResponse(denied)) => denied.status.unwrap().code.to_string(),
        contradiction => panic!("{contradiction:?}"),
    }
}

/// What Envoy passes on of a token that it has verified, under the key `verified`.
pub fn verified_by_envoy(claims: Value) -> Metadata {
    fn value(json: &Value) -> prost_types::Value {
        let kind = match json {
            Value::String(text) => Kind::StringValue(text.clone()),
            Value::Object(map) => Kind::StructValue(fields(map)),
            number => Kind::NumberValue(number.as_f64().unwrap()),
        };
        prost_types::Value { kind: Some(kind) }
    }
    fn fields(map: &serde_json::Map<String, Value>) -> prost_types::Struct {
        prost_types::Struct { fields: map.iter().map(|(name, json)| (name.clone(), value(json))).collect() }
    }
    let payloads = fields(json!({"verified": claims}).as_object().unwrap());
    Metadata { filter_metadata: [("envoy.filters.http.jwt_authn".to_owned(), payloads)].into() }
}

pub const ROUTES: &str = "
routes:
  - {path: '/t/{id}', permission: pgp.read, resource: 'tenant:{id}'}
  - {path: /t/admin, permission: owner, resource: 'tenant:a'}
  - {methods: [get], path: '/report/{id}', permission: pgp.read, resource: 'tenant:{id}'}
  - {methods: [get, head], path: '/{*anything}', public: true}
";

#[tokio::test]
async fn each_source_of_identity_counts_only_where_the_file_names_it() {
    let files = Scratch::new();
    let identity = "identity:\n  - envoy_jwt: {key: verified, prefix: 'jwt|'}\n  - spiffe: {trust_domain: mesh.test, type: user}\n";
    let server =
        Server::alone(&["--routes", &files.file("routes.yaml", as_windows_saves(&format!("{identity}{ROUTES}")))])
            .await;
    for grant in ["user:o owner", "user:ann analyst", "user:jwt|ann analyst", "user:spiffe://mesh.test/web analyst"] {
        server.assign(&format!("{grant} tenant:a")).await;
    }
    let metadata_context = Some(verified_by_envoy(json!({"sub": "ann"})));
    let ann = |path: &str| AttributeContext { metadata_context: metadata_context.clone(), ..get(path, &[]) };
    let peer = |id: &str| AttributeContext {
        source: Some(Peer { principal: id.into(), ..Default::default() }),
        ..get("/t/a", &[])
    };
    let head = |path: &str| {
        let mut attributes = get(path, &[]);
        attributes.request.as_mut().unwrap().http.as_mut().unwrap().method = "HEAD".into();
        attributes
    };
    for (attributes, wanted) in [
        (ann("/t/a"), "user:jwt|ann"),
        (ann("/t/%61"), "user:jwt|ann"),
        (ann("/t/admin"), "403"),
        (ann("/t/%61dmin"), "403"),
        (ann("/t/*"), "403"),
        (peer("spiffe://mesh.test/web"), "user:spiffe://mesh.test/web"),
        (peer("spiffe://mesh.test.evil/web"), "401"),
        (get("/t/a", &[("x-user", "ann")]), "401"),
        (get("/other", &[]), ""),
        (get("/report/a/", &[]), "403"),
        (head("/report/a"), "401"),
        (head("/other"), ""),
        (AttributeContext::default(), "403"),
    ] {
        assert_eq!(judge(&server, attributes.clone()).await, wanted, "{attributes:?}");
    }

    files.file("routes.yaml", format!("identity: [trusted_header: {{name: X-User}}]{ROUTES}"));
    eventually("the header is trusted", async || judge(&server, get("/t/a", &[("x-user", "ann")])).await == "user:ann")
        .await;
    let raw = |users: &[&str]| {
        let mut attributes = get("/t/a", &[]);
        let headers = users
            .iter()
            .map(|user| HeaderValue { key: "x-user".into(), raw_value: user.as_bytes().into(), ..Default::default() })
            .collect();
        attributes.request.as_mut().unwrap().http.as_mut().unwrap().header_map = Some(HeaderMap { headers });
        attributes
    };
    assert_eq!([judge(&server, raw(&["ann"])).await, judge(&server, raw(&["x", "ann"])).await], ["user:ann", "401"]);
    files.file("routes.yaml", format!("identity: []{}", ROUTES.replace("pgp.read", "pgp.raed")));
    server.process.logs("keeping the old routes").await;
    assert_eq!(judge(&server, raw(&["ann"])).await, "user:ann");

    // The routes that were refused take effect once the policy has their permission.
    let policy = rolegate_core::policy::builtin::source("tenant-roles").unwrap().text.replace("pgp.read", "pgp.raed");
    server.ok("ApplyPolicy", json!({"policy": {"text": policy}})).await;
    eventually("the routes are tried again", async || judge(&server, raw(&["ann"])).await == "401").await;
}

#[tokio::test]
async fn keys_from_a_url_rotate() {
    let files = Scratch::new();
    let old = Issuer::new("old");
    let new = Issuer::new("new");
    let published = Arc::new(Mutex::new(old.jwks()));
    let shared = published.clone();
    let issuer = serve_http(axum::Router::new().fallback(async move || shared.lock().clone())).await;
    let identity = format!(
        "identity: [jwt: {{issuer: 'https://login.example.com', audiences: [shop], jwks_url: 'http://{issuer}/keys'}}]"
    );
    let server = Server::alone(&["--routes", &files.file("routes.yaml", identity.clone() + ROUTES)]).await;
    server.assign("user:o owner tenant:a").await;
    let signed_by =
        async |issuer: &Issuer| judge(&server, get("/t/a", &[("authorization", &issuer.bearer("o", json!({})))])).await;
    assert_eq!([signed_by(&old).await, signed_by(&new).await], ["user:o", "401"]);
    *published.lock() = new.jwks();
    eventually("the new key is fetched", async || signed_by(&new).await == "user:o").await;
    assert_eq!(signed_by(&old).await, "401");

    *published.lock() = "the issuer is down".to_owned();
    files.file("routes.yaml", identity + ROUTES + "  - {path: /t/open, public: true}");
    eventually("the routes are reloaded", async || judge(&server, get("/t/open", &[])).await.is_empty()).await;
    assert_eq!(signed_by(&new).await, "user:o");
}

#[tokio::test]
async fn with_no_routes_file_everything_is_denied_and_a_bad_one_names_every_fault() {
    assert_eq!(judge(&Server::alone(&[]).await, get("/", &[])).await, "403");
    let routes = "identity: [{jwt: {issuer: x, audiences: [y], jwks_file: absent.json}}, {}]
routes:
  - {path: '/a/{x}', permission: p, resource: 'tenant:{y}'}
  - {path: '/a/{z}', public: true}
  - {path: /b, permision: p}
  - {path: '/c/{t}', permission: p, resource: '{t}:1'}
";
    rolegate(&["serve", "--routes", &Scratch::new().file("r.yaml", routes)]).await.error(&[
        "r.yaml:1:27: cannot read",
        "exactly one of jwt",
        "r.yaml:3:47: unknown path parameter \"y\"",
        "r.yaml:4:12: this path cannot be routed",
        "did you mean \"permission\"?",
        "or else \"public: true\"",
        "a fixed type",
    ]);
}

#[tokio::test]
async fn behind_a_gateway_the_source_is_the_address_that_the_gateway_saw() {
    let files = Scratch::new();
    let policy = project("tests/cases/policies/mfa.yaml");
    let routes = "trusted_hops: 1
identity: [trusted_header: {name: x-user}]
routes: [{path: /healthz, public: true}, {path: /reports, permission: reports.read, resource: 'tenant:t'}]";
    let server =
        Server::alone(&["--policy", policy.to_str().unwrap(), "--routes", &files.file("r.yaml", routes)]).await;
    server.assign("user:o owner tenant:t").await;
    let mut grant = Client::as_operator("user:ann reader tenant:t");
    // The gateway is inside this range too.
    grant["condition"] = json!({"name": "from_network", "context": {"cidr": "127.0.0.0/29"}});
    server.ok("AssignRole", grant).await;

    let inner = Envoy::before(&server, |config| config).await;
    let as_gateway = |config: String| {
        let filter = config.find("- name: envoy.filters.http.ext_authz").unwrap()
            ..config.find("- name: envoy.filters.http.router").unwrap();
        let indent = " ".repeat(16);
        config
            .replace(&config[filter], "")
            .replace("stat_prefix: ingress", &format!("stat_prefix: edge\n{indent}use_remote_address: true"))
    };
    let gateway = Envoy::between(&server, &inner.address, as_gateway).await;
    let from = async |envoy: &Envoy, address: &str, header: &str| {
        envoy.send("/reports", &["--interface", address, "--header", "x-user: ann", "--header", header]).await
    };
    assert_eq!(from(&gateway, "127.0.0.5", "x-other: 1").await, r#"["user:ann"]"#);
    assert_eq!(from(&gateway, "127.0.0.99", "x-other: 1").await, "403");
    assert_eq!(from(&gateway, "127.0.0.99", "x-forwarded-for: 127.0.0.5").await, "403");
    // With no entry from a gateway there is no address at all.
    assert_eq!(from(&inner, "127.0.0.5", "x-other: 1").await, "403");

    files.file("r.yaml", routes.replace("trusted_hops: 1", "trusted_hops: 0"));
    eventually("Envoy's peer is the source", async || from(&inner, "127.0.0.5", "x-other: 1").await != "403").await;
    assert_eq!(from(&inner, "127.0.0.5", "x-other: 1").await, r#"["user:ann"]"#);
    assert_eq!(from(&inner, "127.0.0.99", "x-forwarded-for: 127.0.0.5").await, "403");

    // Until the file says, the gateway's own address lets nobody in.
    files.file("r.yaml", routes.replace("trusted_hops: 1", ""));
    eventually("there is no source", async || from(&inner, "127.0.0.5", "x-other: 1").await == "403").await;
    assert_eq!(from(&gateway, "127.0.0.99", "x-other: 1").await, "403");
    server.process.logs("no source_ip until the routes file has trusted_hops").await;
}
