//! Who may read members, invitations, roles and the audit log.

use super::Actor;
use super::guard::{Guard, Site};
use crate::eval::Evaluator;
use crate::model::{Error, Object, Result, Truth};
use crate::policy::Needs;

pub fn members(eval: Evaluator<'_>, actor: &Actor, resource: &Object) -> Result<()> {
    let guard = Guard::new(eval, actor)?;
    let site = guard.site(resource, "resource")?;
    any_of(&guard, &site, site.ty.rules.list_members.clone(), "list the members of")
}

/// Whoever picks a role, or edits one, may see what there is.
pub fn roles(eval: Evaluator<'_>, actor: &Actor, scope: &Object) -> Result<()> {
    let guard = Guard::new(eval, actor)?;
    let site = guard.site(scope, "scope")?;
    let rules = &site.ty.rules;
    let needs =
        rules.list_members.iter().copied().chain([rules.authority.assign, rules.authority.invite, rules.custom_roles]);
    any_of(&guard, &site, needs.collect(), "list the roles of")
}

/// Returns the roles whose invitations the actor may see, or `None` for all.
pub fn invites(eval: Evaluator<'_>, actor: &Actor, resource: &Object) -> Result<Option<Vec<String>>> {
    let (guard, graph) = (Guard::new(eval, actor)?, eval.graph);
    let site = guard.site(resource, "resource")?;
    if guard.actor.is_none() {
        return Ok(None);
    }
    let mut visible = Vec::new();
    for role in site.ty.roles.iter().copied().chain(graph.custom_roles_at(site.node).map(|role| role.relation)) {
        if guard.allows(site.node, graph.policy().authority(site.ty, role).invite).or_fail()? {
            visible.push(graph.relation_name(role).into());
        }
    }
    if visible.is_empty() {
        guard.require(&site, site.ty.rules.authority.invite, "list the invitations to")?;
    }
    Ok(Some(visible))
}

/// The nearest rule decides: the resource's own or, if its type has none, an ancestor's.
pub fn audit(eval: Evaluator<'_>, actor: &Actor, resource: Option<&Object>) -> Result<()> {
    let (guard, graph) = (Guard::new(eval, actor)?, eval.graph);
    let Some(resource) = resource else {
        return guard.actor.map_or(Ok(()), |_| {
            Err(Error::invalid("is empty; only an operator may read the whole log").in_field("resource"))
        });
    };
    let site = guard.site(resource, "resource")?;
    let ruled = graph.lineage(site.node).map(|node| Site::at(graph, node)).find(|above| above.ty.rules.audit.is_some());
    let site = ruled.unwrap_or(site);
    guard.require(&site, site.ty.rules.audit.unwrap_or_default(), "read the audit log of")
}

fn any_of(guard: &Guard<'_>, site: &Site<'_>, alternatives: Vec<Needs>, doing: &str) -> Result<()> {
    if Truth::any(alternatives.iter().map(|needs| guard.allows(site.node, *needs))).or_fail()? {
        return Ok(());
    }
    guard.require(site, alternatives.into_iter().find(|needs| *needs != Needs::Operator).unwrap_or_default(), doing)
}
