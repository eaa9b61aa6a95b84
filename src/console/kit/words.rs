//! Names, times and refusals as a person reads them.

use std::time::Duration;

use rolegate_core::model::{Code, Error, Object, Reason, StoredLabel, Subject, Time};
use rolegate_core::policy::Policy;
use rolegate_service::service::visit::Names;

/// `org_admin` as "org admin". A name that is not all of that kind stays as it is.
pub fn noun(name: &str) -> String {
    let is_plain = name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    if is_plain { name.replace('_', " ") } else { name.to_owned() }
}

fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn title(name: &str) -> String {
    capital(&noun(name))
}

pub fn plural(name: &str) -> String {
    match name.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        Some(stem) => format!("{stem}ies"),
        None if ["s", "x", "ch", "sh"].iter().any(|end| name.ends_with(end)) => format!("{name}es"),
        None => format!("{name}s"),
    }
}

/// "a, b or c".
pub fn either(names: &[String]) -> String {
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// With commas between the thousands.
pub fn number(count: impl ToString) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// "1 secret", or "3 secrets".
pub fn count(count: usize, name: &str) -> String {
    format!("{} {}", number(count), noun(&if count == 1 { name.to_owned() } else { plural(name) }))
}

/// A custom role is marked, so that it cannot pass for one of the policy's.
pub fn role(policy: &Policy, ty: &str, name: &str) -> String {
    match policy.find_type(ty) {
        Some(ty) if ty.custom_scope.is_some() && ty.find(name).is_none() => format!("{name} (custom)"),
        _ => title(name),
    }
}

/// The name or, failing that, the address or the id.
pub fn caption(label: Option<&StoredLabel>, object: &Object) -> String {
    let known = label.into_iter().flat_map(|it| [&it.name, &it.email]).find(|text| !text.is_empty());
    known.cloned().unwrap_or_else(|| object.to_string())
}

pub fn name(names: &Names, object: &Object) -> String {
    caption(names.get(object), object)
}

pub fn subject(label: Option<&StoredLabel>, subject: &Subject) -> String {
    match subject.set.as_deref() {
        _ if subject.view().is_wildcard() => format!("Every {}", noun(&subject.object.ty)),
        None | Some("member") => caption(label, &subject.object),
        Some(set) => format!("{} ({})", caption(label, &subject.object), noun(&plural(set))),
    }
}

fn format(time: Time, form: &str) -> String {
    chrono::DateTime::from_timestamp_micros(time.micros()).map_or("never".to_owned(), |it| it.format(form).to_string())
}

pub fn day(time: Time) -> String {
    format(time, "%-d %b %Y")
}

pub fn moment(time: Time) -> String {
    format(time, "%-d %b %Y, %H:%M UTC")
}

/// In the largest unit that fits it exactly.
pub fn span(span: Duration) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| span.as_secs().is_multiple_of(*size)).unwrap_or((1, "second"));
    count((span.as_secs() / size) as usize, unit)
}

/// `text` with the label in place of each id that `names` has. No other id is looked up, since it may have been typed.
pub fn with_names(text: &str, names: &Names) -> String {
    let word = |word: &str| {
        let id = word.trim_end_matches([' ', ',', ';', ':', '.', ')']);
        let known = Subject::parse(id).ok().and_then(|it| Some(subject(Some(names.get(&it.object)?), &it)));
        known.map_or_else(|| word.to_owned(), |name| name + &word[id.len()..])
    };
    text.split_inclusive(' ').map(word).collect()
}

/// A message of the API's as a sentence.
pub fn sentence(message: &str, names: &Names) -> String {
    let starts_with_an_id = message.split(' ').next().is_some_and(|word| word.contains(':'));
    format!("{}.", with_names(&if starts_with_an_id { message.to_owned() } else { capital(message) }, names))
}

/// The gist of a refusal.
pub fn gist(reason: Reason) -> &'static str {
    match (reason, reason.code()) {
        (Reason::RankTooLow, _) => "That role ranks too high",
        (Reason::Escalation, _) => "Nobody can give or take more access than they have",
        (Reason::LastHolder, _) => "Somebody has to keep this role",
        (Reason::SeatsFull, _) => "There is no free seat",
        (Reason::RoleInUse, _) => "Somebody still has this role",
        (Reason::RoleExists, _) => "That name is taken",
        (Reason::NotEligible, _) => "They cannot have this role yet",
        (Reason::MissingContext | Reason::ConditionFailed, _) => "That depends on a condition",
        (Reason::OutcomeUnknown, _) => "The change may or may not have been made",
        (_, Code::PermissionDenied | Code::Unauthenticated) => "That is not allowed",
        (_, Code::InvalidArgument) => "Something needs correcting",
        (_, Code::NotFound) => "Not found",
        (_, Code::AlreadyExists | Code::FailedPrecondition) => "That cannot be done",
        (_, Code::ResourceExhausted | Code::Unavailable) => "The service is not available just now",
        (_, Code::Internal) => "Something went wrong",
    }
}

/// What a failure of the server's says, if this is one. Its own message is for the operator, and goes to the log.
pub fn apology(error: &Error) -> Option<&'static str> {
    let apology = match (error.reason(), error.code()) {
        (Reason::OutcomeUnknown, _) => "Look at the list before you try again.",
        (_, Code::ResourceExhausted | Code::Unavailable) => "Nothing was changed. Try again in a moment.",
        (_, Code::Internal) => "The cause is in the server's log.",
        _ => return None,
    };
    tracing::warn!("the console could not answer: {error}");
    Some(apology)
}

/// The title and the text of a page that could not be made.
pub fn failure(error: &Error) -> (&'static str, String) {
    (gist(error.reason()), apology(error).map_or_else(|| sentence(error.message(), &Names::default()), str::to_owned))
}

/// What was just done. A link can carry only the key, so nobody can make a page say anything else.
pub fn news(key: &str) -> Option<&'static str> {
    Some(match key {
        "added" => "The role was given.",
        "changed" => "The role was changed.",
        "revoked" => "The role was taken away.",
        "transferred" => "Ownership was transferred.",
        "suspended" => "The member was suspended.",
        "reinstated" => "The member was reinstated.",
        "removed" => "The member was removed.",
        "left" => "You have left.",
        "withdrawn" => "The invitation was revoked.",
        "created" => "The role was created.",
        "updated" => "The role was updated.",
        "renamed" => "The role was renamed.",
        "deleted" => "The role was deleted.",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_of_a_policy_read_as_words() {
        assert_eq!(["org_admin", "SRE_lead", "éditeur"].map(title), ["Org admin", "SRE_lead", "Éditeur"]);
        assert_eq!(["case_entity", "key", "box"].map(|ty| count(2, ty)), ["2 case entities", "2 keys", "2 boxes"]);
        assert_eq!([0, 999, 1000, 1_234_567].map(number), ["0", "999", "1,000", "1,234,567"]);
    }
}
