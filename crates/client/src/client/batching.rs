//! Sends the checks that come while others are on their way as one `BatchCheck`.
//!
//! A batch is only a first try. A check that it does not answer is asked again by itself, so errors and retries are the
//! same as with no batching, and no check can spoil another's.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use http::{HeaderMap, HeaderValue};
use prost::Message;
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::time::{Instant, timeout};

use super::freshness::Freshness;
use super::metadata::TENANT;
use super::sending::Connection;
use crate::v1::batch_check_result::Result::Allowed;
use crate::v1::consistency::Requirement::Latest;
use crate::v1::{BatchCheckItem, BatchCheckRequest, CheckRequest};

/// As many as a server answers without handing them to another thread.
const MOST_CHECKS: usize = 128;
/// For one check, so that a full batch fits in a message.
const MOST_BYTES: usize = 8 << 10;
/// How long checks wait for the batch before theirs, which may be held up by a tenant that is loading.
const TIMEOUT: Duration = Duration::from_millis(10);

struct Waiting {
    check: BatchCheckItem,
    headers: HeaderMap,
    deadline: Instant,
    answer: oneshot::Sender<bool>,
}

/// Checks with different hints are meant for different replicas.
type Hint = Option<HeaderValue>;

pub struct Batcher {
    connection: Arc<Connection>,
    /// Where the connection runs, which may outlast a caller's runtime.
    runtime: Handle,
    /// A hint is here for as long as a task drains its queue.
    queues: Mutex<HashMap<Hint, Vec<Waiting>>>,
}

impl Batcher {
    pub fn new(connection: Arc<Connection>, runtime: Handle) -> Arc<Self> {
        Arc::new(Self { connection, runtime, queues: Mutex::default() })
    }

    fn queues(&self) -> MutexGuard<'_, HashMap<Hint, Vec<Waiting>>> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the check must be asked by itself.
    pub async fn ask(self: &Arc<Self>, request: &CheckRequest, headers: &HeaderMap, deadline: Instant) -> Option<bool> {
        if request.consistency.is_some()
            || !request.contextual_relationships.is_empty()
            || request.encoded_len() > MOST_BYTES
        {
            return None;
        }
        let CheckRequest { subject, permission, resource, context, row, .. } = request.clone();
        let check = BatchCheckItem { subject, permission, resource, context, row };
        let (answer, answered) = oneshot::channel();
        let hint = headers.get(TENANT).cloned();
        let waiting = Waiting { check, headers: headers.clone(), deadline, answer };
        match self.queues().entry(hint.clone()) {
            Entry::Occupied(queue) => queue.into_mut().push(waiting),
            Entry::Vacant(idle) => {
                idle.insert(vec![waiting]);
                self.runtime.spawn(self.clone().drain(hint));
            }
        }
        answered.await.ok()
    }

    async fn drain(self: Arc<Self>, hint: Hint) {
        while let Some(batch) = self.next(&hint) {
            let is_full = batch.len() == MOST_CHECKS;
            let sent = tokio::spawn(send(self.connection.clone(), batch));
            if !is_full {
                timeout(TIMEOUT, sent).await.ok();
            }
        }
    }

    fn next(&self, hint: &Hint) -> Option<Vec<Waiting>> {
        let mut queues = self.queues();
        let queue = queues.get_mut(hint)?;
        if queue.is_empty() {
            queues.remove(hint);
            return None;
        }
        Some(queue.drain(..queue.len().min(MOST_CHECKS)).collect())
    }
}

async fn send(connection: Arc<Connection>, mut batch: Vec<Waiting>) -> Option<()> {
    batch.retain(|waiting| !waiting.answer.is_closed());
    let consistency = connection.freshness.as_ref().and_then(Freshness::needed);
    // Only a check by itself ends the need for `latest`.
    if matches!(consistency.as_ref().and_then(|it| it.requirement.as_ref()), Some(Latest(_))) {
        return None;
    }
    let headers = batch.first()?.headers.clone();
    let deadline = batch.iter().map(|waiting| waiting.deadline).max()?;
    let (checks, answers): (Vec<_>, Vec<_>) = batch.into_iter().map(|waiting| (waiting.check, waiting.answer)).unzip();
    let results: Vec<Option<bool>> = match <[_; 1]>::try_from(checks) {
        // As a `Check`, it shows in the server's metrics and alerts as one.
        Ok([BatchCheckItem { subject, permission, resource, context, row }]) => {
            let request =
                CheckRequest { subject, permission, resource, context, row, consistency, ..CheckRequest::default() };
            vec![connection.attempt(request, headers, deadline).await.ok()?.allowed]
        }
        Err(checks) => {
            let request = BatchCheckRequest { checks, consistency, ..BatchCheckRequest::default() };
            let results = connection.attempt(request, headers, deadline).await.ok()?.results.into_iter();
            results.map(|it| if let Some(Allowed(allowed)) = it.result { Some(allowed) } else { None }).collect()
        }
    };
    if results.len() == answers.len() {
        for (answer, allowed) in answers.into_iter().zip(results) {
            allowed.map(|allowed| answer.send(allowed));
        }
    }
    Some(())
}
