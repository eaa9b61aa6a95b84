//! Reads gRPC statuses: as errors, and for people.

use rolegate_core::model::{Error, Reason};
use tonic::Status;
use tonic_types::StatusExt;

/// `INVALID_ARGUMENT`, as gRPC's documentation spells it.
pub fn code_name(code: tonic::Code) -> &'static str {
    const NAMES: [&str; 17] = [
        "OK",
        "CANCELLED",
        "UNKNOWN",
        "INVALID_ARGUMENT",
        "DEADLINE_EXCEEDED",
        "NOT_FOUND",
        "ALREADY_EXISTS",
        "PERMISSION_DENIED",
        "RESOURCE_EXHAUSTED",
        "FAILED_PRECONDITION",
        "ABORTED",
        "OUT_OF_RANGE",
        "UNIMPLEMENTED",
        "INTERNAL",
        "UNAVAILABLE",
        "DATA_LOSS",
        "UNAUTHENTICATED",
    ];
    NAMES.get(code as usize).copied().unwrap_or("UNKNOWN")
}

/// The reason in a status's `ErrorInfo`.
pub fn reason(status: &Status) -> Option<Reason> {
    Reason::named(&status.get_details_error_info()?.reason)
}

/// The error that another Rolegate sent, with its field.
pub fn error(status: &Status) -> Option<Error> {
    let info = status.get_details_error_info()?;
    let reason = Reason::named(&info.reason)?;
    let field = info.metadata.get("field");
    Some(match field.and_then(|field| Some((field, status.message().strip_prefix(field)?.strip_prefix(": ")?))) {
        Some((field, message)) => Error::new(reason, message).in_field(field),
        None => Error::new(reason, status.message()),
    })
}

/// A status for a person to read: its code, its reason and its message, or the root of a transport failure.
pub fn describe(status: &Status) -> String {
    let root = std::iter::successors(std::error::Error::source(status), |error| error.source()).last();
    let message = root.map_or_else(|| status.message().to_owned(), ToString::to_string);
    let reason = reason(status).map(|reason| format!(" ({})", reason.name())).unwrap_or_default();
    format!("{}{reason}: {message}", code_name(status.code()))
}
