//! The dialogs that give a role: add a member, change a role, and transfer ownership.

use std::sync::Arc;

use indexmap::IndexSet;
use maud::{Markup, html};

use super::target::Target;
use crate::console::ask::Fields;
use crate::console::kit::form::{Form, options, read_expiry, read_subject};
use crate::console::kit::words;
use crate::console::screen::{Screen, Step};
use crate::model::{Condition, Context, Error, Grant, Result};
use crate::rules::Command;
use crate::wire::convert::{self, optional};

/// A choice among the conditions that a role here can have, if there are any.
fn conditions(screen: &Screen, form: &Form<'_>, current: Option<&Arc<Condition>>) -> Markup {
    let (policy, ty) = (&screen.visit.policy, screen.visit.ty());
    let subjects = ty.roles.iter().map(|role| &policy[*role].subjects).chain([&ty.custom_subjects]);
    let known: IndexSet<_> =
        subjects.flat_map(|it| &it.accepted).filter_map(|it| Some(&policy[it.condition?].name)).collect();
    let named = known.iter().map(|name| (name.to_string(), format!("Only if {}", words::noun(name))));
    let all = options([("#none", "None")]).into_iter().chain(named).collect();
    html! { @if !known.is_empty() { (form.select("condition", "Condition", &all, current.map_or("#none", |it| &it.name))) } }
}

/// One that stays keeps the values that were stored with it.
fn read_condition(form: &Fields, current: Option<&Arc<Condition>>) -> Result<Option<Arc<Condition>>> {
    match form.get("condition") {
        "#none" => Ok(None),
        name if name.is_empty() || current.is_some_and(|it| it.name == name) => Ok(current.cloned()),
        name => Ok(Some(Arc::new(Condition { name: convert::name(name, "condition")?, context: Context::new() }))),
    }
}

pub async fn add(screen: &Screen) -> Result<Step> {
    let (visit, sent) = (&screen.visit, screen.ask.form.clone().unwrap_or_default());
    let chosen = match read_subject(&sent, "subject") {
        Ok(subject) => visit.candidate(&subject).await.ok(),
        Err(_) => None,
    };
    let give = |form: &Fields| {
        let grant =
            Grant::new(&visit.resource, &convert::name(form.get("role"), "role")?, read_subject(form, "subject")?);
        let (expiry, condition) = (read_expiry(form, None)?, read_condition(form, None)?);
        Ok(vec![Command::AssignRole { grant, expiry, condition, cascade: false, keep_current: false }])
    };
    let Err(form) = screen.attempt(&Vec::from_iter(&chosen), give).await else { return Ok(Step::Done("added")) };
    let (pool, offers) = (screen.pool(&sent, chosen).await?, visit.offers(false).await?);
    let body = html! {
        (form.picker("subject", "Person or group", &pool, "Choose…", screen.ask.visitor.session.actor.is_none()))
        (screen.role_field(&form, &offers, ""))
        (form.expiry(None))
        (conditions(screen, &form, None))
        (form.reason())
        @if visit.ty().one_role_each { p .hint { "If they have a role here already, this takes its place." } }
    };
    Ok(Step::Show(form.dialog(format!("Add a member to {}", screen.name()), "Add member", body)))
}

pub async fn change(screen: &Screen, target: &Target) -> Step {
    let (held, terms) = (target.row.grant(), &target.row.line.listed.member.relationship.terms);
    let steps = |form: &Fields| {
        let (role, expiry) = (convert::name(form.get("role"), "role")?, read_expiry(form, terms.expires_at)?);
        let keep_current = form.has("keep_current") && expiry.is_some();
        Ok(screen.visit.change_role(held, role, expiry, read_condition(form, terms.condition.as_ref())?, keep_current))
    };
    let Err(form) = screen.attempt(&[&target.person], steps).await else { return Step::Done("changed") };
    let roles = &target.row.line.can_assign;
    let body = html! {
        (target.card(screen))
        (screen.role_field(&form, roles, if roles.contains(&held.relation) { &held.relation } else { "" }))
        (form.expiry(terms.expires_at))
        @if terms.expires_at.is_none() {
            div data-unless="expiry=never" {
                (form.checkbox("keep_current", &format!("Keep {} too, so that it remains afterwards", screen.role_name(&held.relation))))
            }
        }
        (conditions(screen, &form, terms.condition.as_ref()))
        (form.reason())
        @if target.is_actor { p .caution { "This is your own role. You may not be able to change it back." } }
    };
    Step::Show(form.dialog("Change role".to_owned(), "Change role", body))
}

pub async fn transfer(screen: &Screen, target: &Target) -> Result<Step> {
    let (visit, heir) = (&screen.visit, &target.person.subject);
    let steps = |form: &Fields| visit.transfer(heir, optional(form.get("role"), "role", convert::name)?);
    let Err(mut form) = screen.attempt(&[&target.person], steps).await else { return Ok(Step::Done("transferred")) };
    let owner = visit.outline.owner_role.clone().unwrap_or_default();
    let others = visit.outline.roles.iter().filter(|role| !role.is_custom && role.name != owner);
    let (mut choices, mut obstacle) = (Vec::new(), None::<Error>);
    for role in others.map(|role| Some(role.name.clone())).chain([None]) {
        let label = role.as_ref().map_or("No role".to_owned(), |role| screen.role_name(role));
        match visit.foresee(visit.transfer(heir, role.clone())?).await {
            Ok(_) => choices.push((role.unwrap_or_default().to_string(), label)),
            Err(error) => obstacle = Some(error),
        }
    }
    if let Some(error) = obstacle.filter(|_| choices.is_empty() && form.refusal.is_none()) {
        form.refusal = Some(screen.explain(error, &[&target.person]).await);
    }
    let owner = screen.role_name(&owner);
    let body = html! {
        (target.card(screen))
        .caution {
            p { bdi { (target.name) } " becomes " (owner) " of " bdi { (screen.name()) } "." }
            p { "You lose the role " (owner) " and all that only it allows, and may not be able to get it back yourself." }
        }
        (form.select("role", "Your role afterwards", &choices, choices.first().map_or("", |(role, _)| role)))
        (form.reason())
    };
    Ok(Step::Show(form.warning("Transfer ownership".to_owned(), "Transfer ownership", body)))
}
