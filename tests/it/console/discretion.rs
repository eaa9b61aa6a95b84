//! A page shows what its reader's own rights reach, and a form changes only what was changed in it.

use super::tab::{Tab, dialog, encode};
use super::{ACME, ANN, BO, CREW, CY, LAB, OLGA, Site, sheet};
use crate::harness::{Value, contains, eventually, json, project};

async fn enter(site: &Site, actor: &str, resource: &str) -> Tab {
    Tab::enter(&site.link(actor, resource).await).await
}

#[tokio::test]
async fn a_role_keeps_its_terms_unless_they_are_changed_on_purpose() {
    let site = Site::start(&["--policy", project("tests/cases/policies/mfa.yaml").to_str().unwrap()]).await;
    site.app.ok("CreateResource", json!({"actor": OLGA, "resource": ACME})).await;
    let condition = json!({"name": "from_network", "context": {"cidr": "10.0.0.0/8"}});
    let end = "2999-01-01T00:00:00Z";
    let grant = json!({"actor": OLGA, "subject": BO, "role": "reader", "resource": ACME, "condition": condition, "expires_at": end});
    site.app.ok("AssignRole", grant).await;
    site.admin.assign(&format!("{BO} admin {ACME}")).await;
    let tab = enter(&site, OLGA, ACME).await;
    let send = async |page: &str, fields: &[(&str, &str)]| -> Value {
        let reply = tab.post(page, fields).await;
        assert_eq!(reply.status, 303, "{:?}", reply.between("role=\"alert\"", "</div>"));
        let grants = site.grants(BO, ACME).await;
        let reader = grants.as_array().unwrap().iter().find(|it| it["role"] == "reader").unwrap().clone();
        json!([reader["condition"], reader["expires_at"]])
    };
    let untouched = [("subject", BO), ("role", "reader"), ("expiry", "never"), ("condition", "#none")];
    assert_eq!(send("members?do=add", &untouched).await, json!([condition, end]));
    assert_eq!(send(&dialog("change", ACME, BO, "admin"), &untouched[1..]).await, json!([condition, end]));
    assert_eq!(send(&dialog("change", ACME, BO, "reader"), &untouched[1..]).await, json!([null, null]));
}

#[tokio::test]
async fn the_events_of_what_was_deleted_keep_its_last_name() {
    let site = Site::acme().await;
    site.label(LAB, "Old lab").await;
    for resource in [LAB, CREW] {
        site.app.ok("DeleteResource", json!({"actor": OLGA, "resource": resource})).await;
    }
    let tab = enter(&site, OLGA, ACME).await;
    for page in ["audit", "audit.csv"] {
        contains(&tab.get(page).await.body, &["Old lab", "Crew"]);
    }
}

#[tokio::test]
async fn a_download_goes_on_past_events_that_fill_a_page_by_their_size() {
    let site = Site::acme().await;
    let step = |n: usize| json!({"assign_role": {"subject": format!("user:{n}"), "role": "guest", "resource": ACME}});
    let steps = Vec::from_iter((0..900).map(step));
    site.app.ok("BatchWrite", json!({"actor": OLGA, "steps": steps, "reason": "long".repeat(1024)})).await;
    let download = enter(&site, OLGA, ACME).await.get("audit.csv").await.body;
    assert_eq!(download.lines().filter(|line| line.contains("longlong")).count(), 900);
}

#[tokio::test]
async fn a_reason_shows_only_to_those_who_may_read_the_log() {
    let site = Site::acme().await;
    site.admin.assign(&format!("{ANN} owner {LAB}")).await;
    let grant = json!({"actor": OLGA, "subject": BO, "role": "viewer", "resource": LAB, "reason": "on probation"});
    site.app.ok("AssignRole", grant).await;
    for (actor, may_read) in [(OLGA, true), (ANN, false)] {
        let tab = enter(&site, actor, LAB).await;
        for page in ["members", "access-review.csv"] {
            let body = tab.get(page).await.body;
            contains(&body, &["Bo Silva"]);
            assert_eq!(body.contains("on probation"), may_read, "{page}");
        }
    }
}

/// Olga runs an organization with one event. Bo is its viewer, and Ann a reporter at the event.
async fn conference(policy: &str) -> Site {
    let site = Site::start(&["--policy", policy]).await;
    let grants = [
        format!("{OLGA} org_admin organization:o"),
        "organization:o parent event:e".to_owned(),
        format!("{BO} org_viewer organization:o"),
        format!("{ANN} reporter event:e"),
    ];
    for grant in grants {
        site.admin.assign(&grant).await;
    }
    site.app
        .ok("SetLabels", json!({"labels": [{"object": OLGA, "name": "Olga", "email": "private@example.test"}]}))
        .await;
    site
}

#[tokio::test]
async fn a_viewer_gets_names_and_no_details() {
    let site = conference("incidents-team").await;
    for (actor, sees_details) in [(OLGA, true), (BO, false)] {
        let tab = enter(&site, actor, "organization:o").await;
        assert_eq!(tab.get("members").await.body.contains("private@"), sees_details);
        assert_eq!(tab.get("members?search=private%40").await.body.contains("Olga</"), sees_details);
        let review = sheet(&tab.get("access-review.csv").await.body);
        let olga = review.iter().find(|row| row["subject"] == OLGA).unwrap();
        assert_eq!(olga["name"], "Olga");
        assert_eq!([!olga["email"].is_empty(), !olga["granted_at"].is_empty()], [sees_details; 2]);
        let file = site.server.files.file("review.csv", tab.get("access-review.csv").await.body);
        let import = site.server.cli(&["import", &file, "--dry-run", "--token", "a"]).await;
        assert_eq!(import.code == 0, sees_details, "{import:?}");
    }
}

#[tokio::test]
async fn a_public_incident_is_not_named_to_those_who_may_not_view_it() {
    let site = conference("incidents-assigned").await;
    site.app.ok("CreateResource", json!({"actor": OLGA, "resource": "incident:1", "parent": "event:e"})).await;
    site.label("incident:1", "The keynote affair").await;
    site.admin.assign("user:* public incident:1").await;
    contains(&enter(&site, OLGA, "event:e").await.get("?at=incident:1").await.body, &["keynote"]);
    let tab = enter(&site, ANN, "event:e").await;
    for page in ["", "?at=incident:1", "why?at=incident:1", "resources?type=incident", "why"] {
        assert!(!tab.get(page).await.body.contains("keynote"), "{page}");
    }
}

#[tokio::test]
async fn a_secret_that_exists_is_like_one_that_does_not() {
    let site = Site::start(&["--policy", "shared-vault"]).await;
    site.admin.assign(&format!("{OLGA} admin instance:i")).await;
    site.admin.assign(&format!("{ANN} user instance:i")).await;
    site.app.ok("CreateResource", json!({"actor": ANN, "resource": "secret:real", "parent": "instance:i"})).await;
    let tab = enter(&site, OLGA, "instance:i").await;
    for page in ["?at=", "audit?at=", "audit.csv?at=", "members?at=", "why?at=", "audit?only=", "audit?about="] {
        let real = tab.get(&format!("{page}secret:real")).await;
        let fake = tab.get(&format!("{page}secret:fake")).await;
        assert_eq!((real.status, real.body.replace("real", "fake")), (fake.status, fake.body), "{page}");
    }
    assert!(!tab.get("audit").await.body.contains("real"));
}

#[tokio::test]
async fn every_search_ignores_case_accents_and_the_order_of_words() {
    let site = Site::acme().await;
    site.label(BO, "Zoë O’Neil Yılmaz Groß").await;
    site.label(LAB, "Café Straße").await;
    site.label(ACME, "Société Générale").await;
    let tab = enter(&site, OLGA, ACME).await;
    let operator = Tab::sign_in(&site.base, "a").await;
    for search in ["GROSS zoe\u{308}", "YILMAZ o'neil"] {
        let query = encode(&[("search", search)]);
        for page in [format!("members?{query}"), format!("members?at={LAB}&do=add&{query}"), format!("why?{query}")] {
            contains(&tab.get(&page).await.body, &["Yılmaz"]);
        }
        let log = tab.get(&format!("audit?{}", encode(&[("about", search)]))).await.body;
        assert!(log.contains("Yılmaz") && !log.contains("Cy Wei"), "{search}");
    }
    contains(&tab.get("resources?type=workspace&search=strasse+cafe").await.body, &["Café Straße"]);
    contains(&operator.get("tenants?search=generale+societe").await.body, &["Société Générale"]);
}

#[tokio::test]
async fn a_time_window_closes_during_a_session() {
    let site = Site::start(&["--policy", project("tests/cases/policies/until.yaml").to_str().unwrap()]).await;
    site.app.ok("CreateResource", json!({"actor": OLGA, "resource": ACME})).await;
    let condition = json!({"name": "until", "context": {"end": "2020-01-01T00:00:10Z"}});
    let grant = json!({"actor": OLGA, "subject": BO, "role": "deputy", "resource": ACME, "condition": condition});
    site.app.ok("AssignRole", grant).await;
    let session = json!({"actor": BO, "resource": ACME, "context": {"current_time": "2020-01-01T00:00:00Z"}});
    let tab = Tab::enter(site.app.ok("CreateSession", session).await["url"].as_str().unwrap()).await;
    assert_eq!(tab.get("members").await.status, 200);
    eventually("the window has closed", async || tab.get("members").await.status != 200).await;
}

#[tokio::test]
async fn why_tells_of_no_group_and_no_custom_role_that_its_reader_may_not_list() {
    let site = Site::acme().await;
    let role = json!({"actor": OLGA, "scope": ACME, "name": "OnNotice", "resource_type": "tenant", "permissions": ["workspace:view"]});
    site.app.ok("CreateRole", role).await;
    for grant in [format!("{CY} OnNotice {ACME}"), format!("{CY} case_guest {LAB}"), format!("{ANN} owner {LAB}")] {
        site.admin.assign(&grant).await;
    }
    let page = format!("why?{}", encode(&[("at", LAB), ("subject", CY), ("permission", "workflow:view")]));
    for (actor, may_list) in [(OLGA, true), (ANN, false)] {
        let reply = enter(&site, actor, ACME).await.get(&page).await;
        assert_eq!(reply.status, 200);
        // The form above the answer offers the tenant's groups, whose names any member may list.
        let answer = reply.between("class=\"answer\"", "</main>").concat();
        contains(&answer, &["Allowed"]);
        assert_eq!([answer.contains("Crew"), reply.body.contains("OnNotice")], [may_list; 2], "{}", reply.body);
    }
}
