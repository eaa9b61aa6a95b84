//! What the rules know of invitations.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use uuid::Uuid;

use crate::model::{Error, Invite, InviteKey, Object, Reason, Remembered, Removal, Result, SideChange};

/// Invitations, who has used them, who has been removed and what has been asked before: all,
/// or only what a batch of writes needs.
#[derive(Clone, Debug, Default)]
pub struct Invites {
    pub by_id: HashMap<Uuid, Invite>,
    pub used: HashSet<(Uuid, Object)>,
    /// Each with its place in the order that [`Invite::serial`] is in.
    pub removals: HashMap<Removal, i64>,
    /// By key.
    pub requests: HashMap<[u8; 32], Remembered>,
    /// The resources whose open links are all here, unless every one is.
    links_of: Option<HashSet<String>>,
    last_serial: i64,
}

impl Invites {
    pub fn new(invites: Vec<Invite>, used: Vec<(Uuid, Object)>, removals: Vec<(Removal, i64)>) -> Self {
        let serials = invites.iter().map(|invite| invite.serial).chain(removals.iter().map(|(_, serial)| *serial));
        Self {
            last_serial: serials.max().unwrap_or(0),
            by_id: invites.into_iter().map(|invite| (invite.id, invite)).collect(),
            used: used.into_iter().collect(),
            removals: removals.into_iter().collect(),
            requests: HashMap::new(),
            links_of: None,
        }
    }

    #[must_use]
    pub fn with_links_only_to(self, resources: &[String]) -> Self {
        Self { links_of: Some(resources.iter().cloned().collect()), ..self }
    }

    /// The links for anyone to `resources`. Few writes need them, so they are read only when [`Self::lacking`]
    /// says so of the error from this.
    pub fn links_to<'a>(&'a self, resources: &'a IndexSet<Object>) -> Result<impl Iterator<Item = &'a Invite>> {
        let is_unread = |name: &String| self.links_of.as_ref().is_some_and(|read| !read.contains(name));
        let unread: Vec<String> = resources.iter().map(Object::to_string).filter(is_unread).collect();
        if !unread.is_empty() {
            return Err(Error::new(Reason::NotReady, "some invitations have not been read").about(unread));
        }
        Ok(self.by_id.values().filter(|invite| invite.email.is_none() && resources.contains(&invite.resource)))
    }

    /// The resources whose links a write needs before it can be judged, if that is what `error` says.
    pub fn lacking(error: &Error) -> &[String] {
        if error.reason() == Reason::NotReady { error.resources() } else { &[] }
    }

    pub fn find(&self, key: InviteKey) -> Result<&Invite> {
        let (found, missing) = match key {
            InviteKey::Token(token) => {
                (self.by_id.values().find(|it| it.token_hash == token), "this token; ask for a new one")
            }
            InviteKey::Id(id) => (self.by_id.get(&id), "this id"),
        };
        found.ok_or_else(|| Error::new(Reason::InviteNotFound, format!("no invitation has {missing}")))
    }

    /// By id, which is the order in which they were made.
    pub fn addressed_to(&self, email: &str) -> Vec<&Invite> {
        let mut found: Vec<&Invite> = self.by_id.values().filter(|invite| invite.is_for(email)).collect();
        found.sort_unstable_by_key(|invite| invite.id);
        found
    }

    pub fn used_by(&self, subject: &Object) -> impl Iterator<Item = &Invite> {
        self.used.iter().filter(move |(_, user)| user == subject).filter_map(|(id, _)| self.by_id.get(id))
    }

    /// The invitations that `subject` sent or was sent.
    fn of_person(&self, subject: &Object, email: Option<&str>) -> HashSet<Uuid> {
        let is_theirs = |invite: &&Invite| {
            invite.inviter.as_ref() == Some(subject) || email.is_some_and(|email| invite.is_for(email))
        };
        let accepted = self.used_by(subject).filter(|invite| invite.email.is_some());
        self.by_id.values().filter(is_theirs).chain(accepted).map(|invite| invite.id).collect()
    }

    /// Whether there is anything to erase.
    pub fn mention(&self, subject: &Object, email: Option<&str>) -> bool {
        self.used_by(subject).next().is_some() || !self.of_person(subject, email).is_empty()
    }

    pub fn apply(&mut self, change: &SideChange) {
        self.last_serial += 1;
        match change {
            SideChange::Create(invite) => {
                self.by_id.insert(invite.id, Invite { serial: self.last_serial, ..(**invite).clone() });
            }
            SideChange::Use { id, subject } => {
                self.by_id.get_mut(id).into_iter().for_each(|invite| invite.uses += 1);
                self.used.insert((*id, subject.clone()));
            }
            SideChange::Resend(invite) => drop(self.by_id.insert(invite.id, (**invite).clone())),
            SideChange::RenameRole { resource_type, scope, from, to } => {
                let mut places = HashSet::new();
                for invite in self.by_id.values_mut() {
                    if invite.role == *from && invite.resource.ty == *resource_type && invite.role_scope == *scope {
                        invite.role = to.clone();
                        places.insert(invite.resource.clone());
                    }
                }
                let follows =
                    |(it, _): &(Removal, i64)| it.role.as_ref() == Some(from) && places.contains(&it.resource);
                for (removal, serial) in self.removals.clone().into_iter().filter(follows) {
                    let latest = self.removals.entry(Removal { role: Some(to.clone()), ..removal }).or_insert(serial);
                    *latest = serial.max(*latest);
                }
            }
            SideChange::Remember(request) => drop(self.requests.insert(request.id.key, request.clone())),
            SideChange::Label(_) | SideChange::LearnAddress { .. } | SideChange::Unlabel(_) => {}
            SideChange::OpenSession(..) | SideChange::EndSessions(_) => {}
            SideChange::Revoke(id) => self.by_id.get_mut(id).into_iter().for_each(|invite| invite.revoked = true),
            SideChange::RevokeRole { scope, role } => {
                for invite in self.by_id.values_mut() {
                    invite.revoked |= invite.role == *role && invite.role_scope.as_ref() == Some(scope);
                }
            }
            SideChange::Remove(removals) => {
                self.removals.extend(removals.iter().map(|removal| (removal.clone(), self.last_serial)))
            }
            SideChange::Drop(_) if self.by_id.is_empty() => {}
            SideChange::Drop(resources) => {
                let gone: HashSet<&Object> = resources.iter().collect();
                self.by_id.retain(|_, invite| !gone.contains(&invite.resource));
            }
            SideChange::Erase { subject, email } => {
                let theirs = self.of_person(subject, email.as_deref());
                self.by_id.retain(|id, _| !theirs.contains(id));
                self.used.retain(|(_, user)| user != subject);
            }
        }
    }
}
