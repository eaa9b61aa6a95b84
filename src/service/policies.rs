//! Reading and replacing the policy.

use std::sync::Arc;

use super::Service;
use crate::analysis::impact::{self, AccessChange};
use crate::model::{Error, InField, PolicySource, Reason, Result};
use crate::policy::Policy;
use crate::replica::Receipt;
use crate::rules::Write;
use crate::store::PolicyVersion;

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
        let source = self.ledger.policy(version).await?.ok_or_else(unknown)?;
        let versions = self.ledger.policy_versions(VERSIONS).await?;
        Ok(StoredPolicy { source, version, versions, revision: snapshot.token.clone() })
    }

    pub async fn compile(&self, source: PolicySource) -> Result<Arc<Policy>> {
        let compile = move || Policy::compile(&source).map_err(Error::from).field("policy");
        self.decider.workers.run(None, compile).await.map(Arc::new)
    }

    /// A dry run of a change of policy: who would gain and lose what, and whether that list is cut short.
    pub async fn impact(&self, write: Write) -> Result<(Receipt, Vec<AccessChange>, bool)> {
        let ((snapshot, effect), now) = (self.rehearse(write).await?, self.decider.replica.clock.now());
        let compare = move || {
            let (changes, has_more) = impact::compare(&snapshot.graph, &effect.graph, now);
            Ok((Receipt::of(&effect, snapshot.revision), changes, has_more))
        };
        self.decider.workers.run(None, compare).await
    }
}
