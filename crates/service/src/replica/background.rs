//! Work that takes seconds runs on a thread of its own, at a lower priority than those that answer calls.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rolegate_core::model::{Error, Result, effort};
use tokio::sync::oneshot;

/// Stops the work that was given its flag, when it is dropped.
#[derive(Default)]
pub struct StopOnDrop(Arc<AtomicBool>);

impl StopOnDrop {
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }
}

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    let humbly = || {
        // On Linux this lowers only the calling thread. Elsewhere it would lower the whole process.
        #[cfg(target_os = "linux")]
        rustix::process::nice(10).ok();
        work();
    };
    std::thread::Builder::new().name(name.to_owned()).stack_size(8 << 20).spawn(humbly).map(drop)
}

/// Starts `work` at once. It stops soon after the future is dropped.
pub fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> impl Future<Output = Result<T>> {
    let stop_on_drop = StopOnDrop::default();
    let (reply, outcome) = oneshot::channel();
    let flag = stop_on_drop.flag();
    let started = spawn("background", move || drop(effort::until(flag, work).map(|done| reply.send(done))));
    async move {
        let _stop_on_drop = stop_on_drop;
        started.map_err(Error::internal)?;
        outcome.await.map_err(|_| Error::internal("long work ended with no result"))
    }
}

/// Frees what may be large. It waits a moment, so that no check is left as the last to hold a part of it.
pub fn discard(value: impl Send + 'static) {
    let free = move || {
        std::thread::sleep(Duration::from_millis(300));
        drop(value);
    };
    spawn("discard", free).ok();
}

/// A value that is [`discard`]ed, however its holder ends.
pub struct DropInBackground<T: Send + Sync + 'static>(pub Arc<T>);

impl<T: Send + Sync + 'static> Drop for DropInBackground<T> {
    fn drop(&mut self) {
        discard(self.0.clone());
    }
}
