//! A borrowed right neither gives nor takes a lasting kept role, by any write.
//!
//! Whoever holds such a role owns the resource. So a write that changes who does must be one that its actor could also
//! make at any later moment, and in any context.

use hashbrown::HashSet;

use super::authority::Guard;
use crate::eval::{Assumption, Evaluator, Future};
use crate::graph::{Graph, NodeId};
use crate::model::{Change, Error, Grant, Object, Reason, Restriction, Result, Terms};
use crate::policy::{Feed, RelationId};
use crate::rules::draft::Draft;

/// Whether `role` on `node` is a kept one, includes one, or puts its holder in a group that has one for good.
pub fn is_conferred(graph: &Graph, node: NodeId, role: RelationId) -> bool {
    let policy = graph.policy();
    let included = |role: RelationId| policy.role(role).into_iter().flat_map(|role| role.includes.iter().copied());
    let sets = |role: RelationId| {
        let feeds = included(role).flat_map(|role| &policy[policy[role].slot].feeds);
        feeds.filter_map(|feed| if let Feed::Set(kind) = feed { Some(*kind) } else { None })
    };
    let is_kept = |role: RelationId| included(role).any(|role| policy.is_kept(role));
    if is_kept(role) || sets(role).next().is_none() || !policy.keeps_any_role() {
        return is_kept(role);
    }
    let mut seen = HashSet::new();
    let mut pending = vec![(node, role)];
    while let Some((group, role)) = pending.pop() {
        for kind in sets(role).filter(|kind| seen.insert((group, *kind))) {
            let edges = graph.resources(group);
            for held in edges.relations_from(RelationId(0)) {
                let lasting = edges.of_kind(held, kind).filter(|it| graph.is_lasting(it.node(), it.towards(group)));
                let mut places = lasting.map(|edge| edge.node());
                if is_kept(held) && places.next().is_some() {
                    return true;
                } else if sets(held).next().is_some() {
                    pending.extend(places.map(|place| (place, held)));
                }
            }
        }
    }
    false
}

/// The terms of `grant`, if it is lasting, and confers a kept role or blocks someone who has one there for good.
fn terms_if_kept(graph: &Graph, grant: &Grant) -> Option<Terms> {
    let (node, edge) = graph.locate(grant)?;
    let is_owners = || {
        let mut held = graph.grants_to(node, &grant.subject).into_iter();
        held.any(|it| graph.is_lasting(node, it) && is_conferred(graph, node, it.relation()))
    };
    let is_kept = graph.is_lasting(node, edge)
        && (is_conferred(graph, node, edge.relation()) || (graph.policy().is_block(edge.relation()) && is_owners()));
    is_kept.then(|| graph.terms(node, edge).cloned().unwrap_or_default())
}

/// Whether `change` gives or takes a lasting kept role. A suspension takes all that its subject has.
fn is_at_stake(draft: &Draft<'_>, change: &Change) -> bool {
    let before = draft.before.graph;
    match change {
        Change::Impose(restriction) | Change::Lift(restriction) => {
            let Restriction::Suspension { subject, resource: Some(tenant) } = restriction else { return false };
            let mut held = before.held_within(&subject.clone().into(), before.find(tenant.view())).into_iter();
            held.any(|(node, edge)| before.is_lasting(node, edge) && is_conferred(before, node, edge.relation()))
        }
        other => other.grant().is_some_and(|grant| terms_if_kept(before, grant) != terms_if_kept(draft.graph(), grant)),
    }
}

/// Refuses `draft` if it gives or takes such a role, unless `remake` always makes those changes too. That returns the
/// changes that an actor's guard leads to, or `None` if they are all of them.
pub fn check(
    guard: &Guard<'_>,
    draft: &Draft<'_>,
    remake: impl Fn(&Guard<'_>) -> Result<Option<Vec<Change>>>,
) -> Result<()> {
    if guard.actor.is_none() || !guard.graph().policy().keeps_any_role() {
        return Ok(());
    }
    let changes = &draft.effect.changes;
    let stakes: Vec<&Change> = changes.iter().filter(|change| is_at_stake(draft, change)).collect();
    let places: Vec<&Object> = stakes.iter().filter_map(|change| change.resource()).collect();
    require_lasting(guard, &places, |guard| {
        let Some(other) = remake(guard)?.filter(|other| other != changes) else { return Ok(true) };
        let made: HashSet<&Grant> = other.iter().filter_map(Change::grant).collect();
        Ok(stakes.iter().all(|change| change.grant().map_or_else(|| other.contains(change), |it| made.contains(it))))
    })
}

/// Refuses unless the actor always `passes`, in a write that changes who holds a kept role on `places`.
pub fn require_lasting(
    guard: &Guard<'_>,
    places: &[&Object],
    passes: impl Fn(&Guard<'_>) -> Result<bool>,
) -> Result<()> {
    let (Some((actor, _)), Some(place)) = (guard.actor, places.iter().min()) else { return Ok(()) };
    let graph = guard.graph();
    let is_owner = |node: NodeId| {
        let mut held = graph.grants_to(node, &actor.clone().into()).into_iter();
        held.any(|edge| !edge.has_terms() && graph.policy().is_kept(edge.relation()))
    };
    // An owner's right is not borrowed for resting on a `requires`, such as a login with MFA.
    let owns_all = places.iter().all(|place| graph.lineage(graph.find(place.view())).any(is_owner));
    let mut futures = Future::open(Assumption::Requirements).meeting_requirements(owns_all).explore(|future| {
        passes(&Guard { eval: Evaluator { future: Some(future), ..guard.eval }, actor: guard.actor })
    });
    if futures.all(|(_, passes)| passes.is_ok_and(|passes| passes)) {
        return Ok(());
    }
    let message = format!(
        "{actor} may do this only for a time or under a condition, which is not enough to change who holds a kept role \
         on {place} for good; ask someone whose right is permanent"
    );
    Err(Error::new(Reason::Escalation, message))
}
