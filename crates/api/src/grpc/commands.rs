//! Reads the requests of the writes that can stand alone or be a step of a batch, and makes their replies.

use rolegate_client::v1;
use rolegate_core::model::{Error, InField, Invite, InviteToken, Result};
use rolegate_core::rules::{Command, Handover, NewInvite};
use rolegate_service::replica::Step;
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::{object, optional, subject};
use uuid::Uuid;

/// A request, without the fields that every governed write has.
pub trait Asks {
    type Response;

    /// `token` is for the invitation that it makes, if any.
    fn command(&self, token: &InviteToken) -> Result<Command>;

    /// `token` is `None` after a dry run.
    fn reply(step: &Step, token: Option<&InviteToken>, revision: String) -> Self::Response;
}

fn skipped(step: &Step) -> u32 {
    u32::try_from(step.tally.skipped).unwrap_or(u32::MAX)
}

pub fn invite_id(text: &str) -> Result<Uuid> {
    // The text is not repeated, since the likeliest mistake is to pass the token.
    text.parse()
        .map_err(|_| Error::invalid("is not the invite_id of an invitation, which is a UUID"))
        .field("invite_id")
}

impl Asks for v1::AssignRoleRequest {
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

impl Asks for v1::RevokeRoleRequest {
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

impl Asks for v1::RemoveMemberRequest {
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

impl Asks for v1::InviteRequest {
    type Response = v1::InviteResponse;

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

impl Asks for v1::CreateResourceRequest {
    type Response = v1::CreateResourceResponse;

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

impl Asks for v1::DeleteResourceRequest {
    type Response = v1::DeleteResourceResponse;

    fn command(&self, _: &InviteToken) -> Result<Command> {
        Ok(Command::DeleteResource(object(&self.resource, "resource")?))
    }

    fn reply(_: &Step, _: Option<&InviteToken>, revision: String) -> Self::Response {
        Self::Response { revision }
    }
}
