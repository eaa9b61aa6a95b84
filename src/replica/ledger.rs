//! What the services need of a store besides the graph, and that store in Postgres.

use std::sync::Arc;

use async_trait::async_trait;
use uuid::Uuid;

use super::writer::Queue;
use super::{Denial, Denials, Replica, Snapshot};
use crate::graph::Graph;
use crate::model::{
    AuditEvent, AuditFilter, Grant, Invite, Member, Object, Outcome, PolicySource, Result, Revision, Time,
};
use crate::policy::Policy;
use crate::rules::{self, Command, Effect, Invites, Tally, Write};
use crate::store::{Batch, Entry, Found, Part, PolicyVersion, Record, RelationshipFilter, Store, Wanted};

/// What a caller is told of an accepted write.
#[derive(Clone, Debug)]
pub struct Receipt {
    pub revision: Revision,
    pub invite: Option<Invite>,
    pub tally: Tally,
    pub policy_version: i64,
}

impl Receipt {
    pub fn of(effect: &Effect, revision: Revision) -> Self {
        Self {
            revision,
            invite: effect.invite.clone(),
            tally: effect.tally,
            policy_version: effect.graph.policy_version(),
        }
    }
}

/// Listings return at most `most` entries, in the order that their pages use.
#[async_trait]
pub trait Ledger: Send + Sync {
    /// Returns once the write is durable and this replica reflects it.
    async fn commit(&self, write: Write) -> Result<Receipt>;
    async fn invites(&self, wanted: Wanted) -> Result<Invites>;
    async fn invites_to(
        &self,
        resource: &Object,
        roles: Option<Vec<String>>,
        before: Option<Uuid>,
        most: usize,
    ) -> Result<Vec<Invite>>;
    async fn relationships(&self, filter: RelationshipFilter, most: usize) -> Result<Vec<Member>>;
    /// Includes the checks that this replica has denied so far.
    async fn audit(&self, filter: AuditFilter, most: usize) -> Result<Vec<AuditEvent>>;
    async fn policy_versions(&self, most: usize) -> Result<Vec<PolicyVersion>>;
    async fn policy(&self, version: i64) -> Result<Option<PolicySource>>;
    /// Refuses a policy that something outside the graph could not live with.
    async fn admit(&self, policy: &Policy) -> Result<()>;
    /// The next few parts of the log, as far as it has not been pruned.
    async fn log(&self, from: i64, index: i32, through: i64) -> Result<Vec<Part>>;
}

pub fn wanted_invites<'a>(writes: impl Iterator<Item = &'a Write>) -> Wanted {
    let mut wanted = Wanted::default();
    for write in writes {
        match &write.command {
            Command::RevokeInvite(id) => wanted.ids.push(*id),
            Command::AcceptInvite { token, subject, .. } => {
                wanted.tokens.push(*token);
                wanted.subjects.push(subject.to_string());
            }
            Command::RemoveMember { subject, .. } | Command::RevokeRole { grant: Grant { subject, .. }, .. } => {
                wanted.leavers.push(subject.to_string())
            }
            Command::DeleteSubject { subject, email } => {
                wanted.leavers.push(subject.to_string());
                wanted.inviters.push(subject.to_string());
                wanted.addresses.extend(email.as_deref().map(Invite::fold_email));
            }
            _ => {}
        }
    }
    wanted
}

impl From<Found> for Invites {
    fn from(found: Found) -> Self {
        Self::new(found.invites, found.uses, found.removals)
    }
}

/// Writes that have been through the rules, and are ready to commit.
pub struct Judged {
    pub batch: Batch,
    graph: Graph,
    outcomes: Vec<Result<Receipt>>,
}

/// Runs `writes` in order, each on the result of those before. A refused one leaves only its audit event.
pub fn judge<'a>(base: &Snapshot, invites: &mut Invites, writes: impl Iterator<Item = &'a Write>, now: Time) -> Judged {
    let (previous, next) = (base.revision, base.revision.next(rand::random()));
    let mut batch =
        Batch { previous, revision: previous, time: now, records: Vec::new(), events: Vec::new(), policy: None };
    let (mut graph, mut outcomes) = (base.graph.clone(), Vec::new());
    for (position, write) in (0_i16..).zip(writes) {
        let outcome = rules::execute(&graph, invites, write, now);
        if outcome.as_ref().is_ok_and(|effect| !effect.is_empty()) {
            batch.revision = next;
        }
        for mut event in rules::audit::events(&graph, invites, write, &outcome, now) {
            event.moment = if batch.revision == next { (next.number, position) } else { (previous.number, i16::MAX) };
            if event.outcome == Outcome::Changed {
                event.revision = next.to_string();
            }
            batch.events.push(event);
        }
        outcomes.push(outcome.map(|effect| {
            let receipt = Receipt::of(&effect, batch.revision);
            effect.invite_changes.iter().for_each(|change| invites.apply(change));
            // The role of an invitation comes from the inviter, for the invitation's reason.
            let invite = effect.invite.filter(|_| matches!(write.command, Command::AcceptInvite { .. }));
            let granted_by =
                invite.as_ref().map_or(write.actor.subject(), |invite| invite.inviter.as_ref()).map(Object::to_string);
            batch.records.push(Record {
                position,
                changes: effect.changes,
                invite_changes: effect.invite_changes,
                ended: effect.ended,
                granted_by: granted_by.unwrap_or_default(),
                caller: write.caller.clone(),
                reason: invite
                    .filter(|_| write.reason.is_empty())
                    .map_or_else(|| write.reason.clone(), |invite| invite.reason),
            });
            graph = effect.graph;
            receipt
        }));
    }
    batch.policy = (graph.policy_version() != base.graph.policy_version()).then(|| graph.shared_policy());
    Judged { batch, graph, outcomes }
}

impl Judged {
    /// The resources whose links must be read, and the writes judged again, before this is worth committing.
    pub fn lacking(&self) -> Vec<String> {
        self.outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).flat_map(Invites::lacking).cloned().collect()
    }

    /// The next snapshot, if anything changed, and each write's outcome.
    pub fn committed(self, base: &Snapshot) -> (Option<Snapshot>, Vec<Result<Receipt>>) {
        let Batch { previous, revision, records, .. } = self.batch;
        let changes = records.into_iter().flat_map(|record| record.changes).collect();
        let entry = (revision != previous).then_some(Entry { revision, previous_id: previous.id, changes });
        (entry.map(|entry| base.then(self.graph, entry)), self.outcomes)
    }
}

pub struct PostgresLedger {
    store: Store,
    replica: Arc<Replica>,
    queue: Queue,
    denials: Arc<Denials>,
    /// Held while denials are on their way, so that a reader of the audit log waits for them.
    flushing: tokio::sync::Mutex<()>,
}

impl PostgresLedger {
    pub fn start(store: Store, replica: Arc<Replica>, denials: Arc<Denials>) -> Arc<Self> {
        Arc::new(Self {
            queue: Queue::start(store.clone(), replica.clone()),
            store,
            replica,
            denials,
            flushing: tokio::sync::Mutex::new(()),
        })
    }

    pub async fn flush_denials(&self) {
        let _alone = self.flushing.lock().await;
        let events: Vec<AuditEvent> = self.denials.take().into_iter().map(Denial::into_event).collect();
        if !events.is_empty() && self.store.record(&events).await.is_err() {
            self.denials.count_dropped(events.len());
        }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }
}

#[async_trait]
impl Ledger for PostgresLedger {
    async fn commit(&self, write: Write) -> Result<Receipt> {
        self.replica.current()?;
        self.queue.submit(write).await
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
        Ok(self.store.check_rls(policy).await?)
    }

    async fn log(&self, from: i64, index: i32, through: i64) -> Result<Vec<Part>> {
        Ok(self.store.log(from, index, through).await?)
    }
}
