//! Who is at the other end of a connection, and which connection has to go when there are too many.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, Result};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

/// What the listener knows about a connection.
#[derive(Clone, Debug, Default)]
pub struct Peer {
    /// `None` on a Unix socket.
    pub address: Option<IpAddr>,
    /// From a verified client certificate.
    pub spiffe_id: Option<Arc<str>>,
    /// `None` for a call from within the process.
    pub(super) activity: Option<Arc<Activity>>,
}

#[derive(Debug)]
pub(super) struct Activity {
    number: u64,
    pub hang_up: CancellationToken,
    opened: Instant,
    /// Whether it has sent HTTP/2's preface, or a request.
    pub has_begun: AtomicBool,
    /// Calls of callers who are known.
    calls: AtomicUsize,
    /// How many connections have such calls, and how many may keep them waiting.
    busy: Arc<AtomicUsize>,
    most_busy: usize,
    /// Microseconds after it opened at which the last of those ended, or 0.
    last_call: AtomicU64,
}

/// Keeps a connection from being closed to make room, until it is dropped.
pub struct Busy(Arc<Activity>);

impl Peer {
    /// Tells its connection from the others.
    pub fn connection(&self) -> u64 {
        self.activity.as_ref().map_or(0, |activity| activity.number)
    }

    /// Closes the connection, when it is cancelled.
    pub fn hang_up(&self) -> CancellationToken {
        self.activity.as_ref().map(|activity| activity.hang_up.clone()).unwrap_or_default()
    }

    pub fn begin_call(&self) -> Option<Busy> {
        let activity = self.activity.clone()?;
        if activity.calls.fetch_add(1, Relaxed) == 0 {
            activity.busy.fetch_add(1, Relaxed);
        }
        Some(Busy(activity))
    }
}

impl Busy {
    /// Refuses the call if it would keep one of the last connections that can be closed for a newcomer.
    pub fn may_wait(&self) -> Result<()> {
        let Activity { calls, busy, most_busy, .. } = &*self.0;
        if busy.load(Relaxed) > *most_busy && calls.load(Relaxed) == 1 {
            let message = format!("{most_busy} connections have calls in flight (--max-connections); try again later");
            return Err(Error::new(Reason::Overloaded, message));
        }
        Ok(())
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.last_call.store(u64::try_from(self.0.opened.elapsed().as_micros()).unwrap_or(0).max(1), Relaxed);
        if self.0.calls.fetch_sub(1, Relaxed) == 1 {
            self.0.busy.fetch_sub(1, Relaxed);
        }
    }
}

/// The connections of some listeners.
pub struct Connections {
    most: usize,
    free: Arc<Semaphore>,
    accepted: AtomicU64,
    busy: Arc<AtomicUsize>,
    open: Mutex<HashMap<u64, Arc<Activity>>>,
    /// When it last logged that it was full.
    warned: Mutex<Option<Instant>>,
}

/// A connection's place among them, until it is dropped.
pub(super) struct Place {
    connections: Arc<Connections>,
    pub activity: Arc<Activity>,
    _permit: OwnedSemaphorePermit,
}

impl Connections {
    pub fn new(most: usize) -> Arc<Self> {
        let free = Arc::new(Semaphore::new(most));
        Arc::new(Self {
            most,
            free,
            accepted: 0.into(),
            busy: Arc::default(),
            open: Mutex::default(),
            warned: Mutex::default(),
        })
    }

    /// Closes another connection if that is needed. `None` if every one has a call in flight.
    pub(super) async fn admit(self: &Arc<Self>) -> Option<Place> {
        if self.free.available_permits() == 0 {
            self.warn();
            self.least_used()?.hang_up.cancel();
        }
        let permit =
            tokio::time::timeout(Duration::from_secs(1), self.free.clone().acquire_owned()).await.ok()?.ok()?;
        let activity = Arc::new(Activity {
            number: self.accepted.fetch_add(1, Relaxed) + 1,
            hang_up: CancellationToken::new(),
            opened: Instant::now(),
            has_begun: false.into(),
            calls: 0.into(),
            busy: self.busy.clone(),
            most_busy: self.most - self.most / 8,
            last_call: 0.into(),
        });
        self.open.lock().insert(activity.number, activity.clone());
        Some(Place { connections: self.clone(), activity, _permit: permit })
    }

    /// The one that has been idle for longest. While many have never made a call, it is the oldest of those.
    fn least_used(&self) -> Option<Arc<Activity>> {
        let open = self.open.lock();
        let idle = open.values().filter(|it| it.calls.load(Relaxed) == 0);
        let unused = idle.clone().filter(|it| it.last_call.load(Relaxed) == 0);
        if unused.clone().count() > self.most / 4 {
            return unused.min_by_key(|it| it.number).cloned();
        }
        idle.min_by_key(|it| it.opened + Duration::from_micros(it.last_call.load(Relaxed))).cloned()
    }

    fn warn(&self) {
        let mut warned = self.warned.lock();
        if warned.is_none_or(|last| last.elapsed() > Duration::from_mins(1)) {
            *warned = Some(Instant::now());
            tracing::warn!("the limit of {} connections is reached, so idle ones are closed to make room", self.most);
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.connections.open.lock().remove(&self.activity.number);
    }
}
