//! Reads the requests of the governed writes, and makes their replies.

use rolegate_client::v1;
use rolegate_core::model::{Error, InField, Invite, InviteToken, NO_TYPE, Result, Revision};
use rolegate_core::rules::{Actor, Command, Handover, NewInvite, Write};
use rolegate_service::replica::Step;
use rolegate_service::service::Caller;
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::{object, optional, subject};
use uuid::Uuid;

use super::shared_fields::Governed;

pub trait WriteRequest: Governed {
    /// Empty if it has none.
    fn request_id(&self) -> &str {
        ""
    }

    /// `token` is for the invitation that it makes, if any.
    fn command(&self, token: &InviteToken) -> Result<Command>;
}

/// What the reply to a write is made of.
pub struct Written {
    pub skipped: u32,
    pub revision: String,
    pub invite: Option<Invite>,
    token: Option<InviteToken>,
}

impl Written {
    /// `token` is `None` after a dry run.
    pub fn new(step: Step, token: Option<InviteToken>, revision: Revision) -> Self {
        let skipped = u32::try_from(step.write_summary.skipped).unwrap_or(u32::MAX);
        Self { skipped, revision: revision.to_string(), invite: step.invite, token }
    }

    pub fn into_invitation(self) -> v1::InviteResponse {
        let Some(Invite { id, role, expires_at, token_hash, .. }) = self.invite else {
            return v1::InviteResponse::default();
        };
        let token = self.token.as_ref();
        v1::InviteResponse {
            invite_id: token.map(|_| id.to_string()).unwrap_or_default(),
            // A repeated request gets none if the invitation has since gone, or become another's.
            token: token.filter(|token| token.hash() == token_hash).map(InviteToken::reveal).unwrap_or_default(),
            role: role.to_string(),
            expires_at: Some(convert::timestamp(expires_at)),
            revision: self.revision,
        }
    }
}

/// An operator's write.
pub fn operate(caller: &Caller, reason: &str, command: Command) -> Result<Write> {
    Ok(Write { reason: convert::text(reason, "reason")?, ..Write::new(Actor::Operator, &caller.name, command) })
}

pub fn invite_id(text: &str) -> Result<Uuid> {
    // The text is not repeated, since the likeliest mistake is to pass the token.
    text.parse()
        .map_err(|_| Error::invalid("is not the invite_id of an invitation, which is a UUID"))
        .field("invite_id")
}

impl WriteRequest for v1::AssignRoleRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::AssignRole {
            grant: convert::grant(&self.resource, &self.role, &self.subject)?,
            expiry: convert::expiry(self.expires_at, self.expires_in)?,
            condition: convert::condition(self.condition.clone())?,
            cascade: self.cascade,
            keep_current: self.keep_current,
        })
    }
}

impl WriteRequest for v1::RevokeRoleRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::RevokeRole {
            grant: convert::grant(&self.resource, &self.role, &self.subject)?,
            cascade: self.cascade,
        })
    }
}

impl WriteRequest for v1::RemoveMemberRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        let handover = Handover {
            successor: optional(&self.successor, "successor", subject)?,
            delete_unshared: self.delete_unshared,
        };
        Ok(Command::RemoveMember {
            subject: subject(&self.subject, "subject")?,
            resource: object(&self.resource, "resource")?,
            handover,
        })
    }
}

impl WriteRequest for v1::InviteRequest {
    fn request_id(&self) -> &str {
        &self.request_id
    }

    fn command(&self, token: &InviteToken) -> Result<Command> {
        if self.unlimited_uses && self.max_uses > 0 {
            return Err(Error::invalid("set this or unlimited_uses, not both").in_field("max_uses"));
        }
        Ok(Command::Invite(NewInvite {
            id: Uuid::now_v7(),
            token_hash: token.hash(),
            resource: object(&self.resource, "resource")?,
            role: optional(&self.role, "role", convert::name)?,
            email: optional(&self.email, "email", convert::recipient)?,
            expiry: convert::expiry(self.expires_at, self.expires_in)?,
            max_uses: (!self.unlimited_uses).then_some(self.max_uses.max(1)),
            role_lifetime: self.role_expires_in.map(|it| convert::duration(it, "role_expires_in")).transpose()?,
            replace: self.replace,
        }))
    }
}

impl WriteRequest for v1::CreateResourceRequest {
    fn request_id(&self) -> &str {
        &self.request_id
    }

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::CreateResource {
            resource: object(&self.resource, "resource")?,
            parent: optional(&self.parent, "parent", object)?,
            owner: optional(&self.owner, "owner", subject)?,
            anonymous: self.anonymous,
        })
    }
}

impl WriteRequest for v1::DeleteResourceRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::DeleteResource(object(&self.resource, "resource")?))
    }
}

impl WriteRequest for v1::SuspendMemberRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        let subject = object(&self.subject, "subject")?;
        Ok(Command::SuspendMember { subject, resource: optional(&self.resource, "resource", object)? })
    }
}

impl WriteRequest for v1::ReinstateMemberRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        let subject = object(&self.subject, "subject")?;
        Ok(Command::ReinstateMember { subject, resource: optional(&self.resource, "resource", object)? })
    }
}

impl WriteRequest for v1::SetSeatsRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::SetSeats { resource: object(&self.resource, "resource")?, seats: self.seats })
    }
}

impl WriteRequest for v1::ResendInviteRequest {
    fn command(&self, token: &InviteToken) -> Result<Command> {
        let id = invite_id(&self.invite_id)?;
        let expiry = convert::expiry(self.expires_at, self.expires_in)?;
        Ok(Command::ResendInvite { id, token_hash: token.hash(), expiry })
    }
}

impl WriteRequest for v1::RevokeInviteRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::RevokeInvite(invite_id(&self.invite_id)?))
    }
}

impl WriteRequest for v1::MoveResourceRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::MoveResource {
            resource: object(&self.resource, "resource")?,
            parent: object(&self.parent, "parent")?,
        })
    }
}

impl WriteRequest for v1::CreateRoleRequest {
    fn request_id(&self) -> &str {
        &self.request_id
    }

    fn command(&self, _: &InviteToken) -> Result<Command> {
        let role = v1::CustomRole {
            scope: self.scope.clone(),
            name: self.name.clone(),
            description: self.description.clone(),
            resource_type: self.resource_type.clone(),
            permissions: self.permissions.clone(),
        };
        Ok(Command::CreateRole(convert::custom_role(role)?))
    }
}

impl WriteRequest for v1::UpdateRoleRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        let new_name = optional(&self.new_name, "new_name", convert::name)?;
        let only_renames = new_name.is_some() && self.resource_type.is_empty();
        let mut role = convert::custom_role(v1::CustomRole {
            scope: self.scope.clone(),
            name: self.name.clone(),
            description: self.description.clone(),
            resource_type: if only_renames { NO_TYPE.to_owned() } else { self.resource_type.clone() },
            permissions: self.permissions.clone(),
        })?;
        if only_renames {
            role.resource_type = "".into();
        }
        Ok(Command::UpdateRole { role, new_name })
    }
}

impl WriteRequest for v1::DeleteRoleRequest {
    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::DeleteRole { scope: object(&self.scope, "scope")?, name: convert::name(&self.name, "name")? })
    }
}
