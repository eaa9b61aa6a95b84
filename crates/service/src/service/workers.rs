//! Threads for work that may take long: listings, large batches, dry runs.
//!
//! They run at a lower priority than the threads that answer checks and health probes. One tenant may use as many
//! as there are cores, and there are several times that many, so another's request starts at once and the kernel
//! shares the cores between them. Work stops when its caller has gone.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use parking_lot::Mutex;
use rolegate_core::model::{Error, Result, bounds, effort};
use tokio::sync::oneshot;

use crate::replica::background;
use crate::replica::background::StopOnDrop;
use crate::replica::queues::{Bounds, QueueKey, Queues};

type Job = Box<dyn FnOnce() + Send>;

pub struct Workers {
    queues: Arc<Queues>,
    jobs: Sender<Job>,
}

impl Workers {
    /// The threads end when this is dropped.
    pub fn start() -> std::io::Result<Self> {
        let cores = std::thread::available_parallelism().map_or(2, usize::from).max(2);
        let bounds =
            Bounds { what: "long requests", places: bounds::REQUESTS, turns: (cores, Queues::TENANTS * cores) };
        let (jobs, receiver) = channel();
        let receiver = Arc::new(Mutex::new(receiver));
        for receiver in std::iter::repeat_n(receiver, bounds.turns.1) {
            background::spawn("worker", move || work(&receiver))?;
        }
        Ok(Self { queues: Queues::new(bounds), jobs })
    }

    pub async fn run<T: Send + 'static>(
        &self,
        queue: QueueKey,
        job: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let place = self.queues.join(queue)?;
        let turn = place.turn().await?;
        let stop_on_drop = StopOnDrop::default();
        let (reply, outcome) = oneshot::channel();
        let stop = stop_on_drop.flag();
        let job = Box::new(move || {
            let done = effort::until(stop, job);
            drop(turn);
            done.map(|done| reply.send(done));
        });
        self.jobs.send(job).map_err(|_| Error::internal("the workers have stopped"))?;
        outcome.await.map_err(|_| Error::internal("the request could not be evaluated"))?
    }
}

fn work(jobs: &Mutex<Receiver<Job>>) {
    loop {
        let Ok(job) = jobs.lock().recv() else { return };
        std::panic::catch_unwind(AssertUnwindSafe(job)).ok();
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use rolegate_core::model::TenantKey;

    use super::*;

    #[tokio::test]
    async fn endless_work_of_one_tenant_holds_up_no_other_and_stops_with_its_callers() {
        let workers = Workers::start().unwrap();
        let greedy = Some(TenantKey(1));
        let endless = || Ok(std::iter::repeat(()).take_while(|()| effort::spend(1)).count());
        let mut calls: Vec<_> =
            (0..512).map(|_| Box::pin(tokio::task::unconstrained(workers.run(greedy, endless)))).collect();
        assert!(calls.iter_mut().all(|call| call.now_or_never().is_none()));
        assert!(workers.run(greedy, endless).await.is_err());
        assert_eq!(workers.run(Some(TenantKey(2)), || Ok(7)).await, Ok(7));
        drop(calls);
        let all = (0..64 * Queues::TENANTS).map(|_| workers.run(greedy, || Ok(())));
        assert!(futures_util::future::try_join_all(all).await.is_ok());
    }
}
