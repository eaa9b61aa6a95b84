//! The way of every write from a handler to the store, or through a dry run.

use std::sync::Arc;

use rolegate_core::model::{Consistency, Context, InField, Result, bounds, limits};
use rolegate_core::rules::{Acceptance, Command, Write};
use tokio::sync::Semaphore;

use super::watch::Feeds;
use super::{Decider, RequestRow, View};
use crate::replica::queues::{Bounds, QueueKey, Queues};
use crate::replica::{Receipt, Storage, Turns, background};

/// The calls that need a store.
#[derive(Clone)]
pub struct Service {
    pub decider: Arc<Decider>,
    pub(super) storage: Arc<dyn Storage>,
    reads: Arc<Queues>,
    /// An import is held in memory until it commits, so few may be under way.
    pub(super) imports: Arc<Semaphore>,
    /// An export keeps a connection to the store for as long as it is read.
    pub(super) exports: Arc<Turns>,
    pub(super) feeds: Arc<Feeds>,
}

impl Service {
    pub fn new(decider: Arc<Decider>, storage: Arc<dyn Storage>) -> Self {
        // One connection is left for recording checks.
        let turns = (2, bounds::REQUEST_CONNECTIONS - 1);
        let reads = Queues::new(Bounds { what: "reads", places: bounds::REQUESTS, turns });
        Self {
            decider,
            storage,
            reads,
            imports: Arc::new(Semaphore::new(bounds::IMPORTS)),
            exports: Turns::new(bounds::EXPORTS),
            feeds: Arc::default(),
        }
    }

    pub async fn submit(&self, write: Write, dry_run: bool) -> Result<Receipt> {
        if let Command::AcceptInvite(Acceptance { subject, .. }) = &write.command {
            self.decider.replica.current()?.graph.policy().type_named(&subject.ty).field("subject")?;
        }
        if dry_run {
            let (snapshot, effects) = self.dry_run(Arc::new(write)).await?;
            let receipt = Receipt::of(&effects, snapshot.revision);
            if effects.iter().map(|effect| effect.changes.len()).sum::<usize>() > limits::DEFAULT_PAGE {
                background::discard(effects);
            }
            return Ok(receipt);
        }
        self.storage.commit(write).await.inspect_err(|error| self.decider.counters.count_refusal(error))
    }

    /// What a read of the store is judged on. The store is always current, so this must be too.
    pub(super) async fn latest(&self, about: &str, context: Context) -> Result<View> {
        Ok(View {
            row: RequestRow::None,
            ..self.decider.view(Consistency::Latest, &[about], context, Vec::new()).await?
        })
    }

    /// Runs a read of the store in its tenant's turn.
    pub(super) async fn read<T>(&self, queue: QueueKey, read: impl Future<Output = Result<T>>) -> Result<T> {
        let place = self.reads.join(queue)?;
        let _turn = place.turn().await?;
        read.await
    }
}
