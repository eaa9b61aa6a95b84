//! Every row names its tenant, whatever writes led to it. A load goes by that name, so a wrong one could hide a block.

use std::collections::HashMap;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{Budgeted, row};
use crate::harness::{Postgres, Server, Value, json, setting};

const POLICY: &str = "
types:
  user: {}
  system: {roles: {viewer: {}}}
  org:
    tenant: true
    parent: [system, org, folder]
    roles: {viewer: {grants: [comment]}}
    permissions: {comment: {}}
    rules: {custom_roles: {needs: viewer, types: [org]}}
  folder: {parent: [org, folder], roles: {viewer: {}}}
  doc: {parent: [folder, org], roles: {viewer: {}}}
";

/// Each with the types that can lie in a tenant under it, and those of them whose `parent` places them.
fn policies() -> [(String, &'static str, &'static str); 4] {
    [
        (POLICY.to_owned(), "org folder doc", "org folder doc"),
        (POLICY.replace("system: {", "system: {tenant: true, "), "system org folder doc", "org folder doc"),
        (POLICY.replace("    tenant: true\n", ""), "", ""),
        (
            POLICY.replace("doc: {parent: [folder, org]", "doc: {links: {parent: [folder, org]}"),
            "org folder",
            "org folder",
        ),
    ]
}

fn any(types: &[&str], rng: &mut StdRng) -> String {
    format!("{}:{}", types.choose(rng).unwrap(), rng.random_range(0..5))
}

/// Attaches, detaches, moves or shares. Some are large writes, and many are refused.
async fn write_at_random(server: &Server, parents: &HashMap<String, String>, rng: &mut StdRng) {
    let resource = any(&["org", "folder", "doc"], rng);
    let parent = any(if resource.starts_with("org") { &["system", "org", "folder"] } else { &["org", "folder"] }, rng);
    let mut writes = vec![row(&any(&["user"], rng), "viewer", &resource)];
    let mut deletes = Vec::new();
    if rng.random_bool(0.7) {
        deletes.extend(parents.get(&resource).filter(|old| **old != parent).map(|old| row(old, "parent", &resource)));
    }
    if rng.random_bool(0.6) {
        writes.push(row(&parent, "parent", &resource));
    }
    if rng.random_bool(0.03) {
        let crowd = rng.random::<u32>();
        writes.extend((0..1001).map(|number| row(&format!("user:{crowd}-{number}"), "viewer", &resource)));
    }
    let scope = any(&["org"], rng);
    let role = json!({"as_operator": true, "scope": scope, "name": "critic", "resource_type": "org", "permissions": ["comment"]});
    let (rpc, request): (&str, Value) = match rng.random_range(0..24) {
        0 => ("DeleteResource", json!({"as_operator": true, "resource": resource})),
        1 | 2 => ("CreateRole", role),
        3 => ("SuspendMember", json!({"as_operator": true, "subject": "user:away", "resource": scope})),
        4 => ("SetSeats", json!({"as_operator": true, "resource": resource, "seats": 100_000})),
        5 => ("Invite", json!({"as_operator": true, "resource": resource, "role": "viewer"})),
        _ => ("WriteRelationships", json!({"writes": writes, "deletes": deletes})),
    };
    if let Err(refusal) = server.call(rpc, request).await {
        assert!(![tonic::Code::Internal, tonic::Code::Unavailable].contains(&refusal.code()), "{refusal}");
    }
}

async fn pairs(postgres: &Postgres, sql: &str) -> Vec<(String, String)> {
    let lines = postgres.texts(sql).await;
    lines.iter().map(|line| line.split_once(' ').unwrap()).map(|(a, b)| (a.to_owned(), b.to_owned())).collect()
}

#[tokio::test]
async fn each_row_names_its_tenant_after_racing_writes_and_changes_of_policy() {
    let postgres = Postgres::start().await;
    let whole = Server::on(&postgres.url(), &[]).await;
    let budgeted = Budgeted::start("100MB", &["--database-url", &postgres.url()]).await;
    let servers = [&whole, &budgeted.server];
    let policies = policies();
    whole.ok("ApplyPolicy", json!({"policy": {"text": POLICY}})).await;

    let mut policy = &policies[0];
    let mut parents = HashMap::new();
    let mut earlier = HashMap::new();
    let mut regrouped = 0;
    let mut policies_applied = 0;
    for round in 0..setting("SEEDS", 60) {
        let rng = &mut StdRng::seed_from_u64(round);
        let next = (round % 5 == 4).then(|| &policies[[1, 0, 2, 0, 3, 0][round as usize / 5 % 6]]);
        let applier = servers.choose(rng).unwrap();
        // The data may not fit it.
        let apply = async {
            let next = next?;
            applier.call("ApplyPolicy", json!({"policy": {"text": next.0}})).await.ok().map(|_| next)
        };
        let write = async |writer: u64| {
            let rng = &mut StdRng::seed_from_u64(1_000_000 * (writer + 1) + round);
            for _ in 0..3 {
                write_at_random(servers[writer as usize % 2], &parents, rng).await;
            }
        };
        // A link that is no parent may be one of several, and no later policy would fit that.
        let writers = if policy.0 == policies[3].0 { 0 } else { 4 };
        let (applied, _) = tokio::join!(apply, futures_util::future::join_all((0..writers).map(write)));
        policy = applied.unwrap_or(policy);
        policies_applied += usize::from(applied.is_some());

        let links = "SELECT resource || ' ' || subject FROM rolegate.relationships WHERE relation = 'parent'";
        parents = pairs(&postgres, links).await.into_iter().collect();
        let is_of = |types: &str, name: &str| types.split(' ').any(|ty| name.split(':').next() == Some(ty));
        let stored = "SELECT resource || ' ' || tenant FROM rolegate.relationships
                      UNION SELECT scope || ' ' || tenant FROM rolegate.custom_roles
                      UNION SELECT resource || ' ' || tenant FROM rolegate.suspensions
                      UNION SELECT resource || ' ' || tenant FROM rolegate.seat_limits
                      UNION SELECT resource || ' ' || tenant FROM rolegate.invites";
        for (resource, tenant) in pairs(&postgres, stored).await {
            let lineage =
                std::iter::successors(Some(&resource), |name| parents.get(*name).filter(|_| is_of(policy.2, name)));
            let wanted = lineage.take_while(|name| is_of(policy.1, name)).last().cloned().unwrap_or_default();
            assert_eq!(tenant, wanted, "{resource} in round {round}");
            let before = earlier.insert(resource, tenant.clone());
            regrouped += usize::from(next.is_none() && before.is_some_and(|before| before != tenant));
        }
    }
    assert!(
        regrouped > 30 && policies_applied > 5,
        "{regrouped} got another tenant, under {policies_applied} policies"
    );
}
