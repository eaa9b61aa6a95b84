//! Bounds how many replies stream at once. When all places are taken, a connection that has few takes one from the
//! connection that has the most.

use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, Result};
use tokio_util::sync::CancellationToken;

pub struct Streams {
    most: usize,
    /// For a message: "downloads".
    what: &'static str,
    open: Mutex<Open>,
}

#[derive(Default)]
struct Open {
    count: usize,
    /// By the number of their connection, oldest first.
    by_connection: HashMap<u64, Vec<CancellationToken>>,
}

/// A stream's place, until it is dropped.
pub struct Place {
    streams: Arc<Streams>,
    connection: u64,
    end: CancellationToken,
}

impl Streams {
    pub fn new(most: usize, what: &'static str) -> Arc<Self> {
        Arc::new(Self { most, what, open: Mutex::default() })
    }

    pub fn join(self: &Arc<Self>, connection: u64) -> Result<Place> {
        let mut open = self.open.lock();
        if open.count < self.most {
            open.count += 1;
        } else {
            let own = open.by_connection.get(&connection).map_or(0, Vec::len);
            let most_held = open.by_connection.values_mut().max_by_key(|ends| ends.len());
            let taken = most_held.filter(|ends| ends.len() > own + 1).and_then(Vec::pop);
            taken.ok_or_else(|| self.full())?.cancel();
        }
        let end = CancellationToken::new();
        open.by_connection.entry(connection).or_default().push(end.clone());
        Ok(Place { streams: self.clone(), connection, end })
    }

    fn full(&self) -> Error {
        let Self { most, what, .. } = self;
        Error::new(Reason::Overloaded, format!("the limit of {most} {what} is reached; try another server, or later"))
    }
}

impl Place {
    /// Returns once another has taken it.
    pub async fn lost(&self) -> Error {
        self.end.cancelled().await;
        self.streams.full()
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut open = self.streams.open.lock();
        if self.end.is_cancelled() {
            return;
        }
        open.count -= 1;
        self.end.cancel();
        let Some(ends) = open.by_connection.get_mut(&self.connection) else { return };
        ends.retain(|end| !end.is_cancelled());
        if ends.is_empty() {
            open.by_connection.remove(&self.connection);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn connections_come_to_share_the_places_evenly() {
        let streams = Streams::new(6, "streams");
        let take_all = |connection| std::iter::repeat_with(|| streams.join(connection)).map_while(Result::ok).collect();
        let places: [Vec<Place>; 3] = [1, 2, 3].map(take_all);
        let held = places.each_ref().map(|own| own.iter().filter(|place| !place.end.is_cancelled()).count());
        assert_eq!(held, [2, 2, 2]);
        drop(places);
        let open = streams.open.lock();
        assert_eq!((open.count, open.by_connection.len()), (0, 0));
    }
}
