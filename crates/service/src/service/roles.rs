//! The roles and permissions of a scope, as a screen shows them.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use rolegate_core::eval::Evaluator;
use rolegate_core::graph::NodeId;
use rolegate_core::model::Object;
use rolegate_core::policy::{Policy, RelationId, SlotKind, Type, TypeId};

#[derive(Clone, Default)]
pub struct Role {
    /// Its place in the list: the policy's roles as written, then custom ones by name.
    pub(super) key: String,
    pub name: String,
    pub description: String,
    pub resource_type: String,
    pub permissions: Vec<String>,
    pub custom: bool,
    /// Whether it is a custom role of this very scope.
    pub is_defined_here: bool,
    pub rank: u32,
    /// Its unexpired grants on the scope or, if it is of another type, beneath the scope.
    pub holders: usize,
    pub can_assign: bool,
    pub can_invite: bool,
}

pub struct Permission {
    pub name: String,
    pub description: String,
    pub resource_type: String,
    pub aliases: Vec<String>,
    pub grantable: bool,
    /// Whether it has a rule of its own, beside the roles that grant it.
    pub has_rule: bool,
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

fn holders(eval: Evaluator<'_>, scope: NodeId, scope_type: &Type) -> HashMap<RelationId, usize> {
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let mut counts = HashMap::new();
    let others: Vec<TypeId> = types_in(policy, scope_type).skip(1).map(|ty| ty.id).collect();
    let on_the_way: Vec<TypeId> =
        others.iter().flat_map(|ty| policy.ancestor_types(*ty)).chain(others.clone()).collect();
    // A role above the tenants is no reason to look into them all.
    let enter = |_, child: &Type| {
        on_the_way.contains(&child.id) && child.id != scope_type.id && (scope_type.is_tenanted || !child.is_tenanted)
    };
    let places = if scope == NodeId::UNKNOWN { Vec::new() } else { graph.subtree_where(scope, enter) };
    for place in places.into_iter().filter(|place| *place == scope || others.contains(&graph.ty(*place))) {
        graph
            .holder_counts(place, eval.now)
            .into_iter()
            .for_each(|(role, count)| *counts.entry(role).or_default() += count);
    }
    counts
}

/// Each role that can be given in `scope`, with nothing said yet of who may.
pub fn roles(eval: Evaluator<'_>, scope: &Object, scope_type: &Type) -> Vec<Role> {
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let node = eval.graph.find(scope.view());
    let mut roles = Vec::new();
    let counts = holders(eval, node, scope_type);
    let holders = |role: RelationId| counts.get(&role).copied().unwrap_or(0);
    for (ty, id) in types_in(policy, scope_type).flat_map(|ty| ty.roles.iter().map(move |role| (ty, *role))) {
        let relation = &policy[id];
        let mut held = FixedBitSet::new();
        relation
            .role
            .iter()
            .flat_map(|role| &role.includes)
            .for_each(|role| held.union_with(&policy[policy[*role].slot].gives));
        roles.push(Role {
            key: format!("0{:08}", roles.len()),
            name: relation.name.to_string(),
            description: policy[relation.slot].description.clone(),
            resource_type: ty.name.to_string(),
            permissions: permissions_in(policy, ty, &held),
            rank: relation.role.as_ref().and_then(|role| role.rank).map_or(0, u32::from),
            holders: holders(id),
            ..Role::default()
        });
    }
    let is_defined_above = node != NodeId::UNKNOWN && scope_type.custom_scope != Some(scope_type.id);
    let from_above = is_defined_above.then(|| graph.custom_roles_at(node)).into_iter().flatten();
    for custom in graph.roles().in_scope(scope).chain(from_above) {
        roles.push(Role {
            key: format!("1{}{}", custom.definition.name, if custom.definition.scope == *scope { "" } else { "\n" }),
            name: custom.definition.name.to_string(),
            description: custom.definition.description.clone(),
            resource_type: custom.definition.resource_type.to_string(),
            permissions: permissions_in(policy, &policy[custom.ty], &custom.gives),
            custom: true,
            is_defined_here: custom.definition.scope == *scope,
            holders: holders(custom.relation),
            ..Role::default()
        });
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
            has_rule: slot.kind != SlotKind::Permission { grantable: true },
            grantable: ty.custom_scope.is_some() && slot.kind == SlotKind::Permission { grantable: true },
        })
        .collect()
}
