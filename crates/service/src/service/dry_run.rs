//! Dry runs.

use std::sync::Arc;

use rolegate_core::model::{Gap, Result, effort, gaps};
use rolegate_core::rules;
use rolegate_core::rules::{Claim, Command, Effect, Invites, Write};

use super::Service;
use super::view::BRIEF;
use crate::replica::budget::{Findings, NeededData, Purpose, Survey, check_growth};
use crate::replica::{Snapshot, background, wanted_invites};

impl Service {
    pub(super) fn survey(&self) -> Result<Survey<'_>> {
        Ok(Survey { tenant_cache: self.decider.tenant_cache()?, tenants: self.storage.tenants()? })
    }

    /// Runs a write on the latest snapshot and keeps nothing, not even an audit event.
    pub(super) async fn dry_run(&self, write: Arc<Write>) -> Result<(Arc<Snapshot>, Vec<Effect>)> {
        let replica = &self.decider.replica;
        let mut needed = NeededData::default();
        let mut findings = None::<Arc<Findings>>;
        let _rows = matches!(write.command, Command::Import(_)).then(|| background::DropInBackground(write.clone()));
        let mut snapshot = replica.latest().await?;
        let mut wanted = wanted_invites(std::iter::once(&*write));
        let (snapshot, effects) = loop {
            let invites = self.storage.invites(wanted.clone()).await?.with_links_only_to(&wanted.linked);
            let claim = effort::within(BRIEF, || gaps::ignoring(|| Claim::of(&snapshot.graph, &invites, &write)));
            if snapshot
                .lag
                .as_ref()
                .is_some_and(|lag| claim.as_ref().is_none_or(|it| !it.names.is_empty() || lag.holds_back(it)))
            {
                snapshot = replica.whole().await?;
            }
            let base = snapshot.clone();
            let focus = findings.clone();
            let asked = write.clone();
            let now = replica.clock.now();
            let run = move || {
                let base = focus.map(|it| it.focus(&base).map(Arc::new)).unwrap_or(Ok(base))?;
                base.graph.partial().map(|_| gaps::without(|| Claim::of(&base.graph, &invites, &asked))).transpose()?;
                gaps::without(|| rules::execute_steps(&base.graph, &invites, &asked, now))
                    .map(|outcome| (base, outcome))
            };
            let queue = claim.and_then(|claim| claim.tenants.first().copied());
            let mut more = match self.decider.workers.run(queue, || Ok(run())).await? {
                Ok((_, Err(error))) if !Invites::lacking(&error).is_empty() => {
                    wanted.linked.extend_from_slice(Invites::lacking(&error));
                    continue;
                }
                Ok((base, outcome)) => break (base, outcome?),
                Err(gaps) => *gaps,
            };
            drop(snapshot);
            if more.swap_remove(&Gap::Everything) {
                let mut found = Findings::default();
                self.survey()?.try_policy(&write, None, now, &mut found).await?;
                more.extend(found.suspects.iter().cloned().map(Gap::Resource));
                findings = Some(Arc::new(found));
            }
            let purpose = if findings.is_some() { Purpose::Survey } else { Purpose::Write };
            snapshot = needed.fill(self.decider.tenant_cache()?, more, purpose).await?;
        };
        check_growth(replica.budget, &snapshot.graph, &write, &effects)?;
        if let Some(last) = effects.last().filter(|it| it.graph.policy_version() != snapshot.graph.policy_version()) {
            self.storage.admit(last.graph.policy()).await?;
        }
        Ok((snapshot, effects))
    }
}
