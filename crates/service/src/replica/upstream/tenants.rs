//! A sidecar with a memory budget: loads its tenants from upstream, and says whose changes it wants.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::{Stream, StreamExt};
use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_client::v1;
use rolegate_client::v1::read_tenants_response::Part;
use rolegate_core::model::{Error, Object, Reason, Result, Revision, TenantKey, limits};
use tokio::sync::{broadcast, mpsc};

use super::link::{TIMEOUT, Upstream, unavailable};
use crate::remote::brief;
use crate::replica::Replica;
use crate::replica::budget::{Large, LoadChunk, LoadRequest, Source, TenantCache};
use crate::wire::{convert, status};

/// How long a tenant that is not here stays wanted. A write that was left out as it loaded spoils that load, and
/// must not spoil the next.
const GRACE: Duration = Duration::from_secs(30);
/// Each takes eight bytes, and a message may both add and drop.
const KEYS_IN_A_MESSAGE: usize = limits::SMALL_MESSAGE_BYTES / 20;

/// The tenants whose changes are wanted, each with when it was last here. It outlives a connection.
#[derive(Clone, Default)]
pub struct Subscriptions(Arc<Mutex<HashMap<TenantKey, Instant>>>);

impl Subscriptions {
    /// The requests of one `Follow`.
    pub fn requests(
        &self,
        after: String,
        tenant_cache: &TenantCache,
        replica: Arc<Replica>,
    ) -> impl Stream<Item = v1::FollowRequest> + use<> {
        let arrivals = tenant_cache.arrivals();
        self.review(&replica, usize::MAX);
        let all: Vec<i64> = self.0.lock().keys().map(|key| key.0).collect();
        let mut first: Vec<_> = all
            .chunks(KEYS_IN_A_MESSAGE)
            .map(|add| v1::FollowRequest { add: add.to_vec(), ..Default::default() })
            .collect();
        first.resize(first.len().max(1), v1::FollowRequest::default());
        first[0].after = after;
        let state = (self.clone(), arrivals, replica, tokio::time::interval(GRACE / 6));
        let later = futures_util::stream::unfold(state, async |(this, mut arrivals, replica, mut ticks)| {
            let request = tokio::select! {
                key = arrivals.recv() => this.arrive(key),
                _ = ticks.tick() => this.review(&replica, KEYS_IN_A_MESSAGE),
            };
            Some((request, (this, arrivals, replica, ticks)))
        });
        futures_util::stream::iter(first)
            .chain(later.filter(|it| std::future::ready(!it.add.is_empty() || !it.drop.is_empty())))
    }

    /// Those that were missed are found by the next review.
    fn arrive(&self, key: Result<TenantKey, broadcast::error::RecvError>) -> v1::FollowRequest {
        let new = key.ok().filter(|key| self.0.lock().insert(*key, Instant::now()).is_none());
        v1::FollowRequest { add: new.into_iter().map(|key| key.0).collect(), ..Default::default() }
    }

    fn review(&self, replica: &Replica, most: usize) -> v1::FollowRequest {
        let snapshot = replica.current().ok();
        let now = Instant::now();
        let mut subscriptions = self.0.lock();
        let here = snapshot.iter().filter_map(|it| it.graph.partial()).flat_map(|partial| partial.keys());
        let mut add = Vec::new();
        for key in here {
            // What does not fit is left for the next review.
            let has_room = add.len() < most || subscriptions.contains_key(&key);
            if has_room && subscriptions.insert(key, now).is_none() {
                add.push(key.0);
            }
        }
        let gone = subscriptions.extract_if(|_, last| now - *last > GRACE).take(most);
        v1::FollowRequest { add, drop: gone.map(|(key, _)| key.0).collect(), ..Default::default() }
    }
}

fn chunk(part: Part) -> Result<LoadChunk> {
    Ok(match part {
        Part::Revision(revision) => LoadChunk::Start(Revision::parse(&revision)?),
        Part::Tenant(top) => LoadChunk::Tenant(Object::parse(&top)?),
        Part::Changes(part) => {
            LoadChunk::Changes(part.changes.into_iter().map(convert::change).collect::<Result<_>>()?)
        }
        Part::Bytes(bytes) => LoadChunk::End { bytes },
        Part::Large(large) => LoadChunk::Large(Large {
            top: Object::parse(&large.tenant)?,
            resources: large.resources.iter().map(|name| Object::parse(name)).collect::<Result<_>>()?,
            bytes: Some(large.bytes).filter(|bytes| *bytes > 0),
        }),
        _ => return Err(unavailable("it sent a part of a tenant that this version does not know")),
    })
}

/// Upstream is silent while it weighs a large tenant, or serves other sidecars.
async fn wait<T>(call: impl Future<Output = std::result::Result<T, tonic::Status>>) -> Result<T> {
    let reply = tokio::time::timeout(24 * TIMEOUT, call).await.map_err(|_| unavailable("it sent no tenant"))?;
    reply.map_err(|failure| unavailable(status::describe(&failure)))
}

#[async_trait::async_trait]
impl Source for Upstream {
    async fn read(&self, load_request: LoadRequest, sink: mpsc::Sender<LoadChunk>) -> Result<()> {
        let LoadRequest { resources, with_large, max_tenant_bytes, max_total_bytes, .. } = load_request;
        let resources = resources.into_iter().map(Into::into).collect();
        let mut client = if with_large { self.client_apart()? } else { self.client() };
        let request = v1::ReadTenantsRequest { resources, with_large, max_tenant_bytes, max_total_bytes };
        let mut stream = wait(client.read_tenants(brief(request))).await?.into_inner();
        while let Some(message) = wait(stream.message()).await? {
            let chunk = chunk(message.part.ok_or_else(|| unavailable("it sent a part of an unknown kind"))?)?;
            sink.send(chunk).await.map_err(|_| Error::new(Reason::NotReady, "the load was given up"))?;
        }
        Ok(())
    }
}
