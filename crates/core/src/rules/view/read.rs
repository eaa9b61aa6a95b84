//! Who may read members, memberships, children, invitations, roles and the audit log.

use smol_str::SmolStr;

use crate::eval::Evaluator;
use crate::graph::NodeId;
use crate::model::{Error, InField, InviteFilter, Object, ReaderLimits, Reason, Result, Subject};
use crate::policy::{Needs, RelationId, Type};
use crate::rules::Actor;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::write::invite;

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

/// Another's memberships are listed only within a resource whose members the actor may list.
pub fn memberships(eval: Evaluator<'_>, actor: &Actor, subject: &Subject, within: Option<&Object>) -> Result<()> {
    let guard = Guard::new(eval, actor)?;
    match within.map(|within| guard.site(within, "within")).transpose()? {
        _ if guard.actor.is_none() || guard.is_actor(subject) => Ok(()),
        Some(site) => any_of(&guard, &site, site.ty.rules.list_members.clone(), "list the members of"),
        None => {
            let message =
                format!("{} may list the memberships of {subject} only within a resource; name one", actor.name());
            Err(Error::new(Reason::MissingPermission, message))
        }
    }
}

/// For a listing in an order that tells when each role was given.
pub fn member_details(eval: Evaluator<'_>, actor: &Actor, resource: &Object) -> Result<()> {
    let guard = Guard::new(eval, actor)?;
    let site = guard.site(resource, "resource")?;
    any_of(&guard, &site, site.ty.rules.member_details.clone(), "see when roles were given on")
}

/// Returns the types of the children that the actor may list, by name: `wanted`, or any.
pub fn children(eval: Evaluator<'_>, actor: &Actor, resource: &Object, wanted: Option<&str>) -> Result<Vec<SmolStr>> {
    let guard = Guard::new(eval, actor)?;
    let policy = eval.graph.policy();
    let site = guard.site(resource, "resource")?;
    let mut types: Vec<&Type> = site.ty.children.iter().map(|link| &policy[policy[*link].ty]).collect();
    if let Some(wanted) = wanted.map(|name| policy.type_named(name)).transpose().field("resource_type")? {
        types.retain(|ty| ty.id == wanted.id);
        if types.is_empty() {
            return Err(Error::invalid(format!("no {} can lie in a {}", wanted.name, site.ty.name)))
                .field("resource_type");
        }
    }
    let mut open = Vec::new();
    let mut refusal = None;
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
    any_of(&guard, &site, site.ty.rules.listing_roles().collect(), "list the roles of")
}

/// Returns which invitations the actor may see, or `None` for all.
pub fn invites(eval: Evaluator<'_>, actor: &Actor, resource: &Object) -> Result<Option<InviteFilter>> {
    let guard = Guard::new(eval, actor)?;
    let graph = eval.graph;
    let site = guard.site(resource, "resource")?;
    let Some((actor, _)) = guard.actor else { return Ok(None) };
    let mut filter = InviteFilter { roles: Vec::new(), sender: actor.clone(), own_roles: Vec::new() };
    let mut verdicts: Vec<(Needs, bool)> = Vec::new();
    for role in site.ty.roles.iter().copied().chain(graph.custom_roles_at(site.node).map(|role| role.relation)) {
        let needs = graph.policy().authority(site.ty, role).invite;
        if guard.allows(site.node, needs).or_fail()? {
            if verdicts.iter().all(|(known, _)| *known != needs) {
                verdicts.push((needs, invite::sees_all(&guard, &site, needs)));
            }
            let roles = if verdicts.contains(&(needs, true)) { &mut filter.roles } else { &mut filter.own_roles };
            roles.push(graph.relation_name(role).into());
        }
    }
    if verdicts.is_empty() {
        guard.require(&site, site.ty.rules.authority.invite, "list the invitations to")?;
    }
    Ok(Some(filter))
}

/// Returns what to keep from the actor, if tenants can lie beneath the resource.
pub fn audit(eval: Evaluator<'_>, actor: &Actor, resource: Option<&Object>) -> Result<Option<ReaderLimits>> {
    let guard = Guard::new(eval, actor)?;
    let graph = eval.graph;
    let policy = graph.policy();
    resource.map(|resource| policy.type_named(&resource.ty).field("resource")).transpose()?;
    let Some((reader, _)) = guard.actor else { return Ok(None) };
    let whole = || Error::invalid("is empty; only an operator may read the whole log").in_field("resource");
    let site = guard.site(resource.ok_or_else(whole)?, "resource")?;
    if !guard.may_audit(&site).or_fail()? {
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
    let readable = |node: &NodeId| guard.may_audit(&Site::at(graph, *node)).is_certain();
    let open = beneath.into_iter().filter(is_tenant).filter(readable).chain(graph.lineage(site.node));
    Ok(Some(ReaderLimits {
        reader: reader.to_string(),
        tenant_types: policy.tenant_types(),
        open: open.map(|node| graph.object(node).to_string()).collect(),
    }))
}

fn any_of(guard: &Guard<'_>, site: &Site<'_>, alternatives: Vec<Needs>, doing: &str) -> Result<()> {
    if guard.allows_any(site.node, &alternatives).or_fail()? {
        return Ok(());
    }
    guard.require(site, alternatives.into_iter().find(|needs| *needs != Needs::Operator).unwrap_or_default(), doing)
}
