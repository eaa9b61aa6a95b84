//! All that one person has, with a way to ask why of each permission.

use maud::{Markup, html};
use rolegate_core::analysis::matrix::Has;
use rolegate_core::model::{Object, Result};
use rolegate_service::service::visit::{Candidate, Holdings};

use crate::console::kit::{parts, words};
use crate::console::screen::Screen;

const ROLES: usize = 50;

pub async fn show(screen: &Screen, person: &Candidate) -> Result<Markup> {
    let visit = &screen.visit;
    let subject = person.subject.to_string();
    let Holdings { permissions, roles } = visit.holdings(&person.subject, ROLES).await?;
    let groups: Vec<Object> = roles.lines.iter().filter_map(|it| Object::parse(&it.key[2]).ok()).collect();
    let names = visit.names_of(groups).await?;
    Ok(html! {
        .answer {
            h3 .verdict { "What " bdi { (words::subject(Some(&person.stored_label), &person.subject)) } " has" }
            h4 { "Roles, here and beneath" }
            @if roles.lines.is_empty() { p .muted { "None that is in effect." } }
            ul .held {
                @for line in &roles.lines {
                    @let [resource, role, via] = &line.key;
                    @let ty = resource.split(':').next().unwrap_or_default();
                    li {
                        strong { (words::role(&visit.policy, ty, role)) } " of " bdi { (if line.name.is_empty() { resource } else { &line.name }) }
                        span .muted {
                            " (" (words::noun(ty)) ")"
                            @if let Ok(group) = Object::parse(via) { ", through " bdi { (words::name(&names, &group)) } }
                            @if let Some(end) = line.expires_at { ", until " (words::moment(end)) }
                        }
                        @if line.is_dormant { " " span .tag .warn { "Dormant" } }
                    }
                }
                @if !roles.next.is_empty() { li .muted { "And more. The access review has them all." } }
            }
            @if !permissions.is_empty() { h4 { "Permissions on " bdi { (screen.name()) } ". Choose one to see why." } }
            ul .held .columns {
                @for (slot, has) in permissions {
                    @let slot = &visit.policy[slot];
                    li {
                        span .mark { @if has == Has::Conditionally { span role="img" aria-label="On a condition" { "?" } } @else { (parts::tick(has == Has::Yes)) } }
                        a .muted[has == Has::No] href=(screen.link("why", &[("subject", &subject), ("permission", &slot.name)])) {
                            (if slot.description.is_empty() { slot.name.as_str() } else { &slot.description })
                        }
                    }
                }
            }
        }
    })
}
