//! The roles and permissions of a scope, as a screen shows them.

use fixedbitset::FixedBitSet;

use crate::graph::Graph;
use crate::model::Object;
use crate::policy::{Policy, SlotKind, Type};

#[derive(Clone)]
pub struct Role {
    /// Its place in the list: the policy's roles as written, then custom ones by name.
    pub(super) key: String,
    pub name: String,
    pub description: String,
    pub resource_type: String,
    pub permissions: Vec<String>,
    pub custom: bool,
    pub rank: u32,
}

pub struct Permission {
    pub name: String,
    pub description: String,
    pub resource_type: String,
    pub aliases: Vec<String>,
    pub grantable: bool,
}

/// The scope's own type, and those that it defines custom roles for.
fn types_in<'a>(policy: &'a Policy, scope: &'a Type) -> impl Iterator<Item = &'a Type> {
    std::iter::once(scope)
        .chain(policy.types_as_written().filter(|ty| ty.id != scope.id && ty.custom_scope == Some(scope.id)))
}

fn permissions_in(policy: &Policy, ty: &Type, held: &FixedBitSet) -> Vec<String> {
    let slots = ty.sorted.iter().map(|slot| &policy[*slot]);
    slots
        .filter(|slot| matches!(slot.kind, SlotKind::Permission { .. }) && held.contains(slot.bit))
        .map(|slot| slot.name.to_string())
        .collect()
}

/// Each role that can be given in `scope`.
pub fn roles(graph: &Graph, scope: &Object, scope_type: &Type) -> Vec<Role> {
    let (policy, mut roles) = (graph.policy(), Vec::new());
    for (ty, relation) in
        types_in(policy, scope_type).flat_map(|ty| ty.roles.iter().map(move |role| (ty, &policy[*role])))
    {
        let mut held = FixedBitSet::new();
        relation
            .role
            .iter()
            .flat_map(|role| &role.includes)
            .for_each(|role| held.union_with(&policy[policy[*role].slot].gives));
        let role = Role {
            key: format!("0{:08}", roles.len()),
            name: relation.name.to_string(),
            description: policy[relation.slot].description.clone(),
            resource_type: ty.name.to_string(),
            permissions: permissions_in(policy, ty, &held),
            custom: false,
            rank: relation.role.as_ref().and_then(|role| role.rank).map_or(0, u32::from),
        };
        roles.push(role);
    }
    for custom in graph.roles().in_scope(scope) {
        let role = Role {
            key: format!("1{}", custom.definition.name),
            name: custom.definition.name.to_string(),
            description: custom.definition.description.clone(),
            resource_type: custom.definition.resource_type.to_string(),
            permissions: permissions_in(policy, &policy[custom.ty], &custom.gives),
            custom: true,
            rank: 0,
        };
        roles.push(role);
    }
    roles.sort_by(|a, b| a.key.cmp(&b.key));
    roles
}

pub fn catalogue(policy: &Policy, scope: &Type) -> Vec<Permission> {
    let slots = types_in(policy, scope).flat_map(|ty| ty.permissions.iter().map(move |slot| (ty, &policy[*slot])));
    slots
        .map(|(ty, slot)| Permission {
            name: slot.name.to_string(),
            description: slot.description.clone(),
            resource_type: ty.name.to_string(),
            aliases: slot.aliases.clone(),
            grantable: ty.custom_scope.is_some() && slot.kind == SlotKind::Permission { grantable: true },
        })
        .collect()
}
