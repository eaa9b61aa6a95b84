//! Reads a struct from the columns that have its fields' names.
//!
//! sqlx can derive this, but its macros build a second copy of sqlx, Tokio and the TLS library for the compiler to run.

/// A field after the semicolon is read by the function beside it.
macro_rules! from_columns {
    ($name:ident { $($column:ident),* $(; $field:ident: $read:expr)? }) => {
        impl sqlx::FromRow<'_, sqlx::postgres::PgRow> for $name {
            fn from_row(row: &sqlx::postgres::PgRow) -> sqlx::Result<Self> {
                Ok(Self { $($column: sqlx::Row::try_get(row, stringify!($column))?,)* $($field: $read(row)?)? })
            }
        }
    };
}

pub(super) use from_columns;
