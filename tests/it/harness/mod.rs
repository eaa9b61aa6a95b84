//! Real parts for tests to put together.

mod browser;
mod pki;
mod pooler;
mod postgres;
mod proxy;
mod server;

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};

pub use browser::Browser;
pub use pki::Authority;
pub use pooler::Pooler;
pub use postgres::Postgres;
pub use proxy::{Link, Proxy};
pub use serde_json::{Value, json};
pub use server::{Client, Process, Server};
pub use test_support::{World, contains, project, relationship, setting};

pub const BINARY: &str = env!("CARGO_BIN_EXE_rolegate");

/// A loopback address below the ports that the system hands out, so that it stays free across a restart.
pub fn free_address() -> String {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let base = (std::process::id() % 20) as u16 * 600;
    let candidates = std::iter::repeat_with(|| {
        format!("127.0.0.1:{}", 18_000 + (base + NEXT.fetch_add(1, Ordering::Relaxed)) % 12_000)
    });
    candidates.take(1000).find(|address| std::net::TcpListener::bind(address).is_ok()).unwrap()
}

/// Waits until `holds`. The limit is only there to end a test that has failed.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(90);
    while !holds().await {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// A command that none of this machine's settings for Rolegate can reach.
pub fn command(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    let is_setting =
        |name: &str| ["ROLEGATE_", "OTEL_", "DATABASE_URL", "PG"].iter().any(|prefix| name.starts_with(prefix));
    for (name, _) in std::env::vars().filter(|(name, _)| is_setting(name)) {
        command.env_remove(name);
    }
    command.stdin(Stdio::null()).current_dir(project(""));
    command
}

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Asserts exit status 2, with each of `parts` in the error.
    #[track_caller]
    pub fn error(self, parts: &[&str]) {
        assert_eq!(self.code, 2, "{}{}", self.stdout, self.stderr);
        contains(&self.stderr, parts);
    }
}

pub async fn run(command: &mut Command) -> Output {
    let name = command.get_program().to_owned();
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let child = child.unwrap_or_else(|error| panic!("cannot run {name:?} ({error}); scripts/test installs it"));
    let output = tokio::task::spawn_blocking(|| child.wait_with_output()).await.unwrap().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output { code: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub async fn rolegate(args: &[&str]) -> Output {
    run(command(BINARY).args(args)).await
}

/// One field of each entry in a list.
pub fn pluck(list: &Value, field: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap().to_owned()).collect()
}

pub fn strings(list: &Value) -> Vec<String> {
    serde_json::from_value(list.clone()).unwrap()
}

/// A folder that goes when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("rolegate-").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }
}

/// `text` as Notepad saves it with "Unicode": UTF-16, a byte-order mark, and CRLF.
pub fn as_windows_saves(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}
