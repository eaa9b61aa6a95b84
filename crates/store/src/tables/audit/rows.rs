//! Events as rows. The events of one write differ only in their resources, so many share a row.

use std::collections::BTreeSet;

use rolegate_core::model::{AuditEvent, Change, digest, limits, scope_name};
use rolegate_core::rules::audit::AuditTrail;

use crate::{StoreResult, packing, to_json};

/// Changes after which a bundle is closed.
const CHANGES_IN_A_BUNDLE: usize = 512;

/// What a name is to an event.
#[derive(Clone, Copy)]
pub enum Key {
    Resource,
    Subject,
    Actor,
}

impl Key {
    /// The same as `rolegate.audit_keys` gives.
    pub fn of(self, name: &str) -> i64 {
        digest(&[["r", "s", "a"][self as usize], name])
    }
}

/// An event's resource, scopes and changes.
pub type Particulars = (String, Vec<String>, Vec<Change>);

pub struct Packed {
    /// Without its changes.
    pub event: AuditEvent,
    pub changes: String,
    pub bundle: Option<Vec<u8>>,
    pub keys: BTreeSet<i64>,
}

fn keys(events: &[AuditEvent]) -> BTreeSet<i64> {
    let mut resources = BTreeSet::new();
    let mut subjects = BTreeSet::new();
    for event in events {
        resources.extend(event.scopes.iter().chain([&event.resource]).map(|scope| scope_name(scope)));
        subjects.extend(event.changes.iter().filter_map(Change::subject));
    }
    let shared = events.iter().take(1).flat_map(|it| [(Key::Subject, it.subject.as_str()), (Key::Actor, &it.actor)]);
    let named = resources.into_iter().map(|name| (Key::Resource, name)).chain(shared);
    let keys = named.filter(|(_, name)| !name.is_empty()).map(|(key, name)| key.of(name));
    keys.chain(subjects.into_iter().map(|it| Key::Subject.of(&it.to_string()))).collect()
}

impl Packed {
    pub fn single(mut event: AuditEvent) -> StoreResult<Self> {
        let keys = keys(std::slice::from_ref(&event));
        Ok(Self { changes: to_json(&std::mem::take(&mut event.changes))?, event, bundle: None, keys })
    }

    pub(super) fn bundle(headline: &AuditEvent, tenants: Vec<String>, events: &[AuditEvent]) -> StoreResult<Self> {
        let particulars: Vec<_> = events.iter().map(|it| (&it.resource, &it.scopes, &it.changes)).collect();
        let event = AuditEvent { resource: String::new(), scopes: tenants, ..headline.clone() };
        Ok(Self { event, changes: "[]".to_owned(), bundle: Some(packing::pack(&particulars)?), keys: keys(events) })
    }
}

/// The events of a bundle lie in the same tenants, and none is about a tenant. So a reader from above can pass it by.
pub fn pack<'a>(trail: &'a AuditTrail, changes: &'a [Change]) -> impl Iterator<Item = StoreResult<Packed>> {
    let tenants =
        |event: &AuditEvent| event.scopes.iter().filter(|it| trail.is_tenant(it)).cloned().collect::<Vec<_>>();
    let mut events = trail.events(changes).peekable();
    std::iter::from_fn(move || {
        let first = events.next()?;
        if events.peek().is_none() || trail.is_tenant(&first.resource) {
            return Some(Packed::single(first));
        }
        let within = tenants(&first);
        let mut count = first.changes.len();
        let mut bundle = vec![first];
        let belongs = |next: &AuditEvent| {
            !trail.is_tenant(&next.resource) && next.scopes.iter().filter(|it| trail.is_tenant(it)).eq(&within)
        };
        while bundle.len() < limits::EVENTS_IN_A_ROW
            && count < CHANGES_IN_A_BUNDLE
            && let Some(next) = events.next_if(belongs)
        {
            count += next.changes.len();
            bundle.push(next);
        }
        Some(Packed::bundle(&trail.headline, within, &bundle))
    })
}
