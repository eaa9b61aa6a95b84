//! The manifests render and validate, and their flags and probes work on the real binary.

mod chart;

use rolegate_service::remote::Target;

use crate::envoy::Issuer;
use crate::harness::{
    Client, Postgres, Scratch, Server, Value, command, eventually, free_address, json, project, run, strings,
};

fn read(path: &str) -> String {
    std::fs::read_to_string(project("deploy").join(path)).unwrap()
}

fn documents(text: &str) -> Vec<Value> {
    text.trim_start_matches("---\n")
        .split("\n---\n")
        .map(|document| serde_saphyr::from_str(document).unwrap())
        .collect()
}

/// Runs a container's arguments on loopback, with its mounts in `files`, and answers its probes.
async fn run_container(container: &Value, files: &Scratch, upstream: &str, variables: &[(&str, &str)]) -> Server {
    let grpc = free_address();
    let ops = free_address();
    let local = |arg: &String| match arg.split_once('=') {
        Some(("--listen", address)) if address.ends_with(":50051") => format!("--listen={grpc}"),
        Some(("--ops-listen", "0.0.0.0:9090")) => format!("--ops-listen={ops}"),
        Some(("--http-listen", "0.0.0.0:8081")) => format!("--http-listen={}", free_address()),
        _ => arg.replace("=/etc/", &format!("={}", files.path(""))).replace("rolegate:50051", upstream),
    };
    let args: Vec<String> = strings(&container["args"]).iter().map(local).collect();
    assert_eq!(args[0], "serve");
    let mut server = Server::launch(&args[1..].iter().map(String::as_str).collect::<Vec<_>>(), variables);
    // The ops port answers in plaintext, whatever the other does.
    let prober = Client::to(Target { url: ops, ..Target::default() });
    server.client = prober.clone();
    server.wait().await;
    server.client = Client::to(Target { url: grpc, ..Target::default() });
    for probe in ["startupProbe", "livenessProbe", "readinessProbe"].into_iter().filter_map(|name| container.get(name))
    {
        assert_eq!(probe["grpc"]["port"], 9090);
        eventually("the probe passes", async || {
            prober.health(probe["grpc"]["service"].as_str().unwrap()).await == Some(true)
        })
        .await;
    }
    server
}

#[tokio::test]
async fn the_kubernetes_manifests_validate_and_their_flags_and_probes_work() {
    let files = Scratch::new();
    let postgres = Postgres::start().await;
    let base = run(command("kubectl").args(["kustomize", "deploy/kubernetes/base"])).await.ok();
    let sidecar = read("kubernetes/examples/sidecar.yaml");
    run(command("kubernetes-validate").args([
        "--strict",
        &files.file("base.yaml", &base),
        &files.file("sidecar.yaml", &sidecar),
    ]))
    .await
    .ok();
    let base = documents(&base);
    assert_eq!(base.len(), 6);
    let pods = &base.iter().find(|it| it["kind"] == "Deployment").unwrap()["spec"]["template"];
    let headless = &base.iter().find(|it| it["spec"]["clusterIP"] == "None").unwrap()["spec"];
    assert_eq!(headless["selector"], pods["metadata"]["labels"]);
    // Kubernetes refuses to change the selector of a Deployment that exists.
    assert_eq!(pods["metadata"]["labels"], json!({"app.kubernetes.io/name": "rolegate"}));
    assert!(strings(&pods["spec"]["containers"][0]["args"]).iter().any(|it| it.starts_with("--max-connection-age=")));

    files.file("rolegate/tokens", "edge:follow:f-secret-0123456789\napp:admin:a-secret-0123456789");
    files.file("rolegate/token", "f-secret-0123456789");
    files.file("rolegate-routes/routes.yaml", read("envoy/routes.yaml"));
    files.file("rolegate-routes/jwks.json", Issuer::new("k").jwks());
    let container = &pods["spec"]["containers"][0];
    let server =
        run_container(container, &files, "", &[(container["env"][0]["name"].as_str().unwrap(), &postgres.url())]).await;
    let revision = server.with_token("a-secret-0123456789").assign("user:o owner tenant:t").await;
    let container = &documents(&sidecar)[0]["spec"]["template"]["spec"]["initContainers"][0];
    let sidecar = run_container(container, &files, &server.target.url, &[]).await;
    assert!(sidecar.check_with("user:o owner tenant:t", json!({"at_least": revision})).await.unwrap());
}

#[tokio::test]
async fn the_commands_of_the_image_and_of_compose_work() {
    let files = Scratch::new();
    let postgres = Postgres::start().await;
    let image: Value =
        serde_json::from_str(read("Dockerfile").lines().find_map(|line| line.strip_prefix("CMD ")).unwrap()).unwrap();
    let service = &documents(&read("compose.yaml"))[0]["services"]["rolegate"];
    let tokens = service["environment"]["ROLEGATE_TOKENS"].as_str().unwrap().split("${").next().unwrap().to_owned()
        + "a-secret-0123456789";
    for args in [&image, &service["command"]] {
        let server = run_container(
            &json!({"args": args}),
            &files,
            "",
            &[("DATABASE_URL", &postgres.url()), ("ROLEGATE_TOKENS", &tokens)],
        )
        .await;
        server.with_token("a-secret-0123456789").assign("user:o owner tenant:t").await;
    }
    // These need definitions that only a cluster has, so they are checked for being YAML and no more.
    for (path, count) in [
        ("kubernetes/examples/istio.yaml", 3),
        ("kubernetes/examples/istio-tenants.yaml", 2),
        ("kubernetes/examples/postgres.yaml", 1),
        ("alerts.yaml", 1),
    ] {
        assert_eq!(documents(&read(path)).len(), count);
    }
}

#[tokio::test]
async fn the_image_is_given_all_that_cargo_needs_and_is_the_fastest_build() {
    let context = Scratch::new();
    for path in std::fs::read_to_string(project(".dockerignore")).unwrap().lines().filter_map(|it| it.strip_prefix('!'))
    {
        std::fs::create_dir_all(std::path::Path::new(&context.path(path)).parent().unwrap()).unwrap();
        run(command("cp").args(["-R", path, &context.path(path)])).await.ok();
    }
    run(command("cargo").args(["tree", "--locked", "--offline"]).current_dir(context.path(""))).await.ok();
    assert!(read("Dockerfile").contains("cargo build --release --locked"));
}

#[test]
fn the_example_database_promotes_only_a_standby_that_has_every_write() {
    let cluster = &documents(&read("kubernetes/examples/postgres.yaml"))[0]["spec"];
    let synchronous = &cluster["postgresql"]["synchronous"];
    assert_eq!((&synchronous["failoverQuorum"], &synchronous["dataDurability"]), (&json!(true), &json!("required")));
    // With every standby synchronous, losing one would stop all writes.
    assert!(synchronous["number"].as_u64().unwrap() + 1 < cluster["instances"].as_u64().unwrap());
}
