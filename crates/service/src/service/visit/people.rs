//! Whom an actor can choose in a console: those whom they can already list, within the session.
//!
//! A label may show in every tenant. If any id could be typed, giving it a role would tell its name and address.

use indexmap::IndexMap;
use rolegate_core::model::label::check_line;
use rolegate_core::model::search::sort_key;
use rolegate_core::model::{Code, Error, InField, MemberOrder, Object, Result, Search, StoredLabel, Subject};

use super::lists::Page;
use super::place::Visit;
use crate::service::{MemberQuery, Pager};

/// More than this must be searched.
const MOST: usize = 200;
/// How many groups of one type, in one resource, a search goes through.
const GROUPS: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub subject: Subject,
    pub stored_label: StoredLabel,
}

#[derive(Default)]
pub struct Pool {
    /// By name.
    pub candidates: Vec<Candidate>,
    pub has_more: bool,
}

/// What the actor may not list has nobody in it for them.
fn unless_refused<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if matches!(error.code(), Code::PermissionDenied | Code::InvalidArgument) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Visit {
    fn places(&self) -> impl Iterator<Item = &Object> {
        [&self.resource].into_iter().chain(self.outline.trail.iter().rev())
    }

    async fn listed(&self, query: MemberQuery, most: usize) -> Result<Vec<Candidate>> {
        let mut found = Vec::new();
        for place in self.places() {
            let query = MemberQuery { resource: place.clone(), inherited: *place == self.resource, ..query.clone() };
            let listing = self.service.members(self.reader(), query, Pager::first(most)).await;
            let lines = unless_refused(listing)?.into_iter().flat_map(|(listing, _)| Page::from(listing).lines);
            found.extend(lines.map(|line| Candidate {
                subject: line.listed.member.relationship.grant.subject,
                stored_label: line.listed.stored_label,
            }));
        }
        Ok(found)
    }

    /// The sets that a role here could be given to, of the resources that lie in this one or in one above it.
    async fn groups(&self) -> Result<Vec<Candidate>> {
        let policy = &self.policy;
        let ty = self.ty();
        let mut found = Vec::new();
        let subjects = ty.roles.iter().map(|role| &policy[*role].subjects).chain([&ty.custom_subjects]);
        let kinds: IndexMap<_, _> = subjects.flat_map(|it| it.sets.iter().copied()).collect();
        for (kind, set) in kinds {
            for place in self.places() {
                let ty = policy[policy[kind].ty].name.to_string();
                let pager = Pager::first(GROUPS);
                let listing =
                    unless_refused(self.service.children(self.reader(), place.clone(), Some(ty), pager).await)?;
                found.extend(listing.into_iter().flat_map(|it| Page::from(it).lines).map(|child| Candidate {
                    subject: Subject { object: child.resource, set: Some(policy[set].name.clone()) },
                    stored_label: StoredLabel { name: child.name, ..StoredLabel::default() },
                }));
            }
        }
        Ok(found)
    }

    /// `search` may be empty. That of an operator of the whole store may also be any id.
    pub async fn pool(&self, search: &str) -> Result<Pool> {
        let typed = check_line(search).field("search")?;
        let search = Search::parse(typed)?;
        let order = if search.is_some() { MemberOrder::Name } else { MemberOrder::Role };
        let mut found = self.listed(MemberQuery { search: search.clone(), order, ..self.everyone() }, MOST + 1).await?;
        let has_more = found.len() > MOST;
        let matches = |it: &Candidate, search: &Search| search.finds(&it.subject.object, &it.stored_label);
        found.extend(
            self.groups().await?.into_iter().filter(|it| search.as_ref().is_none_or(|search| matches(it, search))),
        );
        if let Ok(subject) = Subject::parse(typed) {
            found.extend(self.candidate(&subject).await.ok());
        }
        found.sort_by_cached_key(|it| {
            (it.stored_label.name.is_empty(), sort_key(&it.stored_label.name), it.subject.clone())
        });
        found.dedup_by(|a, b| a.subject == b.subject);
        let has_more = has_more || found.len() > MOST;
        found.truncate(MOST);
        Ok(Pool { candidates: found, has_more })
    }

    /// Refuses one who is not in the pool, whether or not they exist.
    pub async fn candidate(&self, subject: &Subject) -> Result<Candidate> {
        if self.visitor.has_whole_store() || self.visitor.is(subject) {
            self.policy.type_named(&subject.object.ty).field("subject")?;
            let stored_label = self.service.stored_labels(&[(&subject.object, &self.outline.within)]).await?.pop();
            return Ok(Candidate { subject: subject.clone(), stored_label: stored_label.unwrap_or_default() });
        }
        let mut found = self.listed(MemberQuery { subject: Some(subject.clone()), ..self.everyone() }, 1).await?;
        if found.is_empty() && subject.set.is_some() {
            found = self.groups().await?;
        }
        let unknown = || Error::invalid("is nobody whom you can list here; invite them instead").in_field("subject");
        found.into_iter().find(|it| it.subject == *subject).ok_or_else(unknown)
    }
}
