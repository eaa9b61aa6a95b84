//! Applies large writes in the background, and then ends the [`super::lag`] that they caused.

use std::time::Duration;

use futures_util::TryStreamExt;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, Code, Error, Result, Revision};
use rolegate_store::Entry;
use tokio::sync::mpsc;

use super::lag::{Lag, State};
use super::{Replica, background, huge_pages, lag};

impl Replica {
    /// Runs until dropped.
    pub(super) async fn absorb(&self) {
        let mut published = self.subscribe();
        let lag = || self.current().ok().and_then(|snapshot| snapshot.lag.clone());
        loop {
            published.wait_for(|_| lag().is_some()).await.ok();
            let Some((whole, entry)) = lag().and_then(|it| Some((it.whole, it.backlog.front()?.0.clone()))) else {
                continue;
            };
            let from = whole.revision;
            let work = async {
                let apply = |graph: &mut Graph, changes: &[Change]| changes.iter().try_for_each(|it| graph.apply(it));
                match self.through(&entry, whole.graph, apply).await {
                    Ok(graph) => return self.rejoin(State { graph, revision: entry.revision }).await,
                    Err(error) if error.code() == Code::Unavailable => {
                        tracing::warn!("a large write is still to be read: {error}")
                    }
                    Err(error) => {
                        tracing::error!("a large write cannot be applied, so the replica reloads: {error}");
                        self.give_up();
                        std::future::pending().await
                    }
                }
                tokio::time::sleep(Duration::from_millis(250)).await;
            };
            // The writer may get there first, or the follower may reload.
            let is_past =
                async { drop(published.wait_for(|_| lag().is_none_or(|it| it.whole.revision != from)).await) };
            tokio::select! {
                () = work => {}
                () = is_past => {}
            }
        }
    }

    /// `graph`, after `apply` has had it with each part of a large `entry`.
    pub(super) async fn through(
        &self,
        entry: &Entry,
        mut graph: Graph,
        mut apply: impl FnMut(&mut Graph, &[Change]) -> Result<()> + Send + 'static,
    ) -> Result<Graph> {
        let mut parts = self.history.get().ok_or_else(|| Error::internal("this replica follows nothing"))?.parts(entry);
        let (sink, mut waiting) = mpsc::channel::<Box<dyn FnOnce() -> Result<Vec<Change>> + Send>>(8);
        let applied = background::run(move || {
            while let Some(part) = waiting.blocking_recv() {
                apply(&mut graph, &part()?)?;
                huge_pages::consider(graph.relationship_count());
            }
            graph.settle();
            Ok(graph)
        });
        while let Some(part) = parts.try_next().await?
            && sink.send(part).await.is_ok()
        {}
        drop(sink);
        applied.await?
    }

    /// Goes on from `whole`, which has every write up to its revision, if the snapshot lags from before that.
    pub(super) async fn rejoin(&self, whole: State) {
        let start = whole.revision;
        let mut line: (State, Option<Lag>) = (whole, None);
        while let Ok(base) = self.current()
            && let Some(lag) = &base.lag
        {
            let place = |number: i64| usize::try_from(number - lag.whole.revision.number - 1).ok();
            let has = |state: Revision| {
                place(state.number).filter(|at| lag.backlog.get(*at).is_some_and(|it| it.0.revision == state))
            };
            let Some(done) = has(start).and(has(line.0.revision)) else { break };
            let rest = lag.backlog.skip(done + 1);
            if rest.is_empty() {
                let next = (*base).clone().with(line.0.graph.clone(), line.1.clone());
                if self.succeed(&base, next.into()) {
                    return background::discard(base);
                }
                continue;
            }
            let replay =
                move || rest.iter().try_for_each(|seen| lag::advance(&mut line.0, &mut line.1, seen)).map(|()| line);
            match tokio::task::spawn_blocking(replay).await.map_err(Error::internal).flatten() {
                Ok(further) => line = further,
                Err(error) => {
                    tracing::error!("the log does not apply, so the replica reloads: {error}");
                    return self.give_up();
                }
            }
        }
        background::discard(line);
    }
}
