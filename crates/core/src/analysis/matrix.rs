//! The table of roles and permissions.

use std::sync::Arc;

use serde::Serialize;

pub use super::has::Has;
use super::sample::{Held, Sample, shown};
use super::sample_rows::naming_fields;
use crate::policy::{Policy, RelationId, SlotId};

/// The permissions of one type, against its own roles and those elsewhere that give any of them.
#[derive(Debug, Serialize)]
pub struct Table {
    #[serde(rename = "type")]
    pub ty: String,
    /// A role of another type is written `type#role`. A field that names a subject stands as a role.
    pub roles: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Debug, Serialize)]
pub struct Row {
    pub permission: String,
    pub cells: Vec<Has>,
}

fn by_role(policy: &Arc<Policy>) -> Vec<(RelationId, Held)> {
    let sample = Sample::new(policy.clone());
    let roles = policy.types.iter().flat_map(|ty| &ty.roles);
    let roles = roles.map(|role| (*role, sample.holder(*role)));
    let fields = policy.types_as_written().flat_map(|ty| naming_fields(policy, ty.id));
    let holders = roles.chain(fields.map(|(field, link)| (link, sample.named_holder(field))));
    holders.map(|(relation, holder)| (relation, holder.map(|holder| holder.gives).unwrap_or_default())).collect()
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
