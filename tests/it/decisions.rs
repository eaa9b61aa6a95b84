//! Batches and long listings, on a real server.

use crate::harness::{Scratch, Server, json, project, strings};

const POLICY: &str = "types: {user: {}, group: {roles: {member: {}}}, folder: {roles: {member: {}}}}";

#[tokio::test]
async fn a_batch_answers_each_check_with_its_own_context_in_order() {
    let server = Server::alone(&["--policy", project("tests/cases/policies/mfa.yaml").to_str().unwrap()]).await;
    server.assign("user:o owner tenant:t").await;
    server.assign("user:a admin tenant:t").await;
    let check = |permission: &str, context| json!({"subject": "user:a", "permission": permission, "resource": "tenant:t", "context": context});
    let checks = [
        check("admin", json!({"mfa": true})),
        check("admin", json!({})),
        check("admin", json!({"mfa": false})),
        check("admn", json!({})),
        check("admin", json!({"mfa": true})),
    ];
    let results = server.ok("BatchCheck", json!({"checks": checks})).await["results"].take();
    let shown: Vec<String> = results
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result.get("allowed").unwrap_or(&result["error"]["reason"]).to_string())
        .collect();
    assert_eq!(shown, ["true", "\"MISSING_CONTEXT\"", "false", "\"UNKNOWN_NAME\"", "true"]);
    let results =
        server.ok("BatchCheck", json!({"checks": checks[..3], "context": {"mfa": true}})).await["results"].take();
    assert_eq!(results, json!([{"allowed": true}, {"allowed": true}, {"allowed": false}]));
}

#[tokio::test]
async fn fifty_thousand_results_come_back_once_each() {
    let files = Scratch::new();
    let server = Server::alone(&["--policy", &files.file("policy.yaml", POLICY)]).await;
    let rows: String = (0..50_000)
        .map(|n| format!("user:u,member,group:{n}\n"))
        .chain(["user:u,member,folder:other\n".to_owned()])
        .collect();
    server.cli(&["import", &files.file("rows.csv", rows)]).await.ok();
    let request = json!({"subject": "user:u", "permission": "member", "resource_type": "group", "page_size": 10_000});
    let mut wanted: Vec<String> = (0..50_000).map(|n| format!("group:{n}")).collect();
    wanted.sort();
    assert!(strings(&server.all("ListResources", request, "resources").await) == wanted);
}
