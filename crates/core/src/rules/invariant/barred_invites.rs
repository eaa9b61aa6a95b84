//! Whoever loses a role, in any way, is barred from every earlier invitation to that resource and to what lies beneath.
//!
//! We learn someone's address only when they accept. So a loss revokes the invitations to the addresses that we
//! know, and is remembered for the rest, which are refused when that subject presents them. The invitations that they
//! sent, and could not send now, are closed, so that no later role opens them again.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use uuid::Uuid;

use super::losses::Losses;
use super::{holders, losses};
use crate::eval::Evaluator;
use crate::graph::{Graph, NodeId};
use crate::model::{Change, Invite, Object, Removal, SideChange, Subject, gaps, reachable};
use crate::rules::draft::Draft;
use crate::rules::write::invite;
use crate::rules::{Command, Invites, Write};

/// People whose right to invite may have lapsed, each with the tenants, or the places above them, where that is so.
type Senders = HashMap<Object, HashSet<NodeId>>;

/// Notes who has lost a role by `write`, and closes the invitations that must not outlast that.
pub fn record(draft: &mut Draft<'_>, invites: &Invites, write: &Write) {
    let actor = write.actor.subject();
    let mut losses = losses::of(draft);
    // Even with no role left there: they may have given it up a moment before.
    if let Command::RemoveMember { subject, resource, .. } = &write.command
        && is_person(subject)
        && !(draft.effect.changes.is_empty() && actor == Some(&subject.object))
    {
        losses.insert(Removal { subject: subject.object.clone(), resource: resource.clone() }, None);
    }
    let senders = senders(draft, &losses);
    if senders.is_empty() {
        return;
    }
    if let Some(actor) = actor {
        let left = losses.keys().filter(|loss| loss.subject == *actor).map(|loss| &loss.resource);
        let stranded = holders::left_behind(draft.before, draft.graph(), actor, left, &draft.deleted);
        stranded.into_iter().for_each(|error| draft.refuse_later(error));
    }
    let named: HashSet<&Object> = write.command.leavers().into_iter().collect();
    let is_leaver = |subject: &Object| write.command.is_sync() || named.contains(subject);
    let graph = draft.before.graph;
    let undoes = |invite: &Invite, subject: &Object| {
        let removal = |place: NodeId| Removal { subject: subject.clone(), resource: graph.object(place) };
        let is_lost = |place: NodeId| losses.get(&removal(place)) == Some(&None);
        is_leaver(subject) && senders.get(subject).is_some_and(|places| is_beneath(graph, invite, places, is_lost))
    };
    let is_removal = matches!(write.command, Command::RemoveMember { .. });
    let has_lapsed = |invite: &Invite| {
        let may_send =
            |graph: &Graph| invite::has_authority(Evaluator { graph: &graph.unrestricted(), ..draft.before }, invite);
        !may_send(graph) || !may_send(draft.graph())
    };
    let is_abandoned = |invite: &&Invite| {
        let Some((inviter, places)) = invite.inviter.as_ref().and_then(|it| senders.get_key_value(it)) else {
            return false;
        };
        !(invite.revoked || invite.abandoned || invite.is_used_up())
            && is_beneath(graph, invite, places, |place| places.contains(&place))
            && ((is_removal && undoes(invite, inviter)) || has_lapsed(invite))
    };
    let mut abandoned: Vec<Uuid> = invites.by_id.values().filter(is_abandoned).map(|invite| invite.id).collect();
    abandoned.sort();
    let spare = spare_invites(graph, invites, undoes);
    draft.effect.unread = invites.unread(senders.keys().filter(|sender| !named.contains(sender)));
    let changes = &mut draft.effect.side_changes;
    changes.extend(spare.into_iter().map(SideChange::Revoke));
    changes.extend((!abandoned.is_empty()).then_some(SideChange::Abandon(abandoned)));
    changes.extend((!losses.is_empty()).then(|| SideChange::Remove(losses.into_iter().collect())));
}

fn is_person(subject: &Subject) -> bool {
    subject.set.is_none() && !subject.view().is_wildcard()
}

/// Those who lose something, and one who is given a role where another of theirs has expired.
fn senders(draft: &Draft<'_>, losses: &Losses) -> Senders {
    let graph = draft.before.graph;
    let given = draft.effect.changes.first().filter(|it| matches!(it, Change::Write(_))).and_then(Change::grant);
    let returning = given.filter(|grant| {
        let has_expired = |place: NodeId| {
            graph.grants_to(place, &grant.subject).into_iter().any(|it| graph.has_expired(place, it, draft.before.now))
        };
        is_person(&grant.subject)
            && gaps::ignoring(|| graph.lineage(graph.find(grant.resource.view())).any(has_expired))
    });
    let lost = losses.keys().map(|loss| (&loss.subject, &loss.resource));
    let mut senders = Senders::new();
    for (person, resource) in lost.chain(returning.map(|grant| (&grant.subject.object, &grant.resource))) {
        senders.entry(person.clone()).or_default().extend(graph.label_places(graph.find(resource.view())).pop());
    }
    senders
}

/// Whether the resource of `invite`, or one above it, `is_wanted`. Those all lie at or beneath `places`.
///
/// What lies beneath a place in a tenant is in memory with it. So only a place above the tenants makes this load one.
fn is_beneath(graph: &Graph, invite: &Invite, places: &HashSet<NodeId>, is_wanted: impl Fn(NodeId) -> bool) -> bool {
    let look = || graph.lineage(graph.find(invite.resource.view())).any(is_wanted);
    if places.iter().all(|place| graph.type_of(*place).is_tenanted) { gaps::ignoring(look) } else { look() }
}

/// The unused invitations that would undo a loss, to an address that the subject has shown in the same tenant. One with
/// several uses may be for others too.
fn spare_invites(graph: &Graph, invites: &Invites, undoes: impl Fn(&Invite, &Object) -> bool) -> Vec<Uuid> {
    let address =
        |invite: &Invite| invite.email.as_deref().filter(|_| invite.max_uses == Some(1)).map(Invite::fold_email);
    let mut accepted: HashMap<String, HashMap<&Object, Vec<&Invite>>> = HashMap::new();
    for (id, subject) in &invites.used {
        if let Some(used) = invites.by_id.get(id)
            && let Some(address) = address(used)
        {
            accepted.entry(address).or_default().entry(subject).or_default().push(used);
        }
    }
    let is_spare = |invite: &&Invite| {
        let mut recipients = address(invite).and_then(|it| accepted.get(&it)).into_iter().flatten();
        !invite.revoked
            && invite.uses == 0
            && recipients.any(|(subject, used)| undoes(invite, subject) && shares_a_tenant(graph, invite, used))
    };
    let mut spare: Vec<Uuid> = invites.by_id.values().filter(is_spare).map(|invite| invite.id).collect();
    spare.sort();
    spare
}

/// Whether one of `others` is in the tenant of `invite` or, like it, in none.
fn shares_a_tenant(graph: &Graph, invite: &Invite, others: &[&Invite]) -> bool {
    let tenant = |invite: &Invite| graph.tenant(graph.find(invite.resource.view()));
    let own = tenant(invite);
    let look = || others.iter().any(|other| tenant(other) == own);
    // A tenant is in memory whole, so what is absent lies elsewhere. But it may well lie in no tenant.
    if own.is_some() { gaps::ignoring(look) } else { look() }
}

/// The resource of `invite`, those above it, and every group whose people have a role on one of them.
fn sources(graph: &Graph, invite: &Invite) -> IndexSet<NodeId> {
    let places = graph.lineage(graph.find(invite.resource.view()));
    reachable(places, |place| graph.sets_on(place).map(|edge| edge.node()))
}

/// Whether `subject` has lost a role where `invite` leads, above it, or in a group that has one there, since it was made.
pub fn is_barred(eval: Evaluator<'_>, invites: &Invites, invite: &Invite, subject: &Object) -> bool {
    let graph = eval.graph;
    sources(graph, invite).into_iter().any(|place| {
        let removal = Removal { subject: subject.clone(), resource: graph.object(place) };
        let held = graph.grants_to(place, &subject.clone().into());
        let mut ends = held.into_iter().filter_map(|edge| graph.terms(place, edge)?.expires_at);
        invites.removals.get(&removal).is_some_and(|serial| *serial >= invite.serial)
            || ends.any(|end| invite.created_at < end && end <= eval.now)
    })
}
