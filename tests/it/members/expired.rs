//! Which earlier invitations an expired role still bars, once its relationship is gone.

use crate::harness::{Client, Postgres, Server, Value, eventually, json, project};

/// A server on `postgres`, with a tenant whose group has a role above the tenants.
async fn with_a_group(postgres: &Postgres) -> Server {
    let policy = project("tests/cases/policies/platform.yaml").display().to_string();
    let server = Server::on(&postgres.url(), &["--policy", &policy]).await;
    server.assign("user:olga owner tenant:t").await;
    server.ok("CreateResource", json!({"as_operator": true, "resource": "group:g", "parent": "tenant:t"})).await;
    server.assign("group:g#member support platform:p").await;
    server
}

/// The request by which Ann would accept a new link.
async fn link(server: &Server, role: &str, resource: &str) -> Value {
    let request = json!({"as_operator": true, "resource": resource, "role": role});
    json!({"token": server.ok("Invite", request).await["token"], "subject": "user:ann"})
}

async fn let_expire(server: &Server, grant: &str) {
    let mut request = Client::as_operator(grant);
    request["expires_in"] = json!("1s");
    server.ok("AssignRole", request).await;
    eventually("it has expired", async || !server.allows(grant).await).await;
}

#[tokio::test]
async fn an_expired_place_in_a_group_bars_earlier_links_to_where_it_has_roles_outside_its_tenant() {
    let postgres = Postgres::start().await;
    let server = with_a_group(&postgres).await;
    let earlier = link(&server, "reader", "platform:p").await;
    let_expire(&server, "user:ann member group:g").await;
    let later = link(&server, "reader", "platform:p").await;

    // Now only the stored loss tells of it.
    server.revoke("user:ann member group:g").await;
    assert!(server.refusal("AcceptInvite", earlier).await.contains("INVITE_REVOKED"));
    server.ok("AcceptInvite", later).await;
}

#[tokio::test]
async fn an_expired_role_bars_just_its_tenants_earlier_links_beside_serials_from_another_store() {
    for foreign in [-1_000_000, 1_000_000] {
        let postgres = Postgres::start().await;
        let server = with_a_group(&postgres).await;
        let earlier = link(&server, "member", "group:g").await;
        server.assign("user:max owner tenant:moved").await;
        link(&server, "member", "tenant:moved").await;
        let_expire(&server, "user:ann member group:g").await;
        let later = link(&server, "member", "group:g").await;
        postgres
            .execute(&format!("UPDATE rolegate.invites SET serial = {foreign} WHERE tenant = 'tenant:moved'"))
            .await;

        server.revoke("user:ann member group:g").await;
        assert!(server.refusal("AcceptInvite", earlier).await.contains("INVITE_REVOKED"));
        server.ok("AcceptInvite", later).await;
    }
}
