//! The Helm chart, through real Helm.

use rolegate_core::model::bounds;

use super::{documents, read, run_container};
use crate::envoy::Issuer;
use crate::harness::{Authority, Output, Postgres, Scratch, Value, command, contains, json, project, run, strings};

const CHART: &str = "deploy/helm/rolegate";

async fn helm(args: &[&str], values: &Value) -> Output {
    let files = Scratch::new();
    let homes =
        ["HELM_CACHE_HOME", "HELM_CONFIG_HOME", "HELM_DATA_HOME", "KUBECONFIG"].map(|name| (name, files.path(name)));
    let values = (!values.is_null()).then(|| format!("--values={}", files.file("values.json", values.to_string())));
    run(command("helm").args(args).args(values).envs(homes)).await
}

/// Lints and renders a chart, and validates all that Kubernetes itself defines.
async fn render(chart: &str, release: &str, values: Value) -> Vec<Value> {
    helm(&["lint", "--strict", chart], &values).await.ok();
    let objects = documents(&helm(&["template", release, chart, "--namespace=auth"], &values).await.ok());
    let is_built_in =
        |it: &&Value| !["cnpg.io", "coreos.com"].iter().any(|group| it["apiVersion"].to_string().contains(group));
    let files = Scratch::new();
    let built_in = objects.iter().filter(is_built_in).map(Value::to_string).collect::<Vec<_>>();
    run(command("kubernetes-validate").args(["--strict", &files.file("all.yaml", built_in.join("\n---\n"))]))
        .await
        .ok();
    objects
}

/// The example of an application's chart, with ours as its dependency.
async fn shop_chart() -> (Scratch, String) {
    let files = Scratch::new();
    run(command("cp").arg("-R").arg(project("deploy/helm")).arg(files.path("helm"))).await.ok();
    let chart = files.path("helm/examples/shop");
    helm(&["dependency", "update", "--skip-refresh", &chart], &Value::Null).await.ok();
    (files, chart)
}

async fn shop(values: Value) -> Value {
    let (_files, chart) = shop_chart().await;
    let [deployment] = render(&chart, "shop", json!({"rolegate": values})).await.try_into().unwrap();
    deployment
}

#[track_caller]
fn find<'a>(objects: &'a [Value], kind: &str) -> &'a Value {
    objects.iter().find(|it| it["kind"] == kind).unwrap()
}

#[tokio::test]
async fn the_chart_keeps_its_database_and_knows_this_version() {
    render(CHART, "rolegate", json!({})).await;
    let objects = render(CHART, "rolegate", json!({"database": {"cloudnativepg": {"enabled": true}}})).await;
    let cluster = find(&objects, "Cluster");
    assert_eq!(cluster["metadata"]["annotations"]["helm.sh/resource-policy"], "keep");
    let url = &find(&objects, "Deployment")["spec"]["template"]["spec"]["containers"][0]["env"][0];
    assert_eq!(url["valueFrom"]["secretKeyRef"], json!({"name": "rolegate-db-app", "key": "uri"}));

    let chart = &documents(&read("helm/rolegate/Chart.yaml"))[0];
    let schema = &documents(&read("helm/rolegate/values.schema.json"))[0];
    assert_eq!(chart["appVersion"], env!("CARGO_PKG_VERSION"));
    let names = strings(&schema["properties"]["server"]["properties"]["policy"]["properties"]["name"]["enum"]);
    assert_eq!(names[1..], rolegate_core::policy::builtin::names().collect::<Vec<_>>());
}

/// Writes a container's mounts into `files`, from what the cluster has: each Secret's or ConfigMap's files, by its name.
fn mount(pod: &Value, container: &Value, cluster: &Value, files: &Scratch) {
    for mount in container["volumeMounts"].as_array().unwrap() {
        let volume = pod["volumes"].as_array().unwrap().iter().find(|it| it["name"] == mount["name"]).unwrap();
        let name = volume["secret"]["secretName"].as_str().or(volume["configMap"]["name"].as_str()).unwrap();
        let folder = mount["mountPath"].as_str().unwrap().strip_prefix("/etc/").unwrap();
        for (key, text) in cluster[name].as_object().unwrap() {
            let path = match volume["secret"]["items"].as_array() {
                Some(items) => items.iter().find(|item| item["key"] == *key).map(|item| item["path"].as_str().unwrap()),
                None => Some(key.as_str()),
            };
            path.map(|path| files.file(&format!("{folder}/{path}"), text.as_str().unwrap()));
        }
    }
}

#[tokio::test]
async fn its_flags_and_probes_work_with_the_defaults_and_with_everything_on() {
    let keys = Scratch::new();
    let authority = Authority::new(&keys, "ours");
    let (cert, key) = authority.issue(&keys, "both", "spiffe://example.test/shop");
    let [ca, cert, key] = [authority.file, cert, key].map(|path| std::fs::read_to_string(path).unwrap());
    let policy = std::fs::read_to_string(project("policies/tenant-roles.yaml")).unwrap().replace("analyst", "own_role");
    let everything = json!({
        "image": {"tag": "1.2", "pullSecrets": [{"name": "registry"}]},
        "database": {"password": {"secret": "login"}},
        "server": {
            "tokens": {"secret": "callers", "key": "list"}, "policy": {"text": policy}, "autoscaling": {"enabled": false},
            "http": {"enabled": true, "publicUrl": "https://auth.example.test"},
            "tls": {"secret": "keys", "clientCertificates": true},
            "extraArgs": ["--log-decisions", "--log-format", "text", "--drain-delay=2s"], "extraEnv": [{"name": "OTEL_SERVICE_NAME", "value": "auth"}],
            "podLabels": {"team": "1"}, "podAnnotations": {"note": "a: b"}, "nodeSelector": {"disk": "ssd"},
            "tolerations": [{"operator": "Exists"}], "serviceAccountName": "auth", "priorityClassName": "high",
        },
    });
    let over_tls = json!({"sidecar": {"upstream": "https://rolegate:50051", "tls": {"secret": "keys", "clientCertificate": true}}});

    for (values, sidecar_values, role) in [(json!({}), json!({}), "analyst"), (everything, over_tls, "own_role")] {
        let objects = render(CHART, "prod", values).await;
        let shop = shop(sidecar_values).await;
        let files = Scratch::new();
        let postgres = Postgres::start().await;
        let tokens = "edge:follow:f-secret-0123456789\napp:admin:a-secret-0123456789";
        let mut cluster = json!({
            "rolegate": {"tokens": tokens}, "callers": {"list": tokens}, "rolegate-follow": {"token": "f-secret-0123456789"},
            "login": {"password": "unasked"},
            "keys": {"ca.crt": ca, "tls.crt": cert, "tls.key": key},
            "shop-routes": {"routes.yaml": read("envoy/routes.yaml"), "jwks.json": Issuer::new("k").jwks()},
        });
        for map in objects.iter().filter(|it| it["kind"] == "ConfigMap") {
            cluster[map["metadata"]["name"].as_str().unwrap()] = map["data"].clone();
        }
        let pod = &find(&objects, "Deployment")["spec"]["template"]["spec"];
        let container = &pod["containers"][0];
        mount(pod, container, &cluster, &files);
        let server =
            run_container(container, &files, "", &[(container["env"][0]["name"].as_str().unwrap(), &postgres.url())])
                .await;
        let pod = &shop["spec"]["template"]["spec"];
        let files = Scratch::new();
        mount(pod, &pod["initContainers"][0], &cluster, &files);
        let sidecar = run_container(&pod["initContainers"][0], &files, &server.target.url, &[]).await;

        let admin = sidecar.with_token("a-secret-0123456789");
        admin.assign("user:o owner tenant:t").await;
        let revision = admin.assign(&format!("user:ann {role} tenant:t")).await;
        assert!(sidecar.check_with("user:ann routing.read tenant:t", json!({"at_least": revision})).await.unwrap());
    }
}

#[tokio::test]
async fn the_memory_budget_follows_the_limit() {
    let budget = |container: &Value| {
        strings(&container["args"]).iter().find_map(|it| Some(it.strip_prefix("--memory-budget=")?.to_owned()))
    };
    let limited = |limit: Value| json!({"resources": {"limits": {"memory": limit}, "requests": {"memory": limit}}});
    for (section, of_server) in [
        (json!({}), "236MB"),
        (limited(json!("1.5G")), "343MB"),
        (limited(json!("160M")), "8MB"),
        (limited(json!("524288Ki")), "102MB"),
        (limited(json!(2_128_000_000_u64)), "500MB"),
        (json!({"memoryBudget": "0.3GiB"}), "0.3GiB"),
    ] {
        let objects = documents(&helm(&["template", CHART], &json!({"server": section})).await.ok());
        assert_eq!(
            budget(&find(&objects, "Deployment")["spec"]["template"]["spec"]["containers"][0]).unwrap(),
            of_server
        );
    }
    let shop = shop(json!({"sidecar": limited(json!("1Gi"))})).await;
    assert_eq!(budget(&shop["spec"]["template"]["spec"]["initContainers"][0]).unwrap(), "472MB");
}

#[tokio::test]
async fn postgres_has_a_connection_for_all_that_the_replicas_can_take() {
    for (database, replicas, available) in [
        (json!({}), 3, 97),
        (json!({"maxConnections": 263}), 9, 263),
        (json!({"maxConnections": 264}), 10, 264),
        (json!({"maxConnections": 5000}), 10, 5000),
        (json!({"cloudnativepg": {"enabled": true}}), 10, 300),
    ] {
        let objects = documents(&helm(&["template", CHART], &json!({"database": database})).await.ok());
        assert_eq!(find(&objects, "HorizontalPodAutoscaler")["spec"]["maxReplicas"], replicas);
        assert!((replicas + 1) * bounds::DATABASE_CONNECTIONS <= available);
        for cluster in objects.iter().filter(|it| it["kind"] == "Cluster") {
            assert_eq!(cluster["spec"]["postgresql"]["parameters"]["max_connections"], available.to_string());
        }
    }
}

#[tokio::test]
async fn values_that_cannot_work_are_refused_by_name() {
    for (values, cause) in [
        (json!({"server": {"replica": 3}}), "'replica'"),
        (json!({"server": {"memoryBudget": "256"}}), "/server/memoryBudget"),
        (json!({"server": {"resources": {"limits": {"memory": "512m"}}}}), "/server/resources/limits/memory"),
        (json!({"server": {"resources": {"limits": {"memory": "128Mi"}}}}), "give it at least 160M"),
        (json!({"server": {"resources": {"limits": null}}}), "needs server.resources.limits.memory"),
        (json!({"server": {"resources": {"limits": {"memory": "256Mi"}}}}), "requests.memory is above the limit"),
        (json!({"server": {"resources": {"limits": {"memroy": "4Gi"}}}}), "memroy"),
        (json!({"server": {"memoryBudget": "8GB"}}), "does not fit"),
        (json!({"server": {"policy": {"name": "workspace"}}}), "/server/policy/name"),
        (json!({"server": {"policy": {"name": "workspaces", "text": "types: {}"}}}), "only one of"),
        (json!({"server": {"tls": {"clientCertificates": true}}}), "/server/tls/secret"),
        (json!({"server": {"autoscaling": {"minReplicas": 3, "maxReplicas": 2}}}), "above maxReplicas"),
        (json!({"server": {"autoscaling": {"maxReplicas": 10}}}), "can take 264 connections"),
        (json!({"server": {"autoscaling": {"minReplicas": 4}}}), "database.maxConnections is 97"),
        (json!({"server": {"autoscaling": {"enabled": false}, "replicas": 4}}), "can take 120"),
        (
            json!({"database": {"cloudnativepg": {"enabled": true}, "password": {"secret": "p"}}}),
            "for your own Postgres",
        ),
        (json!({"database": {"cloudnativepg": {"instances": 2}}}), "/database/cloudnativepg/instances"),
    ] {
        let output = helm(&["template", CHART], &values).await;
        assert_ne!(output.code, 0, "{values}");
        contains(&output.stderr, &[cause]);
    }
    contains(&helm(&["template", "1prod", CHART], &Value::Null).await.stderr, &["set fullnameOverride"]);
    let (_files, shop) = shop_chart().await;
    let mutual = json!({"enabled": true, "tls": {"secret": "keys", "clientCertificates": true}});
    for (values, cause) in [
        (json!({"sidecar": {"upstream": ""}}), "must name the servers"),
        (json!({"sidecar": {"tls": {"secret": "keys"}}}), "would go unused"),
        (json!({"server": mutual, "sidecar": {"upstream": ""}}), "ask for certificates"),
    ] {
        contains(&helm(&["template", &shop], &json!({"rolegate": values})).await.stderr, &[cause]);
    }
}

#[tokio::test]
async fn the_monitor_and_the_alerts_are_about_their_own_release_alone() {
    let on = json!({"enabled": true, "labels": {"release": "prometheus"}});
    let objects = render(CHART, "prod", json!({"serviceMonitor": on, "alerts": on})).await;
    let monitor = find(&objects, "ServiceMonitor");
    let rules = find(&objects, "PrometheusRule");
    assert_eq!([monitor, rules].map(|it| &it["metadata"]["labels"]["release"]), ["prometheus"; 2]);

    let is_scraped = |service: &&Value| {
        let mut wanted = monitor["spec"]["selector"]["matchLabels"].as_object().unwrap().iter();
        wanted.all(|(name, value)| service["metadata"]["labels"][name] == *value)
            && service["spec"]["ports"]
                .as_array()
                .unwrap()
                .iter()
                .any(|it| it["name"] == monitor["spec"]["endpoints"][0]["port"])
    };
    let scraped: Vec<&Value> = objects.iter().filter(|it| it["kind"] == "Service").filter(is_scraped).collect();
    assert_eq!(scraped.iter().map(|it| &it["metadata"]["name"]).collect::<Vec<_>>(), ["prod-rolegate"]);

    let rules = rules["spec"]["groups"][0]["rules"].as_array().unwrap();
    let plain = &documents(&read("alerts.yaml"))[0];
    assert_eq!(rules.len(), plain["groups"][0]["rules"].as_array().unwrap().len());
    for rule in rules {
        let expression = rule["expr"].as_str().unwrap();
        let series = expression.matches("rolegate_").count() + expression.matches("up{").count();
        assert_eq!(
            expression.matches(r#"{job="prod-rolegate",namespace="auth""#).count(),
            series.max(1),
            "{expression}"
        );
        assert_eq!(rule["annotations"].as_object().unwrap().keys().collect::<Vec<_>>(), ["summary"]);
    }
}
