//! The shape of a policy file. The comments here become the JSON Schema's descriptions.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::policy::Word;
use crate::policy::shape::Table;

/// A Rolegate policy.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields, title = "Rolegate policy")]
pub struct PolicyFile {
    /// What this policy is for, in one line.
    pub description: Option<Word>,
    /// Named tests on a request's context, written in CEL.
    #[serde(default)]
    pub conditions: Table<ConditionFile>,
    /// The types of resources and subjects, by name.
    pub types: Table<Option<TypeFile>>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct ConditionFile {
    /// Each parameter's type: bool, string, int, uint, double, bytes, duration, timestamp, ipaddress, any,
    /// list<T> or map<T>.
    pub parameters: Table<Word>,
    /// A CEL expression that gives true or false.
    pub when: Word,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct TypeFile {
    /// What a resource of this type is.
    pub description: Option<Word>,
    /// Groups and parents never cross from one resource of this type to another.
    pub tenant: bool,
    /// The types that a resource of this type may lie in.
    pub parent: Vec<Word>,
    /// Further links to other resources, for "x from link". Each lists the types that it may point at.
    pub links: Table<Vec<Word>>,
    /// Columns of the application's own row, which requests carry and Rolegate does not store. Each is a type, whose
    /// id it has, or bool, string, int or timestamp.
    pub fields: Table<Word>,
    /// Who may hold the roles here, custom ones included: user, user:*, group#member, user with a_condition.
    /// The default is [user].
    pub subjects: Option<Vec<Word>>,
    /// Roles here count only while this expression holds.
    pub requires: Option<Word>,
    /// A subject holds at most one role here, and assigning another replaces it.
    pub one_role_each: bool,
    /// Set to false for subjects that are no people, such as service accounts. They use no seat.
    pub takes_seat: Option<bool>,
    /// What can be done here, by name.
    pub permissions: Table<Option<Or<PermissionFile>>>,
    /// What subjects can be here, by name.
    pub roles: Table<Option<RoleFile>>,
    /// Who may change things. A write that is not named here is for operators only.
    pub rules: RulesFile,
}

/// A short form, which is the text of the long form's main key, or the long form.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum Or<T> {
    Short(Word),
    Long(T),
}

impl<T: From<Word> + Clone> Or<T> {
    pub fn long(&self) -> T {
        match self {
            Self::Short(word) => word.clone().into(),
            Self::Long(long) => long.clone(),
        }
    }
}

macro_rules! short_forms {
    ($($ty:ty: $key:ident),*) => {$(
        impl From<Word> for $ty {
            fn from(word: Word) -> Self {
                Self { $key: Some(word), ..Self::default() }
            }
        }
    )*};
}

short_forms!(PermissionFile: description, CreateFile: needs, RemoveFile: needs, InviteFile: needs, DeleteFile: needs, MoveFile: needs);

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct PermissionFile {
    /// What it lets a subject do.
    pub description: Option<Word>,
    /// An expression that gives it, besides the roles that grant it.
    pub when: Option<Word>,
    /// Permissions that come with it.
    pub implies: Vec<Word>,
    /// Other names for it.
    pub aliases: Vec<Word>,
    /// Allowed checks of it go to the audit log too.
    pub audited: bool,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct RoleFile {
    /// Whom the role is for.
    pub description: Option<Word>,
    /// 1 is the highest. Nobody gives or takes a role that outranks their own best role there.
    #[schemars(range(min = 1))]
    pub rank: Option<u16>,
    /// Roles that its holders hold too.
    pub includes: Vec<Word>,
    /// The permissions that it gives.
    pub grants: Vec<Word>,
    /// Who may hold it, if not the type's subjects.
    pub subjects: Option<Vec<Word>>,
    /// How many permanent, direct holders a resource must keep.
    pub keep: u16,
    /// An expression for who holds it without being assigned.
    pub inherited: Option<Word>,
    /// It counts only while this expression holds.
    pub requires: Option<Word>,
    /// It can be given only to a subject for whom this expression holds at that moment.
    pub eligible: Option<Word>,
    /// What assigning it needs, if not the type's rule.
    pub assign: Option<Word>,
    /// What revoking it needs, if not the same as assigning it.
    pub revoke: Option<Word>,
    /// What inviting to it needs, if not the type's rule.
    pub invite: Option<Word>,
    /// Set to false if holders may not give it up by themselves.
    pub leave: Option<bool>,
    /// Its earlier name. Applying the policy moves that role's holders and invitations to this one.
    pub renamed_from: Option<Word>,
}

/// Each rule is an expression on the resource, "anyone", or "nobody" for operators only.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct RulesFile {
    /// CreateResource, judged on the new resource in its parent.
    pub create: Option<Or<CreateFile>>,
    /// AssignRole.
    pub assign: Option<Word>,
    /// RevokeRole. The default is the rule for assigning.
    pub revoke: Option<Word>,
    /// RemoveMember, SuspendMember and ReinstateMember.
    pub remove: Option<Or<RemoveFile>>,
    /// Invite, ResendInvite, ListInvites and RevokeInvite.
    pub invite: Option<Or<InviteFile>>,
    /// ListMembers, ListMemberships and ListRoles. The default is whoever may assign a role.
    pub list_members: Option<Word>,
    /// Who sees members' addresses, and who granted a role, when, until when and why. The default is list_members.
    pub member_details: Option<Word>,
    /// ListChildren: one rule, or one for each type of child. The default is the rule for listing members.
    pub list_children: Option<Or<Table<Word>>>,
    /// ListAuditEvents. The default is the rule of the nearest ancestor that has one.
    pub audit: Option<Word>,
    /// DeleteResource.
    pub delete: Option<Or<DeleteFile>>,
    /// MoveResource: one rule, or a list of which any will do.
    #[serde(rename = "move")]
    pub moves: Option<Moves>,
    /// CreateRole, UpdateRole and DeleteRole, with a resource of this type as the scope.
    pub custom_roles: Option<CustomRolesFile>,
    /// The guard against giving or taking more than the actor has. It is on unless this is false.
    pub escalation: Option<EscalationFile>,
    /// Copies a parent's grants on create, move and cascade, instead of inheriting them.
    pub mask: Option<MaskFile>,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct CreateFile {
    /// What the creator needs, such as "projects.create from parent".
    pub needs: Option<Word>,
    /// The roles that the creator gets.
    pub creator_gets: Vec<Word>,
    /// The creator may name someone else to get them.
    pub names_owner: bool,
    /// The creator may ask to get no role, and to be stored nowhere.
    pub anonymous: bool,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct RemoveFile {
    /// What the actor needs.
    pub needs: Option<Word>,
    /// The actor may name who takes over where the subject is the last holder, among those who have a role there.
    pub successor: bool,
    /// The actor may delete what only the subject had a role on.
    pub delete_unshared: bool,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct InviteFile {
    /// What the inviter needs.
    pub needs: Option<Word>,
    /// The role of an invitation that names none.
    pub default_role: Option<Word>,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct DeleteFile {
    /// What the actor needs.
    pub needs: Option<Word>,
    /// What lies in it moves up a level, instead of being deleted with it.
    pub keep_contents: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Moves {
    Several(Vec<Or<MoveFile>>),
    One(Or<MoveFile>),
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct MoveFile {
    /// What the mover needs on the resource, where it is now.
    pub needs: Option<Word>,
    /// What the mover needs on a new resource in the new parent. The default is the rule for creating.
    pub into: Option<Word>,
    /// A permission that nobody but the mover may have on the old parent or the new one.
    pub unshared: Option<Word>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct CustomRolesFile {
    /// What managing custom roles needs.
    pub needs: Word,
    /// The types that custom roles may apply to: this one, or those beneath it.
    pub types: Vec<Word>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
pub enum EscalationFile {
    Switch(bool),
    Except {
        /// An expression for the actors whom the guard does not bind.
        unless: Word,
    },
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct MaskFile {
    /// The parent types whose grants are copied.
    pub from: Vec<Word>,
    /// The role whose holders change grants by moving, and keep it.
    pub owner: Word,
}
