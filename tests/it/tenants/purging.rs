use super::{ACME, Cell, fill};
use crate::harness::{Client, Scratch, contains, json};

/// The names of `text` that only the tenant had, less the labels that show everywhere, which are their people's.
fn traces(text: &str) -> Vec<&str> {
    let own =
        ["secret", "user:olga", "user:bo", "user:cy", "user:dee", "group:eng", "doc:plan", "note:diary", "Critic"];
    text.lines().filter(|line| own.iter().any(|name| line.contains(name))).collect()
}

#[tokio::test]
async fn a_purge_leaves_only_the_reserved_id_of_a_deleted_or_a_moved_tenant() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&["--memory-budget", "20MB"]).await;
    fill(&old, 700).await;
    let before = old.screens().await;
    old.cli(&["tenant", "purge", ACME, "--force"]).await.error(&["org:acme exists"]);
    old.move_to(&new, &[]).await.ok();
    new.move_to(&old, &[]).await.error(&["purge what is left of it"]);
    contains(&old.cli(&["tenant", "purge", ACME, "--dry-run"]).await.ok(), &["would purge"]);
    assert!(!traces(&old.dump().await).is_empty());

    let purge = async |cell: &Cell| {
        let other = json!({"actor": "user:nora", "resource": "org:other"});
        let neighbours = cell.all("ListAuditEvents", other.clone(), "events").await;
        contains(&cell.cli(&["tenant", "purge", ACME]).await.ok(), &["purged org:acme"]);
        assert_eq!(traces(&cell.dump().await), [""; 0]);
        assert_eq!(cell.postgres.count("rolegate.audit WHERE bundle IS NOT NULL").await, 0);
        assert_eq!(cell.postgres.count("rolegate.endings WHERE resource LIKE 'doc:%'").await, 0);
        assert_eq!(
            cell.all("ListAuditEvents", json!({"as_operator": true, "resource": ACME}), "events").await,
            json!([])
        );
        assert_eq!(cell.all("ListAuditEvents", other, "events").await, neighbours);
        contains(&cell.cli(&["tenant", "purge", ACME]).await.ok(), &["with 0 audit events"]);
        let claim = json!({"actor": "user:stranger", "resource": ACME, "parent": "system:main"});
        contains(&cell.refusal("CreateResource", claim).await, &["RESOURCE_EXISTS"]);
    };
    purge(&old).await;
    new.move_to(&old, &[]).await.ok();
    assert_eq!(old.screens().await, before);
    purge(&new).await;
    old.ok("DeleteResource", json!({"actor": "user:olga", "resource": ACME})).await;
    purge(&old).await;
}

#[tokio::test]
async fn a_tenants_export_has_all_of_it_and_nothing_of_another_and_imports_once() {
    let old = Cell::start(&[]).await;
    // An earlier customer had its id.
    old.ok(
        "CreateResource",
        json!({"actor": "user:olga", "resource": ACME, "parent": "system:main", "reason": "earlier"}),
    )
    .await;
    old.ok("DeleteResource", json!({"actor": "user:olga", "resource": ACME, "reason": "earlier"})).await;
    fill(&old, 300).await;
    old.ok("SetLabels", json!({"labels": [{"object": "user:nora", "name": "Nora"}]})).await;
    old.ok("SetLabels", json!({"within": "org:other", "labels": [{"object": "user:ann", "name": "Nora's friend"}]}))
        .await;
    old.ok("SuspendMember", json!({"as_operator": true, "subject": "user:noras-foe"})).await;
    let before = old.screens().await;

    let export = old.cli(&["export", "--tenant", ACME]).await.ok();
    contains(&export, &["A secret diary", "eve@secret.test", "\"RemoveMember\""]);
    assert!(["nora", "org:other", "earlier", "user:root"].iter().all(|other| !export.to_lowercase().contains(other)));
    let new = Cell::start(&[]).await;
    let file = Scratch::new();
    let file = file.file("acme.jsonl", export);
    for cell in [&new, &new, &old] {
        cell.cli(&["import", &file]).await.ok();
        let mut after = cell.screens().await;
        after.iter_mut().for_each(|list| list.as_array_mut().unwrap().retain(|entry| entry["action"] != "Import"));
        assert_eq!(after, before);
    }

    old.cli(&["export", "--tenant", "org:absent"]).await.error(&["org:absent does not exist"]);
    old.cli(&["export", "--tenant", "doc:plan"]).await.error(&["is no tenant"]);
    old.cli(&["export", "--tenant", ACME, "--format", "csv"]).await.error(&["JSON Lines"]);
}

#[tokio::test]
async fn a_tenant_with_nothing_beneath_it_moves_with_its_history() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&[]).await;
    old.ok("CreateResource", json!({"actor": "user:olga", "resource": ACME, "parent": "system:main"})).await;
    let link =
        old.ok("Invite", json!({"actor": "user:olga", "resource": ACME, "role": "member"})).await["token"].take();
    old.move_to(&new, &[]).await.ok();

    contains(&old.refusal("AssignRole", Client::as_operator("user:x owner org:acme")).await, &["TENANT_MOVED"]);
    contains(&old.check_with("user:olga owner org:acme", json!({})).await.unwrap_err().to_string(), &["has moved"]);
    contains(&old.refusal("GetInvite", json!({"token": link})).await, &["TENANT_MOVED"]);
    new.ok("AcceptInvite", json!({"token": link, "subject": "user:ann"})).await;
    let events = new.all("ListAuditEvents", json!({"actor": "user:olga", "resource": ACME}), "events").await;
    assert_eq!(crate::harness::pluck(&events, "action"), ["AcceptInvite", "Invite", "CreateResource"]);
    old.cli(&["tenant", "purge", ACME]).await.ok();
    assert_eq!(traces(&old.dump().await), [""; 0]);
}
