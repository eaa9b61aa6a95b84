//! What can go wrong with Postgres, sorted by what to do about it. SQLSTATEs are read only here.

use std::time::Duration;

use rolegate_core::model::{Error, Reason};

pub type StoreResult<T> = Result<T, StoreError>;

/// Certificates that libpq takes and rustls does not, by the name that rustls gives the flaw.
const CERTIFICATE_ADVICE: [(&str, &str); 2] = [
    ("CaUsedAsEndEntity", "; the server's certificate is marked as an authority, so issue it one with CA:FALSE"),
    (
        "UnsupportedCertVersion",
        "; the server's certificate, or sslcert, is of X.509 version 1, so issue it with extensions",
    ),
];

/// PgBouncer has one SQLSTATE for all that it says, so only the words tell a refusal from an outage.
const POOLER_REFUSALS: [&str; 6] = [
    "no such database",
    "no such user",
    "authentication failed",
    "SSL required",
    "unsupported startup parameter",
    "statement pooling",
];

const UNFIT_PASSWORD: &str = "the database's password or user has a character that SCRAM sign-in does not take, such as \
                              an emoji or a control character; change it to one of letters, digits and punctuation";

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// Worth trying again.
    #[error("Postgres is not available: {0}")]
    Unavailable(String),
    /// A lock was not to be had in time.
    #[error("Postgres is not available: {0}")]
    Contended(String),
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
        matches!(self, Self::Unavailable(_) | Self::Contended(_) | Self::Silent(_))
    }

    /// For a wait that was long enough to say that something is wrong.
    #[must_use]
    pub fn timed_out(self) -> Self {
        if let Self::Contended(cause) = self { Self::Unavailable(cause) } else { self }
    }

    /// Fails unless the store's `format` is this build's.
    pub(crate) fn check_format(format: i32) -> StoreResult<()> {
        if format == crate::FORMAT {
            return Ok(());
        }
        let own = crate::FORMAT;
        Err(Self::Unusable(format!(
            "the store has format {format}, and this server has {own}; run the same release everywhere"
        )))
    }

    pub fn corrupt(cause: impl std::fmt::Display) -> Self {
        Self::Unusable(format!("the store holds data that this version cannot read: {cause}"))
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        // Its message has the character at fault.
        if matches!(&error, sqlx::Error::Configuration(cause) if cause.to_string().contains("saslprep")) {
            return Self::Unusable(UNFIT_PASSWORD.to_owned());
        }
        let is_tls = match &error {
            sqlx::Error::Io(io) => io.get_ref().is_some_and(|cause| cause.is::<rustls::Error>()),
            other => matches!(other, sqlx::Error::Tls(_) | sqlx::Error::Configuration(_)),
        };
        if is_tls {
            let cause = error.to_string();
            let advice = CERTIFICATE_ADVICE.iter().find(|(code, _)| cause.contains(code)).map_or("", |it| it.1);
            return Self::Unusable(format!("TLS to Postgres is not as the database URL asks: {cause}{advice}"));
        }
        let Some(database) = error.as_database_error() else { return Self::Unavailable(error.to_string()) };
        let code = database.code().unwrap_or_default();
        let message = database.message().to_owned();
        match code.get(..2).unwrap_or_default() {
            "08" if POOLER_REFUSALS.iter().any(|refusal| message.contains(refusal)) => {
                Self::Unusable(format!("the pooler refused: {message}"))
            }
            _ if code == "55P03" || code == "40P01" => Self::Contended(message),
            // Connection, read-only standby, rollback, resources, state, shutdown, I/O.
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
