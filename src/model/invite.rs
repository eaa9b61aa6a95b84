//! Invitations and their tokens.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use secrecy::{ExposeSecret, SecretString};
use sha2::{Digest, Sha256};
use smol_str::SmolStr;
use uuid::Uuid;

use super::{Context, Object, Time};

/// The only form in which a token is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokenHash(pub [u8; 32]);

impl TokenHash {
    pub fn of(token: &str) -> Self {
        Self(Sha256::digest(token).into())
    }
}

/// The secret in an invitation link. Its `Debug` form hides it.
#[derive(Debug)]
pub struct InviteToken(SecretString);

impl InviteToken {
    /// The prefix lets secret scanners find a leaked token, and keeps one from starting with a dash.
    pub fn from_random(bytes: [u8; 32]) -> Self {
        Self(format!("rgi_{}", URL_SAFE_NO_PAD.encode(bytes)).into())
    }

    pub fn hash(&self) -> TokenHash {
        TokenHash::of(self.0.expose_secret())
    }

    pub fn reveal(&self) -> String {
        self.0.expose_secret().to_owned()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invite {
    pub id: Uuid,
    pub token_hash: TokenHash,
    pub resource: Object,
    pub role: SmolStr,
    /// Where the role is defined, if it is a custom one.
    pub role_scope: Option<Object>,
    /// Only someone with this address may accept.
    pub email: Option<String>,
    /// `None` for an operator.
    pub inviter: Option<Object>,
    /// The context of the inviter's request, for judging their authority again on acceptance.
    pub context: Context,
    pub reason: String,
    pub created_at: Time,
    pub expires_at: Time,
    /// How long the role lasts from acceptance, if not for good.
    pub role_lifetime: Option<Duration>,
    /// `None` for unlimited.
    pub max_uses: Option<u32>,
    pub uses: i64,
    pub revoked: bool,
    /// Its place among invitations and removals. The store gives it.
    pub serial: i64,
}

/// Someone's being taken off a resource, which closes their earlier invitations to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Removal {
    pub subject: Object,
    pub resource: Object,
    /// The one role that was taken. `None` if they have none left there, which covers what lies beneath too.
    pub role: Option<SmolStr>,
}

impl Invite {
    pub fn is_used_up(&self) -> bool {
        self.max_uses.is_some_and(|most| self.uses >= i64::from(most))
    }

    pub fn is_for(&self, email: &str) -> bool {
        self.email.as_ref().is_some_and(|own| Self::fold_email(own) == Self::fold_email(email))
    }

    /// Addresses compare without case. Letters that merely lower-case to ASCII, such as the Kelvin sign,
    /// stay distinct, so that a look-alike address cannot stand in for the real one.
    pub fn fold_email(email: &str) -> String {
        let fold = |letter: char| {
            let lower: String = letter.to_lowercase().collect();
            if !letter.is_ascii() && lower.is_ascii() { letter.to_string() } else { lower }
        };
        email.chars().map(fold).collect()
    }
}

/// How a request names an invitation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InviteKey {
    Token(TokenHash),
    Id(Uuid),
}
