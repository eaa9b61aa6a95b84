//! The types of condition parameters, which are OpenFGA's, and how JSON becomes each.

use std::collections::HashMap;
use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;

use cel::Value;
use serde_json::Value as Json;

use super::number::{double, rounded, whole};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ParameterType {
    Any,
    Bool,
    String,
    Bytes,
    Int,
    Uint,
    Double,
    Duration,
    Timestamp,
    IpAddress,
    List(Box<Self>),
    Map(Box<Self>),
}

impl ParameterType {
    pub const EXAMPLES: [&str; 12] = [
        "any",
        "bool",
        "string",
        "bytes",
        "int",
        "uint",
        "double",
        "duration",
        "timestamp",
        "ipaddress",
        "list<string>",
        "map<string>",
    ];

    pub fn parse(text: &str) -> Option<Self> {
        let Some((outer, inner)) = text.trim().strip_suffix('>').and_then(|text| text.split_once('<')) else {
            return Self::scalar(text);
        };
        match outer.trim() {
            "list" => Some(Self::List(Box::new(Self::scalar(inner)?))),
            "map" => Some(Self::Map(Box::new(Self::scalar(inner)?))),
            _ => None,
        }
    }

    fn scalar(text: &str) -> Option<Self> {
        Some(match text.trim() {
            "any" => Self::Any,
            "bool" => Self::Bool,
            "string" => Self::String,
            "bytes" => Self::Bytes,
            "int" => Self::Int,
            "uint" => Self::Uint,
            "double" => Self::Double,
            "duration" => Self::Duration,
            "timestamp" => Self::Timestamp,
            "ipaddress" => Self::IpAddress,
            _ => return None,
        })
    }

    pub fn convert(&self, json: &Json) -> Option<Value> {
        Some(match (self, json) {
            (Self::Any, Json::Null) => Value::Null,
            (Self::Any | Self::Bool, Json::Bool(value)) => Value::Bool(*value),
            (Self::Any | Self::String, Json::String(text)) => text.as_str().into(),
            (Self::Any, Json::Number(_)) | (Self::Double, _) => Value::Float(double(json)?),
            (Self::Any, Json::Array(_)) => Self::List(Box::new(Self::Any)).convert(json)?,
            (Self::Any, Json::Object(_)) => Self::Map(Box::new(Self::Any)).convert(json)?,
            (Self::Int, _) => Value::Int(whole(json)?.try_into().ok()?),
            (Self::Uint, _) => Value::UInt(whole(json)?.try_into().ok()?),
            (Self::Bytes, Json::String(text)) => text.as_bytes().to_vec().into(),
            (Self::Duration, Json::String(text)) => Value::Duration(super::duration::parse(text)?),
            (Self::Timestamp, Json::String(text)) => {
                Value::Timestamp(chrono::DateTime::parse_from_rfc3339(text).ok()?.to_utc().fixed_offset())
            }
            (Self::IpAddress, Json::String(text)) => IpAddress::value(text.parse().ok()?),
            (Self::List(item), Json::Array(items)) => {
                items.iter().map(|json| item.convert(json)).collect::<Option<Vec<_>>>()?.into()
            }
            (Self::Map(item), Json::Object(map)) => (map.iter())
                .map(|(key, json)| Some((key.clone(), item.convert(json)?)))
                .collect::<Option<HashMap<_, _>>>()?
                .into(),
            _ => return None,
        })
    }

    /// Whether an earlier release stored this, as it did a duration of `++1h` or a number that may have been rounded.
    /// A store that has one must still open, though the condition fails when it runs.
    pub fn was_storable(&self, json: &Json) -> bool {
        let is_whole_within = |least: f64, most: f64| {
            rounded(json).is_some_and(|value| value.fract() == 0.0 && (least..=most).contains(&value))
        };
        match (self, json) {
            (Self::Any, _) => true,
            (Self::Double, _) => rounded(json).is_some(),
            // Digits past either end round to it, and were refused.
            (Self::Int | Self::Uint, Json::String(text)) if text.parse::<i128>().is_ok() => {
                self.convert(json).is_some()
            }
            (Self::Int, _) => is_whole_within(i64::MIN as f64, i64::MAX as f64),
            (Self::Uint, _) => is_whole_within(0.0, u64::MAX as f64),
            (Self::Duration, Json::String(text)) => {
                let digits = text.strip_prefix('-').unwrap_or_else(|| text.trim_start_matches('+'));
                let mut units = digits.split(|letter: char| letter.is_ascii_digit() || letter == '.');
                units.all(|unit| ["", "h", "m", "s", "ms", "us", "µs", "ns"].contains(&unit))
                    && humantime::parse_duration(&format!("{}{digits}", if digits.starts_with('.') { "0" } else { "" }))
                        .is_ok()
            }
            (Self::List(item), Json::Array(items)) => items.iter().all(|json| item.was_storable(json)),
            (Self::Map(item), Json::Object(map)) => map.values().all(|json| item.was_storable(json)),
            _ => false,
        }
    }
}

impl fmt::Display for ParameterType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("any value"),
            Self::Bool => f.write_str("true or false"),
            Self::String | Self::Bytes => f.write_str("a string"),
            Self::Int => f.write_str("a whole number"),
            Self::Uint => f.write_str("a whole number, zero or more"),
            Self::Double => {
                f.write_str("a number, which from 2^53 on is text like \"1.5e18\" (an id needs int or string)")
            }
            Self::Duration => f.write_str("a duration like \"1h30m\""),
            Self::Timestamp => f.write_str("a time like \"2030-01-31T12:00:00Z\""),
            Self::IpAddress => f.write_str("an IP address"),
            Self::List(item) => write!(f, "a list, each item {item}"),
            Self::Map(item) => write!(f, "a map, each value {item}"),
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct IpAddress(IpAddr);

impl IpAddress {
    /// An IPv4 address written as IPv6 is the same address, or it could slip past a block list.
    pub fn value(address: IpAddr) -> Value {
        Value::Opaque(Arc::new(Self(address.to_canonical())))
    }

    pub fn of(value: &Value) -> Option<IpAddr> {
        let Value::Opaque(opaque) = value else { return None };
        opaque.downcast_ref::<Self>().map(|address| address.0)
    }
}

impl cel::objects::Opaque for IpAddress {
    fn runtime_type_name(&self) -> &str {
        "ipaddress"
    }
}
