//! The audit events of a write: one for each resource that it changed, or one for its refusal.

use indexmap::{IndexMap, IndexSet};

use super::{Command, Effect, Invites, NewInvite, Write};
use crate::graph::Graph;
use crate::model::{AuditEvent, Change, Invite, Object, ObjectRef, Outcome, Result, Time};

/// More changes to one resource make more events, so that a page of events has a bounded size.
const CHANGES_PER_EVENT: usize = 100;

/// The names of `resource` and its ancestors: the logs in which an event about it shows.
pub fn scopes<'a>(graph: &'a Graph, resource: ObjectRef<'_>) -> impl Iterator<Item = String> + use<'a> {
    let node = graph.find(resource);
    graph.lineage(node).filter(move |_| graph.exists(node)).map(|node| graph.object(node).to_string())
}

pub fn events(
    before: &Graph,
    invites: &Invites,
    write: &Write,
    outcome: &Result<Effect>,
    now: Time,
) -> Vec<AuditEvent> {
    let invite = match (&write.command, outcome) {
        (_, Ok(effect)) => effect.invite.as_ref(),
        (Command::AcceptInvite { token, .. }, _) => invites.with_token(*token).ok(),
        (Command::RevokeInvite(id), _) => invites.by_id.get(id),
        _ => None,
    };
    let (mut headline, resource) = headline(write, invite, now);
    let effect = match outcome {
        Ok(effect) if effect.is_empty() => return Vec::new(),
        Ok(effect) => effect,
        Err(error) => {
            let place = match &write.command {
                // It belongs where it was meant to be. Its id may be another tenant's, unless the actor has a role on it.
                Command::CreateResource { parent, .. } => {
                    parent.as_ref().or(resource.filter(|taken| has_role_on(before, write, taken)))
                }
                _ => resource,
            };
            headline.scopes = place.into_iter().flat_map(|place| scopes(before, place.view())).collect();
            headline.outcome = Outcome::Refused;
            headline.refusal = error.reason().name().to_owned();
            headline.detail =
                if headline.detail.is_empty() { error.to_string() } else { format!("{error} ({})", headline.detail) };
            return vec![headline];
        }
    };

    let mut by_resource: IndexMap<Option<&Object>, Vec<Change>> = IndexMap::new();
    if resource.is_some() || effect.changes.is_empty() {
        by_resource.insert(resource, Vec::new());
    }
    for change in &effect.changes {
        match change {
            Change::Write(relationship) => by_resource.entry(Some(&relationship.grant.resource)),
            Change::Delete(grant) => by_resource.entry(Some(&grant.resource)),
            Change::WriteRole(role) => by_resource.entry(Some(&role.scope)),
            Change::DeleteRole { scope, .. } => by_resource.entry(Some(scope)),
            // The text is kept with the policy's versions.
            Change::Policy { version, source } => {
                headline.detail = format!("version {version}: {}", source.name);
                by_resource.entry(None).or_default();
                continue;
            }
        }
        .or_default()
        .push(change.clone());
    }
    if !matches!(write.command, Command::WriteRelationships { .. } | Command::Import(_)) {
        put_in_order(&mut by_resource, resource);
    }
    let mut events = Vec::new();
    for (resource, changes) in by_resource {
        let scopes: IndexSet<String> = resource
            .into_iter()
            .flat_map(|it| scopes(&effect.graph, it.view()).chain(scopes(before, it.view())))
            .collect();
        let resource = resource.map(Object::to_string).unwrap_or_default();
        let event = AuditEvent { resource, scopes: scopes.into_iter().collect(), ..headline.clone() };
        if changes.is_empty() {
            events.push(event);
            continue;
        }
        events.extend(
            changes.chunks(CHANGES_PER_EVENT).map(|part| AuditEvent { changes: part.to_vec(), ..event.clone() }),
        );
    }
    events
}

fn has_role_on(graph: &Graph, write: &Write, resource: &Object) -> bool {
    let holds = |actor: &Object| !graph.grants_to(graph.find(resource.view()), &actor.clone().into()).is_empty();
    write.actor.subject().is_some_and(holds)
}

/// A walk of the graph finds things in an order that other tenants' writes have a part in, so it must not show.
fn put_in_order(by_resource: &mut IndexMap<Option<&Object>, Vec<Change>>, first: Option<&Object>) {
    by_resource.sort_by_cached_key(|resource, _| (*resource != first, *resource));
    let is_same_kind = |a: &Change, b: &Change| std::mem::discriminant(a) == std::mem::discriminant(b);
    for run in by_resource.values_mut().flat_map(|changes| changes.chunk_by_mut(is_same_kind)) {
        run.sort_by_cached_key(|change| match change {
            Change::DeleteRole { name, .. } => (true, None, name.clone()),
            other => (other.grant().is_none_or(|it| it.relation != "parent"), other.grant().cloned(), "".into()),
        });
    }
}

/// What the write was about, whatever came of it.
fn headline<'a>(write: &'a Write, invite: Option<&'a Invite>, now: Time) -> (AuditEvent, Option<&'a Object>) {
    let (invited_to, invited_as) = (invite.map(|invite| &invite.resource), invite.map(|invite| &invite.role));
    let (action, resource, subject, role) = match &write.command {
        Command::AssignRole { grant, .. } => {
            ("AssignRole", Some(&grant.resource), Some(grant.subject.to_string()), Some(&grant.relation))
        }
        Command::RevokeRole { grant, .. } => {
            ("RevokeRole", Some(&grant.resource), Some(grant.subject.to_string()), Some(&grant.relation))
        }
        Command::RemoveMember { subject, resource } => {
            ("RemoveMember", Some(resource), Some(subject.to_string()), None)
        }
        Command::Invite(new) => ("Invite", Some(&new.resource), None, invited_as.or(new.role.as_ref())),
        Command::AcceptInvite { subject, .. } => ("AcceptInvite", invited_to, Some(subject.to_string()), invited_as),
        Command::RevokeInvite(_) => ("RevokeInvite", invited_to, None, invited_as),
        Command::CreateResource { resource, owner, .. } => {
            ("CreateResource", Some(resource), owner.as_ref().map(ToString::to_string), None)
        }
        Command::MoveResource { resource, .. } => ("MoveResource", Some(resource), None, None),
        Command::DeleteResource(resource) => ("DeleteResource", Some(resource), None, None),
        Command::CreateRole(role) => ("CreateRole", Some(&role.scope), None, Some(&role.name)),
        Command::UpdateRole(role) => ("UpdateRole", Some(&role.scope), None, Some(&role.name)),
        Command::DeleteRole { scope, name } => ("DeleteRole", Some(scope), None, Some(name)),
        Command::WriteRelationships { .. } => ("WriteRelationships", None, None, None),
        Command::Import(_) => ("Import", None, None, None),
        Command::DeleteSubject { subject, .. } => ("DeleteSubject", None, Some(subject.to_string()), None),
        Command::ApplyPolicy { .. } => ("ApplyPolicy", None, None, None),
        Command::Prune { .. } => ("Prune", None, None, None),
    };
    let event = AuditEvent {
        actor: write.actor.name(),
        resource: resource.map(Object::to_string).unwrap_or_default(),
        subject: subject.unwrap_or_default(),
        role: role.map(ToString::to_string).unwrap_or_default(),
        reason: write.reason.clone(),
        detail: match (invite, &write.command) {
            (Some(Invite { id, email: Some(email), .. }), _) => format!("invitation {id} to {email}"),
            (Some(Invite { id, .. }), _) => format!("invitation {id}"),
            (None, Command::Invite(NewInvite { email: Some(email), .. })) => format!("invitation to {email}"),
            _ => String::new(),
        },
        ..AuditEvent::new(now, action, Outcome::Changed, &write.caller)
    };
    (event, resource)
}
