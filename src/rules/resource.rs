//! `CreateResource`, `MoveResource` and `DeleteResource`.

use hashbrown::HashSet;

use super::assign::give;
use super::draft::Draft;
use super::escalation::Reach;
use super::guard::{Guard, Site, Transfer};
use super::mask;
use crate::eval::{Goal, SubjectFilter};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Error, Grant, Object, Reason, Result, Subject, quoted};
use crate::policy::{Move, Needs, SlotId, Term};

pub fn create(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    resource: &Object,
    parent: Option<&Object>,
    owner: Option<&Subject>,
) -> Result<()> {
    let (graph, policy) = (guard.graph(), guard.graph().policy());
    let site = guard.site(resource, "resource")?;
    let (rules, place) = (&site.ty.rules, parent.map(|parent| parent_site(guard, &site, parent)).transpose()?);
    if place.is_none() && policy.parent_types(site.ty.id).any(|ty| ty != site.ty.id) {
        return Err(Error::invalid(format!("is empty; a {} lies in a {}", site.ty.name, parent_names(graph, &site)))
            .in_field("parent"));
    }
    let creator = owner.cloned().or_else(|| guard.actor.map(|(actor, _)| actor.clone().into()));
    let mut grants = Vec::new();
    for (creator, role) in creator.iter().flat_map(|creator| rules.creator_gets.iter().map(move |role| (creator, role)))
    {
        let grant = Grant::new(resource, &policy[*role].name, creator.clone()).permanent();
        graph.check(&grant).map_err(|error| error.at_field(if owner.is_some() { "owner" } else { "actor" }))?;
        grants.push(grant);
    }
    let is_bare = place.is_none() && grants.is_empty();
    let is_kept = site.ty.roles.iter().any(|role| policy.role(*role).is_some_and(|role| role.keep > 0));

    if !guard.allows_new(site.ty, parent, rules.create)? {
        return Err(guard.refusal(rules.create, format_args!("create {resource}")));
    }
    if owner.is_some_and(|owner| !guard.is_actor(owner)) && !rules.names_owner && guard.actor.is_some() {
        return Err(guard.refusal(Needs::Operator, format_args!("name another owner for {resource}")));
    }
    place.as_ref().map_or(Ok(()), |place| place.must_exist(graph))?;
    if graph.exists(site.node) {
        return Err(Error::new(Reason::ResourceExists, format!("{resource} already exists; choose another id")));
    }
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

/// Whether an edge points at a resource as such (a set on it, or a link), rather than at a person.
fn stands_for_resource(graph: &Graph, edge: Edge) -> bool {
    graph.policy()[edge.kind()].set.is_some() || graph.policy().is_link(edge.relation())
}

fn parent_site<'a>(guard: &Guard<'a>, child: &Site<'_>, parent: &Object) -> Result<Site<'a>> {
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

pub fn relocate(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object, parent: &Object) -> Result<()> {
    let (graph, policy) = (guard.graph(), guard.graph().policy());
    let site = guard.site(resource, "resource")?;
    let (from, to) = (graph.parent(site.node), parent_site(guard, &site, parent)?);

    let mut allowed = guard.actor.is_none();
    for rule in &site.ty.rules.moves {
        allowed = allowed || may_move(guard, rule, &site, from, &to)?;
    }
    if !allowed {
        let first = site.ty.rules.moves.first();
        let unmet = first.map_or(Ok(Needs::Operator), |rule| {
            guard.allows(site.node, rule.needs).map(|met| if met { rule.into } else { rule.needs })
        })?;
        return Err(guard.refusal(unmet, format_args!("move {resource} to {parent}")));
    }
    if from == Some(to.node) {
        return Ok(());
    }
    // A move gives whatever is inherited to those who hold the new parent, and takes it from the old.
    let inherits = |slot: &SlotId| {
        policy[*slot].terms.iter().any(|term| matches!(term, Term::From(link, _) if Some(*link) == site.ty.parent))
    };
    let inherited: Vec<SlotId> = site.ty.slots.iter().copied().filter(inherits).collect();
    Reach::new(guard).check_slots(&site, &inherited, &format!("the place of {resource}"), false)?;
    site.must_exist(graph)?;
    to.must_exist(graph)?;

    draft.write(Grant::new(resource, "parent", parent.clone()).permanent())?;
    from.into_iter().for_each(|from| draft.delete(Grant::new(resource, "parent", graph.object(from))));
    mask::carry(guard, draft, &site, from, to.node)
}

fn may_move(guard: &Guard<'_>, rule: &Move, site: &Site<'_>, from: Option<NodeId>, to: &Site<'_>) -> Result<bool> {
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

pub fn delete(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object) -> Result<()> {
    let graph = guard.graph();
    let site = guard.site(resource, "resource")?;
    guard.require(&site, site.ty.rules.delete, "delete")?;
    if !graph.exists(site.node) {
        return Ok(());
    }
    let doomed = if site.ty.rules.keeps_contents { vec![site.node] } else { graph.subtree(site.node) };
    let inside: HashSet<NodeId> = doomed.iter().copied().collect();

    // What the doomed hold elsewhere goes too. A person's roles go only within the tenant, since another
    // tenant can create and delete a resource of the same name.
    let reaches = |node: NodeId, holder: NodeId, edge: Edge| {
        stands_for_resource(graph, edge) || guard.actor.is_none() || graph.tenant(node) == graph.tenant(holder)
    };
    let held = doomed
        .iter()
        .flat_map(|node| graph.held_by(*node).filter(move |(holder, edge)| reaches(*node, *holder, *edge)));
    let outside: Vec<(NodeId, Edge)> = held.filter(|(holder, _)| !inside.contains(holder)).collect();
    let is_parent = |holder: NodeId, edge: Edge| graph.type_of(holder).parent == Some(edge.relation());
    let taken = outside
        .iter()
        .filter(|(holder, edge)| !is_parent(*holder, *edge) && !graph.has_expired(*holder, *edge, guard.eval.now));
    guard.pass(
        &taken.map(|(holder, edge)| Transfer::taken(Site::at(graph, *holder), edge.relation())).collect::<Vec<_>>(),
    )?;

    for (holder, edge) in outside {
        if let Some(above) = graph.parent(site.node).filter(|_| is_parent(holder, edge)) {
            draft.write(Grant::new(&graph.object(holder), "parent", graph.object(above)).permanent())?;
        }
        draft.delete(graph.grant(holder, edge));
    }
    for node in doomed {
        draft.deleted.insert(graph.object(node));
        graph.node(node).subjects.iter().for_each(|edge| draft.delete(graph.grant(node, edge)));
    }
    Ok(())
}
