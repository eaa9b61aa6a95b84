//! Behind PgBouncer, in each of its modes. Put another release first on `PATH` to try that one.

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use rolegate::v1;

use crate::harness::{Pooler, Postgres, Server, eventually, json, pluck, rolegate};

/// Makes every kind of statement that a request can lead to, in a tenant of its own, and checks each reply.
async fn use_a_tenant(a: &Server, b: &Server, name: String) {
    let tenant = format!("tenant:{name}");
    let workspace = format!("workspace:{name}");
    let user = format!("user:{name}");
    let as_admin = |mut request: serde_json::Value| {
        request["actor"] = json!("user:adm");
        request
    };
    let first = a.ok("CreateResource", as_admin(json!({"resource": tenant}))).await["revision"].take();
    b.ok("CreateResource", as_admin(json!({"resource": workspace, "parent": tenant}))).await;
    let role = json!({"scope": tenant, "name": "Reader", "resource_type": "workspace", "permissions": ["table:view"]});
    a.ok("CreateRole", as_admin(role)).await;
    let invite = as_admin(json!({"resource": tenant, "role": "guest", "email": format!("{name}@example.test")}));
    let used = a.ok("Invite", invite.clone()).await;
    let spare = b.ok("Invite", invite).await;
    assert_eq!(b.ok("GetInvite", json!({"token": used["token"]})).await["usable"], true);
    let accept = json!({"token": used["token"], "subject": user, "email": format!("{name}@example.test")});
    let revision = b.ok("AcceptInvite", accept).await["revision"].take();
    assert!(a.check_with(&format!("{user} guest {tenant}"), json!({"at_least": revision})).await.unwrap());
    assert!(!a.allows(&format!("{user} admin {tenant}")).await);

    let about_tenant = as_admin(json!({"resource": tenant}));
    assert_eq!(pluck(&a.all("ListMembers", about_tenant.clone(), "members").await, "subject"), ["user:adm", &user]);
    assert_eq!(pluck(&b.all("ListInvites", about_tenant.clone(), "invites").await, "role"), ["guest", "guest"]);
    let stored = b.all("ReadRelationships", json!({"subject": user}), "relationships").await;
    assert_eq!(pluck(&stored, "resource"), [tenant.as_str()]);
    a.ok("RevokeInvite", as_admin(json!({"invite_id": spare["invite_id"]}))).await;
    b.ok("DeleteRole", as_admin(json!({"scope": tenant, "name": "Reader"}))).await;
    a.ok("RemoveMember", as_admin(json!({"subject": user, "resource": tenant}))).await;
    b.ok("DeleteResource", as_admin(json!({"resource": workspace}))).await;
    a.ok("DeleteSubject", json!({"subject": user})).await;
    assert_eq!(a.ok("GetPolicy", json!({})).await["versions"][0]["version"], "1");
    let changes = as_admin(json!({"resource": tenant, "outcome": "changed"}));
    assert_eq!(b.all("ListAuditEvents", changes, "events").await.as_array().unwrap().len(), 10);
    assert!(b.check_with(&format!("user:adm admin {tenant}"), json!({"at_least": first})).await.unwrap());
}

/// Returns how many of Postgres's sessions were left listening.
async fn work_behind(settings: &str) -> usize {
    let postgres = Postgres::start().await;
    let pooler = Pooler::before(&postgres, settings).await;
    // Were two cutoffs swapped, that of the denials would take the whole audit log.
    let flags = ["--policy=workspaces", "--prune-interval=1s", "--keep-denials=0s", "--keep-audit=365d"];
    let url = pooler.url();
    let (mut a, b) = tokio::join!(Server::on(&url, &flags), Server::on(&url, &flags));
    let start = a.ok("GetRevision", json!({})).await["revision"].take();
    for round in 0..3 {
        join_all((0..6).map(|number| use_a_tenant(&a, &b, format!("{round}-{number}")))).await;
        eventually("the denials are pruned", async || {
            a.ok("ListAuditEvents", json!({"as_operator": true, "outcome": "denied"})).await["events"] == json!([])
        })
        .await;
    }
    assert_eq!(postgres.count("rolegate.audit WHERE outcome = 'changed' AND resource <> ''").await, 18 * 10);

    postgres.execute("CREATE ROLE app; CREATE TABLE public.notes (tenant text)").await;
    let protect = "rls protect public.notes --type tenant --column tenant --read account:view --write account:edit";
    let protect: Vec<&str> = protect.split(' ').chain(["--role", "app", "--database-url", &url]).collect();
    rolegate(&protect).await.ok();
    let text = rolegate_core::policy::builtin::source("workspaces").unwrap().text + "# changed\n";
    for dry_run in [true, false] {
        b.ok("ApplyPolicy", json!({"policy": {"text": text}, "dry_run": dry_run})).await;
    }
    let listening = postgres.count("pg_stat_activity WHERE query LIKE 'LISTEN%'").await;

    // After a restart, old revisions are known only to the log in Postgres.
    a.restart(Signal::SIGTERM).await;
    let head = a.ok("GetRevision", json!({})).await["revision"].take();
    let watch = v1::WatchRequest { after: start.as_str().unwrap().into(), ..Default::default() };
    let mut stream = a.admin().watch(watch).await.unwrap().into_inner();
    while stream.message().await.unwrap().unwrap().revision != head {}
    assert!(!b.process.log().contains("failed"), "{}", b.process.log());
    listening
}

#[tokio::test]
async fn everything_works_behind_session_pooling_and_commits_are_heard() {
    assert_eq!(work_behind("pool_mode = session").await, 2);
}

#[tokio::test]
async fn everything_works_behind_transaction_pooling() {
    let mut variants = vec![
        "default_pool_size = 3\nserver_round_robin = 1",
        // Nothing outlives a transaction here, so a statement that counts on its session fails every time.
        "default_pool_size = 1\nserver_reset_query = DISCARD ALL\nserver_reset_query_always = 1",
    ];
    if Pooler::minor_version().await >= 21 {
        variants.extend(["default_pool_size = 3\nmax_prepared_statements = 200", "max_prepared_statements = 0"]);
    }
    for variant in variants {
        assert_eq!(work_behind(&format!("pool_mode = transaction\n{variant}")).await, 0, "{variant}");
    }
}

#[tokio::test]
async fn what_a_pooler_will_never_do_stops_the_server_with_the_cause() {
    let postgres = Postgres::start().await;
    let pooler = Pooler::before(&postgres, "pool_mode = statement").await;
    for (url, cause) in [
        (pooler.url(), "statement pooling"),
        (pooler.url() + "x", "no such database"),
        (pooler.url() + "?options=-c%20work_mem%3D1MB", "unsupported startup parameter"),
    ] {
        Server::refused(&["--database-url", &url], &[]).await.error(&[cause]);
    }
}
