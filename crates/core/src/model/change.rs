//! What one write does to the graph. The log stores these as JSON, so the names here are a format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Grant, Object, Relationship, Restriction, Subject, TenantMove};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// Adds a relationship, or replaces its terms.
    Write(Relationship),
    Delete(Grant),
    /// Adds a custom role, or replaces its definition.
    WriteRole(Box<CustomRole>),
    DeleteRole {
        scope: Object,
        name: SmolStr,
    },
    Impose(Restriction),
    Lift(Restriction),
    /// A tenant's move begins, or comes to another stage. Moves belong to the shared part.
    Move(Box<TenantMove>),
    /// The tenant takes writes again, or is purged.
    EndMove(Object),
    Policy {
        version: i64,
        source: Box<PolicySource>,
    },
}

impl Change {
    /// The resource of its relationship or its restriction, or the scope of its custom role.
    pub fn resource(&self) -> Option<&Object> {
        match self {
            Self::WriteRole(role) => Some(&role.scope),
            Self::DeleteRole { scope, .. } => Some(scope),
            Self::Impose(restriction) | Self::Lift(restriction) => restriction.resource(),
            other => other.grant().map(|grant| &grant.resource),
        }
    }

    /// The resource and the subject of its relationship or its restriction.
    pub fn names(&self) -> impl Iterator<Item = &Object> {
        let names = match self {
            Self::Impose(restriction) | Self::Lift(restriction) => [restriction.resource(), restriction.subject()],
            other => [other.grant().map(|grant| &grant.resource), other.grant().map(|grant| &grant.subject.object)],
        };
        names.into_iter().flatten()
    }

    /// Whom it gives or takes something.
    pub fn subject(&self) -> Option<Subject> {
        match self {
            Self::Impose(restriction) | Self::Lift(restriction) => restriction.subject().cloned().map(Subject::from),
            other => other.grant().map(|grant| grant.subject.clone()),
        }
    }

    /// The relationship that it writes or deletes.
    pub fn grant(&self) -> Option<&Grant> {
        match self {
            Self::Write(new) => Some(&new.grant),
            Self::Delete(grant) => Some(grant),
            _ => None,
        }
    }
}

/// A role that a tenant defined at run time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CustomRole {
    pub scope: Object,
    pub name: SmolStr,
    pub resource_type: SmolStr,
    #[serde(default)]
    pub description: String,
    pub permissions: Vec<String>,
}

/// A policy as its author wrote it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PolicySource {
    /// A built-in name or a file name, shown in errors.
    pub name: String,
    pub text: String,
    /// The files that an `fga.mod` lists, by path.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub modules: BTreeMap<String, String>,
}

impl PolicySource {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), modules: BTreeMap::new() }
    }

    /// Whether the two say the same, whatever their files are called.
    pub fn same_text(&self, other: &Self) -> bool {
        self.text == other.text && self.modules == other.modules
    }
}
