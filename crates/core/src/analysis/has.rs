//! An answer that may hang on a request's context.

use crate::model::Result;

/// Whether a subject has something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Has {
    No,
    /// It depends on a request's context.
    Conditionally,
    Yes,
}

impl Has {
    pub fn of(answer: &Result<bool>) -> Self {
        answer.as_ref().map_or(Self::Conditionally, |allowed| if *allowed { Self::Yes } else { Self::No })
    }

    /// `name`, marked if it is conditional.
    pub fn mark(self, name: &str) -> String {
        if self == Self::Conditionally { format!("{name} (conditional)") } else { name.to_owned() }
    }
}
