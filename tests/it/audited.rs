//! What checks leave in the audit log: every allow of an audited permission, and each tenant's share of denials.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use parking_lot::Mutex;
use rolegate_service::wire::status;

use crate::envoy::{get, judge};
use crate::harness::{
    Link, Postgres, Proxy, Scratch, Server, Value, contains, eventually, free_address, json, pluck, strings,
};

const POLICY: &str = "
types:
  user:
  tenant:
    tenant: true
    roles: {reader: {subjects: [user, 'user:*']}}
  file:
    parent: [tenant]
    permissions:
      open: {when: reader from parent, audited: true}
      list: {when: reader from parent}
";

const ROUTES: &str = "
identity: [{trusted_header: {name: x-user, type: user}}]
routes: [{path: '/{id}', permission: open, resource: 'file:{id}'}]
";

const BUDGET: [&str; 2] = ["--memory-budget", "8MB"];

/// Anyone may open `file:busy` and `file:quiet`, each of which lies in a tenant of its name.
async fn serve(url: &str, flags: &[&str]) -> Server {
    let files = Scratch::new();
    let server = Server::on(url, &[&["--policy", &files.file("policy.yaml", POLICY)], flags].concat()).await;
    for name in ["busy", "quiet"] {
        server.assign(&format!("user:* reader tenant:{name}")).await;
        server.assign(&format!("tenant:{name} parent file:{name}")).await;
    }
    server
}

async fn sidecar(upstream: &str, flags: &[&str]) -> Server {
    Server::launch(&[&["--upstream", upstream], flags].concat(), &[]).ready().await
}

fn check(subject: &str, permission: &str, resource: &str) -> Value {
    json!({"subject": subject, "permission": permission, "resource": resource})
}

/// Read from Postgres itself, since a server would first store what it has waiting.
async fn stored_allows(postgres: &Postgres, tenant: &str) -> Vec<String> {
    let rows = format!("rolegate.audit WHERE outcome = 'allowed' AND role = 'open' AND '{tenant}' = ANY (scopes)");
    postgres.texts(&format!("SELECT subject FROM {rows} ORDER BY number")).await
}

/// Has 64 callers ask `asked` until it is gone, and kills `victims` meanwhile. Returns who was allowed.
async fn allowed_until_killed(asked: &Server, victims: &[&Server]) -> BTreeSet<String> {
    let allowed = Mutex::new(BTreeSet::new());
    let next = AtomicUsize::new(0);
    let caller = async || loop {
        let subject = format!("user:{}", next.fetch_add(1, Relaxed));
        let Ok(reply) = asked.call("Check", check(&subject, "open", "file:busy")).await else { return };
        assert_eq!(reply["allowed"], true);
        let mut allowed = allowed.lock();
        allowed.insert(subject);
        if allowed.len() == 1000 {
            victims.iter().for_each(|victim| victim.process.signal(Signal::SIGKILL));
        }
    };
    join_all((0..64).map(|_| caller())).await;
    allowed.into_inner()
}

async fn assert_all_stored(postgres: &Postgres, allowed: &BTreeSet<String>) {
    let stored = BTreeSet::from_iter(stored_allows(postgres, "tenant:busy").await);
    assert!(allowed.len() >= 1000, "only {} were allowed", allowed.len());
    assert_eq!(allowed.difference(&stored).count(), 0);
    let commits = postgres.count("(SELECT DISTINCT xmin::text FROM rolegate.audit) AS commits").await;
    assert!(commits < stored.len() / 2, "{} allows took {commits} commits", stored.len());
}

#[tokio::test]
async fn kill_9_of_a_server_under_load_loses_no_allow_that_was_answered() {
    let postgres = Postgres::start().await;
    let server = serve(&postgres.url(), &[]).await;
    assert_all_stored(&postgres, &allowed_until_killed(&server, &[&server]).await).await;
}

#[tokio::test]
async fn kill_9_of_a_sidecar_and_its_server_under_load_loses_no_allow_that_was_answered() {
    for flags in [&[][..], &BUDGET] {
        let postgres = Postgres::start().await;
        let server = serve(&postgres.url(), &[]).await;
        let sidecar = sidecar(&server.address, flags).await;
        assert_all_stored(&postgres, &allowed_until_killed(&sidecar, &[&sidecar, &server]).await).await;
    }
}

/// Every way to learn that a subject may open `file:quiet`.
const WAYS: [&str; 11] = [
    "Check",
    "explain",
    "BatchCheck",
    "ListPermissions",
    "ListResources",
    "Connect",
    "ext_authz",
    "evaluation",
    "evaluations",
    "search/action",
    "search/resource",
];

/// A replica with every listener.
struct Replica {
    server: Server,
    http: String,
}

impl Replica {
    fn flags(files: &Scratch, http: &str) -> [String; 2] {
        [format!("--routes={}", files.file("routes.yaml", ROUTES)), format!("--http-listen={http}")]
    }

    /// Whether `user:{id}` is told so, or else the failure.
    async fn is_allowed(&self, way: &str, id: &str) -> Result<bool, String> {
        let subject = format!("user:{id}");
        let question = check(&subject, "open", "file:quiet");
        let entities = json!({"subject": {"type": "user", "id": id}, "action": {"name": "open"}, "resource": {"type": "file", "id": "quiet"}});
        let call = async |rpc, request| self.server.call(rpc, request).await.map_err(|it| status::describe(&it));
        let post = async |path: &str, body: &Value| {
            let request = reqwest::Client::new().post(format!("http://{}/{path}", self.http));
            let reply = request.header("content-type", "application/json").body(body.to_string()).send().await.unwrap();
            let status = reply.status();
            let body: Value = serde_json::from_str(&reply.text().await.unwrap()).unwrap();
            if status == 200 { Ok(body) } else { Err(status.to_string()) }
        };
        let authzen = async |body: &Value| post(&format!("access/v1/{way}"), body).await;
        Ok(match way {
            "Check" => call("Check", question).await?["allowed"] == true,
            "explain" => {
                let request =
                    json!({"subject": subject, "permission": "open", "resource": "file:quiet", "explain": true});
                call("Check", request).await?["allowed"] == true
            }
            "BatchCheck" => {
                let checks = [check(&subject, "list", "file:quiet"), question];
                let results = call("BatchCheck", json!({"checks": checks})).await?["results"].take();
                assert_eq!(results[0]["allowed"], true, "a permission that is not audited needs no store");
                results[1]["allowed"].as_bool().ok_or_else(|| results[1]["error"].to_string())?
            }
            "ListPermissions" => {
                let reply = call("ListPermissions", json!({"subject": subject, "resource": "file:quiet"})).await?;
                strings(&reply["permissions"]) == ["list", "open"]
            }
            "ListResources" => {
                let request = json!({"subject": subject, "permission": "open", "resource_type": "file"});
                strings(&call("ListResources", request).await?["resources"]) == ["file:busy", "file:quiet"]
            }
            "Connect" => post("rolegate.v1.DecisionService/Check", &question).await?["allowed"] == true,
            "ext_authz" => match judge(&self.server, get("/quiet", &[("x-user", id)])).await {
                allowed if allowed == subject => true,
                status => return Err(status),
            },
            "evaluation" => authzen(&entities).await?["decision"] == true,
            "evaluations" => authzen(&json!({"evaluations": [entities]})).await?["evaluations"][0]["decision"] == true,
            "search/action" => pluck(&authzen(&entities).await?["results"], "name") == ["list", "open"],
            _ => pluck(&authzen(&entities).await?["results"], "id") == ["busy", "quiet"],
        })
    }
}

#[tokio::test]
async fn by_every_way_of_asking_an_audited_allow_is_stored_before_it_is_answered_or_is_an_error() {
    let postgres = Postgres::start().await;
    let proxy = Proxy::to(&postgres.socket()).await;
    let files = Scratch::new();
    let mut replicas: Vec<Replica> = Vec::new();
    for (is_sidecar, budget) in [(false, &[][..]), (true, &[]), (false, &BUDGET), (true, &BUDGET)] {
        let http = free_address();
        let listeners = Replica::flags(&files, &http);
        let flags = [&[&*listeners[0], &listeners[1], "--max-staleness=1h"], budget].concat();
        let server = match is_sidecar {
            true => sidecar(&replicas[0].server.address, &flags).await,
            false => serve(&proxy.database_url(), &flags).await,
        };
        replicas.push(Replica { server, http });
    }

    let mut expected = Vec::new();
    for replica in &replicas {
        for way in WAYS {
            let id = expected.len().to_string();
            assert_eq!(replica.is_allowed(way, &id).await, Ok(true), "{way}");
            expected.push(format!("user:{id}"));
            assert_eq!(stored_allows(&postgres, "tenant:quiet").await, expected, "{way}");
        }
        let everyone = json!({"resource": "file:quiet", "permission": "open", "subject_type": "user"});
        assert_eq!(strings(&replica.server.ok("ListSubjects", everyone).await["subjects"]), ["user:*"]);
    }

    proxy.set(Link::Cut);
    for replica in &replicas[..2] {
        for way in WAYS {
            let failure = replica.is_allowed(way, "unrecorded").await.expect_err(way);
            assert!(failure.contains("STORE_UNAVAILABLE") || failure.starts_with("503"), "{way}: {failure}");
        }
        assert!(replica.server.allows("user:ann list file:quiet").await);
        assert!(!replica.server.allows("user:ann open file:none").await);
        contains(&replica.server.refusal("Check", check("user:ann", "open", "file:quiet")).await, &["is audited"]);
    }
    assert_eq!(stored_allows(&postgres, "tenant:quiet").await, expected);
}

#[tokio::test]
async fn beside_a_busy_tenant_every_allow_of_a_quiet_one_is_answered_and_stored() {
    let postgres = Postgres::start().await;
    let server = serve(&postgres.url(), &[]).await;
    let sidecar = sidecar(&server.address, &[]).await;
    let batch = json!({"checks": vec![check("user:ann", "open", "file:busy"); 1000]});
    for replica in [&server, &sidecar] {
        let flood = join_all((0..8).map(|_| replica.ok("BatchCheck", batch.clone())));
        let quiet = async {
            for _ in 0..30 {
                assert!(replica.allows("user:bo open file:quiet").await);
            }
        };
        tokio::join!(flood, quiet);
    }
    assert_eq!(stored_allows(&postgres, "tenant:quiet").await.len(), 60);
    assert_eq!(stored_allows(&postgres, "tenant:busy").await.len(), 16_000);
}

#[tokio::test]
async fn after_a_flood_of_denials_in_one_tenant_those_of_another_are_all_kept() {
    for through_sidecar in [false, true] {
        let postgres = Postgres::start().await;
        let server = serve(&postgres.url(), &["--denials-per-second=1"]).await;
        let sidecar = sidecar(&server.address, &["--denials-per-second=1"]).await;
        let asked = if through_sidecar { &sidecar } else { &server };
        // Only users are readers.
        let deny = |file: &str, count| json!({"checks": vec![check("tenant:other", "list", file); count]});
        for _ in 0..2 {
            asked.ok("BatchCheck", deny("file:busy", 6000)).await;
        }
        asked.ok("BatchCheck", deny("file:quiet", 20)).await;
        let kept = async |file: &str| {
            postgres.count(&format!("rolegate.audit WHERE outcome = 'denied' AND resource = '{file}'")).await
        };
        eventually("the quiet tenant's are stored", async || kept("file:quiet").await == 20).await;
        assert!((10_000..11_000).contains(&kept("file:busy").await));
    }
}
