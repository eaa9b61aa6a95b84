//! Runs a batch of writes through the rules, and shapes what comes of them for the store.

use std::sync::Arc;

use hashbrown::HashMap;

use super::queues::Line;
use super::{Receipt, Snapshot};
use crate::graph::Graph;
use crate::model::{Change, Error, Gaps, Grant, Invite, Mark, Object, Result, Revision, Time, effort, gaps};
use crate::rules::{self, Basis, Claim, Command, Effect, Invites, Write};
use crate::store::{Batch, Entry, Found, Record, Wanted};

pub fn wanted_invites<'a>(writes: impl Iterator<Item = &'a Write>) -> Wanted {
    let mut wanted = Wanted::default();
    for write in writes {
        match &write.command {
            Command::RevokeInvite(id) => wanted.ids.push(*id),
            Command::AcceptInvite { token, subject, .. } => {
                wanted.tokens.push(*token);
                wanted.subjects.push(subject.to_string());
            }
            Command::RemoveMember { subject, .. } | Command::RevokeRole { grant: Grant { subject, .. }, .. } => {
                wanted.leavers.push(subject.to_string())
            }
            Command::DeleteSubject { subject, email } => {
                wanted.leavers.push(subject.to_string());
                wanted.inviters.push(subject.to_string());
                wanted.addresses.extend(email.as_deref().map(Invite::fold_email));
            }
            _ => {}
        }
    }
    wanted
}

impl From<Found> for Invites {
    fn from(found: Found) -> Self {
        Self::new(found.invites, found.uses, found.removals)
    }
}

/// What became of one write.
pub enum Ruling {
    /// With whether its revision is the batch's, rather than the one before.
    Judged(Box<Result<Receipt>>, bool),
    /// It takes too long to share a batch.
    Long,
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
    pub rulings: Vec<(Ruling, Claim)>,
}

/// The [`effort`] that a write may take among others, and that one tenant's writes may take together. It is a few
/// milliseconds, or about a thousand changes.
pub const BUDGET: u64 = 1200 * Graph::CHANGE;

/// Runs `writes` in order, each on the result of those before. A refused one leaves only its audit event.
/// With `is_shared`, each has a [`BUDGET`].
pub fn judge(
    base: &Snapshot,
    invites: &mut Invites,
    writes: &[(Arc<Write>, Line)],
    now: Time,
    is_shared: bool,
) -> Judged {
    let mut batch = Batch { time: now, records: Vec::new(), policy: None };
    let mut basis = Basis { claim: Claim::default(), before: base.graph.clone(), after: base.graph.clone() };
    let (mut rulings, mut spent, mut total, mut has_changed) = (Vec::new(), HashMap::<Line, u64>::new(), 0, false);
    for (position, (write, line)) in (0_i16..).zip(writes) {
        let (graph, own) = (&basis.after, spent.entry(*line).or_default());
        if *own >= BUDGET || total >= 4 * BUDGET {
            rulings.push((Ruling::Deferred, Claim::default()));
            continue;
        }
        let run = || {
            // The claim shows most gaps, and is far less work than the rules.
            let mut claim = gaps::without(|| Claim::of(graph, invites, write))?;
            gaps::without(|| {
                let outcome = rules::execute(graph, invites, write, now);
                let changed = outcome.as_ref().ok().filter(|it| !it.is_empty());
                let footprint = changed.map(|it| claim.settle(graph, write, it));
                (rules::audit::trail(graph, invites, write, &outcome, now), claim, outcome, footprint)
            })
        };
        let (done, steps) = effort::of(|| effort::within(if is_shared { BUDGET } else { u64::MAX }, run));
        (*own, total) = (*own + steps, total + steps);
        // Under a budget a new policy may end in a reload, for which only a long write can wait.
        let may_reload =
            |effect: &Effect| graph.portion().is_some() && effect.graph.policy_version() != graph.policy_version();
        let (mut trail, claim, outcome, footprint) = match done {
            Some(Ok(done)) if !(is_shared && done.2.as_ref().is_ok_and(may_reload)) => done,
            unfinished => {
                rulings
                    .push((unfinished.and_then(Result::err).map_or(Ruling::Long, Ruling::Lacking), Claim::default()));
                continue;
            }
        };
        if base.lag.as_ref().is_some_and(|lag| lag.holds_back(&claim)) {
            rulings.push((Ruling::Behind, claim));
            continue;
        }
        has_changed |= footprint.is_some();
        trail.iter_mut().for_each(|trail| trail.headline.moment.1 = if has_changed { position } else { i16::MAX });
        let mut record = Record { position, footprint, trail, caller: write.caller.clone(), ..Record::default() };
        let outcome = outcome.map(|effect| {
            let receipt = Receipt::of(&effect, base.revision);
            effect.invite_changes.iter().for_each(|change| invites.apply(change));
            // The role of an invitation comes from the inviter, for the invitation's reason.
            let invite = effect.invite.filter(|_| matches!(write.command, Command::AcceptInvite { .. }));
            let granted_by = invite.as_ref().map_or(write.actor.subject(), |invite| invite.inviter.as_ref());
            record.granted_by = granted_by.map(Object::to_string).unwrap_or_default();
            record.reason =
                invite.filter(|_| write.reason.is_empty()).map_or_else(|| write.reason.clone(), |it| it.reason);
            record.suspends = effect
                .changes
                .iter()
                .any(|it| matches!(it, Change::Write(new) if new.grant.relation == Mark::SUSPENDED));
            (record.changes, record.invite_changes, record.ended) =
                (effect.changes, effect.invite_changes, effect.ended);
            basis.after = effect.graph;
            receipt
        });
        batch.records.push(record);
        basis.claim.extend(&claim);
        rulings.push((Ruling::Judged(Box::new(outcome), has_changed), claim));
    }
    basis.after.settle();
    batch.policy = (basis.after.policy_version() != base.graph.policy_version()).then(|| basis.after.shared_policy());
    Judged { batch, basis, rulings }
}

impl Ruling {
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
            .rulings
            .iter()
            .filter_map(|it| if let Ruling::Judged(outcome, _) = &it.0 { (**outcome).as_ref().err() } else { None });
        errors.flat_map(Invites::lacking).cloned().collect()
    }

    /// What the first write needs that is not in memory.
    pub fn gaps(&self) -> Option<&Gaps> {
        if let Some((Ruling::Lacking(gaps), _)) = self.rulings.first() { Some(gaps) } else { None }
    }

    /// Whether it stores more than audit events.
    pub fn needs_head(&self) -> bool {
        self.batch.records.iter().any(|record| record.footprint.is_some() || !record.invite_changes.is_empty())
    }

    /// What it adds to the log after `previous`, if anything, as a small entry.
    pub fn entry(&self, previous: Revision) -> Option<Arc<Entry>> {
        let (footprints, changes) = (self.batch.footprints(), self.batch.changes().cloned().collect());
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
