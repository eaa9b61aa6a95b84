//! The columns of a protected table, and how an id becomes a value of one.

use rolegate_core::model::{Error, quoted};
use sqlx::PgConnection;
use sqlx::postgres::types::Oid;

use super::identifier;
use super::protect::unknown;
use crate::{StoreError, StoreResult, with_timeout};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnType {
    Text,
    Uuid,
    Integer,
    Boolean,
}

#[derive(Clone)]
pub struct Column {
    /// Its name, ready for SQL.
    pub sql: String,
    pub ty: ColumnType,
}

/// Each column's name, its type, and whether it compares exactly.
pub struct Columns(Vec<(String, String, bool)>);

impl Columns {
    pub async fn of(connection: &mut PgConnection, table: Oid) -> StoreResult<Self> {
        let sql = "SELECT attname::text, format_type(coalesce(nullif(typbasetype, 0), atttypid), NULL), coalesce(collisdeterministic, true)
                   FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid LEFT JOIN pg_collation ON pg_collation.oid = attcollation
                   WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped";
        with_timeout(sqlx::query_as(sql).bind(table).fetch_all(connection)).await.map(Self)
    }

    /// The column `name`, which must be for a flag or for an id, if `is_flag` says which.
    pub fn find(&self, name: &str, is_flag: Option<bool>) -> StoreResult<Column> {
        let Some((_, written, is_exact)) = self.0.iter().find(|(column, ..)| column == name) else {
            return Err(unknown("column", name, &Vec::from_iter(self.0.iter().map(|(column, ..)| column.clone()))));
        };
        let ty = match written.as_str() {
            "text" | "character varying" if *is_exact => Some(ColumnType::Text),
            "uuid" => Some(ColumnType::Uuid),
            "smallint" | "integer" | "bigint" => Some(ColumnType::Integer),
            "boolean" => Some(ColumnType::Boolean),
            _ => None,
        };
        let fitting = ty.filter(|ty| is_flag.is_none_or(|is_flag| is_flag == (*ty == ColumnType::Boolean)));
        fitting.map(|ty| Column { sql: identifier(name), ty }).ok_or_else(|| {
            StoreError::Refused(Error::invalid(format!(
                "the column {} is {written}{}; it must be {}",
                quoted(name),
                if *is_exact { "" } else { " with a nondeterministic collation" },
                if is_flag == Some(true) { "boolean" } else { "text that compares exactly, a uuid or an integer" },
            )))
        })
    }
}

impl Column {
    pub fn is_flag(&self) -> bool {
        self.ty == ColumnType::Boolean
    }

    /// SQL that turns the text `id` into the column's type. An id that is not how Postgres would print such a
    /// value becomes NULL: it matches no row, and raises no error.
    pub fn value_of(&self, id: &str) -> String {
        match self.ty {
            ColumnType::Text | ColumnType::Boolean => id.to_owned(),
            ColumnType::Uuid => format!(
                "CASE WHEN translate({id}, '123456789abcdef', '000000000000000') = {} THEN {id}::uuid END",
                self.filler()
            ),
            ColumnType::Integer => format!(
                "CASE WHEN {id} ~ '^(0|-?[1-9][0-9]{{0,18}})$' THEN \
                 CASE WHEN {id}::numeric BETWEEN -9223372036854775808 AND 9223372036854775807 THEN {id}::bigint END END"
            ),
        }
    }

    /// A literal that is both an id and a value of the column.
    pub fn filler(&self) -> &'static str {
        if self.ty == ColumnType::Uuid { "'00000000-0000-0000-0000-000000000000'" } else { "'0'" }
    }
}
