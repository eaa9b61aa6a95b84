//! The audit events of a write: one for each resource that it changed, or one for its refusal.

use hashbrown::HashMap;
use indexmap::{IndexMap, IndexSet};
use smallvec::SmallVec;

use super::{Command, Effect, Invites, MoveStep, NewInvite, Write};
use crate::eval::parent_in;
use crate::graph::{Graph, NodeId};
use crate::model::{
    AuditEvent, Change, Context, CustomRole, Error, Invite, NAMED, Object, ObjectRef, Outcome, Reason, Result, Time,
    limits, some_of,
};

/// More changes to one resource make more events, so that a page of events has a bounded size.
const CHANGES_PER_EVENT: usize = 100;

/// The names of `resource` and its ancestors: the logs in which an event about it shows.
pub fn scopes<'a>(graph: &'a Graph, resource: ObjectRef<'_>) -> impl Iterator<Item = String> + use<'a> {
    let node = graph.find(resource);
    graph.lineage(node).filter(move |_| graph.exists(node)).map(|node| graph.object(node).to_string())
}

/// [`scopes`], for a resource that lies where its `row` says.
pub fn scopes_by_row(graph: &Graph, resource: ObjectRef<'_>, row: &Context) -> Vec<String> {
    let parent = parent_in(graph.policy(), resource, row).filter(|parent| graph.has_resource(parent));
    let Some(parent) = parent else { return scopes(graph, resource).collect() };
    // The id may be another tenant's, whose log is not for this.
    let is_own = graph.is_near(graph.find(resource), graph.find(parent.view()));
    is_own.then(|| resource.to_string()).into_iter().chain(scopes(graph, parent.view())).collect()
}

/// What is needed to tell of one write. A large one's events are made one by one, and never held together.
#[derive(Clone)]
pub struct AuditTrail {
    pub headline: AuditEvent,
    resource: Option<Object>,
    /// Before and after, if the write was accepted and its changes are to be told.
    graphs: Option<[Graph; 2]>,
    /// Whether its changes are in the caller's own order.
    is_in_order: bool,
}

impl From<AuditEvent> for AuditTrail {
    fn from(headline: AuditEvent) -> Self {
        Self { headline, resource: None, graphs: None, is_in_order: true }
    }
}

/// `None` for a write that changed nothing. A refused step of a batch comes with the steps that are `undone` with it.
pub fn trail(
    before: &Graph,
    invites: &Invites,
    write: &Write,
    outcome: Result<&Effect, &Error>,
    undone: &[Write],
    now: Time,
) -> Option<AuditTrail> {
    let invite = match outcome {
        Ok(effect) => effect.invite.as_ref(),
        Err(_) => write.command.invite_key().and_then(|key| invites.find(key).ok()),
    };
    let (mut headline, resource) = headline(write, invite, now);
    if let (Command::SetLabels { labels, within }, Ok(_)) = (&write.command, outcome) {
        let names = labels.iter().map(|label| &label.object).chain(within);
        let tenants: IndexSet<NodeId> = names.filter_map(|name| before.top(before.find(name.view()))).collect();
        headline.scopes = tenants.into_iter().map(|tenant| format!("{}{NAMED}", before.object(tenant))).collect();
    }
    let effect = match outcome {
        Ok(effect) if effect.is_empty() => return None,
        // It has one event, in no tenant's log, so that the log is the same in both cells.
        Ok(_) if write.command.is_about_a_whole_tenant() => return Some(headline.into()),
        Ok(effect) => effect,
        Err(error) if [Reason::TenantMoving, Reason::TenantMoved].contains(&error.reason()) => return None,
        Err(error) => {
            let place = match &write.command {
                // It belongs where it was meant to be. Its id may be another tenant's, unless the actor has a role on it.
                Command::CreateResource { parent, .. } => parent
                    .as_ref()
                    .or(resource.filter(|taken| !write.is_anonymous() && has_role_on(before, write, taken))),
                _ => resource,
            };
            // What an earlier step made is gone again, so the event belongs where that was to lie.
            let place = undone.iter().rev().fold(place, |place, step| match &step.command {
                Command::CreateResource { resource, parent, .. } if Some(resource) == place => parent.as_ref(),
                _ => place,
            });
            let by_row = |place: &Object| match Some(place) == resource {
                true => scopes_by_row(before, place.view(), &write.row),
                false => scopes(before, place.view()).collect(),
            };
            headline.scopes = place.map(by_row).unwrap_or_default();
            headline.outcome = Outcome::Refused;
            headline.refusal = error.reason().name().to_owned();
            let has_own_log = |name: &String| {
                let ty = name.split_once(':').and_then(|(ty, _)| before.policy().find_type(ty));
                *name != headline.resource && ty.is_some_and(|ty| ty.rules.audit.is_some() && !ty.is_tenant)
            };
            headline.detail = match headline.detail {
                // The message may name the actor, or resources that are not for the readers of this log.
                detail if write.is_anonymous() => detail,
                detail if error.resources().iter().any(has_own_log) => detail,
                detail if detail.is_empty() => error.to_string(),
                detail => format!("{error} ({detail})"),
            };
            return Some(headline.into());
        }
    };
    // The text is kept with the policy's versions.
    if effect.graph.policy_version() != before.policy_version() {
        headline.detail = format!("version {}: {}", effect.graph.policy_version(), effect.graph.policy().source.name);
    }
    match &write.command {
        // Each resource that it changed has an event, and nothing else in those says which was deleted.
        Command::DeleteResource(resource) => headline.detail = format!("deleted {resource}"),
        Command::UpdateRole { role, new_name } => {
            let mut parts = edit(before, &effect.graph, role, new_name.as_ref().unwrap_or(&role.name));
            if !headline.detail.is_empty() {
                parts.push(headline.detail);
            }
            headline.detail = parts.join("; ");
        }
        _ => {}
    }
    let is_in_order = matches!(write.command, Command::WriteRelationships { .. } | Command::Import(_));
    Some(AuditTrail {
        headline,
        resource: resource.cloned(),
        graphs: Some([before.clone(), effect.graph.clone()]),
        is_in_order,
    })
}

/// Which permissions a custom role gained, and which it lost. Its changes have only what it is now.
fn edit(before: &Graph, after: &Graph, role: &CustomRole, new_name: &str) -> Vec<String> {
    let [old, new] = [(before, role.name.as_str()), (after, new_name)]
        .map(|(graph, name)| graph.roles().named(&role.scope, name).map_or(&[][..], |it| &it.definition.permissions));
    let tell = |(verb, some, others): (&str, &[String], &[String])| {
        let only: Vec<&str> = some.iter().filter(|it| !others.contains(it)).map(String::as_str).collect();
        (!only.is_empty()).then(|| format!("{verb} {}", only.join(", ")))
    };
    [("added", new, old), ("removed", old, new)].into_iter().filter_map(tell).collect()
}

/// The places of some changes in their list, by the resource that they are about.
type ByResource<'a> = IndexMap<Option<&'a Object>, SmallVec<[u32; 4]>>;

impl AuditTrail {
    pub fn events<'a>(&'a self, changes: &'a [Change]) -> impl Iterator<Item = AuditEvent> {
        let changes = if self.graphs.is_some() { changes } else { &[] };
        self.group(changes).into_iter().flat_map(move |(resource, places)| {
            let mut event = self.headline.clone();
            if let Some([before, after]) = &self.graphs {
                let both =
                    resource.into_iter().flat_map(|it| scopes(after, it.view()).chain(scopes(before, it.view())));
                event.scopes.extend(both.collect::<IndexSet<String>>());
                event.resource = resource.map(Object::to_string).unwrap_or_default();
            }
            let count = places.len().div_ceil(CHANGES_PER_EVENT).max(1);
            std::iter::repeat_n(event, count).enumerate().map(move |(part, event)| {
                let part = places.iter().skip(part * CHANGES_PER_EVENT).take(CHANGES_PER_EVENT);
                AuditEvent { changes: part.map(|place| changes[*place as usize].clone()).collect(), ..event }
            })
        })
    }

    /// Whether the resource of this name was a tenant.
    pub fn is_tenant(&self, name: &str) -> bool {
        let ty = |graph: &Graph| graph.policy().find_type(name.split_once(':')?.0).map(|ty| ty.is_tenant);
        self.graphs.iter().flatten().any(|graph| ty(graph) == Some(true))
    }

    fn group<'a>(&'a self, changes: &'a [Change]) -> ByResource<'a> {
        let mut by_resource = ByResource::new();
        let first = self.resource.as_ref();
        if first.is_some() || changes.is_empty() {
            by_resource.insert(first, SmallVec::new());
        }
        for (place, change) in (0..).zip(changes) {
            let is_shown = !matches!(change, Change::Policy { .. });
            by_resource.entry(change.resource()).or_default().extend(is_shown.then_some(place));
        }
        if !self.is_in_order {
            put_in_order(&mut by_resource, changes, first);
        }
        // Many events are stored in bundles, which are smallest when neighbours share their ancestors.
        if let Some([before, after]) = self.graphs.as_ref().filter(|_| by_resource.len() > limits::DEFAULT_PAGE) {
            let mut places = HashMap::new();
            let place = |resource: &Object| {
                let graph = if after.has_resource(resource) { after } else { before };
                let node = graph.find(resource.view());
                [graph.tenant(node), graph.parent(node)].map(|node| node.map(|it| graph.object(it)))
            };
            let mut number = |name: Option<Object>| {
                let next = places.len() as u32;
                *places.entry(name).or_insert(next)
            };
            by_resource.sort_by_cached_key(|it, _| it.filter(|_| *it != first).map(|it| place(it).map(&mut number)));
        }
        by_resource
    }
}

fn has_role_on(graph: &Graph, write: &Write, resource: &Object) -> bool {
    let holds = |actor: &Object| !graph.grants_to(graph.find(resource.view()), &actor.clone().into()).is_empty();
    write.actor.subject().is_some_and(holds)
}

/// A walk of the graph finds things in an order that other tenants' writes have a part in, so it must not show.
fn put_in_order(by_resource: &mut ByResource<'_>, changes: &[Change], first: Option<&Object>) {
    by_resource.sort_by(|a, _, b, _| (*a != first, *a).cmp(&(*b != first, *b)));
    let kind = |place: &u32| std::mem::discriminant(&changes[*place as usize]);
    for run in by_resource.values_mut().flat_map(|places| places.chunk_by_mut(|a, b| kind(a) == kind(b))) {
        run.sort_by_key(|place| match &changes[*place as usize] {
            Change::DeleteRole { name, .. } => (true, None, name.as_str()),
            other => (other.grant().is_none_or(|it| it.relation != "parent"), other.grant(), ""),
        });
    }
}

/// What the write was about, whatever came of it.
fn headline<'a>(write: &'a Write, invite: Option<&'a Invite>, now: Time) -> (AuditEvent, Option<&'a Object>) {
    let invited_to = write.command.invite_key().and(invite).map(|invite| &invite.resource);
    let invited_as = invite.map(|invite| &invite.role);
    let resource = write.command.resource().or(invited_to);
    let (action, subject, role) = match &write.command {
        Command::AssignRole { grant, .. } => ("AssignRole", Some(grant.subject.to_string()), Some(&grant.relation)),
        Command::RevokeRole { grant, .. } => ("RevokeRole", Some(grant.subject.to_string()), Some(&grant.relation)),
        Command::RemoveMember { subject, .. } => ("RemoveMember", Some(subject.to_string()), None),
        Command::SuspendMember { subject, .. } => ("SuspendMember", Some(subject.to_string()), None),
        Command::ReinstateMember { subject, .. } => ("ReinstateMember", Some(subject.to_string()), None),
        Command::SetSeats { .. } => ("SetSeats", None, None),
        Command::Invite(new) => ("Invite", None, invited_as.or(new.role.as_ref())),
        Command::AcceptInvite(it) => ("AcceptInvite", Some(it.subject.to_string()), invited_as),
        Command::ResendInvite { .. } => ("ResendInvite", None, invited_as),
        Command::DeclineInvite { .. } => ("DeclineInvite", None, invited_as),
        Command::Batch(_) => ("BatchWrite", None, None),
        Command::CreateSession(_) => ("CreateSession", None, None),
        Command::SetLabels { .. } => ("SetLabels", None, None),
        Command::RevokeInvite(_) => ("RevokeInvite", None, invited_as),
        Command::CreateResource { owner, .. } => ("CreateResource", owner.as_ref().map(ToString::to_string), None),
        Command::MoveResource { .. } => ("MoveResource", None, None),
        Command::DeleteResource(_) => ("DeleteResource", None, None),
        Command::CreateRole(role) => ("CreateRole", None, Some(&role.name)),
        Command::UpdateRole { role, .. } => ("UpdateRole", None, Some(&role.name)),
        Command::DeleteRole { name, .. } => ("DeleteRole", None, Some(name)),
        Command::WriteRelationships { .. } => ("WriteRelationships", None, None),
        Command::Import(_) => ("Import", None, None),
        Command::DeleteSubject { subject, .. } => ("DeleteSubject", Some(subject.to_string()), None),
        Command::ApplyPolicy { .. } => ("ApplyPolicy", None, None),
        Command::MoveTenant { .. } => ("MoveTenant", None, None),
        Command::PurgeTenant { .. } => ("PurgeTenant", None, None),
        Command::Prune { .. } => ("Prune", None, None),
    };
    let event = AuditEvent {
        actor: if write.is_anonymous() { String::new() } else { write.actor.name() },
        resource: resource.map(Object::to_string).unwrap_or_default(),
        subject: subject.unwrap_or_default(),
        role: role.map(ToString::to_string).unwrap_or_default(),
        reason: write.reason.clone(),
        detail: match (invite, &write.command) {
            (Some(Invite { id, email: Some(email), .. }), _) => format!("invitation {id} to {email}"),
            (Some(Invite { id, .. }), _) => format!("invitation {id}"),
            (None, Command::Invite(NewInvite { email: Some(email), .. })) => format!("invitation to {email}"),
            (None, Command::CreateResource { anonymous: true, .. }) => "anonymous".to_owned(),
            (None, Command::UpdateRole { new_name: Some(name), .. }) => format!("renamed to {name}"),
            (None, Command::SetSeats { seats: 0, .. }) => "no limit".to_owned(),
            (None, Command::SetSeats { seats, .. }) => format!("{seats} seats"),
            (None, Command::MoveTenant { tenant, step: MoveStep::Freeze(to), .. }) => {
                format!("{tenant}: Freeze, for {to}")
            }
            (None, Command::MoveTenant { tenant, step, .. }) => format!("{tenant}: {step:?}"),
            (None, Command::PurgeTenant { tenant, .. }) => tenant.to_string(),
            (None, Command::Import(rows)) => match &rows.sync_within {
                Some(within) => format!("sync within {within}"),
                None => rows.arrival.iter().map(|(tenant, _)| format!("{tenant}: Copy")).collect(),
            },
            // The log is kept for good, and a label can be erased.
            (None, Command::SetLabels { labels, .. }) => {
                format!(
                    "labels of {}",
                    some_of(&labels.iter().map(|it| it.object.to_string()).collect::<Vec<_>>(), ", ")
                )
            }
            _ => String::new(),
        },
        ..AuditEvent::new(now, action, Outcome::Changed, &write.caller)
    };
    (event, resource)
}
