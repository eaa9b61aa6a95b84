//! `rolegate.v1.AccessService`.

use prost::Message;
use rolegate_client::v1;
use rolegate_client::v1::access_service_server::AccessService;
use rolegate_core::model::{
    CustomRole, Error, InField, InviteKey, InviteToken, NO_TYPE, Reason, RequestId, Result, SessionToken, TokenHash,
};
use rolegate_core::rules::{Acceptance, Actor, Command, NewSession, Write};
use rolegate_service::replica::{Receipt, Step};
use rolegate_service::service::{Caller, Census, Pager, Reader, Service};
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::{object, optional};
use tonic::{Request, Response};

use super::commands::{Asks, invite_id};
use super::decision::Reply;
use super::{batch, queries, records};
use crate::gate::caller_of;
use crate::paths;

pub struct Access {
    pub service: Service,
    /// The address of the HTTP listener to which a session's link leads.
    pub console_url: Option<String>,
}

/// The write of `$command`, with the fields that every governed one has.
macro_rules! governed {
    ($caller:ident, $request:ident, $command:expr) => {
        Write {
            actor: $caller.actor(&$request.actor, $request.as_operator)?,
            caller: $caller.name.to_string(),
            reason: convert::text(&$request.reason, "reason")?,
            context: convert::context($request.context.clone())?,
            command: $command,
            request: None,
        }
    };
}

macro_rules! submit {
    ($self:ident, $caller:ident, $request:ident, $command:expr) => {
        $self.service.submit(governed!($caller, $request, $command), $request.dry_run).await?
    };
}

/// Gives `$write` the id of `$request`, if it has one. An actor who must be stored nowhere is no part of what is
/// remembered, since a hash of them could be guessed.
macro_rules! identified {
    ($write:expr, $request:ident) => {{
        let mut write: Write = $write;
        if !$request.request_id.is_empty() {
            let mut asked = $request.clone();
            asked.dry_run = false;
            if write.is_anonymous() {
                (asked.actor, asked.context) = Default::default();
            }
            write.request = Some(request_id(&write, &$request.request_id, &asked)?);
        }
        write
    }};
}

/// Answers a request that [`Asks`] reads.
macro_rules! answer {
    ($self:ident, $request:ident $(, $identified:ident)?) => {{
        let ((caller, request), token) = (caller_of($request)?, InviteToken::from_random(rand::random()));
        let write = governed!(caller, request, request.command(&token)?);
        $(let write = $identified!(write, request);)?
        Ok(reply(&request, &$self.service.submit(write, request.dry_run).await?, Some(&token).filter(|_| !request.dry_run)))
    }};
}

fn reply<R: Asks>(_: &R, receipt: &Receipt, token: Option<&InviteToken>) -> Response<R::Response> {
    Response::new(R::reply(&receipt.step(), token, receipt.revision.to_string()))
}

fn request_id(write: &Write, id: &str, asked: &impl Message) -> Result<RequestId> {
    let rpc = if write.is_batch() { "batch_write" } else { write.command.step_name().unwrap_or("create_role") };
    let content = [rpc.as_bytes(), &asked.encode_to_vec()].concat();
    // Those who go unnamed can be told apart only by what they ask.
    let asker = if write.is_anonymous() { content.clone() } else { write.actor.name().into_bytes() };
    RequestId::new(&write.caller, &asker, id, &content).field("request_id")
}

/// A write that has no actor.
fn unattended(caller: &Caller, reason: &str, actor: Actor, command: Command) -> Result<Write> {
    Ok(Write { reason: convert::text(reason, "reason")?, ..Write::new(actor, &caller.name, command) })
}

macro_rules! reader {
    ($caller:ident, $request:ident) => {
        Reader {
            actor: $caller.actor(&$request.actor, $request.as_operator)?,
            caller: $caller.name.to_string(),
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
        v1::CustomRole {
            scope: $request.scope.clone(),
            name: $request.name.clone(),
            description: $request.description.clone(),
            resource_type: $request.resource_type.clone(),
            permissions: $request.permissions.clone(),
        }
    };
}

#[tonic::async_trait]
impl AccessService for Access {
    async fn assign_role(&self, request: Request<v1::AssignRoleRequest>) -> Reply<v1::AssignRoleResponse> {
        answer!(self, request)
    }

    async fn revoke_role(&self, request: Request<v1::RevokeRoleRequest>) -> Reply<v1::RevokeRoleResponse> {
        answer!(self, request)
    }

    async fn remove_member(&self, request: Request<v1::RemoveMemberRequest>) -> Reply<v1::RemoveMemberResponse> {
        answer!(self, request)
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
        let (query, pager) = queries::members(&request)?;
        let (listing, Census { total, seats }) = self.service.members(reader!(caller, request), query, pager).await?;
        let ((members, next_page_token), (seats, used)) =
            (records::page(&listing, records::member), seats.unwrap_or_default());
        let (total, seats_used, revision) = (records::count(total), records::count(used), listing.revision);
        Ok(Response::new(v1::ListMembersResponse { members, next_page_token, revision, total, seats, seats_used }))
    }

    async fn list_memberships(
        &self,
        request: Request<v1::ListMembershipsRequest>,
    ) -> Reply<v1::ListMembershipsResponse> {
        let (caller, request) = caller_of(request)?;
        let (query, pager) = queries::memberships(&request)?;
        let listing = self.service.memberships(reader!(caller, request), query, pager).await?;
        let (memberships, next_page_token) = records::page(&listing, records::membership);
        Ok(Response::new(v1::ListMembershipsResponse { memberships, next_page_token, revision: listing.revision }))
    }

    async fn list_children(&self, request: Request<v1::ListChildrenRequest>) -> Reply<v1::ListChildrenResponse> {
        let (caller, request) = caller_of(request)?;
        let (resource, ty) =
            (object(&request.resource, "resource")?, Some(request.resource_type.clone()).filter(|ty| !ty.is_empty()));
        let pager = Pager::new(
            request.page_size.into(),
            &request.page_token,
            &["children", &request.resource, &request.resource_type],
        )?;
        let listing = self.service.children(reader!(caller, request), resource, ty, pager).await?;
        let (children, next_page_token) = listing.cut(
            |it| (it.resource.to_string(), it.name.clone()),
            |(resource, name)| 2 * resource.len() + name.len() + 16,
        );
        let resources = children.iter().map(|(resource, _)| resource.clone()).collect();
        let names = children.into_iter().filter(|(_, name)| !name.is_empty()).collect();
        Ok(Response::new(v1::ListChildrenResponse { resources, names, next_page_token, revision: listing.revision }))
    }

    async fn invite(&self, request: Request<v1::InviteRequest>) -> Reply<v1::InviteResponse> {
        answer!(self, request, identified)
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
        let receipt = self
            .service
            .submit(unattended(&caller, &request.reason, Actor::Subject(subject), command)?, request.dry_run)
            .await?;
        let Step { invite, tally } = receipt.step();
        let invite = invite.ok_or_else(|| Error::internal("no invitation was accepted"))?;
        let (resource, role, revision) = (invite.resource.into(), invite.role.into(), receipt.revision.to_string());
        Ok(Response::new(v1::AcceptInviteResponse { resource, role, dormant: tally.is_dormant, revision }))
    }

    async fn decline_invite(&self, request: Request<v1::DeclineInviteRequest>) -> Reply<v1::DeclineInviteResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::DeclineInvite {
            id: invite_id(&request.invite_id)?,
            email: convert::email(&request.email, "email")?,
        };
        let receipt = self
            .service
            .submit(unattended(&caller, &request.reason, Actor::Operator, command)?, request.dry_run)
            .await?;
        Ok(Response::new(v1::DeclineInviteResponse { revision: receipt.revision.to_string() }))
    }

    async fn resend_invite(&self, request: Request<v1::ResendInviteRequest>) -> Reply<v1::ResendInviteResponse> {
        let ((caller, request), token) = (caller_of(request)?, InviteToken::from_random(rand::random()));
        let (id, expiry) = (invite_id(&request.invite_id)?, convert::expiry(request.expires_at, request.expires_in)?);
        let receipt = submit!(self, caller, request, Command::ResendInvite { id, token_hash: token.hash(), expiry });
        let v1::InviteResponse { token, role, expires_at, revision, .. } = v1::InviteRequest::reply(
            &receipt.step(),
            Some(&token).filter(|_| !request.dry_run),
            receipt.revision.to_string(),
        );
        Ok(Response::new(v1::ResendInviteResponse { invite_id: id.to_string(), token, role, expires_at, revision }))
    }

    async fn revoke_invite(&self, request: Request<v1::RevokeInviteRequest>) -> Reply<v1::RevokeInviteResponse> {
        let (caller, request) = caller_of(request)?;
        let receipt = submit!(self, caller, request, Command::RevokeInvite(invite_id(&request.invite_id)?));
        Ok(Response::new(v1::RevokeInviteResponse { revision: receipt.revision.to_string() }))
    }

    async fn list_invites(&self, request: Request<v1::ListInvitesRequest>) -> Reply<v1::ListInvitesResponse> {
        let (caller, request) = caller_of(request)?;
        let listing = Pager::with_options(&["invites", &request.resource], &[&request.email]);
        let (pager, reader) =
            (Pager::new(request.page_size.into(), &request.page_token, &listing)?, reader!(caller, request));
        let listing = match optional(&request.email, "email", convert::email)? {
            None => self.service.invitations(reader, object(&request.resource, "resource")?, pager).await?,
            Some(email) if request.resource.is_empty() => self.service.invitations_for(reader, &email, pager).await?,
            Some(_) => return Err(Error::invalid("set this or resource, not both").in_field("email").into()),
        };
        let (invites, next_page_token) = records::page(&listing, records::invitation);
        Ok(Response::new(v1::ListInvitesResponse { invites, next_page_token, revision: listing.revision }))
    }

    async fn create_resource(&self, request: Request<v1::CreateResourceRequest>) -> Reply<v1::CreateResourceResponse> {
        answer!(self, request, identified)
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
        answer!(self, request)
    }

    async fn batch_write(&self, request: Request<v1::BatchWriteRequest>) -> Reply<v1::BatchWriteResponse> {
        let (caller, request) = caller_of(request)?;
        let tokens = batch::tokens(&request.steps)?;
        let write = batch::with_steps(governed!(caller, request, Command::Batch(Vec::new())), &request.steps, &tokens)?;
        let receipt = self.service.submit(identified!(write, request), request.dry_run).await?;
        let results = batch::results(&request.steps, if request.dry_run { &[] } else { &tokens }, &receipt);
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
        let receipt = self
            .service
            .submit(unattended(&caller, &request.reason, Actor::Operator, command)?, request.dry_run)
            .await?;
        Ok(Response::new(v1::SetLabelsResponse { revision: receipt.revision.to_string() }))
    }

    async fn create_role(&self, request: Request<v1::CreateRoleRequest>) -> Reply<v1::CreateRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::CreateRole(convert::custom_role(role_in!(request))?);
        let receipt =
            self.service.submit(identified!(governed!(caller, request, command), request), request.dry_run).await?;
        Ok(Response::new(v1::CreateRoleResponse { revision: receipt.revision.to_string() }))
    }

    async fn update_role(&self, request: Request<v1::UpdateRoleRequest>) -> Reply<v1::UpdateRoleResponse> {
        let (caller, request) = caller_of(request)?;
        let new_name = optional(&request.new_name, "new_name", convert::name)?;
        let role = match role_in!(request) {
            given if new_name.is_some() && given.resource_type.is_empty() => {
                let role = convert::custom_role(v1::CustomRole { resource_type: NO_TYPE.to_owned(), ..given })?;
                CustomRole { resource_type: "".into(), ..role }
            }
            given => convert::custom_role(given)?,
        };
        let receipt = submit!(self, caller, request, Command::UpdateRole { role, new_name });
        Ok(Response::new(v1::UpdateRoleResponse { revision: receipt.revision.to_string() }))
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
        let (listing, permissions) = self.service.roles(reader!(caller, request), scope, pager).await?;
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
        let listing = self.service.audit(reader!(caller, request), filter, pager).await?;
        let (events, next_page_token) = records::page(&listing, records::event);
        Ok(Response::new(v1::ListAuditEventsResponse { events, next_page_token, revision: listing.revision }))
    }

    async fn create_session(&self, request: Request<v1::CreateSessionRequest>) -> Reply<v1::CreateSessionResponse> {
        let ((caller, request), link) = (caller_of(request)?, SessionToken::from_random(rand::random()));
        let new = NewSession {
            link: link.hash(),
            resource: optional(&request.resource, "resource", object)?,
            expiry: convert::expiry(None, request.expires_in)?,
            proof: caller.proof(&link),
        };
        let write = governed!(caller, request, Command::CreateSession(new));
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
