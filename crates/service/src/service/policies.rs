//! Reading and replacing the policy.

use std::ops::ControlFlow;
use std::sync::Arc;

use rolegate_core::analysis::impact::Impact;
use rolegate_core::analysis::{impact, settings};
use rolegate_core::graph::Graph;
use rolegate_core::model::{Error, InField, Object, PolicySource, Reason, Result};
use rolegate_core::policy::Policy;
use rolegate_core::rules;
use rolegate_core::rules::{Invites, Write};
use rolegate_store::PolicyVersion;

use super::Service;
use crate::replica::Receipt;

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

    /// A dry run of a change of policy: which settings differ, and who would gain and lose what.
    pub async fn impact(&self, write: Write) -> Result<(Receipt, Impact)> {
        let write = Arc::new(write);
        let now = self.decider.replica.clock.now();
        let (snapshot, mut effects) = self.dry_run(write.clone()).await?;
        let receipt = Receipt::of(&effects, snapshot.revision);
        let mut found = Impact::default();
        let effect = effects.pop().ok_or_else(|| Error::internal("a write had no outcome"))?;
        let policies = [snapshot.graph.shared_policy(), effect.graph.shared_policy()];
        let settings =
            self.decider.workers.run(None, move || Ok(settings::compare(&policies[0], &policies[1]))).await?;
        if settings.is_empty() {
            return Ok((receipt, found));
        }
        if snapshot.graph.partial().is_none() {
            found = self
                .decider
                .workers
                .run(None, move || Ok(impact::compare(&snapshot.graph, &effect.graph, now)))
                .await?;
        } else if !effect.graph.policy().means_the_same(snapshot.graph.policy()) {
            let look = Arc::new(move |graph: &Graph| {
                rules::execute(graph, &Invites::default(), &write, now)
                    .map(|effect| impact::compare(graph, &effect.graph, now))
            });
            let mut failure = None;
            let take = |part: Result<Impact>, _: &[Object]| {
                failure = part.map(|part| found.join(part)).err();
                if found.has_more || failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            drop((snapshot, effect));
            self.survey()?.all(true, look, take).await?;
            failure.map_or(Ok(()), Err)?;
        }
        Ok((receipt, found.with_settings(settings)))
    }
}
