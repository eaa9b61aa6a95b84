//! A ledger with no database, for case files. Writes go through the same rules and the same batching.

use std::collections::BTreeMap;
use std::sync::Arc;

use async_trait::async_trait;
use hashbrown::HashMap;
use parking_lot::Mutex;
use uuid::Uuid;

use super::judge::judge;
use super::{AllowStore, CheckEvent, Denials, Ledger, Receipt, Replica, Snapshot};
use crate::graph::Graph;
use crate::model::label::{LabelKey, fold, sort_key};
use crate::model::{
    AuditEvent, AuditFilter, Caption, Change, Error, Grant, Invite, Listed, Member, Object, PolicySource, Result,
    Revision, Roster, SideChange,
};
use crate::policy::Policy;
use crate::rules::{Invites, Write};
use crate::store::{Batch, LargePart, Part, PolicyVersion, RelationshipFilter, Stamp, Wanted};

pub struct MemoryLedger {
    replica: Arc<Replica>,
    denials: Arc<Denials>,
    tables: Arc<Mutex<Tables>>,
}

#[derive(Default)]
struct Tables {
    relationships: BTreeMap<[String; 3], Member>,
    invites: Invites,
    labels: HashMap<String, Caption>,
    audit: Vec<AuditEvent>,
    endings: HashMap<String, (i64, i16)>,
    policies: Vec<(PolicyVersion, PolicySource)>,
}

impl MemoryLedger {
    /// Gives `replica` an empty graph under `policy`.
    pub fn new(replica: Arc<Replica>, denials: Arc<Denials>, policy: Arc<Policy>) -> Self {
        let mut tables = Tables::default();
        let first = Revision::default().next(rand::random());
        tables.store(&Batch::first(&policy.source, replica.clock.now()), Revision::default(), first);
        replica.replace(Snapshot::new(Graph::new(policy, 1), first));
        let tables = Arc::new(Mutex::new(tables));
        replica.allows.set_store(tables.clone());
        Self { replica, denials, tables }
    }
}

#[async_trait]
impl AllowStore for Mutex<Tables> {
    async fn store_allows(&self, allows: Vec<CheckEvent>) -> Result<()> {
        self.lock().record(allows.into_iter().map(CheckEvent::into_audit_event));
        Ok(())
    }
}

impl Tables {
    fn store(&mut self, batch: &Batch, previous: Revision, revision: Revision) {
        for record in &batch.records {
            for [old, new] in record.moved() {
                let Some(mut member) = self.relationships.remove(&key(old)) else { continue };
                member.relationship.grant = new.clone();
                self.relationships.insert(key(new), member);
            }
            for change in record.unmoved() {
                let (caller, reason) = (record.caller.clone(), record.reason.clone());
                match change {
                    Change::Write(new) => {
                        let member = Member {
                            relationship: new.clone(),
                            granted_by: record.granted_by.clone(),
                            caller,
                            granted_at: batch.time,
                            reason,
                        };
                        self.relationships.insert(key(&new.grant), member);
                    }
                    Change::Delete(grant) => drop(self.relationships.remove(&key(grant))),
                    Change::Policy { version, source } => {
                        let version = PolicyVersion {
                            version: *version,
                            name: source.name.clone(),
                            applied_at: batch.time,
                            caller,
                            reason,
                        };
                        self.policies.push((version, (**source).clone()));
                    }
                    Change::WriteRole(_) | Change::DeleteRole { .. } => {}
                }
            }
            record.side_changes.iter().for_each(|change| self.label(change));
            self.endings
                .extend(record.ended.iter().map(|ended| (ended.to_string(), (revision.number, record.position))));
            self.record(record.trail.iter().flat_map(|trail| trail.events(&record.changes)).map(|event| {
                let (revision, moment) = Stamp::Batch { previous, revision }.of(&event);
                AuditEvent { revision, moment, ..event }
            }));
        }
    }

    fn label(&mut self, change: &SideChange) {
        match change {
            SideChange::Label(labels) => {
                for new in labels {
                    let old = self.labels.entry(new.object.to_string()).or_default();
                    new.name.iter().for_each(|name| old.name.clone_from(name));
                    new.email.iter().for_each(|email| old.email.clone_from(email));
                }
            }
            SideChange::LearnAddress { subject, email } => {
                let old = self.labels.entry(subject.to_string()).or_default();
                old.email = if old.email.is_empty() { email } else { &old.email }.clone();
            }
            SideChange::Unlabel(objects) => objects.iter().for_each(|it| drop(self.labels.remove(&it.to_string()))),
            _ => {}
        }
    }

    fn record(&mut self, events: impl Iterator<Item = AuditEvent>) {
        let first = self.audit.last().map_or(1, |last| last.id + 1);
        self.audit.extend(events.zip(first..).map(|(event, id)| AuditEvent { id, ..event }));
    }
}

fn key(grant: &Grant) -> [String; 3] {
    [grant.resource.to_string(), grant.relation.to_string(), grant.subject.to_string()]
}

fn fits(wanted: Option<&String>, value: &str) -> bool {
    wanted.is_none_or(|wanted| wanted == value)
}

#[async_trait]
impl Ledger for MemoryLedger {
    async fn commit(&self, write: Write) -> Result<Receipt> {
        let (mut tables, base) = (self.tables.lock(), self.replica.current()?);
        tables.record(self.denials.take().into_iter().map(CheckEvent::into_audit_event));
        let judged = judge(&base, &mut tables.invites, &[(Arc::new(write), None)], self.replica.clock.now(), false);
        let entry = judged.entry(base.revision);
        let revision = entry.as_ref().map_or(base.revision, |entry| entry.revision);
        tables.store(&judged.batch, base.revision, revision);
        entry.map(|entry| self.replica.succeed(&base, Arc::new(base.then(judged.basis.after.clone(), entry))));
        let (ruling, _) = judged.rulings.first().ok_or_else(|| Error::internal("a write had no outcome"))?;
        ruling.outcome(base.revision, revision)
    }

    async fn invites(&self, _: Wanted) -> Result<Invites> {
        Ok(self.tables.lock().invites.clone())
    }

    async fn invites_to(
        &self,
        resource: &Object,
        roles: Option<Vec<String>>,
        before: Option<Uuid>,
        most: usize,
    ) -> Result<Vec<Invite>> {
        let is_visible =
            |invite: &Invite| roles.as_ref().is_none_or(|roles| roles.iter().any(|role| *role == invite.role));
        let is_wanted = |invite: &&Invite| {
            invite.resource == *resource && is_visible(invite) && before.is_none_or(|before| invite.id < before)
        };
        let mut found: Vec<Invite> = self.tables.lock().invites.by_id.values().filter(is_wanted).cloned().collect();
        found.sort_by_key(|invite| std::cmp::Reverse(invite.id));
        found.truncate(most);
        Ok(found)
    }

    async fn relationships(&self, filter: RelationshipFilter, most: usize) -> Result<Vec<Member>> {
        let is_wanted = |(key, member): &(&[String; 3], &Member)| {
            let [resource, relation, subject] = key;
            fits(filter.resource.as_ref(), resource)
                && fits(filter.resource_type.as_ref(), &member.relationship.grant.resource.ty)
                && fits(filter.relation.as_ref(), relation)
                && fits(filter.subject.as_ref(), subject)
                && !member.relationship.grant.is_mark()
                && filter.after.as_ref().is_none_or(|after| *key > after)
        };
        Ok(self
            .tables
            .lock()
            .relationships
            .iter()
            .filter(is_wanted)
            .take(most)
            .map(|(_, member)| member.clone())
            .collect())
    }

    async fn members(&self, roster: &Roster, most: usize) -> Result<Vec<Listed>> {
        let is_wanted = |member: &&Member| {
            let (grant, role) = (&member.relationship.grant, member.relationship.grant.relation.to_string());
            grant.resource == roster.resource
                && roster
                    .roles
                    .as_ref()
                    .map_or(!grant.is_mark() && !roster.links.contains(&role), |it| it.contains(&role))
                && roster.subject.as_ref().is_none_or(|subject| *subject == grant.subject)
                && !member.relationship.terms.has_expired(roster.now)
        };
        let tables = self.tables.lock();
        let listed = |member: &Member| {
            let caption = tables.labels.get(&member.relationship.grant.subject.object.to_string());
            Listed::of(member.clone(), caption.cloned().unwrap_or_default())
        };
        Ok(roster.page(tables.relationships.values().filter(is_wanted).map(listed), most))
    }

    async fn records(&self, grants: &[&Grant]) -> Result<Vec<Member>> {
        let tables = self.tables.lock();
        Ok(grants.iter().filter_map(|grant| tables.relationships.get(&key(grant)).cloned()).collect())
    }

    async fn labels(&self, names: &[String]) -> Result<HashMap<String, Caption>> {
        let tables = self.tables.lock();
        Ok(names.iter().filter_map(|name| Some((name.clone(), tables.labels.get(name)?.clone()))).collect())
    }

    async fn sort_keys(&self, keys: Vec<LabelKey>, search: Option<&str>) -> Result<Vec<(LabelKey, String)>> {
        let (keys, tables) = (hashbrown::HashSet::<LabelKey>::from_iter(keys), self.tables.lock());
        let found = tables.labels.iter().filter_map(|(object, Caption { name, email })| {
            let key = object.split_once(':').map(|(ty, id)| LabelKey::of(ty, id)).filter(|key| keys.contains(key))?;
            search.is_none_or(|it| fold(name).contains(it) || fold(email).contains(it)).then(|| (key, sort_key(name)))
        });
        Ok(found.collect())
    }

    async fn audit(&self, filter: AuditFilter, most: usize) -> Result<Vec<AuditEvent>> {
        let mut tables = self.tables.lock();
        tables.record(self.denials.take().into_iter().map(CheckEvent::into_audit_event));
        let shown = |event: &AuditEvent| filter.show(event.clone(), |name| tables.endings.get(name).copied());
        Ok(tables.audit.iter().rev().filter_map(shown).take(most).collect())
    }

    async fn policy_versions(&self, most: usize) -> Result<Vec<PolicyVersion>> {
        Ok(self.tables.lock().policies.iter().rev().take(most).map(|(version, _)| version.clone()).collect())
    }

    async fn policy(&self, version: i64) -> Result<Option<PolicySource>> {
        Ok(self
            .tables
            .lock()
            .policies
            .iter()
            .find(|(known, _)| known.version == version)
            .map(|(_, source)| source.clone()))
    }

    async fn admit(&self, _: &Policy) -> Result<()> {
        Ok(())
    }

    async fn log(&self, _: i64, _: i32, _: i64) -> Result<Vec<Part>> {
        Ok(Vec::new())
    }

    async fn large_part(&self, _: Revision, _: i32) -> Result<Option<LargePart>> {
        Ok(None)
    }
}
