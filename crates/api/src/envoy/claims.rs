//! The claims of a verified token, with no rounded number among them.
//!
//! Envoy hands over every number as a double, and conditions compare the numbers in a map as doubles. From 2^53 on,
//! several whole numbers are one double, so one person's id could pass for another's.

use prost_types::Struct;
use prost_types::value::Kind;
use rolegate_core::model::Context;
use rolegate_core::model::numbers::LARGEST_EXACT;
use serde_json::Value;

/// The claims of a token that Envoy verified. A number that it may have rounded stays a double, which is no id.
pub fn from_envoy(claims: &Struct) -> Context {
    claims.fields.iter().map(|(name, value)| (name.clone(), json(value))).collect()
}

fn json(value: &prost_types::Value) -> Value {
    match &value.kind {
        None | Some(Kind::NullValue(_)) => Value::Null,
        Some(Kind::BoolValue(value)) => (*value).into(),
        Some(Kind::StringValue(text)) => text.as_str().into(),
        Some(Kind::NumberValue(number)) if number.fract() == 0.0 && number.abs() <= LARGEST_EXACT => {
            (*number as i64).into()
        }
        Some(Kind::NumberValue(number)) => (*number).into(),
        Some(Kind::ListValue(list)) => list.values.iter().map(json).collect(),
        Some(Kind::StructValue(map)) => from_envoy(map).into(),
    }
}

/// The id that a claim gives: text, or a whole number whose every digit is known.
pub fn id(claim: &Value) -> Option<String> {
    match claim {
        Value::String(id) => Some(id.clone()),
        Value::Number(id) => id.as_i128().map(|id| id.to_string()),
        _ => None,
    }
}
