//! Requests that are remembered by their ids, so that repeating one changes nothing more.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use smol_str::SmolStr;
use uuid::Uuid;

use super::{Error, Result, Time, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RequestId {
    /// The hash of the id, of its caller's name and of its actor.
    pub key: [u8; 32],
    /// What 0.2.0 stored it under. A hash cannot be migrated.
    pub key_without_actor: [u8; 32],
    /// The hash of what was asked.
    pub content: [u8; 32],
}

impl RequestId {
    /// `asker` tells apart those who share the caller's credential, so that one's id is never in another's way.
    pub fn new(caller: &str, asker: &[u8], id: &str, content: &[u8]) -> Result<Self> {
        limits::at_most(id.len(), limits::REQUEST_ID_BYTES, "bytes")?;
        if id.chars().any(char::is_control) {
            return Err(Error::invalid("contains a control character"));
        }
        let shared = Sha256::new().chain_update(caller).chain_update("\0").chain_update(id);
        Ok(Self {
            key: shared.clone().chain_update("\0").chain_update(asker).finalize().into(),
            key_without_actor: shared.finalize().into(),
            content: Sha256::digest(content).into(),
        })
    }
}

/// A request that succeeded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remembered {
    pub key: [u8; 32],
    pub content: [u8; 32],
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
