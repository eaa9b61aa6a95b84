//! The processes under measurement: Postgres, and servers run as in production.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
use nix::unistd::Pid;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate_core::model::PolicySource;
use rolegate_service::remote::{Authorized, Target, dynamic};
use rolegate_store::Store;
use rolegate_store::embedded::Embedded;
use serde_json::Value;
use sqlx::{AssertSqlSafe, ConnectOptions, PgConnection};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::data::{Query, Row};

pub const TOKEN: &str = "6f3a1c0d9b8e4f27a5c3d1e0b9f8a7c6";

pub struct Database {
    pub cluster: Embedded,
    pub folder: tempfile::TempDir,
}

impl Database {
    /// A store under `policy`, with `rows` copied straight into its table.
    pub async fn seeded(policy: &str, rows: impl Iterator<Item = Row>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut cluster = Embedded::open(&folder.path().join("postgres")).unwrap();
        cluster.start().await.unwrap();
        let mut session = Store::new(cluster.options()).session().await.unwrap();
        session.migrate(Some(&PolicySource::new("benchmark", policy))).await.unwrap();
        let database = Self { cluster, folder };
        let mut rows = rows.peekable();
        let mut connection = database.connect("rolegate").await;
        // Random ids go into an index far more slowly than it can be built afterwards.
        let sql = "SELECT string_agg(indexdef, ';') FROM pg_indexes WHERE tablename = 'relationships'";
        let indexes: String = sqlx::query_scalar(sql).fetch_one(&mut connection).await.unwrap();
        let sql = "ALTER TABLE rolegate.relationships DROP CONSTRAINT relationships_pkey, ALTER tenant SET DEFAULT '';
                   DROP INDEX rolegate.relationships_by_subject, rolegate.relationships_by_expiry, rolegate.relationships_by_tenant";
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
        let mut copy = connection
            .copy_in_raw("COPY rolegate.relationships (resource, relation, subject) FROM STDIN")
            .await
            .unwrap();
        while rows.peek().is_some() {
            copy.send(rows.by_ref().take(20_000).map(|row| row.join("\t") + "\n").collect::<String>().into_bytes())
                .await
                .unwrap();
        }
        copy.finish().await.unwrap();
        let key = "ALTER TABLE rolegate.relationships ADD PRIMARY KEY USING INDEX relationships_pkey";
        for upkeep in ["SET maintenance_work_mem = '1GB'", &indexes, key] {
            sqlx::raw_sql(AssertSqlSafe(upkeep)).execute(&mut connection).await.unwrap();
        }
        session.store_tenants().await.unwrap();
        database.settle(&database.url());
        database
    }

    pub fn url(&self) -> String {
        format!("postgres:///postgres?user=rolegate&host={}", self.cluster.home().display())
    }

    pub async fn connect(&self, role: &str) -> PgConnection {
        self.cluster.options().username(role).options([("search_path", "public")]).connect().await.unwrap()
    }

    /// Of all its processes, those that have ended too.
    pub fn cpu_time(&self) -> Duration {
        const TICK: Duration = Duration::from_millis(10);
        let lock = std::fs::read_to_string(self.cluster.home().join("data/postmaster.pid")).unwrap();
        let first = lock.lines().next().unwrap();
        let children = std::fs::read_to_string(format!("/proc/{first}/task/{first}/children")).unwrap();
        let time = |pid: &str| {
            nix::time::clock_getcpuclockid(Pid::from_raw(pid.parse().ok()?)).and_then(|clock| clock.now()).ok()
        };
        // `cutime` and `cstime`.
        let status = std::fs::read_to_string(format!("/proc/{first}/stat")).unwrap();
        let ended: u32 = status.split(' ').skip(15).take(2).map(|ticks| ticks.parse::<u32>().unwrap()).sum();
        TICK * ended + children.split_whitespace().filter_map(time).map(Duration::from).sum::<Duration>()
    }

    /// Restarts it with these settings.
    pub async fn configure(&mut self, settings: &[&str]) {
        let mut connection = self.connect("rolegate").await;
        for setting in settings {
            sqlx::raw_sql(AssertSqlSafe(format!("ALTER SYSTEM SET {setting}"))).execute(&mut connection).await.unwrap();
        }
        self.cluster.stop().await;
        self.cluster.start().await.unwrap();
    }

    /// Makes another database in the same cluster, and returns its URL.
    pub async fn beside(&self, name: &str) -> String {
        let sql = AssertSqlSafe(format!("CREATE DATABASE {name}"));
        sqlx::raw_sql(sql).execute(&mut self.connect("rolegate").await).await.unwrap();
        self.url().replace("///postgres", &format!("///{name}"))
    }

    /// Does the upkeep that a large load leaves, so that none of it falls into a measurement.
    pub fn settle(&self, url: &str) {
        run_quietly(self.tool("psql").args(["--command", "VACUUM ANALYZE", "--command", "CHECKPOINT", url]));
    }

    pub fn tool(&self, name: &str) -> Command {
        Command::new(self.cluster.binaries().join(name))
    }

    pub async fn stop(mut self) {
        self.cluster.stop().await;
    }
}

/// Keeps this thread on the second core until dropped. Servers that are pinned get the first.
pub struct LoadCore(CpuSet);

impl LoadCore {
    pub fn take() -> Self {
        let before = sched_getaffinity(Pid::from_raw(0)).unwrap();
        let mut only = CpuSet::new();
        only.set(1).unwrap();
        sched_setaffinity(Pid::from_raw(0), &only).unwrap();
        Self(before)
    }
}

impl Drop for LoadCore {
    fn drop(&mut self) {
        sched_setaffinity(Pid::from_raw(0), &self.0).unwrap();
    }
}

/// Runs it to its end, and shows what it said only if it fails.
pub fn run_quietly(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

pub fn is_on_path(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(program).is_file())
}

pub fn free_address() -> String {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

fn channel(url: String) -> Authorized {
    let target = Target { url, token: Some(TOKEN.into()), ..Target::default() };
    target.authorize(target.endpoint().unwrap().connect_lazy()).unwrap()
}

pub struct Server {
    client: OnceLock<Authorized>,
    child: Child,
    pub address: String,
}

impl Server {
    /// Runs `program` with `args`, in which `{}` stands for its address, and waits until it takes connections.
    pub async fn spawn(program: impl AsRef<Path>, args: &[&str], pinned: bool) -> Self {
        let address = free_address();
        let mut command = Command::new(if pinned { "taskset" } else { "env" });
        command
            .args(pinned.then_some(["-c", "0"]).into_iter().flatten())
            .arg(program.as_ref())
            .args(args.iter().map(|arg| arg.replace("{}", &address)));
        let mut server =
            Self { child: command.stdout(Stdio::null()).spawn().unwrap(), address, client: OnceLock::new() };
        while tokio::net::TcpStream::connect(&server.address).await.is_err() {
            server.pause().await;
        }
        server
    }

    async fn pause(&mut self) {
        assert!(self.child.try_wait().unwrap().is_none(), "a server exited");
        tokio::time::sleep(Duration::from_millis(5)).await;
    }

    /// With token authentication, metrics and denial tracking on. `source` says where its relationships come from.
    pub async fn rolegate(source: &[&str], pinned: bool) -> Self {
        let tokens = format!("benchmark:admin:{TOKEN}");
        let ops = free_address();
        let args =
            [&["serve", "--listen", "{}", "--ops-listen", &ops, "--tokens", &tokens, "--log-level", "error"], source]
                .concat();
        let mut server = Self::spawn(env!("CARGO_BIN_EXE_rolegate"), &args, pinned).await;
        let mut health = HealthClient::new(server.channel());
        let deadline = Instant::now() + Duration::from_mins(10);
        while !health
            .check(HealthCheckRequest::default())
            .await
            .is_ok_and(|reply| reply.get_ref().status() == ServingStatus::Serving)
        {
            assert!(Instant::now() < deadline, "a server never became ready");
            server.pause().await;
        }
        server
    }

    pub fn channel(&self) -> Authorized {
        channel(self.address.clone())
    }

    pub async fn call(&self, rpc: &str, request: Value) -> Result<Value, tonic::Status> {
        dynamic::call(self.client.get_or_init(|| self.channel()).clone(), rpc, request).await
    }

    pub async fn ok(&self, rpc: &str, request: Value) -> Value {
        self.call(rpc, request).await.unwrap_or_else(|status| panic!("{rpc}: {status}"))
    }

    /// Runs a client on a thread of its own.
    pub async fn apart<T: Send + 'static>(&self, work: impl AsyncFnOnce(Authorized) -> T + Send + 'static) -> T {
        let address = self.address.clone();
        let run = move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            runtime.block_on(async { work(channel(address)).await })
        };
        tokio::task::spawn_blocking(run).await.unwrap()
    }

    /// Of all its threads, in user and kernel mode.
    pub fn cpu_time(&self) -> Duration {
        nix::time::clock_getcpuclockid(Pid::from_raw(self.child.id().cast_signed())).unwrap().now().unwrap().into()
    }

    /// Asks each of `queries`, which must get its answer.
    pub async fn verify(&self, queries: &[Query]) {
        let mut client = DecisionServiceClient::new(self.client.get_or_init(|| self.channel()).clone());
        for query in queries {
            assert_eq!(client.check(query.request()).await.unwrap().into_inner().allowed, Some(query.allowed));
        }
    }

    /// Its resident bytes, once the allocator has had time to give back what loading used.
    pub async fn settled_bytes(&self) -> f64 {
        tokio::time::sleep(Duration::from_secs(3)).await;
        self.resident_bytes()
    }

    pub fn resident_bytes(&self) -> f64 {
        self.memory("VmRSS:")
    }

    pub fn peak_bytes(&self) -> f64 {
        self.memory("VmHWM:")
    }

    fn memory(&self, field: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status
            .lines()
            .find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB")?.parse::<f64>().ok())
            .unwrap()
            * 1024.0
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
