//! Fields: the columns of the application's own rows, which a policy reads and Rolegate does not store.

use indexmap::IndexSet;
use smol_str::SmolStr;

use super::{ConditionId, Diagnostics, FieldId, Place, Policy, RelationId, Slot, SlotId, Term, Type, TypeId};

#[derive(Debug)]
pub struct Field {
    pub name: SmolStr,
    /// The type whose rows have it.
    pub ty: TypeId,
    pub kind: FieldKind,
    /// Where it was written.
    pub(super) place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// The id of the parent, in place of the stored link.
    Parent(TypeId),
    /// The id of the nearest ancestor of the type whose name it has.
    Ancestor(TypeId),
    /// The id of any other subject or resource.
    Link(TypeId),
    Flag,
    String,
    Int,
    Timestamp,
}

impl FieldKind {
    /// The type of what it names, if it has an id.
    pub fn target(self) -> Option<TypeId> {
        match self {
            Self::Parent(ty) | Self::Ancestor(ty) | Self::Link(ty) => Some(ty),
            Self::Flag | Self::String | Self::Int | Self::Timestamp => None,
        }
    }

    /// Whether it says where the row lies.
    pub fn is_place(self) -> bool {
        matches!(self, Self::Parent(_) | Self::Ancestor(_))
    }
}

impl Policy {
    pub fn fields_of(&self, ty: TypeId) -> impl Iterator<Item = (FieldId, &Field)> {
        self[ty].fields.iter().map(|field| (*field, &self[*field]))
    }

    pub fn find_field(&self, ty: TypeId, name: &str) -> Option<FieldId> {
        self.fields_of(ty).find(|(_, field)| field.name == name).map(|(id, _)| id)
    }

    pub fn parent_field(&self, ty: TypeId) -> Option<FieldId> {
        self[self[ty].parent?].field
    }

    /// The field that `link` is, unless that is the parent.
    pub fn unstored_field(&self, link: RelationId) -> Option<FieldId> {
        self.relations.get(link.index())?.field.filter(|field| !self[*field].kind.is_place())
    }

    /// The kind of `field`, as a policy writes it.
    pub fn field_kind_name(&self, field: FieldId) -> &str {
        match self[field].kind {
            FieldKind::Parent(ty) | FieldKind::Ancestor(ty) | FieldKind::Link(ty) => &self[ty].name,
            FieldKind::Flag => "bool",
            FieldKind::String => "string",
            FieldKind::Int => "int",
            FieldKind::Timestamp => "timestamp",
        }
    }

    /// The fields of `ty` that are parameters of `condition`.
    pub fn fields_in(&self, ty: TypeId, condition: ConditionId) -> impl Iterator<Item = FieldId> {
        let fields = self.fields_of(ty).filter(move |(_, field)| self[condition].has_parameter(&field.name));
        fields.map(|(id, _)| id)
    }

    /// The conditions that `slot` can rest on, whether an expression names them or a relationship carries them.
    pub fn conditions_of(&self, slot: SlotId) -> IndexSet<ConditionId> {
        let mut found = IndexSet::new();
        for input in self.inputs(slot).ones().map(|input| &self.slots[input]) {
            let mut subjects = Vec::from_iter(input.customizable.then(|| &self[input.ty].custom_subjects));
            for term in &input.terms {
                match term {
                    Term::Condition { id, .. } => drop(found.insert(*id)),
                    Term::Direct(relation) | Term::From(relation, _) => subjects.push(&self[*relation].subjects),
                    _ => {}
                }
            }
            found.extend(subjects.iter().flat_map(|it| &it.accepted).filter_map(|accepted| accepted.condition));
        }
        found
    }

    /// The fields of its own type on which `slot` can depend.
    pub fn fields_read(&self, slot: SlotId) -> IndexSet<FieldId> {
        let ty = self[slot].ty;
        if self[ty].fields.is_empty() {
            return IndexSet::new();
        }
        let by_conditions = self.conditions_of(slot).into_iter().flat_map(|condition| self.fields_in(ty, condition));
        self.fields_in_terms(slot).chain(by_conditions).collect()
    }

    fn fields_in_terms(&self, slot: SlotId) -> impl Iterator<Item = FieldId> {
        let inputs = self.inputs(slot).ones().map(|input| &self.slots[input]);
        let own = inputs.filter(move |input| input.ty == self[slot].ty);
        own.flat_map(|input| &input.terms).filter_map(|term| match term {
            Term::Direct(link) | Term::From(link, _) => self[*link].field,
            Term::Flag(field) | Term::Ancestor { field, .. } => Some(*field),
            _ => None,
        })
    }

    /// Whether `name` is a field that some condition reads.
    pub fn is_row_parameter(&self, name: &str) -> bool {
        self.fields.iter().any(|field| field.name == name) && self.conditions.iter().any(|it| it.has_parameter(name))
    }

    /// The slots that are asked about on another resource than the one in a request.
    fn slots_read_from_afar(&self) -> IndexSet<SlotId> {
        let terms = self.slots.iter().flat_map(|slot| &slot.terms);
        let followed = terms.filter(|term| matches!(term, Term::From(..))).flat_map(|term| self.term_operands(term));
        followed.chain(self.kinds.iter().filter_map(|kind| kind.set)).collect()
    }
}

/// Reports the uses of fields that no request could answer.
pub(super) fn check(policy: &Policy, diagnostics: &mut Diagnostics) {
    if policy.fields.is_empty() {
        return;
    }
    for slot in policy.slots_read_from_afar() {
        let Slot { name, ty, .. } = &policy[slot];
        let unstored =
            policy.fields_in_terms(slot).filter(|field| !matches!(policy[*field].kind, FieldKind::Ancestor(_)));
        let by_conditions = policy.conditions_of(slot).into_iter().flat_map(|it| policy.fields_in(*ty, it));
        if let Some(field) = unstored.chain(by_conditions).next().map(|field| &policy[field]) {
            let message = format!(
                "{name} on {} depends on the field {}, but is also read from other resources, whose requests do not \
                 carry this row; let those read a role that needs no field",
                policy[*ty].name, field.name
            );
            diagnostics.error(field.place, message);
        }
    }
    for ty in policy.types_as_written().filter(|ty| !ty.fields.is_empty()) {
        let conditions: IndexSet<ConditionId> = ty.slots.iter().flat_map(|slot| policy.conditions_of(*slot)).collect();
        for (id, field) in policy.fields_of(ty.id) {
            let name = &field.name;
            if ty.is_record && field.kind.target().is_some() {
                let message = format!("a {} is a person's record, so its field {name} cannot be a type", ty.name);
                diagnostics.error(field.place, message);
            }
            if let Some(fault) = place_fault(policy, ty, field) {
                diagnostics.error(field.place, fault);
            }
            for condition in conditions.iter().map(|it| &policy[*it]).filter(|it| !it.takes(field)) {
                let wanted = if field.kind.target().is_some() { "string" } else { policy.field_kind_name(id) };
                let message =
                    format!("the parameter {name} of {} is this field, so it must be {wanted}", condition.name);
                diagnostics.error(field.place, message);
            }
        }
    }
}

/// Why the rows of `ty` cannot say where they lie by `field`, if they cannot.
fn place_fault(policy: &Policy, ty: &Type, field: &Field) -> Option<String> {
    let name = &ty.name;
    let holds_rows_for_good =
        |scope: &TypeId| *scope == ty.id || policy[*scope].is_tenant || policy.has_beneath(*scope, |it| it.is_tenant);
    match field.kind {
        FieldKind::Ancestor(above)
            if policy.parent_field(ty.id).is_none() && policy.parent_types(ty.id).eq([above]) =>
        {
            Some(format!("a {name} lies directly in its {}, so call this field parent", field.name))
        }
        FieldKind::Parent(_) if !ty.children.is_empty() => {
            Some(format!("other resources lie in a {name}, so its own place must be stored; leave this field out"))
        }
        FieldKind::Parent(_) if ty.rules.mask.is_some() => {
            Some(format!("a mask copies grants to each {name} that is stored; inherit them, or leave this field out"))
        }
        FieldKind::Parent(_) => ty.custom_scope.filter(|scope| !holds_rows_for_good(scope)).map(|scope| {
            format!(
                "a {name} could take a custom role out of its {}; define those roles on the tenant",
                policy[scope].name
            )
        }),
        _ => None,
    }
}
