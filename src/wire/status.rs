//! The one mapping from errors to gRPC statuses, and back.

use std::collections::HashMap;

use tonic::Status;
use tonic_types::{ErrorDetails, StatusExt};

use crate::model::{Code, Error, Reason};

const DOMAIN: &str = "rolegate";

pub fn code(error: &Error) -> tonic::Code {
    match error.code() {
        Code::InvalidArgument => tonic::Code::InvalidArgument,
        Code::Unauthenticated => tonic::Code::Unauthenticated,
        Code::PermissionDenied => tonic::Code::PermissionDenied,
        Code::NotFound => tonic::Code::NotFound,
        Code::AlreadyExists => tonic::Code::AlreadyExists,
        Code::FailedPrecondition => tonic::Code::FailedPrecondition,
        Code::ResourceExhausted => tonic::Code::ResourceExhausted,
        Code::Unavailable => tonic::Code::Unavailable,
        Code::Internal => tonic::Code::Internal,
    }
}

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
    let (reason, field) = (Reason::named(&info.reason)?, info.metadata.get("field"));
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

/// A status travels in headers, of which many clients take only 8 KiB. The message is sent twice, once
/// percent-encoded.
fn fit(message: String) -> String {
    const ROOM: usize = 2400;
    let mut used = 0;
    let end = message.char_indices().find(|(_, letter)| {
        used += if letter.is_ascii_alphanumeric() { 1 } else { 3 * letter.len_utf8() };
        used > ROOM
    });
    end.map_or_else(|| message.clone(), |(end, _)| format!("{}...", &message[..end]))
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        const RESOURCE_BYTES: usize = 1200;
        let mut metadata = HashMap::new();
        metadata.extend(error.field().map(|field| ("field".to_owned(), field.to_owned())));
        metadata.extend(error.step().map(|step| ("step".to_owned(), step.to_string())));
        if !error.resources().is_empty() {
            let mut bytes = 0;
            let shown = error.resources().iter().map(String::as_str).take_while(|resource| {
                bytes += resource.len() + 1;
                bytes <= RESOURCE_BYTES
            });
            metadata.insert("resources".to_owned(), shown.collect::<Vec<_>>().join("\n"));
            metadata.insert("resource_count".to_owned(), error.resources().len().to_string());
        }
        if error.code() == Code::Internal {
            tracing::error!("{error}");
        }
        let details = ErrorDetails::with_error_info(error.reason().name(), DOMAIN, metadata);
        Self::with_error_details(code(&error), fit(error.to_string()), details)
    }
}
