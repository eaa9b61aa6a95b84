//! AuthZEN's request bodies. Unknown fields are ignored, as the standard says.

use rolegate_core::model::{Context, Error, InField, ObjectRef, Result, numbers};
use rolegate_service::service::{Question, View};
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Entity {
    #[serde(rename = "type")]
    pub ty: Option<String>,
    pub id: Option<String>,
    pub properties: Option<Context>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Action {
    pub name: Option<String>,
    pub properties: Option<Context>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Query {
    pub subject: Option<Entity>,
    pub action: Option<Action>,
    pub resource: Option<Entity>,
    pub context: Option<Context>,
    pub page: Option<Page>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Page {
    pub token: Option<String>,
    pub limit: Option<u32>,
}

#[derive(Debug, Deserialize)]
pub struct Evaluations {
    #[serde(flatten)]
    pub defaults: Query,
    #[serde(default)]
    pub evaluations: Vec<Query>,
    #[serde(default)]
    pub options: Options,
}

#[derive(Debug, Default, Deserialize)]
pub struct Options {
    #[serde(default)]
    pub evaluations_semantic: Semantic,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Semantic {
    #[default]
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

pub fn required<'a, T>(value: Option<&'a T>, field: &str) -> Result<&'a T> {
    value.ok_or_else(|| Error::invalid("is missing").in_field(field))
}

impl Entity {
    pub fn type_name(&self) -> Result<&str> {
        let ty = required(self.ty.as_ref(), "type")?;
        if ty.contains(':') {
            return Err(Error::invalid("contains \":\"").in_field("type"));
        }
        ObjectRef::parse(&format!("{ty}:id")).map(drop).field("type").map(|()| ty.as_str())
    }

    /// As `type:id`. An id is never read as a set or a wildcard.
    pub fn name(&self) -> Result<String> {
        let name = format!("{}:{}", self.type_name()?, required(self.id.as_ref(), "id")?);
        ObjectRef::parse(&name).map(drop).field("id").map(|()| name)
    }
}

impl Query {
    /// The check that this asks for, where each part that it has replaces that of `defaults` whole.
    pub fn question(&self, defaults: &Self) -> Result<Question> {
        let subject = required(self.subject.as_ref().or(defaults.subject.as_ref()), "subject")?;
        let action = required(self.action.as_ref().or(defaults.action.as_ref()), "action")?;
        let resource = required(self.resource.as_ref().or(defaults.resource.as_ref()), "resource")?;
        Ok(Question {
            subject: subject.name().field("subject")?,
            permission: required(action.name.as_ref(), "action.name")?.clone(),
            resource: resource.name().field("resource")?,
            context: conditions_see(
                self.context.as_ref().or(defaults.context.as_ref()),
                Some(subject),
                Some(action),
                Some(resource),
            )?,
            row: resource.properties.clone().unwrap_or_default(),
        })
    }

    pub fn resource_properties(&self) -> Context {
        self.resource.as_ref().and_then(|resource| resource.properties.clone()).unwrap_or_default()
    }

    /// The request's context, with the properties of its parts.
    pub fn full_context(&self) -> Result<Context> {
        conditions_see(self.context.as_ref(), self.subject.as_ref(), self.action.as_ref(), self.resource.as_ref())
    }

    pub fn weight(&self) -> usize {
        serde_json::to_vec(self).map_or(0, |json| json.len())
    }
}

/// Of a resource's properties, those that are fields make its row. The standard allows any others.
pub fn keep_fields(view: &View, question: &mut Question) {
    question.row = view.fields_among(&question.resource, std::mem::take(&mut question.row));
}

/// Conditions see `context`, and the parts' properties as the maps `subject`, `action` and `resource`.
///
/// A part with no properties has an empty map. Gateways fill `context` from what the client sent, so a map
/// in there must never pass for properties.
fn conditions_see(
    context: Option<&Context>,
    subject: Option<&Entity>,
    action: Option<&Action>,
    resource: Option<&Entity>,
) -> Result<Context> {
    let mut context = context.cloned().unwrap_or_default();
    numbers::check(&context).field("context")?;
    for (name, properties) in [
        ("subject", subject.and_then(|it| it.properties.as_ref())),
        ("action", action.and_then(|it| it.properties.as_ref())),
        ("resource", resource.and_then(|it| it.properties.as_ref())),
    ] {
        properties.map_or(Ok(()), numbers::check).field(format_args!("{name}.properties"))?;
        if properties.is_some() || context.get(name).is_none_or(Value::is_object) {
            context.insert(name.to_owned(), Value::Object(properties.cloned().unwrap_or_default()));
        }
    }
    Ok(context)
}
