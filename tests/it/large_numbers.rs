//! A number that a double may have rounded allows nothing, whichever way it comes. As text it is exact.

use rolegate_core::model::Reason;
use rolegate_service::wire::convert;

use crate::harness::{Client, Postgres, Scratch, Server, Value, World, contains, free_address, json, rolegate};

/// Two ids that are one double.
const ID: u64 = 9_007_199_254_740_993;
const NEIGHBOUR: u64 = 9_007_199_254_740_992;
const ADVICE: &str = "send it as text";

const POLICY: &str = "
conditions:
  int: {parameters: {granted: int, asked: int}, when: granted == asked}
  uint: {parameters: {granted: uint, asked: uint}, when: granted == asked}
  any: {parameters: {granted: any, asked: any}, when: granted == asked}
  double: {parameters: {granted: double, asked: double}, when: granted == asked}
  mixed: {parameters: {granted: int, asked: double}, when: granted == asked}
  list: {parameters: {granted: list<int>, asked: int}, when: asked in granted}
  map: {parameters: {granted: map<uint>, asked: int}, when: granted.id == asked}
  claim: {parameters: {claims: map<any>}, when: \"claims.plan == 'pro' && !has(claims.banned)\"}
  counted: {parameters: {claims: any}, when: size(claims) == 1}
types:
  user: {}
  doc:
    subjects: [user, user with int, user with uint, user with any, user with double, user with mixed, user with list,
      user with map]
    roles: {reader: {}, blocked: {}}
    permissions:
      view: {when: reader but not blocked}
      export: {when: reader and claim}
      count: {when: reader and counted}
    rules: {assign: reader, invite: reader}
";

fn grant(user: &str, condition: &str, granted: Value) -> Value {
    let mut request = Client::as_operator(&format!("user:{user} reader doc:d"));
    request["condition"] = json!({"name": condition, "context": {"granted": granted}});
    request
}

fn question(user: &str, asked: Value) -> Value {
    json!({"subject": format!("user:{user}"), "permission": "view", "resource": "doc:d", "context": {"asked": asked}})
}

async fn start(postgres: &Postgres, flags: &[&str]) -> Server {
    let files = Scratch::new();
    Server::on(&postgres.url(), &[&["--policy", &files.file("policy.yaml", POLICY)], flags].concat()).await
}

#[tokio::test]
async fn every_way_in_refuses_one_and_advises_text() {
    let postgres = Postgres::start().await;
    let http = free_address();
    let server = start(&postgres, &["--http-listen", &http, "--http-public-url", "http://localhost"]).await;
    server.assign("user:ann reader doc:d").await;
    for large in [json!(ID), json!(NEIGHBOUR), json!(-9_007_199_254_740_992_i64), json!(1e300), json!([{"id": [ID]}])] {
        let context = json!({"asked": large});
        let condition = json!({"name": "any", "context": context});
        let row = json!({"subject": "user:bo", "relation": "reader", "resource": "doc:d", "condition": condition});
        let check = json!({"subject": "user:ann", "permission": "view", "resource": "doc:d", "contextual_relationships": [row]});
        for (rpc, request) in [
            ("Check", question("ann", large.clone())),
            ("Check", check),
            (
                "ListResources",
                json!({"subject": "user:ann", "permission": "view", "resource_type": "doc", "context": context}),
            ),
            ("AssignRole", grant("bo", "any", large.clone())),
            ("WriteRelationships", json!({"writes": [row]})),
            ("Invite", json!({"actor": "user:ann", "resource": "doc:d", "role": "reader", "context": context})),
            ("CreateSession", json!({"actor": "user:ann", "resource": "doc:d", "context": context})),
        ] {
            contains(&server.refusal(rpc, request).await, &["INVALID_FIELD", ADVICE]);
        }
        let batch = server.ok("BatchCheck", json!({"checks": [question("ann", large.clone())]})).await;
        contains(&batch["results"][0]["error"].to_string(), &[ADVICE]);

        let ann = json!({"type": "user", "id": "ann"});
        let doc = json!({"type": "doc", "id": "d"});
        let view = json!({"name": "view"});
        let with_properties = json!({"type": "doc", "id": "d", "properties": context});
        for (path, body) in [
            ("rolegate.v1.DecisionService/Check", question("ann", large.clone())),
            ("access/v1/evaluation", json!({"subject": ann, "action": view, "resource": doc, "context": context})),
            ("access/v1/evaluation", json!({"subject": ann, "action": view, "resource": with_properties})),
            ("access/v1/search/resource", json!({"subject": ann, "action": view, "resource": doc, "context": context})),
        ] {
            let request = reqwest::Client::new().post(format!("http://{http}/{path}"));
            let reply = request.header("content-type", "application/json").body(body.to_string()).send().await.unwrap();
            assert_eq!(reply.status(), 400, "{path}");
            contains(&reply.text().await.unwrap(), &[ADVICE]);
        }
    }

    for digits in ["9007199254740993", "123456789012345678901234567890"] {
        let context = format!("{{\"asked\": {digits}}}");
        server.cli(&["check", "user:ann", "view", "doc:d", "--context", &context]).await.error(&[ADVICE]);
        let assign = ["assign", "user:bo", "reader", "doc:d", "--as-operator", "--condition", "int"];
        server.cli(&[&assign[..], &["--condition-context", &context]].concat()).await.error(&[ADVICE]);

        let files = Scratch::new();
        files.file("policy.yaml", POLICY);
        let case = format!(
            "policy: policy.yaml\nsteps:\n- check: {{subject: user:a, resource: doc:d, context: {context}, deny: [view]}}"
        );
        let model = "model\\n  schema 1.1\\ntype user\\ntype doc\\n  relations\\n    define view: [user]";
        let check = format!("{{user: 'user:a', object: 'doc:d', context: {context}, assertions: {{view: false}}}}");
        let store = format!("model: \"{model}\"\ntests: [{{name: t, check: [{check}]}}]");
        for file in [files.file("case.yaml", case), files.file("store.fga.yaml", store)] {
            let output = rolegate(&["test", &file]).await;
            assert_ne!(output.code, 0, "{file}");
            contains(&(output.stdout + &output.stderr), &[ADVICE]);
        }
    }
}

#[tokio::test]
async fn as_text_it_is_exact() {
    let postgres = Postgres::start().await;
    let server = start(&postgres, &[]).await;
    let id = ID.to_string();
    let largest = json!(9_007_199_254_740_991_u64);
    for (condition, granted, same, other) in [
        ("int", json!(id), json!(id), json!(NEIGHBOUR.to_string())),
        ("int", json!("9007199254740993.0"), json!("9.007199254740993e15"), json!("9007199254740992.0")),
        ("int", json!(i64::MIN.to_string()), json!(i64::MIN.to_string()), json!((i64::MIN + 1).to_string())),
        ("int", largest.clone(), largest, json!(9_007_199_254_740_990_u64)),
        ("uint", json!(u64::MAX.to_string()), json!(u64::MAX.to_string()), json!((u64::MAX - 1).to_string())),
        ("any", json!(id), json!(id), json!(NEIGHBOUR.to_string())),
        ("list", json!([1, id]), json!(id), json!(NEIGHBOUR.to_string())),
        ("map", json!({"id": id}), json!(id), json!(NEIGHBOUR.to_string())),
        ("double", json!("1e300"), json!("10e299"), json!("1.1e300")),
    ] {
        server.ok("AssignRole", grant("ann", condition, granted)).await;
        assert_eq!(server.ok("Check", question("ann", same)).await["allowed"], true, "{condition}");
        assert_eq!(server.ok("Check", question("ann", other)).await["allowed"], false, "{condition}");
    }
    // A double would round it even from text.
    for condition in ["double", "mixed"] {
        server.ok("AssignRole", grant("ann", condition, json!(id))).await;
        contains(&server.refusal("Check", question("ann", json!(NEIGHBOUR.to_string()))).await, &["CONDITION_FAILED"]);
    }
}

#[tokio::test]
async fn a_relationship_that_was_stored_with_one_loads_and_allows_nothing() {
    let postgres = Postgres::start().await;
    start(&postgres, &[]).await.assign("user:barred reader doc:d").await;
    // As 0.2.0 wrote them, and one with all its digits.
    let stored = [
        ("a", "reader", "int", "9007199254740992"),
        ("b", "reader", "uint", "1.2345678901234568e18"),
        ("c", "reader", "any", "9007199254740994.0"),
        ("d", "reader", "double", "9007199254740992"),
        ("e", "reader", "list", "[1, 9007199254740992]"),
        ("f", "reader", "map", r#"{"id": 9007199254740992}"#),
        ("g", "reader", "int", "9007199254740993"),
        ("barred", "blocked", "int", "9007199254740992"),
    ];
    for (user, role, name, granted) in stored {
        let condition = format!(r#"{{"name": "{name}", "context": {{"granted": {granted}}}}}"#);
        let row = format!("('', 'doc:d', '{role}', 'user:{user}', NULL, '{condition}')");
        postgres.execute(&format!("INSERT INTO rolegate.relationships (tenant, resource, relation, subject, expires_at, condition) VALUES {row}")).await;
    }
    let server = Server::on(&postgres.url(), &[]).await;
    let sidecar = Server::launch(&["--upstream", &server.address], &[]).ready().await;
    for (user, ..) in stored {
        for replica in [&server, &sidecar] {
            let refusal = replica.refusal("Check", question(user, json!(NEIGHBOUR.to_string()))).await;
            contains(&refusal, &["CONDITION_FAILED", ADVICE]);
        }
    }
    server.ok("ApplyPolicy", json!({"policy": {"text": POLICY.replace("blocked: {}", "blocked: {}, new: {}")}})).await;

    server.ok("AssignRole", grant("a", "int", json!(ID.to_string()))).await;
    assert_eq!(server.ok("Check", question("a", json!(ID.to_string()))).await["allowed"], true);
    let read = server.ok("ReadRelationships", json!({"subject": "user:b"})).await;
    server.ok("WriteRelationships", json!({"deletes": [read["relationships"][0]]})).await;
    assert_eq!(server.ok("Check", question("b", json!(1))).await["allowed"], false);
}

/// A token's claims, and the context of an earlier release's invitation or session, pass no check on the way in.
#[test]
fn one_that_nobody_could_refuse_fails_just_the_conditions_that_can_see_it() {
    let mut world = World::new(POLICY, ["user:ann reader doc:d"]);
    for (claims, permission, wanted) in [
        (json!({"plan": "pro", "account": ID}), "export", Ok(true)),
        (json!({"plan": "free", "account": ID}), "export", Ok(false)),
        (json!({"plan": "pro", "banned": ID}), "export", Err(Reason::ConditionFailed)),
        (json!({"plan": "pro", "account": 1e19}), "count", Err(Reason::ConditionFailed)),
    ] {
        let context = json!({"claims": claims}).as_object().unwrap().clone();
        // A sidecar's upstream must come to the same answer.
        let relayed = convert::context(Some(convert::to_exact_struct(&context))).unwrap();
        for context in [context, relayed] {
            world.context = context;
            assert_eq!(world.check("user:ann", permission, "doc:d").map_err(|it| it.reason()), wanted, "{claims}");
        }
    }
}
