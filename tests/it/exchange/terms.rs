//! What an import does to the terms and the record of a role that is stored already.

use super::import;
use crate::harness::{Server, Value, contains, eventually, json, project};

const END: &str = "2999-01-01T00:00:00Z";

async fn server() -> Server {
    let server = Server::alone(&["--policy", project("tests/stores/everything.yaml").to_str().unwrap()]).await;
    server.assign("user:ada admin org:o").await;
    server.assign("org:o parent project:p").await;
    server
}

async fn stored(server: &Server, subject: &str) -> Value {
    let listing = json!({"as_operator": true, "resource": "project:p", "subject": subject});
    server.all("ListMembers", listing, "members").await[0].take()
}

#[tokio::test]
async fn an_absent_column_leaves_the_stored_terms_alone_and_an_empty_one_clears_them() {
    let server = server().await;
    let condition = json!({"name": "from_network", "context": {"cidr": "10.0.0.0/8"}});
    let bare = json!({"name": "from_network"});
    let end = json!(END);
    let none = Value::Null;
    let sheet =
        |columns: &str, values: &str| format!("subject,role,resource{columns}\nuser:t,viewer,project:p{values}\n");
    let line = |more: &str| format!(r#"{{"subject": "user:t", "role": "viewer", "resource": "project:p"{more}}}"#);
    let export = |version: u8| format!("{{\"rolegate_export\": {version}}}\n{}\n{{\"end\": true}}", line(""));
    let review = ",expires_at,condition,resource_name,via_name,dormant,granted_by_name,granted_at";
    for (text, expiry, terms) in [
        (sheet("", ""), &end, &condition),
        ("user:t,viewer,project:p,,".to_owned(), &end, &condition),
        (sheet(",expires_at", ""), &end, &condition),
        (sheet(review, ",,,,,no,,2020-01-31"), &none, &none),
        (sheet(",expires_at", ","), &none, &condition),
        (sheet(",condition", ","), &end, &none),
        (sheet(",condition", ",from_network"), &end, &condition),
        (sheet(",condition,condition_context", ",from_network,"), &end, &bare),
        (sheet(",expires_at,condition", ",,"), &none, &none),
        (line(""), &end, &condition),
        (line(r#", "expires_at": null"#), &none, &condition),
        (line(r#", "condition": null"#), &end, &none),
        (line(r#", "condition": {"name": "from_network"}"#), &end, &condition),
        (line(r#", "condition": {"name": "from_network", "context": {}}"#), &end, &bare),
        ("- user: user:t\n  relation: viewer\n  object: project:p".to_owned(), &end, &condition),
        // The first format had no nulls: what it left out was not there.
        (export(1), &none, &none),
        (export(2), &end, &condition),
    ] {
        let write = json!({"subject": "user:t", "relation": "viewer", "resource": "project:p", "expires_at": END, "condition": condition});
        server.ok("WriteRelationships", json!({"writes": [write]})).await;
        import(&server, &text, &[]).await.ok();
        let member = stored(&server, "user:t").await;
        assert_eq!(&member["expires_at"], expiry, "{text}");
        for field in ["name", "context"] {
            assert_eq!(member["condition"][field], terms[field], "{text}");
        }
    }
}

#[tokio::test]
async fn a_sheet_with_no_expiry_does_not_bring_back_a_role_that_has_ended() {
    let server = server().await;
    let brief = json!({"as_operator": true, "subject": "user:t", "role": "viewer", "resource": "project:p", "expires_in": "1s"});
    server.ok("AssignRole", brief).await;
    eventually("the role ends", async || !server.allows("user:t viewer project:p").await).await;
    for _ in 0..2 {
        let reply = import(&server, "subject,role,resource\nuser:t,viewer,project:p\n", &[]).await.ok();
        contains(&reply, &["1 left out as expired"]);
        assert!(!server.allows("user:t viewer project:p").await);
    }
}

#[tokio::test]
async fn an_import_keeps_who_granted_a_role_when_and_why() {
    let server = server().await;
    let header = "subject,role,resource,Granted by,Granted at,Reason\n";
    // So many rows are stored in another way than a few.
    for (name, count) in [("few", 1), ("many", 1500)] {
        let rows: String =
            (0..count).map(|n| format!("user:{name}{n},viewer,project:p,user:ada,31 Jan 2020,ticket {n}\n")).collect();
        import(&server, &format!("{header}{rows}user:{name},viewer,project:p,,,\n"), &["--reason", "moved"]).await.ok();
        let last = stored(&server, &format!("user:{name}{}", count - 1)).await;
        let wanted = json!(["user:ada", "2020-01-31T00:00:00Z", format!("ticket {}", count - 1)]);
        assert_eq!(json!([last["granted_by"], last["granted_at"], last["reason"]]), wanted);
        let plain = stored(&server, &format!("user:{name}")).await;
        assert_eq!([&plain["granted_by"], &plain["reason"]], ["", "moved"]);
        assert!(plain["granted_at"].as_str().unwrap() > "2025");
    }
    import(&server, &format!("{header}user:x,viewer,project:p,Ada,,"), &[]).await.error(&["line 2: granted_by:"]);
    import(&server, &format!("{header}user:x,viewer,project:p,,{END},"), &[])
        .await
        .error(&["line 2: granted_at:", "future"]);
}
