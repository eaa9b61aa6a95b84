//! `ApplyPolicy`: the stored data must fit the new policy. The graph itself is not rebuilt.

use std::sync::Arc;

use indexmap::IndexSet;
use smol_str::SmolStr;

use crate::graph::Graph;
use crate::model::{
    Change, CustomRole, Error, Grant, Object, Reason, Relationship, Result, SideChange, Subject, Time, effort, some_of,
};
use crate::policy::{Policy, Relation};
use crate::rules::draft::Draft;
use crate::rules::invariant::inspection;

pub fn apply(draft: &mut Draft<'_>, policy: &Policy, expected_version: Option<i64>) -> Result<()> {
    let running = draft.graph().policy_version();
    let now = draft.before.now;
    if let Some(expected) = expected_version.filter(|expected| *expected != running) {
        let message = format!("the running policy is version {running}, not {expected}; read it again, then retry");
        return Err(Error::new(Reason::PreconditionFailed, message));
    }
    let bytes = policy.source.text.len() + policy.source.modules.values().map(String::len).sum::<usize>();
    if policy.source.same_text(&draft.graph().policy().source) || !effort::spend(bytes as u64 / 2) {
        return Ok(());
    }
    let policy = Arc::new(policy.following(draft.graph().policy())?);
    let must_fit = !policy.means_the_same(draft.graph().policy());
    let adopt = |graph: &Graph| {
        graph.under(policy.clone(), running + 1).map_err(|misfits| {
            let name = |(role, error): (CustomRole, Error)| {
                (format!("the custom role {:?} of {} ({error})", role.name, role.scope), Some(role.scope))
            };
            conflict(misfits.into_iter().map(name).collect())
        })
    };
    let renames = renames(draft.graph().policy(), &policy);
    let mut lifted = Vec::new();
    if must_fit {
        let old = draft.graph().clone();
        let new = adopt(draft.graph())?;
        let mut conflicts = Vec::new();
        for stored in old.relationships() {
            let renamed = rename(&renames, &stored);
            let wanted = renamed.as_ref().unwrap_or(&stored);
            let lacks_scope = || new.check_scope(wanted.grant.resource.view(), &wanted.grant.relation).is_err();
            match new.check(wanted) {
                // The invariants refuse such a grant only while it is in force.
                Ok(role) if role.is_custom() && stored.terms.has_expired(now) && lacks_scope() => {
                    draft.delete(stored.grant)
                }
                Ok(_) => lifted.extend(renamed.map(|new| draft.lift(stored.grant, new))),
                Err(_) if stored.terms.has_expired(now) => draft.delete(stored.grant),
                Err(error) => conflicts.push((format!("{} ({error})", stored.grant), Some(stored.grant.resource))),
            }
        }
        if !conflicts.is_empty() || !effort::spend(0) {
            return Err(conflict(conflicts));
        }
    }
    let names: Vec<Object> =
        lifted.iter().flat_map(|it| [&it.new.grant.resource, &it.new.grant.subject.object]).cloned().collect();
    draft
        .adopt(adopt(draft.graph())?, Change::Policy { version: running + 1, source: Box::new(policy.source.clone()) });
    lifted.into_iter().try_for_each(|it| draft.set_down(it))?;
    draft.effect.graph.keep_in_focus(&names);
    let faults = if must_fit { inspection::check_all(draft.graph(), now) } else { Vec::new() };
    if !faults.is_empty() {
        return Err(conflict(
            faults.into_iter().map(|it| (it.error.to_string(), it.grant.map(|grant| grant.resource))).collect(),
        ));
    }
    draft.vouch();
    let follow = |[resource_type, from, to]: Rename| SideChange::RenameRole { resource_type, scope: None, from, to };
    draft.effect.side_changes.extend(renames.into_iter().map(follow));
    Ok(())
}

/// A type, the old name of one of its roles, and the new one.
type Rename = [SmolStr; 3];

/// Only a role of the running policy is renamed. A tenant's custom role may come to have the same name.
fn renames(running: &Policy, new: &Policy) -> Vec<Rename> {
    let rename = |relation: &Relation| {
        let ty = &new[relation.ty].name;
        let from = relation.role.as_ref()?.renamed_from.as_ref()?;
        running.role(running.find_relation(running.find_type(ty)?, from)?)?;
        Some([ty.clone(), from.clone(), relation.name.clone()])
    };
    new.relations.iter().filter_map(rename).collect()
}

/// `stored` under the new names, if its role or its subject's set has one.
fn rename(renames: &[Rename], stored: &Relationship) -> Option<Relationship> {
    let find = |object: &Object, name: &SmolStr| {
        renames.iter().find(|[ty, from, _]| *ty == object.ty && from == name).map(|[_, _, to]| to.clone())
    };
    let Grant { resource, relation, subject } = &stored.grant;
    let role = find(resource, relation);
    let set = subject.set.as_ref().and_then(|set| find(&subject.object, set));
    (role.is_some() || set.is_some()).then(|| {
        let subject = Subject { object: subject.object.clone(), set: set.or_else(|| subject.set.clone()) };
        Grant::new(resource, role.as_ref().unwrap_or(relation), subject).on(stored.terms.clone())
    })
}

fn conflict(conflicts: Vec<(String, Option<Object>)>) -> Error {
    let (texts, resources): (Vec<String>, Vec<Option<Object>>) = conflicts.into_iter().unzip();
    let resources: IndexSet<String> = resources.into_iter().flatten().map(String::from).collect();
    let message =
        format!("stored data does not fit this policy; change or remove it first:\n{}", some_of(&texts, "\n"));
    Error::new(Reason::PolicyConflict, message).about(resources.into_iter().collect())
}

/// Whether `after` still fits a new policy that `before` fitted, given `changes` that were judged under the old one.
pub fn still_fits(before: &Graph, after: &Graph, changes: &[Change], now: Time) -> bool {
    inspection::check_changed(before, after, changes, now).is_empty()
}
