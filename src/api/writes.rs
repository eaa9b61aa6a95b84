//! The way of every write from a handler to the ledger, or through a dry run.

use std::sync::Arc;

use super::convert;
use super::credentials::{Caller, Level};
use super::decider::{Decider, View};
use crate::model::{Context, Error, Result};
use crate::replica::{Consistency, Ledger, Receipt, Snapshot, wanted_invites};
use crate::rules::{self, Actor, Effect, Write};

#[derive(Clone)]
pub struct Writes {
    pub decider: Arc<Decider>,
    pub ledger: Arc<dyn Ledger>,
}

/// Reads `actor` and `as_operator`, of which a request has exactly one.
pub fn actor(caller: &Caller, actor: &str, as_operator: bool) -> Result<Actor> {
    match (actor.is_empty(), as_operator) {
        (false, false) => convert::object(actor, "actor").map(Actor::Subject),
        (true, true) => caller.require(Level::Admin, "as_operator").map(|()| Actor::Operator),
        (true, false) => {
            Err(Error::invalid("is empty; name the subject on whose behalf you act, or set as_operator")
                .in_field("actor"))
        }
        (false, true) => Err(Error::invalid("set this or as_operator, not both").in_field("actor")),
    }
}

impl Writes {
    pub async fn submit(&self, write: Write, dry_run: bool) -> Result<Receipt> {
        if dry_run {
            return self.rehearse(write).await.map(|(snapshot, effect)| Receipt::of(&effect, snapshot.revision));
        }
        self.ledger.commit(write).await.inspect_err(|error| self.decider.metrics.count_refusal(error))
    }

    /// Runs a write on the latest snapshot and keeps nothing, not even an audit event.
    pub async fn rehearse(&self, write: Write) -> Result<(Arc<Snapshot>, Effect)> {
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
    pub async fn latest(&self, context: Context) -> Result<View> {
        self.decider.view(Consistency::Latest, context, Vec::new()).await
    }
}
