//! The facts that are stored: this subject has that relation to that resource, on these terms.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Error, Object, Result, Subject, Time, limits};

/// Values for the parameters of conditions.
pub type Context = serde_json::Map<String, serde_json::Value>;

/// A condition of the policy, with the parameters that were fixed when the relationship was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Condition {
    pub name: SmolStr,
    #[serde(default, skip_serializing_if = "Context::is_empty")]
    pub context: Context,
}

impl Condition {
    /// Refuses context that is too large to keep with every copy of a relationship, or that Postgres rejects.
    pub fn check_storable(context: &Context) -> Result<()> {
        fn has_nul(value: &serde_json::Value) -> bool {
            match value {
                serde_json::Value::String(text) => text.contains('\0'),
                serde_json::Value::Array(items) => items.iter().any(has_nul),
                serde_json::Value::Object(map) => map.iter().any(|(key, item)| key.contains('\0') || has_nul(item)),
                _ => false,
            }
        }
        fn depth(value: &serde_json::Value) -> usize {
            match value {
                serde_json::Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
                serde_json::Value::Object(map) => 1 + map.values().map(depth).max().unwrap_or(0),
                _ => 0,
            }
        }
        let value = serde_json::Value::Object(context.clone());
        limits::at_most(depth(&value), limits::STORED_CONTEXT_DEPTH, "levels of nesting")?;
        if has_nul(&value) {
            return Err(Error::invalid("has a NUL character"));
        }
        limits::at_most(value.to_string().len(), limits::STORED_CONTEXT_BYTES, "bytes of stored context")
    }
}

/// When a relationship counts. The default is always.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires_at: Option<Time>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<Arc<Condition>>,
}

impl Terms {
    pub fn is_permanent(&self) -> bool {
        self.expires_at.is_none() && self.condition.is_none()
    }

    pub fn has_expired(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|end| end <= now)
    }

    pub fn end(&self) -> Time {
        self.expires_at.unwrap_or(Time::FOREVER)
    }

    /// Whether these terms hold whenever `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        self.end() >= other.end() && (self.condition.is_none() || self.condition == other.condition)
    }
}

/// The identity of a relationship: a store holds at most one for each.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Grant {
    pub resource: Object,
    /// A role, a custom role, `parent` or another link.
    pub relation: SmolStr,
    pub subject: Subject,
}

impl Grant {
    pub fn new(resource: &Object, relation: &str, subject: impl Into<Subject>) -> Self {
        Self { resource: resource.clone(), relation: relation.into(), subject: subject.into() }
    }

    pub fn on(self, terms: Terms) -> Relationship {
        Relationship { grant: self, terms }
    }

    pub fn permanent(self) -> Relationship {
        self.on(Terms::default())
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {} of {}", self.subject, self.relation, self.resource)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relationship {
    #[serde(flatten)]
    pub grant: Grant,
    #[serde(flatten)]
    pub terms: Terms,
}

/// A relationship with the record of who wrote it, for access reviews.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub relationship: Relationship,
    /// The actor or the inviter; empty for an operator.
    pub granted_by: String,
    pub caller: String,
    pub granted_at: Time,
    pub reason: String,
}

impl Member {
    pub fn unrecorded(relationship: Relationship) -> Self {
        Self {
            relationship,
            granted_by: String::new(),
            caller: String::new(),
            granted_at: Time::from_micros(0),
            reason: String::new(),
        }
    }
}
