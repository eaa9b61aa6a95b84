//! Why a call has no answer.

use std::collections::HashMap;
use std::error::Error as _;
use std::fmt;

use tonic::{Code, Status};
use tonic_types::StatusExt;

/// A refusal, or a failure to get an answer. From a check, it is neither yes nor no: do not act.
#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    code: Code,
    reason: String,
    message: String,
    metadata: HashMap<String, String>,
    status: Status,
}

const OUTCOME_UNKNOWN: &str = "OUTCOME_UNKNOWN";

impl Error {
    /// The gRPC status code.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// Such as `LAST_HOLDER`. Empty if no Rolegate gave one, except that a write which may have been committed always
    /// has `OUTCOME_UNKNOWN`.
    pub fn reason(&self) -> &str {
        &self.0.reason
    }

    /// The field of the request that is at fault, if one is.
    pub fn field(&self) -> Option<&str> {
        self.metadata("field")
    }

    /// What went wrong, for a person to read.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// A value that came with the reason, such as `step` or `resources`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.0.metadata.get(key).map(String::as_str)
    }

    /// Whether Rolegate could not answer, as opposed to refusing the request.
    pub fn is_outage(&self) -> bool {
        matches!(self.code(), Code::Unavailable | Code::DeadlineExceeded | Code::ResourceExhausted)
    }

    /// Whether the same request may well succeed in a moment.
    pub(super) fn is_passing(&self) -> bool {
        self.code() == Code::Unavailable || self.reason() == "OVERLOADED"
    }

    /// Whether a write that failed so may have been committed all the same.
    pub(super) fn leaves_doubt(&self) -> bool {
        let is_cut_short = [
            Code::Unavailable,
            Code::DeadlineExceeded,
            Code::Cancelled,
            Code::Unknown,
            Code::Internal,
            Code::ResourceExhausted,
        ]
        .contains(&self.code());
        self.reason() == OUTCOME_UNKNOWN || (self.reason().is_empty() && is_cut_short && !self.never_arrived())
    }

    pub(super) fn in_doubt(mut self) -> Self {
        self.0.reason = OUTCOME_UNKNOWN.to_owned();
        if self.code() != Code::DeadlineExceeded {
            self.0.code = Code::Unavailable;
        }
        self
    }

    /// There was no connection, or the server was closing it and said that it would not take this call.
    fn never_arrived(&self) -> bool {
        causes(&self.0.status).any(|cause| {
            cause.is::<tonic::ConnectError>()
                || cause.downcast_ref().is_some_and(hyper::Error::is_canceled)
                || cause.downcast_ref().is_some_and(is_refusal)
        })
    }
}

/// A call gets this error only if it comes after the last one that the server says it has taken.
pub fn is_refusal(error: &h2::Error) -> bool {
    error.is_go_away() && error.is_remote() && error.reason() == Some(h2::Reason::NO_ERROR)
}

/// tonic reports its own timeout as a cancellation.
pub fn is_timeout(status: &Status) -> bool {
    status.code() == Code::Cancelled && status.message() == tonic::TimeoutExpired(()).to_string()
}

fn causes(status: &Status) -> impl Iterator<Item = &(dyn std::error::Error + 'static)> {
    std::iter::successors(status.source(), |cause| (*cause).source())
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        let root = causes(&status).last();
        let code = match status.code() {
            _ if is_timeout(&status) => Code::DeadlineExceeded,
            // tonic reports a broken connection in several ways.
            _ if root.is_some() => Code::Unavailable,
            code => code,
        };
        let message = root.map_or_else(|| status.message().to_owned(), ToString::to_string);
        let (reason, metadata) =
            status.get_details_error_info().map(|info| (info.reason, info.metadata)).unwrap_or_default();
        Self(Box::new(Parts { code, reason, message, metadata, status }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reason() {
            "" => write!(f, "rolegate: {:?}: {}", self.code(), self.message()),
            reason => write!(f, "rolegate: {:?} ({reason}): {}", self.code(), self.message()),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.status.source()
    }
}
