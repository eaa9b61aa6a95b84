//! One thing changes in a policy. Whenever a check or a write then answers differently, `diff` reports a change.
//!
//! `SEEDS=10 scripts/test policy_changes -- --nocapture` runs more than CI does, and prints the counts.

mod mutation;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rolegate_core::analysis::diff::diff;
use rolegate_core::analysis::impact;
use rolegate_core::eval::Evaluator;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Context, Object, PolicySource, Reason, Time};
use rolegate_core::policy::{Policy, builtin};
use rolegate_core::rules;
use rolegate_core::rules::{Actor, Command, Invites, Write};
use test_support::generator::{Generator, USERS, by};
use test_support::model::{Features, Model};
use test_support::{Value, Witness, World, json, project, setting};

const NOW: Time = Time::from_micros(World::NOW);

fn compile(text: &str) -> Option<Arc<Policy>> {
    Policy::compile(&PolicySource::new("policy", text)).ok().map(Arc::new)
}

fn context() -> Context {
    json!({"mfa": true, "source_ip": "10.0.0.1", "cidr": "10.0.0.0/8", "lit": true}).as_object().unwrap().clone()
}

/// One that meets every condition of the policies, and one that fails them.
fn contexts() -> [Context; 2] {
    let failing = json!({"mfa": false, "source_ip": "192.0.2.1", "cidr": "10.0.0.0/8", "lit": false});
    [context(), failing.as_object().unwrap().clone()]
}

/// A subject, a permission, a resource and a context.
type Question = (Object, String, Object, Context);

/// Stored data, the questions to ask of it, and the answers under the policy that it was made under.
struct Store {
    graph: Graph,
    invites: Invites,
    checks: Vec<(Question, Result<bool, Reason>)>,
    writes: Vec<(Write, Result<BTreeSet<String>, Reason>)>,
}

fn check(graph: &Graph, (subject, name, resource, context): &Question) -> Result<bool, Reason> {
    Evaluator::new(graph, NOW, context).check(subject.view().into(), name, resource.view()).map_err(|it| it.reason())
}

fn dry_run(graph: &Graph, invites: &Invites, write: &Write) -> Result<BTreeSet<String>, Reason> {
    let effect = rules::execute(graph, invites, write, NOW).map_err(|error| error.reason())?;
    let role = effect.invite.map(|invite| invite.role.to_string());
    Ok(effect.changes.iter().map(|change| format!("{change:?}")).chain(role).collect())
}

impl Store {
    fn of(graph: Graph) -> Self {
        let mut checks = Vec::new();
        for node in graph.nodes().filter(|node| graph.exists(*node)) {
            for (user, name) in USERS.iter().flat_map(|user| graph.type_of(node).names().map(move |it| (user, it))) {
                for context in contexts() {
                    let question = (Object::parse(user).unwrap(), name.to_owned(), graph.object(node), context);
                    let answer = check(&graph, &question);
                    checks.push((question, answer));
                }
            }
        }
        Self { graph, invites: Invites::default(), checks, writes: Vec::new() }
    }

    /// An operator makes random writes. Then each user tries others.
    fn random(policy: &Arc<Policy>, seed: u64) -> Self {
        let mut generator = Generator::new(policy, seed);
        let mut graph = Graph::new(policy.clone(), 1);
        let mut invites = Invites::default();
        for _ in 0..250 {
            let command = generator.command(&graph);
            let undoes = matches!(command, Command::DeleteResource(_) | Command::SuspendMember { .. });
            match rules::execute(&graph, &invites, &by(&Actor::Operator, &command), NOW) {
                Ok(effect) if !undoes || graph.relationship_count().is_multiple_of(4) => {
                    effect.side_changes.iter().for_each(|change| invites.apply(change));
                    graph = effect.graph;
                }
                _ => {}
            }
        }
        let mut writes = Vec::new();
        for _ in 0..120 {
            let mut command = generator.command(&graph);
            if let Command::Invite(invite) = &mut command {
                invite.role.take_if(|_| writes.len() % 2 == 0);
            }
            for user in USERS {
                let write = Write { context: context(), ..by(&Actor::Subject(Object::parse(user).unwrap()), &command) };
                let answer = dry_run(&graph, &invites, &write);
                writes.push((write, answer));
            }
        }
        Self { invites, writes, ..Self::of(graph) }
    }

    /// Whether any answer differs under `policy`, with as much of the data as fits it.
    fn answers_differently(&self, policy: &Arc<Policy>) -> bool {
        let mut graph = Graph::new(policy.clone(), 1);
        let data = self.graph.dump().filter(|change| !matches!(change, rolegate_core::model::Change::Policy { .. }));
        data.for_each(|change| drop(graph.apply(&change)));
        self.checks.iter().any(|(question, answer)| check(&graph, question) != *answer)
            || self.writes.iter().any(|(write, answer)| dry_run(&graph, &self.invites, write) != *answer)
    }

    /// The totals are reckoned by classes, and must come to what the list has pair by pair.
    fn assert_totals(&self, impact: &impact::Impact) {
        let mut listed = BTreeMap::<(String, String), [u64; 2]>::new();
        for change in impact.changes.iter().filter(|it| it.subject != impact::ANYONE) {
            let resource = Object::parse(&change.resource).unwrap();
            for (side, names) in [&change.gains, &change.loses].into_iter().enumerate() {
                for name in names {
                    listed.entry((resource.ty.to_string(), name.clone())).or_default()[side] += 1;
                }
            }
        }
        let totals = impact.totals.iter().map(|(key, total)| (key.clone(), [total.gains, total.loses]));
        assert_eq!(BTreeMap::from_iter(totals.filter(|(_, pairs)| *pairs != [0, 0])), listed);
    }

    /// The dry run of `ApplyPolicy` names just the checks that turn, and everyone who comes to meet a rule for deleting.
    /// Returns how many of those there were.
    fn assert_impact(&self, policy: &Arc<Policy>) -> usize {
        let apply = by(&Actor::Operator, &Command::ApplyPolicy { policy: policy.clone(), expected_version: None });
        let Ok(effect) = rules::execute(&self.graph, &Invites::default(), &apply, NOW) else { return 0 };
        let impact = impact::compare(&self.graph, &effect.graph, NOW, &impact::Progress::default());
        assert!(!impact.has_more);
        self.assert_totals(&impact);
        let listed = |subject: &Object, name: &str, resource: &Object| {
            let places = [resource.to_string(), format!("{}:*", resource.ty)];
            let rows = impact.changes.iter().filter(|it| places.contains(&it.resource));
            let rows = rows.filter(|it| [&subject.to_string(), "user:*", "anyone"].contains(&it.subject.as_str()));
            rows.flat_map(|it| it.gains.iter().chain(&it.loses))
                .any(|it| it == name || it.starts_with(&format!("{name} ")))
        };
        let mut turned = 0;
        for (question @ (subject, name, resource, _), answer) in &self.checks {
            let ty = self.graph.policy().find_type(&resource.ty).unwrap();
            let is_main = ty.sorted.iter().any(|slot| self.graph.policy()[*slot].name == *name);
            if is_main && (*answer == Ok(true)) != (check(&effect.graph, question) == Ok(true)) {
                assert!(listed(subject, name, resource), "{subject} {name} {resource} is not in {impact:?}");
                turned += 1;
            }
        }
        for node in self.graph.nodes().filter(|node| self.graph.exists(*node)) {
            let resource = self.graph.object(node);
            for user in USERS.map(|user| Object::parse(user).unwrap()) {
                let command = Command::DeleteResource(resource.clone());
                let write = Write { context: context(), ..by(&Actor::Subject(user.clone()), &command) };
                let is_barred = |graph: &Graph| {
                    let refusal = rules::execute(graph, &self.invites, &write, NOW).err();
                    refusal.is_some_and(|error| {
                        error.message().contains("may not delete") || error.reason() < Reason::MissingPermission
                    })
                };
                if is_barred(&self.graph) != is_barred(&effect.graph) {
                    assert!(listed(&user, "right to delete", &resource), "{user} {resource} is not in {impact:?}");
                    turned += 1;
                }
            }
        }
        turned
    }
}

fn policies() -> Vec<Value> {
    let folder = std::fs::read_dir(project("tests/cases/policies")).unwrap();
    let files: BTreeSet<_> = folder.map(|entry| entry.unwrap().path()).collect();
    let own = files.iter().filter(|path| path.extension().unwrap() == "yaml");
    let own = own.map(|path| std::fs::read_to_string(path).unwrap());
    let built_in = builtin::names().map(|name| builtin::source(name).unwrap().text);
    built_in.chain(own).map(|text| serde_saphyr::from_str(&text).unwrap()).collect()
}

fn stores(seed: u64) -> Vec<(Value, Store)> {
    let with_store = |text: Value| {
        let store = Store::random(&compile(&text.to_string()).unwrap(), seed);
        (text, store)
    };
    policies().into_iter().map(with_store).collect()
}

#[test]
fn diff_reports_every_change_of_one_key_that_changes_an_answer() {
    const TRIES_OF_EACH_KEY: usize = 4;
    let keys = mutation::keys();
    let mut telling = BTreeMap::<String, usize>::new();
    let mut missed = Vec::new();
    let mut tried = 0;
    let mut turned = 0;
    for seed in 0..setting("SEEDS", 1) {
        let stores = stores(seed);
        let rng = &mut StdRng::seed_from_u64(seed);
        for (path, kinds) in keys.iter().flat_map(|key| [key; TRIES_OF_EACH_KEY]) {
            let attempt = |_| {
                let (text, store) = stores.choose(rng).unwrap();
                let changed = mutation::mutate(rng, text, path, kinds)?;
                Some((compile(&changed.to_string())?, store))
            };
            let (new, store) = (0..5000).find_map(attempt).unwrap_or_else(|| panic!("no change of {path:?} compiles"));
            let _witness = Witness(format!("seed {seed}, {path:?}\n{}", new.source.text));
            tried += 1;
            if store.answers_differently(&new) {
                *telling.entry(path.join(".")).or_default() += 1;
                missed.extend(diff(&store.graph.shared_policy(), &new).is_empty().then(|| path.join(".")));
                turned += store.assert_impact(&new);
            }
        }
    }
    let count: usize = telling.values().sum();
    println!(
        "{count} of {tried} changes to {} keys changed an answer, and {turned} were in dry runs: {telling:#?}",
        keys.len()
    );
    assert!(missed.is_empty(), "diff missed {} of {count}: {missed:?}", missed.len());
    assert!(count * 4 > tried && telling.len() * 2 > keys.len() && turned > 50, "too little changed to show anything");
}

#[test]
fn diff_reports_every_change_to_an_openfga_model_that_changes_an_answer() {
    let models = 60 * setting("SEEDS", 1);
    let mut telling = 0;
    for seed in 0..models {
        let (model, world) = Model::generate(seed, Features { native: false, expiry: true, conditions: true });
        let rng = &mut StdRng::seed_from_u64(seed);
        let new = (0..100).find_map(|_| compile(&mutation::mutate_model(rng, &model.text)?)).unwrap();
        let _witness = Witness(format!("seed {seed}\n{}\n{}", model.describe(), new.source.text));
        let store = Store::of(world.graph);
        if store.answers_differently(&new) {
            assert!(!diff(&store.graph.shared_policy(), &new).is_empty());
            store.assert_impact(&new);
            telling += 1;
        }
    }
    println!("{telling} of {models} changes changed an answer");
    assert!(telling * 5 > models, "too little changed to show anything");
}

#[test]
fn another_order_or_description_is_no_change_and_changes_no_answer() {
    for seed in 0..setting("SEEDS", 1) {
        let rng = &mut StdRng::seed_from_u64(seed);
        for (text, store) in stores(seed) {
            let new = compile(&format!("# A comment\n{:#}", mutation::rearrange(rng, &text, ""))).unwrap();
            let _witness = Witness(new.source.text.clone());
            assert_eq!(diff(&store.graph.shared_policy(), &new), []);
            assert!(!store.answers_differently(&new));
        }
    }
}
