//! The syncs that are refused whole.

use rolegate::v1;

use super::{Store, import, sheet};
use crate::harness::{BINARY, command, contains, run};

#[tokio::test]
async fn a_row_outside_is_refused_by_its_line() {
    let store = Store::start().await;
    for (within, row, cause) in [
        ("org:o", "user:x member area:far", "area:far lies outside org:o"),
        ("org:o", "org:o parent area:far", "area:far lies outside org:o"),
        ("org:o", "user:x auditor system:s", "system:s lies outside org:o"),
        ("org:o", "user:x member area:unknown", "area:unknown would lie outside org:o"),
        ("org:o", "area:far parent project:a", "project:a would lie outside org:o"),
        ("org:o", "area:loop parent area:loop", "area:loop would lie outside org:o"),
        ("org:o", "user:x #suspended *:everywhere", "holds everywhere"),
        ("area:east", "user:x #suspended project:a", "a suspension holds in all of org:o"),
        ("area:east", "user:x member area:west", "area:west lies outside area:east"),
        ("area:east", "area:west parent project:a", "project:a would lie outside area:east"),
        ("area:east", "area:west parent area:east", "would move area:east itself"),
    ] {
        store.sync(within, &["user:new member area:east", row], &[]).await.error(&[&format!("line 3: {cause}")]);
    }
    store.sync("org:typo", &["user:x owner org:typo"], &[]).await.error(&["RESOURCE_NOT_FOUND", "org:typo"]);
    store.differs_by(&[], &[]).await;
}

#[tokio::test]
async fn a_row_may_not_name_what_the_sync_deletes() {
    let store = Store::start().await;
    for row in ["user:x member project:b", "user:x viewer doc:d", "project:b parent folder:new"] {
        store.sync("org:o", &["area:east parent project:a", row], &[]).await.error(&["line 3:", "would be deleted"]);
    }
    store.differs_by(&[], &[]).await;
}

#[tokio::test]
async fn a_deletion_that_would_reach_outside_is_refused() {
    let store = Store::start().await;
    let team = ["area:west parent team:t", "team:t#member member project:a"];
    store.add(&team).await;
    store.sync("area:west", &["area:west parent team:new"], &[]).await.error(&["team:t", "project:a", "outside"]);
    store.differs_by(&team, &[]).await;
}

#[tokio::test]
async fn the_invariants_hold() {
    let store = Store::start().await;
    store.sync("org:o", &["user:olga owner project:a"], &[]).await.error(&["LAST_HOLDER", "project:b"]);
    store.sync("org:o", &["user:bo owner org:o 2999-01-31"], &[]).await.error(&["LAST_HOLDER", "org:o"]);
    let twice = ["area:east parent project:a", "area:west parent project:a"];
    store.sync("org:o", &twice, &[]).await.error(&["SECOND_PARENT", "line 3"]);
    let across = ["area:far parent project:a", "area:east parent project:b"];
    store.sync("system:s", &across, &[]).await.error(&["CROSS_TENANT"]);
    store.differs_by(&[], &[]).await;
    store.sync("org:o", &["user:bo owner org:o"], &[]).await.ok();
    store.differs_by(&["user:bo owner org:o"], &["user:olga owner org:o"]).await;
}

#[tokio::test]
async fn a_role_may_be_replaced_by_one_that_it_makes_eligible() {
    let store = Store::start().await;
    store.add(&["org:o parent team:t", "user:tim member team:t"]).await;
    store.sync("team:t", &["user:al member team:t", "user:bo lead team:t"], &[]).await.error(&["NOT_ELIGIBLE"]);
    store.sync("team:t", &["user:al member team:t", "user:tim lead team:t"], &[]).await.ok();
    store.differs_by(&["org:o parent team:t", "user:al member team:t", "user:tim lead team:t"], &[]).await;
}

#[tokio::test]
async fn nobody_is_eligible_by_a_role_that_the_same_sync_takes() {
    let store = Store::start().await;
    store.sync("org:o", &["user:al member project:b", "user:bo approver doc:d"], &[]).await.error(&["NOT_ELIGIBLE"]);
    store.sync("org:o", &["user:bo member project:b", "user:bo approver doc:d"], &[]).await.ok();
    store.differs_by(&["user:bo approver doc:d"], &[]).await;
}

#[tokio::test]
async fn the_flags_come_together_and_never_from_a_variable() {
    let store = Store::start().await;
    let text = sheet(&["user:cy member org:o"]);
    import(&store.server, &text, &["--sync"]).await.error(&["--within"]);
    import(&store.server, &text, &["--within", "org:o"]).await.error(&["--sync"]);
    import(&store.server, &text, &["--sync", "--within", ""]).await.error(&["--within", "is empty"]);
    let mut plain = command(BINARY);
    plain.args(["import", &store.server.files.file("rows", text), "--endpoint", &store.server.address]);
    run(plain.envs([("ROLEGATE_SYNC", "true"), ("ROLEGATE_WITHIN", "org:o")])).await.ok();
    store.differs_by(&["user:cy member org:o"], &[]).await;
}

#[tokio::test]
async fn the_server_refuses_a_sync_with_no_relationship_or_with_two_places() {
    let store = Store::start().await;
    store.sync("org:o", &["*:5 #seats org:o"], &[]).await.error(&["is empty of relationships"]);
    let part = |within: &str, last: bool| v1::ImportRequest { sync_within: within.into(), last, ..Default::default() };
    for (parts, cause) in [
        (vec![part("org:o", true)], "is empty of relationships"),
        (vec![part("org:o", false), part("org:other", true)], "differs"),
        (vec![part("", false), part("org:o", true)], "differs"),
    ] {
        let refusal = store.server.admin().import(futures_util::stream::iter(parts)).await.unwrap_err();
        contains(refusal.message(), &[cause]);
    }
    store.differs_by(&[], &[]).await;
}
