//! The flags that every client command has, and calls through them.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow};
use clap::Args;
use rolegate_client::client::internal::is_timeout;
use rolegate_core::model::parse_duration;
use rolegate_service::remote::{Authorized, Target, dynamic};
use rolegate_service::wire::status;
use secrecy::SecretString;
use serde_json::Value;

use super::output;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Connection")]
pub struct Connection {
    #[arg(skip)]
    is_destination: bool,
    /// The server: http://HOST:PORT, https://HOST:PORT or unix:PATH
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:50051")]
    endpoint: String,
    /// The caller's token. Prefer the variable, since flags show in `ps`
    #[arg(long)]
    token: Option<SecretString>,
    /// The authorities to trust, instead of the system's
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
    /// A client certificate, in PEM
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
    /// How long to wait for each reply
    #[arg(long, value_name = "DURATION", default_value = "10m", value_parser = parse_duration)]
    timeout: Duration,
    /// Print the reply as JSON
    #[arg(long)]
    pub json: bool,
}

pub fn refusal(status: tonic::Status) -> anyhow::Error {
    if is_timeout(&status) {
        return anyhow!("DEADLINE_EXCEEDED: no reply within --timeout; a write may or may not have been committed");
    }
    anyhow!(status::describe(&status))
}

impl Connection {
    /// The same flags for another server, with its own token if it has one.
    pub fn to(&self, endpoint: &str, token: Option<SecretString>) -> Self {
        Self {
            endpoint: endpoint.to_owned(),
            token: token.or_else(|| self.token.clone()),
            is_destination: true,
            ..self.clone()
        }
    }

    pub async fn open(&self) -> anyhow::Result<Authorized> {
        let identity = self.cert.clone().zip(self.key.clone());
        let target = Target {
            url: self.endpoint.clone(),
            token: self.token.clone(),
            token_file: None,
            ca: self.ca.clone(),
            identity,
        };
        let endpoint = target.endpoint()?.timeout(self.timeout).http2_keep_alive_interval(Duration::from_secs(30));
        let channel = endpoint.connect().await.map_err(|error| anyhow!("{}", anyhow::Error::from(error).root_cause()));
        let flag = if self.is_destination { "another --to" } else { "--endpoint" };
        target.authorize(
            channel.with_context(|| format!("cannot reach {}; start a server, or pass {flag}", self.endpoint))?,
        )
    }

    pub async fn call(&self, rpc: &str, request: Value) -> anyhow::Result<Value> {
        self.pages(rpc, request, 0).await
    }

    /// Calls a listing page after page, until its lists have `enough` entries or it ends.
    pub async fn pages(&self, rpc: &str, mut request: Value, enough: usize) -> anyhow::Result<Value> {
        let channel = self.open().await?;
        let mut whole = dynamic::call(channel.clone(), rpc, request.clone()).await.map_err(refusal)?;
        let size = |reply: &Value| {
            reply.as_object().into_iter().flatten().filter_map(|(_, list)| list.as_array()).map(Vec::len).sum::<usize>()
        };
        while whole["next_page_token"].as_str().is_some_and(|token| !token.is_empty()) && size(&whole) < enough {
            request["page_token"] = whole["next_page_token"].take();
            let Value::Object(page) = dynamic::call(channel.clone(), rpc, request.clone()).await.map_err(refusal)?
            else {
                break;
            };
            for (name, value) in page {
                match (&mut whole[&name], value) {
                    (Value::Array(list), Value::Array(more)) => list.extend(more),
                    (Value::Object(map), Value::Object(more)) => map.extend(more),
                    (field, value) => *field = value,
                }
            }
        }
        Ok(whole)
    }

    /// Prints `reply` as JSON if that was asked for, and otherwise through `show`.
    pub fn print(&self, reply: &Value, show: impl FnOnce(&Value) -> anyhow::Result<()>) -> anyhow::Result<()> {
        if self.json { output::json(reply) } else { show(reply) }
    }
}
