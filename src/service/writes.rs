//! The way of every write from a handler to the ledger, or through a dry run.

use std::sync::Arc;

use tokio::sync::Semaphore;

use super::{Decider, View};
use crate::model::{Consistency, Context, InField, Result, effort, limits};
use crate::replica::queues::{Bounds, Line, Queues};
use crate::replica::{Ledger, Receipt, Snapshot, aside, wanted_invites};
use crate::rules::{self, Claim, Command, Effect, Invites, Write};

/// The calls that need a store.
#[derive(Clone)]
pub struct Service {
    pub decider: Arc<Decider>,
    pub(super) ledger: Arc<dyn Ledger>,
    reads: Arc<Queues>,
    /// An import is held in memory until it commits, so few may be under way.
    pub(super) imports: Arc<Semaphore>,
}

impl Service {
    pub fn new(decider: Arc<Decider>, ledger: Arc<dyn Ledger>) -> Self {
        // The store has four connections for requests.
        let reads = Queues::new(Bounds { what: "reads", places: 512, turns: (2, 4) });
        Self { decider, ledger, reads, imports: Arc::new(Semaphore::new(2)) }
    }

    pub async fn submit(&self, write: Write, dry_run: bool) -> Result<Receipt> {
        if let Command::AcceptInvite { subject, .. } = &write.command {
            self.decider.replica.current()?.graph.policy().type_named(&subject.ty).field("subject")?;
        }
        if dry_run {
            let (snapshot, effect) = self.rehearse(write).await?;
            let receipt = Receipt::of(&effect, snapshot.revision);
            if effect.changes.len() > limits::DEFAULT_PAGE {
                aside::discard(effect);
            }
            return Ok(receipt);
        }
        self.ledger.commit(write).await.inspect_err(|error| self.decider.counters.count_refusal(error))
    }

    /// Runs a write on the latest snapshot and keeps nothing, not even an audit event.
    pub(super) async fn rehearse(&self, write: Write) -> Result<(Arc<Snapshot>, Effect)> {
        let (replica, write) = (&self.decider.replica, Arc::new(write));
        let _rows = matches!(write.command, Command::Import(_)).then(|| aside::Heavy(write.clone()));
        let (mut snapshot, mut wanted) = (replica.latest().await?, wanted_invites(std::iter::once(&*write)));
        let effect = loop {
            let invites = self.ledger.invites(wanted.clone()).await?.with_links_only_to(&wanted.linked);
            let claim = effort::within(Decider::BRIEF, || Claim::of(&snapshot.graph, &invites, &write));
            if snapshot
                .lag
                .as_ref()
                .is_some_and(|lag| claim.as_ref().is_none_or(|it| !it.names.is_empty() || lag.holds_back(it)))
            {
                snapshot = replica.whole().await?;
            }
            let (graph, write, now) = (snapshot.graph.clone(), write.clone(), replica.clock.now());
            let line = claim.and_then(|claim| claim.tenants.first().copied());
            match self.decider.workers.run(line, move || rules::execute(&graph, &invites, &write, now)).await {
                Err(error) if !Invites::lacking(&error).is_empty() => {
                    wanted.linked.extend_from_slice(Invites::lacking(&error))
                }
                outcome => break outcome?,
            }
        };
        if effect.graph.policy_version() != snapshot.graph.policy_version() {
            self.ledger.admit(effect.graph.policy()).await?;
        }
        Ok((snapshot, effect))
    }

    /// What a read of the ledger is judged on. The ledger is always current, so this must be too.
    pub(super) async fn latest(&self, about: &str, context: Context) -> Result<View> {
        self.decider.view(Consistency::Latest, &[about], context, Vec::new()).await
    }

    /// Runs a read of the ledger in its tenant's turn.
    pub(super) async fn read<T>(&self, line: Line, read: impl Future<Output = Result<T>>) -> Result<T> {
        let place = self.reads.join(line)?;
        let _turn = place.turn().await?;
        read.await
    }
}
