//! The RPCs over HTTP, by the Connect protocol, with curl and with buf.

use std::io::Write;

use prost::Message;
use rolegate::v1;
use rolegate_service::wire::{methods, status};

use crate::harness::{Scratch, Server, Value, command, contains, free_address, json, run};

const TOKENS: &str = "gateway:check:c,shop:write:w,edge:follow:f,ops:admin:a";
const CHECK: &str = "DecisionService/Check";

struct Api {
    server: Server,
    address: String,
}

impl Api {
    async fn start(flags: &[&str]) -> Self {
        let address = free_address();
        Self { server: Server::alone(&[&["--http-listen", &address], flags].concat()).await, address }
    }

    async fn beside(&self, flags: &[&str]) -> Self {
        let address = free_address();
        let flags = [&["--upstream", &self.server.address, "--http-listen", &address], flags].concat();
        Self { server: Server::launch(&flags, &[]).ready().await, address }
    }

    fn url(&self, rpc: &str) -> String {
        format!("http://{}/rolegate.v1.{rpc}", self.address)
    }

    /// The status, and the body as JSON.
    async fn curl(&self, rpc: &str, flags: &[&str]) -> (u16, Value) {
        let mut curl = command("curl");
        curl.args(["--silent", "--noproxy", "*", "--write-out", "\n%{http_code}", &self.url(rpc)]).args(flags);
        let printed = run(&mut curl).await.ok();
        let (body, code) = printed.rsplit_once('\n').unwrap();
        (code.parse().unwrap(), serde_json::from_str(body).unwrap_or_else(|_| panic!("{printed}")))
    }

    async fn post(&self, rpc: &str, token: &str, body: Value) -> (u16, Value) {
        self.curl(rpc, &["--json", &body.to_string(), "-H", &format!("authorization: Bearer {token}")]).await
    }
}

fn question() -> Value {
    json!({"subject": "user:olga", "permission": "billing.manage", "resource": "tenant:acme"})
}

fn creation() -> Value {
    json!({"actor": "user:olga", "resource": "tenant:acme"})
}

#[tokio::test]
async fn every_unary_rpc_answers_curl_as_it_does_grpc_on_a_server_and_through_a_sidecar() {
    let api = Api::start(&["--tokens", TOKENS]).await;
    let sidecar = api.beside(&["--upstream-token", "f", "--tokens", TOKENS]).await;
    let mut codes = std::collections::BTreeSet::new();
    for method in methods::unary() {
        let rpc = format!("{}/{}", method.parent_service().name(), method.name());
        for (api, token) in [&api, &sidecar].into_iter().flat_map(|api| ["wrong", "c", "w", "a"].map(|it| (api, it))) {
            let (code, body) = api.post(&rpc, token, json!({})).await;
            codes.insert(code);
            match api.server.with_token(token).call(method.name(), json!({})).await {
                Ok(_) => assert_eq!(code, 200, "{rpc} {body}"),
                Err(refusal) => assert_eq!(
                    [&body["code"], &body["message"], &body["details"][0]["debug"]["reason"]],
                    [
                        &status::code_name(refusal.code()).to_lowercase(),
                        refusal.message(),
                        status::reason(&refusal).unwrap().name()
                    ],
                    "{rpc} with {token}"
                ),
            }
        }
    }
    assert_eq!(Vec::from_iter(codes), [200, 400, 401, 403]);

    let (code, created) = sidecar.post("AccessService/CreateResource", "w", creation()).await;
    assert_eq!(code, 200);
    let mut asked = question();
    asked["consistency"] = json!({"atLeast": created["revision"]});
    assert_eq!(sidecar.post(CHECK, "c", asked).await.1["allowed"], true);
    let (code, again) =
        api.post("AccessService/CreateResource", "w", json!({"actor": "user:x", "resource": "tenant:acme"})).await;
    assert_eq!((code, &again["code"]), (409, &json!("already_exists")));
    let (_, page) = api.post("AccessService/ListMembers", "w", creation()).await;
    assert_eq!([&page["members"][0]["grantedBy"], &page["nextPageToken"]], ["user:olga", ""]);
}

#[tokio::test]
async fn buf_curl_calls_and_reads_the_reason_of_a_refusal() {
    let api = Api::start(&["--tokens", TOKENS]).await;
    let cache = Scratch::new();
    let buf = async |rpc: &str, body: Value, flags: &[&str]| {
        let mut buf = command("buf");
        buf.env("BUF_CACHE_DIR", cache.path("")).env("no_proxy", "*");
        buf.args(["curl", "--schema", "proto", "-H", "authorization: Bearer w", "-d", &body.to_string()]);
        run(buf.args(flags).arg(api.url(rpc))).await
    };
    contains(&buf("AccessService/CreateResource", creation(), &[]).await.ok(), &["revision"]);
    contains(&buf(CHECK, question(), &["--http2-prior-knowledge"]).await.ok(), &["\"allowed\": true"]);
    let leaving = json!({"actor": "user:olga", "subject": "user:olga", "role": "owner", "resource": "tenant:acme"});
    let refused = buf("AccessService/RevokeRole", leaving, &[]).await;
    assert_ne!(refused.code, 0);
    contains(&refused.stderr, &["failed_precondition", "google.rpc.ErrorInfo", "LAST_HOLDER"]);
    contains(&buf("AdminService/Watch", json!({}), &[]).await.stderr, &["unimplemented", "gRPC"]);
}

#[tokio::test]
async fn bad_requests_name_their_cause_and_change_nothing() {
    let api = Api::start(&[]).await;
    let files = Scratch::new();
    let gzip = |name: &str, text: &str| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        format!("@{}", files.file(name, packer.finish().unwrap()))
    };
    let huge = format!(r#"{{"reason": "{}"}}"#, "x".repeat(5 << 20));
    let large = format!("@{}", files.file("large", &huge));
    let bomb = gzip("bomb", &huge);
    let good = creation().to_string();
    let deep = format!(r#"{{"context": {}1{}}}"#, r#"{"a":"#.repeat(5000), "}".repeat(5000));
    let many = gzip("many", &format!(r#"{{"reason": "\\", "context": {{"a": [{}0]}}}}"#, "0,".repeat(2_000_000)));
    let cases: [(&[&str], u16, &str); 16] = [
        (&["--json", r#"{"actor": "user:olga", "resource": "tenant:acme", "dryrun": true}"#], 400, "dryrun"),
        (&["--json", r#"{"dryRun": "yes"}"#], 400, "dry_run: invalid type"),
        (&["--json", &format!("{good} {good}")], 400, "trailing characters"),
        (&["--json", ""], 400, "EOF"),
        (&["--json", "[]"], 400, "expected"),
        (&["--json", &deep], 400, "recursion"),
        (&["--json", &many, "-H", "content-encoding: gzip"], 400, "values in the JSON"),
        (&["--json", &large], 400, "4194304"),
        (&["--json", &bomb, "-H", "content-encoding: gzip"], 400, "4194304"),
        (&["--json", &good, "-H", "content-encoding: gzip"], 400, "not valid gzip"),
        (&["--json", &good, "-H", "content-encoding: br"], 501, "gzip or identity"),
        (&["--json", &good, "-H", "connect-timeout-ms: soon"], 400, "Connect-Timeout-Ms"),
        (&["--json", &good, "-H", "connect-protocol-version: 2"], 400, "must be 1"),
        (&["--data", &good, "-H", "content-type: text/plain"], 415, "application/json"),
        (&["--data", "\u{7}", "-H", "content-type: application/proto"], 400, "decode"),
        (&[], 405, "POST"),
    ];
    for (flags, wanted, cause) in cases {
        let (code, body) = api.curl("AccessService/CreateResource", flags).await;
        contains(body["message"].as_str().unwrap(), &[cause]);
        assert_eq!(code, wanted, "{body}");
    }
    assert!(!api.server.allows("user:olga owner tenant:acme").await);
    let (code, body) = api.post("DecisionService/Chekc", "", json!({})).await;
    assert_eq!(code, 404);
    contains(body["message"].as_str().unwrap(), &["did you mean", CHECK]);
    contains(api.post("AccessService/Check", "", json!({})).await.1["message"].as_str().unwrap(), &[CHECK]);
    assert_eq!(api.post("AdminService/Watch", "", json!({})).await.0, 501);

    let packed = ["--json", &gzip("good", &good), "-H", "content-encoding: gzip"];
    assert_eq!(api.curl("AccessService/CreateResource", &packed).await.0, 200);
    let asked: v1::CheckRequest = v1::CheckRequest {
        subject: "user:olga".into(),
        permission: "owner".into(),
        resource: "tenant:acme".into(),
        ..Default::default()
    };
    let post = reqwest::Client::new().post(api.url(CHECK)).header("content-type", "application/proto");
    let reply = post.body(asked.encode_to_vec()).send().await.unwrap().bytes().await.unwrap();
    assert!(v1::CheckResponse::decode(reply).unwrap().allowed());
}

#[tokio::test]
async fn calls_are_measured_as_grpc_ones_and_end_at_their_deadline() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let ops = free_address();
    let api = Api::start(&["--ops-listen", &ops, "--tokens", TOKENS]).await;
    assert_eq!(api.post(CHECK, "c", question()).await.1["allowed"], false);
    assert_eq!(api.post(CHECK, "wrong", question()).await.0, 401);

    // Its body never comes.
    let head = "host: localhost\r\nauthorization: Bearer c\r\ncontent-type: application/json\r\ncontent-length: 9";
    let mut socket = tokio::net::TcpStream::connect(&api.address).await.unwrap();
    let mut reply = [0; 12];
    let request = format!("POST /rolegate.v1.{CHECK} HTTP/1.1\r\n{head}\r\nconnect-timeout-ms: 50\r\n\r\n");
    socket.write_all(request.as_bytes()).await.unwrap();
    socket.read_exact(&mut reply).await.unwrap();
    assert_eq!(&reply, b"HTTP/1.1 504");

    let metrics = reqwest::get(format!("http://{ops}/metrics")).await.unwrap().text().await.unwrap();
    for code in ["OK", "UNAUTHENTICATED", "DEADLINE_EXCEEDED"] {
        let counts = |line: &&str| line.contains("seconds_count") && line.contains(CHECK) && line.contains(code);
        assert!(metrics.lines().find(counts).is_some_and(|line| line.ends_with(" 1")), "{code}: {metrics}");
    }
}

#[tokio::test]
async fn a_server_with_no_credentials_answers_only_to_its_own_names() {
    let names =
        ["--http-host", "rolegate.shop.svc,Other", "--http-public-url", "https://authz.example.com/pdp", "--insecure"];
    let open = Api::start(&names).await;
    let closed = Api::start(&["--tokens", TOKENS]).await;
    let status = async |api: &Api, path: &str, host: &str, origin: Option<&str>| {
        let body = match path.contains("access") {
            true => {
                json!({"subject": {"type": "user", "id": "a"}, "action": {"name": "owner"}, "resource": {"type": "tenant", "id": "t"}})
            }
            false => question(),
        };
        let post = reqwest::Client::new().post(format!("http://{}{path}", api.address)).bearer_auth("c");
        let post = post.header("host", host).header("content-type", "application/json").body(body.to_string());
        origin.into_iter().fold(post, |post, it| post.header("origin", it)).send().await.unwrap().status().as_u16()
    };
    let check = format!("/rolegate.v1.{CHECK}");
    let evaluation = "/access/v1/evaluation";
    for own in ["localhost:1", "127.0.0.1", "[::1]:8081", "authz.example.com", "rolegate.shop.svc.:80", "OTHER"] {
        assert_eq!(status(&open, &check, own, None).await, 200, "{own}");
        assert_eq!(status(&open, &format!("/pdp{check}"), own, None).await, 200, "{own}");
    }
    for name in ["rebound.example", "localhost.rebound.example", "127.0.0.1.rebound.example:8081"] {
        for path in [check.as_str(), "/console/", "/pdp/console/"] {
            assert_eq!(status(&open, path, name, None).await, 403, "{name}{path}");
        }
        assert_eq!(status(&open, evaluation, name, Some("http://rebound.example")).await, 403);
        // A gateway is no browser, and a token is no use to a page that lacks it.
        assert_eq!(status(&open, evaluation, name, None).await, 200);
        assert_eq!(status(&closed, &check, name, None).await, 200);
    }
}
