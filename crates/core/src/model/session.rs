//! Sessions of the console, and their secrets.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use secrecy::{ExposeSecret, SecretString};
use sha2::{Digest, Sha256};

use super::{Context, Object, Time, TokenHash};

/// The secret in a session's link, or in its cookie. Its `Debug` form hides it.
#[derive(Debug)]
pub struct SessionToken(SecretString);

impl SessionToken {
    pub fn from_random(bytes: [u8; 32]) -> Self {
        Self(format!("rgs_{}", URL_SAFE_NO_PAD.encode(bytes)).into())
    }

    pub fn given(text: &str) -> Self {
        Self(text.into())
    }

    /// The cookie for which this link is traded. It contains the link, which is the key to the session's proof.
    #[must_use]
    pub fn cookie(&self, random: [u8; 32]) -> Self {
        Self(format!("{}.{}", self.reveal(), URL_SAFE_NO_PAD.encode(random)).into())
    }

    /// The link for which this cookie was traded.
    #[must_use]
    pub fn link(&self) -> Self {
        Self::given(self.reveal().split('.').next().unwrap_or_default())
    }

    pub fn hash(&self) -> TokenHash {
        TokenHash::of(self.reveal())
    }

    /// A hash of `text` that only a holder of this secret can make.
    pub fn seal(&self, text: &[u8]) -> TokenHash {
        TokenHash(Sha256::new().chain_update(Sha256::digest(text)).chain_update(self.reveal()).finalize().into())
    }

    pub fn reveal(&self) -> &str {
        self.0.expose_secret()
    }
}

/// It says who acts and where, and never what they may do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConsoleSession {
    /// `None` for an operator.
    pub actor: Option<Object>,
    /// `None` for the whole store.
    pub resource: Option<Object>,
    /// For the conditions on the actor's roles.
    pub context: Context,
    /// The name of the credential that opened it.
    pub caller: String,
    /// That very credential, sealed with the link. `None` if the server had no credentials.
    pub proof: Option<TokenHash>,
    /// When its context was given.
    pub opened_at: Time,
    pub expires_at: Time,
}
