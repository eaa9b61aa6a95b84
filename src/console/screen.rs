//! A page about one resource: its heading and tabs, a list, and perhaps a dialog over that.

use std::sync::Arc;

use axum::response::{IntoResponse, Redirect, Response};
use http::StatusCode;
use maud::{Markup, html};
use rolegate_api::json::status_of;
use rolegate_core::model::label::check_line;
use rolegate_core::model::{Error, Object, Reason, Result};
use rolegate_core::rules::Command;
use rolegate_service::replica::Receipt;
use rolegate_service::service::visit::{Candidate, Pool, Visit};
use rolegate_service::wire::convert;
use smol_str::SmolStr;

use super::kit::form::{Dialog, Form, Refusal};
use super::kit::{layout, parts, words};
use super::request::{BrowserRequest, Fields};

pub struct Screen {
    pub request: Arc<BrowserRequest>,
    pub visit: Visit,
}

/// What becomes of a request for a dialog.
pub enum Step {
    Show(Box<Dialog>),
    /// With a key of [`words::news`].
    Done(&'static str),
}

struct Tab {
    page: &'static str,
    label: String,
    /// For resources beneath.
    ty: String,
}

impl Screen {
    /// The link to `page` about `resource`.
    pub fn link_to(&self, page: &str, resource: &Object, pairs: &[(&str, &str)]) -> String {
        self.request.link(page, &Fields::default().with(&[("at", &resource.to_string())]).with(pairs))
    }

    pub fn link(&self, page: &str, pairs: &[(&str, &str)]) -> String {
        self.link_to(page, &self.visit.resource, pairs)
    }

    /// The resource's name.
    pub fn name(&self) -> String {
        words::name(&self.visit.names, &self.visit.resource)
    }

    fn tabs(&self) -> Vec<Tab> {
        let outline = &self.visit.outline;
        let may = self.visit.outline.abilities;
        let tab = |(is_shown, page, label): (bool, &'static str, &str)| {
            is_shown.then(|| Tab { page, label: label.to_owned(), ty: String::new() })
        };
        let first = [
            (may.members, "members", "Members"),
            (may.invitations, "invitations", "Invitations"),
            (may.roles, "roles", "Roles"),
        ];
        let beneath = outline.descents.iter().map(|it| Tab {
            page: "resources",
            label: words::title(&words::plural(&it.ty)),
            ty: it.ty.to_string(),
        });
        let last = [(may.audit, "audit", "Audit log"), (may.members || may.holds_any, "why", "Why")];
        first.into_iter().filter_map(tab).chain(beneath).chain(last.into_iter().filter_map(tab)).collect()
    }

    fn is_at(&self, tab: &Tab) -> bool {
        tab.page == self.request.page && (tab.ty.is_empty() || tab.ty == self.request.query.get("type"))
    }

    /// Whether the page that was asked for is among the tabs.
    pub fn is_offered(&self) -> bool {
        self.tabs().iter().any(|tab| self.is_at(tab))
    }

    /// Goes to the first tab, if there is any.
    pub fn start(&self) -> Response {
        match self.tabs().first() {
            Some(tab) => {
                Redirect::to(&self.link(tab.page, &[("type", &tab.ty), ("done", self.request.query.get("done"))]))
                    .into_response()
            }
            None => {
                let nothing = html! { .card { (parts::empty("You have no access here", "If you should have, ask an administrator.")) } };
                layout::page(&self.request, StatusCode::OK, "No access", html! { h1 .unseen { "No access" } }, nothing)
            }
        }
    }

    fn heading(&self) -> Markup {
        let visit = &self.visit;
        let is_operator = self.request.visitor.has_whole_store();
        html! {
            @if is_operator || !visit.outline.trail.is_empty() {
                nav .trail aria-label="Breadcrumb" { ol {
                    @if is_operator { li { a href=(self.request.link("tenants", &Fields::default())) { "Tenants" } } }
                    @for place in &visit.outline.trail {
                        li { a href=(self.link_to("", place, &[])) { bdi { (words::name(&visit.names, place)) } } }
                    }
                } }
            }
            .title {
                h1 { bdi { (self.name()) } }
                span .tag { (words::title(&visit.resource.ty)) }
                @if is_operator { code { (visit.resource) } }
                @if is_operator && !visit.outline.exists { span .tag .warn { "Nothing is stored about it yet" } }
            }
            nav .tabs aria-label="Sections" {
                @for tab in self.tabs() {
                    a href=(self.link(tab.page, &[("type", &tab.ty)])) aria-current=[self.is_at(&tab).then_some("page")] { (tab.label) }
                }
            }
        }
    }

    /// The page with `list`, and over it the dialog of `step`, if one was asked for.
    pub async fn show(
        &self,
        title: &str,
        step: Result<Option<Step>>,
        list: impl Future<Output = Result<Markup>>,
    ) -> Result<Response> {
        let (dialog, failure) = match step {
            Ok(Some(Step::Done(news))) => {
                return Ok(Redirect::to(&self.request.here(&[("done", news)])).into_response());
            }
            Ok(Some(Step::Show(dialog))) => (Some(dialog), None),
            // The Back button leads to the dialog of what has just gone.
            Err(error) if error.reason() == Reason::ResourceNotFound && self.request.form.is_none() => (None, None),
            step => (None, step.err()),
        };
        // A dialog may have a token that is shown only once, so it is shown even if its list cannot be.
        let (list, failure) = match list.await {
            Ok(list) => (list, failure),
            Err(error) => (html! {}, Some(error)),
        };
        let failure = failure.map(|error| Refusal::new(error, &self.visit.names));
        let refusal =
            dialog.as_ref().map_or(failure.as_ref(), |it| it.refusal.as_ref().filter(|_| self.request.form.is_some()));
        let status = refusal.map_or(StatusCode::OK, |it| status_of(&it.error));
        let body = html! {
            @if let Some(failure) = failure.as_ref().filter(|_| dialog.is_none()) { (failure) }
            (list)
            @if let Some(dialog) = &dialog { (dialog.render(&self.request)) }
        };
        let title = dialog.as_ref().map_or(title, |dialog| &dialog.title);
        Ok(layout::page(&self.request, status, &format!("{title} · {}", self.name()), self.heading(), body))
    }

    /// `error` in plain words. It may speak of `people`, and of the resources that stand in the way.
    pub async fn explain(&self, error: Error, people: &[&Candidate]) -> Refusal {
        let places = error.resources().iter().take(10).filter_map(|name| Object::parse(name).ok());
        let places = places.filter(|it| self.visit.policy.find_type(&it.ty).is_some_and(|ty| !ty.holds_roles));
        let named: Vec<Object> = places.chain(people.iter().map(|it| it.subject.object.clone())).collect();
        let names = self.visit.names_of(named).await.unwrap_or_else(|_| self.visit.names.clone());
        Refusal::new(error, &names)
    }

    /// Submits what `commands` reads from the form, if one was sent. Otherwise returns the form to show.
    pub async fn attempt(
        &self,
        people: &[&Candidate],
        commands: impl FnOnce(&Fields) -> Result<Vec<Command>>,
    ) -> Result<Receipt, Form<'_>> {
        let Some(form) = self.request.form.as_ref().filter(|form| !form.has("find")) else {
            return Err(self.form(None));
        };
        let read =
            commands(form).and_then(|commands| Ok((commands, convert::text(form.get("reason").trim(), "reason")?)));
        let outcome = match read {
            Ok((commands, reason)) => self.visit.submit(commands, &reason).await,
            Err(error) => Err(error),
        };
        match outcome {
            Ok(receipt) => Ok(receipt),
            Err(error) => Err(self.form(Some(self.explain(error, people).await))),
        }
    }

    pub fn form(&self, refusal: Option<Refusal>) -> Form<'_> {
        Form { sent: self.request.form.as_ref(), refusal }
    }

    /// Those who match the search in `sent`, and always the one who is `chosen`.
    pub async fn pool(&self, sent: &Fields, chosen: Option<Candidate>) -> Result<Pool> {
        let search = sent.get("search");
        // A search that can match nobody is no reason to lose the form.
        let mut pool = if check_line(search).is_ok() { self.visit.pool(search).await? } else { Pool::default() };
        let missing = chosen.filter(|chosen| pool.candidates.iter().all(|it| it.subject != chosen.subject));
        pool.candidates.splice(..0, missing);
        Ok(pool)
    }

    /// A choice among `roles`, with the description of the one that is chosen. With no `default`, one must be picked.
    pub fn role_field(&self, form: &Form<'_>, roles: &[SmolStr], default: &str) -> Markup {
        let chosen = form.value("role", default);
        let mut options = self.role_options(roles.iter().map(SmolStr::as_str));
        if !roles.iter().any(|role| role == chosen) && (roles.len() != 1 || !chosen.is_empty()) {
            options.insert(
                0,
                (chosen.to_owned(), if chosen.is_empty() { "Choose…".to_owned() } else { self.role_name(chosen) }),
            );
        }
        let described =
            self.visit.outline.roles.iter().filter(|role| !role.description.is_empty() && roles.contains(&role.name));
        html! {
            (form.select("role", "Role", &options, default))
            @for role in described { p .hint data-when={ "role=" (role.name) } hidden { bdi { (role.description) } } }
        }
    }

    /// `roles` as the options of a list.
    pub fn role_options<'a>(&self, roles: impl IntoIterator<Item = &'a str>) -> Vec<(String, String)> {
        roles.into_iter().map(|role| (role.to_owned(), self.role_name(role))).collect()
    }

    pub fn role_name(&self, role: &str) -> String {
        words::role(&self.visit.policy, &self.visit.resource.ty, role)
    }
}
