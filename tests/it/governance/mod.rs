//! Random sequences of governed writes, under each built-in policy, never break what the rules promise.
//!
//! `SEEDS=100 scripts/test governance` runs more than CI does.

mod actions;
mod batches;
mod budgeted;
mod concurrency;
mod tenants;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use rolegate_core::eval::{Evaluator, PageRequest, Way};
use rolegate_core::graph::Graph;
use rolegate_core::model::{Context, Object, Reason, Relationship, Restriction, Subject, Time};
use rolegate_core::policy::{Escalation, Policy, SlotKind, builtin};
use rolegate_core::rules::{Actor, Command};
use rolegate_service::replica::{Clock, Denials, MemoryStorage, Replica, Storage};
use rolegate_store::files;
use test_support::Witness;
use test_support::generator::{Generator, USERS, by};

use crate::harness::{project, setting};

/// The state as plain facts, for oracles that share no code with the rules.
struct Facts {
    stored: Vec<Relationship>,
    restrictions: Vec<Restriction>,
    /// Each user's permissions and roles, by resource.
    access: BTreeMap<(String, Object), (BTreeSet<String>, BTreeSet<String>)>,
}

impl Facts {
    fn of(graph: &Graph, now: Time) -> Self {
        let stored = graph.relationships().collect::<Vec<_>>();
        let nothing = Context::new();
        let eval = Evaluator::new(graph, now, &nothing);
        let mut access = BTreeMap::new();
        for resource in stored.iter().map(|it| &it.grant.resource).collect::<BTreeSet<_>>() {
            for user in USERS {
                let has = eval.access(Subject::parse(user).unwrap().view(), resource.view()).unwrap();
                let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
                access.insert((user.to_owned(), resource.clone()), (owned(has.permissions), owned(has.roles)));
            }
        }
        Self { stored, restrictions: graph.restrictions().all().collect(), access }
    }

    fn lineage(&self, resource: &Object) -> Vec<Object> {
        let parent = |child: &Object| {
            self.stored
                .iter()
                .find(|it| it.grant.resource == *child && it.grant.relation == "parent")
                .map(|it| it.grant.subject.object.clone())
        };
        let lineage: Vec<Object> = std::iter::successors(Some(resource.clone()), parent).take(50).collect();
        assert!(lineage.len() < 50, "{resource} lies beneath itself");
        lineage
    }

    fn tenant(&self, policy: &Policy, resource: &Object) -> Option<Object> {
        self.lineage(resource).into_iter().find(|above| policy.find_type(&above.ty).unwrap().is_tenant)
    }

    fn is_suspended(&self, user: &str, place: &Object) -> bool {
        self.restrictions.iter().any(|restriction| {
            matches!(restriction, Restriction::Suspension { subject, resource }
                if subject.to_string() == user && resource.as_ref().is_none_or(|it| self.lineage(place).contains(it)))
        })
    }

    fn assert_the_suspended_have_nothing(&self) {
        for ((user, resource), (permissions, roles)) in &self.access {
            let has_nothing = permissions.is_empty() && roles.is_empty();
            assert!(has_nothing || !self.is_suspended(user, resource), "{user} is suspended on {resource}");
        }
    }

    fn assert_seats_hold(&self, before: &Self, now: Time) {
        for restriction in &self.restrictions {
            let Restriction::SeatLimit { resource, seats } = restriction else { continue };
            let seated = |facts: &Self| -> BTreeSet<Subject> {
                let here = facts.stored.iter().filter(|it| it.grant.resource == *resource);
                here.filter(|it| it.grant.relation != "parent" && it.terms.expires_at.is_none_or(|end| end > now))
                    .map(|it| it.grant.subject.clone())
                    .collect()
            };
            let is_person = |subject: &&Subject| subject.set.is_none() && subject.object.id != "*";
            let all = seated(self);
            for newcomer in all.difference(&seated(before)) {
                let fits = is_person(&newcomer) && all.iter().filter(is_person).count() <= *seats as usize;
                assert!(fits, "{resource} has {seats} seats, and took {newcomer}");
            }
        }
    }

    fn assert_holders_remain(&self, policy: &Policy) {
        for resource in self.stored.iter().flat_map(|it| self.lineage(&it.grant.resource)) {
            for role in policy
                .find_type(&resource.ty)
                .unwrap()
                .roles
                .iter()
                .filter(|role| policy.role(**role).unwrap().keep > 0)
            {
                let holds = |it: &Relationship| {
                    it.grant.resource == resource && it.grant.relation == policy[*role].name && it.terms.is_permanent()
                };
                assert!(self.stored.iter().any(holds), "{resource} has no permanent {}", policy[*role].name);
            }
        }
    }

    fn assert_tenants_are_sealed(&self, policy: &Policy) {
        for Relationship { grant, .. } in self.stored.iter().filter(|it| it.grant.subject.set.is_some()) {
            assert_eq!(self.tenant(policy, &grant.subject.object), self.tenant(policy, &grant.resource), "{grant}");
        }
        for ((user, resource), _) in self
            .access
            .iter()
            .filter(|((user, resource), (permissions, _))| !permissions.is_empty() && *user != resource.to_string())
        {
            let tenant = self.tenant(policy, resource);
            let above = self.lineage(resource);
            let mut own =
                self.stored.iter().filter(|it| it.grant.subject.to_string() == *user).map(|it| &it.grant.resource);
            assert!(
                own.any(|place| above.contains(place) || self.tenant(policy, place) == tenant),
                "{user} reaches {resource} from outside its tenant"
            );
        }
    }
}

/// Whatever anyone gains where the guard is on, the one who gave it had.
fn assert_no_escalation(eval: Evaluator<'_>, giver: &Object, before: &Facts, after: &Facts) -> usize {
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let holds = |subject: &Object, resource: &Object, slot| {
        eval.holds(eval.asker(subject.view().into()).unwrap(), graph.find(resource.view()), slot).unwrap()
    };
    let mut judged = 0;
    for ((user, resource), (permissions, _)) in &after.access {
        let Some((had, _)) = before.access.get(&(user.clone(), resource.clone())) else { continue };
        let places = || before.lineage(resource).into_iter().map(|place| (policy.find_type(&place.ty).unwrap(), place));
        let is_excepted = |(ty, place): (&rolegate_core::policy::Type, Object)| match ty.rules.escalation {
            Escalation::Off => true,
            Escalation::GuardedUnless(slot) => holds(giver, &place, slot),
            Escalation::Guarded => false,
        };
        let was_dormant = before.is_suspended(user, resource)
            || places()
                .any(|(ty, place)| ty.gate.is_some_and(|gate| !holds(&Object::parse(user).unwrap(), &place, gate)));
        if permissions.is_subset(had) || was_dormant || places().any(is_excepted) {
            continue;
        }
        assert!(!before.is_suspended(&giver.to_string(), resource), "{giver} gave while suspended");
        let own = &before.access[&(giver.to_string(), resource.clone())].0;
        let beyond: Vec<&String> = permissions.difference(had).filter(|gained| !own.contains(*gained)).collect();
        assert!(beyond.is_empty(), "{giver} gave {user} {beyond:?} on {resource}");
        judged += 1;
    }
    judged
}

fn assert_no_write_while_suspended(actor: &Object, before: &Facts, after: &Facts) {
    let only_in = |one: &Facts, other: &Facts| -> Vec<Object> {
        let stored = one.stored.iter().filter(|it| !other.stored.contains(it)).map(|it| it.grant.resource.clone());
        stored
            .chain(one.restrictions.iter().filter(|it| !other.restrictions.contains(it)).map(|it| it.place()))
            .collect()
    };
    for place in [only_in(before, after), only_in(after, before)].concat() {
        assert!(!before.is_suspended(&actor.to_string(), &place), "{actor} changed {place} while suspended");
    }
}

fn assert_listings_agree(eval: Evaluator<'_>, facts: &Facts) {
    let policy = eval.graph.policy();
    for ((user, resource), (permissions, roles)) in &facts.access {
        let subject = Subject::parse(user).unwrap();
        let ty = policy.find_type(&resource.ty).unwrap();
        let custom =
            eval.graph.custom_roles_at(eval.graph.find(resource.view())).map(|role| role.definition.name.as_str());
        let named = ty.sorted.iter().map(|slot| &policy[*slot]).filter(|slot| !matches!(slot.kind, SlotKind::Link(_)));
        for name in named.map(|slot| slot.name.as_str()).chain(custom) {
            let allowed = match eval.check(subject.view(), name, resource.view()) {
                // A stranger is not told the name of a custom role.
                Err(error) if error.reason() == Reason::UnknownName && ty.find(name).is_none() => false,
                answer => answer.unwrap(),
            };
            let resources = match eval.resources(subject.view(), name, &resource.ty, &PageRequest::ALL) {
                // A custom role of a tenant that the subject has no part in.
                Err(error) if error.reason() == Reason::UnknownName && ty.find(name).is_none() => {
                    let is_there =
                        |it: &&Relationship| facts.tenant(policy, &it.grant.resource) == facts.tenant(policy, resource);
                    assert!(facts.stored.iter().filter(is_there).all(|it| it.grant.subject != subject), "{error}");
                    Vec::new()
                }
                listed => listed.unwrap().entries,
            };
            let subjects = eval.subjects(resource.view(), name, "user", &PageRequest::ALL).unwrap();
            for way in [Way::Scan, Way::Walk(0)] {
                let other = eval.resources_by(way, None, subject.view(), name, &resource.ty, &PageRequest::ALL);
                assert_eq!(other.map(|page| page.entries).unwrap_or_default(), resources, "{way:?}");
                assert_eq!(eval.subjects_by(way, resource.view(), name, "user", &PageRequest::ALL).unwrap(), subjects);
            }
            let listed = [
                permissions.contains(name) || roles.contains(name),
                resources.contains(&resource.to_string()),
                subjects.entries.iter().any(|it| it == user || it == "user:*") && !subjects.excluded.contains(user),
            ];
            assert_eq!(listed, [allowed; 3], "{user} {name} {resource}");
        }
    }
}

/// Returns how many writes were accepted, and how many gains were judged for escalation.
async fn play(policy: &Arc<Policy>, seed: u64) -> (usize, usize) {
    let replica = Replica::new(Clock::stopped_at(Time::from_micros(1)), None);
    let storage = MemoryStorage::new(replica.clone(), Denials::new(0), policy.clone());
    let mut generator = Generator::new(policy, seed);
    let mut witness = Witness(format!("{}, seed {seed}\n", policy.source.name));
    let mut accepted = 0;
    let mut judged = 0;
    let context = Context::new();
    let mut strength = BTreeMap::<String, usize>::new();
    for step in 0..500 {
        replica.clock.advance(Duration::from_millis(300));
        let old = replica.current().unwrap();
        let now = replica.clock.now();
        let command = generator.request(&old.graph);
        let invites = storage.invites(Default::default()).await.unwrap();
        // Operators get things going. Otherwise users try in turn, the weakest first, since they test the guard.
        let mut users: Vec<Object> = (0..8).map(|_| generator.user()).collect();
        users.sort_by_key(|user| (strength.get(&user.to_string()).copied(), user.clone()));
        users.dedup();
        let actors: Vec<Actor> = if step < 60 || step % 12 == 0 {
            vec![Actor::Operator]
        } else {
            users.into_iter().map(Actor::Subject).collect()
        };
        for actor in actors {
            let Ok(receipt) = storage.commit(by(&actor, &command)).await else {
                assert!(Arc::ptr_eq(&old, &replica.current().unwrap()), "a refusal made a revision");
                assert_eq!(
                    storage.invites(Default::default()).await.unwrap().by_id,
                    invites.by_id,
                    "a refusal changed an invitation"
                );
                continue;
            };
            witness.0 += &format!("{} {command:?}\n", actor.name());
            let before = Facts::of(&old.graph, now);
            let after = Facts::of(&replica.current().unwrap().graph, now);
            after.assert_holders_remain(policy);
            after.assert_tenants_are_sealed(policy);
            after.assert_the_suspended_have_nothing();
            after.assert_seats_hold(&before, now);
            if let Some(actor) = actor.subject().filter(|_| command.invite_key().is_none()) {
                assert_no_write_while_suspended(actor, &before, &after);
            }
            let giver = if let Command::AcceptInvite { .. } = command {
                receipt.step().invite.unwrap().inviter
            } else {
                actor.subject().cloned()
            };
            judged += giver.map_or(0, |giver| {
                assert_no_escalation(Evaluator::new(&old.graph, now, &context), &giver, &before, &after)
            });
            strength.clear();
            after.access.iter().for_each(|((user, _), (permissions, _))| {
                *strength.entry(user.clone()).or_default() += permissions.len()
            });
            accepted += 1;
            break;
        }
    }
    let last = replica.current().unwrap();
    let now = replica.clock.now();
    let facts = Facts::of(&last.graph, now);
    assert_listings_agree(Evaluator::new(&last.graph, now, &context), &facts);
    let ledgered: BTreeSet<_> = storage
        .relationships(Default::default(), usize::MAX)
        .await
        .unwrap()
        .into_iter()
        .map(|it| it.relationship.grant)
        .collect();
    assert_eq!(
        ledgered,
        facts.stored.into_iter().map(|it| it.grant).collect(),
        "the changes do not add up to the graph"
    );
    (accepted, judged)
}

fn policies() -> impl Iterator<Item = String> {
    let own =
        ["projects", "blocks"].map(|name| project(&format!("tests/cases/policies/{name}.yaml")).display().to_string());
    builtin::names().map(str::to_owned).chain(own)
}

#[tokio::test]
async fn random_governed_writes_keep_every_promise() {
    for name in policies() {
        let policy = Arc::new(files::policy(&name).unwrap());
        let seeds = setting("SEEDS", 6);
        let mut accepted = 0;
        let mut judged = 0;
        for seed in 0..seeds {
            let counts = play(&policy, seed).await;
            accepted += counts.0;
            judged += counts.1;
        }
        println!("{name}: {accepted} writes accepted, {judged} gains judged");
        let is_guarded = policy.types.iter().any(|ty| !ty.roles.is_empty() && ty.rules.escalation != Escalation::Off);
        assert!(
            accepted as u64 > 30 * seeds && (judged > 0 || !is_guarded),
            "{name}: too little happened to show anything"
        );
    }
}
