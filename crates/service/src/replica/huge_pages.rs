//! Uses huge pages only for a graph large enough to gain from them.
//!
//! The allocator asks Linux for them from the start. That speeds up checks on a large graph, whose reads
//! are scattered, but doubles the memory of a small server, such as most sidecars.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

const WORTHWHILE: usize = 50_000;

/// Whether they are off by our choice, and not by the operator's.
static DEFERRED: AtomicBool = AtomicBool::new(false);

/// To be called before any thread starts.
pub fn defer() {
    #[cfg(target_os = "linux")]
    if nix::sys::prctl::get_thp_disable() == Ok(false) {
        DEFERRED.store(nix::sys::prctl::set_thp_disable(true).is_ok(), Relaxed);
    }
}

/// Leaves them off, however the graph grows.
pub fn forgo() {
    DEFERRED.store(false, Relaxed);
}

/// To be called as a graph grows.
pub fn consider(relationships: usize) {
    if relationships >= WORTHWHILE && DEFERRED.load(Relaxed) {
        DEFERRED.store(false, Relaxed);
        #[cfg(target_os = "linux")]
        nix::sys::prctl::set_thp_disable(false).ok();
    }
}
