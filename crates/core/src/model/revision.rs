//! A point in the store's history.

use std::fmt;

use super::{Error, Result, quoted};

/// Numbers are gap-free and in commit order. A failover or a restore can reuse a number, but not its random id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Revision {
    pub number: i64,
    pub id: i64,
}

impl Revision {
    pub fn parse(text: &str) -> Result<Self> {
        let parts = text.split_once('.').filter(|(_, id)| id.len() == 16);
        parts
            .and_then(|(number, id)| {
                let number = number.parse().ok().filter(|number| *number >= 0)?;
                Some(Self { number, id: u64::from_str_radix(id, 16).ok()?.cast_signed() })
            })
            .ok_or_else(|| {
                Error::invalid(format!("{} is not a revision; pass one from an earlier reply", quoted(text)))
            })
    }

    #[must_use]
    pub fn next(self, id: i64) -> Self {
        Self { number: self.number + 1, id }
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:016x}", self.number, self.id)
    }
}

/// How fresh an answer must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Consistency {
    /// From memory, within the bound on staleness.
    #[default]
    Bounded,
    AtLeast(Revision),
    Latest,
}
