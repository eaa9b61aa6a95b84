//! `ApplyPolicy`: the stored data must fit the new policy. The graph itself is not rebuilt.

use std::sync::Arc;

use indexmap::IndexSet;

use super::draft::Draft;
use super::invariants;
use crate::graph::Graph;
use crate::model::{Change, CustomRole, Error, Object, Reason, Result, Time, effort, some_of};
use crate::policy::Policy;

pub fn apply(draft: &mut Draft<'_>, policy: &Policy, expected_version: Option<i64>) -> Result<()> {
    let (running, now) = (draft.graph().policy_version(), draft.before.now);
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
    if must_fit {
        let (old, new, mut conflicts) = (draft.graph().clone(), adopt(draft.graph())?, Vec::new());
        for stored in old.relationships() {
            let lacks_scope = || new.check_scope(stored.grant.resource.view(), &stored.grant.relation).is_err();
            match new.check(&stored) {
                // The invariants refuse such a grant only while it is in force.
                Ok(role) if role.is_custom() && stored.terms.has_expired(now) && lacks_scope() => {
                    draft.delete(stored.grant)
                }
                Ok(_) => {}
                Err(_) if stored.terms.has_expired(now) => draft.delete(stored.grant),
                Err(error) => conflicts.push((format!("{} ({error})", stored.grant), Some(stored.grant.resource))),
            }
        }
        if !conflicts.is_empty() || !effort::spend(0) {
            return Err(conflict(conflicts));
        }
    }
    let graph = adopt(draft.graph())?;
    let faults = if must_fit { invariants::check_all(&graph, now) } else { Vec::new() };
    if !faults.is_empty() {
        return Err(conflict(
            faults.into_iter().map(|it| (it.error.to_string(), it.grant.map(|grant| grant.resource))).collect(),
        ));
    }
    draft.adopt(graph, Change::Policy { version: running + 1, source: Box::new(policy.source.clone()) });
    Ok(())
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
    invariants::check_changed(before, after, changes, now).is_empty()
}
