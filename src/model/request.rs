//! Requests that are remembered by their ids, so that repeating one changes nothing more.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use smol_str::SmolStr;
use uuid::Uuid;

use super::{Error, Result, Time, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RequestId {
    /// The hash of the id and of its caller's name.
    pub key: [u8; 32],
    /// The hash of what was asked.
    pub content: [u8; 32],
}

impl RequestId {
    pub fn new(caller: &str, id: &str, content: &[u8]) -> Result<Self> {
        limits::at_most(id.len(), limits::REQUEST_ID_BYTES, "bytes")?;
        if id.chars().any(char::is_control) {
            return Err(Error::invalid("contains a control character"));
        }
        Ok(Self { key: Sha256::digest([caller, "\0", id].concat()).into(), content: Sha256::digest(content).into() })
    }
}

/// A request that succeeded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remembered {
    pub id: RequestId,
    pub time: Time,
    pub answers: Vec<Answer>,
}

/// What the reply said of one step. The store keeps this as JSON, so the names here are a format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// Its id, role and expiry.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invite: Option<(Uuid, SmolStr, Time)>,
    #[serde(default)]
    pub skipped: u64,
}
