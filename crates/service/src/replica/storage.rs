//! What the services need of a store besides the graph.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use hashbrown::HashMap;
use rolegate_core::model::label::LabelKey;
use rolegate_core::model::{
    AuditEvent, AuditFilter, ConsoleSession, Error, Grant, Invite, InviteFilter, Member, MemberSelection, Object,
    PolicySource, Result, Revision, Search, StoredLabel, Time, TokenHash, Within,
};
use rolegate_core::policy::Policy;
use rolegate_core::rules::{Drift, Effect, Invites, Write, WriteSummary};
use rolegate_store::{LargePart, Part, PolicyVersion, RelationshipFilter, SearchResults, SessionUse, Wanted};
use uuid::Uuid;

use super::budget::StoredTenants;

/// What a caller is told of an accepted write.
#[derive(Clone, Debug)]
pub struct Receipt {
    pub revision: Revision,
    /// One, unless the write is a batch.
    pub steps: Vec<Step>,
    pub policy_version: i64,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub invite: Option<Invite>,
    pub write_summary: WriteSummary,
    /// Of a sync.
    pub drift: Option<Box<Drift>>,
}

impl Receipt {
    pub fn of(effects: &[Effect], revision: Revision) -> Self {
        Self {
            revision,
            steps: effects
                .iter()
                .map(|effect| Step {
                    invite: effect.invite.clone(),
                    write_summary: effect.write_summary,
                    drift: effect.drift.clone(),
                })
                .collect(),
            policy_version: effects.last().map_or(0, |last| last.graph.policy_version()),
        }
    }

    /// For a write that is no batch.
    pub fn step(&self) -> Step {
        self.steps.first().cloned().unwrap_or_default()
    }
}

/// Listings return at most `most` entries, in the order that their pages use.
#[async_trait]
pub trait Storage: Send + Sync {
    /// Returns once the write is durable and this replica reflects it.
    async fn commit(&self, write: Write) -> Result<Receipt>;
    /// For those who hold only some tenants: this replica under a budget, or a sidecar.
    fn tenants(&self) -> Result<&Arc<StoredTenants>> {
        Err(Error::internal("this server has no database"))
    }
    async fn use_session(&self, _secret: TokenHash, _: SessionUse, _now: Time) -> Result<Option<ConsoleSession>> {
        Ok(None)
    }
    /// Resources by their ids and labels.
    async fn search(&self, _ty: &str, _search: Option<&Search>, _after: &str, _most: usize) -> Result<SearchResults> {
        Err(Error::internal("this server has no database"))
    }
    async fn invites(&self, wanted: Wanted) -> Result<Invites>;
    async fn invites_to(
        &self,
        resource: &Object,
        filter: Option<InviteFilter>,
        before: Option<Uuid>,
        most: usize,
    ) -> Result<Vec<Invite>>;
    async fn relationships(&self, filter: RelationshipFilter, most: usize) -> Result<Vec<Member>>;
    /// The grants on the resource itself. The order is not by name.
    async fn members(&self, selection: &MemberSelection, most: usize) -> Result<Vec<Member>>;
    /// The records of those of `grants` that are stored.
    async fn records(&self, grants: &[&Grant]) -> Result<Vec<Member>>;
    /// Those of the labels that are `wanted`, each by its object and its place, that are stored.
    async fn labels(&self, wanted: Vec<(String, String)>) -> Result<HashMap<(String, String), StoredLabel>>;
    /// The folded labels that show `within`, of at least those of `keys` that have one with a word of `search` in it.
    async fn folded_labels(
        &self,
        keys: Vec<LabelKey>,
        within: &Within,
        search: Option<&Search>,
    ) -> Result<HashMap<LabelKey, StoredLabel>>;
    /// What those of `resources` that were deleted from `place` were last called.
    async fn former_names(&self, _place: &str, _resources: &[String]) -> Result<HashMap<String, String>> {
        Ok(HashMap::new())
    }
    /// When each of `names` last ceased to exist, if it ever did.
    async fn endings(&self, names: &[String]) -> Result<HashMap<String, (i64, i16)>>;
    /// Includes the checks that this replica has denied so far.
    async fn audit(&self, filter: AuditFilter, most: usize) -> Result<Vec<AuditEvent>>;
    /// The id of the newest audit event.
    async fn last_event(&self) -> Result<i64>;
    /// Deletes the events in and about `tenant`, up to the one with the id `last`. Returns how many they were.
    async fn purge_events(&self, tenant: &Object, last: i64) -> Result<u64>;
    /// The longest `--max-staleness` of any replica of this store.
    async fn longest_staleness(&self) -> Result<Duration> {
        Ok(Duration::ZERO)
    }
    async fn policy_versions(&self, most: usize) -> Result<Vec<PolicyVersion>>;
    async fn policy(&self, version: i64) -> Result<Option<PolicySource>>;
    /// Refuses a policy that something outside the graph could not live with.
    async fn admit(&self, policy: &Policy) -> Result<()>;
    /// The next few parts of the log, as far as it has not been pruned.
    async fn log(&self, from: i64, index: i32, through: i64) -> Result<Vec<Part>>;
    /// One part of the large write at `revision`, unless it has been pruned.
    async fn large_part(&self, revision: Revision, part: i32) -> Result<Option<LargePart>>;
}
