use std::fs::File;
use std::ops::Deref;
use std::process::{Child, Command};

use nix::sys::signal::{Signal, kill};
use rolegate::v1::admin_service_client::AdminServiceClient;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate_service::remote::{Authorized, Target, dynamic};
use rolegate_service::wire::status;
use tonic::Status;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::{BINARY, Output, Postgres, Scratch, Value, command, eventually, free_address, json, run};

/// A child process, with its output in a file. It is killed when dropped.
pub struct Process {
    child: Child,
    log: tempfile::NamedTempFile,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let log = tempfile::NamedTempFile::new().unwrap();
        let output = || File::options().append(true).open(log.path()).unwrap();
        let child = command.stdout(output()).stderr(output()).spawn();
        Self {
            child: child.unwrap_or_else(|error| {
                panic!("cannot run {:?} ({error}); scripts/test installs it", command.get_program())
            }),
            log,
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    pub async fn logs(&self, text: &str) {
        eventually(&format!("the log has {text:?}"), async || self.log().contains(text)).await;
    }

    pub fn signal(&self, signal: Signal) {
        kill(nix::unistd::Pid::from_raw(self.id().cast_signed()), signal).unwrap();
    }

    #[track_caller]
    pub fn assert_running(&mut self) {
        assert!(self.child.try_wait().unwrap().is_none(), "it exited");
    }

    /// The exit status, unless it was killed.
    pub async fn exit(&mut self) -> Option<i32> {
        eventually("the process exits", async || self.child.try_wait().unwrap().is_some()).await;
        self.child.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        if std::thread::panicking() {
            let log = self.log();
            eprintln!(
                "--- output of process {}:\n{}",
                self.id(),
                &log[log.floor_char_boundary(log.len().saturating_sub(3000))..]
            );
        }
    }
}

/// Calls RPCs by name, with JSON.
#[derive(Clone)]
pub struct Client {
    pub target: Target,
    pub channel: Authorized,
}

impl Client {
    pub fn to(target: Target) -> Self {
        Self { channel: target.authorize(target.endpoint().unwrap().connect_lazy()).unwrap(), target }
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self::to(Target { token: Some(token.into()), ..self.target.clone() })
    }

    pub fn admin(&self) -> AdminServiceClient<Authorized> {
        AdminServiceClient::new(self.channel.clone())
    }

    pub fn decisions(&self) -> DecisionServiceClient<Authorized> {
        DecisionServiceClient::new(self.channel.clone())
    }

    pub async fn call(&self, rpc: &str, request: Value) -> Result<Value, Status> {
        dynamic::call(self.channel.clone(), rpc, request).await
    }

    pub async fn ok(&self, rpc: &str, request: Value) -> Value {
        self.call(rpc, request).await.unwrap_or_else(|status| panic!("{rpc}: {}", status::describe(&status)))
    }

    /// `CODE (REASON): message`, of a call that must fail.
    pub async fn refusal(&self, rpc: &str, request: Value) -> String {
        status::describe(&self.call(rpc, request).await.expect_err(rpc))
    }

    /// `question` is `subject permission resource`.
    pub async fn check_with(&self, question: &str, consistency: Value) -> Result<bool, Status> {
        let [subject, permission, resource] = words(question);
        let request =
            json!({"subject": subject, "permission": permission, "resource": resource, "consistency": consistency});
        Ok(self.call("Check", request).await?["allowed"].as_bool().unwrap())
    }

    pub async fn allows(&self, question: &str) -> bool {
        self.check_with(question, json!({})).await.unwrap()
    }

    /// `grant` is `subject role resource`. Returns the revision.
    pub async fn assign(&self, grant: &str) -> Value {
        self.ok("AssignRole", Self::as_operator(grant)).await["revision"].take()
    }

    pub async fn revoke(&self, grant: &str) -> Value {
        self.ok("RevokeRole", Self::as_operator(grant)).await["revision"].take()
    }

    pub fn as_operator(grant: &str) -> Value {
        let [subject, role, resource] = words(grant);
        json!({"as_operator": true, "subject": subject, "role": role, "resource": resource})
    }

    /// Every entry of a listing, page after page.
    pub async fn all(&self, rpc: &str, mut request: Value, field: &str) -> Value {
        let mut entries = Vec::new();
        loop {
            let mut page = self.ok(rpc, request.clone()).await;
            entries.append(page[field].as_array_mut().unwrap());
            if page["next_page_token"] == "" {
                return entries.into();
            }
            request["page_token"] = page["next_page_token"].take();
        }
    }

    /// `None` if nothing answers.
    pub async fn health(&self, service: &str) -> Option<bool> {
        let reply = HealthClient::new(self.channel.clone()).check(HealthCheckRequest { service: service.into() }).await;
        reply.ok().map(|reply| reply.into_inner().status() == ServingStatus::Serving)
    }

    /// Runs a client command against this server.
    pub async fn cli(&self, args: &[&str]) -> Output {
        run(command(BINARY).args(args).args(["--endpoint", &self.target.url])).await
    }
}

fn words(text: &str) -> [&str; 3] {
    text.split(' ').collect::<Vec<_>>().try_into().unwrap()
}

/// A `rolegate serve` process, and a client of it.
pub struct Server {
    pub process: Process,
    pub address: String,
    pub client: Client,
    command: Command,
    /// Dropped last, once the server is gone.
    _postgres: Option<Postgres>,
    pub files: Scratch,
}

impl Server {
    /// Starts one without waiting for it.
    pub fn launch(args: &[&str], variables: &[(&str, &str)]) -> Self {
        Self::launch_at(&free_address(), &[], args, variables)
    }

    /// `wrapper` is a program that executes the server, with its own arguments.
    pub fn launch_at(address: &str, wrapper: &[&str], args: &[&str], variables: &[(&str, &str)]) -> Self {
        let address = address.to_owned();
        let line = [wrapper, &[BINARY, "serve"]].concat();
        let mut command = command(line[0]);
        command
            .args(&line[1..])
            .env("ROLEGATE_LISTEN", &address)
            .env("ROLEGATE_DRAIN_DELAY", "0s")
            .envs(std::env::var("BUDGET").map(|budget| ("ROLEGATE_MEMORY_BUDGET", budget)))
            .args(args)
            .envs(variables.iter().copied());
        let client = Client::to(Target { url: address.clone(), ..Target::default() });
        Self { process: Process::spawn(&mut command), address, client, command, _postgres: None, files: Scratch::new() }
    }

    /// Starts one that must stop by itself. If it becomes ready, or goes on trying, the test fails.
    pub async fn refused(args: &[&str], variables: &[(&str, &str)]) -> Output {
        let Self { mut process, client, .. } = Self::launch(args, variables);
        eventually("the server stops", async || {
            assert_ne!(client.health("").await, Some(true), "it started with {args:?} {variables:?}");
            process.child.try_wait().unwrap().is_some()
        })
        .await;
        Output { code: process.exit().await.unwrap_or(-1), stdout: String::new(), stderr: process.log() }
    }

    pub async fn ready(mut self) -> Self {
        self.wait().await;
        self
    }

    pub async fn wait(&mut self) {
        let Self { process, client, .. } = self;
        eventually("the server is ready", async || {
            process.assert_running();
            client.health("").await == Some(true)
        })
        .await;
    }

    pub async fn on(url: &str, args: &[&str]) -> Self {
        Self::launch(&[&["--database-url", url], args].concat(), &[]).ready().await
    }

    /// With a database to itself.
    pub async fn alone(args: &[&str]) -> Self {
        let postgres = Postgres::start().await;
        let mut server = Self::on(&postgres.url(), args).await;
        server._postgres = Some(postgres);
        server
    }

    pub async fn stop(&mut self, signal: Signal) -> Option<i32> {
        self.process.signal(signal);
        self.process.exit().await
    }

    /// Starts it again as it was, without waiting.
    pub fn relaunch(&mut self) {
        self.process = Process::spawn(&mut self.command);
    }

    pub async fn restart(&mut self, signal: Signal) {
        self.stop(signal).await;
        self.relaunch();
        self.wait().await;
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
