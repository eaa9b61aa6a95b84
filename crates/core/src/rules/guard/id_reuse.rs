//! Deleting and creating again is no way to become an owner, or to be rid of a limit on seats.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::authority::Guard;
use crate::model::{Change, DeletedTenant, Error, Object, Reason, Result};
use crate::rules::draft::Draft;
use crate::rules::write::seats;
use crate::rules::{Effect, Invites};

/// The names in the relationships that `effect` writes.
fn written(effect: &Effect) -> impl Iterator<Item = &Object> {
    let writes = effect.changes.iter().filter(|change| matches!(change, Change::Write(_)));
    writes.flat_map(Change::names)
}

/// Refuses a step that brings back one of the resources that its batch has `ended`.
pub fn check_step(effect: &Effect, ended: &HashSet<Object>) -> Result<()> {
    written(effect).find(|name| ended.contains(*name) && effect.graph.has_resource(name)).map_or(Ok(()), |name| {
        let message =
            format!("{name} is deleted earlier in this batch, which cannot also create it; choose another id");
        Err(Error::new(Reason::ResourceExists, message))
    })
}

/// A deleted tenant's id is only for an operator or one of its last owners, and comes with its limit on seats.
pub fn check_tenants(guard: &Guard<'_>, draft: &mut Draft<'_>, invites: &Invites) -> Result<()> {
    let before = guard.graph();
    let is_new_tenant = |name: &&Object| {
        before.policy().find_type(&name.ty).is_some_and(|ty| ty.is_tenant)
            && !before.has_resource(name)
            && draft.graph().has_resource(name)
    };
    let tenants: IndexSet<Object> = written(&draft.effect).filter(is_new_tenant).cloned().collect();
    for DeletedTenant { resource, owners, seats } in invites.deleted(&tenants)? {
        if guard.actor.is_some_and(|(actor, _)| !owners.contains(actor)) {
            return Err(taken(resource));
        }
        seats.map(|seats| seats::replace(draft, resource, seats)).transpose()?;
    }
    Ok(())
}

pub fn taken(resource: &Object) -> Error {
    Error::new(Reason::ResourceExists, format!("{resource} already exists; choose another id"))
}
