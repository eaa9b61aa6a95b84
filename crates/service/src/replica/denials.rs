//! Denied checks on their way to the audit log.
//!
//! A service that denies a million checks a second must not write a million rows. So there is an allowance: a burst is
//! kept whole, a flood is sampled, and what is dropped is counted.
//!
//! The last part of the allowance is a reserve, of which each tenant may take only a small share in a minute. So a flood
//! leaves room for every other tenant, and floods in many tenants divide the rate evenly among them.
//!
//! A large denial counts as several, so the same allowance bounds the bytes and the index rows that Postgres is given.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_core::model::bounds;

use super::check_event::{CheckEvent, Share};

/// How many are kept whole, whoever they belong to.
const BURST: usize = 10_000;
const RESERVE: usize = 20_000;
/// A tenant's share is what is left of the reserve, divided by this.
const SHARES: usize = 100;
/// How often each tenant gets its share anew.
const PERIOD: Duration = Duration::from_mins(1);
/// A denial counts once more for each so many bytes, or so many resources above its own.
const UNIT_BYTES: usize = 2048;
const UNIT_SCOPES: usize = 16;
/// Once so many are waiting, only the tenants' own shares are kept.
const BURST_BYTES: usize = bounds::DENIAL_BYTES / 3 * 2;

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
    /// Of the denials that are waiting.
    bytes: usize,
    period_began: Instant,
}

impl Allowance {
    #[inline]
    fn take_one(&mut self, share: Share) -> bool {
        let has_share = || self.taken.get(&share).copied().unwrap_or(0) * SHARES < self.left.min(RESERVE);
        let has_room = self.bytes < bounds::DENIAL_BYTES && (self.is_in_burst() || has_share());
        if has_room {
            self.charge(share, 1);
        }
        has_room
    }

    #[inline]
    fn is_in_burst(&self) -> bool {
        self.left > RESERVE && self.bytes < BURST_BYTES
    }

    fn charge(&mut self, share: Share, count: usize) {
        if !self.is_in_burst() {
            *self.taken.entry(share).or_default() += count;
        }
        self.left = self.left.saturating_sub(count);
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
        let allowance =
            Allowance { left: BURST + RESERVE, topped_up: now, taken: HashMap::new(), bytes: 0, period_began: now };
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
            let bytes = denial.bytes();
            let mut allowance = self.allowance.lock();
            allowance.charge(share, (bytes / UNIT_BYTES).max(denial.scopes.len() / UNIT_SCOPES));
            allowance.bytes += bytes;
            self.waiting.lock().push(denial);
        } else {
            self.count_dropped(1);
        }
    }

    pub fn take(&self) -> Vec<CheckEvent> {
        let mut allowance = self.allowance.lock();
        allowance.top_up(self.per_second, Instant::now());
        allowance.bytes = 0;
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
    fn denials_in_deep_folders_are_bounded_in_bytes_and_leave_a_quiet_tenant_its_share() {
        let denials = Denials::new(100);
        let offer = |tenant: &str, depth: usize| {
            denials.offer(Share::named("tenant", tenant), || CheckEvent {
                time: rolegate_core::model::Time::DAWN,
                revision: rolegate_core::model::Revision { number: 1, id: 1 },
                caller: "".into(),
                subject: tenant.to_owned(),
                permission: String::new(),
                resource: String::new(),
                scopes: vec!["f".repeat(800); depth],
                is_allowed: false,
            });
        };
        let mut scopes = 0;
        for round in 0..5 {
            (0..10_000).for_each(|_| offer("deep", 100));
            (0..20).for_each(|_| offer("quiet", 0));
            let kept = denials.take();
            assert!(kept.iter().map(CheckEvent::bytes).sum::<usize>() <= bounds::DENIAL_BYTES);
            assert_eq!(kept.iter().filter(|event| event.subject == "quiet").count(), 20, "in round {round}");
            scopes += kept.iter().map(|event| event.scopes.len()).sum::<usize>();
        }
        assert!((10_000..UNIT_SCOPES * BURST).contains(&scopes), "{scopes}");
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
