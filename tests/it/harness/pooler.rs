use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;

use super::{Postgres, Process, Proxy, Scratch, command, free_address, run};

/// A PgBouncer of the test's own, on loopback: the first on `PATH`.
pub struct Pooler {
    pub address: String,
    _process: Process,
    _proxy: Proxy,
    _files: Scratch,
}

impl Pooler {
    /// The 18 of `PgBouncer 1.18.0`.
    pub async fn minor_version() -> u32 {
        run(command("pgbouncer").arg("--version")).await.ok().split('.').nth(1).unwrap().parse().unwrap()
    }

    /// `settings` are lines for the section `[pgbouncer]`. A file that they name must be readable by anyone.
    pub async fn before(postgres: &Postgres, settings: &str) -> Self {
        let proxy = Proxy::to(&postgres.socket()).await;
        let files = Self::readable();
        let address = free_address();
        let port = |address: &str| address.split_once(':').unwrap().1.to_owned();
        let config = format!(
            "[databases]\npostgres = host=127.0.0.1 port={}\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {}\nunix_socket_dir =\n\
             auth_type = trust\nauth_file = {}\nserver_tls_sslmode = disable\nlog_connections = 0\nlog_disconnections = 0\n{settings}\n",
            port(&proxy.address),
            port(&address),
            files.file("users", "\"rolegate\" \"\"\n"),
        );
        let mut pgbouncer = command("pgbouncer");
        pgbouncer.arg(files.file("pgbouncer.ini", config)).current_dir("/");
        if nix::unistd::Uid::effective().is_root() {
            pgbouncer.uid(nix::unistd::User::from_name("nobody").unwrap().unwrap().uid.as_raw());
        }
        let process = Process::spawn(&mut pgbouncer);
        process.logs("process up").await;
        Self { address, _process: process, _proxy: proxy, _files: files }
    }

    /// A folder that PgBouncer's own user can read.
    pub fn readable() -> Scratch {
        let files = Scratch::new();
        std::fs::set_permissions(files.path(""), std::fs::Permissions::from_mode(0o755)).unwrap();
        files
    }

    pub fn url(&self) -> String {
        format!("postgres://rolegate@{}/postgres", self.address)
    }
}
