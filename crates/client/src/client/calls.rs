//! A method for each RPC that an application calls.

use futures_util::{Stream, StreamExt, TryStreamExt};

use super::checks::Client;
use super::error::Error;
use super::lists::Entries;
use super::metadata;
use super::sending::{Call, Effect};
use crate::v1;
use crate::v1::admin_service_client::AdminServiceClient;

macro_rules! effect {
    (decides, $request:ident) => {
        Effect::Decides(&mut $request.consistency)
    };
    (reads, $request:ident) => {
        Effect::None
    };
    (writes, $request:ident) => {
        if $request.dry_run { Effect::None } else { Effect::Writes }
    };
    (writes_once, $request:ident) => {
        if $request.dry_run { Effect::None } else { Effect::WritesOnce(&mut $request.request_id) }
    };
}

macro_rules! calls {
    ($($service:literal { $($effect:ident $method:ident: $rpc:literal($request:ident) -> $reply:ident;)* })*) => {
        $($(impl Call for v1::$request {
            type Reply = v1::$reply;
            const PATH: &str = concat!("/rolegate.v1.", $service, "/", $rpc);

            fn revision(reply: &Self::Reply) -> &str {
                &reply.revision
            }

            fn effect(&mut self) -> Effect<'_> {
                effect!($effect, self)
            }
        })*)*

        impl Client {
            $($(#[doc = concat!("Calls `", $service, ".", $rpc, "`, and returns its whole reply.")]
            pub async fn $method(&self, request: v1::$request) -> Result<v1::$reply, Error> {
                self.send(request).await
            })*)*
        }
    };
}

calls! {
    "DecisionService" {
        decides decide: "Check"(CheckRequest) -> CheckResponse;
        decides batch_check: "BatchCheck"(BatchCheckRequest) -> BatchCheckResponse;
        decides list_permissions: "ListPermissions"(ListPermissionsRequest) -> ListPermissionsResponse;
        decides list_resources: "ListResources"(ListResourcesRequest) -> ListResourcesResponse;
        decides list_subjects: "ListSubjects"(ListSubjectsRequest) -> ListSubjectsResponse;
        decides plan_filter: "PlanFilter"(PlanFilterRequest) -> PlanFilterResponse;
    }
    "AccessService" {
        writes assign_role: "AssignRole"(AssignRoleRequest) -> AssignRoleResponse;
        writes revoke_role: "RevokeRole"(RevokeRoleRequest) -> RevokeRoleResponse;
        writes remove_member: "RemoveMember"(RemoveMemberRequest) -> RemoveMemberResponse;
        writes suspend_member: "SuspendMember"(SuspendMemberRequest) -> SuspendMemberResponse;
        writes reinstate_member: "ReinstateMember"(ReinstateMemberRequest) -> ReinstateMemberResponse;
        writes set_seats: "SetSeats"(SetSeatsRequest) -> SetSeatsResponse;
        reads list_members: "ListMembers"(ListMembersRequest) -> ListMembersResponse;
        reads list_memberships: "ListMemberships"(ListMembershipsRequest) -> ListMembershipsResponse;
        reads list_children: "ListChildren"(ListChildrenRequest) -> ListChildrenResponse;
        writes_once invite: "Invite"(InviteRequest) -> InviteResponse;
        writes resend_invite: "ResendInvite"(ResendInviteRequest) -> ResendInviteResponse;
        reads get_invite: "GetInvite"(GetInviteRequest) -> GetInviteResponse;
        writes accept_invite: "AcceptInvite"(AcceptInviteRequest) -> AcceptInviteResponse;
        writes decline_invite: "DeclineInvite"(DeclineInviteRequest) -> DeclineInviteResponse;
        writes revoke_invite: "RevokeInvite"(RevokeInviteRequest) -> RevokeInviteResponse;
        reads list_invites: "ListInvites"(ListInvitesRequest) -> ListInvitesResponse;
        writes_once create_resource: "CreateResource"(CreateResourceRequest) -> CreateResourceResponse;
        writes move_resource: "MoveResource"(MoveResourceRequest) -> MoveResourceResponse;
        writes delete_resource: "DeleteResource"(DeleteResourceRequest) -> DeleteResourceResponse;
        writes_once batch_write: "BatchWrite"(BatchWriteRequest) -> BatchWriteResponse;
        writes_once create_role: "CreateRole"(CreateRoleRequest) -> CreateRoleResponse;
        writes update_role: "UpdateRole"(UpdateRoleRequest) -> UpdateRoleResponse;
        writes delete_role: "DeleteRole"(DeleteRoleRequest) -> DeleteRoleResponse;
        reads list_roles: "ListRoles"(ListRolesRequest) -> ListRolesResponse;
        writes set_labels: "SetLabels"(SetLabelsRequest) -> SetLabelsResponse;
        reads list_audit_events: "ListAuditEvents"(ListAuditEventsRequest) -> ListAuditEventsResponse;
        writes create_session: "CreateSession"(CreateSessionRequest) -> CreateSessionResponse;
    }
    "AdminService" {
        reads get_policy: "GetPolicy"(GetPolicyRequest) -> GetPolicyResponse;
        writes apply_policy: "ApplyPolicy"(ApplyPolicyRequest) -> ApplyPolicyResponse;
        reads read_relationships: "ReadRelationships"(ReadRelationshipsRequest) -> ReadRelationshipsResponse;
        writes write_relationships: "WriteRelationships"(WriteRelationshipsRequest) -> WriteRelationshipsResponse;
        writes delete_subject: "DeleteSubject"(DeleteSubjectRequest) -> DeleteSubjectResponse;
        writes move_tenant: "MoveTenant"(MoveTenantRequest) -> MoveTenantResponse;
        writes purge_tenant: "PurgeTenant"(PurgeTenantRequest) -> PurgeTenantResponse;
        decides get_revision: "GetRevision"(GetRevisionRequest) -> GetRevisionResponse;
    }
}

/// A stream has no deadline, and is not sent again.
impl Client {
    /// Calls `AdminService.Import`. Nothing is written unless the final message sets `last`.
    pub async fn import(
        &self,
        parts: impl Stream<Item = v1::ImportRequest> + Send + 'static,
    ) -> Result<v1::ImportResponse, Error> {
        let freshness = self.connection.freshness.as_ref().map(|freshness| (freshness, freshness.newest()));
        let request = self.connection.request(parts, metadata::traced(&self.headers));
        let reply = AdminServiceClient::new(self.connection.channel.clone()).import(request).await.map_err(Error::from);
        let reply = reply.map_err(|error| if error.leaves_doubt() { error.in_doubt() } else { error })?.into_inner();
        freshness.into_iter().for_each(|(freshness, before)| freshness.wrote(&before, &reply.revision));
        Ok(reply)
    }

    /// Calls `AdminService.Watch`. After an error, call it again with the last complete revision as `after`.
    pub async fn watch(&self, request: v1::WatchRequest) -> Result<Entries<v1::WatchResponse>, Error> {
        let request = self.connection.request(request, metadata::traced(&self.headers));
        let replies = AdminServiceClient::new(self.connection.channel.clone()).watch(request).await?;
        Ok(Entries(replies.into_inner().map_err(Error::from).boxed()))
    }

    /// Calls `AdminService.ReadPolicyImpact`. Dropping the entries stops the dry run.
    pub async fn read_policy_impact(
        &self,
        request: v1::ReadPolicyImpactRequest,
    ) -> Result<Entries<v1::ReadPolicyImpactResponse>, Error> {
        let request = self.connection.request(request, metadata::traced(&self.headers));
        let replies = AdminServiceClient::new(self.connection.channel.clone()).read_policy_impact(request).await?;
        Ok(Entries(replies.into_inner().map_err(Error::from).boxed()))
    }
}
