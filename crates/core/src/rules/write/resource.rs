//! `CreateResource` and `DeleteResource`.

use hashbrown::HashSet;

use super::assign::may_give_up;
use super::mask;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Error, Grant, Object, Reason, Result, Subject, quoted};
use crate::policy::{Feed, Needs, RelationId};
use crate::rules::draft::Draft;
use crate::rules::grants::give;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::escalation::{ProvenRights, inherited};
use crate::rules::guard::id_reuse;
use crate::rules::guard::transfer::Transfer;

pub fn create(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    resource: &Object,
    parent: Option<&Object>,
    owner: Option<&Subject>,
    anonymous: bool,
) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let site = guard.site(resource, "resource")?;
    let rules = &site.ty.rules;
    let place = parent.map(|parent| parent_site(guard, &site, parent)).transpose()?;
    if place.is_none() && policy.parent_types(site.ty.id).any(|ty| ty != site.ty.id) {
        return Err(Error::invalid(format!("is empty; a {} lies in a {}", site.ty.name, parent_names(graph, &site)))
            .in_field("parent"));
    }
    if anonymous && owner.is_some() {
        return Err(Error::invalid("set this or owner, not both").in_field("anonymous"));
    }
    let creator = owner.cloned().or_else(|| guard.actor.filter(|_| !anonymous).map(|(actor, _)| actor.clone().into()));
    let mut grants = Vec::new();
    for (creator, role) in creator.iter().flat_map(|creator| rules.creator_gets.iter().map(move |role| (creator, role)))
    {
        let grant = Grant::new(resource, &policy[*role].name, creator.clone()).permanent();
        graph.check(&grant).map_err(|error| error.at_field(if owner.is_some() { "owner" } else { "actor" }))?;
        grants.push(grant);
    }
    let is_bare = place.is_none() && grants.is_empty();
    let is_kept = site.ty.roles.iter().any(|role| policy.is_kept(*role));

    if !guard.allows_new(site.ty, parent, rules.create).or_fail()? {
        return Err(guard.refusal(rules.create, format_args!("create {resource}")));
    }
    if owner.is_some_and(|owner| !guard.is_actor(owner)) && !rules.names_owner && guard.actor.is_some() {
        return Err(guard.refusal(Needs::Operator, format_args!("name another owner for {resource}")));
    }
    if anonymous && !rules.creates_anonymously && guard.actor.is_some() {
        let message = format!("{resource} cannot be created anonymously: the rule create lacks `anonymous: true`");
        return Err(Error::new(Reason::MissingPermission, message));
    }
    place.as_ref().map_or(Ok(()), |place| place.must_exist(graph))?;
    if graph.exists(site.node) {
        return Err(id_reuse::taken(resource));
    }
    place.iter().try_for_each(|place| check_claim(guard, &site, place))?;
    if is_bare {
        let message = format!("{resource} would start with nobody in it; name an owner, or give a role on it instead");
        return Err(if is_kept {
            Error::new(Reason::LastHolder, message).about(vec![resource.to_string()])
        } else {
            Error::invalid(message).in_field("owner")
        });
    }

    // Whatever still points at an earlier resource of this name is not the new one's to have.
    let leftovers = graph.held_by(site.node).filter(|(_, edge)| stands_for_resource(graph, *edge));
    leftovers.for_each(|(holder, edge)| draft.delete(graph.grant(holder, edge)));
    if let Some(place) = place {
        draft.write(Grant::new(resource, "parent", place.object).permanent())?;
        mask::copy(draft, place.node, &site)?;
    }
    grants.into_iter().try_for_each(|grant| give(draft, grant))
}

/// Whoever creates a person's record gains rights over it, so one tenant may not create that of another's member.
fn check_claim(guard: &Guard<'_>, site: &Site<'_>, place: &Site<'_>) -> Result<()> {
    let graph = guard.graph();
    let Some(tenant) = graph.tenant(place.node).filter(|_| guard.actor.is_some()) else { return Ok(()) };
    let mut roles = graph.held_by(site.node).filter(|(_, edge)| !stands_for_resource(graph, *edge));
    if roles.any(|(node, _)| graph.tenant(node).is_some_and(|other| other != tenant)) {
        let message = format!("the id {} is in use in another tenant, so only an operator may create it", site.object);
        return Err(Error::new(Reason::CrossTenant, message));
    }
    Ok(())
}

/// Whether an edge points at a resource as such (a set on it, or a link), rather than at a person.
fn stands_for_resource(graph: &Graph, edge: Edge) -> bool {
    graph.policy()[edge.kind()].set.is_some() || graph.policy().is_link(edge.relation())
}

pub fn parent_site<'a>(guard: &Guard<'a>, child: &Site<'_>, parent: &Object) -> Result<Site<'a>> {
    let site = guard.site(parent, "parent")?;
    if guard.graph().policy().parent_types(child.ty.id).any(|ty| ty == site.ty.id) {
        return Ok(site);
    }
    let message = match child.ty.parent {
        Some(_) => format!(
            "a {} lies in a {}, not in {}",
            child.ty.name,
            parent_names(guard.graph(), child),
            quoted(&parent.to_string())
        ),
        None => format!("a {} has no parent", child.ty.name),
    };
    Err(Error::invalid(message).in_field("parent"))
}

fn parent_names(graph: &Graph, child: &Site<'_>) -> String {
    let policy = graph.policy();
    policy.parent_types(child.ty.id).map(|ty| policy[ty].name.as_str()).collect::<Vec<_>>().join(" or ")
}

pub fn delete(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object) -> Result<()> {
    may_delete(guard, resource)?.carry_out(draft)
}

/// What a deletion takes.
#[derive(Default)]
pub struct Deletion {
    doomed: Vec<NodeId>,
    /// What the doomed hold elsewhere, and the links of the contents that are kept.
    outside: Vec<(NodeId, Edge)>,
    /// Where those contents go.
    above: Option<NodeId>,
}

pub fn may_delete(guard: &Guard<'_>, resource: &Object) -> Result<Deletion> {
    let site = guard.site(resource, "resource")?;
    // Dropping the record of someone who belongs elsewhere takes nothing outside this tenant, and frees its id.
    guard.as_custodian().require(&site, site.ty.rules.delete, "delete")?;
    plan_deletion(guard, &site)
}

/// For an actor who has the right to delete `site`. What that takes elsewhere is still guarded.
pub fn plan_deletion(guard: &Guard<'_>, site: &Site<'_>) -> Result<Deletion> {
    let graph = guard.graph();
    let resource = &site.object;
    // One that is only a subject does not exist, but what it holds still has to go.
    if site.node == NodeId::UNKNOWN {
        return Ok(Deletion::default());
    }
    let doomed = if site.ty.rules.keeps_contents { vec![site.node] } else { graph.subtree(site.node) };
    let inside: HashSet<NodeId> = doomed.iter().copied().collect();

    // What the doomed hold elsewhere goes too. A person's roles go only within the tenant, since another
    // tenant can create and delete a resource of the same name. One who is in none, and deletes themself, leaves all.
    let is_oneself = |node: NodeId| node == site.node && guard.is_actor(&resource.clone().into());
    let reaches = |node: NodeId, holder: NodeId, edge: Edge| match graph.tenant(node) {
        _ if stands_for_resource(graph, edge) || guard.actor.is_none() => true,
        None if is_oneself(node) => true,
        tenant => tenant == graph.tenant(holder),
    };
    let held = doomed
        .iter()
        .flat_map(|node| graph.held_by(*node).filter(move |(holder, edge)| reaches(*node, *holder, *edge)));
    let mut outside: Vec<(NodeId, Edge)> = held.filter(|(holder, _)| !inside.contains(holder)).collect();
    outside.sort_by_cached_key(|(holder, edge)| graph.grant(*holder, *edge));
    let is_parent = |holder: NodeId, edge: Edge| graph.type_of(holder).parent == Some(edge.relation());
    let taken = outside
        .iter()
        .filter(|(holder, edge)| !is_parent(*holder, *edge) && !graph.has_expired(*holder, *edge, guard.eval.now));
    let transfer = |(holder, edge): &(NodeId, Edge)| {
        let taken = Transfer::taken(Site::at(graph, *holder), edge.relation());
        // Deleting oneself is no way out of a block.
        let is_own = guard.is_actor(&graph.subject(*edge)) && !stands_for_resource(graph, *edge);
        let is_bound = is_own && !may_give_up(guard, *holder, taken.role);
        let needs = if is_bound { graph.policy().authority(taken.site.ty, taken.role).revoke } else { taken.needs };
        Transfer { needs, ..taken }
    };
    guard.pass(&taken.map(transfer).collect::<Vec<_>>())?;

    // Contents that are kept are moved, and guarded as a move is.
    let mut rights = ProvenRights::new(guard);
    for (holder, _) in outside.iter().filter(|(holder, edge)| is_parent(*holder, *edge)) {
        let kept = Site::at(graph, *holder);
        rights.check_slots(&kept, &inherited(graph.policy(), kept.ty), &format!("the place of {}", kept.object))?;
    }
    // A link to a group is a block on its members where a `but not` follows it, and ends with the group.
    let linked: HashSet<(NodeId, RelationId)> =
        outside.iter().map(|(_, edge)| (edge.node(), edge.relation())).collect();
    let policy = graph.policy();
    for node in doomed.iter().copied().filter(|_| policy.has_exclusions) {
        let outlives = |link: RelationId| match policy.unstored_field(link) {
            Some(_) => graph.tenant(node).is_none_or(|tenant| !inside.contains(&tenant)),
            None => !policy.is_parent(link) && linked.contains(&(node, link)),
        };
        let blocks =
            |feed: &Feed| matches!(*feed, Feed::Linked(link, next) if policy[next].may_restrict && outlives(link));
        let slots = graph.type_of(node).slots.iter().copied().filter(|slot| policy[*slot].feeds.iter().any(blocks));
        let slots = Vec::from_iter(slots);
        if !slots.is_empty() {
            rights.check_slots(&Site::at(graph, node), &slots, &format!("deleting {}", graph.object(node)))?;
        }
    }
    Ok(Deletion { doomed, outside, above: graph.parent(site.node) })
}

impl Deletion {
    pub fn carry_out(self, draft: &mut Draft<'_>) -> Result<()> {
        let Self { mut doomed, outside, above } = self;
        let graph = draft.graph().clone();
        for (holder, edge) in outside {
            draft.delete(graph.grant(holder, edge));
            if let Some(above) = above.filter(|_| graph.policy().is_parent(edge.relation())) {
                draft.write(Grant::new(&graph.object(holder), "parent", graph.object(above)).permanent())?;
            }
        }
        graph.sort_by_name(&mut doomed);
        for node in doomed {
            draft.deleted.insert(graph.object(node));
            graph.subjects(node).iter().for_each(|edge| draft.delete(graph.grant(node, edge)));
        }
        Ok(())
    }
}
