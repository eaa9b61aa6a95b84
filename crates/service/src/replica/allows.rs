//! Allowed checks of audited permissions, which are stored before they are answered.
//!
//! One commit is under way at a time, and all who arrive meanwhile share the next. It takes from each tenant in turn,
//! and a tenant may fill no more of the queue than it leaves free. So a busy tenant neither keeps a quiet one out, nor
//! makes it wait for long.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, Result, bounds};
use tokio::sync::oneshot;

use super::check_event::{CheckEvent, Share};

/// A call queues about this many bytes of events at a time, and a commit takes about that many.
const PART_BYTES: usize = 128 << 10;
const COMMIT_BYTES: usize = 512 << 10;

/// Where allows are kept: Postgres, or a sidecar's upstream.
#[async_trait::async_trait]
pub trait AllowStore: Send + Sync {
    /// Returns once all of them are durable.
    async fn store_allows(&self, allows: Vec<CheckEvent>) -> Result<()>;
}

#[derive(Default)]
pub struct Allows {
    store: OnceLock<Arc<dyn AllowStore>>,
    queue: Arc<Mutex<Queue>>,
}

/// Some of one call's events.
struct Part {
    events: Vec<CheckEvent>,
    bytes: usize,
    reply: oneshot::Sender<Result<()>>,
}

#[derive(Default)]
struct Queue {
    tenants: HashMap<Share, TenantQueue>,
    /// The tenants that have something waiting, with the next to be served in front.
    turns: VecDeque<Share>,
    bytes: usize,
    is_committing: bool,
}

#[derive(Default)]
struct TenantQueue {
    parts: VecDeque<Part>,
    bytes: usize,
}

impl Queue {
    fn push(&mut self, share: Share, part: Part) -> Result<()> {
        let own = self.tenants.get(&share).map_or(0, |tenant| tenant.bytes);
        if own + part.bytes > bounds::ALLOW_BYTES.saturating_sub(self.bytes) {
            let message = format!(
                "too many allows of audited permissions are waiting to be stored, in a queue of {} bytes; try again later",
                bounds::ALLOW_BYTES
            );
            return Err(Error::new(Reason::Overloaded, message));
        }
        let tenant = self.tenants.entry(share).or_default();
        if tenant.parts.is_empty() {
            self.turns.push_back(share);
        }
        self.bytes += part.bytes;
        tenant.bytes += part.bytes;
        tenant.parts.push_back(part);
        Ok(())
    }

    fn pop(&mut self) -> Option<Part> {
        let share = self.turns.pop_front()?;
        let tenant = self.tenants.get_mut(&share)?;
        let part = tenant.parts.pop_front()?;
        self.bytes -= part.bytes;
        tenant.bytes -= part.bytes;
        if tenant.parts.is_empty() {
            self.tenants.remove(&share);
        } else {
            self.turns.push_back(share);
        }
        Some(part)
    }

    /// With nothing left to commit, the next who comes has to start committing again.
    fn next_commit(&mut self) -> Option<Vec<Part>> {
        let mut parts = Vec::new();
        let mut bytes = 0;
        while bytes < COMMIT_BYTES
            && let Some(part) = self.pop()
        {
            // A call that has ended will never answer with these.
            if !part.reply.is_closed() {
                bytes += part.bytes;
                parts.push(part);
            }
        }
        self.is_committing = !parts.is_empty();
        self.is_committing.then_some(parts)
    }
}

impl Allows {
    pub fn set_store(&self, store: Arc<dyn AllowStore>) {
        self.store.get_or_init(|| store);
    }

    /// Returns once all of `events` are durable. They are made a part at a time, so that a large batch holds little.
    pub async fn store(&self, share: Share, mut events: impl Iterator<Item = CheckEvent>) -> Result<()> {
        loop {
            let mut part = Vec::new();
            let mut bytes = 0;
            while bytes < PART_BYTES
                && let Some(event) = events.next()
            {
                bytes += event.bytes();
                part.push(event);
            }
            if part.is_empty() {
                return Ok(());
            }
            let stored = tokio::time::timeout(bounds::WAIT, self.enqueue(share, part, bytes)?).await;
            stored.ok().and_then(Result::ok).unwrap_or_else(|| Err(not_stored("the store did not answer in time")))?;
        }
    }

    fn enqueue(&self, share: Share, events: Vec<CheckEvent>, bytes: usize) -> Result<oneshot::Receiver<Result<()>>> {
        let store = self.store.get().ok_or_else(|| not_stored("this replica has no store"))?;
        let (reply, outcome) = oneshot::channel();
        let mut queue = self.queue.lock();
        queue.push(share, Part { events, bytes, reply })?;
        if !std::mem::replace(&mut queue.is_committing, true) {
            // A task of its own, so that a caller who gives up does not end the commit of the others.
            tokio::spawn(commit_all(self.queue.clone(), store.clone()));
        }
        Ok(outcome)
    }
}

async fn commit_all(queue: Arc<Mutex<Queue>>, store: Arc<dyn AllowStore>) {
    let next_commit = || queue.lock().next_commit();
    while let Some(mut parts) = next_commit() {
        let events = parts.iter_mut().flat_map(|part| std::mem::take(&mut part.events)).collect();
        let outcome = store.store_allows(events).await.map_err(not_stored);
        for part in parts {
            part.reply.send(outcome.clone()).ok();
        }
    }
}

fn not_stored(cause: impl std::fmt::Display) -> Error {
    Error::new(Reason::StoreUnavailable, format!("the permission is audited, and its use cannot be recorded: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn busy_tenants_neither_fill_the_queue_nor_keep_a_quiet_one_out_of_the_next_commit() {
        let mut queue = Queue::default();
        let mut callers = Vec::new();
        let mut push = |tenant: &str, bytes| {
            let (reply, caller) = oneshot::channel();
            callers.push(caller);
            queue.push(Share::named("tenant", tenant), Part { events: Vec::new(), bytes, reply })
        };
        for busy in ["a", "b", "c"] {
            let refusal = std::iter::repeat_with(|| push(busy, PART_BYTES)).find_map(Result::err);
            assert_eq!(refusal.unwrap().reason(), Reason::Overloaded);
        }
        push("quiet", 300).unwrap();
        assert!(queue.bytes <= bounds::ALLOW_BYTES);
        assert!(queue.next_commit().unwrap().iter().any(|part| part.bytes == 300));

        drop(callers);
        assert!(queue.next_commit().is_none());
        assert_eq!((queue.bytes, queue.tenants.len(), queue.is_committing), (0, 0, false));
    }
}
