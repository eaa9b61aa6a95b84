//! The JWTs of `ext_authz`, as real issuers make them and serve their keys.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use parking_lot::Mutex;

use crate::envoy::{Envoy, Issuer, ROUTES, get, judge, serve_http, verified_by_envoy};
use crate::harness::{Scratch, Server, contains, eventually, free_address, json, rolegate};

const LOGIN: &str = "issuer: 'https://login.example.com', audiences: [shop]";

async fn serve(files: &Scratch, sources: &str, more: &[&str]) -> Server {
    let routes = files.file("routes.yaml", format!("identity: [{sources}]{ROUTES}"));
    let server = Server::alone(&[&["--routes", &routes], more].concat()).await;
    server.assign("user:o owner tenant:a").await;
    server
}

async fn with(server: &Server, bearer: &str) -> String {
    judge(server, get("/t/a", &[("authorization", bearer)])).await
}

#[tokio::test]
async fn two_sources_that_could_name_one_subject_are_refused() {
    let files = Scratch::new();
    files.file("keys.json", Issuer::new("k").jwks());
    let jwt = |issuer: &str, more: &str| {
        format!("jwt: {{issuer: {issuer}, audiences: [shop], jwks_file: keys.json, {more}}}")
    };
    let spiffe = "spiffe: {trust_domain: mesh.test, type: user}";
    let header = "trusted_header: {name: x-user}";
    let envoy = "envoy_jwt: {key: a}";
    for [first, second] in [
        [&*jwt("a", ""), &jwt("b", "")],
        // Someone at the first could be called "b|o".
        [&jwt("a", ""), &jwt("b", "prefix: 'b|'")],
        [&jwt("a", "prefix: staff-eu"), &jwt("b", "prefix: staff")],
        [&jwt("a", "prefix: staff-eu"), &jwt("a", "prefix: staff")],
        [&jwt("a", ""), &jwt("a", "claim: nickname")],
        [&jwt("a", ""), envoy],
        [&jwt("a", ""), header],
        [&jwt("a", ""), spiffe],
        [&jwt("a", "prefix: 'spiffe://mesh.test/x'"), spiffe],
        [envoy, "envoy_jwt: {key: b}"],
        [envoy, "envoy_jwt: {key: a, namespace: other}"],
        [header, "trusted_header: {name: x-other}"],
        [spiffe, header],
    ] {
        let text = format!("identity:\n  - {first}\n  - {second}{ROUTES}");
        let refusal = rolegate_api::envoy::Config::parse(files.path("r.yaml").as_ref(), &text).err();
        contains(&refusal.unwrap_or_else(|| panic!("{text}")).to_string(), &["r.yaml:3:", "share subjects"]);
    }
    for [first, second] in [
        [&*jwt("a", ""), &jwt("a", "audience_claim: client_id")],
        [&jwt("a", ""), &jwt("b", "type: robot")],
        [&jwt("a", "prefix: 'a|'"), spiffe],
        [spiffe, "spiffe: {trust_domain: mesh.test.example, type: user}"],
        [spiffe, "trusted_header: {name: x-user, prefix: 'h|'}"],
    ] {
        let text = format!("identity:\n  - {first}\n  - {second}{ROUTES}");
        assert!(rolegate_api::envoy::Config::parse(files.path("r.yaml").as_ref(), &text).is_ok(), "{text}");
    }

    let routes = files.file("r.yaml", format!("identity: [{}, {}]{ROUTES}", jwt("a", ""), jwt("b", "")));
    rolegate(&["serve", "--routes", &routes]).await.error(&["the issuer \"a\"", "the issuer \"b\"", "\"prefix\""]);
}

#[tokio::test]
async fn prefixes_keep_the_subjects_of_each_source_apart() {
    let files = Scratch::new();
    let staff = Issuer::new("staff");
    let partner = Issuer::new("partner");
    files.file("staff.json", staff.jwks());
    files.file("partner.json", partner.jwks());
    let sources = format!(
        "jwt: {{{LOGIN}, jwks_file: staff.json, prefix: 'staff|'}}, \
         jwt: {{issuer: partner, audiences: [shop], jwks_file: partner.json, prefix: 'partner|'}}, \
         trusted_header: {{name: x-user, prefix: 'job|'}}"
    );
    let server = serve(&files, &sources, &[]).await;
    server.assign("user:staff|o owner tenant:a").await;
    server.assign("user:job|nightly owner tenant:a").await;
    assert_eq!(with(&server, &staff.bearer("o", json!({}))).await, "user:staff|o");
    assert_eq!(with(&server, &partner.bearer("o", json!({"iss": "partner"}))).await, "403");
    assert_eq!(with(&server, &staff.bearer("", json!({}))).await, "401");
    assert_eq!(judge(&server, get("/t/a", &[("x-user", "nightly")])).await, "user:job|nightly");
    assert_eq!(judge(&server, get("/t/a", &[("x-user", "staff|o")])).await, "403");

    files.file("routes.yaml", format!("identity: [{}]{ROUTES}", sources.replace("partner|", "staff|")));
    server.process.logs("keeping the old routes").await;
    assert_eq!(with(&server, &partner.bearer("o", json!({"iss": "partner"}))).await, "403");
}

#[tokio::test]
async fn no_claim_is_rounded_into_another_subject_or_another_value() {
    const BIG: u64 = 1 << 53;
    let files = Scratch::new();
    let issuer = Issuer::new("k");
    files.file("keys.json", issuer.jwks());
    let policy = "
conditions: {own_account: {parameters: {claims: map<any>}, when: claims.account == claims.asked}}
types:
  user: {}
  doc: {roles: {reader: {}}, permissions: {read: {when: reader and own_account}}}";
    let routes = format!(
        "
identity:
  - envoy_jwt: {{key: verified, prefix: 'envoy|'}}
  - jwt: {{{LOGIN}, jwks_file: keys.json, prefix: 'jwt|'}}
routes:
  - {{path: /plain, permission: reader, resource: 'doc:1'}}
  - {{path: /own, permission: read, resource: 'doc:1'}}"
    );
    let server =
        Server::alone(&["--policy", &files.file("p.yaml", policy), "--routes", &files.file("r.yaml", routes)]).await;
    for id in ["jwt|o".to_owned(), format!("jwt|{BIG}"), format!("envoy|{BIG}"), format!("envoy|{}", BIG - 1)] {
        server.assign(&format!("user:{id} reader doc:1")).await;
    }

    for (path, claims, wanted) in [
        ("/plain", json!({"sub": BIG}), "user:jwt|9007199254740992"),
        ("/plain", json!({"sub": BIG + 1}), "403"),
        ("/plain", json!({"sub": 1e30}), "401"),
        ("/plain", json!({"account": BIG + 1}), "user:jwt|o"),
        ("/own", json!({"account": BIG - 1, "asked": BIG - 1}), "user:jwt|o"),
        ("/own", json!({"account": "9007199254740993", "asked": "9007199254740993"}), "user:jwt|o"),
        ("/own", json!({"account": BIG + 1, "asked": BIG}), "403"),
        ("/own", json!({"account": [{"id": BIG + 1}], "asked": [{"id": BIG}]}), "403"),
    ] {
        let bearer = issuer.bearer("o", claims.clone());
        assert_eq!(judge(&server, get(path, &[("authorization", &bearer)])).await, wanted, "{claims}");
    }
    server.process.logs("which would be rounded; have its issuer send it as text").await;

    // Envoy hands over 2^53 + 1 as 2^53. The token beside it must not decide in its place.
    for (sub, wanted) in [(BIG - 1, "user:envoy|9007199254740991"), (BIG + 1, "401")] {
        let mut attributes = get("/plain", &[("authorization", &issuer.bearer("o", json!({})))]);
        attributes.metadata_context = Some(verified_by_envoy(json!({"sub": sub as f64})));
        assert_eq!(judge(&server, attributes).await, wanted);
    }
}

#[tokio::test]
async fn a_token_that_was_accepted_stops_working_with_its_time_its_key_its_audience_and_its_role() {
    let files = Scratch::new();
    let issuer = Issuer::new("k");
    let next = Issuer::new("k");
    files.file("keys.json", issuer.jwks());
    let source = format!("jwt: {{{LOGIN}, jwks_file: keys.json}}");
    let server = serve(&files, &source, &[]).await;

    let expiry = jsonwebtoken::get_current_timestamp() + 5;
    let brief = issuer.bearer("o", json!({"exp": expiry}));
    assert_eq!(with(&server, &brief).await, "user:o");
    eventually("its time is over", async || jsonwebtoken::get_current_timestamp() > expiry).await;
    assert_eq!(with(&server, &brief).await, "401");

    let old = issuer.bearer("o", json!({}));
    let new = next.bearer("o", json!({}));
    assert_eq!([with(&server, &old).await, with(&server, &new).await], ["user:o", "401"]);
    files.file("keys.json", next.jwks());
    eventually("the new key is read", async || with(&server, &new).await == "user:o").await;
    assert_eq!(with(&server, &old).await, "401");

    server.assign("user:p owner tenant:a").await;
    server.revoke("user:o owner tenant:a").await;
    assert_eq!(with(&server, &new).await, "403");
    files.file("routes.yaml", format!("identity: [{}]{ROUTES}", source.replace("shop", "other")));
    eventually("the routes are read", async || with(&server, &new).await == "401").await;
}

#[tokio::test]
async fn a_fetch_of_keys_outlives_the_requests_that_envoy_gives_up_on() {
    let files = Scratch::new();
    let old = Issuer::new("old");
    let new = Issuer::new("new");
    let ops = free_address();
    let published = Arc::new(Mutex::new((String::new(), Duration::ZERO)));
    let shared = published.clone();
    let issuer = serve_http(axum::Router::new().fallback(async move || {
        let (keys, delay) = shared.lock().clone();
        tokio::time::sleep(delay).await;
        keys
    }))
    .await;
    let server =
        serve(&files, &format!("jwt: {{{LOGIN}, jwks_url: 'http://{issuer}/keys'}}"), &["--ops-listen", &ops]).await;
    let envoy = Envoy::before(&server, |config| config.replace("timeout: 2s", "timeout: 0.5s")).await;
    let send = async |issuer: &Issuer| {
        envoy.send("/t/a", &["--header", &format!("authorization: {}", issuer.bearer("o", json!({})))]).await
    };
    assert_eq!(with(&server, &old.bearer("o", json!({}))).await, "503", "with no keys yet, there is no telling");

    for (issuer, seconds) in [(&old, 0), (&new, 4)] {
        *published.lock() = (issuer.jwks(), Duration::from_secs(seconds));
        eventually("the key is fetched", async || send(issuer).await == r#"["user:o"]"#).await;
    }
    let metrics = reqwest::get(format!("http://{ops}/metrics")).await.unwrap().text().await.unwrap();
    let counts = |code: &str| metrics.contains(&format!("count{{code=\"{code}\",method=\"envoy.service.auth"));
    assert!(counts("UNAVAILABLE") && counts("DEADLINE_EXCEEDED"), "{metrics}");
}

#[tokio::test]
async fn an_odd_token_is_usable_or_the_log_says_why_not() {
    let files = Scratch::new();
    let issuer = Issuer::new("ec");
    let rsa = rcgen::KeyPair::generate_for(&rcgen::PKCS_RSA_SHA256).unwrap();
    // As DER has it, with a zero byte for the sign.
    let modulus = &rsa.public_key_raw()[8..265];
    assert_eq!(modulus[0], 0);
    let mut keys: serde_json::Value = serde_json::from_str(&issuer.jwks()).unwrap();
    keys["keys"].as_array_mut().unwrap().extend([
        json!({"kty": "RSA", "kid": "signed", "e": "AQAB", "n": URL_SAFE_NO_PAD.encode(modulus)}),
        json!({"kty": "RSA", "kid": "plain", "e": "AAEAAQ==", "n": STANDARD.encode(&modulus[1..])}),
        json!({"kty": "EC", "kid": "large", "crv": "P-521", "x": "AQAB", "y": "AQAB"}),
    ]);
    files.file("keys.json", keys.to_string());
    let cognito = "issuer: cognito, audiences: [shop], audience_claim: client_id, jwks_file: keys.json";
    let sources = format!("jwt: {{{LOGIN}, jwks_file: keys.json, prefix: 'o|'}}, jwt: {{{cognito}, prefix: 'c|'}}");
    let server = serve(&files, &sources, &[]).await;
    server.assign("user:o|o owner tenant:a").await;
    server.assign("user:c|o owner tenant:a").await;

    let claims = json!({"iss": "https://login.example.com", "aud": "shop", "sub": "o", "exp": 32_000_000_000_u64});
    for id in ["signed", "plain"] {
        let header = Header { kid: Some(id.to_owned()), ..Header::new(Algorithm::RS256) };
        // Past the head of PKCS #8 lies the bare key.
        let token = jsonwebtoken::encode(&header, &claims, &EncodingKey::from_rsa_der(&rsa.serialize_der()[26..]));
        assert_eq!(with(&server, &format!("Bearer {}", token.unwrap())).await, "user:o|o", "{id}");
    }
    for (client, wanted) in [(json!("shop"), "user:c|o"), (json!("other"), "401"), (json!(null), "401")] {
        let token = issuer.bearer("o", json!({"iss": "cognito", "aud": null, "client_id": client}));
        assert_eq!(with(&server, &token).await, wanted);
    }

    let es512 =
        [json!({"alg": "ES512", "kid": "large"}), claims, json!("")].map(|it| URL_SAFE_NO_PAD.encode(it.to_string()));
    for _ in 0..3 {
        assert_eq!(with(&server, &format!("Bearer {}", es512.join("."))).await, "401");
        assert_eq!(with(&server, &issuer.bearer("o", json!({"aud": null}))).await, "401");
    }
    server.process.logs("set audience_claim").await;
    server.process.logs("the key \"large\" of a JWKS is left out: ES512").await;
    contains(
        &server.process.log(),
        &["a token was refused: it is no JWT, or its algorithm is not supported, as ES512"],
    );
    assert_eq!(server.process.log().matches("set audience_claim").count(), 1);
}

#[tokio::test]
async fn a_secret_in_the_url_of_the_keys_stays_out_of_the_log() {
    let files = Scratch::new();
    let nobody = free_address();
    let server =
        serve(&files, &format!("jwt: {{{LOGIN}, jwks_url: 'http://u:s3cret@{nobody}/keys?key=s3cret'}}"), &[]).await;
    server.process.logs(&format!("its last keys stay: http://{nobody}/keys")).await;
    assert!(!server.process.log().contains("s3cret"), "{}", server.process.log());
}
