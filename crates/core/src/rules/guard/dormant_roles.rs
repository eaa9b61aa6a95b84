//! A grant or a move can wake what its receiver holds already: a role that lacked what it requires, or one side of an `and`.
//! The escalation guard counts that as given too.

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};

use super::authority::{Guard, Site};
use super::escalation::{ProvenRights, inherited};
use super::woken_beneath::WokenBeneath;
use crate::eval::{Assumption, Evaluator, Future, Goal};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Grant, Object, Result, RowFact, Time, Truth, WILDCARD};
use crate::policy::{Feed, KindId, RelationId, SlotId, TypeId};
use crate::rules::draft::Draft;
use crate::rules::write::custom_role;

/// Whether the guard's verdict on giving `role` can depend on what else its receiver holds.
pub fn may_matter(guard: &Guard<'_>, graph: &Graph, site: &Site<'_>, role: RelationId) -> Result<bool> {
    let policy = graph.policy();
    let slots = graph.direct_slots(site.node, role);
    Ok(!policy.is_link(role)
        && slots.iter().any(|it| policy.guard_shortcuts(*it).may_wake)
        && ProvenRights::new(guard).is_guarded(site)?)
}

/// Refuses unless the actor of `guard` has all that the grants of `draft` wake.
pub fn check(guard: &Guard<'_>, draft: &Draft<'_>) -> Result<()> {
    if guard.actor.is_none() {
        return Ok(());
    }
    let receivers = receivers(guard, draft)?;
    if receivers.is_empty() {
        return Ok(());
    }
    let graphs = [without_replaced_conditions(draft), draft.graph().unrestricted()];
    let mut rights = ProvenRights::new(guard);
    let mut by_place = IndexMap::<NodeId, Vec<&Receiver>>::new();
    for receiver in &receivers {
        let held = check_held(guard, &mut rights, &graphs, receiver)?;
        let places: IndexSet<NodeId> = held.into_iter().chain([receiver.place]).collect();
        places.into_iter().for_each(|place| by_place.entry(place).or_default().push(receiver));
    }
    let mut beneath = WokenBeneath::new(guard, &graphs);
    by_place.into_iter().try_for_each(|(place, receivers)| beneath.check(&graphs[1].object(place), receivers))
}

/// Someone who gets something on `place`, until `end`.
#[derive(PartialEq, Eq, Hash)]
pub struct Receiver {
    pub person: Object,
    pub place: NodeId,
    pub end: Time,
}

fn receivers(guard: &Guard<'_>, draft: &Draft<'_>) -> Result<IndexSet<Receiver>> {
    let after = draft.graph();
    let policy = after.policy();
    let mut receivers = IndexSet::new();
    for change in &draft.effect.changes {
        let given = match change {
            Change::Write(new) => after.locate(&new.grant).into_iter().collect(),
            Change::WriteRole(role) if guard.graph().roles().named(&role.scope, &role.name).is_some() => {
                custom_role::assignments(after, &role.scope, &role.name)
            }
            _ => Vec::new(),
        };
        for (place, edge) in given {
            let site = guard.site(&after.object(place), "resource")?;
            let mut grants = Vec::new();
            if may_matter(guard, after, &site, edge.relation())? {
                grants.push((place, edge));
            } else if policy.is_parent(edge.relation()) && may_wake_by_moving(guard, &site)? {
                let held = |node: NodeId| after.subjects(node).iter().map(move |edge| (node, edge));
                let roles = after.subtree(place).into_iter().flat_map(held);
                grants.extend(roles.filter(|(_, edge)| !policy.is_link(edge.relation())));
            }
            let end = after.terms(place, edge).map_or(Time::FOREVER, |terms| terms.end());
            let people = grants.into_iter().flat_map(|(node, edge)| people(draft, node, edge));
            receivers.extend(people.map(|person| Receiver { person: after.object(person), place, end }));
        }
    }
    Ok(receivers)
}

fn may_wake_by_moving(guard: &Guard<'_>, site: &Site<'_>) -> Result<bool> {
    let policy = guard.graph().policy();
    Ok(inherited(policy, site.ty).into_iter().any(|slot| policy.guard_shortcuts(slot).may_wake)
        && ProvenRights::new(guard).is_guarded(site)?)
}

/// The graph before the write. A grant under another condition than before gives what the old one did not, so the old
/// one is left out.
fn without_replaced_conditions(draft: &Draft<'_>) -> Graph {
    let condition = |graph: &Graph, grant: &Grant| {
        graph.locate(grant).and_then(|(node, edge)| graph.terms(node, edge)?.condition.clone())
    };
    let mut graph = draft.before.graph.unrestricted();
    for grant in draft.effect.changes.iter().filter_map(Change::grant) {
        if condition(&graph, grant).is_some_and(|old| Some(old) != condition(draft.graph(), grant)) {
            graph.delete(grant);
        }
    }
    graph
}

/// The roles that the receiver has in that tenant: by name, through a group, or as everyone does. Returns the
/// resources on which one is handed down to an `and` or a requirement.
fn check_held(
    guard: &Guard<'_>,
    rights: &mut ProvenRights<'_, '_>,
    graphs: &[Graph; 2],
    receiver: &Receiver,
) -> Result<Vec<NodeId>> {
    let Receiver { person, place, end } = receiver;
    let after = &graphs[1];
    let eval = Evaluator::without_context(after, guard.eval.now);
    let tenant = after.label_places(*place).pop();
    let everyone = Object { ty: person.ty.clone(), id: WILDCARD.into() };
    let apart = RefCell::new(ProvenRights::new(guard));
    // A group's thousands of shares are judged by the few places that they are in, if the write leaves them there.
    let is_harmless = |group: NodeId, role: RelationId, kind: KindId| {
        let places = || after.shares().of(group, role, kind);
        let goals = || hinges(after, after.policy()[role].ty, role, NodeId::UNKNOWN);
        let may_wake = |parent: NodeId, goal: Goal| match goal {
            Goal::Slot(slot) => apart.borrow_mut().may_wake_on_every_child(parent, slot),
            Goal::Custom(_) => false,
        };
        !leads_to_a_hinge_beneath(after, role, NodeId::UNKNOWN)
            && places().eq(guard.graph().shares().of(group, role, kind))
            && places().all(|(parent, count)| count > 1 && goals().all(|goal| may_wake(parent, goal)))
    };
    let mut handing_down = Vec::new();
    for holder in [person, &everyone] {
        for held in eval.memberships_except(holder.view().into(), tenant, None, &is_harmless)? {
            let span = [guard.eval.now, held.end.min(*end)];
            let goals = hinges(after, after.ty(held.resource), held.role, held.resource);
            let mut places = Vec::from_iter(goals.map(|goal| (held.resource, goal)));
            for (linked, slot) in linked_to_a_hinge(after, held.role, held.resource) {
                places.extend(ands_of(after, slot).map(|and| (linked, Goal::Slot(and))));
                handing_down.extend(after.policy().guard_shortcuts(slot).joins_beneath.then_some(linked));
            }
            for (place, goal) in places {
                let resource = after.object(place);
                for rows in turns_on(graphs, span, person, &resource, goal) {
                    rights.check_woken(&guard.site(&resource, "resource")?, goal, person, &rows)?;
                }
            }
            handing_down.extend(leads_to_a_hinge_beneath(after, held.role, held.resource).then_some(held.resource));
        }
    }
    Ok(handing_down)
}

/// `resource` matters only for a custom role.
fn leads_to_a_hinge_beneath(graph: &Graph, role: RelationId, resource: NodeId) -> bool {
    graph.direct_slots(resource, role).iter().any(|slot| graph.policy().guard_shortcuts(*slot).joins_beneath)
}

/// The `and`s of its own type that `slot` gives a side of.
fn ands_of(graph: &Graph, slot: SlotId) -> impl Iterator<Item = SlotId> {
    let policy = graph.policy();
    let ty = &policy[policy[slot].ty];
    policy[slot].gives.ones().flat_map(move |bit| policy.ands(ty.slots[bit]))
}

/// The resources that link to `resource`, other than its children, each with what `role` gives there towards an `and`.
fn linked_to_a_hinge(graph: &Graph, role: RelationId, resource: NodeId) -> IndexSet<(NodeId, SlotId)> {
    let policy = graph.policy();
    let ty = graph.type_of(resource);
    let mut linked = IndexSet::new();
    for direct in graph.direct_slots(resource, role).iter() {
        for feed in policy[*direct].gives.ones().flat_map(|bit| &policy[ty.slots[bit]].feeds) {
            if let Feed::Linked(link, slot) = *feed
                && !policy.is_parent(link)
                && (ands_of(graph, slot).next().is_some() || policy.guard_shortcuts(slot).joins_beneath)
            {
                linked.extend(graph.resources(resource).of(link).map(|edge| (edge.node(), slot)));
            }
        }
    }
    linked
}

/// Everyone whom the grant `edge` on `node` reaches, and who may hold something there.
fn people(draft: &Draft<'_>, node: NodeId, edge: Edge) -> IndexSet<NodeId> {
    let graph = draft.graph();
    let policy = graph.policy();
    let mut people: IndexSet<NodeId> = match policy[edge.kind()].set {
        Some(set) => draft.eval().people(edge.node(), Goal::Slot(set), &|_| true).into_keys().collect(),
        None => [edge.node()].into(),
    };
    if people.iter().any(|person| graph.id(*person).is_wildcard()) {
        let places = graph.label_places(node).pop().into_iter().flat_map(|tenant| graph.subtree(tenant));
        let grants = places.flat_map(|place| graph.subjects(place).iter());
        let named = grants.filter(|it| !policy.is_link(it.relation()) && policy[it.kind()].set.is_none());
        people.extend(named.map(|edge| edge.node()));
    }
    people
}

/// What a role that is held gives only together with something else. `resource` matters only for a custom role.
fn hinges(graph: &Graph, ty: TypeId, role: RelationId, resource: NodeId) -> impl Iterator<Item = Goal> {
    let policy = graph.policy();
    let ty = &policy[ty];
    let (is_gated, gives) = match policy.relations.get(role.index()) {
        Some(own) => (policy.has_requirement(role), Some(&policy[own.slot].gives)),
        None => (ty.gate.is_some(), graph.custom_role(resource, role).map(|role| &role.gives)),
    };
    let ands = gives.into_iter().flat_map(|gives| gives.ones()).flat_map(|bit| policy.ands(ty.slots[bit]));
    is_gated.then(|| Goal::role(policy, role)).into_iter().chain(ands.map(Goal::Slot))
}

/// The rows of `place` on which `goal` holds more surely in the second graph than in the first, at the start of `span` or
/// just before its end. A grant that lasts longer than the one before wakes nothing at first.
pub fn turns_on(graphs: &[Graph; 2], span: [Time; 2], person: &Object, place: &Object, goal: Goal) -> IndexSet<Future> {
    let [start, end] = span;
    let has_fields = graphs[1].policy().find_type(&place.ty).is_some_and(|ty| !ty.fields.is_empty());
    // It is the application that names somebody in a row, and no grant of the actor's.
    let is_held = |(fact, is_so): (&RowFact, bool)| match fact {
        RowFact::Names { .. } => !is_so,
        RowFact::Follows { slot, .. } if is_so => {
            let eval = Evaluator::without_context(&graphs[0], start);
            eval.asker(person.view().into()).is_ok_and(|asker| eval.may_hold_somewhere(asker, SlotId(*slot)))
        }
        _ => true,
    };
    let turns = |rows: &Future, time: Time| {
        if !rows.row_facts().all(is_held) {
            return Ok(false);
        }
        let answers = graphs.each_ref().map(|graph| {
            let eval = Evaluator { future: has_fields.then_some(rows), ..Evaluator::without_context(graph, time) };
            eval.asker(person.view().into()).and_then(|asker| eval.decide(asker, graph.find(place.view()), goal))
        });
        if let Some(doubt) = answers.iter().filter_map(|it| it.as_ref().err()).find(|it| it.uncertainty().is_some()) {
            return Err(doubt.clone());
        }
        let [was, is] = answers.map(Truth::from);
        Ok((is.is_possible() && !was.is_possible()) || (is.is_certain() && !was.is_certain()))
    };
    let times = [start, Time::from_micros(end.micros() - 1)].into_iter();
    let parts = times.flat_map(|time| Future::open(Assumption::Now).explore_rows(move |rows| turns(rows, time)));
    parts.filter(|(_, turns)| *turns != Ok(false)).map(|(rows, _)| rows).collect()
}
