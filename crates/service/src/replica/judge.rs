//! Runs a batch of writes through the rules, and shapes what comes of them for the store.

use std::sync::Arc;

use hashbrown::HashMap;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Error, Gaps, Invite, InviteKey, Object, Result, Revision, Time, effort, gaps};
use rolegate_core::rules;
use rolegate_core::rules::{Basis, Claim, Command, Effect, Invites, Write};
use rolegate_store::{Batch, Entry, Record, Wanted};

use super::budget::check_growth;
use super::queues::QueueKey;
use super::{Receipt, Replica, Snapshot};

pub fn wanted_invites<'a>(writes: impl Iterator<Item = &'a Write>) -> Wanted {
    let mut wanted = Wanted::default();
    let writes: Vec<&Write> = writes.collect();
    wanted.requests =
        writes.iter().filter_map(|write| write.request).flat_map(|id| [id.key, id.key_without_actor]).collect();
    for write in writes.into_iter().flat_map(Write::steps) {
        match write.command.invite_key() {
            Some(InviteKey::Id(id)) => wanted.ids.push(id),
            Some(InviteKey::Token(token)) => wanted.tokens.push(token),
            None => {}
        }
        wanted.has_unnamed_leavers |= write.command.is_sync();
        wanted.leavers.extend(write.command.leavers().into_iter().map(Object::to_string));
        match &write.command {
            Command::AcceptInvite(acceptance) => wanted.subjects.push(acceptance.subject.to_string()),
            Command::Invite(new) if new.replace => {
                wanted.addresses.extend(new.email.as_deref().map(Invite::fold_email))
            }
            Command::DeleteSubject { subject, email } => {
                wanted.erased.push(subject.to_string());
                wanted.addresses.extend(email.as_deref().map(Invite::fold_email));
            }
            _ => {}
        }
    }
    wanted
}

/// What became of one write.
pub enum Judgement {
    /// With whether its revision is the batch's, rather than the one before.
    Judged(Box<Result<Receipt>>, bool),
    /// It takes too long to share a batch.
    LongWrite,
    /// Its tenant has had its share of this batch.
    Deferred,
    /// It must wait until a large write has been applied here.
    Behind,
    /// It needs what is not in memory.
    Lacking(Box<Gaps>),
}

/// Writes that have been through the rules, and are ready to commit.
pub struct Judged {
    pub batch: Batch,
    pub basis: Basis,
    pub judgements: Vec<(Judgement, Claim)>,
}

/// The [`effort`] that a write may take among others, and that one tenant's writes may take together. It is a few
/// milliseconds, or about a thousand changes.
pub const BUDGET: u64 = 1200 * Graph::CHANGE;

/// Runs `writes` in order, each on the result of those before. A refused one leaves only its audit event.
/// With `is_shared`, each has a [`BUDGET`].
pub fn judge(
    base: &Snapshot,
    invites: &mut Invites,
    writes: &[(Arc<Write>, QueueKey)],
    replica: &Replica,
    is_shared: bool,
) -> Judged {
    let now = replica.clock.now();
    let mut batch = Batch { time: now, records: Vec::new(), policy: None };
    let mut basis = Basis { claim: Claim::default(), before: base.graph.clone(), after: base.graph.clone() };
    let mut judgements = Vec::new();
    let mut spent = HashMap::<QueueKey, u64>::new();
    let mut total = 0;
    let mut has_changed = false;
    for (write, queue) in writes {
        let graph = &basis.after;
        let own = spent.entry(*queue).or_default();
        if *own >= BUDGET || total >= 4 * BUDGET {
            judgements.push((Judgement::Deferred, Claim::default()));
            continue;
        }
        let run = || {
            // The claim shows most gaps, and is far less work than the rules.
            let mut claim = gaps::without(|| Claim::of(graph, invites, write))?;
            gaps::without(|| {
                let outcome = rules::execute_steps(graph, invites, write, now)
                    .and_then(|effects| check_growth(replica.budget, graph, write, &effects).map(|()| effects));
                (outline(graph, invites, write, outcome.as_deref(), &mut claim, now), claim, outcome)
            })
        };
        let (done, steps) = effort::of(|| effort::within(if is_shared { BUDGET } else { u64::MAX }, run));
        *own += steps;
        total += steps;
        // Under a budget a new policy may end in a reload, for which only a long write can wait.
        let may_reload =
            |effect: &Effect| graph.partial().is_some() && effect.graph.policy_version() != graph.policy_version();
        let (mut records, claim, outcome) = match done {
            Some(Ok(done)) if !(is_shared && done.2.iter().flatten().any(may_reload)) => done,
            unfinished => {
                judgements.push((
                    unfinished.and_then(Result::err).map_or(Judgement::LongWrite, Judgement::Lacking),
                    Claim::default(),
                ));
                continue;
            }
        };
        if base.lag.as_ref().is_some_and(|lag| lag.holds_back(&claim)) {
            judgements.push((Judgement::Behind, claim));
            continue;
        }
        // Each step takes some effort, so their number is far below the last position.
        for (record, position) in records.iter_mut().zip(batch.records.len()..) {
            has_changed |= record.footprint.is_some();
            record.position = i16::try_from(position).unwrap_or(i16::MAX);
            let position = if has_changed { record.position } else { i16::MAX };
            record.trail.iter_mut().for_each(|trail| trail.headline.moment.1 = position);
        }
        let outcome = outcome.map(|effects| {
            let receipt = Receipt::of(&effects, base.revision);
            for ((record, step), effect) in records.iter_mut().zip(write.steps()).zip(effects) {
                effect.side_changes.iter().for_each(|change| invites.apply(change));
                basis.after = fill(record, step, effect);
            }
            receipt
        });
        batch.records.append(&mut records);
        basis.claim.extend(&claim);
        judgements.push((Judgement::Judged(Box::new(outcome), has_changed), claim));
    }
    basis.after.settle();
    batch.policy = (basis.after.policy_version() != base.graph.policy_version()).then(|| basis.after.shared_policy());
    Judged { batch, basis, judgements }
}

/// A record for each step, or one for the refusal, with its footprint and its audit trail. `claim` gets what they rest on.
fn outline(
    graph: &Graph,
    invites: &Invites,
    write: &Write,
    outcome: Result<&[Effect], &Error>,
    claim: &mut Claim,
    now: Time,
) -> Vec<Record> {
    let record = |before: &Graph, step: &Write, outcome: Result<&Effect, &Error>, footprint| {
        let undone = outcome.err().and_then(Error::step).and_then(|step| write.steps().get(..step - 1));
        let trail = rules::audit::trail(before, invites, step, outcome, undone.unwrap_or_default(), now);
        Record { footprint, trail, caller: write.caller.clone(), ..Record::default() }
    };
    let effects = match outcome {
        Ok(effects) => effects,
        Err(error) => {
            let step = error.step().and_then(|step| write.steps().get(step - 1)).unwrap_or(write);
            return vec![record(graph, step, Err(error), None)];
        }
    };
    let befores = std::iter::once(graph).chain(effects.iter().map(|effect| &effect.graph));
    let outline = |(index, ((step, before), effect)): (usize, ((&Write, &Graph), &Effect))| {
        if index > 0 {
            claim.extend(&Claim::of(before, invites, step));
        }
        record(before, step, Ok(effect), (!effect.is_empty()).then(|| claim.settle(before, step, effect)))
    };
    write.steps().iter().zip(befores).zip(effects).enumerate().map(outline).collect()
}

/// Moves into `record` what `write` leaves to be stored. Returns its graph.
fn fill(record: &mut Record, write: &Write, effect: Effect) -> Graph {
    // The role of an invitation comes from the inviter, for the invitation's reason.
    let invite = effect.invite.filter(|_| matches!(write.command, Command::AcceptInvite { .. }));
    let granted_by = invite.as_ref().map_or(write.actor.subject(), |invite| invite.inviter.as_ref());
    record.granted_by = granted_by.filter(|_| !write.is_anonymous()).map(Object::to_string).unwrap_or_default();
    record.reason = invite.filter(|_| write.reason.is_empty()).map_or_else(|| write.reason.clone(), |it| it.reason);
    record.changes = effect.changes;
    record.moves = effect.moves;
    record.side_changes = effect.side_changes;
    record.ended = effect.ended;
    record.imported = effect.imported;
    effect.graph
}

impl Judgement {
    /// The outcome, once the batch has led from `previous` to `revision`.
    pub fn outcome(&self, previous: Revision, revision: Revision) -> Result<Receipt> {
        let Self::Judged(outcome, is_after) = self else { return Err(Error::internal("a write had no outcome")) };
        (**outcome).clone().map(|receipt| Receipt { revision: if *is_after { revision } else { previous }, ..receipt })
    }
}

impl Judged {
    /// The resources whose links must be read, and the writes judged again, before this is worth committing.
    pub fn lacking(&self) -> Vec<String> {
        let errors = self
            .judgements
            .iter()
            .filter_map(|it| if let Judgement::Judged(outcome, _) = &it.0 { (**outcome).as_ref().err() } else { None });
        errors.flat_map(Invites::lacking).cloned().collect()
    }

    /// What the first write needs that is not in memory.
    pub fn gaps(&self) -> Option<&Gaps> {
        if let Some((Judgement::Lacking(gaps), _)) = self.judgements.first() { Some(gaps) } else { None }
    }

    /// Whether it stores more than audit events.
    pub fn needs_head(&self) -> bool {
        self.batch.records.iter().any(|record| record.footprint.is_some() || !record.side_changes.is_empty())
    }

    /// What it adds to the log after `previous`, if anything, as a small entry.
    pub fn entry(&self, previous: Revision) -> Option<Arc<Entry>> {
        let footprints = self.batch.footprints();
        let changes = self.batch.changes().cloned().collect();
        let entry = Entry {
            revision: previous.next(rand::random()),
            previous_id: previous.id,
            changes,
            footprints,
            large: None,
        };
        (!entry.footprints.is_empty()).then(|| Arc::new(entry))
    }
}
