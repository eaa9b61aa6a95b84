//! Operators' writes: raw relationships, erasure and pruning. They skip the guard, not the invariants.

use hashbrown::HashSet;

use crate::eval::Evaluator;
use crate::graph::{Graph, NodeId};
use crate::model::{Change, Error, Expiry, Grant, InField, Object, Reason, Relationship, Result, SideChange, Time};
use crate::policy::Policy;
use crate::rules::draft::Draft;
use crate::rules::invariant::inspection;
use crate::rules::{Invites, Precondition};

pub fn write(
    draft: &mut Draft<'_>,
    writes: &[Relationship],
    deletes: &[Grant],
    preconditions: &[Precondition],
) -> Result<()> {
    let Evaluator { graph, now, .. } = draft.before;
    let mut seen = HashSet::new();
    let mut once = |grant: &Grant| {
        seen.insert(grant.clone()).then_some(()).ok_or_else(|| Error::invalid("is named twice in this request"))
    };
    for (index, relationship) in writes.iter().enumerate() {
        check_raw(graph, relationship, now)
            .and_then(|()| once(&relationship.grant))
            .field(format_args!("writes[{index}]"))?;
    }
    for (index, grant) in deletes.iter().enumerate() {
        graph
            .check_identity(grant)
            .map_err(as_relation)
            .and_then(|()| once(grant))
            .field(format_args!("deletes[{index}]"))?;
    }
    for (index, Precondition { grant, must_exist }) in preconditions.iter().enumerate() {
        graph.check_identity(grant).map_err(as_relation).field(format_args!("preconditions[{index}].relationship"))?;
        if graph.locate(grant).is_some_and(|(node, edge)| !graph.has_expired(node, edge, now)) != *must_exist {
            let found = if *must_exist { "it is not so that" } else { "it is already so that" };
            return Err(Error::new(Reason::PreconditionFailed, format!("{found} {grant}; read again, then retry")));
        }
    }
    // Eligibility is judged with the other writes in place, and before a role that it rests on is replaced.
    let (later, first): (Vec<_>, Vec<_>) = writes.iter().partition(|new| needs_eligibility(graph.policy(), &new.grant));
    first.into_iter().try_for_each(|new| draft.write(new.clone()))?;
    for new in later {
        draft.require_eligible(&new.grant)?;
        draft.write(new.clone())?;
    }
    deletes.iter().for_each(|grant| draft.delete(grant.clone()));
    // Only `keep_current` asks for a second role.
    let is_new =
        |new: &&Relationship| graph.locate(&new.grant).is_none_or(|(node, edge)| graph.has_expired(node, edge, now));
    let mut written = writes.iter().filter(is_new).filter_map(|new| draft.graph().locate(&new.grant));
    let second = written.find_map(|(node, edge)| inspection::second_role(draft.graph(), node, edge, now, |_| true));
    second.into_iter().for_each(|error| draft.refuse_later(error));
    Ok(())
}

pub fn needs_eligibility(policy: &Policy, grant: &Grant) -> bool {
    policy.relation_of(grant).and_then(|relation| policy.role(relation)).is_some_and(|role| role.eligible.is_some())
}

fn check_raw(graph: &Graph, relationship: &Relationship, now: Time) -> Result<()> {
    relationship.terms.expires_at.map(|end| Expiry::At(end).resolve(now)).transpose()?;
    graph.check(relationship).map(drop).map_err(as_relation)
}

/// A raw relationship calls its role a relation.
fn as_relation(error: Error) -> Error {
    if error.field() == Some("role") { error.at_field("relation") } else { error }
}

/// The graph with relationships that count for one request.
///
/// They are checked as stored ones are, except that they may add to a subject's one role and need no
/// holder to go with them: they describe a moment, not a membership.
pub fn overlay(eval: Evaluator<'_>, relationships: Vec<Relationship>) -> Result<Graph> {
    let mut draft = Draft::new(eval);
    let policy = eval.graph.policy();
    let is_custom =
        |grant: &Grant| policy.find_type(&grant.resource.ty).is_some_and(|it| it.find(&grant.relation).is_none());
    // Custom roles come last, once their resources are in place, and only their own scope's names are known.
    let mut numbered: Vec<_> = relationships.into_iter().enumerate().collect();
    numbered.sort_by_key(|(_, relationship)| is_custom(&relationship.grant));
    for (index, relationship) in numbered {
        let graph = draft.graph();
        let grant = &relationship.grant;
        let in_scope = || {
            let unknown = graph.unknown_role(policy.type_named(&grant.resource.ty)?, &grant.relation);
            graph.check_scope(grant.resource.view(), &grant.relation).map(drop).map_err(|_| as_relation(unknown))
        };
        (if is_custom(grant) { in_scope() } else { Ok(()) })
            .and_then(|()| check_raw(eval.graph, &relationship, eval.now))
            .and_then(|()| draft.write(relationship))
            .field(format_args!("contextual_relationships[{index}]"))?;
    }
    let matters =
        |error: &Error| !matches!(error.reason(), Reason::AlreadyMember | Reason::LastHolder | Reason::SeatsFull);
    let fault = draft.faults().into_iter().map(|fault| fault.error).find(matters);
    fault.map_or(Ok(draft.effect.graph), |error| Err(as_relation(error).in_field("contextual_relationships")))
}

pub fn erase(draft: &mut Draft<'_>, invites: &Invites, subject: &Object, email: Option<String>) -> Result<()> {
    let graph = draft.before.graph;
    graph.policy().type_named(&subject.ty).field("subject")?;
    let node = graph.find(subject.view());
    if node != NodeId::UNKNOWN && graph.children(node).next().is_some() {
        return Err(
            Error::invalid(format!("{subject} has resources in it; delete it as a resource")).in_field("subject")
        );
    }
    let own = graph.subjects(node).iter().map(|edge| (node, edge));
    graph.held_by(node).chain(own).for_each(|(resource, edge)| draft.delete(graph.grant(resource, edge)));
    for suspension in graph.restrictions().of_subject(subject) {
        draft.apply(Change::Lift(suspension))?;
    }
    draft.deleted.insert(subject.clone());
    let mut addresses: Vec<String> = invites.addresses_of(subject).cloned().chain(email).collect();
    addresses.sort();
    addresses.dedup();
    let is_known = invites.mention(subject, &addresses);
    draft.effect.side_changes.push(SideChange::EndSessions(subject.clone()));
    draft.effect.side_changes.push(SideChange::Erase { subject: subject.clone(), addresses, is_known });
    Ok(())
}

/// Deletes those of `grants` that are still as they were found: long expired.
pub fn prune(draft: &mut Draft<'_>, grants: &[Grant], expired_before: Time) {
    let graph = draft.before.graph;
    let is_due =
        |grant: &&Grant| graph.locate(grant).is_some_and(|(node, edge)| graph.has_expired(node, edge, expired_before));
    grants.iter().filter(is_due).for_each(|grant| draft.delete(grant.clone()));
}
