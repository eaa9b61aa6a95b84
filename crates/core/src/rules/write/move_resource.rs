//! `MoveResource`, and the guard on giving a resource another parent.

use super::mask;
use super::resource::parent_site;
use crate::eval::{Evaluator, Page, PageRequest};
use crate::graph::NodeId;
use crate::model::{Error, Grant, Object, Result, Subject, Truth, limits};
use crate::policy::{Move, Needs, SlotId, Type};
use crate::rules::draft::Draft;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::escalation::{ProvenRights, inherited};
use crate::rules::invariant::inspection;

pub fn relocate(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object, parent: &Object) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let site = guard.site(resource, "resource")?;
    let from = graph.parent(site.node);
    let to = parent_site(guard, &site, parent)?;

    let rules = &site.ty.rules.moves;
    let may_move = || Truth::any(rules.iter().map(|rule| meets(guard, rule, &site, from, &to)));
    if guard.actor.is_some() && !may_move().or_fail()? {
        let unmet = |rule: &Move| if guard.allows(site.node, rule.needs).is_certain() { rule.into } else { rule.needs };
        let unmet = rules.first().map_or(Needs::Operator, unmet);
        return Err(guard.refusal(unmet, format_args!("move {resource} to {parent}")));
    }
    if from == Some(to.node) {
        return Ok(());
    }
    let what = format!("the place of {resource}");
    ProvenRights::new(guard).check_slots(&site, &inherited(policy, site.ty), &what)?;
    if policy.parent_field(site.ty.id).is_none() {
        site.must_exist(graph)?;
    }
    to.must_exist(graph)?;
    // Before anything in the other tenant is looked at, so that no refusal can tell of it.
    let tenants = graph.tenant(site.node).zip(graph.tenant(to.node));
    if !site.ty.is_tenant && tenants.is_some_and(|(own, other)| own != other) {
        return Err(inspection::leaves_its_tenant(resource));
    }
    check_depth(guard, &site, &to)?;

    draft.write(Grant::new(resource, "parent", parent.clone()).permanent())?;
    from.into_iter().for_each(|from| draft.delete(Grant::new(resource, "parent", graph.object(from))));
    mask::carry(guard, draft, &site, from, to.node)
}

/// Nobody buries a resource so deep that its owners' checks fail.
fn check_depth(guard: &Guard<'_>, site: &Site<'_>, to: &Site<'_>) -> Result<()> {
    let graph = guard.graph();
    let depth = graph.lineage(to.node).count();
    if guard.actor.is_none() || depth < graph.lineage(site.node).count() {
        return Ok(());
    }
    // A type that nothing lies in ends a branch, so one child of that type stands for all.
    let beneath = |node: NodeId| {
        graph.type_of(node).children.iter().flat_map(move |link| {
            let is_leaf = graph.policy()[graph.policy()[*link].ty].children.is_empty();
            graph.linked(node, *link).take(if is_leaf { 1 } else { usize::MAX }).map(|edge| edge.node())
        })
    };
    let mut level = vec![site.node];
    let mut deepest = depth;
    while deepest <= limits::DEPTH as usize {
        level = level.into_iter().flat_map(beneath).collect();
        if level.is_empty() {
            return Ok(());
        }
        deepest += 1;
    }
    let message = format!("would put {} or its contents past the limit of {} levels", site.object, limits::DEPTH);
    Err(Error::over_limit(message).in_field("parent"))
}

fn meets(guard: &Guard<'_>, rule: &Move, site: &Site<'_>, from: Option<NodeId>, to: &Site<'_>) -> Truth {
    let is_shared = |place: NodeId| {
        let slots = rule.unshared.iter().filter(|(ty, _)| *ty == guard.graph().ty(place));
        Truth::any(slots.map(|(_, slot)| is_shared(guard, place, *slot))).is_possible()
    };
    (guard.allows(site.node, rule.needs))
        .and(|| guard.allows_new(site.ty, Some(&to.object), rule.into))
        .and(|| (!from.into_iter().chain([to.node]).any(is_shared)).into())
}

/// Whether anyone but the actor has `slot` on `place`, or would when reinstated. The actor's context says nothing of theirs.
fn is_shared(guard: &Guard<'_>, place: NodeId, slot: SlotId) -> Truth {
    let graph = guard.graph().unrestricted();
    let eval = Evaluator::without_context(&graph, guard.eval.now);
    let place = graph.object(place);
    let two = PageRequest { after: None, size: 2 };
    let has_other = |page: Page| {
        let is_other = |name: &String| !Subject::parse(name).is_ok_and(|subject| guard.is_actor(&subject));
        !page.excluded.is_empty() || page.entries.iter().any(is_other)
    };
    let among =
        |ty: &Type| eval.subjects(place.view(), &graph.policy()[slot].name, &ty.name, &two).map(has_other).into();
    Truth::any(graph.policy().types_as_written().map(among))
}
