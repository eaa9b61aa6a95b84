//! Between protobuf messages and the model. Every RPC reads its fields through here, so that the same
//! mistake gets the same error everywhere.

use std::sync::Arc;

use email_address::{EmailAddress, Options};
use prost_types::value::Kind;
use prost_types::{Struct, Timestamp};
use rolegate_client::v1;
use rolegate_core::model::label::check_line;
use rolegate_core::model::{
    Change, Condition, Consistency, Context, CustomRole, Error, Expiry, Footprint, Grant, InField, Label, Object,
    PolicySource, Relationship, Restriction, Result, Revision, Subject, TenantKey, Terms, Time, check_name, check_text,
    limits, numbers, quoted,
};
use serde_json::Value;
use smol_str::SmolStr;

pub fn object(text: &str, field: &str) -> Result<Object> {
    Object::parse(text).field(field)
}

pub fn subject(text: &str, field: &str) -> Result<Subject> {
    Subject::parse(text).field(field)
}

pub fn name(text: &str, field: &str) -> Result<SmolStr> {
    check_name(text).map(Into::into).field(field)
}

pub fn text(text: &str, field: &str) -> Result<String> {
    check_text(text).map(Into::into).field(field)
}

/// `read`, unless the field is empty.
pub fn optional<T>(text: &str, field: &str, read: impl Fn(&str, &str) -> Result<T>) -> Result<Option<T>> {
    (!text.is_empty()).then(|| read(text, field)).transpose()
}

pub fn email(text: &str, field: &str) -> Result<String> {
    let address = text.trim();
    limits::at_most(address.len(), limits::EMAIL_BYTES, "bytes").field(field)?;
    let has_parts = address.rsplit_once('@').is_some_and(|(local, domain)| !local.is_empty() && !domain.is_empty());
    if !has_parts || address.chars().any(|letter| letter.is_control() || letter.is_whitespace()) {
        return Err(Error::invalid(format!("{} is not an address like ann@example.com", quoted(text))).in_field(field));
    }
    Ok(address.to_owned())
}

/// An address to send an invitation to. Stricter than [`email`], which must take whatever is stored.
pub fn recipient(text: &str, field: &str) -> Result<String> {
    let address = email(text, field)?;
    let is_stray =
        |letter: char| matches!(letter, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}' | '，' | '；' | '、');
    let form = EmailAddress::parse_with_options(&address, Options::default().without_display_text());
    if address.contains(is_stray) || form.is_err() {
        let message = format!("{} is not one address like ann@example.com; invite each by itself", quoted(text));
        return Err(Error::invalid(message).in_field(field));
    }
    if address.contains('*') {
        let message = format!("{} is a pattern; invite each address by itself, or make a link", quoted(text));
        return Err(Error::invalid(message).in_field(field));
    }
    Ok(address)
}

pub fn grant(resource: &str, role: &str, holder: &str) -> Result<Grant> {
    Ok(Grant {
        subject: subject(holder, "subject")?,
        relation: name(role, "role")?,
        resource: object(resource, "resource")?,
    })
}

pub fn time(stamp: Timestamp, field: &str) -> Result<Time> {
    if !(0..1_000_000_000).contains(&stamp.nanos) {
        return Err(Error::invalid("has nanoseconds outside 0 to 999,999,999").in_field(field));
    }
    Time::from_micros(stamp.seconds.saturating_mul(1_000_000).saturating_add(i64::from(stamp.nanos / 1000)))
        .in_range()
        .field(field)
}

pub fn timestamp(time: Time) -> Timestamp {
    Timestamp {
        seconds: time.micros().div_euclid(1_000_000),
        nanos: (time.micros().rem_euclid(1_000_000) * 1000) as i32,
    }
}

pub fn duration(given: prost_types::Duration, field: &str) -> Result<std::time::Duration> {
    match (u64::try_from(given.seconds), u32::try_from(given.nanos)) {
        (Ok(seconds), Ok(nanos)) => Ok(std::time::Duration::new(seconds, nanos)),
        _ => Err(Error::invalid("is negative, so the expiry is in the past").in_field(field)),
    }
}

pub fn expiry(at: Option<Timestamp>, within: Option<prost_types::Duration>) -> Result<Option<Expiry>> {
    match (at, within) {
        (Some(_), Some(_)) => Err(Error::invalid("set this or expires_in, not both").in_field("expires_at")),
        (Some(at), None) => Ok(Some(Expiry::At(time(at, "expires_at")?))),
        (None, Some(within)) => Ok(Some(Expiry::In(duration(within, "expires_in")?))),
        (None, None) => Ok(None),
    }
}

#[inline]
pub fn consistency(given: Option<v1::Consistency>) -> Result<Consistency> {
    use v1::consistency::Requirement;
    match given.and_then(|given| given.requirement) {
        Some(Requirement::AtLeast(revision)) => {
            Revision::parse(&revision).map(Consistency::AtLeast).field("consistency.at_least")
        }
        Some(Requirement::Latest(true)) => Ok(Consistency::Latest),
        _ => Ok(Consistency::Bounded),
    }
}

/// A context that a caller sends.
#[inline]
pub fn context(given: Option<Struct>) -> Result<Context> {
    let Some(given) = given else { return Ok(Context::new()) };
    check_numbers(&given).and_then(|()| from_struct(given)).field("context")
}

/// The fields of a resource, as a caller sends them.
#[inline]
pub fn row(given: Option<Struct>) -> Result<Context> {
    given.map_or_else(|| Ok(Context::new()), |given| from_struct(given).field("row"))
}

fn check_numbers(given: &Struct) -> Result<()> {
    fn has_inexact(value: &prost_types::Value) -> bool {
        match &value.kind {
            Some(Kind::NumberValue(number)) => number.is_finite() && number.abs() > numbers::LARGEST_EXACT,
            Some(Kind::ListValue(list)) => list.values.iter().any(has_inexact),
            Some(Kind::StructValue(map)) => map.fields.values().any(has_inexact),
            _ => false,
        }
    }
    given.fields.iter().find(|(_, value)| has_inexact(value)).map_or(Ok(()), |(key, _)| Err(numbers::refusal(key)))
}

pub fn from_struct(given: Struct) -> Result<Context> {
    // Collecting would first sort the keys in a list of its own.
    let mut values = Context::new();
    for (key, value) in given.fields {
        values.insert(key, from_value(value)?);
    }
    Ok(values)
}

fn from_value(value: prost_types::Value) -> Result<Value> {
    Ok(match value.kind {
        None | Some(Kind::NullValue(_)) => Value::Null,
        Some(Kind::BoolValue(value)) => value.into(),
        Some(Kind::StringValue(text)) => text.into(),
        Some(Kind::NumberValue(number)) if !number.is_finite() => {
            return Err(Error::invalid("has a number that is not finite"));
        }
        Some(Kind::NumberValue(number)) if number.fract() == 0.0 && number.abs() <= numbers::LARGEST_EXACT => {
            (number as i64).into()
        }
        Some(Kind::NumberValue(number)) => number.into(),
        Some(Kind::ListValue(list)) => match exact_number(&list.values) {
            Some(number) => number.into(),
            None => list.values.into_iter().map(from_value).collect::<Result<_>>()?,
        },
        Some(Kind::StructValue(map)) => from_struct(map)?.into(),
    })
}

/// A number that may have been rounded stays a number. As text, it would be believed.
pub fn to_struct(context: &Context) -> Struct {
    struct_with(context, |number| Kind::NumberValue(number.as_f64().unwrap_or_default()))
}

/// For a sidecar's upstream, which must see just what the sidecar saw. A number that [`context`] would refuse, as
/// in a token's claims, goes as a list of a value with no kind and its digits. A condition that reads it still fails.
pub fn to_exact_struct(context: &Context) -> Struct {
    struct_with(context, |number| {
        let values = [None, Some(Kind::StringValue(number.to_string()))].map(|kind| prost_types::Value { kind }).into();
        Kind::ListValue(prost_types::ListValue { values })
    })
}

fn exact_number(values: &[prost_types::Value]) -> Option<serde_json::Number> {
    let [prost_types::Value { kind: None }, prost_types::Value { kind: Some(Kind::StringValue(digits)) }] = values
    else {
        return None;
    };
    digits.parse().ok()
}

fn struct_with(context: &Context, long: fn(&serde_json::Number) -> Kind) -> Struct {
    Struct { fields: context.iter().map(|(key, value)| (key.clone(), to_value(value, long))).collect() }
}

fn to_value(value: &Value, long: fn(&serde_json::Number) -> Kind) -> prost_types::Value {
    let kind = match value {
        Value::Null => Kind::NullValue(0),
        Value::Bool(value) => Kind::BoolValue(*value),
        Value::String(text) => Kind::StringValue(text.clone()),
        Value::Number(number) if numbers::is_exact(number) => Kind::NumberValue(number.as_f64().unwrap_or_default()),
        Value::Number(number) => long(number),
        Value::Array(items) => {
            Kind::ListValue(prost_types::ListValue { values: items.iter().map(|item| to_value(item, long)).collect() })
        }
        Value::Object(map) => Kind::StructValue(struct_with(map, long)),
    };
    prost_types::Value { kind: Some(kind) }
}

/// The condition of a new grant.
pub fn condition(given: Option<v1::Condition>) -> Result<Option<Arc<Condition>>> {
    let condition = stored_condition(given)?;
    check_new(condition.as_deref()).map(|()| condition)
}

/// A relationship to write, or to lay over a check.
pub fn new_relationship(given: v1::Relationship) -> Result<Relationship> {
    let new = relationship(given)?;
    check_new(new.terms.condition.as_deref()).map(|()| new)
}

/// A row of an import. One that is `restored` from an export may have what an earlier release stored.
pub fn imported(given: v1::Change, restored: bool) -> Result<Change> {
    let change = change(given)?;
    match &change {
        Change::Write(new) if !restored => check_new(new.terms.condition.as_deref()).map(|()| change),
        _ => Ok(change),
    }
}

fn check_new(condition: Option<&Condition>) -> Result<()> {
    condition.map_or(Ok(()), |condition| numbers::check(&condition.context)).field("condition.context")
}

fn stored_condition(given: Option<v1::Condition>) -> Result<Option<Arc<Condition>>> {
    let read = |given: v1::Condition| {
        let name = name(&given.name, "name")?;
        let condition = Condition { name, context: from_struct(given.context.unwrap_or_default()).field("context")? };
        Condition::check_storable(&condition.context).field("context").map(|()| Arc::new(condition))
    };
    given.map(read).transpose().field("condition")
}

/// One that may be stored already, with a number that [`new_relationship`] refuses.
pub fn relationship(given: v1::Relationship) -> Result<Relationship> {
    let grant = Grant {
        resource: object(&given.resource, "resource")?,
        relation: name(&given.relation, "relation")?,
        subject: subject(&given.subject, "subject")?,
    };
    Ok(grant.on(Terms {
        expires_at: given.expires_at.map(|at| time(at, "expires_at")).transpose()?,
        condition: stored_condition(given.condition)?,
    }))
}

/// Reads a repeated field of at most [`limits::BATCH`] entries.
#[inline]
pub fn each<T, U>(items: Vec<T>, field: &str, read: impl Fn(T) -> Result<U>) -> Result<Vec<U>> {
    limits::at_most(items.len(), limits::BATCH, "entries").field(field)?;
    items.into_iter().enumerate().map(|(index, item)| read(item).field(format_args!("{field}[{index}]"))).collect()
}

pub fn custom_role(given: v1::CustomRole) -> Result<CustomRole> {
    Ok(CustomRole {
        scope: object(&given.scope, "scope")?,
        name: name(&given.name, "name")?,
        resource_type: name(&given.resource_type, "resource_type")?,
        description: text(&given.description, "description")?,
        permissions: each(given.permissions, "permissions", |name| check_name(&name).map(Into::into))?,
    })
}

pub fn label(given: v1::Label) -> Result<Label> {
    let name = given.name.map(|name| check_line(&name).map(str::to_owned)).transpose().field("name")?;
    let email = given.email.map(|it| optional(&it, "email", email).map(Option::unwrap_or_default)).transpose()?;
    Ok(Label { object: object(&given.object, "object")?, name, email })
}

pub fn policy_source(given: v1::PolicySource) -> Result<PolicySource> {
    given.modules.keys().try_for_each(|path| text(path, "modules").map(drop))?;
    let name = optional(&given.name, "name", text)?.unwrap_or_else(|| "policy".to_owned());
    Ok(PolicySource { name, text: given.text, modules: given.modules })
}

pub fn change(given: v1::Change) -> Result<Change> {
    use v1::change::Kind;
    let restrict =
        |restriction, is_lifted| if is_lifted { Change::Lift(restriction) } else { Change::Impose(restriction) };
    Ok(match given.kind.ok_or_else(|| Error::invalid("is empty"))? {
        Kind::Write(new) => Change::Write(relationship(new)?),
        Kind::Delete(old) => Change::Delete(relationship(old)?.grant),
        Kind::WriteRole(role) => Change::WriteRole(Box::new(custom_role(role)?)),
        Kind::DeleteRole(role) => {
            Change::DeleteRole { scope: object(&role.scope, "scope")?, name: name(&role.name, "name")? }
        }
        Kind::Suspension(v1::Suspension { subject, resource, lifted }) => {
            let subject = object(&subject, "subject")?;
            restrict(Restriction::Suspension { subject, resource: optional(&resource, "resource", object)? }, lifted)
        }
        Kind::SeatLimit(v1::SeatLimit { seats: 0, .. }) => return Err(Error::invalid("is zero").in_field("seats")),
        Kind::SeatLimit(v1::SeatLimit { resource, seats, lifted }) => {
            restrict(Restriction::SeatLimit { resource: object(&resource, "resource")?, seats }, lifted)
        }
        Kind::TenantMove(given) => super::moves::change(&given)?,
        Kind::Policy(source) => {
            Change::Policy { version: given.policy_version, source: Box::new(policy_source(source)?) }
        }
    })
}

pub fn footprint(given: v1::Footprint) -> Footprint {
    Footprint {
        changes: usize::try_from(given.change_count).unwrap_or(usize::MAX),
        tenants: given.tenants.into_iter().map(TenantKey).collect(),
        shared: given.shared,
        regroups: given.regroups,
        is_left_out: given.left_out,
    }
}
