//! Counts the steps of the work on this thread, so that it can be given a budget, or stopped.
//!
//! Work that runs out does not fail: every walk of the graph just ends early, and what comes of that is nonsense.
//! So a limit can be set only by [`within`] and [`until`], which throw such a result away. Whatever runs
//! inside them must keep nothing but its result.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// Steps between two looks at the flag that stops the work.
const STRIDE: u64 = 1024;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static NEXT_LOOK: Cell<u64> = const { Cell::new(0) };
    static LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Whether the work may go on. A step is about what it takes to follow one edge.
#[inline]
pub fn spend(steps: u64) -> bool {
    let spent = SPENT.get().saturating_add(steps);
    SPENT.set(spent);
    spent < NEXT_LOOK.get() || look()
}

#[cold]
fn look() -> bool {
    let may_go_on =
        SPENT.get() <= LIMIT.get() && !STOP.with_borrow(|stop| stop.as_ref().is_some_and(|it| it.load(Relaxed)));
    NEXT_LOOK.set(if may_go_on { LIMIT.get().min(SPENT.get().saturating_add(STRIDE)) } else { 0 });
    may_go_on
}

/// Puts the earlier limits back, also after a panic.
struct Outer(u64, Option<Arc<AtomicBool>>);

impl Drop for Outer {
    fn drop(&mut self) {
        LIMIT.set(self.0);
        STOP.set(self.1.take());
        NEXT_LOOK.set(0);
    }
}

fn limited<T>(steps: u64, stop: Option<Arc<AtomicBool>>, work: impl FnOnce() -> T) -> Option<T> {
    let outer = Outer(LIMIT.get(), STOP.with_borrow(Clone::clone));
    LIMIT.set(outer.0.min(SPENT.get().saturating_add(steps)));
    STOP.set(stop.or_else(|| outer.1.clone()));
    look().then(work).filter(|_| look())
}

/// The result of `work`, unless it takes more than `steps`.
pub fn within<T>(steps: u64, work: impl FnOnce() -> T) -> Option<T> {
    limited(steps, None, work)
}

/// The result of `work`, unless `stop` is set before it ends. Once set, it must stay so.
pub fn until<T>(stop: Arc<AtomicBool>, work: impl FnOnce() -> T) -> Option<T> {
    limited(u64::MAX, Some(stop), work)
}

/// The result of `work`, and the steps that it took.
pub fn of<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = SPENT.get();
    (work(), SPENT.get() - before)
}

/// Calls `round` with a budget that doubles, until it has a result. Where several ways lead to one answer,
/// giving each the budget in turn costs a small multiple of the cheapest.
pub fn by_turns<T>(first: u64, round: impl FnMut(u64) -> Option<T>) -> Option<T> {
    std::iter::successors(Some(first), |steps| Some(steps.saturating_mul(2))).take_while(|_| look()).find_map(round)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_to(most: u64) -> usize {
        (0..most).take_while(|_| spend(1)).count()
    }

    #[test]
    fn work_that_was_cut_short_has_no_result() {
        assert_eq!((within(5000, || count_to(5000)), within(5000, || count_to(5001))), (Some(5000), None));
        assert_eq!(within(100, || within(10, || count_to(50))), Some(None));
        assert_eq!(within(10, || within(100, || count_to(50))), None);
        assert_eq!(by_turns(1, |steps| within(steps, || count_to(700))), Some(700));
        assert_eq!(within(10, || by_turns(1, |steps| within(steps, || count_to(700)))), None);
        assert_eq!(of(|| count_to(9)), (9, 9));
    }

    #[test]
    fn endless_work_ends_when_it_is_stopped() {
        let stop = Arc::new(AtomicBool::new(false));
        let endless = || (0_u64..).inspect(|n| stop.store(*n >= 10, Relaxed)).take_while(|_| spend(1)).count();
        assert_eq!(until(stop.clone(), || within(u64::MAX, endless)), None);
        assert!(spend(1));
    }
}
