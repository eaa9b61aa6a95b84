//! The life of a session of the console: a link that is good once, and then a cookie.

use std::time::Duration;

use rolegate_core::eval::kept_row;
use rolegate_core::model::{
    ConsoleSession, Context, Error, Expiry, Reason, Result, SessionToken, StoredLabel, Subject, TenantKey, TokenHash,
    Within, digest, limits, stored_context,
};
use rolegate_core::rules::{Actor, Command, NewSession, Write};
use rolegate_store::SessionUse;

use super::credentials::{Credentials, Level};
use super::{Caller, Reader, RequestRow, Service};

/// A session that was live a moment ago.
#[derive(Debug)]
pub struct Visitor {
    pub session: ConsoleSession,
    pub cookie: SessionToken,
    /// Of the session's resource.
    pub row: Context,
    /// The actor's own label.
    pub stored_label: StoredLabel,
}

impl Visitor {
    pub fn actor(&self) -> Actor {
        self.session.actor.clone().map_or(Actor::Operator, Actor::Subject)
    }

    pub fn reader(&self) -> Reader {
        let Self { session, row, .. } = self;
        let kept =
            session.resource.clone().filter(|_| !row.is_empty()).map(|resource| Box::new((resource, row.clone())));
        Reader {
            actor: self.actor(),
            caller: format!("console via {}", session.caller),
            context: session.context.clone(),
            row: kept.map_or(RequestRow::None, RequestRow::Kept),
        }
    }

    pub fn is(&self, subject: &Subject) -> bool {
        self.session.actor.as_ref().is_some_and(|actor| subject.is(actor))
    }

    /// Whether this is an operator whom no resource confines.
    pub fn has_whole_store(&self) -> bool {
        self.session.actor.is_none() && self.session.resource.is_none()
    }

    pub fn time_left(&self, service: &Service) -> Duration {
        let left = self.session.expires_at.micros().saturating_sub(service.decider.replica.clock.now().micros());
        Duration::from_micros(left.try_into().unwrap_or(0))
    }
}

impl Service {
    /// Anyone can make up a cookie, so these take turns as if they were one tenant's, and leave connections for the rest.
    async fn use_session(&self, secret: TokenHash, purpose: SessionUse) -> Result<Option<ConsoleSession>> {
        let queue = Some(TenantKey(digest(&["sessions"])));
        let now = self.decider.replica.clock.now();
        self.read(queue, self.storage.use_session(secret, purpose, now)).await
    }

    /// Uses up `link`.
    pub async fn enter(&self, link: &SessionToken, credentials: &Credentials) -> Result<Visitor> {
        let cookie = link.cookie(rand::random());
        let session = self.use_session(link.hash(), SessionUse::Enter(cookie.hash())).await?;
        self.vouched(session, cookie, credentials).await
    }

    pub async fn resume(&self, cookie: SessionToken, credentials: &Credentials) -> Result<Visitor> {
        let session = self.use_session(cookie.hash(), SessionUse::Resume).await?;
        self.vouched(session, cookie, credentials).await
    }

    /// Opens the whole store to the holder of an `admin` token.
    pub async fn sign_in(&self, caller: &Caller, credentials: &Credentials) -> Result<Visitor> {
        caller.require(Level::Admin, "signing in")?;
        let link = SessionToken::from_random(rand::random());
        let expiry = Some(Expiry::In(limits::SESSION_LIFE));
        let new = NewSession { link: link.hash(), resource: None, expiry, proof: caller.proof(&link) };
        self.submit(Write::new(Actor::Operator, &caller.name, Command::CreateSession(new)), false).await?;
        self.enter(&link, credentials).await
    }

    /// Ends the session that has `cookie`, if there is one.
    pub async fn sign_out(&self, cookie: &SessionToken) -> Result<()> {
        self.use_session(cookie.hash(), SessionUse::End).await.map(drop)
    }

    /// A session lasts no longer than the very credential that made its link.
    async fn vouched(
        &self,
        session: Option<ConsoleSession>,
        cookie: SessionToken,
        credentials: &Credentials,
    ) -> Result<Visitor> {
        let stands = |session: &ConsoleSession| {
            let level = if session.actor.is_some() { Level::Write } else { Level::Admin };
            credentials.still_has(&session.caller, level, session.proof, &cookie.link())
        };
        let mut session =
            session.filter(stands).ok_or_else(|| Error::new(Reason::Unauthenticated, "the session has ended"))?;
        let row = kept_row(&session.context);
        session.context = stored_context::tick(&session.context, session.opened_at, self.decider.replica.clock.now());
        let within = Within::new(session.resource.clone());
        let stored_label =
            self.stored_labels(&Vec::from_iter(session.actor.iter().map(|actor| (actor, &within)))).await?.pop();
        Ok(Visitor { session, cookie, row, stored_label: stored_label.unwrap_or_default() })
    }
}
