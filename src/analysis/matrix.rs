//! The table of roles and permissions, and the difference between two such tables.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::Serialize;

use super::impact::former_name;
pub use super::sample::Has;
use super::sample::{Held, Sample, shown};
use crate::policy::{Policy, RelationId, SlotId};

/// The permissions of one type, against its own roles and those elsewhere that give any of them.
#[derive(Debug, Serialize)]
pub struct Table {
    #[serde(rename = "type")]
    pub ty: String,
    /// A role of another type is written `type#role`.
    pub roles: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Debug, Serialize)]
pub struct Row {
    pub permission: String,
    pub cells: Vec<Has>,
}

fn by_role(policy: &Arc<Policy>) -> Vec<(RelationId, Held)> {
    let (sample, roles) = (Sample::new(policy.clone()), policy.types.iter().flat_map(|ty| &ty.roles));
    roles.map(|role| (*role, sample.holder(*role).map(|holder| holder.gives).unwrap_or_default())).collect()
}

pub fn role_name(policy: &Policy, role: RelationId) -> String {
    format!("{}#{}", policy[policy[role].ty].name, policy[role].name)
}

pub fn tables(policy: &Arc<Policy>) -> Vec<Table> {
    let roles = by_role(policy);
    let mut tables = Vec::new();
    for (ty, shown) in policy.types.iter().zip(shown(policy)) {
        let is_own = |role: RelationId| policy[role].ty == ty.id;
        let columns: Vec<_> = roles
            .iter()
            .filter(|(role, gives)| is_own(*role) || gives.keys().any(|slot| policy[*slot].ty == ty.id))
            .collect();
        let row = |slot: SlotId| Row {
            permission: policy[slot].name.to_string(),
            cells: columns.iter().map(|(_, gives)| gives.get(&slot).copied().unwrap_or(Has::No)).collect(),
        };
        let rows: Vec<Row> = shown.into_iter().map(row).collect();
        let names = columns
            .iter()
            .map(|(role, _)| if is_own(*role) { policy[*role].name.to_string() } else { role_name(policy, *role) });
        tables.extend((!rows.is_empty()).then(|| Table { ty: ty.name.to_string(), roles: names.collect(), rows }));
    }
    tables
}

/// How one role differs from one policy to the next.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct RoleChange {
    pub role: String,
    /// `added`, `removed`, `changed` or `renamed from NAME`. For a permission, `now audited` or `no longer audited`.
    pub change: String,
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

pub fn diff(old: &Arc<Policy>, new: &Arc<Policy>) -> Vec<RoleChange> {
    let named = |policy: &Arc<Policy>| -> BTreeMap<String, BTreeSet<String>> {
        let label = |(slot, has): (SlotId, Has)| {
            has.mark(&format!("{} on {}", policy[slot].name, policy[policy[slot].ty].name))
        };
        by_role(policy)
            .into_iter()
            .map(|(role, gives)| (role_name(policy, role), gives.into_iter().map(label).collect()))
            .collect()
    };
    let (mut before, after, none) = (named(old), named(new), BTreeSet::new());
    let mut changes = Vec::new();
    for role in &new.relations {
        let ty = &new[role.ty].name;
        let Some(from) = former_name(old, new, ty, &role.name) else { continue };
        let (gave, now) = (before.remove(&format!("{ty}#{from}")).unwrap_or_default(), format!("{ty}#{}", role.name));
        changes.push(RoleChange::note(now.clone(), format!("renamed from {from}")));
        before.entry(now).or_default().extend(gave);
    }
    let roles: BTreeSet<&String> = before.keys().chain(after.keys()).collect();
    let compare = |role: &String| {
        let (before, after) = (before.get(role), after.get(role));
        let change = before.map_or("added", |_| after.map_or("removed", |_| "changed"));
        let only = |side: Option<&BTreeSet<String>>, other: Option<_>| {
            side.unwrap_or(&none).difference(other.unwrap_or(&none)).cloned().collect()
        };
        (before != after).then(|| RoleChange {
            gains: only(after, before),
            loses: only(before, after),
            ..RoleChange::note(role.clone(), change.to_owned())
        })
    };
    changes.extend(roles.into_iter().filter_map(compare));
    let [was_audited, is_audited] = [old, new].map(|policy| audited(policy));
    for (own, other, change) in
        [(&is_audited, &was_audited, "now audited"), (&was_audited, &is_audited, "no longer audited")]
    {
        changes.extend(own.difference(other).map(|name| RoleChange::note(name.clone(), change.to_owned())));
    }
    changes
}

fn audited(policy: &Policy) -> BTreeSet<String> {
    let slots = policy.audited.iter().map(|slot| &policy[*slot]);
    slots.map(|slot| format!("{}#{}", policy[slot.ty].name, slot.name)).collect()
}

impl RoleChange {
    fn note(role: String, change: String) -> Self {
        Self { role, change, gains: Vec::new(), loses: Vec::new() }
    }
}
