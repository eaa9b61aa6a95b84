//! `Invite`, `AcceptInvite` and `RevokeInvite`.
//!
//! An invitation is a promise, not a grant: the inviter's authority is judged again when it is accepted.

use std::time::Duration;

use uuid::Uuid;

use super::draft::Draft;
use super::grants::{give, live_grants};
use super::guard::{Guard, Site};
use super::transfer::Transfer;
use super::{Invites, NewInvite, discretion, removal};
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::model::{
    Condition, Error, Expiry, Grant, InField, Invite, InviteChange, Object, Reason, Result, TokenHash, limits,
};
use crate::policy::RelationId;

pub fn create(guard: &Guard<'_>, draft: &mut Draft<'_>, new: &NewInvite, reason: &str) -> Result<()> {
    let (graph, policy, now) = (guard.graph(), guard.graph().policy(), guard.eval.now);
    let site = guard.site(&new.resource, "resource")?;
    let role = match (&new.role, site.ty.rules.default_role) {
        (Some(name), _) => {
            let doing = format!("invite anyone to be {name} of");
            discretion::role(guard, &site, name, site.ty.rules.authority.invite, &doing)?
        }
        (None, Some(default)) => default,
        (None, None) => {
            return Err(
                Error::invalid(format!("is empty, and a {} has no default role", site.ty.name)).in_field("role")
            );
        }
    };
    let mut accepted = policy.subjects(site.ty.id, role).accepted.iter();
    if policy.is_link(role)
        || !accepted.any(|one| policy[one.kind].set.is_none() && !one.wildcard && one.condition.is_none())
    {
        let message = format!(
            "{} cannot be held by one subject without a condition; assign it instead",
            graph.relation_name(role)
        );
        return Err(Error::invalid(message).in_field("role"));
    }
    let a_week = Expiry::In(Duration::from_hours(24 * limits::DEFAULT_INVITE_DAYS));
    let expires_at = new.expiry.unwrap_or(a_week).resolve(now)?;
    Condition::check_storable(guard.eval.context).field("context")?;

    may_offer(guard, &site, role)?;
    site.must_exist(graph)?;
    let invite = Invite {
        id: new.id,
        token_hash: new.token_hash,
        resource: new.resource.clone(),
        role: graph.relation_name(role),
        role_scope: scope_of(graph, &site, role),
        email: new.email.clone(),
        inviter: guard.actor.map(|(actor, _)| actor.clone()),
        context: guard.eval.context.clone(),
        reason: reason.to_owned(),
        created_at: now,
        expires_at,
        max_uses: new.max_uses,
        uses: 0,
        revoked: false,
        serial: 0,
    };
    draft.effect.invite_changes.push(InviteChange::Create(Box::new(invite.clone())));
    draft.effect.invite = Some(invite);
    Ok(())
}

fn may_offer(guard: &Guard<'_>, site: &Site<'_>, role: RelationId) -> Result<()> {
    let needs = guard.graph().policy().authority(site.ty, role).invite;
    guard.require(site, needs, format_args!("invite anyone to be {} of", guard.graph().relation_name(role)))?;
    guard.pass(&[Transfer::taken(site.clone(), role)])
}

fn scope_of(graph: &Graph, site: &Site<'_>, role: RelationId) -> Option<Object> {
    graph.custom_role(site.node, role).map(|role| role.definition.scope.clone())
}

/// The resource and role of an invitation, if they are still the ones that it was made for.
pub fn target<'a>(graph: &'a Graph, invite: &Invite) -> Option<(Site<'a>, RelationId)> {
    let site = Site::named(graph, &invite.resource, "resource").ok().filter(|site| graph.exists(site.node))?;
    let role = graph.check_scope(invite.resource.view(), &invite.role).ok()?;
    (scope_of(graph, &site, role) == invite.role_scope && !graph.policy().is_link(role)).then_some((site, role))
}

/// Why nobody could accept `invite` now, if that is so.
pub fn unusable(eval: Evaluator<'_>, invite: &Invite) -> Option<Error> {
    standing(eval, invite, false).and_then(|(site, role)| inviter_still_may(eval, invite, &site, role)).err()
}

fn standing<'a>(eval: Evaluator<'a>, invite: &Invite, used_before: bool) -> Result<(Site<'a>, RelationId)> {
    let refuse =
        |reason: Reason, what: &str| Err(Error::new(reason, format!("this invitation {what}; ask for a new one")));
    match target(eval.graph, invite) {
        None => refuse(Reason::InviteRevoked, "is for a role that no longer exists"),
        Some(_) if invite.revoked => refuse(Reason::InviteRevoked, "was revoked"),
        Some(_) if invite.expires_at <= eval.now => {
            refuse(Reason::InviteExpired, &format!("expired at {}", invite.expires_at))
        }
        Some(_) if used_before => refuse(Reason::InviteUsedUp, "was used by this subject before"),
        Some(_) if invite.max_uses.is_some_and(|most| invite.uses >= i64::from(most)) => {
            refuse(Reason::InviteUsedUp, "is used up")
        }
        Some(target) => Ok(target),
    }
}

fn inviter_still_may(eval: Evaluator<'_>, invite: &Invite, site: &Site<'_>, role: RelationId) -> Result<()> {
    let inviter = Guard::of(Evaluator::new(eval.graph, eval.now, &invite.context), invite.inviter.as_ref());
    inviter.and_then(|inviter| may_offer(&inviter, site, role)).map_err(|_| {
        Error::new(
            Reason::InviterLostAuthority,
            "whoever sent this invitation may no longer give its role; ask for a new one",
        )
    })
}

pub fn accept(
    draft: &mut Draft<'_>,
    invites: &Invites,
    token: TokenHash,
    subject: &Object,
    email: Option<&str>,
) -> Result<()> {
    let eval = draft.before;
    let invite = invites.with_token(token)?;
    draft.effect.invite = Some(invite.clone());
    let relationship = Grant::new(&invite.resource, &invite.role, subject.clone()).permanent();
    let used_before = invites.used.contains(&(invite.id, subject.clone()));
    let mut held = Vec::new();
    if let Some((site, role)) = target(eval.graph, invite) {
        eval.graph.check(&relationship)?;
        held.extend(
            live_grants(&Guard::of(eval, None)?, site.node, &relationship.grant.subject).map(|edge| edge.relation()),
        );
        if used_before && held.contains(&role) {
            return Ok(());
        }
    }

    if !used_before && removal::is_barred(eval.graph, invites, invite, subject) {
        let message = format!("this invitation was sent before {subject} was removed; ask for a new one");
        return Err(Error::new(Reason::InviteRevoked, message));
    }
    let (site, role) = standing(eval, invite, used_before)?;
    if invite.email.is_some() && !email.is_some_and(|email| invite.is_for(email)) {
        let message = "this invitation is for another address; pass the verified email of the person it was sent to";
        return Err(Error::new(Reason::InviteWrongRecipient, message));
    }
    inviter_still_may(eval, invite, &site, role)?;
    if invite.inviter.as_ref() == Some(subject) {
        return Err(Error::new(Reason::NotEligible, "nobody may accept their own invitation; pass it on"));
    }
    if eval.graph.is_suspended(subject.view(), site.node) {
        return Err(Error::new(Reason::NotEligible, format!("{subject} is suspended there; reinstate them first")));
    }
    draft.require_eligible(&relationship.grant)?;
    if let Some(held) =
        held.into_iter().find(|held| *held == role || site.ty.one_role_each).filter(|_| draft.all_eligible())
    {
        let message = format!(
            "{subject} is already {} of {}; to change that, assign a role",
            eval.graph.relation_name(held),
            site.object
        );
        return Err(Error::new(Reason::AlreadyMember, message));
    }
    draft.effect.invite_changes.push(InviteChange::Use { id: invite.id, subject: subject.clone() });
    give(draft, relationship)
}

pub fn revoke(guard: &Guard<'_>, draft: &mut Draft<'_>, invites: &Invites, id: Uuid) -> Result<()> {
    let invite = invites
        .by_id
        .get(&id)
        .ok_or_else(|| Error::new(Reason::InviteNotFound, format!("no invitation has the id {id}")))?;
    if guard.actor.is_some() {
        let (graph, site) = (guard.graph(), guard.site(&invite.resource, "resource")?);
        let role = target(graph, invite).map(|(_, role)| role);
        let needs = role.map_or(site.ty.rules.authority, |role| graph.policy().authority(site.ty, role)).invite;
        // The actor may know only the id, so the refusal does not say what the invitation is for.
        if !guard.allows(site.node, needs).or_fail()? {
            let message = "only someone who could send this invitation may revoke it";
            return Err(Error::new(Reason::MissingPermission, message));
        }
        role.map_or(Ok(()), |role| may_offer(guard, &site, role))?;
    }
    draft.effect.invite_changes.extend((!invite.revoked).then_some(InviteChange::Revoke(id)));
    draft.effect.invite = Some(invite.clone());
    Ok(())
}
