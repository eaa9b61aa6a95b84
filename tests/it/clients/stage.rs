//! A server, a spy before it, and a client that calls the spy.

use std::process::Command;

use super::driver::Driver;
use super::packages::Language;
use super::spy::Spy;
use crate::harness::{Client, Server, Value, json, project};

pub const OLGA: &str = "user:5b1f0c9e-7a44-4c0b-9d3e-2f6a8c1d7e90";
pub const ORG: &str = "org:0e8d6a52-31c7-4f9b-a6d4-93b5e7c2f018";
pub const TOKEN: &str = "s3cret";

pub struct Stage {
    pub language: Language,
    pub driver: Driver,
    pub spy: Spy,
    pub server: Server,
    /// Calls the server directly.
    pub admin: Client,
}

/// The order to check `subject permission resource`, with `more` keys.
pub fn ask(question: &str, more: Value) -> Value {
    let words: Vec<&str> = question.splitn(3, ' ').collect();
    with(json!({"subject": words[0], "permission": words[1], "resource": words[2]}), more)
}

/// The order for Olga to assign or revoke `subject role resource`.
pub fn grant(grant: &str, more: Value) -> Value {
    let words: Vec<&str> = grant.splitn(3, ' ').collect();
    with(json!({"actor": OLGA, "subject": words[0], "role": words[1], "resource": words[2]}), more)
}

pub fn with(mut order: Value, more: Value) -> Value {
    order.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    order
}

impl Stage {
    /// Olga owns an organization with five documents, and Ann reads them.
    pub async fn set(language: Language, program: Command) -> Self {
        let policy = project("tests/it/clients/policy.yaml").display().to_string();
        let server = Server::alone(&["--policy", &policy, "--tokens", &format!("app:admin:{TOKEN}")]).await;
        let driver = Driver::start(program);
        let spy = Spy::on(&server.address).await;
        let admin = server.with_token(TOKEN);
        let mut stage = Self { language, driver, spy, server, admin };
        stage.connect(json!({})).await;
        stage.driver.ok("create", json!({"actor": OLGA, "resource": ORG})).await;
        for doc in ["doc:1", "doc:2", "doc:3", "doc:4", "doc:Zoë 李"] {
            stage.driver.ok("create", json!({"actor": OLGA, "resource": doc, "parent": ORG})).await;
            stage.driver.ok("assign", grant(&format!("user:ann reader {doc}"), json!({}))).await;
        }
        stage
    }

    /// Replaces the client. Unless `options` say otherwise, its deadline is far beyond what a busy machine needs.
    pub async fn connect(&mut self, options: Value) {
        let usual = json!({"endpoint": self.spy.address, "token": TOKEN, "timeout_ms": 60_000});
        self.driver.ok("connect", with(usual, options)).await;
        self.spy.plan([]);
    }

    pub async fn check(&mut self, question: &str) -> String {
        self.driver.says("check", ask(question, json!({}))).await
    }

    pub fn sidecar(&self, upstream: &str, args: &[&str]) -> Server {
        Server::launch(&[&["--upstream", upstream, "--upstream-token", TOKEN], args].concat(), &[])
    }
}
