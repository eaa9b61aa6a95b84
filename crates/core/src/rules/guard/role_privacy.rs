//! The names of a tenant's custom roles are its own. A refusal tells a stranger neither what they are, nor
//! whether a guess was right.

use super::authority::{Guard, Site};
use crate::model::{Result, Subject, Truth};
use crate::policy::{Needs, RelationId, TypeId};
use crate::rules::grants::live_grants;

/// What an actor may learn of the custom roles of a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RoleVisibility {
    /// May list them, and so is told the nearest name.
    Manager,
    /// Holds some role there, and is told that a name is unknown.
    Member,
    Stranger,
}

impl RoleVisibility {
    /// On `site`, whose custom roles are defined on the nearest resource of type `scope`.
    pub fn of(guard: &Guard<'_>, site: &Site<'_>, scope: TypeId) -> Self {
        let Some((actor, _)) = guard.actor else { return Self::Manager };
        let graph = guard.graph();
        let actor = Subject::from(actor.clone());
        let top = graph.lineage(site.node).position(|above| graph.ty(above) == scope);
        let above = graph.lineage(site.node).take(top.map_or(0, |top| top + 1)).skip(1).map(|it| Site::at(graph, it));
        let places: Vec<Site<'_>> = std::iter::once(site.clone()).chain(above).collect();
        let lists = |place: &Site<'_>| {
            let needs = place.ty.rules.listing_roles().chain([place.ty.rules.authority.revoke]);
            Truth::any(needs.map(|needs| guard.allows(place.node, needs)))
        };
        if Truth::any(places.iter().map(lists)).is_certain() {
            Self::Manager
        } else if places.iter().any(|place| live_grants(guard, place.node, &actor).next().is_some()) {
            Self::Member
        } else {
            Self::Stranger
        }
    }

    /// Towards the role `name` on `site`. The policy's own names are no secret.
    pub fn towards(guard: &Guard<'_>, site: &Site<'_>, name: &str) -> Self {
        let is_public = site.ty.find(name).is_some();
        match site.ty.custom_scope {
            None => Self::Manager,
            Some(_) if is_public => Self::Member,
            Some(scope) => Self::of(guard, site, scope),
        }
    }
}

/// The role called `name` on `site`. A stranger is refused for lacking `needs`, before it is looked up.
pub fn role(guard: &Guard<'_>, site: &Site<'_>, name: &str, needs: Needs, doing: &str) -> Result<RelationId> {
    let graph = guard.graph();
    match RoleVisibility::towards(guard, site, name) {
        RoleVisibility::Manager => graph.check_scope(site.object.view(), name),
        RoleVisibility::Member => {
            graph.check_scope(site.object.view(), name).map_err(|_| graph.unknown_role(site.ty, name))
        }
        RoleVisibility::Stranger => {
            guard.require(site, needs, doing)?;
            Err(graph.unknown_role(site.ty, name))
        }
    }
}
