//! `ListAuditEvents`. A log has what lies beneath its resource, but stops at any type whose own rule does not admit
//! the reader. The store keeps closed tenants out. Of the other types there may be millions, so those are judged here,
//! for the events that are read.

use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexSet;
use rolegate_core::eval::Evaluator;
use rolegate_core::graph::NodeId;
use rolegate_core::model::{
    AuditEvent, AuditFilter, Change, Context, InField, Object, ObjectRef, Outcome, Result, gaps, limits, scope_name,
};
use rolegate_core::policy::{Policy, Type};
use rolegate_core::rules::{Actor, Visibility, as_placed, read};

use super::decider::Start;
use super::reads::relayed;
use super::{Listing, Pager, Reader, Service, View};

fn has_own_rule(ty: &Type) -> bool {
    ty.rules.audit.is_some() && !ty.is_tenant
}

fn type_of<'a>(policy: &'a Policy, name: &str) -> Option<&'a Type> {
    policy.find_type(name.split_once(':')?.0)
}

/// Whether `event` is about a resource with a rule of its own that was refused, and so is filed under its parent.
fn is_of_unmade(policy: &Policy, event: &AuditEvent) -> bool {
    event.scopes.first().is_none_or(|first| scope_name(first) != event.resource)
        && type_of(policy, &event.resource).is_some_and(has_own_rule)
}

/// The type whose rule decides on `event`, and its scopes from there on, unless that rule let the reader into `log`.
fn deciding<'p, 'e>(policy: &'p Policy, event: &'e AuditEvent, log: &str) -> Option<(&'p Type, &'e [String])> {
    if is_of_unmade(policy, event) {
        return Some((type_of(policy, &event.resource)?, &event.scopes));
    }
    let mut beneath = event.scopes.iter().take_while(|scope| *scope != log).map(|scope| type_of(policy, scope));
    let first = beneath.position(|ty| ty.is_some_and(|ty| ty.rules.audit.is_some()))?;
    let ty = type_of(policy, &event.scopes[first]).filter(|ty| has_own_rule(ty))?;
    Some((ty, &event.scopes[first..]))
}

/// What the reader did themself shows anyway. A role that went along with a removal would tell who has what.
fn is_own_doing(event: &AuditEvent, reader: &str) -> bool {
    let takes_a_role = |change: &Change| match change {
        Change::Delete(grant) => grant.relation != "parent",
        other => matches!(other, Change::Lift(_)),
    };
    let is_side_effect = match event.action.as_str() {
        "RemoveMember" => event.changes.iter().all(takes_a_role),
        "DeleteResource" => event.detail.strip_prefix("deleted ") != Some(&event.resource),
        _ => false,
    };
    event.actor == reader && event.outcome == Outcome::Changed && !is_side_effect
}

/// Some events, and when the resources among their scopes last ceased to exist.
struct Batch {
    events: Vec<AuditEvent>,
    endings: HashMap<String, (i64, i16)>,
}

fn shown_events(
    eval: Evaluator<'_>,
    actor: &Actor,
    log: &str,
    Batch { events, endings }: &Batch,
) -> Result<Vec<AuditEvent>> {
    let graph = eval.graph;
    let visibility = Visibility::new(eval, actor)?;
    let reader = actor.name();
    let mut verdicts = HashMap::new();
    let mut shown = Vec::new();
    for event in events {
        // Another resource may have its id by now, even in another tenant.
        let living = |name: &String| {
            let is_same_life = endings.get(name).is_none_or(|ended| *ended < event.moment);
            let node = graph.find(ObjectRef::parse(name).ok().filter(|_| is_same_life)?);
            graph.exists(node).then_some(node)
        };
        let is_open = deciding(graph.policy(), event, log).is_none_or(|(ty, scopes)| {
            let Some((place, node)) =
                scopes.iter().enumerate().find_map(|(place, scope)| Some((place, living(scope)?)))
            else {
                return false;
            };
            let is_there = place == 0 && !is_of_unmade(graph.policy(), event);
            let judge = || if is_there { visibility.reads_log(node) } else { visibility.reads_former_log(ty.id, node) };
            *verdicts.entry((node, (!is_there).then_some(ty.id))).or_insert_with(judge)
        });
        if is_open {
            shown.push(event.clone());
        } else if is_own_doing(event, &reader) {
            let mut event = event.clone();
            let is_side_effect = ["RemoveMember", "DeleteResource"].contains(&event.action.as_str());
            let is_known = |change: &Change| {
                matches!(change, Change::Write(_)) || change.grant().is_some_and(|it| it.relation == "parent")
            };
            event.changes.retain(|change| !is_side_effect || is_known(change));
            shown.push(event);
        }
    }
    Ok(shown)
}

impl Service {
    pub async fn audit(&self, reader: Reader, filter: AuditFilter, pager: Pager) -> Result<Listing<AuditEvent>> {
        let before_id = pager.cursor(|id| id.parse().ok())?;
        let is_operator = reader.actor == Actor::Operator;
        let resource = filter.resource.as_deref().map(Object::parse).transpose().field("resource")?;
        // An operator's read rests on nothing in the graph, so it need not wait for a large write.
        let name = filter.resource.clone().filter(|_| !is_operator).unwrap_or_default();
        let view = if is_operator {
            self.latest(&name, Context::new()).await?
        } else {
            self.latest_for(&reader, &name).await?
        };
        let actor = reader.actor.clone();
        let log = resource.clone();
        let rule = move |eval: Evaluator<'_>| as_placed(eval, |eval| read::audit(eval, &actor, log.as_ref()));
        let (mut view, parts) = self.decider.gather(view, &name, Start::OnWorker, rule).await?;
        let reader_limits = parts.ok_or_else(relayed)?.value.into_iter().flatten().reduce(|mut all, part| {
            all.open.extend(part.open);
            all
        });
        let revision = view.snapshot.token.clone();
        let filter = AuditFilter { reader_limits, before_id, earlier_lives: is_operator, with_scopes: false, ..filter };
        let policy = view.snapshot.graph.shared_policy();
        let mut may_stop = false;
        if let Some(resource) = resource.filter(|_| !is_operator) {
            may_stop = policy.has_beneath(policy.type_named(&resource.ty)?.id, has_own_rule);
            let ruled = gaps::ignoring(|| {
                let graph = &view.snapshot.graph;
                let is_ruled = |node: &NodeId| graph.type_of(*node).rules.audit.is_some();
                graph.lineage(graph.find(resource.view())).find(is_ruled).map(|node| graph.object(node))
            });
            view = self.record_read(view, &reader, Vec::from_iter(ruled), |rules| Vec::from_iter(rules.audit)).await?;
        }
        let found = match may_stop {
            true => self.open_events(view, reader.actor, filter, pager.fetch()).await?,
            false => {
                let queue = filter.resource.as_ref().and_then(|it| view.queue_key(it));
                self.read(queue, self.storage.audit(filter, pager.fetch())).await?
            }
        };
        Ok(pager.listing(found, |event| event.id.to_string(), revision))
    }

    /// Reads on until it has `most` events that the actor may see, or there are no more.
    async fn open_events(
        &self,
        mut view: View,
        actor: Actor,
        mut filter: AuditFilter,
        most: usize,
    ) -> Result<Vec<AuditEvent>> {
        let log = Arc::new(filter.resource.clone().unwrap_or_default());
        let policy = view.snapshot.graph.shared_policy();
        let mut found = Vec::new();
        let mut size = most;
        let mut bytes = 0;
        filter.with_scopes = true;
        loop {
            let read = async {
                let events = self.storage.audit(filter.clone(), size).await?;
                let scopes = events.iter().filter_map(|event| deciding(&policy, event, &log)).flat_map(|(_, it)| it);
                let names: IndexSet<String> = scopes.cloned().collect();
                Ok(Batch { endings: self.storage.endings(&Vec::from_iter(names)).await?, events })
            };
            let batch = self.read(view.queue_key(&log), read).await?;
            let count = batch.events.len();
            let total = |bytes: fn(&AuditEvent) -> usize| batch.events.iter().map(bytes).sum::<usize>();
            let may_be_cut = total(AuditEvent::scope_bytes) > AuditFilter::SCOPE_BYTES
                || total(AuditEvent::least_bytes) > limits::PAGE_BYTES;
            filter.before_id = batch.events.last().map(|event| event.id);
            let reader = actor.clone();
            let name = log.clone();
            let shown: Vec<AuditEvent>;
            (view, shown) =
                self.admit(view, &log, move |eval: Evaluator<'_>| shown_events(eval, &reader, &name, &batch)).await?;
            let is_all_open = shown.len() == count;
            bytes += shown.iter().map(AuditEvent::least_bytes).sum::<usize>();
            found.extend(shown.into_iter().map(|event| AuditEvent { scopes: Vec::new(), ..event }));
            if (is_all_open && !may_be_cut) || found.len() >= most || (bytes > limits::PAGE_BYTES && found.len() > 2) {
                found.truncate(most);
                return Ok(found);
            }
            size = (2 * size).min(limits::BATCH).max(most);
        }
    }
}
