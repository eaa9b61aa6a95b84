//! The way down: the resources of one type that lie in this one.

use axum::response::Response;
use maud::{Markup, html};
use rolegate_core::model::Result;

use super::kit::form::Form;
use super::kit::{PAGE, parts, words};
use super::request::Fields;
use super::screen::Screen;

pub async fn page(screen: &Screen) -> Result<Response> {
    let title = if screen.is_offered() {
        words::title(&words::plural(screen.request.query.get("type")))
    } else {
        "Resources".to_owned()
    };
    screen.show(&title, Ok(None), list(screen, &title)).await
}

async fn list(screen: &Screen, title: &str) -> Result<Markup> {
    let request = &screen.request;
    let visit = &screen.visit;
    let ty = screen.request.query.get("type");
    let search = request.query.get("search");
    let filters = request.filters();
    let page = visit.beneath(ty, search, request.pager(PAGE)?).await?;
    let is_all = visit.outline.descents.iter().any(|it| it.ty == ty && it.is_listable);
    let about = if is_all { "Open one to see its members." } else { "Those on which you have a role." };
    Ok(html! {
        (parts::section(title, about, html! {}))
        .card {
            @if !page.next.is_empty() || !search.is_empty() || request.page_number() > 1 {
                form .filters role="search" action=(request.link("resources", &Fields::default())) {
                    input type="hidden" name="at" value=(visit.resource);
                    input type="hidden" name="type" value=(ty);
                    (Form { sent: Some(&filters), refusal: None }.filter("search", "Search", "Name or id"))
                    button { "Search" }
                }
            }
            @if page.lines.is_empty() && !page.next.is_empty() {
                (parts::empty("None so far", "There are very many. Next goes on searching."))
            } @else if page.lines.is_empty() && !search.is_empty() {
                (parts::empty("None matches", "Try a part of its name, or of its id."))
            } @else if page.lines.is_empty() {
                (parts::empty(&format!("No {} yet", words::noun(&words::plural(ty))), "They are created in your application."))
            }
            ul .places {
                @for entry in &page.lines {
                    @let roles: Vec<String> = entry.roles.iter().map(|role| words::role(&visit.policy, ty, role)).collect();
                    (parts::place(&entry.resource, &entry.name, entry.is_open.then(|| screen.link_to("", &entry.resource, &[])), &roles))
                }
            }
            (parts::pages(request, &filters, "", &page.next))
        }
    })
}
