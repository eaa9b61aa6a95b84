//! The writes of a visit. Each is about the visited resource, and is then judged as any other of that actor's.

use std::sync::Arc;

use rolegate_core::eval::Evaluator;
use rolegate_core::model::{
    Change, Code, Condition, Expiry, Grant, Invite, InviteKey, Object, Result, Subject, Terms, limits,
};
use rolegate_core::rules::{Actor, Command, Invites, Write, read};
use rolegate_store::Wanted;
use smol_str::SmolStr;
use uuid::Uuid;

use super::place::{Visit, absent};
use crate::replica::{Receipt, background};

pub struct NewTerms {
    pub expiry: Option<Expiry>,
    pub condition: Option<Arc<Condition>>,
}

/// What a write would do, in an order that is the same on every replica.
#[derive(Debug)]
pub struct Consequences {
    /// Roles, apart from those on what is deleted.
    pub taken: Vec<Grant>,
    pub given: Vec<Grant>,
    pub deleted: Vec<Object>,
}

impl Visit {
    /// An invitation to this resource, if the actor may list those.
    pub async fn invitation(&self, id: Uuid) -> Result<Invite> {
        let invites = self.service.storage.invites(Wanted { ids: vec![id], ..Wanted::default() }).await?;
        let invite =
            invites.find(InviteKey::Id(id)).ok().filter(|it| it.resource == self.resource).ok_or_else(absent)?;
        let here = self.resource.clone();
        let filter = self.look(&self.resource, move |eval, actor, _| read::invites(eval, actor, &here)).await?;
        filter.is_none_or(|filter| filter.shows(invite)).then(|| invite.clone()).ok_or_else(absent)
    }

    /// The roles that `subject` holds here, each with its terms, whether or not the actor may see those. They are for a
    /// write to keep, and not to be shown.
    pub async fn held_terms(&self, subject: &Subject) -> Result<Vec<(SmolStr, Terms)>> {
        let here = self.resource.clone();
        let subject = subject.clone();
        let work = move |eval: Evaluator<'_>, _: &Actor, _: &Invites| {
            let node = eval.graph.find(here.view());
            let held = eval.graph.grants_to(node, &subject).into_iter().map(|edge| eval.graph.relationship(node, edge));
            Ok(held.filter(|it| !it.terms.has_expired(eval.now)).map(|it| (it.grant.relation, it.terms)).collect())
        };
        self.look(&self.resource, work).await
    }

    /// Refuses a command that is about any other resource, or about somebody outside the pool.
    async fn confine(&self, command: &Command) -> Result<()> {
        let (resource, subjects): (&Object, Vec<Subject>) = match command {
            Command::AssignRole { grant, cascade: false, .. } | Command::RevokeRole { grant, cascade: false } => {
                (&grant.resource, vec![grant.subject.clone()])
            }
            Command::RemoveMember { subject, resource, handover } => {
                (resource, handover.successor.iter().chain([subject]).cloned().collect())
            }
            Command::SuspendMember { subject, resource: Some(resource) }
            | Command::ReinstateMember { subject, resource: Some(resource) } => {
                (resource, vec![subject.clone().into()])
            }
            Command::Invite(new) => (&new.resource, Vec::new()),
            Command::ResendInvite { id, .. } | Command::RevokeInvite(id) => {
                return self.invitation(*id).await.map(drop);
            }
            Command::CreateRole(role) | Command::UpdateRole { role, .. } => (&role.scope, Vec::new()),
            Command::DeleteRole { scope, .. } => (scope, Vec::new()),
            _ => return Err(absent()),
        };
        for subject in &subjects {
            self.candidate(subject).await?;
        }
        (*resource == self.resource).then_some(()).ok_or_else(absent)
    }

    async fn write(&self, commands: Vec<Command>, reason: &str) -> Result<Write> {
        let session = &self.visitor.session;
        let write = |command: Command| {
            let is_row_kept = !self.visitor.row.is_empty() && command.resource() == session.resource.as_ref();
            Write {
                reason: reason.to_owned(),
                context: session.context.clone(),
                row: if is_row_kept { self.visitor.row.clone() } else { Default::default() },
                is_row_kept,
                ..Write::new(self.visitor.actor(), &self.reader().caller, command)
            }
        };
        for command in &commands {
            self.confine(command).await?;
        }
        Ok(match <[Command; 1]>::try_from(commands) {
            Ok([command]) => write(command),
            Err(steps) => write(Command::Batch(steps.into_iter().map(write).collect())),
        })
    }

    /// All of `commands`, or none.
    pub async fn submit(&self, commands: Vec<Command>, reason: &str) -> Result<Receipt> {
        let write = self.write(commands, reason).await?;
        // A slip in a form is no attempt at anything, and would look like one in the audit log.
        match self.service.submit(write.clone(), true).await {
            Err(error) if error.code() == Code::InvalidArgument => Err(error),
            _ => self.service.submit(write, false).await,
        }
    }

    /// The dry run of [`Self::submit`].
    pub async fn foresee(&self, commands: Vec<Command>) -> Result<Consequences> {
        let (_, effects) = self.service.dry_run(Arc::new(self.write(commands, "").await?)).await?;
        let mut deleted: Vec<Object> =
            effects.iter().flat_map(|it| &it.ended).filter(|it| **it != self.resource).cloned().collect();
        let gone: hashbrown::HashSet<&Object> = deleted.iter().collect();
        let is_role = |grant: &Grant| {
            let relation =
                self.policy.find_type(&grant.resource.ty).and_then(|ty| self.policy.find_relation(ty, &grant.relation));
            !gone.contains(&grant.resource) && relation.is_none_or(|it| !self.policy.is_link(it))
        };
        let mut taken = Vec::new();
        let mut given = Vec::new();
        for change in effects.iter().flat_map(|effect| &effect.changes) {
            match change {
                Change::Delete(grant) if is_role(grant) => taken.push(grant.clone()),
                Change::Write(new) if is_role(&new.grant) => given.push(new.grant.clone()),
                _ => {}
            }
        }
        drop(gone);
        [&mut taken, &mut given].into_iter().for_each(|grants| grants.sort_unstable());
        deleted.sort_unstable();
        if deleted.len() + taken.len() > limits::DEFAULT_PAGE {
            background::discard(effects);
        }
        Ok(Consequences { taken, given, deleted })
    }

    /// The steps that give `held`'s subject `role` in its place or, with `keeps_held`, beside it. Of their `others` here,
    /// one that is for good is never cut short by one that expires.
    pub fn change_role(
        &self,
        held: &Grant,
        others: &[(SmolStr, Terms)],
        role: SmolStr,
        terms: NewTerms,
        keeps_held: bool,
    ) -> Vec<Command> {
        let NewTerms { expiry, condition } = terms;
        let is_single = self.ty().one_role_each;
        let keeps_held = keeps_held && expiry.is_some() && role != held.relation;
        let is_at_risk =
            |(other, terms): &(SmolStr, Terms)| terms.expires_at.is_none() && (is_single || *other == role);
        let keep_current = keeps_held || (expiry.is_some() && others.iter().any(is_at_risk));
        let is_replaced = is_single && others.iter().all(|(other, _)| *other != role);
        let takes_held = role != held.relation && !keeps_held && !is_replaced;
        let give = Command::AssignRole {
            grant: Grant { relation: role, ..held.clone() },
            expiry,
            condition,
            cascade: false,
            keep_current,
        };
        [give]
            .into_iter()
            .chain(takes_held.then(|| Command::RevokeRole { grant: held.clone(), cascade: false }))
            .collect()
    }

    /// The steps by which `heir` becomes an owner, and the actor is left with `role`, or with none.
    pub fn transfer(&self, heir: &Subject, role: Option<SmolStr>) -> Result<Vec<Command>> {
        let (owner, actor) =
            self.outline.owner_role.as_ref().zip(self.visitor.session.actor.clone()).ok_or_else(absent)?;
        let own = |role: &SmolStr| Grant::new(&self.resource, role, actor.clone());
        let mut steps = vec![Command::assign(Grant::new(&self.resource, owner, heir.clone()))];
        steps.extend(role.iter().map(|role| Command::assign(own(role))));
        if role.is_none() || !self.ty().one_role_each {
            // The owner's role goes last, since it may be what lets them give up the others.
            let others = self.outline.own_roles.iter().filter(|it| *it != owner && Some(*it) != role.as_ref());
            steps.extend(others.chain([owner]).map(|it| Command::RevokeRole { grant: own(it), cascade: false }));
        }
        Ok(steps)
    }
}
