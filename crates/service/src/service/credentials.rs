//! Who is calling: bearer tokens and SPIFFE ids, each with a name and a level.

use std::sync::Arc;

use hashbrown::HashMap;
use rolegate_core::model::text::uncommented;
use rolegate_core::model::{Error, InField, Object, Reason, Result, SessionToken, TokenHash, check_name, hint};
use rolegate_core::policy::{Diagnostics, Place};
use rolegate_core::rules::Actor;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// The fewest characters in a token, where other machines can try to guess it.
const SHORTEST_TOKEN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Check,
    Follow,
    Write,
    Admin,
}

impl Level {
    const ALL: [Self; 4] = [Self::Check, Self::Follow, Self::Write, Self::Admin];

    pub fn name(self) -> &'static str {
        match self {
            Self::Check => "check",
            Self::Follow => "follow",
            Self::Write => "write",
            Self::Admin => "admin",
        }
    }

    /// `follow` and `write` each add to `check`, and neither includes the other.
    pub fn reaches(self, needed: Self) -> bool {
        self == needed || self == Self::Admin || needed == Self::Check
    }
}

#[derive(Clone, Debug)]
pub struct Caller {
    pub name: Arc<str>,
    pub level: Level,
    /// The hash of its token or its SPIFFE id. `None` on a server with no credentials.
    secret: Option<TokenHash>,
}

impl Caller {
    /// A sidecar's word for who called it is recorded as such.
    #[must_use]
    pub fn on_behalf_of(&self, other: &str) -> Self {
        Self { name: format!("{other} via {}", self.name).into(), ..*self }
    }

    /// What a session keeps of the very credential that made its `link`. Without the link, it confirms no guess.
    pub fn proof(&self, link: &SessionToken) -> Option<TokenHash> {
        self.secret.map(|secret| link.seal(&secret.0))
    }

    /// Reads `actor` and `as_operator`, of which a request has exactly one.
    pub fn actor(&self, actor: &str, as_operator: bool) -> Result<Actor> {
        match (actor.is_empty(), as_operator) {
            (false, false) => Object::parse(actor).field("actor").map(Actor::Subject),
            (true, true) => self.require(Level::Admin, "as_operator").map(|()| Actor::Operator),
            (true, false) => {
                Err(Error::invalid("is empty; name the subject on whose behalf you act, or set as_operator")
                    .in_field("actor"))
            }
            (false, true) => Err(Error::invalid("set this or as_operator, not both").in_field("actor")),
        }
    }

    #[inline]
    pub fn require(&self, needed: Level, what: &str) -> Result<()> {
        if self.level.reaches(needed) {
            return Ok(());
        }
        let message = format!(
            "{what} needs a credential of the level {}; {:?} has {}",
            needed.name(),
            self.name,
            self.level.name()
        );
        Err(Error::new(Reason::LevelTooLow, message))
    }
}

#[derive(Debug, Default)]
pub struct Credentials {
    /// Digests have one length, so comparing them gives away nothing about a token.
    tokens: Vec<([u8; 32], Caller)>,
    spiffe_ids: HashMap<String, Caller>,
    /// Everyone, when no credentials are configured.
    anyone: Option<Caller>,
    /// Whether other machines can reach the server.
    is_exposed: bool,
}

impl Credentials {
    pub fn open() -> Self {
        Self { anyone: Some(Caller { name: "anonymous".into(), level: Level::Admin, secret: None }), ..Self::default() }
    }

    /// To be said before any are added.
    #[must_use]
    pub fn exposed(self, is_exposed: bool) -> Self {
        Self { is_exposed, ..self }
    }

    /// Whether a token could be guessed by those who can reach the server.
    pub fn is_too_short(&self, token: &[u8]) -> bool {
        self.is_exposed && token.len() < SHORTEST_TOKEN
    }

    pub fn is_open(&self) -> bool {
        self.anyone.is_some()
    }

    pub fn has_spiffe_ids(&self) -> bool {
        !self.spiffe_ids.is_empty()
    }

    /// Adds the entries of `text`: `NAME:LEVEL:TOKEN`, one to a line or with commas between. No message
    /// quotes an entry, since it may be a secret.
    pub fn add(&mut self, source: &str, text: &str) -> std::result::Result<(), Diagnostics> {
        let mut diagnostics = Diagnostics::new(source, text);
        let entries: Vec<&str> = text
            .lines()
            .map(uncommented)
            .flat_map(|line| line.split(','))
            .map(str::trim)
            .filter(|entry| !entry.is_empty())
            .collect();
        if entries.is_empty() {
            diagnostics.error(Place::default(), "has no credentials; write one as NAME:LEVEL:TOKEN");
        }
        for entry in entries {
            if let Err(fault) = self.add_entry(entry) {
                diagnostics.error(Place::at(entry.as_ptr().addr() - text.as_ptr().addr()), fault);
            }
        }
        if diagnostics.is_empty() { Ok(()) } else { Err(diagnostics) }
    }

    fn add_entry(&mut self, entry: &str) -> std::result::Result<(), String> {
        let mut parts = entry.splitn(3, ':').map(str::trim);
        let (Some(name), Some(level), Some(secret)) = (parts.next(), parts.next(), parts.next()) else {
            return Err("expected NAME:LEVEL:TOKEN".to_owned());
        };
        check_name(name).map_err(|_| "the name must be 1 to 128 bytes, with no \"#\"")?;
        let known = Level::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(level));
        let level = known.ok_or_else(|| {
            format!("the level must be check, follow, write or admin{}", hint(level, Level::ALL.map(Level::name)))
        })?;
        if secret.is_empty() || !secret.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"'".contains(&byte)) {
            return Err("the token must be printable ASCII, with no spaces or quotes".to_owned());
        }
        let is_spiffe_id = secret.starts_with("spiffe://");
        if !is_spiffe_id && self.is_too_short(secret.as_bytes()) {
            return Err(format!(
                "the token must have at least {SHORTEST_TOKEN} characters, since this server can be reached beyond \
                 loopback; make one with: openssl rand -hex 32"
            ));
        }
        let digest = Sha256::digest(secret).into();
        let caller = Caller { name: name.into(), level, secret: Some(TokenHash(digest)) };
        let is_repeated = if is_spiffe_id {
            self.spiffe_ids.insert(secret.to_owned(), caller).is_some()
        } else {
            self.tokens.push((digest, caller));
            self.tokens.iter().filter(|(known, _)| *known == digest).count() > 1
        };
        if is_repeated { Err("this token is listed twice".to_owned()) } else { Ok(()) }
    }

    /// Whether the credential that gave `proof` for `link` is still here, under this name, and still reaches `level`.
    pub fn still_has(&self, name: &str, level: Level, proof: Option<TokenHash>, link: &SessionToken) -> bool {
        let mut callers = self.tokens.iter().map(|(_, caller)| caller).chain(self.spiffe_ids.values());
        let fits =
            |caller: &Caller| *caller.name == *name && caller.level.reaches(level) && caller.proof(link) == proof;
        self.is_open() || callers.any(fits)
    }

    /// A token, if the request has one, decides. Otherwise the client certificate's SPIFFE id does.
    #[inline]
    pub fn identify(&self, authorization: Option<&[u8]>, spiffe_id: Option<&str>) -> Result<&Caller> {
        let refuse = |message: &str| Error::new(Reason::Unauthenticated, message);
        if let Some(anyone) = &self.anyone {
            return Ok(anyone);
        }
        let Some(header) = authorization else {
            let known = spiffe_id.and_then(|id| self.spiffe_ids.get(id));
            return known.ok_or_else(|| refuse("no credential; send the header \"authorization: Bearer TOKEN\""));
        };
        let digest: [u8; 32] = Sha256::digest(bearer(header).unwrap_or_default()).into();
        let found = self
            .tokens
            .iter()
            .fold(None, |found, (known, caller)| if known.ct_eq(&digest).into() { Some(caller) } else { found });
        found.ok_or_else(|| refuse("the bearer token is not valid"))
    }
}

/// The token of an `authorization` header.
#[inline]
pub fn bearer(header: &[u8]) -> Option<&[u8]> {
    let (scheme, token) = header.split_at_checked("bearer ".len())?;
    scheme.eq_ignore_ascii_case(b"bearer ").then(|| token.trim_ascii())
}
