//! Reads the requests of the governed writes, and makes their replies.

use rolegate_client::v1;
use rolegate_core::model::{Error, InField, Invite, InviteToken, NO_TYPE, Result};
use rolegate_core::rules::{Command, Handover, NewInvite};
use rolegate_service::replica::Step;
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::{object, optional, subject};
use uuid::Uuid;

use super::shared_fields::Governed;

pub trait WriteRequest: Governed {
    type Response;

    /// Empty if it has none.
    fn request_id(&self) -> &str {
        ""
    }

    /// `token` is for the invitation that it makes, if any.
    fn command(&self, token: &InviteToken) -> Result<Command>;

    /// `token` is `None` after a dry run.
    fn reply(step: &Step, token: Option<&InviteToken>, revision: String) -> Self::Response;
}

fn skipped(step: &Step) -> u32 {
    u32::try_from(step.write_summary.skipped).unwrap_or(u32::MAX)
}

pub fn invite_id(text: &str) -> Result<Uuid> {
    // The text is not repeated, since the likeliest mistake is to pass the token.
    text.parse()
        .map_err(|_| Error::invalid("is not the invite_id of an invitation, which is a UUID"))
        .field("invite_id")
}

impl WriteRequest for v1::AssignRoleRequest {
    type Response = v1::AssignRoleResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::AssignRole {
            grant: convert::grant(&self.resource, &self.role, &self.subject)?,
            expiry: convert::expiry(self.expires_at, self.expires_in)?,
            condition: convert::condition(self.condition.clone())?,
            cascade: self.cascade,
            keep_current: self.keep_current,
        })
    }

    fn reply(step: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { skipped: skipped(step), revision }
    }
}

impl WriteRequest for v1::RevokeRoleRequest {
    type Response = v1::RevokeRoleResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::RevokeRole {
            grant: convert::grant(&self.resource, &self.role, &self.subject)?,
            cascade: self.cascade,
        })
    }

    fn reply(step: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { skipped: skipped(step), revision }
    }
}

impl WriteRequest for v1::RemoveMemberRequest {
    type Response = v1::RemoveMemberResponse;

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

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::InviteRequest {
    type Response = v1::InviteResponse;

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

    fn reply(step: &Step, token: Option<&InviteToken>, revision: String) -> Self::Response {
        let Some(Invite { id, role, expires_at, token_hash, .. }) = &step.invite else {
            return Self::Response::default();
        };
        Self::Response {
            invite_id: token.map(|_| id.to_string()).unwrap_or_default(),
            // A repeated request gets none if the invitation has since gone, or become another's.
            token: token.filter(|token| token.hash() == *token_hash).map(InviteToken::reveal).unwrap_or_default(),
            role: role.to_string(),
            expires_at: Some(convert::timestamp(*expires_at)),
            revision,
        }
    }
}

impl WriteRequest for v1::CreateResourceRequest {
    type Response = v1::CreateResourceResponse;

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

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::DeleteResourceRequest {
    type Response = v1::DeleteResourceResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::DeleteResource(object(&self.resource, "resource")?))
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::SuspendMemberRequest {
    type Response = v1::SuspendMemberResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        let subject = object(&self.subject, "subject")?;
        Ok(Command::SuspendMember { subject, resource: optional(&self.resource, "resource", object)? })
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::ReinstateMemberRequest {
    type Response = v1::ReinstateMemberResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        let subject = object(&self.subject, "subject")?;
        Ok(Command::ReinstateMember { subject, resource: optional(&self.resource, "resource", object)? })
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::SetSeatsRequest {
    type Response = v1::SetSeatsResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::SetSeats { resource: object(&self.resource, "resource")?, seats: self.seats })
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::ResendInviteRequest {
    type Response = v1::ResendInviteResponse;

    fn command(&self, token: &InviteToken) -> Result<Command> {
        let id = invite_id(&self.invite_id)?;
        let expiry = convert::expiry(self.expires_at, self.expires_in)?;
        Ok(Command::ResendInvite { id, token_hash: token.hash(), expiry })
    }

    fn reply(step: &Step, token: Option<&InviteToken>, revision: String) -> Self::Response {
        let invite_id = step.invite.as_ref().map(|invite| invite.id.to_string()).unwrap_or_default();
        let v1::InviteResponse { token, role, expires_at, revision, .. } =
            v1::InviteRequest::reply(step, token, revision);
        Self::Response { invite_id, token, role, expires_at, revision }
    }
}

impl WriteRequest for v1::RevokeInviteRequest {
    type Response = v1::RevokeInviteResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::RevokeInvite(invite_id(&self.invite_id)?))
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::MoveResourceRequest {
    type Response = v1::MoveResourceResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::MoveResource {
            resource: object(&self.resource, "resource")?,
            parent: object(&self.parent, "parent")?,
        })
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::CreateRoleRequest {
    type Response = v1::CreateRoleResponse;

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

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::UpdateRoleRequest {
    type Response = v1::UpdateRoleResponse;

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

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}

impl WriteRequest for v1::DeleteRoleRequest {
    type Response = v1::DeleteRoleResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::DeleteRole { scope: object(&self.scope, "scope")?, name: convert::name(&self.name, "name")? })
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}
