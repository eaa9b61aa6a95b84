//! Writes a filter as SQL for Postgres. Every value is a parameter, and a list is one array.

use std::fmt;

use prost_types::value::Kind;
use prost_types::{Timestamp, Value};
use uuid::Uuid;

use super::fields::{Column, ColumnType, Fields};
use crate::v1;
use crate::v1::Operator;
use crate::v1::filter::Kind as Node;

/// A condition for `WHERE`. It is never null, so it can be negated too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// With a placeholder for each parameter.
    pub sql: String,
    /// In the order of their placeholders.
    pub parameters: Vec<Parameter>,
}

/// A value to bind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// `uuid[]`.
    Uuids(Vec<Uuid>),
    /// `bigint[]`.
    Integers(Vec<i64>),
    /// `text[]`.
    Texts(Vec<String>),
    /// `bigint`.
    Integer(i64),
    /// `text`.
    Text(String),
}

/// A filter that cannot be written for these columns. Show no row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldsError(String);

impl fmt::Display for FieldsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for FieldsError {}

impl Condition {
    pub(super) fn of<T>(fields: &Fields<T>, filter: &v1::Filter, first: usize) -> Result<Self, FieldsError> {
        let mut writer = Writer { fields, first, parameters: Vec::new() };
        let sql = writer.filter(filter)?;
        Ok(Self { sql, parameters: writer.parameters })
    }

    /// Adds the parameters to `arguments`, which must have those of the earlier placeholders already.
    #[cfg(feature = "sqlx")]
    pub fn bind(&self, mut arguments: sqlx::postgres::PgArguments) -> Result<sqlx::postgres::PgArguments, sqlx::Error> {
        use sqlx::Arguments;

        for parameter in &self.parameters {
            let added = match parameter {
                Parameter::Uuids(ids) => arguments.add(ids),
                Parameter::Integers(numbers) => arguments.add(numbers),
                Parameter::Texts(texts) => arguments.add(texts),
                Parameter::Integer(number) => arguments.add(number),
                Parameter::Text(text) => arguments.add(text),
            };
            added.map_err(sqlx::Error::Encode)?;
        }
        Ok(arguments)
    }
}

struct Writer<'a, T> {
    fields: &'a Fields<T>,
    first: usize,
    parameters: Vec<Parameter>,
}

impl<T> Writer<'_, T> {
    fn filter(&mut self, filter: &v1::Filter) -> Result<String, FieldsError> {
        match &filter.kind {
            Some(Node::Constant(passes)) => Ok(if *passes { "TRUE" } else { "FALSE" }.to_owned()),
            Some(Node::AnyOf(list)) => self.join(list, " OR "),
            Some(Node::AllOf(list)) => self.join(list, " AND "),
            Some(Node::Not(inner)) => Ok(format!("(NOT {})", self.filter(inner)?)),
            Some(Node::Test(test)) => self.test(test),
            None => Err(FieldsError("the filter has a node that this client does not know".to_owned())),
        }
    }

    fn join(&mut self, list: &v1::FilterList, word: &str) -> Result<String, FieldsError> {
        if list.filters.is_empty() {
            return Err(FieldsError("the filter has an empty any_of or all_of".to_owned()));
        }
        let parts = list.filters.iter().map(|part| self.filter(part)).collect::<Result<Vec<_>, _>>()?;
        Ok(format!("({})", parts.join(word)))
    }

    fn test(&mut self, test: &v1::FieldTest) -> Result<String, FieldsError> {
        let field = &test.field;
        let column = self.fields.columns.iter().find(|column| column.field == *field);
        let column =
            column.ok_or_else(|| FieldsError(format!("the field {field:?} has no column; add it to the Fields")))?;
        let sql = &column.sql;
        let comparison = match (Operator::try_from(test.operator), &test.values[..]) {
            (Ok(Operator::IsNull), []) => return Ok(format!("({sql} IS NULL)")),
            (Ok(Operator::In), values @ [_, ..]) => self.among(column, values),
            (Ok(Operator::Less), [value]) => self.order(column, "<", value),
            (Ok(Operator::AtMost), [value]) => self.order(column, "<=", value),
            (Ok(Operator::Greater), [value]) => self.order(column, ">", value),
            (Ok(Operator::AtLeast), [value]) => self.order(column, ">=", value),
            _ => return Err(FieldsError(format!("the filter has a test of {field:?} that this client does not know"))),
        };
        let misfit =
            || FieldsError(format!("the values for the field {field:?} do not fit a column of {:?}", column.ty));
        Ok(format!("({sql} {} AND {sql} IS NOT NULL)", comparison.ok_or_else(misfit)?))
    }

    fn placeholder(&mut self, parameter: Parameter) -> String {
        self.parameters.push(parameter);
        format!("${}", self.first + self.parameters.len() - 1)
    }

    /// An id that is not how the column's type writes itself can be in no row, and is left out.
    fn among(&mut self, column: &Column<T>, values: &[Value]) -> Option<String> {
        let texts = || values.iter().map(text).collect::<Option<Vec<&str>>>();
        let owned = |texts: Vec<&str>| Parameter::Texts(texts.into_iter().map(str::to_owned).collect());
        let array = match column.ty {
            ColumnType::Boolean => {
                return values.iter().all(|it| it.kind == Some(Kind::BoolValue(true))).then(|| "= TRUE".to_owned());
            }
            ColumnType::Timestamp => {
                let times = texts().filter(|times| times.iter().all(|time| time.parse::<Timestamp>().is_ok()))?;
                let times = self.placeholder(owned(times));
                return Some(format!("= ANY (ARRAY(SELECT unnest({times}::text[])::timestamptz))"));
            }
            ColumnType::Text => owned(texts()?),
            ColumnType::Uuid => Parameter::Uuids(texts()?.into_iter().filter_map(uuid).collect()),
            ColumnType::Integer => {
                let numbers = values.iter().map(|it| integer(it).map(Some).or_else(|| text(it).map(|_| None)));
                Parameter::Integers(numbers.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
            }
        };
        // A prepared statement's plan takes an array for ten values, and may then read the whole table for one.
        let is_single = match &array {
            Parameter::Uuids(ids) => ids.len() == 1,
            Parameter::Integers(numbers) => numbers.len() == 1,
            _ => values.len() == 1,
        };
        let ty = match column.ty {
            ColumnType::Uuid => "uuid",
            ColumnType::Integer => "bigint",
            _ => "text",
        };
        let array = self.placeholder(array);
        Some(if is_single { format!("= ({array}::{ty}[])[1]") } else { format!("= ANY ({array})") })
    }

    fn order(&mut self, column: &Column<T>, operator: &str, value: &Value) -> Option<String> {
        match column.ty {
            ColumnType::Integer => {
                Some(format!("{operator} {}", self.placeholder(Parameter::Integer(integer(value)?))))
            }
            ColumnType::Timestamp => {
                let time = text(value).filter(|time| time.parse::<Timestamp>().is_ok())?;
                // A subquery reads the text once, and not for each row.
                Some(format!(
                    "{operator} (SELECT {}::text::timestamptz)",
                    self.placeholder(Parameter::Text(time.into()))
                ))
            }
            ColumnType::Uuid | ColumnType::Text | ColumnType::Boolean => None,
        }
    }
}

fn text(value: &Value) -> Option<&str> {
    if let Some(Kind::StringValue(text)) = &value.kind { Some(text) } else { None }
}

fn uuid(text: &str) -> Option<Uuid> {
    Uuid::try_parse(text).ok().filter(|id| id.hyphenated().encode_lower(&mut Uuid::encode_buffer()) == text)
}

fn integer(value: &Value) -> Option<i64> {
    match value.kind.as_ref()? {
        Kind::NumberValue(number) => Some(*number as i64).filter(|whole| *whole as f64 == *number),
        Kind::StringValue(digits) => digits.parse().ok().filter(|number: &i64| number.to_string() == *digits),
        _ => None,
    }
}
