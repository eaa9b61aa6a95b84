//! An operator signs in, and has every tenant, the policy and the replica.

use fantoccini::key::Key;

use super::tab::Tab;
use super::{ACME, ANN, EVE, GLOBEX, OLGA, Site};
use crate::harness::{Browser, contains, json, project};

#[tokio::test]
async fn an_operator_finds_a_tenant_and_sees_the_policy_and_the_replica() {
    let site = Site::start(&["--policy", "workspaces", "--memory-budget", "8MB"]).await;
    site.fill().await;
    let text = std::fs::read_to_string(project("policies/workspaces.yaml"))
        .unwrap()
        .replace("See runners", "See the <b>runners</b>");
    site.admin.ok("ApplyPolicy", json!({"policy": {"name": "next.yaml", "text": text}, "reason": "Reworded"})).await;
    let browser = Browser::start().await;
    browser.open(&site.base.replace("/console", "/")).await;
    for (token, refusal) in [("wrong", "That token is not valid"), ("w", "not of the level admin")] {
        browser.fill("Admin token", token).await;
        browser.follow("Sign in").await;
        contains(&browser.text().await, &[refusal]);
    }
    browser.inspect("sign-in").await;
    browser.fill("Admin token", "a").await;
    browser.follow("Sign in").await;
    assert_eq!(browser.texts(".places .name").await, ["Globex", "Acme"]);
    browser.inspect("tenants").await;
    for (search, found) in [("7D2C3A", &["Acme"][..]), ("%", &[]), ("tenant", &[]), ("glob", &["Globex"])] {
        browser.fill("Search", search).await;
        browser.follow("Search").await;
        assert_eq!(browser.texts(".places .name").await, found, "{search}");
    }

    browser.follow("Globex").await;
    browser.follow("Add member").await;
    browser.fill("Find by name", ANN).await;
    browser.leave(browser.keys(&Key::Enter)).await;
    assert_eq!(browser.texts(".alert").await, [""; 0]);
    browser.choose("Person or group", "Ann Okafor").await;
    browser.choose("Role", "Admin").await;
    browser.fill("Reason", "Enter here adds, and does not search").await;
    browser.leave(browser.keys(&Key::Enter)).await;
    let grant = &site.grants(ANN, GLOBEX).await[0];
    assert_eq!([&grant["role"], &grant["granted_by"], &grant["caller"]], ["admin", "", "console via ops"]);
    browser.inspect("operator-members").await;

    browser.follow("Policy").await;
    contains(
        &browser.text().await,
        &["next.yaml Version 2 Running", "by ops Reworded", "See the <b>runners</b>", "Permissions on each workspace"],
    );
    browser.inspect("policy").await;
    browser.follow("Version 1").await;
    contains(&browser.text().await, &["workspaces Version 1 An earlier version", "See runners"]);
    browser.follow("Replica").await;
    let revision = site.admin.ok("GetRevision", json!({})).await["revision"]
        .as_str()
        .unwrap()
        .split(|it: char| !it.is_ascii_digit())
        .next()
        .unwrap()
        .to_owned();
    contains(
        &browser.text().await,
        &["Replica Ready", &format!("Revision {revision} "), "Used, of 8.0 MB", "Tenants in memory"],
    );
    browser.inspect("replica").await;

    browser.follow("Sign out").await;
    browser.open(&format!("{}/policy", site.base)).await;
    contains(&browser.text().await, &["Your session has ended"]);
    browser.inspect("ended").await;
    browser.open(&site.link(EVE, ACME).await).await;
    contains(&browser.text().await, &["You have no access here"]);
    browser.inspect("no-access").await;
}

#[tokio::test]
async fn only_an_operator_of_the_whole_store_has_those_pages() {
    let site = Site::acme().await;
    let confined = site.admin.ok("CreateSession", json!({"as_operator": true, "resource": ACME})).await;
    for link in [site.link(OLGA, ACME).await, confined["url"].as_str().unwrap().to_owned()] {
        let tab = Tab::enter(&link).await;
        for page in ["tenants", "policy", "replica"] {
            assert_eq!(tab.get(page).await.status, 403, "{page}");
        }
        assert_eq!(
            [tab.get("members").await.status, tab.get(&format!("members?at={GLOBEX}")).await.status],
            [200, 404]
        );
        assert!(!tab.get(&format!("why?search={EVE}")).await.body.contains("Globex"));
    }
    contains(&site.app.refusal("CreateSession", json!({"as_operator": true})).await, &["LEVEL_TOO_LOW"]);
}
