//! A real Postgres role whose password changes, whose statements are cut short, or who may not write.

use nix::sys::signal::Signal;
use sqlx::Executor;

use crate::budget::Budgeted;
use crate::harness::{Client, Postgres, Scratch, Server, contains, eventually, json};

/// A cluster with the role `app`, who needs a password. Returns its URL, which has none.
async fn with_login(password: &str) -> (Postgres, String) {
    let postgres = Postgres::start().await;
    let rules = "local all app scram-sha-256\nlocal all all trust\n";
    std::fs::write(postgres.cluster.home().join("data/pg_hba.conf"), rules).unwrap();
    let role = format!("CREATE ROLE app LOGIN PASSWORD '{password}'; GRANT CREATE ON DATABASE postgres TO app");
    postgres.execute(&format!("{role}; SELECT pg_reload_conf()")).await;
    let url = postgres.url().replace("user=rolegate", "user=app");
    let is_asked = async || crate::harness::run(postgres.tool("psql").args([&url, "-wc", "SELECT"])).await.code != 0;
    eventually("Postgres asks for the password", is_asked).await;
    (postgres, url)
}

#[tokio::test]
async fn a_changed_password_is_read_from_its_file_at_the_next_connection() {
    let files = Scratch::new();
    // As `echo` and Notepad save a password, and as libpq's file has it.
    for (variable, start, end) in [
        ("ROLEGATE_DATABASE_PASSWORD_FILE", "", "\n"),
        ("ROLEGATE_DATABASE_PASSWORD_FILE", "\u{feff}", " \r\n \r\n"),
        ("PGPASSFILE", "*:*:*:app:", "\n"),
    ] {
        let (postgres, url) = with_login("first one").await;
        let file = files.file("password", format!("{start}first one{end}"));
        std::fs::set_permissions(&file, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
        let server =
            Server::launch(&["--database-url", &url, "--memory-budget", "64MB"], &[(variable, &file)]).ready().await;
        server.assign("user:o owner tenant:t").await;

        files.file("password", format!("{start}sécond{end}"));
        let cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'app'";
        postgres.execute("ALTER ROLE app PASSWORD 'sécond'").await;
        postgres.execute(cut).await;
        for (rpc, request) in [
            ("ListAuditEvents", json!({"as_operator": true, "resource": "tenant:t"})),
            ("AssignRole", Client::as_operator("user:o owner tenant:other")),
            ("GetRevision", json!({"consistency": {"latest": true}})),
        ] {
            eventually(rpc, async || server.call(rpc, request.clone()).await.is_ok()).await;
        }
    }
}

#[tokio::test]
async fn a_password_that_cannot_be_sent_is_named_as_the_cause_and_not_shown() {
    let (_postgres, url) = with_login("s3cret🔑").await;
    let refusal = Server::refused(&["--database-url", &url], &[("PGPASSWORD", "s3cret🔑")]).await;
    assert!(!refusal.stderr.contains("s3cret") && !refusal.stderr.contains(['🔑', '\\']), "{}", refusal.stderr);
    refusal.error(&["password", "emoji"]);
}

#[tokio::test]
async fn the_roles_own_timeouts_stop_neither_a_migration_nor_a_load() {
    let (postgres, url) = with_login("p").await;
    let url = format!("{url}&password=p");
    postgres.execute("ALTER ROLE app SET statement_timeout = 5").await;
    if postgres.count("pg_settings WHERE name = 'transaction_timeout'").await == 1 {
        postgres.execute("ALTER ROLE app SET transaction_timeout = 100").await;
    }
    Server::on(&url, &[]).await;
    let seed = "INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
                SELECT 'tenant:t', 'tenant:t', 'owner', 'user:' || n FROM generate_series(1, 50000) AS n";
    postgres.execute(seed).await;
    for budget in [&[][..], &["--memory-budget", "64MB"]] {
        assert!(Server::on(&url, budget).await.allows("user:50000 owner tenant:t").await);
    }
}

#[tokio::test]
async fn on_a_read_only_primary_a_server_starts_and_answers_checks_and_writes_again_later() {
    let postgres = Postgres::start().await;
    let mut server = Server::on(&postgres.url(), &["--policy", "tenant-roles"]).await;
    server.assign("user:o owner tenant:t").await;
    let mut superuser = postgres.connect("rolegate").await;
    let mut set_read_only = async |value: &str| {
        let sql = format!("ALTER SYSTEM SET default_transaction_read_only = {value}");
        superuser.execute(sqlx::AssertSqlSafe(sql)).await.unwrap();
        superuser.execute("SELECT pg_reload_conf()").await.unwrap();
        let shown = async || postgres.texts("SHOW default_transaction_read_only").await == [value];
        eventually("Postgres has reloaded", shown).await;
    };
    set_read_only("on").await;
    server.restart(Signal::SIGKILL).await;
    let budgeted = Server::on(&postgres.url(), &["--memory-budget", "64MB"]).await;
    let write = Client::as_operator("user:new contact tenant:t");
    for server in [&server, &budgeted] {
        assert!(server.check_with("user:o owner tenant:t", json!({"latest": true})).await.unwrap());
        contains(&server.refusal("AssignRole", write.clone()).await, &["STORE_UNAVAILABLE", "read-only"]);
    }
    set_read_only("off").await;
    eventually("it writes", async || server.call("AssignRole", write.clone()).await.is_ok()).await;
}

#[tokio::test]
async fn a_long_transaction_in_the_database_shows_in_a_metric() {
    let postgres = Postgres::start().await;
    let writer = Server::on(&postgres.url(), &[]).await;
    let mut report = postgres.connect("rolegate").await;
    report.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1").await.unwrap();
    for number in 0..50 {
        writer.assign(&format!("user:{number} owner tenant:t")).await;
    }
    let server = Budgeted::start("64MB", &["--database-url", &postgres.url()]).await;
    eventually("the age shows", async || server.metric("rolegate_database_oldest_snapshot_age").await >= 50).await;
}
