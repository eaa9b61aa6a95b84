//! Reads a request's body.

use axum::body::Bytes;
use axum::extract::{FromRequest, Request};
use rolegate_core::model::Error;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::json::{ErrorReply, is_of_type};

/// A JSON body. The standard wants 400 for every way in which one can be wrong.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = ErrorReply;

    async fn from_request(request: Request, state: &S) -> Result<Self, ErrorReply> {
        if !is_of_type(request.headers(), "application/json") {
            return Err(Error::invalid("must be application/json").in_field("Content-Type").into());
        }
        let bytes = Bytes::from_request(request, state).await.map_err(Error::internal)?;
        let json: serde_json::Map<String, Value> = serde_json::from_slice(&bytes)
            .map_err(|error| Error::invalid(format!("the body is not a JSON object: {error}")))?;
        serde_path_to_error::deserialize(Value::Object(json))
            .map(Self)
            .map_err(|error| Error::invalid(error.inner().to_string()).in_field(error.path()).into())
    }
}
