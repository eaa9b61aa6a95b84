//! What can go wrong with Postgres, sorted by what to do about it. SQLSTATEs are read only here.

use std::time::Duration;

use crate::model::{Error, Reason};

pub type StoreResult<T> = Result<T, StoreError>;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// Worth trying again.
    #[error("Postgres is not available: {0}")]
    Unavailable(String),
    #[error("Postgres did not answer within {0:?}")]
    Silent(Duration),
    /// Postgres is well, and refused this data.
    #[error("Postgres rejected the statement: {0}")]
    Rejected(String),
    /// Trying again will not help: the URL, the credentials or the schema are wrong.
    #[error("{0}")]
    Unusable(String),
    /// The data would break something outside the graph.
    #[error("{0}")]
    Refused(Error),
}

impl StoreError {
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Unavailable(_) | Self::Silent(_))
    }

    pub fn corrupt(cause: impl std::fmt::Display) -> Self {
        Self::Unusable(format!("the store holds data that this version cannot read: {cause}"))
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        let Some(database) = error.as_database_error() else { return Self::Unavailable(error.to_string()) };
        let (code, message) = (database.code().unwrap_or_default(), database.message().to_owned());
        match code.get(..2).unwrap_or_default() {
            // Connection, read-only standby, deadlock, resources, lock timeout, shutdown, I/O.
            "08" | "25" | "40" | "53" | "55" | "57" | "58" => Self::Unavailable(message),
            // Credentials, no such database, missing privilege.
            class if class == "28" || class == "3D" || code == "42501" => {
                Self::Unusable(format!("Postgres refused: {message}"))
            }
            _ => Self::Rejected(message),
        }
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        Self::corrupt(error)
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Refused(error) => error,
            StoreError::Rejected(_) => Self::internal(format!("{error}; nothing was changed")),
            _ => Self::new(Reason::StoreUnavailable, format!("{error}; nothing was changed, so try again")),
        }
    }
}
