//! The application's row for the resource that a question is about, and what its fields say.
//!
//! Only that one resource has a row. Any other that the question passes through has its stored parent, and the policy
//! reads no other field of it.

use std::borrow::Cow;
use std::sync::LazyLock;

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::row_values::{as_parameter, id_in};
use super::{Asker, Evaluator};
use crate::graph::{Id, NodeId};
use crate::model::{Context, Error, Object, Reason, Result, RowFact, Uncertainty};
use crate::policy::condition::ConditionDef;
use crate::policy::{Field, FieldId, FieldKind, SlotId, TypeId};

pub(super) static NOTHING: LazyLock<Context> = LazyLock::new(Context::new);

/// Which resources have rows.
#[derive(Clone, Copy)]
pub enum Rows<'a> {
    /// Whichever is asked about has this one.
    Asked(&'a Context),
    /// This resource has this one, and the others are unseen.
    Named(&'a Object, &'a Context),
    /// The same, once the place that the row names has been stored.
    Placed(&'a Object, &'a Context),
    /// Whichever is asked about has these values, and is otherwise unseen.
    Supposed(&'a Context),
    /// Each lies where it is stored, and its other fields could have any value.
    Unseen,
}

/// The row of the question in hand.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) ty: TypeId,
    pub(super) values: &'a Context,
    /// Whether a field with no value could have any. Otherwise the request has left it out.
    pub(super) is_open: bool,
    /// Whether its parent and ancestors are the stored ones, whatever it says.
    pub(super) is_placed: bool,
}

impl<'a> Row<'a> {
    /// A kept row may be older than the policy, so a value of another kind counts as left out.
    #[inline]
    fn value(self, field: &Field) -> Option<&'a Value> {
        let fits = |value: &&Value| value.is_null() || value.is_boolean() == (field.kind == FieldKind::Flag);
        self.values.get(field.name.as_str()).filter(fits)
    }
}

/// What a field of a row names.
pub(super) enum Target<'a> {
    Id(Cow<'a, str>),
    Null,
    /// The parent or an ancestor of an unseen row, which is the stored one.
    Stored,
    Unknown,
}

/// Where a `from` leads on the row.
pub(super) enum Hop {
    /// To this resource. If that fails, what holds there allows nothing, but still takes away.
    To(NodeId, Result<bool>),
    Settled(Result<bool>),
    Stored,
}

/// Stands for the id of a subject that has no node.
pub(super) fn fingerprint(id: &str) -> [u8; 16] {
    let hash = Sha256::digest(id);
    std::array::from_fn(|at| hash[at])
}

impl<'a> Evaluator<'a> {
    /// This evaluator, for a question about `node`, which is of type `ty`.
    #[inline]
    pub(super) fn about(&self, node: NodeId, ty: TypeId) -> Self {
        if self.policy()[ty].fields.is_empty() {
            return Self { row: None, ..*self };
        }
        let is_named = |resource: &Object| {
            resource.ty == self.policy()[ty].name
                && (node == NodeId::UNKNOWN || self.graph.id(node) == Id::of(&resource.id))
        };
        let (values, is_open) = match self.rows {
            Rows::Asked(values) => (values, false),
            Rows::Named(resource, values) | Rows::Placed(resource, values) if is_named(resource) => (values, false),
            Rows::Supposed(values) => (values, true),
            Rows::Named(..) | Rows::Placed(..) | Rows::Unseen => (&*NOTHING, true),
        };
        let is_placed = matches!(self.rows, Rows::Placed(..));
        Self { row: Some(Row { ty, values, is_open, is_placed }), ..*self }
    }

    /// The values that the request gives for `node`, if it is about that.
    pub fn row_of(&self, node: NodeId, ty: TypeId) -> Option<&'a Context> {
        self.about(node, ty).row.filter(|row| !row.is_open).map(|row| row.values)
    }

    /// The parent and the ancestors that the row names.
    pub(super) fn places(&self) -> impl Iterator<Item = (FieldId, TypeId, Cow<'a, str>)> {
        let fields = self.row.into_iter().flat_map(|row| self.policy().fields_of(row.ty));
        fields.filter(|(_, field)| field.kind.is_place()).filter_map(|(id, field)| match self.target(id) {
            Target::Id(target) => Some((id, field.kind.target()?, target)),
            _ => None,
        })
    }

    /// Whether the row says where it lies, in place of the stored link.
    pub(super) fn is_placed_by_row(&self) -> bool {
        let parent = self.row.and_then(|row| self.policy().parent_field(row.ty));
        parent.is_some_and(|field| matches!(self.target(field), Target::Id(_) | Target::Null))
    }

    /// Whether only a field that the request has left out could tell the tenant of `node`.
    pub(super) fn is_adrift(&self, node: NodeId) -> bool {
        self.left_out_place().is_some() && self.graph.tenant(node).is_none()
    }

    pub(super) fn left_out_place(&self) -> Option<FieldId> {
        let policy = self.policy();
        let row = self.row.filter(|row| !row.is_open && !row.is_placed && policy[row.ty].is_tenanted)?;
        let is_in_a_tenant =
            |(_, ty, id): (FieldId, TypeId, Cow<'_, str>)| self.graph.tenant(self.graph.lookup(ty, &id)).is_some();
        let mut places = policy.fields_of(row.ty).filter(|(_, field)| field.kind.is_place());
        let (left_out, _) = places.find(|(_, field)| !row.values.contains_key(field.name.as_str()))?;
        (!self.places().any(is_in_a_tenant)).then_some(left_out)
    }

    pub(super) fn target(&self, field: FieldId) -> Target<'a> {
        let field = &self.policy()[field];
        match self.row.and_then(|row| row.value(field)) {
            _ if field.kind.is_place() && self.row.is_some_and(|row| row.is_placed) => Target::Stored,
            Some(value) => id_in(value).map_or(Target::Null, Target::Id),
            None if field.kind.is_place() && self.row.is_none_or(|row| row.is_open) => Target::Stored,
            None => Target::Unknown,
        }
    }

    pub(super) fn lacks(&self, field: FieldId) -> Error {
        let policy = self.policy();
        let ty = &policy[policy[field].ty].name;
        let message = format!("the answer depends on the field {} of {ty}; send it in the row", policy[field].name);
        Error::new(Reason::MissingContext, message)
    }

    /// For a field with no value: what is supposed of `fact`, or else why that is unknown.
    fn suppose(&self, field: FieldId, fact: RowFact) -> Result<bool> {
        match self.future {
            _ if self.row.is_some_and(|row| !row.is_open) => Err(self.lacks(field)),
            Some(future) => future.says(Uncertainty::Row(fact)).or_fail(),
            None => {
                let ty = &self.policy()[self.policy()[field].ty].name;
                let name = &self.policy()[field].name;
                let message = format!("that depends on the field {name} of a {ty} whose row is not in the request");
                Err(Error::new(Reason::MissingContext, message).hanging_on(Uncertainty::Row(fact)))
            }
        }
    }

    pub(super) fn flag(&self, field: FieldId) -> Result<bool> {
        let value = self.row.and_then(|row| row.value(&self.policy()[field]));
        value.map_or_else(|| self.suppose(field, RowFact::Flag { field: field.0 }), |value| Ok(*value == true))
    }

    /// Whether `field` names the asker. `None` leaves it to the stored link.
    pub(super) fn names(&self, asker: Asker, field: FieldId) -> Option<Result<bool>> {
        let target = self.target(field);
        let is_one = asker.set.is_none() && self.policy()[field].kind.target() == Some(asker.ty);
        Some(match target {
            Target::Stored => return None,
            _ if !is_one || asker.is_nameless() => Ok(false),
            Target::Null => Ok(false),
            Target::Id(id) if asker.node == NodeId::UNKNOWN => Ok(asker.fingerprint == Some(fingerprint(&id))),
            Target::Id(id) => Ok(self.graph.id(asker.node) == Id::of(&id)),
            Target::Unknown => self.suppose(field, RowFact::Names { field: field.0, subject: asker.number() }),
        })
    }

    /// Where `slot from field` leads.
    pub(super) fn hop(&self, asker: Asker, field: FieldId, slot: SlotId) -> Hop {
        let ty = self.policy()[slot].ty;
        let kind = self.policy()[field].kind;
        match self.target(field) {
            Target::Stored => Hop::Stored,
            _ if kind.target() != Some(ty) => Hop::Settled(Ok(false)),
            Target::Null => Hop::Settled(Ok(false)),
            Target::Unknown if asker.is_nameless() && self.row.is_some_and(|row| row.is_open) => {
                Hop::Settled(Ok(false))
            }
            Target::Unknown => {
                let fact = RowFact::Follows { field: field.0, slot: slot.0, subject: asker.number() };
                Hop::Settled(self.suppose(field, fact))
            }
            Target::Id(id) => match self.graph.lookup(ty, &id) {
                node if node == NodeId::UNKNOWN || self.is_muted(asker, node) => Hop::Settled(Ok(false)),
                node if matches!(kind, FieldKind::Parent(_)) => Hop::To(node, self.agrees(node).map(|()| true)),
                node => Hop::To(node, Ok(true)),
            },
        }
    }

    /// What `condition` gives, if it reads the row. A field is its parameter, whatever a context says.
    pub(super) fn meets_on_row(&self, condition: &ConditionDef, stored: Option<&Context>) -> Option<Result<bool>> {
        let row = self.row?;
        let mut values = Vec::<(&str, Option<Value>)>::new();
        let mut absent = None;
        for (id, field) in self.policy().fields_of(row.ty).filter(|(_, it)| condition.has_parameter(&it.name)) {
            let value = row.value(field).map(|value| as_parameter(field, value));
            if value == Some(None) {
                return Some(Err(condition.fails_on_null(&field.name)));
            }
            absent = absent.or(value.is_none().then_some(id));
            values.push((&field.name, value.flatten()));
        }
        if values.is_empty() {
            return None;
        }
        // It may be null, which fails the condition even where the expression would not have read it.
        if let Some(field) = absent {
            let stored = Value::Object(stored.cloned().unwrap_or_default()).to_string();
            return Some(self.suppose(field, RowFact::Condition(condition.name.clone(), stored)));
        }
        let request = if self.later().is_some() { &NOTHING } else { self.context };
        let answer = condition.evaluate_with(&|name| match values.iter().find(|(field, _)| *field == name) {
            Some((_, value)) => value.as_ref(),
            None => stored.and_then(|stored| stored.get(name)).or_else(|| request.get(name)),
        });
        Some(match self.later() {
            Some(future) if answer.is_err() => future.doubts(condition, stored).or_fail(),
            _ => answer,
        })
    }
}
