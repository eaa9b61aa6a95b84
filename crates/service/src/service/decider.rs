//! Makes decisions for every adapter: picks the snapshot, runs the evaluator where it belongs, and loads what it lacks.

use std::sync::Arc;

use indexmap::IndexSet;
use rolegate_core::eval::Evaluator;
use rolegate_core::model::{
    Consistency, Context, Error, Gap, Gaps, Reason, Relationship, Result, SubjectRef, effort, gaps,
};
use rolegate_core::rules;

use super::Counters;
use super::relay::Relay;
use super::view::{At, BRIEF, RequestRow, View};
use super::workers::Workers;
use crate::replica::budget::{Loaded, Purpose, TenantCache, is_sampled};
use crate::replica::{Denials, Replica, Snapshot};

pub struct Decider {
    pub replica: Arc<Replica>,
    pub denials: Arc<Denials>,
    pub(super) counters: Counters,
    pub(super) workers: Workers,
    /// Whether every decision goes to the structured log.
    pub(super) log_decisions: bool,
    pub(super) misses: Option<MissHandling>,
}

/// What a replica with a memory budget does about a tenant that it lacks.
pub struct MissHandling {
    pub tenant_cache: Arc<TenantCache>,
    /// On a sidecar, who answers meanwhile.
    pub relay: Option<Box<dyn Relay>>,
}

/// What one run of some work gave, and the gaps that it met.
type Run<T> = (View, Result<T>, Option<Box<Gaps>>);

/// Work on a graph. It is run again after each load.
pub trait Work<T>: Fn(Evaluator<'_>) -> Result<T> + Send + Sync + 'static {}

impl<T, F: Fn(Evaluator<'_>) -> Result<T> + Send + Sync + 'static> Work<T> for F {}

/// Where work is tried first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    Here,
    OnWorker,
}

impl Decider {
    /// Contextual relationships that are handled without leaving the calling thread.
    const FEW: usize = 16;

    pub fn new(
        replica: Arc<Replica>,
        denials: Arc<Denials>,
        counters: Counters,
        log_decisions: bool,
        misses: Option<MissHandling>,
    ) -> std::io::Result<Arc<Self>> {
        Ok(Arc::new(Self { replica, denials, counters, workers: Workers::start()?, log_decisions, misses }))
    }

    pub(super) fn tenant_cache(&self) -> Result<&Arc<TenantCache>> {
        self.misses
            .as_ref()
            .map(|it| &it.tenant_cache)
            .ok_or_else(|| Error::internal("a graph with no budget has gaps"))
    }

    pub(super) fn relay(&self) -> Result<&dyn Relay> {
        self.misses.as_ref().and_then(|it| it.relay.as_deref()).ok_or_else(|| Error::internal("there is no upstream"))
    }

    /// `about` has the resources that the request asks about. With none, it may be about any.
    #[inline]
    pub async fn view(
        &self,
        consistency: Consistency,
        about: &[&str],
        context: Context,
        contextual: Vec<Relationship>,
    ) -> Result<View> {
        let snapshot = match self.replica.fresh() {
            Ok(snapshot) if consistency == Consistency::Bounded && snapshot.lag.is_none() => snapshot,
            // Boxed, like every rare path here, to keep the future of an ordinary check small.
            _ => Box::pin(self.snapshot(consistency, about, &contextual)).await?,
        };
        let now = self.replica.clock.now();
        let at_least = if let Consistency::AtLeast(revision) = consistency { Some(revision) } else { None };
        let row = RequestRow::Asked(Context::new());
        let view =
            View { snapshot, overlay: None, now, context, contextual, row, at_least, needed: None, is_relayed: false };
        if view.contextual.is_empty() { Ok(view) } else { Box::pin(self.lay_over(view)).await }
    }

    async fn snapshot(
        &self,
        consistency: Consistency,
        about: &[&str],
        contextual: &[Relationship],
    ) -> Result<Arc<Snapshot>> {
        let snapshot = self.replica.at(consistency).await?;
        if snapshot.lag.is_none() {
            return Ok(snapshot);
        }
        let mut also = Vec::new();
        for grant in contextual.iter().map(|it| &it.grant).filter(|_| !about.is_empty()) {
            also.push(grant.resource.to_string());
            also.extend(snapshot.graph.binds(grant).then(|| grant.subject.object.to_string()));
        }
        let about: Vec<&str> = about.iter().copied().chain(also.iter().map(String::as_str)).collect();
        self.replica.narrow(snapshot, consistency, &about).await
    }

    /// Lays the contextual relationships over a snapshot that has all that they touch.
    pub(super) async fn lay_over(&self, mut view: View) -> Result<View> {
        let Some(first) = view.contextual.first().map(|it| it.grant.resource.to_string()) else { return Ok(view) };
        let start = if view.contextual.len() <= Self::FEW { Start::Here } else { Start::OnWorker };
        let contextual = view.contextual.clone();
        let work = Arc::new(move |eval: Evaluator<'_>| rules::overlay(eval, contextual.clone()));
        while !view.is_relayed {
            view = match self.run(view, &first, start, &work).await? {
                (view, graph, None) => return Ok(View { overlay: Some(Box::new(graph?)), ..view }),
                (mut view, _, Some(gaps)) => {
                    let loaded = self.load(&mut view, *gaps).await?;
                    loaded.map(|loaded| loaded.with_all(view.needed.iter().flat_map(|it| it.gaps()))).transpose()?;
                    view
                }
            };
        }
        Ok(view)
    }

    /// Gives `view` a snapshot in which `gaps` are filled as far as can be, and no overlay. On a sidecar it only
    /// starts the load, and returns `None`.
    pub(super) async fn load(&self, view: &mut View, gaps: Gaps) -> Result<Option<Loaded>> {
        let tenant_cache = self.tenant_cache()?;
        if self.misses.as_ref().is_some_and(|it| it.relay.is_some()) {
            tenant_cache.warm(&gaps);
            view.is_relayed = true;
            return Ok(None);
        }
        // A load may take long, and must not keep the tenants that it pushes out in memory meanwhile.
        view.let_go();
        let loaded = view.needed.get_or_insert_default().load(tenant_cache, gaps, Purpose::Decision).await?;
        // The load may have found that a failover took that revision away.
        if let Some(revision) = view.at_least {
            self.replica.at(Consistency::AtLeast(revision)).await?;
        }
        view.snapshot = loaded.snapshot.clone();
        view.now = self.replica.clock.now();
        Ok(Some(loaded))
    }

    async fn run<T: Send + 'static>(
        &self,
        view: View,
        about: &str,
        start: Start,
        work: &Arc<impl Work<T>>,
    ) -> Result<Run<T>> {
        let here = || effort::within(BRIEF, || gaps::noting(|| work(view.eval())));
        if let Some((outcome, gaps)) = (start == Start::Here).then(here).flatten() {
            return Ok((view, outcome, gaps));
        }
        let queue = view.queue_key(about);
        let work = work.clone();
        let work = move || {
            let (outcome, gaps) = gaps::noting(|| work(view.eval()));
            Ok((view, outcome, gaps))
        };
        self.workers.run(queue, work).await
    }

    /// Runs `work` until it meets no gap, at the cost of the tenant of the resource or subject that it is `about`.
    /// `None` if the view has to be relayed.
    pub(super) async fn evaluate<T: Send + 'static>(
        &self,
        mut view: View,
        about: &str,
        start: Start,
        work: impl Work<T>,
    ) -> Result<(View, Option<T>)> {
        let work = Arc::new(work);
        while !view.is_relayed {
            view = match self.run(view, about, start, &work).await? {
                (view, outcome, None) => {
                    self.touch(&view, about);
                    return Ok((view, Some(outcome?)));
                }
                (view, _, Some(gaps)) => self.widen(view, *gaps).await?,
            };
        }
        view.let_go();
        Ok((view, None))
    }

    async fn widen(&self, mut view: View, gaps: Gaps) -> Result<View> {
        let Some(loaded) = self.load(&mut view, gaps).await? else { return Ok(view) };
        loaded.with_all(view.needed.iter().flat_map(|it| it.gaps()))?;
        self.lay_over(view).await
    }

    /// [`Self::evaluate`], for work whose result is the sum of what it finds in each tenant. If they do not fit
    /// together, they take turns, and there is a result for each turn.
    pub(super) async fn gather<T: Send + 'static>(
        &self,
        mut view: View,
        about: &str,
        start: Start,
        work: impl Work<T>,
    ) -> Result<(View, Option<At<Vec<T>>>)> {
        let work = Arc::new(work);
        let mut turns = Turns { found: None, unknown: None, left: None };
        let mut is_full = false;
        while !view.is_relayed {
            let (outcome, gaps);
            (view, outcome, gaps) = self.run(view, about, start, &work).await?;
            let Some(mut gaps) = gaps.map(|gaps| *gaps) else {
                self.touch(&view, about);
                let whole = view.answer(vec![outcome?]);
                return Ok((view, Some(whole)));
            };
            let (tenants, others): (Gaps, Gaps) = gaps.iter().cloned().partition(|gap| matches!(gap, Gap::Tenant(_)));
            if !others.is_empty() {
                gaps = others;
            } else if is_full || turns.left.is_some() {
                let has_advanced = turns.take(&view, outcome, tenants)?;
                gaps = turns.left.clone().unwrap_or_default();
                if gaps.is_empty() {
                    return Ok((view, Some(turns.finish()?)));
                }
                view.needed.iter_mut().for_each(|it| it.retain(|gap| !has_advanced || !matches!(gap, Gap::Tenant(_))));
            }
            let Some(loaded) = self.load(&mut view, gaps).await? else { break };
            view.needed.iter().flat_map(|it| it.gaps()).find_map(|gap| loaded.refusal(gap)).map_or(Ok(()), Err)?;
            is_full = loaded.is_full;
            view = self.lay_over(view).await?;
        }
        view.let_go();
        Ok((view, None))
    }

    /// Counts a request that needed no load as a use of the tenant that it is `about`.
    #[inline]
    pub(super) fn touch(&self, view: &View, about: &str) {
        if let Some(MissHandling { tenant_cache, .. }) = self.misses.as_ref().filter(|_| view.needed.is_none())
            && is_sampled(view.now)
            && let Ok(name) = SubjectRef::parse(about)
        {
            tenant_cache.touch(&view.snapshot.graph, name.object);
        }
    }
}

/// What some work has found so far, in tenants that take turns.
struct Turns<T> {
    found: Option<At<Vec<T>>>,
    /// A custom role's name may be unknown in one turn and not in another.
    unknown: Option<Error>,
    /// The tenants that no turn has had yet.
    left: Option<Gaps>,
}

impl<T> Turns<T> {
    /// Takes the `outcome` of a turn that lacked `tenants`. Returns whether it had any new one.
    fn take(&mut self, view: &View, outcome: Result<T>, tenants: Gaps) -> Result<bool> {
        match outcome {
            Ok(part) => self.found.get_or_insert_with(|| view.answer(Vec::new())).value.push(part),
            Err(error) if error.reason() == Reason::UnknownName => self.unknown = Some(error),
            Err(error) => return Err(error),
        }
        let before = self.left.as_ref().map(IndexSet::len);
        let left = self.left.get_or_insert_with(|| tenants.clone());
        left.retain(|tenant| tenants.contains(tenant));
        Ok(before != Some(left.len()))
    }

    fn finish(self) -> Result<At<Vec<T>>> {
        self.found.ok_or_else(|| self.unknown.unwrap_or_else(|| Error::internal("no tenant had a turn")))
    }
}
