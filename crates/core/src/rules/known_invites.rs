//! What the rules know of invitations.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use uuid::Uuid;

use crate::model::{
    DeletedTenant, Error, Invite, InviteKey, Object, Reason, Remembered, Removal, Result, SideChange, Time,
};

/// Invitations, who has used them, who has been removed, which tenants were deleted and what has been asked before:
/// all, or only what a batch of writes needs.
#[derive(Clone, Debug, Default)]
pub struct Invites {
    pub by_id: HashMap<Uuid, Invite>,
    pub used: HashSet<(Uuid, Object)>,
    /// Each with its place in the order that [`Invite::serial`] is in.
    pub removals: HashMap<Removal, i64>,
    pub deleted_tenants: HashMap<Object, DeletedTenant>,
    /// The address in each label of those who are being erased. It may be empty.
    pub addresses: Vec<(Object, String)>,
    /// By key.
    pub requests: HashMap<[u8; 32], Remembered>,
    /// The names whose open links, deletion and open sent invitations are all here, unless every one's are.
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
            ..Self::default()
        }
    }

    #[must_use]
    pub fn with_links_only_to(self, resources: &[String]) -> Self {
        Self { links_of: Some(resources.iter().cloned().collect()), ..self }
    }

    /// Those of `names` whose links, deletion or sent invitations have not been read. Few writes need them.
    pub fn unread<'a>(&self, names: impl Iterator<Item = &'a Object>) -> Vec<String> {
        let Some(read) = &self.links_of else { return Vec::new() };
        names.map(Object::to_string).filter(|name| !read.contains(name)).collect()
    }

    /// Has the write judged again, once what [`Self::lacking`] finds in this error has been read.
    pub fn ask_for(unread: Vec<String>) -> Result<()> {
        if unread.is_empty() {
            return Ok(());
        }
        Err(Error::new(Reason::NotReady, "some invitations have not been read").about(unread))
    }

    /// The links for anyone to `resources`.
    pub fn links_to<'a>(&'a self, resources: &'a IndexSet<Object>) -> Result<impl Iterator<Item = &'a Invite>> {
        Self::ask_for(self.unread(resources.iter()))?;
        Ok(self.by_id.values().filter(|invite| invite.email.is_none() && resources.contains(&invite.resource)))
    }

    /// Those of `tenants` that were deleted before.
    pub fn deleted(&self, tenants: &IndexSet<Object>) -> Result<Vec<&DeletedTenant>> {
        Self::ask_for(self.unread(tenants.iter()))?;
        Ok(tenants.iter().filter_map(|tenant| self.deleted_tenants.get(tenant)).collect())
    }

    /// The resources of which a write must know more before it can be judged, if that is what `error` says.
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

    /// Every address that is known to be of `subject`: from their labels, and from the invitations that they accepted.
    pub fn addresses_of(&self, subject: &Object) -> impl Iterator<Item = &String> {
        let labelled = self.addresses.iter().filter(move |(object, _)| object == subject).map(|(_, email)| email);
        labelled.chain(self.used_by(subject).flat_map(|invite| &invite.email)).filter(|email| !email.is_empty())
    }

    /// Whether there is anything of `subject` to erase.
    pub fn mention(&self, subject: &Object, addresses: &[String]) -> bool {
        self.used_by(subject).next().is_some()
            || self.addresses.iter().any(|(object, _)| object == subject)
            || self.by_id.values().any(|invite| is_of_person(invite, subject, addresses))
    }

    fn edit(&mut self, id: &Uuid, edit: impl Fn(&mut Invite)) {
        self.by_id.get_mut(id).into_iter().for_each(edit);
    }

    /// A role that expired earlier bars only the invitations that were made by then.
    fn bar(&mut self, removal: &Removal, expired_at: Option<Time>) {
        let serial = expired_at.map_or(Some(self.last_serial), |end| {
            self.by_id.values().filter(|invite| invite.created_at < end).map(|invite| invite.serial).max()
        });
        if let Some(serial) = serial {
            let latest = self.removals.entry(removal.clone()).or_insert(serial);
            *latest = serial.max(*latest);
        }
    }

    pub fn apply(&mut self, change: &SideChange) {
        self.last_serial += 1;
        match change {
            SideChange::Create(invite) => {
                self.by_id.insert(invite.id, Invite { serial: self.last_serial, ..(**invite).clone() });
            }
            SideChange::Use { id, subject } => {
                self.edit(id, |invite| invite.uses += 1);
                self.used.insert((*id, subject.clone()));
            }
            SideChange::Resend(invite) => drop(self.by_id.insert(invite.id, (**invite).clone())),
            SideChange::RenameRole { resource_type, scope, from, to } => {
                for invite in self.by_id.values_mut() {
                    if invite.role == *from && invite.resource.ty == *resource_type && invite.role_scope == *scope {
                        invite.role = to.clone();
                    }
                }
            }
            SideChange::Remember(request) => drop(self.requests.insert(request.key, request.clone())),
            SideChange::Label { .. } | SideChange::LearnAddress { .. } | SideChange::Unlabel(_) => {}
            SideChange::OpenSession(..) | SideChange::EndSessions(_) => {}
            SideChange::Revoke(id) => self.edit(id, |invite| invite.revoked = true),
            SideChange::Decline(id) => self.edit(id, |invite| {
                invite.revoked = true;
                invite.declined = true;
            }),
            SideChange::Abandon(ids) => ids.iter().for_each(|id| self.edit(id, |invite| invite.abandoned = true)),
            SideChange::RevokeRole { scope, role } => {
                for invite in self.by_id.values_mut() {
                    invite.revoked |= invite.role == *role && invite.role_scope.as_ref() == Some(scope);
                }
            }
            SideChange::Remove(_) | SideChange::Drop(_) if self.by_id.is_empty() => {}
            SideChange::Remove(removals) => removals.iter().for_each(|(removal, end)| self.bar(removal, *end)),
            SideChange::Drop(resources) => {
                let gone: HashSet<&Object> = resources.iter().collect();
                self.by_id.retain(|_, invite| !gone.contains(&invite.resource));
            }
            SideChange::Purge(tenant) => {
                self.by_id.retain(|_, invite| invite.resource != *tenant);
                self.deleted_tenants.get_mut(tenant).into_iter().for_each(|deleted| deleted.owners.clear());
            }
            SideChange::DeleteTenants(tenants) => {
                self.deleted_tenants.extend(tenants.iter().map(|tenant| (tenant.resource.clone(), tenant.clone())));
            }
            SideChange::Erase { subject, addresses, .. } => {
                self.by_id.retain(|_, invite| !is_of_person(invite, subject, addresses));
                self.used.retain(|(_, user)| user != subject);
                self.addresses.retain(|(object, _)| object != subject);
                self.deleted_tenants.values_mut().for_each(|tenant| tenant.owners.retain(|owner| owner != subject));
            }
        }
    }
}

/// Whether `subject`, who has these `addresses`, sent `invite` or was sent it.
fn is_of_person(invite: &Invite, subject: &Object, addresses: &[String]) -> bool {
    invite.inviter.as_ref() == Some(subject) || addresses.iter().any(|address| invite.is_for(address))
}
