//! Small pieces that several pages have.

use std::time::Duration;

use maud::{Markup, html};
use rolegate_core::model::{Object, StoredLabel, Subject, Terms, Time, digest};

use super::words;
use crate::console::request::{BrowserRequest, Fields};

pub fn avatar(name: &str, is_group: bool) -> Markup {
    let name = name.split_once(':').filter(|(ty, _)| !ty.contains(' ')).map_or(name, |(_, id)| id);
    let initials = name.split_whitespace().filter_map(|word| word.chars().next().filter(|it| it.is_alphanumeric()));
    let initials: String = initials.take(2).flat_map(char::to_uppercase).collect();
    html! { span .avatar .group[is_group] data-hue=(digest(&[name]).rem_euclid(6)) data-initials=(initials) aria-hidden="true" {} }
}

/// A name, with the address or the id beneath it.
pub fn person(label: &StoredLabel, subject: &Subject, tags: Markup) -> Markup {
    let name = words::subject(Some(label), subject);
    let detail = match (subject.set.is_some(), label.email.is_empty() || label.email == name) {
        (true, _) => words::title(&subject.object.ty),
        (false, true) => Some(subject.to_string()).filter(|id| *id != name).unwrap_or_default(),
        (false, false) => label.email.clone(),
    };
    html! {
        .person {
            (avatar(&name, subject.set.is_some()))
            div { .line { bdi .name title=(subject) { (name) } (tags) } bdi .detail { (detail) } }
        }
    }
}

pub fn day(time: Time) -> Markup {
    html! { time datetime=(time) title=(words::moment(time)) { (words::day(time)) } }
}

/// When a role ends, and under what condition it counts.
pub fn terms(terms: &Terms) -> Markup {
    let soon = Time::now().plus(Duration::from_hours(48));
    html! {
        @if let Some(end) = terms.expires_at { span .tag .warn { "Until " @if end < soon { (words::moment(end)) } @else { (day(end)) } } }
        @if let Some(condition) = &terms.condition { span .tag .warn { "Only if " (words::noun(&condition.name)) } }
    }
}

pub fn empty(title: &str, advice: &str) -> Markup {
    html! { .empty { p { strong { (title) } } p .muted { (advice) } } }
}

/// The title of a list, with its buttons.
pub fn section(title: &str, about: &str, buttons: Markup) -> Markup {
    html! { .section { div { h2 { (title) } p .muted { (about) } } .buttons { (buttons) } } }
}

pub struct Item {
    pub label: &'static str,
    pub link: String,
    pub is_destructive: bool,
}

/// What can be done about `what`, if anything.
pub fn menu(what: &str, items: &[Item]) -> Markup {
    html! {
        @if !items.is_empty() {
            details .menu {
                summary aria-label={ "Actions for " (what) } { "⋯" }
                ul { @for item in items { li { a .danger[item.is_destructive] href=(item.link) { (item.label) } } } }
            }
        }
    }
}

/// `next` is the token of the next page, if there is one.
pub fn pages(request: &BrowserRequest, filters: &Fields, summary: &str, next: &str) -> Markup {
    let [previous, next] = request.neighbours(filters, next);
    let is_first = request.page_number() > 2 && !request.query.has("before");
    html! {
        @if previous.is_some() || next.is_some() || !summary.is_empty() {
            nav .pages aria-label="Pages" {
                span .muted { (summary) }
                @if let Some(link) = previous { a .button href=(link) rel="prev" { (if is_first { "First" } else { "Previous" }) } }
                @if let Some(link) = next { a .button href=(link) rel="next" { "Next" } }
            }
        }
    }
}

/// A cell of a table of roles and permissions.
pub fn tick(has: bool) -> Markup {
    html! { @if has { span .yes role="img" aria-label="Yes" { "✓" } } @else { span .no role="img" aria-label="No" {} } }
}

/// What a permission is for, with its name beneath.
pub fn permission(name: &str, description: &str) -> Markup {
    html! { @if description.is_empty() { (name) } @else { (description) " " code .detail { (name) } } }
}

/// One line of a list of resources.
pub fn place(resource: &Object, name: &str, link: Option<String>, tags: &[String]) -> Markup {
    let id = resource.to_string();
    let has_name = !name.is_empty();
    let content = html! {
        (avatar(if has_name { name } else { &id }, true))
        span .grow { bdi .name { (if has_name { name } else { &id }) } @if has_name { bdi .detail { (id) } } }
        @for tag in tags { span .tag { (tag) } }
    };
    html! { li { @match link { Some(link) => a href=(link) { (content) }, None => div { (content) } } } }
}
