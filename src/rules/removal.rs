//! Whoever is removed stays out: no invitation that was addressed to them before brings them back.
//!
//! We learn someone's address only when they accept. So a removal revokes the invitations to the addresses
//! that we know, and is remembered for the rest, which are refused when that subject presents them.

use indexmap::IndexSet;

use super::draft::Draft;
use super::{Command, Invites, Write};
use crate::graph::Graph;
use crate::model::{Change, Grant, Invite, InviteChange, Object, Removal};

/// Notes whom `write` has removed, and from where.
pub fn record(draft: &mut Draft<'_>, invites: &Invites, write: &Write) {
    let removals: IndexSet<Removal> = match &write.command {
        Command::RemoveMember { subject, resource } if subject.set.is_none() && !draft.effect.changes.is_empty() => {
            let whole = Removal { subject: subject.object.clone(), resource: resource.clone(), role: None };
            Some(whole).filter(|_| !subject.view().is_wildcard()).into_iter().collect()
        }
        // One who gives up a role may be making room for the role of an invitation.
        Command::RevokeRole { grant, .. } if write.actor.subject().is_some_and(|actor| grant.subject.is(actor)) => {
            return;
        }
        Command::RevokeRole { .. } | Command::WriteRelationships { .. } | Command::DeleteSubject { .. } => {
            let deletes = draft.effect.changes.iter().filter_map(|change| match change {
                Change::Delete(grant) => Some(grant),
                _ => None,
            });
            deletes.filter_map(|grant| removal(draft.graph(), grant)).collect()
        }
        _ => return,
    };
    if removals.is_empty() {
        return;
    }
    // Only the writes that name one subject are given that subject's invitations.
    if !matches!(write.command, Command::WriteRelationships { .. }) {
        let graph = draft.before.graph;
        let mut spare: Vec<_> = removals.iter().flat_map(|removal| spare_invites(graph, invites, removal)).collect();
        spare.sort();
        spare.dedup();
        draft.effect.invite_changes.extend(spare.into_iter().map(InviteChange::Revoke));
    }
    draft.effect.invite_changes.push(InviteChange::Remove(removals.into_iter().collect()));
}

fn removal(after: &Graph, grant: &Grant) -> Option<Removal> {
    let (policy, subject) = (after.policy(), &grant.subject);
    let ty = policy.find_type(&grant.resource.ty)?;
    let is_link = policy.find_relation(ty, &grant.relation).is_some_and(|relation| policy.is_link(relation));
    let can_be_invited = !is_link && subject.set.is_none() && !subject.view().is_wildcard();
    let has_others = !after.grants_to(after.find(grant.resource.view()), subject).is_empty();
    let role = has_others.then(|| grant.relation.clone());
    can_be_invited.then(|| Removal { subject: subject.object.clone(), resource: grant.resource.clone(), role })
}

/// Whether `invite` would give back some of what `removal` took.
fn undoes(graph: &Graph, invite: &Invite, removal: &Removal) -> bool {
    match &removal.role {
        Some(role) => invite.role == *role && invite.resource == removal.resource,
        None => graph.lineage(graph.find(invite.resource.view())).any(|above| graph.object(above) == removal.resource),
    }
}

/// The unused invitations to an address that the subject has shown in the same tenant. One with several uses
/// may be for others too.
fn spare_invites(graph: &Graph, invites: &Invites, removal: &Removal) -> Vec<uuid::Uuid> {
    let tenant = |resource: &Object| graph.tenant(graph.find(resource.view()));
    let is_personal = |invite: &&Invite| invite.max_uses == Some(1);
    let accepted = invites.used_by(&removal.subject).filter(is_personal);
    let addresses: Vec<&String> =
        accepted.filter(|it| tenant(&it.resource) == tenant(&removal.resource)).flat_map(|it| &it.email).collect();
    let is_spare = |invite: &&Invite| {
        !invite.revoked && invite.uses == 0 && addresses.iter().any(|address| invite.is_for(address))
    };
    let spare = invites.by_id.values().filter(is_personal).filter(is_spare);
    spare.filter(|invite| undoes(graph, invite, removal)).map(|invite| invite.id).collect()
}

/// Whether `subject` was removed from what `invite` is for, after it was sent.
pub fn is_barred(graph: &Graph, invites: &Invites, invite: &Invite, subject: &Object) -> bool {
    let since = |(removal, serial): &(&Removal, &i64)| removal.subject == *subject && **serial >= invite.serial;
    invite.email.is_some() && invites.removals.iter().filter(since).any(|(removal, _)| undoes(graph, invite, removal))
}
