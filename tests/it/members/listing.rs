//! `ListMembers` on Postgres, page by page, against a plain sort and filter of the same people.

use rolegate_core::model::limits;

use super::{OWNER, TENANT, as_owner, create_tenant, fill, user};
use crate::harness::{Client, Postgres, Server, Value, contains, json, pluck};

/// In the order that a reader expects.
const NAMES: [&str; 9] = ["100% _sure_", "adam", "Álvaro", "Bea\\", "ÉMILE", "o'brien; --", "Zoë", "Ωμέγα", "山田"];

async fn names(client: &Client, mut request: Value) -> Vec<String> {
    request["page_size"] = json!(4);
    let total = client.ok("ListMembers", request.clone()).await["total"].take();
    let names = pluck(&client.all("ListMembers", request, "members").await, "name");
    assert_eq!(total, names.len());
    names
}

/// Each name is had by three people: one with a role on the workspace, and two in a group that has one.
async fn staffed(server: &Server) {
    create_tenant(server).await;
    let create = |resource: &str| json!({"create_resource": {"resource": resource, "parent": TENANT}});
    let give = |subject: &str, role: &str, resource: &str| json!({"assign_role": {"subject": subject, "role": role, "resource": resource}});
    let mut steps = vec![create("workspace:w"), create("group:g"), give("group:g#member", "viewer", "workspace:w")];
    let mut labels = vec![json!({"object": "group:g", "name": "~Group"}), json!({"object": OWNER, "name": "~Owner"})];
    for n in 0..3 * NAMES.len() {
        steps.push(give(&user(n), "guest", TENANT));
        steps.push(if n % 3 == 0 {
            give(&user(n), "viewer", "workspace:w")
        } else {
            give(&user(n), "member", "group:g")
        });
        labels.push(json!({"object": user(n), "name": NAMES[n / 3], "email": format!("P{n}@Example.test")}));
    }
    server.ok("BatchWrite", json!({"actor": OWNER, "steps": steps})).await;
    server.ok("SetLabels", json!({"labels": labels})).await;
}

#[tokio::test]
async fn every_order_pages_through_everyone_once_and_a_search_is_text() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    staffed(&server).await;
    let viewers = json!({"actor": OWNER, "resource": "workspace:w", "role": "viewer", "inherited": true});
    for listing in [as_owner(json!({"role": "guest"})), viewers] {
        let with = |field: &str, value: &str| {
            let mut request = listing.clone();
            request[field] = json!(value);
            request
        };
        let people =
            async |request| Vec::from_iter(names(&server, request).await.into_iter().filter(|it| it != "~Group"));
        let sorted = people(with("order", "ORDER_NAME")).await;
        assert_eq!(sorted, NAMES.map(|name| [name; 3]).concat());
        for order in ["ORDER_ROLE", "ORDER_NEWEST"] {
            let mut all = people(with("order", order)).await;
            all.sort_by_key(|name| NAMES.iter().position(|it| it == name));
            assert_eq!(all, sorted, "{order}");
        }
        for (search, name) in
            [("%", 0), ("_", 0), ("\\", 3), ("émile", 4), ("'", 5), ("ZOË", 6), ("ΩΜΈΓΑ", 7), ("田", 8)]
        {
            assert_eq!(people(with("search", search)).await, [NAMES[name]; 3], "{search}");
        }
        assert_eq!(people(with("search", "p4@example")).await, ["adam"]);
        assert_eq!(people(with("search", &user(4)[5..18].to_uppercase())).await, ["adam"]);
        for nothing in ["a%m", "ad.m", ".*", "user"] {
            assert_eq!(people(with("search", nothing)).await, [""; 0], "{nothing}");
        }
    }
}

#[tokio::test]
async fn a_label_has_limits_and_is_erased_with_its_subject() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let label = |n: usize, name: &str| json!({"object": user(n), "name": name});
    let longest = "é".repeat(limits::LABEL_BYTES / 2);
    let many = Vec::from_iter((0..=limits::BATCH).map(|n| label(n, "x")));
    for (labels, field, cause) in [
        (json!([label(0, "Ann"), label(1, &format!("{longest}x"))]), "labels[1].name", "over the limit of 512"),
        (json!([label(0, "Ann"), label(1, "two\nlines")]), "labels[1].name", "control"),
        (json!([label(0, "Ann"), label(0, "Bea")]), "labels[1].object", ""),
        (json!([label(0, "Ann"), {"object": "usr:x", "name": "x"}]), "labels[1].object", "did you mean"),
        (json!([{"object": user(0), "email": "nobody"}]), "labels[0].email", "not an address"),
        (json!(many), "labels", "over the limit of 10000"),
    ] {
        contains(&server.refusal("SetLabels", json!({"labels": labels})).await, &["INVALID_ARGUMENT", field, cause]);
    }
    assert_eq!(postgres.count("rolegate.labels").await, 0);

    server.ok("SetLabels", json!({"labels": [label(0, "Ann Secret"), label(1, &longest)]})).await;
    server.ok("DeleteSubject", json!({"subject": user(0)})).await;
    assert_eq!(postgres.texts("SELECT name FROM rolegate.labels").await, [longest]);
    for table in ["audit", "log"] {
        assert_eq!(postgres.count(&format!("rolegate.{table} AS it WHERE it::text LIKE '%Secret%'")).await, 0);
    }
}

#[tokio::test]
async fn a_search_and_a_sort_reach_every_member_of_a_large_tenant() {
    let server = Server::alone(&[]).await;
    let count = 2500;
    create_tenant(&server).await;
    fill(&server, "contact", (0..count).map(user)).await;
    let name = |n: usize| format!("Person {:04}", count - n);
    let labels: Vec<Value> = (0..count).map(|n| json!({"object": user(n), "name": name(n)})).collect();
    server.ok("SetLabels", json!({"labels": labels})).await;
    let request = as_owner(json!({"search": "PERSON", "order": "ORDER_NAME", "page_size": 700}));
    let listed = pluck(&server.all("ListMembers", request, "members").await, "name");
    assert_eq!(listed, Vec::from_iter((0..count).rev().map(name)));
}

#[test]
fn the_seats_taken_are_the_people_with_a_live_role() {
    use rand::{RngExt, SeedableRng};
    use rolegate_core::graph::Graph;
    use rolegate_core::model::{Grant, Object, PolicySource, Subject, Terms, Time};
    use rolegate_core::policy::Policy;

    let text = "types: {user: , bot: , team: {roles: {member: }}, org: {subjects: [user, bot, 'user:*', team#member], roles: {a: , b: , c: }}}";
    let policy = std::sync::Arc::new(Policy::compile(&PolicySource::new("seats", text)).unwrap());
    let org = Object::parse("org:o").unwrap();
    let now = Time::from_micros(10);
    for seed in 0..300 {
        let mut rng = rand::rngs::StdRng::seed_from_u64(seed);
        let mut graph = Graph::new(policy.clone(), 1);
        for _ in 0..rng.random_range(1..30) {
            let n = rng.random_range(0..8);
            let subjects = [
                format!("user:{n}"),
                format!("user:{n}"),
                format!("bot:{n}"),
                format!("team:{n}#member"),
                "user:*".to_owned(),
            ];
            let grant = Grant::new(
                &org,
                ["a", "b", "c"][rng.random_range(0..3)],
                Subject::parse(&subjects[rng.random_range(0..5)]).unwrap(),
            );
            let expires_at = [None, None, Some(5), Some(20)][rng.random_range(0..4)].map(Time::from_micros);
            graph.write(&grant.on(Terms { expires_at, condition: None })).unwrap();
        }
        let live = graph.relationships().filter(|it| !it.terms.has_expired(now)).map(|it| it.grant.subject);
        let people: std::collections::BTreeSet<_> =
            live.filter(|it| it.set.is_none() && !it.view().is_wildcard()).collect();
        assert_eq!(graph.seats_taken(graph.find(org.view()), now), people.len(), "seed {seed}");
    }
}
