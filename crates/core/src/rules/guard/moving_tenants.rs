//! A tenant that is being moved, or has been, takes no write. One that the old cell took would be lost, and one that
//! the new cell took too soon could revoke what the old one still allows.

use hashbrown::HashSet;

use crate::graph::Graph;
use crate::model::{Change, Error, Grant, MoveStage, Reason, Result, TenantKey, TenantMove, Time};
use crate::rules::{Claim, Command, Effect, Invites, Write};

/// Refuses a write that names such a tenant. This comes before its own rule.
pub fn check_named(graph: &Graph, invites: &Invites, write: &Write) -> Result<()> {
    if graph.moves().is_empty() {
        return Ok(());
    }
    if let Some(tenant_move) = graph.moves().values().find(|it| is_about_its_people(graph, &write.command, it)) {
        let message = format!("{} is being moved, and this must wait for that; try again later", tenant_move.tenant);
        return Err(Error::new(Reason::TenantMoving, message));
    }
    let mut tenants = Claim::of(graph, invites, write).tenants;
    if let Command::SetLabels { labels, .. } = &write.command {
        let things = labels.iter().filter(|label| !graph.policy().holds_roles(&label.object.ty));
        tenants.extend(things.filter_map(|label| graph.home(label.object.view()).tenant()));
    }
    check(graph, write, tenants)
}

/// Whether a command that names no tenant could be lost in `tenant_move`, or come too soon for it.
fn is_about_its_people(graph: &Graph, command: &Command, tenant_move: &TenantMove) -> bool {
    match (command, tenant_move.stage) {
        // The copy may name them anywhere.
        (Command::DeleteSubject { .. }, MoveStage::Leaving | MoveStage::HandedOver) => true,
        (Command::SuspendMember { subject, resource: None }, MoveStage::Arriving | MoveStage::Arrived) => {
            let tenant = graph.find(tenant_move.tenant.view());
            graph.exists(tenant) && !graph.held_within(&subject.clone().into(), tenant).is_empty()
        }
        _ => false,
    }
}

/// Refuses a write that turned out to change such a tenant, or to add a block that its copy would lack.
pub fn check_changed(graph: &Graph, write: &Write, effect: &Effect, now: Time) -> Result<()> {
    let Some(any) = graph.moves().values().next() else { return Ok(()) };
    if !graph.policy().has_same_tenants(effect.graph.policy()) {
        let message = format!("this policy has other tenants; first finish the move of {}, and purge it", any.tenant);
        return Err(Error::new(Reason::PolicyConflict, message));
    }
    let footprint = Claim::default().settle(graph, write, effect);
    for leaving in graph.moves().values().filter(|it| footprint.shared && it.stage == MoveStage::Leaving) {
        let written: HashSet<&Grant> = effect.changes.iter().filter_map(Change::grant).collect();
        if effect.graph.blocks_outside(&leaving.tenant, now).iter().any(|block| written.contains(&block.grant)) {
            return Err(leaving.refusal());
        }
    }
    check(graph, write, footprint.tenants)
}

fn check(graph: &Graph, write: &Write, tenants: impl IntoIterator<Item = TenantKey>) -> Result<()> {
    for tenant_move in tenants.into_iter().filter_map(|tenant| graph.moves().get(&tenant)) {
        let is_allowed = match &write.command {
            Command::MoveTenant { .. } | Command::PurgeTenant { .. } | Command::Prune { .. } => true,
            Command::Import(rows) => rows.arrival.as_ref().is_some_and(|(tenant, _)| *tenant == tenant_move.tenant),
            // These are about the whole cell, and what is left of the tenant must not hold them up.
            Command::DeleteSubject { .. } | Command::ApplyPolicy { .. } => tenant_move.has_left(),
            _ => false,
        };
        if !is_allowed {
            return Err(tenant_move.refusal());
        }
    }
    Ok(())
}
