//! `Invite`, `ResendInvite` and `RevokeInvite`.
//!
//! An invitation is a promise, not a grant: the inviter's authority is judged again when it is accepted.

use std::time::Duration;

use uuid::Uuid;

use crate::eval::{Evaluator, Rows, kept_row};
use crate::graph::Graph;
use crate::model::{
    Condition, Error, Expiry, Grant, InField, Invite, InviteKey, Object, Reason, Result, SideChange, Time, TokenHash,
    limits, stored_context,
};
use crate::policy::{Needs, RelationId};
use crate::rules::draft::Draft;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::transfer::Transfer;
use crate::rules::guard::{kept_roles, role_privacy};
use crate::rules::invariant::capacity;
use crate::rules::{Invites, NewInvite};

pub fn create(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    invites: &Invites,
    new: &NewInvite,
    reason: &str,
) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let now = guard.eval.now;
    let site = guard.site(&new.resource, "resource")?;
    let role = match (&new.role, site.ty.rules.default_role) {
        (Some(name), _) => {
            let doing = format!("invite anyone to be {name} of");
            role_privacy::role(guard, &site, name, site.ty.rules.authority.invite, &doing)?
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

    may_send(guard, &site, role, new.role_lifetime)?;
    let others = new.email.iter().filter(|_| new.replace).flat_map(|email| invites.addressed_to(email));
    let pending = others.filter(|it| it.resource == new.resource && !it.revoked && !it.is_used_up());
    for other in pending.filter(|other| is_own(guard, other) || sees_all(guard, &site, needs_of(graph, &site, other))) {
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
        context: guard.context_to_keep(),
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
    Condition::check_storable(&guard.context_to_keep()).field("context").map(|()| expires_at)
}

fn may_offer(guard: &Guard<'_>, site: &Site<'_>, role: RelationId) -> Result<()> {
    let needs = guard.graph().policy().authority(site.ty, role).invite;
    guard.require(site, needs, format_args!("invite anyone to be {} of", guard.graph().relation_name(role)))?;
    guard.pass(&[Transfer::taken(site.clone(), role)])
}

/// An invitation gives its role, so a borrowed right does not send one to a lasting kept role.
fn may_send(guard: &Guard<'_>, site: &Site<'_>, role: RelationId, lifetime: Option<Duration>) -> Result<()> {
    may_offer(guard, site, role)?;
    if lifetime.is_some() || !kept_roles::is_conferred(guard.graph(), site.node, role) {
        return Ok(());
    }
    kept_roles::require_lasting(guard, &[&site.object], |guard| may_offer(guard, site, role).map(|()| true))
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

/// Why no newcomer could accept `invite` now, as a screen tells it.
pub fn obstacle(eval: Evaluator<'_>, invite: &Invite) -> Option<Reason> {
    if invite.declined {
        return Some(Reason::InviteDeclined);
    }
    let reason = unusable(eval, invite).map(|error| error.reason());
    reason.or_else(|| capacity::is_full(eval.graph, &invite.resource, eval.now).then_some(Reason::SeatsFull))
}

pub fn standing<'a>(eval: Evaluator<'a>, invite: &Invite, used_before: bool) -> Result<(Site<'a>, RelationId)> {
    let refuse =
        |reason: Reason, what: &str| Err(Error::new(reason, format!("this invitation {what}; it takes a new one")));
    match target(eval.graph, invite) {
        None => refuse(Reason::InviteRevoked, "is for a role that no longer exists"),
        Some(_) if invite.declined => refuse(Reason::InviteRevoked, "was declined"),
        Some(_) if invite.revoked => refuse(Reason::InviteRevoked, "was revoked"),
        Some(_) if invite.expires_at <= eval.now => {
            refuse(Reason::InviteExpired, &format!("expired at {}", invite.expires_at))
        }
        Some(_) if used_before => refuse(Reason::InviteUsedUp, "was used by this subject before"),
        Some(_) if invite.is_used_up() => refuse(Reason::InviteUsedUp, "is used up"),
        Some(target) => Ok(target),
    }
}

/// Whether the inviter `passes`, in the context of their own request as it would be by now.
///
/// Nothing says which time in a context is the clock. All move on together, so that a login which was recent stays so.
/// Each that a role can hang on must also be able to move by itself.
pub fn as_inviter(eval: Evaluator<'_>, invite: &Invite, passes: impl Fn(&Guard<'_>) -> Result<()>) -> Result<()> {
    let advance =
        |chosen: &dyn Fn(&str) -> bool| stored_context::advance(&invite.context, invite.sent_at, eval.now, chosen);
    let mut contexts = vec![advance(&|_| true)];
    for key in invite.context.keys().filter(|key| eval.graph.policy().binds_roles(key)) {
        let context = advance(&|chosen| chosen == key);
        if context != invite.context && !contexts.contains(&context) {
            contexts.push(context);
        }
    }
    let row = kept_row(&invite.context);
    contexts.iter().try_for_each(|context| {
        let eval = Evaluator::new(eval.graph, eval.now, context).with_rows(Rows::Placed(&invite.resource, &row));
        passes(&Guard::of(eval, invite.inviter.as_ref())?)
    })
}

pub fn inviter_still_may(eval: Evaluator<'_>, invite: &Invite, site: &Site<'_>, role: RelationId) -> Result<()> {
    if invite.abandoned || as_inviter(eval, invite, |it| may_send(it, site, role, invite.role_lifetime)).is_err() {
        let message = "whoever sent this invitation may no longer give its role; ask for a new one";
        return Err(Error::new(Reason::InviterLostAuthority, message));
    }
    Ok(())
}

pub fn has_authority(eval: Evaluator<'_>, invite: &Invite) -> bool {
    target(eval.graph, invite).is_some_and(|(site, role)| inviter_still_may(eval, invite, &site, role).is_ok())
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
        invite.inviter = Some(actor.clone());
        invite.context = guard.context_to_keep();
        invite.sent_at = guard.eval.now;
        invite.abandoned = false;
    }
    if let Some((site, role)) = target(guard.graph(), &invite) {
        may_send(guard, &site, role, invite.role_lifetime)?;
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

fn is_own(guard: &Guard<'_>, invite: &Invite) -> bool {
    guard.actor.is_none_or(|(actor, _)| invite.inviter.as_ref() == Some(actor))
}

fn needs_of(graph: &Graph, site: &Site<'_>, invite: &Invite) -> Needs {
    let role = target(graph, invite).map(|(_, role)| role);
    role.map_or(site.ty.rules.authority, |role| graph.policy().authority(site.ty, role)).invite
}

/// Whether others' invitations to `site` are the actor's business too. They are not if the actor meets `needs` only by
/// a role above the tenant, unless the audit log shows them anyway.
pub fn sees_all(guard: &Guard<'_>, site: &Site<'_>, needs: Needs) -> bool {
    let graph = guard.graph();
    let Some((tenant, above)) = graph.tenant(site.node).and_then(|it| Some((it, graph.parent(it)?))) else {
        return true;
    };
    let mut apart = graph.clone();
    apart.delete(&Grant::new(&graph.object(tenant), "parent", graph.object(above)));
    let is_from_above = guard.allows(site.node, needs).is_possible()
        && !guard.on(&apart).allows(apart.find(site.object.view()), needs).is_certain();
    !is_from_above || guard.may_audit(site).is_certain()
}

fn may_manage(guard: &Guard<'_>, invite: &Invite, verb: &str) -> Result<()> {
    if guard.actor.is_none() {
        return Ok(());
    }
    let site = guard.site(&invite.resource, "resource")?;
    let needs = needs_of(guard.graph(), &site, invite);
    // The actor may know only the id, so the refusal does not say what the invitation is for.
    if !(guard.allows(site.node, needs).or_fail()? && (is_own(guard, invite) || sees_all(guard, &site, needs))) {
        let message = format!("only its sender, or someone there who could send this invitation, may {verb} it");
        return Err(Error::new(Reason::MissingPermission, message));
    }
    target(guard.graph(), invite).map_or(Ok(()), |(_, role)| may_offer(guard, &site, role))
}
