//! `Invite`, `ResendInvite` and `RevokeInvite`.
//!
//! An invitation is a promise, not a grant: the inviter's authority is judged again when it is accepted.

use std::time::Duration;

use uuid::Uuid;

use super::draft::Draft;
use super::guard::{Guard, Site};
use super::transfer::Transfer;
use super::{Invites, NewInvite, discretion};
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::model::{
    Condition, Error, Expiry, InField, Invite, InviteKey, Object, Reason, Result, SideChange, Time, TokenHash, limits,
};
use crate::policy::RelationId;

pub fn create(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    invites: &Invites,
    new: &NewInvite,
    reason: &str,
) -> Result<()> {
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
    let expires_at = lapse(guard, new.expiry)?;
    if let Some(lifetime) = new.role_lifetime {
        if lifetime < Duration::from_micros(1) {
            return Err(Error::invalid("must be more than zero").in_field("role_expires_in"));
        }
        Expiry::In(lifetime).resolve(expires_at).map_err(|error| error.at_field("role_expires_in"))?;
    }
    if new.replace && new.email.is_none() {
        return Err(Error::invalid("needs an email, whose invitations it replaces").in_field("replace"));
    }

    may_offer(guard, &site, role)?;
    let others = new.email.iter().filter(|_| new.replace).flat_map(|email| invites.addressed_to(email));
    for other in others.filter(|it| it.resource == new.resource && !it.revoked && !it.is_used_up()) {
        match may_manage(guard, other, "replace") {
            Ok(()) => draft.effect.side_changes.push(SideChange::Revoke(other.id)),
            Err(_) if other.expires_at <= now => {}
            Err(error) => return Err(error),
        }
    }
    site.must_exist(graph)?;
    let invite = Invite {
        role_scope: scope_of(graph, &site, role),
        inviter: guard.actor.map(|(actor, _)| actor.clone()),
        context: guard.eval.context.clone(),
        reason: reason.to_owned(),
        ..new.invite(graph.relation_name(role), expires_at, now)
    };
    draft.effect.side_changes.push(SideChange::Create(Box::new(invite.clone())));
    draft.effect.invite = Some(invite);
    Ok(())
}

/// When an invitation that is sent now lapses. It keeps the request's context, so that must be fit to keep.
fn lapse(guard: &Guard<'_>, expiry: Option<Expiry>) -> Result<Time> {
    let a_week = Expiry::In(Duration::from_hours(24 * limits::DEFAULT_INVITE_DAYS));
    let expires_at = expiry.unwrap_or(a_week).resolve(guard.eval.now)?;
    Condition::check_storable(guard.eval.context).field("context").map(|()| expires_at)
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

pub fn standing<'a>(eval: Evaluator<'a>, invite: &Invite, used_before: bool) -> Result<(Site<'a>, RelationId)> {
    let refuse =
        |reason: Reason, what: &str| Err(Error::new(reason, format!("this invitation {what}; it takes a new one")));
    match target(eval.graph, invite) {
        None => refuse(Reason::InviteRevoked, "is for a role that no longer exists"),
        Some(_) if invite.revoked => refuse(Reason::InviteRevoked, "was revoked"),
        Some(_) if invite.expires_at <= eval.now => {
            refuse(Reason::InviteExpired, &format!("expired at {}", invite.expires_at))
        }
        Some(_) if used_before => refuse(Reason::InviteUsedUp, "was used by this subject before"),
        Some(_) if invite.is_used_up() => refuse(Reason::InviteUsedUp, "is used up"),
        Some(target) => Ok(target),
    }
}

/// The inviter's guard, in the context of their own request.
pub fn inviter<'a>(eval: Evaluator<'a>, invite: &'a Invite) -> Result<Guard<'a>> {
    Guard::of(Evaluator::new(eval.graph, eval.now, &invite.context), invite.inviter.as_ref())
}

pub fn inviter_still_may(eval: Evaluator<'_>, invite: &Invite, site: &Site<'_>, role: RelationId) -> Result<()> {
    inviter(eval, invite).and_then(|inviter| may_offer(&inviter, site, role)).map_err(|_| {
        Error::new(
            Reason::InviterLostAuthority,
            "whoever sent this invitation may no longer give its role; ask for a new one",
        )
    })
}

pub fn resend(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    invites: &Invites,
    id: Uuid,
    token_hash: TokenHash,
    expiry: Option<Expiry>,
) -> Result<()> {
    let expires_at = lapse(guard, expiry)?;
    let old = invites.find(InviteKey::Id(id))?;
    may_manage(guard, old, "resend")?;
    let mut invite = Invite { token_hash, expires_at, ..old.clone() };
    // Whoever has the token answers for it. Otherwise they could accept it themself, on another's authority.
    if let Some((actor, _)) = guard.actor {
        (invite.inviter, invite.context) = (Some(actor.clone()), guard.eval.context.clone());
    }
    unusable(Evaluator { future: None, ..guard.eval }, &invite).map_or(Ok(()), Err)?;
    draft.effect.side_changes.push(SideChange::Resend(Box::new(invite.clone())));
    draft.effect.invite = Some(invite);
    Ok(())
}

pub fn revoke(guard: &Guard<'_>, draft: &mut Draft<'_>, invites: &Invites, id: Uuid) -> Result<()> {
    let invite = invites.find(InviteKey::Id(id))?;
    may_manage(guard, invite, "revoke")?;
    draft.effect.side_changes.extend((!invite.revoked).then_some(SideChange::Revoke(id)));
    draft.effect.invite = Some(invite.clone());
    Ok(())
}

fn may_manage(guard: &Guard<'_>, invite: &Invite, verb: &str) -> Result<()> {
    if guard.actor.is_none() {
        return Ok(());
    }
    let (graph, site) = (guard.graph(), guard.site(&invite.resource, "resource")?);
    let role = target(graph, invite).map(|(_, role)| role);
    let needs = role.map_or(site.ty.rules.authority, |role| graph.policy().authority(site.ty, role)).invite;
    // The actor may know only the id, so the refusal does not say what the invitation is for.
    if !guard.allows(site.node, needs).or_fail()? {
        let message = format!("only someone who could send this invitation may {verb} it");
        return Err(Error::new(Reason::MissingPermission, message));
    }
    role.map_or(Ok(()), |role| may_offer(guard, &site, role))
}
