//! Reading and replacing the policy.

use std::ops::ControlFlow;
use std::sync::Arc;

use rolegate_core::analysis::impact::{Impact, Progress};
use rolegate_core::analysis::{impact, settings};
use rolegate_core::eval::Evaluator;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Context, Error, InField, Object, PolicySource, Reason, Result, TenantKey, Time};
use rolegate_core::policy::{Policy, Relation};
use rolegate_core::rules;
use rolegate_core::rules::{Command, Effect, Invites, Write};
use rolegate_store::PolicyVersion;

use super::Service;
use super::decider::Start;
use super::reads::relayed;
use crate::replica::Receipt;
use crate::replica::queues::QueueKey;

/// Comparing a whole store takes long, so it has a queue to itself.
const DRY_RUNS: QueueKey = Some(TenantKey(0));

pub struct StoredPolicy {
    pub source: PolicySource,
    pub version: i64,
    /// The latest ones, newest first.
    pub versions: Vec<PolicyVersion>,
    pub revision: String,
}

impl Service {
    /// The running one, unless a `version` is named.
    pub async fn policy(&self, version: Option<i64>) -> Result<StoredPolicy> {
        const VERSIONS: usize = 100;
        let snapshot = self.decider.replica.latest().await?;
        let version = version.unwrap_or(snapshot.graph.policy_version());
        let unknown = || Error::new(Reason::PolicyNotFound, format!("the policy has no version {version}"));
        let source = self.storage.policy(version).await?.ok_or_else(unknown)?;
        let versions = self.storage.policy_versions(VERSIONS).await?;
        Ok(StoredPolicy { source, version, versions, revision: snapshot.token.clone() })
    }

    pub async fn compile(&self, source: PolicySource) -> Result<Arc<Policy>> {
        let compile = move || Policy::compile(&source).map_err(Error::from).field("policy");
        self.decider.workers.run(None, compile).await.map(Arc::new)
    }

    /// A dry run of a change of policy: which settings differ, and who would gain and lose what. With a `tenant`, it
    /// looks only at that and at the shared part.
    pub async fn impact(
        &self,
        write: Write,
        tenant: Option<Object>,
        progress: Arc<Progress>,
    ) -> Result<(Receipt, Impact)> {
        let Command::ApplyPolicy { policy: new, .. } = write.command.clone() else {
            return Err(Error::internal("only a policy has an impact"));
        };
        let trial = Arc::new(Trial { write: Arc::new(write), now: self.decider.replica.clock.now(), progress });
        let (old, receipt, found) = match tenant {
            Some(tenant) => self.impact_in(tenant, trial).await?,
            None => self.impact_everywhere(trial).await?,
        };
        let settings = self.decider.workers.run(None, move || Ok(settings::compare(&old, &new))).await?;
        Ok((receipt, found.with_settings(settings)))
    }

    async fn impact_in(&self, tenant: Object, trial: Arc<Trial>) -> Result<(Arc<Policy>, Receipt, Impact)> {
        let name = tenant.to_string();
        let view = self.latest(&name, Context::new()).await?;
        let work = move |eval: Evaluator<'_>| {
            rules::require_outermost(eval.graph, &tenant).map_err(|error| error.at_field("within"))?;
            trial.run(eval.graph, std::slice::from_ref(&tenant))
        };
        let (view, outcome) = self.decider.evaluate(view, &name, Start::OnWorker, work).await?;
        let (effect, found) = outcome.ok_or_else(relayed)?;
        self.storage.admit(effect.graph.policy()).await?;
        Ok((view.snapshot.graph.shared_policy(), Receipt::of(&[effect], view.snapshot.revision), found))
    }

    async fn impact_everywhere(&self, trial: Arc<Trial>) -> Result<(Arc<Policy>, Receipt, Impact)> {
        let (snapshot, mut effects) = self.dry_run(trial.write.clone()).await?;
        let receipt = Receipt::of(&effects, snapshot.revision);
        let effect = effects.pop().ok_or_else(|| Error::internal("a write had no outcome"))?;
        let old = snapshot.graph.shared_policy();
        let mut found = Impact::default();
        if effect.graph.policy().means_the_same(&old) {
            return Ok((old, receipt, found));
        }
        if snapshot.graph.partial().is_none() {
            let compare = move || Ok(impact::compare(&snapshot.graph, &effect.graph, trial.now, &trial.progress));
            return Ok((old, receipt, self.decider.workers.run(DRY_RUNS, compare).await?));
        }
        drop((snapshot, effect));
        let look = Arc::new(move |graph: &Graph, tenants: &[Object]| trial.run(graph, tenants).map(|(_, found)| found));
        let mut failure = None;
        let take = |part: Result<Impact>, _: &[Object]| {
            failure = part.map(|part| found.join(part)).err();
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.survey()?.all(true, look, take).await?;
        failure.map_or(Ok((old, receipt, found)), Err)
    }
}

struct Trial {
    write: Arc<Write>,
    now: Time,
    progress: Arc<Progress>,
}

impl Trial {
    /// What the policy does in `tenants` or, with none, in the shared part.
    fn run(&self, graph: &Graph, tenants: &[Object]) -> Result<(Effect, Impact)> {
        // A role that is renamed above the tenants counts inside them too, and so does one in a group that has a role there.
        let is_renaming = |it: &Relation| it.role.as_ref().is_some_and(|role| role.renamed_from.is_some());
        let renames = matches!(&self.write.command, Command::ApplyPolicy { policy, .. } if policy.relations.iter().any(is_renaming));
        let sources = Vec::from_iter(tenants.iter().cloned().chain(graph.bridges().filter(|_| renames)));
        let effect = rules::execute(&graph.focused(&sources, true), &Invites::default(), &self.write, self.now)?;
        let found =
            impact::compare(&graph.focused(tenants, tenants.is_empty()), &effect.graph, self.now, &self.progress);
        Ok((effect, found))
    }
}
