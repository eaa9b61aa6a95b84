//! Applies upstream's `Watch` or `Follow` to the replica: a snapshot first, then each revision whole.

use std::sync::Arc;
use std::time::Duration;

use rolegate_client::v1;
use rolegate_core::graph::Loader;
use rolegate_core::model::{Change, Error, Reason, Result, Revision};
use rolegate_core::policy::Policy;
use rolegate_store::Entry;
use tokio::sync::mpsc;
use tonic::Streaming;

use super::link::{Upstream, ask, next};
use super::tenants::Subscriptions;
use crate::replica;
use crate::replica::budget::{TenantCache, build_shared};
use crate::replica::{Replica, Snapshot};
use crate::wire::convert;

pub async fn follow(upstream: &Upstream, replica: &Arc<Replica>, tenant_cache: Option<&TenantCache>) {
    const SHORTEST: Duration = Duration::from_millis(50);
    const LONGEST: Duration = Duration::from_secs(1);
    let mut needs_snapshot = true;
    let mut pause = SHORTEST;
    let subscriptions = Subscriptions::default();
    loop {
        let mut connected = false;
        let budget = tenant_cache.map(|tenant_cache| (tenant_cache, &subscriptions));
        let Err(error) = watch(upstream, replica, budget, &mut needs_snapshot, &mut connected).await;
        if connected || pause == SHORTEST {
            tracing::warn!("{error}; reconnecting");
            pause = SHORTEST;
        }
        if error.reason() == Reason::RevisionLost {
            replica.diverge();
            replica.wake_follower();
        }
        needs_snapshot |= error.reason() != Reason::StoreUnavailable;
        // Sidecars that lost the same server should not all come back at once.
        tokio::time::sleep(pause.mul_f64(rand::random_range(0.5..1.0))).await;
        pause = (pause * 2).min(LONGEST);
        upstream.redial();
    }
}

async fn watch(
    upstream: &Upstream,
    replica: &Arc<Replica>,
    budget: Option<(&TenantCache, &Subscriptions)>,
    needs_snapshot: &mut bool,
    connected: &mut bool,
) -> Result<std::convert::Infallible> {
    let after = if *needs_snapshot { String::new() } else { replica.current()?.token.clone() };
    let mut stream = match budget {
        None => {
            ask(upstream.client().watch(v1::WatchRequest {
                after,
                snapshot: *needs_snapshot,
                outline: true,
                ..Default::default()
            }))
            .await
        }
        Some((tenant_cache, subscriptions)) => {
            ask(upstream.client().follow(subscriptions.requests(after, tenant_cache, replica.clone()))).await
        }
    }?
    .into_inner();
    if *needs_snapshot {
        replica.replace(snapshot(&mut stream, replica.budget).await?);
        *needs_snapshot = false;
    }
    replica.wake_follower();
    let mut changes = Vec::new();
    let mut footprints = Vec::new();
    while !replica.is_stuck() {
        let message = next(&mut stream).await?;
        *connected = true;
        for change in message.changes {
            changes.push(convert::change(change)?);
        }
        footprints.extend(message.footprints.into_iter().map(convert::footprint));
        let base = replica.current()?;
        let revision = Revision::parse(&message.revision)?;
        if message.incomplete || revision == base.revision {
            continue;
        }
        if footprints.is_empty() {
            return Err(Error::internal("a revision from upstream does not say which tenants it changed"));
        }
        let changes = std::mem::take(&mut changes);
        let footprints = std::mem::take(&mut footprints);
        let entry = Entry {
            revision,
            previous_id: base.revision.id,
            changes,
            footprints,
            large: message.left_out.then_some(0),
        };
        let next = replica.append(&[Arc::new(entry)]).await?.filter(|next| next.revision == revision);
        next.ok_or_else(|| Error::internal("a revision from upstream calls for a new snapshot"))?;
    }
    Err(Error::internal("a large write could not be applied"))
}

/// Reads a snapshot to its end, while another thread indexes it.
async fn snapshot(stream: &mut Streaming<v1::WatchResponse>, budget: Option<u64>) -> Result<Snapshot> {
    let (sink, mut parts) = mpsc::channel::<Vec<v1::Change>>(8);
    let index = tokio::task::spawn_blocking(move || {
        let mut changes = std::iter::from_fn(|| parts.blocking_recv()).flatten().map(convert::change);
        let Some(Change::Policy { version, source }) = changes.next().transpose()? else {
            return Err(Error::internal("upstream's snapshot does not start with a policy"));
        };
        let policy = Arc::new(Policy::reopen(&source)?);
        if let Some(budget) = budget {
            return build_shared(budget, policy, version, changes);
        }
        let mut loader = Loader::new(policy, version);
        for change in changes {
            loader.add(&change?)?;
            replica::huge_pages::consider(loader.relationship_count());
        }
        Ok(loader.finish())
    });
    let revision = loop {
        let message = next(stream).await?;
        if sink.send(message.changes).await.is_err() || !message.incomplete {
            break Revision::parse(&message.revision)?;
        }
    };
    drop(sink);
    let graph = index.await.map_err(Error::internal)??;
    tracing::info!(
        relationships = graph.relationship_count(),
        revision = revision.number,
        "loaded a snapshot from upstream"
    );
    Ok(Snapshot::new(graph, revision))
}
