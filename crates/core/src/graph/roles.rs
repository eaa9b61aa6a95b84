//! Custom roles: their definitions by scope, and their names interned as relations.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use imbl::{HashMap, OrdMap, Vector};
use smol_str::SmolStr;

use super::weight;
use crate::model::{CustomRole, Error, InField, Object, Reason, Result, effort, limits, quoted};
use crate::policy::{Policy, RelationId, SlotId, SlotKind, TypeId};

/// A custom role, checked against the policy.
#[derive(Debug)]
pub struct DefinedRole {
    /// With the permissions under their main names, sorted.
    pub definition: CustomRole,
    pub relation: RelationId,
    pub ty: TypeId,
    pub permissions: Vec<SlotId>,
    /// The bits of every slot that it gives, implied ones included.
    pub gives: FixedBitSet,
}

impl DefinedRole {
    /// Its `relation` is settled when it is added to a graph.
    pub fn compile(policy: &Policy, role: &CustomRole) -> Result<Self> {
        let scope = policy.type_named(&role.scope.ty).field("scope")?;
        let ty = policy.type_named(&role.resource_type).field("resource_type")?;
        if ty.custom_scope != Some(scope.id) {
            let message = format!("the policy lets no {} define custom roles for {}", scope.name, ty.name);
            return Err(Error::invalid(message).in_field("resource_type"));
        }
        let grantable =
            |name: &str| ty.find(name).filter(|slot| policy[*slot].kind == SlotKind::Permission { grantable: true });
        let unknown =
            |name: &str| ty.unknown("grantable permission", name, ty.names().filter(|name| grantable(name).is_some()));
        let mut permissions: Vec<SlotId> = role
            .permissions
            .iter()
            .map(|name| grantable(name).ok_or_else(|| unknown(name)))
            .collect::<Result<_>>()
            .field("permissions")?;
        if permissions.is_empty() {
            return Err(Error::invalid("is empty; a role needs at least one").in_field("permissions"));
        }
        if ty.find(&role.name).is_some() {
            let message =
                format!("the policy already uses the name {} on {}; choose another", quoted(&role.name), ty.name);
            return Err(Error::new(Reason::RoleExists, message));
        }
        permissions.sort_by_key(|slot| &policy[*slot].name);
        permissions.dedup();
        let mut gives = FixedBitSet::with_capacity(ty.slots.len());
        permissions.iter().for_each(|slot| gives.union_with(&policy[*slot].gives));
        let names = permissions.iter().map(|slot| policy[*slot].name.to_string()).collect();
        let definition = CustomRole { permissions: names, ..role.clone() };
        Ok(Self { definition, relation: RelationId::FIRST_CUSTOM, ty: ty.id, permissions, gives })
    }
}

#[derive(Clone, Debug, Default)]
pub struct CustomRoles {
    by_scope: HashMap<Object, OrdMap<RelationId, Arc<DefinedRole>>>,
    /// Each name's relation, and for each type how many scopes define it.
    by_name: HashMap<SmolStr, (RelationId, OrdMap<TypeId, usize>)>,
    names: HashMap<RelationId, SmolStr>,
    free: Vector<RelationId>,
    /// How many more names the tenants that are not in memory have, as far as that matters.
    elsewhere: usize,
    pub(super) bytes: u64,
}

impl CustomRoles {
    /// The relation for `name`, if any scope defines it for `ty`.
    pub fn relation(&self, ty: TypeId, name: &str) -> Option<RelationId> {
        self.by_name.get(name).filter(|(_, types)| types.contains_key(&ty)).map(|(relation, _)| *relation)
    }

    pub fn name_count(&self) -> usize {
        self.names.len() + self.elsewhere
    }

    pub fn name(&self, relation: RelationId) -> SmolStr {
        self.names.get(&relation).cloned().unwrap_or_default()
    }

    pub fn get(&self, scope: &Object, relation: RelationId) -> Option<&DefinedRole> {
        self.by_scope.get(scope)?.get(&relation).map(Arc::as_ref)
    }

    pub fn named(&self, scope: &Object, name: &str) -> Option<&DefinedRole> {
        self.get(scope, self.by_name.get(name)?.0)
    }

    pub fn in_scope(&self, scope: &Object) -> impl Iterator<Item = &DefinedRole> + use<'_> {
        self.by_scope.get(scope).into_iter().flat_map(OrdMap::values).map(Arc::as_ref)
    }

    pub fn all(&self) -> impl Iterator<Item = &DefinedRole> {
        self.by_scope.values().flat_map(OrdMap::values).map(Arc::as_ref)
    }

    /// The same roles under another policy, or those that do not fit it.
    pub(super) fn under(&self, policy: &Policy) -> Result<Self, Vec<(CustomRole, Error)>> {
        let mut roles = self.clone();
        let mut misfits = Vec::new();
        for old in self.all().take_while(|_| effort::spend(32)) {
            match DefinedRole::compile(policy, &old.definition) {
                Ok(new) => {
                    let scope = roles.by_scope.entry(old.definition.scope.clone()).or_default();
                    scope.insert(old.relation, Arc::new(DefinedRole { relation: old.relation, ..new }));
                }
                Err(error) => misfits.push((old.definition.clone(), error)),
            }
        }
        if misfits.is_empty() { Ok(roles) } else { Err(misfits) }
    }

    pub(super) fn insert(&mut self, mut role: DefinedRole) -> Result<()> {
        let CustomRole { scope, name, .. } = role.definition.clone();
        let known = self.named(&scope, &name).map(|old| (old.relation, old.ty));
        role.relation = match known {
            Some((relation, ty)) if ty == role.ty => relation,
            Some(_) => {
                return Err(Error::invalid("a custom role keeps its type; create another").in_field("resource_type"));
            }
            None => {
                let in_scope = self.by_scope.get(&scope).map_or(0, OrdMap::len);
                limits::at_most(in_scope + 1, limits::CUSTOM_ROLES_PER_SCOPE, "custom roles in one scope")?;
                self.count_name(name, role.ty)?
            }
        };
        self.bytes += weight::of_role(&role.definition);
        let old = self.by_scope.entry(scope).or_default().insert(role.relation, Arc::new(role));
        self.bytes -= old.map_or(0, |old| weight::of_role(&old.definition));
        Ok(())
    }

    fn count_name(&mut self, name: SmolStr, ty: TypeId) -> Result<RelationId> {
        if !self.by_name.contains_key(&name) {
            limits::at_most(self.name_count() + 1, limits::CUSTOM_ROLE_NAMES, "distinct names of custom roles")?;
        }
        let (relation, types) = self.by_name.entry(name.clone()).or_insert_with(|| {
            let next = RelationId::at(RelationId::FIRST_CUSTOM.index() + self.names.len());
            (self.free.pop_back().unwrap_or(next), OrdMap::new())
        });
        *types.entry(ty).or_default() += 1;
        self.names.insert(*relation, name);
        Ok(*relation)
    }

    /// Counts `name` as defined for `types` by a scope that is not here.
    pub(super) fn assume(&mut self, name: &SmolStr, types: &[TypeId], names_in_store: usize) -> Result<()> {
        self.elsewhere = 0;
        types.iter().try_for_each(|ty| self.count_name(name.clone(), *ty).map(drop))?;
        self.elsewhere = names_in_store.saturating_sub(self.names.len());
        Ok(())
    }

    pub(super) fn remove_scope(&mut self, scope: &Object) {
        let names: Vec<SmolStr> = self.in_scope(scope).map(|role| role.definition.name.clone()).collect();
        names.iter().for_each(|name| self.remove(scope, name));
    }

    /// The role's assignments must be gone already, since its relation may be given to another name.
    pub(super) fn remove(&mut self, scope: &Object, name: &str) {
        let Some(role) = self.named(scope, name) else { return };
        let DefinedRole { relation, ty, .. } = *role;
        self.bytes -= weight::of_role(&role.definition);
        if self.by_scope.get_mut(scope).is_some_and(|roles| roles.remove(&relation).is_some() && roles.is_empty()) {
            self.by_scope.remove(scope);
        }
        let Some((_, types)) = self.by_name.get_mut(name) else { return };
        if let Some(scopes @ 2..) = types.remove(&ty) {
            types.insert(ty, scopes - 1);
        }
        if types.is_empty() {
            self.by_name.remove(name);
            self.names.remove(&relation);
            self.free.push_back(relation);
        }
    }
}
