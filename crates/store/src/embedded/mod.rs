//! A real Postgres in the data folder, for when no database URL is given.
//!
//! It listens only on a socket that no other user can reach. It stops with the server, even when the
//! server is killed, and is started again if it dies first.

mod binaries;
mod folder;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use tokio::process::{Child, Command};

use self::folder::Folder;

const USER: &str = "rolegate";
const SOCKET: &str = ".s.PGSQL.5432";
const POLL: Duration = Duration::from_millis(20);

pub struct Embedded {
    folder: Folder,
    binaries: PathBuf,
    running: Option<Running>,
}

struct Running {
    postgres: Child,
    /// A shell that waits on a pipe from this process, and stops Postgres when the pipe closes.
    watchdog: Child,
}

impl Embedded {
    /// Locks the folder and finds Postgres. Nothing runs yet.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let folder = Folder::open(path)?;
        Ok(Self { binaries: binaries::find(folder.version())?, folder, running: None })
    }

    pub fn options(&self) -> PgConnectOptions {
        PgConnectOptions::new_without_pgpass()
            .socket(&self.folder.handle)
            .port(5432)
            .username(USER)
            .database("postgres")
            .ssl_mode(sqlx::postgres::PgSslMode::Disable)
    }

    /// The folder of the socket, which `psql` and `pg_dump` take as their host.
    pub fn home(&self) -> &Path {
        &self.folder.home
    }

    /// The folder of Postgres's programs.
    pub fn binaries(&self) -> &Path {
        &self.binaries
    }

    /// Creates the database if there is none, starts Postgres, and waits until it takes connections.
    pub async fn start(&mut self) -> anyhow::Result<()> {
        if !self.folder.home.join("data").exists() {
            self.initialize().await?;
        }
        let deadline = Instant::now() + Duration::from_secs(30);
        loop {
            self.clear_predecessor().await;
            match self.launch().await {
                // The processes of a killed predecessor may still be letting go of the folder.
                Err(error)
                    if Instant::now() < deadline
                        && ["already exists", "still in use"].iter().any(|sign| error.to_string().contains(sign)) =>
                {
                    tokio::time::sleep(POLL * 5).await;
                }
                outcome => return outcome,
            }
        }
    }

    async fn initialize(&self) -> anyhow::Result<()> {
        // Made aside and renamed, so that being killed here leaves no half-made database.
        let name = format!("new-{}", std::process::id());
        for entry in fs::read_dir(&self.folder.home)?
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().starts_with("new-"))
        {
            fs::remove_dir_all(entry.path()).ok();
        }
        let mut initdb = self.folder.command(self.binaries.join("initdb"));
        initdb
            .args(["--auth=trust", "--encoding=UTF8", "--locale=C", "--username", USER, "--pgdata"])
            .arg(self.folder.handle.join(&name));
        let output = initdb.kill_on_drop(true).output().await.context("cannot run initdb")?;
        if !output.status.success() {
            bail!("initdb failed: {}", String::from_utf8_lossy(&output.stderr).trim());
        }
        fs::rename(self.folder.home.join(name), self.folder.home.join("data"))?;
        Ok(fs::File::open(&self.folder.home)?.sync_all()?)
    }

    /// With the folder locked, a Postgres that still runs in it was left by a killed server.
    async fn clear_predecessor(&self) {
        let home = &self.folder.home;
        if let Ok(stream) = tokio::net::UnixStream::connect(self.folder.handle.join(SOCKET)).await {
            stream
                .peer_cred()
                .ok()
                .and_then(|peer| peer.pid())
                .filter(|pid| *pid > 1)
                .map(|pid| kill(Pid::from_raw(pid), Signal::SIGINT));
            return;
        }
        // A dead one's id may now belong to a zombie or a stranger, which Postgres would take for itself.
        // It knows better than to suspect its own parent, and still checks that the memory is free.
        let Ok(lock) = fs::read_to_string(home.join("data/postmaster.pid")) else { return };
        let (pid, rest) = lock.split_once('\n').unwrap_or_default();
        let is_gone = |status: String| !status.contains("(postgres) ") || status.contains(") Z ");
        if fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(is_gone) || lock.is_empty() {
            fs::write(home.join("data/postmaster.pid"), format!("{}\n{rest}", std::process::id())).ok();
            fs::remove_file(home.join(format!("{SOCKET}.lock"))).ok();
        }
    }

    async fn launch(&mut self) -> anyhow::Result<()> {
        let handle = &self.folder.handle;
        let log_path = self.folder.home.join("postgres.log");
        let log = fs::File::create(&log_path)?;
        let mut command = self.folder.command(self.binaries.join("postgres"));
        command.arg("-D").arg(handle.join("data")).arg(format!("--unix_socket_directories=\"{}\"", handle.display()));
        command.args(["--listen_addresses=", "--port=5432", "--unix_socket_permissions=0700", "--log_checkpoints=off"]);
        let postgres = command.stdout(log.try_clone()?).stderr(log).spawn().context("cannot run postgres")?;
        let pid = postgres.id().context("Postgres is gone")?;
        let mut watchdog = Command::new("/bin/sh");
        watchdog.args(["-c", "trap '' TERM HUP; read _; kill -INT \"$0\"", &pid.to_string()]);
        let watchdog = watchdog
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .context("cannot run /bin/sh")?;
        self.running = Some(Running { postgres, watchdog });

        let options = self.options();
        let status_file = self.folder.home.join("data/postmaster.pid");
        let own_pid = format!("{pid}\n");
        let ready = async {
            // The socket may still be a predecessor's, so the lock file must name this one first.
            while !fs::read_to_string(&status_file).is_ok_and(|text| text.starts_with(&own_pid))
                || options.connect().await.is_err()
            {
                tokio::time::sleep(POLL).await;
            }
        };
        tokio::select! {
            () = ready => Ok(()),
            () = self.exited() => bail!("the embedded Postgres did not start:\n{}", fs::read_to_string(log_path)?.trim()),
        }
    }

    /// Returns when Postgres is not running.
    pub async fn exited(&mut self) {
        let Some(running) = &mut self.running else { return };
        running.postgres.wait().await.ok();
        // Killed before its pipe closes, so that it never signals an id that has been reused.
        running.watchdog.start_kill().ok();
        self.running = None;
    }

    /// Shuts Postgres down cleanly.
    pub async fn stop(&mut self) {
        self.signal(Signal::SIGINT).await;
    }

    /// Sends one of Postgres's shutdown signals, and waits for it to go.
    pub async fn signal(&mut self, signal: Signal) {
        let pid = self.running.as_ref().and_then(|running| running.postgres.id());
        pid.map(|pid| kill(Pid::from_raw(pid.cast_signed()), signal));
        self.exited().await;
    }
}
