//! `CreateRole`, `UpdateRole` and `DeleteRole`.

use smol_str::SmolStr;

use crate::graph::{DefinedRole, Edge, Graph, NodeId};
use crate::model::{
    Change, CustomRole, Error, Grant, Object, Reason, Relationship, Result, SideChange, hint, quoted, some_of,
};
use crate::policy::{SlotId, SlotKind};
use crate::rules::draft::Draft;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::escalation::ProvenRights;
use crate::rules::guard::role_privacy::RoleVisibility;

const DOING: &str = "manage the custom roles of";

pub fn create(guard: &Guard<'_>, draft: &mut Draft<'_>, role: &CustomRole) -> Result<()> {
    let graph = guard.graph();
    let scope = guard.site(&role.scope, "scope")?;
    // A name that the policy uses is a clash, which ranks after a missing permission.
    let compiled = DefinedRole::compile(graph.policy(), role);
    if compiled.as_ref().err().is_none_or(|error| error.reason() == Reason::RoleExists) {
        guard.require(&scope, scope.ty.rules.custom_roles, DOING)?;
        scope.must_exist(graph)?;
    }
    let compiled = compiled?;
    check_free(graph, role)?;
    draft.apply(Change::WriteRole(Box::new(compiled.definition)))
}

pub fn update(guard: &Guard<'_>, draft: &mut Draft<'_>, role: &CustomRole, new_name: Option<&SmolStr>) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let scope = guard.site(&role.scope, "scope")?;
    let old = existing(guard, &scope, &role.name)?;
    let mut role = role.clone();
    if new_name.is_some() && role.permissions.is_empty() {
        role.permissions.clone_from(&old.definition.permissions);
        role.description = if role.description.is_empty() { &old.definition } else { &role }.description.clone();
    }
    role.resource_type = if role.resource_type.is_empty() { &old.definition } else { &role }.resource_type.clone();
    let new = redefine(draft, &role)?;
    guard.require(&scope, scope.ty.rules.custom_roles, DOING)?;

    // The permissions that come or go are given or taken wherever the role is held.
    let changed = old.gives.symmetric_difference(&new.gives).map(|bit| policy[old.ty].slots[bit]);
    let changed: Vec<SlotId> =
        changed.filter(|slot| matches!(policy[*slot].kind, SlotKind::Permission { .. })).collect();
    let mut rights = ProvenRights::new(guard);
    let what = format!("changing the role {}", role.name);
    let mut places = live(guard, assignments(graph, &role.scope, &role.name));
    places.dedup();
    for site in places.into_iter().map(|node| Site::at(graph, node)) {
        rights.check_slots(&site, &changed, &what)?;
    }
    new_name.filter(|name| **name != role.name).map_or(Ok(()), |name| rename(guard, draft, &new.definition, name))
}

/// Holders and invitations follow.
fn rename(guard: &Guard<'_>, draft: &mut Draft<'_>, role: &CustomRole, name: &SmolStr) -> Result<()> {
    let graph = guard.graph();
    let CustomRole { scope, resource_type, .. } = role;
    let assigned = assignments(graph, scope, &role.name);
    let renamed = DefinedRole::compile(graph.policy(), &CustomRole { name: name.clone(), ..role.clone() })?.definition;
    check_free(graph, &renamed)?;

    let lift = |(node, edge): (NodeId, Edge)| {
        let Relationship { grant, terms } = graph.relationship(node, edge);
        draft.lift(grant.clone(), Grant { relation: name.clone(), ..grant }.on(terms))
    };
    let lifted: Vec<_> = assigned.into_iter().map(lift).collect();
    draft.apply(Change::DeleteRole { scope: scope.clone(), name: role.name.clone() })?;
    draft.apply(Change::WriteRole(Box::new(renamed)))?;
    let resource_type = resource_type.clone();
    let scope = Some(scope.clone());
    let from = role.name.clone();
    draft.effect.side_changes.push(SideChange::RenameRole { resource_type, scope, from, to: name.clone() });
    lifted.into_iter().try_for_each(|it| draft.set_down(it))
}

fn check_free(graph: &Graph, role: &CustomRole) -> Result<()> {
    if graph.roles().named(&role.scope, &role.name).is_some() {
        let message =
            format!("{} already has a role {}; update it, or choose another name", role.scope, quoted(&role.name));
        return Err(Error::new(Reason::RoleExists, message));
    }
    Ok(())
}

/// Creates or replaces a role. One that grows must not reach those who were invited to less.
pub fn redefine(draft: &mut Draft<'_>, role: &CustomRole) -> Result<DefinedRole> {
    let new = DefinedRole::compile(draft.graph().policy(), role)?;
    if draft.graph().roles().named(&role.scope, &role.name).is_some_and(|old| !new.gives.is_subset(&old.gives)) {
        draft.effect.side_changes.push(SideChange::RevokeRole { scope: role.scope.clone(), role: role.name.clone() });
    }
    draft.apply(Change::WriteRole(Box::new(new.definition.clone()))).map(|()| new)
}

pub fn delete(guard: &Guard<'_>, draft: &mut Draft<'_>, scope: &Object, name: &str) -> Result<()> {
    let graph = guard.graph();
    let site = guard.site(scope, "scope")?;
    existing(guard, &site, name)?;
    guard.require(&site, site.ty.rules.custom_roles, DOING)?;
    let assigned = assignments(graph, scope, name);
    let mut places: Vec<String> =
        live(guard, assigned.clone()).into_iter().map(|node| graph.object(node).to_string()).collect();
    places.sort();
    places.dedup();
    if !places.is_empty() {
        let message = format!("{} is still assigned on {}; revoke it first", quoted(name), some_of(&places, ", "));
        return Err(Error::new(Reason::RoleInUse, message).about(places));
    }
    assigned.into_iter().for_each(|(node, edge)| draft.delete(graph.grant(node, edge)));
    draft.effect.side_changes.push(SideChange::RevokeRole { scope: scope.clone(), role: name.into() });
    draft.apply(Change::DeleteRole { scope: scope.clone(), name: name.into() })
}

fn existing<'a>(guard: &Guard<'a>, scope: &Site<'_>, name: &str) -> Result<&'a DefinedRole> {
    let roles = guard.graph().roles();
    let visibility = RoleVisibility::of(guard, scope, scope.ty.id);
    if visibility == RoleVisibility::Stranger {
        guard.require(scope, scope.ty.rules.custom_roles, DOING)?;
    }
    roles.named(&scope.object, name).ok_or_else(|| {
        let known = roles.in_scope(&scope.object).filter(|_| visibility == RoleVisibility::Manager);
        let hint = hint(name, known.map(|role| role.definition.name.as_str()));
        Error::unknown(format!("unknown custom role {} in {}{hint}", quoted(name), scope.object)).in_field("name")
    })
}

/// Every stored assignment of the role `name`, expired or not.
pub fn assignments(graph: &Graph, scope: &Object, name: &str) -> Vec<(NodeId, Edge)> {
    let role = graph.roles().named(scope, name);
    let scope = graph.find(scope.view());
    let Some(role) = role else { return Vec::new() };
    let on_the_way = graph.policy().ancestor_types(role.ty);
    let places = graph.subtree_where(scope, |_, child| child.id == role.ty || on_the_way.contains(&child.id));
    let places =
        places.into_iter().filter(|node| graph.ty(*node) == role.ty && graph.custom_scope(*node) == Some(scope));
    places.flat_map(|node| graph.subjects(node).of(role.relation).map(move |edge| (node, edge))).collect()
}

fn live(guard: &Guard<'_>, assignments: Vec<(NodeId, Edge)>) -> Vec<NodeId> {
    let unexpired =
        assignments.into_iter().filter(|(node, edge)| !guard.graph().has_expired(*node, *edge, guard.eval.now));
    unexpired.map(|(node, _)| node).collect()
}
