//! Takes a [`PartialGraph`] through the log. It applies what is about its own tenants and passes over the rest. Where it
//! cannot tell that a tenant stays whole, it lets that tenant go.

use hashbrown::HashMap;

use super::partial::key;
use super::{Graph, PartialGraph, weight};
use crate::model::{Change, Footprint, Grant, Object, Result, TenantKey};
use crate::policy::Policy;

impl PartialGraph {
    /// Applies one revision. False if the shared part has to be loaded afresh, and then this is of no use.
    pub fn follow(&mut self, mut changes: &[Change], footprints: &[Footprint], is_large: bool) -> Result<bool> {
        for footprint in footprints {
            if is_large || footprint.is_left_out {
                if footprint.shared {
                    return Ok(false);
                }
                self.drop_by_keys(footprint.tenants.iter().copied());
            } else if !changes
                .split_off(..footprint.changes)
                .map_or(Ok(false), |it| self.follow_write(it, footprint.regroups))?
            {
                return Ok(false);
            }
        }
        Ok(changes.is_empty())
    }

    /// Those here that are no real tenant, but may have some beneath them.
    fn around_tenants(&self) -> Vec<Object> {
        let policy = self.graph.policy();
        let types = policy.types_as_written().filter(|ty| ty.is_tenanted && !ty.is_tenant);
        let types = types.filter(|ty| policy.has_beneath(ty.id, |below| below.is_tenant));
        types.flat_map(|ty| self.tenants().filter(|(top, _)| top.ty == ty.name)).map(|(top, _)| top.clone()).collect()
    }

    fn drop_by_keys(&mut self, keys: impl Iterator<Item = TenantKey>) {
        let mut tops = self.around_tenants();
        for wanted in keys {
            let from = self.tenants.range((wanted, Object { ty: "".into(), id: "".into() })..);
            tops.extend(from.take_while(|((key, _), _)| *key == wanted).map(|((_, top), _)| top.clone()));
        }
        tops.iter().for_each(|top| self.evict(top));
        self.mentions.clear();
    }

    fn follow_write(&mut self, changes: &[Change], regroups: bool) -> Result<bool> {
        let policy = self.graph.shared_policy();
        let has_policy = changes.iter().any(|change| matches!(change, Change::Policy { .. }));
        if has_policy && changes.iter().any(|change| matches!(change, Change::Write(_) | Change::WriteRole(_))) {
            return Ok(false);
        }
        let links = || changes.iter().filter(|it| it.grant().is_some_and(|grant| is_placing(&policy, grant)));
        if regroups && links().next().is_some() {
            let ends = links().filter_map(Change::grant).flat_map(|it| [&it.resource, &it.subject.object]);
            ends.filter_map(|end| self.top_of(end)).collect::<Vec<_>>().iter().for_each(|top| self.evict(top));
            self.mentions.clear();
        }
        let owners = self.owners(changes, links());
        for change in changes {
            if let Change::Write(_) | Change::Impose(_) = change {
                change.names().for_each(|name| drop(self.mentions.remove(name)));
            }
            let is_tenanted = |name: &&Object| policy.find_type(&name.ty).is_some_and(|ty| ty.is_tenanted);
            match change.resource().filter(is_tenanted).map(|name| owners.get(name)) {
                None => self.shared_bytes = self.shared_bytes.saturating_add_signed(self.graph.apply_weighed(change)?),
                Some(Some(top)) => {
                    let growth = self.graph.apply_weighed(change)?;
                    let bytes = self.tenants.entry(key(top)).or_default();
                    let grown = bytes.saturating_add_signed(growth).max(weight::ENTRY);
                    self.tenant_bytes = self.tenant_bytes - std::mem::replace(bytes, grown) + grown;
                }
                Some(None) => {}
            }
        }
        let ended = owners.values().filter(|top| !self.graph.has_resource(top));
        ended.collect::<Vec<_>>().into_iter().for_each(|top| self.evict(top));
        Ok(!has_policy || (self.graph.policy().has_tenants() && policy.has_same_tenants(self.graph.policy())))
    }

    /// The tenant of each resource in `changes` that is in one of those here, or is being put there by `links`.
    fn owners<'a>(
        &self,
        changes: &'a [Change],
        links: impl Iterator<Item = &'a Change>,
    ) -> HashMap<&'a Object, Object> {
        let mut children: HashMap<&Object, Vec<&Object>> = HashMap::new();
        for link in links.filter(|link| matches!(link, Change::Write(_))).filter_map(Change::grant) {
            children.entry(&link.subject.object).or_default().push(&link.resource);
        }
        let named = changes.iter().filter_map(Change::resource).chain(children.keys().copied());
        let mut pending: Vec<(&Object, Object)> = named.filter_map(|name| Some((name, self.top_of(name)?))).collect();
        let mut owners = HashMap::new();
        while let Some((name, top)) = pending.pop() {
            pending.extend(children.remove(name).into_iter().flatten().map(|child| (child, top.clone())));
            owners.insert(name, top);
        }
        owners
    }
}

/// Whether `grant` is the parent link of a resource that can lie in a tenant.
pub fn is_placing(policy: &Policy, grant: &Grant) -> bool {
    grant.relation == "parent"
        && policy.find_type(&grant.resource.ty).is_some_and(|it| it.is_tenanted && it.parent.is_some())
}

impl Graph {
    /// [`Self::apply`], returning by how many bytes the graph grew.
    fn apply_weighed(&mut self, change: &Change) -> Result<i64> {
        let before = self.bytes();
        self.apply(change).map(|()| self.bytes().cast_signed() - before.cast_signed())
    }
}
