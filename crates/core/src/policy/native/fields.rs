//! Declares the `fields` of a type.

use super::declared::Declared;
use crate::model::{limits, quoted};
use crate::policy::builder::Builder;
use crate::policy::expr::is_keyword;
use crate::policy::{Field, FieldId, FieldKind, Term, TypeId, Word};

pub fn declare(builder: &mut Builder<'_>, declared: &Declared) {
    let ty = declared.ty;
    let fields = &declared.file.fields.0;
    if let Err(error) = limits::at_most(fields.len(), limits::FIELDS, "fields") {
        return builder.error(declared.name.place, error);
    }
    for (name, kind) in fields {
        let Some(kind) = read_kind(builder, ty, name, kind) else { continue };
        if let Some(fault) = fault(builder, ty, &name.text, kind) {
            builder.error(name.place, format_args!("the field {} {fault}", quoted(&name.text)));
            continue;
        }
        let field = FieldId::at(builder.policy.fields.len());
        builder.policy.fields.push(Field { name: name.text.as_str().into(), ty, kind, place: name.place });
        builder.policy[ty].fields.push(field);
        let link = match kind {
            FieldKind::Parent(_) => builder.policy[ty].parent,
            FieldKind::Link(_) => {
                let link = builder.declare_relation(ty, name, None);
                let slot = builder.policy[link].slot;
                builder.policy[slot].terms.push(Term::Direct(link));
                Some(link)
            }
            _ => None,
        };
        link.into_iter().for_each(|link| builder.policy[link].field = Some(field));
    }
}

fn read_kind(builder: &mut Builder<'_>, ty: TypeId, name: &Word, kind: &Word) -> Option<FieldKind> {
    const VALUES: [(&str, FieldKind); 4] = [
        ("bool", FieldKind::Flag),
        ("string", FieldKind::String),
        ("int", FieldKind::Int),
        ("timestamp", FieldKind::Timestamp),
    ];
    let policy = &builder.policy;
    if let Some((_, value)) = VALUES.iter().find(|(word, _)| *word == kind.text) {
        return Some(*value);
    }
    let Some(target) = policy.find_type(&kind.text) else {
        let known = VALUES.iter().map(|(word, _)| *word).chain(policy.types.iter().map(|ty| ty.name.as_str()));
        builder.diagnostics.unknown("kind of field", kind, "", known);
        return None;
    };
    Some(if name.text == "parent" {
        FieldKind::Parent(target.id)
    } else if name.text == target.name && policy.ancestor_types(ty).contains(&target.id) {
        FieldKind::Ancestor(target.id)
    } else {
        FieldKind::Link(target.id)
    })
}

fn fault(builder: &Builder<'_>, ty: TypeId, name: &str, kind: FieldKind) -> Option<String> {
    let policy = &builder.policy;
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    let lies_in = |target: TypeId| policy.parent_types(ty).any(|parent| parent == target);
    Some(match kind {
        _ if name.is_empty() || name.len() > limits::NAME_BYTES || !is_plain => {
            format!("must have from 1 to {} letters, digits and underscores", limits::NAME_BYTES)
        }
        _ if name == "id" => "is the resource's own id, which every row has; leave it out".to_owned(),
        _ if name == "self" || is_keyword(name) => "is a reserved word; choose another name".to_owned(),
        FieldKind::Parent(_) if policy[ty].is_tenant => "cannot be on a tenant, whose place is stored".to_owned(),
        FieldKind::Parent(target) if lies_in(target) => return None,
        _ if name == "parent" => format!("must be one of the types under \"parent\" of {}", policy[ty].name),
        _ if policy[ty].find(name).is_some() => "has the name of a role, a link or a permission".to_owned(),
        FieldKind::Flag if policy.find_condition(name).is_some() => "has the name of a condition".to_owned(),
        _ if policy
            .ancestor_types(ty)
            .iter()
            .any(|it| policy[*it].name == name && kind != FieldKind::Ancestor(*it)) =>
        {
            format!("has the name of an ancestor, so its kind must be {name}")
        }
        _ => return None,
    })
}
