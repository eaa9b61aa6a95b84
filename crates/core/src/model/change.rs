//! What one write does to the graph. The log stores these as JSON, so the names here are a format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Grant, Object, Relationship};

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
    Policy {
        version: i64,
        source: Box<PolicySource>,
    },
}

impl Change {
    /// The resource of its relationship, or the scope of its custom role.
    pub fn resource(&self) -> Option<&Object> {
        match self {
            Self::WriteRole(role) => Some(&role.scope),
            Self::DeleteRole { scope, .. } => Some(scope),
            other => other.grant().map(|grant| &grant.resource),
        }
    }

    /// The relationship that it writes or deletes.
    pub fn grant(&self) -> Option<&Grant> {
        match self {
            Self::Write(new) => Some(&new.grant),
            Self::Delete(grant) => Some(grant),
            Self::WriteRole(_) | Self::DeleteRole { .. } | Self::Policy { .. } => None,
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
