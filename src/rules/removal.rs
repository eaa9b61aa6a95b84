//! Whoever loses a role, in any way, is barred from every earlier invitation to that resource and to what lies beneath.
//!
//! We learn someone's address only when they accept. So a loss revokes the invitations to the addresses that we
//! know, and is remembered for the rest, which are refused when that subject presents them.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexMap;
use uuid::Uuid;

use super::draft::Draft;
use super::{Command, Invites, Write, holders, invite};
use crate::eval::Evaluator;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Invite, Object, Removal, SideChange, Subject, Terms, Time, gaps};
use crate::policy::RelationId;

/// Each with the time at which the role expired, if it was not lost just now.
type Losses = IndexMap<Removal, Option<Time>>;

/// Notes who has lost a role by `write`, and closes the invitations that must not outlast that.
pub fn record(draft: &mut Draft<'_>, invites: &Invites, write: &Write) {
    let actor = write.actor.subject();
    let mut losses = losses(draft);
    // Even with no role left there: they may have given it up a moment before.
    if let Command::RemoveMember { subject, resource, .. } = &write.command
        && is_person(subject)
        && !(draft.effect.changes.is_empty() && actor == Some(&subject.object))
    {
        losses.insert(Removal { subject: subject.object.clone(), resource: resource.clone() }, None);
    }
    if losses.is_empty() {
        return;
    }
    if let Some(actor) = actor {
        let left = losses.keys().filter(|loss| loss.subject == *actor).map(|loss| &loss.resource);
        let stranded = holders::left_behind(draft.before, draft.graph(), actor, left, &draft.deleted);
        stranded.into_iter().for_each(|error| draft.refuse_later(error));
    }
    let leavers: HashSet<&Object> = write.command.leavers().into_iter().collect();
    let graph = draft.before.graph;
    let undoes = |invite: &Invite, subject: &Object| {
        // What the write took is in memory, so an invitation whose tenant is not is none of its concern.
        let is_lost = |removal: Removal| losses.get(&removal) == Some(&None);
        leavers.contains(subject) && gaps::ignoring(|| removals_around(graph, invite, subject).any(is_lost))
    };
    let is_removal = matches!(write.command, Command::RemoveMember { .. });
    let is_abandoned = |invite: &&Invite| {
        invite.inviter.as_ref().is_some_and(|inviter| undoes(invite, inviter))
            && !(invite.revoked || invite.abandoned || invite.is_used_up())
            && (is_removal || !invite::has_authority(draft.eval(), invite))
    };
    let mut abandoned: Vec<Uuid> = invites.by_id.values().filter(is_abandoned).map(|invite| invite.id).collect();
    abandoned.sort();
    let spare = spare_invites(graph, invites, undoes);
    let changes = &mut draft.effect.side_changes;
    changes.extend(spare.into_iter().map(SideChange::Revoke));
    changes.extend((!abandoned.is_empty()).then_some(SideChange::Abandon(abandoned)));
    changes.push(SideChange::Remove(losses.into_iter().collect()));
}

fn is_person(subject: &Subject) -> bool {
    subject.set.is_none() && !subject.view().is_wildcard()
}

fn losses(draft: &Draft<'_>) -> Losses {
    let renamed: HashSet<usize> = draft.effect.moves.iter().flatten().copied().collect();
    let changes = draft.effect.changes.iter().enumerate().filter(|(place, _)| !renamed.contains(place));
    let mut losses = Losses::new();
    for (removal, expired_at) in changes.filter_map(|(_, change)| loss(draft, change)) {
        let latest = losses.entry(removal).or_insert(expired_at);
        *latest = latest.zip(expired_at).map(|(one, other)| one.max(other));
    }
    losses
}

/// What `change` takes from someone who could be invited: a role, or some of its terms.
fn loss(draft: &Draft<'_>, change: &Change) -> Option<(Removal, Option<Time>)> {
    let before = draft.before.graph;
    let after = draft.graph();
    let grant = change.grant().filter(|it| is_person(&it.subject) && !draft.deleted.contains(&it.resource))?;
    let (place, old) = before.locate(grant).filter(|(_, old)| !before.policy().is_link(old.relation()))?;
    let terms = before.terms(place, old).cloned().unwrap_or_default();
    let expired_at = terms.expires_at.filter(|end| *end <= draft.before.now);
    let place = after.find(grant.resource.view());
    let makes_up = |edge: Edge| {
        after.terms(place, edge).unwrap_or(&Terms::default()).covers(&terms)
            && gives_all_of(after, place, edge.relation(), old.relation())
    };
    let is_lost = expired_at.is_some() || !after.grants_to(place, &grant.subject).into_iter().any(makes_up);
    is_lost.then(|| (Removal { subject: grant.subject.object.clone(), resource: grant.resource.clone() }, expired_at))
}

/// Whether `role` on `node` is as good as `other`, so that a change to it is no loss.
fn gives_all_of(graph: &Graph, node: NodeId, role: RelationId, other: RelationId) -> bool {
    let policy = graph.policy();
    let gives = |role: RelationId| match policy.relations.get(role.index()) {
        Some(role) => Some(&policy[role.slot].gives),
        None => graph.custom_role(node, role).map(|role| &role.gives),
    };
    let has_all = || {
        let own = gives(role)?;
        let slots = &graph.type_of(node).slots;
        let mut wanted = gives(other)?.ones().filter(|bit| policy.is_of_use(slots[*bit])).peekable();
        Some(wanted.peek().is_some() && wanted.all(|bit| own.contains(bit)))
    };
    policy.includes(role, other) || has_all() == Some(true)
}

/// The losses of `subject` that would bar them from `invite`.
fn removals_around(graph: &Graph, invite: &Invite, subject: &Object) -> impl Iterator<Item = Removal> {
    let places = graph.lineage(graph.find(invite.resource.view()));
    places.map(move |place| Removal { subject: subject.clone(), resource: graph.object(place) })
}

/// The unused invitations that would undo a loss, to an address that the subject has shown in the same tenant. One with
/// several uses may be for others too.
fn spare_invites(graph: &Graph, invites: &Invites, undoes: impl Fn(&Invite, &Object) -> bool) -> Vec<Uuid> {
    let address = |invite: &Invite| {
        let email = invite.email.as_deref().filter(|_| invite.max_uses == Some(1))?;
        let tenant = gaps::ignoring(|| graph.tenant(graph.find(invite.resource.view())));
        Some((Invite::fold_email(email), tenant))
    };
    let mut people: HashMap<_, Vec<&Object>> = HashMap::new();
    for (id, subject) in &invites.used {
        if let Some(address) = invites.by_id.get(id).and_then(address) {
            people.entry(address).or_default().push(subject);
        }
    }
    let is_spare = |invite: &&Invite| {
        let mut recipients = address(invite).and_then(|it| people.get(&it)).into_iter().flatten();
        !invite.revoked && invite.uses == 0 && recipients.any(|subject| undoes(invite, subject))
    };
    let mut spare: Vec<Uuid> = invites.by_id.values().filter(is_spare).map(|invite| invite.id).collect();
    spare.sort();
    spare
}

/// Whether `subject` has lost a role where `invite` leads, or above, since it was made.
pub fn is_barred(eval: Evaluator<'_>, invites: &Invites, invite: &Invite, subject: &Object) -> bool {
    let graph = eval.graph;
    let has_run_out = |Removal { subject, resource }: Removal| {
        let place = graph.find(resource.view());
        let held = graph.grants_to(place, &subject.into());
        let mut ends = held.into_iter().filter_map(|edge| graph.terms(place, edge)?.expires_at);
        ends.any(|end| invite.created_at < end && end <= eval.now)
    };
    removals_around(graph, invite, subject).any(|removal| {
        invites.removals.get(&removal).is_some_and(|serial| *serial >= invite.serial) || has_run_out(removal)
    })
}
