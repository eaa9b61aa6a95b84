//! The flags of `rolegate serve`, with their defaults. All are checked before a port opens.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::{Args, ValueEnum};
use rolegate_api::listener::Address;
use rolegate_core::model::{bounds, parse_duration};
use rolegate_service::remote::Target;
use rolegate_store::Retention;
use secrecy::SecretString;

use crate::console::InviteUrl;

#[derive(Args, Debug)]
pub struct Config {
    /// The policy of a new store: a built-in name or a file. On the embedded database it also replaces the
    /// stored one, when it has changed; on a shared database a difference only warns
    #[arg(long, value_name = "NAME|FILE")]
    pub policy: Option<String>,
    /// The Postgres to use, also read from DATABASE_URL. Without it, a private one runs in --data-dir
    #[arg(long, value_name = "URL")]
    pub database_url: Option<SecretString>,
    /// A file that has only its password; read at each connection
    #[arg(long, value_name = "FILE", conflicts_with_all = ["data_dir", "upstream"])]
    pub database_password_file: Option<PathBuf>,
    /// The folder of the embedded database [default: ./rolegate-data]
    #[arg(long, value_name = "DIR", conflicts_with = "database_url")]
    pub data_dir: Option<PathBuf>,
    /// Where to serve gRPC: HOST:PORT, or unix:PATH
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:50051")]
    pub listen: Address,
    /// Where to serve gRPC health and /metrics, in plaintext and with no credentials
    #[arg(long, value_name = "ADDRESS")]
    pub ops_listen: Option<Address>,
    /// Where to serve the RPCs as JSON, the AuthZEN API and the console
    #[arg(long, value_name = "ADDRESS")]
    pub http_listen: Option<Address>,
    /// That listener's address as browsers and gateways reach it, for links to the console and AuthZEN's metadata
    #[arg(long, value_name = "URL", value_parser = web_url)]
    pub http_public_url: Option<String>,
    /// More host names that it answers to when it has no credentials, with commas between
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "http_listen")]
    pub http_host: Vec<String>,
    /// Your application's page for accepting an invitation, such as https://example.com/join?token={token}. The
    /// console then hands out links, and not bare tokens
    #[arg(long, value_name = "URL", requires = "http_listen")]
    pub invite_url: Option<InviteUrl>,
    /// The routes file for Envoy's ext_authz; reloaded when it changes
    #[arg(long, value_name = "FILE")]
    pub routes: Option<PathBuf>,
    /// How long to go on answering while out of touch with the store; 2s or more
    #[arg(long, value_name = "DURATION", default_value = "60s", value_parser = at_least::<2>)]
    pub max_staleness: Duration,
    /// Hold only the tenants in use, in a graph of at most this size, such as 256MB [default: hold everything]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_budget: Option<u64>,
    /// Calls in flight, beyond which more are refused
    #[arg(long, value_name = "N", default_value_t = bounds::CALLS, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_in_flight: u32,
    /// Connections, beyond which an idle one is closed for each new one [default: 10000, or fewer with a small budget]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(16..))]
    pub max_connections: Option<u32>,
    /// Streaming replies, of which each sidecar takes one [default: 1024, or 128 on a sidecar]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_streams: Option<u32>,
    /// Ask each client to connect again after this long, so that new replicas get their share [default: never]
    #[arg(long, value_name = "DURATION", value_parser = at_least::<1>)]
    pub max_connection_age: Option<Duration>,
    /// How long to go on serving after SIGTERM, while not ready, so that load balancers can notice
    #[arg(long, value_name = "DURATION", default_value = "1s", value_parser = parse_duration)]
    pub drain_delay: Duration,
    /// How long after that to wait for calls to finish
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = parse_duration)]
    pub drain_timeout: Duration,
    #[command(flatten)]
    pub security: Security,
    #[command(flatten)]
    pub sidecar: Sidecar,
    #[command(flatten)]
    pub records: Records,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Credentials and TLS")]
pub struct Security {
    /// Credentials as NAME:LEVEL:TOKEN, with commas between. The levels are check, follow, write and admin.
    /// Prefer the variable, since flags show in `ps`. Beyond loopback, a token needs 16 characters
    #[arg(long, value_name = "LIST")]
    pub tokens: Option<SecretString>,
    /// A file of the same, one to a line; reloaded when it changes. A SPIFFE id may stand for a token
    #[arg(long, value_name = "FILE")]
    pub tokens_file: Option<PathBuf>,
    /// Be reachable beyond loopback with no credentials, making everyone who can connect an admin
    #[arg(long)]
    pub insecure: bool,
    /// The server's certificate chain, in PEM; reloaded when it changes
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    pub tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    pub tls_key: Option<PathBuf>,
    /// Require client certificates, signed by these authorities
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    pub tls_client_ca: Option<PathBuf>,
    /// Also let in clients that have a token and no certificate
    #[arg(long, requires = "tls_client_ca")]
    pub tls_client_optional: bool,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Sidecar")]
pub struct Sidecar {
    /// Follow this Rolegate instead of a database, and pass writes to it
    #[arg(long, value_name = "URL", conflicts_with_all = ["database_url", "data_dir", "policy"])]
    pub upstream: Option<String>,
    /// The sidecar's own token, of the level follow
    #[arg(long, value_name = "TOKEN", requires = "upstream")]
    pub upstream_token: Option<SecretString>,
    /// A file that has that token
    #[arg(long, value_name = "FILE", requires = "upstream", conflicts_with = "upstream_token")]
    pub upstream_token_file: Option<PathBuf>,
    /// The authorities to trust for upstream, instead of the system's
    #[arg(long, value_name = "FILE", requires = "upstream")]
    pub upstream_ca: Option<PathBuf>,
    /// A client certificate to show upstream
    #[arg(long, value_name = "FILE", requires_all = ["upstream", "upstream_key"])]
    pub upstream_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "FILE", requires = "upstream_cert")]
    pub upstream_key: Option<PathBuf>,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Logs and retention")]
pub struct Records {
    /// How logs are written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub log_format: LogFormat,
    /// The least severe level to log, or a filter such as "warn,rolegate=debug"
    #[arg(long, value_name = "FILTER", default_value = "info")]
    pub log_level: String,
    /// Log every decision
    #[arg(long)]
    pub log_decisions: bool,
    /// How many denied checks a second go to the audit log, after a burst of 10,000 and each tenant's share; 0 for none
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub denials_per_second: u32,
    /// How often to prune
    #[arg(long, value_name = "DURATION", default_value = "10m", value_parser = at_least::<1>)]
    pub prune_interval: Duration,
    /// How long the change log is kept. A follower that is further behind reloads
    #[arg(long, value_name = "DURATION", default_value = "24h", value_parser = parse_duration)]
    pub keep_log: Duration,
    /// How long a relationship is kept after it expires, so that explanations can name it
    #[arg(long, value_name = "DURATION", default_value = "7d", value_parser = parse_duration)]
    pub keep_expired: Duration,
    /// How long an invitation is kept after it expires, is revoked or is used up
    #[arg(long, value_name = "DURATION", default_value = "30d", value_parser = parse_duration)]
    pub keep_invites: Duration,
    /// How long denied checks are kept
    #[arg(long, value_name = "DURATION", default_value = "7d", value_parser = parse_duration)]
    pub keep_denials: Duration,
    /// How long the audit events of changes, refused writes and audited checks are kept [default: for good]
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    pub keep_audit: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

fn at_least<const SECONDS: u64>(text: &str) -> anyhow::Result<Duration> {
    const YEAR: Duration = Duration::from_hours(24 * 365);
    let duration = parse_duration(text)?;
    ensure!((Duration::from_secs(SECONDS)..=YEAR).contains(&duration), "must be at least {SECONDS}s, and at most 365d");
    Ok(duration)
}

fn web_url(text: &str) -> anyhow::Result<String> {
    let is_web = text.parse::<http::Uri>().is_ok_and(|url| matches!(url.scheme_str(), Some("http" | "https")));
    ensure!(is_web, "expected a URL, such as https://authz.example.com");
    Ok(text.to_owned())
}

fn size(text: &str) -> anyhow::Result<u64> {
    let bytes =
        text.trim().parse::<bytesize::ByteSize>().ok().map(|size| size.0).filter(|bytes| (1..1 << 50).contains(bytes));
    bytes.context("expected a size above zero, such as 256MB, 1.5GB or 512Mi")
}

impl Sidecar {
    pub fn target(&self) -> Option<Target> {
        Some(Target {
            url: self.upstream.clone()?,
            token: self.upstream_token.clone(),
            token_file: self.upstream_token_file.clone(),
            ca: self.upstream_ca.clone(),
            identity: self.upstream_cert.clone().zip(self.upstream_key.clone()),
        })
    }
}

impl Records {
    pub fn retention(&self) -> Retention {
        Retention {
            log: self.keep_log,
            expired: self.keep_expired,
            invites: self.keep_invites,
            denials: self.keep_denials,
            audit: self.keep_audit,
        }
    }
}
