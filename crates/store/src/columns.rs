//! Reads names from columns, and a struct from the columns that have its fields' names.
//!
//! sqlx can derive the second, but its macros build a second copy of sqlx, Tokio and the TLS library for the
//! compiler to run.

use rolegate_core::model::Object;
use sqlx::Row;
use sqlx::postgres::PgRow;

use crate::{StoreError, StoreResult};

pub fn object(text: &str) -> StoreResult<Object> {
    Object::parse(text).map_err(StoreError::corrupt)
}

pub fn optional_object(row: &PgRow, column: &str) -> StoreResult<Option<Object>> {
    row.try_get::<Option<&str>, _>(column)?.map(object).transpose()
}

macro_rules! from_columns {
    ($name:ident { $($column:ident),* }) => {
        impl sqlx::FromRow<'_, sqlx::postgres::PgRow> for $name {
            fn from_row(row: &sqlx::postgres::PgRow) -> sqlx::Result<Self> {
                Ok(Self { $($column: sqlx::Row::try_get(row, stringify!($column))?,)* })
            }
        }
    };
}

pub(super) use from_columns;
