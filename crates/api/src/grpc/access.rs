//! `rolegate.v1.AccessService`.

use rolegate_client::v1;
use rolegate_client::v1::access_service_server::AccessService;
use rolegate_core::model::{Error, InviteKey, InviteToken, Reason, Result, SessionToken, TokenHash};
use rolegate_core::rules::{Acceptance, Actor, Command, NewSession, Write};
use rolegate_service::replica::Step;
use rolegate_service::service::{MemberCounts, Pager, Service};
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::{object, optional};
use tonic::{Request, Response};

use super::commands::{WriteRequest, Written, invite_id, operate};
use super::decision::Reply;
use super::shared_fields::{Governed, HasActor};
use super::{batch, queries, records};
use crate::gate::caller_of;
use crate::paths;

pub struct Access {
    pub service: Service,
    /// The address of the HTTP listener to which a session's link leads.
    pub console_url: Option<String>,
}

impl Access {
    async fn write(&self, request: Request<impl WriteRequest>) -> Result<Written> {
        let (caller, request) = caller_of(request)?;
        let token = InviteToken::from_random(rand::random());
        let write = request.write(&caller, request.command(&token)?)?;
        let write = request.identify(write, request.request_id())?;
        let receipt = self.service.submit(write, request.is_dry_run()).await?;
        let token = (!request.is_dry_run()).then_some(token);
        Ok(Written::new(receipt.step(), token, receipt.revision))
    }
}

fn token(text: &str) -> Result<TokenHash> {
    Some(text.trim())
        .filter(|text| !text.is_empty())
        .map(TokenHash::of)
        .ok_or_else(|| Error::invalid("is empty").in_field("token"))
}

#[tonic::async_trait]
impl AccessService for Access {
    async fn assign_role(&self, request: Request<v1::AssignRoleRequest>) -> Reply<v1::AssignRoleResponse> {
        let Written { skipped, revision, .. } = self.write(request).await?;
        Ok(Response::new(v1::AssignRoleResponse { skipped, revision }))
    }

    async fn revoke_role(&self, request: Request<v1::RevokeRoleRequest>) -> Reply<v1::RevokeRoleResponse> {
        let Written { skipped, revision, .. } = self.write(request).await?;
        Ok(Response::new(v1::RevokeRoleResponse { skipped, revision }))
    }

    async fn remove_member(&self, request: Request<v1::RemoveMemberRequest>) -> Reply<v1::RemoveMemberResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::RemoveMemberResponse { revision }))
    }

    async fn suspend_member(&self, request: Request<v1::SuspendMemberRequest>) -> Reply<v1::SuspendMemberResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::SuspendMemberResponse { revision }))
    }

    async fn reinstate_member(
        &self,
        request: Request<v1::ReinstateMemberRequest>,
    ) -> Reply<v1::ReinstateMemberResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::ReinstateMemberResponse { revision }))
    }

    async fn set_seats(&self, request: Request<v1::SetSeatsRequest>) -> Reply<v1::SetSeatsResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::SetSeatsResponse { revision }))
    }

    async fn list_members(&self, request: Request<v1::ListMembersRequest>) -> Reply<v1::ListMembersResponse> {
        let (caller, request) = caller_of(request)?;
        let (query, pager) = queries::members(&request)?;
        let (listing, MemberCounts { total, seats }) =
            self.service.members(request.reader(&caller)?, query, pager).await?;
        let (members, next_page_token) = records::page(&listing, records::member);
        let (seats, used) = seats.unwrap_or_default();
        let total = records::count(total);
        let seats_used = records::count(used);
        let revision = listing.revision;
        Ok(Response::new(v1::ListMembersResponse { members, next_page_token, revision, total, seats, seats_used }))
    }

    async fn list_memberships(
        &self,
        request: Request<v1::ListMembershipsRequest>,
    ) -> Reply<v1::ListMembershipsResponse> {
        let (caller, request) = caller_of(request)?;
        let (query, pager) = queries::memberships(&request)?;
        let listing = self.service.memberships(request.reader(&caller)?, query, pager).await?;
        let (memberships, next_page_token) = records::page(&listing, records::membership);
        Ok(Response::new(v1::ListMembershipsResponse { memberships, next_page_token, revision: listing.revision }))
    }

    async fn list_children(&self, request: Request<v1::ListChildrenRequest>) -> Reply<v1::ListChildrenResponse> {
        let (caller, request) = caller_of(request)?;
        let resource = object(&request.resource, "resource")?;
        let ty = Some(request.resource_type.clone()).filter(|ty| !ty.is_empty());
        let pager = Pager::new(
            request.page_size.into(),
            &request.page_token,
            &["children", &request.resource, &request.resource_type],
        )?;
        let listing = self.service.children(request.reader(&caller)?, resource, ty, pager).await?;
        let (children, next_page_token) = listing.cut(
            |it| (it.resource.to_string(), it.name.clone()),
            |(resource, name)| 2 * resource.len() + name.len() + 16,
        );
        let resources = children.iter().map(|(resource, _)| resource.clone()).collect();
        let names = children.into_iter().filter(|(_, name)| !name.is_empty()).collect();
        Ok(Response::new(v1::ListChildrenResponse { resources, names, next_page_token, revision: listing.revision }))
    }

    async fn invite(&self, request: Request<v1::InviteRequest>) -> Reply<v1::InviteResponse> {
        Ok(Response::new(self.write(request).await?.into_invitation()))
    }

    async fn get_invite(&self, request: Request<v1::GetInviteRequest>) -> Reply<v1::GetInviteResponse> {
        let (invite, revision) = self.service.invitation(token(&request.get_ref().token)?).await?;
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
        let key = match (request.token.as_str(), request.invite_id.as_str()) {
            (text, "") => InviteKey::Token(token(text)?),
            ("", id) => InviteKey::Id(invite_id(id)?),
            _ => return Err(Error::invalid("set this or token, not both").in_field("invite_id").into()),
        };
        let command = Command::AcceptInvite(Acceptance {
            key,
            subject: subject.clone(),
            email,
            replace_role: request.replace_role,
        });
        let reason = convert::text(&request.reason, "reason")?;
        let write = Write { reason, ..Write::new(Actor::Subject(subject), &caller.name, command) };
        let receipt = self.service.submit(write, request.dry_run).await?;
        let Step { invite, write_summary, .. } = receipt.step();
        let invite = invite.ok_or_else(|| Error::internal("no invitation was accepted"))?;
        let resource = invite.resource.into();
        let role = invite.role.into();
        let revision = receipt.revision.to_string();
        Ok(Response::new(v1::AcceptInviteResponse { resource, role, dormant: write_summary.is_dormant, revision }))
    }

    async fn decline_invite(&self, request: Request<v1::DeclineInviteRequest>) -> Reply<v1::DeclineInviteResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::DeclineInvite {
            id: invite_id(&request.invite_id)?,
            email: convert::email(&request.email, "email")?,
        };
        let receipt = self.service.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        Ok(Response::new(v1::DeclineInviteResponse { revision: receipt.revision.to_string() }))
    }

    async fn resend_invite(&self, request: Request<v1::ResendInviteRequest>) -> Reply<v1::ResendInviteResponse> {
        let written = self.write(request).await?;
        let invite_id = written.invite.as_ref().map(|invite| invite.id.to_string()).unwrap_or_default();
        let v1::InviteResponse { token, role, expires_at, revision, .. } = written.into_invitation();
        Ok(Response::new(v1::ResendInviteResponse { invite_id, token, role, expires_at, revision }))
    }

    async fn revoke_invite(&self, request: Request<v1::RevokeInviteRequest>) -> Reply<v1::RevokeInviteResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::RevokeInviteResponse { revision }))
    }

    async fn list_invites(&self, request: Request<v1::ListInvitesRequest>) -> Reply<v1::ListInvitesResponse> {
        let (caller, request) = caller_of(request)?;
        let listing = Pager::with_options(&["invites", &request.resource], &[&request.email]);
        let pager = Pager::new(request.page_size.into(), &request.page_token, &listing)?;
        let reader = request.reader(&caller)?;
        let listing = match optional(&request.email, "email", convert::email)? {
            None => self.service.invitations(reader, object(&request.resource, "resource")?, pager).await?,
            Some(email) if request.resource.is_empty() => self.service.invitations_for(reader, &email, pager).await?,
            Some(_) => return Err(Error::invalid("set this or resource, not both").in_field("email").into()),
        };
        let (invites, next_page_token) = records::page(&listing, records::invitation);
        Ok(Response::new(v1::ListInvitesResponse { invites, next_page_token, revision: listing.revision }))
    }

    async fn create_resource(&self, request: Request<v1::CreateResourceRequest>) -> Reply<v1::CreateResourceResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::CreateResourceResponse { revision }))
    }

    async fn move_resource(&self, request: Request<v1::MoveResourceRequest>) -> Reply<v1::MoveResourceResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::MoveResourceResponse { revision }))
    }

    async fn delete_resource(&self, request: Request<v1::DeleteResourceRequest>) -> Reply<v1::DeleteResourceResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::DeleteResourceResponse { revision }))
    }

    async fn batch_write(&self, request: Request<v1::BatchWriteRequest>) -> Reply<v1::BatchWriteResponse> {
        let (caller, request) = caller_of(request)?;
        let tokens = batch::tokens(&request.steps)?;
        let write = batch::with_steps(request.write(&caller, Command::Batch(Vec::new()))?, &request.steps, &tokens)?;
        let receipt = self.service.submit(request.identify(write, &request.request_id)?, request.dry_run).await?;
        let results = batch::results(&request.steps, if request.dry_run { Vec::new() } else { tokens }, &receipt);
        Ok(Response::new(v1::BatchWriteResponse { results, revision: receipt.revision.to_string() }))
    }

    async fn set_labels(&self, request: Request<v1::SetLabelsRequest>) -> Reply<v1::SetLabelsResponse> {
        let (caller, request) = caller_of(request)?;
        if request.labels.is_empty() {
            return Err(Error::invalid("is empty").in_field("labels").into());
        }
        let command = Command::SetLabels {
            labels: convert::each(request.labels, "labels", convert::label)?,
            within: optional(&request.within, "within", object)?,
        };
        let receipt = self.service.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        Ok(Response::new(v1::SetLabelsResponse { revision: receipt.revision.to_string() }))
    }

    async fn create_role(&self, request: Request<v1::CreateRoleRequest>) -> Reply<v1::CreateRoleResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::CreateRoleResponse { revision }))
    }

    async fn update_role(&self, request: Request<v1::UpdateRoleRequest>) -> Reply<v1::UpdateRoleResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::UpdateRoleResponse { revision }))
    }

    async fn delete_role(&self, request: Request<v1::DeleteRoleRequest>) -> Reply<v1::DeleteRoleResponse> {
        let revision = self.write(request).await?.revision;
        Ok(Response::new(v1::DeleteRoleResponse { revision }))
    }

    async fn list_roles(&self, request: Request<v1::ListRolesRequest>) -> Reply<v1::ListRolesResponse> {
        let (caller, request) = caller_of(request)?;
        let scope = object(&request.scope, "scope")?;
        let pager = Pager::new(request.page_size.into(), &request.page_token, &["roles", &request.scope])?;
        let (listing, permissions) = self.service.roles(request.reader(&caller)?, scope, pager).await?;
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
        let filter = queries::audit(&request)?;
        let listing = self.service.audit(request.reader(&caller)?, filter, pager).await?;
        let (events, next_page_token) = records::page(&listing, records::event);
        Ok(Response::new(v1::ListAuditEventsResponse { events, next_page_token, revision: listing.revision }))
    }

    async fn create_session(&self, request: Request<v1::CreateSessionRequest>) -> Reply<v1::CreateSessionResponse> {
        let (caller, request) = caller_of(request)?;
        let link = SessionToken::from_random(rand::random());
        let new = NewSession {
            link: link.hash(),
            resource: optional(&request.resource, "resource", object)?,
            expiry: convert::expiry(None, request.expires_in)?,
            proof: caller.proof(&link),
        };
        let write = request.write(&caller, Command::CreateSession(new))?;
        let message = "this server knows of no console; start it with --http-listen, or --http-public-url";
        let base = self.console_url.as_ref().ok_or_else(|| Error::new(Reason::PreconditionFailed, message))?;
        let revision = self.service.submit(write, request.dry_run).await?.revision.to_string();
        let url = format!("{base}{}{}?token={}", paths::CONSOLE, paths::CONSOLE_ENTRY, link.reveal());
        Ok(Response::new(v1::CreateSessionResponse {
            url: if request.dry_run { String::new() } else { url },
            revision,
        }))
    }
}
