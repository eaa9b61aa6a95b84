//! Work in the background: writing out denials, and pruning. Nothing that a check answers depends on it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rolegate_core::model::{Grant, Reason, Result, Time};
use rolegate_core::rules::{Actor, Command, Write};
use rolegate_store::{Record, Retention, Store};

use super::{Denials, PostgresStorage, Replica, Storage, background};

const SNAPSHOT_INTERVAL: Duration = Duration::from_secs(10);

/// Runs until dropped.
pub async fn maintain(storage: Arc<PostgresStorage>, replica: Arc<Replica>, retention: Retention, interval: Duration) {
    let flush = async {
        loop {
            tokio::time::sleep(Denials::INTERVAL).await;
            storage.flush_denials().await;
        }
    };
    let prune = async {
        loop {
            // Replicas that started together should not prune together.
            tokio::time::sleep(interval.mul_f64(rand::random_range(0.5..1.0))).await;
            if let Err(error) = prune(&storage, &replica, retention).await {
                tracing::warn!("pruning failed, and will be tried again: {error}");
            }
        }
    };
    let watch_snapshots = async {
        loop {
            if let Ok(age) = storage.store().oldest_snapshot_age().await {
                replica.oldest_snapshot_age.store(age, Relaxed);
            }
            tokio::time::sleep(SNAPSHOT_INTERVAL).await;
        }
    };
    let erase = async {
        loop {
            storage.erasure_left.notified().await;
            if let Err(error) = storage.finish_erasures(None, replica.clock.now()).await {
                tracing::warn!("an erasure is not finished, and will be at the next pruning: {error}");
            }
        }
    };
    tokio::join!(flush, prune, erase, watch_snapshots, note_staleness(storage.store(), &replica));
}

/// Keeps on record for how long this replica and its sidecars may answer while out of touch.
async fn note_staleness(store: &Store, replica: &Replica) {
    let mut noted = Duration::ZERO;
    let mut due = Instant::now();
    loop {
        let longest = replica.take_longest_staleness();
        if longest > noted || Instant::now() >= due {
            // Each failure costs a connection, and a read-only Postgres fails every time.
            while store.note_staleness(longest).await.is_err() {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            noted = longest;
            due = Instant::now() + Store::STALENESS_INTERVAL;
        }
        tokio::time::sleep(Denials::INTERVAL).await;
    }
}

async fn prune(storage: &PostgresStorage, replica: &Replica, retention: Retention) -> Result<()> {
    let now = replica.clock.now();
    storage.store().prune(retention, now).await?;
    // A younger one is still in the hands of the replica that began it.
    storage.finish_erasures(None, now.minus(Duration::from_mins(1))).await?;
    let expired_before = now.minus(retention.expired);
    let snapshot = replica.current()?;
    if snapshot.graph.partial().is_some() {
        drop(snapshot);
        return prune_stored(storage, expired_before).await;
    }
    let find = move || {
        let graph = &snapshot.graph;
        let due = graph.with_terms().filter(|(_, _, terms)| terms.has_expired(expired_before));
        let mut due: Vec<_> = due.map(|(node, edge, _)| (graph.tenant(node), graph.grant(node, edge))).collect();
        due.sort_unstable_by_key(|(tenant, _)| *tenant);
        due
    };
    // In small writes of one tenant each, so that nobody waits for them.
    let due = background::run(find).await?;
    for some in due.chunk_by(|a, b| a.0 == b.0).flat_map(|tenant| tenant.chunks(200)) {
        remove(storage, some.iter().map(|(_, grant)| grant.clone()).collect(), expired_before).await?;
    }
    Ok(())
}

/// Under a memory budget, finds them in Postgres. Those of a tenant that cannot be loaded are passed over.
async fn prune_stored(storage: &PostgresStorage, expired_before: Time) -> Result<()> {
    let mut skipped = 0;
    let mut last = Vec::new();
    loop {
        let mut due = storage.store().expired(expired_before, skipped).await?;
        due.sort_unstable();
        if due.is_empty() || due == last {
            return Ok(());
        }
        for some in due.chunk_by(|a, b| a.resource == b.resource).flat_map(|grants| grants.chunks(200)) {
            match remove(storage, some.to_vec(), expired_before).await {
                Err(error) if error.reason() == Reason::OverBudget => skipped += some.len(),
                outcome => outcome?,
            }
        }
        last = due;
    }
}

async fn remove(storage: &PostgresStorage, grants: Vec<Grant>, expired_before: Time) -> Result<()> {
    storage
        .commit(Write::new(Actor::Operator, Record::SERVER, Command::Prune { grants, expired_before }))
        .await
        .map(drop)
}
