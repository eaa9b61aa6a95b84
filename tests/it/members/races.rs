//! Two replicas take the same kind of write at once.

use std::collections::BTreeSet;

use futures_util::future::join_all;
use rolegate_core::model::{Reason, limits};
use rolegate_service::wire::status;
use tonic::Status;
use tonic_types::StatusExt;

use super::{OWNER, TENANT, allows_now, as_owner, create_tenant, fill, user};
use crate::harness::{Postgres, Server, Value, contains, json, pluck};

/// The second has a memory budget.
async fn two_replicas(policy: &str) -> ([Server; 2], Postgres) {
    let postgres = Postgres::start().await;
    let first = Server::on(&postgres.url(), &["--policy", policy]).await;
    let second = Server::on(&postgres.url(), &["--policy", policy, "--memory-budget", "16MB"]).await;
    create_tenant(&first).await;
    ([first, second], postgres)
}

fn count_refusals(outcomes: &[Result<Value, Status>], reason: Reason) -> usize {
    let refusals = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
    refusals.inspect(|refusal| contains(&status::describe(refusal), &[reason.name()])).count()
}

#[tokio::test]
async fn seats_hold_when_many_join_at_once() {
    let (servers, postgres) = two_replicas("tenant-roles").await;
    let link = servers[0].ok("Invite", as_owner(json!({"unlimited_uses": true}))).await;
    for round in 1..=5 {
        let seats = 1 + 7 * round;
        servers[round % 2].ok("SetSeats", json!({"as_operator": true, "resource": TENANT, "seats": seats})).await;
        let join = |n: usize| {
            let server = &servers[n % 2];
            let subject = user(100 * round + n);
            let step = json!({"assign_role": {"subject": subject, "role": "contact", "resource": TENANT}});
            match n % 10 {
                0 | 1 => server.call("AssignRole", as_owner(json!({"subject": subject, "role": "contact"}))),
                2 | 3 => server.call("BatchWrite", json!({"actor": OWNER, "steps": [step]})),
                _ => server.call("AcceptInvite", json!({"token": link["token"], "subject": subject})),
            }
        };
        assert_eq!(count_refusals(&join_all((0..60).map(join)).await, Reason::SeatsFull), 53);
        assert_eq!(postgres.count("rolegate.relationships WHERE subject LIKE 'user:%'").await, seats);
    }
}

#[tokio::test]
async fn one_request_id_sent_twice_at_once_makes_one_invitation() {
    let (servers, postgres) = two_replicas("tenant-roles").await;
    for round in 1..=10 {
        let request = as_owner(json!({"email": "ann@example.test", "request_id": format!("r{round}")}));
        let replies = join_all((0..6).map(|n| servers[n % 2].ok("Invite", request.clone()))).await;
        assert_eq!(BTreeSet::from_iter(pluck(&json!(replies), "invite_id")).len(), 1);
        assert_eq!(postgres.count("rolegate.invites").await, round);
        let opened =
            join_all(replies.iter().map(|it| servers[0].call("GetInvite", json!({"token": it["token"]})))).await;
        assert_eq!(count_refusals(&opened, Reason::InviteNotFound), 5, "only the last token works");
    }
}

#[tokio::test]
async fn one_request_id_is_not_taken_by_two_tenants_at_once() {
    let (servers, _postgres) = two_replicas("tenant-roles").await;
    for round in 0..10 {
        let create = |n: usize| {
            let request =
                json!({"actor": OWNER, "resource": format!("tenant:{round}-{n}"), "request_id": round.to_string()});
            servers[n % 2].call("CreateResource", request)
        };
        assert_eq!(count_refusals(&join_all((0..6).map(create)).await, Reason::InvalidField), 5);
    }
}

#[tokio::test]
async fn two_owners_cannot_suspend_each_other() {
    let (servers, _postgres) = two_replicas("tenant-roles").await;
    let owners = [OWNER.to_owned(), user(0)];
    fill(&servers[0], "owner", [user(0)].into_iter()).await;
    for _ in 0..15 {
        let suspend = |n: usize| {
            servers[n].call("SuspendMember", json!({"actor": owners[n], "subject": owners[1 - n], "resource": TENANT}))
        };
        let outcomes = join_all([0, 1].map(suspend)).await;
        assert_eq!(count_refusals(&outcomes, Reason::MissingPermission), 1);
        let loser = &owners[usize::from(outcomes[0].is_ok())];
        assert!(!allows_now(&servers[0], loser, "owner").await && !allows_now(&servers[1], loser, "owner").await);
        servers[0].ok("ReinstateMember", json!({"as_operator": true, "subject": loser, "resource": TENANT})).await;
    }
}

#[tokio::test]
async fn nobody_keeps_the_old_name_of_a_role_that_is_renamed_while_it_is_given() {
    let (servers, postgres) = two_replicas("workspaces").await;
    let role = json!({"actor": OWNER, "scope": TENANT, "name": "R0", "resource_type": "tenant", "permissions": ["account:view"]});
    servers[0].ok("CreateRole", role).await;
    fill(&servers[0], "R0", (0..1500).map(user)).await;
    let mut holders = 1500;
    for round in 0..4 {
        let old = format!("R{round}");
        let new = format!("R{}", round + 1);
        let rename = json!({"actor": OWNER, "scope": TENANT, "name": old, "new_name": new});
        let give = async {
            let mut outcomes = Vec::new();
            for n in 0..40 {
                let request = as_owner(json!({"subject": user(2000 + 100 * round + n), "role": old}));
                outcomes.push(servers[n % 2].call("AssignRole", request).await);
            }
            outcomes
        };
        let (_, outcomes) = tokio::join!(servers[round % 2].ok("UpdateRole", rename), give);
        holders += 40 - count_refusals(&outcomes, Reason::UnknownName);
        let rows =
            "SELECT relation || ' ' || count(*) FROM rolegate.relationships WHERE relation LIKE 'R%' GROUP BY relation";
        assert_eq!(postgres.texts(rows).await, [format!("{new} {holders}")]);
        for server in &servers {
            assert!(allows_now(server, &user(7), &new).await && allows_now(server, &user(7), "account:view").await);
        }
    }
}

#[tokio::test]
async fn the_largest_batch_lands_whole_at_one_revision_or_names_its_step() {
    let ([first, second], postgres) = two_replicas("tenant-roles").await;
    fill(&first, "contact", (0..limits::STEPS).map(user)).await;
    let step = |n: usize| match n % 10 {
        0 => json!({"invite": {"resource": TENANT, "email": format!("{n}@example.test")}}),
        _ => json!({"assign_role": {"subject": user(n), "role": "analyst", "resource": TENANT}}),
    };
    let mut steps: Vec<Value> = (0..limits::STEPS - 1).map(step).collect();
    steps.push(json!({"remove_member": {"subject": OWNER, "resource": TENANT}}));
    let refusal = second.call("BatchWrite", json!({"actor": OWNER, "steps": steps})).await.unwrap_err();
    let info = refusal.get_details_error_info().unwrap();
    assert_eq!((info.reason.as_str(), info.metadata["step"].as_str()), ("LAST_HOLDER", "1000"));
    assert_eq!(postgres.count("rolegate.relationships WHERE relation = 'analyst'").await, 0);
    assert_eq!(postgres.count("rolegate.invites").await, 0);

    let head = async || postgres.count("rolegate.head, generate_series(1, revision)").await;
    steps[limits::STEPS - 1] = step(limits::STEPS - 1);
    let request = json!({"actor": OWNER, "steps": steps, "request_id": "sync"});
    let revisions = head().await;
    let reply = second.ok("BatchWrite", request.clone()).await;
    assert_eq!(head().await, revisions + 1);
    // Its steps are small, but together they are stored as a large write is, before other tenants have to wait.
    assert_eq!(postgres.texts("SELECT large_parts::text FROM rolegate.log WHERE large_parts > 0").await, ["2"]);
    assert!(allows_now(&first, &user(999), "analyst").await && !allows_now(&first, &user(999), "contact").await);
    let again = first.ok("BatchWrite", request).await;
    assert_eq!(again["results"][990]["invite"]["invite_id"], reply["results"][990]["invite"]["invite_id"]);
    assert_eq!(postgres.count("rolegate.invites").await, 100);
    assert_eq!(postgres.count("rolegate.audit WHERE action = 'AssignRole'").await, 900);

    steps.push(step(1));
    contains(&first.refusal("BatchWrite", json!({"actor": OWNER, "steps": steps})).await, &["OVER_LIMIT", "steps"]);
}
