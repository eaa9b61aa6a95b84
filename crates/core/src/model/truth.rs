//! Yes, no or unknown. A guard that gets one of these has to say which way unknown falls.

use super::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Truth {
    Yes,
    No,
    /// With the reason that it could not be worked out.
    Unknown(Error),
}

impl Truth {
    /// Unknown counts as no. For what lets a write through.
    pub fn is_certain(&self) -> bool {
        *self == Self::Yes
    }

    /// Unknown counts as yes. For what stands in a write's way.
    pub fn is_possible(&self) -> bool {
        *self != Self::No
    }

    /// Unknown fails the request, with its cause.
    pub fn or_fail(self) -> Result<bool> {
        match self {
            Self::Unknown(error) => Err(error),
            known => Ok(known.is_certain()),
        }
    }

    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        !(!self).or(|| !other())
    }

    pub fn or(self, other: impl FnOnce() -> Self) -> Self {
        match self {
            Self::Yes => self,
            Self::No => other(),
            Self::Unknown(_) => Some(other()).filter(Self::is_certain).unwrap_or(self),
        }
    }

    pub fn any(truths: impl IntoIterator<Item = Self>) -> Self {
        let mut found = Self::No;
        for truth in truths {
            found = found.or(|| truth);
            if found.is_certain() {
                break;
            }
        }
        found
    }

    pub fn all(truths: impl IntoIterator<Item = Self>) -> Self {
        !Self::any(truths.into_iter().map(|truth| !truth))
    }
}

impl std::ops::Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Yes => Self::No,
            Self::No => Self::Yes,
            unknown => unknown,
        }
    }
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl From<Result<bool>> for Truth {
    fn from(answer: Result<bool>) -> Self {
        answer.map_or_else(Self::Unknown, Self::from)
    }
}

#[cfg(test)]
mod tests {
    use super::Truth::{No, Yes};
    use super::*;

    #[test]
    fn unknown_matters_only_where_the_rest_leaves_the_answer_open() {
        let unknown = || Truth::Unknown(Error::invalid("?"));
        assert_eq!([unknown().or(|| Yes), unknown().or(|| No), No.or(unknown)], [Yes, unknown(), unknown()]);
        assert_eq!([unknown().and(|| No), unknown().and(|| Yes), !unknown()], [No, unknown(), unknown()]);
        assert_eq!([Truth::any([unknown(), No, Yes]), Truth::all([unknown(), Yes, No])], [Yes, No]);
        assert!(unknown().is_possible() && !unknown().is_certain() && unknown().or_fail().is_err());
    }
}
