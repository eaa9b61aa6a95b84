//! `SuspendMember` and `ReinstateMember`. The one takes all that a subject has in a tenant, and the other gives it back.

use crate::eval::Evaluator;
use crate::model::{Change, Error, InField, Object, Reason, Restriction, Result, Subject, Truth};
use crate::policy::SlotId;
use crate::rules::draft::Draft;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::escalation::ProvenRights;
use crate::rules::guard::transfer::Transfer;
use crate::rules::invariant::holders;

pub fn suspend(guard: &Guard<'_>, draft: &mut Draft<'_>, subject: &Object, resource: Option<&Object>) -> Result<()> {
    if !guard.graph().policy().type_named(&subject.ty).field("subject")?.holds_roles {
        let message = format!(
            "the type {} holds no role by name, so that would shut nobody out; suspend each person",
            subject.ty
        );
        return Err(Error::invalid(message)).field("subject");
    }
    let held = pass(guard, subject, resource, "suspend")?;
    if let Some(resource) = resource {
        guard.site(resource, "resource")?.must_exist(guard.graph())?;
    }
    draft.apply(Change::Impose(Restriction::Suspension { subject: subject.clone(), resource: resource.cloned() }))?;
    let idle = guard.actor.and_then(|_| holders::left_idle(guard.graph(), draft.graph(), guard.eval.now, held));
    idle.into_iter().for_each(|error| draft.refuse_later(error));
    Ok(())
}

pub fn reinstate(guard: &Guard<'_>, draft: &mut Draft<'_>, subject: &Object, resource: Option<&Object>) -> Result<()> {
    pass(guard, subject, resource, "reinstate")?;
    draft.apply(Change::Lift(Restriction::Suspension { subject: subject.clone(), resource: resource.cloned() }))?;
    let is_out = |place: &&Object| draft.graph().is_suspended(subject.view(), draft.graph().find(place.view()));
    if let Some(place) = resource.filter(|_| draft.effect.changes.is_empty()).filter(is_out) {
        let message = format!("{subject} is suspended everywhere, or in a tenant above {place}; reinstate them there");
        draft.refuse_later(Error::new(Reason::PreconditionFailed, message));
    }
    Ok(())
}

/// The guard of `RemoveMember`, and the same for what the subject inherits. Returns where it has roles.
fn pass(guard: &Guard<'_>, subject: &Object, resource: Option<&Object>, verb: &str) -> Result<Vec<Object>> {
    let graph = guard.graph();
    let policy = graph.policy();
    policy.type_named(&subject.ty).field("subject")?;
    let Some(resource) = resource else {
        let message = format!("is empty, but only an operator may {verb} someone everywhere; name a tenant");
        return guard.actor.map_or(Ok(Vec::new()), |_| Err(Error::invalid(message).in_field("resource")));
    };
    let site = guard.site(resource, "resource")?;
    let has_suspensions = || graph.restrictions().suspended_on(resource.clone()).next().is_some();
    // A suspension from before a change of policy can still be lifted.
    if !site.ty.is_tenant && !has_suspensions() {
        return Err(Error::invalid(format!("the type {} is no tenant; name the tenant above it", site.ty.name)))
            .field("resource");
    }
    guard.require(&site, site.ty.rules.remove, format_args!("{verb} members of"))?;
    if guard.actor.is_none() {
        return Ok(Vec::new());
    }

    let mut held = graph.held_within(&Subject::from(subject.clone()), site.node);
    held.retain(|(node, edge)| !graph.has_expired(*node, *edge, guard.eval.now));
    held.sort_by_cached_key(|(node, edge)| graph.grant(*node, *edge));
    let unrestricted = graph.unrestricted();
    let active = Evaluator { graph: &unrestricted, ..guard.eval };
    let asker = active.asker(subject.view().into())?;
    let has = |slot: &SlotId| Truth::from(active.holds(asker, site.node, *slot)).is_possible();
    let inherited = site.ty.roles.iter().filter(|role| has(&policy[**role].slot)).map(|role| (site.node, *role));
    let roles = held.iter().map(|(node, edge)| (*node, edge.relation())).chain(inherited);
    guard.pass(&roles.map(|(node, role)| Transfer::taken(Site::at(graph, node), role)).collect::<Vec<_>>())?;
    let permissions: Vec<SlotId> = site.ty.permissions.iter().copied().filter(has).collect();
    ProvenRights::new(guard).check_slots(&site, &permissions, &format!("what {subject} has on {resource}"))?;
    Ok(held.into_iter().map(|(node, _)| graph.object(node)).collect())
}
