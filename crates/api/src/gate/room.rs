//! Memory that is held only because a peer is slow: requests that are still arriving, or replies that are not yet read.
//!
//! When it is full, the holder that has cost the most is ended, counting its bytes times their age. Those that have stalled
//! go before any that is moving. Refusing the newcomer instead would let a few stalled peers shut everyone out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use slab::Slab;
use tokio_util::sync::CancellationToken;

/// About what a call takes with no message: its task, its headers and its stream.
pub const CALL_BYTES: usize = 4096;

/// A holder that has not moved for so long has stalled.
const STALL: Duration = Duration::from_millis(300);

pub struct Room {
    pub most_bytes: usize,
    /// A younger holder is ended only at twice the bound.
    grace: Duration,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    bytes: usize,
    holders: Slab<Holder>,
    /// Until then, every holder is within its grace.
    calm_until: Option<Instant>,
}

struct Holder {
    bytes: usize,
    since: Instant,
    /// `None` while it waits for us.
    moved: Option<Instant>,
    end: CancellationToken,
}

/// Bytes in a room, until it is dropped.
pub struct Ticket {
    room: Arc<Room>,
    key: usize,
}

impl Room {
    pub fn new(most_bytes: usize, grace: Duration) -> Arc<Self> {
        Arc::new(Self { most_bytes, grace, state: Mutex::default() })
    }

    /// `end` is cancelled if the bytes have to go.
    pub fn enter(self: &Arc<Self>, bytes: usize, end: CancellationToken) -> Ticket {
        let since = Instant::now();
        let mut state = self.state.lock();
        state.bytes += bytes;
        let key = state.holders.insert(Holder { bytes, since, moved: Some(since), end });
        self.make_room(&mut state);
        Ticket { room: self.clone(), key }
    }

    pub fn is_full(&self) -> bool {
        let mut state = self.state.lock();
        self.make_room(&mut state);
        state.bytes > self.most_bytes
    }

    fn make_room(&self, state: &mut State) {
        while state.bytes > self.most_bytes {
            let now = Instant::now();
            let grace = if state.bytes / 2 > self.most_bytes { Duration::ZERO } else { self.grace };
            if !grace.is_zero() && state.calm_until.is_some_and(|until| now < until) {
                return;
            }
            let holders = state.holders.iter().map(|(_, holder)| holder).filter(|holder| holder.bytes > 0);
            let cost = |holder: &&Holder| {
                (
                    holder.moved.is_some_and(|moved| now - moved >= STALL),
                    holder.bytes as u128 * (now - holder.since).as_nanos(),
                )
            };
            let Some(costliest) = holders.clone().filter(|holder| now - holder.since >= grace).max_by_key(cost) else {
                state.calm_until = holders.map(|holder| holder.since + grace).min();
                return;
            };
            costliest.end.cancel();
            // The replies on one connection all end together.
            for (_, holder) in state.holders.iter_mut().filter(|(_, it)| it.bytes > 0 && it.end.is_cancelled()) {
                state.bytes -= std::mem::take(&mut holder.bytes);
            }
        }
    }
}

impl Ticket {
    /// Notes when it last moved or, with `None`, that it is not the peer who holds it up.
    pub fn note_progress(&self, moved: Option<Instant>) {
        self.room.state.lock().holders.get_mut(self.key).into_iter().for_each(|holder| holder.moved = moved);
    }

    pub fn resize(&self, bytes: usize) {
        let mut state = self.room.state.lock();
        let Some(holder) = state.holders.get_mut(self.key).filter(|holder| holder.bytes > 0) else { return };
        let before = std::mem::replace(&mut holder.bytes, bytes);
        state.bytes = state.bytes - before + bytes;
        self.room.make_room(&mut state);
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut state = self.room.state.lock();
        state.bytes -= state.holders.try_remove(self.key).map_or(0, |holder| holder.bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn enter(room: &Arc<Room>, bytes: usize) -> (Ticket, CancellationToken) {
        std::thread::sleep(Duration::from_millis(1));
        let end = CancellationToken::new();
        (room.enter(bytes, end.clone()), end)
    }

    #[test]
    fn the_costliest_holder_makes_room_for_a_newcomer() {
        let room = Room::new(1_000_002, Duration::ZERO);
        let holders = [1, 1_000_000, 1, 1].map(|bytes| enter(&room, bytes));
        assert_eq!(holders.each_ref().map(|(_, end)| end.is_cancelled()), [false, true, false, false]);
        holders[1].0.resize(2_000_000);
        assert_eq!(room.state.lock().bytes, 3);
        drop(holders);
        assert_eq!(room.state.lock().bytes, 0);
    }

    #[test]
    fn many_small_holders_that_have_stalled_go_before_a_large_one_that_is_moving() {
        let room = Room::new(1_000_000, Duration::ZERO);
        let stalled = [1000; 10].map(|bytes| enter(&room, bytes));
        let (moving, end) = enter(&room, 900_000);
        std::thread::sleep(STALL);
        moving.note_progress(Some(Instant::now()));
        moving.resize(995_000);
        assert_eq!((stalled.iter().filter(|(_, end)| end.is_cancelled()).count(), end.is_cancelled()), (5, false));
    }

    #[test]
    fn grace_lasts_only_up_to_twice_the_bound() {
        let room = Room::new(100, Duration::from_hours(1));
        let first = enter(&room, 150);
        assert!(room.is_full() && !first.1.is_cancelled());
        let second = enter(&room, 60);
        assert!(!room.is_full() && first.1.is_cancelled() && !second.1.is_cancelled());
    }
}
