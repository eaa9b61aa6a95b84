//! What a write does beside the graph: to the tables of which replicas keep no copy, and which the log leaves out.

use smol_str::SmolStr;
use uuid::Uuid;

use super::{ConsoleSession, Invite, Label, Object, Remembered, Removal, TokenHash};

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
    Remove(Vec<Removal>),
    /// Deletes the invitations to resources that no longer exist.
    Drop(Vec<Object>),
    /// Deletes the invitations from, or addressed to, a person, and the record of those they used.
    Erase {
        subject: Object,
        email: Option<String>,
    },
    Label(Vec<Label>),
    /// Gives a subject this address, unless it has one.
    LearnAddress {
        subject: Object,
        email: String,
    },
    Unlabel(Vec<Object>),
    Remember(Remembered),
    /// With the hash of its link.
    OpenSession(TokenHash, Box<ConsoleSession>),
    EndSessions(Object),
}

impl SideChange {
    /// Whether it is worth a revision and an audit event by itself. The others are kept all the same.
    pub fn is_news(&self) -> bool {
        !matches!(self, Self::Remove(_) | Self::Unlabel(_) | Self::Remember(_) | Self::EndSessions(_))
    }
}
