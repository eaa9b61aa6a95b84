//! [`Storage`] in Postgres.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use hashbrown::HashMap;
use rolegate_core::model::label::LabelKey;
use rolegate_core::model::{
    AuditEvent, AuditFilter, ConsoleSession, Error, Grant, Invite, InviteFilter, Member, MemberSelection, Object,
    PolicySource, Reason, Result, Revision, Search, StoredLabel, Time, TokenHash, Within,
};
use rolegate_core::policy::Policy;
use rolegate_core::rules::{Command, Invites, Write};
use rolegate_store::{LargePart, Part, PolicyVersion, RelationshipFilter, SearchResults, SessionUse, Store, Wanted};
use scopeguard::ScopeGuard;
use tokio::sync::Notify;
use uuid::Uuid;

use super::budget::{StoredTenants, TenantCache};
use super::writer::Writer;
use super::{AllowStore, CheckEvent, Denials, Receipt, Replica, Storage};

pub struct PostgresStorage {
    store: Store,
    replica: Arc<Replica>,
    tenants: Arc<StoredTenants>,
    pub tenant_cache: Option<Arc<TenantCache>>,
    writer: Writer,
    denials: Arc<Denials>,
    /// Held while denials are on their way, so that a reader of the audit log waits for them.
    flushing: tokio::sync::Mutex<()>,
    /// Tells [`super::maintain`] of an erasure that its caller has left unfinished.
    pub(super) erasure_left: Notify,
}

impl PostgresStorage {
    pub fn start(store: Store, replica: Arc<Replica>, denials: Arc<Denials>) -> Result<Arc<Self>> {
        replica.allows.set_store(Arc::new(store.clone()));
        let tenants = StoredTenants::new(store.clone(), replica.clone());
        let tenant_cache = TenantCache::start(&replica, tenants.clone())?;
        let writer = Writer::start(replica.clone(), tenants.clone(), tenant_cache.clone());
        Ok(Arc::new(Self {
            store,
            replica,
            tenants,
            tenant_cache,
            writer,
            denials,
            flushing: tokio::sync::Mutex::new(()),
            erasure_left: Notify::new(),
        }))
    }

    pub async fn flush_denials(&self) {
        let _alone = self.flushing.lock().await;
        let waiting = self.denials.take();
        let count = waiting.len();
        let events = waiting.into_iter().map(CheckEvent::into_audit_event);
        if count > 0 && self.store.record(events.collect()).await.is_err() {
            self.denials.count_dropped(count);
        }
    }

    /// Those of `subject` or, with none, those that were begun before `begun_by`.
    pub async fn finish_erasures(&self, subject: Option<String>, begun_by: Time) -> Result<()> {
        let tenant_types = self.replica.current()?.graph.policy().tenant_types();
        Ok(self.store.finish_erasures(subject, begun_by, tenant_types).await?)
    }

    pub fn store(&self) -> &Store {
        &self.store
    }
}

#[async_trait]
impl AllowStore for Store {
    async fn store_allows(&self, allows: Vec<CheckEvent>) -> Result<()> {
        Ok(self.record(allows.into_iter().map(CheckEvent::into_audit_event).collect()).await?)
    }
}

#[async_trait]
impl Storage for PostgresStorage {
    async fn commit(&self, write: Write) -> Result<Receipt> {
        if let Command::ApplyPolicy { policy, .. } = &write.command {
            self.tenants.check_room(policy).await?;
        }
        let Command::DeleteSubject { subject, .. } = &write.command else { return self.writer.submit(write).await };
        let subject = subject.to_string();
        let receipt = self.writer.submit(write).await?;
        let unfinished = |cause: Error| {
            let message = format!(
                "{subject} is deleted, but their name may still be in the audit log ({cause}); repeat the call"
            );
            Error::new(Reason::OutcomeUnknown, message)
        };
        let if_left = scopeguard::guard((), |()| self.erasure_left.notify_one());
        self.finish_erasures(Some(subject.clone()), Time::from_micros(0)).await.map_err(unfinished)?;
        ScopeGuard::into_inner(if_left);
        Ok(receipt)
    }

    fn tenants(&self) -> Result<&Arc<StoredTenants>> {
        Ok(&self.tenants)
    }

    async fn use_session(&self, secret: TokenHash, purpose: SessionUse, now: Time) -> Result<Option<ConsoleSession>> {
        Ok(self.store.use_session(secret, purpose, now).await?)
    }

    async fn search(&self, ty: &str, search: Option<&Search>, after: &str, most: usize) -> Result<SearchResults> {
        Ok(self.store.search(ty, search, after, most).await?)
    }

    async fn invites(&self, wanted: Wanted) -> Result<Invites> {
        Ok(self.store.invites(&wanted).await?.into())
    }

    async fn invites_to(
        &self,
        resource: &Object,
        filter: Option<InviteFilter>,
        before: Option<Uuid>,
        most: usize,
    ) -> Result<Vec<Invite>> {
        Ok(self.store.invites_to(resource, filter, before, most).await?)
    }

    async fn relationships(&self, filter: RelationshipFilter, most: usize) -> Result<Vec<Member>> {
        Ok(self.store.relationships(&filter, most).await?)
    }

    async fn members(&self, selection: &MemberSelection, most: usize) -> Result<Vec<Member>> {
        Ok(self.store.members(selection, most).await?)
    }

    async fn records(&self, grants: &[&Grant]) -> Result<Vec<Member>> {
        Ok(self.store.records(grants).await?)
    }

    async fn labels(&self, wanted: Vec<(String, String)>) -> Result<HashMap<(String, String), StoredLabel>> {
        Ok(if wanted.is_empty() { HashMap::new() } else { self.store.labels(wanted).await? })
    }

    async fn folded_labels(
        &self,
        keys: Vec<LabelKey>,
        within: &Within,
        search: Option<&Search>,
    ) -> Result<HashMap<LabelKey, StoredLabel>> {
        Ok(self.store.folded_labels(keys, within, search).await?)
    }

    async fn former_names(&self, place: &str, resources: &[String]) -> Result<HashMap<String, String>> {
        Ok(if resources.is_empty() { HashMap::new() } else { self.store.former_names(place, resources).await? })
    }

    async fn endings(&self, names: &[String]) -> Result<HashMap<String, (i64, i16)>> {
        Ok(if names.is_empty() { HashMap::new() } else { self.store.endings(names).await? })
    }

    async fn audit(&self, filter: AuditFilter, most: usize) -> Result<Vec<AuditEvent>> {
        self.flush_denials().await;
        Ok(self.store.audit(&filter, most).await?)
    }

    async fn last_event(&self) -> Result<i64> {
        self.flush_denials().await;
        Ok(self.store.last_event().await?)
    }

    async fn purge_events(&self, tenant: &Object, last: i64) -> Result<u64> {
        Ok(self.store.purge_events(tenant, last).await?)
    }

    async fn longest_staleness(&self) -> Result<Duration> {
        Ok(self.store.longest_staleness().await?.max(self.replica.max_staleness.unwrap_or_default()))
    }

    async fn policy_versions(&self, most: usize) -> Result<Vec<PolicyVersion>> {
        Ok(self.store.policy_versions(most).await?)
    }

    async fn policy(&self, version: i64) -> Result<Option<PolicySource>> {
        Ok(self.store.policy(version).await?)
    }

    async fn admit(&self, policy: &Policy) -> Result<()> {
        self.tenants.check_room(policy).await?;
        Ok(self.store.check_rls(policy).await?)
    }

    async fn log(&self, from: i64, index: i32, through: i64) -> Result<Vec<Part>> {
        Ok(self.store.log(from, index, through).await?)
    }

    async fn large_part(&self, revision: Revision, part: i32) -> Result<Option<LargePart>> {
        Ok(self.store.large_part(revision, part).await?)
    }
}
