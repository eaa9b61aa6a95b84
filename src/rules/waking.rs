//! A grant can wake what its receiver holds already: a role that lacked what it requires, or one side of an `and`.
//! The escalation guard counts that as given too.

use indexmap::IndexSet;

use super::custom_role;
use super::draft::Draft;
use super::escalation::Reach;
use super::guard::{Guard, Site};
use crate::eval::{Evaluator, Goal, Membership};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Context, Object, Result, Time, Truth};
use crate::policy::RelationId;

/// Whether the guard's verdict on giving `role` can depend on what else its receiver holds.
pub fn may_matter(guard: &Guard<'_>, graph: &Graph, site: &Site<'_>, role: RelationId) -> Result<bool> {
    let policy = graph.policy();
    let slots = match policy.relations.get(role.index()) {
        Some(role) => vec![role.direct],
        None => graph.custom_role(site.node, role).map(|role| role.permissions.clone()).unwrap_or_default(),
    };
    Ok(!policy.is_link(role)
        && slots.iter().any(|it| policy.outlook(*it).may_wake)
        && Reach::new(guard).is_guarded(site)?)
}

/// Refuses unless the actor of `guard` has all that the grants of `draft` wake.
pub fn check(guard: &Guard<'_>, draft: &Draft<'_>) -> Result<()> {
    if guard.actor.is_none() {
        return Ok(());
    }
    let after = draft.graph();
    let mut receivers = IndexSet::new();
    for change in &draft.effect.changes {
        let given = match change {
            Change::Write(new) => after.locate(&new.grant).into_iter().collect(),
            Change::WriteRole(role) if guard.graph().roles().named(&role.scope, &role.name).is_some() => {
                custom_role::assignments(after, &role.scope, &role.name)
            }
            _ => Vec::new(),
        };
        for (node, edge) in given {
            if may_matter(guard, after, &guard.site(&after.object(node), "resource")?, edge.relation())? {
                let end = after.terms(node, edge).map_or(Time::FOREVER, |terms| terms.end());
                let tenant = after.label_places(node).pop();
                receivers.extend(people(draft, node, edge).into_iter().map(|person| (person, tenant, end)));
            }
        }
    }
    let graphs = [guard.graph().unmarked(), after.unmarked()];
    let nothing = Context::new();
    let mut reach = Reach::new(guard);
    for (person, tenant, end) in receivers {
        // A grant that lasts longer than the one before wakes nothing now, but it does towards its end.
        for time in [guard.eval.now, Time::from_micros(end.micros() - 1)] {
            let [before, after] = graphs.each_ref().map(|graph| Evaluator::new(graph, time, &nothing));
            let person = after.graph.object(person);
            for held in after.memberships(person.view().into(), tenant, None)? {
                let place = after.graph.object(held.resource);
                for goal in hinges(after.graph, held).filter(|goal| turns_on([before, after], &person, &place, *goal)) {
                    reach.check_woken(&guard.site(&place, "resource")?, goal, &person)?;
                }
            }
        }
    }
    Ok(())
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

/// What a role that is held gives only together with something else.
fn hinges(graph: &Graph, Membership { resource, role, .. }: Membership) -> impl Iterator<Item = Goal> {
    let policy = graph.policy();
    let ty = graph.type_of(resource);
    let (is_gated, gives) = match policy.relations.get(role.index()) {
        Some(own) => (policy.has_requirement(role), Some(&policy[own.slot].gives)),
        None => (ty.gate.is_some(), graph.custom_role(resource, role).map(|role| &role.gives)),
    };
    let ands = gives.into_iter().flat_map(|gives| gives.ones()).flat_map(|bit| policy.ands(ty.slots[bit]));
    is_gated.then(|| Goal::role(policy, role)).into_iter().chain(ands.map(Goal::Slot))
}

/// Whether `goal` holds more surely in the second view than in the first.
fn turns_on(views: [Evaluator<'_>; 2], person: &Object, place: &Object, goal: Goal) -> bool {
    let [was, is] = views.map(|eval| {
        let asker = eval.asker(person.view().into());
        Truth::from(asker.and_then(|asker| eval.decide(asker, eval.graph.find(place.view()), goal)))
    });
    (is.is_possible() && !was.is_possible()) || (is.is_certain() && !was.is_certain())
}
