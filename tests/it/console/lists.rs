//! Lists that are longer than a page.

use super::tab::{Tab, encode};
use super::{ACME, LAB, OLGA, Site, sheet};
use crate::harness::{Value, contains, json};

fn id(ty: &str, n: usize) -> String {
    format!("{ty}:{}", uuid::Uuid::from_u128((n as u128 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835)))
}

async fn add(site: &Site, ty: &str, count: usize, grant: impl Fn(String) -> Value) {
    for first in (0..count).step_by(10_000) {
        let some = first..count.min(first + 10_000);
        site.admin
            .ok("WriteRelationships", json!({"writes": some.clone().map(|n| grant(id(ty, n))).collect::<Value>()}))
            .await;
        let labels: Value = some.map(|n| json!({"object": id(ty, n), "name": format!("No.{n:05}")})).collect();
        site.app.ok("SetLabels", json!({"labels": labels})).await;
    }
}

/// The names on each page from `page` on, by the links called `direction`.
async fn walk(tab: &Tab, page: &str, direction: &str) -> (Vec<Vec<String>>, String) {
    let mut pages = Vec::new();
    let mut link = page.to_owned();
    loop {
        let reply = tab.get(&link).await;
        assert_eq!(reply.status, 200, "{}", reply.body);
        pages.push(reply.between(">No.", "<"));
        let links = reply.between("class=\"button\" href=\"", ">");
        match links.iter().find_map(|it| it.strip_suffix(&format!("\" rel=\"{direction}\""))) {
            Some(next) => link = next.to_owned(),
            None => return (pages, link),
        }
    }
}

fn numbers(range: std::ops::Range<usize>) -> Vec<String> {
    range.map(|n| format!("{n:05}")).collect()
}

#[tokio::test]
async fn many_members_are_paged_both_ways_searched_for_and_downloaded_whole() {
    let site = Site::acme().await;
    add(&site, "user", 1200, |user| json!({"resource": ACME, "relation": "guest", "subject": user})).await;
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    contains(&tab.get("members").await.body, &["1–50 of 1,204", "<option value=\"role\" selected>"]);

    let (pages, last) = walk(&tab, "members?sort=name&search=No.000", "next").await;
    assert_eq!(pages, [numbers(0..50), numbers(50..100)]);
    contains(&tab.get(&last).await.body, &["51–100 of 100"]);
    let (pages, last) = walk(&tab, "members?sort=name&search=No.00", "next").await;
    assert_eq!(pages.concat(), numbers(0..1000));
    let back = walk(&tab, &last, "prev").await.0;
    assert_eq!(
        (&back[..9], back.last()),
        (&pages.iter().rev().take(9).cloned().collect::<Vec<_>>()[..], pages.first())
    );

    let add = format!("members?at={LAB}&do=add");
    contains(&tab.get(&add).await.body, &["There are more than these"]);
    let found = tab.post(&add, &[("search", "no.01199"), ("find", "1"), ("reason", "Kept")]).await;
    contains(&found.body, &[&format!("<option value=\"{}\">No.01199", id("user", 1199)), "value=\"Kept\""]);
    assert_eq!(tab.post(&add, &[("subject", &id("user", 1199)), ("role", "viewer")]).await.status, 303);
    assert_eq!(sheet(&tab.get("access-review.csv").await.body).len(), 1200 + 8 + 1);

    let steps: Value = (0..1000)
        .map(|n| json!({"invite": {"resource": ACME, "role": "guest", "email": format!("{n}@example.test")}}))
        .collect();
    site.app.ok("BatchWrite", json!({"actor": OLGA, "steps": steps})).await;
    let events = site.app.all("ListAuditEvents", json!({"actor": OLGA, "resource": ACME}), "events").await;
    assert!(events.as_array().unwrap().len() > 1000);
    assert_eq!(sheet(&tab.get("audit.csv").await.body).len(), events.as_array().unwrap().len());
    contains(&tab.get("invitations").await.body, &["rel=\"next\""]);
}

#[tokio::test]
async fn a_search_goes_on_past_a_batch_of_workspaces_or_of_tenants() {
    let site = Site::acme().await;
    add(&site, "workspace", 2300, |it| json!({"resource": it, "relation": "parent", "subject": ACME})).await;
    add(&site, "tenant", 20_500, |it| json!({"resource": it, "relation": "admin", "subject": OLGA})).await;
    let olga = Tab::enter(&site.link(OLGA, ACME).await).await;
    let operator = Tab::sign_in(&site.base, "a").await;
    for (tab, page) in [(&olga, "resources?type=workspace&"), (&operator, "tenants?")] {
        let (pages, _) = walk(tab, &format!("{page}{}", encode(&[("search", "no.001")])), "next").await;
        let mut found = pages.concat();
        found.sort();
        assert_eq!(found, numbers(100..200), "{page}");
        let (pages, _) = walk(tab, &format!("{page}search=nothing"), "next").await;
        assert_eq!(pages, [[""; 0]; 2], "{page}");
    }
}
