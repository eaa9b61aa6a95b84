//! Which members a page has, and in what order. The store does the same in SQL for the rows that it has.

use smol_str::SmolStr;

use super::{Grant, Member, Object, StoredLabel, Subject, Time};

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
    /// The role that it amounts to on the resource that was asked about.
    pub gives: SmolStr,
    pub stored_label: StoredLabel,
    /// What [`MemberOrder::Name`] goes by. Empty in another order.
    pub sort_key: String,
}

impl Listed {
    /// For a grant on the resource itself.
    pub fn of(member: Member) -> Self {
        let gives = member.relationship.grant.relation.clone();
        Self { gives, member, via: None, stored_label: StoredLabel::default(), sort_key: String::new() }
    }

    /// Takes out what its reader may not see: the address and the record of the grant, or only the reason.
    pub fn conceal(&mut self, shows_details: bool, shows_reason: bool) {
        if !shows_details {
            self.stored_label.email.clear();
            self.member = Member::unrecorded(self.member.relationship.grant.clone().permanent());
        }
        if !shows_reason {
            self.member.reason.clear();
        }
    }

    /// The grant behind it.
    pub fn stored(&self) -> Grant {
        let grant = self.member.relationship.grant.clone();
        Grant { subject: self.via.clone().unwrap_or(grant.subject), ..grant }
    }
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
pub struct MemberSelection {
    pub resource: Object,
    /// Of the grants on the resource itself: only those of these roles.
    pub roles: Option<Vec<String>>,
    /// The relations there that are no roles.
    pub links: Vec<String>,
    pub subject: Option<Subject>,
    pub order: MemberOrder,
    pub after: Option<Place>,
    pub now: Time,
}

impl MemberSelection {
    pub fn place(&self, Listed { member, via, sort_key, .. }: &Listed) -> Place {
        let grant = &member.relationship.grant;
        let subject = grant.subject.to_string();
        let first = match self.order {
            MemberOrder::Role => self.resource.to_string(),
            MemberOrder::Name => sort_key.clone(),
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
