//! What a client must ask for, to read its own writes.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::Error;
use crate::v1::Consistency;
use crate::v1::consistency::Requirement::{self, AtLeast, Latest};

#[derive(Default)]
pub struct Freshness(Mutex<State>);

#[derive(Default)]
struct State {
    /// The newest that a write returned, or empty.
    revision: String,
    /// A failover took that revision. Writes since may have lower numbers, so only `latest` is sure to cover them.
    is_lost: bool,
}

/// Replies to concurrent writes come in any order, and the number before the dot says which was last.
fn number(revision: &str) -> Option<u64> {
    revision.split_once('.')?.0.parse().ok()
}

impl State {
    fn advance(&mut self, revision: &str) {
        if number(revision) >= number(&self.revision) {
            revision.clone_into(&mut self.revision);
        }
    }
}

impl Freshness {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// To be taken before a write is sent.
    pub fn newest(&self) -> String {
        self.state().revision.clone()
    }

    /// A write that comes out behind what was known `before` it shows a failover. A replica that has not noticed would
    /// still answer at the old revision, without this write.
    pub fn wrote(&self, before: &str, revision: &str) {
        let mut state = self.state();
        if revision != before && number(revision) <= number(before) {
            *state = State { revision: String::new(), is_lost: true };
        }
        state.advance(revision);
    }

    pub fn needed(&self) -> Option<Consistency> {
        let state = self.state();
        let requirement = match state.is_lost {
            true => Latest(true),
            false if state.revision.is_empty() => return None,
            false => AtLeast(state.revision.clone()),
        };
        Some(Consistency { requirement: Some(requirement) })
    }

    /// Takes in how a read ended that asked for what was [`Self::needed`].
    pub fn learn(&self, asked: &Requirement, outcome: Result<&str, &Error>) {
        let mut state = self.state();
        match (asked, outcome) {
            (Latest(_), Ok(revision)) => {
                state.is_lost = false;
                state.advance(revision);
            }
            (AtLeast(revision), Err(error))
                if matches!(error.reason(), "REVISION_LOST" | "REVISION_PRUNED") && *revision == state.revision =>
            {
                *state = State { revision: String::new(), is_lost: true };
            }
            _ => {}
        }
    }
}
