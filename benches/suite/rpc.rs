//! `Check` over gRPC, against a tonic handler that does nothing.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::future::BoxFuture;
use prost::Message;
use rolegate::v1;
use rolegate::v1::access_service_client::AccessServiceClient;
use rolegate::v1::admin_service_client::AdminServiceClient;
use rolegate::v1::batch_check_result::Result::Allowed;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate::v1::{CheckRequest, CheckResponse};
use rolegate_api::listener::{Address, AnyService, Connections, Listener, Transport};
use tokio_util::sync::CancellationToken;
use tonic::body::Body;

use crate::data::{Data, Query, SETS, Set};
use crate::load::{Script, efficiencies, efficiency, open_loop};
use crate::report::{RUNS, Report, Target, medians, percentile};
use crate::rig::{Database, LoadCore, Server};
use crate::{cerbos, data, envoy};

/// The arguments that make this program the baseline server, as tonic serves it or on Rolegate's listener.
pub const EMPTY_SERVER: &str = "empty-server";
pub const GATHERING_SERVER: &str = "gathering-server";
const CHECK: &str = "/rolegate.v1.DecisionService/Check";
const QUERIES: usize = 1_000_000;

/// What tonic generates for a service with one method, whose handler returns at once.
#[derive(Clone)]
struct Empty;

impl tonic::server::NamedService for Empty {
    const NAME: &str = "rolegate.v1.DecisionService";
}

impl tower::Service<http::Request<Body>> for Empty {
    type Response = http::Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<Body>) -> Self::Future {
        let answer = async |_: tonic::Request<CheckRequest>| {
            Ok(tonic::Response::new(CheckResponse { allowed: Some(true), ..Default::default() }))
        };
        Box::pin(async move {
            Ok(tonic::server::Grpc::new(tonic_prost::ProstCodec::default())
                .unary(tower::service_fn(answer), request)
                .await)
        })
    }
}

pub fn serve_nothing(mode: &str, address: &str) {
    let socket: SocketAddr = address.parse().unwrap();
    let is_gathering = mode == GATHERING_SERVER;
    let serve = async move {
        if !is_gathering {
            return tonic::transport::Server::builder().add_service(Empty).serve(socket).await.unwrap();
        }
        let listener = Listener::bind(&Address::Tcp(socket), "").await.unwrap();
        let transport = Transport { connections: Connections::new(1024), tls: None, http1: false, max_age: None };
        listener.serve(transport, AnyService::new(Empty), CancellationToken::new()).await;
    };
    std::thread::spawn(|| tokio::runtime::Runtime::new().unwrap().block_on(serve)).join().unwrap();
}

pub fn checks(queries: &[Query]) -> Arc<Script> {
    checks_of("view", queries)
}

/// `permission` must have the same answers as `view`.
pub fn checks_of(permission: &str, queries: &[Query]) -> Arc<Script> {
    let request = |query: &Query| v1::CheckRequest { permission: permission.to_owned(), ..query.request() };
    let answers = data::answers(queries);
    let is_right =
        move |index: usize, reply: &[u8]| CheckResponse::decode(reply).unwrap().allowed == Some(answers[index]);
    Script::new(CHECK, queries.iter().map(request), is_right)
}

pub struct Bench {
    pub rolegate: Server,
    pub empty: Server,
    pub queries: Arc<Vec<Query>>,
    checks: Arc<Script>,
    pub nothings: Arc<Script>,
}

impl Bench {
    pub async fn start(database: &Database, data: &Data, flags: &[&str]) -> Self {
        let rolegate = Server::rolegate(&[&["--database-url", &database.url()], flags].concat(), true).await;
        let empty = Server::spawn(std::env::current_exe().unwrap(), &[EMPTY_SERVER, "{}"], true).await;
        let queries = Arc::new(data.queries(QUERIES));
        let is_allowed = |_, reply: &[u8]| CheckResponse::decode(reply).unwrap().allowed == Some(true);
        let checks = checks(&queries);
        let nothings = Script::new(CHECK, queries.iter().map(Query::request), is_allowed);
        let bench = Self { rolegate, empty, queries, checks, nothings };
        // Warms both up, and spends the burst of denials that the audit log takes in full.
        efficiency(&bench.rolegate, &bench.checks).await;
        efficiency(&bench.empty, &bench.nothings).await;
        bench
    }

    fn batches(&self) -> Arc<Script> {
        let item = |query: &Query| v1::BatchCheckItem {
            row: None,
            subject: query.subject.clone(),
            permission: "view".into(),
            resource: query.resource.clone(),
            context: None,
        };
        let requests = self
            .queries
            .chunks(100)
            .map(|batch| v1::BatchCheckRequest { checks: batch.iter().map(item).collect(), ..Default::default() });
        let known = self.queries.clone();
        Script::new("/rolegate.v1.DecisionService/BatchCheck", requests, move |index, reply| {
            let results =
                v1::BatchCheckResponse::decode(reply).unwrap().results.into_iter().map(|result| result.result);
            results.eq(known[index * 100..][..100].iter().map(|query| Some(Allowed(query.allowed))))
        })
    }
}

pub async fn throughput(report: &mut Report) {
    for data in SETS.map(|set| set.of(1)) {
        let database = Database::seeded(data::POLICY, data.rows()).await;
        let core = LoadCore::take();
        let (routes, guarded) = envoy::prepare(database.folder.path(), &data);
        let bench = Bench::start(&database, &data, &["--routes", &routes]).await;
        against_the_empty_handler(report, &data, &bench, &guarded).await;
        against_cerbos(report, &data, &bench, &database).await;
        drop((bench, core));
        database.stop().await;
    }
}

async fn against_the_empty_handler(report: &mut Report, data: &Data, bench: &Bench, guarded: &Arc<Script>) {
    let gathering = Server::spawn(std::env::current_exe().unwrap(), &[GATHERING_SERVER, "{}"], true).await;
    let [check, ext_authz, empty, gathered] = efficiencies([
        (&bench.rolegate, &bench.checks),
        (&bench.rolegate, guarded),
        (&bench.empty, &bench.nothings),
        (&gathering, &bench.nothings),
    ])
    .await;
    let mut row = |name, ours, theirs, target| report.ratio(&data.title(name), "/CPU-s", ours, theirs, target);
    row("`Check`, against an empty tonic handler", check, empty, Some(Target::AtLeast(0.88)));
    row("The same, if that handler gathers its replies too", check, gathered, None);
    row("`ext_authz` with a JWT, against an empty tonic handler", ext_authz, empty, Some(Target::AtLeast(0.5)));
}

async fn against_cerbos(report: &mut Report, data: &Data, bench: &Bench, database: &Database) {
    let batches = bench.batches();
    let cerbos = cerbos::start(database.folder.path(), &bench.queries[..100_000]).await;
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        runs.push([
            efficiency(&bench.rolegate, &bench.checks).await,
            efficiency(&bench.rolegate, &batches).await * 100.0,
            if let Some((server, script)) = &cerbos { efficiency(server, script).await } else { f64::NAN },
        ]);
    }
    let [check, batch, theirs] = medians(&runs);
    let name = data.title("`Check`, against Cerbos");
    match cerbos {
        Some(_) => report.ratio(&name, "/CPU-s", check, theirs, Some(Target::AtLeast(10.0))),
        None => report.skipped(&name, "`cerbos` is not on `PATH`"),
    }
    let name = data.title("Checks in a `BatchCheck` of 100, against single ones");
    report.ratio(&name, "/CPU-s", batch, check, Some(Target::AtLeast(8.0)));
}

/// Writes 200 times a second and lists 100,000 documents, page after page, until dropped.
async fn disturb(server: &Server, data: &Data) {
    let access = AccessServiceClient::new(server.channel());
    let mut decisions = DecisionServiceClient::new(server.channel());
    let write = async {
        let mut ticks = tokio::time::interval(Duration::from_millis(5));
        let mut calls = tokio::task::JoinSet::new();
        for _ in 0..1_000_000 {
            ticks.tick().await;
            let mut access = access.clone();
            let write = data.newcomer(rand::random::<u32>() as usize);
            calls.spawn(async move { access.assign_role(write).await.unwrap() });
            std::iter::from_fn(|| calls.try_join_next()).for_each(|call| drop(call.unwrap()));
        }
    };
    let list = async {
        let mut request = v1::ListResourcesRequest {
            subject: data::name("user", "everywhere"),
            permission: "view".into(),
            resource_type: "document".into(),
            ..Default::default()
        };
        for _ in 0..1_000_000 {
            let page = decisions.list_resources(request.clone()).await.unwrap().into_inner();
            assert_eq!(page.resources.len(), 1000);
            request.page_token = page.next_page_token;
        }
    };
    tokio::join!(write, list);
}

pub async fn latency(report: &mut Report) {
    // Many short runs, so that the median passes over those in which the host stalled.
    const LENGTH: Duration = Duration::from_millis(750);
    let data = Set::Even.of(1);
    let database = Database::seeded(data::POLICY, data.rows()).await;
    let core = LoadCore::take();
    let bench = Bench::start(&database, &data, &[]).await;
    let admin = |number: usize| v1::Relationship {
        resource: data.organizations[number].name("organization", 0),
        relation: "admin".into(),
        subject: data::name("user", "everywhere"),
        ..Default::default()
    };
    let request = v1::WriteRelationshipsRequest {
        writes: (0..100_000 / data::DOCUMENTS).map(admin).collect(),
        ..Default::default()
    };
    AdminServiceClient::new(bench.rolegate.channel()).write_relationships(request).await.unwrap();
    let capacities = efficiencies([(&bench.rolegate, &bench.checks), (&bench.empty, &bench.nothings)]).await;
    let rate = capacities[0].min(capacities[1]) / 2.0;

    let quiet =
        async |server: &Server, script: &Arc<Script>| percentile(open_loop(server, script, rate, LENGTH).await, 0.99);
    let disturbed = async |server: &Server, script: &Arc<Script>| {
        tokio::select! {
            p99 = quiet(server, script) => p99,
            () = disturb(&bench.rolegate, &data) => panic!("the run did not end"),
        }
    };
    let mut runs = Vec::new();
    for _ in 0..RUNS * 3 {
        let ours = (&bench.rolegate, &bench.checks);
        let theirs = (&bench.empty, &bench.nothings);
        runs.push([
            disturbed(ours.0, ours.1).await,
            quiet(theirs.0, theirs.1).await,
            quiet(ours.0, ours.1).await,
            disturbed(theirs.0, theirs.1).await,
        ]);
    }
    let [ours, empty, ours_quiet, empty_disturbed] = medians(&runs);
    report.ratio(
        "p99 of `Check` during writes and a listing, against the empty handler",
        "µs",
        ours,
        empty,
        Some(Target::AtMost(2.0)),
    );
    report.ratio("The same, with that work also running beside the empty handler", "µs", ours, empty_disturbed, None);
    report.ratio("The same, with that work on neither side", "µs", ours_quiet, empty, None);
    drop((bench, core));
    database.stop().await;
}
