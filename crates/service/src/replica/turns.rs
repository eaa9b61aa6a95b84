//! Turns at work that lasts for as long as its consumer takes to read it, such as a snapshot.
//!
//! A consumer that reads slowly loses its turn when another waits, unless it has had its turn for longest. So on a slow
//! network one always finishes. Turns go to the newest and the oldest waiter alternately, so a crowd of slow consumers
//! does not delay a newcomer, and nobody starves.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rolegate_core::model::{Error, Result};
use tokio::sync::oneshot;

pub struct Turns(Mutex<State>);

struct State {
    free: usize,
    waiting: VecDeque<oneshot::Sender<StreamTurn>>,
    is_newest_next: bool,
    /// Oldest first.
    holders: Vec<Weak<StreamTurn>>,
}

/// Leave to go on, until it is dropped.
pub struct StreamTurn(Arc<Turns>);

/// Whoever reads a stream.
#[derive(Clone, Default)]
pub struct Consumer(Arc<Mutex<Weak<StreamTurn>>>);

impl Consumer {
    /// Whether it should lose its turn if it is slow.
    pub fn keeps_others_waiting(&self) -> bool {
        let Some(turn) = self.0.lock().upgrade() else { return false };
        let state = turn.0.0.lock();
        let oldest = state.holders.iter().find(|holder| holder.strong_count() > 0);
        oldest.is_some_and(|oldest| oldest.as_ptr() != Arc::as_ptr(&turn))
            && state.waiting.iter().any(|waiter| !waiter.is_closed())
    }
}

impl Turns {
    pub fn new(count: usize) -> Arc<Self> {
        Arc::new(Self(Mutex::new(State {
            free: count,
            waiting: VecDeque::new(),
            is_newest_next: true,
            holders: Vec::new(),
        })))
    }

    pub async fn take(self: &Arc<Self>, consumer: &Consumer) -> Result<Arc<StreamTurn>> {
        let (waiter, granted) = oneshot::channel();
        let is_free = {
            let mut state = self.0.lock();
            state.waiting.retain(|waiter| !waiter.is_closed());
            let is_free = state.free > 0;
            if is_free {
                state.free -= 1
            } else {
                state.waiting.push_back(waiter)
            }
            is_free
        };
        let turn = Arc::new(if is_free { StreamTurn(self.clone()) } else { granted.await.map_err(Error::internal)? });
        *consumer.0.lock() = Arc::downgrade(&turn);
        let mut state = self.0.lock();
        state.holders.retain(|holder| holder.strong_count() > 0);
        state.holders.push(Arc::downgrade(&turn));
        drop(state);
        Ok(turn)
    }
}

impl Drop for StreamTurn {
    fn drop(&mut self) {
        let mut state = self.0.0.lock();
        state.waiting.retain(|waiter| !waiter.is_closed());
        let next = if state.is_newest_next { state.waiting.pop_back() } else { state.waiting.pop_front() };
        state.is_newest_next ^= true;
        state.free += usize::from(next.is_none());
        drop(state);
        // If the waiter has just gone, the turn is dropped again, and goes to the next.
        next.map(|waiter| waiter.send(Self(self.0.clone())));
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn the_newest_and_the_oldest_waiter_go_by_turns() {
        let turns = Turns::new(2);
        let oldest = Consumer::default();
        let _first_turn = turns.take(&oldest).now_or_never();
        let holder = Consumer::default();
        let others = Consumer::default();
        let mut turn = turns.take(&holder).now_or_never();
        assert!(!holder.keeps_others_waiting());
        let mut waiters: Vec<_> = (0..5).map(|number| (number, Box::pin(turns.take(&others)))).collect();
        assert!(waiters.iter_mut().all(|(_, waiter)| waiter.now_or_never().is_none()) && holder.keeps_others_waiting());
        assert!(!oldest.keeps_others_waiting());
        drop(waiters.remove(3));
        let mut order = Vec::new();
        while turn.take().is_some() {
            waiters.retain_mut(|(number, waiter)| {
                let Some(granted) = waiter.now_or_never() else { return true };
                order.push(*number);
                turn = Some(granted);
                false
            });
        }
        assert_eq!((order, turns.0.lock().free), (vec![4, 0, 2, 1], 1));
    }
}
