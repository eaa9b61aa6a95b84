//! The rows of an import or an export.

use serde::Serialize;

use super::{Change, Relationship, SideRecord, Terms, Time};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TransferRow {
    /// A relationship, a custom role or the policy.
    Change(Change, RowDetails),
    Record(SideRecord),
}

impl TransferRow {
    pub fn change(&self) -> Option<&Change> {
        match self {
            Self::Change(change, _) => Some(change),
            Self::Record(_) => None,
        }
    }
}

impl From<Change> for TransferRow {
    fn from(change: Change) -> Self {
        Self::Change(change, RowDetails::default())
    }
}

/// What a row says of its relationship, beside the relationship itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RowDetails {
    pub unstated: UnstatedTerms,
    pub origin: Origin,
    /// It comes from an export, so it was judged when it was first written, and is stored as it is.
    pub is_restored: bool,
}

/// The terms about which a row says nothing. They stay as they are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct UnstatedTerms {
    pub expiry: bool,
    pub condition: bool,
    /// The row names a condition, but has no place for its context.
    pub context: bool,
}

impl UnstatedTerms {
    /// `new`, with what it does not state taken from `stored`.
    pub fn complete(self, new: &Relationship, stored: &Terms) -> Relationship {
        let mut terms = new.terms.clone();
        if self.expiry {
            terms.expires_at = stored.expires_at;
        }
        let has_same_name = terms.condition.as_ref().map(|it| &it.name) == stored.condition.as_ref().map(|it| &it.name);
        if self.condition || (self.context && has_same_name) {
            terms.condition.clone_from(&stored.condition);
        }
        new.grant.clone().on(terms)
    }
}

/// Who gave a role, when and why. What is `None` is taken from the import itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Origin {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub granted_by: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub granted_at: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caller: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// A part of what the store has of one tenant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TenantPart {
    /// Its relationships, custom roles and restrictions.
    Graph,
    /// What holds everywhere for those whom it names: their suspensions and their labels.
    People,
    /// Every suspension everywhere, if a wildcard or an open invitation could let a stranger in.
    Strangers,
    /// Its own labels, invitations, and whatever keeps people out.
    Records,
    /// The audit events of its writes.
    ChangeEvents,
    /// Those of checks and refusals, which go on while it takes no write.
    OtherEvents,
}

impl TenantPart {
    pub const OF_AN_EXPORT: [Self; 5] =
        [Self::Graph, Self::People, Self::Records, Self::ChangeEvents, Self::OtherEvents];
}
