//! Puts the small writes that are waiting into batches, from each tenant in turn.
//!
//! One batch is under way at a time. A second beside it halves both, and costs as much as it gains.

use std::collections::VecDeque;
use std::time::Duration;

use indexmap::IndexMap;
use tokio::sync::mpsc;
use tokio::time::Instant;

use super::attempt::WriteContext;
use super::small::{Job, Small};
use crate::replica::queues::QueueKey;

/// Writes in one transaction.
const GROUP: usize = 256;
/// With this many callers at work, those just answered are likely to be back at once. Waiting for them
/// for up to [`LINGER`] makes one commit where there would be two.
const CROWD: usize = 8;
const LINGER: Duration = Duration::from_millis(2);

#[derive(Default)]
struct Waiting {
    queues: IndexMap<QueueKey, VecDeque<Job>>,
    count: usize,
}

impl Waiting {
    fn queue_of(&mut self, job: &Job) -> &mut VecDeque<Job> {
        self.count += 1;
        self.queues.entry(job.queue).or_default()
    }

    /// One from each tenant, round and round. Those whose turn did not come are first the next time.
    fn take(&mut self) -> Vec<Job> {
        let mut queues: VecDeque<_> = self.queues.drain(..).collect();
        let mut jobs = Vec::new();
        while jobs.len() < GROUP
            && let Some((queue, mut own)) = queues.pop_front()
        {
            jobs.extend(own.pop_front());
            queues.extend((!own.is_empty()).then_some((queue, own)));
        }
        self.queues.extend(queues);
        self.count -= jobs.len();
        jobs
    }
}

pub async fn run(context: WriteContext, mut receiver: mpsc::UnboundedReceiver<Job>) {
    let mut small = Small::new(context);
    let mut waiting = Waiting::default();
    let mut expected = 0;
    loop {
        let end = Instant::now() + LINGER;
        while waiting.count < expected
            && let Ok(Some(job)) = tokio::time::timeout_at(end, receiver.recv()).await
        {
            waiting.queue_of(&job).push_back(job);
        }
        if waiting.count == 0 {
            let Some(job) = receiver.recv().await else { return };
            waiting.queue_of(&job).push_back(job);
        }
        while let Ok(job) = receiver.try_recv() {
            waiting.queue_of(&job).push_back(job);
        }
        let answered = small.settle(waiting.take()).await;
        small.deferred.drain(..).rev().for_each(|job| waiting.queue_of(&job).push_front(job));
        let crowd = answered + waiting.count + receiver.len();
        expected = if crowd >= CROWD { crowd.min(GROUP) } else { 0 };
    }
}
