//! Declares the parts of a policy, for both front ends, and reports names that clash or do not exist.
//!
//! A front end declares every type, then every name on every type, and only then defines them.

use hashbrown::HashMap;

use super::condition::{ConditionDef, ConditionSpec};
use super::expr::{SubjectSpec, is_keyword};
use super::numbering::Numbering;
use super::{
    Accepted, Diagnostics, Kind, KindId, Place, Policy, Relation, RelationId, Role, Slot, SlotId, SlotKind, Subjects,
    Type, TypeId, Word,
};
use crate::model::{limits, quoted};

pub struct Builder<'a> {
    pub policy: Policy,
    pub diagnostics: &'a mut Diagnostics,
    /// Whether the native language is being read, with `self`, conditions and ancestors in expressions.
    pub native: bool,
    /// Whether roles are being defined, rather than permissions or rules.
    pub in_roles: bool,
    /// Where each slot was written.
    pub places: Vec<Place>,
    /// The slots made for `name from ancestor`, by the type that needs it, the ancestor's slot.
    pub(super) climbs: HashMap<(TypeId, SlotId), SlotId>,
    numbering: Numbering,
}

/// Puts `item` at `index`, leaving gaps before it if need be.
fn put<T: Default>(items: &mut Vec<T>, index: usize, item: T) {
    items.resize_with(items.len().max(index + 1), T::default);
    items[index] = item;
}

impl<'a> Builder<'a> {
    pub fn new(diagnostics: &'a mut Diagnostics, numbering: Numbering) -> Self {
        Self {
            policy: Policy::default(),
            diagnostics,
            native: false,
            in_roles: false,
            places: Vec::new(),
            climbs: HashMap::new(),
            numbering,
        }
    }

    pub fn finish(self) -> Policy {
        let mut totals = vec![
            limits::at_most(self.policy.kinds.len(), limits::SUBJECT_KINDS, "types and subject sets"),
            limits::at_most(self.policy.relations.len(), limits::RELATIONS, "roles and links"),
        ];
        totals.extend(self.policy.types.iter().map(|ty| {
            let unit = format!("roles, permissions and parts of expressions on {}", ty.name);
            limits::at_most(ty.slots.len(), limits::SLOTS_PER_TYPE, &unit)
        }));
        for error in totals.into_iter().filter_map(Result::err) {
            self.diagnostics.error(Place::default(), error);
        }
        self.policy
    }

    pub fn error(&mut self, place: Place, message: impl std::fmt::Display) {
        self.diagnostics.error(place, message);
    }

    /// Reports a name that has characters beyond letters, digits and `marks`, or that the grammar uses.
    fn check_name(&mut self, name: &Word, marks: &str, most: usize, reserved_in_openfga: &[&str]) {
        let text = name.text.as_str();
        let reserved = if self.native { &["anyone", "nobody", "self", "but", "not"] } else { reserved_in_openfga };
        if let Err(error) = limits::at_most(text.len(), most, "bytes in a name") {
            self.error(name.place, error);
        } else if text.is_empty() || !text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c)) {
            self.error(name.place, format_args!("{} may have only letters, digits and any of {marks}", quoted(text)));
        } else if is_keyword(text) || reserved.contains(&text) {
            self.error(name.place, format_args!("{} is a reserved word; choose another name", quoted(text)));
        }
    }

    pub fn declare_type(&mut self, name: &Word) -> Option<TypeId> {
        let most = if self.native { limits::NAME_BYTES } else { limits::OPENFGA_TYPE_BYTES };
        self.check_name(name, "_-./", most, &["self", "this"]);
        let id = TypeId::at(self.numbering.kinds.get(&name.text).copied().unwrap_or(self.policy.types.len()));
        if self.policy.type_names.try_insert(name.text.as_str().into(), id).is_err() {
            self.error(name.place, format_args!("the type {} is defined twice", quoted(&name.text)));
            return None;
        }
        self.policy.written.push(id);
        put(&mut self.policy.types, id.index(), Type { id, name: name.text.as_str().into(), ..Type::default() });
        put(&mut self.policy.kinds, id.index(), Kind { ty: id, set: None });
        Some(id)
    }

    pub fn declare_condition(&mut self, spec: &ConditionSpec) {
        self.check_name(&spec.name, "_-", limits::NAME_BYTES, &[]);
        if self.policy.find_condition(&spec.name.text).is_some() {
            self.error(spec.name.place, format_args!("the condition {} is defined twice", quoted(&spec.name.text)));
        }
        self.policy.conditions.push(ConditionDef::compile(spec, self.diagnostics));
    }

    /// Adds a slot that no request can name.
    pub fn add_slot(&mut self, ty: TypeId, label: &str, kind: SlotKind, place: Place) -> SlotId {
        let id = SlotId::at(self.policy.slots.len());
        let bit = self.policy[ty].slots.len();
        self.policy.slots.push(Slot { ty, bit, name: label.into(), kind, ..Slot::default() });
        self.policy[ty].slots.push(id);
        self.places.push(place);
        id
    }

    /// Lets requests and expressions call `slot` by `name`.
    pub fn name_slot(&mut self, slot: SlotId, name: &Word) {
        self.check_name(name, if self.native { "_-.:" } else { "_-./" }, limits::NAME_BYTES, &["self", "this"]);
        let ty = self.policy[slot].ty;
        if self.policy[ty].names.try_insert(name.text.as_str().into(), slot).is_err() {
            let message = format!("{} is defined twice on {}", quoted(&name.text), self.policy[ty].name);
            self.error(name.place, message);
        }
    }

    pub fn declare_permission(&mut self, ty: TypeId, name: &Word, grantable: bool) -> SlotId {
        let slot = self.add_slot(ty, &name.text, SlotKind::Permission { grantable }, name.place);
        self.name_slot(slot, name);
        self.policy[ty].permissions.push(slot);
        slot
    }

    /// Declares a role or, with no `role`, a link.
    pub fn declare_relation(&mut self, ty: TypeId, name: &Word, role: Option<Role>) -> RelationId {
        let number = self.numbering.relations.get(&format!("{}#{}", self.policy[ty].name, name.text));
        let id = RelationId::at(number.copied().unwrap_or(self.policy.relations.len()));
        let kind = if role.is_some() { SlotKind::Role(id) } else { SlotKind::Link(id) };
        let slot = self.add_slot(ty, &name.text, kind, name.place);
        self.name_slot(slot, name);
        self.policy[ty].roles.extend(role.as_ref().map(|_| id));
        let name = name.text.as_str().into();
        put(
            &mut self.policy.relations,
            id.index(),
            Relation { name, ty, slot, direct: slot, subjects: Subjects::default(), role, field: None },
        );
        id
    }

    pub fn type_named(&mut self, name: &Word) -> Option<TypeId> {
        let found = self.policy.find_type(&name.text).map(|ty| ty.id);
        if found.is_none() {
            self.diagnostics.unknown("type", name, "", self.policy.types.iter().map(|ty| ty.name.as_str()));
        }
        found
    }

    /// The slot of `ty` called `name`, if `pick` takes its kind. Otherwise reports the nearest that it would.
    pub fn pick<T>(
        &mut self,
        ty: TypeId,
        name: &Word,
        what: &str,
        pick: impl Fn(SlotId, SlotKind) -> Option<T>,
    ) -> Option<T> {
        let policy = &self.policy;
        let ty = &self.policy[ty];
        let fits = |name: &str| ty.find(name).and_then(|slot| pick(slot, policy[slot].kind));
        let found = fits(&name.text);
        if found.is_none() {
            let known = ty.names().filter(|name| fits(name).is_some());
            self.diagnostics.unknown(what, name, &format!(" on {}", ty.name), known);
        }
        found
    }

    pub fn slot_named(&mut self, ty: TypeId, name: &Word) -> Option<SlotId> {
        let what = if self.native { "role or permission" } else { "relation" };
        self.pick(ty, name, what, |slot, _| Some(slot))
    }

    pub fn role_named(&mut self, ty: TypeId, name: &Word) -> Option<RelationId> {
        self.pick(ty, name, "role", |_, kind| if let SlotKind::Role(role) = kind { Some(role) } else { None })
    }

    pub fn permission_named(&mut self, ty: TypeId, name: &Word) -> Option<SlotId> {
        self.pick(ty, name, "permission", |slot, kind| matches!(kind, SlotKind::Permission { .. }).then_some(slot))
    }

    pub fn subjects(&mut self, specs: &[SubjectSpec]) -> Subjects {
        let mut subjects = Subjects::default();
        for spec in specs {
            let Some(accepted) = self.accepted(spec) else { continue };
            if subjects.accepted.contains(&accepted) {
                // OpenFGA lets that pass.
                if self.native {
                    self.error(spec.ty.place, format!("{} is listed twice", self.policy.describe(accepted)));
                }
                continue;
            }
            let set = self.policy[accepted.kind].set.map(|set| (accepted.kind, set));
            subjects.sets.extend(set.filter(|set| !subjects.sets.contains(set)));
            subjects.has_wildcard |= accepted.wildcard;
            subjects.accepted.push(accepted);
        }
        subjects
    }

    fn accepted(&mut self, spec: &SubjectSpec) -> Option<Accepted> {
        let ty = self.type_named(&spec.ty)?;
        let kind = match &spec.set {
            None => ty.kind(),
            Some(name) => {
                let set = self.slot_named(ty, name)?;
                let name = format!("{}#{}", self.policy[ty].name, self.policy[set].name);
                let number = *self.numbering.kinds.entry(name).or_insert(self.policy.kinds.len());
                put(&mut self.policy.kinds, number, Kind { ty, set: Some(set) });
                KindId::at(number)
            }
        };
        let condition = spec.condition.as_ref().map(|name| (name, self.policy.find_condition(&name.text)));
        if let Some((name, None)) = condition {
            let known = self.policy.conditions.iter().map(|condition| condition.name.as_str());
            self.diagnostics.unknown("condition", name, "", known);
            return None;
        }
        Some(Accepted { kind, wildcard: spec.wildcard, condition: condition.and_then(|(_, id)| id) })
    }
}
