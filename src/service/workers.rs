//! Threads for work that may take long: listings, large batches, dry runs.
//!
//! They run at a lower priority than the threads that answer checks and health probes. Their queue is
//! bounded, and work whose caller has given up is skipped.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::model::{Error, Reason, Result};

const QUEUE: usize = 512;

type Job = Box<dyn FnOnce() + Send>;

pub struct Workers(SyncSender<Job>);

impl Workers {
    /// The threads end when this is dropped.
    pub fn start() -> std::io::Result<Self> {
        let (sender, receiver) = sync_channel(QUEUE);
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..std::thread::available_parallelism().map_or(2, usize::from).max(2) {
            let receiver = receiver.clone();
            std::thread::Builder::new().name("worker".to_owned()).stack_size(8 << 20).spawn(move || work(&receiver))?;
        }
        Ok(Self(sender))
    }

    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
        let (reply, outcome) = oneshot::channel();
        let job = Box::new(move || {
            if !reply.is_closed() {
                reply.send(job()).ok();
            }
        });
        self.0.try_send(job).map_err(|_| {
            Error::new(Reason::Overloaded, format!("{QUEUE} long requests are waiting already; try again later"))
        })?;
        outcome.await.map_err(|_| Error::internal("the request could not be evaluated"))?
    }
}

fn work(jobs: &Mutex<Receiver<Job>>) {
    // On Linux this lowers only the calling thread. Elsewhere it would lower the whole process.
    #[cfg(target_os = "linux")]
    rustix::process::nice(10).ok();
    loop {
        let Ok(job) = jobs.lock().recv() else { return };
        std::panic::catch_unwind(AssertUnwindSafe(job)).ok();
    }
}
