//! Which numbers in a context can be believed.
//!
//! Protobuf and most readers of JSON keep a number as a double, and from 2^53 on, several whole numbers share each
//! double. Nothing tells whether such a number was rounded on its way here, so none is believed.

use serde_json::{Number, Value};

use super::{Context, Error, Result, quoted};

/// 2^53 - 1. The next is also what 2^53 + 1 rounds to.
pub const LARGEST_EXACT: f64 = 9_007_199_254_740_991.0;

/// What to say of a value that has a number past [`LARGEST_EXACT`].
pub const ADVICE: &str =
    "has a number too large to be exact (2^53 or more); send it as text, as in \"9007199254740993\"";

pub fn is_exact(number: &Number) -> bool {
    number.as_f64().is_some_and(|double| double.abs() <= LARGEST_EXACT)
}

/// Whether there is a number that may have been rounded, at any depth.
pub fn has_inexact(value: &Value) -> bool {
    match value {
        Value::Number(number) => !is_exact(number),
        Value::Array(items) => items.iter().any(has_inexact),
        Value::Object(map) => map.values().any(has_inexact),
        Value::Null | Value::Bool(_) | Value::String(_) => false,
    }
}

/// Refuses a context that a caller sends, if a number in it may have been rounded.
pub fn check(context: &Context) -> Result<()> {
    context.iter().find(|(_, value)| has_inexact(value)).map_or(Ok(()), |(key, _)| Err(refusal(key)))
}

pub fn refusal(key: &str) -> Error {
    Error::invalid(format!("{} {ADVICE}", quoted(key)))
}
