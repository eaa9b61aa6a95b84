//! The way of every write from a handler to the ledger, or through a dry run.

use std::sync::Arc;

use tokio::sync::Semaphore;

use super::{Decider, View};
use crate::model::{Consistency, Context, InField, Result};
use crate::replica::{Ledger, Receipt, Snapshot, wanted_invites};
use crate::rules::{self, Command, Effect, Write};

/// The calls that need a store.
#[derive(Clone)]
pub struct Service {
    pub decider: Arc<Decider>,
    pub(super) ledger: Arc<dyn Ledger>,
    /// An import is held in memory until it commits, so few may be under way.
    pub(super) imports: Arc<Semaphore>,
}

impl Service {
    pub fn new(decider: Arc<Decider>, ledger: Arc<dyn Ledger>) -> Self {
        Self { decider, ledger, imports: Arc::new(Semaphore::new(2)) }
    }

    pub async fn submit(&self, write: Write, dry_run: bool) -> Result<Receipt> {
        if let Command::AcceptInvite { subject, .. } = &write.command {
            self.decider.replica.current()?.graph.policy().type_named(&subject.ty).field("subject")?;
        }
        if dry_run {
            return self.rehearse(write).await.map(|(snapshot, effect)| Receipt::of(&effect, snapshot.revision));
        }
        self.ledger.commit(write).await.inspect_err(|error| self.decider.counters.count_refusal(error))
    }

    /// Runs a write on the latest snapshot and keeps nothing, not even an audit event.
    pub(super) async fn rehearse(&self, write: Write) -> Result<(Arc<Snapshot>, Effect)> {
        let snapshot = self.decider.replica.latest().await?;
        let invites = self.ledger.invites(wanted_invites(std::iter::once(&write))).await?;
        let now = self.decider.replica.clock.now();
        let run = move || rules::execute(&snapshot.graph, &invites, &write, now).map(|effect| (snapshot, effect));
        let (snapshot, effect) = self.decider.workers.run(run).await?;
        if effect.graph.policy_version() != snapshot.graph.policy_version() {
            self.ledger.admit(effect.graph.policy()).await?;
        }
        Ok((snapshot, effect))
    }

    /// What a read of the ledger is judged on. The ledger is always current, so this must be too.
    pub(super) async fn latest(&self, context: Context) -> Result<View> {
        self.decider.view(Consistency::Latest, context, Vec::new()).await
    }
}
