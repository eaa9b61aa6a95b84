//! The AuthZEN API, over HTTP/1.1.

use crate::harness::{Scratch, Server, Value, free_address, json, pluck};

const POLICY: &str = "
conditions:
  open: {parameters: {resource: map<any>}, when: resource.status == 'open'}
  chief: {parameters: {subject: map<any>}, when: has(subject.role) && subject.role == 'chief'}
types:
  user:
  record:
    permissions: {read: , list: , write: {when: editor and open}, purge: {when: editor and chief}}
    roles: {editor: {grants: [read, list]}}
";

struct Api {
    _server: Server,
    base: String,
}

impl Api {
    async fn start() -> Self {
        Self::with(&[]).await
    }

    async fn with(flags: &[&str]) -> Self {
        let files = Scratch::new();
        let address = free_address();
        let server =
            Server::alone(&[&["--policy", &files.file("p.yaml", POLICY), "--http-listen", &address], flags].concat())
                .await;
        for grant in [
            "user:ann editor record:1",
            "user:ann editor record:2",
            "user:ann editor record:3",
            "user:bo editor record:1",
        ] {
            server.assign(grant).await;
        }
        Self { _server: server, base: format!("http://{address}") }
    }

    async fn send(&self, path: &str, media: &str, body: String) -> (u16, Value) {
        let request = reqwest::Client::new()
            .post(format!("{}/access/v1/{path}", self.base))
            .header("content-type", media)
            .header("x-request-id", "r-1");
        let response = request.body(body).send().await.unwrap();
        assert_eq!(response.headers()["x-request-id"], "r-1");
        (response.status().as_u16(), serde_json::from_str(&response.text().await.unwrap()).unwrap())
    }

    async fn post(&self, path: &str, body: &Value) -> Value {
        let (status, reply) = self.send(path, "application/json; charset=utf-8", body.to_string()).await;
        assert_eq!(status, 200, "{reply}");
        reply
    }
}

fn query(user: &str, action: &str, record: &str) -> Value {
    json!({"subject": {"type": "user", "id": user}, "action": {"name": action}, "resource": {"type": "record", "id": record}, "unknown": 1})
}

#[tokio::test]
async fn an_evaluation_is_a_decision_and_a_malformed_one_is_400() {
    let api = Api::start().await;
    assert_eq!(api.post("evaluation", &query("ann", "read", "1")).await, json!({"decision": true}));
    assert_eq!(api.post("evaluation", &query("bo", "read", "2")).await, json!({"decision": false}));
    let unknown = api.post("evaluation", &query("ann", "raed", "1")).await;
    assert_eq!((&unknown["decision"], &unknown["context"]["error"]["reason"]), (&json!(false), &json!("UNKNOWN_NAME")));
    for status in ["open", "closed"] {
        let mut write = query("ann", "write", "1");
        write["resource"]["properties"] = json!({"status": status});
        assert_eq!(api.post("evaluation", &write).await["decision"], status == "open");
    }

    let with = |pointer: &str, value: Value| {
        let mut query = query("ann", "read", "1");
        *query.pointer_mut(pointer).unwrap() = value;
        query.to_string()
    };
    let flawed = [
        with("/subject", json!(null)),
        with("/subject", json!("ann")),
        with("/subject/id", json!(7)),
        with("/subject/id", json!("g#member")),
        with("/action", json!({})),
        with("/resource/type", json!(null)),
    ];
    for body in flawed.into_iter().chain(["".into(), "{".into(), "[]".into()]) {
        assert_eq!(api.send("evaluation", "application/json", body.clone()).await.0, 400, "{body}");
    }
    assert_eq!(api.send("evaluation", "text/plain", query("ann", "read", "1").to_string()).await.0, 400);

    let metadata =
        reqwest::get(format!("{}/.well-known/authzen-configuration", api.base)).await.unwrap().text().await.unwrap();
    assert_eq!(
        serde_json::from_str::<Value>(&metadata).unwrap()["search_action_endpoint"],
        format!("{}/access/v1/search/action", api.base)
    );
}

#[tokio::test]
async fn a_batch_keeps_its_order_its_defaults_and_its_mode() {
    let api = Api::start().await;
    let record = |id: &str| json!({"resource": {"type": "record", "id": id}});
    let mut batch = json!({"subject": {"type": "user", "id": "bo"}, "action": {"name": "read"}, "evaluations": [record("1"), record("2"), {}, query("ann", "read", "2")]});
    for (mode, wanted) in [
        ("execute_all", &[true, false, false, true][..]),
        ("deny_on_first_deny", &[true, false]),
        ("permit_on_first_permit", &[true]),
    ] {
        batch["options"] = json!({"evaluations_semantic": mode});
        let reply = api.post("evaluations", &batch).await;
        assert_eq!(
            reply["evaluations"].as_array().unwrap().iter().map(|item| item["decision"] == true).collect::<Vec<_>>(),
            wanted
        );
        assert!(wanted.len() < 3 || reply["evaluations"][2]["context"]["error"]["status"] == 400);
    }
    assert_eq!(api.post("evaluations", &query("ann", "read", "1")).await, json!({"decision": true}));
}

#[tokio::test]
async fn searches_page_and_find_nothing_for_the_unknown() {
    let api = Api::start().await;
    assert_eq!(
        api.post("search/subject", &query("", "read", "1")).await["results"],
        json!([{"type": "user", "id": "ann"}, {"type": "user", "id": "bo"}])
    );
    let mut actions = query("ann", "", "1");
    actions["resource"]["properties"] = json!({"status": "open"});
    assert_eq!(pluck(&api.post("search/action", &actions).await["results"], "name"), ["list", "read", "write"]);

    let mut search = query("ann", "read", "");
    let mut found = Vec::new();
    search["page"] = json!({"limit": 1});
    while search["page"]["token"] != "" {
        let reply = api.post("search/resource", &search).await;
        found.push(pluck(&reply["results"], "id"));
        search["page"] = json!({"token": reply["page"]["next_token"]});
    }
    assert_eq!(found, [["1"], ["2"], ["3"]]);
    let mut unknown = query("nobody", "read", "1");
    assert_eq!(api.post("search/resource", &unknown).await["results"], json!([]));
    unknown["subject"]["type"] = json!("ghost");
    assert_eq!(api.post("search/subject", &unknown).await["results"], json!([]));
}

#[tokio::test]
async fn a_part_with_no_properties_has_none_whatever_the_context_says() {
    let api = Api::start().await;
    let mut purge = query("ann", "purge", "1");
    assert_eq!(api.post("evaluation", &purge).await, json!({"decision": false}));
    purge["context"] = json!({"subject": {"role": "chief"}, "resource": {"status": "open"}});
    assert_eq!(api.post("evaluation", &purge).await, json!({"decision": false}));
    assert_eq!(api.post("search/resource", &purge).await["results"], json!([]));
    let mut batch = purge.clone();
    batch["evaluations"] = json!([{}, {"context": purge["context"]}, {"action": {"name": "write"}}]);
    let decisions = api.post("evaluations", &batch).await["evaluations"].take();
    assert!(decisions.as_array().unwrap().iter().all(|item| item["decision"] == false), "{decisions}");

    // A condition that reads a missing property cannot hold, and says so.
    let write = api.post("evaluation", &query("ann", "write", "1")).await;
    assert_eq!((&write["decision"], &write["context"]["error"]["reason"]), (&json!(false), &json!("CONDITION_FAILED")));
    purge["subject"]["properties"] = json!({"role": "chief"});
    assert_eq!(api.post("evaluation", &purge).await, json!({"decision": true}));
}

#[tokio::test]
async fn a_public_url_with_a_path_has_its_metadata_after_the_well_known_name() {
    let mut api = Api::with(&["--http-public-url", "https://pdp.example.test/eu/pdp/", "--insecure"]).await;
    let metadata =
        async |rest: &str| reqwest::get(format!("{}/.well-known/authzen-configuration{rest}", api.base)).await.unwrap();
    let found: Value = serde_json::from_str(&metadata("/eu/pdp").await.text().await.unwrap()).unwrap();
    assert_eq!(found["policy_decision_point"], "https://pdp.example.test/eu/pdp");
    assert_eq!(found["access_evaluation_endpoint"], "https://pdp.example.test/eu/pdp/access/v1/evaluation");
    assert_eq!([metadata("").await.status(), metadata("/eu").await.status()], [200, 404]);
    for path in ["", "/eu/pdp"] {
        api.base += path;
        assert_eq!(api.post("evaluation", &query("ann", "read", "1")).await, json!({"decision": true}));
    }
}
