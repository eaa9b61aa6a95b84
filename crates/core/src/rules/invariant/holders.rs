//! A kept role may not fall below its number, nor start with no holder. One that is already short blocks no
//! write that leaves it no worse.

use hashbrown::HashSet;
use indexmap::IndexSet;

use crate::eval::Evaluator;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Error, Object, Reason, Time, Truth, some_of};
use crate::policy::{Policy, RelationId, SlotKind};

/// Which holders count.
#[derive(Clone, Copy)]
struct HolderFilter {
    /// If set, only those who then meet what the role requires.
    at: Option<Time>,
    /// Only those who are not suspended.
    is_active: bool,
}

/// A resource, a role of it, and the filter by which that has too few holders.
type Short = (Object, RelationId, HolderFilter);

impl HolderFilter {
    const ALL: Self = Self { at: None, is_active: false };
}

/// The refusal, if going from `before` to `after` leaves any of `resources` short.
pub fn shortage(
    before: Option<&Graph>,
    after: &Graph,
    now: Time,
    resources: impl Iterator<Item = Object>,
) -> Option<Error> {
    // What a new suspension takes is for its own rule to judge.
    let before = before.map(|before| before.with_restrictions(after.restrictions()));
    refusal(after.policy(), compare(before.as_ref(), after, now, resources))
}

/// The roles that [`shortage`] would name.
pub fn short_roles(
    before: &Graph,
    after: &Graph,
    now: Time,
    resources: impl Iterator<Item = Object>,
) -> Vec<(Object, RelationId)> {
    let short = compare(Some(&before.with_restrictions(after.restrictions())), after, now, resources);
    short.into_iter().map(|(resource, role, _)| (resource, role)).collect()
}

/// [`shortage`] of the kept roles that `leaver` still holds, but which may have required what they gave up on `left`.
pub fn left_behind<'a>(
    before: Evaluator<'_>,
    after: &Graph,
    leaver: &Object,
    left: impl Iterator<Item = &'a Object>,
    deleted: &HashSet<Object>,
) -> Option<Error> {
    let graph = before.graph;
    let policy = graph.policy();
    let is_at_risk = |role: RelationId| policy.is_kept(role) && policy.has_requirement(role);
    if !policy.types.iter().flat_map(|ty| &ty.roles).any(|role| is_at_risk(*role)) {
        return None;
    }
    let outermost = |place: &Object| graph.label_places(graph.find(place.view())).pop();
    let roots: IndexSet<NodeId> = left.filter_map(outermost).collect();
    let held = roots.into_iter().flat_map(|root| graph.held_within(&leaver.clone().into(), root));
    let places = held.filter(|(_, edge)| is_at_risk(edge.relation())).map(|(node, _)| graph.object(node));
    let places: IndexSet<Object> = places.filter(|place| !deleted.contains(place)).collect();
    shortage(Some(graph), after, before.now, places.into_iter())
}

/// [`shortage`], where only suspensions have changed.
pub fn left_idle(before: &Graph, after: &Graph, now: Time, resources: Vec<Object>) -> Option<Error> {
    let resources = IndexSet::<Object>::from_iter(resources);
    refusal(after.policy(), compare(Some(before), after, now, resources.into_iter()))
}

fn compare(before: Option<&Graph>, after: &Graph, now: Time, resources: impl Iterator<Item = Object>) -> Vec<Short> {
    let policy = after.policy();
    let mut short = Vec::new();
    for resource in resources {
        let roles = policy.find_type(&resource.ty).into_iter().flat_map(|ty| &ty.roles);
        let kept = roles.filter_map(|role| Some((*role, usize::from(policy.role(*role)?.keep))));
        for (role, keep) in kept.filter(|(_, keep)| *keep > 0) {
            let count = |graph: &Graph, filter| count(graph, graph.find(resource.view()), role, keep, filter);
            let has_requirement = policy.has_requirement(role);
            // Handing a role to someone for whom it does not count, now or for good, is no handover.
            let moments = [None, Some(now), Some(Time::FOREVER)].into_iter().take(if has_requirement { 3 } else { 1 });
            let states = [false, true].into_iter().take(1 + usize::from(after.restrictions().has_suspensions()));
            let mut filters =
                states.flat_map(|is_active| moments.clone().map(move |at| HolderFilter { at, is_active }));
            let lacking = match before.filter(|before| before.has_resource(&resource)) {
                Some(before) => filters.find(|filter| count(after, *filter) < count(before, *filter)),
                None => {
                    let node = after.find(resource.view());
                    let is_here = after.exists(node) && after.require_here(resource.view(), node).is_ok();
                    Some(HolderFilter::ALL).filter(|it| is_here && count(after, *it) == 0)
                }
            };
            short.extend(lacking.map(|filter| (resource.clone(), role, filter)));
        }
    }
    short
}

fn refusal(policy: &Policy, short: Vec<Short>) -> Option<Error> {
    let hint = match short.last() {
        Some((_, _, HolderFilter { is_active: true, .. })) => " who is not suspended",
        _ if short.iter().any(|(_, role, _)| policy.has_requirement(*role)) => " who meets what it requires",
        _ => "",
    };
    let mut short: Vec<_> =
        short.into_iter().map(|(resource, role, _)| (resource.to_string(), &policy[role].name)).collect();
    short.sort();
    let places: Vec<String> = short.iter().map(|(resource, role)| format!("{role} of {resource}")).collect();
    let names: IndexSet<String> = short.into_iter().map(|(resource, _)| resource).collect();
    (!names.is_empty()).then(|| {
        let message = format!(
            "too few would be permanent {}; give that role to someone else{hint} first, or delete the resource",
            some_of(&places, ", ")
        );
        Error::new(Reason::LastHolder, message).about(names.into_iter().collect())
    })
}

/// The permanent, direct holders of `role`, counted no further than `enough`.
fn count(
    graph: &Graph,
    resource: NodeId,
    role: RelationId,
    enough: usize,
    HolderFilter { at, is_active }: HolderFilter,
) -> usize {
    let unrestricted = at.map(|_| graph.unrestricted());
    let counts_for = |person: NodeId| {
        if is_active && graph.is_suspended(graph.object(person).view(), resource) {
            return false;
        }
        at.zip(unrestricted.as_ref()).is_none_or(|(now, graph)| {
            let eval = Evaluator::without_context(graph, now);
            let asker = eval.asker(graph.object(person).view().into());
            // A requirement that hangs on a request's context is one that the holder can meet.
            Truth::from(asker.and_then(|asker| eval.holds(asker, resource, graph.policy()[role].slot))).is_possible()
        })
    };
    graph.subjects(resource).of(role).filter(|edge| reaches(graph, *edge, counts_for)).take(enough).count()
}

/// Whether a grant will always reach somebody who is `wanted`: by name, or in a group that must keep a member.
fn reaches(graph: &Graph, edge: Edge, wanted: impl Fn(NodeId) -> bool) -> bool {
    let policy = graph.policy();
    let mut seen = HashSet::new();
    let mut pending = vec![edge];
    while let Some(edge) = pending.pop() {
        match policy[edge.kind()].set.map(|set| policy[set].kind) {
            _ if edge.has_terms() => {}
            None if !graph.id(edge.node()).is_wildcard() && wanted(edge.node()) => return true,
            Some(SlotKind::Role(member)) if seen.insert((edge.node(), member)) => {
                let keeps_member = |role: &&RelationId| policy.is_kept(**role) && policy.includes(**role, member);
                let kept = graph.type_of(edge.node()).roles.iter().filter(keeps_member);
                pending.extend(kept.flat_map(|role| graph.subjects(edge.node()).of(*role)));
            }
            _ => {}
        }
    }
    false
}
