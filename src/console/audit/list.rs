//! The page of the audit log.

use axum::response::Response;
use maud::{Markup, html};
use rolegate_core::model::{AuditEvent, Change, Code, Outcome, Result};

use super::filter;
use super::filter::{ACTIONS, OUTCOMES};
use super::sentences::{Piece, SentenceWriter};
use crate::console::kit::form::{Form, Refusal, options};
use crate::console::kit::{PAGE, parts, words};
use crate::console::request::Fields;
use crate::console::screen::Screen;

pub async fn page(screen: &Screen) -> Result<Response> {
    screen.show("Audit log", Ok(None), list(screen)).await
}

async fn list(screen: &Screen) -> Result<Markup> {
    let request = &screen.request;
    let visit = &screen.visit;
    let filters = screen.request.filters();
    let (found, refusal) = match filter::read(screen).await {
        Ok(filter) => (Some(visit.audit(filter, request.pager(PAGE)?).await?), None),
        Err(error) if error.code() == Code::InvalidArgument => (None, Some(Refusal::new(error, &visit.names))),
        Err(error) => return Err(error),
    };
    let form = Form { sent: Some(&filters), refusal };
    let download = html! { @if found.is_some() { a .button href=(request.link("audit.csv", &filters)) download { "Download (CSV)" } } };
    Ok(html! {
        (parts::section("Audit log", "Who did what, here and beneath, newest first.", download))
        .card {
            form .filters role="search" action=(request.link("audit", &Fields::default())) {
                input type="hidden" name="at" value=(visit.resource);
                (form.filter("by", "Done by", "Name or id"))
                (form.filter("about", "About", "Name or id"))
                (form.select("action", "Action", &options([("", "Any action")].into_iter().chain(ACTIONS)), ""))
                (form.select("outcome", "Outcome", &options([("", "Any outcome")].into_iter().chain(OUTCOMES)), ""))
                (form.input("first_day", "From", "date", "", false))
                (form.input("last_day", "To", "date", "", false))
                button { "Apply" }
            }
            @if let Some(refusal) = &form.refusal { .inset { (refusal) } }
            @if let Some((page, names)) = &found {
                @if page.lines.is_empty() { (parts::empty("No events", "Nothing on record matches these filters.")) }
                @let writer = SentenceWriter { policy: &visit.policy, names };
                ol .events { @for event in &page.lines { (line(screen, &writer, event)) } }
                (parts::pages(request, &filters, "", &page.next))
            }
        }
    })
}

fn line(screen: &Screen, writer: &SentenceWriter<'_>, event: &AuditEvent) -> Markup {
    let tag = match event.outcome {
        Outcome::Changed => None,
        Outcome::Refused => Some(("Refused", "bad")),
        Outcome::Denied => Some(("Denied", "warn")),
        Outcome::Allowed => Some(("Allowed", "good")),
    };
    // The sentence says all that these did.
    let is_told = ["AssignRole", "RevokeRole", "AcceptInvite", "SuspendMember", "ReinstateMember", "SetSeats"]
        .contains(&event.action.as_str());
    let has_condition =
        event.changes.iter().any(|it| matches!(it, Change::Write(new) if new.terms.condition.is_some()));
    html! {
        li {
            time .muted datetime=(event.time) title={ "Called with the credential " (event.caller) } { (words::moment(event.time)) }
            div {
                p {
                    @if let Some((label, tone)) = tag { span .tag .(tone) { (label) } " " }
                    @for piece in writer.sentence(event) {
                        @match piece {
                            Piece::Text(text) => (text),
                            Piece::Name(name) => bdi .name { (name) },
                            Piece::Person(name, filter, id) => a .name href=(screen.link("audit", &[(filter, &id)])) title=(id) { bdi { (name) } },
                        }
                    }
                }
                @if let Some(refusal) = writer.refusal(event) { p .detail { (refusal) } }
                @if !event.reason.is_empty() { p .detail { "Reason: " q { bdi { (event.reason) } } } }
                @if !event.changes.is_empty() && (!is_told || has_condition) {
                    details .changes {
                        summary { (words::count(event.changes.len(), "change")) }
                        ul { @for change in &event.changes { li { (writer.change(change)) } } }
                    }
                }
            }
        }
    }
}
