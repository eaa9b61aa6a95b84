//! Who may call what: tokens, levels, TLS, and changing them while running.

use futures_util::future::join_all;
use rolegate_api::paths;
use rolegate_service::remote::Target;
use rolegate_service::wire::methods;
use tonic::Code;
use tonic_prost::ProstCodec;

use crate::harness::{
    Authority, Client, Postgres, Scratch, Server, as_windows_saves, contains, eventually, free_address, json, pluck,
    rolegate,
};

const TOKENS: &str = "# name:level:token\nchecker:check:c-secret\nfollower:follow:f-secret\nwriter:write:w-secret\nroot:admin:a-secret\n";
const CALLERS: [(&str, &str); 4] =
    [("check", "c-secret"), ("follow", "f-secret"), ("write", "w-secret"), ("admin", "a-secret")];

/// The code with which an empty request to any kind of RPC is answered.
async fn knock(client: &Client, path: &str) -> Code {
    let mut grpc = tonic::client::Grpc::new(client.channel.clone());
    grpc.ready().await.unwrap();
    let reply =
        grpc.server_streaming(tonic::Request::new(()), path.parse().unwrap(), ProstCodec::<(), ()>::default()).await;
    reply.map_or_else(|status| status.code(), |_| Code::Ok)
}

#[tokio::test]
async fn every_rpc_and_route_refuses_a_missing_token_and_any_of_too_low_a_level() {
    let files = Scratch::new();
    let http = free_address();
    let tokens = files.file("tokens", as_windows_saves(TOKENS));
    let server = Server::alone(&["--tokens-file", &tokens, "--http-listen", &http]).await;
    let sidecar =
        Server::launch(&["--upstream", &server.address, "--upstream-token", "f-secret", "--tokens-file", &tokens], &[])
            .ready()
            .await;
    let paths: Vec<String> =
        methods::all().map(|method| methods::path(&method)).chain([paths::ENVOY.to_owned()]).collect();
    assert!(paths.len() > 30);
    for (target, path) in
        [&server, &sidecar].into_iter().flat_map(|target| paths.iter().map(move |path| (target, path)))
    {
        let levels: &[&str] = match path.rsplit_once('/').unwrap() {
            ("/rolegate.v1.DecisionService" | "/envoy.service.auth.v3.Authorization", _) => {
                &["check", "follow", "write", "admin"]
            }
            ("/rolegate.v1.AccessService", _) => &["write", "admin"],
            (_, "Watch" | "Follow" | "ReadTenants" | "GetRevision" | "ReportDenials") => &["follow", "admin"],
            _ => &["admin"],
        };
        for stranger in [target.client.clone(), target.with_token("a-secre"), target.with_token("")] {
            assert_eq!(knock(&stranger, path).await, Code::Unauthenticated, "{path}");
        }
        for (level, token) in CALLERS {
            let code = knock(&target.with_token(token), path).await;
            let wanted: &[Code] =
                if levels.contains(&level) { &[Code::Ok, Code::InvalidArgument] } else { &[Code::PermissionDenied] };
            assert!(wanted.contains(&code), "{level} on {path}: {code:?}");
        }
    }
    for path in paths::AUTHZEN {
        let post = || reqwest::Client::new().post(format!("http://{http}{path}"));
        assert_eq!(post().send().await.unwrap().status(), 401);
        assert_eq!(post().bearer_auth("wrong").send().await.unwrap().status(), 401);
        assert_eq!(post().bearer_auth("c-secret").send().await.unwrap().status(), 400);
    }
    assert_eq!(reqwest::get(format!("http://{http}/.well-known/authzen-configuration")).await.unwrap().status(), 200);
    assert_eq!(server.health("liveness").await, Some(true));
}

#[tokio::test]
async fn only_an_admin_acts_as_operator_and_the_audit_log_names_the_caller() {
    let postgres = Postgres::start().await;
    let server = Server::launch(
        &["--database-url", &postgres.url()],
        &[("ROLEGATE_TOKENS", "writer:write:w-secret, root:admin:a-secret")],
    )
    .ready()
    .await;
    let writer = server.with_token("w-secret");
    let admin = server.with_token("a-secret");
    contains(
        &writer.refusal("AssignRole", Client::as_operator("user:o owner tenant:t")).await,
        &["PERMISSION_DENIED (LEVEL_TOO_LOW)", "as_operator"],
    );
    contains(
        &writer.refusal("ListMembers", json!({"as_operator": true, "resource": "tenant:t"})).await,
        &["LEVEL_TOO_LOW"],
    );
    writer.ok("CreateResource", json!({"actor": "user:o", "resource": "tenant:t"})).await;
    admin.assign("user:u member tenant:t").await;
    assert_eq!(
        pluck(
            &admin.ok("ListAuditEvents", json!({"actor": "user:o", "resource": "tenant:t"})).await["events"],
            "caller"
        ),
        ["root", "writer"]
    );
}

#[tokio::test]
async fn with_no_credentials_it_listens_only_on_loopback() {
    // An address reserved for documentation, which no machine has: getting as far as trying it is the proof.
    let files = Scratch::new();
    let elsewhere = "192.0.2.1:1";
    let serve = async |args: &[&str]| rolegate(&[&["serve", "--data-dir", &files.path("data")], args].concat()).await;
    serve(&["--listen", "0.0.0.0:0"]).await.error(&["not a loopback address", "--insecure"]);
    serve(&["--listen", "127.0.0.1:0", "--http-listen", "[::]:0"]).await.error(&["not a loopback address"]);
    serve(&["--listen", elsewhere, "--insecure"]).await.error(&["cannot listen"]);
    serve(&["--listen", elsewhere, "--tokens", "a:admin:0123456789abcdef"]).await.error(&["cannot listen"]);
}

/// Each way to say that other machines can reach a server that listens on loopback.
const BEHIND_A_PROXY: [&[&str]; 4] = [
    &["--http-listen=127.0.0.1:0", "--http-public-url=https://authz.example.com"],
    &["--http-public-url=http://192.0.2.1:8081/authz"],
    &["--http-public-url=http://localhost.example.com"],
    &["--http-listen=127.0.0.1:0", "--http-host=localhost,authz.example.com"],
];

#[tokio::test]
async fn with_no_credentials_it_stands_behind_no_proxy() {
    let postgres = Postgres::start().await;
    for flags in BEHIND_A_PROXY {
        Server::refused(flags, &[("DATABASE_URL", &postgres.url())])
            .await
            .error(&["is not a loopback", "--tokens-file"]);
    }
    Server::refused(&["--http-public-url=authz.example.com"], &[]).await.error(&["expected a URL"]);

    let http = free_address();
    let flags = ["--http-listen", &http, "--http-public-url=http://[::1]:3000/authz", "--http-host=app.localhost"];
    let _server = Server::on(&postgres.url(), &flags).await;
    let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).build().unwrap();
    for (name, value, is_refused) in [
        ("x-forwarded-for", "127.0.0.1, ::1", false),
        ("x-forwarded-for", "127.0.0.1, 192.0.2.1", true),
        ("x-real-ip", "192.0.2.1", true),
        ("forwarded", "proto=https;For=\"[2001:db8::1]:4711\"", true),
        ("forwarded", "for=\"[::1]:4711\"", false),
    ] {
        for (path, success) in [("console/sign-in", 303), ("rolegate.v1.AdminService/GetPolicy", 200)] {
            let post = client.post(format!("http://{http}/{path}")).header("content-type", "application/json");
            let status = post.header(name, value).body("{}").send().await.unwrap().status();
            assert_eq!(status, if is_refused { 403 } else { success }, "{path} with {name}: {value}");
        }
    }
}

#[tokio::test]
async fn beyond_loopback_a_token_needs_16_characters_at_start_at_reload_and_through_a_sidecar() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let short = "0123456789abcde";
    let long = "0123456789abcdef";
    let tokens = format!("app:check:{long},ops:admin:{short}");
    for flags in BEHIND_A_PROXY.into_iter().chain([&["--listen=0.0.0.0:0", "--insecure"][..]]) {
        let output = Server::refused(flags, &[("DATABASE_URL", &postgres.url()), ("ROLEGATE_TOKENS", &tokens)]).await;
        assert!(!output.stderr.contains(short));
        output.error(&["at least 16 characters"]);
    }

    let file = files.file("tokens", format!("ops:admin:{long}"));
    let exposed = Server::on(&postgres.url(), &[BEHIND_A_PROXY[0], &["--tokens-file", &file]].concat()).await;
    files.file("tokens", &tokens);
    exposed.process.logs("at least 16 characters").await;
    contains(&exposed.with_token(short).refusal("GetPolicy", json!({})).await, &["UNAUTHENTICATED"]);
    exposed.with_token(long).ok("GetPolicy", json!({})).await;

    let local = Server::on(&postgres.url(), &["--tokens", &tokens]).await;
    local.with_token(short).ok("GetPolicy", json!({})).await;
    let flags = ["--upstream", &local.address, "--upstream-token", short, "--insecure"];
    let sidecar = Server::launch(&[BEHIND_A_PROXY[0], &flags].concat(), &[]).ready().await;
    contains(&sidecar.with_token(short).refusal("GetPolicy", json!({})).await, &["UNAUTHENTICATED", "too short"]);
}

#[tokio::test]
async fn wrong_tokens_in_calls_are_logged_within_a_limit_and_shut_nobody_out() {
    let server = Server::alone(&["--tokens", "ops:admin:a-secret"]).await;
    let refuse = async |token: String| {
        contains(&server.with_token(&token).refusal("GetPolicy", json!({})).await, &["UNAUTHENTICATED"]);
    };
    let lines = || server.process.log().matches("a call had a token that is not valid").count();
    join_all((0..20).map(|_| refuse("withdrawn".to_owned()))).await;
    join_all((0..50).map(|number| refuse(format!("mistyped-{number}")))).await;
    server.process.logs("more in this minute are slowed down").await;
    server.with_token("a-secret").ok("GetPolicy", json!({})).await;
    assert!((10..=20).contains(&lines()), "ten in each minute");
    contains(&server.process.log(), &["address=\"127.0.0.1\""]);
    assert!(!server.process.log().contains("mistyped"));
}

#[tokio::test]
async fn tokens_reload_and_a_bad_file_keeps_the_old_ones() {
    let files = Scratch::new();
    let server = Server::alone(&["--tokens-file", &files.file("tokens", "app:check:first")]).await;
    let works =
        async |token: &str| server.with_token(token).check_with("user:u owner tenant:t", json!({})).await.is_ok();
    files.file("tokens", "app:check:second");
    eventually("the new token works", async || works("second").await).await;
    assert!(!works("first").await);
    for (bad, cause) in [("app:hunter2:check", "the level must be"), ("", "has no credentials")] {
        files.file("tokens", bad);
        server.process.logs(cause).await;
        assert!(works("second").await && server.check_with("user:u owner tenant:t", json!({})).await.is_err());
    }
    assert!(!server.process.log().contains("hunter2"));
}

#[tokio::test]
async fn mutual_tls_lets_a_spiffe_id_stand_for_a_token_and_certificates_reload() {
    let files = Scratch::new();
    let postgres = Postgres::start().await;
    let ours = Authority::new(&files, "ours");
    let next = Authority::new(&files, "next");
    let foreign = Authority::new(&files, "foreign");
    let (cert, key) = ours.issue(&files, "server", "spiffe://test/rolegate");
    let tokens = files.file("tokens", "mesh:follow:spiffe://test/sidecar\nroot:admin:a-secret\n");
    let args = [
        "--database-url",
        &postgres.url(),
        "--tls-cert",
        &cert,
        "--tls-key",
        &key,
        "--tls-client-ca",
        &ours.file,
        "--tokens-file",
        &tokens,
    ];
    let server = Server::launch(&args, &[]);
    server.process.logs("listening on").await;
    let client = |trusts: &Authority, identity: Option<&(String, String)>| {
        let identity = identity.map(|(cert, key)| (cert.into(), key.into()));
        Client::to(Target {
            url: server.address.clone(),
            ca: Some((&trusts.file).into()),
            identity,
            ..Target::default()
        })
    };
    let ask = async |client: Client| {
        client.check_with("user:u owner tenant:t", json!({})).await.map(drop).map_err(|status| status.code())
    };
    let known = ours.issue(&files, "known", "spiffe://test/sidecar");
    let unlisted = ours.issue(&files, "unlisted", "spiffe://test/other");
    assert_eq!(ask(client(&ours, Some(&known))).await, Ok(()));
    assert_eq!(ask(client(&ours, Some(&unlisted))).await, Err(Code::Unauthenticated));
    assert_eq!(
        ask(client(&ours, Some(&unlisted)).with_token("spiffe://test/sidecar")).await,
        Err(Code::Unauthenticated)
    );
    assert_eq!(ask(client(&ours, Some(&unlisted)).with_token("a-secret")).await, Ok(()));
    for refused in [
        client(&ours, None).with_token("a-secret"),
        client(&ours, Some(&foreign.issue(&files, "forged", "spiffe://test/sidecar"))),
        server.client.clone(),
    ] {
        assert!(ask(refused).await.is_err());
    }

    // A sidecar's certificate follows, but never stands in for its callers.
    let sidecar = Server::launch(
        &[
            "--upstream",
            &server.address,
            "--upstream-ca",
            &ours.file,
            "--upstream-cert",
            &known.0,
            "--upstream-key",
            &known.1,
        ],
        &[],
    )
    .ready()
    .await;
    contains(&sidecar.refusal("GetRevision", json!({})).await, &["UNAUTHENTICATED"]);
    sidecar.with_token("a-secret").assign("user:o owner tenant:t").await;

    files.file("server.crt", "half a certificate");
    server.process.logs("keeping the old certificates").await;
    assert_eq!(ask(client(&ours, Some(&known))).await, Ok(()));
    next.issue(&files, "server", "spiffe://test/rolegate");
    eventually("the new certificate is served", async || ask(client(&next, Some(&known))).await.is_ok()).await;
}
