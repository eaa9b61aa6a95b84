//! What an invitation's recipient can do with it: `AcceptInvite` and `DeclineInvite`.

use uuid::Uuid;

use super::assign;
use super::assign::AssignOptions;
use super::invite::{as_inviter, inviter_still_may, standing, target};
use crate::eval::Evaluator;
use crate::model::{Error, Expiry, Grant, Invite, InviteKey, Object, Reason, Result, SideChange, Terms, Truth};
use crate::policy::RelationId;
use crate::rules::draft::Draft;
use crate::rules::grants::{give, live_grants};
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::{dormant_roles, kept_roles};
use crate::rules::invariant::barred_invites;
use crate::rules::{Acceptance, Invites};

pub fn accept(draft: &mut Draft<'_>, invites: &Invites, acceptance: &Acceptance) -> Result<()> {
    let eval = draft.before;
    let Acceptance { key, subject, email, replace_role } = acceptance;
    let invite = find(invites, *key)?;
    draft.effect.invite = Some(invite.clone());
    let grant = Grant::new(&invite.resource, &invite.role, subject.clone());
    let expiry = invite.role_lifetime.map(Expiry::In);
    let mut held = Vec::new();
    if let Some((site, role)) = target(eval.graph, invite) {
        eval.graph.check(&grant.clone().permanent())?;
        held.extend(live_grants(&Guard::of(eval, None)?, site.node, &grant.subject).map(|edge| edge.relation()));
        if invites.used.contains(&(invite.id, subject.clone())) && held.contains(&role) {
            note_dormancy(draft, &grant);
            return Ok(());
        }
    }

    let (site, role) = admit(eval, invites, invite, subject, email.as_deref())?;
    draft.require_eligible(&grant)?;
    let obstacle = held.iter().find(|held| **held == role).or(held.first().filter(|_| site.ty.one_role_each));
    if let Some(obstacle) = obstacle.filter(|_| draft.all_eligible()) {
        // A role that its holder could not give up is no more theirs to trade in.
        let own = Guard::of(Evaluator { future: None, ..eval }, Some(subject))?;
        let is_free = || held.iter().all(|held| assign::may_give_up(&own, site.node, *held));
        let could_assign = |inviter: &Guard<'_>| {
            let changes = |guard: &Guard<'_>| Ok(Some(assigning(guard, &grant, expiry)?.effect.changes));
            kept_roles::check(inviter, &assigning(inviter, &grant, expiry)?, changes)
        };
        if !(*replace_role && *obstacle != role && is_free() && as_inviter(eval, invite, could_assign).is_ok()) {
            let held = eval.graph.relation_name(*obstacle);
            let place = &site.object;
            let may_trade = !replace_role && *obstacle != role;
            let way = if may_trade { "set replace_role, or assign a role" } else { "assign a role" };
            let message = format!("{subject} is already {held} of {place}; to change that, {way}");
            return Err(Error::new(Reason::AlreadyMember, message));
        }
    }
    draft.effect.side_changes.push(SideChange::Use { id: invite.id, subject: subject.clone() });
    // As the application knows it, rather than as the inviter typed it.
    if let Some(email) = email.clone().filter(|_| invite.email.is_some())
        && let Some(place) = eval.graph.label_places(site.node).first()
    {
        let within = eval.graph.object(*place);
        draft.effect.side_changes.push(SideChange::LearnAddress { subject: subject.clone(), email, within });
    }
    let expires_at = expiry.map(|expiry| expiry.resolve(eval.now)).transpose()?;
    give(draft, grant.clone().on(Terms { expires_at, condition: None }))?;
    as_inviter(eval, invite, |inviter| dormant_roles::check(inviter, draft))?;
    note_dormancy(draft, &grant);
    Ok(())
}

/// What `AssignRole` would do.
fn assigning<'a>(guard: &Guard<'a>, grant: &Grant, expiry: Option<Expiry>) -> Result<Draft<'a>> {
    let mut draft = Draft::new(guard.eval);
    assign::assign(guard, &mut draft, grant, expiry, None, AssignOptions::default()).map(|()| draft)
}

/// An id is no secret, so it stands only for an invitation that names its recipient.
fn find(invites: &Invites, key: InviteKey) -> Result<&Invite> {
    let invite = invites.find(key)?;
    if matches!(key, InviteKey::Id(_)) && invite.email.is_none() {
        return Err(
            Error::invalid("is of an invitation with no address, which only its token opens").in_field("invite_id")
        );
    }
    Ok(invite)
}

fn check_recipient(invite: &Invite, email: Option<&str>) -> Result<()> {
    if invite.email.is_some() && !email.is_some_and(|email| invite.is_for(email)) {
        let message = "this invitation is for another address; pass the verified email of the person it was sent to";
        return Err(Error::new(Reason::InviteWrongRecipient, message));
    }
    Ok(())
}

/// Refuses unless `invite` is still good, and good for `subject`.
fn admit<'a>(
    eval: Evaluator<'a>,
    invites: &Invites,
    invite: &Invite,
    subject: &Object,
    email: Option<&str>,
) -> Result<(Site<'a>, RelationId)> {
    let used_before = invites.used.contains(&(invite.id, subject.clone()));
    if !used_before && barred_invites::is_barred(eval, invites, invite, subject) {
        let message = format!("this invitation was sent before {subject} lost a role there; ask for a new one");
        return Err(Error::new(Reason::InviteRevoked, message));
    }
    let (site, role) = standing(eval, invite, used_before)?;
    check_recipient(invite, email)?;
    inviter_still_may(eval, invite, &site, role)?;
    if invite.inviter.as_ref() == Some(subject) {
        return Err(Error::new(Reason::NotEligible, "nobody may accept their own invitation; pass it on"));
    }
    if eval.graph.is_suspended(subject.view(), site.node) {
        return Err(Error::new(Reason::NotEligible, format!("{subject} is suspended there; reinstate them first")));
    }
    Ok((site, role))
}

fn note_dormancy(draft: &mut Draft<'_>, Grant { resource, relation, subject }: &Grant) {
    let counts = Truth::from(draft.eval().check(subject.view(), relation, resource.view()));
    draft.effect.write_summary.is_dormant = !counts.is_possible();
}

pub fn decline(draft: &mut Draft<'_>, invites: &Invites, id: Uuid, email: &str) -> Result<()> {
    let invite = find(invites, InviteKey::Id(id))?;
    check_recipient(invite, Some(email))?;
    if invite.is_used_up() {
        return Err(Error::new(Reason::InviteUsedUp, "this invitation was accepted; give up the role instead"));
    }
    draft.effect.side_changes.extend((!invite.revoked).then_some(SideChange::Decline(id)));
    draft.effect.invite = Some(invite.clone());
    Ok(())
}
