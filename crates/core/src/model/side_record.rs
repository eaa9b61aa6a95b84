//! What an export carries beside the graph: labels, invitations, whatever keeps people out, and a tenant's audit events.
//!
//! Exports have these as JSON, so the names here are a format. A field that is added needs a default, so that older
//! files still read. Otherwise a field that is unknown or missing is an error, even one that may be null: without its
//! `email`, an invitation would be open to anyone.

use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use uuid::Uuid;

use super::label::check_line;
use super::{Condition, Context, Error, EventRecord, InField, Object, Result, Time, check_name, check_text, limits};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SideRecord {
    Label(LabelRecord),
    Invitation(Box<InvitationRecord>),
    InvitationUse(UseRecord),
    Removal(RemovalRecord),
    DeletedTenant(DeletedTenantRecord),
    FormerName(FormerNameRecord),
    Audit(Box<EventRecord>),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LabelRecord {
    pub object: Object,
    /// The one tenant in which it shows, or empty for all.
    pub place: String,
    pub name: String,
    pub email: String,
    /// Whether the address comes from an accepted invitation.
    pub is_learned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InvitationRecord {
    pub id: Uuid,
    /// The SHA-256 of the token, in hexadecimal. The token cannot be had from it.
    pub token_hash: String,
    pub resource: Object,
    pub role: SmolStr,
    #[serde(deserialize_with = "Option::deserialize")]
    pub role_scope: Option<Object>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub email: Option<String>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub inviter: Option<Object>,
    pub context: Context,
    pub reason: String,
    pub created_at: Time,
    pub sent_at: Time,
    pub expires_at: Time,
    #[serde(deserialize_with = "Option::deserialize")]
    pub closed_at: Option<Time>,
    /// In microseconds.
    #[serde(deserialize_with = "Option::deserialize")]
    pub role_lifetime: Option<Digits>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub max_uses: Option<u32>,
    pub uses: u32,
    pub revoked: bool,
    pub declined: bool,
    pub abandoned: bool,
    /// Its place in the one order of invitations and removals.
    pub serial: Digits,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UseRecord {
    pub invite: Uuid,
    pub subject: Object,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RemovalRecord {
    pub subject: Object,
    pub resource: Object,
    pub serial: Digits,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeletedTenantRecord {
    pub resource: Object,
    /// Who may take its id again.
    pub owners: Vec<Object>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub seats: Option<NonZeroU32>,
}

/// What a deleted resource was last called, for the audit log of the `place` in which it lay.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormerNameRecord {
    pub place: Object,
    pub resource: Object,
    pub name: String,
}

/// A whole number that is written as text, since tools for JSON round large numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Digits(pub i64);

impl TryFrom<String> for Digits {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        // The store counts on from the highest, so it needs room above.
        let number = text.parse().ok().filter(|number| *number < i64::MAX / 2);
        number.map(Self).ok_or_else(|| Error::invalid("is not a whole number in range"))
    }
}

impl From<Digits> for String {
    fn from(digits: Digits) -> Self {
        digits.0.to_string()
    }
}

/// The same for two records exactly if they are about one thing.
#[derive(PartialEq, Eq, Hash)]
pub enum RecordKey<'a> {
    Label(&'a Object, &'a str),
    Invitation(Uuid),
    InvitationUse(Uuid, &'a Object),
    Removal(&'a Object, &'a Object),
    DeletedTenant(&'a Object),
    FormerName(&'a Object, &'a Object),
    Audit(i64, i64),
}

impl SideRecord {
    /// The key that each kind has on its line.
    pub const KINDS: [&str; 7] =
        ["label", "invitation", "invitation_use", "removal", "deleted_tenant", "former_name", "audit"];

    /// Reads one from outside, and refuses what the store could not have held.
    pub fn from_json(json: serde_json::Value) -> Result<Self> {
        let record: Self = serde_path_to_error::deserialize(json).map_err(|error| Error::invalid(error.to_string()))?;
        match &record {
            Self::Label(label) => label.check().field("label")?,
            Self::Invitation(invitation) => invitation.check().field("invitation")?,
            Self::FormerName(former) => check_line(&former.name).map(drop).field("former_name.name")?,
            Self::Audit(events) => events.check().field("audit")?,
            Self::InvitationUse(_) | Self::Removal(_) | Self::DeletedTenant(_) => {}
        }
        Ok(record)
    }

    pub fn key(&self) -> RecordKey<'_> {
        match self {
            Self::Label(label) => RecordKey::Label(&label.object, &label.place),
            Self::Invitation(invitation) => RecordKey::Invitation(invitation.id),
            Self::InvitationUse(used) => RecordKey::InvitationUse(used.invite, &used.subject),
            Self::Removal(removal) => RecordKey::Removal(&removal.subject, &removal.resource),
            Self::DeletedTenant(tenant) => RecordKey::DeletedTenant(&tenant.resource),
            Self::FormerName(former) => RecordKey::FormerName(&former.place, &former.resource),
            Self::Audit(events) => RecordKey::Audit(events.id.0, events.time.micros()),
        }
    }

    pub fn serial(&self) -> Option<i64> {
        match self {
            Self::Invitation(invitation) => Some(invitation.serial.0),
            Self::Removal(removal) => Some(removal.serial.0),
            _ => None,
        }
    }
}

impl LabelRecord {
    fn check(&self) -> Result<()> {
        if !self.place.is_empty() {
            Object::parse(&self.place).field("place")?;
        }
        check_line(&self.name).field("name")?;
        check_address(&self.email)
    }
}

impl InvitationRecord {
    fn check(&self) -> Result<()> {
        if self.token_hash.len() != 64 || !self.token_hash.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(Error::invalid("is not 64 hexadecimal digits").in_field("token_hash"));
        }
        if self.max_uses.is_some_and(|most| self.uses > most) {
            return Err(Error::invalid("is more than max_uses").in_field("uses"));
        }
        if self.role_lifetime.is_some_and(|lifetime| lifetime.0 < 0) {
            return Err(Error::invalid("is negative").in_field("role_lifetime"));
        }
        check_name(&self.role).field("role")?;
        check_text(&self.reason).field("reason")?;
        Condition::check_storable(&self.context).field("context")?;
        self.created_at.in_range().field("created_at")?;
        self.sent_at.in_range().field("sent_at")?;
        self.expires_at.in_range().field("expires_at")?;
        self.closed_at.map(Time::in_range).transpose().field("closed_at")?;
        self.email.as_deref().map_or(Ok(()), check_address)
    }
}

fn check_address(email: &str) -> Result<()> {
    limits::at_most(email.len(), limits::EMAIL_BYTES, "bytes").field("email")?;
    check_line(email).map(drop).field("email")
}
