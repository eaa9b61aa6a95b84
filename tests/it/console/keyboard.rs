//! The console with no mouse.

use fantoccini::key::Key;

use super::{ACME, BO, OLGA, Site};
use crate::harness::{contains, json, pluck};

#[tokio::test]
async fn the_keyboard_alone_is_enough() {
    let site = Site::acme().await;
    let browser = site.browser(OLGA, ACME).await;
    let enter = async |name: &str| {
        browser.tab_to(name).await;
        browser.leave(browser.keys(&Key::Enter)).await;
    };
    let type_in = async |name: &str, keys: &str| {
        browser.tab_to(name).await;
        browser.keys(keys).await;
    };
    browser.keys(&Key::Tab).await;
    assert_eq!(browser.focus().await, "Skip to the content");
    browser.keys(&(Key::Enter + &Key::Tab)).await;
    assert_eq!(browser.focus().await, "Access review (CSV)");

    type_in("Actions for Bo", &(Key::Enter + &Key::Tab + &Key::Escape)).await;
    assert_eq!((browser.focus().await.as_str(), browser.texts(".menu[open]").await.len()), ("Actions for Bo Silva", 0));
    browser.keys(&Key::Enter).await;
    enter("Remove").await;
    assert_eq!(browser.focus().await, "Cancel");
    browser.leave(browser.keys(&Key::Escape)).await;
    assert_eq!(browser.focus().await, "Actions for Bo Silva");

    type_in("Actions for Bo", " ").await;
    enter("Change role").await;
    type_in("Role", "Builder").await;
    type_in("Reason", "By keyboard").await;
    browser.leave(browser.keys(&Key::Enter)).await;
    assert_eq!(site.grants(BO, ACME).await[0]["reason"], "By keyboard");
    assert_eq!(site.roles(BO, ACME).await, ["builder"]);

    enter("Roles").await;
    enter("New role").await;
    browser.keys("Inviter").await;
    enter("Create role").await;
    contains(&browser.focus().await, &["The list of permissions is empty"]);
    type_in("Invite users", " ").await;
    enter("Create role").await;
    enter("Invitations").await;
    enter("Invite by address").await;
    browser.keys(&format!("dee@example.test{}Inviter", Key::Tab)).await;
    enter("Create invitation").await;
    assert_eq!(browser.focus().await, "Invitation link");
    let invites = site.app.all("ListInvites", json!({"actor": OLGA, "resource": ACME}), "invites").await;
    assert_eq!(pluck(&invites, "role"), ["Inviter"]);
    enter("Close").await;

    enter("Why").await;
    type_in("Person", "Bo").await;
    type_in("Permission", "Create").await;
    enter("Explain").await;
    contains(&browser.text().await, &["Allowed Bo Silva has workspace:create on Acme"]);
    enter("Sign out").await;
    contains(&browser.text().await, &["You are signed out"]);
}
