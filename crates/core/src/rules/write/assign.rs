//! `AssignRole` and `RevokeRole`.

use std::sync::Arc;

use super::mask;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Condition, Error, Expiry, Grant, InField, Reason, Result, Subject, Terms};
use crate::policy::RelationId;
use crate::rules::draft::Draft;
use crate::rules::grants::{live_grants, put};
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::escalation::ProvenRights;
use crate::rules::guard::role_privacy;
use crate::rules::guard::role_privacy::RoleVisibility;
use crate::rules::guard::transfer::Transfer;

#[derive(Clone, Copy, Default)]
pub struct AssignOptions {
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
    AssignOptions { cascade, keep_current }: AssignOptions,
) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let site = guard.site(&grant.resource, "resource")?;
    let terms = Terms { expires_at: expiry.map(|expiry| expiry.resolve(guard.eval.now)).transpose()?, condition };
    if keep_current && expiry.is_none() {
        return Err(Error::invalid("needs an expiry, after which the current role is all that is left"))
            .field("keep_current");
    }
    guard.eval.asker(grant.subject.view())?;
    let doing = format!("give the role {} on", grant.relation);
    let role = role_privacy::role(guard, &site, &grant.relation, site.ty.rules.authority.assign, &doing)?;
    graph.check(&grant.clone().on(terms.clone()))?;

    let stays = |held: &Edge| keep_current && graph.is_lasting(site.node, *held);
    let is_replaced = |held: &Edge| match held.relation() == role {
        true => !terms.covers(graph.terms(site.node, *held).unwrap_or(&Terms::default())),
        false => site.ty.one_role_each && !policy.is_link(role),
    };
    let replaced = live_grants(guard, site.node, &grant.subject).filter(|held| !stays(held) && is_replaced(held));
    let own = Assignment { site: site.clone(), role, replaced: replaced.collect() };
    let mut copies = Vec::new();
    if cascade {
        mask::check_cascade(graph, &site)?;
        guard.require(&site, policy.authority(site.ty, role).assign, &doing)?;
        let all = mask::items(graph, site.node, None);
        let count = all.len();
        let items = mask::shareable(guard, all, &grant.relation, |rule| rule.assign)?;
        copies.extend(items.into_iter().filter_map(|(item, role)| own.copy(guard, item, role, &grant.subject, &terms)));
        draft.effect.write_summary.skipped = (count - copies.len()) as u64;
    }
    let transfers =
        [&own].into_iter().chain(&copies).flat_map(|assignment| assignment.transfers(graph, &grant.subject, &terms));
    guard.pass(&Vec::from_iter(transfers))?;
    if guard.actor.is_some() {
        site.must_exist(graph)?;
    }

    match live_grants(guard, site.node, &grant.subject).find(|held| held.relation() == role && stays(held)) {
        Some(kept) if graph.terms(site.node, kept).is_some_and(|own| !own.covers(&terms)) => {
            let Grant { relation, subject, .. } = grant;
            let message =
                format!("{subject} is {relation} of {} under a condition, and cannot be so twice", site.object);
            draft.refuse_later(Error::new(Reason::AlreadyMember, message));
        }
        Some(_) => {}
        None => {
            draft.require_eligible(grant)?;
            put(draft, grant.clone().on(terms.clone()), keep_current)?;
        }
    }
    for Assignment { site, role, replaced } in copies {
        let copy = Grant { resource: site.object, ..grant.clone() };
        draft.require_eligible(&copy)?;
        draft.write(copy.on(terms.clone()))?;
        let others = replaced.into_iter().filter(|held| held.relation() != role);
        others.for_each(|held| draft.delete(graph.grant(site.node, held)));
    }
    Ok(())
}

/// A role that is given on one resource, and the subject's grants there that it takes or cuts short.
struct Assignment<'a> {
    site: Site<'a>,
    role: RelationId,
    replaced: Vec<Edge>,
}

impl<'a> Assignment<'a> {
    /// The copy of this gift on an item in its folder, unless the item's own grants leave no room for one. It cuts a grant
    /// short only if that is the twin of the one that it cuts on the folder.
    fn copy(
        &self,
        guard: &Guard<'a>,
        item: Site<'a>,
        role: RelationId,
        subject: &Subject,
        terms: &Terms,
    ) -> Option<Self> {
        let graph = guard.graph();
        let cut = self.replaced.iter().find(|held| held.relation() == self.role);
        let is_twin = |held: &Edge| {
            held.relation() == role
                && cut.is_some_and(|cut| graph.terms(self.site.node, *cut) == graph.terms(item.node, *held))
        };
        let replaced = match graph.grants_to(item.node, subject)[..] {
            [only] if is_twin(&only) => vec![only],
            ref held if !item.ty.one_role_each && held.iter().any(is_twin) => {
                held.iter().copied().filter(is_twin).collect()
            }
            _ => mask::displaced(guard.eval, item.node, subject, role, terms)?,
        };
        Some(Self { site: item, role, replaced })
    }

    fn transfers(&self, graph: &Graph, subject: &Subject, terms: &Terms) -> Vec<Transfer<'a>> {
        let authority = |role: RelationId| graph.policy().authority(self.site.ty, role);
        let to = Some((subject.clone(), terms.clone()));
        let given = Transfer { site: self.site.clone(), role: self.role, needs: authority(self.role).assign, to };
        let take = |held: &Edge| Transfer {
            needs: authority(held.relation()).replace,
            ..Transfer::taken(self.site.clone(), held.relation())
        };
        [given].into_iter().chain(self.replaced.iter().map(take)).collect()
    }
}

pub fn revoke(guard: &Guard<'_>, draft: &mut Draft<'_>, grant: &Grant, cascade: bool) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let site = guard.site(&grant.resource, "resource")?;
    guard.eval.asker(grant.subject.view())?;
    let is_own = guard.is_actor(&grant.subject) && !guard.is_suspended(site.node);
    // They may have just given up their last role there, and be asking again.
    if is_own && RoleVisibility::towards(guard, &site, &grant.relation) == RoleVisibility::Stranger {
        return Ok(());
    }
    let doing = format!("take the role {} on", grant.relation);
    let role = role_privacy::role(guard, &site, &grant.relation, site.ty.rules.authority.revoke, &doing)?;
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
        draft.effect.write_summary.skipped = (count - places.iter().skip(1).filter(has_it).count()) as u64;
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
    ProvenRights::new(guard).restricts(node, role).is_possible()
}
