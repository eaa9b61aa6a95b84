//! A batch of small writes, committed together.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rolegate_core::model::{Error, Gaps, Object, Result, effort, gaps};
use rolegate_core::rules::{Claim, Invites, Write};
use rolegate_store::{Encoded, Entry, Found, Session, StoreError, StoreResult, Wanted};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use super::attempt::{Attempt, Failure, WriteContext, commit, confirm};
use crate::replica::judge::{Judged, Judgement, judge};
use crate::replica::queues::{Place, QueueKey};
use crate::replica::{Receipt, Snapshot, wanted_invites};

/// How often a batch is judged before it locks the head first, and so cannot be overtaken.
const CHANCES: u32 = 4;
/// After a longer wait for its locks, a batch is judged afresh: a role may have expired.
const RECENT: Duration = Duration::from_millis(10);

pub struct Job {
    pub write: Arc<Write>,
    pub queue: QueueKey,
    /// What is known so far of its reach.
    pub claim: Claim,
    pub reply: oneshot::Sender<Verdict>,
    pub _place: Arc<Place>,
}

pub enum Verdict {
    Done(Box<Result<Receipt>>),
    /// A long write has its tenant. With its claim.
    Later(Claim),
    Lacking(Box<Gaps>),
    LongWrite,
}

impl Job {
    fn put_off(self) {
        self.reply.send(Verdict::Later(self.claim)).ok();
    }
}

pub struct Small {
    context: WriteContext,
    /// Only ever between transactions: after any failure it is dropped, which rolls back.
    session: Option<Session>,
    /// Jobs whose tenants have had their share of the batch.
    pub deferred: Vec<Job>,
}

/// Takes the jobs for which `is_out` holds from `jobs`, to try again later. Returns whether there were any.
fn put_off(jobs: &mut Vec<Job>, is_out: impl Fn(&Job) -> bool) -> bool {
    let before = jobs.len();
    jobs.extract_if(.., |job| is_out(job)).for_each(Job::put_off);
    jobs.len() < before
}

fn claim_of(jobs: &[Job]) -> Claim {
    let mut claim = Claim::default();
    jobs.iter().for_each(|job| claim.extend(&job.claim));
    claim
}

impl Small {
    pub fn new(context: WriteContext) -> Self {
        Self { context, session: None, deferred: Vec::new() }
    }

    /// Commits one batch, and returns how many were answered.
    pub async fn settle(&mut self, jobs: Vec<Job>) -> usize {
        let mut groups = vec![jobs];
        let mut answered = 0;
        while let Some(mut jobs) = groups.pop() {
            let outcomes = match self.commit_with_retries(&mut jobs).await {
                Ok(outcomes) => outcomes,
                // One write that Postgres will not have must not take the others with it.
                Err(Failure::Store(
                    StoreError::Rejected(_)
                    | StoreError::Refused(_)
                    | StoreError::Unusable(_)
                    | StoreError::Contended(_),
                )) if jobs.len() > 1 => {
                    groups.extend(jobs.into_iter().rev().map(|job| vec![job]));
                    continue;
                }
                Err(Failure::Store(StoreError::Contended(_))) => {
                    put_off(&mut jobs, |_| true);
                    continue;
                }
                Err(failure) => {
                    let writes: Vec<&Write> = jobs.iter().map(|job| &*job.write).collect();
                    vec![self.context.conclude(failure, &writes).await; jobs.len()]
                }
            };
            answered += jobs.len();
            for (job, outcome) in jobs.into_iter().zip(outcomes) {
                job.reply.send(Verdict::Done(Box::new(outcome))).ok();
            }
        }
        answered
    }

    /// Tries again where a failure says nothing about the next attempt.
    async fn commit_with_retries(&mut self, jobs: &mut Vec<Job>) -> Attempt<Vec<Result<Receipt>>> {
        let mut overtaken = 0;
        let mut may_recover = true;
        loop {
            // A write whose caller has given up could undo what they did next.
            jobs.retain(|job| !job.reply.is_closed());
            if jobs.is_empty() {
                return Ok(Vec::new());
            }
            let was_connected = self.session.is_some();
            match self.attempt(jobs, overtaken >= CHANCES).await {
                Err(Failure::Overtaken) if overtaken < 4 * CHANCES => overtaken += 1,
                Err(Failure::Store(StoreError::Unavailable(_)))
                    if was_connected && std::mem::take(&mut may_recover) => {}
                Err(Failure::Behind) if std::mem::take(&mut may_recover) => drop(self.context.replica.latest().await?),
                outcome => return outcome,
            }
        }
    }

    async fn attempt(&mut self, jobs: &mut Vec<Job>, holds_head: bool) -> Attempt<Vec<Result<Receipt>>> {
        let replica = self.context.replica.clone();
        let _no_reload = replica.rebuilding.read().await;
        let mut session = match self.session.take() {
            Some(session) => session,
            None => self.context.store.session().await?,
        };
        let outcome = self.transact(&mut session, jobs, holds_head).await;
        if matches!(outcome, Err(Failure::Overtaken | Failure::Store(StoreError::Contended(_)))) {
            session.roll_back().await?;
        } else if outcome.is_err() {
            return outcome;
        }
        self.session = Some(session);
        outcome
    }

    async fn transact(
        &mut self,
        session: &mut Session,
        jobs: &mut Vec<Job>,
        holds_head: bool,
    ) -> Attempt<Vec<Result<Receipt>>> {
        let earlier = self.context.replica.current()?;
        let none = Invites::default();
        let began = Instant::now();
        // The rules start while the locks are being taken, since what they find nearly always still stands.
        let is_easy = earlier.lag.is_none()
            && jobs.iter().all(|job| job.claim == Claim::default())
            && wanted_invites(jobs.iter().map(|job| &*job.write)).is_empty();
        let early = is_easy.then(|| self.start_rules(jobs, &earlier, Invites::default().with_links_only_to(&[])));
        for job in jobs.iter_mut() {
            let claim = effort::within(512, || gaps::without(|| Claim::of(&earlier.graph, &none, &job.write)).ok());
            job.claim.extend(&claim.flatten().unwrap_or_default());
        }
        let locked = claim_of(jobs);
        let (head, busy) = session.begin_small(&locked, holds_head).await.map_err(StoreError::timed_out)?;
        let has_lost_some = put_off(jobs, |job| busy.blocks(&job.claim) || job.reply.is_closed());
        let current = self.context.catch_up(session, &earlier, head).await?;
        let early = match early.filter(|_| !has_lost_some && began.elapsed() < RECENT) {
            Some(rules) => Some(session.while_alive(rules).await?.map_err(Error::internal)??),
            None => None,
        };
        // A write that changes nothing is not checked under the head's lock, so it must be judged at the head.
        let early = early.filter(|(judged, _)| {
            let all_change = judged.batch.records.iter().all(|record| record.footprint.is_some());
            earlier.revision == current.revision || (all_change && confirm(judged, &earlier, &current).is_ok())
        });
        let base = if early.is_some() { earlier } else { current };
        let judged_writes = self.rule(session, jobs, &base, locked, early).await?;

        session.write_rows(&judged_writes.judged.batch, &judged_writes.judged.basis).await?;
        let (previous, entry) = self.number(session, jobs, &judged_writes, &base).await?;
        commit(session).await?;

        let judged = judged_writes.judged;
        let revision = entry.as_ref().map_or(previous.revision, |entry| entry.revision);
        if let Some(entry) = entry {
            let is_as_judged = Arc::ptr_eq(&previous, &base) && base.lag.is_none() && base.graph.partial().is_none();
            let next = || Arc::new(base.then(judged.basis.after.clone(), entry.clone()));
            if !(is_as_judged && self.context.replica.succeed(&base, next())) {
                self.context.reflect(entry).await?;
            }
        }
        let outcomes =
            judged.judgements.iter().map(|(judgement, _)| judgement.outcome(previous.revision, revision)).collect();
        // Freeing the graphs in between takes about as long as the rules did.
        tokio::task::spawn_blocking(move || drop((judged, base, previous)));
        Ok(outcomes)
    }

    /// Makes sure that the batch still stands at the head, and stores its entry and its audit events.
    /// Returns the snapshot that it follows.
    async fn number(
        &self,
        session: &mut Session,
        jobs: &[Job],
        judged_writes: &JudgedWrites,
        base: &Arc<Snapshot>,
    ) -> Attempt<(Arc<Snapshot>, Option<Arc<Entry>>)> {
        let JudgedWrites { judged, encoded, wanted, found } = judged_writes;
        let mut previous = base.clone();
        let is_awaited = || jobs.iter().all(|job| !job.reply.is_closed());
        // The invitations were read after the snapshot, so even a refusal may rest on two moments.
        if judged.needs_head() || !found.invites.is_empty() || !found.requests.is_empty() {
            // Unless another replica has just written, the head is where this one is.
            previous = self.context.replica.current()?;
            confirm(judged, base, &previous)?;
            if let Some(entry) = judged.entry(previous.revision).filter(|_| wanted.is_empty() && is_awaited())
                && session.try_entry(&judged.batch, encoded, previous.revision, entry.revision).await?
            {
                return Ok((previous, Some(entry)));
            }
            let head = session.lock_head().await.map_err(StoreError::timed_out)?;
            previous = self.context.catch_up(session, base, head).await?;
            if previous.revision != head {
                return Err(Failure::Behind);
            }
            confirm(judged, base, &previous)?;
            let now = session.invites(wanted).await?;
            if !(now.is_within(found) && found.is_within(&now) && is_awaited()) {
                return Err(Failure::Overtaken);
            }
        }
        let entry = judged.entry(previous.revision);
        let revision = entry.as_ref().map_or(previous.revision, |entry| entry.revision);
        session.write_entry(&judged.batch, encoded, previous.revision, revision).await?;
        Ok((previous, entry))
    }

    fn start_rules(
        &self,
        jobs: &[Job],
        base: &Arc<Snapshot>,
        mut invites: Invites,
    ) -> JoinHandle<StoreResult<Outcome>> {
        let writes: Vec<_> = jobs.iter().map(|job| (job.write.clone(), job.queue)).collect();
        let replica = self.context.replica.clone();
        let base = base.clone();
        tokio::task::spawn_blocking(move || {
            let judged = judge(&base, &mut invites, &writes, &replica, true);
            judged.batch.encode().map(|encoded| (judged, encoded))
        })
    }

    /// Runs the rules until all that is left of `jobs` can commit now.
    async fn rule(
        &mut self,
        session: &mut Session,
        jobs: &mut Vec<Job>,
        base: &Arc<Snapshot>,
        mut locked: Claim,
        mut early: Option<Outcome>,
    ) -> Attempt<JudgedWrites> {
        let mut linked = Vec::new();
        loop {
            let wanted = Wanted { linked, ..wanted_invites(jobs.iter().map(|job| &*job.write)) };
            let found = session.invites(&wanted).await?;
            let (mut judged, encoded) = match early.take() {
                Some(outcome) => outcome,
                None => {
                    let invites = Invites::from(found.clone()).with_links_only_to(&wanted.linked);
                    session.while_alive(self.start_rules(jobs, base, invites)).await?.map_err(Error::internal)??
                }
            };
            self.sift(jobs, &mut judged);

            // Each round reads links that none before it did, or has fewer writes.
            let lacking = judged.lacking();
            let claim = &judged.basis.claim;
            let mut must_repeat = !lacking.is_empty();
            if !claim.tenants.is_subset(&locked.tenants) || (claim.everything && !locked.everything) {
                let busy = session.widen_small(claim).await?;
                must_repeat |= put_off(jobs, |job| busy.blocks(&job.claim));
                locked.extend(claim);
            }
            if base.lag.is_some() && !claim.names.is_empty() {
                let taken = session.in_use(claim.names.iter().map(Object::to_string).collect()).await?;
                must_repeat |=
                    put_off(jobs, |job| job.claim.names.iter().any(|name| taken.contains(&name.to_string())));
            }
            if !must_repeat {
                return Ok(JudgedWrites { judged, encoded, wanted, found });
            }
            linked = [wanted.linked, lacking].concat();
        }
    }

    /// Sends the jobs that were not judged on their way. They left nothing in the batch.
    fn sift(&mut self, jobs: &mut Vec<Job>, judged: &mut Judged) {
        for (mut job, (judgement, claim)) in std::mem::take(jobs).into_iter().zip(&judged.judgements) {
            job.claim = Claim { names: claim.names.clone(), ..job.claim };
            job.claim.extend(claim);
            match judgement {
                Judgement::Judged(..) => jobs.push(job),
                Judgement::LongWrite => drop(job.reply.send(Verdict::LongWrite)),
                Judgement::Deferred => self.deferred.push(job),
                Judgement::Behind => job.put_off(),
                Judgement::Lacking(gaps) => drop(job.reply.send(Verdict::Lacking(gaps.clone()))),
            }
        }
        judged.judgements.retain(|(judgement, _)| matches!(judgement, Judgement::Judged(..)));
    }
}

/// A batch, and the invitations that it was judged on.
struct JudgedWrites {
    judged: Judged,
    encoded: Encoded,
    wanted: Wanted,
    found: Found,
}

type Outcome = (Judged, Encoded);
