//! The roles that a new policy renames. A renamed role is the same role, and goes by its new name.

use crate::policy::{Policy, SlotId, SlotKind};

/// The role of `old` that `new` renames to `name`.
pub fn former_name<'a>(old: &Policy, new: &'a Policy, ty: &str, name: &str) -> Option<&'a str> {
    let from = new.role(new.find_relation(new.find_type(ty)?, name)?)?.renamed_from.as_deref()?;
    old.role(old.find_relation(old.find_type(ty)?, from)?).map(|_| from)
}

/// What `new` calls a slot of `old`.
pub fn later_name<'a>(old: &'a Policy, new: &'a Policy, slot: SlotId) -> &'a str {
    let name = old[slot].name.as_str();
    let is_role = matches!(old[slot].kind, SlotKind::Role(_));
    let ty = new.find_type(&old[old[slot].ty].name).filter(|_| is_role);
    let mut roles = ty.into_iter().flat_map(|ty| &ty.roles).map(|role| &new[*role]);
    let renamed = roles.find(|it| it.role.as_ref().is_some_and(|role| role.renamed_from.as_deref() == Some(name)));
    renamed.map_or(name, |it| &it.name)
}
