//! `MoveTenant` and `PurgeTenant`. Each step may be repeated, and is refused out of its turn.

use uuid::Uuid;

use crate::graph::{Graph, NodeId};
use crate::model::{
    Change, DeletedTenant, Error, InField, MoveStage, Object, Reason, Result, SideChange, TenantMove, some_of,
};
use crate::rules::MoveStep;
use crate::rules::draft::Draft;
use crate::rules::guard::authority::Site;

fn refusal(message: String) -> Error {
    Error::new(Reason::PreconditionFailed, message)
}

fn tenant_site<'a>(graph: &'a Graph, tenant: &Object) -> Result<Site<'a>> {
    let site = Site::named(graph, tenant, "tenant")?;
    if !site.ty.is_tenant {
        return Err(Error::invalid(format!("the type {} is no tenant", site.ty.name))).field("tenant");
    }
    Ok(site)
}

/// Fails unless `tenant` exists, and lies in no other.
pub fn require_outermost(graph: &Graph, tenant: &Object) -> Result<()> {
    let site = tenant_site(graph, tenant)?;
    graph.require_here(tenant.view(), site.node)?;
    match graph.top(site.node) {
        None => Err(Error::new(Reason::ResourceNotFound, format!("{tenant} does not exist"))),
        Some(top) if top == site.node => Ok(()),
        Some(top) => Err(refusal(format!("{tenant} lies in {}, and goes only with that", graph.object(top)))),
    }
}

/// Fails if anything outside `tenant` rests on a group or a link inside it.
fn require_self_contained(graph: &Graph, tenant: &Object) -> Result<()> {
    let home = graph.home(tenant.view());
    let held = graph.bridges_into(home).flat_map(|group| graph.held_by(group));
    let outside = held.filter(|(node, _)| graph.home_of(*node) != home).map(|(node, edge)| graph.grant(node, edge));
    let mut grants: Vec<String> = outside.filter(|grant| graph.binds(grant)).map(|grant| grant.to_string()).collect();
    grants.sort_unstable();
    if grants.is_empty() {
        return Ok(());
    }
    let message = format!("{tenant} has groups with roles outside it; revoke those first:\n{}", some_of(&grants, "\n"));
    Err(Error::new(Reason::CrossTenant, message))
}

pub fn take_step(draft: &mut Draft<'_>, tenant: &Object, id: Uuid, step: &MoveStep) -> Result<()> {
    let graph = draft.before.graph;
    let site = tenant_site(graph, tenant)?;
    let current = graph.move_of(tenant);
    if let Some(other) = current.filter(|current| current.id != id) {
        let way_out = match other.stage {
            MoveStage::Moved => "purge what is left of it",
            MoveStage::Arriving => "finish that or, if it was cancelled, purge this copy by force",
            MoveStage::Leaving | MoveStage::HandedOver | MoveStage::Arrived => "finish or cancel that",
        };
        return Err(refusal(format!("this cell has {tenant} in another move; {way_out} first")));
    }
    let destination = match step {
        MoveStep::Freeze(destination) => destination.clone(),
        _ => current.map(|current| current.destination.clone()).unwrap_or_default(),
    };
    if let Some(current) = current.filter(|current| current.destination != destination) {
        return Err(refusal(format!(
            "{tenant} is being moved to {}; finish or cancel that first",
            current.destination
        )));
    }
    let stage = match (step, current.map(|current| current.stage)) {
        (MoveStep::Freeze(_), None | Some(MoveStage::Leaving)) => {
            require_outermost(graph, tenant)?;
            require_self_contained(graph, tenant)?;
            MoveStage::Leaving
        }
        (MoveStep::Expect, None) if graph.exists(site.node) => {
            return Err(Error::new(Reason::ResourceExists, format!("the new cell has {tenant} already")));
        }
        (MoveStep::Expect, None | Some(MoveStage::Arriving)) => MoveStage::Arriving,
        (MoveStep::HandOver, Some(MoveStage::Leaving | MoveStage::HandedOver)) => MoveStage::HandedOver,
        (MoveStep::Empty, Some(MoveStage::HandedOver)) => return empty(draft, site.node, true),
        (MoveStep::Answer, Some(MoveStage::Arriving | MoveStage::Arrived)) if graph.exists(site.node) => {
            MoveStage::Arrived
        }
        (MoveStep::Open, None | Some(MoveStage::Arrived)) if graph.exists(site.node) => {
            return draft.apply(Change::EndMove(tenant.clone()));
        }
        (MoveStep::Finish, Some(MoveStage::HandedOver | MoveStage::Moved)) => MoveStage::Moved,
        (MoveStep::Cancel, None | Some(MoveStage::Leaving)) => return draft.apply(Change::EndMove(tenant.clone())),
        _ => return Err(refusal(format!("the move of {tenant} is not at the stage for that"))),
    };
    draft.apply(Change::Move(Box::new(TenantMove { tenant: tenant.clone(), id, stage, destination })))
}

/// Deletes all that the graph has of a tenant or, if it `keeps_links`, all but the parent links inside it.
fn empty(draft: &mut Draft<'_>, tenant: NodeId, keeps_links: bool) -> Result<()> {
    let graph = draft.before.graph;
    for node in graph.exists(tenant).then(|| graph.subtree(tenant)).into_iter().flatten() {
        let resource = graph.object(node);
        for edge in graph.subjects(node).iter() {
            if !(keeps_links && node != tenant && graph.policy().is_parent(edge.relation())) {
                draft.delete(graph.grant(node, edge));
            }
        }
        for restriction in graph.restrictions().on(&resource) {
            draft.apply(Change::Lift(restriction))?;
        }
        for role in graph.roles().in_scope(&resource) {
            draft.apply(Change::DeleteRole { scope: resource.clone(), name: role.definition.name.clone() })?;
        }
        draft.deleted.insert(resource);
    }
    Ok(())
}

/// For an export of a store that had a tenant in a move.
pub fn restore_move(draft: &mut Draft<'_>, current: Box<TenantMove>) -> Result<()> {
    let graph = draft.before.graph;
    let tenant = &current.tenant;
    tenant_site(draft.graph(), tenant)?;
    if graph.has_resource(tenant) && graph.move_of(tenant) != Some(&current) {
        return Err(refusal(format!("{tenant} is in use here, and the export has it in a move")));
    }
    draft.apply(Change::Move(current))
}

/// Before an import of a tenant's copy.
pub fn expect_arrival(graph: &Graph, tenant: &Object, id: Uuid) -> Result<()> {
    match graph.move_of(tenant) {
        Some(current) if current.id == id && matches!(current.stage, MoveStage::Arriving | MoveStage::Arrived) => {
            Ok(())
        }
        _ => Err(refusal(format!("this cell does not expect {tenant} in this move"))),
    }
}

/// After that import. The tenant must mean here what it meant in the old cell, and change no other.
pub fn check_arrival(draft: &Draft<'_>, tenant: &Object) -> Result<()> {
    let before = draft.before.graph;
    let after = draft.graph();
    let own = after.home(tenant.view());
    let mut lacking = Vec::new();
    for grant in draft.effect.changes.iter().filter_map(Change::grant) {
        let target = after.binds(grant).then_some(&grant.subject.object);
        for name in std::iter::once(&grant.resource).chain(target).filter(|name| after.home(name.view()) == own) {
            if before.has_resource(name) && before.home(name.view()) != own {
                return Err(Error::new(Reason::ResourceExists, format!("the new cell has another {name} already")));
            }
        }
        if after.home(grant.resource.view()) != own {
            lacking.push(grant.to_string());
        }
    }
    if !lacking.is_empty() {
        lacking.sort_unstable();
        let lacking = some_of(&lacking, "\n");
        return Err(refusal(format!(
            "{tenant} rests on blocks outside it; write these in the new cell first:\n{lacking}"
        )));
    }
    require_self_contained(after, tenant)
}

pub fn purge(draft: &mut Draft<'_>, tenant: &Object, force: bool, is_last: bool) -> Result<()> {
    let graph = draft.before.graph;
    let site = tenant_site(graph, tenant)?;
    let stage = graph.move_of(tenant).map(|current| current.stage);
    let obstacle = match stage {
        None => graph.exists(site.node).then_some("exists; delete it or move it first"),
        Some(MoveStage::Leaving) => Some("is being moved; finish or cancel that first"),
        Some(MoveStage::Moved) => None,
        Some(_) => (!force).then_some("is in a move that has not finished, and may be needed; run the move again"),
    };
    obstacle.map_or(Ok(()), |obstacle| Err(refusal(format!("{tenant} {obstacle}"))))?;
    empty(draft, site.node, false)?;
    if is_last {
        if stage.is_some() {
            let reserved = DeletedTenant { resource: tenant.clone(), owners: Vec::new(), seats: None };
            draft.effect.side_changes.push(SideChange::DeleteTenants(vec![reserved]));
        }
        draft.effect.side_changes.push(SideChange::Purge(tenant.clone()));
        draft.apply(Change::EndMove(tenant.clone()))?;
    }
    Ok(())
}
