//! What a policy says about writes, compiled. `crate::rules` enforces it.

use smol_str::SmolStr;

use super::{RelationId, SlotId, TypeId};

/// Which actors may make a write. Operators always may.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Needs {
    #[default]
    Operator,
    Anyone,
    Slot(SlotId),
}

/// Who may give, take and offer a role.
#[derive(Clone, Copy, Debug, Default)]
pub struct Authority {
    pub assign: Needs,
    pub revoke: Needs,
    /// Taking the role by giving another, or by shortening it.
    pub replace: Needs,
    pub invite: Needs,
}

#[derive(Clone, Debug, Default)]
pub struct Role {
    /// 1 is the highest.
    pub rank: Option<u16>,
    /// How many permanent, direct holders must remain.
    pub keep: u16,
    /// The roles that it includes, directly or not, and itself.
    pub includes: Vec<RelationId>,
    /// What a subject must hold to be given it.
    pub eligible: Option<SlotId>,
    pub authority: Authority,
    /// Whether a holder needs the right to revoke it in order to give it up.
    pub binding: bool,
    /// Its name under the policy before.
    pub renamed_from: Option<SmolStr>,
}

#[derive(Clone, Debug, Default)]
pub struct WriteRules {
    pub create: Needs,
    pub creator_gets: Vec<RelationId>,
    /// Whether the creator may name someone else to get those roles.
    pub names_owner: bool,
    /// Whether the creator may go without them, and off the record.
    pub creates_anonymously: bool,
    /// For custom roles, and for roles that say nothing themselves.
    pub authority: Authority,
    pub default_role: Option<RelationId>,
    pub remove: Needs,
    /// What whoever removes a last holder may do with what they leave.
    pub names_successor: bool,
    pub deletes_unshared: bool,
    /// Any one will do.
    pub list_members: Vec<Needs>,
    /// Any one will do.
    pub member_details: Vec<Needs>,
    /// For each type of child, or for all. `None` leaves it to `list_members`.
    pub list_children: Option<Vec<(Option<TypeId>, Needs)>>,
    /// `None` leaves it to the nearest ancestor that has a rule.
    pub audit: Option<Needs>,
    pub delete: Needs,
    /// Whether a deleted resource's children move up a level instead of going with it.
    pub keeps_contents: bool,
    /// Any one will do.
    pub moves: Vec<Move>,
    pub custom_roles: Needs,
    pub escalation: Escalation,
    pub mask: Option<Mask>,
}

impl WriteRules {
    /// Any one will do for listing the roles: whoever picks one, or edits one, may see what there is.
    pub fn listing_roles(&self) -> impl Iterator<Item = Needs> {
        self.list_members.iter().copied().chain([self.authority.assign, self.authority.invite, self.custom_roles])
    }

    /// Any one will do for listing the children of type `child`.
    pub fn listing_children(&self, child: TypeId) -> Vec<Needs> {
        let Some(rules) = &self.list_children else { return self.list_members.clone() };
        rules.iter().filter(|(ty, _)| ty.is_none_or(|ty| ty == child)).map(|(_, needs)| *needs).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Move {
    /// Judged where the resource is.
    pub needs: Needs,
    /// Judged on a new resource in the place where it goes.
    pub into: Needs,
    /// A slot of the old and the new parent, by type, that nobody but the actor may hold.
    pub unshared: Vec<(TypeId, SlotId)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Escalation {
    #[default]
    Guarded,
    GuardedUnless(SlotId),
    Off,
}

/// A parent's grants are copied to its contents at set moments, rather than inherited.
#[derive(Clone, Debug)]
pub struct Mask {
    pub from: Vec<TypeId>,
    /// Only a move by a holder of this role changes grants, and the mover keeps it.
    pub owner: RelationId,
}
