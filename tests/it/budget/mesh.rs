use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use rolegate::v1;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate_service::remote::Target;

use super::{Store, name, org, tenant};
use crate::harness::{Client, Process, Scratch, command, eventually, free_address, project};

const TENANTS: usize = 90;

#[tokio::test]
async fn three_servers_behind_envoy_hold_more_than_one_can_and_outlive_one_of_them() {
    let store = Store::of((0..TENANTS).flat_map(|n| tenant(n, 20))).await;
    // Each has room for about 55.
    let mut servers = join_all(["305KB"; 3].map(|budget| store.server(budget))).await;
    let address = free_address();
    let files = Scratch::new();
    let mut config = std::fs::read_to_string(project("deploy/envoy/tenants.yaml")).unwrap();
    for (port, address) in
        [10000, 50051, 50052, 50053].into_iter().zip([&address].into_iter().chain(servers.iter().map(|it| &it.address)))
    {
        config = config.replace(
            &format!("port_value: {port}}}"),
            &format!("port_value: {} }}", address.split_once(':').unwrap().1),
        );
    }
    let args = ["--disable-hot-restart", "--concurrency", "1", "-c", &files.file("envoy.yaml", config)];
    let _envoy = Process::spawn(command("envoy").args(args));
    let front = Client::to(Target { url: address, ..Target::default() });
    eventually("Envoy is up", async || front.health("readiness").await == Some(true)).await;

    let check = async |number: usize, hint: usize| {
        let tenant = number % TENANTS;
        let document = number % 7;
        let subject = name("user", tenant, 1);
        let resource = name("doc", tenant, document);
        let mut request = tonic::Request::new(v1::CheckRequest {
            subject,
            permission: "view".into(),
            resource,
            ..Default::default()
        });
        request.metadata_mut().insert("x-rolegate-tenant", org(hint % TENANTS).parse().unwrap());
        let reply = DecisionServiceClient::new(front.channel.clone()).check(request).await;
        assert_eq!(reply.unwrap().into_inner().allowed, Some(document > 0));
    };
    for number in 0..3 * TENANTS {
        check(number, number).await;
    }
    let held = join_all(servers.iter().map(|server| server.resident())).await;
    let loads = join_all(servers.iter().map(|server| server.loads())).await;
    assert_eq!([held.iter().sum::<u64>(), loads.iter().sum()], [TENANTS as u64; 2], "each is in one place: {held:?}");

    // A wrong hint changes no answer, and shows that one server cannot hold them all.
    for number in 0..TENANTS {
        check(number, 0).await;
    }
    assert!(join_all(servers.iter().map(|server| server.resident())).await.iter().all(|held| *held < 60));

    let next = AtomicUsize::new(0);
    let is_done = AtomicBool::new(false);
    let load = async |_| {
        while !is_done.load(SeqCst) {
            let number = next.fetch_add(1, SeqCst);
            check(number, number).await;
        }
    };
    let kill = async {
        eventually("the load has begun", async || next.load(SeqCst) > 200).await;
        servers[1].server.stop(Signal::SIGKILL).await;
        let at = next.load(SeqCst);
        eventually("the load goes on", async || next.load(SeqCst) > at + 1000).await;
        is_done.store(true, SeqCst);
    };
    tokio::join!(join_all((0..16).map(load)), kill);
}
