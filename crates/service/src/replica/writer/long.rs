//! A long write, with a connection and a thread of its own. It holds its tenants, and other tenants go on.
//!
//! What they commit meanwhile is applied to its graph, which is far less work than the other way round. Each time
//! that one of those upsets it, it starts again and holds more, so it cannot starve.

use std::sync::Arc;

use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, Error, Gap, Gaps, Reason, Result, Revision, gaps};
use rolegate_core::rules;
use rolegate_core::rules::{Claim, Command, Invites, Write};
use rolegate_store::{Entry, Found, Hold, Session, StoreError, Wanted};
use tokio::sync::{mpsc, oneshot};

use super::attempt::{Attempt, Failure, WriteContext, commit, outcome_unknown};
use super::policy_fit::PolicyFitCheck;
use crate::replica::background::DropInBackground;
use crate::replica::budget::{Findings, NeededData, Purpose};
use crate::replica::judge::{Judged, judge};
use crate::replica::lag::State;
use crate::replica::queues::Turn;
use crate::replica::{Receipt, background, wanted_invites};

/// With this few entries left to apply, it is time to lock the head.
const NEARLY: i64 = 8;
/// How often a survey that a large write has spoilt is made again while others write. After that they all wait for it.
const FREE_SURVEYS: u32 = 3;

pub async fn run(
    context: WriteContext,
    write: Arc<Write>,
    needed: NeededData,
    mut reply: oneshot::Sender<Result<Receipt>>,
    _turn: Turn,
) {
    let mut this = LongWrite {
        context,
        write,
        claim: Claim::default(),
        hold: Hold::Tenants,
        needed,
        must_survey: false,
        cuts_tenants_anew: false,
    };
    let mut may_recover = true;
    let mut free_surveys = FREE_SURVEYS;
    let outcome = loop {
        // Up to the commit, dropping the attempt closes its connection and stops its thread.
        let prepared = tokio::select! {
            biased;
            () = reply.closed() => return,
            prepared = this.prepare() => prepared,
        };
        let outcome = match prepared {
            Ok(Some(ready)) => this.finish(ready).await,
            Ok(None) => continue,
            Err(failure) => Err(failure),
        };
        match outcome {
            Ok(outcome) => break outcome,
            Err(Failure::Store(StoreError::Contended(_))) => {}
            Err(Failure::Overtaken) if this.must_survey && free_surveys > 0 => free_surveys -= 1,
            Err(Failure::HeadMoved) if this.hold < Hold::Head => this.hold = Hold::Head,
            Err(Failure::Overtaken) if this.hold < Hold::Head => {
                tracing::debug!("a long write was overtaken, and starts again");
                this.hold = match this.hold {
                    Hold::Tenants if !this.must_survey => Hold::Above,
                    Hold::Tenants | Hold::Above => Hold::Everything,
                    Hold::Everything | Hold::Head => Hold::Head,
                };
            }
            Err(Failure::Behind) if std::mem::take(&mut may_recover) && this.context.replica.latest().await.is_ok() => {
            }
            Err(failure) => break this.context.conclude(failure, &[&this.write]).await,
        }
    };
    reply.send(outcome).ok();
}

struct LongWrite {
    context: WriteContext,
    write: Arc<Write>,
    claim: Claim,
    hold: Hold,
    needed: NeededData,
    /// Whether it must look at every tenant, in a store of which memory holds only some.
    must_survey: bool,
    /// Whether it is a policy under which rows get other tenants.
    cuts_tenants_anew: bool,
}

/// A write as it was judged at `revision`, and the invitations that it was judged on.
struct JudgedWrite {
    judged: DropInBackground<Judged>,
    revision: Revision,
    wanted: Wanted,
    found: Found,
}

/// A write that has the head, and lacks only its entry.
struct Ready {
    session: Session,
    judged: DropInBackground<Judged>,
    /// The write's graph, with all that was committed meanwhile.
    state: State,
    /// The id of its revision, if it is large.
    large: Option<i64>,
    _no_reload: tokio::sync::OwnedRwLockReadGuard<()>,
}

impl LongWrite {
    /// A change of policy needs no turn: it checks that what is written meanwhile fits too. But that must have the
    /// same tenant under both.
    fn is_policy(&self) -> bool {
        matches!(self.write.command, Command::ApplyPolicy { .. }) && !self.cuts_tenants_anew
    }

    fn hold(&self) -> Hold {
        let is_everywhere = self.must_survey || (self.claim.everything && !self.is_policy());
        if is_everywhere { self.hold.max(Hold::Everything) } else { self.hold }
    }

    /// `None` if it must start again, with what it has learnt.
    async fn prepare(&mut self) -> Attempt<Option<Ready>> {
        let context = self.context.clone();
        let write = self.write.clone();
        let mut session = context.store.session().await?;
        let mut policy_fit = PolicyFitCheck::new(&context, &write);
        if self.must_survey && self.hold < Hold::Everything {
            policy_fit.approach(&mut session).await?;
        }
        let earlier = context.replica.whole().await?;
        let graph = earlier.graph.clone();
        let named = write.clone();
        let claim = move || gaps::noting(|| Claim::of(&graph, &Invites::default(), &named));
        let (claim, gaps) = background::run(claim).await?;
        // What is not in memory looks like a free id.
        self.claim.extend(&if gaps.is_some() { Claim { names: Default::default(), ..claim } } else { claim });
        let head = session.begin_long(&self.claim, self.hold()).await?;
        context.catch_up(&mut session, &earlier, head).await?;
        drop(earlier);
        if self.must_survey {
            policy_fit.reach(&mut session, head).await?;
        }
        let findings = self.must_survey.then_some(policy_fit.findings);
        let Some(JudgedWrite { judged, revision, wanted, found }) =
            self.rule(&mut session, gaps, findings.clone()).await?
        else {
            self.must_survey = true;
            return Ok(None);
        };
        if findings.is_some() && revision != head {
            return Err(Failure::HeadMoved);
        }
        if findings.is_some_and(|it| it.is_cut_short) && judged.0.needs_head() {
            return Err(Failure::Overtaken);
        }
        self.cuts_tenants_anew = !judged.0.basis.before.policy().has_same_tenants(judged.0.basis.after.policy());
        let mut state = State { graph: judged.0.basis.after.clone(), revision };
        let mut large = None;
        if judged.0.needs_head() {
            self.claim.extend(&judged.0.basis.claim);
            session.widen_long(&self.claim, self.hold()).await?;
            if judged.0.batch.is_large() {
                self.overtake(&mut session, &judged.0, &mut state).await?;
                let stored = store_bulk(&mut session, &judged.0, *large.insert(rand::random())).await;
                // A row that is there already was written since the snapshot.
                if matches!(stored, Err(Failure::Store(StoreError::Rejected(_)))) {
                    session.roll_back().await?;
                    self.overtake(&mut session, &judged.0, &mut state).await?;
                }
                stored?;
            } else {
                session.write_rows(&judged.0.batch, &judged.0.basis).await?;
            }
            self.overtake(&mut session, &judged.0, &mut state).await?;
        }
        let _no_reload = session.while_alive(context.replica.rebuilding.clone().read_owned()).await?;
        if judged.0.needs_head() {
            self.confirm(&mut session, &judged.0, &mut state, &wanted, &found).await?;
        }
        Ok(Some(Ready { session, judged, state, large, _no_reload }))
    }

    /// Runs the rules until they have had all that they need. `None` if that is every tenant, and none was surveyed.
    async fn rule(
        &mut self,
        session: &mut Session,
        gaps: Option<Box<Gaps>>,
        findings: Option<Findings>,
    ) -> Attempt<Option<JudgedWrite>> {
        let purpose = if findings.is_some() { Purpose::Survey } else { Purpose::Write };
        let suspects = findings.iter().flat_map(|it| &it.suspects).cloned().map(Gap::Resource);
        let mut more: Vec<Gap> = gaps.into_iter().flat_map(|gaps| *gaps).chain(suspects).collect();
        let mut wanted = wanted_invites(std::iter::once(&*self.write));
        let findings = Arc::new(findings);
        loop {
            let base =
                match self.context.tenant_cache.as_ref().filter(|_| !more.is_empty() || !self.needed.gaps().is_empty())
                {
                    Some(tenant_cache) => {
                        session
                            .while_alive(self.needed.fill(tenant_cache, std::mem::take(&mut more), purpose))
                            .await??
                    }
                    None => session.while_alive(self.context.replica.whole()).await??,
                };
            let found = session.invites(&wanted).await?;
            let mut invites = Invites::from(found.clone()).with_links_only_to(&wanted.linked);
            let writes = [(self.write.clone(), None)];
            let replica = self.context.replica.clone();
            let revision = base.revision;
            let findings = findings.clone();
            let rules = background::run(move || {
                let focused = findings.as_ref().as_ref().map(|it| it.focus(&base)).transpose()?;
                Ok::<_, Box<Gaps>>(judge(focused.as_ref().unwrap_or(&base), &mut invites, &writes, &replica, false))
            });
            let judged = match session.while_alive(rules).await?? {
                Ok(judged) => DropInBackground(Arc::new(judged)),
                Err(gaps) => {
                    more.extend(*gaps);
                    continue;
                }
            };
            match (judged.0.gaps(), judged.0.lacking()) {
                (Some(gaps), _) if gaps.contains(&Gap::Everything) => return Ok(None),
                (Some(gaps), _) => more.extend(gaps.iter().cloned()),
                (None, lacking) if lacking.is_empty() => {
                    return Ok(Some(JudgedWrite { judged, revision, wanted, found }));
                }
                (None, lacking) => wanted.linked.extend(lacking),
            }
        }
    }

    /// Locks the head, and makes sure that the write still stands there.
    async fn confirm(
        &self,
        session: &mut Session,
        judged: &Arc<Judged>,
        state: &mut State,
        wanted: &Wanted,
        found: &Found,
    ) -> Attempt<()> {
        loop {
            let head = session.borrow_head().await.map_err(StoreError::timed_out)?;
            let entries = self.entries(session, state, head).await?;
            let is_brief = entries.iter().all(|entry| entry.large.is_none());
            if !is_brief {
                session.release_head().await?;
            }
            self.apply(session, judged, state, entries).await?;
            if is_brief {
                // Its own bulk may have deleted some.
                return if session.invites(wanted).await?.is_within(found) { Ok(()) } else { Err(Failure::Overtaken) };
            }
        }
    }

    /// Applies what others have committed, until little is left.
    async fn overtake(&self, session: &mut Session, judged: &Arc<Judged>, state: &mut State) -> Attempt<()> {
        loop {
            let head = session.head().await?;
            let is_near = head.number - state.revision.number <= NEARLY;
            let entries = self.entries(session, state, head).await?;
            self.apply(session, judged, state, entries).await?;
            if is_near {
                return Ok(());
            }
        }
    }

    /// The entries from `state` to `head`, which the replica then has too.
    async fn entries(&self, session: &mut Session, state: &State, head: Revision) -> Attempt<Vec<Arc<Entry>>> {
        let entries = session.entries(state.revision.number, head.number).await?;
        let last = entries.iter().try_fold(state.revision, |at, entry| entry.follows(at).then_some(entry.revision));
        let entries: Vec<_> = entries.into_iter().map(Arc::new).collect();
        // The log may have been pruned in between.
        if last != Some(head) || session.while_alive(self.context.replica.append(&entries)).await??.is_none() {
            return Err(Failure::Overtaken);
        }
        Ok(entries)
    }

    async fn apply(
        &self,
        session: &mut Session,
        judged: &Arc<Judged>,
        state: &mut State,
        entries: Vec<Arc<Entry>>,
    ) -> Attempt<()> {
        // A revocation under a role's old name would miss the grant that has the new one.
        let renames = judged.batch.records.iter().any(|record| !record.moves.is_empty());
        let is_policy = self.is_policy() && state.graph.partial().is_none() && !renames;
        if !is_policy && entries.iter().any(|entry| judged.basis.is_upset_by(&entry.footprints)) {
            return Err(Failure::Overtaken);
        }
        for run in entries.chunk_by(|a, b| a.large.is_none() && b.large.is_none()) {
            let judged = judged.clone();
            let mut graph = state.graph.clone();
            let small = run.to_vec();
            let merge = move |graph: &mut Graph, changes: &[Change]| merge(&judged, is_policy, graph, changes);
            let merged = async {
                match run {
                    [large] if large.large.is_some() && !is_policy => {
                        self.context.replica.through(large, graph, merge).await
                    }
                    // Whether it fits cannot be told from a part of it.
                    [large] if large.large.is_some() => Err(upset()),
                    _ => {
                        let all =
                            move || small.iter().try_for_each(|it| merge(&mut graph, &it.changes)).map(|()| graph);
                        tokio::task::spawn_blocking(all).await.map_err(Error::internal)?
                    }
                }
            };
            state.graph = session.while_alive(merged).await?.map_err(|_| Failure::Overtaken)?;
            state.revision = run.last().map_or(state.revision, |last| last.revision);
        }
        Ok(())
    }

    async fn finish(&self, Ready { mut session, judged, state, large, _no_reload }: Ready) -> Attempt<Result<Receipt>> {
        let batch = &judged.0.batch;
        let previous = state.revision;
        let entry = match large {
            Some(id) => {
                session.write_large_entry(batch, previous, previous.next(id)).await?;
                let footprints = batch.footprints();
                let large = Some(batch.part_count());
                Some(Arc::new(Entry {
                    revision: previous.next(id),
                    previous_id: previous.id,
                    changes: Vec::new(),
                    footprints,
                    large,
                }))
            }
            None => {
                let entry = judged.0.entry(previous);
                let revision = entry.as_ref().map_or(previous, |entry| entry.revision);
                session.write_entry(batch, &batch.encode()?, previous, revision).await?;
                entry
            }
        };
        commit(&mut session).await?;

        let revision = entry.as_ref().map_or(previous, |entry| entry.revision);
        if let Some(entry) = entry {
            let replica = &self.context.replica;
            let base = self.context.replica.current()?;
            if state.graph.partial().is_some() || base.graph.partial().is_some() {
                drop(_no_reload);
                if !matches!(replica.append(&[entry]).await, Ok(Some(_))) {
                    replica.latest().await.map_err(outcome_unknown)?;
                }
            } else if base.revision != previous
                || !replica.succeed(&base, Arc::new(base.then(state.graph.clone(), entry.clone())))
            {
                self.context.reflect(entry).await?;
                replica.rejoin(State { revision, ..state }).await;
            }
            background::discard(base);
        }
        let (judgement, _) = judged.0.judgements.first().ok_or_else(|| Error::internal("a write had no outcome"))?;
        Ok(judgement.outcome(previous, revision))
    }
}

fn upset() -> Error {
    Error::new(Reason::PreconditionFailed, "another write changed what this one rests on")
}

/// Applies another write's `changes` to the graph of `judged`, unless that then no longer stands.
fn merge(judged: &Judged, is_policy: bool, graph: &mut Graph, changes: &[Change]) -> Result<()> {
    let basis = &judged.basis;
    let before = graph.clone();
    let clashes = if is_policy { basis.touches_what_it_drops(changes) } else { basis.shares_a_name_with(changes) };
    if clashes || changes.iter().any(|change| matches!(change, Change::Policy { .. })) {
        return Err(upset());
    }
    // A graph with only some tenants follows the log by itself, and this one is thrown away.
    if graph.partial().is_some() {
        return Ok(());
    }
    changes.iter().try_for_each(|change| graph.apply(change))?;
    if is_policy && !rules::still_fits(&before, graph, changes, judged.batch.time) { Err(upset()) } else { Ok(()) }
}

/// One thread makes the statements while Postgres runs them.
async fn store_bulk(session: &mut Session, judged: &Arc<Judged>, id: i64) -> Attempt<()> {
    let (sink, mut statements) = mpsc::channel(4);
    let judged = judged.clone();
    let time = judged.batch.time;
    let made = background::run(move || {
        let send =
            |bulk| sink.blocking_send(bulk).map_err(|_| StoreError::Unavailable("the write was given up".to_owned()));
        judged.batch.bulk(&judged.basis, send)
    });
    while let Some(bulk) = session.while_alive(statements.recv()).await? {
        session.write_bulk(id, bulk, time).await?;
    }
    Ok(made.await??)
}
