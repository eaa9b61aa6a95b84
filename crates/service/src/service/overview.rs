//! What only an operator of the whole store sees in the console: its tenants, its policy, and this replica.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rolegate_core::analysis::matrix;
use rolegate_core::analysis::matrix::Table;
use rolegate_core::model::{Error, Object, Reason, Result, Search};
use rolegate_core::policy::Policy;

use super::policies::StoredPolicy;
use super::{Child, Pager, Service, Visitor};

/// Proves that a session has the whole store.
pub struct Overview<'a>(&'a Service);

pub struct ReplicaState {
    /// Why it is not ready, if it is not.
    pub trouble: Option<Error>,
    pub revision: i64,
    pub staleness: Duration,
    pub policy: Arc<Policy>,
    pub policy_version: i64,
    pub relationships: usize,
    pub names: usize,
    /// With a memory budget: its size, how much of it is used, and by how many tenants.
    pub budget: Option<(u64, u64, usize)>,
    pub tenant_loads: u64,
    pub dropped_denials: u64,
}

impl Service {
    pub fn overview(&self, visitor: &Visitor) -> Result<Overview<'_>> {
        let refusal = || Error::new(Reason::MissingPermission, "this page is for an operator of the whole store");
        visitor.has_whole_store().then_some(Overview(self)).ok_or_else(refusal)
    }
}

impl Overview<'_> {
    /// The types to search: tenants first, and then whatever else has roles and lies in no tenant.
    pub fn top_types(&self) -> Result<Vec<String>> {
        let policy = self.0.decider.replica.current()?.graph.shared_policy();
        let mut types: Vec<_> =
            policy.types_as_written().filter(|ty| ty.is_tenant || (!ty.is_tenanted && !ty.roles.is_empty())).collect();
        types.sort_by_key(|ty| !ty.is_tenant);
        Ok(types.into_iter().map(|ty| ty.name.to_string()).collect())
    }

    /// A page may be short, or empty, and still have another after it.
    pub async fn search(&self, ty: &str, text: &str, pager: Pager) -> Result<(Vec<Child>, String)> {
        let ty = self.0.decider.replica.current()?.graph.policy().type_named(ty)?.name.clone();
        let search = Search::parse(text)?;
        let after = pager.request.after.clone().unwrap_or_default();
        let (mut found, reached) =
            self.0.read(None, self.0.storage.search(&ty, search.as_ref(), &after, pager.fetch())).await?;
        let has_more = found.len() > pager.request.size;
        found.truncate(pager.request.size);
        let next = pager.token(found.last().map(|(resource, _)| resource.clone()).filter(|_| has_more).or(reached));
        let child = |(resource, name): (String, String)| Ok(Child { resource: Object::parse(&resource)?, name });
        Ok((found.into_iter().map(child).collect::<Result<_>>()?, next))
    }

    /// The running one, unless a `version` is named, with its table of roles and permissions for each type.
    pub async fn policy(&self, version: Option<i64>) -> Result<(StoredPolicy, Vec<Table>)> {
        let stored = self.0.policy(version).await?;
        let source = stored.source.clone();
        // An old version may have what a later release refuses. Its text is still worth showing.
        let tables = move || Ok(Policy::compile(&source).map(|it| matrix::tables(&Arc::new(it))).unwrap_or_default());
        Ok((stored, self.0.decider.workers.run(None, tables).await?))
    }

    pub fn state(&self) -> Result<ReplicaState> {
        let replica = &self.0.decider.replica;
        let snapshot = replica.current()?;
        let graph = &snapshot.graph;
        let partial = snapshot.graph.partial();
        Ok(ReplicaState {
            trouble: replica.fresh().err(),
            revision: snapshot.revision.number,
            staleness: replica.staleness(),
            policy: graph.shared_policy(),
            policy_version: graph.policy_version(),
            relationships: graph.relationship_count(),
            names: graph.name_count(),
            budget: replica.budget.zip(partial).map(|(budget, it)| (budget, it.bytes(), it.tenants().len())),
            tenant_loads: replica.tenant_loads.load(Relaxed),
            dropped_denials: self.0.decider.denials.dropped(),
        })
    }
}
