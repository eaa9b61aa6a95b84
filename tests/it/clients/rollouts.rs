//! The scenario while every server is replaced.

use std::process::Command;
use std::time::Duration;

use futures_util::future::join_all;
use nix::sys::signal::Signal;

use super::driver::Driver;
use super::stage::ask;
use crate::harness::{Postgres, Proxy, Scratch, Server, command, free_address, json, run};

/// The chart's is 5 seconds, and Go's resolver keeps the hosts file for as long.
const DRAIN_DELAY: &str = "6s";

async fn pod(postgres: &Postgres, address: &str) -> Server {
    let args = ["--database-url", &postgres.url(), "--drain-delay", DRAIN_DELAY, "--tokens", "app:admin:t"];
    Server::launch_at(address, &[], &args, &[]).ready().await
}

/// Runs `program` with `hosts` as its `/etc/hosts`. `None` if this machine allows no mount namespaces.
async fn with_hosts(program: &Command, hosts: &str) -> Option<Command> {
    let script = r#"mount --bind "$0" /etc/hosts && exec "$@""#;
    let wrapper = || {
        let mut wrapper = command("unshare");
        wrapper.args(["--map-root-user", "--mount", "sh", "-c", script, hosts]);
        wrapper
    };
    let mut wrapped = wrapper();
    wrapped.arg(program.get_program()).args(program.get_args()).current_dir(program.get_current_dir()?);
    wrapped.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
    (run(wrapper().arg("true")).await.code == 0).then_some(wrapped)
}

/// One client dials a Service's single address. Another dials a headless Service's name, which lists the pods.
pub async fn no_check_fails(program: Command) {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let port = free_address().split_once(':').unwrap().1.to_owned();
    let address = |number: usize| format!("127.0.0.{}:{port}", 10 + number);
    let service = Proxy::to(&address(0)).await;
    let publish = |numbers: [usize; 2]| {
        service.retarget(&address(numbers[0]));
        files.file("hosts", numbers.map(|number| format!("127.0.0.{} rolegate.test\n", 10 + number)).concat())
    };
    let [mut first, mut second] = [pod(&postgres, &address(0)).await, pod(&postgres, &address(1)).await];
    first.with_token("t").assign("user:o owner tenant:t").await;
    second.with_token("t").ok("GetRevision", json!({"consistency": {"latest": true}})).await;

    let by_name = with_hosts(&program, &publish([0, 1])).await.map(|it| (it, format!("rolegate.test:{port}")));
    if by_name.is_none() {
        eprintln!("no mount namespaces here, so no client is tried on a name whose addresses change");
    }
    let mut drivers = Vec::new();
    for (program, endpoint) in [(program, service.address.clone())].into_iter().chain(by_name) {
        let mut driver = Driver::start(program);
        driver.ok("connect", json!({"endpoint": endpoint, "token": "t", "timeout_ms": 60_000})).await;
        drivers.push(driver);
    }
    let mut check = async || {
        for driver in &mut drivers {
            assert_eq!(driver.says("check", ask("user:o owner tenant:t", json!({}))).await, "true");
        }
    };
    check().await;

    let is_done = std::cell::Cell::new(false);
    let roll = async {
        let mut third = pod(&postgres, &address(2)).await;
        publish([2, 1]);
        first.stop(Signal::SIGTERM).await;
        // And then all that the clients know of, at once.
        let last = [pod(&postgres, &address(3)).await, pod(&postgres, &address(4)).await];
        publish([3, 4]);
        join_all([&mut second, &mut third].map(|pod| pod.stop(Signal::SIGTERM))).await;
        is_done.set(true);
        last
    };
    let checks = async {
        while !is_done.get() {
            check().await;
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    };
    let _last = tokio::join!(roll, checks).0;
    check().await;
}

/// `http_proxy` names a proxy that is not there.
pub async fn a_sidecar_is_reached_past_any_proxy(mut program: Command) {
    let server = Server::alone(&[]).await;
    let proxy = format!("http://{}", free_address());
    program.envs(["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY", "grpc_proxy"].map(|name| (name, &proxy)));
    program.envs(["no_proxy", "NO_PROXY", "no_grpc_proxy"].map(|name| (name, "")));
    let mut driver = Driver::start(program);
    for endpoint in [server.address.clone(), server.address.replace("127.0.0.1", "localhost")] {
        driver.ok("connect", json!({"endpoint": endpoint, "timeout_ms": 60_000})).await;
        assert_eq!(driver.says("check", ask("user:o owner tenant:t", json!({}))).await, "false");
    }
}
