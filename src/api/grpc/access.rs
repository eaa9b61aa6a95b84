//! `rolegate.v1.AccessService`.

use tonic::{Request, Response};
use uuid::Uuid;

use super::decision::Reply;
use super::records;
use crate::api::gate::caller_of;
use crate::model::{AuditFilter, Error, InField, InviteToken, Outcome, Result, TokenHash, quoted};
use crate::rules::{Actor, Command, NewInvite, Write};
use crate::service::{Pager, Reader, Service};
use crate::v1;
use crate::v1::access_service_server::AccessService;
use crate::wire::convert::{self, object, optional, subject};

pub struct Access(pub Service);

/// Submits `$command`, with the fields that every governed write has.
macro_rules! submit {
    ($self:ident, $caller:ident, $request:ident, $command:expr) => {{
        let write = Write {
            actor: $caller.actor(&$request.actor, $request.as_operator)?,
            caller: $caller.name.to_string(),
            reason: convert::text(&$request.reason, "reason")?,
            context: convert::context($request.context)?,
            command: $command,
        };
        $self.0.submit(write, $request.dry_run).await?
    }};
}

macro_rules! reader {
    ($caller:ident, $request:ident) => {
        Reader {
            actor: $caller.actor(&$request.actor, $request.as_operator)?,
            context: convert::context($request.context)?,
        }
    };
}

fn token(text: &str) -> Result<TokenHash> {
    Some(text.trim())
        .filter(|text| !text.is_empty())
        .map(TokenHash::of)
        .ok_or_else(|| Error::invalid("is empty").in_field("token"))
}

/// The custom role that a request to create or update one describes.
macro_rules! role_in {
    ($request:ident) => {
        convert::custom_role(v1::CustomRole {
            scope: $request.scope,
            name: $request.name,
            description: $request.description,
            resource_type: $request.resource_type,
            permissions: $request.permissions,
        })?
    };
}

#[tonic::async_trait]
impl AccessService for Access {
    async fn assign_role(&self, request: Request<v1::AssignRoleRequest>) -> Reply<v1::AssignRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::AssignRole {
            grant: convert::grant(&request.resource, &request.role, &request.subject)?,
            expiry: convert::expiry(request.expires_at, request.expires_in)?,
            condition: convert::condition(request.condition)?,
            cascade: request.cascade,
        };
        Ok(Response::new(v1::AssignRoleResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn revoke_role(&self, request: Request<v1::RevokeRoleRequest>) -> Reply<v1::RevokeRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::RevokeRole {
            grant: convert::grant(&request.resource, &request.role, &request.subject)?,
            cascade: request.cascade,
        };
        Ok(Response::new(v1::RevokeRoleResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn remove_member(&self, request: Request<v1::RemoveMemberRequest>) -> Reply<v1::RemoveMemberResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::RemoveMember {
            subject: subject(&request.subject, "subject")?,
            resource: object(&request.resource, "resource")?,
        };
        Ok(Response::new(v1::RemoveMemberResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn suspend_member(&self, request: Request<v1::SuspendMemberRequest>) -> Reply<v1::SuspendMemberResponse> {
        let (caller, request) = caller_of(request)?;
        let (subject, resource) =
            (object(&request.subject, "subject")?, optional(&request.resource, "resource", object)?);
        let receipt = submit!(self, caller, request, Command::SuspendMember { subject, resource });
        Ok(Response::new(v1::SuspendMemberResponse { revision: receipt.revision.to_string() }))
    }

    async fn reinstate_member(
        &self,
        request: Request<v1::ReinstateMemberRequest>,
    ) -> Reply<v1::ReinstateMemberResponse> {
        let (caller, request) = caller_of(request)?;
        let (subject, resource) =
            (object(&request.subject, "subject")?, optional(&request.resource, "resource", object)?);
        let receipt = submit!(self, caller, request, Command::ReinstateMember { subject, resource });
        Ok(Response::new(v1::ReinstateMemberResponse { revision: receipt.revision.to_string() }))
    }

    async fn set_seats(&self, request: Request<v1::SetSeatsRequest>) -> Reply<v1::SetSeatsResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::SetSeats { resource: object(&request.resource, "resource")?, seats: request.seats };
        Ok(Response::new(v1::SetSeatsResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn list_members(&self, request: Request<v1::ListMembersRequest>) -> Reply<v1::ListMembersResponse> {
        let (caller, request) = caller_of(request)?;
        let resource = object(&request.resource, "resource")?;
        let pager = Pager::new(request.page_size.into(), &request.page_token, &["members", &request.resource])?;
        let listing = self.0.members(reader!(caller, request), resource, pager).await?;
        let (members, next_page_token) = records::page(&listing, records::member);
        Ok(Response::new(v1::ListMembersResponse { members, next_page_token, revision: listing.revision }))
    }

    async fn invite(&self, request: Request<v1::InviteRequest>) -> Reply<v1::InviteResponse> {
        let (caller, request) = caller_of(request)?;
        if request.unlimited_uses && request.max_uses > 0 {
            return Err(Error::invalid("set this or unlimited_uses, not both").in_field("max_uses").into());
        }
        let token = InviteToken::from_random(rand::random());
        let command = Command::Invite(NewInvite {
            id: Uuid::now_v7(),
            token_hash: token.hash(),
            resource: object(&request.resource, "resource")?,
            role: optional(&request.role, "role", convert::name)?,
            email: optional(&request.email, "email", convert::recipient)?,
            expiry: convert::expiry(request.expires_at, request.expires_in)?,
            max_uses: (!request.unlimited_uses).then_some(request.max_uses.max(1)),
        });
        let receipt = submit!(self, caller, request, command);
        let invite = receipt.invite.ok_or_else(|| Error::internal("no invitation was made"))?;
        let (invite_id, token) =
            if request.dry_run { Default::default() } else { (invite.id.to_string(), token.reveal()) };
        let (role, expires_at) = (invite.role.to_string(), Some(convert::timestamp(invite.expires_at)));
        Ok(Response::new(v1::InviteResponse {
            invite_id,
            token,
            role,
            expires_at,
            revision: receipt.revision.to_string(),
        }))
    }

    async fn get_invite(&self, request: Request<v1::GetInviteRequest>) -> Reply<v1::GetInviteResponse> {
        let (invite, revision) = self.0.invitation(token(&request.get_ref().token)?).await?;
        let invite = records::invitation(&invite);
        let v1::Invitation { resource, role, usable, unusable_reason, .. } = invite.clone();
        Ok(Response::new(v1::GetInviteResponse {
            resource,
            role,
            usable,
            unusable_reason,
            invite: Some(invite),
            revision,
        }))
    }

    async fn accept_invite(&self, request: Request<v1::AcceptInviteRequest>) -> Reply<v1::AcceptInviteResponse> {
        let (caller, request) = caller_of(request)?;
        let subject = object(&request.subject, "subject")?;
        let email = optional(&request.email, "email", convert::email)?;
        let command = Command::AcceptInvite { token: token(&request.token)?, subject: subject.clone(), email };
        let write = Write {
            reason: convert::text(&request.reason, "reason")?,
            ..Write::new(Actor::Subject(subject), &caller.name, command)
        };
        let receipt = self.0.submit(write, request.dry_run).await?;
        let invite = receipt.invite.ok_or_else(|| Error::internal("no invitation was accepted"))?;
        let (resource, role) = (invite.resource.into(), invite.role.into());
        Ok(Response::new(v1::AcceptInviteResponse { resource, role, revision: receipt.revision.to_string() }))
    }

    async fn revoke_invite(&self, request: Request<v1::RevokeInviteRequest>) -> Reply<v1::RevokeInviteResponse> {
        let (caller, request) = caller_of(request)?;
        // The text is not repeated, since the likeliest mistake is to pass the token.
        let id = request
            .invite_id
            .parse()
            .map_err(|_| Error::invalid("is not the invite_id of an invitation, which is a UUID"))
            .field("invite_id")?;
        Ok(Response::new(v1::RevokeInviteResponse {
            revision: submit!(self, caller, request, Command::RevokeInvite(id)).revision.to_string(),
        }))
    }

    async fn list_invites(&self, request: Request<v1::ListInvitesRequest>) -> Reply<v1::ListInvitesResponse> {
        let (caller, request) = caller_of(request)?;
        let resource = object(&request.resource, "resource")?;
        let pager = Pager::new(request.page_size.into(), &request.page_token, &["invites", &request.resource])?;
        let listing = self.0.invitations(reader!(caller, request), resource, pager).await?;
        let (invites, next_page_token) = records::page(&listing, records::invitation);
        Ok(Response::new(v1::ListInvitesResponse { invites, next_page_token, revision: listing.revision }))
    }

    async fn create_resource(&self, request: Request<v1::CreateResourceRequest>) -> Reply<v1::CreateResourceResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::CreateResource {
            resource: object(&request.resource, "resource")?,
            parent: optional(&request.parent, "parent", object)?,
            owner: optional(&request.owner, "owner", subject)?,
        };
        Ok(Response::new(v1::CreateResourceResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn move_resource(&self, request: Request<v1::MoveResourceRequest>) -> Reply<v1::MoveResourceResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::MoveResource {
            resource: object(&request.resource, "resource")?,
            parent: object(&request.parent, "parent")?,
        };
        Ok(Response::new(v1::MoveResourceResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn delete_resource(&self, request: Request<v1::DeleteResourceRequest>) -> Reply<v1::DeleteResourceResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::DeleteResource(object(&request.resource, "resource")?);
        Ok(Response::new(v1::DeleteResourceResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn create_role(&self, request: Request<v1::CreateRoleRequest>) -> Reply<v1::CreateRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::CreateRole(role_in!(request));
        Ok(Response::new(v1::CreateRoleResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn update_role(&self, request: Request<v1::UpdateRoleRequest>) -> Reply<v1::UpdateRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::UpdateRole(role_in!(request));
        Ok(Response::new(v1::UpdateRoleResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn delete_role(&self, request: Request<v1::DeleteRoleRequest>) -> Reply<v1::DeleteRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::DeleteRole {
            scope: object(&request.scope, "scope")?,
            name: convert::name(&request.name, "name")?,
        };
        Ok(Response::new(v1::DeleteRoleResponse {
            revision: submit!(self, caller, request, command).revision.to_string(),
        }))
    }

    async fn list_roles(&self, request: Request<v1::ListRolesRequest>) -> Reply<v1::ListRolesResponse> {
        let (caller, request) = caller_of(request)?;
        let scope = object(&request.scope, "scope")?;
        let pager = Pager::new(request.page_size.into(), &request.page_token, &["roles", &request.scope])?;
        let (listing, permissions) = self.0.roles(reader!(caller, request), scope, pager).await?;
        let (roles, next_page_token) = records::page(&listing, records::role);
        let permissions = permissions.into_iter().map(records::permission).collect();
        Ok(Response::new(v1::ListRolesResponse { roles, permissions, next_page_token, revision: listing.revision }))
    }

    async fn list_audit_events(
        &self,
        request: Request<v1::ListAuditEventsRequest>,
    ) -> Reply<v1::ListAuditEventsResponse> {
        let (caller, request) = caller_of(request)?;
        let listing = [&request.resource, &request.filter_actor, &request.subject, &request.action, &request.outcome];
        let pager = Pager::new(request.page_size.into(), &request.page_token, &listing.map(String::as_str))?;
        let filter = audit_filter(&request)?;
        let listing = self.0.audit(reader!(caller, request), filter, pager).await?;
        let (events, next_page_token) = records::page(&listing, records::event);
        Ok(Response::new(v1::ListAuditEventsResponse { events, next_page_token, revision: listing.revision }))
    }
}

fn audit_filter(request: &v1::ListAuditEventsRequest) -> Result<AuditFilter> {
    let outcome = |text: &str, field: &str| {
        Outcome::named(text).ok_or_else(|| {
            Error::invalid(format!("{} is not changed, refused or denied", quoted(text))).in_field(field)
        })
    };
    let action = |text: &str, field: &str| {
        let known = || crate::wire::methods::all().map(|method| method.name().to_owned()).chain(["Prune".to_owned()]);
        known().find(|name| name == text).ok_or_else(|| {
            let hint = crate::model::hint(text, known().collect::<Vec<_>>().iter().map(String::as_str));
            Error::unknown(format!("unknown action {}{hint}", quoted(text))).in_field(field)
        })
    };
    Ok(AuditFilter {
        resource: optional(&request.resource, "resource", object)?.map(Into::into),
        actor: optional(&request.filter_actor, "filter_actor", object)?.map(Into::into),
        subject: optional(&request.subject, "subject", subject)?.map(Into::into),
        action: optional(&request.action, "action", action)?,
        outcome: optional(&request.outcome, "outcome", outcome)?,
        since: request.since.map(|time| convert::time(time, "since")).transpose()?,
        until: request.until.map(|time| convert::time(time, "until")).transpose()?,
        ..AuditFilter::default()
    })
}
