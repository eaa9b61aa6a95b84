//! Every way to fill a server's memory and connections, all at once, beside a client that behaves.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::FutureExt;
use futures_util::future::{LocalBoxFuture, join_all};
use futures_util::stream::{FuturesUnordered, StreamExt};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use prost::Message;
use rolegate::v1;
use rolegate_core::model::limits;
use rolegate_service::remote::Target;
use sqlx::Executor;
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use super::memory;
use super::raw::{CHECK, Connection, WATCH, gzipped, outcome, plain, prefix};
use crate::harness::{Client, Postgres, Scratch, Server, free_address, json, setting};

const POLICY: &str = "
types:
  user: {}
  org: {tenant: true, roles: {admin: {}}}
  folder:
    parent: [org, folder]
    roles: {viewer: {inherited: viewer from parent}}";

const CAP_BYTES: usize = 256_000_000;
const DEPTH: usize = 100;
const PAUSE: Duration = Duration::from_secs(2);

/// The same id as `SEED` makes.
fn name(ty: &str, tenant: u64, number: u64) -> String {
    format!("{ty}:{}", uuid::Uuid::from_u64_pair(tenant, number))
}

/// Each tenant has 500 folders with a viewer each. One more has a chain of folders with long ids.
const SEED: &str = "
CREATE FUNCTION pg_temp.name(ty text, tenant int, number int) RETURNS text
RETURN ty || ':' || (lpad(to_hex(tenant), 16, '0') || lpad(to_hex(number), 16, '0'))::uuid;
INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
SELECT pg_temp.name('org', t, 0), pg_temp.name('folder', t, n), relation, subject
FROM generate_series(1, TENANTS) AS t, generate_series(1, 500) AS n,
  LATERAL (VALUES ('parent', pg_temp.name('org', t, 0)), ('viewer', pg_temp.name('user', t, n))) AS each (relation, subject);
INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
SELECT 'org:deep', 'folder:' || lpad(n::text, 800, '0'), 'parent',
  CASE n WHEN 1 THEN 'org:deep' ELSE 'folder:' || lpad((n - 1)::text, 800, '0') END
FROM generate_series(1, 100) AS n;
ANALYZE";

type Nuisance<'a> = LocalBoxFuture<'a, Infallible>;

/// Does `round` again and again, on a new connection each time.
fn repeat<'a>(address: &'a str, round: impl AsyncFn(Connection) + 'a) -> Nuisance<'a> {
    let rounds = async move {
        loop {
            if let Some(connection) = Connection::to(address).await {
                round(connection).await;
            }
            sleep(PAUSE).await;
        }
    };
    rounds.boxed_local()
}

/// Begins so many calls, never finishes them, and waits until the server has ended them all.
fn unfinished(address: &str, calls: usize, bytes: Bytes) -> Nuisance<'_> {
    repeat(address, async move |connection| {
        let call = async |_| {
            let (reply, _body) = connection.send(CHECK, bytes.clone(), false).await?;
            outcome(reply).await
        };
        join_all((0..calls).map(call)).await;
    })
}

/// Opens so many streams, and reads none.
fn unread(address: &str, streams: usize, snapshot: bool) -> Nuisance<'_> {
    let request = plain(&v1::WatchRequest { snapshot, ..Default::default() }.encode_to_vec());
    repeat(address, async move |connection| {
        let _streams = join_all((0..streams).map(|_| connection.send(WATCH, request.clone(), true))).await;
        while !connection.is_closed() {
            sleep(PAUSE).await;
        }
    })
}

/// Sends `request` so many times at once, and gives up on them after `patience`.
fn impatient<'a>(address: &'a str, path: &'a str, request: Bytes, calls: usize, patience: Duration) -> Nuisance<'a> {
    repeat(address, async move |connection| {
        timeout(patience, join_all((0..calls).map(|_| connection.call(path, request.clone())))).await.ok();
    })
}

async fn silent(address: &str) -> Infallible {
    loop {
        if let Ok(mut socket) = TcpStream::connect(address).await {
            socket.read_to_end(&mut Vec::new()).await.ok();
        }
        sleep(PAUSE).await;
    }
}

async fn denials(address: &str) -> Infallible {
    let client = Client::to(Target { url: address.into(), ..Target::default() });
    let resource = format!("folder:{DEPTH:0800}");
    for number in 0..10_000 {
        let subject = format!("user:{number:0800}");
        client.call("Check", json!({"subject": subject, "permission": "viewer", "resource": resource})).await.ok();
    }
    std::future::pending().await
}

fn nuisances(address: &str) -> FuturesUnordered<Nuisance<'_>> {
    let entries = vec![v1::Relationship::default(); 2_000_000];
    let bomb = gzipped(&v1::CheckRequest { contextual_relationships: entries, ..Default::default() }.encode_to_vec());
    let upload = Bytes::from([prefix(false, limits::MESSAGE_BYTES), vec![0; limits::MESSAGE_BYTES - 1]].concat());
    let half = Bytes::from([prefix(false, 100), vec![0; 50]].concat());
    let write = v1::AssignRoleRequest {
        as_operator: true,
        subject: "user:w".into(),
        role: "admin".into(),
        resource: "org:deep".into(),
        ..Default::default()
    };
    let search = v1::ListAuditEventsRequest { as_operator: true, resource: "org:deep".into(), ..Default::default() };
    let write = plain(&write.encode_to_vec());
    let search = plain(&search.encode_to_vec());

    let mut all = FuturesUnordered::new();
    all.push(impatient(address, CHECK, bomb, 8, 5 * PAUSE));
    all.push(denials(address).boxed_local());
    all.extend((0..100).map(|_| unfinished(address, 1, upload.clone())));
    all.extend((0..8).map(|_| unfinished(address, 512, half.clone())));
    all.extend((0..1050).map(|_| silent(address).boxed_local()));
    all.extend((0..200).map(|_| unread(address, 1, true)));
    all.extend((0..4).map(|_| unread(address, 500, false)));
    all.push(impatient(address, "/rolegate.v1.AccessService/AssignRole", write, 50, PAUSE));
    all.push(impatient(address, "/rolegate.v1.AccessService/ListAuditEvents", search, 50, PAUSE / 100));
    all
}

/// Checks in every tenant in turn, with no retries. Returns how many, and how long the slowest took.
async fn behave(client: &Client, tenants: u64, until: Instant) -> (u64, Duration) {
    let mut slowest = Duration::ZERO;
    let mut count = 0;
    while Instant::now() < until {
        let tenant = 1 + count % tenants;
        let viewer = 1 + count % 2;
        let question = format!("{} viewer {}", name("user", tenant, viewer), name("folder", tenant, 1));
        let start = Instant::now();
        assert_eq!(client.allows(&question).await, viewer == 1);
        slowest = slowest.max(start.elapsed());
        count += 1;
        sleep(Duration::from_millis(5)).await;
    }
    (count, slowest)
}

/// Asks for liveness on a new connection each time, as the kubelet does. Returns how long the slowest took.
async fn probe(address: &str, until: Instant) -> Duration {
    let mut slowest = Duration::ZERO;
    while Instant::now() < until {
        let start = Instant::now();
        let kubelet = Client::to(Target { url: address.into(), ..Target::default() });
        assert_eq!(kubelet.health("liveness").await, Some(true));
        slowest = slowest.max(start.elapsed());
        sleep(Duration::from_millis(100)).await;
    }
    slowest
}

async fn flood(is_sidecar: bool) {
    let (_, most_files) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
    setrlimit(Resource::RLIMIT_NOFILE, most_files, most_files).unwrap();
    let tenants = setting("FLOOD_TENANTS", 40);
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    Server::on(&postgres.url(), &["--policy", &files.file("policy.yaml", POLICY)]).await;
    postgres.execute(&SEED.replace("TENANTS", &tenants.to_string())).await;

    let upstream = if is_sidecar { Some(Server::on(&postgres.url(), &[]).await) } else { None };
    let url = postgres.url();
    let source = upstream.as_ref().map_or(["--database-url", &url], |upstream| ["--upstream", &upstream.address]);
    let ops = free_address();
    let args = [&source[..], &["--memory-budget", "64MB", "--ops-listen", &ops]].concat();
    let mut server = Server::launch_at(&free_address(), &["prlimit", "--nofile=1024"], &args, &[]).ready().await;
    for tenant in 1..=tenants {
        assert!(server.allows(&format!("{} viewer {}", name("user", tenant, 1), name("folder", tenant, 1))).await);
    }
    let before = memory(&server.process, "VmRSS");
    let mut lock = postgres.connect("rolegate").await;
    lock.execute("BEGIN; SELECT FROM rolegate.head FOR UPDATE").await.unwrap();

    // The nuisances have a thread of their own, so that they do not hold up the client that is timed.
    let length = Duration::from_secs(setting("FLOOD_SECONDS", 15));
    let address = server.address.clone();
    let flooding = std::thread::spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async { timeout(length, nuisances(&address).next()).await.unwrap_err() });
    });
    let until = Instant::now() + length;
    let ((checks, slowest_check), slowest_probe) = tokio::join!(behave(&server, tenants, until), probe(&ops, until));
    flooding.join().unwrap();

    let peak = memory(&server.process, "VmHWM");
    println!("{before} bytes before and {peak} at most; {checks} checks within {slowest_check:?}");
    println!("liveness within {slowest_probe:?}");
    assert!(peak < CAP_BYTES, "{peak} bytes");
    server.process.assert_running();
    lock.execute("COMMIT").await.unwrap();
    server.assign("user:after admin org:deep").await;
}

#[tokio::test]
async fn a_server_stays_within_its_memory_and_answers() {
    flood(false).await;
}

#[tokio::test]
async fn a_sidecar_stays_within_its_memory_and_answers() {
    flood(true).await;
}
