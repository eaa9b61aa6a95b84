//! Forms and dialogs. A form that comes back refused has all that was typed, and the refusal beside it.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use maud::{Markup, Render, html};
use rolegate_core::model::{Code, Error, Expiry, Reason, Result, Subject, Time, digest, parse_duration};
use rolegate_service::service::Visitor;
use rolegate_service::service::visit::{Candidate, Names, Pool};

use super::words;
use crate::console::request::{BrowserRequest, Fields};

/// The field that shows that a form came from a page of this session.
pub const PROOF: &str = "csrf";

pub fn proof(visitor: &Visitor) -> String {
    URL_SAFE_NO_PAD.encode(visitor.cookie.seal(b"form").0)
}

/// A digest of what a form showed, by which one that has gone stale is known.
pub struct Basis(String);

impl Basis {
    pub fn of(shown: &impl std::fmt::Debug) -> Self {
        Self(format!("{:x}", digest(&[&format!("{shown:?}")])))
    }

    pub fn is_in(&self, form: &Fields) -> bool {
        form.get("basis") == self.0
    }

    pub fn check(&self, form: &Fields) -> Result<()> {
        let message = "somebody changed this while you had it open; look it over, and send it again";
        (!form.has("basis") || self.is_in(form))
            .then_some(())
            .ok_or_else(|| Error::new(Reason::PreconditionFailed, message))
    }
}

impl Render for Basis {
    fn render(&self) -> Markup {
        html! { input type="hidden" name="basis" value=(self.0); }
    }
}

#[derive(Clone)]
pub struct Refusal {
    pub error: Error,
    text: String,
}

impl Refusal {
    pub fn new(error: Error, names: &Names) -> Self {
        // The API's messages about a field go on from its name.
        let goes_on = ["is ", "must ", "has ", "contains ", "needs ", "cannot "]
            .iter()
            .any(|verb| error.message().starts_with(verb));
        let label = Self::field_of(&error).filter(|_| goes_on).map(|field| match field {
            "subject" => "the person".to_owned(),
            "email" => "the address".to_owned(),
            "permissions" => "the list of permissions".to_owned(),
            other => format!("the {}", words::noun(other)),
        });
        let message = label.map_or(error.message().to_owned(), |label| format!("{label} {}", error.message()));
        Self { text: words::apology(&error).map_or_else(|| words::sentence(&message, names), str::to_owned), error }
    }

    /// The field of the form that is at fault.
    fn field_of(error: &Error) -> Option<&str> {
        let field = error.field().filter(|_| error.code() == Code::InvalidArgument)?.rsplit('.').next()?;
        Some(match field {
            "expires_at" | "expires_in" => "expiry",
            other => other.split('[').next().unwrap_or(other),
        })
    }
}

impl Render for Refusal {
    fn render(&self) -> Markup {
        html! { .alert #refusal role="alert" tabindex="-1" autofocus { strong { (words::gist(self.error.reason())) } p { (self.text) } } }
    }
}

pub struct Dialog {
    pub title: String,
    pub refusal: Option<Refusal>,
    pub body: Markup,
    /// With none, it only tells something.
    pub button: Option<&'static str>,
    pub is_destructive: bool,
}

impl Dialog {
    pub fn render(&self, request: &BrowserRequest) -> Markup {
        html! {
            dialog open aria-labelledby="dialog-title" data-back=(request.here(&[])) data-once[self.button.is_none() && request.form.is_some()] {
                form method="post" action=(request.link(&request.page, &request.query.without(&["done"]))) {
                    h2 #dialog-title { (self.title) }
                    .stack {
                        @if let Some(refusal) = &self.refusal { (refusal) }
                        (self.body)
                    }
                    input type="hidden" name=(PROOF) value=(proof(&request.visitor));
                    .buttons {
                        a .button href=(request.here(&[])) autofocus[self.is_destructive && self.refusal.is_none()] {
                            (if self.button.is_some() { "Cancel" } else { "Close" })
                        }
                        @if let Some(label) = self.button { button .primary .danger[self.is_destructive] { (label) } }
                    }
                }
            }
        }
    }
}

pub struct Form<'a> {
    /// With none, each field has its default.
    pub sent: Option<&'a Fields>,
    pub refusal: Option<Refusal>,
}

/// Values, each with what is shown for it.
pub type Options = Vec<(String, String)>;

pub fn options<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Options {
    pairs.into_iter().map(|(value, label)| (value.to_owned(), label.to_owned())).collect()
}

pub const SPANS: [(&str, &str); 5] =
    [("1h", "1 hour"), ("1d", "1 day"), ("7d", "7 days"), ("30d", "30 days"), ("90d", "90 days")];

impl Form<'_> {
    pub fn dialog(self, title: String, button: &'static str, body: Markup) -> Box<Dialog> {
        Box::new(Dialog { title, refusal: self.refusal, body, button: Some(button), is_destructive: false })
    }

    /// Its button is red, and Cancel has the focus.
    pub fn warning(self, title: String, button: &'static str, body: Markup) -> Box<Dialog> {
        Box::new(Dialog { is_destructive: true, ..*self.dialog(title, button, body) })
    }

    pub fn value<'a>(&'a self, name: &str, default: &'a str) -> &'a str {
        self.sent.map_or(default, |sent| sent.get(name))
    }

    /// The id of the refusal, if it is about the field `name`.
    fn fault(&self, name: &str) -> Option<&'static str> {
        self.refusal.as_ref().filter(|it| Refusal::field_of(&it.error) == Some(name)).map(|_| "refusal")
    }

    /// `kind` is the type of the input.
    pub fn input(&self, name: &str, label: &str, kind: &str, default: &str, is_required: bool) -> Markup {
        let fault = self.fault(name);
        html! {
            .field {
                label for={ "field-" (name) } { (label) }
                input id={ "field-" (name) } name=(name) type=(kind) value=(self.value(name, default)) autocomplete="off"
                    required[is_required] aria-invalid=[fault.map(|_| "true")] aria-describedby=[fault];
            }
        }
    }

    /// A search box above a list. Its id is its own, since a dialog over that list may have a search too.
    pub fn filter(&self, name: &str, label: &str, hint: &str) -> Markup {
        html! {
            .field .grow {
                label for={ "filter-" (name) } { (label) }
                input id={ "filter-" (name) } name=(name) type="search" value=(self.value(name, "")) placeholder=(hint) autocomplete="off";
            }
        }
    }

    pub fn select(&self, name: &str, label: &str, options: &Options, default: &str) -> Markup {
        let chosen = self.value(name, default);
        let fault = self.fault(name);
        html! {
            .field {
                label for={ "field-" (name) } { (label) }
                select id={ "field-" (name) } name=(name) aria-invalid=[fault.map(|_| "true")] aria-describedby=[fault] {
                    @for (value, label) in options { option value=(value) selected[value == chosen] { (label) } }
                }
            }
        }
    }

    pub fn checkbox(&self, name: &str, label: &str) -> Markup {
        html! { label .check { input type="checkbox" name=(name) value="on" checked[!self.value(name, "").is_empty()]; (label) } }
    }

    pub fn reason(&self) -> Markup {
        self.input("reason", "Reason, for the audit log (optional)", "text", "", false)
    }

    /// When a role ends. It stays as it is unless another is chosen, so that a change never lengthens it unasked.
    pub fn expiry(&self, current: Option<Time>) -> Markup {
        let keep = current.map(|end| ("keep".to_owned(), format!("As now: {}", words::moment(end))));
        let spans = SPANS.map(|(value, label)| (value.to_owned(), format!("In {label}")));
        let all =
            keep.into_iter().chain(options([("never", "Never")])).chain(spans).chain(options([("day", "On a day…")]));
        html! {
            (self.select("expiry", "Expires", &all.collect(), if current.is_some() { "keep" } else { "never" }))
            div data-when="expiry=day" { (self.input("last_day", "Last day (UTC)", "date", "", false)) }
        }
    }

    /// One of `pool`, with a search if that is too large to show.
    pub fn picker(&self, name: &str, label: &str, pool: &Pool, nobody: &str, is_searched: bool) -> Markup {
        let option = |it: &Candidate| {
            let name = words::subject(Some(&it.stored_label), &it.subject);
            let detail = match &it.subject.set {
                Some(_) => words::noun(&it.subject.object.ty),
                None if it.stored_label.email.is_empty() => it.subject.to_string(),
                None => it.stored_label.email.clone(),
            };
            (it.subject.to_string(), if detail == name { name } else { format!("{name} ({detail})") })
        };
        let has_searched = !self.value("search", "").is_empty();
        let nobody = if has_searched && pool.candidates.is_empty() { "Nobody matches that search" } else { nobody };
        html! {
            @if pool.has_more || is_searched || has_searched {
                // Enter presses a form's first button, which must not be Find.
                button .unseen tabindex="-1" aria-hidden="true" {}
                .finder {
                    (self.input("search", "Find by name, address or id", "search", "", false))
                    button name="find" value="1" formnovalidate { "Find" }
                }
            }
            (self.select(name, label, &options([("", nobody)]).into_iter().chain(pool.candidates.iter().map(option)).collect(), ""))
            @if pool.has_more { p .hint { "There are more than these. Search to find them." } }
        }
    }
}

/// The start of the day in the field `name`, if it has one.
pub fn read_day(form: &Fields, name: &str) -> Result<Option<Time>> {
    let read = || Time::parse(&format!("{}T00:00:00Z", form.get(name))).and_then(Time::in_range);
    form.has(name).then(read).transpose().map_err(|_| Error::invalid("is not a day like 2030-01-31").in_field(name))
}

/// What [`Form::expiry`] was set to.
pub fn read_expiry(form: &Fields, current: Option<Time>) -> Result<Option<Expiry>> {
    match form.get("expiry") {
        chosen if chosen != "day" && form.has("last_day") => {
            Err(Error::invalid("must be \"On a day\" for the last day to count").in_field("expiry"))
        }
        "never" => Ok(None),
        "keep" | "" => Ok(current.map(Expiry::At)),
        "day" => {
            let day = read_day(form, "last_day")?.ok_or_else(|| Error::invalid("is empty").in_field("last_day"))?;
            Ok(Some(Expiry::At(day.plus(Duration::from_secs(24 * 3600 - 1)))))
        }
        span => parse_duration(span).map(|span| Some(Expiry::In(span))).map_err(|error| error.in_field("expiry")),
    }
}

/// What [`Form::picker`] was set to.
pub fn read_subject(form: &Fields, name: &str) -> Result<Subject> {
    Subject::parse(form.get(name)).map_err(|_| Error::invalid("is not chosen; pick one from the list").in_field(name))
}
