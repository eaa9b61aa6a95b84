//! Whoever is removed stays out: no invitation that was addressed to them before brings them back.
//!
//! We learn someone's address only when they accept. So a removal revokes the invitations to the addresses
//! that we know, and is remembered for the rest, which are refused when that subject presents them.

use indexmap::IndexSet;

use super::draft::Draft;
use super::{Command, Invites, Write};
use crate::graph::{Edge, Graph};
use crate::model::{Change, Invite, Object, Removal, SideChange, Subject, Terms};

/// Notes whom `write` has removed, and from where.
pub fn record(draft: &mut Draft<'_>, invites: &Invites, write: &Write) {
    let is_actor = |subject: &Subject| write.actor.subject().is_some_and(|actor| subject.is(actor));
    let removals: IndexSet<Removal> = match &write.command {
        // Even with no role left there: they may have given it up a moment before, with an invitation in hand.
        Command::RemoveMember { subject, resource, .. } => {
            let whole = Removal { subject: subject.object.clone(), resource: resource.clone(), role: None };
            let is_idle = draft.effect.changes.is_empty() && is_actor(subject);
            Some(whole).filter(|_| is_person(subject) && !is_idle).into_iter().collect()
        }
        // One who gives up a role may be making room for the role of an invitation.
        Command::RevokeRole { grant, .. } | Command::AssignRole { grant, .. } if is_actor(&grant.subject) => return,
        Command::RevokeRole { .. }
        | Command::AssignRole { .. }
        | Command::DeleteResource(_)
        | Command::DeleteSubject { .. }
        | Command::WriteRelationships { .. }
        | Command::Import(_) => draft.effect.changes.iter().filter_map(|change| removal(draft, change)).collect(),
        _ => return,
    };
    if removals.is_empty() {
        return;
    }
    // Only these writes are given their subject's invitations.
    if matches!(
        write.command,
        Command::RemoveMember { .. } | Command::RevokeRole { .. } | Command::DeleteSubject { .. }
    ) {
        let graph = draft.before.graph;
        let mut spare: Vec<_> = removals.iter().flat_map(|removal| spare_invites(graph, invites, removal)).collect();
        spare.sort();
        spare.dedup();
        draft.effect.side_changes.extend(spare.into_iter().map(SideChange::Revoke));
    }
    draft.effect.side_changes.push(SideChange::Remove(removals.into_iter().collect()));
}

fn is_person(subject: &Subject) -> bool {
    subject.set.is_none() && !subject.view().is_wildcard()
}

/// What `change` takes from someone who could be invited: a role, or some of its terms.
fn removal(draft: &Draft<'_>, change: &Change) -> Option<Removal> {
    let (before, after, policy) = (draft.before.graph, draft.graph(), draft.graph().policy());
    let grant = change.grant().filter(|it| is_person(&it.subject) && !draft.deleted.contains(&it.resource))?;
    let (place, old) = before.locate(grant).filter(|(_, old)| !policy.is_link(old.relation()))?;
    if let Change::Write(new) = change
        && new.terms.covers(before.terms(place, old).unwrap_or(&Terms::default()))
    {
        return None;
    }
    let place = after.find(grant.resource.view());
    let mut left = after.grants_to(place, &grant.subject);
    left.retain(|edge| !after.has_expired(place, *edge, draft.before.now));
    let is_promotion = |edge: &Edge| {
        let is_new = before.locate(&after.grant(place, *edge)).is_none();
        is_new && !edge.has_terms() && policy.includes(edge.relation(), old.relation())
    };
    let role = (!left.is_empty()).then(|| grant.relation.clone());
    let removal = Removal { subject: grant.subject.object.clone(), resource: grant.resource.clone(), role };
    Some(removal).filter(|_| !left.iter().any(is_promotion))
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
