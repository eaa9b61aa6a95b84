//! Once an actor's borrowed rights have ended, nothing that they did leaves them more than they would have had
//! without those rights, in any context, whichever open invitations they accept and groups they join afterwards.
//!
//! Two worlds start alike. In one the actor borrows some roles and writes at random. Each write that passes
//! there is tried in the other, where nothing was borrowed. The oracle only compares what checks allow.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rolegate_core::eval::Evaluator;
use rolegate_core::graph::Graph;
use rolegate_core::model::{
    Context, Expiry, Grant, InviteKey, Object, PolicySource, Relationship, Subject, Time, TokenHash,
};
use rolegate_core::policy::{Policy, builtin};
use rolegate_core::rules;
use rolegate_core::rules::{Acceptance, Actor, Command, Invites, NewInvite, Write};
use test_support::generator::{CUSTOM, Generator, USERS, by};
use test_support::{json, project, setting};
use uuid::Uuid;

const NOW: i64 = 1_000_000;
const LOAN: Duration = Duration::from_secs(30);

/// A permission on a resource.
type Right = (Object, String);

#[derive(Clone)]
struct World {
    graph: Graph,
    invites: Invites,
}

/// One way for things to go after the loan: the open invitations accepted, and when and how a check is made.
struct View {
    links: Vec<TokenHash>,
    context: Context,
    moment: Time,
}

fn context(mfa: bool, on_call: bool) -> Context {
    let source_ip = if on_call { "10.0.0.1" } else { "192.0.2.1" };
    json!({"mfa": mfa, "on_call": on_call, "source_ip": source_ip, "cidr": "10.0.0.0/8"}).as_object().unwrap().clone()
}

fn is_group(resource: &Object) -> bool {
    resource.ty == "group"
}

impl World {
    fn write(&mut self, actor: &Actor, command: &Command, context: Context, now: Time) -> bool {
        let mut write = Write { context: context.clone(), ..by(actor, command) };
        if let Command::Batch(steps) = &mut write.command {
            steps.iter_mut().for_each(|step| step.context = context.clone());
        }
        let Ok(effects) = rules::execute_steps(&self.graph, &self.invites, &write, now) else { return false };
        for effect in effects {
            effect.side_changes.iter().for_each(|change| self.invites.apply(change));
            self.graph = effect.graph;
        }
        true
    }

    fn operate(&mut self, command: &Command) -> bool {
        self.write(&Actor::Operator, command, Context::new(), Time::from_micros(NOW))
    }

    fn leads_to_group(&self, link: TokenHash) -> bool {
        self.invites.find(InviteKey::Token(link)).is_ok_and(|it| is_group(&it.resource))
    }

    fn after_accepting(&self, user: &Object, View { links, moment, context }: &View) -> Self {
        let mut world = self.clone();
        // The end of a loan bars its holder from earlier links, even from one to a block. So they are as if sent anew.
        world.invites.removals.clear();
        world.invites.by_id.values_mut().for_each(|invite| invite.created_at = *moment);
        // Groups are the actor's own way in. Any other link gives them what it would give anyone.
        let is_actor = user.to_string() == USERS[0];
        for token in links.iter().filter(|it| is_actor || !self.leads_to_group(**it)) {
            let accept = Command::AcceptInvite(Acceptance {
                key: InviteKey::Token(*token),
                subject: user.clone(),
                email: None,
                replace_role: true,
            });
            world.write(&Actor::Subject(user.clone()), &accept, Context::new(), *moment);
        }
        let groups = self.graph.nodes().map(|node| self.graph.object(node)).filter(is_group);
        for group in groups.filter(|_| is_actor && !links.is_empty()).collect::<BTreeSet<_>>() {
            let grant = Grant::new(&group, "member", user.clone());
            let join = Command::assign(grant);
            world.write(&Actor::Subject(user.clone()), &join, context.clone(), *moment);
        }
        world
    }

    fn rights(&self, user: &Object, view: &View) -> BTreeSet<Right> {
        let world = self.after_accepting(user, view);
        let graph = &world.graph;
        let eval = Evaluator::new(&world.graph, view.moment, &view.context);
        let on = |resource: Object| {
            let permissions = eval.access(user.view().into(), resource.view()).unwrap().permissions;
            permissions.into_iter().map(move |permission| (resource.clone(), permission.to_owned()))
        };
        graph.nodes().filter(|node| graph.exists(*node)).map(|node| graph.object(node)).flat_map(on).collect()
    }
}

/// Any role that the policy has, on a resource that exists.
fn some_grant(generator: &mut Generator<'_>, graph: &Graph, user: &Object) -> Option<Grant> {
    let places = graph.nodes().filter(|node| graph.exists(*node));
    // Policies list their strongest roles first.
    let most = if generator.rng.random() { 1 } else { usize::MAX };
    let roles = |node| graph.type_of(node).roles.iter().take(most);
    let on = |node| roles(node).map(move |role| (graph.object(node), graph.relation_name(*role)));
    let mut all: Vec<_> = places.flat_map(on).collect();
    all.sort();
    all.choose(&mut generator.rng).map(|(resource, role)| Grant::new(resource, role, user.clone()))
}

/// For each grant of a custom role in `command`, the same grant of each of the policy's roles.
fn stand_ins(policy: &Policy, command: &Command) -> Vec<Command> {
    match command {
        Command::Batch(steps) => steps.iter().flat_map(|step| stand_ins(policy, &step.command)).collect(),
        Command::AssignRole { grant, .. } if CUSTOM.contains(&grant.relation.as_str()) => {
            let roles = policy.find_type(&grant.resource.ty).unwrap().roles.iter();
            roles.map(|role| Command::assign(Grant { relation: policy[*role].name.clone(), ..grant.clone() })).collect()
        }
        _ => Vec::new(),
    }
}

/// Returns how many writes passed only on borrowed rights, or else the story of a gain.
fn play(policy: &Arc<Policy>, seed: u64) -> Result<usize, String> {
    let actor = Object::parse(USERS[0]).unwrap();
    let bystander = Object::parse("user:bystander").unwrap();
    let mut generator = Generator::new(policy, seed);
    let now = Time::from_micros(NOW);
    let mut without = World { graph: Graph::new(policy.clone(), 1), invites: Invites::default() };
    // The role of an addressed invitation is its inviter's gift.
    generator.favour = 0.1;
    generator.addressed = 0.0;
    for _ in 0..generator.rng.random_range(10..40 * policy.types.len()) {
        let command = generator.command(&without.graph);
        without.operate(&command);
    }
    let mut links = Vec::new();
    for _ in 0..6 {
        let Some(Grant { resource, relation, .. }) = some_grant(&mut generator, &without.graph, &actor) else { break };
        let id = Uuid::from_u128(generator.rng.random());
        let token_hash = TokenHash::of(&id.to_string());
        let role = Some(relation);
        let link = NewInvite {
            id,
            token_hash,
            resource,
            role,
            email: None,
            expiry: None,
            max_uses: None,
            role_lifetime: None,
            replace: false,
        };
        links.extend(without.operate(&Command::Invite(link.clone())).then_some(token_hash));
        generator.invites.push(link);
    }

    // A loan is for a time or, in every other story that can have it, only while on call.
    let on_call = policy.conditions.iter().map(|it| it.name.clone()).find(|name| name != "used_mfa" && seed % 2 == 1);
    let condition = on_call.map(|name| Arc::new(rolegate_core::model::Condition { name, context: Context::new() }));
    let mut with = without.clone();
    let mut story = format!("{}, seed {seed}\n", policy.source.name);
    for _ in 0..generator.rng.random_range(1..8) {
        let Some(grant) = some_grant(&mut generator, &with.graph, &actor) else { break };
        let clashes = !with.graph.grants_to(with.graph.find(grant.resource.view()), &grant.subject).is_empty()
            && (with.graph.locate(&grant).is_some() || policy.find_type(&grant.resource.ty).unwrap().one_role_each);
        // A role that is still held under its condition would stand in the way of a link to it.
        let is_offered = |link: &NewInvite| {
            condition.is_some() && link.resource == grant.resource && link.role.as_ref() == Some(&grant.relation)
        };
        let clashes = clashes || generator.invites.iter().any(is_offered);
        let expiry = condition.is_none().then_some(Expiry::In(LOAN));
        let loan = Command::AssignRole {
            grant: grant.clone(),
            expiry,
            condition: condition.clone(),
            cascade: false,
            keep_current: false,
        };
        if !clashes && with.operate(&loan) {
            story += &format!("  borrowed: {grant}\n");
        }
    }

    let moments = [now.plus(LOAN), now.plus(LOAN * 3)];
    let contexts = [(false, false), (true, false), (false, true), (true, true)]
        .into_iter()
        .filter(|(_, on_call)| !on_call || condition.is_none())
        .take(if policy.conditions.is_empty() { 1 } else { 4 })
        .map(|(mfa, on_call)| context(mfa, on_call));
    let to_groups: Vec<TokenHash> = links.iter().copied().filter(|token| without.leads_to_group(*token)).collect();
    let accepted = [&links[..0], if to_groups.is_empty() { &links[..links.len() / 2] } else { &to_groups }, &links];
    let views: Vec<View> = (contexts.flat_map(|context| moments.map(|moment| (context.clone(), moment))))
        .flat_map(|(context, moment)| accepted.map(|it| View { links: it.to_vec(), context: context.clone(), moment }))
        .collect();
    // Without the loan, the actor could have made each write at once or later, and stopped at any point.
    let mut later: Vec<World> = views.iter().map(|view| without.after_accepting(&actor, view)).collect();
    let mut unread: Vec<Vec<World>> = vec![vec![without.clone()]; views.len()];
    let mut deserved = vec![BTreeSet::new(); views.len()];
    let mut borrowed = 0;
    let as_bystander = |it: Relationship| Grant { subject: bystander.clone().into(), ..it.grant }.on(it.terms);
    let is_own = |it: &Relationship| it.grant.subject.is(&actor) && !is_group(&it.grant.resource);
    let mut standing: Vec<Relationship> = without.graph.relationships().filter(is_own).map(as_bystander).collect();
    let mut has_accepted = false;
    generator.favour = 0.6;
    for step in 0..60 {
        let mut command = generator.request(&with.graph);
        let as_actor = Actor::Subject(actor.clone());
        if let Command::Batch(steps) = &mut command {
            steps.retain(|step| !matches!(step.command, Command::CreateResource { .. }));
        }
        let asked = context(generator.rng.random(), condition.is_some() || generator.rng.random());
        if let Command::CreateResource { resource, .. } = &mut command {
            resource.id = format!("new-{step}").into();
        }
        if let Command::AssignRole { grant, .. } = &mut command
            && policy.find_type("group").is_some()
            && generator.rng.random_bool(0.3)
            && let Some(assignment) = some_grant(&mut generator, &with.graph, &actor)
        {
            let group = Subject::parse(&format!("{}#member", generator.resource("group")));
            *grant = Grant { subject: group.unwrap(), ..assignment };
        }
        if let Command::AcceptInvite(Acceptance { subject, .. }) = &mut command {
            *subject = actor.clone();
        }
        if !with.write(&as_actor, &command, asked.clone(), now) {
            continue;
        }
        story += &format!("  {command:?}\n");
        if let Command::AcceptInvite(Acceptance { key, .. }) = &command {
            let invite = with.invites.find(*key).unwrap();
            let grant = Grant::new(&invite.resource, &invite.role, bystander.clone());
            standing.extend((!is_group(&grant.resource)).then(|| grant.permanent()));
            has_accepted = true;
        }
        let repeat = |world: &mut World, context: &Context, moment: Time| match &command {
            // Without the loan, the actor could still have made some of its steps.
            Command::Batch(steps) => {
                steps.iter().filter(|step| !world.write(&as_actor, &step.command, context.clone(), moment)).count() == 0
            }
            // Creators' roles aside.
            Command::CreateResource { resource, .. } => {
                let mut made = with.graph.relationships().filter(|it| it.grant.resource == *resource);
                made.all(|it| world.graph.write(&it).is_ok())
            }
            _ => world.write(&as_actor, &command, context.clone(), moment),
        };
        borrowed += usize::from(!repeat(&mut without, &asked, now));
        for (index, view) in views.iter().enumerate() {
            repeat(&mut later[index], &view.context, view.moment);
            unread[index].extend([without.clone(), later[index].clone()]);
            // Without the loan, a custom role may not have been defined. They could have given another in its place.
            for other in stand_ins(policy, &command) {
                let mut world = later[index].clone();
                let passes = world.write(&as_actor, &other, view.context.clone(), view.moment);
                unread[index].extend(passes.then_some(world));
            }
            let mut gains = &with.rights(&actor, view) - &deserved[index];
            while let Some(world) = unread[index].pop_if(|_| !gains.is_empty()) {
                deserved[index].extend(world.rights(&actor, view));
                gains = &gains - &deserved[index];
            }
            // What the same links would give anyone in the actor's old place is not the actor's own gain.
            if !gains.is_empty() && (has_accepted || !view.links.is_empty()) {
                let mut world = with.clone();
                standing.iter().for_each(|it| drop(world.graph.write(it)));
                gains = &gains - &world.rights(&bystander, view);
            }
            if let Some((resource, permission)) = gains.first() {
                let links = view.links.len();
                let context = json!(view.context);
                return Err(format!("{story}  keeps {permission} on {resource}, with {links} links, in {context}"));
            }
        }
    }
    Ok(borrowed)
}

fn nothing_is_kept_under(name: &str) {
    let own = || PolicySource::new(name, std::fs::read_to_string(project("tests/cases/policies").join(name)).unwrap());
    let policy = Arc::new(Policy::compile(&builtin::source(name).unwrap_or_else(own)).unwrap());
    let seeds = setting("SEEDS", 6) * 25;
    let (stories, gains): (Vec<_>, Vec<_>) = (0..seeds).map(|seed| play(&policy, seed)).partition(Result::is_ok);
    let gains: Vec<String> = gains.into_iter().filter_map(Result::err).collect();
    if let Some(shortest) = gains.iter().min_by_key(|story| story.len()) {
        panic!("{} of {seeds} stories end in a gain. The shortest:\n{shortest}", gains.len());
    }
    let borrowed: usize = stories.into_iter().flatten().sum();
    println!("{name}: {borrowed} writes passed on borrowed rights alone");
    assert!(borrowed as u64 > seeds / 10, "too little happened to show anything");
}

#[test]
fn nothing_is_kept_behind_a_condition() {
    nothing_is_kept_under("mfa.yaml");
}

#[test]
fn nothing_is_kept_by_shedding_a_block() {
    nothing_is_kept_under("blocking.yaml");
    nothing_is_kept_under("folders.yaml");
    nothing_is_kept_under("projects.yaml");
}

#[test]
fn nothing_is_kept_in_a_dormant_role() {
    nothing_is_kept_under("incidents-assigned");
}

#[test]
fn nothing_is_kept_where_all_of_these_meet() {
    nothing_is_kept_under("temptations.yaml");
}

#[test]
fn nothing_is_kept_under_the_other_built_in_policies() {
    ["tenant-roles", "incidents-team", "shared-vault", "workspaces"].into_iter().for_each(nothing_is_kept_under);
}

#[test]
fn nothing_is_kept_in_a_group_that_the_actor_can_join() {
    nothing_is_kept_under("clubs.yaml");
}
