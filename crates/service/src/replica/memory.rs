//! [`Storage`] with no database, for case files. Writes go through the same rules and the same batching.

use std::collections::BTreeMap;
use std::sync::Arc;

use async_trait::async_trait;
use hashbrown::{HashMap, HashSet};
use parking_lot::Mutex;
use rolegate_core::graph::Graph;
use rolegate_core::model::label::LabelKey;
use rolegate_core::model::{
    AuditEvent, AuditFilter, Change, Erasure, Error, Grant, Invite, InviteFilter, Listed, Member, MemberSelection,
    Object, Outcome, PolicySource, Result, Revision, Search, SideChange, StoredLabel, Within,
};
use rolegate_core::policy::Policy;
use rolegate_core::rules::{Command, Invites, Write, audit};
use rolegate_store::{Batch, LargePart, Part, PolicyVersion, RelationshipFilter, Stamp, Wanted};
use uuid::Uuid;

use super::judge::judge;
use super::memory_labels::MemoryLabels;
use super::{AllowStore, CheckEvent, Denials, Receipt, Replica, Snapshot, Storage};

pub struct MemoryStorage {
    replica: Arc<Replica>,
    denials: Arc<Denials>,
    tables: Arc<Mutex<Tables>>,
}

#[derive(Default)]
struct Tables {
    relationships: BTreeMap<[String; 3], Member>,
    invites: Invites,
    labels: MemoryLabels,
    audit: Vec<AuditEvent>,
    endings: HashMap<String, (i64, i16)>,
    policies: Vec<(PolicyVersion, PolicySource)>,
}

impl MemoryStorage {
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
                let caller = record.caller.clone();
                let reason = record.reason.clone();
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
                    _ => {}
                }
            }
            self.endings
                .extend(record.ended.iter().map(|ended| (ended.to_string(), (revision.number, record.position))));
            self.record(record.trail.iter().flat_map(|trail| trail.events(&record.changes)).map(|event| {
                let (revision, moment) = Stamp::Batch { previous, revision }.of(&event);
                AuditEvent { revision, moment, ..event }
            }));
        }
    }

    /// Strikes what the labels of `subject` said, and their `addresses`, from the events and the reasons.
    fn erase(&mut self, subject: &Object, addresses: &[String], graph: &Graph) -> Result<()> {
        let names: Vec<String> = self.labels.of(subject).map(|(_, label)| label.name.clone()).collect();
        let id = subject.to_string();
        let is_own = |event: &AuditEvent| event.subject == id || event.actor == id;
        let accepted = self.audit.iter().filter(|event| is_own(event)).filter_map(AuditEvent::accepted_address);
        let addresses: Vec<String> = accepted.map(str::to_owned).chain(addresses.iter().cloned()).collect();
        self.invites.by_id.retain(|_, invite| !addresses.iter().any(|address| invite.is_for(address)));
        let erasure = Erasure::new(subject.clone(), &names, &addresses)?;
        let tenant_types = graph.policy().tenant_types();
        let is_tenant = |scope: &&String| {
            tenant_types.is_empty() || tenant_types.iter().any(|ty| scope.split(':').next() == Some(ty))
        };
        let own = self.audit.iter().filter(|event| is_own(event) && event.outcome == Outcome::Changed);
        let mut places: HashSet<String> = own.flat_map(|event| &event.scopes).filter(is_tenant).cloned().collect();
        places.extend(self.labels.of(subject).map(|(place, _)| place.clone()));
        for event in &mut self.audit {
            let is_in_no_log = event.resource.is_empty() || event.scopes.is_empty();
            let is_near = is_own(event) || is_in_no_log || event.scopes.iter().any(|it| places.contains(it));
            erasure.strike_event(event, is_near);
        }
        let is_near = |resource: &Object| audit::scopes(graph, resource.view()).any(|it| places.contains(&it));
        for member in self.relationships.values_mut() {
            erasure.strike(&mut member.reason, is_near(&member.relationship.grant.resource));
        }
        for invite in self.invites.by_id.values_mut() {
            erasure.strike(&mut invite.reason, is_near(&invite.resource));
        }
        Ok(())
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
impl Storage for MemoryStorage {
    async fn commit(&self, write: Write) -> Result<Receipt> {
        let mut tables = self.tables.lock();
        let base = self.replica.current()?;
        tables.record(self.denials.take().into_iter().map(CheckEvent::into_audit_event));
        if let Command::DeleteSubject { subject, .. } = &write.command {
            let addresses = tables.labels.of(subject).map(|(_, label)| (subject.clone(), label.email.clone()));
            tables.invites.addresses = addresses.collect();
        }
        let judged = judge(&base, &mut tables.invites, &[(Arc::new(write), None)], &self.replica, false);
        let entry = judged.entry(base.revision);
        let revision = entry.as_ref().map_or(base.revision, |entry| entry.revision);
        tables.store(&judged.batch, base.revision, revision);
        for change in judged.batch.records.iter().flat_map(|record| &record.side_changes) {
            if let SideChange::Erase { subject, addresses, .. } = change {
                tables.erase(subject, addresses, &judged.basis.after)?;
            }
            tables.labels.apply(change);
        }
        entry.map(|entry| self.replica.succeed(&base, Arc::new(base.then(judged.basis.after.clone(), entry))));
        let (judgement, _) = judged.judgements.first().ok_or_else(|| Error::internal("a write had no outcome"))?;
        judgement.outcome(base.revision, revision)
    }

    async fn invites(&self, _: Wanted) -> Result<Invites> {
        Ok(self.tables.lock().invites.clone())
    }

    async fn invites_to(
        &self,
        resource: &Object,
        filter: Option<InviteFilter>,
        before: Option<Uuid>,
        most: usize,
    ) -> Result<Vec<Invite>> {
        let is_visible = |invite: &Invite| filter.as_ref().is_none_or(|filter| filter.shows(invite));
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
                && filter.after.as_ref().is_none_or(|after| *key > after)
        };
        let tables = self.tables.lock();
        Ok(tables.relationships.iter().filter(is_wanted).take(most).map(|(_, member)| member.clone()).collect())
    }

    async fn members(&self, selection: &MemberSelection, most: usize) -> Result<Vec<Member>> {
        let is_wanted = |member: &&Member| {
            let grant = &member.relationship.grant;
            let role = member.relationship.grant.relation.to_string();
            grant.resource == selection.resource
                && selection.roles.as_ref().map_or(!selection.links.contains(&role), |it| it.contains(&role))
                && selection.subject.as_ref().is_none_or(|subject| *subject == grant.subject)
                && !member.relationship.terms.has_expired(selection.now)
        };
        let tables = self.tables.lock();
        let all = tables.relationships.values().filter(is_wanted).cloned().map(Listed::of);
        Ok(selection.page(all, most).into_iter().map(|line| line.member).collect())
    }

    async fn records(&self, grants: &[&Grant]) -> Result<Vec<Member>> {
        let tables = self.tables.lock();
        Ok(grants.iter().filter_map(|grant| tables.relationships.get(&key(grant)).cloned()).collect())
    }

    async fn labels(&self, wanted: Vec<(String, String)>) -> Result<HashMap<(String, String), StoredLabel>> {
        let labels = &self.tables.lock().labels.all;
        Ok(wanted.into_iter().filter_map(|key| labels.get(&key).map(|label| (key, label.clone()))).collect())
    }

    async fn folded_labels(
        &self,
        _: Vec<LabelKey>,
        within: &Within,
        _: Option<&Search>,
    ) -> Result<HashMap<LabelKey, StoredLabel>> {
        let tables = self.tables.lock();
        let mut labels: HashMap<LabelKey, StoredLabel> = HashMap::new();
        for place in within.places() {
            for ((object, _), label) in tables.labels.all.iter().filter(|((_, own), _)| own == place) {
                let Some((ty, id)) = object.split_once(':') else { continue };
                let folded = StoredLabel { name: Search::fold(&label.name), email: Search::fold(&label.email) };
                labels.entry(LabelKey::of(ty, id)).or_default().fill_from(&folded);
            }
        }
        Ok(labels)
    }

    async fn endings(&self, names: &[String]) -> Result<HashMap<String, (i64, i16)>> {
        let endings = &self.tables.lock().endings;
        Ok(names.iter().filter_map(|name| Some((name.clone(), *endings.get(name)?))).collect())
    }

    async fn audit(&self, filter: AuditFilter, most: usize) -> Result<Vec<AuditEvent>> {
        let mut tables = self.tables.lock();
        tables.record(self.denials.take().into_iter().map(CheckEvent::into_audit_event));
        let shown = |event: &AuditEvent| filter.show(event.clone(), |name| tables.endings.get(name).copied());
        Ok(tables.audit.iter().rev().filter_map(shown).take(most).collect())
    }

    async fn last_event(&self) -> Result<i64> {
        Ok(self.tables.lock().audit.last().map_or(0, |last| last.id))
    }

    async fn purge_events(&self, tenant: &Object, last: i64) -> Result<u64> {
        let tenant = tenant.to_string();
        let is_own = |event: &mut AuditEvent| event.id <= last && event.goes_with(&tenant);
        Ok(self.tables.lock().audit.extract_if(.., is_own).count() as u64)
    }

    async fn policy_versions(&self, most: usize) -> Result<Vec<PolicyVersion>> {
        Ok(self.tables.lock().policies.iter().rev().take(most).map(|(version, _)| version.clone()).collect())
    }

    async fn policy(&self, version: i64) -> Result<Option<PolicySource>> {
        let policies = &self.tables.lock().policies;
        Ok(policies.iter().find(|(known, _)| known.version == version).map(|(_, source)| source.clone()))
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
