//! What the first pass over a policy leaves for the later ones.

use super::file::{PermissionFile, RoleFile, TypeFile};
use crate::policy::{RelationId, SlotId, TypeId, Word};

/// A type whose names exist, but mean nothing yet.
pub struct Declared {
    pub ty: TypeId,
    pub name: Word,
    pub file: TypeFile,
    pub links: Vec<(RelationId, Vec<Word>)>,
    pub permissions: Vec<(SlotId, PermissionFile)>,
    pub roles: Vec<(RelationId, RoleFile)>,
}
