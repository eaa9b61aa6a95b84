//! The fields that all of `AccessService`'s reads have, or all of its governed writes.

use prost::Message;
use prost_types::Struct;
use rolegate_client::v1;
use rolegate_core::model::{InField, RequestId, Result};
use rolegate_core::rules::{Command, Write};
use rolegate_service::service::{Caller, Reader, RequestRow};
use rolegate_service::wire::convert;

/// For a request with no resource of its own, these do nothing.
trait HasRow {
    fn row(&self) -> Option<&Struct> {
        None
    }

    fn forget_row(&mut self) {}
}

impl HasRow for v1::ListMembershipsRequest {}

impl HasRow for v1::BatchWriteRequest {
    fn forget_row(&mut self) {
        for step in &mut self.steps {
            if let Some(v1::batch_write_step::Write::CreateResource(request)) = &mut step.write {
                request.forget_row();
            }
        }
    }
}

pub trait HasActor {
    fn reader(&self, caller: &Caller) -> Result<Reader>;
}

pub trait Governed: HasActor {
    fn reason(&self) -> &str;

    fn is_dry_run(&self) -> bool;

    /// What a repeated request must match. An actor who must be stored nowhere is no part of it, since a hash of them
    /// could be guessed.
    fn content(&self, is_anonymous: bool) -> Vec<u8>;

    fn write(&self, caller: &Caller, command: Command) -> Result<Write> {
        let Reader { actor, caller, context, row } = self.reader(caller)?;
        let reason = convert::text(self.reason(), "reason")?;
        let row = row.values().cloned().unwrap_or_default();
        Ok(Write { reason, context, row, ..Write::new(actor, &caller, command) })
    }

    /// Gives `write` the request's `id`, if it has one.
    fn identify(&self, mut write: Write, id: &str) -> Result<Write> {
        if !id.is_empty() {
            let rpc = if write.is_batch() { "batch_write" } else { write.command.step_name().unwrap_or("create_role") };
            let content = [rpc.as_bytes(), &self.content(write.is_anonymous())].concat();
            // Those who go unnamed can be told apart only by what they ask.
            let asker = if write.is_anonymous() { content.clone() } else { write.actor.name().into_bytes() };
            write.request = Some(RequestId::new(&write.caller, &asker, id, &content).field("request_id")?);
        }
        Ok(write)
    }
}

macro_rules! shared_fields {
    (rows: $($request:ident),*) => {$(
        impl HasRow for v1::$request {
            fn row(&self) -> Option<&Struct> {
                self.row.as_ref()
            }

            fn forget_row(&mut self) {
                self.row = None;
            }
        }
    )*};
    (reads: $($request:ident),*) => {$(
        impl HasActor for v1::$request {
            fn reader(&self, caller: &Caller) -> Result<Reader> {
                let actor = caller.actor(&self.actor, self.as_operator)?;
                let context = convert::context(self.context.clone())?;
                let row = RequestRow::Asked(convert::row(self.row().cloned())?);
                Ok(Reader { actor, caller: caller.name.to_string(), context, row })
            }
        }
    )*};
    (writes: $($request:ident),*) => {$(
        shared_fields!(reads: $request);

        impl Governed for v1::$request {
            fn reason(&self) -> &str {
                &self.reason
            }

            fn is_dry_run(&self) -> bool {
                self.dry_run
            }

            fn content(&self, is_anonymous: bool) -> Vec<u8> {
                let mut request = Self { dry_run: false, ..self.clone() };
                if is_anonymous {
                    request.actor.clear();
                    request.context = None;
                    request.forget_row();
                }
                request.encode_to_vec()
            }
        }
    )*};
}

shared_fields!(rows:
    AssignRoleRequest, CreateResourceRequest, CreateRoleRequest, CreateSessionRequest, DeleteResourceRequest,
    DeleteRoleRequest, InviteRequest, ListAuditEventsRequest, ListChildrenRequest, ListInvitesRequest,
    ListMembersRequest, ListRolesRequest, MoveResourceRequest, ReinstateMemberRequest, RemoveMemberRequest,
    ResendInviteRequest, RevokeInviteRequest, RevokeRoleRequest, SetSeatsRequest, SuspendMemberRequest,
    UpdateRoleRequest
);
shared_fields!(reads:
    ListAuditEventsRequest, ListChildrenRequest, ListInvitesRequest, ListMembersRequest, ListMembershipsRequest,
    ListRolesRequest
);
shared_fields!(writes:
    AssignRoleRequest, BatchWriteRequest, CreateResourceRequest, CreateRoleRequest, CreateSessionRequest,
    DeleteResourceRequest, DeleteRoleRequest, InviteRequest, MoveResourceRequest, ReinstateMemberRequest,
    RemoveMemberRequest, ResendInviteRequest, RevokeInviteRequest, RevokeRoleRequest, SetSeatsRequest,
    SuspendMemberRequest, UpdateRoleRequest
);
