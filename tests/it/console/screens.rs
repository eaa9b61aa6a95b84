//! A tenant's admin walks every screen and makes every write, in Chromium. gRPC confirms each.

use super::{ACME, ANN, BO, CREW, CY, LAB, OLGA, Site, sheet};
use crate::harness::{Value, contains, json, pluck};

#[tokio::test]
async fn members_are_found_changed_suspended_and_removed() {
    let site = Site::acme().await;
    site.admin.ok("SetSeats", json!({"as_operator": true, "resource": ACME, "seats": 5})).await;
    let browser = site.browser(OLGA, ACME).await;
    assert_eq!(browser.texts(".person .name").await, ["Ann Okafor", "Bo Silva", "Cy Wei", "Olga Petrova"]);
    let text = browser.text().await;
    assert!(text.contains("4 of 5 seats used") && !text.contains("user:"), "{text}");
    assert_eq!(browser.menu("Olga Petrova").await, ["Explain access"], "the last admin can go nowhere");
    browser.press("Actions for Bo Silva").await;
    browser.inspect("members").await;

    browser.choose("Sort by", "Newest").await;
    browser.choose("Role", "Guest").await;
    browser.follow("Apply").await;
    assert_eq!(browser.texts(".person .name").await, ["Cy Wei", "Bo Silva"]);
    browser.fill("Search", "BO@EXAMPLE").await;
    browser.choose("Role", "All").await;
    browser.follow("Apply").await;
    assert_eq!(browser.texts(".person .name").await, ["Bo Silva"]);

    browser.act("Bo Silva", "Change role").await;
    browser.choose("Role", "Builder").await;
    browser.choose("Expires", "On a day").await;
    browser.fill("Last day", "01022001").await;
    browser.fill("Reason", "Covers for Ann").await;
    browser.follow("Change role").await;
    contains(&browser.text().await, &["Something needs correcting", "is in the past"]);
    let kept = [browser.value("Role").await, browser.value("Last day").await, browser.value("Reason").await];
    assert_eq!(kept, ["builder", "2001-01-02", "Covers for Ann"]);
    browser.inspect("change-role-refused").await;
    browser.fill("Last day", "01022091").await;
    contains(&browser.text().await, &["When it expires, they will have no role here."]);
    browser.press("Keep Guest too").await;
    assert!(!browser.text().await.contains("no role here"));
    browser.follow("Change role").await;
    contains(&browser.text().await, &["The role was changed.", "Until 2 Jan 2091"]);
    assert_eq!(browser.value("Search").await, "BO@EXAMPLE");
    let grants = site.grants(BO, ACME).await;
    assert_eq!(pluck(&grants, "role"), ["builder", "guest"]);
    let made = ["expires_at", "reason", "granted_by", "caller"].map(|field| grants[0][field].clone());
    assert_eq!(made, ["2091-01-02T23:59:59Z", "Covers for Ann", OLGA, "console via shop"]);

    browser.act("Bo Silva", "Take away this role").await;
    contains(&browser.text().await, &["Bo Silva will lose the role Builder on Acme"]);
    browser.inspect("take-away").await;
    browser.follow("Take away").await;
    assert_eq!(site.roles(BO, ACME).await, ["guest"]);

    browser.act("Bo Silva", "Suspend").await;
    contains(&browser.text().await, &["Bo Silva will lose all access to Acme"]);
    browser.inspect("suspend").await;
    browser.follow("Suspend").await;
    assert!(!site.allows(BO, "workflow:edit", LAB).await);
    contains(&browser.text().await, &["Bo Silva Suspended"]);
    browser.act("Bo Silva", "Reinstate").await;
    browser.inspect("reinstate").await;
    browser.follow("Reinstate").await;
    assert!(site.allows(BO, "workflow:edit", LAB).await);

    browser.act("Bo Silva", "Remove").await;
    assert_eq!(browser.texts(".caution li").await, ["Guest of Acme (tenant)", "Contributor of Lab (workspace)"]);
    browser.inspect("remove").await;
    browser.follow("Cancel").await;
    assert_eq!(site.roles(BO, ACME).await, ["guest"]);
    browser.act("Bo Silva", "Remove").await;
    browser.follow("Remove").await;
    assert_eq!([site.roles(BO, ACME).await, site.roles(BO, LAB).await], [[""; 0]; 2]);
    contains(&browser.text().await, &["3 of 5 seats used", "Nobody matches"]);
    browser.leave(async { browser.client.back().await.unwrap() }).await;
    assert_eq!(browser.texts(".alert, dialog").await, [""; 0]);

    browser.follow("Members").await;
    browser.act("Ann Okafor", "Change role").await;
    browser.choose("Role", "Consumer").await;
    contains(
        &browser.text().await,
        &[
            "They will lose: Reach the workspaces in which one has a role; Reach one's personal workspace; Create workspaces.",
        ],
    );
    browser.follow("Cancel").await;
    browser.act("Ann Okafor", "Transfer ownership").await;
    contains(&browser.text().await, &["Ann Okafor becomes Admin of Acme", "You lose the role Admin"]);
    browser.choose("Your role afterwards", "Consumer").await;
    browser.inspect("transfer").await;
    browser.follow("Transfer ownership").await;
    assert_eq!([site.roles(ANN, ACME).await, site.roles(OLGA, ACME).await], [["admin"], ["consumer"]]);
    contains(&browser.text().await, &["Ownership was transferred."]);
    assert_eq!(browser.texts(".tabs a").await, ["Workspaces", "Why"]);
}

#[tokio::test]
async fn on_a_phone_the_way_down_shows_where_each_role_comes_from_and_why() {
    let site = Site::acme().await;
    let browser = site.browser(OLGA, ACME).await.on_a_phone().await;
    browser.follow("Groups").await;
    browser.follow("Crew").await;
    browser.follow("Add member").await;
    browser.choose("Person or group", "Ann Okafor (ann@example.test)").await;
    assert!(!browser.text().await.contains("Eve"));
    browser.inspect("add-member").await;
    browser.follow("Add member").await;
    assert_eq!(site.roles(ANN, CREW).await, ["member"]);

    browser.follow("Acme").await;
    browser.follow("Workspaces").await;
    browser.inspect("workspaces").await;
    browser.follow("Lab").await;
    contains(
        &browser.text().await,
        &["Cy Wei cy@example.test Viewer Through Crew", "Owner Admin of Acme", "Crew Group Viewer Direct"],
    );
    assert_eq!(browser.menu("Cy Wei").await, ["Explain access"]);
    browser.inspect("inherited").await;
    browser.act("Crew", "Change role").await;
    browser.choose("Role", "Contributor").await;
    browser.follow("Change role").await;
    assert_eq!(site.roles(&format!("{CREW}#member"), LAB).await, ["contributor"]);

    browser.act("Cy Wei", "Explain access").await;
    contains(&browser.text().await, &["What Cy Wei has", "Contributor of Lab (workspace), through Crew"]);
    assert_eq!(browser.texts(".columns li:has(.yes)").await.len(), 19);
    browser.inspect("holdings").await;
    browser.follow("Create and edit workflows").await;
    contains(&browser.text().await, &["Allowed Cy Wei has workflow:edit on Lab"]);
    let paths = browser.texts(".path.allows").await;
    assert!(paths.contains(&"UserCy Weiis Member ofGroupCrewis Contributor ofWorkspaceLab".to_owned()), "{paths:?}");
    browser.inspect("why-allowed").await;
    browser.choose("Resource", "Acme").await;
    assert_eq!(browser.value("Permission").await, "", "a tenant has no such permission");
    browser.choose("Permission", "Change members").await;
    browser.follow("Explain").await;
    assert_eq!(browser.texts(".path.lacking").await, ["UserCy Weiis not Admin ofTenantAcme"]);

    site.admin.revoke(&format!("{CY} guest {ACME}")).await;
    browser.open(&format!("{}/why?at={LAB}&subject={BO}&permission=workspace:delete", site.base)).await;
    contains(&browser.text().await, &["Denied Bo Silva lacks workspace:delete on Lab", "is not Owner of"]);
    site.admin.revoke(&format!("{BO} guest {ACME}")).await;
    browser.choose("Permission", "Create and edit workflows").await;
    browser.follow("Explain").await;
    assert_eq!(browser.texts(".missing li").await, ["workspace:view on Acme"]);
    browser.inspect("why-denied").await;
    let denials = json!({"as_operator": true, "resource": ACME, "outcome": "denied"});
    assert_eq!(site.admin.ok("ListAuditEvents", denials).await["events"], json!([]), "asking why is no check");
}

#[tokio::test]
async fn on_a_phone_invitations_are_made_copied_resent_and_revoked() {
    let site = Site::acme().await;
    let browser = site.browser(OLGA, ACME).await.on_a_phone().await;
    let token = async || {
        browser.value("Invitation link").await.strip_prefix("https://app.example.com/join?token=").unwrap().to_owned()
    };
    let invite =
        async |token: &str| site.app.call("GetInvite", json!({"token": token})).await.map(|mut it| it["invite"].take());

    browser.follow("Invite").await;
    browser.fill("Email address", "dee@example.test").await;
    browser.fill("Reason", "New hire").await;
    browser.follow("Create invitation").await;
    contains(&browser.text().await, &["The role is empty."]);
    assert_eq!(browser.value("Email address").await, "dee@example.test");
    browser.choose("Role", "Builder").await;
    contains(&browser.text().await, &["Creates workspaces and uses the portal"]);
    browser.choose("The role lasts", "30 days").await;
    browser.inspect("invite").await;
    browser.follow("Create invitation").await;
    let first = token().await;
    let made = invite(&first).await.unwrap();
    assert_eq!(
        ["email", "role", "inviter", "role_expires_in"].map(|it| made[it].clone()),
        ["dee@example.test", "builder", OLGA, "2592000s"]
    );
    let listed = site.app.all("ListInvites", json!({"actor": OLGA, "resource": ACME}), "invites").await;
    assert_eq!(listed[0]["reason"], "New hire");
    browser.inspect("invitation-ready").await;
    browser
        .devtools("Browser.grantPermissions", json!({"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]}))
        .await;
    browser.press("Copy").await;
    crate::harness::eventually("it is copied", async || browser.text().await.contains("Copied")).await;
    assert_eq!(
        browser.run("return navigator.clipboard.readText()", json!([])).await,
        browser.value("Invitation link").await
    );
    browser.leave(async { browser.client.refresh().await.unwrap() }).await;
    assert_eq!(browser.texts("tbody .name").await, ["dee@example.test"], "a reload makes no second one");

    browser.act("the invitation for dee", "Resend").await;
    browser.inspect("resend").await;
    browser.follow("Resend").await;
    let second = token().await;
    assert!(invite(&first).await.is_err());
    site.app.ok("AcceptInvite", json!({"token": second, "subject": "user:dee", "email": "dee@example.test"})).await;
    browser.follow("Close").await;

    browser.follow("Create a link").await;
    browser.choose("Role", "Guest").await;
    browser.choose("The link lasts", "1 day").await;
    browser.fill("How many people", "3").await;
    browser.inspect("link").await;
    browser.follow("Create link").await;
    let link = token().await;
    site.app.ok("AcceptInvite", json!({"token": link, "subject": "user:fay"})).await;
    browser.follow("Close").await;
    contains(
        &browser.text().await,
        &["Anyone with the link Used 1 of 3 times Guest Active", "dee@example.test Builder For 30 days Accepted"],
    );
    browser.inspect("invitations").await;
    browser.act("the invitation for Anyone", "Revoke").await;
    contains(&browser.text().await, &["will stop working for good"]);
    browser.inspect("revoke-invitation").await;
    browser.follow("Revoke").await;
    assert_eq!(invite(&link).await.unwrap()["unusable_reason"], "INVITE_REVOKED");
    assert_eq!(browser.texts(".menu").await, [""; 0]);
}

#[tokio::test]
async fn a_custom_role_is_defined_edited_renamed_and_deleted() {
    let site = Site::acme().await;
    let browser = site.browser(OLGA, ACME).await;
    let custom = async || {
        let roles = site.app.all("ListRoles", json!({"actor": OLGA, "scope": ACME}), "roles").await;
        let custom = roles.as_array().unwrap().iter().filter(|role| role["custom"] == true);
        custom
            .map(|it| json!([it["name"], it["resource_type"], it["description"], it["permissions"]]))
            .collect::<Value>()
    };
    browser.follow("Roles").await;
    browser.follow("New role").await;
    assert_eq!(browser.focus().await, "Name");
    browser.fill("Name", "viewer").await;
    browser.fill("Description", "Watches the dashboards").await;
    browser.press("Invite users to the account").await;
    browser.choose("Applies to", "Workspace").await;
    let text = browser.text().await;
    assert!(
        text.contains("Dashboard See dashboards dashboard:view Create and edit dashboards")
            && !text.contains("account:"),
        "{text}"
    );
    browser.press("See dashboards").await;
    browser.press("See tables").await;
    browser.follow("Create role").await;
    contains(&browser.text().await, &["That name is taken"]);
    browser.inspect("new-role").await;
    browser.fill("Name", "Watcher").await;
    browser.follow("Create role").await;
    assert_eq!(
        custom().await,
        json!([["Watcher", "workspace", "Watches the dashboards", ["dashboard:view", "table:view"]]])
    );
    let row = "return [...find('th', 'See dashboards').parentNode.querySelectorAll('td span')].map(nameOf)";
    assert_eq!(browser.run(row, json!([])).await, json!(["Yes", "No", "No", "No", "Yes"]));
    browser.inspect("roles").await;

    site.admin.assign(&format!("{ANN} Watcher {LAB}")).await;
    browser.act("the role Watcher", "Edit").await;
    contains(&browser.text().await, &["It has 1 holder, who will lose"]);
    browser.press("See tables").await;
    browser.press("See runners").await;
    browser.inspect("edit-role").await;
    browser.follow("Save").await;
    assert!(site.allows(ANN, "runner:view", LAB).await && !site.allows(ANN, "table:view", LAB).await);

    browser.act("the role Watcher", "Rename").await;
    browser.fill("New name", "Night watch").await;
    browser.inspect("rename-role").await;
    browser.follow("Rename").await;
    assert_eq!(
        custom().await,
        json!([["Night watch", "workspace", "Watches the dashboards", ["dashboard:view", "runner:view"]]])
    );
    assert_eq!(site.roles(ANN, LAB).await, ["Night watch"]);

    browser.act("the role Night watch", "Delete").await;
    assert_eq!(
        browser.text().await,
        "Delete the role Night watch? It still has 1 holder. Take it from them first. Close"
    );
    browser.follow("Close").await;
    site.admin
        .ok("RevokeRole", json!({"as_operator": true, "subject": ANN, "role": "Night watch", "resource": LAB}))
        .await;
    browser.act("the role Night watch", "Delete").await;
    contains(&browser.text().await, &["gone for good"]);
    browser.inspect("delete-role").await;
    browser.follow("Delete role").await;
    assert_eq!(custom().await, json!([]));
}

#[tokio::test]
async fn the_audit_log_reads_as_sentences_and_downloads_with_the_access_review() {
    let site = Site::acme().await;
    let change = json!({"actor": OLGA, "subject": BO, "role": "consumer", "resource": ACME, "reason": "Moved to sales", "expires_at": "2091-01-02T03:04:00Z"});
    site.app.ok("AssignRole", change).await;
    site.app.refusal("RemoveMember", json!({"actor": ANN, "subject": OLGA, "resource": ACME})).await;
    site.app.ok("Invite", json!({"actor": OLGA, "resource": LAB, "role": "viewer", "email": "dee@example.test"})).await;
    assert!(!site.allows(CY, "workflow:edit", LAB).await);
    let browser = site.browser(OLGA, ACME).await;

    let review = sheet(&browser.download("Access review").await);
    let mut lines: Vec<String> = review
        .iter()
        .map(|it| ["name", "role", "resource_name", "granted_by_name"].map(|column| it[column].as_str()).join("|"))
        .collect();
    lines.sort();
    let wanted = [
        "Ann Okafor|builder|Acme",
        "Bo Silva|consumer|Acme",
        "Bo Silva|contributor|Lab",
        "Crew|viewer|Lab",
        "Cy Wei|guest|Acme",
        "Cy Wei|member|Crew",
        "Olga Petrova|admin|Acme",
        "Olga Petrova|owner|Lab",
    ];
    assert_eq!(lines, wanted.map(|line| format!("{line}|Olga Petrova")));

    site.app.ok("DeleteResource", json!({"actor": OLGA, "resource": CREW})).await;
    browser.follow("Audit log").await;
    let sentences = browser.texts(".events p:first-child").await;
    for sentence in [
        "Olga Petrova gave Bo Silva the role Consumer on Acme in place of Guest until 2 Jan 2091, 03:04 UTC.",
        "Refused Ann Okafor tried to remove Olga Petrova from Acme, and was refused.",
        "Olga Petrova invited dee@example.test to be Viewer of Lab.",
        "Denied Cy Wei was denied workflow:edit on Lab.",
        "Olga Petrova created the workspace Lab.",
        "Olga Petrova deleted the group Crew.",
        "Olga Petrova deleted Crew, which changed the roles on Lab.",
    ] {
        assert!(sentences.iter().any(|it| it == sentence), "no {sentence:?} in {sentences:#?}");
    }
    contains(
        &browser.text().await,
        &["Reason: Moved to sales", "Ann Okafor may not remove members of Acme: that needs account:edit."],
    );
    browser.inspect("audit").await;

    browser.fill("About", "example.test").await;
    browser.follow("Apply").await;
    contains(&browser.text().await, &["Several members match"]);
    browser.fill("About", "bo s").await;
    browser.choose("Action", "Giving a role").await;
    browser.follow("Apply").await;
    assert_eq!(browser.texts(".events > li").await.len(), 3);
    let rows = sheet(&browser.download("Download").await);
    let filter = json!({"actor": OLGA, "resource": ACME, "subject": BO, "action": "AssignRole"});
    let events = site.app.all("ListAuditEvents", filter, "events").await;
    assert_eq!(rows.iter().map(|row| row["revision"].clone()).collect::<Vec<_>>(), pluck(&events, "revision"));
    assert_eq!(
        [&rows[0]["actor_name"], &rows[0]["subject"], &rows[0]["reason"]],
        ["Olga Petrova", BO, "Moved to sales"]
    );
    browser.fill("To", "01022001").await;
    browser.follow("Apply").await;
    contains(&browser.text().await, &["No events"]);
}
