//! The roles that can be given here, and the table of what each allows.

use indexmap::IndexSet;
use maud::{Markup, html};
use rolegate_core::model::Result;
use rolegate_service::service::{Permission, Role};

use super::features;
use crate::console::kit::parts::Item;
use crate::console::kit::{parts, words};
use crate::console::screen::Screen;

/// Each is also a column of a table.
const PAGE: usize = 24;

pub async fn list(screen: &Screen) -> Result<Markup> {
    let request = &screen.request;
    let visit = &screen.visit;
    let (page, catalogue) = visit.roles(request.pager(PAGE)?).await?;
    let may_define = visit.outline.abilities.defines_roles;
    let types: IndexSet<&str> = page.lines.iter().map(|role| role.resource_type.as_str()).collect();
    let buttons = html! { @if may_define { a .button .primary href=(request.here(&[("do", "new")])) { "New role" } } };
    Ok(html! {
        (parts::section("Roles", "A role is a set of permissions that can be given to a member.", buttons))
        .card {
            table .rows {
                thead { tr { th { "Role" } th { "Applies to" } th { "Holders" } th { span .unseen { "Actions" } } } }
                tbody { @for ty in &types { @for role in page.lines.iter().filter(|role| role.resource_type == *ty) { (line(screen, role, may_define)) } } }
            }
            (parts::pages(request, &request.filters(), "", &page.next))
        }
        @for ty in &types {
            @let permissions: Vec<&Permission> = catalogue.iter().filter(|it| it.resource_type == *ty).collect();
            @let roles: Vec<&Role> = page.lines.iter().filter(|role| role.resource_type == *ty).collect();
            @if !permissions.is_empty() { (matrix(ty, &roles, permissions)) }
        }
    })
}

fn name(role: &Role) -> String {
    if role.custom { role.name.clone() } else { words::title(&role.name) }
}

fn line(screen: &Screen, role: &Role, may_define: bool) -> Markup {
    let item = |(action, label): (&str, &'static str)| Item {
        label,
        link: screen.request.here(&[("do", action), ("id", &role.name)]),
        is_destructive: action == "delete",
    };
    let actions = [("edit", "Edit"), ("rename", "Rename"), ("delete", "Delete")];
    let items: Vec<Item> = actions.into_iter().filter(|_| may_define && role.is_defined_here).map(item).collect();
    let is_listed =
        role.resource_type == screen.visit.resource.ty && role.holders > 0 && screen.visit.outline.abilities.members;
    let holders = words::count(role.holders, "holder");
    html! {
        tr {
            td {
                .line { bdi .name { (name(role)) } @if role.custom { span .tag .accent { "Custom" } } }
                bdi .detail { (role.description) }
            }
            td .muted { (words::title(&role.resource_type)) }
            td .muted { @if is_listed { a href=(screen.link("members", &[("only", &role.name), ("direct", "on")])) { (holders) } } @else { (holders) } }
            td .actions { (parts::menu(&format!("the role {}", name(role)), &items)) }
        }
    }
}

fn matrix(ty: &str, roles: &[&Role], permissions: Vec<&Permission>) -> Markup {
    let title = format!("What each {} role allows", words::noun(ty));
    let has_rules = permissions.iter().any(|it| it.has_rule);
    html! {
        h3 { (title) }
        .card .scroll tabindex="0" role="region" aria-label=(title) {
            table .matrix {
                thead { tr { th scope="col" { "Permission" } @for role in roles { th scope="col" { bdi { (name(role)) } @if role.custom { span .detail { "Custom" } } } } } }
                @for (feature, permissions) in features::group(permissions, |it| &it.name) {
                    tbody {
                        tr .feature { th scope="rowgroup" colspan=(roles.len() + 1) { (feature) } }
                        @for permission in permissions {
                            tr {
                                th scope="row" { (parts::permission(&permission.name, &permission.description)) @if permission.has_rule { span .tag { "Has a rule" } } }
                                @for role in roles { td { (parts::tick(role.permissions.contains(&permission.name))) } }
                            }
                        }
                    }
                }
            }
        }
        @if has_rules { p .hint { "A permission that has a rule can also come from a role elsewhere, or depend on a condition. The Why page tells for each person." } }
    }
}
