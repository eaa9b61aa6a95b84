//! Rows as JSON objects: one to a line in an export, or listed in one of OpenFGA's tuple files.
//!
//! An export starts with `{"rolegate_export": 2}` and ends with `{"end": true}`, so that a file that was
//! cut short is not taken for a whole one.
//!
//! A key that is absent leaves the stored term alone, and a null clears it. An export therefore writes its nulls.
//! Format 1 did not, so there an absent key counts as a null.

use std::fmt;
use std::io::BufRead;

use anyhow::{bail, ensure};
use rolegate_core::model::{
    Change, Context, Error, Grant, InField, Relationship, Result, RowDetails, SideRecord, TransferRow, quoted,
};
use rolegate_core::policy::Diagnostics;
use rolegate_core::policy::yaml::{Node, Yaml};
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

use super::options;
use super::rows::{Fields, RowReader};

const VERSION: u64 = 2;

/// A JSON object in which no key repeats. The second might otherwise undo an expiry unseen.
struct Line(Context);

impl<'de> Deserialize<'de> for Line {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Context::new()))
    }
}

impl<'de> Visitor<'de> for Line {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = entries.next_entry::<String, Value>()? {
            if self.0.contains_key(&key) {
                return Err(de::Error::custom(format_args!("the key {} repeats", quoted(&key))));
            }
            self.0.insert(key, value);
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedCondition {
    name: String,
    context: Option<Context>,
}

fn typed<T: de::DeserializeOwned>(json: Value) -> Result<T> {
    serde_path_to_error::deserialize(json).map_err(|error| Error::invalid(error.to_string()))
}

/// Takes `key` out of `object`. A null is an empty text.
fn take_text(object: &mut Context, key: &str) -> Result<Option<String>> {
    let fault = match object.remove(key) {
        None => return Ok(None),
        Some(Value::Null) => return Ok(Some(String::new())),
        Some(Value::String(text)) => return Ok(Some(text)),
        Some(Value::Number(number)) => format!("{number} is a number, which may have been rounded; write it as text"),
        Some(_) => "is not text".to_owned(),
    };
    Err(Error::invalid(fault).in_field(key))
}

/// Takes out a key that is needed, under our name or OpenFGA's.
fn take_either(object: &mut Context, key: &str, alias: &str) -> Result<String> {
    match (take_text(object, key)?, take_text(object, alias)?) {
        (Some(text), None) | (None, Some(text)) => Ok(text),
        (Some(_), Some(_)) => Err(Error::invalid(format!("has both {key:?} and {alias:?}; keep one"))),
        (None, None) => Err(Error::invalid(format!("has no key {key:?}"))),
    }
}

/// The fields of a row, and the entries that are not read.
fn split(mut object: Context) -> Result<(Fields, Context)> {
    let mut unread = Context::new();
    // `fga tuple read` wraps each tuple, beside its timestamp.
    if object.get("key").and_then(Value::as_object).is_some_and(|tuple| tuple.contains_key("user")) {
        let tuple = typed(object.remove("key").unwrap_or_default())?;
        object.remove("timestamp");
        unread = std::mem::replace(&mut object, tuple);
    }
    let mut fields = Fields {
        subject: take_either(&mut object, "subject", "user")?,
        role: take_either(&mut object, "role", "relation")?,
        resource: take_either(&mut object, "resource", "object")?,
        expires_at: take_text(&mut object, "expires_at")?,
        suspended: match object.remove("suspended") {
            None | Some(Value::Null) => String::new(),
            Some(Value::String(text)) => text,
            Some(other) => other.to_string(),
        },
        via: take_text(&mut object, "via")?.unwrap_or_default(),
        granted_by: take_text(&mut object, "granted_by")?,
        granted_at: take_text(&mut object, "granted_at")?.unwrap_or_default(),
        caller: take_text(&mut object, "caller")?,
        reason: take_text(&mut object, "reason")?,
        ..Fields::default()
    };
    match object.remove("condition") {
        None => {}
        Some(Value::Null) => fields.condition = Some(String::new()),
        Some(condition) => {
            let has_context = condition.get("context").is_some();
            let NamedCondition { name, context } = typed(condition).field("condition")?;
            if name.is_empty() {
                return Err(Error::invalid("is empty; for no condition, write null").in_field("condition.name"));
            }
            fields.condition = Some(name);
            fields.context = has_context.then(|| context.unwrap_or_default());
        }
    }
    unread.append(&mut object);
    Ok((fields, unread))
}

/// A tuple in a test file, where every key must be known.
pub fn relationship(json: Value) -> Result<Relationship> {
    let (fields, unread) = split(typed(json)?)?;
    match unread.keys().next() {
        Some(key) => Err(Error::invalid(format!("unknown field {}", quoted(key)))),
        None => fields.relationship(None),
    }
}

fn fields(reader: &mut RowReader<'_, '_>, line: u64, mut object: Context) -> Result<Fields> {
    object.retain(|key, _| !reader.options.ignores(key));
    let (fields, unread) = split(object)?;
    for (key, value) in unread.iter().filter(|(key, _)| !reader.options.ignores(key)) {
        reader.unread.see_json(key, line, value);
    }
    Ok(fields)
}

/// The row of a line that has one key, which says what it is.
fn tagged_row(object: &Context) -> Option<Result<TransferRow>> {
    let (kind, value) = object.iter().next().filter(|_| object.len() == 1)?;
    Some(match kind.as_str() {
        "policy" => typed(value.clone()).map(|source| Change::Policy { version: 0, source }.into()),
        "custom_role" => typed(value.clone()).map(|role| Change::WriteRole(role).into()),
        "move" => typed(value.clone()).map(|current| Change::Move(current).into()),
        _ if SideRecord::KINDS.contains(&kind.as_str()) => {
            SideRecord::from_json(object.clone().into()).map(TransferRow::Record)
        }
        _ => return None,
    })
}

pub(super) fn read_lines(
    text: impl BufRead,
    reader: &mut RowReader<'_, '_>,
    notes: &mut Vec<String>,
) -> anyhow::Result<()> {
    let cut_short = || format!("the export was cut short: its last line should be {}", footer());
    // Of the export that is being read.
    let mut version = None;
    for (number, line) in (1..).zip(text.lines()) {
        let line = line?;
        // Joined files carry their byte-order marks into the middle.
        let line = line.trim_start_matches('\u{feff}').trim();
        if line.is_empty() {
            continue;
        }
        let mut object = match serde_json::from_str(line) {
            Ok(Line(object)) => object,
            Err(error) => {
                let cause = error.to_string().replace("line 1 ", "");
                reader.send(number, Err(Error::invalid(format!("is not a JSON object: {cause}"))))?;
                continue;
            }
        };
        if let Some(stated) = object.get("rolegate_export") {
            ensure!(version.is_none(), cut_short());
            version = stated.as_u64().filter(|stated| *stated > 0);
            ensure!(version.is_some(), "line {number}: rolegate_export is not the number of a format");
            ensure!(version <= Some(VERSION), "it was exported in a newer format; use a newer Rolegate");
            if version == Some(1) || object.contains_key("relationships_only") {
                notes.push("this export has no labels, invitations or record of who granted what".to_owned());
            }
            reader.is_export = true;
        } else if footer().as_object() == Some(&object) {
            version = None;
            reader.is_export = reader.options.is_export;
        } else if let Some(row) = tagged_row(&object) {
            // Lines picked out of an export may have its policy, and not its first line.
            reader.is_export |= object.contains_key("policy");
            reader.send(number, row)?;
        } else if object.contains_key("policy") || object.contains_key("custom_role") {
            reader
                .send(number, Err(Error::invalid("\"policy\" and \"custom_role\" each stand alone on their line")))?;
        } else {
            if version == Some(1) {
                write_nulls(&mut object);
            }
            let fields = fields(reader, number, object);
            reader.read(number, fields)?;
        }
    }
    ensure!(version.is_none(), cut_short());
    Ok(())
}

/// Makes a row state every term.
fn write_nulls(object: &mut Context) {
    object.entry("expires_at").or_insert(Value::Null);
    if let Value::Object(condition) = object.entry("condition").or_insert(Value::Null) {
        condition.entry("context").or_insert_with(|| json!({}));
    }
}

/// A YAML or JSON list of tuples, by itself or under `tuples`.
pub(super) fn read_document(name: &str, text: &str, reader: &mut RowReader<'_, '_>) -> anyhow::Result<()> {
    // JSON shows by its brackets that it is whole.
    let is_json = text.trim_start().starts_with(['[', '{']);
    if reader.options.must_end_in_line_break && !is_json && !text.ends_with('\n') {
        return Err(options::cut_short(text.lines().count() as u64));
    }
    let mut diagnostics = Diagnostics::new(name, text);
    let Some(yaml) = Yaml::parse(&mut diagnostics) else { return Err(diagnostics.into()) };
    if ["tuple_file", "tuple_files"].iter().any(|key| yaml.get(key).is_some()) {
        bail!("it is a store file that names other tuple files; import those");
    }
    let Node::List(tuples) = &yaml.get("tuples").unwrap_or(&yaml).node else {
        bail!("expected a list of tuples, each with user, relation and object")
    };
    if tuples.first().is_some_and(|first| first.get("rolegate_export").is_some()) {
        bail!("it is an export that has been made into a list; import it as it was written, one object to a line");
    }
    let mut line = 1;
    let mut counted = 0;
    for tuple in tuples {
        line += text.get(counted..tuple.place.offset).map_or(0, |passed| passed.matches('\n').count() as u64);
        counted = counted.max(tuple.place.offset);
        let fields = typed(tuple.to_json()).and_then(|object| fields(reader, line, object));
        reader.read(line, fields)?;
    }
    Ok(())
}

pub fn header(revision: &str, is_whole: bool) -> Value {
    let mut header = json!({"rolegate_export": VERSION, "revision": revision});
    if !is_whole {
        header["relationships_only"] = true.into();
    }
    header
}

pub fn footer() -> Value {
    json!({"end": true})
}

pub fn to_json(row: &TransferRow) -> Value {
    match row {
        TransferRow::Change(Change::Write(relationship), details) => relationship_to_json(relationship, details),
        TransferRow::Change(Change::Impose(restriction), _) => {
            let Grant { resource, relation, subject } = restriction.spelling();
            json!({"subject": subject, "role": relation, "resource": resource})
        }
        TransferRow::Change(Change::WriteRole(role), _) => json!({"custom_role": role}),
        TransferRow::Change(Change::Policy { source, .. }, _) => json!({"policy": source}),
        TransferRow::Change(other, _) => json!(other),
        TransferRow::Record(record) => json!(record),
    }
}

fn relationship_to_json(Relationship { grant, terms }: &Relationship, details: &RowDetails) -> Value {
    let mut json = json!(details.origin);
    json["subject"] = json!(grant.subject);
    json["role"] = json!(grant.relation);
    json["resource"] = json!(grant.resource);
    if !details.unstated.expiry {
        json["expires_at"] = json!(terms.expires_at);
    }
    if !details.unstated.condition {
        json["condition"] = json!(terms.condition);
    }
    if let Some(condition) = terms.condition.as_ref().filter(|_| !details.unstated.context) {
        json["condition"]["context"] = json!(condition.context);
    }
    json
}
