//! The Why page: the path by which somebody has a permission, or what they lack, drawn.

use axum::response::Response;
use indexmap::IndexSet;
use maud::{Markup, html};

use super::ask::Fields;
use super::kit::form::{Form, Refusal, read_subject};
use super::kit::{parts, words};
use super::roles::features;
use super::screen::Screen;
use crate::eval::Explanation;
use crate::model::{Code, Object, Relationship, Result, Subject};
use crate::policy::Type;
use crate::service::Pager;
use crate::service::visit::{Candidate, Names, Pool};

/// How many resources of each type beneath are offered. The others are reached by their own tab.
const OFFERED: usize = 50;

pub async fn page(screen: &Screen) -> Result<Response> {
    screen.show("Why", Ok(None), content(screen)).await
}

/// This resource, those above it, and some beneath.
async fn places(screen: &Screen) -> Result<Vec<(Object, String)>> {
    let visit = &screen.visit;
    let own = visit.outline.trail.iter().chain([&visit.resource]);
    let mut places: Vec<_> = own.map(|it| (it.clone(), words::name(&visit.names, it))).collect();
    for descent in &visit.outline.descents {
        let open =
            visit.beneath(&descent.ty, "", Pager::first(OFFERED)).await?.lines.into_iter().filter(|it| it.is_open);
        places.extend(
            open.map(|it| (it.resource.clone(), if it.name.is_empty() { it.resource.into() } else { it.name })),
        );
    }
    Ok(places)
}

fn permission_field(screen: &Screen, types: &IndexSet<&str>) -> Markup {
    let (policy, chosen) = (&screen.visit.policy, screen.ask.query.get("permission"));
    // A model from OpenFGA may have only roles.
    let groups = |ty: &Type| {
        let mut groups = features::group(ty.permissions.iter().map(|slot| &policy[*slot]), |slot| &slot.name);
        groups.entry("Roles".to_owned()).or_default().extend(ty.roles.iter().map(|role| &policy[policy[*role].slot]));
        groups.into_iter().filter(|(_, slots)| !slots.is_empty()).collect::<Vec<_>>()
    };
    html! {
        .field .grow {
            label for="field-permission" { "Permission" }
            select #field-permission name="permission" {
                option value="" { "Choose…" }
                @for ty in types.iter().filter_map(|ty| policy.find_type(ty)) {
                    @for (feature, slots) in groups(ty) {
                        optgroup label=(feature) data-when={ "at^" (ty.name) ":" } {
                            @for slot in slots {
                                option value=(slot.name) selected[slot.name == chosen && ty.name == screen.visit.resource.ty] {
                                    (slot.name) @if !slot.description.is_empty() { " – " (slot.description) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

async fn content(screen: &Screen) -> Result<Markup> {
    let (ask, visit) = (&screen.ask, &screen.visit);
    let own = ask
        .visitor
        .session
        .actor
        .clone()
        .map(|it| Candidate { subject: it.into(), caption: ask.visitor.caption.clone() });
    let mut sent = ask.query.with(&[("at", &visit.resource.to_string())]);
    if let Some(own) = own.as_ref().filter(|_| !visit.outline.abilities.members && !sent.has("subject")) {
        sent = sent.with(&[("subject", &own.subject.to_string())]);
    }
    let chosen = match read_subject(&sent, "subject") {
        Ok(subject) => visit.candidate(&subject).await,
        Err(error) => Err(error),
    };
    let answer = match (&chosen, sent.has("permission") && !sent.has("find")) {
        (_, false) => Ok(None),
        (Ok(chosen), true) => visit.why(&chosen.subject, sent.get("permission")).await.map(Some),
        (Err(error), true) => Err(error.clone()),
    };
    let (answer, refusal) = match answer {
        Err(error)
            if matches!(error.code(), Code::InvalidArgument | Code::PermissionDenied | Code::FailedPrecondition) =>
        {
            (None, Some(Refusal::new(error, &visit.names)))
        }
        answer => (answer?, None),
    };
    let pool = match visit.outline.abilities.members {
        true => screen.pool(&sent, chosen.clone().ok()).await?,
        false => Pool { candidates: own.into_iter().collect(), has_more: false },
    };
    let (form, places) = (Form { sent: Some(&sent), refusal }, places(screen).await?);
    let options =
        places.iter().map(|(it, name)| (it.to_string(), format!("{name} ({})", words::noun(&it.ty)))).collect();
    Ok(html! {
        (parts::section("Why", "See how someone comes to have a permission, or what they lack.", html! {}))
        .card {
            form .filters .even action=(ask.link("why", &Fields::default())) {
                (form.picker("subject", "Person", &pool, "Choose…", ask.visitor.session.actor.is_none()))
                (permission_field(screen, &places.iter().map(|(it, _)| it.ty.as_str()).collect()))
                (form.select("at", "Resource", &options, ""))
                button .primary { "Explain" }
            }
            @if let Some(refusal) = &form.refusal {
                .inset { (refusal) }
            } @else if let (Some((why, names)), Ok(chosen)) = (&answer, &chosen) {
                (Drawing { screen, names }.verdict(&chosen.subject, sent.get("permission"), why))
            } @else {
                (parts::empty("Choose a person, a permission and a resource", "The answer is drawn here."))
            }
        }
    })
}

struct Drawing<'a> {
    screen: &'a Screen,
    names: &'a Names,
}

impl Drawing<'_> {
    fn node(&self, subject: &Subject) -> Markup {
        let name = words::subject(self.names.get(&subject.object), subject);
        let is_person = self.screen.visit.policy.find_type(&subject.object.ty).is_some_and(|ty| ty.holds_roles);
        html! { li .node { (parts::avatar(&name, !is_person)) span { span .detail { (words::title(&subject.object.ty)) } bdi .name { (name) } } } }
    }

    fn edge(&self, Relationship { grant, terms }: &Relationship) -> Markup {
        let role = words::role(&self.screen.visit.policy, &grant.resource.ty, &grant.relation);
        html! {
            li .edge { span {
                @if grant.relation == "parent" { "contains" } @else { "is " strong { (role) } " of" }
                @if let Some(end) = terms.expires_at { span .detail { "until " (words::moment(end)) } }
                @if let Some(condition) = &terms.condition { span .detail { "only if " (words::noun(&condition.name)) } }
            } }
        }
    }

    /// Steps that follow from one another make one line. An `and` has several.
    fn chains(&self, steps: &[Relationship], tone: &str) -> Markup {
        html! {
            @for (place, chain) in steps.chunk_by(|a, b| a.grant.resource == b.grant.subject.object).enumerate() {
                @if place > 0 { p .and { "and" } }
                ol .path .(tone) {
                    (self.node(&chain[0].grant.subject))
                    @for step in chain { (self.edge(step)) (self.node(&step.grant.resource.clone().into())) }
                }
            }
        }
    }

    /// Each place where a role would allow it.
    fn gaps(&self, subject: &Subject, roles: &[(Object, String)]) -> Markup {
        html! {
            @for (place, same) in roles.chunk_by(|a, b| a.0 == b.0).enumerate() {
                @let names: Vec<String> = same.iter().map(|(it, role)| words::role(&self.screen.visit.policy, &it.ty, role)).collect();
                @if place > 0 { p .and { "or" } }
                ol .path .lacking {
                    (self.node(subject))
                    li .edge { span { "is not " strong { (words::either(&names)) } " of" } }
                    (self.node(&same[0].0.clone().into()))
                }
            }
        }
    }

    fn verdict(&self, subject: &Subject, permission: &str, why: &Explanation) -> Markup {
        let name = words::subject(self.names.get(&subject.object), subject);
        let has_no_cause = why.blocked_by.is_empty()
            && why.expired.is_empty()
            && why.missing.is_empty()
            && why.allowing_roles.is_empty();
        html! {
            .answer {
                h3 .verdict .allowed[why.allowed] {
                    span .tag .(if why.allowed { "good" } else { "bad" }) { (if why.allowed { "Allowed" } else { "Denied" }) } " "
                    bdi { (name) } (if why.allowed { " has " } else { " lacks " }) code { (permission) } " on " bdi { (self.screen.name()) }
                }
                @if !why.path.is_empty() { h4 { "Because" } (self.chains(&why.path, "allows")) }
                @if why.allowed && why.path.is_empty() { p { "The policy gives it with no role that can be shown here." } }
                @if !why.blocked_by.is_empty() { h4 { "Blocked, because" } (self.chains(&why.blocked_by, "blocks")) }
                @if !why.expired.is_empty() { h4 { "This has expired" } (self.chains(&why.expired, "lacking")) }
                @if !why.missing.is_empty() {
                    h4 { "What is missing" }
                    ul .missing { @for need in &why.missing { li { (words::with_names(need, self.names)) } } }
                }
                @if !why.allowing_roles.is_empty() { h4 { "One of these roles would allow it" } (self.gaps(subject, &why.allowing_roles)) }
                @if !why.allowed && has_no_cause { p { "No single role here would allow it." } }
            }
        }
    }
}
