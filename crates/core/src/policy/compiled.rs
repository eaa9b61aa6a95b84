//! The compiled form of a policy.
//!
//! Everything that can hold on a resource is a *slot*: a role, a link, a permission, or an unnamed part
//! of an expression. A slot holds when any of its [`Term`]s does.

use std::ops::{Index, IndexMut};
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smol_str::SmolStr;

use super::condition::ConditionDef;
use super::{ConditionId, Field, FieldId, KindId, Reading, RelationId, Role, SlotId, TypeId, WriteRules};
use crate::model::{PolicySource, Result};

macro_rules! tables {
    ($($id:ident => $field:ident: $item:ty,)*) => {$(
        impl Index<$id> for Policy {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for Policy {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    )*};
}

tables! {
    TypeId => types: Type,
    SlotId => slots: Slot,
    RelationId => relations: Relation,
    KindId => kinds: Kind,
    ConditionId => conditions: ConditionDef,
    FieldId => fields: Field,
}

#[derive(Debug, Default)]
pub struct Policy {
    pub source: PolicySource,
    pub description: String,
    /// This, `relations` and `kinds` are by number, and may have gaps: entries with no name.
    pub types: Vec<Type>,
    pub slots: Vec<Slot>,
    pub relations: Vec<Relation>,
    pub kinds: Vec<Kind>,
    pub conditions: Vec<ConditionDef>,
    pub fields: Vec<Field>,
    /// Whether gaining a relationship can ever take access away.
    pub has_exclusions: bool,
    /// The types in no tenant whose relationships can lead into one, each with the type that they lead to.
    pub bridges: Vec<(TypeId, TypeId)>,
    /// The permissions whose allowed checks are recorded.
    pub audited: Vec<SlotId>,
    /// The types that define custom roles.
    pub scopes: Vec<TypeId>,
    /// The relations that can lead to the losing side of a `but not`, and whether a custom role can.
    pub(super) blocking: OnceLock<(FixedBitSet, bool)>,
    pub(super) written: Vec<TypeId>,
    pub(super) type_names: HashMap<SmolStr, TypeId>,
}

#[derive(Debug, Default)]
pub struct Type {
    pub id: TypeId,
    pub name: SmolStr,
    pub description: String,
    pub slots: Vec<SlotId>,
    /// Roles in the order written.
    pub roles: Vec<RelationId>,
    /// Permissions in the order written.
    pub permissions: Vec<SlotId>,
    /// Roles and permissions by name, which is the order of replies.
    pub sorted: Vec<SlotId>,
    /// The link that places a resource in the hierarchy.
    pub parent: Option<RelationId>,
    /// The columns of the application's row, in the order written.
    pub fields: Vec<FieldId>,
    /// The parent links that may point at this type.
    pub children: Vec<RelationId>,
    pub is_tenant: bool,
    /// Whether it is a tenant, or can lie in one.
    pub is_tenanted: bool,
    /// Whether one can be given a role as itself, as a person is, and so in any tenant.
    pub holds_roles: bool,
    /// Whether one can be the subject of a relationship inside a tenant.
    pub is_named_in_tenants: bool,
    /// Whether its subjects use no seat, because they are no people.
    pub is_seatless: bool,
    /// Whether it is a person who can also lie in a tenant, as that tenant's record of them.
    pub is_record: bool,
    pub one_role_each: bool,
    /// What every role here requires, custom ones included.
    pub gate: Option<SlotId>,
    /// The type whose resources define custom roles for this one.
    pub custom_scope: Option<TypeId>,
    /// Who may hold a custom role here.
    pub custom_subjects: Subjects,
    pub rules: WriteRules,
    /// Each distinct way to hold a role or permission here, with the slots that it gives.
    pub sources: Vec<(Term, FixedBitSet)>,
    pub(super) names: HashMap<SmolStr, SlotId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SlotKind {
    Role(RelationId),
    Link(RelationId),
    /// `grantable` when it has no rule of its own, so that a custom role may carry it.
    Permission {
        grantable: bool,
    },
    /// What a write needs.
    Rule,
    /// What roles need in order to count. It gives nothing by itself.
    Requirement,
    #[default]
    Part,
}

#[derive(Debug, Default)]
pub struct Slot {
    pub ty: TypeId,
    /// Its position in [`Type::slots`], and its bit in the type's bit sets.
    pub bit: usize,
    /// The name, or for an unnamed slot its expression.
    pub name: SmolStr,
    pub description: String,
    pub aliases: Vec<String>,
    pub kind: SlotKind,
    pub terms: Vec<Term>,
    /// The terms of every slot that this one covers, with no [`Term::Slot`] left.
    pub plan: Vec<Term>,
    /// The slots of the same type that hold whenever this one does, itself included.
    pub gives: FixedBitSet,
    /// Whether a custom role can give it.
    pub customizable: bool,
    /// Where holding this slot may lead.
    pub feeds: Vec<Feed>,
    /// Whether holding it can lead to the losing side of a `but not`, however far away.
    pub may_restrict: bool,
    /// Whether it can lead to either side of one.
    pub meets_exclusion: bool,
    pub(super) inputs: OnceLock<FixedBitSet>,
    pub(super) guard_shortcuts: OnceLock<GuardShortcuts>,
    pub(super) reading: OnceLock<Result<Reading>>,
}

/// How a new resource with nothing of its own differs from a real one beside it, for someone who comes to hold a
/// slot there. Where it does not, a guard need not visit the real ones.
#[derive(Clone, Copy, Debug)]
pub struct GuardShortcuts {
    /// A `but not` there or beneath may apply on a real one, and not on the new one.
    pub varies: bool,
    /// That may be so even on a real one that is not [marked](crate::graph::Graph::marked_children).
    pub varies_unmarked: bool,
    /// A real one may be part of a set or the target of a link, and so lead further.
    pub leads_aside: bool,
    /// The same, counting the roles that wake when a requirement is met.
    pub wakes_aside: bool,
    /// Whoever holds the slot has all that it leads to: no `but not` and no requirement stands in the way.
    pub is_plain: bool,
    /// It can lead to a requirement or to one side of an `and`, and so give effect to a role that is held already.
    pub may_wake: bool,
    /// It is handed down to a requirement, to what has one, to one side of an `and`, or to a block with an exemption.
    pub joins_beneath: bool,
    /// It leads, through a field that names its resource, to one side of an `and`.
    pub joins_by_field: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A stored relationship to the subject, to a wildcard, or to a set that has the subject.
    Direct(RelationId),
    Slot(SlotId),
    /// A slot of a linked resource, for each type that the link may point at.
    From(RelationId, std::sync::Arc<[(TypeId, SlotId)]>),
    /// All of these. The first rests on a relationship, so listings can start from it.
    All(std::sync::Arc<[SlotId]>),
    /// The first but not the second.
    Except(SlotId, SlotId),
    /// The subject is the resource.
    Oneself,
    /// A condition on the request's context. `on_role` if it is part of what makes a role count.
    Condition {
        id: ConditionId,
        on_role: bool,
    },
    /// The subject is a set. A requirement is on each member, so a set as such passes it.
    IsSet,
    /// A `bool` field is true.
    Flag(FieldId),
    /// `target` on the ancestor that the row names. Where there is no row, `climb` finds that ancestor by stored links.
    Ancestor {
        field: FieldId,
        target: SlotId,
        climb: SlotId,
    },
}

/// The reverse of a [`Term`]: one step from a slot that holds towards another that may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    /// This slot of the same resource holds too.
    Union(SlotId),
    /// This slot holds if the other operands of its `and` do.
    Operand(SlotId),
    /// This slot holds unless its `but not` applies.
    Unless(SlotId),
    /// This slot is lost.
    Excludes(SlotId),
    /// This slot holds on the resources that point here through the link.
    Linked(RelationId, SlotId),
    /// The holders are a set, which may be the subject of relationships.
    Set(KindId),
}

/// A role or a link: something that is stored, unless it is a field.
#[derive(Debug, Default)]
pub struct Relation {
    pub name: SmolStr,
    pub ty: TypeId,
    /// The slot of its name: held directly, inherited or included.
    pub slot: SlotId,
    /// The slot that has its [`Term::Direct`].
    pub direct: SlotId,
    pub subjects: Subjects,
    /// `None` for a link.
    pub role: Option<Role>,
    /// The field that stands for this link in a row. Of such links, only that to the parent is also stored.
    pub field: Option<FieldId>,
}

/// Who may be the subject of a relation.
#[derive(Clone, Debug, Default)]
pub struct Subjects {
    pub accepted: Vec<Accepted>,
    /// The accepted sets, once each.
    pub sets: Vec<(KindId, SlotId)>,
    pub has_wildcard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Accepted {
    pub kind: KindId,
    pub wildcard: bool,
    pub condition: Option<ConditionId>,
}

/// A form of subject: `user`, or `group#member`.
#[derive(Debug, Default)]
pub struct Kind {
    pub ty: TypeId,
    pub set: Option<SlotId>,
}
