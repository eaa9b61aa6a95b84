//! Each event of the audit log as a sentence, for its page and its download.

use rolegate_core::model::{AuditEvent, Change, Grant, Object, Outcome, Reason, Restriction, Subject};
use rolegate_core::policy::Policy;
use rolegate_service::service::visit::Names;

use crate::console::kit::words;

pub enum Piece {
    Text(String),
    /// Of a role or a resource.
    Name(String),
    /// With the filter that finds their events, and their id.
    Person(String, &'static str, String),
}

pub struct SentenceWriter<'a> {
    pub policy: &'a Policy,
    pub names: &'a Names,
}

fn parent(event: &AuditEvent, is_new: bool) -> Option<&Object> {
    let changes = event.changes.iter().filter(|change| matches!(change, Change::Write(_)) == is_new);
    changes.filter_map(Change::grant).find(|grant| grant.relation == "parent").map(|grant| &grant.subject.object)
}

/// The verb as it happened and as it was tried, and what follows it. A write has an event for each resource that it
/// changed, and only its changes tell whether this is the one that was moved or deleted.
fn phrase(event: &AuditEvent) -> (&'static str, &'static str, &'static str) {
    let is_own = event.actor == event.subject;
    let is_refused = event.outcome == Outcome::Refused;
    let is_deleted = parent(event, false).is_some() && parent(event, true).is_none();
    let is_addressed = event.detail.starts_with("invitation ") && event.detail.contains(" to ") && !is_refused;
    let is_only_beneath = event.changes.is_empty() && !is_refused;
    let is_defined_here = is_refused || event.changes.iter().any(|change| matches!(change, Change::WriteRole(_)));
    let ended = event.detail.strip_prefix("deleted ").filter(|_| !is_refused);
    match event.action.as_str() {
        "AssignRole" if is_only_beneath => ("gave", "give", "{subject} the role {role} on what lies in {resource}"),
        "RevokeRole" if is_only_beneath => {
            ("took", "take", "the role {role} on what lies in {resource} from {subject}")
        }
        "AssignRole" if is_own => ("gave", "give", "themself the role {role} on {resource}"),
        "AssignRole" => ("gave", "give", "{subject} the role {role} on {resource}"),
        "RevokeRole" if is_own => ("gave up", "give up", "the role {role} on {resource}"),
        "RevokeRole" => ("took", "take", "the role {role} on {resource} from {subject}"),
        "RemoveMember" if is_deleted => ("removed", "remove", "{subject} and so deleted {resource}"),
        "RemoveMember" if is_own => ("left", "leave", "{resource}"),
        "RemoveMember" => ("removed", "remove", "{subject} from {resource}"),
        "SuspendMember" => ("suspended", "suspend", "{subject} in {resource}"),
        "ReinstateMember" => ("reinstated", "reinstate", "{subject} in {resource}"),
        "SetSeats" if is_refused => ("", "limit", "the seats of {resource}"),
        "SetSeats" => ("set", "set", "{resource} to have {detail}"),
        "Invite" if is_addressed => ("invited", "invite", "{email} to be {role} of {resource}"),
        "Invite" if is_refused => ("", "invite", "someone to {resource}"),
        "Invite" => ("created", "create", "a link that invites anyone to be {role} of {resource}"),
        "ResendInvite" if is_addressed => ("resent", "resend", "the invitation for {email} to be {role} of {resource}"),
        "ResendInvite" if is_refused => ("", "resend", "an invitation to {resource}"),
        "ResendInvite" => ("replaced", "replace", "a link that invites to be {role} of {resource}"),
        "RevokeInvite" if is_addressed => {
            ("revoked", "revoke", "the invitation for {email} to be {role} of {resource}")
        }
        "RevokeInvite" => ("revoked", "revoke", "an invitation to be {role} of {resource}"),
        "AcceptInvite" => ("accepted", "accept", "an invitation to be {role} of {resource}"),
        "DeclineInvite" => ("declined", "decline", "an invitation to be {role} of {resource}"),
        "CreateResource" => ("created", "create", "the {type} {resource}"),
        "MoveResource" if is_refused => ("", "move", "the {type} {resource}"),
        "MoveResource" if parent(event, true).is_some() => ("moved", "move", "the {type} {resource} into {parent}"),
        "MoveResource" => ("moved", "move", "a resource, which changed the roles on {resource}"),
        "DeleteResource" if is_deleted || is_refused || ended == Some(&event.resource) => {
            ("deleted", "delete", "the {type} {resource}")
        }
        "DeleteResource" if ended.is_some() => ("deleted", "delete", "{ended}, which changed the roles on {resource}"),
        "DeleteResource" => ("deleted", "delete", "a resource, which changed the roles on {resource}"),
        "CreateRole" => ("created", "create", "the custom role {custom} in {resource}"),
        "UpdateRole" if !is_defined_here => {
            ("renamed", "rename", "the custom role {custom}, which is held on {resource}, to {renamed}")
        }
        "UpdateRole" if event.detail.starts_with("renamed to ") => {
            ("renamed", "rename", "the custom role {custom} to {renamed} in {resource}")
        }
        "UpdateRole" if !event.detail.is_empty() && !is_refused => {
            ("edited", "edit", "the custom role {custom} in {resource}: {detail}")
        }
        "UpdateRole" => ("edited", "edit", "the custom role {custom} in {resource}"),
        "DeleteRole" => ("deleted", "delete", "the custom role {custom} in {resource}"),
        "CreateSession" => ("got", "get", "a link to this console for {resource}"),
        "Import" => ("imported", "import", "changes to {resource}"),
        "DeleteSubject" => ("erased", "erase", "{subject} and so changed {resource}"),
        "ApplyPolicy" => ("changed", "change", "the policy, and with it {resource}"),
        "Prune" => ("cleared", "clear", "expired roles from {resource}"),
        _ => ("changed", "change", "{resource} directly"),
    }
}

impl SentenceWriter<'_> {
    pub fn subject(&self, id: &str) -> String {
        Subject::parse(id).map_or(id.to_owned(), |it| words::subject(self.names.get(&it.object), &it))
    }

    fn role(&self, grant: &Grant) -> String {
        words::role(self.policy, &grant.resource.ty, &grant.relation)
    }

    fn actor(&self, event: &AuditEvent) -> Piece {
        let nobody = match event.action.as_str() {
            _ if !event.actor.is_empty() => {
                return Piece::Person(self.subject(&event.actor), "by", event.actor.clone());
            }
            "CreateResource" if event.detail == "anonymous" => "Someone anonymous",
            "DeclineInvite" => "The recipient",
            "Prune" => "The service",
            _ if event.caller.ends_with("anonymous") => "A platform operator",
            _ => return Piece::Name(format!("A platform operator ({})", event.caller)),
        };
        Piece::Name(nobody.to_owned())
    }

    /// What a role that was given replaced, and when it ends.
    fn terms(&self, event: &AuditEvent) -> String {
        let term = |change: &Change| match change {
            Change::Delete(old) if event.action == "AssignRole" => Some(format!(" in place of {}", self.role(old))),
            Change::Write(new) => new.terms.expires_at.map(|end| format!(" until {}", words::moment(end))),
            _ => None,
        };
        let is_grant = ["AssignRole", "AcceptInvite"].contains(&event.action.as_str());
        let mut terms: Vec<String> = event.changes.iter().filter(|_| is_grant).filter_map(term).collect();
        terms.sort();
        terms.concat()
    }

    pub fn sentence(&self, event: &AuditEvent) -> Vec<Piece> {
        let (did, tried, rest) = phrase(event);
        let form = match event.outcome {
            Outcome::Changed => format!("{{actor}} {did} {rest}{{terms}}."),
            Outcome::Refused => format!("{{actor}} tried to {tried} {rest}, and was refused."),
            Outcome::Denied => "{subject} was denied {permission} on {resource}.".to_owned(),
            Outcome::Allowed => "{subject} was allowed {permission} on {resource}.".to_owned(),
        };
        let ty = event.resource.split(':').next().unwrap_or_default();
        let after = |mark: &str| event.detail.split_once(mark).map_or("", |(_, rest)| rest).to_owned();
        let fill = |key: &str| match key {
            "actor" => self.actor(event),
            "subject" => Piece::Person(self.subject(&event.subject), "about", event.subject.clone()),
            "resource" => Piece::Name(self.subject(&event.resource)),
            "parent" => Piece::Name(parent(event, true).map(|it| words::name(self.names, it)).unwrap_or_default()),
            "role" => Piece::Name(words::role(self.policy, ty, &event.role)),
            "custom" | "permission" => Piece::Name(event.role.clone()),
            "ended" => Piece::Name(self.subject(&after("deleted "))),
            "email" => Piece::Name(after(" to ")),
            "renamed" => Piece::Name(after("renamed to ")),
            "type" => Piece::Text(words::noun(ty)),
            "terms" => Piece::Text(self.terms(event)),
            _ => Piece::Text(event.detail.clone()),
        };
        let piece =
            |(place, part): (usize, &str)| if place % 2 == 0 { Piece::Text(part.to_owned()) } else { fill(part) };
        form.split(['{', '}']).enumerate().map(piece).collect()
    }

    pub fn text(&self, event: &AuditEvent) -> String {
        let text = |(Piece::Text(text) | Piece::Name(text) | Piece::Person(text, ..)): Piece| text;
        self.sentence(event).into_iter().map(text).collect()
    }

    /// Why a write was refused.
    pub fn refusal(&self, event: &AuditEvent) -> Option<String> {
        let reason = Reason::named(&event.refusal)?;
        Some(format!("{}. {}", words::gist(reason), words::sentence(&event.detail, self.names)))
    }

    fn restriction(&self, restriction: &Restriction, is: &str) -> String {
        let place = restriction.resource().map_or("every tenant".to_owned(), |place| words::name(self.names, place));
        match restriction {
            Restriction::Suspension { subject, .. } => {
                format!("{} {is} suspended in {place}", self.subject(&subject.to_string()))
            }
            Restriction::SeatLimit { seats, .. } => {
                format!("{place} {is} limited to {}", words::count(*seats as usize, "seat"))
            }
        }
    }

    pub fn change(&self, change: &Change) -> String {
        let (grant, terms) = match change {
            Change::Write(new) => (&new.grant, Some(&new.terms)),
            Change::Delete(grant) => (grant, None),
            Change::WriteRole(role) => return format!("The role {} allows {}", role.name, role.permissions.join(", ")),
            Change::DeleteRole { name, .. } => return format!("No role is called {name} any more"),
            Change::Impose(restriction) => return self.restriction(restriction, "is now"),
            Change::Lift(restriction) => return self.restriction(restriction, "is no longer"),
            Change::Move(_) | Change::EndMove(_) => return "A tenant's move went on".to_owned(),
            Change::Policy { version, .. } => return format!("The policy is at version {version}"),
        };
        let who = self.subject(&grant.subject.to_string());
        let place = words::name(self.names, &grant.resource);
        let is = if terms.is_some() { "is now" } else { "is no longer" };
        let fact = match grant.relation.as_str() {
            "parent" => format!("{place} {is} in {who}"),
            _ => format!("{who} {is} {} of {place}", self.role(grant)),
        };
        let end = terms.and_then(|it| it.expires_at).map(|end| format!(", until {}", words::moment(end)));
        let condition =
            terms.and_then(|it| it.condition.as_ref()).map(|it| format!(", only if {}", words::noun(&it.name)));
        [Some(fact), end, condition].into_iter().flatten().collect()
    }
}
