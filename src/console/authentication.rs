//! Getting in and out: a session's link, an operator's token, the cookie, and forms from other sites.

use std::sync::Arc;

use axum::response::{IntoResponse, Redirect, Response};
use cookie::{Cookie, SameSite};
use http::request::Parts;
use http::{Request, StatusCode, header};
use maud::html;
use rolegate_api::json::status_of;
use rolegate_api::site;
use rolegate_core::model::{Error, Reason, Result, SessionToken};
use rolegate_service::service::{Service, Visitor};
use subtle::ConstantTimeEq;

use super::kit::form::{PROOF, proof};
use super::kit::layout::notice;
use super::request::Fields;
use super::settings::Console;

const COOKIE: &str = "rolegate_session";
const MOST_COOKIES: usize = 4;

/// Finds out whose a request is.
pub struct Authentication<'a> {
    pub console: &'a Console,
    pub service: &'a Service,
    pub head: &'a Parts,
}

impl Authentication<'_> {
    fn header(&self, name: &str) -> Option<&str> {
        self.head.headers.get(name).map(|value| value.to_str().unwrap_or_default())
    }

    /// Whether the browser says that a form was sent from one of our own pages, or is no browser and says nothing.
    pub fn is_own_form(&self) -> bool {
        let request = Request::from_parts(self.head.clone(), ());
        let is_own = |origin: &str| {
            let is_public = |url: &String| url.strip_suffix(&self.console.site.path) == Some(origin);
            origin.split_once("://").is_some_and(|(_, host)| Some(host) == site::authority(&request))
                || self.console.site.public_url.as_ref().is_some_and(is_public)
        };
        match self.header("sec-fetch-site") {
            Some(site) => site == "same-origin",
            None => self.header("origin").is_none_or(is_own),
        }
    }

    /// A browser may send several, such as one for each path under which it has seen the console.
    fn cookies(&self) -> Vec<SessionToken> {
        let lines =
            self.head.headers.get_all(header::COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
        let own = lines.flat_map(Cookie::split_parse).flatten().filter(|cookie| cookie.name() == COOKIE);
        own.take(MOST_COOKIES).map(|cookie| SessionToken::given(cookie.value())).collect()
    }

    pub async fn resume(&self) -> Result<Arc<Visitor>> {
        let secret = self.cookies().into_iter().next();
        let secret = secret.ok_or_else(|| Error::new(Reason::Unauthenticated, "there is no session"))?;
        self.service.resume(secret, &self.console.gate.credentials.load_full()).await.map(Arc::new)
    }

    /// Ends the sessions that the browser has, and gives it that of `visitor`, if any. It is about to forget their
    /// cookies, and could never sign them out afterwards.
    async fn replace_session(&self, visitor: Option<&Visitor>, page: &str) -> Result<Response> {
        for cookie in self.cookies() {
            self.service.sign_out(&cookie).await?;
        }
        Ok(self.admit(visitor, page))
    }

    /// With no `visitor`, it takes the cookie away. `Lax`, since the way in is a link from the application's site.
    fn admit(&self, visitor: Option<&Visitor>, page: &str) -> Response {
        let site = &self.console.site;
        let is_secure = site.is_tls
            || site.public_url.as_ref().is_some_and(|url| url.to_ascii_lowercase().starts_with("https:"))
            || self.header("x-forwarded-proto").is_some_and(|proto| proto.starts_with("https"));
        let life =
            visitor.map(|it| it.time_left(self.service)).and_then(|left| left.try_into().ok()).unwrap_or_default();
        let cookie = Cookie::build((COOKIE, visitor.map_or("", |it| it.cookie.reveal())))
            .path(self.console.base())
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(is_secure)
            .max_age(life);
        ([(header::SET_COOKIE, cookie.to_string())], Redirect::to(&format!("{}/{page}", self.console.base())))
            .into_response()
    }

    pub async fn enter(&self, token: &str) -> Result<Response> {
        match self.service.enter(&SessionToken::given(token), &self.console.gate.credentials.load_full()).await {
            Ok(visitor) => self.replace_session(Some(&visitor), "").await,
            Err(error) if error.reason() == Reason::Unauthenticated => {
                let advice = html! {
                    p { "A link works once, and for a short time. Go back to your application, and open this page from there again." }
                    @if self.resume().await.is_ok() { p { a href={ (self.console.base()) "/" } { "Go on with the session that you have" } } }
                };
                Ok(notice(self.console, StatusCode::UNAUTHORIZED, "This link no longer works", advice))
            }
            Err(error) => Err(error),
        }
    }

    pub async fn sign_in(&self, form: &Fields) -> Response {
        let gate = &self.console.gate;
        let admitted = async {
            let caller = gate.sign_in(self.head, form.get("token")).await?;
            let visitor = self.service.sign_in(&caller, &gate.credentials.load_full()).await?;
            self.replace_session(Some(&visitor), "").await
        };
        admitted.await.unwrap_or_else(|error| self.sign_in_page(status_of(&error), Some(&error)))
    }

    pub async fn sign_out(&self) -> Result<Response> {
        self.replace_session(None, "signed-out").await
    }

    pub fn sign_in_page(&self, status: StatusCode, refusal: Option<&Error>) -> Response {
        let refusal = refusal.map(|error| match error.reason() {
            Reason::Unauthenticated => "That token is not valid.",
            Reason::LevelTooLow => "That token is not of the level admin.",
            Reason::Overloaded => "Too many sign-ins have failed. Check the token, and try again in a minute.",
            _ => "The service is not available just now. Try again in a moment.",
        });
        let is_open = self.console.gate.credentials.load().is_open();
        let body = html! {
            p { "To manage your organization, open this page from your application." }
            form .stack method="post" action={ (self.console.base()) "/sign-in" } {
                h2 { "For operators" }
                @if let Some(refusal) = refusal { p .alert #refusal role="alert" { (refusal) } }
                @if is_open {
                    p .muted { "This server has no credentials, so anyone who can reach it is an operator." }
                    button .primary { "Continue as operator" }
                } @else {
                    .field {
                        label for="token" { "Admin token" }
                        input #token name="token" type="password" autocomplete="off" required aria-describedby=[refusal.map(|_| "refusal")];
                    }
                    button .primary { "Sign in" }
                }
            }
        };
        notice(self.console, status, "Sign in", body)
    }

    /// For a page that was asked for with no live session.
    pub fn ended(&self, title: &str, status: StatusCode) -> Response {
        let advice = html! {
            p { "Go back to your application, and open this page from there again." }
            p .muted { "An operator can " a href={ (self.console.base()) "/sign-in" } { "sign in with a token" } "." }
        };
        notice(self.console, status, title, advice)
    }
}

/// Whether `form` was made for this very session.
pub fn is_genuine(visitor: &Visitor, form: &Fields) -> bool {
    proof(visitor).as_bytes().ct_eq(form.get(PROOF).as_bytes()).into()
}
