//! The claims of a verified token, with no rounded number among them.
//!
//! Envoy hands over every number as a double, and conditions compare the numbers in a map as doubles. From 2^53 on,
//! several whole numbers are one double, so one person's id could pass for another's.

use prost_types::Struct;
use prost_types::value::Kind;
use rolegate_core::model::Context;
use serde_json::Value;

/// 2^53, which is also what 2^53 + 1 is rounded to.
const FIRST_AMBIGUOUS: f64 = 9_007_199_254_740_992.0;

/// The claims of a token that Envoy verified. A number that it may have rounded stays a double, which is no id.
pub fn from_envoy(claims: &Struct) -> Context {
    claims.fields.iter().map(|(name, value)| (name.clone(), json(value))).collect()
}

fn json(value: &prost_types::Value) -> Value {
    match &value.kind {
        None | Some(Kind::NullValue(_)) => Value::Null,
        Some(Kind::BoolValue(value)) => (*value).into(),
        Some(Kind::StringValue(text)) => text.as_str().into(),
        Some(Kind::NumberValue(number)) if number.fract() == 0.0 && number.abs() < FIRST_AMBIGUOUS => {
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

/// Whether a condition would see just this value.
pub fn is_exact(claim: &Value) -> bool {
    match claim {
        Value::Number(number) => number.as_f64().is_some_and(|number| number.abs() < FIRST_AMBIGUOUS),
        Value::Array(items) => items.iter().all(is_exact),
        Value::Object(map) => map.values().all(is_exact),
        Value::Null | Value::Bool(_) | Value::String(_) => true,
    }
}
