//! What the clients do with groups, suspensions, labels, batches and seats.

use futures_util::future::join_all;
use rand::RngExt;
use rand::rngs::StdRng;

use super::clients::{BUSY, TENANTS, Workload, row};
use super::history::{Outcome, Write};
use super::order::{SEATED, SEATS};
use crate::harness::{Client, Value, json};

pub const CUSTOM_ROLE: &str = "Helper";
/// Enough that a check on a board looks for them from the subject's end.
const GROUPS: usize = 24;

/// Each busy tenant gets a board that is shared with all its groups.
pub async fn prepare(server: &Client) {
    for scope in (0..TENANTS).map(|n| format!("tenant:{n}")) {
        let role = json!({"as_operator": true, "scope": scope, "name": CUSTOM_ROLE, "resource_type": "tenant",
                          "permissions": ["help"]});
        server.ok("CreateRole", role).await;
    }
    for n in 0..BUSY {
        let tenant = format!("tenant:{n}");
        let board = format!("board:{n}");
        let shared =
            |group: String| [row(&tenant, "parent", &group), row(&(group.clone() + "#member"), "viewer", &board)];
        let rows = (0..GROUPS).map(|group| format!("group:{n}-{group}")).flat_map(shared);
        let rows: Vec<Value> = rows.chain([row(&tenant, "parent", &board)]).collect();
        server.ok("WriteRelationships", json!({"writes": rows})).await;
    }
    server.assign(&format!("user:x owner {SEATED}")).await;
    server.ok("SetSeats", json!({"as_operator": true, "resource": SEATED, "seats": SEATS})).await;
}

/// A check that allows exactly while `grant` counts. A member of a group is asked about its tenant's board.
pub fn question_about(grant: &str) -> String {
    let place = grant.split_once(" member group:").and_then(|(user, group)| Some((user, group.split_once('-')?.0)));
    place.map_or_else(|| grant.to_owned(), |(user, tenant)| format!("{user} viewer board:{tenant}"))
}

impl Workload {
    pub async fn join_a_group(&self, rng: &mut StdRng) {
        let group = format!("group:{}-{}", rng.random_range(0..BUSY), rng.random_range(0..GROUPS));
        let grant = format!("{} member {group}", self.new_user());
        if self.give(rng, &grant, Client::as_operator(&grant)).await
            && self.take(rng, &grant, "RevokeRole", Client::as_operator(&grant)).await
        {
            self.count("through a group");
        }
    }

    pub async fn suspend(&self, rng: &mut StdRng, tenant: &str) {
        let user = self.new_user();
        let grant = format!("{user} member {tenant}");
        let request = json!({"as_operator": true, "subject": user, "resource": tenant});
        self.write(rng.random_range(0..4), "SetLabels", json!({"labels": [{"object": user, "name": "Zoë"}]})).await;
        if self.give(rng, &grant, Client::as_operator(&grant)).await
            && self.take(rng, &grant, "SuspendMember", request).await
        {
            self.count("suspension");
        }
    }

    /// Gives two roles at once, and tries again as a client would. A copy that comes after a revocation must not undo it.
    pub async fn send_a_batch_twice(&self, rng: &mut StdRng, tenant: &str) {
        let users = [self.new_user(), self.new_user()];
        let steps =
            users.each_ref().map(|it| json!({"assign_role": {"subject": it, "role": "member", "resource": tenant}}));
        let request = json!({"as_operator": true, "steps": steps, "request_id": users[0]});
        let (mut given, _) = self.write(rng.random_range(0..4), "BatchWrite", request.clone()).await;
        if given.outcome == Outcome::Unknown
            && let (again @ Write { outcome: Outcome::Acknowledged, .. }, _) =
                self.write(rng.random_range(0..4), "BatchWrite", request.clone()).await
        {
            given = Write { began: given.began, ..again };
        }
        let grants = users.map(|user| format!("{user} member {tenant}"));
        self.history.lock().grants.extend(grants.clone().map(|grant| (grant, (given, None))));
        self.history.lock().batches.push(grants.clone());
        if given.outcome == Outcome::Acknowledged
            && self.take(rng, &grants[0], "RevokeRole", Client::as_operator(&grants[0])).await
            && self.write(rng.random_range(0..4), "BatchWrite", request).await.0.outcome == Outcome::Acknowledged
        {
            self.count("batch sent again");
            self.read(rng, Some(grants[0].clone()), None).await;
        }
    }

    /// Four people want the last seats, each through a server of their own.
    pub async fn compete_for_seats(&self, rng: &mut StdRng) {
        let first = rng.random_range(0..4);
        for rpc in ["AssignRole", "RevokeRole"] {
            let request = |server: usize| Client::as_operator(&format!("user:seat{} guest {SEATED}", first + server));
            let writes = join_all((0..4).map(|server| self.write(server, rpc, request(server)))).await;
            if rpc == "AssignRole" && writes.iter().any(|(write, _)| write.outcome == Outcome::Acknowledged) {
                self.count("contested seat");
            }
        }
    }
}
