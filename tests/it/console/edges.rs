//! A form does what it said and no more, and the records say what happened.

use tokio::io::AsyncWriteExt;

use super::tab::{Tab, dialog, send};
use super::{ACME, ANN, BO, CREW, CY, EVE, GLOBEX, LAB, OLGA, Site, sheet};
use crate::harness::{Value, contains, eventually, free_address, json};

/// Each role of `subject` there, with a star if it expires.
async fn terms(site: &Site, subject: &str, resource: &str) -> Vec<String> {
    let tell =
        |it: &Value| format!("{}{}", it["role"].as_str().unwrap(), if it["expires_at"].is_null() { "" } else { "*" });
    site.grants(subject, resource).await.as_array().unwrap().iter().map(tell).collect()
}

#[tokio::test]
async fn changing_a_temporary_role_leaves_the_lasting_one() {
    let site = Site::acme().await;
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    let change = async |resource: &str, held: &str, fields: &[(&str, &str)]| {
        assert_eq!(tab.post(&dialog("change", resource, BO, held), fields).await.status, 303);
        terms(&site, BO, resource).await
    };
    let keep = |role| [("role", role), ("expiry", "1h"), ("keep_current", "on")];
    assert_eq!(change(ACME, "guest", &keep("admin")).await, ["admin*", "guest"]);
    assert_eq!(change(ACME, "admin", &[("role", "admin"), ("expiry", "1d")]).await, ["admin*", "guest"]);
    assert_eq!(change(ACME, "admin", &[("role", "builder"), ("expiry", "keep")]).await, ["builder*", "guest"]);
    assert_eq!(change(ACME, "builder", &[("role", "guest"), ("expiry", "keep")]).await, ["guest"]);
    assert_eq!(change(ACME, "guest", &keep("guest")).await, ["guest*"]);

    assert_eq!(change(LAB, "contributor", &keep("viewer")).await, ["contributor", "viewer*"]);
    assert_eq!(change(LAB, "viewer", &[("role", "contributor"), ("expiry", "keep")]).await, ["contributor"]);
    let again = [("subject", BO), ("role", "contributor"), ("expiry", "1h")];
    assert_eq!(tab.post(&format!("members?at={LAB}&do=add"), &again).await.status, 303);
    assert_eq!(terms(&site, BO, LAB).await, ["contributor"]);

    // With no script, the field for the day always shows.
    let unchosen = [("role", "viewer"), ("expiry", "never"), ("last_day", "2091-01-02")];
    assert_eq!(tab.post(&dialog("change", LAB, BO, "contributor"), &unchosen).await.status, 400);
}

#[tokio::test]
async fn a_stale_form_undoes_nothing() {
    let site = Site::acme().await;
    let role = |permissions: Value| json!({"actor": OLGA, "scope": ACME, "name": "Own", "resource_type": "tenant", "permissions": permissions});
    site.app.ok("CreateRole", role(json!(["account:view", "account:edit"]))).await;
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    let change = dialog("change", ACME, BO, "guest");
    let edit = "roles?do=edit&id=Own";
    let basis = async |page: &str| tab.get(page).await.between("name=\"basis\" value=\"", "\"").remove(0);
    let shown = [basis(&change).await, basis(edit).await];
    site.app
        .ok(
            "AssignRole",
            json!({"actor": OLGA, "subject": BO, "role": "guest", "resource": ACME, "expires_in": "3600s"}),
        )
        .await;
    site.app.ok("UpdateRole", role(json!(["account:view"]))).await;

    let reply = tab.post(&change, &[("basis", &shown[0]), ("role", "builder"), ("expiry", "never")]).await;
    contains(&reply.body, &["Somebody changed this while you had it open"]);
    assert_eq!(terms(&site, BO, ACME).await, ["guest*"]);
    let reply = tab.post(edit, &[("basis", &shown[1]), ("permissions:tenant", "account:edit")]).await;
    assert!(
        reply.status == 400
            && reply.body.contains("\"account:view\" checked")
            && !reply.body.contains("\"account:edit\" checked")
    );
}

#[tokio::test]
async fn a_transfer_leaves_the_old_owner_only_what_they_chose() {
    let site = Site::acme().await;
    site.admin.assign(&format!("{ANN} owner {LAB}")).await;
    site.admin.assign(&format!("{ANN} viewer {LAB}")).await;
    let tab = Tab::enter(&site.link(ANN, LAB).await).await;
    let reply = tab.post(&dialog("transfer", LAB, BO, "contributor"), &[("role", "")]).await;
    assert_eq!([site.roles(ANN, LAB).await, site.roles(BO, LAB).await], [vec![], vec!["contributor", "owner"]]);
    contains(&tab.get(reply.header("location")).await.body, &["Ownership was transferred.", "You have no access here"]);
}

#[tokio::test]
async fn an_invitation_says_what_stands_in_its_way() {
    let site = Site::acme().await;
    site.admin.ok("SetSeats", json!({"as_operator": true, "resource": ACME, "seats": 4})).await;
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    contains(&tab.get("invitations?do=invite").await.body, &["Every seat is taken"]);
    for _ in 0..2 {
        let reply = tab.post("invitations?do=invite", &[("email", "ANN@example.test"), ("role", "guest")]).await;
        contains(&reply.body, &["A member here already has this address"]);
    }
    assert_eq!(tab.get("invitations").await.body.matches(">Waiting for a free seat<").count(), 1);
}

#[tokio::test]
async fn the_records_say_what_happened_and_name_no_stranger() {
    let site = Site::acme().await;
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    let role = |name: &str, permissions: Value| json!({"actor": OLGA, "scope": ACME, "name": "Own", "new_name": name, "resource_type": "workspace", "permissions": permissions});
    site.app.ok("CreateRole", json!({"actor": OLGA, "scope": ACME, "name": "Own", "resource_type": "workspace", "permissions": ["table:view"]})).await;
    site.admin.assign(&format!("{ANN} Own {LAB}")).await;
    site.app.ok("UpdateRole", role("New", json!(["workspace:delete"]))).await;
    site.app.refusal("AssignRole", json!({"actor": BO, "subject": EVE, "role": "guest", "resource": ACME})).await;
    site.link(EVE, ACME).await;
    assert!(!site.allows(EVE, "guest", ACME).await);
    site.app.ok("RemoveMember", json!({"actor": OLGA, "subject": CY, "resource": ACME})).await;
    site.admin.assign(&format!("{BO} consumer {ACME}")).await;
    assert_eq!(tab.post("roles?do=new", &[("name", "Slip"), ("resource_type", "tenant")]).await.status, 400);

    let file = tab.get("audit.csv").await.body;
    assert!(!file.contains("Eve") && !file.contains("Slip"), "{file}");
    contains(
        &file,
        &[
            "Olga Petrova edited the custom role Own in Acme: added workspace:delete; removed table:view; renamed to New.",
            "Olga Petrova renamed the custom role Own, which is held on Lab, to New.",
            &format!("Bo Silva tried to give {EVE} the role Guest on Acme, and was refused."),
            "A platform operator (ops) gave Bo Silva the role Consumer on Acme in place of Guest.",
        ],
    );
    let former = sheet(&tab.get("audit.csv?about=cy+wei&action=RemoveMember").await.body);
    assert_eq!(former.iter().map(|row| row["resource"].as_str()).collect::<Vec<_>>(), [CREW, ACME]);
    let review = sheet(&tab.get("access-review.csv").await.body);
    let dormant: Vec<[&str; 2]> =
        review.iter().filter(|row| row["dormant"] == "yes").map(|row| [row["name"].as_str(), &row["role"]]).collect();
    assert_eq!(dormant, [["Bo Silva", "contributor"]]);

    site.app.ok("DeleteResource", json!({"actor": OLGA, "resource": LAB})).await;
    site.admin.ok("DeleteResource", json!({"as_operator": true, "resource": ACME})).await;
    let operator = Tab::sign_in(&site.base, "a").await;
    contains(&operator.get(&format!("audit.csv?at={ACME}")).await.body, &[&format!("deleted the tenant {ACME}.")]);
}

#[tokio::test]
async fn strangers_at_the_console_hold_up_no_check_and_load_no_tenant() {
    let ops = free_address();
    let mut site = Site::start(&[
        "--policy",
        "workspaces",
        "--max-in-flight",
        "4",
        "--memory-budget",
        "8MB",
        "--ops-listen",
        &ops,
    ])
    .await;
    site.fill().await;
    site.server.restart(nix::sys::signal::Signal::SIGTERM).await;
    let loads = async || {
        send(|client| client.get(format!("http://{ops}/metrics"))).await.between("\nrolegate_tenant_loads_total", "\n")
    };
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    let before = loads().await;
    assert_eq!(tab.get(&format!("members?at={GLOBEX}")).await.status, 404);
    assert_eq!((before.len(), loads().await), (1, before.clone()));

    let mut idle = Vec::new();
    for _ in 0..5 {
        let mut socket = tokio::net::TcpStream::connect(site.base.split('/').nth(2).unwrap()).await.unwrap();
        socket
            .write_all(b"POST /console/sign-in HTTP/1.1\r\nhost: localhost\r\ncontent-length: 9\r\n\r\n")
            .await
            .unwrap();
        idle.push(socket);
    }
    let is_refused = |socket: &tokio::net::TcpStream| socket.try_read(&mut [0; 12]).is_ok();
    eventually("the fifth is turned away", async || idle.iter().any(is_refused)).await;
    assert!(site.allows(OLGA, "admin", ACME).await);
    eventually("the idle forms are given up on", async || tab.get("members").await.status == 200).await;
}
