//! The way down: the resources of one type that lie in this one.

use axum::response::Response;
use maud::{Markup, html};

use super::kit::{parts, words};
use super::screen::Screen;
use crate::model::Result;
use crate::model::label::sort_key;

const PAGE: usize = 50;

pub async fn page(screen: &Screen) -> Result<Response> {
    let title = if screen.is_offered() {
        words::title(&words::plural(screen.ask.query.get("type")))
    } else {
        "Resources".to_owned()
    };
    screen.show(&title, Ok(None), list(screen, &title)).await
}

async fn list(screen: &Screen, title: &str) -> Result<Markup> {
    let (ask, visit, ty) = (&screen.ask, &screen.visit, screen.ask.query.get("type"));
    let mut page = visit.beneath(ty, ask.pager(PAGE)?).await?;
    // Pages follow the ids, so only a list that is all here can be in the order of its names.
    if page.next.is_empty() && ask.page_number() == 1 {
        page.lines.sort_by_cached_key(|it| (it.name.is_empty(), sort_key(&it.name)));
    }
    let is_all = visit.outline.descents.iter().any(|it| it.ty == ty && it.is_listable);
    let about = if is_all { "Open one to see its members." } else { "Those on which you have a role." };
    Ok(html! {
        (parts::section(title, about, html! {}))
        .card {
            @if page.lines.is_empty() {
                (parts::empty(&format!("No {} yet", words::noun(&words::plural(ty))), "They are created in your application."))
            }
            ul .places {
                @for entry in &page.lines {
                    @let roles: Vec<String> = entry.roles.iter().map(|role| words::role(&visit.policy, ty, role)).collect();
                    (parts::place(&entry.resource, &entry.name, entry.is_open.then(|| screen.link_to("", &entry.resource, &[])), &roles))
                }
            }
            (parts::pages(ask, &ask.filters(), "", &page.next))
        }
    })
}
