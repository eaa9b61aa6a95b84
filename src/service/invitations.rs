//! Reads invitations: one by its token, those to a resource, and those to a person.

use std::sync::Arc;

use uuid::Uuid;

use super::{Listing, Pager, Reader, Service};
use crate::eval::Evaluator;
use crate::model::{Context, InField, Invite, InviteKey, Object, Reason, Result, TokenHash};
use crate::rules::{self, read};
use crate::store::Wanted;

#[derive(Clone)]
pub struct Invitation {
    pub invite: Invite,
    /// Why nobody could accept it now, if that is so.
    pub obstacle: Option<Reason>,
    pub resource_name: String,
    pub inviter_name: String,
}

impl Invitation {
    fn new(invite: Invite, obstacle: Option<Reason>) -> Self {
        Self { invite, obstacle, resource_name: String::new(), inviter_name: String::new() }
    }

    fn judged(eval: Evaluator<'_>, invite: &Invite) -> Self {
        Self::new(invite.clone(), rules::unusable(eval, invite).map(|error| error.reason()))
    }
}

impl Service {
    /// Also returns the revision at which it was judged.
    pub async fn invitation(&self, token: TokenHash) -> Result<(Invitation, String)> {
        let invites = self.ledger.invites(Wanted { tokens: vec![token], ..Wanted::default() }).await?;
        let invite = invites.find(InviteKey::Token(token))?.clone();
        let name = invite.resource.to_string();
        let view = self.latest(&name, Context::new()).await?;
        let (view, mut found) =
            self.admit(view, &name, move |eval: Evaluator<'_>| Ok(Invitation::judged(eval, &invite))).await?;
        self.name_all(std::slice::from_mut(&mut found)).await?;
        Ok((found, view.snapshot.token.clone()))
    }

    pub async fn invitations(&self, reader: Reader, resource: Object, pager: Pager) -> Result<Listing<Invitation>> {
        let (name, place) = (resource.to_string(), resource.clone());
        let view = self.latest(&name, reader.context).await?;
        let (view, roles) =
            self.admit(view, &name, move |eval: Evaluator<'_>| read::invites(eval, &reader.actor, &place)).await?;
        let found = self.ledger.invites_to(&resource, roles, pager.cursor(|id| id.parse().ok())?, pager.fetch());
        let found = self.read(view.line(&name), found).await?;
        let judge =
            move |eval: Evaluator<'_>| Ok(found.iter().map(|it| Invitation::judged(eval, it)).collect::<Vec<_>>());
        let (view, mut found) = self.admit(view, &name, judge).await?;
        self.name_all(&mut found).await?;
        Ok(pager.listing(found, |it| it.invite.id.to_string(), view.snapshot.token.clone()))
    }

    /// Those to `email` that the reader could accept, newest first. Each is judged in its own tenant.
    pub async fn invitations_for(&self, reader: Reader, email: &str, pager: Pager) -> Result<Listing<Invitation>> {
        let (snapshot, before) = (self.decider.replica.latest().await?, pager.cursor(|id| id.parse::<Uuid>().ok())?);
        let subject = reader.actor.subject().cloned();
        subject.iter().try_for_each(|it| snapshot.graph.policy().type_named(&it.ty).map(drop)).field("actor")?;
        let revision = { snapshot }.token.clone();
        let (addresses, subjects) = (vec![Invite::fold_email(email)], subject.iter().map(Object::to_string).collect());
        let invites =
            Arc::new(self.read(None, self.ledger.invites(Wanted { addresses, subjects, ..Wanted::default() })).await?);
        let now = self.decider.replica.clock.now();
        let is_pending =
            |it: &&Invite| !it.revoked && !it.is_used_up() && it.expires_at > now && before.is_none_or(|id| it.id < id);
        let (mut found, pending) = (Vec::new(), invites.addressed_to(email).into_iter().rev().filter(is_pending));
        for invite in pending.cloned().collect::<Vec<_>>() {
            let (name, asked, invites, subject) =
                (invite.resource.to_string(), invite.clone(), invites.clone(), subject.clone());
            let is_open = move |eval: Evaluator<'_>| {
                Ok(match &subject {
                    Some(subject) => rules::is_open_to(eval, &invites, &asked, subject),
                    None => rules::unusable(eval, &asked).is_none(),
                })
            };
            match self.admit(self.latest(&name, Context::new()).await?, &name, is_open).await {
                Ok((_, is_open)) => found.extend(is_open.then(|| Invitation::new(invite, None))),
                // It could not be accepted here either, and must not hide the others.
                Err(error) if error.reason() == Reason::OverBudget => {}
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
        let objects = invitations.iter().flat_map(|it| it.invite.inviter.iter().chain([&it.invite.resource]));
        let labels = self.ledger.labels(&objects.map(Object::to_string).collect::<Vec<_>>()).await?;
        let name =
            |object: Option<&Object>| object.and_then(|it| labels.get(&it.to_string())).map(|it| it.name.clone());
        for Invitation { invite, resource_name, inviter_name, .. } in invitations {
            *resource_name = name(Some(&invite.resource)).unwrap_or_default();
            *inviter_name = name(invite.inviter.as_ref()).unwrap_or_default();
        }
        Ok(())
    }
}
