//! What one tenant's actors get back, from every RPC, refusal and audit page, is the same whatever another
//! tenant holds or does.
//!
//! One script is played twice: alone, and with a neighbour's writes in between. Some people work in both
//! tenants, and the script also pries into the neighbour. All that may differ is that an id is taken.

use std::collections::HashMap;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rolegate_api::gate::{Capacity, Gate, GateLayer, Protocol};
use rolegate_api::grpc;
use rolegate_api::metrics::Metrics;
use rolegate_core::graph::Graph;
use rolegate_core::model::{InviteKey, Object, Time};
use rolegate_core::policy::Policy;
use rolegate_core::rules;
use rolegate_core::rules::{Acceptance, Actor, Command, Handover, Invites, NewInvite};
use rolegate_service::remote::dynamic;
use rolegate_service::replica::{Clock, Denials, MemoryStorage, Replica};
use rolegate_service::service::Decider;
use rolegate_service::service::credentials::Credentials;
use rolegate_service::wire::status;
use rolegate_store::files;
use test_support::generator::{CUSTOM, Generator, USERS, by};
use tonic::Status;
use tower::Layer;

use crate::harness::{Server, Value, json, project, setting};

/// Belongs to our tenants only.
const STRANGER: &str = USERS[4];
/// What the ids of the neighbour's resources start with.
const THEIRS: &str = "theirs-";
const NO_ACTOR: [&str; 2] = ["AcceptInvite", "DeclineInvite"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Ours,
    /// Ours, but it names something of the neighbour's in a way that may find its id taken.
    Claim,
    Theirs,
}

#[derive(Debug)]
struct Step {
    kind: Kind,
    rpc: &'static str,
    request: Value,
}

/// An invitation goes by the generator's hash of its token, or its id, until the play knows the real ones.
fn as_call(command: &Command) -> (&'static str, Value) {
    let grant = |it: &rolegate_core::model::Grant, cascade: &bool| json!({"resource": it.resource, "role": it.relation, "subject": it.subject, "cascade": cascade});
    match command {
        Command::AssignRole { grant: it, cascade, expiry, keep_current, .. } => {
            let mut request = grant(it, cascade);
            request["expires_in"] = json!(expiry.map(|_| "86400s"));
            request["keep_current"] = json!(keep_current);
            ("AssignRole", request)
        }
        Command::RevokeRole { grant: it, cascade } => ("RevokeRole", grant(it, cascade)),
        Command::RemoveMember { subject, resource, handover: Handover { successor, delete_unshared } } => (
            "RemoveMember",
            json!({"subject": subject, "resource": resource, "successor": successor, "delete_unshared": delete_unshared}),
        ),
        Command::SuspendMember { subject, resource } => {
            ("SuspendMember", json!({"subject": subject, "resource": resource}))
        }
        Command::ReinstateMember { subject, resource } => {
            ("ReinstateMember", json!({"subject": subject, "resource": resource}))
        }
        Command::SetSeats { resource, seats } => ("SetSeats", json!({"resource": resource, "seats": seats})),
        Command::Invite(NewInvite { resource, role, email, replace, id, token_hash, .. }) => {
            let known_as = [format!("{token_hash:?}"), id.to_string()];
            (
                "Invite",
                json!({"resource": resource, "role": role, "email": email, "replace": replace, "known_as": known_as}),
            )
        }
        Command::ResendInvite { id, token_hash, .. } => {
            ("ResendInvite", json!({"invite_id": id, "known_as": [format!("{token_hash:?}"), id.to_string()]}))
        }
        Command::AcceptInvite(Acceptance { key, subject, email, replace_role }) => {
            let mut request = json!({"subject": subject, "email": email, "replace_role": replace_role});
            match key {
                InviteKey::Token(token) => request["token"] = json!(format!("{token:?}")),
                InviteKey::Id(id) => request["invite_id"] = json!(id),
            }
            ("AcceptInvite", request)
        }
        Command::DeclineInvite { id, email } => ("DeclineInvite", json!({"invite_id": id, "email": email})),
        Command::Batch(steps) => {
            let mut requests = Vec::new();
            let mut names = Vec::new();
            for step in steps {
                let mut request = as_call(&step.command).1;
                names.push(request["known_as"].take());
                request.as_object_mut().unwrap().retain(|_, value| !value.is_null());
                requests.push(json!({step.command.step_name().unwrap(): request}));
            }
            ("BatchWrite", json!({"steps": requests, "known_as": names}))
        }
        Command::RevokeInvite(id) => ("RevokeInvite", json!({"invite_id": id})),
        Command::CreateResource { resource, parent, owner, anonymous } => {
            ("CreateResource", json!({"resource": resource, "parent": parent, "owner": owner, "anonymous": anonymous}))
        }
        Command::MoveResource { resource, parent } => ("MoveResource", json!({"resource": resource, "parent": parent})),
        Command::DeleteResource(resource) => ("DeleteResource", json!({"resource": resource})),
        Command::CreateRole(role) => ("CreateRole", json!(role)),
        Command::UpdateRole { role, new_name } => {
            let mut request = json!(role);
            request["new_name"] = json!(new_name);
            ("UpdateRole", request)
        }
        Command::DeleteRole { scope, name } => ("DeleteRole", json!({"scope": scope, "name": name})),
        other => panic!("{other:?}"),
    }
}

/// Nothing ends while a script is played.
fn make_timeless(command: &mut Command) {
    match command {
        Command::AssignRole { expiry, keep_current, .. } => *expiry = expiry.filter(|_| *keep_current),
        Command::Invite(new) => (new.expiry, new.max_uses, new.role_lifetime) = (None, Some(1), None),
        _ => {}
    }
}

/// One tenant's part of a script, with the state that it would lead to.
struct Author<'a> {
    generator: Generator<'a>,
    graph: Graph,
    invites: Invites,
}

impl<'a> Author<'a> {
    fn new(policy: &'a Arc<Policy>, seed: u64, prefix: &'static str) -> Self {
        let mut generator = Generator::new(policy, seed);
        generator.prefix = prefix;
        Self { generator, graph: Graph::new(policy.clone(), 1), invites: Invites::default() }
    }

    fn command(&mut self) -> Command {
        let mut command = self.generator.request(&self.graph);
        if let Command::Batch(steps) = &mut command {
            for step in steps {
                make_timeless(&mut step.command);
                // The API refuses a batch that mixes anonymous steps with others, before the rules see it.
                if let Command::CreateResource { anonymous, .. } = &mut step.command {
                    *anonymous = false;
                }
            }
        }
        make_timeless(&mut command);
        // A person's record has one id for all tenants, and what is given to everyone is given to our actors too.
        let request = as_call(&command).1.to_string();
        let is_public = self.generator.prefix == THEIRS && request.contains(r#""subject":"user:*""#);
        if is_public || request.contains(r#""resource":"user:"#) { self.command() } else { command }
    }

    /// Made by someone who may, if anyone tried does.
    fn write(&mut self, kind: Kind, as_operator: bool, is_kept: bool) -> Step {
        let command = self.command();
        let (rpc, mut request) = as_call(&command);
        let tried = match &command {
            Command::AcceptInvite(Acceptance { subject, .. }) => vec![Actor::Subject(subject.clone())],
            _ if as_operator => vec![Actor::Operator],
            _ => (0..3).map(|_| Actor::Subject(self.generator.user())).collect(),
        };
        let run = |actor: &Actor| {
            rules::execute_steps(&self.graph, &self.invites, &by(actor, &command), Time::from_micros(1)).ok()
        };
        let (actor, effect) = tried.iter().find_map(|it| Some((it, Some(run(it)?)))).unwrap_or((&tried[0], None));
        for effect in effect.filter(|_| is_kept).into_iter().flatten() {
            effect.side_changes.iter().for_each(|change| self.invites.apply(change));
            self.graph = effect.graph;
        }
        if !NO_ACTOR.contains(&rpc) {
            request["actor"] = json!(actor.name());
            request["as_operator"] = json!(*actor == Actor::Operator);
            request["reason"] = json!(self.generator.prefix);
        }
        request["dry_run"] = json!(!is_kept);
        Step { kind, rpc, request }
    }

    fn place(&mut self) -> Object {
        let types: Vec<_> = self.graph.policy().types.iter().filter(|ty| ty.name != "user").collect();
        let ty = types.choose(&mut self.generator.rng).unwrap();
        self.generator.resource(&ty.name)
    }

    /// A read about one of this tenant's resources. `names` are what may be asked for besides the policy's.
    fn read(&mut self, actor: &str, names: &[&str]) -> Step {
        let place = self.place();
        let policy = self.graph.shared_policy();
        let ty = policy.find_type(&place.ty).unwrap();
        let rng = &mut self.generator.rng;
        let all: Vec<&str> = ty.sorted.iter().map(|slot| policy[*slot].name.as_str()).collect();
        let name = *if rng.random() && !names.is_empty() { names } else { &all }.choose(rng).unwrap_or(&"none");
        // Where no resource says whose custom role is meant, a subject knows those of each of their own tenants.
        let is_homeless = names.contains(&name) && !self.graph.exists(self.graph.find(place.view()));
        let [actor, lister] = [is_homeless, names.contains(&name)].map(|it| if it { STRANGER } else { actor });
        let about = json!({"actor": actor, "resource": place});
        let check = json!({"subject": actor, "permission": name, "resource": place});
        let (rpc, request) = match rng.random_range(0..16) {
            0 => ("ListMembers", about),
            1 => ("ListInvites", about),
            2 => ("ListRoles", json!({"actor": actor, "scope": place})),
            3 | 4 => ("ListAuditEvents", about),
            5 => ("ListAuditEvents", json!({"actor": actor, "resource": place, "subject": "user:a", "page_size": 3})),
            6 => ("ListPermissions", json!({"subject": actor, "resource": place})),
            7 => ("BatchCheck", json!({"checks": [check]})),
            8 if !names.is_empty() => {
                ("ListSubjects", json!({"resource": place, "permission": name, "subject_type": "user"}))
            }
            9 => ("ListResources", json!({"subject": STRANGER, "permission": name, "resource_type": place.ty})),
            10 => ("ListMembers", json!({"actor": actor, "resource": place, "inherited": true, "with_actions": true})),
            11 => ("ListChildren", about),
            12 => ("ListMemberships", json!({"actor": actor, "subject": "user:a", "within": place})),
            13 => ("ListMemberships", json!({"actor": STRANGER, "subject": STRANGER})),
            14 => (
                "ListResources",
                json!({"subject": lister, "permission": name, "resource_type": place.ty, "within": place}),
            ),
            _ => (
                "Check",
                json!({"subject": actor, "permission": name, "resource": place, "explain": !names.is_empty()}),
            ),
        };
        Step { kind: Kind::Ours, rpc, request }
    }
}

fn script(policy: &Arc<Policy>, seed: u64) -> Vec<Step> {
    let mut ours = Author::new(policy, seed, "ours-");
    let mut theirs = Author::new(policy, !seed, THEIRS);
    theirs.generator.users = &USERS[..4];
    let tenant = policy.types.iter().find(|ty| ty.is_tenant).unwrap();
    let home = json!({"as_operator": true, "subject": STRANGER, "role": policy[tenant.roles[0]].name, "resource": format!("{}:home", tenant.name)});
    // A person has one label in all tenants. With no address there, the first acceptance anywhere would set it.
    let labels =
        json!({"labels": USERS.map(|user| json!({"object": user, "email": format!("{}@example.test", &user[5..])}))});
    let mut steps = Vec::from([("AssignRole", home), ("SetLabels", labels)].map(|(rpc, request)| Step {
        kind: Kind::Ours,
        rpc,
        request,
    }));
    for round in 0..200 {
        let as_operator = round < 70 || round % 6 == 0;
        steps.extend([theirs.write(Kind::Theirs, as_operator, true), ours.write(Kind::Ours, as_operator, true)]);
        let reader = ours.generator.user().to_string();
        steps.extend([ours.read(&reader, &[CUSTOM[0], CUSTOM[1], "Custom"]), theirs.read(STRANGER, &[])]);

        // One of our actors tries one of their writes, perhaps for themself or with a name that is nearly right.
        let (rpc, mut request) = as_call(&theirs.command());
        let rng = &mut ours.generator.rng;
        for (field, other) in [("subject", STRANGER), ("role", "Custom"), ("name", "Custom")] {
            if request.get(field).is_some() && rng.random_bool(0.3) {
                request[field] = json!(other);
            }
        }
        (request["actor"], request["dry_run"]) =
            (json!(STRANGER), json!(["CreateResource", "BatchWrite"].contains(&rpc)));
        let creates = rpc == "CreateResource" || request.to_string().contains("create_resource");
        let kind = if creates || ["RevokeInvite", "ResendInvite"].contains(&rpc) { Kind::Claim } else { Kind::Ours };
        steps.extend((!NO_ACTOR.contains(&rpc)).then_some(Step { kind, rpc, request }));

        // Each side names the other's things in a write of its own.
        for field in ["parent", "subject"] {
            let Step { rpc, mut request, .. } = ours.write(Kind::Ours, false, false);
            if let Some(name) = request[field].as_str().filter(|name| name.contains("ours-")) {
                request[field] = json!(name.replace("ours-", THEIRS));
                request["actor"] = json!(STRANGER);
                steps.push(Step { kind: Kind::Claim, rpc, request });
            }
        }
        let taken = ours.place();
        let parent = theirs.place();
        if ours.graph.exists(ours.graph.find(taken.view())) {
            let request = json!({"actor": "user:a", "resource": taken, "parent": parent, "reason": THEIRS});
            steps.push(Step { kind: Kind::Theirs, rpc: "CreateResource", request });
        }
    }
    steps
}

/// Blanks what is opaque, or only says when.
fn blank(reply: &mut Value) {
    const OPAQUE: [&str; 8] =
        ["revision", "id", "token", "invite_id", "time", "granted_at", "created_at", "expires_at"];
    match reply {
        Value::Object(fields) => {
            fields.retain(|name, _| !OPAQUE.contains(&name.as_str()));
            fields.get_mut("next_page_token").into_iter().for_each(|token| *token = json!(*token != ""));
            fields.values_mut().for_each(blank);
        }
        Value::Array(items) => items.iter_mut().for_each(blank),
        _ => {}
    }
}

/// The reply to each of our steps.
async fn play(
    steps: &[Step],
    with_neighbour: bool,
    call: impl AsyncFn(&str, Value) -> Result<Value, Status>,
) -> Vec<String> {
    let mut real = HashMap::<String, Value>::new();
    let mut replies = Vec::new();
    let mut ids: Vec<(String, String)> = Vec::new();
    for Step { kind, rpc, request } in steps.iter().filter(|step| with_neighbour || step.kind != Kind::Theirs) {
        let mut request = request.clone();
        let known_as = request.as_object_mut().unwrap().remove("known_as");
        for field in ["token", "invite_id"] {
            if let Some(value) = request[field].as_str().and_then(|name| real.get(name)) {
                request[field] = value.clone();
            }
        }
        request.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        let reply = call(rpc, request).await;
        if rpc.ends_with("Check") {
            // Reading the log writes the denials that are waiting, so that they fall in the same place each time.
            call("ListAuditEvents", json!({"as_operator": true, "page_size": 1})).await.unwrap();
        }
        let made = match (&reply, &known_as) {
            (Ok(reply), Some(Value::Array(names))) if *rpc == "BatchWrite" => {
                let results = reply["results"].as_array().unwrap().iter().map(|result| &result["invite"]);
                results.zip(names).filter(|(_, known_as)| !known_as.is_null()).collect()
            }
            (Ok(reply), Some(known_as)) => vec![(reply, known_as)],
            _ => Vec::new(),
        };
        for (reply, known_as) in made {
            let name = |index: usize| known_as[index].as_str().unwrap().to_owned();
            real.extend([(name(0), reply["token"].clone()), (name(1), reply["invite_id"].clone())]);
            ids.extend(reply["invite_id"].as_str().filter(|id| !id.is_empty()).map(|id| (id.to_owned(), name(1))));
        }
        let text = match reply {
            Ok(mut reply) => {
                blank(&mut reply);
                reply.to_string()
            }
            Err(refusal) => status::describe(&refusal),
        };
        replies
            .extend((*kind != Kind::Theirs).then(|| ids.iter().fold(text, |text, (id, name)| text.replace(id, name))));
    }
    replies
}

async fn in_memory(policy: &Arc<Policy>, steps: &[Step], with_neighbour: bool) -> Vec<String> {
    let replica = Replica::new(Clock::System, None);
    let denials = Denials::new(u32::MAX);
    let metrics = Metrics::discarded();
    let storage = Arc::new(MemoryStorage::new(replica.clone(), denials.clone(), policy.clone()));
    let decider = Decider::new(replica, denials, metrics.counters.clone(), false, None).unwrap();
    let routes = grpc::store_services(
        rolegate_service::service::Service::new(decider.clone(), storage),
        None,
        Default::default(),
    )
    .add_service(grpc::decision_service(decider));
    let server =
        GateLayer(Gate::new(Credentials::open(), metrics, None, Capacity::default()), Protocol::Grpc).layer(routes);
    play(steps, with_neighbour, async |rpc, request| dynamic::call(server.clone(), rpc, request).await).await
}

fn assert_alike(story: &str, steps: &[Step], alone: &[String], beside: &[String]) {
    let ours = steps.iter().filter(|step| step.kind != Kind::Theirs);
    for ((step, alone), beside) in ours.zip(alone).zip(beside).filter(|((_, alone), beside)| alone != beside) {
        let says_taken = ["RESOURCE_EXISTS", "CROSS_TENANT"].iter().any(|reason| beside.contains(reason))
            || (alone.contains("NOT_FOUND") && beside.contains("MISSING_PERMISSION"));
        let words = beside.split([' ', ',', ';', '"']).filter(|word| word.contains(THEIRS));
        let adds_nothing = words.into_iter().all(|word| step.request.to_string().contains(word.trim_end_matches(':')));
        assert!(
            step.kind == Kind::Claim && says_taken && adds_nothing,
            "{story}: {} {}\nalone:  {alone}\nbeside: {beside}",
            step.rpc,
            step.request
        );
    }
    let succeeded = alone.iter().filter(|reply| reply.starts_with('{')).count();
    assert!(succeeded > 100 && succeeded < alone.len() - 100, "{story}: too little happened to show anything");
}

fn policies() -> Vec<String> {
    let own = project("tests/cases/policies/projects.yaml").display().to_string();
    rolegate_core::policy::builtin::names().map(str::to_owned).chain([own]).collect()
}

#[tokio::test]
async fn a_neighbour_changes_no_reply() {
    for name in policies() {
        let policy = Arc::new(files::policy(&name).unwrap());
        for seed in 0..setting("SEEDS", 3) {
            let steps = script(&policy, seed);
            let alone = in_memory(&policy, &steps, false).await;
            let beside = in_memory(&policy, &steps, true).await;
            assert_alike(&format!("{name}, seed {seed}"), &steps, &alone, &beside);
        }
    }
}

#[tokio::test]
async fn a_neighbour_changes_no_reply_on_postgres() {
    let steps = script(&Arc::new(files::policy("workspaces").unwrap()), 1000);
    let on_postgres = async |with_neighbour: bool| {
        let server = Server::alone(&["--policy", "workspaces"]).await;
        play(&steps, with_neighbour, async |rpc, request| server.call(rpc, request).await).await
    };
    let (alone, beside) = tokio::join!(on_postgres(false), on_postgres(true));
    assert_alike("workspaces", &steps, &alone, &beside);
}
