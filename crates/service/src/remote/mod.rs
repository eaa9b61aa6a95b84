//! How the command line, case files and a sidecar call a server.

pub mod dynamic;
mod target;

pub use self::target::{Authorized, Target};

/// The header by which a sidecar says that it will soon end a stream.
pub const BRIEF: &str = "x-rolegate-brief";

pub(crate) fn brief<T>(message: T) -> tonic::Request<T> {
    let mut request = tonic::Request::new(message);
    request.metadata_mut().insert(BRIEF, tonic::metadata::MetadataValue::from_static("true"));
    request
}
