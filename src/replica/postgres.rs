//! The ledger in Postgres.

use std::sync::Arc;

use async_trait::async_trait;
use hashbrown::HashMap;
use uuid::Uuid;

use super::budget::{Keeper, StoredTenants};
use super::writer::Writer;
use super::{AllowStore, CheckEvent, Denials, Ledger, Receipt, Replica};
use crate::model::label::LabelKey;
use crate::model::{
    AuditEvent, AuditFilter, Caption, ConsoleSession, Grant, Invite, Listed, Member, Object, PolicySource, Result,
    Revision, Roster, Time, TokenHash,
};
use crate::policy::Policy;
use crate::rules::{Command, Invites, Write};
use crate::store::{LargePart, Part, PolicyVersion, RelationshipFilter, SessionUse, Sightings, Store, Wanted};

pub struct PostgresLedger {
    store: Store,
    tenants: Arc<StoredTenants>,
    pub keeper: Option<Arc<Keeper>>,
    writer: Writer,
    denials: Arc<Denials>,
    /// Held while denials are on their way, so that a reader of the audit log waits for them.
    flushing: tokio::sync::Mutex<()>,
}

impl PostgresLedger {
    pub fn start(store: Store, replica: Arc<Replica>, denials: Arc<Denials>) -> Result<Arc<Self>> {
        replica.allows.set_store(Arc::new(store.clone()));
        let tenants = StoredTenants::new(store.clone(), replica.clone());
        let keeper = Keeper::start(&replica, tenants.clone())?;
        let writer = Writer::start(replica, tenants.clone(), keeper.clone());
        Ok(Arc::new(Self { store, tenants, keeper, writer, denials, flushing: tokio::sync::Mutex::new(()) }))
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
impl Ledger for PostgresLedger {
    async fn commit(&self, write: Write) -> Result<Receipt> {
        if let Command::ApplyPolicy { policy, .. } = &write.command {
            self.tenants.check_room(policy).await?;
        }
        self.writer.submit(write).await
    }

    fn tenants(&self) -> Result<&Arc<StoredTenants>> {
        Ok(&self.tenants)
    }

    async fn use_session(&self, secret: TokenHash, purpose: SessionUse, now: Time) -> Result<Option<ConsoleSession>> {
        Ok(self.store.use_session(secret, purpose, now).await?)
    }

    async fn search(&self, ty: &str, search: &str, after: &str, most: usize) -> Result<Sightings> {
        Ok(self.store.search(ty, search, after, most).await?)
    }

    async fn invites(&self, wanted: Wanted) -> Result<Invites> {
        Ok(self.store.invites(&wanted).await?.into())
    }

    async fn invites_to(
        &self,
        resource: &Object,
        roles: Option<Vec<String>>,
        before: Option<Uuid>,
        most: usize,
    ) -> Result<Vec<Invite>> {
        Ok(self.store.invites_to(resource, roles, before, most).await?)
    }

    async fn relationships(&self, filter: RelationshipFilter, most: usize) -> Result<Vec<Member>> {
        Ok(self.store.relationships(&filter, most).await?)
    }

    async fn members(&self, roster: &Roster, most: usize) -> Result<Vec<Listed>> {
        Ok(self.store.members(roster, most).await?)
    }

    async fn records(&self, grants: &[&Grant]) -> Result<Vec<Member>> {
        Ok(self.store.records(grants).await?)
    }

    async fn labels(&self, names: &[String]) -> Result<HashMap<String, Caption>> {
        Ok(if names.is_empty() { HashMap::new() } else { self.store.labels(names).await? })
    }

    async fn sort_keys(&self, keys: Vec<LabelKey>, search: Option<&str>) -> Result<Vec<(LabelKey, String)>> {
        Ok(self.store.sort_keys(keys, search).await?)
    }

    async fn audit(&self, filter: AuditFilter, most: usize) -> Result<Vec<AuditEvent>> {
        self.flush_denials().await;
        Ok(self.store.audit(&filter, most).await?)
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
