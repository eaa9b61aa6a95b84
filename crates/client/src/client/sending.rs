//! One call: its deadline, and the attempts that are safe.

use std::time::Duration;

use http::HeaderMap;
use http::uri::PathAndQuery;
use prost::Message;
use tokio::time::{Instant, sleep, timeout_at};
use tonic::client::Grpc;
use tonic::metadata::{AsciiMetadataValue, MetadataMap};
use tonic::transport::Channel;
use tonic::{Request, Status};
use tonic_prost::ProstCodec;

use super::error::Error;
use super::freshness::Freshness;
use crate::v1::Consistency;
use crate::v1::consistency::Requirement::{AtLeast, Latest};

/// Before each attempt but the first. Each is shortened at random by up to half.
const PAUSES: [Duration; 3] = [Duration::from_millis(50), Duration::from_millis(100), Duration::from_millis(200)];

/// A request, and what makes it safe to send again.
pub trait Call: Message + Clone + 'static {
    type Reply: Message + Default + 'static;
    const PATH: &str;

    fn revision(reply: &Self::Reply) -> &str;
    fn effect(&mut self) -> Effect<'_>;
}

pub enum Effect<'a> {
    /// A decision, which may be as stale as its consistency allows.
    Decides(&'a mut Option<Consistency>),
    /// Any other read, which is always fresh, or a dry run.
    None,
    Writes,
    /// A write that happens once for each request id.
    WritesOnce(&'a mut String),
}

pub struct Connection {
    pub channel: Channel,
    pub authorization: Option<AsciiMetadataValue>,
    /// Set if the client reads its own writes.
    pub freshness: Option<Freshness>,
}

pub async fn until<T>(deadline: Instant, work: impl Future<Output = Result<T, Status>>) -> Result<T, Error> {
    let late = |_| Err(Status::deadline_exceeded("no reply in time"));
    Ok(timeout_at(deadline, work).await.unwrap_or_else(late)?)
}

impl Connection {
    pub fn request<T>(&self, message: T, headers: HeaderMap) -> Request<T> {
        let mut metadata = MetadataMap::from_headers(headers);
        if let Some(token) = &self.authorization {
            metadata.insert("authorization", token.clone());
        }
        Request::from_parts(metadata, http::Extensions::new(), message)
    }

    pub async fn attempt<C: Call>(&self, call: C, headers: HeaderMap, deadline: Instant) -> Result<C::Reply, Error> {
        let mut grpc = Grpc::new(self.channel.clone());
        let mut request = self.request(call, headers);
        request.set_timeout(deadline.saturating_duration_since(Instant::now()));
        let reply = async {
            grpc.ready().await.map_err(|error| Status::from_error(error.into()))?;
            grpc.unary(request, PathAndQuery::from_static(C::PATH), ProstCodec::default()).await
        };
        Ok(until(deadline, reply).await?.into_inner())
    }

    pub async fn send<C: Call>(&self, mut call: C, headers: HeaderMap, deadline: Instant) -> Result<C::Reply, Error> {
        let mut asked = None;
        let (is_write, is_repeatable) = match call.effect() {
            Effect::Decides(consistency @ None) => {
                *consistency = self.freshness.as_ref().and_then(Freshness::needed);
                asked = consistency.clone().and_then(|it| it.requirement);
                (false, true)
            }
            Effect::Decides(_) | Effect::None => (false, true),
            Effect::Writes => (true, false),
            Effect::WritesOnce(id) => {
                if id.is_empty() {
                    *id = uuid::Uuid::new_v4().to_string();
                }
                (true, true)
            }
        };

        let before = self.freshness.as_ref().filter(|_| is_write).map(Freshness::newest).unwrap_or_default();
        let mut pauses = PAUSES.into_iter();
        let mut is_in_doubt = false;
        let outcome = loop {
            let error = match self.attempt(call.clone(), headers.clone(), deadline).await {
                Ok(reply) => break Ok(reply),
                Err(error) => error,
            };
            // The client's last write is so old that the log has forgotten it. `latest` covers it too.
            if let (Some(freshness), Some(old @ AtLeast(_))) = (&self.freshness, &asked)
                && error.reason() == "REVISION_PRUNED"
                && let Effect::Decides(consistency) = call.effect()
            {
                freshness.learn(old, Err(&error));
                asked = Some(Latest(true));
                *consistency = Some(Consistency { requirement: asked.clone() });
                continue;
            }
            is_in_doubt |= is_write && error.leaves_doubt();
            let pause = pauses.next().map(|pause| pause.mul_f64(rand::random_range(0.5..1.0)));
            match pause.filter(|pause| Instant::now() + *pause < deadline) {
                Some(pause) if error.is_passing() && (is_repeatable || !is_in_doubt) => sleep(pause).await,
                // That the last attempt changed nothing says nothing of an earlier one.
                _ if is_in_doubt => break Err(error.in_doubt()),
                _ => break Err(error),
            }
        };

        match (&self.freshness, outcome.as_ref().map(C::revision), asked) {
            (Some(freshness), Ok(revision), _) if is_write => freshness.wrote(&before, revision),
            (Some(freshness), outcome, Some(asked)) => freshness.learn(&asked, outcome),
            _ => {}
        }
        outcome
    }
}
