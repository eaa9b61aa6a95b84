//! Work in the background: writing out denials, and pruning. Nothing that a check answers depends on it.

use std::sync::Arc;
use std::time::Duration;

use super::{Denials, Ledger, PostgresLedger, Replica};
use crate::model::{Error, Result};
use crate::rules::{Actor, Command, Write};
use crate::store::{Record, Retention};

/// Runs until dropped.
pub async fn keep_house(ledger: Arc<PostgresLedger>, replica: Arc<Replica>, retention: Retention, interval: Duration) {
    let flush = async {
        loop {
            tokio::time::sleep(Denials::INTERVAL).await;
            ledger.flush_denials().await;
        }
    };
    let prune = async {
        loop {
            // Replicas that started together should not prune together.
            tokio::time::sleep(interval.mul_f64(rand::random_range(0.5..1.0))).await;
            if let Err(error) = prune(&ledger, &replica, retention).await {
                tracing::warn!("pruning failed, and will be tried again: {error}");
            }
        }
    };
    tokio::join!(flush, prune);
}

async fn prune(ledger: &PostgresLedger, replica: &Replica, retention: Retention) -> Result<()> {
    let now = replica.clock.now();
    ledger.store().prune(retention, now).await?;
    let expired_before = now.minus(retention.expired);
    loop {
        let snapshot = replica.current()?;
        let any_due = move || snapshot.graph.with_terms().any(|(_, _, terms)| terms.has_expired(expired_before));
        if !tokio::task::spawn_blocking(any_due).await.map_err(Error::internal)? {
            return Ok(());
        }
        ledger.commit(Write::new(Actor::Operator, Record::SERVER, Command::Prune { expired_before })).await?;
    }
}
