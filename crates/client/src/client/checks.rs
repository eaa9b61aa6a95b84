//! The client, and the one call that most services need.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use http::HeaderMap;
use tokio::time::Instant;
use tonic::Status;

use super::batching::Batcher;
use super::error::Error;
use super::metadata;
use super::sending::{Call, Connection, until};
use crate::v1::CheckRequest;

/// A connection to Rolegate. Make one, and clone it freely: clones share the connection.
#[derive(Clone)]
pub struct Client {
    pub(super) connection: Arc<Connection>,
    pub(super) batcher: Option<Arc<Batcher>>,
    pub(super) timeout: Duration,
    pub(super) headers: HeaderMap,
}

pub(super) fn question(subject: String, permission: String, resource: String) -> CheckRequest {
    CheckRequest { subject, permission, resource, ..CheckRequest::default() }
}

impl Client {
    /// May this subject do this to that resource? An error is neither yes nor no: do not act.
    pub async fn check(&self, subject: &str, permission: &str, resource: &str) -> Result<bool, Error> {
        self.check_with(question(subject.to_owned(), permission.to_owned(), resource.to_owned())).await
    }

    /// The same, for a question with a row, a context, a consistency or contextual relationships.
    pub async fn check_with(&self, request: CheckRequest) -> Result<bool, Error> {
        let headers = metadata::traced(&self.headers);
        let deadline = self.deadline();
        if let Some(batcher) = &self.batcher
            && let Some(allowed) =
                until(deadline, async { Ok(batcher.ask(&request, &headers, deadline).await) }).await?
        {
            return Ok(allowed);
        }
        let reply = self.connection.send(request, headers, deadline).await?;
        reply.allowed.ok_or_else(|| Status::internal("the reply has no answer").into())
    }

    /// A clone whose calls name this tenant, such as `tenant:acme`, so that a mesh can pick the replica that holds it.
    #[must_use]
    pub fn with_tenant(&self, tenant: &str) -> Self {
        let mut client = self.clone();
        metadata::set_tenant(&mut client.headers, tenant);
        client
    }

    /// A clone that passes on the trace context and the tenant hint of a request that you are serving, and no other header.
    #[must_use]
    pub fn with_headers(&self, incoming: &HeaderMap) -> Self {
        let mut client = self.clone();
        metadata::pass_on(&mut client.headers, incoming);
        client
    }

    /// A clone that gives each call this long, with its retries.
    #[must_use]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { timeout, ..self.clone() }
    }

    fn deadline(&self) -> Instant {
        const FOR_EVER: Duration = Duration::from_hours(24 * 365);
        Instant::now() + self.timeout.min(FOR_EVER)
    }

    pub(super) async fn send<C: Call>(&self, call: C) -> Result<C::Reply, Error> {
        self.connection.send(call, metadata::traced(&self.headers), self.deadline()).await
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("timeout", &self.timeout).field("headers", &self.headers).finish_non_exhaustive()
    }
}
