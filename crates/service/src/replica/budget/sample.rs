//! Which uses of a tenant are counted. Counting one takes a twentieth of a check's time, in reads that miss the CPU's
//! cache, so a busy thread counts only a sample.

use std::cell::Cell;

use rolegate_core::model::Time;

/// So many in each millisecond are all counted.
const FIRST: i64 = 2;
const ONE_IN: i64 = 32;

thread_local! {
    /// A millisecond, and the uses in it so far.
    static SEEN: Cell<(i64, i64)> = const { Cell::new((0, 0)) };
}

/// Whether a use at `now` is to be counted.
#[inline]
pub fn is_sampled(now: Time) -> bool {
    let millisecond = now.micros() / 1000;
    let (last, count) = SEEN.get();
    let count = if last == millisecond { count + 1 } else { 1 };
    SEEN.set((millisecond, count));
    // The time moves the sample along, so that no place in a batch is always passed over.
    count <= FIRST || (count + millisecond) % ONE_IN == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quiet_thread_counts_every_use_and_a_busy_one_some_at_each_place() {
        assert!((1..100).all(|use_| is_sampled(Time::from_micros(use_ * 500))));
        let mut counted = [0; 100];
        for batch in 1000..1064 {
            counted.iter_mut().for_each(|it| *it += u32::from(is_sampled(Time::from_micros(batch * 1000))));
        }
        assert_eq!((&counted[..2], &counted[2..]), (&[64; 2][..], &[2; 98][..]));
    }
}
