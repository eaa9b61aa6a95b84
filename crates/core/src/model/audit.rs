//! The audit trail: who did what, or tried to.

use serde::{Deserialize, Serialize};

use super::{Change, Time};

/// In an event from another store, this follows each scope that has ceased to exist since. It stands in for the time of
/// that ending, which means nothing here.
pub const ENDED: &str = "#ended";

/// This follows a tenant of which an event names something, though the event is in no tenant's log. So a purge finds it.
pub const NAMED: &str = "#named";

/// The resource that one of an event's scopes is, or was.
pub fn scope_name(scope: &str) -> &str {
    scope.split_once('#').map_or(scope, |(name, _)| name)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// A write took effect.
    #[default]
    Changed,
    /// A write was refused.
    Refused,
    /// A check was denied.
    Denied,
    /// A check of an audited permission was allowed.
    Allowed,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Refused => "refused",
            Self::Denied => "denied",
            Self::Allowed => "allowed",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Changed, Self::Refused, Self::Denied, Self::Allowed].into_iter().find(|outcome| outcome.name() == name)
    }
}

/// Text that does not apply to an event is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    /// What it takes in a reply, at the least. JSON is at most six times the size of what it encodes.
    pub fn least_bytes(&self) -> usize {
        self.reason.len() + serde_json::to_vec(&self.changes).map_or(0, |json| json.len() / 6)
    }

    /// Deep in folders, they take far more than the rest of it.
    pub fn scope_bytes(&self) -> usize {
        self.scopes.iter().map(|scope| size_of::<String>() + scope.len()).sum()
    }

    /// Whether a purge of `tenant` erases it.
    pub fn goes_with(&self, tenant: &str) -> bool {
        self.resource == tenant || self.scopes.iter().any(|scope| scope_name(scope) == tenant)
    }

    pub fn new(time: Time, action: &str, outcome: Outcome, caller: &str) -> Self {
        Self {
            time,
            moment: (0, i16::MAX),
            action: action.to_owned(),
            outcome,
            caller: caller.to_owned(),
            ..Self::default()
        }
    }

    /// The address that an acceptance showed to be its subject's. These refusals come only after that test.
    pub fn accepted_address(&self) -> Option<&str> {
        let has_passed = ["", "ALREADY_MEMBER", "SEATS_FULL", "NOT_ELIGIBLE"].contains(&self.refusal.as_str());
        let (_, address) = self.detail.rsplit_once(" to ").filter(|_| self.action == "AcceptInvite" && has_passed)?;
        Some(address.trim_end_matches(')')).filter(|address| address.contains('@') && !address.contains(' '))
    }
}

/// Which events to read. `None` matches everything.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    pub resource: Option<String>,
    /// Whether to include what happened to earlier resources of the same name.
    pub earlier_lives: bool,
    pub actor: Option<String>,
    /// Named by the event, or by any change in it that the reader may see.
    pub subject: Option<String>,
    pub action: Option<String>,
    pub outcome: Option<Outcome>,
    pub since: Option<Time>,
    pub until: Option<Time>,
    pub before_id: Option<i64>,
    pub reader_limits: Option<ReaderLimits>,
    /// Whether the events are to keep their scopes. A read may then stop once those take [`Self::SCOPE_BYTES`].
    pub with_scopes: bool,
}

impl AuditFilter {
    pub const SCOPE_BYTES: usize = 1_000_000;

    /// `event` as the reader sees it, if they want it and may. `ending` tells when a resource last ceased to exist.
    pub fn show(&self, mut event: AuditEvent, ending: impl Fn(&str) -> Option<(i64, i16)>) -> Option<AuditEvent> {
        let fits = |wanted: &Option<String>, value: &str| wanted.as_ref().is_none_or(|wanted| wanted == value);
        let is_same_life = |resource: &String| ending(resource).is_none_or(|ended| ended < event.moment);
        let concerns = |resource: &String| match self.earlier_lives {
            true => {
                event.resource == *resource
                    || event.scopes.iter().any(|scope| scope.trim_end_matches(ENDED) == resource)
            }
            false => event.scopes.contains(resource) && is_same_life(resource),
        };
        let is_wanted = self.resource.as_ref().is_none_or(concerns)
            && fits(&self.actor, &event.actor)
            && fits(&self.action, &event.action)
            && self.outcome.is_none_or(|outcome| outcome == event.outcome)
            && self.since.is_none_or(|since| event.time >= since)
            && self.until.is_none_or(|until| event.time < until)
            && self.before_id.is_none_or(|id| event.id < id);
        if let Some(reader_limits) = self.reader_limits.as_ref().filter(|_| is_wanted) {
            let is_tenant =
                |scope: &&String| reader_limits.tenant_types.iter().any(|ty| scope.split(':').next() == Some(ty));
            let is_closed = |tenant: &&String| !(reader_limits.open.contains(tenant) && is_same_life(tenant));
            let closed: Vec<&String> = event.scopes.iter().filter(is_tenant).filter(is_closed).collect();
            if !reader_limits.shows(&event, &closed) {
                return None;
            }
            if !closed.is_empty() {
                reader_limits.cover(&mut event);
            }
        }
        let names = |subject: &String| {
            *subject == event.subject
                || event.changes.iter().filter_map(Change::subject).any(|it| it.to_string() == *subject)
        };
        (is_wanted && self.subject.as_ref().is_none_or(names)).then_some(event)
    }
}

/// Keeps what happens inside tenants from a reader above them.
///
/// A tenant is closed unless its own rule lets the reader in. Of the events in a closed one, the reader sees
/// only their own, and those that put the tenant in its place or took it out.
#[derive(Clone, Debug)]
pub struct ReaderLimits {
    pub reader: String,
    pub tenant_types: Vec<String>,
    /// The tenants that are not closed. An earlier one of the same name is.
    pub open: Vec<String>,
}

impl ReaderLimits {
    /// Whether an event shows, given the `closed` tenants among its scopes.
    fn shows(&self, event: &AuditEvent, closed: &[&String]) -> bool {
        closed.is_empty()
            || event.actor == self.reader
            || (matches!(closed, [only] if scope_name(only) == event.resource) && event.changes.iter().any(is_placing))
    }

    /// Takes from an event in a closed tenant the changes that would tell who is in it.
    fn cover(&self, event: &mut AuditEvent) {
        let is_known =
            event.action == "CreateResource" || (event.actor == self.reader && event.action != "DeleteResource");
        event.changes.retain(|change| is_known || is_placing(change));
    }
}

fn is_placing(change: &Change) -> bool {
    change.grant().is_some_and(|grant| grant.relation == "parent")
}
