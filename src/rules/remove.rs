//! `RemoveMember`, and what becomes of the resources that only that member kept.

use indexmap::IndexSet;

use super::assign::{may_give_up, restricts};
use super::draft::Draft;
use super::grants::{give, live_grants};
use super::guard::{Guard, Site};
use super::transfer::Transfer;
use super::{Handover, holders, resource};
use crate::eval::{Evaluator, Goal};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Context, Error, Grant, InField, Object, Result, Subject, Terms, Truth};
use crate::policy::{Feed, Needs, RelationId, SlotId};

pub fn remove(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    subject: &Subject,
    resource: &Object,
    handover: &Handover,
) -> Result<()> {
    let (graph, policy) = (guard.graph(), guard.graph().policy());
    let site = guard.site(resource, "resource")?;
    guard.eval.asker(subject.view()).map(drop)?;
    if subject.set.is_some() && policy.find_kind(subject.view()).is_none() {
        return Err(Error::invalid(format!("no role can be held by {subject}"))).field("subject");
    }
    check_handover(guard, &site, subject, handover)?;

    let is_leaving = guard.is_actor(subject)
        && !guard.is_suspended(site.node)
        && !site.ty.roles.iter().all(|role| policy.role(*role).is_some_and(|role| role.binding));
    if !is_leaving {
        may_remove(guard, &site)?;
    }
    let mut held = graph.held_within(subject, site.node);
    held.sort_by_cached_key(|(node, edge)| graph.grant(*node, *edge));
    let mut transfers = Vec::new();
    for (node, edge) in held.iter().filter(|(node, edge)| !graph.has_expired(*node, *edge, guard.eval.now)) {
        if !(is_leaving && may_give_up(guard, *node, edge.relation())) {
            transfers.push(Transfer::taken(Site::at(graph, *node), edge.relation()));
        }
    }
    if is_leaving && !transfers.is_empty() {
        may_remove(guard, &site)?;
    }
    guard.pass(&transfers)?;
    held.into_iter().for_each(|(node, edge)| draft.delete(graph.grant(node, edge)));
    if handover.delete_unshared {
        delete_unshared(guard, draft, resource)?;
    }
    handover.successor.as_ref().map_or(Ok(()), |successor| hand_over(guard, draft, successor))
}

pub fn may_remove(guard: &Guard<'_>, site: &Site<'_>) -> Result<()> {
    guard.require(site, site.ty.rules.remove, "remove members of")
}

fn check_handover(guard: &Guard<'_>, site: &Site<'_>, subject: &Subject, handover: &Handover) -> Result<()> {
    if let Some(successor) = &handover.successor {
        guard.eval.asker(successor.view()).map_err(|error| error.at_field("successor"))?;
        if successor == subject || successor.view().is_wildcard() {
            return Err(Error::invalid("cannot be everyone, or the subject who is being removed")).field("successor");
        }
    }
    let rules = &site.ty.rules;
    let options = [
        (handover.successor.is_some(), rules.names_successor, "name a successor in"),
        (handover.delete_unshared, rules.deletes_unshared, "delete what a member leaves in"),
    ];
    for (_, is_offered, doing) in options.into_iter().filter(|(is_asked, ..)| *is_asked) {
        guard.require(site, if is_offered { rules.remove } else { Needs::Operator }, doing)?;
    }
    Ok(())
}

/// The kept roles that the draft leaves short, each with its resource.
fn orphans(draft: &Draft<'_>) -> Vec<(Object, RelationId)> {
    let touched: IndexSet<&Object> = draft.effect.changes.iter().filter_map(Change::resource).collect();
    let left = touched.into_iter().filter(|it| !draft.deleted.contains(*it)).cloned();
    holders::short_roles(draft.before.graph, draft.graph(), draft.before.now, left)
}

/// Deleting a group can leave what it owned with nobody in turn. `root` itself is never deleted this way.
fn delete_unshared(guard: &Guard<'_>, draft: &mut Draft<'_>, root: &Object) -> Result<()> {
    loop {
        let count = draft.deleted.len();
        for (orphan, _) in orphans(draft) {
            let graph = draft.graph().clone();
            let guard = Guard::of(Evaluator { graph: &graph, ..guard.eval }, guard.actor.map(|(actor, _)| actor))?;
            let site = guard.site(&orphan, "resource")?;
            let is_beneath = graph.lineage(site.node).skip(1).any(|above| graph.object(above) == *root);
            if is_beneath && !is_shared(guard.eval, &site) {
                resource::destroy(&guard, draft, &site)?;
            }
        }
        if draft.deleted.len() == count {
            return Ok(());
        }
    }
}

/// Whether anyone has a role on `site`, or on what would be deleted with it, even an inherited one. A role beneath it
/// that only says who made something, as a comment's author does, does not count.
fn is_shared(eval: Evaluator<'_>, site: &Site<'_>) -> bool {
    let (graph, policy, now) = (eval.graph, eval.graph.policy(), eval.now);
    let counts = |node: NodeId, edge: Edge| {
        let is_byline =
            policy.role(edge.relation()).is_some_and(|it| it.keep == 0 && it.authority.assign == Needs::Operator)
                && graph.type_of(node).rules.creator_gets.contains(&edge.relation());
        !policy.is_link(edge.relation()) && !graph.has_expired(node, edge, now) && (node == site.node || !is_byline)
    };
    let doomed = if site.ty.rules.keeps_contents { vec![site.node] } else { graph.subtree(site.node) };
    let has_heirs = |node: &NodeId| !eval.holders(*node, &graph.type_of(*node).roles, |_| true).inherited.is_empty();
    doomed.iter().any(|node| graph.subjects(*node).iter().any(|edge| counts(*node, edge)))
        || doomed.iter().any(has_heirs)
}

fn hand_over(guard: &Guard<'_>, draft: &mut Draft<'_>, successor: &Subject) -> Result<()> {
    let (mut heirlooms, mut transfers) = (Vec::new(), Vec::new());
    for (orphan, role) in orphans(draft) {
        let site = guard.site(&orphan, "resource")?;
        let held: Vec<RelationId> = live_grants(guard, site.node, successor).map(|edge| edge.relation()).collect();
        let heirloom = Grant::new(&orphan, &guard.graph().relation_name(role), successor.clone()).permanent();
        let is_blocked = || held.iter().any(|held| restricts(guard, site.node, *held));
        if guard.graph().check(&heirloom).is_ok() && !is_blocked() && has_a_role(draft, &orphan, successor)? {
            let replaced = held.iter().filter(|held| site.ty.one_role_each && **held != role);
            transfers.extend(replaced.map(|held| Transfer::taken(site.clone(), *held)));
            transfers.push(Transfer { to: Some((successor.clone(), Terms::default())), ..Transfer::taken(site, role) });
            heirlooms.push(heirloom);
        }
    }
    guard.pass(&transfers)?;
    for heirloom in heirlooms {
        draft.require_eligible(&heirloom.grant)?;
        give(draft, heirloom)?;
    }
    Ok(())
}

/// By name or through a group. The actor's context says nothing of the successor's.
fn has_a_role(draft: &Draft<'_>, resource: &Object, subject: &Subject) -> Result<bool> {
    let (graph, policy, nothing) = (draft.graph(), draft.graph().policy(), Context::new());
    let (eval, node) = (Evaluator { context: &nothing, ..draft.eval() }, graph.find(resource.view()));
    let asker = eval.asker(subject.view())?;
    let own = graph.type_of(node).roles.iter().map(|role| policy[*role].slot).filter(|slot| !is_block(graph, *slot));
    let roles = own.map(Goal::Slot).chain(graph.custom_roles_used(node).map(|role| Goal::Custom(role.relation)));
    match Truth::any(roles.map(|role| eval.decide(asker, node, role).into())) {
        Truth::Unknown(error) if error.doubt().is_some() => Err(error),
        known => Ok(known.is_certain()),
    }
}

/// Whether a role is on the losing side of a `but not` on its own resource.
fn is_block(graph: &Graph, slot: SlotId) -> bool {
    let (policy, ty) = (graph.policy(), &graph.policy()[graph.policy()[slot].ty]);
    let mut feeds = policy[slot].gives.ones().flat_map(|bit| &policy[ty.slots[bit]].feeds);
    feeds.any(|feed| matches!(feed, Feed::Excludes(_)))
}
