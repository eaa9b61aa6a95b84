//! A write as its caller asked for it: well formed, but not yet judged.

use std::sync::Arc;

use smol_str::SmolStr;
use uuid::Uuid;

use super::ImportRows;
use crate::model::{
    Change, Condition, Context, CustomRole, Expiry, Grant, Object, Relationship, Subject, Time, TokenHash,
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
    pub command: Command,
}

impl Write {
    /// A write with no reason and no context.
    pub fn new(actor: Actor, caller: &str, command: Command) -> Self {
        Self { actor, caller: caller.to_owned(), reason: String::new(), context: Context::new(), command }
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    AssignRole {
        grant: Grant,
        expiry: Option<Expiry>,
        condition: Option<Arc<Condition>>,
        cascade: bool,
    },
    RevokeRole {
        grant: Grant,
        cascade: bool,
    },
    RemoveMember {
        subject: Subject,
        resource: Object,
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
    AcceptInvite {
        token: TokenHash,
        subject: Object,
        email: Option<String>,
    },
    RevokeInvite(Uuid),
    CreateResource {
        resource: Object,
        parent: Option<Object>,
        owner: Option<Subject>,
    },
    MoveResource {
        resource: Object,
        parent: Object,
    },
    DeleteResource(Object),
    CreateRole(CustomRole),
    UpdateRole(CustomRole),
    DeleteRole {
        scope: Object,
        name: SmolStr,
    },
    WriteRelationships {
        writes: Vec<Relationship>,
        deletes: Vec<Grant>,
        preconditions: Vec<Precondition>,
    },
    Import(ImportRows),
    DeleteSubject {
        subject: Object,
        email: Option<String>,
    },
    ApplyPolicy {
        policy: Arc<Policy>,
        expected_version: Option<i64>,
    },
    /// Housekeeping: deletes relationships that expired long ago.
    Prune {
        grants: Vec<Grant>,
        expired_before: Time,
    },
}

impl Command {
    /// A permanent, unconditional role.
    pub fn assign(grant: Grant) -> Self {
        Self::AssignRole { grant, expiry: None, condition: None, cascade: false }
    }

    /// Only as much of it as changes the policy.
    #[must_use]
    pub fn policy_alone(&self) -> Self {
        let mut rows = ImportRows::default();
        match self {
            Self::ApplyPolicy { .. } => return self.clone(),
            Self::Import(all) => (all.others().iter().filter(|change| matches!(change, Change::Policy { .. })))
                .for_each(|policy| rows.push(0, policy.clone(), false)),
            _ => {}
        }
        Self::Import(rows)
    }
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
}

#[derive(Clone, Debug)]
pub struct Precondition {
    pub grant: Grant,
    pub must_exist: bool,
}
