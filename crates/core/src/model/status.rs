//! The one mapping from errors to gRPC statuses. Rust wants it in the crate that defines [`Error`].

use std::collections::HashMap;

use tonic::Status;
use tonic_types::{ErrorDetails, StatusExt};

use super::{Code, Error};

const DOMAIN: &str = "rolegate";

impl From<Code> for tonic::Code {
    fn from(code: Code) -> Self {
        match code {
            Code::InvalidArgument => Self::InvalidArgument,
            Code::Unauthenticated => Self::Unauthenticated,
            Code::PermissionDenied => Self::PermissionDenied,
            Code::NotFound => Self::NotFound,
            Code::AlreadyExists => Self::AlreadyExists,
            Code::FailedPrecondition => Self::FailedPrecondition,
            Code::ResourceExhausted => Self::ResourceExhausted,
            Code::Unavailable => Self::Unavailable,
            Code::Internal => Self::Internal,
        }
    }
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
        Self::with_error_details(error.code().into(), fit(error.to_string()), details)
    }
}
