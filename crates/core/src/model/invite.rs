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
    /// When that request was made.
    pub sent_at: Time,
    pub reason: String,
    pub created_at: Time,
    pub expires_at: Time,
    /// How long the role lasts from acceptance, if not for good.
    pub role_lifetime: Option<Duration>,
    /// `None` for unlimited.
    pub max_uses: Option<u32>,
    pub uses: i64,
    pub revoked: bool,
    /// Whether it was its recipient who had it revoked.
    pub declined: bool,
    /// Whether its inviter was removed. It is then closed until somebody resends it.
    pub abandoned: bool,
    /// Its place among invitations and removals. The store gives it.
    pub serial: i64,
}

/// Someone's loss of a role on a resource, which bars them from the earlier invitations to it and beneath it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Removal {
    pub subject: Object,
    pub resource: Object,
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

/// Which invitations to a resource somebody may see.
#[derive(Clone, Debug)]
pub struct InviteFilter {
    /// All those to these roles.
    pub roles: Vec<String>,
    pub sender: Object,
    /// Those to these roles that `sender` sent.
    pub own_roles: Vec<String>,
}

impl InviteFilter {
    pub fn shows(&self, invite: &Invite) -> bool {
        let is_among = |roles: &[String]| roles.iter().any(|role| *role == invite.role);
        is_among(&self.roles) || (invite.inviter.as_ref() == Some(&self.sender) && is_among(&self.own_roles))
    }
}
