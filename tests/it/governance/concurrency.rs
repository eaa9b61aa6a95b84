//! Tenants are independent in the two ways that writers and followers rely on.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use futures_util::FutureExt;
use rand::RngExt;
use rolegate_core::eval::Evaluator;
use rolegate_core::graph::Graph;
use rolegate_core::model::{
    Change, Consistency, Context, CustomRole, Footprint, Object, ObjectRef, PolicySource, Reason, Revision, Subject,
    TenantKey, Time, limits,
};
use rolegate_core::policy::{Policy, builtin};
use rolegate_core::rules;
use rolegate_core::rules::{Actor, Basis, Claim, Command, Effect, Invites, Write};
use rolegate_service::replica::{Clock, Replica, Snapshot};
use rolegate_store::{Entry, files};
use test_support::generator::{Generator, USERS};

use crate::harness::{World, project, relationship, setting};

const NOW: Time = Time::from_micros(1);

/// The usual ones, and one in which a tenant's group may hold a role above all tenants.
fn policies() -> impl Iterator<Item = Arc<Policy>> {
    let text = files::read_text(&project("tests/cases/policies/blocks.yaml")).unwrap();
    let bridged = PolicySource::new("bridged", text.replace("admin: {}", "admin: {subjects: [user, group#member]}"));
    super::policies()
        .map(|name| files::policy(&name).unwrap())
        .chain([Policy::compile(&bridged).unwrap()])
        .map(Arc::new)
}

/// Every graph so far, and the write that led to each but the first.
struct History<'a> {
    generator: Generator<'a>,
    graphs: Vec<Graph>,
    writes: Vec<(Vec<Change>, Footprint)>,
    invites: Invites,
}

impl<'a> History<'a> {
    fn new(policy: &'a Arc<Policy>, seed: u64) -> Self {
        let graphs = vec![Graph::new(policy.clone(), 1)];
        Self { generator: Generator::new(policy, seed), graphs, writes: Vec::new(), invites: Invites::default() }
    }

    /// A random write that `graphs[at]` accepts.
    fn judge(&mut self, at: usize) -> (Write, Effect, Basis, Footprint) {
        let before = self.graphs[at].clone();
        loop {
            let mut command = self.generator.command(&before);
            let user = self.generator.user();
            let mut actor =
                if self.generator.rng.random_bool(0.3) { Actor::Operator } else { Actor::Subject(user.clone()) };
            if self.generator.rng.random_bool(0.02) {
                actor = Actor::Operator;
                command = Command::DeleteSubject { subject: user, email: None };
            }
            let write = Write::new(actor, "test", command);
            if let Ok(effect) = rules::execute(&before, &self.invites, &write, NOW)
                && !effect.is_empty()
            {
                let mut claim = Claim::of(&before, &self.invites, &write);
                let footprint = claim.settle(&before, &write, &effect);
                let basis = Basis { claim, before, after: effect.graph.clone() };
                return (write, effect, basis, footprint);
            }
        }
    }

    fn advance(&mut self) {
        let (_, effect, _, footprint) = self.judge(self.writes.len());
        effect.side_changes.iter().for_each(|change| self.invites.apply(change));
        self.graphs.push(effect.graph);
        self.writes.push((effect.changes, footprint));
    }
}

#[test]
fn a_write_that_nothing_upset_would_be_judged_the_same_later() {
    let sorted = |effect: &Effect| effect.changes.iter().map(|change| format!("{change:?}")).collect::<BTreeSet<_>>();
    let mut stood = 0;
    let mut upset = 0;
    for policy in policies() {
        let name = &policy.source.name;
        for seed in 0..setting("SEEDS", 4) {
            let mut history = History::new(&policy, seed);
            for step in 0..150_usize {
                history.advance();
                for at in [step, step, step, step.saturating_sub(1)] {
                    let (write, effect, basis, _) = history.judge(at);
                    let is_upsetting = |(changes, footprint): &(Vec<Change>, Footprint)| {
                        basis.is_upset_by(std::slice::from_ref(footprint)) || basis.shares_a_name_with(changes)
                    };
                    if history.writes[at..].iter().any(is_upsetting) {
                        upset += 1;
                        continue;
                    }
                    let later = rules::execute(&history.graphs[step + 1], &history.invites, &write, NOW);
                    assert_eq!(
                        later.as_ref().map(sorted),
                        Ok(sorted(&effect)),
                        "{name}, seed {seed}: {write:?} after {:?}",
                        &history.writes[at..]
                    );
                    stood += 1;
                }
            }
        }
    }
    assert!(stood.min(upset) > 1000, "{stood} stood, and {upset} were upset");
}

fn access(graph: &Graph, resource: &Object) -> String {
    let nothing = Context::new();
    let of = |user: &str| {
        format!(
            "{:?}",
            Evaluator::new(graph, NOW, &nothing).access(Subject::parse(user).unwrap().view(), resource.view())
        )
    };
    USERS.map(of).concat()
}

#[test]
fn a_follower_that_passes_large_writes_answers_as_of_the_revision_that_it_names() {
    let mut current = 0;
    let mut behind = 0;
    for policy in policies() {
        let name = &policy.source.name;
        for seed in 0..setting("SEEDS", 4) {
            let mut history = History::new(&policy, seed);
            (0..200).for_each(|_| history.advance());
            let revision = |number: usize| Revision { number: number as i64, id: 0 };
            for start in (20..190).step_by(10) {
                let mut snapshot = Snapshot::new(history.graphs[start].clone(), revision(start));
                for at in start..start + 10 {
                    let (changes, footprint) = history.writes[at].clone();
                    let large = (at == start || at % 7 == 0).then_some(1);
                    let changes = if large.is_some() { Vec::new() } else { changes };
                    let entry = Entry {
                        revision: revision(at + 1),
                        previous_id: 0,
                        changes,
                        footprints: vec![footprint],
                        large,
                    };
                    snapshot = snapshot.follow(&[Arc::new(entry)], Instant::now()).unwrap().unwrap();

                    let graphs = [&history.graphs[start], &history.graphs[at + 1]];
                    let names = graphs.into_iter().flat_map(|graph| graph.relationships()).map(|it| it.grant.resource);
                    for resource in names.collect::<BTreeSet<_>>() {
                        let lag = snapshot.lag.as_ref().unwrap();
                        let Some(state) = lag.state_for(&snapshot.state(), &[&resource.to_string()]) else {
                            assert!(policy.find_type(&resource.ty).unwrap().is_record, "{resource} has to wait");
                            continue;
                        };
                        let named = state.revision.number as usize;
                        let graph = &state.graph;
                        // What does not exist may have gone at a later revision than the one that is named.
                        let last = if graph.exists(graph.find(resource.view())) { named } else { at + 1 };
                        let answer = access(graph, &resource);
                        let is_true = history.graphs[named..=last].iter().any(|it| access(it, &resource) == answer);
                        assert!(is_true, "{name}, seed {seed}: {resource} at {named}, from {start} to {at}");
                        *(if named == at + 1 { &mut current } else { &mut behind }) += 1;
                    }
                }
            }
        }
    }
    assert!(current > behind / 20 && behind > current / 20, "{current} were current, and {behind} behind");
}

#[test]
fn a_group_that_a_large_write_deleted_gives_its_old_members_nothing_that_is_granted_to_its_name() {
    let policy = "types: {user: , system: {roles: {admin: {subjects: [group#member]}}},
                          org: {tenant: true, roles: {admin: {subjects: [user, group#member]}}},
                          group: {parent: [org], roles: {member: }}}";
    let graph = World::new(policy, ["org:a parent group:g", "user:a member group:g", "user:b admin org:b"]).graph;
    let key = |name: &str| TenantKey::of(ObjectRef::parse(name).unwrap());
    let first = Revision { number: 1, id: 0 };
    for (resource, tenants) in [("system:s", BTreeSet::new()), ("org:b", [key("org:b")].into())] {
        let footprints =
            vec![Footprint { changes: 2000, tenants: [key("org:a")].into(), shared: false, ..Default::default() }];
        let large = Entry { revision: first.next(0), previous_id: 0, changes: Vec::new(), footprints, large: Some(2) };
        let changes = vec![Change::Write(relationship(&format!("group:g#member admin {resource}")))];
        let footprints = vec![Footprint { changes: 1, shared: tenants.is_empty(), tenants, ..Default::default() }];
        let small = Entry { revision: first.next(0).next(0), previous_id: 0, changes, footprints, large: None };
        let snapshot = Snapshot::new(graph.clone(), first).follow(&[large, small].map(Arc::new), Instant::now());
        let resource = Object::parse(resource).unwrap();
        assert_eq!(access(&snapshot.unwrap().unwrap().graph, &resource), access(&graph, &resource));
    }
}

#[tokio::test]
async fn a_check_that_waits_for_a_large_write_notices_if_the_store_loses_it() {
    let graph = World::new(&builtin::source("workspaces").unwrap().text, ["user:a admin tenant:t".to_owned()]).graph;
    let first = Revision { number: 1, id: 1 };
    let replica = Replica::new(Clock::stopped_at(NOW), None);
    let tenants = [TenantKey::of(ObjectRef::parse("tenant:t").unwrap())].into();
    let footprints = vec![Footprint { changes: 2000, tenants, shared: false, ..Default::default() }];
    let entry = Entry { revision: first.next(2), previous_id: 1, changes: Vec::new(), footprints, large: Some(2) };
    replica.replace(Snapshot::new(graph.clone(), first));
    let lagging = replica.append(&[Arc::new(entry)]).await.unwrap().unwrap();

    let mut check = Box::pin(replica.narrow(lagging, Consistency::AtLeast(first.next(2)), &["tenant:t"]));
    assert!((&mut check).now_or_never().is_none());
    replica.replace(Snapshot::new(graph, first));
    assert_eq!(check.await.unwrap_err().reason(), Reason::RevisionLost);
}

#[test]
fn only_a_tenant_whose_group_holds_a_role_above_is_part_of_what_all_rest_on() {
    let policy = "types: {user: , system: {roles: {admin: {subjects: [user, group#member]}}}, org: {tenant: true},
                          group: {parent: [org], roles: {member: }}}";
    let staff = (0..5000).map(|n| format!("user:{n} admin system:{}", n % 2000));
    let groups = ["org:a parent group:a", "org:b parent group:b", "group:a#member admin system:0"];
    let mut graph = World::new(policy, staff.chain(groups.map(str::to_owned))).graph;
    let exposed =
        |graph: &Graph| ["org:a", "org:b"].map(|it| graph.is_exposed(graph.home(ObjectRef::parse(it).unwrap())));
    assert_eq!(exposed(&graph), [true, false]);
    graph.write(&relationship("group:b#member admin system:1")).unwrap();
    graph.delete(&relationship(groups[2]).grant);
    assert_eq!(exposed(&graph), [false, true]);
    let source = Box::new(PolicySource::new("next", policy.replace("user: ,", "other: , user: ,")));
    graph.apply(&Change::Policy { version: 2, source }).unwrap();
    assert_eq!(exposed(&graph), [false, true]);
}

#[test]
fn a_change_of_policy_is_upset_by_a_write_beside_a_relationship_that_it_drops() {
    let rows = ["user:a viewer workspace:w", "user:b viewer workspace:w", "user:a viewer workspace:other"];
    let before = World::new(&builtin::source("workspaces").unwrap().text, rows.map(str::to_owned)).graph;
    let mut basis = Basis { claim: Claim::default(), after: before.clone(), before };
    basis.after.delete(&relationship(rows[0]).grant);
    let upsets = |row: &str| basis.touches_what_it_drops(&[Change::Delete(relationship(row).grant)]);
    assert_eq!(rows.map(upsets), [true, true, false]);
}

#[test]
fn near_the_limit_on_their_names_custom_roles_are_made_one_at_a_time() {
    let mut graph = World::new(&builtin::source("workspaces").unwrap().text, [""; 0]).graph;
    let role = |n: usize| {
        Change::WriteRole(Box::new(CustomRole {
            scope: Object::parse(&format!("tenant:{}", n / 1000)).unwrap(),
            name: format!("r{n}").into(),
            resource_type: "tenant".into(),
            description: String::new(),
            permissions: vec!["account:edit".into()],
        }))
    };
    let is_upset = |graph: &Graph| {
        Basis { claim: Claim::default(), before: graph.clone(), after: graph.clone() }.shares_a_name_with(&[role(0)])
    };
    assert!(!is_upset(&graph));
    (0..=limits::CUSTOM_ROLE_NAMES / 2).for_each(|n| graph.apply(&role(n)).unwrap());
    assert!(is_upset(&graph));
}
