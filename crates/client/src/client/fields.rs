//! Maps a policy's fields to the columns of a table in Postgres, and to the values of one of its rows.

use std::fmt;
use std::time::SystemTime;

use prost_types::value::Kind;
use prost_types::{Struct, Timestamp, Value};
use uuid::Uuid;

use super::condition::{Condition, FieldsError};
use super::{Client, Error};
use crate::v1;

/// 2^53 - 1. A larger number goes as text, since a double could not keep it.
const LARGEST_EXACT: u64 = 9_007_199_254_740_991;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnType {
    Uuid,
    Integer,
    Text,
    Boolean,
    Timestamp,
}

type Reader<T> = Box<dyn Fn(&T) -> Option<Kind> + Send + Sync>;

pub(super) struct Column<T> {
    pub field: String,
    pub sql: String,
    pub ty: ColumnType,
    read: Reader<T>,
}

/// The columns of one table, whose rows are of type `T`. Each is SQL of your own, such as `d.project_id`.
pub struct Fields<T> {
    pub(super) columns: Vec<Column<T>>,
}

impl<T> Default for Fields<T> {
    fn default() -> Self {
        Self { columns: Vec::new() }
    }
}

impl<T> fmt::Debug for Fields<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.columns.iter().map(|column| (&column.field, &column.sql))).finish()
    }
}

impl<T: 'static> Fields<T> {
    /// With no columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn with<V: 'static>(
        mut self,
        names: [&str; 2],
        ty: ColumnType,
        read: fn(&T) -> Option<V>,
        write: fn(V) -> Kind,
    ) -> Self {
        let [field, sql] = names.map(str::to_owned);
        self.columns.retain(|column| column.field != field);
        self.columns.push(Column { field, sql, ty, read: Box::new(move |object| read(object).map(write)) });
        self
    }

    /// A `uuid` column, for an id.
    #[must_use]
    pub fn uuid(self, field: &str, column: &str, read: fn(&T) -> Option<Uuid>) -> Self {
        self.with([field, column], ColumnType::Uuid, read, |id| Kind::StringValue(id.to_string()))
    }

    /// A `smallint`, `integer` or `bigint` column, for an id or an `int`.
    #[must_use]
    pub fn integer(self, field: &str, column: &str, read: fn(&T) -> Option<i64>) -> Self {
        self.with([field, column], ColumnType::Integer, read, |number| match number.unsigned_abs() {
            ..=LARGEST_EXACT => Kind::NumberValue(number as f64),
            _ => Kind::StringValue(number.to_string()),
        })
    }

    /// A `text` or `varchar` column, for an id or a `string`. For an enum, pass `status::text` as the column.
    #[must_use]
    pub fn text(self, field: &str, column: &str, read: fn(&T) -> Option<String>) -> Self {
        self.with([field, column], ColumnType::Text, read, Kind::StringValue)
    }

    /// A `boolean` column, for a `bool`.
    #[must_use]
    pub fn boolean(self, field: &str, column: &str, read: fn(&T) -> Option<bool>) -> Self {
        self.with([field, column], ColumnType::Boolean, read, Kind::BoolValue)
    }

    /// A `timestamptz` column, for a `timestamp`.
    #[must_use]
    pub fn timestamp(self, field: &str, column: &str, read: fn(&T) -> Option<SystemTime>) -> Self {
        self.with([field, column], ColumnType::Timestamp, read, |time| {
            Kind::StringValue(Timestamp::from(time).to_string())
        })
    }

    /// The `row` of a request about `object`.
    pub fn row(&self, object: &T) -> Struct {
        let value = |column: &Column<T>| Value { kind: Some((column.read)(object).unwrap_or(Kind::NullValue(0))) };
        let fields = self.columns.iter().filter(|column| column.field != "id");
        Struct { fields: fields.map(|column| (column.field.clone(), value(column))).collect() }
    }

    /// The SQL for `filter`, whose placeholders are numbered from `first`.
    pub fn condition(&self, filter: &v1::Filter, first: usize) -> Result<Condition, FieldsError> {
        Condition::of(self, filter, first)
    }

    /// Calls `PlanFilter`, and gives its [`Self::condition`].
    pub async fn allowed(
        &self,
        client: &Client,
        request: v1::PlanFilterRequest,
        first: usize,
    ) -> Result<Condition, Error> {
        let filter = client.plan_filter(request).await?.filter.unwrap_or_default();
        self.condition(&filter, first).map_err(|error| tonic::Status::failed_precondition(error.to_string()).into())
    }
}
