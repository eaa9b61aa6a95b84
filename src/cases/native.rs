//! Runs a case file through the server's own gate, handlers and rules, in process, on storage in memory.

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashMap;
use rolegate_api::gate::{Capacity, Gate, GateLayer, Gated, Protocol};
use rolegate_api::grpc;
use rolegate_api::metrics::Metrics;
use rolegate_core::model::Time;
use rolegate_core::policy::shape::Raw;
use rolegate_core::policy::yaml::Yaml;
use rolegate_core::policy::{Diagnostics, Policy, Word, shape};
use rolegate_service::remote::dynamic;
use rolegate_service::replica::{Clock, Denials, MemoryStorage, Replica};
use rolegate_service::service::credentials::Credentials;
use rolegate_service::service::{Decider, Service};
use rolegate_service::wire::status;
use rolegate_store::files;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use tonic::service::Routes;
use tower::Layer;

use super::steps::{Call, Step};
use super::{Report, expect, steps};

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct CaseFile {
    policy: Word,
    /// Read by [`steps`], against the protos.
    steps: Vec<Raw>,
}

pub async fn run(yaml: &Yaml, folder: &Path, mut diagnostics: Diagnostics, report: &mut Report) -> anyhow::Result<()> {
    let file = shape::read::<CaseFile>(yaml, &mut diagnostics);
    let steps = steps::read(yaml.get("steps").map_or(&[], Yaml::items), &mut diagnostics);
    let policy = file.and_then(|file| {
        if file.steps.is_empty() {
            diagnostics.error(yaml.place, "has no steps, so it would test nothing");
        }
        let source = files::policy_source(&file.policy.text, folder)
            .map_err(|error| diagnostics.error(file.policy.place, format_args!("{error:#}")))
            .ok()?;
        Policy::compile(&source).map_err(|errors| diagnostics.absorb(errors)).ok()
    });
    let Some(policy) = policy.filter(|_| diagnostics.is_empty()) else { return Err(diagnostics.into()) };

    let replica = Replica::new(Clock::stopped_at(Time::now()), None);
    let denials = Denials::new(u32::MAX);
    let metrics = Metrics::discarded();
    let storage = Arc::new(MemoryStorage::new(replica.clone(), denials.clone(), Arc::new(policy)));
    let decider = Decider::new(replica.clone(), denials, metrics.counters.clone(), false, None)?;
    let routes = grpc::store_services(
        Service::new(decider.clone(), storage),
        Some("http://localhost".to_owned()),
        Default::default(),
    )
    .add_service(grpc::decision_service(decider));
    let server =
        GateLayer(Gate::new(Credentials::open(), metrics, None, Capacity::default()), Protocol::Grpc).layer(routes);

    let mut saved = HashMap::new();
    for step in steps {
        match step {
            Step::Wait(duration) => replica.clock.advance(duration),
            Step::Call(call) => {
                // Real calls never share an instant either.
                replica.clock.advance(std::time::Duration::from_micros(1));
                report.judge(attempt(&server, &call, &mut saved).await, || {
                    format!("{}: {}", diagnostics.describe(call.place), call.label)
                });
            }
        }
    }
    Ok(())
}

/// What is wrong with one call, if anything.
async fn attempt(server: &Gated<Routes>, call: &Call, saved: &mut HashMap<String, Value>) -> Option<String> {
    let (request, expected) =
        match fill(&call.request, saved).and_then(|request| Ok((request, fill(&call.expect.clone().into(), saved)?))) {
            Ok(filled) => filled,
            Err(reference) => return Some(format!("cannot be sent, since no step has saved {reference}")),
        };
    let wanted = if call.fails.is_empty() { "success".to_owned() } else { call.fails.join(" or ") };
    let reply = match dynamic::call(server.clone(), &call.rpc, request).await {
        Ok(_) if !call.fails.is_empty() => return Some(format!("wanted {wanted}, but it succeeded")),
        Ok(reply) => reply,
        Err(refusal) => {
            let names = [Some(status::code_name(refusal.code())), status::reason(&refusal).map(|reason| reason.name())];
            let is_wanted = call.fails.iter().any(|name| names.contains(&Some(name)));
            return (!is_wanted).then(|| format!("wanted {wanted}, got {}", status::describe(&refusal)));
        }
    };
    saved.extend(call.save.iter().flat_map(|name| expect::parts(&format!("${name}"), &reply)));
    let mut fields = expected.as_object().into_iter().flatten();
    fields
        .find(|(field, want)| !expect::fits(want, &reply[field]))
        .map(|(field, want)| format!("{field}: wanted {want}, got {}", reply[field]))
}

/// `value` with each `$name.field` replaced, or the reference that has no value.
fn fill(value: &Value, saved: &HashMap<String, Value>) -> Result<Value, String> {
    match value {
        Value::String(reference) if reference.starts_with('$') => {
            saved.get(reference).cloned().ok_or_else(|| reference.clone())
        }
        Value::Array(items) => items.iter().map(|item| fill(item, saved)).collect(),
        Value::Object(fields) => fields.iter().map(|(key, item)| Ok((key.clone(), fill(item, saved)?))).collect(),
        other => Ok(other.clone()),
    }
}
