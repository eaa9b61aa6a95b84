//! `RemoveMember`, and what becomes of the resources that only that member kept.

use indexmap::IndexSet;

use super::assign::{may_give_up, restricts};
use super::resource;
use crate::eval::{Evaluator, Goal, PageRequest};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Error, Grant, InField, Object, Reason, Relationship, Result, Subject, Terms, Time, Truth};
use crate::policy::{Feed, Needs, RelationId, SlotId, Type, TypeId};
use crate::rules::Handover;
use crate::rules::draft::Draft;
use crate::rules::grants::{give, live_grants};
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::transfer::Transfer;
use crate::rules::invariant::holders;

pub fn remove(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    subject: &Subject,
    resource: &Object,
    handover: &Handover,
) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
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
    let take = |draft: &mut Draft<'_>, held: Vec<(NodeId, Edge)>| {
        let live = held.iter().filter(|(node, edge)| !graph.has_expired(*node, *edge, guard.eval.now));
        let bound = live.filter(|(node, edge)| !(is_leaving && may_give_up(guard, *node, edge.relation())));
        let transfers: Vec<_> =
            bound.map(|(node, edge)| Transfer::taken(Site::at(graph, *node), edge.relation())).collect();
        if is_leaving && !transfers.is_empty() {
            may_remove(guard, &site)?;
        }
        guard.pass(&transfers)?;
        held.into_iter().for_each(|(node, edge)| draft.delete(graph.grant(node, edge)));
        Ok::<(), Error>(())
    };
    let mut held = graph.held_within(subject, site.node);
    held.sort_by_cached_key(|(node, edge)| graph.grant(*node, *edge));
    let bylines: Vec<_> = held.extract_if(.., |(node, edge)| *node != site.node && can_sleep(graph, *edge)).collect();
    take(draft, held)?;
    if !bylines.is_empty() && !site.ty.roles.iter().any(|role| would_hold(draft, subject, resource, *role).is_certain())
    {
        let mut awake = Vec::new();
        for (node, edge) in bylines {
            if !put_to_sleep(draft, graph.relationship(node, edge), edge.relation())? {
                awake.push((node, edge));
            }
        }
        take(draft, awake)?;
    }
    // What a group kept, its members use, and they are still here.
    if handover.delete_unshared && subject.set.is_none() {
        delete_unshared(guard, draft, &site)?;
    }
    handover.successor.as_ref().map_or(Ok(()), |successor| hand_over(guard, draft, successor))
}

/// Whether `edge` only says who made something, and can be dormant.
pub fn can_sleep(graph: &Graph, edge: Edge) -> bool {
    graph.policy().dormant_form(edge.relation()).is_some()
}

/// No actor could give a byline back, so it stays in its dormant form. False if that would let in someone who is out.
fn put_to_sleep(draft: &mut Draft<'_>, byline: Relationship, role: RelationId) -> Result<bool> {
    let graph = draft.before.graph;
    let form = graph.policy().dormant_form(role).unwrap_or(role);
    let dormant = Grant { relation: graph.relation_name(form), ..byline.grant.clone() };
    if form != role {
        let lifted = draft.lift(byline.grant, Relationship { grant: dormant.clone(), terms: byline.terms });
        draft.set_down(lifted)?;
    }
    let is_awake = would_hold(draft, &dormant.subject, &dormant.resource, form).is_possible();
    if is_awake && form != role {
        draft.delete(dormant);
    }
    Ok(!is_awake)
}

/// Whether `subject` has `role` on `resource` in the draft, or would once reinstated.
fn would_hold(draft: &Draft<'_>, subject: &Subject, resource: &Object, role: RelationId) -> Truth {
    let graph = draft.graph().unrestricted();
    let eval = Evaluator::without_context(&graph, draft.before.now);
    let goal = Goal::role(graph.policy(), role);
    eval.asker(subject.view()).and_then(|asker| eval.decide(asker, graph.find(resource.view()), goal)).into()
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
fn delete_unshared(guard: &Guard<'_>, draft: &mut Draft<'_>, root: &Site<'_>) -> Result<()> {
    loop {
        let count = draft.deleted.len();
        for (orphan, _) in orphans(draft) {
            let graph = draft.graph().clone();
            let guard = Guard::of(Evaluator { graph: &graph, ..guard.eval }, guard.actor.map(|(actor, _)| actor))?;
            let site = guard.site(&orphan, "resource")?;
            let is_beneath = graph.lineage(site.node).skip(1).any(|above| graph.object(above) == root.object);
            if is_beneath && !is_shared(guard.eval, &site) && !is_open_to_members(guard.eval, &site, root) {
                resource::plan_deletion(&guard, &site)?.carry_out(draft)?;
            }
        }
        if draft.deleted.len() == count {
            return Ok(());
        }
    }
}

/// Whether anyone has a role on `site`, or on what would be deleted with it, even an inherited one. A byline beneath it
/// does not count.
fn is_shared(eval: Evaluator<'_>, site: &Site<'_>) -> bool {
    let graph = eval.graph;
    let policy = graph.policy();
    let counts = |node: NodeId, edge: Edge| {
        !policy.is_link(edge.relation())
            && !graph.has_expired(node, edge, eval.now)
            && (node == site.node || !policy.is_byline(edge.relation()))
    };
    let doomed = if site.ty.rules.keeps_contents { vec![site.node] } else { graph.subtree(site.node) };
    let has_heirs = |node: &NodeId| !eval.holders(*node, &graph.type_of(*node).roles, |_| true).inherited.is_empty();
    doomed.iter().any(|node| graph.subjects(*node).iter().any(|edge| counts(*node, edge)))
        || doomed.iter().any(has_heirs)
}

/// Whether somebody has a permission on `site`, or on what would be deleted with it, with no role there.
fn is_open_to_members(eval: Evaluator<'_>, site: &Site<'_>, root: &Site<'_>) -> bool {
    let graph = eval.graph.unrestricted();
    let contents = if site.ty.rules.keeps_contents { Vec::new() } else { graph.subtree(site.node) };
    let policy = graph.policy();
    // Rows may lie in it that are not stored.
    let has_rows = |ty: &TypeId| !site.ty.rules.keeps_contents && policy.parent_field(*ty).is_some();
    let unseen = policy.types_as_written().map(|ty| ty.id).filter(has_rows);
    let types: IndexSet<TypeId> = contents.into_iter().skip(1).map(|node| graph.ty(node)).chain(unseen).collect();
    let mut bare = types.into_iter().filter_map(|ty| graph.with_bare_descendant(site.node, ty));
    is_open(&graph, eval.now, site.node, root) || bare.any(|(graph, node)| is_open(&graph, eval.now, node, root))
}

/// Whether somebody has a permission on `node`. One that only lets the managers of `root` manage it does not count. A
/// group is of use only to its members, whoever may look at it.
fn is_open(graph: &Graph, now: Time, node: NodeId, root: &Site<'_>) -> bool {
    const MANAGERS: PageRequest = PageRequest { after: None, size: 100 };
    let policy = graph.policy();
    let ty = graph.type_of(node);
    let eval = Evaluator::without_context(graph, now);
    let manages = |name: &String| {
        let guard = |person: &Object| Ok(Guard::of(eval, Some(person))?.allows(root.node, root.ty.rules.remove));
        Object::parse(name).and_then(|person| guard(&person)).is_ok_and(|allows| allows.is_certain())
    };
    let managing = [ty.rules.delete, ty.rules.remove, ty.rules.authority.assign, ty.rules.authority.revoke];
    let is_had = |permission: &SlotId, holders: &Type| {
        let page = eval.subjects(graph.object(node).view(), &policy[*permission].name, &holders.name, &MANAGERS);
        let meets =
            |rule: &Needs| matches!(rule, Needs::Slot(rule) if policy.inputs(*rule).contains(permission.index()));
        let is_idle = |name: &String| managing.iter().any(meets) && manages(name);
        !page.is_ok_and(|page| page.next.is_none() && page.entries.iter().all(is_idle))
    };
    let is_group = policy.kinds.iter().any(|kind| kind.set.is_some() && kind.ty == ty.id);
    let mut permissions = ty.permissions.iter().filter(|_| !is_group);
    permissions.any(|it| policy.types_as_written().filter(|ty| ty.holds_roles).any(|ty| is_had(it, ty)))
}

fn hand_over(guard: &Guard<'_>, draft: &mut Draft<'_>, successor: &Subject) -> Result<()> {
    let policy = guard.graph().policy();
    let is_own = guard.is_among(successor, [guard.graph(), draft.graph()]).is_possible();
    let mut heirlooms = Vec::new();
    let mut transfers = Vec::new();
    for (orphan, role) in orphans(draft) {
        let site = guard.site(&orphan, "resource")?;
        let held: Vec<RelationId> = live_grants(guard, site.node, successor).map(|edge| edge.relation()).collect();
        let heirloom = Grant::new(&orphan, &guard.graph().relation_name(role), successor.clone()).permanent();
        let is_blocked = || held.iter().any(|held| restricts(guard, site.node, *held));
        if guard.graph().check(&heirloom).is_err() || is_blocked() || !has_a_role(draft, &orphan, successor) {
            continue;
        }
        let ways = [Needs::Slot(policy[role].slot), policy.authority(site.ty, role).assign];
        if is_own && !guard.allows_any(site.node, &ways).or_fail()? {
            let message =
                format!("nobody gains {} of {orphan} by naming themself; name someone else", policy[role].name);
            return Err(Error::new(Reason::Escalation, message));
        }
        let replaced = held.iter().filter(|held| site.ty.one_role_each && **held != role);
        transfers.extend(replaced.map(|held| Transfer::taken(site.clone(), *held)));
        transfers.push(Transfer { to: Some((successor.clone(), Terms::default())), ..Transfer::taken(site, role) });
        heirlooms.push(heirloom);
    }
    guard.pass(&transfers)?;
    for heirloom in heirlooms {
        draft.require_eligible(&heirloom.grant)?;
        give(draft, heirloom)?;
    }
    Ok(())
}

/// By name or through a group. The actor's context says nothing of the successor's.
fn has_a_role(draft: &Draft<'_>, resource: &Object, subject: &Subject) -> bool {
    let graph = draft.graph();
    let policy = graph.policy();
    let eval = Evaluator::without_context(graph, draft.before.now);
    let node = graph.find(resource.view());
    let own = graph.type_of(node).roles.iter().map(|role| policy[*role].slot).filter(|slot| !is_block(graph, *slot));
    let roles = own.map(Goal::Slot).chain(graph.custom_roles_used(node).map(|role| Goal::Custom(role.relation)));
    let holds = |role: Goal| eval.asker(subject.view()).and_then(|asker| eval.decide(asker, node, role)).into();
    Truth::any(roles.map(holds)).is_certain()
}

/// Whether a role is on the losing side of a `but not` on its own resource.
fn is_block(graph: &Graph, slot: SlotId) -> bool {
    let policy = graph.policy();
    let ty = &graph.policy()[graph.policy()[slot].ty];
    let mut feeds = policy[slot].gives.ones().flat_map(|bit| &policy[ty.slots[bit]].feeds);
    feeds.any(|feed| matches!(feed, Feed::Excludes(_)))
}
