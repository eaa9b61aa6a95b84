//! Which members a page has, and in what order. The store does the same in SQL for the rows that it has.

use super::label::{fold, sort_key};
use super::{Caption, Member, Object, Subject, Time};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MemberOrder {
    #[default]
    Role,
    Name,
    Newest,
}

/// One line of a list of members.
#[derive(Clone, Debug)]
pub struct Listed {
    /// The grant, as if it were to this line's subject.
    pub member: Member,
    /// The group that really has it.
    pub via: Option<Subject>,
    pub caption: Caption,
}

/// Where a line falls in its list. No part has a line break in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// What the order is by, and then the role and the subject. By role, it is the resource.
    pub parts: [String; 3],
    /// Empty for a grant to the subject on the resource itself.
    pub origin: String,
}

impl Place {
    pub fn parse(text: &str) -> Option<Self> {
        let mut parts = text.split('\n').map(str::to_owned);
        Some(Self { parts: [parts.next()?, parts.next()?, parts.next()?], origin: parts.next().unwrap_or_default() })
    }

    pub fn text(&self) -> String {
        [self.parts.join("\n"), self.origin.clone()].join("\n").trim_end_matches('\n').to_owned()
    }

    /// Later times come first.
    fn age(time: Time) -> String {
        format!("{:019}", i64::MAX - time.micros().max(0))
    }

    /// When the grant was given, in the order [`MemberOrder::Newest`].
    pub fn time(&self) -> Option<Time> {
        Some(Time::from_micros(i64::MAX.checked_sub(self.parts[0].parse().ok()?)?)).and_then(|it| it.in_range().ok())
    }
}

#[derive(Clone, Debug)]
pub struct Roster {
    pub resource: Object,
    /// Of the grants on the resource itself: only those of these roles.
    pub roles: Option<Vec<String>>,
    /// The relations there that are no roles.
    pub links: Vec<String>,
    pub subject: Option<Subject>,
    /// Folded.
    pub search: Option<String>,
    pub order: MemberOrder,
    pub after: Option<Place>,
    pub now: Time,
}

impl Roster {
    /// With a colon it may be the start of a whole name. Otherwise a type's name would match everyone.
    pub fn searches_type(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.contains(':'))
    }

    pub fn is_found(&self, Listed { member, caption, .. }: &Listed) -> bool {
        let Some(search) = &self.search else { return true };
        let subject = member.relationship.grant.subject.to_string();
        let id = subject.split_once(':').filter(|_| !self.searches_type()).map_or(subject.as_str(), |(_, id)| id);
        [id, &caption.name, &caption.email].into_iter().any(|text| fold(text).contains(search))
    }

    pub fn place(&self, Listed { member, via, caption }: &Listed) -> Place {
        let grant = &member.relationship.grant;
        let subject = grant.subject.to_string();
        let id = || subject.split_once(':').map_or("", |(_, id)| id).to_ascii_lowercase();
        let first = match self.order {
            MemberOrder::Role => self.resource.to_string(),
            MemberOrder::Name => sort_key(&caption.name).unwrap_or_else(id),
            MemberOrder::Newest => Place::age(member.granted_at),
        };
        let origin = match via {
            None if grant.resource == self.resource => String::new(),
            via => format!("{}\t{}", grant.resource, via.as_ref().map(Subject::to_string).unwrap_or_default()),
        };
        Place { parts: [first, grant.relation.to_string(), subject], origin }
    }

    /// The first `most` of `lines` that come after the page before.
    pub fn page(&self, lines: impl IntoIterator<Item = Listed>, most: usize) -> Vec<Listed> {
        let placed = lines.into_iter().map(|line| (self.place(&line), line));
        let mut left: Vec<_> =
            placed.filter(|(place, _)| self.after.as_ref().is_none_or(|after| place > after)).collect();
        if left.len() > most {
            left.select_nth_unstable_by(most, |a, b| a.0.cmp(&b.0));
            left.truncate(most);
        }
        left.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        left.into_iter().map(|(_, line)| line).collect()
    }
}
