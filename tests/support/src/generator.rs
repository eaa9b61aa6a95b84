//! Random writes under any policy, most of them about what is already there.

use std::sync::Arc;
use std::time::Duration;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate_core::graph::Graph;
use rolegate_core::model::{
    Condition, CustomRole, Expiry, Grant, InviteKey, Object, Relationship, Restriction, Subject, Time, TokenHash,
};
use rolegate_core::policy::Policy;
use rolegate_core::rules;
use rolegate_core::rules::{Acceptance, Actor, Command, Handover, NewInvite, Write};
use uuid::Uuid;

pub const USERS: [&str; 5] = ["user:a", "user:b", "user:c", "user:d", "user:e"];
pub const CUSTOM: [&str; 2] = ["Custom A", "Custom B"];

pub const EMAIL: &str = "same@example.test";

/// `command` as `actor` would send it. They are the actor of each step of a batch too.
pub fn by(actor: &Actor, command: &Command) -> Write {
    let command = match command {
        Command::Batch(steps) => Command::Batch(steps.iter().map(|step| by(actor, &step.command)).collect()),
        single => single.clone(),
    };
    Write::new(actor.clone(), "test", command)
}

pub struct Generator<'a> {
    pub rng: StdRng,
    policy: &'a Policy,
    pub invites: Vec<NewInvite>,
    /// How often a user is the first of `users`, beyond their share.
    pub favour: f64,
    /// How often an invitation has an address.
    pub addressed: f64,
    pub users: &'static [&'static str],
    /// What the ids of resources start with.
    pub prefix: &'static str,
}

impl<'a> Generator<'a> {
    pub fn new(policy: &'a Policy, seed: u64) -> Self {
        Self {
            rng: StdRng::seed_from_u64(seed),
            policy,
            invites: Vec::new(),
            favour: 0.0,
            addressed: 0.3,
            users: &USERS,
            prefix: "",
        }
    }

    pub fn user(&mut self) -> Object {
        let user =
            if self.rng.random_bool(self.favour) { self.users[0] } else { self.users.choose(&mut self.rng).unwrap() };
        Object::parse(user).unwrap()
    }

    pub fn resource(&mut self, ty: &str) -> Object {
        if ty == "user" {
            return self.user();
        }
        let count = if self.policy.find_type(ty).is_some_and(|ty| ty.is_tenant) { 2 } else { 3 };
        Object::parse(&format!("{ty}:{}{}", self.prefix, self.rng.random_range(0..count))).unwrap()
    }

    /// A condition that the policy takes on some grant.
    fn condition(&mut self) -> Option<Arc<Condition>> {
        let accepted = self.policy.relations.iter().flat_map(|relation| &relation.subjects.accepted);
        let names: Vec<_> = accepted.filter_map(|it| Some(self.policy[it.condition?].name.clone())).collect();
        let name = names.choose(&mut self.rng).filter(|_| self.rng.random_bool(0.25))?.clone();
        Some(Arc::new(Condition { name, context: Default::default() }))
    }

    /// Like [`Self::command`], but now and then a batch.
    pub fn request(&mut self, graph: &Graph) -> Command {
        if self.rng.random_bool(0.85) { self.command(graph) } else { self.batch(graph) }
    }

    /// Each step is about what the steps before would leave, if an operator made them.
    pub fn batch(&mut self, graph: &Graph) -> Command {
        let mut graph = graph.clone();
        let mut steps = Vec::new();
        let count = self.rng.random_range(2..5);
        while steps.len() < count {
            let step = by(&Actor::Operator, &self.command(&graph));
            let effect = rules::execute(&graph, &Default::default(), &step, Time::from_micros(1));
            if step.command.step_name().is_some() && (effect.is_ok() || self.rng.random_bool(0.05)) {
                graph = effect.map_or(graph, |effect| effect.graph);
                steps.push(step);
            }
        }
        Command::Batch(steps)
    }

    /// One write that is no batch.
    pub fn command(&mut self, graph: &Graph) -> Command {
        let mut command = self.plain(graph);
        let odds = self.rng.random_range(0..10);
        let other = self.user();
        match &mut command {
            Command::AssignRole { expiry: Some(_), keep_current, .. } => *keep_current = odds < 5,
            Command::RemoveMember { handover, .. } if odds < 6 => {
                *handover = Handover { successor: (odds < 4).then(|| other.into()), delete_unshared: odds > 1 };
            }
            Command::AcceptInvite(acceptance) => acceptance.replace_role = odds < 5,
            Command::CreateResource { owner: None, anonymous, .. } => *anonymous = odds == 0,
            Command::UpdateRole { role, new_name } if odds < 5 => {
                *new_name = CUSTOM.into_iter().find(|name| *name != role.name).map(Into::into);
                role.permissions.retain(|_| odds < 2);
            }
            _ => {}
        }
        command
    }

    /// Suspends somebody, or more often ends a suspension, so that most people are at work.
    fn suspension(&mut self, graph: &Graph, place: &Object) -> Command {
        let is_ours = |it: &Restriction| it.place().id.starts_with(self.prefix);
        let restrictions: Vec<Restriction> = graph.restrictions().all().filter(is_ours).collect();
        match restrictions.choose(&mut self.rng).cloned().filter(|_| self.rng.random_bool(0.6)) {
            Some(Restriction::Suspension { subject, resource }) => Command::ReinstateMember { subject, resource },
            Some(Restriction::SeatLimit { resource, .. }) => Command::SetSeats { resource, seats: 0 },
            None if self.rng.random_bool(0.3) => {
                Command::SetSeats { resource: place.clone(), seats: self.rng.random_range(1..4) }
            }
            None => {
                let tenant = graph.tenant(graph.find(place.view())).map_or(place.clone(), |it| graph.object(it));
                let is_everywhere = self.prefix.is_empty() && self.rng.random_bool(0.1);
                Command::SuspendMember { subject: self.user(), resource: (!is_everywhere).then_some(tenant) }
            }
        }
    }

    fn plain(&mut self, graph: &Graph) -> Command {
        let is_ours = |it: &Relationship| it.grant.resource.id.starts_with(self.prefix);
        let policy = self.policy;
        let mut stored = graph.relationships().filter(is_ours).collect::<Vec<_>>();
        stored.sort_by(|a, b| a.grant.cmp(&b.grant));
        // Types with more roles have more to go wrong.
        let ty = policy.types.choose_weighted(&mut self.rng, |ty| 1 + 2 * ty.roles.len()).unwrap();
        let of_type: Vec<&Relationship> = stored.iter().filter(|it| it.grant.resource.ty == ty.name).collect();
        let known = of_type.choose(&mut self.rng).map(|it| it.grant.clone()).filter(|_| self.rng.random_bool(0.9));
        let fresh = self.resource(&ty.name);
        let parent = (policy.parent_types(ty.id).collect::<Vec<_>>().choose(&mut self.rng))
            .map(|parent| self.resource(&policy[*parent].name));
        let resource = known.as_ref().map_or(fresh.clone(), |grant| grant.resource.clone());
        let roles: Vec<&str> = (ty.roles.iter().map(|role| policy[*role].name.as_str()))
            .chain(CUSTOM.into_iter().filter(|_| ty.custom_scope.is_some()))
            .collect();
        let role = roles.choose(&mut self.rng).copied().unwrap_or("none");
        let is_public = policy.find_relation(ty, role).is_some_and(|role| policy[role].subjects.has_wildcard);
        let subject = match self.rng.random_range(0..10) {
            0 | 1 => Subject::parse(&format!("{}#member", self.resource("group"))).unwrap(),
            2 if is_public => Subject::parse("user:*").unwrap(),
            _ => self.user().into(),
        };
        let expiry = self.rng.random_bool(0.25).then(|| Expiry::In(Duration::from_secs(self.rng.random_range(1..60))));
        let permissions = (ty.permissions.iter().filter(|_| self.rng.random_bool(0.8)))
            .map(|slot| policy[*slot].name.to_string())
            .collect();
        let scope =
            graph.custom_scope(graph.find(resource.view())).map_or(resource.clone(), |scope| graph.object(scope));
        let custom = CustomRole {
            scope,
            name: (*CUSTOM.choose(&mut self.rng).unwrap()).into(),
            resource_type: ty.name.clone(),
            description: String::new(),
            permissions,
        };
        let cascade = resource.ty == "folder" && self.rng.random();
        let invite = self.invites.choose(&mut self.rng).cloned();
        let condition = self.condition();
        match (self.rng.random_range(0..112), known, invite) {
            (0..22, ..) => Command::CreateResource {
                resource: fresh,
                parent,
                anonymous: false,
                owner: self.rng.random_bool(0.3).then(|| self.user().into()),
            },
            (22..32, Some(grant), _) if grant.relation != "parent" => Command::RevokeRole { grant, cascade },
            (32..36 | 110.., ..) => Command::RemoveMember { subject, resource, handover: Default::default() },
            (36..42, ..) => {
                let id = Uuid::from_u128(self.rng.random());
                let role = Some(role.into());
                let token_hash = TokenHash::of(&id.to_string());
                let is_addressed = self.rng.random_bool(self.addressed);
                self.invites.push(NewInvite {
                    id,
                    token_hash,
                    resource,
                    role,
                    email: is_addressed.then(|| EMAIL.to_owned()),
                    expiry,
                    max_uses: Some(if is_addressed { 1 } else { 2 }),
                    role_lifetime: self.rng.random_bool(0.2).then_some(Duration::from_secs(20)),
                    replace: is_addressed && self.rng.random(),
                });
                Command::Invite(self.invites.last().unwrap().clone())
            }
            (42..50, _, Some(invite)) => Command::AcceptInvite(Acceptance {
                key: if invite.email.is_some() {
                    InviteKey::Id(invite.id)
                } else {
                    InviteKey::Token(invite.token_hash)
                },
                subject: self.user(),
                email: invite.email,
                replace_role: false,
            }),
            (50..51, _, Some(invite)) => Command::RevokeInvite(invite.id),
            (51..58, ..) if parent.is_some() => Command::MoveResource { resource: fresh, parent: parent.unwrap() },
            (58..60, ..) => Command::DeleteResource(resource),
            (60..64, ..) => Command::CreateRole(custom),
            (64..68, ..) => Command::UpdateRole { role: custom, new_name: None },
            (68..69, ..) => Command::DeleteRole { scope: custom.scope, name: custom.name },
            (100..107, ..) => self.suspension(graph, &resource),
            (107..109, _, Some(invite)) => {
                let token_hash = TokenHash::of(&self.rng.random::<u128>().to_string());
                self.invites.push(NewInvite { token_hash, ..invite });
                Command::ResendInvite { id: invite.id, token_hash, expiry }
            }
            (109, _, Some(invite)) => Command::DeclineInvite { id: invite.id, email: EMAIL.to_owned() },
            // The same grant on other terms.
            (69..75, Some(grant), _) => Command::AssignRole { grant, expiry, condition, cascade, keep_current: false },
            _ => Command::AssignRole {
                grant: Grant::new(&resource, role, subject),
                expiry,
                condition,
                cascade,
                keep_current: false,
            },
        }
    }
}
