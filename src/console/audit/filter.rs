//! Reads the filters of the audit log, which its page and its download share.

use std::time::Duration;

use rolegate_core::model::label::check_line;
use rolegate_core::model::{AuditFilter, Error, InField, Object, Outcome, Result, Search, Subject, limits, quoted};
use rolegate_service::service::Pager;
use rolegate_service::service::visit::{Candidate, Names};

use crate::console::kit::form::read_day;
use crate::console::screen::Screen;

pub const ACTIONS: [(&str, &str); 24] = [
    ("AssignRole", "Giving a role"),
    ("RevokeRole", "Taking a role"),
    ("RemoveMember", "Removing a member"),
    ("SuspendMember", "Suspending"),
    ("ReinstateMember", "Reinstating"),
    ("Invite", "Inviting"),
    ("ResendInvite", "Resending an invitation"),
    ("RevokeInvite", "Revoking an invitation"),
    ("AcceptInvite", "Accepting an invitation"),
    ("DeclineInvite", "Declining an invitation"),
    ("CreateRole", "Creating a role"),
    ("UpdateRole", "Editing a role"),
    ("DeleteRole", "Deleting a role"),
    ("CreateResource", "Creating a resource"),
    ("MoveResource", "Moving a resource"),
    ("DeleteResource", "Deleting a resource"),
    ("SetSeats", "Limiting seats"),
    ("CreateSession", "Opening this console"),
    ("Check", "Checking access"),
    ("WriteRelationships", "Direct changes"),
    ("Import", "Imports"),
    ("DeleteSubject", "Erasing a person"),
    ("ApplyPolicy", "Changing the policy"),
    ("Prune", "Clearing expired roles"),
];

pub const OUTCOMES: [(&str, &str); 4] = [
    ("changed", "Changes"),
    ("refused", "Refused changes"),
    ("denied", "Access denied"),
    ("allowed", "Access allowed"),
];

/// Those whom the latest removals, and the latest other events, name, and who match `search`.
async fn former(screen: &Screen, search: &Search) -> Result<Vec<Candidate>> {
    let mut names = Names::default();
    for action in [Some("RemoveMember"), Some("RevokeRole"), None] {
        let filter = AuditFilter { action: action.map(str::to_owned), ..AuditFilter::default() };
        names.extend(screen.visit.audit(filter, Pager::first(limits::DEFAULT_PAGE)).await?.1);
    }
    let is_person = |it: &Object| screen.visit.policy.holds_roles(&it.ty);
    let found = names.iter().filter(|(it, label)| is_person(it) && search.finds(it, label));
    Ok(found.map(|(it, label)| Candidate { subject: it.clone().into(), stored_label: label.clone() }).collect())
}

/// An id stands for itself. Anything else must find one member, present or former.
async fn person(screen: &Screen, name: &str) -> Result<Option<String>> {
    let text = check_line(screen.request.query.get(name)).field(name)?;
    if text.is_empty() || Subject::parse(text).is_ok_and(|it| screen.visit.policy.find_type(&it.object.ty).is_some()) {
        return Ok(Some(text.to_owned()).filter(|text| !text.is_empty()));
    }
    let Some(search) = Search::parse(text)? else { return Ok(None) };
    let mut found = screen.visit.pool(text).await?.candidates;
    if found.is_empty() {
        found = former(screen, &search).await?;
    }
    let is_exact = |name: &String| search.is_all_of(name);
    if found.iter().any(|it| is_exact(&it.stored_label.name) || is_exact(&it.stored_label.email)) {
        found.retain(|it| is_exact(&it.stored_label.name) || is_exact(&it.stored_label.email));
    }
    let problem = match &found[..] {
        [one] => return Ok(Some(one.subject.to_string())),
        [] => format!("no member matches {}, now or lately; try their id", quoted(text)),
        _ => format!("several members match {}; give the whole name, or the address", quoted(text)),
    };
    Err(Error::invalid(problem).in_field(name))
}

pub async fn read(screen: &Screen) -> Result<AuditFilter> {
    let query = &screen.request.query;
    let known = |name: &str, all: &[(&str, &str)]| match query.get(name) {
        "" => Ok(None),
        value if all.iter().any(|(known, _)| *known == value) => Ok(Some(value.to_owned())),
        _ => Err(Error::invalid("is none of those in the list").in_field(name)),
    };
    Ok(AuditFilter {
        actor: person(screen, "by").await?,
        subject: person(screen, "about").await?,
        action: known("action", &ACTIONS)?,
        outcome: known("outcome", &OUTCOMES)?.as_deref().and_then(Outcome::named),
        since: read_day(query, "first_day")?,
        until: read_day(query, "last_day")?.map(|day| day.plus(Duration::from_hours(24))),
        ..AuditFilter::default()
    })
}
