//! Denied checks on their way to the audit log.
//!
//! A service that denies a million checks a second must not write a million rows. So there is an allowance: a burst is
//! kept whole, a flood is sampled, and what is dropped is counted.
//!
//! The last part of the allowance is a reserve, of which each tenant may take only a small share in a minute. So a flood
//! leaves room for every other tenant, and floods in many tenants divide the rate evenly among them.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use parking_lot::Mutex;

use super::check_event::{CheckEvent, Share};

/// How many are kept whole, whoever they belong to.
const BURST: usize = 10_000;
const RESERVE: usize = 20_000;
/// A tenant's share is what is left of the reserve, divided by this.
const SHARES: usize = 100;
/// How often each tenant gets its share anew.
const PERIOD: Duration = Duration::from_mins(1);

pub struct Denials {
    per_second: u32,
    dropped: AtomicU64,
    allowance: Mutex<Allowance>,
    waiting: Mutex<Vec<CheckEvent>>,
}

struct Allowance {
    left: usize,
    topped_up: Instant,
    /// What each tenant has taken from the reserve in this period.
    taken: HashMap<Share, usize>,
    period_began: Instant,
}

impl Allowance {
    #[inline]
    fn take_one(&mut self, share: Share) -> bool {
        if self.left <= RESERVE {
            if self.taken.get(&share).copied().unwrap_or(0) * SHARES >= self.left {
                return false;
            }
            *self.taken.entry(share).or_default() += 1;
        }
        self.left -= 1;
        true
    }

    fn top_up(&mut self, per_second: u32, now: Instant) {
        let earned = ((now - self.topped_up).as_secs_f64() * f64::from(per_second)) as usize;
        if earned > 0 {
            self.topped_up = now;
            self.left = self.left.saturating_add(earned).min(BURST + RESERVE);
        }
        if now - self.period_began >= PERIOD {
            self.period_began = now;
            self.taken = HashMap::new();
        }
    }
}

impl Denials {
    /// How often they should be taken.
    pub const INTERVAL: Duration = Duration::from_millis(250);

    /// With a rate of zero, no denial is tracked.
    pub fn new(per_second: u32) -> Arc<Self> {
        let now = Instant::now();
        let allowance = Allowance { left: BURST + RESERVE, topped_up: now, taken: HashMap::new(), period_began: now };
        Arc::new(Self { per_second, dropped: 0.into(), allowance: Mutex::new(allowance), waiting: Mutex::default() })
    }

    /// Keeps a denial if its tenant has room. It is built only then, and nothing here waits on I/O.
    #[inline]
    pub fn offer(&self, share: Share, denial: impl FnOnce() -> CheckEvent) {
        if self.per_second == 0 {
            return;
        }
        let has_room = self.allowance.lock().take_one(share);
        if has_room {
            let denial = denial();
            self.waiting.lock().push(denial);
        } else {
            self.count_dropped(1);
        }
    }

    pub fn take(&self) -> Vec<CheckEvent> {
        self.allowance.lock().top_up(self.per_second, Instant::now());
        std::mem::take(&mut self.waiting.lock())
    }

    /// Also for those that were taken, and could not be stored.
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

    fn kept(allowance: &mut Allowance, tenant: &str, offered: usize) -> usize {
        (0..offered).filter(|_| allowance.take_one(Share::named("tenant", tenant))).count()
    }

    #[test]
    fn floods_in_many_tenants_keep_to_the_rate_and_leave_a_quiet_one_its_share() {
        let denials = Denials::new(100);
        let allowance = &mut *denials.allowance.lock();
        let start = allowance.topped_up;
        assert_eq!(kept(allowance, "first", BURST), BURST);
        let mut total = BURST;
        for minute in 1..=10 {
            total += (0..100).map(|busy| kept(allowance, &busy.to_string(), 1000)).sum::<usize>();
            assert_eq!(kept(allowance, "quiet", 20), 20, "in minute {minute}");
            allowance.top_up(100, start + minute * PERIOD);
        }
        assert!((60_000..BURST + RESERVE + 60_000).contains(&total), "{total}");
    }
}
