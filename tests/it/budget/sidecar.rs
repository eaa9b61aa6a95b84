use rolegate::v1;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Code;

use super::{Budgeted, Store, entity, name, org, post, row, tenant, views};
use crate::envoy::Envoy;
use crate::harness::{Link, Proxy, Scratch, Server, eventually, free_address, json, pluck};

#[tokio::test]
async fn it_asks_upstream_while_it_loads_and_is_unavailable_only_for_what_it_lacks() {
    let store = Store::of([tenant(0, 5), tenant(1, 5), tenant(2, 900)].concat()).await;
    let upstream = Server::on(&store.postgres.url(), &["--tokens", "edge:follow:f,op:admin:a"]).await;
    let link = Proxy::to(&upstream.address).await;
    let args = ["--upstream", &link.address, "--upstream-token", "f", "--tokens", "shop:check:c"];
    let sidecar = Budgeted::start("50KB", &args).await;
    let shop = sidecar.with_token("c");
    assert!(shop.allows(&views(0, 1)).await && shop.allows(&views(2, 1)).await && !shop.allows(&views(2, 0)).await);
    eventually("it has loaded the one that fits", async || sidecar.resident().await == 1).await;
    let denied = upstream
        .with_token("a")
        .ok("ListAuditEvents", json!({"as_operator": true, "resource": org(2), "outcome": "denied"}))
        .await;
    assert_eq!(pluck(&denied["events"], "caller"), ["shop via edge"]);

    let block = format!("{} blocked {}", name("user", 0, 1), name("doc", 0, 2));
    assert!(!shop.check_with(&views(0, 2), json!({"at_least": store.whole.assign(&block).await})).await.unwrap());
    store.write((0..30).map(|n| row(&name("user", 1, 5 + n), "admin", &org(1))).collect()).await;
    assert!(shop.check_with(&views(0, 1), json!({"latest": true})).await.unwrap());
    eventually("it is in memory", async || shop.allows(&views(0, 1)).await && sidecar.resident().await == 1).await;

    link.set(Link::Cut);
    assert!(shop.allows(&views(0, 1)).await && !shop.allows(&views(0, 2)).await);
    for question in [views(1, 1), views(2, 1), views(9, 1)] {
        assert_eq!(shop.check_with(&question, json!({})).await.unwrap_err().code(), Code::Unavailable);
    }
    let revision = store.whole.revoke(&block).await;
    link.set(Link::Open);
    eventually("it catches up", async || {
        shop.check_with(&views(0, 2), json!({"at_least": revision})).await.is_ok_and(|it| it)
    })
    .await;
}

#[tokio::test]
async fn it_is_sent_only_the_shared_part_and_the_changes_of_its_own_tenants() {
    let store = Store::of([tenant(0, 2), tenant(1, 2)].concat()).await;
    let key = rolegate_core::model::TenantKey::of(rolegate_core::model::ObjectRef::parse(&org(0)).unwrap());
    let (requests, receiver) = tokio::sync::mpsc::unbounded_channel();
    requests.send(v1::FollowRequest { add: vec![key.0], ..Default::default() }).unwrap();
    let mut stream = store.whole.admin().follow(UnboundedReceiverStream::new(receiver)).await.unwrap().into_inner();
    store.whole.assign(&format!("user:theirs admin {}", org(1))).await;
    store.whole.assign(&format!("user:ours admin {}", org(0))).await;
    let last = store.whole.assign("user:above auditor system:main").await;
    let mut subjects = Vec::new();
    let mut left_out = 0;
    while let Some(message) = stream.message().await.unwrap() {
        left_out += message.footprints.iter().filter(|write| write.left_out).count();
        for change in message.changes {
            subjects.extend(
                rolegate_service::wire::convert::change(change).unwrap().grant().map(|it| it.subject.to_string()),
            );
        }
        if message.revision == last {
            break;
        }
    }
    assert_eq!((subjects, left_out), (["user:root", "user:ours", "user:above"].map(str::to_owned).into(), 1));
}

#[tokio::test]
async fn envoy_gets_an_answer_for_a_tenant_that_is_not_in_memory_or_else_503() {
    let store = Store::of((0..3).flat_map(|n| tenant(n, 2))).await;
    let files = Scratch::new();
    let routes = "identity: [{trusted_header: {name: x-user}}]\nroutes:\n  - {path: /healthz, public: true}\n  \
                  - {path: '/docs/{id}', permission: view, resource: 'doc:{id}'}\n";
    let link = Proxy::to(&store.whole.address).await;
    let sidecar =
        Budgeted::start("1MB", &["--upstream", &link.address, "--routes", &files.file("routes.yaml", routes)]).await;
    let envoy = Envoy::before(&sidecar, |config| config).await;
    let get = async |tenant: usize, document: usize| {
        let path = name("doc", tenant, document).replace("doc:", "/docs/");
        let user = name("user", tenant, 1);
        envoy.send(&path, &["--header", &user.replace("user:", "x-user: ")]).await
    };
    assert_eq!([get(0, 1).await, get(1, 0).await], [format!("[{:?}]", name("user", 0, 1)), "403".to_owned()]);
    link.set(Link::Cut);
    assert_eq!(get(2, 1).await, "503");
}

#[tokio::test]
async fn upstream_gets_an_authzen_batch_just_as_the_sidecar_would_answer_it() {
    let mut guest = row("user:guest", "viewer", &name("doc", 0, 1));
    guest["condition"] = json!({"name": "foreign"});
    let store = Store::of(tenant(0, 200).into_iter().chain([guest])).await;
    let http = free_address();
    // The tenant never fits.
    let _sidecar = Budgeted::start("8KB", &["--upstream", &store.whole.address, "--http-listen", &http]).await;
    let ask = async |subject: &str, documents: Vec<usize>, context, semantic: &str| {
        let items: Vec<_> = documents.into_iter().map(|n| json!({"resource": entity(name("doc", 0, n))})).collect();
        let body = json!({"subject": entity(subject.into()), "action": {"name": "view"}, "context": context,
                          "evaluations": items, "options": {"evaluations_semantic": semantic}});
        let reply: serde_json::Value = serde_json::from_str(&post(&http, "evaluations", &body).await).unwrap();
        Vec::from_iter(reply["evaluations"].as_array().unwrap().iter().map(|it| it["decision"] == true))
    };
    let member = name("user", 0, 1);
    assert_eq!(ask(&member, vec![1, 0, 0, 0], json!({}), "deny_on_first_deny").await, [true, false]);
    let denials = json!({"as_operator": true, "resource": org(0), "outcome": "denied"});
    assert_eq!(store.whole.ok("ListAuditEvents", denials).await["events"].as_array().unwrap().len(), 1);

    let padding = json!({"padding": "x".repeat(50_000)});
    assert_eq!(ask(&member, (1..200).collect(), padding, "execute_all").await, [true; 199]);
    for (account, wanted) in [(9_007_199_254_740_993_u64, false), (7, true)] {
        assert_eq!(ask("user:guest", vec![1], json!({"account": account}), "execute_all").await, [wanted]);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn only_a_small_one_hurries_its_allocator_and_the_operator_has_the_last_word() {
    let store = Store::of(tenant(0, 5)).await;
    let name = "MIMALLOC_PURGE_DELAY";
    for (budget, given, expected) in
        [("64MB", None, Some("10")), ("64MB", Some("500"), Some("500")), ("1GB", None, None)]
    {
        let args = ["--upstream", &store.whole.address, "--memory-budget", budget];
        let sidecar = Server::launch(&args, &Vec::from_iter(given.map(|it| (name, it)))).ready().await;
        assert!(sidecar.allows(&views(0, 1)).await);
        let variables = std::fs::read(format!("/proc/{}/environ", sidecar.process.id())).unwrap();
        let variables = String::from_utf8_lossy(&variables);
        assert_eq!(variables.split('\0').find_map(|it| it.strip_prefix(name)?.strip_prefix('=')), expected);
    }
}
