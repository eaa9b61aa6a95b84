//! The database URL means what it means to libpq, or stops the server with the cause.

use nix::sys::signal::Signal;

use crate::harness::{Authority, Client, Link, Pooler, Postgres, Proxy, Scratch, Server, eventually, run};

#[tokio::test]
async fn tls_is_never_weaker_than_with_libpq() {
    let postgres = Postgres::start().await;
    let files = Pooler::readable();
    let home = Scratch::new();
    let ours = Authority::new(&files, "ours");
    let other = Authority::new(&files, "other");
    let (certificate, key) = ours.issue(&files, "server", "spiffe://test/db");
    let settings = format!("client_tls_cert_file = {certificate}\nclient_tls_key_file = {key}\nclient_tls_sslmode");
    let secure = Pooler::before(&postgres, &format!("{settings} = require")).await;
    let mutual =
        Pooler::before(&postgres, &format!("{settings} = verify-ca\nclient_tls_ca_file = {}", ours.file)).await;
    let plain = Pooler::before(&postgres, "").await;
    let right = &ours.file;
    let wrong = &other.file;
    let absent = files.path("absent.pem");
    let url = |query: String| format!("{}?{query}", secure.url());
    // The certificate is for 127.0.0.1.
    let misnamed = |query: String| url(query).replace("127.0.0.1", "db.test") + "&hostaddr=127.0.0.1";
    let own_key = home.file("client.key", std::fs::read(&key).unwrap());
    std::fs::set_permissions(&own_key, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    home.file("trusting/.postgresql/root.crt", std::fs::read(wrong).unwrap());
    let none = ("NOTHING", "");
    let trusting = home.path("trusting");

    for (url, variable, refusal) in [
        (url("sslmode=require".into()), none, ""),
        (url("sslmode=allow".into()), none, ""),
        (url(format!("sslmode=require&sslrootcert={right}")), none, ""),
        (url(format!("sslmode=verify-full&sslrootcert={right}")), none, ""),
        (misnamed(format!("sslmode=verify-ca&sslrootcert={right}")), none, ""),
        (format!("{}?sslmode=require&sslcert={certificate}&sslkey={own_key}", mutual.url()), none, ""),
        (url(format!("sslmode=require&sslrootcert={wrong}")), none, "UnknownIssuer"),
        (misnamed(format!("sslmode=require&sslrootcert={wrong}&host=/tmp")), none, "UnknownIssuer"),
        (url("sslmode=require".into()), ("PGSSLROOTCERT", wrong), "UnknownIssuer"),
        (url("sslmode=require".into()), ("HOME", &trusting), "UnknownIssuer"),
        // The system's roots do not count beside a file.
        (url(format!("sslmode=verify-ca&sslrootcert={wrong}")), ("SSL_CERT_FILE", right), "UnknownIssuer"),
        (misnamed(format!("sslmode=verify-full&sslrootcert={right}")), none, "not valid for name"),
        (url("sslmode=verify-ca".into()), none, "needs a file in sslrootcert"),
        (url(format!("sslmode=verify-full&sslrootcert={absent}")), none, "absent.pem"),
        (url(format!("sslmode=verify-ca&sslrootcert={key}")), none, "no certificate in PEM"),
        (url("sslrootcert=system".into()), ("SSL_CERT_FILE", wrong), "UnknownIssuer"),
        (misnamed("sslrootcert=system".into()), ("SSL_CERT_FILE", right), "not valid for name"),
        (url("sslmode=require&channel_binding=require".into()), none, "channel_binding is not supported"),
        (url("sslmode=require".into()), ("PGCHANNELBINDING", "require"), "PGCHANNELBINDING"),
        (format!("{}?sslmod=require", plain.url()), none, "did you mean \"sslmode\"?"),
        (format!("{}?sslmode=require", plain.url()), none, "does not support TLS"),
        (format!("{}?ssl=true", plain.url()), none, "does not support TLS"),
        (plain.url(), ("PGSSLMODE", "verify_full"), "sslmode must be"),
        (format!("{}?gssencmode=require", plain.url()), none, "gssencmode"),
    ] {
        let args = ["--database-url", &url];
        let variables = [("HOME", &*home.path("")), variable];
        if refusal.is_empty() {
            Server::launch(&args, &variables).ready().await;
        } else {
            Server::refused(&args, &variables).await.error(&[refusal]);
        }
        // libpq 15 takes "system" for the name of a file, and does without one that is missing.
        if !url.contains("=system") {
            let libpq = run(postgres.tool("psql").args([&url, "--command", "SELECT"]).envs(variables)).await;
            assert_eq!(libpq.code == 0, refusal.is_empty(), "{url} {variable:?}: {libpq:?}");
        }
    }

    let system = [("SSL_CERT_FILE", right.as_str()), ("HOME", &home.path(""))];
    for query in ["sslrootcert=system", "sslmode=verify-full"] {
        Server::launch(&["--database-url", &url(query.into())], &system).ready().await;
    }
    let weak = url("sslrootcert=system&sslmode=require".into());
    Server::refused(&["--database-url", &weak], &system).await.error(&["needs sslmode=verify-full"]);
}

#[tokio::test]
async fn no_secret_of_the_url_or_the_password_file_reaches_the_log() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let passwords = files.file("pgpass", "a-line-with-s3cret-and-no-colon\n");
    std::fs::set_permissions(&passwords, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    for more in ["&sslpassword=s3cret&password=s3cret", ""] {
        let args = ["--database-url", &(postgres.url() + more), "--log-level", "trace"];
        let mut server = Server::launch(&args, &[("PGPASSFILE", &passwords)]).ready().await;
        server.stop(Signal::SIGTERM).await;
        assert!(!server.process.log().contains("s3cret"), "{}", server.process.log());
    }
    for url in [
        "postgres://u:s3cret/x@127.0.0.1/db",
        "postgres://127.0.0.1/db?pasword=s3cret",
        "postgres://127.0.0.1/db?password=a&s3cret=b",
        "postgres://127.0.0.1/db&password=s3cret",
        "u:s3cret@127.0.0.1",
    ] {
        let output = Server::refused(&["--database-url", url], &[]).await;
        assert!(output.code == 2 && !output.stderr.contains("s3cret"), "{output:?}");
    }
}

#[tokio::test]
async fn among_several_hosts_the_primary_is_found_and_found_again_after_a_failover() {
    let mut primary = Postgres::start().await;
    let to_primary = Proxy::to(&primary.socket()).await;
    let dead = Proxy::to(&primary.socket()).await;
    dead.set(Link::Cut);
    let standby = Postgres::standby(&to_primary.database_url()).await;
    let to_standby = Proxy::to(&standby.socket()).await;
    let hosts = [&dead, &to_standby, &to_primary].map(|proxy| proxy.address.as_str()).join(",");
    let server =
        Server::on(&format!("postgres://rolegate@{hosts}/postgres?target_session_attrs=read-write"), &[]).await;
    server.assign("user:o owner tenant:t").await;
    let members = async || {
        let request = serde_json::json!({"as_operator": true, "resource": "tenant:t"});
        server.ok("ListMembers", request).await["members"].as_array().unwrap().len()
    };
    assert_eq!(members().await, 1);
    eventually("the standby has it", async || {
        standby.count("pg_tables WHERE tablename = 'relationships'").await == 1
            && standby.count("rolegate.relationships").await == 1
    })
    .await;

    primary.cluster.signal(Signal::SIGQUIT).await;
    standby.execute("SELECT pg_promote()").await;
    let grant = Client::as_operator("user:new analyst tenant:t");
    eventually("writes go on", async || server.call("AssignRole", grant.clone()).await.is_ok()).await;
    assert_eq!((members().await, standby.count("rolegate.relationships").await), (2, 2));
}

#[tokio::test]
async fn the_tests_run_on_the_postgres_that_was_asked_for() {
    let version = Postgres::start().await.texts("SELECT current_setting('server_version_num')").await.remove(0);
    let major = version.parse::<u64>().unwrap() / 10_000;
    assert!(major >= 14);
    assert_eq!(major, crate::harness::setting("POSTGRES", major));
}
