//! What Envoy asks for a thousand users, each of whom has a token of their own.

use std::path::Path;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use prost::Message;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rolegate_api::envoy::proto::{AttributeContext, CheckRequest, CheckResponse, HttpRequest, Request};
use serde_json::json;

use crate::data::{Data, Query};
use crate::load::Script;

const USERS: usize = 1000;
const ROUTES: &str = "
identity:
  - jwt: {issuer: https://login.example.com, audiences: [shop], jwks_file: jwks.json}
routes:
  - {methods: [GET], path: '/documents/{id}', permission: view, resource: 'document:{id}'}
";

/// Writes a routes file and its keys into `folder`. Returns that file, and the requests.
pub fn prepare(folder: &Path, data: &Data) -> (String, Arc<Script>) {
    let key = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap();
    let routes = folder.join("routes.yaml");
    let [x, y] = [1..33, 33..65].map(|coordinate| URL_SAFE_NO_PAD.encode(&key.public_key_raw()[coordinate]));
    let jwks = json!({"keys": [{"kty": "EC", "crv": "P-256", "x": x, "y": y}]});
    std::fs::write(folder.join("jwks.json"), jwks.to_string()).unwrap();
    std::fs::write(&routes, ROUTES).unwrap();

    let key = EncodingKey::from_ec_der(&key.serialize_der());
    let mut seen = std::collections::HashSet::new();
    let people = data.pick(10 * USERS, |organization, rng| (organization, organization.any_user(rng)));
    let people = people.into_iter().filter(|(organization, user)| seen.insert((organization.number, *user)));
    let users: Vec<_> = people.take(USERS).map(|(it, user)| (it, user, bearer(&it.name("user", user), &key))).collect();
    let rng = &mut SmallRng::seed_from_u64(3);
    let ask = |_| {
        let (organization, user, bearer) = users.choose(rng).unwrap();
        (organization.query_by(*user, rng), bearer)
    };
    let asked: Vec<(Query, &String)> = (0..200_000).map(ask).collect();
    let code = |query: &Query| if query.allowed { tonic::Code::Ok } else { tonic::Code::PermissionDenied };
    let codes: Vec<i32> = asked.iter().map(|(query, _)| code(query).into()).collect();
    let script = Script::new(
        rolegate_api::paths::ENVOY,
        asked.iter().map(|(query, bearer)| request(query, bearer)),
        move |index, reply| CheckResponse::decode(reply).unwrap().status.unwrap().code == codes[index],
    );
    (routes.display().to_string(), script)
}

fn bearer(user: &str, key: &EncodingKey) -> String {
    let id = user.trim_start_matches("user:");
    let now = jsonwebtoken::get_current_timestamp();
    let claims = json!({
        "iss": "https://login.example.com", "aud": "shop", "sub": id, "iat": now, "exp": now + 3600,
        "email": format!("{id}@example.com"), "scope": "openid profile email",
    });
    format!("Bearer {}", jsonwebtoken::encode(&Header::new(Algorithm::ES256), &claims, key).unwrap())
}

/// With the headers that Envoy passes on from curl.
fn request(query: &Query, bearer: &str) -> CheckRequest {
    let path = query.resource.replace("document:", "/documents/");
    let headers = [
        (":authority", "shop.example.com"),
        (":method", "GET"),
        (":path", &path),
        (":scheme", "https"),
        ("accept", "*/*"),
        ("authorization", bearer),
        ("user-agent", "curl/8.5.0"),
        ("x-forwarded-proto", "https"),
        ("x-request-id", "0f8fad5b-d9cb-469f-a165-70867728950e"),
    ];
    let http = HttpRequest {
        headers: headers.map(|(name, value)| (name.to_owned(), value.to_owned())).into(),
        method: "GET".into(),
        path,
        ..Default::default()
    };
    let request = Some(Request { http: Some(http) });
    CheckRequest { attributes: Some(AttributeContext { request, ..Default::default() }) }
}
