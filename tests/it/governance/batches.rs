//! A batch does what its steps would do as calls in a row, or else nothing. Its one rule of its own is that no step
//! brings back what an earlier one deleted.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::RngExt;
use rolegate_core::model::{Reason, Time};
use rolegate_core::policy::Policy;
use rolegate_core::rules;
use rolegate_core::rules::Actor;
use rolegate_service::replica::{Clock, Denials, MemoryStorage, Replica, Storage};
use rolegate_store::files;
use test_support::generator::{Generator, by};

use super::policies;
use crate::harness::setting;

const NOW: Time = Time::from_micros(1);

/// Returns how many of the users' batches passed, and how many were refused after a step that would have.
async fn play(policy: &Arc<Policy>, seed: u64) -> (usize, usize) {
    let replica = Replica::new(Clock::stopped_at(NOW), None);
    let storage = MemoryStorage::new(replica.clone(), Denials::new(0), policy.clone());
    let mut generator = Generator::new(policy, seed);
    let mut passed = 0;
    let mut undone = 0;
    for step in 0..600 {
        let old = replica.current().unwrap();
        let old_invites = storage.invites(Default::default()).await.unwrap();
        if step < 80 || generator.rng.random() {
            storage.commit(by(&Actor::Operator, &generator.command(&old.graph))).await.ok();
            continue;
        }
        let write = by(&Actor::Subject(generator.user()), &generator.batch(&old.graph));
        let mut graph = old.graph.clone();
        let mut invites = old_invites.clone();
        let mut ended = Vec::new();
        let refusal = write.steps().iter().enumerate().find_map(|(index, step)| {
            let effect = match rules::execute(&graph, &invites, step, NOW) {
                Ok(effect) => effect,
                Err(error) => return Some((index, error.reason())),
            };
            if ended.iter().any(|resource| effect.graph.has_resource(resource)) {
                return Some((index, Reason::ResourceExists));
            }
            effect.side_changes.iter().for_each(|change| invites.apply(change));
            ended.extend(effect.ended);
            graph = effect.graph;
            None
        });

        let outcome = storage.commit(write.clone()).await;
        let new = replica.current().unwrap();
        let story = format!("{}, seed {seed}: {write:?}", policy.source.name);
        assert_eq!(outcome.err().map(|error| (error.step().unwrap() - 1, error.reason())), refusal, "{story}");
        assert!(new.revision.number <= old.revision.number + i64::from(refusal.is_none()), "{story}");
        let (graph, invites) = if refusal.is_none() { (&graph, &invites) } else { (&old.graph, &old_invites) };
        let [got, wanted] = [&new.graph, graph].map(|it| BTreeSet::from_iter(it.dump().map(|it| format!("{it:?}"))));
        assert_eq!(got, wanted, "{story}");
        let pending =
            |invites: &rules::Invites| BTreeSet::from_iter(invites.by_id.values().map(|it| (it.id, it.revoked)));
        assert_eq!(pending(&storage.invites(Default::default()).await.unwrap()), pending(invites), "{story}");
        passed += usize::from(refusal.is_none());
        undone += usize::from(refusal.is_some_and(|(index, _)| index > 0));
    }
    (passed, undone)
}

#[tokio::test]
async fn a_batch_is_its_steps_in_a_row_or_nothing() {
    let mut passed = 0;
    let mut undone = 0;
    for name in policies() {
        let policy = Arc::new(files::policy(&name).unwrap());
        for seed in 0..setting("SEEDS", 3) {
            let counts = play(&policy, seed).await;
            passed += counts.0;
            undone += counts.1;
        }
    }
    assert!(passed.min(undone) > 100, "too little happened to show anything: {passed}, {undone}");
}
