//! `rolegate filter`: a filter as SQL for a person to read or paste. Programs bind the values, through an adapter.

use anyhow::{Context, bail};
use clap::Args;
use serde_json::{Value, json};

use super::flags::CheckFlags;
use super::output;

#[derive(Args)]
pub struct Filter {
    /// Who is asking, such as user:ann
    subject: String,
    /// A permission, or a role
    permission: String,
    /// The type of the rows, such as document
    resource_type: String,
    /// Only this resource and those beneath it
    #[arg(long, value_name = "RESOURCE")]
    within: Option<String>,
    /// The column of a field, if it has another name
    #[arg(long, value_name = "FIELD=COLUMN", value_parser = field_and_column)]
    field: Vec<(String, String)>,
    #[command(flatten)]
    check_flags: CheckFlags,
}

pub fn field_and_column(text: &str) -> anyhow::Result<(String, String)> {
    let parts = text.split_once('=').filter(|(field, column)| !field.is_empty() && !column.is_empty());
    let (field, column) = parts.context("write it as FIELD=COLUMN, such as parent=project_id")?;
    Ok((field.to_owned(), column.to_owned()))
}

impl Filter {
    pub async fn show(self) -> anyhow::Result<()> {
        let request = json!({
            "subject": self.subject,
            "permission": self.permission,
            "resource_type": self.resource_type,
            "within": self.within,
        });
        let show = |reply: &Value| output::line(self.sql(&reply["filter"])?);
        self.check_flags.send("PlanFilter", request, show).await.map(drop)
    }

    fn sql(&self, filter: &Value) -> anyhow::Result<String> {
        let join = |list: &Value, word: &str| {
            let parts = list["filters"].as_array().into_iter().flatten().map(|part| self.sql(part));
            Ok(format!("({})", parts.collect::<anyhow::Result<Vec<_>>>()?.join(word)))
        };
        let (kind, inner) = filter.as_object().and_then(|it| it.iter().next()).context("the reply has no filter")?;
        match kind.as_str() {
            "constant" => literal(inner),
            "any_of" => join(inner, " OR "),
            "all_of" => join(inner, " AND "),
            // Plain NOT would drop the rows on which a test meets a null.
            "not" => Ok(format!("({}) IS NOT TRUE", self.sql(inner)?)),
            "test" => self.test(inner),
            _ => bail!("the filter has a node {kind:?}, which this release does not know"),
        }
    }

    fn test(&self, test: &Value) -> anyhow::Result<String> {
        let field = test["field"].as_str().unwrap_or_default();
        let column = self.field.iter().find(|(name, _)| name == field).map_or(field, |(_, column)| column);
        let column = format!("\"{}\"", column.replace('"', "\"\""));
        let values = test["values"].as_array().into_iter().flatten().map(literal);
        let values = values.collect::<anyhow::Result<Vec<_>>>()?.join(", ");
        Ok(match test["operator"].as_str().unwrap_or_default() {
            "OPERATOR_IN" => format!("{column} IN ({values})"),
            "OPERATOR_LESS" => format!("{column} < {values}"),
            "OPERATOR_AT_MOST" => format!("{column} <= {values}"),
            "OPERATOR_GREATER" => format!("{column} > {values}"),
            "OPERATOR_AT_LEAST" => format!("{column} >= {values}"),
            "OPERATOR_IS_NULL" => format!("{column} IS NULL"),
            other => bail!("the filter has an operator {other:?}, which this release does not know"),
        })
    }
}

fn literal(value: &Value) -> anyhow::Result<String> {
    Ok(match value {
        Value::Bool(true) => "TRUE".to_owned(),
        Value::Bool(false) => "FALSE".to_owned(),
        Value::Number(number) => format!("{:.0}", number.as_f64().unwrap_or_default()),
        Value::String(text) => quoted(text),
        other => bail!("the filter has the value {other}, which this release does not know"),
    })
}

/// A string constant on one line, whatever `standard_conforming_strings` is.
fn quoted(text: &str) -> String {
    let needs_escape = |letter: char| letter == '\\' || letter.is_control();
    let doubled = text.replace('\'', "''");
    if !text.contains(needs_escape) {
        return format!("'{doubled}'");
    }
    let escape =
        |letter: char| if needs_escape(letter) { format!("\\u{:04x}", u32::from(letter)) } else { letter.into() };
    format!("E'{}'", doubled.chars().map(escape).collect::<String>())
}
