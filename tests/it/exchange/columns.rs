//! Columns and keys that could limit access are read, or refused.

use rolegate::exchange::Options;

use super::{import, read, read_with, sample};
use crate::harness::{Server, Value, contains, free_address, json, pluck};

/// Two rows with one more column, in each format.
fn files(heading: &str, values: [&str; 2]) -> [(&'static str, String); 3] {
    let tuple = |at: usize| json!({"user": format!("user:{at}"), "relation": "owner", "object": "tenant:t", heading: values[at]});
    let [first, second] = values;
    let sheet = format!(
        "subject,role,resource,{heading}\nuser:0,owner,tenant:t,\"{first}\"\nuser:1,owner,tenant:t,\"{second}\"\n"
    );
    [
        ("rows.csv", sheet),
        ("rows.jsonl", format!("{}\n{}\n", tuple(0), tuple(1))),
        ("rows.yaml", format!("- {}\n- {}\n", tuple(0), tuple(1))),
    ]
}

#[test]
fn an_unread_column_that_could_limit_access_is_refused_until_it_is_ignored() {
    let by_heading = [
        "status",
        "Account State",
        "Termination Date",
        "Last day",
        "start date",
        "isActive",
        "valid_to",
        "END",
        "disabled",
        "expiration-timestamp",
        "Austritt",
        "conditon",
    ];
    let by_values = [
        ["Member", "Deactivated"],
        ["Active", "On leave"],
        ["", "left in March (account disabled)"],
        ["yes", "no"],
        ["TRUE", ""],
        ["Y", "N"],
        ["1", "0"],
        ["", "x"],
        ["WAHR", "FALSCH"],
        ["", "2030-01-31"],
        ["", "2030-01-31T12:00:00Z"],
        ["01/02/2030", ""],
        ["1/31/30", ""],
        ["", "31-Jan-30"],
        ["", "31. März 2030"],
        ["", "2030年1月31日"],
        ["contractor", "contractor to January 31st, 2030"],
        ["47514", "47520"],
        ["1896048000", ""],
    ];
    let cases = by_heading.map(|heading| (heading, ["", ""])).into_iter().chain(by_values.map(|it| ("Info", it)));
    for (heading, values) in cases {
        for (name, text) in files(heading, values) {
            let error = read(name, &text).expect_err(&text);
            contains(&error, &[&format!("{heading:?} is not read"), "--ignore-column"]);
            let options = Options { ignored_columns: vec![heading.to_uppercase()], ..Options::default() };
            assert_eq!(read_with(name, &text, &options).unwrap().len(), 2, "{text}");
        }
    }
    let nested = r#"{"subject": "user:a", "role": "owner", "resource": "tenant:t", "profile": {"enabled": false}}"#;
    contains(&read("rows.jsonl", nested).unwrap_err(), &["--ignore-column profile"]);
    let unheaded = ",subject,role,resource\nDeactivated,user:a,owner,tenant:t\n";
    contains(&read("rows.csv", unheaded).unwrap_err(), &["has no heading", "line 2"]);
}

#[test]
fn names_and_other_harmless_columns_pass() {
    for (heading, values) in [
        ("name", ["Olga Berg", "April May"]),
        ("Last name", ["No", "Left"]),
        ("email", ["former@example.com", "ann.1990.1.2@example.com"]),
        ("Department", ["Frontend", "Active Directory"]),
        ("Experience", ["Senior", "Junior"]),
        ("#", ["0", "1"]),
        ("floor", ["1", "2"]),
        ("employee number", ["10234", "47514"]),
        ("phone", ["+1 555-123-4567", "030 1234567"]),
        ("external id", ["0f8fad5b-2030-469f-a165-70867728950e", "U01AAA"]),
        ("notes", ["runs the Berlin office", ""]),
    ] {
        for (name, text) in files(heading, values) {
            assert_eq!(read(name, &text).map(|rows| rows.len()), Ok(2), "{text}");
        }
    }
}

#[tokio::test]
async fn a_deactivated_person_is_not_imported_as_active() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    let file = sample("status-column.csv");
    server.cli(&["import", &file]).await.error(&["\"status\"", "--ignore-column status"]);

    // A chat's list of members has no roles of ours. It is refused with those added, too.
    let chat = sample("chat-members.csv");
    server.cli(&["import", &chat]).await.error(&["subject, role and resource"]);
    let chat = std::fs::read_to_string(chat).unwrap();
    let starts = [
        "subject,role,resource,",
        "user:olga,admin,tenant:acme,",
        "user:ann,guest,tenant:acme,",
        "user:bo,guest,tenant:acme,",
    ];
    let chat: String = starts.iter().zip(chat.lines()).map(|(start, line)| format!("{start}{line}\n")).collect();
    let flags = "--ignore-column status --ignore-column billing-active --ignore-column has-2fa --ignore-column has-sso \
                 --ignore-column expiration-timestamp";
    import(&server, &chat, &[]).await.error(&["line 4 has \"Deactivated\"", flags]);
    import(&server, &chat, &["--ignore-column", "status"]).await.error(&["billing-active"]);
    assert!(!server.allows("user:olga admin tenant:acme").await);

    server.cli(&["import", &file, "--ignore-column", "status"]).await.ok();
    assert!(server.allows("user:bo builder tenant:acme").await);
}

#[tokio::test]
async fn suspended_is_read_and_covers_the_tenant() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    for grant in ["user:olga admin tenant:t", "tenant:t parent workspace:w", "tenant:t parent group:g"] {
        server.assign(grant).await;
    }
    let sheet = "subject,role,resource,Suspended\nuser:a,builder,tenant:t,no\nuser:b,builder,tenant:t,\nuser:b,viewer,workspace:w,TRUE\n";
    import(&server, sheet, &[]).await.ok();
    assert!(server.allows("user:a builder tenant:t").await && !server.allows("user:b builder tenant:t").await);
    import(&server, &sheet.replace("TRUE", "no"), &[]).await.ok();
    assert!(!server.allows("user:b builder tenant:t").await, "only ReinstateMember lets them back in");
    import(&server, &sheet.replace("TRUE", "until May"), &[])
        .await
        .error(&["line 4: suspended:", "neither yes nor no"]);
    import(&server, &sheet.replace("user:b,viewer", "group:g#member,viewer"), &[]).await.error(&["not one person"]);
    import(&server, r#"{"subject": "user:a", "role": "builder", "resource": "tenant:t", "suspended": true}"#, &[])
        .await
        .ok();
    assert!(!server.allows("user:a builder tenant:t").await);
}

async fn access_review(server: &Server, address: &str) -> String {
    let session = server.ok("CreateSession", json!({"actor": "user:olga", "resource": "tenant:t"})).await;
    let browser = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).build().unwrap();
    let entered = browser.get(session["url"].as_str().unwrap()).send().await.unwrap();
    let cookie = entered.headers()["set-cookie"].to_str().unwrap().split(';').next().unwrap();
    let review = browser.get(format!("http://{address}/console/access-review.csv")).header("cookie", cookie);
    review.send().await.unwrap().error_for_status().unwrap().text().await.unwrap()
}

#[tokio::test]
async fn the_consoles_access_review_imports_with_its_suspensions_and_grantors() {
    let address = free_address();
    let source = Server::alone(&["--policy", "workspaces", "--http-listen", &address]).await;
    let copy = Server::alone(&["--policy", "workspaces"]).await;
    for grant in ["user:olga admin tenant:t", "tenant:t parent workspace:w", "tenant:t parent group:g"] {
        source.assign(grant).await;
        copy.assign(grant).await;
    }
    for (subject, role, resource) in [
        ("user:ann", "builder", "tenant:t"),
        ("user:bo", "builder", "tenant:t"),
        ("user:ann", "member", "group:g"),
        ("group:g#member", "viewer", "workspace:w"),
    ] {
        let grant =
            json!({"actor": "user:olga", "subject": subject, "role": role, "resource": resource, "reason": "=hired"});
        source.ok("AssignRole", grant).await;
    }
    source.ok("SuspendMember", json!({"actor": "user:olga", "subject": "user:bo", "resource": "tenant:t"})).await;
    source.ok("SetLabels", json!({"labels": [{"object": "workspace:w", "name": "Archived 2020-01-31"}]})).await;

    let review = access_review(&source, &address).await;
    import(&copy, &review, &[]).await.ok();
    assert!(copy.allows("user:ann builder tenant:t").await && !copy.allows("user:bo builder tenant:t").await);
    for subject in ["user:ann", "user:bo"] {
        let listing = json!({"as_operator": true, "resource": "tenant:t", "subject": subject});
        let wanted: Value = source.all("ListMembers", listing.clone(), "members").await;
        assert_eq!(pluck(&wanted, "reason"), ["=hired"]);
        assert_eq!(copy.all("ListMembers", listing, "members").await, wanted);
    }

    // A workspace's review also has a line for each member of a group.
    let through_a_group = "subject,role,resource,via,suspended\nuser:cy,viewer,workspace:w,group:g#member,no\n\
                           user:ann,viewer,workspace:w,group:g#member,yes\n";
    contains(&import(&copy, through_a_group, &[]).await.stderr, &["2 rows show a role that is held via a group"]);
    let stored =
        copy.all("ReadRelationships", json!({"resource": "workspace:w", "relation": "viewer"}), "relationships").await;
    assert_eq!(pluck(&stored, "subject"), ["group:g#member"]);
    assert!(!copy.allows("user:ann builder tenant:t").await);
}
