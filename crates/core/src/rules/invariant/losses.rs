//! Who loses a role by a write: one of their own, one of their group's, some of its terms, or some of what it gives.

use hashbrown::HashSet;
use indexmap::{IndexMap, IndexSet};

use crate::eval::Goal;
use crate::graph::{DefinedRole, Edge, Graph, NodeId};
use crate::model::{Change, CustomRole, Removal, Terms, Time};
use crate::policy::{RelationId, SlotId};
use crate::rules::draft::Draft;
use crate::rules::write::custom_role;

/// Each with the time at which the role expired, if it was not lost just now.
pub type Losses = IndexMap<Removal, Option<Time>>;

/// A group that loses more roles than this in one write is taken to lose them on its whole tenant, so that the cost is
/// not its people times its roles.
const PLACES_OF_A_GROUP: usize = 16;

pub fn of(draft: &Draft<'_>) -> Losses {
    let graph = draft.before.graph;
    let renamed: HashSet<usize> = draft.effect.moves.iter().flatten().copied().collect();
    let changes = draft.effect.changes.iter().enumerate().filter(|(place, _)| !renamed.contains(place));
    let mut losses = Losses::new();
    let mut note = |person: NodeId, place: NodeId, expired_at: Option<Time>| {
        if !graph.id(person).is_wildcard() {
            let removal = Removal { subject: graph.object(person), resource: graph.object(place) };
            let latest = losses.entry(removal).or_insert(expired_at);
            *latest = latest.zip(expired_at).map(|(one, other)| one.max(other));
        }
    };
    let mut groups: IndexMap<(NodeId, SlotId, Option<Time>), IndexSet<NodeId>> = IndexMap::new();
    for (place, edge) in changes.flat_map(|(_, change)| lost_grants(draft, change)) {
        let expired_at = graph.terms(place, edge).and_then(|it| it.expires_at).filter(|end| *end <= draft.before.now);
        match graph.policy()[edge.kind()].set {
            Some(set) => drop(groups.entry((edge.node(), set, expired_at)).or_default().insert(place)),
            None => note(edge.node(), place, expired_at),
        }
    }
    for ((group, set, expired_at), mut places) in groups {
        if places.len() > PLACES_OF_A_GROUP {
            places = places.into_iter().filter_map(|place| graph.label_places(place).first().copied()).collect();
        }
        for person in draft.before.people(group, Goal::Slot(set), &|_| true).into_keys() {
            places.iter().for_each(|place| note(person, *place, expired_at));
        }
    }
    losses
}

/// The grants from before the write that `change` takes or cuts.
fn lost_grants(draft: &Draft<'_>, change: &Change) -> Vec<(NodeId, Edge)> {
    match change {
        Change::WriteRole(role) if is_cut(draft, role) => {
            custom_role::assignments(draft.before.graph, &role.scope, &role.name)
        }
        _ => Vec::from_iter(lost_grant(draft, change)),
    }
}

fn is_cut(draft: &Draft<'_>, role: &CustomRole) -> bool {
    let graph = draft.before.graph;
    let gives_less = |old: &DefinedRole| {
        DefinedRole::compile(graph.policy(), role).is_ok_and(|new| !old.gives.is_subset(&new.gives))
    };
    graph.roles().named(&role.scope, &role.name).is_some_and(gives_less)
}

fn lost_grant(draft: &Draft<'_>, change: &Change) -> Option<(NodeId, Edge)> {
    let before = draft.before.graph;
    let after = draft.graph();
    let grant = change.grant().filter(|it| !draft.deleted.contains(&it.resource))?;
    let (node, old) = before.locate(grant).filter(|(_, old)| !before.policy().is_link(old.relation()))?;
    let terms = before.terms(node, old).cloned().unwrap_or_default();
    let place = after.find(grant.resource.view());
    let makes_up = |edge: Edge| {
        after.terms(place, edge).unwrap_or(&Terms::default()).covers(&terms)
            && gives_all_of(after, place, edge.relation(), old.relation())
    };
    let is_lost =
        terms.has_expired(draft.before.now) || !after.grants_to(place, &grant.subject).into_iter().any(makes_up);
    is_lost.then_some((node, old))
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
