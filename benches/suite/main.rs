//! The benchmark: each figure beside its baseline from the same run. `docs/performance.md` has the method.
//!
//!     scripts/bench [SECTION...]
//!
//! Every answer that is timed is also verified, and all load goes to loopback. It needs Linux and two cores.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a wrong answer must stop the run")]

mod audited;
mod budget;
mod bulk;
#[cfg(feature = "cedar")]
mod cedar;
mod cerbos;
mod clients;
mod console;
mod costs;
mod data;
mod documents;
mod envoy;
mod evaluator;
mod growth;
mod large;
mod load;
mod members;
mod neighbours;
mod peers;
mod report;
mod rig;
mod rls;
mod rpc;
mod scale;
mod shapes;
mod writes;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SECTIONS: [&str; 19] = [
    "rpc",
    "peers",
    "latency",
    "audited",
    "evaluator",
    "shapes",
    "scale",
    "budget",
    "writes",
    "propagation",
    "rls",
    "documents",
    "neighbours",
    "costs",
    "growth",
    "bulk",
    "members",
    "console",
    "clients",
];

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, address] = &arguments[..]
        && [rpc::EMPTY_SERVER, rpc::GATHERING_SERVER].contains(&mode.as_str())
    {
        return rpc::serve_nothing(mode, address);
    }
    let mut sections: Vec<&str> =
        arguments.iter().map(String::as_str).filter(|argument| !argument.starts_with("--")).collect();
    if sections.is_empty() {
        sections = SECTIONS.to_vec();
    }
    let mut report = report::Report::start();
    for section in sections {
        match section {
            "rpc" => rpc::throughput(&mut report).await,
            "peers" => peers::run(&mut report).await,
            "latency" => rpc::latency(&mut report).await,
            "audited" => audited::run(&mut report).await,
            "evaluator" => evaluator::run(&mut report),
            "shapes" => shapes::run(&mut report),
            "scale" => scale::run(&mut report).await,
            "budget" => budget::run(&mut report).await,
            "writes" => writes::throughput(&mut report).await,
            "propagation" => writes::propagation(&mut report).await,
            "rls" => rls::run(&mut report).await,
            "documents" => documents::run(&mut report).await,
            "neighbours" => neighbours::run(&mut report).await,
            "costs" => costs::run(&mut report).await,
            "growth" => growth::run(&mut report).await,
            "bulk" => bulk::run(&mut report).await,
            "members" => members::run(&mut report).await,
            "console" => console::run(&mut report).await,
            "clients" => clients::run(&mut report).await,
            unknown => panic!("there is no section {unknown:?}; there are {SECTIONS:?}"),
        }
    }
    report.finish(std::env::var_os("CHART"));
}
