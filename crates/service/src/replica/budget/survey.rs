//! Goes through tenants a few at a time, for a change of policy in a store that does not fit in memory.

use std::ops::ControlFlow;
use std::sync::Arc;

use indexmap::IndexSet;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, Gap, Gaps, Object, Result, Time, gaps};
use rolegate_core::rules;
use rolegate_core::rules::{Invites, Write};

use super::loaded::Purpose;
use super::stored::StoredTenants;
use super::tenant_cache::{NeededData, TenantCache};
use crate::replica::{Snapshot, background};

/// Tenants in one load, unless they take too much.
const GROUP: usize = 256;

pub struct Survey<'a> {
    pub tenant_cache: &'a TenantCache,
    pub tenants: &'a StoredTenants,
}

/// What a new policy makes of the tenants that were looked at.
#[derive(Clone, Default)]
pub struct Findings {
    /// Resources in the tenants that it does not fit as they are. The write itself must look at those.
    pub suspects: IndexSet<Object>,
    /// Whether it would be refused, so that the rest were not looked at.
    pub is_cut_short: bool,
}

impl Findings {
    /// `snapshot`, with the shared part and the suspects standing for the whole store.
    pub fn focus(&self, snapshot: &Snapshot) -> Result<Snapshot, Box<Gaps>> {
        let suspects = Vec::from_iter(self.suspects.iter().cloned());
        // After a reload it may have the whole store, of which nothing was surveyed.
        let focus =
            |graph: &Graph| if graph.partial().is_some() { graph.focused(&suspects, true) } else { graph.clone() };
        gaps::without(|| Snapshot::new(focus(&snapshot.graph), snapshot.revision))
    }
}

impl Survey<'_> {
    /// Runs `look` on every tenant in turn, a few at a time and with a graph that has them, and gives each result to `take`.
    pub async fn all<T: Send + 'static>(
        &self,
        with_shared: bool,
        look: Arc<impl Fn(&Graph, &[Object]) -> T + Send + Sync + 'static>,
        mut take: impl FnMut(T, &[Object]) -> ControlFlow<()>,
    ) -> Result<()> {
        if with_shared && self.look(Vec::new(), &look).await?.is_some_and(|(done, ..)| take(done, &[]).is_break()) {
            return Ok(());
        }
        let mut last = None;
        loop {
            let tenants = self.tenants.store.tenants_after(last.as_ref(), GROUP).await?;
            last = tenants.last().cloned();
            if last.is_none() || self.some(tenants, &look, &mut take).await?.is_break() {
                return Ok(());
            }
        }
    }

    /// [`Self::all`], for the tenants of `names`.
    async fn some<T: Send + 'static>(
        &self,
        mut names: Vec<Object>,
        look: &Arc<impl Fn(&Graph, &[Object]) -> T + Send + Sync + 'static>,
        take: &mut impl FnMut(T, &[Object]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let mut size = GROUP;
        while !names.is_empty() {
            let group = names.split_off(names.len().saturating_sub(size));
            let Some((done, snapshot)) = self.look(group.clone(), look).await? else {
                size = group.len() / 2;
                names.extend(group);
                continue;
            };
            if take(done, &group).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            let top = |name: &Object| snapshot.graph.partial()?.top_of(name);
            let seen: IndexSet<Object> = group.iter().filter_map(top).collect();
            names.retain(|name| top(name).is_none_or(|top| !seen.contains(&top)));
            size = GROUP.min(2 * size);
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Looks at the tenants of `names` or, with none, at the shared part. `None` if they are too many at once.
    async fn look<T: Send + 'static>(
        &self,
        names: Vec<Object>,
        look: &Arc<impl Fn(&Graph, &[Object]) -> T + Send + Sync + 'static>,
    ) -> Result<Option<(T, Arc<Snapshot>)>> {
        let mut needed = NeededData::default();
        let mut more = Vec::from_iter(names.iter().cloned().map(Gap::Resource));
        loop {
            let loaded = needed.load(self.tenant_cache, more, Purpose::Survey).await?;
            if loaded.is_full && names.len() > 1 {
                return Ok(None);
            }
            let snapshot = loaded.with_all(needed.gaps())?;
            let names = names.clone();
            let look = look.clone();
            let work = move || gaps::without(|| look(&snapshot.graph, &names)).map(|it| (it, snapshot));
            match background::run(work).await? {
                Ok(found) => return Ok(Some(found)),
                Err(gaps) => more = Vec::from_iter(*gaps),
            }
        }
    }

    /// Tries the policy of `write` on the tenants of `names` or, with none, on all.
    pub async fn try_policy(
        &self,
        write: &Write,
        names: Option<Vec<Object>>,
        now: Time,
        findings: &mut Findings,
    ) -> Result<()> {
        let trial = Write::new(write.actor.clone(), &write.caller, write.command.policy_alone());
        let look = Arc::new(move |graph: &Graph, names: &[Object]| {
            let effect = rules::execute(&graph.focused(names, false), &Invites::default(), &trial, now)?;
            Ok(effect.changes.iter().filter_map(Change::resource).cloned().collect::<Vec<_>>())
        });
        let was_cut_short = findings.is_cut_short;
        let mut take = |outcome: Result<Vec<Object>>, group: &[Object]| {
            match outcome {
                Ok(changed) => findings.suspects.extend(changed),
                Err(_) => *findings = Findings { suspects: group.iter().cloned().collect(), is_cut_short: true },
            }
            if findings.is_cut_short { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match names {
            _ if was_cut_short => Ok(()),
            Some(names) => self.some(names, &look, &mut take).await.map(drop),
            None => self.all(false, look, take).await,
        }
    }
}
