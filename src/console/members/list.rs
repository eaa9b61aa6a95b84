//! The list of members, with its search and its order.

use maud::{Markup, html};
use rolegate_core::model::{Listed, MemberOrder, Object, Result, Search};
use rolegate_service::service::visit::{Names, Row};
use rolegate_service::service::{MemberCounts, MemberQuery};
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::optional;

use crate::console::kit::form::{Form, options};
use crate::console::kit::parts::Item;
use crate::console::kit::{PAGE, parts, words};
use crate::console::screen::Screen;

/// A sort by name reads every member's label, so a longer list starts in the order of its roles.
const SORTED_BY_NAME: usize = 500;

pub async fn list(screen: &Screen) -> Result<Markup> {
    let request = &screen.request;
    let visit = &screen.visit;
    let shows_details = visit.outline.abilities.member_details;
    let (order, sort) = match request.query.get("sort") {
        "name" => (MemberOrder::Name, "name"),
        "newest" if shows_details => (MemberOrder::Newest, "newest"),
        "" if visit.outline.grants <= SORTED_BY_NAME => (MemberOrder::Name, "name"),
        _ => (MemberOrder::Role, "role"),
    };
    let query = MemberQuery {
        search: Search::parse(request.query.get("search"))?,
        role: optional(request.query.get("only"), "role", convert::name)?,
        inherited: !request.query.has("direct"),
        order,
        ..visit.everyone()
    };
    let is_filtered = query.search.is_some() || query.role.is_some();
    let (page, MemberCounts { total, seats }) = visit.members(query, request.pager(PAGE)?).await?;
    let related = page.lines.iter().flat_map(|row| {
        let Listed { member, via, .. } = &row.line.listed;
        [
            Object::parse(&member.granted_by).ok(),
            via.as_ref().map(|it| it.object.clone()),
            Some(row.grant().resource.clone()),
        ]
    });
    let names = visit.names_of(related.flatten().collect::<Vec<_>>()).await?;
    let has_pool = request.visitor.has_whole_store() || !visit.outline.trail.is_empty() || !visit.ty().one_role_each;
    let may_add = has_pool && !visit.offers(false).await?.is_empty();
    let may_invite = !visit.offers(true).await?.is_empty();

    let filters = request.filters().with(&[("sort", sort)]);
    let first = (request.page_number() - 1) * PAGE;
    let form = Form { sent: Some(&filters), refusal: None };
    let roles = screen.role_options(visit.outline.roles.iter().map(|role| role.name.as_str()));
    let range =
        format!("{}–{} of {}", words::number(first + 1), words::number(first + page.lines.len()), words::number(total));
    let has_sources = page.lines.iter().any(|row| !row.is_direct);
    let buttons = html! {
        @if let Some((seats, used)) = seats {
            label .seats {
                span { strong { (words::number(used)) } " of " (words::count(seats as usize, "seat")) " used" }
                progress .full[used >= seats as usize] max=(seats) value=(used) {}
            }
        }
        a .button href=(screen.link("access-review.csv", &[])) download { "Access review (CSV)" }
        @if may_add { a .button .primary[!may_invite] href=(request.here(&[("do", "add")])) { (if visit.outline.trail.is_empty() && !request.visitor.has_whole_store() { "Give a role" } else { "Add member" }) } }
        @if may_invite { a .button .primary href=(screen.link("invitations", &[("do", "invite")])) { "Invite" } }
    };
    Ok(html! {
        (parts::section("Members", "Who has a role here, and where it comes from.", buttons))
        .card {
            form .filters role="search" action=(request.link("members", &Default::default())) {
                input type="hidden" name="at" value=(visit.resource);
                (form.filter("search", "Search", if shows_details { "Name, address or id" } else { "Name or id" }))
                (form.select("only", "Role", &options([("", "All roles")]).into_iter().chain(roles).collect(), ""))
                (form.select("sort", "Sort by", &options([("name", "Name"), ("role", "Role")].into_iter().chain(shows_details.then_some(("newest", "Newest")))), ""))
                @if has_sources || request.query.has("direct") { (form.checkbox("direct", "Hide inherited")) }
                button { "Apply" }
            }
            @if page.lines.is_empty() && is_filtered {
                (parts::empty("Nobody matches", "Try another search, or all roles."))
            } @else if page.lines.is_empty() {
                (parts::empty("No members yet", "Whoever is given a role here shows in this list."))
            } @else {
                table .rows {
                    thead { tr {
                        th { "Member" } th { "Role" } @if has_sources { th { "Source" } } @if shows_details { th { "Added" } }
                        th { span .unseen { "Actions" } }
                    } }
                    tbody { @for row in &page.lines { (line(screen, row, &names, has_sources)) } }
                }
                (parts::pages(request, &filters, &range, &page.next))
            }
        }
    })
}

fn line(screen: &Screen, row: &Row, names: &Names, has_sources: bool) -> Markup {
    let Listed { member, via, gives, stored_label, .. } = &row.line.listed;
    let grant = row.grant();
    let visit = &screen.visit;
    let is_actor = screen.request.visitor.is(&grant.subject);
    let tags = html! {
        @if is_actor { span .tag { "You" } }
        @if row.line.is_suspended { span .tag .bad { "Suspended" } }
    };
    let place = |object: &Object| {
        let name = html! { bdi { (words::name(names, object)) } };
        html! { @if visit.outline.trail.contains(object) { a href=(screen.link_to("", object, &[])) { (name) } } @else { (name) } }
    };
    html! {
        tr {
            td { (parts::person(stored_label, &grant.subject, tags)) }
            td {
                .line {
                    span .role { (screen.role_name(if row.is_direct { &grant.relation } else { gives })) }
                    (parts::terms(row.terms()))
                    @if row.line.is_dormant { span .tag .warn { "Dormant" } }
                }
                @if row.line.is_dormant { span .detail { "It counts only with another role, which they lack" } }
            }
            @if has_sources {
                td .muted {
                    @if row.is_direct { "Direct" }
                    @if grant.resource != visit.resource {
                        div { (words::role(&visit.policy, &grant.resource.ty, &grant.relation)) " of " (place(&grant.resource)) }
                    }
                    @if let Some(group) = via { div { "Through " bdi { (words::subject(names.get(&group.object), group)) } } }
                }
            }
            @if visit.outline.abilities.member_details {
                td .muted {
                    @if member.granted_at.micros() > 0 {
                        (parts::day(member.granted_at))
                        @if let Ok(granter) = Object::parse(&member.granted_by) { " by " bdi { (words::name(names, &granter)) } }
                    }
                    @if !member.reason.is_empty() { div { q .detail { bdi { (member.reason) } } } }
                }
            }
            td .actions { (parts::menu(&words::subject(Some(stored_label), &grant.subject), &items(screen, row, is_actor))) }
        }
    }
}

fn items(screen: &Screen, row: &Row, is_actor: bool) -> Vec<Item> {
    let line = &row.line;
    let grant = row.grant();
    let subject = row.grant().subject.to_string();
    let is_one_of_several = !screen.visit.ty().one_role_each || row.terms().expires_at.is_some();
    let is_replaceable = screen.visit.ty().one_role_each && line.can_assign != [grant.relation.clone()];
    let can_remove = line.can_remove || row.can_hand_over;
    let dialogs = [
        (!line.can_assign.is_empty() && (line.can_revoke || is_replaceable), "change", "Change role"),
        (row.can_transfer, "transfer", "Transfer ownership"),
        (row.can_suspend && line.is_suspended, "reinstate", "Reinstate"),
        (row.can_suspend && !line.is_suspended, "suspend", "Suspend"),
        (line.can_revoke && (is_one_of_several || !can_remove), "revoke", "Take away this role"),
        (can_remove, "remove", if is_actor { "Leave" } else { "Remove" }),
    ];
    let item = |(_, action, label): (bool, &str, &'static str)| Item {
        label,
        link: screen.request.here(&[("do", action), ("subject", &subject), ("held", &grant.relation)]),
        is_destructive: ["suspend", "revoke", "remove"].contains(&action),
    };
    let why =
        Item { label: "Explain access", link: screen.link("why", &[("subject", &subject)]), is_destructive: false };
    let mut items: Vec<Item> =
        dialogs.into_iter().filter(|(is_offered, ..)| *is_offered && row.is_direct).map(item).collect();
    items.insert(items.iter().filter(|it| !it.is_destructive).count(), why);
    items
}
