//! Instants and expiries. The pure layers never read a clock: they are handed a [`Time`].

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::{Error, Result, quoted};

/// Microseconds since 1970, which is also the precision of Postgres.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Time(i64);

impl Time {
    /// Before every expiry.
    pub const DAWN: Self = Self(i64::MIN);
    /// After every expiry.
    pub const FOREVER: Self = Self(i64::MAX);
    /// The last second that protobuf and RFC 3339 can write.
    const LAST: Self = Self(253_402_300_799_999_999);

    pub fn now() -> Self {
        Self(0).plus(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default())
    }

    pub const fn from_micros(micros: i64) -> Self {
        Self(micros)
    }

    pub fn micros(self) -> i64 {
        self.0
    }

    #[must_use]
    pub fn plus(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(i64::try_from(duration.as_micros()).unwrap_or(i64::MAX)))
    }

    #[must_use]
    pub fn minus(self, duration: Duration) -> Self {
        Self(self.0.saturating_sub(i64::try_from(duration.as_micros()).unwrap_or(i64::MAX)))
    }

    /// Reads an RFC 3339 time, such as `2030-01-31T12:00:00Z`.
    pub fn parse(text: &str) -> Result<Self> {
        chrono::DateTime::parse_from_rfc3339(text)
            .map(|time| Self(time.timestamp_micros()))
            .map_err(|_| Error::invalid(format!("{} is not a time like 2030-01-31T12:00:00Z", quoted(text))))
    }

    /// Whether a `timestamp` field can have it: from the year 1 to 9999.
    pub fn is_in_a_row(self) -> bool {
        (Self(-62_135_596_800_000_000)..=Self::LAST).contains(&self)
    }

    /// Refuses a time that cannot be stored and written back.
    pub fn in_range(self) -> Result<Self> {
        if self.0 < 0 || self > Self::LAST {
            return Err(Error::invalid("is outside the years 1970 to 9999"));
        }
        Ok(self)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match chrono::DateTime::from_timestamp_micros(self.0) {
            Some(time) => f.write_str(&time.to_rfc3339_opts(chrono::SecondsFormat::AutoSi, true)),
            None => f.write_str("never"),
        }
    }
}

impl TryFrom<String> for Time {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        Self::parse(&text)
    }
}

impl From<Time> for String {
    fn from(time: Time) -> Self {
        time.to_string()
    }
}

/// An expiry as a request gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expiry {
    At(Time),
    In(Duration),
}

impl Expiry {
    /// The instant meant, which must lie ahead.
    pub fn resolve(self, now: Time) -> Result<Time> {
        let (field, time) = match self {
            Self::At(time) => ("expires_at", time),
            Self::In(duration) => ("expires_in", now.plus(duration)),
        };
        if time <= now {
            return Err(Error::invalid(format!("the expiry {time} is in the past")).in_field(field));
        }
        time.in_range().map_err(|error| error.in_field(field))
    }
}

/// Reads a duration such as `500ms`, `60s`, `1.5h` or `7d`.
pub fn parse_duration(text: &str) -> Result<Duration> {
    humantime::parse_duration(text)
        .map_err(|_| Error::invalid(format!("{} is not a duration like 500ms, 60s, 12h or 7d", quoted(text))))
}
