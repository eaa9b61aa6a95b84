//! A sync as a long write, under a memory budget, and beside other writes.

use super::{Store, assert_ben_is_barred_by, import, sheet};
use crate::budget::Budgeted;
use crate::harness::{Server, contains, json};

fn docs(numbers: std::ops::Range<usize>, project: &str) -> Vec<String> {
    numbers.map(|number| format!("project:{project} parent doc:{number}")).collect()
}

#[tokio::test]
async fn a_large_sync_is_stored_whole_and_followed_with_or_without_a_budget() {
    for is_budgeted in [false, true] {
        let store = Store::start().await;
        store.add(&docs(0..3000, "a")).await;
        store.add(&["user:di viewer doc:0", "user:di viewer doc:1500"]).await;
        let budgeted = Budgeted::start("200MB", &["--database-url", &store.postgres.url()]).await;
        let writer = if is_budgeted { &budgeted.server } else { &store.server };
        let rows = [docs(1500..2000, "b"), docs(2000..3500, "a"), vec!["user:ann member org:o".to_owned()]].concat();
        let text = sheet(&rows);
        let sync =
            async |flags: &[&str]| import(writer, &text, &[&["--sync", "--within", "org:o"], flags].concat()).await;
        let counts = "1000 added, 0 changed, 2003 removed, 1001 unchanged; 1501 resources deleted";
        contains(&sync(&["--dry-run"]).await.ok(), &["and 2504 more\n", counts]);
        assert_ben_is_barred_by(&store, async || contains(&sync(&[]).await.ok(), &["2004 removed"])).await;

        let stored = store.rows().await;
        assert!(rows.iter().all(|row| stored.binary_search(row).is_ok()));
        assert_eq!(stored.iter().filter(|row| row.contains(" parent doc:")).count(), 2000);
        for server in [&store.server, &budgeted.server] {
            let allows = async |question| server.check_with(question, json!({"latest": true})).await.unwrap();
            assert!(!allows("user:di viewer doc:0").await);
            assert!(allows("user:di viewer doc:1500").await);
        }
    }
}

#[tokio::test]
async fn under_a_budget_it_loads_what_it_is_within_and_no_other_tenant() {
    let store = Store::start().await;
    let budgeted = Budgeted::start("200MB", &["--database-url", &store.postgres.url()]).await;
    let text = sheet(&["user:eve member area:east"]);
    import(&budgeted.server, &text, &["--sync", "--within", "org:o"]).await.ok();
    store.differs_by(&[], &["user:wes member area:west"]).await;
    assert_eq!(budgeted.loads().await, 1);

    // No row names the other tenant.
    import(&budgeted.server, &text, &["--sync", "--within", "system:s"]).await.ok();
    store.differs_by(&[], &["user:wes member area:west", "user:fay member area:far"]).await;
}

#[tokio::test]
async fn a_write_that_races_with_a_sync_leaves_no_orphan() {
    let store = Store::start().await;
    let other = Server::on(&store.postgres.url(), &[]).await;
    for (within, size) in [("org:o", 1), ("org:o", 1500), ("system:s", 1500)] {
        store.add(&super::STORED).await;
        store.add(&docs(0..size, "b")).await;
        let sync = async { store.sync(within, &["area:east parent project:a"], &[]).await.ok() };
        let create = async {
            for number in 0.. {
                let request =
                    json!({"as_operator": true, "resource": format!("doc:new{number}"), "parent": "project:b"});
                if other.call("CreateResource", request).await.is_err() {
                    break;
                }
            }
        };
        tokio::join!(sync, create);
        assert_eq!(store.rows().await.iter().find(|row| row.contains("project:b")), None);
    }
}
