//! Random writes come out the same on Postgres under a budget, with tenants let go at random, as on the whole graph.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rolegate_api::gate::{Capacity, Gate, GateLayer, Gated, Protocol};
use rolegate_api::grpc;
use rolegate_api::metrics::Metrics;
use rolegate_core::graph::Graph;
use rolegate_core::model::{AuditEvent, Grant, Invite, Object, Time, gaps};
use rolegate_core::policy::Policy;
use rolegate_core::rules;
use rolegate_core::rules::{Actor, Command, NewInvite, Write};
use rolegate_service::remote::dynamic;
use rolegate_service::replica::{Clock, Denials, Follower, MemoryStorage, PostgresStorage, Replica, Storage};
use rolegate_service::service::credentials::Credentials;
use rolegate_service::service::{Decider, MissHandling};
use rolegate_service::wire::status;
use rolegate_store::{Store, Wanted, files};
use test_support::Witness;
use test_support::generator::{CUSTOM, EMAIL, Generator, by};
use tonic::service::Routes;
use tower::Layer;

use super::policies;
use crate::harness::{Postgres, Value, json, setting};

pub struct Side {
    pub replica: Arc<Replica>,
    pub storage: Arc<dyn Storage>,
    server: Gated<Routes>,
}

impl Side {
    pub fn new(replica: Arc<Replica>, storage: Arc<dyn Storage>, misses: Option<MissHandling>) -> Self {
        let metrics = Metrics::discarded();
        let decider = Decider::new(replica.clone(), Denials::new(0), metrics.counters.clone(), false, misses).unwrap();
        let routes = grpc::store_services(
            rolegate_service::service::Service::new(decider.clone(), storage.clone()),
            None,
            Default::default(),
        )
        .add_service(grpc::decision_service(decider));
        let server =
            GateLayer(Gate::new(Credentials::open(), metrics, None, Capacity::default()), Protocol::Grpc).layer(routes);
        Self { replica, storage, server }
    }

    pub fn graph(&self) -> Graph {
        self.replica.current().unwrap().graph.clone()
    }

    pub async fn ask(&self, rpc: &str, request: &Value, field: &str) -> Value {
        let reply = dynamic::call(self.server.clone(), rpc, request.clone()).await;
        let mut answer =
            reply.map_or_else(|refusal| status::describe(&refusal).into(), |it| it.pointer(field).unwrap().clone());
        answer.as_object_mut().into_iter().for_each(|whole| drop(whole.remove("revision")));
        answer
    }

    /// What has become of each of the invitations that were `made`.
    async fn invitations(&self, made: &[NewInvite]) -> BTreeSet<String> {
        let wanted = Wanted { ids: made.iter().map(|invite| invite.id).collect(), ..Wanted::default() };
        let found = self.storage.invites(wanted).await.unwrap().by_id.into_values();
        found.map(|invite| format!("{:?}", Invite { serial: 0, ..invite })).collect()
    }

    /// The audit log, but for what follows the order in which a graph has its names.
    async fn events(&self) -> BTreeSet<String> {
        let describe = |event: AuditEvent| {
            let AuditEvent { time, action, outcome, actor, resource, scopes, subject, role, refusal, .. } = event;
            let changes = BTreeSet::from_iter(event.changes.iter().map(|change| format!("{change:?}")));
            format!("{time} {action} {outcome:?} {actor} {resource} {scopes:?} {subject} {role} {refusal} {changes:?}")
        };
        let events = self
            .storage
            .audit(rolegate_core::model::AuditFilter { with_scopes: true, ..Default::default() }, 100_000)
            .await
            .unwrap();
        events.into_iter().filter(|event| event.action != "ApplyPolicy").map(describe).collect()
    }

    /// Draws one number however many tenants are there, since that varies between runs of a seed.
    fn let_some_go(&self, generator: &mut Generator<'_>) {
        let draw: u64 = generator.rng.random();
        let is_drawn = |top: &&Object| BuildHasherDefault::<DefaultHasher>::new().hash_one((draw, top)) % 5 < 2;
        let current = self.replica.current().unwrap();
        let Some(mut partial) = current.graph.partial().cloned() else { return };
        let tops: Vec<Object> = partial.tenants().map(|(top, _)| top.clone()).collect();
        tops.iter().filter(is_drawn).for_each(|top| partial.evict(top));
        self.replica.succeed(&current, Arc::new((*current).clone().with(partial.into_graph(), None)));
    }
}

/// Each tenant that is there is whole, and nothing else is there.
fn assert_whole(part: &Graph, whole: &Graph) {
    let Some(partial) = part.partial() else { return };
    let tops: Vec<Object> = partial.tenants().map(|(top, _)| top.clone()).collect();
    let is_held =
        |name: &Object| whole.top(whole.find(name.view())).is_none_or(|top| tops.contains(&whole.object(top)));
    let texts = |graph: &Graph, is_held: &dyn Fn(&Object) -> bool| -> BTreeSet<String> {
        graph.dump().filter(|it| it.resource().is_some_and(is_held)).map(|change| format!("{change:?}")).collect()
    };
    assert_eq!(gaps::ignoring(|| texts(&part.focused(&tops, true), &|_| true)), texts(whole, &is_held));
    let held = Vec::from_iter(whole.relationships().map(|it| it.grant).filter(|it| is_held(&it.resource)));
    let names = BTreeSet::from_iter(held.iter().flat_map(|it| [&it.resource, &it.subject.object]));
    assert_eq!((part.relationship_count(), part.name_count()), (held.len(), names.len()));
}

/// An operator's writes, which can leave a resource in no tenant and put it in one later.
fn raw(generator: &mut Generator<'_>, graph: &Graph) -> Command {
    let policy = graph.policy();
    let links = Vec::from_iter(graph.relationships().filter(|it| it.grant.relation == "parent"));
    let ty = *policy.types_as_written().collect::<Vec<_>>().choose(&mut generator.rng).unwrap();
    let parent = policy.parent_types(ty.id).collect::<Vec<_>>().choose(&mut generator.rng).copied();
    let mut writes = Vec::new();
    let mut deletes = Vec::new();
    match (generator.rng.random_range(0..8), parent) {
        (0, _) => return Command::DeleteSubject { subject: generator.user(), email: None },
        (1..3, _) | (_, None) => deletes.extend(links.choose(&mut generator.rng).map(|link| link.grant.clone())),
        (_, Some(parent)) => writes.push(
            Grant::new(&generator.resource(&ty.name), "parent", generator.resource(&policy[parent].name)).permanent(),
        ),
    }
    Command::WriteRelationships { writes, deletes, preconditions: Vec::new() }
}

fn question(generator: &mut Generator<'_>, policy: &Policy) -> (&'static str, Value, &'static str) {
    let types: Vec<_> = policy.types_as_written().filter(|ty| !ty.sorted.is_empty()).collect();
    let ty = *types.choose(&mut generator.rng).unwrap();
    let names: Vec<&str> = ty.sorted.iter().map(|slot| policy[*slot].name.as_str()).chain(CUSTOM).collect();
    let permission = *names.choose(&mut generator.rng).unwrap();
    let subject = generator.user();
    let resource = generator.resource(&ty.name);
    let check = json!({"subject": subject, "permission": permission, "resource": resource, "explain": true});
    let above = *types.choose(&mut generator.rng).unwrap();
    let actor = generator.user();
    let other = generator.resource(&above.name);
    let rng = &mut generator.rng;
    let members = json!({
        "resource": resource, "inherited": rng.random::<bool>(), "with_actions": true, "page_size": 4,
        "order": rng.random_range(1..3), "search": if rng.random_bool(0.3) { "A" } else { "" },
    });
    let mut asked = |mut request: Value| {
        let (field, value) = if rng.random() { ("actor", json!(actor)) } else { ("as_operator", json!(true)) };
        request[field] = value;
        request
    };
    let screens = [
        ("ListMembers", asked(members), ""),
        ("ListRoles", asked(json!({"scope": resource})), "/roles"),
        ("ListChildren", asked(json!({"resource": resource})), "/resources"),
        ("ListMemberships", asked(json!({"subject": subject, "within": resource})), "/memberships"),
        ("ListMemberships", json!({"subject": subject, "actor": subject}), "/memberships"),
        ("ListInvites", json!({"actor": subject, "email": EMAIL}), "/invites"),
        (
            "ListResources",
            json!({"subject": subject, "permission": permission, "resource_type": ty.name, "within": other}),
            "/resources",
        ),
    ];
    match generator.rng.random_range(0..15) {
        screen @ 8.. => screens[screen - 8].clone(),
        0 => ("Check", check, "/allowed"),
        1 => ("Check", check, "/explanation/allowing_roles"),
        2 => ("ListPermissions", json!({"subject": subject, "resource": resource}), "/permissions"),
        3 => (
            "ListSubjects",
            json!({"resource": resource, "permission": permission, "subject_type": "user"}),
            "/subjects",
        ),
        4 => ("ListRoles", json!({"as_operator": true, "scope": resource}), "/roles"),
        _ => (
            "ListResources",
            json!({"subject": subject, "permission": permission, "resource_type": ty.name}),
            "/resources",
        ),
    }
}

/// Returns how many writes were accepted, and how many tenants were loaded.
async fn play(policy: &Arc<Policy>, seed: u64) -> (usize, u64) {
    let postgres = Postgres::start().await;
    let clock = || Clock::stopped_at(Time::from_micros(1_800_000_000_000_000));
    let store = Store::new(postgres.cluster.options());
    let replica = Replica::within(Some(40_000), clock(), Some(Duration::from_hours(1)));
    let stored = PostgresStorage::start(store.clone(), replica.clone(), Denials::new(0)).unwrap();
    let mut tasks = tokio::task::JoinSet::new();
    tasks.spawn(Follower::start(store, replica.clone(), &policy.source).await.unwrap().run());
    let part = Side::new(
        replica,
        stored.clone(),
        stored.tenant_cache.clone().map(|tenant_cache| MissHandling { tenant_cache, relay: None }),
    );
    let replica = Replica::new(clock(), None);
    let whole =
        Side::new(replica.clone(), Arc::new(MemoryStorage::new(replica, Denials::new(0), policy.clone())), None);

    let mut generator = Generator::new(policy, seed);
    let mut accepted = 0;
    let mut witness = Witness(format!("{}, seed {seed}\n", policy.source.name));
    for step in 0..350 {
        [&whole, &part].into_iter().for_each(|side| side.replica.clock.advance(Duration::from_millis(300)));
        let graph = whole.graph();
        let invites = whole.storage.invites(Default::default()).await.unwrap();
        let command = if step % 9 == 8 { raw(&mut generator, &graph) } else { generator.request(&graph) };
        let mut writes: Vec<Write> = (0..5)
            .map(|_| Actor::Subject(generator.user()))
            .chain([Actor::Operator])
            .map(|actor| by(&actor, &command))
            .collect();
        let first_allowed =
            writes.iter().position(|it| rules::execute_steps(&graph, &invites, it, whole.replica.clock.now()).is_ok());
        let write = writes.swap_remove(first_allowed.filter(|_| step % 4 > 0).unwrap_or(0));
        witness.0 += &format!("{} {command:?}\n", write.actor.name());

        part.let_some_go(&mut generator);
        let wanted = whole.storage.commit(write.clone()).await;
        let got = part.storage.commit(write).await;
        let outcome =
            |outcome: &rolegate_core::model::Result<_>| outcome.as_ref().map(drop).map_err(|error| error.reason());
        assert_eq!(outcome(&got), outcome(&wanted), "{got:?} {wanted:?}");
        accepted += usize::from(got.is_ok());
        assert_whole(&part.graph(), &whole.graph());
        assert_eq!(part.invitations(&generator.invites).await, whole.invitations(&generator.invites).await);

        part.let_some_go(&mut generator);
        let (rpc, request, field) = question(&mut generator, policy);
        assert_eq!(part.ask(rpc, &request, field).await, whole.ask(rpc, &request, field).await, "{rpc} {request}");
    }
    let rows = async |side: &Side| {
        let members = side.storage.relationships(Default::default(), 100_000).await.unwrap();
        members.into_iter().map(|it| it.relationship).collect::<Vec<_>>()
    };
    assert_eq!(rows(&part).await, rows(&whole).await);
    let events = part.events().await;
    let wanted = whole.events().await;
    assert!(wanted.len() > accepted / 2, "only {} events", wanted.len());
    assert!(events == wanted, "{:#?}", Vec::from_iter(events.symmetric_difference(&wanted)));
    (accepted, part.replica.tenant_loads.load(std::sync::atomic::Ordering::Relaxed))
}

#[tokio::test]
async fn random_writes_and_questions_come_out_alike_under_a_tiny_budget() {
    for name in policies() {
        let policy = Arc::new(files::policy(&name).unwrap());
        for seed in 0..setting("SEEDS", 1) {
            let (accepted, loads) = play(&policy, seed).await;
            assert!(
                accepted > 30 && (loads > 100 || !policy.has_tenants()),
                "{name}: too little happened: {accepted}, {loads}"
            );
        }
    }
}
