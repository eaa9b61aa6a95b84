//! Denied checks on their way to the audit log.
//!
//! A service that denies a million checks a second must not write a million rows. So there is an
//! allowance: a burst is kept whole, a flood is sampled, and what is dropped is counted.
//!
//! Allowed checks of audited permissions take the same way. They are never sampled, and wait out an outage.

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
    /// It is no denial, but an allowed check of an audited permission.
    pub is_allowed: bool,
}

impl Denial {
    pub fn into_event(self) -> AuditEvent {
        AuditEvent {
            moment: (self.revision.number, i16::MAX),
            scopes: self.scopes,
            resource: self.resource,
            subject: self.subject,
            role: self.permission,
            ..AuditEvent::new(
                self.time,
                "Check",
                if self.is_allowed { Outcome::Allowed } else { Outcome::Denied },
                &self.caller,
            )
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

    /// With this many waiting, even an audited check is dropped.
    const MOST: usize = 10 * Self::BURST;

    /// With a rate of zero, no denial is tracked.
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

    /// Keeps an audited check, whatever the allowance.
    pub fn keep(&self, check: Denial) {
        let (waiting, _) = &mut *self.waiting.lock();
        if waiting.len() < Self::MOST { waiting.push(check) } else { self.count_dropped(1) }
    }

    /// For those that were taken, and could not be stored.
    pub fn give_back(&self, unsent: impl IntoIterator<Item = Denial>) {
        unsent.into_iter().for_each(|it| if it.is_allowed { self.keep(it) } else { self.count_dropped(1) });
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

    fn count_dropped(&self, count: usize) {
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
    fn a_flood_is_bounded_and_its_excess_counted_but_an_audited_check_is_kept() {
        let denials = Denials::new(100);
        let denial = || Denial {
            time: Time::DAWN,
            revision: Revision::default(),
            caller: "".into(),
            subject: "user:a".into(),
            permission: "view".into(),
            resource: "doc:1".into(),
            scopes: Vec::new(),
            is_allowed: false,
        };
        (0..Denials::BURST + 7).for_each(|_| denials.offer(denial));
        denials.keep(Denial { is_allowed: true, ..denial() });
        let taken = denials.take();
        assert_eq!((taken.len(), denials.dropped()), (Denials::BURST + 1, 7));
        denials.give_back(taken);
        assert_eq!((denials.take().len(), denials.dropped()), (1, Denials::BURST as u64 + 7));
    }
}
