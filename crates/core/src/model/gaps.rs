//! What the work on this thread looked for in a graph that holds only some tenants, and did not find there.
//!
//! Like running out of [`super::effort`], a gap does not fail: the work goes on as if nothing were there, and what
//! comes of that is nonsense. So work on such a graph runs inside [`noting`], and counts only if it met no gap.

use std::cell::RefCell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use indexmap::IndexSet;
use smol_str::SmolStr;

use super::{Object, effort};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gap {
    /// The tenant that this resource is in, or that it does not exist.
    Resource(Object),
    /// Which tenants mention this name.
    Mentions(Object),
    /// One of the tenants that mention some name. Nothing outside it rests on it, so a listing may take these in turns.
    Tenant(Object),
    /// Whether any tenant has a custom role of this name.
    RoleName(SmolStr),
    /// Every relationship in the store.
    Everything,
}

pub type Gaps = IndexSet<Gap, foldhash::fast::RandomState>;

#[derive(Default)]
enum Scope {
    #[default]
    None,
    Ignoring,
    /// Empty until there is a gap, so that work which meets none pays for nothing.
    Noting(Option<Box<Gaps>>),
}

static STRAYS: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static SCOPE: RefCell<Scope> = const { RefCell::new(Scope::None) };
}

pub fn note(gap: Gap) {
    // Work that has run out sees no edges, so all looks absent to it, and no load would help. Its result is thrown away.
    if !effort::spend(0) {
        return;
    }
    SCOPE.with_borrow_mut(|scope| match scope {
        Scope::Noting(gaps) => drop(gaps.get_or_insert_default().insert(gap)),
        Scope::Ignoring => {}
        Scope::None => {
            STRAYS.fetch_add(1, SeqCst);
            debug_assert!(false, "nobody is told of {gap:?}");
        }
    });
}

/// How many gaps any thread has met outside [`noting`] and [`ignoring`]. Each is a fault in Rolegate, and some answer
/// may rest on it, so a call during which this grows must fail.
#[inline]
pub fn strays() -> u64 {
    STRAYS.load(SeqCst)
}

/// Puts the earlier scope back, also after a panic.
struct Outer(Scope);

impl Drop for Outer {
    fn drop(&mut self) {
        SCOPE.set(std::mem::take(&mut self.0));
    }
}

/// The result of `work`, with the gaps that it met, if any.
#[inline]
pub fn noting<T>(work: impl FnOnce() -> T) -> (T, Option<Box<Gaps>>) {
    let _outer = Outer(SCOPE.replace(Scope::Noting(None)));
    let done = work();
    (done, if let Scope::Noting(gaps) = SCOPE.take() { gaps } else { None })
}

/// The result of `work`, unless it met gaps.
#[inline]
pub fn without<T>(work: impl FnOnce() -> T) -> Result<T, Box<Gaps>> {
    let (done, gaps) = noting(work);
    gaps.map_or(Ok(done), Err)
}

/// For a question that is only about what is in memory, or whose answer decides nothing.
pub fn ignoring<T>(work: impl FnOnce() -> T) -> T {
    let _outer = Outer(SCOPE.replace(Scope::Ignoring));
    work()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_work_misses_after_it_has_run_out_is_no_gap() {
        let work = || {
            note(Gap::RoleName("before".into()));
            effort::spend(11);
            note(Gap::RoleName("after".into()));
        };
        let (done, gaps) = noting(|| effort::within(10, work));
        assert_eq!((done, Vec::from_iter(*gaps.unwrap())), (None, vec![Gap::RoleName("before".into())]));
    }
}
