//! The same agreement, from a server and a sidecar whose budgets hold only a few of the tenants.
//!
//! Each random graph is stored several times: in tenants, and once in none. For every other seed the groups lie above
//! the tenants, so that the shared part leads into them.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use test_support::Witness;
use test_support::model::{Features, Model, RELATIONS, TYPES, USERS, objects};
use test_support::reference::Reference;

use crate::budget::Budgeted;
use crate::harness::{Postgres, Server, Value, json, setting, strings};

const COPIES: usize = 6;

fn in_copy(name: &str, copy: usize) -> String {
    if name.starts_with("user:") { name.to_owned() } else { name.replace(':', &format!(":{copy}-")) }
}

fn policy(model: &Model, tenanted: &[&str]) -> String {
    let text = model.text.replace("  user: {}\n", "  user: {}\n  org: {tenant: true}\n  filler: {parent: [org]}\n");
    tenanted
        .iter()
        .fold(text, |text, ty| text.replace(&format!("\n  {ty}:\n"), &format!("\n  {ty}:\n    parent: [org]\n")))
}

fn rows(model: &Model, tenanted: &[&str]) -> Vec<Value> {
    let mut rows = Vec::new();
    for copy in 0..COPIES {
        for tuple in model.tuples.iter().filter(|tuple| tuple.expired != Some(true)) {
            let context = |lit: Option<bool>| lit.map_or(json!({}), |lit| json!({"lit": lit}));
            rows.push(json!({
                "subject": in_copy(&tuple.subject, copy), "relation": tuple.relation, "resource": in_copy(&tuple.resource, copy),
                "condition": tuple.flag.map(|lit| json!({"name": "flag", "context": context(lit)})),
            }));
        }
        let inside = objects().filter(|it| tenanted.iter().any(|ty| it.starts_with(ty)));
        let inside = inside.chain((0..200).map(|n| format!("filler:{n}"))).filter(|_| copy > 0);
        rows.extend(
            inside.map(
                |it| json!({"subject": format!("org:{copy}"), "relation": "parent", "resource": in_copy(&it, copy)}),
            ),
        );
    }
    rows
}

async fn ask(server: &Server, model: &Model, lit: bool, rng: &mut StdRng) {
    let references = USERS.map(|user| Reference::of(model, user, Some(lit)));
    let allows =
        |user: usize, relation: &str, resource: &str| references[user].answer(relation, resource) == Some(true);
    let call = async |rpc: &str, mut request: Value, field: &str| {
        request["context"] = json!({"lit": lit});
        request["consistency"] = json!({"latest": true});
        if rpc == "ListResources" {
            server.all(rpc, request, field).await
        } else {
            server.ok(rpc, request).await[field].take()
        }
    };
    let places: Vec<(usize, String)> = (0..COPIES).flat_map(|copy| objects().map(move |it| (copy, it))).collect();
    let mut checks: Vec<_> =
        places.iter().flat_map(|place| (0..4).flat_map(move |user| RELATIONS.map(|it| (user, it, place)))).collect();
    checks.shuffle(rng);
    let request = |(user, relation, (copy, resource)): &(usize, &str, &(usize, String))| json!({"subject": USERS[*user], "permission": relation, "resource": in_copy(resource, *copy)});
    let results =
        call("BatchCheck", json!({"checks": checks.iter().map(request).collect::<Vec<_>>()}), "results").await;
    for (place, check @ (user, relation, (copy, resource))) in checks.iter().enumerate() {
        let wanted = allows(*user, relation, resource);
        assert_eq!(results[place]["allowed"], wanted, "{check:?}");
        let mut asked = request(check);
        let name = in_copy(resource, *copy);
        match place {
            0..16 => assert_eq!(call("Check", asked, "allowed").await, wanted, "{check:?}"),
            16..20 => {
                asked["explain"] = true.into();
                assert_eq!(call("Check", asked, "allowed").await, wanted, "{check:?}");
            }
            20..28 => {
                let listed = server.ok("ListSubjects", json!({"resource": name, "permission": relation, "subject_type": "user", "context": {"lit": lit}})).await;
                let has = |field: &str, name: &str| strings(&listed[field]).iter().any(|it| it == name);
                let is_listed =
                    has("subjects", USERS[*user]) || (has("subjects", "user:*") && !has("excluded", USERS[*user]));
                assert_eq!(is_listed, wanted, "{check:?} {listed}");
            }
            28..36 => {
                let ty = *TYPES.choose(rng).unwrap();
                let reached = places.iter().filter(|(_, it)| it.starts_with(ty) && allows(*user, relation, it));
                let wanted: BTreeSet<String> = reached.map(|(copy, it)| in_copy(it, *copy)).collect();
                let request =
                    json!({"subject": USERS[*user], "permission": relation, "resource_type": ty, "page_size": 10});
                assert_eq!(
                    strings(&call("ListResources", request, "resources").await),
                    Vec::from_iter(wanted),
                    "{check:?}"
                );
            }
            _ => {}
        }
    }
}

#[tokio::test]
async fn every_api_agrees_with_the_reference_under_a_tiny_budget() {
    let postgres = Postgres::start().await;
    let server = Budgeted::start("90KB", &["--database-url", &postgres.url()]).await;
    let sidecar = Budgeted::start("90KB", &["--upstream", &server.address]).await;
    let seeds = setting("SEEDS", 160) / 10;
    for seed in 0..seeds {
        let (model, _) = Model::generate(seed, Features { native: true, expiry: true, conditions: seed % 4 == 0 });
        let tenanted = &TYPES[(seed % 2) as usize..];
        let rng = &mut StdRng::seed_from_u64(seed);
        let _witness = Witness(format!("seed {seed}\n{}", model.describe()));
        let rows = rows(&model, tenanted);
        server.ok("ApplyPolicy", json!({"policy": {"text": policy(&model, tenanted)}})).await;
        server.ok("WriteRelationships", json!({"writes": rows})).await;
        for replica in [&server, &sidecar] {
            ask(replica, &model, seed % 8 == 0, rng).await;
        }
        server.ok("WriteRelationships", json!({"deletes": rows})).await;
    }
    assert!(server.loads().await > 30 * seeds && sidecar.loads().await > 5 * seeds, "too few came and went");
}
