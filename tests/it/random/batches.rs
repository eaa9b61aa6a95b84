//! `BatchCheck` gives each entry the evaluator's answer.

use rolegate_api::gate::{Capacity, Gate, GateLayer, Protocol};
use rolegate_api::grpc;
use rolegate_api::metrics::Metrics;
use rolegate_core::model::{Revision, Time};
use rolegate_service::remote::dynamic;
use rolegate_service::replica::{Clock, Denials, Replica, Snapshot};
use rolegate_service::service::Decider;
use rolegate_service::service::credentials::Credentials;
use test_support::Witness;
use test_support::model::{Features, Model, RELATIONS, USERS, objects};
use tower::Layer;

use crate::harness::{Value, World, json, setting};

/// `None` is an error.
async fn ask(world: &World, checks: &[Value]) -> Vec<Option<bool>> {
    let replica = Replica::new(Clock::stopped_at(Time::from_micros(World::NOW)), None);
    replica.replace(Snapshot::new(world.graph.clone(), Revision::default()));
    let metrics = Metrics::discarded();
    let decider = Decider::new(replica, Denials::new(0), metrics.counters.clone(), false, None).unwrap();
    let gate = GateLayer(Gate::new(Credentials::open(), metrics, None, Capacity::default()), Protocol::Grpc);
    let request = json!({"checks": checks, "context": world.context});
    let reply = dynamic::call(gate.layer(grpc::decision_service(decider)), "BatchCheck", request).await.unwrap();
    reply["results"].as_array().unwrap().iter().map(|result| result["allowed"].as_bool()).collect()
}

#[tokio::test]
async fn a_batch_agrees_with_the_evaluator_in_both_languages() {
    for (seed, native) in (0..setting("SEEDS", 120)).flat_map(|seed| [(seed, false), (seed, true)]) {
        let (model, mut world) = Model::generate(seed, Features { native, expiry: true, conditions: seed % 2 == 0 });
        let lit = [None, Some(true), Some(false)][(seed / 2 % 3) as usize];
        world.context.extend(lit.map(|lit| ("lit".to_owned(), json!(lit))));
        let _witness = Witness(format!("seed {seed}, lit {lit:?}\n{}", model.describe()));
        let sets = objects().filter(|object| !native && object.starts_with("group")).map(|group| group + "#r1");
        let mut checks = Vec::new();
        let mut answers = Vec::new();
        for subject in USERS.into_iter().map(str::to_owned).chain(sets) {
            for (resource, relation) in objects().flat_map(|it| RELATIONS.map(|relation| (it.clone(), relation))) {
                answers.push(world.check(&subject, relation, &resource).ok());
                checks.push(json!({"subject": subject, "permission": relation, "resource": resource}));
            }
        }
        assert_eq!(ask(&world, &checks).await, answers);
    }
}
