//! Audit events as a tenant's export has them, in JSON. So the names here are a format.

use serde::{Deserialize, Serialize};

use super::{AuditEvent, Change, Digits, Error, InField, Object, Outcome, Result, Time, limits, scope_name};

/// Some events of one write, which differ only in their resources, or the one event of a check or a refusal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EventRecord {
    /// That of the first, in the store that they come from.
    pub id: Digits,
    pub time: Time,
    pub revision: String,
    pub action: String,
    pub outcome: Outcome,
    pub actor: String,
    pub caller: String,
    pub subject: String,
    pub role: String,
    pub reason: String,
    pub refusal: String,
    pub detail: String,
    pub events: Vec<EventPart>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EventPart {
    pub resource: String,
    pub scopes: Vec<String>,
    pub changes: Vec<Change>,
}

impl From<AuditEvent> for EventRecord {
    fn from(event: AuditEvent) -> Self {
        Self {
            id: Digits(event.id),
            time: event.time,
            revision: event.revision,
            action: event.action,
            outcome: event.outcome,
            actor: event.actor,
            caller: event.caller,
            subject: event.subject,
            role: event.role,
            reason: event.reason,
            refusal: event.refusal,
            detail: event.detail,
            events: vec![EventPart { resource: event.resource, scopes: event.scopes, changes: event.changes }],
        }
    }
}

impl EventRecord {
    /// As they are to be stored, after the revision with this number.
    pub fn events_after(&self, number: i64) -> Vec<AuditEvent> {
        let event = |part: &EventPart| AuditEvent {
            revision: self.revision.clone(),
            moment: (number, i16::MAX),
            actor: self.actor.clone(),
            resource: part.resource.clone(),
            scopes: part.scopes.clone(),
            subject: self.subject.clone(),
            role: self.role.clone(),
            reason: self.reason.clone(),
            refusal: self.refusal.clone(),
            detail: self.detail.clone(),
            changes: part.changes.clone(),
            ..AuditEvent::new(self.time, &self.action, self.outcome, &self.caller)
        };
        self.events.iter().map(event).collect()
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.events.is_empty() {
            return Err(Error::invalid("is empty").in_field("events"));
        }
        limits::at_most(self.events.len(), limits::EVENTS_IN_A_ROW, "events").field("events")?;
        for scope in self.events.iter().flat_map(|event| &event.scopes) {
            Object::parse(scope_name(scope)).field("scopes")?;
        }
        self.time.in_range().map(drop).field("time")
    }
}
