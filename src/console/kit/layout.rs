//! The frame around every page.

use axum::response::{Html, IntoResponse, Response};
use http::StatusCode;
use maud::{DOCTYPE, Markup, html};
use rolegate_api::json::status_of;
use rolegate_core::model::Error;

use super::form::{PROOF, proof};
use super::{assets, parts, words};
use crate::console::request::{BrowserRequest, Fields};
use crate::console::settings::Console;

fn document(console: &Console, status: StatusCode, title: &str, body: Markup) -> Response {
    let asset = |name: &str| assets::link(&console.base(), name);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="robots" content="noindex";
                title { (title) }
                link rel="icon" href=(asset("icon.svg"));
                link rel="stylesheet" href=(asset("console.css"));
                script src=(asset("console.js")) defer {}
            }
            body { (body) }
        }
    };
    (status, Html(page.into_string())).into_response()
}

fn logo(console: &Console) -> Markup {
    html! { img src=(assets::link(&console.base(), "icon.svg")) alt="" width="26" height="26"; }
}

/// A page for one who has no session.
pub fn notice(console: &Console, status: StatusCode, title: &str, body: Markup) -> Response {
    document(console, status, title, html! { main .notice { .card { (logo(console)) h1 { (title) } (body) } } })
}

pub fn page(request: &BrowserRequest, status: StatusCode, title: &str, heading: Markup, content: Markup) -> Response {
    let link = |page: &str| request.link(page, &Fields::default());
    let visitor = &request.visitor;
    let at = if request.page.is_empty() { "tenants" } else { &request.page };
    let name = visitor
        .session
        .actor
        .as_ref()
        .map_or("Operator".to_owned(), |it| words::caption(Some(&visitor.stored_label), it));
    let body = html! {
        header .top { .wrap {
            a .skip href="#content" { "Skip to the content" }
            a .brand href=(link("")) { (logo(&request.console)) (if visitor.has_whole_store() { "Rolegate" } else { "Access" }) }
            @if visitor.has_whole_store() {
                nav aria-label="Operator" {
                    @for page in ["tenants", "policy", "replica"] {
                        a href=(link(page)) aria-current=[(page == at).then_some("page")] { (words::title(page)) }
                    }
                }
            }
            form .account method="post" action=(link("sign-out")) {
                (parts::avatar(&name, false))
                bdi { (name) }
                input type="hidden" name=(PROOF) value=(proof(visitor));
                button .quiet { "Sign out" }
            }
        } }
        main {
            .heading { .wrap { (heading) } }
            .wrap #content tabindex="-1" {
                @if let Some(news) = words::news(request.query.get("done")) { p .news role="status" { (news) } }
                (content)
                p .hint .ending { "This session ends on " (words::moment(visitor.session.expires_at)) "." }
            }
        }
    };
    document(&request.console, status, title, body)
}

pub fn failure(request: &BrowserRequest, error: &Error) -> Response {
    let (title, advice) = words::failure(error);
    let content =
        html! { p { (advice) } p { a .button href=(request.link("", &Fields::default())) { "Back to the start" } } };
    page(request, status_of(error), title, html! { .title { h1 { (title) } } }, content)
}
