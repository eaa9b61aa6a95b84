//! Reads the values of a row as a request gives them.

use std::borrow::Cow;

use serde_json::Value;

use crate::model::{Context, Error, Object, ObjectRef, Result, Time, check_id, hint, numbers, quoted};
use crate::policy::condition::whole;
use crate::policy::{Field, FieldKind, Policy, Type};

/// The key under which an invitation or a session keeps its row in its context. No parameter has such a name.
const KEPT: &str = "#row";

/// Refuses a key that is no field of `ty`, and a value that is not of its field's kind.
pub fn check_row(policy: &Policy, ty: &Type, row: &Context) -> Result<()> {
    for (name, value) in row {
        let Some(field) = policy.find_field(ty.id, name) else {
            if name == "id" {
                return Err(Error::invalid("\"id\" is no field; the id goes in the resource").in_field("row"));
            }
            let hint = hint(name, policy.fields_of(ty.id).map(|(_, field)| field.name.as_str()));
            return Err(Error::invalid(format!("{} is no field of {}{hint}", quoted(name), ty.name)).in_field("row"));
        };
        check_value(policy, &policy[field], value).map_err(|error| error.in_field(name).in_field("row"))?;
    }
    Ok(())
}

fn check_value(policy: &Policy, field: &Field, value: &Value) -> Result<()> {
    let wanted = match (field.kind, value) {
        (_, Value::Null) | (FieldKind::Flag, Value::Bool(_)) => return Ok(()),
        (_, Value::Number(number)) if !numbers::is_exact(number) => return Err(Error::invalid(numbers::ADVICE)),
        (FieldKind::Flag, _) => "true, false",
        (FieldKind::String, Value::String(text)) if !text.contains('\0') => return Ok(()),
        (FieldKind::String, _) => "text with no NUL character",
        (FieldKind::Int, _) if whole(value).is_some_and(|number| i64::try_from(number).is_ok()) => return Ok(()),
        (FieldKind::Int, _) => "a whole number",
        (FieldKind::Timestamp, Value::String(text)) if Time::parse(text).is_ok_and(Time::is_in_a_row) => return Ok(()),
        (FieldKind::Timestamp, _) => "a time like 2030-01-31T12:00:00Z",
        (FieldKind::Parent(ty) | FieldKind::Ancestor(ty) | FieldKind::Link(ty), _) => match id_in(value) {
            // It would name nobody, and so get past a `but not`.
            Some(id) if id.strip_prefix(policy[ty].name.as_str()).is_some_and(|rest| rest.starts_with(':')) => {
                return Err(Error::invalid(format!("{} starts with its type; send the bare id", quoted(&id))));
            }
            Some(id) => return check_id(&id),
            None => "a bare id, as text or a whole number,",
        },
    };
    Err(Error::invalid(format!("must be {wanted} or null")))
}

/// The id that a field's `value` is, unless that is null.
pub fn id_in(value: &Value) -> Option<Cow<'_, str>> {
    value.as_str().map(Cow::Borrowed).or_else(|| value.as_i64().map(|number| number.to_string().into()))
}

/// The parent that `row` names for `resource`.
pub fn parent_in(policy: &Policy, resource: ObjectRef<'_>, row: &Context) -> Option<Object> {
    let id = id_in(row.get("parent")?).filter(|id| check_id(id).is_ok())?;
    let ty = policy[policy.parent_field(policy.find_type(resource.ty)?.id)?].kind.target()?;
    Some(Object { ty: policy[ty].name.clone(), id: id.into() })
}

/// `value` as the parameter of a condition, unless it is null. A time keeps whole microseconds, as databases do.
pub(super) fn as_parameter(field: &Field, value: &Value) -> Option<Value> {
    match field.kind {
        FieldKind::Flag => Some(Value::Bool(*value == true)),
        FieldKind::Timestamp => Some(Time::parse(value.as_str()?).ok()?.to_string().into()),
        FieldKind::String | FieldKind::Int => Some(value.clone()).filter(|value| !value.is_null()),
        FieldKind::Parent(_) | FieldKind::Ancestor(_) | FieldKind::Link(_) => Some(id_in(value)?.into()),
    }
}

/// `context` with `row` in it, for an invitation or a session to keep.
pub fn with_kept_row(context: &Context, row: Context) -> Context {
    let mut kept = context.clone();
    kept.remove(KEPT);
    kept.extend((!row.is_empty()).then(|| (KEPT.to_owned(), row.into())));
    kept
}

/// The row that [`with_kept_row`] put into `context`.
pub fn kept_row(context: &Context) -> Context {
    context.get(KEPT).and_then(Value::as_object).cloned().unwrap_or_default()
}
