//! What a replica with a budget always holds: the shared part or, if the policy has no tenants, everything.

use std::sync::Arc;

use rolegate_core::graph::{Graph, Loader, PartialGraph, SizeEstimate};
use rolegate_core::model::{Change, Error, Object, Reason, Result};
use rolegate_core::policy::Policy;
use rolegate_core::rules::{Command, Effect, Write};

use super::loaded::{ample, shown};

/// The types of the shared part, unless it is all that there is.
pub fn shared_types(policy: &Policy) -> Option<Vec<String>> {
    let shared = policy.types_as_written().filter(|ty| !ty.is_tenanted);
    policy.has_tenants().then(|| shared.map(|ty| ty.name.to_string()).collect())
}

pub fn too_much_shared(budget: u64, bytes: u64) -> Error {
    let message = format!(
        "--memory-budget is {}, and all that lies in no tenant needs {}; give at least that, and room for any tenants",
        shown(budget),
        ample(bytes)
    );
    Error::new(Reason::OverBudget, message)
}

/// Refuses a write that would take what must always be in memory past the `budget`. One that only takes away, suspends
/// or swaps is let through.
pub fn check_growth(budget: Option<u64>, before: &Graph, write: &Write, effects: &[Effect]) -> Result<()> {
    let (Some(budget), Some(last)) = (budget, effects.last()) else { return Ok(()) };
    let growth = last.graph.bytes().saturating_sub(before.bytes());
    if growth == 0 || before.shared_bytes() + growth <= budget {
        return Ok(());
    }
    let policy = last.graph.policy();
    let is_shared =
        |name: &Object| !policy.has_tenants() || policy.find_type(&name.ty).is_some_and(|ty| !ty.is_tenanted);
    let adds = |change: &&Change| {
        matches!(change, Change::Write(_) | Change::WriteRole(_)) && change.resource().is_some_and(is_shared)
    };
    let mut added = effects.iter().flat_map(|effect| &effect.changes).filter(adds).peekable();
    if added.peek().is_none() || matches!(write.command, Command::ApplyPolicy { .. }) {
        return Ok(());
    }
    let mut estimate = SizeEstimate::default();
    added.for_each(|change| estimate.add(change));
    let bytes = before.shared_bytes() + growth.min(estimate.bytes());
    if bytes <= budget {
        return Ok(());
    }
    let message =
        format!("nothing was changed, as the write does not fit: {}", too_much_shared(budget, bytes).message());
    Err(Error::new(Reason::OverBudget, message))
}

/// It is built whatever the `budget`, so that a replica which has run can always start again.
pub fn build_shared(
    budget: u64,
    policy: Arc<Policy>,
    version: i64,
    changes: impl Iterator<Item = Result<Change>>,
) -> Result<Graph> {
    let mut loader = Loader::new(policy, version);
    let mut estimate = SizeEstimate::default();
    for change in changes {
        let change = change?;
        let had_room = estimate.bytes() / 2 <= budget;
        estimate.add(&change);
        // At once, in case memory runs out before the end. The size is logged once it is known.
        if had_room && estimate.bytes() / 2 > budget {
            tracing::error!("what lies in no tenant is over twice --memory-budget, and is loaded all the same");
        }
        loader.add(&change)?;
    }
    let graph = loader.finish();
    let bytes = graph.bytes();
    Ok(if graph.policy().has_tenants() { PartialGraph::of(graph, bytes).into_graph() } else { graph })
}
