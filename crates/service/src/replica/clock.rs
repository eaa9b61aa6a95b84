//! The time of day: real for a server, and moved by hand for case files.

use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use rolegate_core::model::Time;

#[derive(Debug)]
pub enum Clock {
    System,
    Manual(AtomicI64),
}

impl Clock {
    pub fn stopped_at(time: Time) -> Self {
        Self::Manual(time.micros().into())
    }

    #[inline]
    pub fn now(&self) -> Time {
        match self {
            Self::System => Time::now(),
            Self::Manual(micros) => Time::from_micros(micros.load(Ordering::Relaxed)),
        }
    }

    /// Moves a stopped clock on. The system's moves by itself.
    pub fn advance(&self, by: Duration) {
        if let Self::Manual(micros) = self {
            micros.store(self.now().plus(by).micros(), Ordering::Relaxed);
        }
    }
}
