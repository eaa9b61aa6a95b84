//! Reads YAML into Rust types, reporting every misshapen part instead of the first.
//!
//! The tree is walked beside the JSON Schema generated from the target type. What does not fit is
//! reported and left out, so that the rest can still be checked for meaning. Editors get the same schema.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value, json};

use super::yaml::{Node, Yaml};
use super::{Diagnostics, Place, Word};

/// Reads `yaml` as a `T`. Text in `T` must be [`Word`]s, tables [`Table`]s, and free-form parts [`Raw`].
pub fn read<T: JsonSchema + DeserializeOwned>(yaml: &Yaml, diagnostics: &mut Diagnostics) -> Option<T> {
    let schema = schemars::schema_for!(T).to_value();
    let value = Walk { root: &schema, diagnostics }.value(yaml, &schema)?;
    serde_json::from_value(value).map_err(|error| diagnostics.error(yaml.place, error)).ok()
}

struct Walk<'a> {
    root: &'a Value,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> Walk<'a> {
    /// The plain alternatives that `schema` allows, with references followed.
    fn forms(&self, schema: &'a Value) -> Vec<&'a Value> {
        let target = schema["$ref"].as_str().and_then(|path| self.root.pointer(path.trim_start_matches('#')));
        match (target, schema["anyOf"].as_array()) {
            (Some(target), _) => self.forms(target),
            (None, Some(forms)) => forms.iter().flat_map(|form| self.forms(form)).collect(),
            (None, None) => vec![schema],
        }
    }

    fn value(&mut self, yaml: &Yaml, schema: &'a Value) -> Option<Value> {
        let forms = self.forms(schema);
        if forms.iter().any(|form| form["x-raw"] == true) {
            return Some(json!({"offset": yaml.place.offset, "value": yaml.to_json()}));
        }
        let form = |ty: &str| forms.iter().copied().find(|form| types(form).contains(&ty));
        let fitted = match &yaml.node {
            Node::Map(entries) => form("object").map(|form| self.map(yaml.place, entries, form)),
            Node::List(items) => form("array")
                .map(|form| Some(items.iter().filter_map(|item| self.value(item, &form["items"])).collect())),
            // A key with nothing after it is an empty table or list.
            Node::Scalar(Value::Null) => (form("null").map(|_| Some(Value::Null)))
                .or_else(|| form("object").map(|form| self.map(yaml.place, &[], form)))
                .or_else(|| form("array").map(|_| Some(json!([])))),
            Node::Scalar(Value::String(text)) => form("string").map(|form| self.text(yaml.place, text, form)),
            Node::Scalar(value @ Value::Bool(_)) => form("boolean").map(|_| Some(value.clone())),
            Node::Scalar(value) => (form("integer").map(|form| self.integer(yaml.place, value, form)))
                .or_else(|| form("string").map(|form| self.text(yaml.place, &value.to_string(), form))),
        };
        fitted.unwrap_or_else(|| {
            let wanted: Vec<&str> = forms.iter().flat_map(|form| types(form)).filter_map(describe).collect();
            self.diagnostics.error(yaml.place, format_args!("expected {}", wanted.join(" or ")));
            None
        })
    }

    fn text(&mut self, place: Place, text: &str, form: &Value) -> Option<Value> {
        let Some(choices) = form["enum"].as_array() else { return Some(placed(text, place).into()) };
        if choices.iter().any(|choice| choice == text) {
            return Some(text.into());
        }
        self.diagnostics.unknown("value", &Word::new(text, place), "", choices.iter().filter_map(Value::as_str));
        None
    }

    fn integer(&mut self, place: Place, value: &Value, form: &Value) -> Option<Value> {
        let least = form["minimum"].as_u64().unwrap_or(0);
        let most = form["maximum"].as_u64().unwrap_or(u64::MAX);
        if value.as_u64().is_some_and(|number| (least..=most).contains(&number)) {
            return Some(value.clone());
        }
        self.diagnostics.error(place, format_args!("expected a whole number from {least} to {most}"));
        None
    }

    fn map(&mut self, place: Place, entries: &[(Word, Yaml)], form: &'a Value) -> Option<Value> {
        let mut fields = Map::new();
        let open = form.get("additionalProperties").filter(|schema| schema.is_object());
        for (key, value) in entries {
            let (name, schema) = match (form["properties"].get(&key.text), open) {
                (Some(schema), _) => (key.text.clone(), schema),
                (None, Some(schema)) => (placed(&key.text, key.place), schema),
                (None, None) => {
                    let known = form["properties"].as_object().into_iter().flat_map(Map::keys);
                    self.diagnostics.unknown("key", key, "", known.map(String::as_str));
                    continue;
                }
            };
            fields.extend(self.value(value, schema).map(|value| (name, value)));
        }
        let mut complete = true;
        for name in form["required"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            complete &= fields.contains_key(name);
            if !entries.iter().any(|(key, _)| key.text == name) {
                self.diagnostics.error(place, format_args!("missing key {name:?}"));
            }
        }
        complete.then_some(Value::Object(fields))
    }
}

fn types(form: &Value) -> Vec<&str> {
    match &form["type"] {
        Value::Array(types) => types.iter().filter_map(Value::as_str).collect(),
        ty => ty.as_str().into_iter().collect(),
    }
}

fn describe(ty: &str) -> Option<&'static str> {
    match ty {
        "object" => Some("keys and values"),
        "array" => Some("a list, like [a, b]"),
        "string" => Some("text"),
        "boolean" => Some("true or false"),
        "integer" => Some("a whole number"),
        _ => None,
    }
}

/// Carries a place through serde, which has no notion of one; [`unplaced`] takes it apart again.
fn placed(text: &str, place: Place) -> String {
    format!("{} {text}", place.offset)
}

fn unplaced(carried: &str) -> Word {
    let (offset, text) = carried.split_once(' ').unwrap_or_default();
    Word::new(text, Place::at(offset.parse().unwrap_or(0)))
}

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(unplaced(&String::deserialize(deserializer)?))
    }
}

impl JsonSchema for Word {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Text".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string"})
    }
}

/// A part of a file that may have any shape.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Raw {
    offset: usize,
    pub value: Value,
}

impl Raw {
    pub fn place(&self) -> Place {
        Place::at(self.offset)
    }
}

impl JsonSchema for Raw {
    fn schema_name() -> Cow<'static, str> {
        "Raw".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"x-raw": true})
    }
}

/// Entries under names that the author chose, in the order written.
#[derive(Clone, Debug)]
pub struct Table<T>(pub Vec<(Word, T)>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut entries = Vec::new();
        for (name, value) in Map::deserialize(deserializer)? {
            entries.push((unplaced(&name), T::deserialize(value).map_err(D::Error::custom)?));
        }
        entries.sort_by_key(|(name, _)| name.place);
        Ok(Self(entries))
    }
}

impl<T: JsonSchema> JsonSchema for Table<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Table_of_{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "object", "additionalProperties": generator.subschema_for::<T>()})
    }
}
