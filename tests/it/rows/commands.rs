//! The command line and HTTP.

use super::{POLICY, acme};
use crate::harness::{Postgres, Scratch, Value, command, contains, free_address, json, project, rolegate, run};

#[tokio::test]
async fn the_printed_filter_is_sql_that_postgres_runs() {
    let server = acme(&[]).await;
    let row = r#"{"parent": "p2", "author": "ann", "public": false, "archived": false}"#;
    server.cli(&["assign", "user:bo", "viewer", r"document:it's\", "--actor", "user:ann", "--row", row]).await.ok();
    contains(&server.cli(&["check", "user:ann", "doc.edit", "document:9", "--row", row]).await.ok(), &["allowed"]);
    server.cli(&["resources", "user:bo", "doc.read", "document"]).await.error(&["PlanFilter"]);

    let postgres = Postgres::start().await;
    let table = r"CREATE TABLE public.documents (id, project_id, author, public, archived) AS VALUES
        ('1', 'p1', 'ann', NULL::bool, NULL::bool), ('2', 'p2', 'bo', false, NULL), ('3', 'p2', 'bo', false, true),
        ('4', 'p2', NULL, true, false), ('5', 'p2', NULL, false, false), ('it''s\', 'p2', 'ann', false, false)";
    postgres.execute(table).await;
    for (permission, wanted) in [("doc.read", &["1", "2", "3", "4", r"it's\"][..]), ("doc.edit", &["2"])] {
        let sql = server
            .cli(&["filter", "user:bo", permission, "document", "--field", "parent=project_id", "--latest"])
            .await
            .ok();
        assert_eq!(
            postgres.texts(&format!("SELECT id FROM public.documents WHERE {sql} ORDER BY id")).await,
            wanted,
            "{sql}"
        );
    }
}

#[tokio::test]
async fn authzen_takes_the_fields_among_a_resources_properties() {
    let http = free_address();
    let _server = acme(&["--http-listen", &http]).await;
    let post = async |path: &str, body: Value| {
        let url = format!("http://{http}/{path}");
        let reply =
            run(command("curl").args(["--silent", "--noproxy", "*", "--json", &body.to_string(), &url])).await.ok();
        serde_json::from_str::<Value>(&reply).unwrap()
    };
    let resource = |parent: &str| {
        let properties = json!({"parent": parent, "author": "cy", "public": false, "archived": false, "team": null, "status": "draft", "colour": "red"});
        json!({"type": "document", "id": "7", "properties": properties})
    };
    let ask = |parent: &str| json!({"subject": {"type": "user", "id": "bo"}, "action": {"name": "doc.read"}, "resource": resource(parent)});
    assert_eq!(post("access/v1/evaluation", ask("p1")).await, json!({"decision": true}));
    let both = post("access/v1/evaluations", json!({"evaluations": [ask("p1"), ask("p2")]})).await;
    assert_eq!(both["evaluations"], json!([{"decision": true}, {"decision": false}]));
    let found = post("access/v1/search/subject", ask("p2")).await;
    assert_eq!(found["results"], json!([{"type": "user", "id": "ann"}, {"type": "user", "id": "cy"}]));
    assert_eq!(post("access/v1/search/action", ask("p1")).await["results"], json!([{"name": "doc.read"}]));

    let request = json!({"subject": "user:cy", "permission": "doc.read", "resource_type": "document"});
    let plan = post("rolegate.v1.DecisionService/PlanFilter", request).await;
    assert_eq!(plan["filter"], json!({"test": {"field": "author", "operator": "OPERATOR_IN", "values": ["cy"]}}));
}

#[tokio::test]
async fn the_matrix_lint_and_diff_know_what_a_field_gives() {
    let policy = project(POLICY).display().to_string();
    let matrix = rolegate(&["policy", "matrix", &policy, "--json"]).await.ok();
    let tables: Vec<Value> = serde_json::from_str(&matrix).unwrap();
    let table = tables.iter().find(|table| table["type"] == "document").unwrap();
    let cell = |role: &str, permission: &str| {
        let column = table["roles"].as_array().unwrap().iter().position(|it| it == role).unwrap();
        table["rows"].as_array().unwrap().iter().find(|it| it["permission"] == permission).unwrap()["cells"][column]
            .clone()
    };
    let cells = [
        ("author", "doc.read"),
        ("author", "doc.edit"),
        ("org#member", "doc.read"),
        ("org#member", "doc.edit"),
        ("team#member", "doc.comment"),
    ];
    assert_eq!(
        cells.map(|(role, permission)| cell(role, permission)),
        ["yes", "conditionally", "conditionally", "no", "yes"]
    );
    let findings = rolegate(&["policy", "lint", &policy]).await.ok();
    assert!(!findings.contains("anyone"), "{findings}");

    let files = Scratch::new();
    let text = std::fs::read_to_string(&policy).unwrap();
    let changed = files.file(
        "changed.yaml",
        text.replace("(author or editor from parent) but not archived", "editor from parent but not archived"),
    );
    contains(
        &rolegate(&["policy", "diff", &policy, &changed]).await.stdout,
        &["document#author", "doc.edit on document (conditional)"],
    );
    let unguarded = files.file(
        "unguarded.yaml",
        text.replace("rules: {assign: doc.share,", "rules: {escalation: false, assign: doc.share,"),
    );
    contains(&rolegate(&["policy", "lint", &unguarded]).await.stdout, &["author can", "keeper"]);
}
