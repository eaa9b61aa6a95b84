//! The writes of a visit. Each is about the visited resource, and is then judged as any other of that actor's.

use std::sync::Arc;

use smol_str::SmolStr;
use uuid::Uuid;

use super::place::{Visit, absent};
use crate::model::{Change, Condition, Expiry, Grant, Invite, InviteKey, Object, Result, Subject, limits};
use crate::replica::{Receipt, aside};
use crate::rules::{Command, Write, read};
use crate::store::Wanted;

/// What a write would do.
#[derive(Default)]
pub struct Consequences {
    /// Roles, apart from those on what is deleted.
    pub taken: Vec<Grant>,
    pub given: Vec<Grant>,
    pub deleted: Vec<Object>,
}

impl Visit {
    /// An invitation to this resource, if the actor may list those.
    pub async fn invitation(&self, id: Uuid) -> Result<Invite> {
        let invites = self.service.ledger.invites(Wanted { ids: vec![id], ..Wanted::default() }).await?;
        let invite =
            invites.find(InviteKey::Id(id)).ok().filter(|it| it.resource == self.resource).ok_or_else(absent)?;
        let here = self.resource.clone();
        let roles = self.look(&self.resource, move |eval, actor, _| read::invites(eval, actor, &here)).await?;
        roles
            .is_none_or(|roles| roles.iter().any(|role| *role == invite.role))
            .then(|| invite.clone())
            .ok_or_else(absent)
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
        let write = |command: Command| Write {
            reason: reason.to_owned(),
            context: session.context.clone(),
            ..Write::new(self.visitor.actor(), &format!("console via {}", session.caller), command)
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
        self.service.submit(self.write(commands, reason).await?, false).await
    }

    /// The dry run of [`Self::submit`].
    pub async fn foresee(&self, commands: Vec<Command>) -> Result<Consequences> {
        let (_, effects) = self.service.rehearse(Arc::new(self.write(commands, "").await?)).await?;
        let deleted: Vec<Object> =
            effects.iter().flat_map(|it| &it.ended).filter(|it| **it != self.resource).cloned().collect();
        let gone: hashbrown::HashSet<&Object> = deleted.iter().collect();
        let is_role = |grant: &Grant| {
            let relation =
                self.policy.find_type(&grant.resource.ty).and_then(|ty| self.policy.find_relation(ty, &grant.relation));
            !grant.is_mark() && !gone.contains(&grant.resource) && relation.is_none_or(|it| !self.policy.is_link(it))
        };
        let (mut taken, mut given) = (Vec::new(), Vec::new());
        for change in effects.iter().flat_map(|effect| &effect.changes) {
            match change {
                Change::Delete(grant) if is_role(grant) => taken.push(grant.clone()),
                Change::Write(new) if is_role(&new.grant) => given.push(new.grant.clone()),
                _ => {}
            }
        }
        drop(gone);
        if deleted.len() + taken.len() > limits::DEFAULT_PAGE {
            aside::discard(effects);
        }
        Ok(Consequences { taken, given, deleted })
    }

    /// The steps that give `held`'s subject `role` in its place or, with `keep_current`, beside it.
    pub fn change_role(
        &self,
        held: &Grant,
        role: SmolStr,
        expiry: Option<Expiry>,
        condition: Option<Arc<Condition>>,
        keep_current: bool,
    ) -> Vec<Command> {
        let takes_the_old = !self.ty().one_role_each && !keep_current && role != held.relation;
        let grant = Grant { relation: role, ..held.clone() };
        let give = Command::AssignRole { grant, expiry, condition, cascade: false, keep_current };
        [give]
            .into_iter()
            .chain(takes_the_old.then(|| Command::RevokeRole { grant: held.clone(), cascade: false }))
            .collect()
    }

    /// The steps by which `heir` becomes an owner, and the actor is left with `role`, or with none.
    pub fn transfer(&self, heir: &Subject, role: Option<SmolStr>) -> Result<Vec<Command>> {
        let (owner, actor) =
            self.outline.owner_role.as_ref().zip(self.visitor.session.actor.clone()).ok_or_else(absent)?;
        let own = Grant::new(&self.resource, owner, actor);
        let step_down = match role {
            Some(role) => self.change_role(&own, role, None, None, false),
            None => vec![Command::RevokeRole { grant: own, cascade: false }],
        };
        Ok([Command::assign(Grant::new(&self.resource, owner, heir.clone()))].into_iter().chain(step_down).collect())
    }
}
