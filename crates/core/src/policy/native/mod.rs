//! The front end for Rolegate's own language: types, roles and permissions in YAML.

mod declared;
mod fields;
mod file;
mod rules;

use self::declared::Declared;
use self::file::{PolicyFile, TypeFile};
use super::builder::Builder;
use super::condition::ConditionSpec;
use super::expr::{Expr, SubjectSpec};
use super::yaml::Yaml;
use super::{Place, RelationId, Role, SlotId, SlotKind, Subjects, Term, TypeId, Word, shape};
use crate::model::quoted;

/// The JSON Schema of policy files, for editors.
pub fn json_schema() -> serde_json::Value {
    schemars::schema_for!(PolicyFile).to_value()
}

pub fn compile(builder: &mut Builder<'_>) {
    builder.native = true;
    let Some(yaml) = Yaml::parse(builder.diagnostics) else { return };
    let Some(file) = shape::read::<PolicyFile>(&yaml, builder.diagnostics) else { return };
    builder.policy.description = text(file.description.as_ref());
    if file.types.0.is_empty() {
        builder.error(yaml.place, "a policy needs at least one type");
    }
    for (name, condition) in file.conditions.0 {
        builder.declare_condition(&ConditionSpec { name, parameters: condition.parameters.0, body: condition.when });
    }
    let types: Vec<_> =
        file.types.0.into_iter().filter_map(|(name, file)| Some((builder.declare_type(&name)?, name, file))).collect();
    let types: Vec<Declared> =
        types.into_iter().map(|(ty, name, file)| declare(builder, ty, name, file.unwrap_or_default())).collect();
    for declared in &types {
        define_links(builder, declared);
    }
    for declared in &types {
        fields::declare(builder, declared);
    }
    for declared in &types {
        define_permissions(builder, declared);
        builder.in_roles = true;
        define_roles(builder, declared);
        builder.in_roles = false;
        define_eligibility(builder, declared);
        define_renames(builder, declared);
    }
    for declared in &types {
        rules::define(builder, declared);
    }
    for declared in types.iter().filter(|declared| declared.file.subjects.is_some()) {
        builder.policy[declared.ty].custom_subjects =
            subjects(builder, declared.file.subjects.as_ref(), declared.name.place);
    }
    for declared in types.iter().filter(|declared| declared.file.subjects.is_none()) {
        if builder.policy[declared.ty].custom_scope.is_some() {
            builder.policy[declared.ty].custom_subjects = subjects(builder, None, declared.name.place);
        }
    }
}

fn text(word: Option<&Word>) -> String {
    word.map(|word| word.text.trim().to_owned()).unwrap_or_default()
}

fn declare(builder: &mut Builder<'_>, ty: TypeId, name: Word, mut file: TypeFile) -> Declared {
    builder.policy[ty].description = text(file.description.as_ref());
    builder.policy[ty].is_tenant = file.tenant;
    builder.policy[ty].one_role_each = file.one_role_each;
    builder.policy[ty].is_seatless = file.takes_seat == Some(false);
    let mut links = Vec::new();
    if let Some(first) = file.parent.first() {
        let link = builder.declare_relation(ty, &Word::new("parent", first.place), None);
        builder.policy[ty].parent = Some(link);
        links.push((link, file.parent.clone()));
    }
    for (name, targets) in std::mem::take(&mut file.links.0) {
        links.push((builder.declare_relation(ty, &name, None), targets));
    }
    let mut permissions = Vec::new();
    for (name, permission) in std::mem::take(&mut file.permissions.0) {
        let permission = permission.map(|permission| permission.long()).unwrap_or_default();
        let slot = builder.declare_permission(ty, &name, permission.when.is_none());
        builder.policy[slot].description = text(permission.description.as_ref());
        builder.policy.audited.extend(permission.audited.then_some(slot));
        for alias in &permission.aliases {
            builder.name_slot(slot, alias);
            builder.policy[slot].aliases.push(alias.text.clone());
        }
        permissions.push((slot, permission));
    }
    let mut roles = Vec::new();
    for (name, role) in std::mem::take(&mut file.roles.0) {
        let role = role.unwrap_or_default();
        let facts = Role { rank: role.rank, keep: role.keep, binding: role.leave == Some(false), ..Role::default() };
        let relation = builder.declare_relation(ty, &name, Some(facts));
        let slot = builder.policy[relation].slot;
        builder.policy[slot].description = text(role.description.as_ref());
        roles.push((relation, role));
    }
    Declared { ty, name, file, links, permissions, roles }
}

fn define_links(builder: &mut Builder<'_>, declared: &Declared) {
    for (link, targets) in &declared.links {
        let plain = |ty: &Word| SubjectSpec { ty: ty.clone(), set: None, wildcard: false, condition: None };
        builder.policy[*link].subjects = builder.subjects(&targets.iter().map(plain).collect::<Vec<_>>());
        let slot = builder.policy[*link].slot;
        builder.policy[slot].terms.push(Term::Direct(*link));
    }
}

fn define_permissions(builder: &mut Builder<'_>, declared: &Declared) {
    for (slot, permission) in &declared.permissions {
        if let Some(expr) = parse(builder, permission.when.as_ref()) {
            builder.define_grant(*slot, &expr);
        }
    }
    for (slot, permission) in &declared.permissions {
        give(builder, *slot, &permission.implies);
    }
}

/// Makes whoever holds `holder` have each of `permissions`.
fn give(builder: &mut Builder<'_>, holder: SlotId, permissions: &[Word]) {
    for name in permissions {
        if let Some(permission) = builder.permission_named(builder.policy[holder].ty, name) {
            builder.refuse_bypass(permission, name);
            builder.policy[permission].terms.push(Term::Slot(holder));
        }
    }
}

/// A role holds when it is given (assigned, inherited or included) and its requirements are met.
fn define_roles(builder: &mut Builder<'_>, declared: &Declared) {
    let ty = declared.ty;
    let type_gate = gate(builder, ty, declared.file.requires.as_ref());
    builder.policy[ty].gate = type_gate;
    for (relation, role) in &declared.roles {
        let slot = builder.policy[*relation].slot;
        let place = builder.places[slot.index()];
        let gates: Vec<SlotId> = type_gate.into_iter().chain(gate(builder, ty, role.requires.as_ref())).collect();
        let mut given = slot;
        if !gates.is_empty() {
            given = builder.add_slot(ty, &builder.policy[slot].name.clone(), SlotKind::Part, place);
            builder.policy[slot].terms.push(Term::All([given].into_iter().chain(gates).collect()));
        }
        builder.policy[*relation].direct = given;
        builder.policy[given].terms.push(Term::Direct(*relation));
        builder.policy[*relation].subjects =
            subjects(builder, role.subjects.as_ref().or(declared.file.subjects.as_ref()), place);
        if let Some(expr) = parse(builder, role.inherited.as_ref()) {
            builder.define_grant(given, &expr);
        }
        give(builder, slot, &role.grants);
    }
    for (relation, role) in &declared.roles {
        let includes: Vec<RelationId> = role.includes.iter().filter_map(|name| builder.role_named(ty, name)).collect();
        for included in &includes {
            let given = builder.policy[*included].direct;
            let holder = builder.policy[*relation].slot;
            builder.policy[given].terms.push(Term::Slot(holder));
        }
        if let Some(role) = &mut builder.policy[*relation].role {
            role.includes = includes;
        }
    }
}

fn define_eligibility(builder: &mut Builder<'_>, declared: &Declared) {
    for (relation, role) in &declared.roles {
        let eligible = parse(builder, role.eligible.as_ref()).map(|expr| builder.part(declared.ty, &expr, None));
        if let Some(role) = &mut builder.policy[*relation].role {
            role.eligible = eligible;
        }
    }
}

fn define_renames(builder: &mut Builder<'_>, declared: &Declared) {
    let mut seen = Vec::new();
    for (relation, old) in
        declared.roles.iter().filter_map(|(relation, role)| Some((*relation, role.renamed_from.as_ref()?)))
    {
        if builder.policy.find_relation(&builder.policy[declared.ty], &old.text).is_some() {
            builder.error(
                old.place,
                format_args!("{} is still a role or a link here; rename it away first", quoted(&old.text)),
            );
        } else if seen.contains(&&old.text) {
            builder.error(old.place, format_args!("two roles are renamed from {}", quoted(&old.text)));
        }
        seen.push(&old.text);
        builder.policy[relation].role.iter_mut().for_each(|role| role.renamed_from = Some(old.text.as_str().into()));
    }
}

fn gate(builder: &mut Builder<'_>, ty: TypeId, requires: Option<&Word>) -> Option<SlotId> {
    let expr = parse(builder, requires)?;
    let slot = builder.add_slot(ty, &expr.to_string(), SlotKind::Requirement, expr.place());
    let is_test = |leaf: &&Expr| matches!(leaf, Expr::Name(name) if builder.is_test(ty, name));
    // A condition is about the request and a flag about the row, so they bind a set as they bind anyone.
    if !expr.leaves().iter().any(is_test) {
        builder.policy[slot].terms.push(Term::IsSet);
    }
    builder.define(slot, &expr, None);
    Some(slot)
}

fn subjects(builder: &mut Builder<'_>, listed: Option<&Vec<Word>>, place: Place) -> Subjects {
    if listed.is_none() && builder.policy.find_type("user").is_none() {
        builder.error(
            place,
            "roles are held by the type \"user\" unless \"subjects\" says otherwise; define one of the two",
        );
        return Subjects::default();
    }
    let default = vec![Word::new("user", place)];
    let specs: Vec<_> =
        listed.unwrap_or(&default).iter().filter_map(|word| SubjectSpec::parse(word, builder.diagnostics)).collect();
    builder.subjects(&specs)
}

fn parse(builder: &mut Builder<'_>, source: Option<&Word>) -> Option<Expr> {
    Expr::parse(source?, builder.diagnostics)
}
