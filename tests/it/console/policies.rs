//! Under any policy, all that the console offers works.

use std::collections::BTreeSet;

use super::tab::{Reply, Tab};
use super::{Site, sheet};
use crate::harness::{contains, json, pluck, project};

/// A form as a browser would send it untouched, but with a choice wherever it has none.
fn fields(page: &Reply) -> Vec<(String, String)> {
    let dialog = page.body.split("<dialog").nth(1).unwrap();
    let attribute = |tag: &str, name: &str| {
        Some(tag.split(&format!(" {name}=\"")).nth(1)?.split('"').next()?.replace("&amp;", "&"))
    };
    let mut fields = Vec::new();
    for tag in dialog.split("<input").skip(1).map(|rest| rest.split('>').next().unwrap()) {
        let name = attribute(tag, "name").unwrap();
        let value = attribute(tag, "value").unwrap_or_default();
        match name.as_str() {
            "email" => fields.push((name, "new@example.test".to_owned())),
            "name" => fields.push((name, format!("{value} anew").trim().to_owned())),
            _ if tag.contains("checkbox") && !name.starts_with("permissions") => {}
            _ => fields.push((name, value)),
        }
    }
    for select in dialog.split("<select").skip(1).map(|rest| rest.split("</select>").next().unwrap()) {
        let options: Vec<&str> = select.split("<option").skip(1).filter(|it| !it.contains("Choose…")).collect();
        let chosen = options.iter().find(|it| it.split('>').next().unwrap().contains(" selected")).or(options.last());
        fields.push((
            attribute(select, "name").unwrap(),
            chosen.and_then(|it| attribute(it, "value")).unwrap_or_default(),
        ));
    }
    fields
}

/// Follows every link that `tab` is offered, but only one dialog of a kind about each role on a page. Returns those.
async fn crawl(tab: &Tab) -> Vec<String> {
    let mut pending = vec![String::new()];
    let mut seen = BTreeSet::new();
    let mut dialogs = Vec::new();
    while let Some(link) = pending.pop() {
        let page = tab.get(&link).await;
        assert_eq!(page.status, 200, "{link}: {:?}", page.between("role=\"alert\"", "</div>"));
        let is_dialog = page.body.contains("<dialog");
        dialogs.extend(is_dialog.then(|| link.clone()));
        for next in page.between("href=\"", "\"").into_iter().filter(|it| it.starts_with('/') && !is_dialog) {
            let is_particular = |part: &&str| {
                ["subject=", "by=", "about=", "only=", "id=", "permission="].iter().any(|it| part.starts_with(it))
            };
            let kind: Vec<&str> = next
                .split(['?', '&'])
                .map(|part| if is_particular(&part) { part.split('=').next().unwrap() } else { part })
                .collect();
            pending.extend(seen.insert(kind.join("&")).then(|| next.clone()));
        }
    }
    dialogs
}

/// Returns the kinds of write that the demo's owner made.
async fn walk(policy: &str, flags: &[&str]) -> Vec<String> {
    let site = Site::start(&[&["--policy", policy], flags].concat()).await;
    let link = site.server.cli(&["demo", "--token", "a"]).await.ok();
    let owner = Tab::enter(link.trim()).await;
    let operator = Tab::sign_in(&site.base, "a").await;
    assert!(crawl(&operator).await.len() >= 4, "{policy}");
    let sessions = site.admin.ok("ListAuditEvents", json!({"as_operator": true, "action": "CreateSession"})).await;
    let tenant = pluck(&sessions["events"], "resource").pop().unwrap();
    assert!(sheet(&operator.get(&format!("access-review.csv?at={tenant}")).await.body).len() >= 10, "{policy}");
    for person in ["ann", "bruno", "gus", "ivan", "nobody"] {
        crawl(&Tab::enter(&site.link(&format!("user:demo-{person}"), &tenant).await).await).await;
    }

    // A write may change what else is offered, so each is looked for afresh. The owner's own standing goes last.
    let mut made = Vec::new();
    let order = "invite link resend new edit rename add change reinstate suspend revoke remove transfer";
    let places: BTreeSet<String> =
        crawl(&owner).await.iter().map(|link| link.split("&do=").next().unwrap().to_owned()).collect();
    for action in order.split(' ') {
        for place in places.iter().rev() {
            let links = owner.get(place).await.between("href=\"", "\"");
            let Some(link) =
                links.iter().rfind(|it| it.starts_with(&format!("{place}&do={action}")) && !it.contains("olga"))
            else {
                continue;
            };
            let fields = fields(&owner.get(link).await);
            let reply = owner
                .post(link, &fields.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect::<Vec<_>>())
                .await;
            assert!(
                reply.status == 303 || reply.body.contains("link is ready"),
                "{policy} {link} {fields:?}: {:?}",
                reply.between("role=\"alert\"", "</div>")
            );
            made.push(action.to_owned());
        }
    }
    made.dedup();
    made
}

#[tokio::test]
async fn all_that_is_offered_works_under_each_built_in_policy() {
    for (policy, writes) in [
        ("tenant-roles", "invite link resend change reinstate suspend revoke remove transfer"),
        ("workspaces", "invite link resend new edit rename add change reinstate suspend revoke remove transfer"),
        ("incidents-team", "invite link resend add change reinstate suspend revoke remove transfer"),
        ("incidents-assigned", "invite link resend add change reinstate suspend revoke remove transfer"),
        ("shared-vault", "add change reinstate suspend revoke remove transfer"),
    ] {
        assert_eq!(walk(policy, &[]).await.join(" "), writes, "{policy}");
    }
}

#[tokio::test]
async fn all_that_is_offered_works_under_other_policies_and_a_budget() {
    for file in ["mfa.yaml", "blocks.yaml", "platform.yaml", "crews.fga"] {
        let made =
            walk(project(&format!("tests/cases/policies/{file}")).to_str().unwrap(), &["--memory-budget", "4MB"]).await;
        assert_eq!(made.is_empty(), file.ends_with(".fga"), "only an operator writes under a model of OpenFGA's");
    }
}

#[tokio::test]
async fn a_session_keeps_its_context_and_a_change_of_role_keeps_its_terms() {
    let site = Site::start(&["--policy", project("tests/cases/policies/mfa.yaml").to_str().unwrap()]).await;
    for grant in ["user:olga owner tenant:t", "user:ann admin tenant:t"] {
        site.admin.assign(grant).await;
    }
    let condition = json!({"name": "from_network", "context": {"cidr": "10.0.0.0/8"}});
    let grant = json!({"as_operator": true, "subject": "user:bo", "role": "reader", "resource": "tenant:t", "condition": condition, "expires_at": "2091-01-02T03:04:05Z"});
    site.admin.ok("AssignRole", grant).await;
    let session = async |context| {
        let link = site
            .app
            .ok("CreateSession", json!({"actor": "user:ann", "resource": "tenant:t", "context": context}))
            .await;
        Tab::enter(link["url"].as_str().unwrap()).await
    };
    for context in [json!({}), json!({"mfa": false})] {
        contains(&session(context).await.get("").await.body, &["You have no access here"]);
    }
    let tab = session(json!({"mfa": true})).await;
    let page = "members?do=change&subject=user:bo&held=reader";
    let mut sent = fields(&tab.get(page).await);
    sent.iter_mut().filter(|(name, _)| name == "role").for_each(|(_, role)| *role = "admin".to_owned());
    let reply =
        tab.post(page, &sent.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect::<Vec<_>>()).await;
    assert_eq!(reply.status, 303, "{:?}", reply.between("role=\"alert\"", "</div>"));
    let grants = site.grants("user:bo", "tenant:t").await;
    assert_eq!(
        (pluck(&grants, "role"), &grants[0]["condition"], &grants[0]["expires_at"]),
        (vec!["admin".to_owned()], &condition, &json!("2091-01-02T03:04:05Z"))
    );
    contains(&tab.get("why?subject=user:bo&permission=settings.manage").await.body, &["That depends on a condition"]);
}

#[tokio::test]
async fn removing_a_last_owner_first_says_what_goes_and_names_no_secret() {
    let site = Site::start(&["--policy", "shared-vault"]).await;
    for grant in ["user:olga admin instance:i", "user:ann user instance:i", "user:bo user instance:i"] {
        site.admin.assign(grant).await;
    }
    for (secret, name) in [("secret:own", "Ann's diary"), ("secret:shared", "Payroll password")] {
        site.app.ok("CreateResource", json!({"actor": "user:ann", "resource": secret, "parent": "instance:i"})).await;
        site.label(secret, name).await;
    }
    site.admin.assign("user:bo read secret:shared").await;
    let browser = site.browser("user:olga", "instance:i").await;
    let mut seen = browser.download("Access review").await;
    browser.open(&format!("{}/?at=secret:own", site.base)).await;
    assert_eq!(browser.texts(".tabs a").await, [""; 0]);
    seen += &browser.text().await;
    browser.open(&format!("{}/", site.base)).await;
    browser.follow("Audit log").await;
    seen += &(browser.text().await + &browser.download("Download").await);
    browser.follow("Members").await;
    browser.act("user:ann", "Remove").await;
    seen += &browser.text().await;
    contains(&browser.text().await, &["Nobody else would be left in charge of: 2 secrets"]);
    browser.choose("Who takes over", "user:bo").await;
    browser.press("Delete what nobody else").await;
    browser.follow("Review").await;
    let text = browser.text().await;
    contains(
        &text,
        &[
            "User of instance:i (instance) Owner of 1 secret",
            "user:bo will become: Owner of 1 secret",
            "deleted for good: 1 secret",
        ],
    );
    assert_eq!(site.roles("user:ann", "instance:i").await, ["user"]);
    browser.inspect("remove-last-owner").await;
    site.app
        .ok("CreateResource", json!({"actor": "user:ann", "resource": "secret:late", "parent": "instance:i"}))
        .await;
    browser.follow("Remove").await;
    contains(&browser.text().await, &["What will be lost has changed", "deleted for good: 2 secrets"]);
    browser.follow("Remove").await;
    assert_eq!(
        [site.roles("user:bo", "secret:shared").await, site.roles("user:ann", "secret:own").await],
        [vec!["owner"], vec![]]
    );
    assert!(["diary", "Payroll"].iter().all(|name| !seen.contains(name) && !text.contains(name)), "{seen}");

    browser.open(&site.link("user:bo", "instance:i").await).await;
    browser.follow("Secrets").await;
    browser.follow("Payroll password").await;
    assert_eq!(browser.texts(".person .name").await, ["user:bo"]);
}
