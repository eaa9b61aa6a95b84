//! Denied checks on their way to the audit log.
//!
//! A service that denies a million checks a second must not write a million rows. So there is an
//! allowance: a burst is kept whole, a flood is sampled, and what is dropped is counted.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::model::{AuditEvent, Outcome, Revision, Time};

#[derive(Clone, Debug)]
pub struct Denial {
    pub time: Time,
    pub revision: Revision,
    pub caller: Arc<str>,
    pub subject: String,
    pub permission: String,
    pub resource: String,
    /// Where the resource lay when the check was denied. By now, its id may be another tenant's.
    pub scopes: Vec<String>,
}

impl Denial {
    pub fn into_event(self) -> AuditEvent {
        AuditEvent {
            moment: (self.revision.number, i16::MAX),
            scopes: self.scopes,
            resource: self.resource,
            subject: self.subject,
            role: self.permission,
            ..AuditEvent::new(self.time, "Check", Outcome::Denied, &self.caller)
        }
    }
}

pub struct Denials {
    per_second: u32,
    allowance: AtomicUsize,
    dropped: AtomicU64,
    /// What is waiting, and when the allowance was last topped up.
    waiting: Mutex<(Vec<Denial>, Instant)>,
}

impl Denials {
    /// How often they should be taken.
    pub const INTERVAL: Duration = Duration::from_millis(250);
    /// The most that are kept at once, whatever the rate.
    const BURST: usize = 10_000;

    /// With a rate of zero, nothing is tracked.
    pub fn new(per_second: u32) -> Arc<Self> {
        let allowance = if per_second == 0 { 0 } else { Self::BURST };
        Arc::new(Self {
            per_second,
            allowance: allowance.into(),
            dropped: 0.into(),
            waiting: Mutex::new((Vec::new(), Instant::now())),
        })
    }

    /// Keeps a denial if there is room. It is built only then, and nothing here waits on I/O.
    #[inline]
    pub fn offer(&self, denial: impl FnOnce() -> Denial) {
        if self.allowance.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok() {
            let denial = denial();
            self.waiting.lock().0.push(denial);
        } else if self.per_second > 0 {
            self.count_dropped(1);
        }
    }

    pub fn take(&self) -> Vec<Denial> {
        let (waiting, topped_up) = &mut *self.waiting.lock();
        let earned = (topped_up.elapsed().as_secs_f64() * f64::from(self.per_second)) as usize;
        if earned > 0 {
            *topped_up = Instant::now();
            self.allowance
                .fetch_update(Relaxed, Relaxed, |left| Some(left.saturating_add(earned).min(Self::BURST)))
                .ok();
        }
        std::mem::take(waiting)
    }

    pub fn count_dropped(&self, count: usize) {
        self.dropped.fetch_add(count as u64, Relaxed);
    }

    pub fn dropped(&self) -> u64 {
        self.dropped.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_bounded_and_its_excess_counted() {
        let denials = Denials::new(100);
        let denial = || Denial {
            time: Time::DAWN,
            revision: Revision::default(),
            caller: "".into(),
            subject: "user:a".into(),
            permission: "view".into(),
            resource: "doc:1".into(),
            scopes: Vec::new(),
        };
        (0..Denials::BURST + 7).for_each(|_| denials.offer(denial));
        assert_eq!((denials.take().len(), denials.dropped()), (Denials::BURST, 7));
    }
}
