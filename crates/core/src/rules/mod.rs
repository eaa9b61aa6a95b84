//! Every governed write, as a pure function from a graph and a command to changes or a refusal.
//!
//! A rule in [`mod@write`] checks its input, passes the [`guard`] (permission, rank, escalation), and edits a [`draft`].
//! That is checked for the [`dormant_roles`] that it wakes, for [`borrowed_rights`] and [`kept_roles`], and then for each
//! [`invariant`]. This is also the order in which refusals take precedence. The graph passed in is never changed, so a
//! refusal cannot leave anything behind.

pub mod audit;
mod claim;
mod command;
mod draft;
mod grants;
mod guard;
mod invariant;
mod known_invites;
mod placement;
mod steps;
mod view;
mod write;

pub use self::claim::{Basis, Claim};
pub use self::command::{Acceptance, Actor, Command, Handover, MoveStep, NewInvite, NewSession, Precondition, Write};
use self::draft::Draft;
pub use self::draft::{Effect, WriteSummary};
use self::guard::authority::Guard;
use self::guard::{borrowed_rights, dormant_roles, id_reuse, kept_roles, moving_tenants};
use self::invariant::barred_invites;
pub use self::invariant::capacity::is_full;
pub use self::known_invites::Invites;
pub use self::placement::as_placed;
pub use self::steps::execute_steps;
pub use self::view::dry_runs::DryRuns;
pub use self::view::read;
pub use self::view::visibility::{AllowedActions, ChildType, Visibility};
pub use self::write::apply_policy::still_fits;
pub use self::write::drift::Drift;
pub use self::write::import_rows::{ImportRows, Imported};
pub use self::write::invite::{obstacle, unusable};
pub use self::write::operator::overlay;
pub use self::write::tenant::require_outermost;
use self::write::{
    accept_invite, apply_policy, assign, custom_role, import, invite, labels, move_resource, operator, remove_member,
    resource, seats, session, suspension, tenant,
};
use crate::eval::{Evaluator, Rows, kept_row};
use crate::graph::Graph;
use crate::model::{Error, Invite, InviteKey, Object, Reason, Result, Time};

/// Runs one write that is no batch. `invites` needs to hold only what concerns the invitation or the subject that it names.
pub fn execute(graph: &Graph, invites: &Invites, write: &Write, now: Time) -> Result<Effect> {
    let eval = Evaluator::new(graph, now, &write.context);
    Guard::new(eval, &write.actor)?;
    moving_tenants::check_named(graph, invites, write)?;
    let invite = write.command.invite_key().and_then(|key| invites.find(key).ok());
    let kept = invite.map(|invite| kept_row(&invite.context)).unwrap_or_default();
    let rows = match (write.command.resource(), invite) {
        (Some(resource), _) if write.is_row_kept => Rows::Placed(resource, &write.row),
        (Some(resource), _) => Rows::Named(resource, &write.row),
        (_, Some(invite)) if write.row.is_empty() => Rows::Placed(&invite.resource, &kept),
        (_, Some(invite)) => Rows::Named(&invite.resource, &write.row),
        (None, None) => Rows::Unseen,
    };
    placement::write_placed(eval.with_rows(rows), write, |eval| judge(eval, invites, write))
}

fn judge(eval: Evaluator<'_>, invites: &Invites, write: &Write) -> Result<Effect> {
    let graph = eval.graph;
    let guard = Guard::new(eval, &write.actor)?;
    let mut draft = run(eval, invites, write)?;
    moving_tenants::check_changed(graph, write, &draft.effect, draft.before.now)?;
    match &write.command {
        // A creator's roles are the policy's gift. Those of an owner whom they name are theirs.
        Command::CreateResource { owner, .. } if owner.as_ref().is_none_or(|owner| guard.is_actor(owner)) => {}
        Command::CreateResource { .. } => {
            kept_roles::check(&guard, &draft, |guard| Ok(Some(run(guard.eval, invites, write)?.effect.changes)))?
        }
        // The role is the inviter's gift, who was judged for it. Only a link is anyone's to take.
        Command::AcceptInvite(_) if draft.effect.invite.as_ref().is_some_and(|it| it.email.is_some()) => {}
        Command::AcceptInvite(_) => borrowed_rights::check(&guard, &draft, invites, |eval| run(eval, invites, write))?,
        command => {
            dormant_roles::check(&guard, &draft)?;
            borrowed_rights::check(&guard, &draft, invites, |eval| run(eval, invites, write))?;
            kept_roles::check(&guard, &draft, |guard| match command {
                // It may be large, and is all or nothing.
                Command::DeleteResource(resource) => resource::may_delete(guard, resource).map(|_| None),
                _ => Ok(Some(run(guard.eval, invites, write)?.effect.changes)),
            })?;
        }
    }
    // An import brings its own limits, and would have to run twice for these.
    if !matches!(write.command, Command::Import(_) | Command::ApplyPolicy { .. }) {
        id_reuse::check_tenants(&guard, &mut draft, invites)?;
    }
    // Nobody loses a role by a move.
    if !write.command.is_about_a_whole_tenant() {
        barred_invites::record(&mut draft, invites, write);
    }
    draft.finish()
}

/// Whether `subject`, who has the address of `invite`, could accept it now and have something new for it.
pub fn is_open_to(eval: Evaluator<'_>, invites: &Invites, invite: &Invite, subject: &Object) -> bool {
    let key = InviteKey::Id(invite.id);
    let acceptance = Acceptance { key, subject: subject.clone(), email: invite.email.clone(), replace_role: true };
    let write = Write::new(Actor::Subject(subject.clone()), "", Command::AcceptInvite(acceptance));
    match execute(eval.graph, invites, &write, eval.now) {
        Err(error) if error.reason() == Reason::TenantMoving => obstacle(eval, invite).is_none(),
        outcome => outcome.is_ok_and(|effect| !effect.is_empty()),
    }
}

/// Whether `write` rests on no right that may end.
fn is_steady(guard: &Guard<'_>, invites: &Invites, write: &Write) -> bool {
    let draft = run(guard.eval, invites, write).ok();
    draft.is_none_or(|draft| borrowed_rights::is_steady(guard, &draft, |eval| run(eval, invites, write)))
}

/// The write's own rule, short of the invariants.
fn run<'a>(eval: Evaluator<'a>, invites: &Invites, write: &Write) -> Result<Draft<'a>> {
    let guard = Guard::new(eval, &write.actor)?;
    let mut draft = Draft::new(eval);
    let guard = &guard;
    let edit = &mut draft;
    match &write.command {
        Command::AssignRole { grant, expiry, condition, cascade, keep_current } => {
            let options = assign::AssignOptions { cascade: *cascade, keep_current: *keep_current };
            assign::assign(guard, edit, grant, *expiry, condition.clone(), options)
        }
        Command::RevokeRole { grant, cascade } => assign::revoke(guard, edit, grant, *cascade),
        Command::RemoveMember { subject, resource, handover } => {
            remove_member::remove(guard, edit, subject, resource, handover)
        }
        Command::SuspendMember { subject, resource } => suspension::suspend(guard, edit, subject, resource.as_ref()),
        Command::ReinstateMember { subject, resource } => {
            suspension::reinstate(guard, edit, subject, resource.as_ref())
        }
        Command::SetSeats { resource, seats } => seats::set(guard, edit, resource, *seats),
        Command::Invite(new) => invite::create(guard, edit, invites, new, &write.reason),
        Command::AcceptInvite(acceptance) => accept_invite::accept(edit, invites, acceptance),
        Command::ResendInvite { id, token_hash, expiry } => {
            invite::resend(guard, edit, invites, *id, *token_hash, *expiry)
        }
        Command::DeclineInvite { id, email } => accept_invite::decline(edit, invites, *id, email),
        Command::RevokeInvite(id) => invite::revoke(guard, edit, invites, *id),
        Command::CreateResource { resource, parent, owner, anonymous } => {
            resource::create(guard, edit, resource, parent.as_ref(), owner.as_ref(), *anonymous)
        }
        Command::MoveResource { resource, parent } => move_resource::relocate(guard, edit, resource, parent),
        Command::DeleteResource(resource) => resource::delete(guard, edit, resource),
        Command::CreateRole(role) => custom_role::create(guard, edit, role),
        Command::UpdateRole { role, new_name } => custom_role::update(guard, edit, role, new_name.as_ref()),
        Command::DeleteRole { scope, name } => custom_role::delete(guard, edit, scope, name),
        Command::Batch(_) => Err(Error::internal("a batch is no step")),
        Command::CreateSession(new) => session::create(guard, edit, new, &write.caller),
        Command::SetLabels { labels, within } => labels::set(edit, labels, within.as_ref()),
        Command::WriteRelationships { writes, deletes, preconditions } => {
            guard.operator_only().and_then(|()| operator::write(edit, writes, deletes, preconditions))
        }
        Command::Import(rows) => guard.operator_only().and_then(|()| import::import(edit, rows)),
        Command::DeleteSubject { subject, email } => {
            guard.operator_only().and_then(|()| operator::erase(edit, invites, subject, email.clone()))
        }
        Command::ApplyPolicy { policy, expected_version } => {
            guard.operator_only().and_then(|()| apply_policy::apply(edit, policy, *expected_version))
        }
        Command::MoveTenant { tenant, id, step } => {
            guard.operator_only().and_then(|()| tenant::take_step(edit, tenant, *id, step))
        }
        Command::PurgeTenant { tenant, force, is_last } => {
            guard.operator_only().and_then(|()| tenant::purge(edit, tenant, *force, *is_last))
        }
        Command::Prune { grants, expired_before } => {
            guard.operator_only().map(|()| operator::prune(edit, grants, *expired_before))
        }
    }?;
    Ok(draft)
}
