//! The pages that only an operator has: tenants, the policy, and this replica.

use axum::response::Response;
use bytesize::ByteSize;
use http::StatusCode;
use maud::{Markup, html};
use rolegate_core::analysis::matrix::{Has, Table};
use rolegate_core::model::{Error, Object, Result};

use super::kit::form::Form;
use super::kit::{PAGE, layout, parts, words};
use super::request::{BrowserRequest, Fields};

fn page(request: &BrowserRequest, title: &str, tags: Markup, content: Markup) -> Result<Response> {
    Ok(layout::page(
        request,
        StatusCode::OK,
        &format!("{title} · Rolegate"),
        html! { .title { h1 { (title) } (tags) } },
        content,
    ))
}

pub async fn tenants(request: &BrowserRequest) -> Result<Response> {
    let overview = request.service.overview(&request.visitor)?;
    let search = request.query.get("search").trim();
    let types = overview.top_types()?;
    let ty = types.iter().find(|ty| *ty == request.query.get("type")).or(types.first()).cloned().unwrap_or_default();
    let (found, next) =
        if ty.is_empty() { Default::default() } else { overview.search(&ty, search, request.pager(PAGE)?).await? };
    let filters = request.filters().with(&[("type", &ty)]);
    let open = |it: &Object| request.link("", &Fields::default().with(&[("at", &it.to_string())]));
    let form = Form { sent: Some(&filters), refusal: None };
    // Any resource can be opened by its id, even one that has no member yet.
    let typed = Object::parse(search).ok().filter(|typed| found.iter().all(|it| it.resource != *typed));
    let content = html! {
        .card {
            form .filters role="search" action=(request.link(&request.page, &Fields::default())) {
                (form.filter("search", "Search", "A name, or the id of any resource"))
                @if types.len() > 1 { (form.select("type", "Type", &types.iter().map(|ty| (ty.clone(), words::title(ty))).collect(), "")) }
                button { "Search" }
            }
            ul .places {
                @for it in &found { (parts::place(&it.resource, &it.name, Some(open(&it.resource)), &[])) }
                @if let Some(typed) = &typed { (parts::place(typed, "", Some(open(typed)), &["Open by id".to_owned()])) }
            }
            @if found.is_empty() && typed.is_none() {
                @if !next.is_empty() { (parts::empty("None so far", "The store is large. Next goes on searching.")) }
                @else if search.is_empty() { (parts::empty("None yet", "To try the console, run: rolegate demo")) }
                @else { (parts::empty("None matches", "Try a part of its name, or of its id.")) }
            }
            (parts::pages(request, &filters, "", &next))
        }
    };
    page(request, "Tenants", html! {}, content)
}

fn matrix(table: &Table) -> Markup {
    let title = format!("Permissions on each {}", words::noun(&table.ty));
    html! {
        h3 { (title) }
        .card .scroll tabindex="0" role="region" aria-label=(title) {
            table .matrix {
                thead { tr {
                    th scope="col" { "Permission" }
                    @for role in &table.roles {
                        @let (ty, name) = role.split_once('#').unwrap_or(("", role));
                        th scope="col" { (words::title(name)) @if !ty.is_empty() { span .detail { "of the " (words::noun(ty)) } } }
                    }
                } }
                tbody { @for row in &table.rows { tr {
                    th scope="row" { code { (row.permission) } }
                    @for cell in &row.cells {
                        td { @if *cell == Has::Conditionally { span .tag .warn { "Conditional" } } @else { (parts::tick(*cell == Has::Yes)) } }
                    }
                } } }
            }
        }
    }
}

pub async fn policy(request: &BrowserRequest) -> Result<Response> {
    let overview = request.service.overview(&request.visitor)?;
    let version = request.query.get("version");
    let version = (!version.is_empty())
        .then(|| version.parse().map_err(|_| Error::invalid("the version is not a number")))
        .transpose()?;
    let (stored, tables) = overview.policy(version).await?;
    let running = stored.versions.first().map(|it| it.version);
    let tags = html! {
        code { (stored.source.name) }
        span .tag { "Version " (stored.version) }
        @if running == Some(stored.version) { span .tag .good { "Running" } } @else { span .tag .warn { "An earlier version" } }
    };
    let files = [(&stored.source.name, &stored.source.text)].into_iter().chain(&stored.source.modules);
    let content = html! {
        (parts::section("Versions", "To change the policy, run: rolegate policy apply FILE", html! {}))
        .card { table .rows {
            thead { tr { th { "Version" } th { "Name" } th { "Applied" } th { "Reason" } } }
            tbody { @for it in &stored.versions { tr {
                td { a .name href=(request.here(&[("version", &it.version.to_string())])) aria-current=[(it.version == stored.version).then_some("true")] { "Version " (it.version) } }
                td { bdi { (it.name) } }
                td .muted { (words::moment(it.applied_at)) " by " bdi { (it.caller) } }
                td .muted { bdi { (it.reason) } }
            } } }
        } }
        (parts::section("Roles and permissions", "What each role gives, on its own resource and beneath it.", html! {}))
        @for table in &tables { (matrix(table)) }
        (parts::section("Source", "As it was written.", html! {}))
        @for (name, text) in files { pre .card .scroll tabindex="0" role="region" aria-label={ "The text of " (name) } { (text) } }
    };
    page(request, "Policy", tags, content)
}

pub fn replica(request: &BrowserRequest) -> Result<Response> {
    let state = request.service.overview(&request.visitor)?.state()?;
    let size = |bytes: u64| ByteSize(bytes).display().si().to_string();
    let mut facts = vec![
        ("Revision", words::number(state.revision), "The last write that it reflects".to_owned()),
        (
            "Lag",
            format!("{} ms", words::number(state.staleness.as_millis())),
            "Since it last knew that it had every write".to_owned(),
        ),
        ("Policy", format!("Version {}", state.policy_version), state.policy.source.name.clone()),
        (
            "Relationships",
            words::number(state.relationships),
            format!("In memory, between {}", words::count(state.names, "name")),
        ),
    ];
    facts.extend(match state.budget {
        None => vec![("Memory budget", "None".to_owned(), "It holds every tenant".to_owned())],
        Some((budget, used, tenants)) => vec![
            ("Memory budget", size(used), format!("Used, of {}", size(budget))),
            (
                "Tenants in memory",
                words::number(tenants),
                format!("{} loaded since it started", words::number(state.tenant_loads)),
            ),
        ],
    });
    facts.push((
        "Denials dropped",
        words::number(state.dropped_denials),
        "Denied checks that missed the audit log".to_owned(),
    ));
    let tags = html! {
        @if state.trouble.is_none() { span .tag .good { "Ready" } } @else { span .tag .bad { "Not ready" } }
        span .tag { "Rolegate " (env!("CARGO_PKG_VERSION")) }
    };
    let content = html! {
        @if let Some(trouble) = &state.trouble { p .alert role="alert" { (trouble) } }
        p .muted { "This is the replica that answered. Behind a load balancer, the next page may come from another." }
        dl .facts { @for (name, value, detail) in facts { .card { dt { (name) } dd .figure { (value) } dd .detail { bdi { (detail) } } } } }
    };
    page(request, "Replica", tags, content)
}
