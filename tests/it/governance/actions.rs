//! Every `can_*` value in a listing is what the same write's dry run says, unless that would take nothing.

use std::sync::Arc;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rolegate_core::model::{Grant, Object, Subject, Time};
use rolegate_core::policy::Policy;
use rolegate_core::rules::{Actor, Command};
use rolegate_service::replica::{Clock, Denials, MemoryStorage, Replica};
use rolegate_store::files;
use test_support::generator::{Generator, by};

use super::budgeted::Side;
use super::policies;
use crate::harness::{Value, json, pluck, project, setting, strings};

/// How many values said no, and how many yes.
type Counts = [usize; 2];

struct Screen<'a> {
    side: &'a Side,
    /// Who looks, and in what context.
    reader: Value,
    counts: &'a mut Counts,
    story: &'a str,
}

impl Screen<'_> {
    async fn call(&self, rpc: &str, mut request: Value) -> Option<Value> {
        request.as_object_mut().unwrap().extend(self.reader.as_object().unwrap().clone());
        Some(self.side.ask(rpc, &request, "").await).filter(Value::is_object)
    }

    async fn assert_says(&mut self, value: bool, rpc: &str, mut request: Value) {
        request["dry_run"] = json!(true);
        let passes = self.call(rpc, request.clone()).await.is_some();
        assert_eq!(value, passes, "{}: {rpc} {request} by {}", self.story, self.reader);
        self.counts[usize::from(value)] += 1;
    }

    /// Whether `subject` has a role there or beneath, other than one that a removal leaves dormant.
    fn has_much_to_lose(&self, subject: &str, resource: &Object) -> bool {
        let graph = self.side.graph();
        let place = graph.find(resource.view());
        graph.held_within(&Subject::parse(subject).unwrap(), place).into_iter().any(|(node, edge)| {
            let stays = node != place && graph.policy().dormant_form(edge.relation()).is_some();
            !stays && !graph.has_expired(node, edge, self.side.replica.clock.now())
        })
    }

    async fn check(&mut self, resource: &Object, policy: &Policy) {
        let roles = self.side.ask("ListRoles", &json!({"as_operator": true, "scope": resource}), "/roles").await;
        let request = json!({"resource": resource, "inherited": true, "with_actions": true});
        for member in self.call("ListMembers", request).await.iter().flat_map(|it| it["members"].as_array().unwrap()) {
            let subject = &member["subject"];
            for role in pluck(&roles, "name") {
                let request = json!({"subject": subject, "role": role, "resource": resource});
                self.assert_says(strings(&member["can_assign"]).contains(&role), "AssignRole", request).await;
            }
            let request = json!({"subject": subject, "role": member["role"], "resource": member["resource"]});
            match member["via"] == "" {
                true => self.assert_says(member["can_revoke"] == true, "RevokeRole", request).await,
                false => assert_eq!(member["can_revoke"], false),
            }
            let request = json!({"subject": subject, "resource": resource});
            match self.has_much_to_lose(subject.as_str().unwrap(), resource) {
                true => self.assert_says(member["can_remove"] == true, "RemoveMember", request).await,
                false => assert_eq!(member["can_remove"], false),
            }
        }

        let ty = policy.find_type(&resource.ty).unwrap();
        for role in self
            .call("ListRoles", json!({"scope": resource}))
            .await
            .iter()
            .flat_map(|it| it["roles"].as_array().unwrap())
        {
            let Some(name) = role["name"].as_str().filter(|_| role["resource_type"] == resource.ty.as_str()) else {
                continue;
            };
            self.assert_says(role["can_invite"] == true, "Invite", json!({"role": name, "resource": resource})).await;
            let takes_a_person = policy.find_relation(ty, name).is_none_or(|it| {
                policy[it]
                    .subjects
                    .accepted
                    .iter()
                    .any(|it| policy[it.kind].set.is_none() && !it.wildcard && it.condition.is_none())
            });
            if takes_a_person {
                let request = json!({"subject": "user:newcomer", "role": name, "resource": resource});
                self.assert_says(role["can_assign"] == true, "AssignRole", request).await;
            }
        }
    }
}

/// The generator has few names for roles. One dry run speaks for many roles, so there must be many.
async fn add_custom_role(side: &Side, generator: &mut Generator<'_>, step: usize) {
    for _ in 0..200 {
        let Command::CreateRole(mut role) = generator.command(&side.graph()) else { continue };
        role.name = format!("extra{step}").into();
        let grant =
            Grant { resource: role.scope.clone(), relation: role.name.clone(), subject: generator.user().into() };
        if side.storage.commit(by(&Actor::Operator, &Command::CreateRole(role))).await.is_ok() {
            side.storage.commit(by(&Actor::Operator, &Command::assign(grant))).await.ok();
            return;
        }
    }
}

async fn play(policy: &Arc<Policy>, seed: u64, counts: &mut Counts) {
    let replica = Replica::new(Clock::stopped_at(Time::from_micros(1_800_000_000_000_000)), None);
    let side = Side::new(replica.clone(), Arc::new(MemoryStorage::new(replica, Denials::new(0), policy.clone())), None);
    let mut generator = Generator::new(policy, seed);
    let story = format!("{}, seed {seed}", policy.source.name);
    for step in 0..400 {
        side.replica.clock.advance(Duration::from_millis(300));
        side.storage.commit(by(&Actor::Operator, &generator.command(&side.graph()))).await.ok();
        if step % 25 == 0 {
            add_custom_role(&side, &mut generator, step).await;
        }
        let graph = side.graph();
        let mut stored: Vec<Grant> = graph.relationships().map(|it| it.grant).collect();
        stored.sort();
        let Some(Grant { resource, subject, .. }) = stored.choose(&mut generator.rng).filter(|_| step % 4 == 0) else {
            continue;
        };
        let holder = Some(subject.object.clone()).filter(|it| it.ty == "user" && it.id != "*");
        let mut readers = Vec::from_iter(
            holder
                .into_iter()
                .chain([generator.user()])
                .map(|actor| json!({"actor": actor, "context": {"mfa": step % 8 == 0}})),
        );
        readers.extend((step % 20 == 0).then(|| json!({"as_operator": true})));
        for reader in readers {
            Screen { side: &side, reader, counts, story: &story }.check(resource, policy).await;
        }
    }
}

#[tokio::test]
async fn what_a_listing_says_the_actor_can_do_is_what_a_dry_run_says() {
    let own = ["temptations", "mfa", "platform", "clubs"].map(|it| project(&format!("tests/cases/policies/{it}.yaml")));
    for name in policies().chain(own.map(|path| path.display().to_string())) {
        let policy = Arc::new(files::policy(&name).unwrap());
        let mut counts = Counts::default();
        for seed in 0..setting("SEEDS", 2) {
            play(&policy, seed, &mut counts).await;
        }
        println!("{name}: {counts:?}");
        assert!(counts.iter().all(|count| *count > 50), "{name}: too little happened to show anything: {counts:?}");
    }
}
