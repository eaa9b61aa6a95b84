//! The calls behind membership screens, where a case file cannot show them: across replicas, through sidecars, at
//! size, and in what is exported or was stored before.

mod erasure;
mod expired;
mod listing;
mod races;
mod sidecars;
mod stored;

use crate::harness::{Client, Value, json};

const OWNER: &str = "user:0b9f6c1e-52d7-4c53-9d0a-3f1f0e6a7b01";
const TENANT: &str = "tenant:7d2c3a9e-1b4f-4e8a-a6c5-90e1d2f3b402";

fn user(n: usize) -> String {
    format!("user:{}", uuid::Uuid::from_u128((n as u128 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835)))
}

/// `fields`, by the owner and about the tenant.
fn as_owner(mut fields: Value) -> Value {
    fields["actor"] = json!(OWNER);
    fields["resource"] = json!(TENANT);
    fields
}

async fn create_tenant(client: &Client) {
    client.ok("CreateResource", as_owner(json!({}))).await;
}

/// Gives `role` on the tenant to each of `users`.
async fn fill(client: &Client, role: &str, users: impl Iterator<Item = String>) {
    let writes: Vec<Value> = users.map(|it| json!({"resource": TENANT, "relation": role, "subject": it})).collect();
    client.ok("WriteRelationships", json!({"writes": writes})).await;
}

async fn allows_now(client: &Client, subject: &str, permission: &str) -> bool {
    client.check_with(&format!("{subject} {permission} {TENANT}"), json!({"latest": true})).await.unwrap()
}
