//! What a write does beside the graph: to the tables of which replicas keep no copy, and which the log leaves out.

use smol_str::SmolStr;
use uuid::Uuid;

use super::{ConsoleSession, Invite, Label, Object, Remembered, Removal, Time, TokenHash};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SideChange {
    Create(Box<Invite>),
    Use {
        id: Uuid,
        subject: Object,
    },
    /// Gives an invitation another token, and perhaps another expiry and inviter.
    Resend(Box<Invite>),
    Revoke(Uuid),
    Decline(Uuid),
    /// Closes invitations whose inviter was removed.
    Abandon(Vec<Uuid>),
    /// Revokes the invitations to a custom role.
    RevokeRole {
        scope: Object,
        role: SmolStr,
    },
    /// Points the invitations to a role at its new name. With a `scope`, the role is a custom one.
    RenameRole {
        resource_type: SmolStr,
        scope: Option<Object>,
        from: SmolStr,
        to: SmolStr,
    },
    /// Each with the time at which the role expired, if it was not lost just now.
    Remove(Vec<(Removal, Option<Time>)>),
    /// Deletes the invitations to resources that no longer exist, and the labels that showed only there.
    Drop(Vec<Object>),
    DeleteTenants(Vec<DeletedTenant>),
    /// Deletes all that is filed under a tenant that has gone, but for its events. Its id stays reserved.
    Purge(Object),
    /// Deletes all that is kept of a person beside the graph, and strikes their names and addresses from the rest.
    Erase {
        subject: Object,
        addresses: Vec<String>,
        /// Whether they had a label or an invitation.
        is_known: bool,
    },
    /// With `within`, the labels show only there.
    Label {
        labels: Vec<Label>,
        within: Option<Object>,
    },
    /// Gives a subject this address in one place, unless it has one there.
    LearnAddress {
        subject: Object,
        email: String,
        within: Object,
    },
    /// Deletes the labels of resources that no longer exist. The place in which each lay, if any, keeps its name.
    Unlabel(Vec<(Object, Option<Object>)>),
    Remember(Remembered),
    /// With the hash of its link.
    OpenSession(TokenHash, Box<ConsoleSession>),
    EndSessions(Object),
}

impl SideChange {
    /// Whether it is worth a revision and an audit event by itself. The others are kept all the same.
    pub fn is_news(&self) -> bool {
        match self {
            Self::Erase { is_known, .. } => *is_known,
            other => !matches!(other, Self::Remove(_) | Self::Unlabel(_) | Self::Remember(_) | Self::EndSessions(_)),
        }
    }
}

/// What outlives a tenant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeletedTenant {
    pub resource: Object,
    /// Those who held a kept role on it for good, and so may take its id again.
    pub owners: Vec<Object>,
    pub seats: Option<u32>,
}
