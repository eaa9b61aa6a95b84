//! A write as its caller asked for it: well formed, but not yet judged.

use std::sync::Arc;
use std::time::Duration;

use smol_str::SmolStr;
use uuid::Uuid;

use super::ImportRows;
use crate::model::{
    Change, Condition, Context, CustomRole, Expiry, Grant, Invite, InviteKey, Label, Object, Relationship, RequestId,
    Subject, Time, TokenHash,
};
use crate::policy::Policy;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Actor {
    Operator,
    Subject(Object),
}

impl Actor {
    pub fn subject(&self) -> Option<&Object> {
        match self {
            Self::Operator => None,
            Self::Subject(subject) => Some(subject),
        }
    }

    /// As records show it: empty for an operator.
    pub fn name(&self) -> String {
        self.subject().map(Object::to_string).unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub struct Write {
    pub actor: Actor,
    /// The name of the credential that the call came with.
    pub caller: String,
    pub reason: String,
    /// For the conditions on the actor's roles.
    pub context: Context,
    /// The fields of the resource that the command is about.
    pub row: Context,
    /// Whether `row` was kept from an earlier request, so that the stored parent is newer than its own.
    pub is_row_kept: bool,
    pub command: Command,
    pub request: Option<RequestId>,
}

impl Write {
    /// A write with no reason and no context.
    pub fn new(actor: Actor, caller: &str, command: Command) -> Self {
        Self {
            actor,
            caller: caller.to_owned(),
            reason: String::new(),
            context: Context::new(),
            row: Context::new(),
            is_row_kept: false,
            command,
            request: None,
        }
    }

    pub fn is_batch(&self) -> bool {
        matches!(self.command, Command::Batch(_))
    }

    /// The writes of a batch, or else this one alone.
    pub fn steps(&self) -> &[Self] {
        if let Command::Batch(steps) = &self.command { steps } else { std::slice::from_ref(self) }
    }

    /// Whether its actor must be stored nowhere.
    pub fn is_anonymous(&self) -> bool {
        self.steps().iter().any(|step| matches!(step.command, Command::CreateResource { anonymous: true, .. }))
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    AssignRole {
        grant: Grant,
        expiry: Option<Expiry>,
        condition: Option<Arc<Condition>>,
        cascade: bool,
        keep_current: bool,
    },
    RevokeRole {
        grant: Grant,
        cascade: bool,
    },
    RemoveMember {
        subject: Subject,
        resource: Object,
        handover: Handover,
    },
    /// With no `resource`, everywhere.
    SuspendMember {
        subject: Object,
        resource: Option<Object>,
    },
    ReinstateMember {
        subject: Object,
        resource: Option<Object>,
    },
    /// Zero for no limit.
    SetSeats {
        resource: Object,
        seats: u32,
    },
    Invite(NewInvite),
    AcceptInvite(Acceptance),
    ResendInvite {
        id: Uuid,
        token_hash: TokenHash,
        expiry: Option<Expiry>,
    },
    DeclineInvite {
        id: Uuid,
        email: String,
    },
    RevokeInvite(Uuid),
    CreateResource {
        resource: Object,
        parent: Option<Object>,
        owner: Option<Subject>,
        anonymous: bool,
    },
    MoveResource {
        resource: Object,
        parent: Object,
    },
    DeleteResource(Object),
    CreateRole(CustomRole),
    /// With a new name, what `role` leaves empty stays as it is.
    UpdateRole {
        role: CustomRole,
        new_name: Option<SmolStr>,
    },
    DeleteRole {
        scope: Object,
        name: SmolStr,
    },
    /// Each step has the actor, the caller and the context of the whole.
    Batch(Vec<Write>),
    SetLabels {
        labels: Vec<Label>,
        within: Option<Object>,
    },
    CreateSession(NewSession),
    WriteRelationships {
        writes: Vec<Relationship>,
        deletes: Vec<Grant>,
        preconditions: Vec<Precondition>,
    },
    Import(Arc<ImportRows>),
    DeleteSubject {
        subject: Object,
        email: Option<String>,
    },
    ApplyPolicy {
        policy: Arc<Policy>,
        expected_version: Option<i64>,
    },
    MoveTenant {
        tenant: Object,
        id: Uuid,
        step: MoveStep,
    },
    /// Its audit events are erased between a first such write and the last.
    PurgeTenant {
        tenant: Object,
        force: bool,
        is_last: bool,
    },
    /// Housekeeping: deletes relationships that expired long ago.
    Prune {
        grants: Vec<Grant>,
        expired_before: Time,
    },
}

impl Command {
    /// The one resource that its request is about, if it names one.
    pub fn resource(&self) -> Option<&Object> {
        match self {
            Self::AssignRole { grant, .. } | Self::RevokeRole { grant, .. } => Some(&grant.resource),
            Self::RemoveMember { resource, .. }
            | Self::SetSeats { resource, .. }
            | Self::CreateResource { resource, .. }
            | Self::MoveResource { resource, .. }
            | Self::DeleteResource(resource)
            | Self::DeleteRole { scope: resource, .. } => Some(resource),
            Self::SuspendMember { resource, .. } | Self::ReinstateMember { resource, .. } => resource.as_ref(),
            Self::Invite(new) => Some(&new.resource),
            Self::CreateSession(new) => new.resource.as_ref(),
            Self::CreateRole(role) | Self::UpdateRole { role, .. } => Some(&role.scope),
            Self::AcceptInvite(_)
            | Self::RevokeInvite(_)
            | Self::ResendInvite { .. }
            | Self::DeclineInvite { .. }
            | Self::Batch(_)
            | Self::SetLabels { .. }
            | Self::WriteRelationships { .. }
            | Self::Import(_)
            | Self::DeleteSubject { .. }
            | Self::ApplyPolicy { .. }
            | Self::MoveTenant { .. }
            | Self::PurgeTenant { .. }
            | Self::Prune { .. } => None,
        }
    }

    /// A permanent, unconditional role.
    pub fn assign(grant: Grant) -> Self {
        Self::AssignRole { grant, expiry: None, condition: None, cascade: false, keep_current: false }
    }

    /// Its field in a step of a batch, if it can be one.
    pub fn step_name(&self) -> Option<&'static str> {
        Some(match self {
            Self::AssignRole { .. } => "assign_role",
            Self::RevokeRole { .. } => "revoke_role",
            Self::RemoveMember { .. } => "remove_member",
            Self::Invite(_) => "invite",
            Self::CreateResource { .. } => "create_resource",
            Self::MoveResource { .. } => "move_resource",
            Self::DeleteResource(_) => "delete_resource",
            _ => return None,
        })
    }

    /// The stored invitation that it is about.
    pub fn invite_key(&self) -> Option<InviteKey> {
        match self {
            Self::AcceptInvite(acceptance) => Some(acceptance.key),
            Self::RevokeInvite(id) | Self::ResendInvite { id, .. } | Self::DeclineInvite { id, .. } => {
                Some(InviteKey::Id(*id))
            }
            _ => None,
        }
    }

    /// Those whom it may take off a resource. Their invitations are read for it.
    pub fn leavers(&self) -> Vec<&Object> {
        match self {
            Self::RemoveMember { subject, .. } | Self::RevokeRole { grant: Grant { subject, .. }, .. } => {
                vec![&subject.object]
            }
            Self::DeleteSubject { subject, .. } | Self::DeleteResource(subject) => vec![subject],
            Self::WriteRelationships { deletes, .. } => deletes.iter().map(|grant| &grant.subject.object).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is an import that also removes what its rows lack. Whom that takes off shows only once it has run.
    pub fn is_sync(&self) -> bool {
        matches!(self, Self::Import(rows) if rows.sync_within.is_some())
    }

    /// Whether it is part of a move or a purge, which are no events in the tenant's own life.
    pub fn is_about_a_whole_tenant(&self) -> bool {
        match self {
            Self::Import(rows) => rows.arrival.is_some(),
            other => matches!(other, Self::MoveTenant { .. } | Self::PurgeTenant { .. }),
        }
    }

    /// Only as much of it as changes the policy.
    #[must_use]
    pub fn policy_alone(&self) -> Self {
        let mut rows = ImportRows::default();
        match self {
            Self::ApplyPolicy { .. } => return self.clone(),
            Self::Import(all) => (all.others().iter().filter(|change| matches!(change, Change::Policy { .. })))
                .for_each(|policy| rows.push(0, policy.clone().into())),
            _ => {}
        }
        Self::Import(Arc::new(rows))
    }
}

/// In the order in which they are taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MoveStep {
    /// The old cell stops taking writes. With the address of the new one.
    Freeze(String),
    /// The new cell makes ready for the tenant's rows.
    Expect,
    /// The old cell stops answering.
    HandOver,
    /// The new cell has all of the copy, and begins to answer from it.
    Answer,
    /// The old cell deletes all that could allow.
    Empty,
    /// The new cell takes writes.
    Open,
    /// The old cell notes that it has nothing left to send.
    Finish,
    /// In place of the handover: the old cell takes writes again.
    Cancel,
}

/// The random parts are made by the caller, so that the rules stay pure.
#[derive(Clone, Debug)]
pub struct NewInvite {
    pub id: Uuid,
    pub token_hash: TokenHash,
    pub resource: Object,
    pub role: Option<SmolStr>,
    pub email: Option<String>,
    pub expiry: Option<Expiry>,
    /// `None` for unlimited.
    pub max_uses: Option<u32>,
    pub role_lifetime: Option<Duration>,
    /// Whether it revokes the other pending invitations to its address there.
    pub replace: bool,
}

impl NewInvite {
    /// For a dry run, which stores nothing.
    pub fn trial(resource: &Object, role: &str) -> Self {
        Self {
            id: Uuid::nil(),
            token_hash: TokenHash([0; 32]),
            resource: resource.clone(),
            role: Some(role.into()),
            email: None,
            expiry: None,
            max_uses: Some(1),
            role_lifetime: None,
            replace: false,
        }
    }

    /// As an operator would make it.
    pub fn invite(&self, role: SmolStr, expires_at: Time, now: Time) -> Invite {
        Invite {
            id: self.id,
            token_hash: self.token_hash,
            resource: self.resource.clone(),
            role,
            role_scope: None,
            email: self.email.clone(),
            inviter: None,
            context: Context::new(),
            sent_at: now,
            reason: String::new(),
            created_at: now,
            expires_at,
            role_lifetime: self.role_lifetime,
            max_uses: self.max_uses,
            uses: 0,
            revoked: false,
            declined: false,
            abandoned: false,
            serial: 0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct NewSession {
    pub link: TokenHash,
    /// `None` for the whole store.
    pub resource: Option<Object>,
    pub expiry: Option<Expiry>,
    pub proof: Option<TokenHash>,
}

/// What becomes of the resources on which a removed subject was the last holder of a kept role.
#[derive(Clone, Debug, Default)]
pub struct Handover {
    pub successor: Option<Subject>,
    pub delete_unshared: bool,
}

#[derive(Clone, Debug)]
pub struct Acceptance {
    pub key: InviteKey,
    pub subject: Object,
    pub email: Option<String>,
    pub replace_role: bool,
}

#[derive(Clone, Debug)]
pub struct Precondition {
    pub grant: Grant,
    pub must_exist: bool,
}
