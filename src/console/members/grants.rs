//! The dialogs that give a role: add a member, change a role, and transfer ownership.

use std::sync::Arc;

use indexmap::IndexSet;
use maud::{Markup, html};
use rolegate_core::model::{Condition, Context, Error, Expiry, Grant, Result, Terms, limits, some_of};
use rolegate_core::rules::Command;
use rolegate_service::service::visit::NewTerms;
use rolegate_service::service::{Pager, Role};
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::optional;
use smol_str::SmolStr;

use super::target::Target;
use crate::console::kit::form::{Basis, Form, options, read_expiry, read_subject};
use crate::console::kit::words;
use crate::console::request::Fields;
use crate::console::screen::{Screen, Step};

/// A choice among the conditions that a role here can have, if there are any.
fn conditions(screen: &Screen, form: &Form<'_>, current: Option<&Arc<Condition>>) -> Markup {
    let policy = &screen.visit.policy;
    let ty = screen.visit.ty();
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

/// The form showed the terms `shown`. What was left as it showed stays as it is `stored`.
fn read_terms(form: &Fields, shown: &Terms, stored: &Terms) -> Result<NewTerms> {
    let expiry = read_expiry(form, shown.expires_at)?;
    let condition = read_condition(form, shown.condition.as_ref())?;
    let name = |condition: &Option<Arc<Condition>>| condition.as_ref().map(|it| it.name.clone());
    let keeps_condition = condition == shown.condition || name(&condition) == name(&stored.condition);
    Ok(NewTerms {
        expiry: if expiry == shown.expires_at.map(Expiry::At) { stored.expires_at.map(Expiry::At) } else { expiry },
        condition: if keeps_condition { stored.condition.clone() } else { condition },
    })
}

fn terms_of<'a>(held: &'a [(SmolStr, Terms)], role: &str) -> Option<&'a Terms> {
    held.iter().find(|(own, _)| own == role).map(|(_, terms)| terms)
}

pub async fn add(screen: &Screen) -> Result<Step> {
    let visit = &screen.visit;
    let sent = screen.request.form.clone().unwrap_or_default();
    let chosen = match read_subject(&sent, "subject") {
        Ok(subject) => visit.candidate(&subject).await.ok(),
        Err(_) => None,
    };
    let held = match &chosen {
        Some(person) => visit.held_terms(&person.subject).await?,
        None => Vec::new(),
    };
    let give = |form: &Fields| {
        let grant =
            Grant::new(&visit.resource, &convert::name(form.get("role"), "role")?, read_subject(form, "subject")?);
        let none = Terms::default();
        let replaced = held.first().filter(|_| visit.ty().one_role_each).map(|(_, terms)| terms);
        let stored = terms_of(&held, &grant.relation).or(replaced).unwrap_or(&none);
        let NewTerms { expiry, condition } = read_terms(form, &none, stored)?;
        // Where they have this very role for good, it must not come to expire.
        let keep_current = expiry.is_some() && !visit.ty().one_role_each;
        Ok(vec![Command::AssignRole { grant, expiry, condition, cascade: false, keep_current }])
    };
    let Err(form) = screen.attempt(&Vec::from_iter(&chosen), give).await else { return Ok(Step::Done("added")) };
    let pool = screen.pool(&sent, chosen).await?;
    let offers = visit.offers(false).await?;
    let body = html! {
        (form.picker("subject", "Person or group", &pool, "Choose…", screen.request.visitor.has_whole_store()))
        (screen.role_field(&form, &offers, ""))
        (form.expiry(None))
        (conditions(screen, &form, None))
        (form.reason())
        p .hint {
            @if visit.ty().one_role_each { "If they have a role here already, this takes its place. " } @else { "If they have this role already, nothing is added. " }
            "Its expiry and condition stay, unless you choose others here."
        }
    };
    Ok(Step::Show(form.dialog(format!("Add a member to {}", screen.name()), "Add member", body)))
}

/// For each of `roles`, the permissions that it lacks and `held` has.
async fn losses(screen: &Screen, held: &str, roles: &[SmolStr]) -> Result<Markup> {
    let (page, catalogue) = screen.visit.roles(Pager::first(limits::BATCH)).await?;
    let here = || page.lines.iter().filter(|role| role.resource_type == screen.visit.resource.ty);
    let had = here().find(|role| role.name == held).map_or(&[][..], |role| &role.permissions);
    let lost = |role: &Role| {
        let all = catalogue.iter().filter(|it| it.resource_type == role.resource_type);
        let lost = all.filter(|it| had.contains(&it.name) && !role.permissions.contains(&it.name));
        lost.map(|it| if it.description.is_empty() { &it.name } else { &it.description }.clone()).collect::<Vec<_>>()
    };
    Ok(html! {
        @for role in here().filter(|role| roles.iter().any(|it| *it == role.name)) {
            @let lost = lost(role);
            @if !lost.is_empty() {
                .caution data-when={ "role=" (role.name) } hidden {
                    p { "They will lose: " (some_of(&lost, "; ")) "." }
                    @if !screen.visit.ty().children.is_empty() { p { "Any role of theirs beneath that requires one of these will stop counting." } }
                }
            }
        }
    })
}

pub async fn change(screen: &Screen, target: &Target) -> Result<Step> {
    let held = target.row.grant();
    let terms = target.row.terms();
    let roles = &target.row.line.can_assign;
    let all: Vec<_> =
        target.others.iter().chain([&target.row]).map(|row| &row.line.listed.member.relationship).collect();
    let basis = Basis::of(&all);
    let stored = screen.visit.held_terms(&held.subject).await?;
    let steps = |form: &Fields| {
        basis.check(form)?;
        let role = convert::name(form.get("role"), "role")?;
        let kept = terms_of(&stored, &role).or(terms_of(&stored, &held.relation)).unwrap_or(terms);
        let others: Vec<_> = stored.iter().filter(|(other, _)| *other != held.relation).cloned().collect();
        Ok(screen.visit.change_role(held, &others, role, read_terms(form, terms, kept)?, form.has("keep_current")))
    };
    let Err(form) = screen.attempt(&[&target.person], steps).await else { return Ok(Step::Done("changed")) };
    let is_only_lasting = target.others.iter().all(|row| row.terms().expires_at.is_some());
    let others: Vec<String> = target.others.iter().map(|row| screen.role_name(&row.grant().relation)).collect();
    let body = html! {
        (target.card(screen)) (basis)
        @if !others.is_empty() {
            p .hint { "They also have " (others.join(", ")) " here." @if screen.visit.ty().one_role_each { (if is_only_lasting { " The new role takes its place too." } else { " A role that never expires takes its place too." }) } }
        }
        (screen.role_field(&form, roles, if roles.contains(&held.relation) { &held.relation } else { "" }))
        .stack data-unless="keep_current=on" { (losses(screen, &held.relation, roles).await?) }
        (form.expiry(terms.expires_at))
        @if terms.expires_at.is_none() {
            .stack data-unless="expiry=never" {
                div data-unless={ "role=" (held.relation) } {
                    (form.checkbox("keep_current", &format!("Keep {} too, so that it remains afterwards", screen.role_name(&held.relation))))
                }
                @if is_only_lasting { p .caution data-unless="keep_current=on" hidden { "When it expires, they will have no role here." } }
            }
        }
        (conditions(screen, &form, terms.condition.as_ref()))
        (form.reason())
        @if target.is_actor { p .caution { "This is your own role. You may not be able to change it back." } }
    };
    Ok(Step::Show(form.dialog("Change role".to_owned(), "Change role", body)))
}

pub async fn transfer(screen: &Screen, target: &Target) -> Result<Step> {
    let visit = &screen.visit;
    let heir = &target.person.subject;
    let steps = |form: &Fields| visit.transfer(heir, optional(form.get("role"), "role", convert::name)?);
    let Err(mut form) = screen.attempt(&[&target.person], steps).await else { return Ok(Step::Done("transferred")) };
    let owner = visit.outline.owner_role.clone().unwrap_or_default();
    let others = visit.outline.roles.iter().filter(|role| !role.is_custom && role.name != owner);
    let mut choices = Vec::new();
    let mut obstacle = None::<Error>;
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
            @if visit.outline.abilities.invitations { p { "Your pending invitations stop working if you could no longer send them. The new owner can resend them." } }
        }
        (form.select("role", "Your role afterwards", &choices, choices.first().map_or("", |(role, _)| role)))
        (form.reason())
    };
    Ok(Step::Show(form.warning("Transfer ownership".to_owned(), "Transfer ownership", body)))
}
