//! The audit trail: who did what, or tried to.

use super::{Change, Time};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outcome {
    /// A write took effect.
    #[default]
    Changed,
    /// A write was refused.
    Refused,
    /// A check was denied.
    Denied,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Refused => "refused",
            Self::Denied => "denied",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Changed, Self::Refused, Self::Denied].into_iter().find(|outcome| outcome.name() == name)
    }
}

/// Text that does not apply to an event is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AuditEvent {
    /// Given by the store, rising.
    pub id: i64,
    pub time: Time,
    /// The revision that the write made; empty unless it changed something.
    pub revision: String,
    /// Where it falls among the writes: a revision number, and a position within that revision.
    pub moment: (i64, i16),
    /// The RPC's name.
    pub action: String,
    pub outcome: Outcome,
    /// Empty for an operator.
    pub actor: String,
    pub caller: String,
    pub resource: String,
    /// The resource and its ancestors at the time: the logs in which this event shows.
    pub scopes: Vec<String>,
    pub subject: String,
    /// The role written, or the permission checked.
    pub role: String,
    pub reason: String,
    /// The reason code of a refusal.
    pub refusal: String,
    pub detail: String,
    pub changes: Vec<Change>,
}

impl AuditEvent {
    pub fn new(time: Time, action: &str, outcome: Outcome, caller: &str) -> Self {
        Self {
            id: 0,
            time,
            revision: String::new(),
            moment: (0, i16::MAX),
            action: action.to_owned(),
            outcome,
            actor: String::new(),
            caller: caller.to_owned(),
            resource: String::new(),
            scopes: Vec::new(),
            subject: String::new(),
            role: String::new(),
            reason: String::new(),
            refusal: String::new(),
            detail: String::new(),
            changes: Vec::new(),
        }
    }
}

/// Which events to read. `None` matches everything.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    pub resource: Option<String>,
    /// Whether to include what happened to earlier resources of the same name.
    pub earlier_lives: bool,
    pub actor: Option<String>,
    pub subject: Option<String>,
    pub action: Option<String>,
    pub outcome: Option<Outcome>,
    pub since: Option<Time>,
    pub until: Option<Time>,
    pub before_id: Option<i64>,
}
