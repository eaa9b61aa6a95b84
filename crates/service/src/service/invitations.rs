//! Reads invitations: one by its token, those to a resource, and those to a person.

use std::sync::Arc;

use rolegate_core::eval::Evaluator;
use rolegate_core::model::{Context, InField, Invite, InviteKey, Object, Reason, Result, TokenHash, Within};
use rolegate_core::rules;
use rolegate_core::rules::{Visibility, read};
use rolegate_store::Wanted;
use uuid::Uuid;

use super::{Listing, Pager, Reader, Service};

#[derive(Clone)]
pub struct Invitation {
    pub invite: Invite,
    /// Why no newcomer could accept it now, if that is so.
    pub obstacle: Option<Reason>,
    pub resource_name: String,
    pub inviter_name: String,
    within: Within,
}

impl Invitation {
    /// Its reason was written for the audit log, and so is only for one who `reads_log`.
    fn new(eval: Evaluator<'_>, invite: &Invite, obstacle: Option<Reason>, reads_log: bool) -> Self {
        let reason = if reads_log { invite.reason.clone() } else { String::new() };
        Self {
            invite: Invite { reason, ..invite.clone() },
            obstacle,
            resource_name: String::new(),
            inviter_name: String::new(),
            within: eval.graph.within(eval.graph.find(invite.resource.view())),
        }
    }

    fn judged(eval: Evaluator<'_>, invite: &Invite, reads_log: bool) -> Self {
        Self::new(eval, invite, rules::obstacle(eval, invite), reads_log)
    }
}

impl Service {
    /// Also returns the revision at which it was judged.
    pub async fn invitation(&self, token: TokenHash) -> Result<(Invitation, String)> {
        let invites = self.storage.invites(Wanted { tokens: vec![token], ..Wanted::default() }).await?;
        let invite = invites.find(InviteKey::Token(token))?.clone();
        let name = invite.resource.to_string();
        let view = self.latest(&name, Context::new()).await?;
        let judge = move |eval: Evaluator<'_>| {
            eval.graph.require_here(invite.resource.view(), eval.graph.find(invite.resource.view()))?;
            Ok(Invitation::judged(eval, &invite, false))
        };
        let (view, mut found) = self.admit(view, &name, judge).await?;
        self.name_all(std::slice::from_mut(&mut found)).await?;
        Ok((found, view.snapshot.token.clone()))
    }

    pub async fn invitations(&self, reader: Reader, resource: Object, pager: Pager) -> Result<Listing<Invitation>> {
        let name = resource.to_string();
        let view = self.latest_for(&reader, &name).await?;
        let actor = reader.actor.clone();
        let place = resource.clone();
        let rule = move |eval: Evaluator<'_>| {
            let filter = read::invites(eval, &actor, &place)?;
            Ok((filter, Visibility::new(eval, &actor)?.reads_log(eval.graph.find(place.view()))))
        };
        let (view, (filter, reads_log)) = self.admit(view, &name, rule).await?;
        let view =
            self.record_read(view, &reader, vec![resource.clone()], |rules| vec![rules.authority.invite]).await?;
        let found = self.storage.invites_to(&resource, filter, pager.cursor(|id| id.parse().ok())?, pager.fetch());
        let found = self.read(view.queue_key(&name), found).await?;
        let judge = move |eval: Evaluator<'_>| {
            Ok(Vec::from_iter(found.iter().map(|it| Invitation::judged(eval, it, reads_log))))
        };
        let (view, mut found) = self.admit(view, &name, judge).await?;
        self.name_all(&mut found).await?;
        Ok(pager.listing(found, |it| it.invite.id.to_string(), view.snapshot.token.clone()))
    }

    /// Those to `email` that the reader could accept, newest first. Each is judged in its own tenant.
    pub async fn invitations_for(&self, reader: Reader, email: &str, pager: Pager) -> Result<Listing<Invitation>> {
        let snapshot = self.decider.replica.latest().await?;
        let before = pager.cursor(|id| id.parse::<Uuid>().ok())?;
        let subject = reader.actor.subject().cloned();
        subject.iter().try_for_each(|it| snapshot.graph.policy().type_named(&it.ty).map(drop)).field("actor")?;
        let revision = { snapshot }.token.clone();
        let addresses = vec![Invite::fold_email(email)];
        let subjects = subject.iter().map(Object::to_string).collect();
        let invites =
            Arc::new(self.read(None, self.storage.invites(Wanted { addresses, subjects, ..Wanted::default() })).await?);
        let now = self.decider.replica.clock.now();
        let is_pending =
            |it: &&Invite| !it.revoked && !it.is_used_up() && it.expires_at > now && before.is_none_or(|id| it.id < id);
        let mut found = Vec::new();
        let pending = invites.addressed_to(email).into_iter().rev().filter(is_pending);
        for invite in pending.cloned().collect::<Vec<_>>() {
            let name = invite.resource.to_string();
            let invites = invites.clone();
            let subject = subject.clone();
            let is_open = move |eval: Evaluator<'_>| {
                eval.graph.require_here(invite.resource.view(), eval.graph.find(invite.resource.view()))?;
                let is_open = match &subject {
                    Some(subject) => rules::is_open_to(eval, &invites, &invite, subject),
                    None => rules::obstacle(eval, &invite).is_none(),
                };
                Ok(is_open.then(|| Invitation::new(eval, &invite, None, subject.is_none())))
            };
            match self.admit(self.latest(&name, Context::new()).await?, &name, is_open).await {
                Ok((_, open)) => found.extend(open),
                // It could not be accepted here either, and must not hide the others.
                Err(error) if [Reason::OverBudget, Reason::TenantMoved].contains(&error.reason()) => {}
                Err(error) => return Err(error),
            }
            if found.len() == pager.fetch() {
                break;
            }
        }
        self.name_all(&mut found).await?;
        Ok(pager.listing(found, |it| it.invite.id.to_string(), revision))
    }

    async fn name_all(&self, invitations: &mut [Invitation]) -> Result<()> {
        fn named(Invitation { invite, within, .. }: &Invitation) -> [(&Object, &Within); 2] {
            [(&invite.resource, within), (invite.inviter.as_ref().unwrap_or(&invite.resource), within)]
        }
        let asked: Vec<_> = invitations.iter().flat_map(named).collect();
        let stored_labels = self.stored_labels(&asked).await?;
        for (invitation, [resource, inviter]) in invitations.iter_mut().zip(stored_labels.as_chunks().0) {
            invitation.resource_name.clone_from(&resource.name);
            if invitation.invite.inviter.is_some() {
                invitation.inviter_name.clone_from(&inviter.name);
            }
        }
        Ok(())
    }
}
