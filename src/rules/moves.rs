//! `MoveResource`, and the guard on giving a resource another parent.

use super::draft::Draft;
use super::escalation::Reach;
use super::guard::{Guard, Site};
use super::lengthening::{Gift, Later, is_for_placing};
use super::mask;
use super::resource::parent_site;
use crate::eval::{Goal, SubjectFilter};
use crate::graph::NodeId;
use crate::model::{Error, Grant, Object, Result, Subject, Time, limits};
use crate::policy::{Move, Needs, Policy, SlotId, Term, Type};

pub fn relocate(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object, parent: &Object) -> Result<()> {
    let (graph, policy) = (guard.graph(), guard.graph().policy());
    let site = guard.site(resource, "resource")?;
    let (from, to) = (graph.parent(site.node), parent_site(guard, &site, parent)?);

    let may_move = |guard: &Guard<'_>| {
        let mut rules = site.ty.rules.moves.iter();
        rules.try_fold(guard.actor.is_none(), |allowed, rule| Ok(allowed || meets(guard, rule, &site, from, &to)?))
    };
    if !may_move(guard)? {
        let first = site.ty.rules.moves.first();
        let unmet = first.map_or(Ok(Needs::Operator), |rule| {
            guard.allows(site.node, rule.needs).map(|met| if met { rule.into } else { rule.needs })
        })?;
        return Err(guard.refusal(unmet, format_args!("move {resource} to {parent}")));
    }
    if from == Some(to.node) {
        return Ok(());
    }
    let what = format!("the place of {resource}");
    Reach::new(guard).check_slots(&site, &inherited(policy, site.ty), &what)?;
    site.must_exist(graph)?;
    to.must_exist(graph)?;
    check_depth(guard, &site, &to)?;

    draft.write(Grant::new(resource, "parent", parent.clone()).permanent())?;
    from.into_iter().for_each(|from| draft.delete(Grant::new(resource, "parent", graph.object(from))));
    check_new_place(guard, draft, &site, may_move)?;
    mask::carry(guard, draft, &site, from, to.node)
}

/// What a resource has from its parent: a move gives it to those who hold the new one, and takes it from the old.
pub fn inherited(policy: &Policy, ty: &Type) -> Vec<SlotId> {
    let inherits = |slot: &SlotId| {
        policy[*slot].terms.iter().any(|term| matches!(term, Term::From(link, _) if Some(*link) == ty.parent))
            && !is_for_placing(policy, *slot)
    };
    ty.slots.iter().copied().filter(inherits).collect()
}

/// Refuses a new parent through which the actor would keep `site` for longer than they `may` give it one.
pub fn check_new_place(
    guard: &Guard<'_>,
    draft: &Draft<'_>,
    site: &Site<'_>,
    may: impl Fn(&Guard<'_>) -> Result<bool>,
) -> Result<()> {
    let what = format!("moving {}", site.object);
    let gift = Gift { site, end: Time::FOREVER, keeps_condition: false, what: &what };
    gift.check(
        guard,
        || Ok(draft.graph().clone()),
        |Later { asking, holding }| {
            Ok(may(asking)?
                && Reach::new(holding).check_slots(site, &inherited(guard.graph().policy(), site.ty), "").is_ok())
        },
    )
}

/// Nobody buries a resource so deep that its owners' checks fail.
fn check_depth(guard: &Guard<'_>, site: &Site<'_>, to: &Site<'_>) -> Result<()> {
    let graph = guard.graph();
    let depth = graph.lineage(to.node).count();
    if guard.actor.is_none() || depth < graph.lineage(site.node).count() {
        return Ok(());
    }
    let (mut level, mut deepest) = (vec![site.node], depth);
    while deepest <= limits::DEPTH as usize {
        level = level.into_iter().flat_map(|node| graph.children(node)).collect();
        if level.is_empty() {
            return Ok(());
        }
        deepest += 1;
    }
    let message = format!("would put {} or its contents past the limit of {} levels", site.object, limits::DEPTH);
    Err(Error::over_limit(message).in_field("parent"))
}

fn meets(guard: &Guard<'_>, rule: &Move, site: &Site<'_>, from: Option<NodeId>, to: &Site<'_>) -> Result<bool> {
    if !guard.allows(site.node, rule.needs)? || !guard.allows_new(site.ty, Some(&to.object), rule.into)? {
        return Ok(false);
    }
    let graph = guard.graph();
    for place in from.into_iter().chain([to.node]) {
        for (_, slot) in rule.unshared.iter().filter(|(ty, _)| *ty == graph.node(place).ty) {
            if is_shared(guard, place, *slot)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Whether anyone but the actor has `slot` on `place`, or might under some condition.
fn is_shared(guard: &Guard<'_>, place: NodeId, slot: SlotId) -> Result<bool> {
    let graph = guard.graph();
    for ty in &graph.policy().types {
        for other in guard.eval.candidates(place, Goal::Slot(slot), SubjectFilter { ty: ty.id, set: None }).into_keys()
        {
            let other = Subject::from(graph.object(other));
            if !guard.is_actor(&other) && guard.eval.holds(guard.eval.asker(other.view())?, place, slot) != Ok(false) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
