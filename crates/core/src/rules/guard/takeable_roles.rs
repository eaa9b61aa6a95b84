//! The roles that an actor could take with nobody's help: by their own rights, or by a link for anyone.
//! What is given to a group that they can join is as good as given to them.

use indexmap::IndexSet;

use super::authority::{Guard, Site};
use super::escalation::ProvenRights;
use super::transfer::Transfer;
use crate::eval::{Evaluator, Future};
use crate::graph::{Graph, NodeId};
use crate::model::{Grant, Invite, Object, Result, Subject, Truth, reachable};
use crate::policy::RelationId;
use crate::rules::Invites;
use crate::rules::write::invite;

/// The resources on which a role may make someone one of `subject`: its own, the groups within it, and all
/// that lies above those. Whoever has a role above a link's subject may get something through the link.
pub fn doors(graph: &Graph, subject: &Subject) -> impl Iterator<Item = Object> {
    let first = graph.find(subject.object.view());
    let starts = graph.lineage(first).take(if subject.set.is_some() { 1 } else { usize::MAX });
    let groups = reachable(starts, |group| graph.sets_on(group).map(|edge| edge.node()));
    let doors: IndexSet<NodeId> = groups.into_iter().flat_map(|group| graph.lineage(group)).collect();
    doors.into_iter().filter(|door| *door != NodeId::UNKNOWN).map(|door| graph.object(door))
}

/// What `actor` could become on `doors` in any part of `future`, where one role may lead to the next.
pub fn ways(
    eval: Evaluator<'_>,
    future: &Future,
    invites: &Invites,
    actor: &Object,
    doors: &IndexSet<Object>,
) -> Result<IndexSet<Grant>> {
    let guard = Guard::of(eval, Some(actor))?;
    let mut graph = eval.graph.clone();
    let mut ways: IndexSet<Grant> = by_link(eval, invites, actor, doors)?.into_iter().collect();
    let mut taken = 0;
    loop {
        for way in ways.iter().skip(taken) {
            let site = guard.site(&way.resource, "resource")?;
            let is_block = |role: RelationId| ProvenRights::new(&guard).restricts(site.node, role).is_certain();
            // Nobody would take a block. A role that the actor's type cannot have is refused, and leads nowhere.
            if graph.find_relation(site.ty, &way.relation).is_some_and(|role| !is_block(role)) {
                let _ = graph.write(&way.clone().permanent());
            }
        }
        taken = ways.len();
        ways.extend(by_right(Evaluator { graph: &graph, ..eval }, future, actor, doors));
        if ways.len() == taken {
            return Ok(ways);
        }
    }
}

fn by_link(eval: Evaluator<'_>, invites: &Invites, actor: &Object, doors: &IndexSet<Object>) -> Result<Vec<Grant>> {
    let is_open = |link: &&Invite| link.inviter.as_ref() != Some(actor) && invite::unusable(eval, link).is_none();
    let open = invites.links_to(doors)?.filter(is_open);
    let mut grants: Vec<Grant> = open.map(|link| Grant::new(&link.resource, &link.role, actor.clone())).collect();
    grants.sort();
    grants.dedup();
    Ok(grants)
}

fn by_right(eval: Evaluator<'_>, future: &Future, actor: &Object, doors: &IndexSet<Object>) -> Vec<Grant> {
    let policy = eval.graph.policy();
    let may_take = |site: &Site<'_>, role| {
        future.clone().ever(|future| {
            let needs = policy.authority(site.ty, role).assign;
            let guard = Guard::of(Evaluator { future: Some(future), ..eval }, Some(actor));
            match guard.and_then(|guard| guard.pass(&[Transfer { needs, ..Transfer::taken(site.clone(), role) }])) {
                Err(error) if error.uncertainty().is_some() => Truth::Unknown(error),
                outcome => outcome.is_ok().into(),
            }
        })
    };
    let mut grants = Vec::new();
    for site in doors.iter().filter_map(|door| Site::named(eval.graph, door, "resource").ok()) {
        let roles = site.ty.roles.iter().filter(|role| may_take(&site, **role).is_possible());
        grants.extend(roles.map(|role| Grant::new(&site.object, &policy[*role].name, actor.clone())));
    }
    grants
}
