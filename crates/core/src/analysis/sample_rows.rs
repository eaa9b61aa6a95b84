//! The rows of a sample's resources. Their fields name the sample's other resources, and their values are left open.

use super::sample::EXAMPLE;
use crate::model::{Context, Object, Subject};
use crate::policy::{FieldId, FieldKind, Policy, RelationId, TypeId};

/// The links of `ty` that are fields, and that can hold for the subject whom they name.
pub fn naming_fields(policy: &Policy, ty: TypeId) -> impl Iterator<Item = (FieldId, RelationId)> {
    let links = policy.fields_of(ty).filter(|(_, field)| matches!(field.kind, FieldKind::Link(_)));
    let links = links.filter_map(move |(id, field)| Some((id, policy.find_relation(&policy[ty], &field.name)?)));
    links.filter(|(_, link)| !policy[policy[*link].slot].feeds.is_empty())
}

/// Whoever `field` names in the sample, and no other field does.
pub fn named_by(policy: &Policy, field: FieldId) -> Option<Subject> {
    let ty = policy[policy[field].kind.target()?].name.clone();
    Some(Object { ty, id: format!("field {}", field.0).into() }.into())
}

/// The row of the resource of type `ty`, when `subject` is asked about.
pub fn row(policy: &Policy, ty: TypeId, subject: &Subject) -> Context {
    let links = policy.fields_of(ty).filter(|(_, field)| matches!(field.kind, FieldKind::Link(_)));
    let value = |field: FieldId| {
        if named_by(policy, field).as_ref() == Some(subject) { subject.object.id.as_str() } else { EXAMPLE }
    };
    links.map(|(id, field)| (field.name.to_string(), value(id).into())).collect()
}
