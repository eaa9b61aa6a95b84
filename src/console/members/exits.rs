//! The dialogs that take access away, each of which first says what will be lost, and the one that gives it back.

use indexmap::IndexMap;
use maud::{Markup, html};
use rolegate_core::model::{Grant, Object, Reason, Result};
use rolegate_core::rules::{Command, Handover};
use rolegate_service::service::visit::{Consequences, Names};

use super::target::Target;
use crate::console::kit::form::{Basis, read_subject};
use crate::console::kit::words;
use crate::console::request::Fields;
use crate::console::screen::{Screen, Step};

/// How many things of a kind are listed by name.
const LISTED: usize = 12;

pub async fn revoke(screen: &Screen, target: &Target) -> Step {
    let grant = target.row.grant();
    let take = |_: &Fields| Ok(vec![Command::RevokeRole { grant: grant.clone(), cascade: false }]);
    let Err(form) = screen.attempt(&[&target.person], take).await else { return Step::Done("revoked") };
    let body = html! {
        (target.card(screen))
        p .caution {
            bdi { (target.name) } " will lose the role " (screen.role_name(&grant.relation)) " on " bdi { (screen.name()) }
            ", and all that rests on it. Their other roles stay."
        }
        (form.reason())
    };
    Step::Show(form.warning("Take away this role?".to_owned(), "Take away", body))
}

pub async fn suspend(screen: &Screen, target: &Target) -> Step {
    let subject = target.person.subject.object.clone();
    let resource = Some(screen.visit.resource.clone());
    let shut = |_: &Fields| Ok(vec![Command::SuspendMember { subject, resource }]);
    let Err(form) = screen.attempt(&[&target.person], shut).await else { return Step::Done("suspended") };
    let body = html! {
        (target.card(screen))
        .caution {
            p { bdi { (target.name) } " will lose all access to " bdi { (screen.name()) } " and everything in it, at once. Invitations that they sent will not work meanwhile." }
            p { "They keep their roles and their seat, and can be reinstated." }
        }
        (form.reason())
    };
    Step::Show(form.warning("Suspend this member?".to_owned(), "Suspend", body))
}

pub async fn reinstate(screen: &Screen, target: &Target) -> Step {
    let subject = target.person.subject.object.clone();
    let resource = Some(screen.visit.resource.clone());
    let open = |_: &Fields| Ok(vec![Command::ReinstateMember { subject, resource }]);
    let Err(form) = screen.attempt(&[&target.person], open).await else { return Step::Done("reinstated") };
    let body = html! {
        (target.card(screen))
        p { "All the roles of " bdi { (target.name) } " in " bdi { (screen.name()) } " will count again." }
        (form.reason())
    };
    Step::Show(form.dialog("Reinstate this member?".to_owned(), "Reinstate", body))
}

/// It removes only if what will be lost is what the form last showed. Otherwise it shows what will be lost now.
pub async fn remove(screen: &Screen, target: &Target) -> Result<Step> {
    let visit = &screen.visit;
    let sent = screen.request.form.clone().unwrap_or_default();
    let handover =
        Handover { successor: read_subject(&sent, "successor").ok(), delete_unshared: sent.has("delete_unshared") };
    let successor = match &handover.successor {
        Some(subject) => visit.candidate(subject).await.ok(),
        None => None,
    };
    let people: Vec<_> = [&target.person].into_iter().chain(&successor).collect();
    let removal = vec![Command::RemoveMember {
        subject: target.person.subject.clone(),
        resource: visit.resource.clone(),
        handover,
    }];
    let mut form = screen.form(None);
    let mut obstacle = html! {};
    let mut shown = None;
    match visit.foresee(removal.clone()).await {
        Ok(consequences) => {
            let basis = Basis::of(&consequences);
            if basis.is_in(&sent) {
                let Err(refused) = screen.attempt(&people, |_| Ok(removal)).await else {
                    return Ok(Step::Done(if target.is_actor { "left" } else { "removed" }));
                };
                form = refused;
            }
            let is_changed = sent.has("basis") && !basis.is_in(&sent);
            obstacle = html! { @if is_changed { p role="status" { strong { "What will be lost has changed. Look it over again." } } } };
            shown = Some(html! { (losses(screen, target, &consequences).await?) (basis) });
        }
        Err(error) if error.reason() == Reason::LastHolder && target.row.can_hand_over => {
            let kept: Vec<Object> = error.resources().iter().filter_map(|name| Object::parse(name).ok()).collect();
            let names = visit.names_of(kept.iter().take(8 * LISTED).cloned().collect::<Vec<_>>()).await?;
            obstacle = html! {
                .caution role="status" {
                    p { "Nobody else would be left in charge of:" }
                    (listing(&names, &kept, |it| it, |_| String::new()))
                    p { "Choose what becomes of each, below." }
                }
            };
        }
        Err(error) => form.refusal = Some(screen.explain(error, &people).await),
    }
    let rules = &visit.ty().rules;
    let is_operator = screen.request.visitor.session.actor.is_none();
    let mut pool = None;
    if target.row.can_hand_over && (rules.names_successor || is_operator) {
        let found = pool.insert(screen.pool(&sent, successor.clone()).await?);
        found.candidates.retain(|it| it.subject != target.person.subject);
    }
    let body = html! {
        (target.card(screen))
        (obstacle)
        @if let Some(losses) = &shown { (losses) }
        @if let Some(pool) = &pool {
            (form.picker("successor", "Who takes over what only they own", pool, "Nobody", false))
            p .hint { "A successor takes over only what they already have a role on." }
        }
        @if target.row.can_hand_over && (rules.deletes_unshared || is_operator) {
            (form.checkbox("delete_unshared", "Delete what nobody else has a role on"))
        }
        (form.reason())
    };
    let (title, button) = match (target.is_actor, shown.is_some()) {
        (true, is_ready) => (format!("Leave {}?", screen.name()), if is_ready { "Leave" } else { "Review" }),
        (false, is_ready) => ("Remove this member?".to_owned(), if is_ready { "Remove" } else { "Review" }),
    };
    Ok(Step::Show(form.warning(title, button, body)))
}

/// The first few of `things` that the actor may know by name, and how many others there are of each type.
fn listing<T>(names: &Names, things: &[T], place: fn(&T) -> &Object, lead: impl Fn(&T) -> String) -> Markup {
    let mut named = Vec::new();
    let mut counts = IndexMap::<(&str, String), usize>::new();
    for thing in things {
        match names.get(place(thing)).filter(|_| named.len() < LISTED) {
            Some(_) => named.push(thing),
            None => *counts.entry((&place(thing).ty, lead(thing))).or_default() += 1,
        }
    }
    counts.sort_keys();
    html! {
        ul {
            @for thing in named { li { (lead(thing)) bdi { (words::name(names, place(thing))) } " (" (words::noun(&place(thing).ty)) ")" } }
            @for ((ty, lead), count) in counts { li { (lead) (words::count(count, ty)) } }
        }
    }
}

async fn losses(
    screen: &Screen,
    target: &Target,
    Consequences { taken, given, deleted }: &Consequences,
) -> Result<Markup> {
    let mut own: Vec<Grant> = taken.iter().filter(|grant| grant.subject == target.person.subject).cloned().collect();
    own.sort_by_key(|grant| grant.resource != screen.visit.resource);
    let places = [&own, given].into_iter().flat_map(|grants| grants.iter().take(8 * LISTED).map(|it| &it.resource));
    let heirs = given.first().map(|grant| &grant.subject.object);
    let names = screen
        .visit
        .names_of(places.chain(deleted.iter().take(8 * LISTED)).chain(heirs).cloned().collect::<Vec<_>>())
        .await?;
    let role =
        |grant: &Grant| format!("{} of ", words::role(&screen.visit.policy, &grant.resource.ty, &grant.relation));
    Ok(html! {
        .caution {
            p { @if target.is_actor { "You" } @else { bdi { (target.name) } } " will lose:" }
            (listing(&names, &own, |it| &it.resource, role))
            @if let Some(Grant { subject, .. }) = given.first() {
                p { bdi { (words::subject(names.get(&subject.object), subject)) } " will become:" }
                (listing(&names, given, |it| &it.resource, role))
            }
            @if !deleted.is_empty() {
                p { strong { "This will be deleted for good:" } }
                (listing(&names, deleted, |it| it, |_| String::new()))
            }
        }
    })
}
