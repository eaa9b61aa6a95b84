//! `AssignRole` and `RevokeRole`.

use std::sync::Arc;

use super::discretion::{self, Standing};
use super::draft::Draft;
use super::escalation::Reach;
use super::grants::{live_grants, put};
use super::guard::{Guard, Site};
use super::mask;
use super::transfer::Transfer;
use crate::graph::{Edge, NodeId};
use crate::model::{Condition, Error, Expiry, Grant, InField, Reason, Result, Terms};
use crate::policy::RelationId;

#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub cascade: bool,
    /// Whether a role with no expiry stays.
    pub keep_current: bool,
}

pub fn assign(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    grant: &Grant,
    expiry: Option<Expiry>,
    condition: Option<Arc<Condition>>,
    Manner { cascade, keep_current }: Manner,
) -> Result<()> {
    let (graph, policy) = (guard.graph(), guard.graph().policy());
    let site = guard.site(&grant.resource, "resource")?;
    let terms = Terms { expires_at: expiry.map(|expiry| expiry.resolve(guard.eval.now)).transpose()?, condition };
    if keep_current && expiry.is_none() {
        return Err(Error::invalid("needs an expiry, after which the current role is all that is left"))
            .field("keep_current");
    }
    guard.eval.asker(grant.subject.view())?;
    let doing = format!("give the role {} on", grant.relation);
    let role = discretion::role(guard, &site, &grant.relation, site.ty.rules.authority.assign, &doing)?;
    graph.check(&grant.clone().on(terms.clone()))?;

    let outlasts = |node: NodeId, held: Edge| !terms.covers(graph.terms(node, held).unwrap_or(&Terms::default()));
    // A copy cuts no grant short, unless the point of the write is to cut the folder's own.
    let cuts_folder = !keep_current
        && live_grants(guard, site.node, &grant.subject)
            .any(|held| (held.relation() == role || site.ty.one_role_each) && outlasts(site.node, held));
    let is_spared = |item: &Site<'_>, held: Edge| item.node != site.node && !cuts_folder && outlasts(item.node, held);
    let mut places = vec![(site.clone(), role)];
    if cascade {
        let has_better = |(item, role): &(Site<'_>, RelationId)| {
            live_grants(guard, item.node, &grant.subject).any(|held| {
                let is_same = held.relation() == *role;
                let can_pair = !is_same && terms.expires_at.is_some() && graph.is_lasting(item.node, held);
                (!is_same && policy.includes(held.relation(), *role))
                    || (is_spared(item, held) && !can_pair && (is_same || item.ty.one_role_each))
            })
        };
        mask::check_cascade(graph, &site)?;
        guard.require(&site, policy.authority(site.ty, role).assign, &doing)?;
        let all = mask::items(graph, site.node, None);
        let count = all.len();
        let items = mask::shareable(guard, all, &grant.relation, |rule| rule.assign)?;
        places.extend(items.into_iter().filter(|place| !has_better(place)));
        draft.effect.tally.skipped = (count + 1 - places.len()) as u64;
    }
    let keeps_lasting =
        |place: &Site<'_>| keep_current || (expiry.is_some() && place.node != site.node && !cuts_folder);
    let stays = |site: &Site<'_>, held: Edge| keeps_lasting(site) && graph.is_lasting(site.node, held);
    let mut transfers = Vec::new();
    for (site, role) in &places {
        let to = Some((grant.subject.clone(), terms.clone()));
        transfers.push(Transfer {
            site: site.clone(),
            role: *role,
            needs: policy.authority(site.ty, *role).assign,
            to,
        });
        for held in live_grants(guard, site.node, &grant.subject).filter(|held| !stays(site, *held)) {
            let is_replaced = if held.relation() == *role {
                outlasts(site.node, held)
            } else {
                site.ty.one_role_each && !policy.is_link(*role)
            };
            if is_replaced {
                let needs = policy.authority(site.ty, held.relation()).replace;
                transfers.push(Transfer { needs, ..Transfer::taken(site.clone(), held.relation()) });
            }
        }
    }
    guard.pass(&transfers)?;
    if guard.actor.is_some() {
        site.must_exist(graph)?;
    }
    for (site, role) in places {
        let mut held = live_grants(guard, site.node, &grant.subject);
        if let Some(kept) = held.find(|held| held.relation() == role && stays(&site, *held)) {
            if graph.terms(site.node, kept).is_some_and(|own| !own.covers(&terms)) {
                let Grant { relation, subject, .. } = grant;
                let message =
                    format!("{subject} is {relation} of {} under a condition, and cannot be so twice", site.object);
                draft.refuse_later(Error::new(Reason::AlreadyMember, message));
            }
            continue;
        }
        let grant = Grant { resource: site.object.clone(), ..grant.clone() };
        draft.require_eligible(&grant)?;
        put(draft, grant.on(terms.clone()), keeps_lasting(&site))?;
    }
    Ok(())
}

pub fn revoke(guard: &Guard<'_>, draft: &mut Draft<'_>, grant: &Grant, cascade: bool) -> Result<()> {
    let (graph, policy) = (guard.graph(), guard.graph().policy());
    let site = guard.site(&grant.resource, "resource")?;
    guard.eval.asker(grant.subject.view())?;
    let is_own = guard.is_actor(&grant.subject) && !guard.is_suspended(site.node);
    // They may have just given up their last role there, and be asking again.
    if is_own && Standing::towards(guard, &site, &grant.relation) == Standing::Stranger {
        return Ok(());
    }
    let doing = format!("take the role {} on", grant.relation);
    let role = discretion::role(guard, &site, &grant.relation, site.ty.rules.authority.revoke, &doing)?;
    graph.check_identity(grant)?;

    let mut places = vec![(site.clone(), role)];
    if cascade {
        mask::check_cascade(graph, &site)?;
        if !is_own {
            guard.require(&site, policy.authority(site.ty, role).revoke, &doing)?;
        }
        let held = mask::items(graph, site.node, Some(&grant.subject));
        let count = held.len();
        places.extend(mask::shareable(guard, held, &grant.relation, |rule| rule.revoke)?);
        let has_it = |(item, role): &&(Site<'_>, RelationId)| {
            graph.grants_to(item.node, &grant.subject).iter().any(|it| it.relation() == *role)
        };
        draft.effect.tally.skipped = (count - places.iter().skip(1).filter(has_it).count()) as u64;
    }
    let mut transfers = Vec::new();
    for (site, role) in &places {
        let is_held = live_grants(guard, site.node, &grant.subject).any(|held| held.relation() == *role);
        // Whether a role restricts depends on what is stored, which is no business of one who does not hold it.
        if is_own && is_free(guard, *role) && !(is_held && restricts(guard, site.node, *role)) {
            continue;
        }
        guard.require(site, policy.authority(site.ty, *role).revoke, &doing)?;
        transfers.extend(is_held.then(|| Transfer::taken(site.clone(), *role)));
    }
    guard.pass(&transfers)?;
    places.into_iter().for_each(|(site, _)| draft.delete(Grant { resource: site.object, ..grant.clone() }));
    Ok(())
}

/// Whether a subject may give up its own `role` on `node` with nobody's leave.
pub fn may_give_up(guard: &Guard<'_>, node: NodeId, role: RelationId) -> bool {
    is_free(guard, role) && !guard.is_suspended(node) && !restricts(guard, node, role)
}

/// A subject may give up its own role, unless the policy binds it or the role [`restricts`].
fn is_free(guard: &Guard<'_>, role: RelationId) -> bool {
    role.is_custom() || guard.graph().policy().role(role).is_some_and(|role| !role.binding)
}

pub fn restricts(guard: &Guard<'_>, node: NodeId, role: RelationId) -> bool {
    Reach::new(guard).restricts(node, role).is_possible()
}
