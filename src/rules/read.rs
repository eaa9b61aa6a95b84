//! Who may read members, memberships, children, invitations, roles and the audit log.

use smol_str::SmolStr;

use super::Actor;
use super::guard::{Guard, Site};
use crate::eval::Evaluator;
use crate::graph::NodeId;
use crate::model::{Error, InField, Object, Reason, Result, Subject, Truth, Veil};
use crate::policy::{Needs, RelationId, Type};

/// Returns the role called `role`, if one is named.
pub fn members(
    eval: Evaluator<'_>,
    actor: &Actor,
    resource: &Object,
    role: Option<&str>,
) -> Result<Option<RelationId>> {
    let guard = Guard::new(eval, actor)?;
    let site = guard.site(resource, "resource")?;
    let find = |name: &str| match eval.graph.check_scope(resource.view(), name)? {
        link if eval.graph.policy().is_link(link) => Err(Error::invalid("is a link, not a role").in_field("role")),
        role => Ok(role),
    };
    // Only a custom role's name is any secret.
    let public = role.filter(|_| site.ty.custom_scope.is_none()).map(find).transpose()?;
    any_of(&guard, &site, site.ty.rules.list_members.clone(), "list the members of")?;
    public.map(Ok).or_else(|| role.map(find)).transpose()
}

/// Returns whether the actor may see the memberships of `subject` on a resource. Another's are shown only where the
/// actor could list them anyway.
pub fn memberships<'a>(
    eval: Evaluator<'a>,
    actor: &'a Actor,
    subject: &Subject,
    within: Option<&Object>,
) -> Result<impl Fn(NodeId) -> bool + use<'a>> {
    let guard = Guard::new(eval, actor)?;
    let within = within.map(|within| guard.site(within, "within")).transpose()?;
    let sees_all = guard.actor.is_none() || guard.is_actor(subject);
    match within {
        _ if sees_all => {}
        Some(site) => any_of(&guard, &site, site.ty.rules.list_members.clone(), "list the members of")?,
        None => {
            let message =
                format!("{} may list the memberships of {subject} only within a resource; name one", actor.name());
            return Err(Error::new(Reason::MissingPermission, message));
        }
    }
    Ok(move |node: NodeId| {
        let needs = eval.graph.type_of(node).rules.list_members.iter();
        sees_all || Truth::any(needs.map(|needs| guard.allows(node, *needs))).is_certain()
    })
}

/// Returns the types of the children that the actor may list, by name: `wanted`, or any.
pub fn children(eval: Evaluator<'_>, actor: &Actor, resource: &Object, wanted: Option<&str>) -> Result<Vec<SmolStr>> {
    let (guard, policy) = (Guard::new(eval, actor)?, eval.graph.policy());
    let site = guard.site(resource, "resource")?;
    let mut types: Vec<&Type> = site.ty.children.iter().map(|link| &policy[policy[*link].ty]).collect();
    if let Some(wanted) = wanted.map(|name| policy.type_named(name)).transpose().field("resource_type")? {
        types.retain(|ty| ty.id == wanted.id);
        if types.is_empty() {
            return Err(Error::invalid(format!("no {} can lie in a {}", wanted.name, site.ty.name)))
                .field("resource_type");
        }
    }
    let (mut open, mut refusal) = (Vec::new(), None);
    for ty in types {
        match any_of(&guard, &site, site.ty.rules.listing_children(ty.id), "list what lies in") {
            Ok(()) => open.push(ty.name.clone()),
            Err(error) if error.reason() == Reason::MissingPermission => refusal = refusal.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    open.sort();
    refusal.filter(|_| open.is_empty()).map_or(Ok(open), Err)
}

pub fn roles(eval: Evaluator<'_>, actor: &Actor, scope: &Object) -> Result<()> {
    let guard = Guard::new(eval, actor)?;
    let site = guard.site(scope, "scope")?;
    // Its custom roles are in memory with its relationships.
    eval.graph.subjects(site.node);
    any_of(&guard, &site, listing_roles(site.ty).collect(), "list the roles of")
}

/// Whoever picks a role, or edits one, may see what there is.
pub(super) fn listing_roles(ty: &Type) -> impl Iterator<Item = Needs> {
    let rules = &ty.rules;
    rules.list_members.iter().copied().chain([rules.authority.assign, rules.authority.invite, rules.custom_roles])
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

/// Returns what to keep from the actor, if tenants can lie beneath the resource.
pub fn audit(eval: Evaluator<'_>, actor: &Actor, resource: Option<&Object>) -> Result<Option<Veil>> {
    let (guard, graph, policy) = (Guard::new(eval, actor)?, eval.graph, eval.graph.policy());
    resource.map(|resource| policy.type_named(&resource.ty).field("resource")).transpose()?;
    let Some((reader, _)) = guard.actor else { return Ok(None) };
    let whole = || Error::invalid("is empty; only an operator may read the whole log").in_field("resource");
    let site = guard.site(resource.ok_or_else(whole)?, "resource")?;
    if !may_audit(&guard, &site).or_fail()? {
        // From the policy alone, so that it is the same wherever the resource lies, and whether or not it exists.
        let mut types = std::iter::once(site.ty.id).chain(policy.ancestor_types(site.ty.id));
        let needs = types.find_map(|ty| policy[ty].rules.audit).unwrap_or_default();
        return Err(guard.refusal(needs, format_args!("read the audit log of {}", site.object)));
    }

    let tenant_types = || policy.types.iter().filter(|ty| ty.is_tenant);
    let above_tenants: Vec<_> = tenant_types().flat_map(|ty| policy.ancestor_types(ty.id)).collect();
    if !above_tenants.contains(&site.ty.id) || !graph.exists(site.node) {
        return Ok(None);
    }
    let is_tenant = |node: &NodeId| graph.type_of(*node).is_tenant;
    let beneath = graph.subtree_where(site.node, |_, child| child.is_tenant || above_tenants.contains(&child.id));
    let readable = |node: &NodeId| may_audit(&guard, &Site::at(graph, *node)).is_certain();
    let open = beneath.into_iter().filter(is_tenant).filter(readable).chain(graph.lineage(site.node));
    Ok(Some(Veil {
        reader: reader.to_string(),
        tenant_types: tenant_types().map(|ty| ty.name.to_string()).collect(),
        open: open.map(|node| graph.object(node).to_string()).collect(),
    }))
}

/// The nearest rule decides: the resource's own or, if its type has none, an ancestor's.
pub(super) fn may_audit(guard: &Guard<'_>, site: &Site<'_>) -> Truth {
    let graph = guard.graph();
    let ruled = graph.lineage(site.node).find_map(|node| Some((node, graph.type_of(node).rules.audit?)));
    let (node, needs) = ruled.unwrap_or((site.node, site.ty.rules.audit.unwrap_or_default()));
    guard.allows(node, needs)
}

fn any_of(guard: &Guard<'_>, site: &Site<'_>, alternatives: Vec<Needs>, doing: &str) -> Result<()> {
    if Truth::any(alternatives.iter().map(|needs| guard.allows(site.node, *needs))).or_fail()? {
        return Ok(());
    }
    guard.require(site, alternatives.into_iter().find(|needs| *needs != Needs::Operator).unwrap_or_default(), doing)
}
