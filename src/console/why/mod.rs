//! The Why page: the path by which somebody has a permission, or what they lack, drawn.

mod drawing;
mod holdings;

use axum::response::Response;
use indexmap::IndexSet;
use maud::{Markup, html};
use rolegate_core::model::{Code, Object, Result};
use rolegate_core::policy::{SlotKind, Type};
use rolegate_service::service::Pager;
use rolegate_service::service::visit::{Candidate, Pool};

use self::drawing::Drawing;
use super::kit::form::{Form, Refusal, read_subject};
use super::kit::{parts, words};
use super::request::Fields;
use super::roles::features;
use super::screen::Screen;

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
    let policy = &screen.visit.policy;
    let chosen = screen.request.query.get("permission");
    // A model from OpenFGA may have only roles.
    let groups = |ty: &Type| {
        let mut groups = features::group(ty.permissions.iter().map(|slot| &policy[*slot]), |slot| &slot.name);
        groups
            .entry("Having a role".to_owned())
            .or_default()
            .extend(ty.roles.iter().map(|role| &policy[policy[*role].slot]));
        groups.into_iter().filter(|(_, slots)| !slots.is_empty()).collect::<Vec<_>>()
    };
    html! {
        .field .grow {
            label for="field-permission" { "Permission" }
            select #field-permission name="permission" {
                option value="" { "All permissions" }
                @for ty in types.iter().filter_map(|ty| policy.find_type(ty)) {
                    @for (feature, slots) in groups(ty) {
                        optgroup label=(feature) data-when={ "at^" (ty.name) ":" } {
                            @for slot in slots {
                                option value=(slot.name) selected[slot.name == chosen && ty.name == screen.visit.resource.ty] {
                                    @if slot.description.is_empty() || matches!(slot.kind, SlotKind::Role(_)) { (words::title(&slot.name)) } @else { (slot.description) " (" (slot.name) ")" }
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
    let request = &screen.request;
    let visit = &screen.visit;
    let own = request
        .visitor
        .session
        .actor
        .clone()
        .map(|it| Candidate { subject: it.into(), stored_label: request.visitor.stored_label.clone() });
    let mut sent = request.query.with(&[("at", &visit.resource.to_string())]);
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
    let form = Form { sent: Some(&sent), refusal };
    let places = places(screen).await?;
    let options =
        places.iter().map(|(it, name)| (it.to_string(), format!("{name} ({})", words::noun(&it.ty)))).collect();
    Ok(html! {
        (parts::section("Why", "See how someone comes to have a permission, or what they lack.", html! {}))
        .card {
            form .filters .even action=(request.link("why", &Fields::default())) {
                (form.picker("subject", "Person", &pool, "Choose…", request.visitor.has_whole_store()))
                (form.select("at", "Resource", &options, ""))
                (permission_field(screen, &places.iter().map(|(it, _)| it.ty.as_str()).collect()))
                button .primary { "Explain" }
            }
            @if let Some(refusal) = &form.refusal {
                .inset { (refusal) }
            } @else if let (Some((why, names)), Ok(chosen)) = (&answer, &chosen) {
                (Drawing { screen, names }.verdict(&chosen.subject, sent.get("permission"), why))
            } @else if let Some(person) = chosen.as_ref().ok().filter(|it| visit.outline.abilities.members || (visit.outline.abilities.holds_any && request.visitor.is(&it.subject))) {
                (holdings::show(screen, person).await?)
            } @else {
                (parts::empty("Choose a person, a resource and a permission", "The answer is drawn here."))
            }
        }
    })
}
