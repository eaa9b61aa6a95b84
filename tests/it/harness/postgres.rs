use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rolegate_store::embedded::Embedded;
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, PgConnection};

use super::{Scratch, command, run};

/// A Postgres cluster of the test's own.
pub struct Postgres {
    pub cluster: Embedded,
    _folder: Scratch,
}

/// The data of an empty cluster, to copy: `initdb` takes longer than most tests. The first to need it makes it.
async fn template(binaries: &Path) -> PathBuf {
    static MAKING: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
    let _turn = MAKING.lock().await;
    let version = run(command(binaries.join("postgres")).arg("--version")).await.ok();
    let name = version.replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if !folder.exists() {
        let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let mut first = Postgres::open();
        first.cluster.start().await.unwrap();
        first.cluster.stop().await;
        run(command("cp").arg("-Rp").arg(first.cluster.home().join("data")).arg(scratch.path())).await.ok();
        // Another process may have got there first.
        std::fs::rename(scratch.path(), &folder).ok();
    }
    folder.join("data")
}

impl Postgres {
    fn open() -> Self {
        let folder = Scratch::new();
        Self { cluster: Embedded::open(Path::new(&folder.path("pg"))).unwrap(), _folder: folder }
    }

    pub async fn start() -> Self {
        let mut postgres = Self::open();
        let template = template(postgres.cluster.binaries()).await;
        run(command("cp").arg("-Rp").arg(template).arg(postgres.cluster.home())).await.ok();
        postgres.cluster.start().await.unwrap();
        postgres
    }

    /// A streaming standby of the primary at `url`.
    pub async fn standby(url: &str) -> Self {
        let mut standby = Self::open();
        let home = standby.cluster.home().metadata().unwrap();
        let data = standby.cluster.home().join("data");
        run(standby
            .tool("pg_basebackup")
            .args(["--write-recovery-conf", "--checkpoint=fast", "--dbname", url, "-D"])
            .arg(&data))
        .await
        .ok();
        run(command("chown").args(["-R", &format!("{}:{}", home.uid(), home.gid())]).arg(&data)).await.ok();
        standby.cluster.start().await.unwrap();
        standby
    }

    pub fn url(&self) -> String {
        format!("postgres:///postgres?user=rolegate&host={}", self.cluster.home().display())
    }

    /// For a [`super::Proxy`] to lead to.
    pub fn socket(&self) -> String {
        self.cluster.home().join(".s.PGSQL.5432").display().to_string()
    }

    pub fn tool(&self, name: &str) -> std::process::Command {
        command(self.cluster.binaries().join(name))
    }

    pub async fn connect(&self, role: &str) -> PgConnection {
        self.cluster.options().username(role).options([("search_path", "public")]).connect().await.unwrap()
    }

    pub async fn execute(&self, sql: &str) {
        self.connect("rolegate").await.execute(AssertSqlSafe(sql.to_owned())).await.unwrap();
    }

    /// The rows of a query that gives one column of text.
    pub async fn texts(&self, sql: &str) -> Vec<String> {
        sqlx::query_scalar(AssertSqlSafe(sql.to_owned())).fetch_all(&mut self.connect("rolegate").await).await.unwrap()
    }

    /// `rows` is what follows `FROM`.
    pub async fn count(&self, rows: &str) -> usize {
        self.texts(&format!("SELECT count(*)::text FROM {rows}")).await[0].parse().unwrap()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        use nix::sys::signal::{Signal, kill};
        // Stopped at once and waited for, so that it writes nothing into a folder that is being removed.
        let lock = self.cluster.home().join("data/postmaster.pid");
        let Some(pid) = std::fs::read_to_string(&lock).ok().and_then(|text| text.lines().next()?.parse().ok()) else {
            return;
        };
        kill(nix::unistd::Pid::from_raw(pid), Signal::SIGQUIT).ok();
        (0..500).take_while(|_| lock.exists()).for_each(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    }
}
