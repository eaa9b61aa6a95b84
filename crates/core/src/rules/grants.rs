//! One subject's roles on one resource.

use super::draft::Draft;
use super::guard::authority::Guard;
use crate::graph::{Edge, NodeId};
use crate::model::{Grant, Relationship, Result, Subject};

/// Writes a role, in place of the subject's others where the type allows one each.
pub fn give(draft: &mut Draft<'_>, relationship: Relationship) -> Result<()> {
    put(draft, relationship, false)
}

/// [`give`]. With `keep_current`, the role that has no expiry stays.
pub fn put(draft: &mut Draft<'_>, relationship: Relationship, keep_current: bool) -> Result<()> {
    let grant = relationship.grant.clone();
    draft.write(relationship)?;
    let graph = draft.graph();
    let Some((node, new)) = graph.locate(&grant) else { return Ok(()) };
    if graph.type_of(node).one_role_each && !graph.policy().is_link(new.relation()) {
        let others = graph.grants_to(node, &grant.subject).into_iter().filter(|edge| *edge != new);
        let others = others.filter(|edge| !(keep_current && graph.is_lasting(node, *edge)));
        let replaced: Vec<Grant> = others.map(|edge| graph.grant(node, edge)).collect();
        replaced.into_iter().for_each(|other| draft.delete(other));
    }
    Ok(())
}

/// The unexpired roles that exactly `subject` is given on `node`.
pub fn live_grants<'a>(guard: &Guard<'a>, node: NodeId, subject: &Subject) -> impl Iterator<Item = Edge> + use<'a> {
    let graph = guard.graph();
    let now = guard.eval.now;
    graph.grants_to(node, subject).into_iter().filter(move |edge| !graph.has_expired(node, *edge, now))
}
