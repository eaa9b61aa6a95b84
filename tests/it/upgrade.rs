//! What 0.2.0 stored by its looser rules is as safe afterwards as if it had been written now.

use nix::sys::signal::Signal;

use crate::harness::{Postgres, Server, Value, contains, eventually, json, pluck, project, run};

/// A link to `tenant:a` from its admin, Olga. Cy had a role there afterwards, and gave it up.
const OLGAS_LINK: &str = "rgi_bhOzUByyDxPyLHW7_60fusrAtctmaqf7fsMr_du6AY8";
/// A link from Dee, who was then removed, and made an admin again.
const DEES_LINK: &str = "rgi_k7dPMG6-KOquDYJn-ZAD1UrLsF7vp9HSE45paTXAJto";
const DECLINED: &str = "rgi_PU6Ghio1MfpntyQJYsiqnQITMnAF_l2Hx85EAzow5i0";

/// By a role that may create a schema, and nothing else.
async fn upgraded() -> (Postgres, Server) {
    let postgres = Postgres::start().await;
    let role = "CREATE ROLE plain LOGIN; REVOKE ALL ON DATABASE postgres FROM PUBLIC;
                GRANT CONNECT, CREATE ON DATABASE postgres TO plain";
    postgres.execute(role).await;
    let url = postgres.url().replace("user=rolegate", "user=plain");
    let dump = project("tests/stores/0.2.0-tenants.sql");
    run(postgres.tool("psql").args(["--set=ON_ERROR_STOP=1", &url, "--file"]).arg(dump)).await.ok();
    let server = Server::on(&url, &["--prune-interval=1s"]).await;
    (postgres, server)
}

#[tokio::test]
async fn an_address_goes_back_to_the_tenant_that_learned_it() {
    let (_postgres, server) = upgraded().await;
    let members = async |actor: &str, tenant: &str, search: &str| -> Value {
        server.all("ListMembers", json!({"actor": actor, "resource": tenant, "search": search}), "members").await
    };
    let email = async |actor: &str, tenant: &str, subject: &str| pluck(&members(actor, tenant, subject).await, "email");
    assert_eq!(email("user:olga", "tenant:a", "user:ann").await, ["ann@work.test"]);
    assert_eq!(email("user:eve", "tenant:b", "user:ann").await, [""]);
    assert_eq!(email("user:olga", "tenant:a", "user:bo").await, ["bo@work.test"]);
    assert_eq!(email("user:eve", "tenant:b", "user:bo").await, ["bo@home.test"]);
    assert_eq!(email("user:olga", "tenant:a", "gross OLGA").await, ["olga@app.test"]);
    assert_eq!(pluck(&members("user:eve", "tenant:b", "user:ann").await, "name"), ["Ann"]);
    assert_eq!(members("user:eve", "tenant:b", "work.test").await, json!([]));
}

#[tokio::test]
async fn old_invitations_undo_no_loss_and_a_deleted_tenants_id_is_reserved() {
    let (_postgres, server) = upgraded().await;
    let accept = |token: &str, subject: &str| json!({"token": token, "subject": subject});
    contains(&server.refusal("AcceptInvite", accept(OLGAS_LINK, "user:cy")).await, &["INVITE_REVOKED"]);
    contains(&server.refusal("AcceptInvite", accept(DEES_LINK, "user:new")).await, &["INVIT"]);
    server.ok("AcceptInvite", accept(OLGAS_LINK, "user:new")).await;
    assert_eq!(server.ok("GetInvite", json!({"token": DECLINED})).await["unusable_reason"], "INVITE_DECLINED");

    let claim = json!({"actor": "user:eve", "resource": "tenant:gone"});
    contains(&server.refusal("CreateResource", claim).await, &["RESOURCE_EXISTS"]);
    server.ok("CreateResource", json!({"as_operator": true, "resource": "tenant:gone", "owner": "user:zed"})).await;
}

#[tokio::test]
async fn the_address_of_someone_who_was_erased_leaves_the_audit_log() {
    let (postgres, server) = upgraded().await;
    eventually("it is struck", async || postgres.count("rolegate.erasures").await == 0).await;
    let dump = run(postgres.tool("pg_dump").args(["--schema=rolegate", &postgres.url()])).await.ok();
    assert!(!dump.contains("erased.test") && dump.contains("ann@work.test"));
    let events = server.all("ListAuditEvents", json!({"as_operator": true, "subject": "user:gil"}), "events").await;
    assert_eq!(pluck(&events, "action"), ["DeleteSubject", "AcceptInvite"]);
}

#[tokio::test]
async fn a_migration_that_is_killed_midway_changes_nothing_and_runs_again() {
    let postgres = Postgres::start().await;
    let dump = project("tests/stores/0.2.0-tenants.sql");
    run(postgres.tool("psql").args(["--set=ON_ERROR_STOP=1", &postgres.url(), "--file"]).arg(dump)).await.ok();
    let stored = async || {
        let dump = run(postgres.tool("pg_dump").args(["--schema=rolegate", &postgres.url()])).await.ok();
        // These lines have a random key.
        dump.lines().filter(|line| !line.contains("restrict ")).collect::<Vec<_>>().join("\n")
    };
    // The last statement of the last file takes its time, so every earlier one has run by then.
    let pause = "CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(2); RETURN NEW; END';
                 CREATE TRIGGER pause BEFORE INSERT ON rolegate.migrations FOR EACH ROW WHEN (NEW.version = 11) EXECUTE FUNCTION pause()";
    postgres.execute(pause).await;
    let before = stored().await;

    let mut first = Server::launch(&["--database-url", &postgres.url()], &[]);
    eventually("it is midway", async || postgres.count("pg_stat_activity WHERE wait_event = 'PgSleep'").await == 1)
        .await;
    first.process.signal(Signal::SIGKILL);
    first.process.exit().await;
    assert_eq!(stored().await, before);

    let second = Server::on(&postgres.url(), &[]).await;
    contains(&second.process.log(), &["upgrading: changing the schema"]);
    second.ok("AcceptInvite", json!({"token": OLGAS_LINK, "subject": "user:new"})).await;
    assert_eq!(postgres.count("rolegate.relationships WHERE tenant = ''").await, 0);
}
