//! Relationships as JSON objects: one to a line in an export, or listed in one of OpenFGA's tuple files.
//!
//! An export starts with `{"rolegate_export": 1}` and ends with `{"end": true}`, so that a file that was
//! cut short is not taken for a whole one. A key that is not known is an error, since it may be a
//! misspelt expiry.

use std::io::BufRead;
use std::sync::Arc;

use anyhow::{bail, ensure};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{DateOrder, Options, Sink, dates};
use crate::model::{Change, Condition, Context, Error, Grant, InField, Mark, Relationship, Result, Terms};
use crate::policy::Diagnostics;
use crate::policy::yaml::{Node, Yaml};
use crate::wire::convert;

const VERSION: u64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    #[serde(alias = "user")]
    subject: String,
    #[serde(alias = "relation")]
    role: String,
    #[serde(alias = "object")]
    resource: String,
    expires_at: Option<String>,
    condition: Option<RecordCondition>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RecordCondition {
    name: String,
    context: Option<Context>,
}

fn typed<T: serde::de::DeserializeOwned>(json: Value) -> Result<T> {
    serde_path_to_error::deserialize(json).map_err(|error| Error::invalid(error.to_string()))
}

pub fn relationship(mut json: Value, order: Option<DateOrder>) -> Result<Relationship> {
    // `fga tuple read` wraps each tuple, beside its timestamp.
    let is_wrapper = json.as_object().is_some_and(|keys| keys.keys().all(|key| key == "key" || key == "timestamp"));
    if let Some(key) = json.get_mut("key").filter(|_| is_wrapper) {
        json = key.take();
    }
    let Record { subject, role, resource, expires_at, condition } = typed(json)?;
    let condition = condition.map(|given| (given.name, given.context.unwrap_or_default()));
    assemble([&subject, &role, &resource, &expires_at.unwrap_or_default()], condition, order)
}

/// A relationship from its subject, role, resource and expiry as text, checked as a request's would be.
pub fn assemble(
    [subject, role, resource, expiry]: [&str; 4],
    condition: Option<(String, Context)>,
    order: Option<DateOrder>,
) -> Result<Relationship> {
    if [Mark::SUSPENDED, Mark::SEATS].contains(&role) {
        let grant = Grant::new(&convert::object(resource, "resource")?, role, convert::object(subject, "subject")?);
        return match Mark::of(&grant) {
            None => Err(Error::invalid("is not a number of seats, such as *:25").in_field("subject")),
            Some(_) if expiry.is_empty() && condition.is_none() => Ok(grant.permanent()),
            Some(_) => Err(Error::invalid(format!("{role} takes no expiry and no condition")).in_field("role")),
        };
    }
    let grant = convert::grant(resource, role, subject)?;
    let expires_at = convert::optional(expiry, "expires_at", |text, field| dates::parse(text, order).field(field))?;
    let condition = condition.map(|(name, context)| {
        Condition::check_storable(&context)?;
        Ok(Arc::new(Condition { name: convert::name(&name, "name")?, context }))
    });
    Ok(grant.on(Terms { expires_at, condition: condition.transpose().field("condition")? }))
}

pub fn read_lines(text: impl BufRead, options: &Options, sink: &mut Sink<'_>) -> anyhow::Result<()> {
    let mut awaits_end = false;
    for (number, line) in (1..).zip(text.lines()) {
        let line = line?;
        // Joined files carry their byte-order marks into the middle.
        let line = line.trim_start_matches('\u{feff}').trim();
        if line.is_empty() {
            continue;
        }
        let row = match serde_json::from_str::<Context>(line) {
            Err(error) => {
                Err(Error::invalid(format!("is not a JSON object: {}", error.to_string().replace("line 1 ", ""))))
            }
            Ok(json) if json.contains_key("rolegate_export") => {
                ensure!(json["rolegate_export"] == VERSION, "it was exported in a newer format; use a newer Rolegate");
                awaits_end = true;
                continue;
            }
            Ok(json) if Value::Object(json.clone()) == footer() => {
                awaits_end = false;
                continue;
            }
            Ok(mut json) => match (json.len(), json.remove("policy"), json.remove("custom_role")) {
                (1, Some(policy), _) => typed(policy).map(|source| Change::Policy { version: 0, source }),
                (1, _, Some(role)) => typed(role).map(Change::WriteRole),
                (_, None, None) => relationship(json.into(), options.date_order).map(Change::Write),
                _ => Err(Error::invalid("\"policy\" and \"custom_role\" each stand alone on their line")),
            },
        };
        sink(number, row)?;
    }
    ensure!(!awaits_end, "the export was cut short: its last line should be {}", footer());
    Ok(())
}

/// A YAML or JSON list of tuples, by itself or under `tuples`.
pub fn read_document(name: &str, text: &str, options: &Options, sink: &mut Sink<'_>) -> anyhow::Result<()> {
    let mut diagnostics = Diagnostics::new(name, text);
    let Some(yaml) = Yaml::parse(&mut diagnostics) else { return Err(diagnostics.into()) };
    if ["tuple_file", "tuple_files"].iter().any(|key| yaml.get(key).is_some()) {
        bail!("it is a store file that names other tuple files; import those");
    }
    let Node::List(tuples) = &yaml.get("tuples").unwrap_or(&yaml).node else {
        bail!("expected a list of tuples, each with user, relation and object")
    };
    let (mut line, mut counted) = (1, 0);
    for tuple in tuples {
        line += text.get(counted..tuple.place.offset).map_or(0, |passed| passed.matches('\n').count() as u64);
        counted = counted.max(tuple.place.offset);
        sink(line, relationship(tuple.to_json(), options.date_order).map(Change::Write))?;
    }
    Ok(())
}

pub fn header(revision: &str) -> Value {
    json!({"rolegate_export": VERSION, "revision": revision})
}

pub fn footer() -> Value {
    json!({"end": true})
}

pub fn to_json(change: &Change) -> Value {
    match change {
        Change::Write(Relationship { grant, terms }) => {
            let mut record = json!({"subject": grant.subject, "role": grant.relation, "resource": grant.resource});
            record
                .as_object_mut()
                .into_iter()
                .for_each(|record| record.extend(json!(terms).as_object().cloned().unwrap_or_default()));
            record
        }
        Change::WriteRole(role) => json!({"custom_role": role}),
        Change::Policy { source, .. } => json!({"policy": source}),
        other => json!(other),
    }
}
