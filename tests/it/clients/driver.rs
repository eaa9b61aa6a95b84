//! Gives orders to a program that works one language's client.
//!
//! An order is a line of JSON, whose `do` is `connect`, `check`, `together` (all of `each` at once), `create`, `assign`,
//! `revoke`, `invite`, `batch`, `import`, `watch`, `list` or `serve`. Its other keys are fields of the request, or
//! `tenant`, `headers`, `span` and `timeout_ms`. The reply is a line with `ok`, or with what the error says.

use std::process::{Command, Stdio};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::process::{Child, ChildStdin, ChildStdout};

use crate::harness::Value;

pub struct Driver {
    orders: ChildStdin,
    replies: Lines<BufReader<ChildStdout>>,
    log: tempfile::NamedTempFile,
    _child: Child,
}

/// An answer as JSON, or `code REASON field` with the parts that the error has.
pub fn summary(reply: &Value) -> String {
    if let Some(answer) = reply.get("ok") {
        return answer.to_string();
    }
    // Each language spells the codes in its own way.
    let code = reply["code"].as_str().unwrap_or_else(|| panic!("{reply}")).replace('_', "").to_lowercase();
    let parts = [Some(&*code), reply["reason"].as_str(), reply["field"].as_str()];
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

impl Driver {
    pub fn start(mut program: Command) -> Self {
        let log = tempfile::NamedTempFile::new().unwrap();
        program.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log.reopen().unwrap());
        if !program.get_envs().any(|(name, _)| name == "no_proxy") {
            program.env("no_proxy", "*");
        }
        let mut child = tokio::process::Command::from(program).kill_on_drop(true).spawn().unwrap();
        let orders = child.stdin.take().unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap()).lines();
        Self { orders, replies, log, _child: child }
    }

    pub async fn reply(&mut self, action: &str, mut order: Value) -> Value {
        order["do"] = action.into();
        self.send(order).await
    }

    pub async fn send(&mut self, order: Value) -> Value {
        self.orders.write_all(format!("{order}\n").as_bytes()).await.unwrap();
        let line = tokio::time::timeout(Duration::from_secs(90), self.replies.next_line()).await;
        let line = line.ok().and_then(Result::unwrap).unwrap_or_else(|| panic!("no reply to {order}"));
        serde_json::from_str(&line).unwrap()
    }

    pub async fn ok(&mut self, action: &str, order: Value) -> Value {
        let reply = self.reply(action, order.clone()).await;
        reply.get("ok").unwrap_or_else(|| panic!("{action} {order}: {reply}")).clone()
    }

    pub async fn says(&mut self, action: &str, order: Value) -> String {
        summary(&self.reply(action, order).await)
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- output of the driver:\n{}", std::fs::read_to_string(self.log.path()).unwrap());
        }
    }
}
