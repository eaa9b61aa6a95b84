//! Builds what a replica with a budget starts from: the shared part or, if the policy has no tenants, everything.

use std::sync::Arc;

use rolegate_core::graph::{Graph, Loader, PartialGraph, SizeEstimate};
use rolegate_core::model::{Change, Error, Reason, Result};
use rolegate_core::policy::Policy;

use super::loaded::{ample, shown};

/// The types of the shared part, unless it is all that there is.
pub fn shared_types(policy: &Policy) -> Option<Vec<String>> {
    let shared = policy.types_as_written().filter(|ty| !ty.is_tenanted);
    policy.has_tenants().then(|| shared.map(|ty| ty.name.to_string()).collect())
}

pub fn too_much_shared(budget: u64, bytes: u64) -> Error {
    let message = format!(
        "--memory-budget is {}, and what lies in no tenant needs {}; give that, and room for the tenants in use",
        shown(budget),
        ample(bytes)
    );
    Error::new(Reason::OverBudget, message)
}

#[derive(Clone, Copy)]
pub struct SharedPart {
    pub budget: u64,
    /// Past the budget, a replica that is starting stops. One that is serving goes on.
    pub is_starting: bool,
}

impl SharedPart {
    pub fn build(
        self,
        policy: Arc<Policy>,
        version: i64,
        changes: impl Iterator<Item = Result<Change>>,
    ) -> Result<Graph> {
        let mut loader = Some(Loader::new(policy, version));
        let mut estimate = SizeEstimate::default();
        for change in changes {
            let change = change?;
            estimate.add(&change);
            // It goes on weighing, to say how much is needed.
            loader.take_if(|_| self.is_starting && estimate.bytes() > self.budget);
            loader.iter_mut().try_for_each(|loader| loader.add(&change))?;
        }
        let complaint = too_much_shared(self.budget, estimate.bytes());
        let is_over = estimate.bytes() > self.budget;
        let graph = loader.filter(|_| !(is_over && self.is_starting)).map(Loader::finish);
        let graph = graph.ok_or_else(|| complaint.clone())?;
        if is_over {
            tracing::error!("{complaint}");
        }
        Ok(if graph.policy().has_tenants() { PartialGraph::of(graph, estimate.bytes()).into_graph() } else { graph })
    }
}
