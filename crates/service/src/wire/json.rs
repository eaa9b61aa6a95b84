//! Reads any message from its JSON form.

use heck::ToSnakeCase;
use prost_reflect::{DynamicMessage, MessageDescriptor};
use rolegate_core::model::{Error, Result};
use serde::Deserializer;
use serde_path_to_error::Segment;

/// An unknown field is an error, since a misspelt `dry_run` or `expires_in` must not be passed over.
pub fn read<'a>(kind: MessageDescriptor, json: impl Deserializer<'a>) -> Result<DynamicMessage> {
    const LONGEST: usize = 500;
    let mut track = serde_path_to_error::Track::new();
    let message = DynamicMessage::deserialize(kind, serde_path_to_error::Deserializer::new(json, &mut track));
    message.map_err(|error| {
        // As the protos spell it, whichever way the request did.
        let part = |segment: &Segment| match segment {
            Segment::Map { key } if key.chars().all(char::is_alphanumeric) => format!(".{}", key.to_snake_case()),
            Segment::Map { key } => format!(".{key}"),
            Segment::Seq { index } => format!("[{index}]"),
            _ => String::new(),
        };
        let short = |text: &str| text.chars().take(LONGEST).collect::<String>();
        let field = track.path().iter().map(part).collect::<String>();
        let error = Error::invalid(short(
            &error.to_string().replace("failed to parse duration", "is not a duration in seconds, like \"900s\""),
        ));
        if field.is_empty() { error } else { error.in_field(short(field.trim_start_matches('.'))) }
    })
}
