//! Stops 0.1.0 sidecars at a suspension.
//!
//! Such a sidecar cannot read one. Left at that, it would go on allowing from memory until `--max-staleness`. But it stops
//! answering at once if its `Watch` ends with `REVISION_LOST`. Other consumers must not lose their place, so only those
//! that look like such a sidecar are told so, and only while one is asking for the latest revision, as it does twice a second.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, Result};
use tokio::time::Instant;
use tonic::Request;

/// How long after a new connection such a sidecar has surely asked.
const FIRST_POLL: Duration = Duration::from_secs(1);
/// It waits five seconds for a reply, and as long for the changes.
const LONGEST_SILENCE: Duration = Duration::from_secs(15);

#[derive(Clone, Default)]
pub struct OldSidecars {
    last_poll: Arc<Mutex<Option<Instant>>>,
}

/// A `Watch` that may be such a sidecar's.
pub struct Suspect {
    all: OldSidecars,
    since: Instant,
}

/// `has_new_field` is whether the request sets one that 0.1.0 lacked.
fn could_be_theirs<T>(request: &Request<T>, has_new_field: bool) -> bool {
    let agent = request.metadata().get("user-agent").and_then(|agent| agent.to_str().ok());
    !has_new_field && agent.is_some_and(|agent| agent.starts_with("tonic/"))
}

impl OldSidecars {
    pub fn note_poll<T>(&self, request: &Request<T>, has_new_field: bool) {
        if could_be_theirs(request, has_new_field) {
            *self.last_poll.lock() = Some(Instant::now());
        }
    }

    pub fn suspect<T>(&self, request: &Request<T>, has_new_field: bool) -> Option<Suspect> {
        could_be_theirs(request, has_new_field).then(|| Suspect { all: self.clone(), since: Instant::now() })
    }
}

impl Suspect {
    fn is_confirmed(&self) -> bool {
        self.all.last_poll.lock().is_some_and(|poll| poll.elapsed() < LONGEST_SILENCE)
    }

    /// Before a new suspension is sent.
    pub async fn stop(&self) -> Result<()> {
        if !self.is_confirmed() {
            tokio::time::sleep_until(self.since + FIRST_POLL).await;
        }
        if self.is_confirmed() {
            let message = "a member was suspended, which a 0.1.0 sidecar cannot know; upgrade it, or take a snapshot";
            return Err(Error::new(Reason::RevisionLost, message));
        }
        Ok(())
    }
}
