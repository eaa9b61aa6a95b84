//! A tenant that is being moved, or has been, takes no write. One that the old cell took would be lost, and one that
//! the new cell took too soon could revoke what the old one still allows.

use crate::graph::Graph;
use crate::model::{Error, Reason, Result, TenantKey};
use crate::rules::{Claim, Command, Effect, Invites, Write};

/// Refuses a write that names such a tenant. This comes before its own rule.
pub fn check_named(graph: &Graph, invites: &Invites, write: &Write) -> Result<()> {
    if graph.moves().is_empty() {
        return Ok(());
    }
    let mut tenants = Claim::of(graph, invites, write).tenants;
    if let Command::SetLabels { labels, .. } = &write.command {
        let things = labels.iter().filter(|label| !graph.policy().holds_roles(&label.object.ty));
        tenants.extend(things.filter_map(|label| graph.home(label.object.view()).tenant()));
    }
    check(graph, write, tenants)
}

/// Refuses a write that turned out to change such a tenant.
pub fn check_changed(graph: &Graph, write: &Write, effect: &Effect) -> Result<()> {
    let Some(any) = graph.moves().values().next() else { return Ok(()) };
    if !graph.policy().has_same_tenants(effect.graph.policy()) {
        let message = format!("this policy has other tenants; first finish the move of {}, and purge it", any.tenant);
        return Err(Error::new(Reason::PolicyConflict, message));
    }
    check(graph, write, Claim::default().settle(graph, write, effect).tenants)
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
